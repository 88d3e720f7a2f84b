//! The pipeline that `init --from` writes.

use std::path::{Path, PathBuf};

use super::load;
use super::sources::{Source, Sources};
use super::yaml::{Lines, scalar};
use crate::fault::Result;
use crate::formats::Guesses;
use crate::formats::survey::Content;
use crate::model::short;
use crate::pipeline::BLANK;

/// The schema that `init` puts beside the pipeline, for editors.
pub const SCHEMA_FILE: &str = "pipeline.schema.json";

/// A pipeline for what is in `paths`, to be saved in `folder`, and a remark on each file or sheet that it leaves out or
/// is unsure of. The report has those too.
pub fn draft(paths: &[PathBuf], folder: &Path) -> Result<(String, Vec<String>)> {
    let mut sources = Sources::survey(paths, folder)?;
    let mut lines = Lines::default();
    let mut remarks = Vec::new();
    let guesses = load::write(&mut lines, &mut sources, &mut remarks);
    if guesses.as_ref().is_some_and(|guesses| !guesses.has_service) {
        lines.stage("adjust", "");
        lines.option("service: 10 min", "the time at each stop, which the table does not give");
    }
    fleet(&mut lines, guesses.as_ref(), sources.take(|content| matches!(content, Content::Fleet { .. })));
    if let Some(offers) = sources.take(|content| matches!(content, Content::Offers)) {
        lines.stage("offers", "the windows that each customer accepts");
        table(&mut lines, "path", &offers);
    }
    costs(&mut lines);
    let routes = sources.take(|content| matches!(content, Content::Routes));
    remarks.extend(sources.rest().iter().map(left_out));
    plans(&mut lines, routes.as_ref(), &remarks);
    Ok((format!("# yaml-language-server: $schema={SCHEMA_FILE}\nversion: 1\nstages:\n{}", lines.text()), remarks))
}

fn table(lines: &mut Lines, setting: &str, source: &Source) {
    lines.setting(format!("{setting}: {}", scalar(&source.path)), "");
    if let Some(sheet) = &source.detected.sheet {
        lines.setting(format!("sheet: {}", scalar(sheet)), "");
    }
}

fn fleet(lines: &mut Lines, guesses: Option<&Guesses>, types: Option<Source>) {
    lines.stage("fleet", "");
    if let Some(types) = types {
        table(lines, "types", &types);
        if matches!(types.detected.content, Content::Fleet { lists_vehicles: true, .. }) {
            lines.setting("vehicles: 1", "each row looks like one vehicle");
        }
        return;
    }
    lines.option("vehicles: 5", "as many as the plan needs, until you set it");
    let Some(guesses) = guesses else { return };
    let sums: Vec<String> = guesses.loads.iter().map(|&(_, sum)| short(sum)).collect();
    let of_day = if guesses.day.is_some() { "the busiest day has" } else { "the stops have" };
    let comment = format!("no limit until you set it; {of_day} {} in all", sums.join(" and "));
    match &guesses.loads[..] {
        [] => lines.option("capacity: 100", "no column of loads was found: name one as `demand` under `columns`"),
        [_] => lines.option("capacity: 100", &comment),
        loads => {
            let limits: Vec<String> = loads.iter().map(|(title, _)| format!("{}: 100", scalar(title))).collect();
            lines.option(format!("capacity: {{{}}}", limits.join(", ")), &comment);
        }
    }
    let shift = if guesses.has_clock || !guesses.has_windows { "shift: [08:00, 18:00]" } else { "shift: [480, 1080]" };
    lines.option(shift, "the depot's hours, if it has any, until you set it");
    lines.option("reload: 20 min", "the time at the depot between two trips; one trip each, until you set it");
    if guesses.has_clock || !guesses.has_windows {
        lines.option("breaks: [{duration: 30 min, between: [12:00, 14:00]}]", "none until you set them");
    }
    if guesses.columns.iter().any(|mapping| mapping.field == "needs") {
        lines.setting(
            format!("skills: [{BLANK}]"),
            "what a vehicle offers to the stops' needs; `types` can differ in it",
        );
    }
}

fn costs(lines: &mut Lines) {
    lines.stage("costs", "until you set these, the cost is the distance");
    lines.option("per_distance: 0.35", "for each km");
    lines.option("per_time: 25/h", "from departure to return");
    lines.option("per_vehicle: 60", "for each route");
}

fn plans(lines: &mut Lines, routes: Option<&Source>, remarks: &[String]) {
    if let Some(routes) = routes {
        lines.stage("routes", "your own routes, to compare with");
        table(lines, "path", routes);
        lines.setting("labels: {plan: current}", "");
    }
    lines.stage("optimize", "");
    if routes.is_some() {
        lines.setting("from: costs", "");
        lines.setting("labels: {plan: optimized}", "");
    }
    lines.stage("schedule", "");
    lines.stage("crosscheck", "once you try several terms, it takes the luck of the search out of the answer");
    lines.stage("report", "");
    if routes.is_some() {
        lines.setting("from: [routes, crosscheck]", "");
    }
    if !remarks.is_empty() {
        let note = format!("Of the files given, {}.", remarks.join("; "));
        lines.setting(format!("note: {}", scalar(&note)), "take this out once that is as it should be");
    }
    lines.stage("export", "");
}

fn left_out(source: &Source) -> String {
    let reason = match &source.detected.content {
        Content::History => "it looks like past demands, which `scenarios` reads for `assign`",
        Content::Tariff => "it looks like prices by width, which `tariff` reads as its `table`",
        Content::Unknown(Some(cause)) => cause,
        Content::Unknown(None) => "it looks like no table that slotwise reads",
        Content::Stops { .. } => "it looks like more stops or orders, and two such tables are not joined",
        Content::Depots => "the stops have their own depot",
        _ => "the study has another table of its kind",
    };
    format!("{} is not used: {reason}", source.name())
}
