//! Lists of skills, as a cell or a pipeline writes them.

use indexmap::IndexMap;

use super::table::{Column, Reader, Row};

/// The most words in the name of a skill, in a column that may as well have notes.
const MOST_WORDS: usize = 3;

/// The skills in `texts`, each once. Commas, semicolons, bars and line breaks set them apart, and capitals make no
/// difference.
pub fn parse_skills<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut skills = IndexMap::new();
    for written in texts.into_iter().flat_map(|text| text.split([',', ';', '|', '\n'])) {
        let skill = written.split_whitespace().collect::<Vec<_>>().join(" ");
        if !skill.is_empty() {
            skills.entry(skill.to_lowercase()).or_insert(skill);
        }
    }
    skills.into_values().collect()
}

/// `None` for a blank cell, and no skills for `none`.
pub fn skills_in(reader: &mut Reader, row: &Row, column: Column) -> Option<Vec<String>> {
    reader.value(row, column)?;
    let text = reader.name(row, column)?;
    Some(if reader.says_none(row, column) { Vec::new() } else { parse_skills([text]) })
}

/// Whether most `cells` list short names and no sentences, and at least half of those names are single words.
pub fn is_plain_list(cells: &[&str]) -> bool {
    let words = |skill: &String| skill.split(' ').count();
    let is_name =
        |skill: &String| words(skill) <= MOST_WORDS && !skill.ends_with(['.', '!', '?']) && !skill.contains(':');
    let lists: Vec<&str> = cells.iter().copied().filter(|&cell| parse_skills([cell]).iter().all(is_name)).collect();
    let skills = parse_skills(lists.iter().copied());
    2 * lists.len() > cells.len() && 2 * skills.iter().filter(|skill| words(skill) == 1).count() >= skills.len()
}
