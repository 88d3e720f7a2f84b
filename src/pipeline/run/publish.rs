//! The task of a stage that writes files.

use std::sync::Arc;

use serde_json::Value;

use super::attempt::{Attempt, Output};
use super::record::inputs;
use super::runner::Runner;
use crate::control::locked;
use crate::engine::shell_word;
use crate::fault::Result;
use crate::model::Outcome;
use crate::pipeline::study::StudyStage;
use crate::report::{Provenance, StageOutline};
use crate::stages::{Context, Publication, Role, Writer};

impl Runner<'_> {
    pub fn write(
        &self,
        attempt: &mut Attempt,
        writer: &dyn Writer,
        outcomes: &[&Outcome],
        inputs: &[Arc<Output>],
        context: &Context,
    ) -> Result<()> {
        attempt.reason = Some("files are written on every run".into());
        if self.options.dry_run {
            return Ok(());
        }
        let comparisons =
            inputs.iter().flat_map(|input| if let Output::Comparisons(found) = &**input { &found[..] } else { &[] });
        let publication = Publication {
            outcomes,
            comparisons: &comparisons.collect::<Vec<_>>(),
            provenance: &self.provenance(attempt),
        };
        let contents = writer.render(&publication, context)?;
        context.control.proceed()?;
        self.output.deliver(attempt.variant, contents, context.control)?;
        if let Some(main) = writer.files().into_iter().next() {
            locked(&self.ledger).written.insert(attempt.task, main);
        }
        Ok(())
    }

    fn provenance(&self, attempt: &Attempt) -> Provenance {
        let study = self.study;
        let file = if study.file.is_absolute() {
            study.file.strip_prefix(&study.folder).unwrap_or(&study.file)
        } else {
            &study.file
        };
        let sets = self
            .options
            .overrides
            .iter()
            .map(|(name, value)| format!(" --set {}", shell_word(&format!("{name}={value}"))));
        let outline = |stage: &StudyStage| {
            let from = stage.from.iter().map(|&feeder| study.stages[feeder].id.clone()).collect();
            let comparing = stage.variants.iter().filter(|variant| matches!(variant.stage.role(), Role::Compare(_)));
            let comparing = comparing.map(|variant| without_wording(&variant.settings)).collect();
            StageOutline { id: stage.id.clone(), kind: stage.kind.name, from, tasks: stage.tasks, comparing }
        };
        let reports = study.stages.iter().filter(|stage| stage.kind.name == "report").flat_map(|stage| &stage.variants);
        let named: Vec<&str> = reports.filter_map(|report| report.settings["currency"].as_str()).collect();
        Provenance {
            currency: named.first().filter(|&first| named.iter().all(|other| other == first)).map(|&it| it.to_owned()),
            name: study.name.clone(),
            command: format!("slotwise run {}{}", shell_word(&file.to_string_lossy()), sets.collect::<String>()),
            params: study.params.clone(),
            stages: study.stages.iter().map(outline).collect(),
            inputs: inputs(study, self.files),
            warnings: self.warnings_before(attempt.task),
        }
    }
}

/// A comparison's title and note change no figure, and the report shows them above their section.
fn without_wording(settings: &Value) -> Arc<Value> {
    let kept =
        settings.as_object().into_iter().flatten().filter(|(name, _)| !["title", "note"].contains(&name.as_str()));
    Arc::new(kept.map(|(name, value)| (name.clone(), value.clone())).collect())
}
