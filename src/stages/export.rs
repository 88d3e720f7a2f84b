use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Check, Context, Publication, Role, Stage, Writer};
use crate::fault::{Error, Result};
use crate::formats::results::Results;
use crate::formats::sheets;

/// Writes its cases for other tools, and passes them on.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Export {
    /// The forms to write.
    #[schemars(length(min = 1))]
    formats: Vec<Format>,
    /// A folder inside the output folder to write to, so that a study can have several exports.
    folder: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Format {
    /// `results.json`, with every case in full.
    Json,
    /// `summary.csv` with a row for each case, `stops.csv` with a row for each visit, and `windows.csv` with the window to
    /// tell each customer.
    Csv,
}

impl Default for Export {
    fn default() -> Self {
        Self { formats: vec![Format::Json, Format::Csv], folder: None }
    }
}

impl Stage for Export {
    fn role(&self) -> Role<'_> {
        Role::Write(self)
    }

    fn check(&self, check: &mut Check) {
        self.folder.iter().for_each(|folder| check.plain_name("folder", folder));
    }
}

impl Export {
    fn path(&self, name: &str) -> String {
        self.folder.as_ref().map_or(name.to_owned(), |folder| format!("{folder}/{name}"))
    }
}

impl Writer for Export {
    fn files(&self) -> Vec<String> {
        let files = [
            (Format::Json, "results.json"),
            (Format::Csv, "summary.csv"),
            (Format::Csv, "stops.csv"),
            (Format::Csv, "windows.csv"),
        ];
        files.iter().filter(|(format, _)| self.formats.contains(format)).map(|(_, name)| self.path(name)).collect()
    }

    fn render(&self, publication: &Publication, _: &Context) -> Result<Vec<(String, String)>> {
        let outcomes = publication.outcomes;
        let mut files = Vec::new();
        if self.formats.contains(&Format::Json) {
            files.push((
                self.path("results.json"),
                Results::new(outcomes, publication.comparisons).to_json().map_err(unwritable)?,
            ));
        }
        if self.formats.contains(&Format::Csv) {
            files.push((self.path("summary.csv"), sheets::summary(outcomes).map_err(unwritable)?));
            files.push((self.path("stops.csv"), sheets::stops(outcomes).map_err(unwritable)?));
            files.push((self.path("windows.csv"), sheets::windows(outcomes).map_err(unwritable)?));
        }
        Ok(files)
    }
}

fn unwritable(cause: impl std::fmt::Display) -> Error {
    Error::failed(format!("cannot write the cases: {cause}"))
}
