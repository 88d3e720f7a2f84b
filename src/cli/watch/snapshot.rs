//! What is kept of a run, to tell what the next edit changed.

use indexmap::{IndexMap, IndexSet};

use crate::engine::{Digest, Files};
use crate::model::{Labels, Totals, shown};
use crate::pipeline::Study;
use crate::pipeline::run::Run;

/// By name, every value that it takes: a matrix gives a setting several.
pub type Settings = IndexMap<String, IndexSet<String>>;

#[derive(Default)]
pub struct Snapshot {
    pub params: Settings,
    /// By id.
    pub stages: IndexMap<String, Settings>,
    /// The name of the pipeline's own entry in `files`.
    pub pipeline: String,
    /// By their path from the pipeline's folder.
    pub files: IndexMap<String, Digest>,
    /// The final cases that have a plan.
    pub cases: Vec<Planned>,
}

pub struct Planned {
    pub stage: String,
    /// Without those that tell which case a `best` kept: another winner is still the same case.
    pub labels: Labels,
    pub totals: Totals,
    pub feasible: bool,
}

impl Snapshot {
    pub fn new(study: &Study, files: &Files, run: &Run) -> Self {
        let name = |path: &std::path::Path| path.strip_prefix(&study.folder).unwrap_or(path).display().to_string();
        let stages = study.stages.iter().map(|stage| {
            let mut settings = Settings::from([("use".into(), [stage.kind.name.into()].into())]);
            let given = stage.variants.iter().filter_map(|variant| variant.settings.as_object()).flatten();
            for (name, value) in given.filter(|(_, value)| !value.is_null()) {
                settings.entry(name.clone()).or_default().insert(shown(value));
            }
            (stage.id.clone(), settings)
        });
        let cases = run.ends.iter().filter_map(|end| {
            let mut labels = end.labels.clone();
            labels.retain(|name, _| !end.chosen.contains(name));
            Some(Planned { stage: end.stage.clone(), labels, totals: end.totals?, feasible: end.violations.is_empty() })
        });
        Self {
            params: study.params.iter().map(|(name, value)| (name.clone(), [value.clone()].into())).collect(),
            stages: stages.collect(),
            pipeline: name(&study.file),
            files: files.seen().into_iter().filter_map(|(path, digest)| Some((name(&path), digest?))).collect(),
            cases: cases.collect(),
        }
    }
}
