//! Turns cases into HTML and Markdown.
//!
//! `view` works out what each section says, `chart` draws it, `context` gathers both, and `template` lays them out.

mod assigned;
mod chart;
mod context;
mod detail;
mod embed;
mod escape;
mod figures;
mod seal;
mod template;
#[cfg(test)]
mod tests;
mod view;
mod wording;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::control::Control;
use crate::fault::Result;
use crate::model::{Comparison, Outcome};

pub(crate) use seal::{charts_of, folder as charts_folder, is_own_chart};
pub use template::check as check_template;
pub(crate) use wording::Wording;

/// A form of the report.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    /// One self-contained page.
    Html,
    /// Markdown, with its charts as SVG files beside it.
    Md,
}

impl Format {
    fn extension(self) -> &'static str {
        match self {
            Self::Html => "html",
            Self::Md => "md",
        }
    }
}

/// A file that the study read.
#[derive(Clone, Debug, Serialize)]
pub struct Input {
    /// Relative to the pipeline file where the pipeline gave it so.
    pub path: String,
    /// The BLAKE3 hash of its bytes, in hexadecimal.
    pub hash: String,
}

/// A stage of the pipeline.
#[derive(Clone, Debug, Serialize)]
pub struct StageOutline {
    pub id: String,
    pub kind: &'static str,
    /// The ids of the stages that feed it.
    pub from: Vec<String>,
    /// Its number of tasks.
    pub tasks: usize,
    /// The settings of each variant of a `compare`. It leaves no step in a case's trail to take them from.
    #[serde(skip)]
    pub comparing: Vec<Arc<Value>>,
}

/// How the cases were made.
#[derive(Clone, Debug, Default)]
pub struct Provenance {
    /// The study's name.
    pub name: String,
    /// The command that repeats the run.
    pub command: String,
    /// Each param with the value in force, as text.
    pub params: Vec<(String, String)>,
    pub stages: Vec<StageOutline>,
    pub inputs: Vec<Input>,
    /// Those of every task that led to the cases.
    pub warnings: Vec<String>,
    /// The one that the study's reports name, if they agree.
    pub currency: Option<String>,
}

/// A user's template.
#[derive(Clone, Copy)]
pub struct Template<'a> {
    pub path: &'a Path,
    /// Reads a file and has `watch` follow it.
    pub read: &'a (dyn Fn(&Path) -> Result<String> + Sync),
}

/// Labels that pick out one case, each with its value as the pipeline wrote it.
pub type Selector = BTreeMap<String, String>;

pub struct Request<'a> {
    pub title: Option<&'a str>,
    /// The author's remark.
    pub note: Option<&'a str>,
    /// The sign or word for amounts of money.
    pub currency: Option<&'a str>,
    pub side_by_side: Option<&'a [Selector; 2]>,
    /// The name of the files to make, without an extension.
    pub file: &'a str,
    pub formats: &'a [Format],
    pub template: Option<Template<'a>>,
    pub outcomes: &'a [&'a Outcome],
    pub comparisons: &'a [&'a Comparison],
    pub provenance: &'a Provenance,
    pub control: &'a Control,
}

/// The files of the report, each as a path inside the output folder and its text.
pub fn render(request: &Request) -> Result<Vec<(String, String)>> {
    let own = view::as_shown(request.comparisons, request.outcomes);
    let comparisons: Vec<_> = own.iter().collect();
    let request = &Request { comparisons: &comparisons, ..*request };
    let context = context::Context::new(request)?;
    request.control.proceed()?;
    let pages = template::pages(&context, request.formats, request.template.as_ref())?;
    let mut files: Vec<_> =
        pages.into_iter().map(|(format, text)| (format!("{}.{}", request.file, format.extension()), text)).collect();
    if request.formats.contains(&Format::Md) {
        files.extend(context.figures().map(embed::Figure::file));
    }
    Ok(files)
}
