//! Lists of skills, as a cell or a pipeline writes them.

use indexmap::IndexMap;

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
