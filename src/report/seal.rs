//! Tells the chart files that slotwise wrote from anything else in their folder.

/// The folder of the charts that come with the report `file`.
pub fn folder(file: &str) -> String {
    format!("{file}-charts")
}

/// The folder of the charts that come with the output file `page`, if it is a kind that has any.
pub fn charts_of(page: &str) -> Option<String> {
    page.strip_suffix(".md").map(folder)
}

fn seal(path: &str, drawing: &str) -> String {
    let name = path.rsplit('/').next().unwrap_or(path);
    let hash = blake3::Hasher::new().update(name.as_bytes()).update(drawing.as_bytes()).finalize();
    format!("<!-- slotwise {} -->\n", &hash.to_hex()[..16])
}

/// `drawing` with a last line that fits only this name and this content.
pub fn sealed(path: &str, drawing: &str) -> String {
    format!("{drawing}{}", seal(path, drawing))
}

/// Whether slotwise wrote `text` under this name. A copy or an edited chart is the user's.
pub fn is_own_chart(path: &str, text: &str) -> bool {
    text.rfind("<!-- slotwise ").is_some_and(|at| text[at..] == seal(path, &text[..at]))
}
