use std::collections::HashSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::file_names::{is_device, name_flaw};
use super::{Check, Context, Patterns, Publication, Role, Stage, Writer};
use crate::fault::{Error, Result};
use crate::formats::results::Results;
use crate::formats::sheet::Sheet;
use crate::formats::{
    FileStems, bookings, comparison, file_stem, geojson, matrix, menu, rule_sheets, sheets, sol, today, valuation,
    workbook,
};
use crate::model::{BestFees, Geometry, Menu, Outcome, Problem, caption};
use crate::report::Wording;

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
    /// `summary.csv` with a row for each case, `stops.csv` with a row for each visit, `windows.csv` with the window to
    /// tell each customer, `fleet.csv` with the use of each vehicle type, and `declined.csv` with who is left out.
    /// With several trips or pickups, also `trips.csv`, and with breaks `breaks.csv`.
    /// After `assign` with today's windows, also `changes.csv` with the windows that move.
    /// After `value`, also `value.csv` with a row for each customer, and `value-sums.csv` with its sums.
    /// After `slots`, also `slots.csv`. After `book`, `bookings.csv` and `zones.csv`. After `fees`, a table for each menu in
    /// `fees/`, which `slots` reads back.
    /// For each `compare` above, a table in `comparisons/`.
    Csv,
    /// For each `compare` above, a table in `latex/`.
    Latex,
    /// `results.xlsx`, with a sheet for each table of `csv`.
    Xlsx,
    /// For each case a file in `sol/`, which VRPLIB's tools read.
    Sol,
    /// For each case a file in `geojson/`, with the stops and the routes.
    Geojson,
    /// For each case a file in `matrix/` with the rows `from,to,km,minutes`, which `load` reads back.
    Matrix,
}

/// The tables that not every study has.
const VALUES: &str = "value.csv";
const VALUE_SUMS: &str = "value-sums.csv";
const TRIPS: &str = "trips.csv";
const BREAKS: &str = "breaks.csv";
const CHANGES: &str = "changes.csv";
const SLOTS: &str = "slots.csv";
const ZONES: &str = "zones.csv";
const BOOKINGS: &str = "bookings.csv";
const FEES: &str = "fees/*.csv";
const COMPARISONS: &str = "comparisons/*.csv";
const LATEX: &str = "latex/*.tex";

const FILES: &[(Format, &str)] = &[
    (Format::Json, "results.json"),
    (Format::Csv, "summary.csv"),
    (Format::Csv, "stops.csv"),
    (Format::Csv, "windows.csv"),
    (Format::Csv, "fleet.csv"),
    (Format::Csv, "declined.csv"),
    (Format::Csv, CHANGES),
    (Format::Csv, TRIPS),
    (Format::Csv, BREAKS),
    (Format::Csv, VALUES),
    (Format::Csv, VALUE_SUMS),
    (Format::Csv, SLOTS),
    (Format::Csv, ZONES),
    (Format::Csv, BOOKINGS),
    (Format::Csv, FEES),
    (Format::Csv, COMPARISONS),
    (Format::Latex, LATEX),
    (Format::Xlsx, "results.xlsx"),
    (Format::Sol, "sol/*.sol"),
    (Format::Geojson, "geojson/*.geojson"),
    (Format::Matrix, "matrix/*.csv"),
];

impl Default for Export {
    fn default() -> Self {
        Self { formats: vec![Format::Json, Format::Csv, Format::Latex], folder: None }
    }
}

impl Stage for Export {
    fn role(&self) -> Role<'_> {
        Role::Write(self)
    }

    fn check(&self, check: &mut Check) {
        if let Some(folder) = &self.folder {
            check.file_name("folder", name_flaw(folder));
        }
    }
}

impl Export {
    fn path(&self, name: &str) -> String {
        self.folder.as_ref().map_or(name.to_owned(), |folder| format!("{folder}/{name}"))
    }
}

impl Writer for Export {
    fn files(&self) -> Vec<String> {
        let sure = FILES.iter().filter(|(format, name)| {
            self.formats.contains(format)
                && ![CHANGES, TRIPS, BREAKS, VALUES, VALUE_SUMS, SLOTS, ZONES, BOOKINGS, FEES, COMPARISONS, LATEX]
                    .contains(name)
        });
        sure.map(|(_, pattern)| self.path(pattern.split('/').next().unwrap_or(pattern))).collect()
    }

    fn patterns(&self) -> Patterns {
        let mut patterns = Patterns::default();
        for (format, pattern) in FILES.iter().copied() {
            patterns.add(self.path(pattern), self.formats.contains(&format));
        }
        patterns
    }

    fn render(&self, publication: &Publication, context: &Context) -> Result<Vec<(String, Vec<u8>)>> {
        let outcomes = publication.outcomes;
        let control = context.control;
        let mut files = Vec::new();
        if self.formats.contains(&Format::Json) {
            files.push((self.path("results.json"), Results::write(outcomes, publication.comparisons, control)?));
        }
        if self.formats.contains(&Format::Csv) {
            for (name, sheet) in tables(outcomes) {
                files.push((self.path(name), sheet.csv(control)?));
            }
            for (name, sheet) in best_fees(outcomes) {
                files.push((self.path(&FEES.replace('*', &name)), sheet.csv(control)?));
            }
        }
        let compared = comparison::tables(publication.comparisons);
        for table in &compared {
            if self.formats.contains(&Format::Csv) {
                files.push((self.path(&COMPARISONS.replace('*', &table.stem)), table.sheet().csv(control)?));
            }
        }
        if self.formats.contains(&Format::Latex) && !compared.is_empty() {
            // A report's currency that contradicts these cases is not theirs.
            let wording = Wording::new(publication.provenance.currency.as_deref(), outcomes);
            let wording = wording.or_else(|_| Wording::new(None, outcomes))?;
            for table in &compared {
                files.push((self.path(&LATEX.replace('*', &table.stem)), table.latex(&wording)));
            }
        }
        if self.formats == [Format::Latex] && compared.is_empty() {
            control.warn("the format `latex` is for comparisons, and there is no `compare` above this export");
        }
        for (outcome, name) in outcomes.iter().zip(file_names(outcomes)) {
            control.proceed()?;
            let case = &outcome.case;
            if self.formats.contains(&Format::Sol)
                && let Some(solution) = &case.solution
            {
                files.push((self.path(&format!("sol/{name}.sol")), sol::write(&case.problem, solution)));
            }
            if self.formats.contains(&Format::Geojson) {
                let text = geojson::write(case).ok_or_else(|| {
                    Error::input(format!("GeoJSON needs coordinates, and {} lacks them", caption(&outcome.labels)))
                })?;
                files.push((self.path(&format!("geojson/{name}.geojson")), text));
            }
            if self.formats.contains(&Format::Matrix) {
                files.push((self.path(&format!("matrix/{name}.csv")), matrix_of(&case.problem)?.csv(control)?));
            }
        }
        if self.formats.contains(&Format::Sol) && outcomes.iter().any(|outcome| outcome.case.solution.is_none()) {
            control.warn("a case without routes of its own gets no `.sol` file");
        }
        if self.formats.contains(&Format::Geojson)
            && outcomes.iter().any(|outcome| outcome.case.problem.network.geometry == Geometry::Plane)
        {
            control.warn(
                "the GeoJSON has the planar `x,y` as they are, and map tools will take them for longitude and latitude",
            );
        }
        let mut files: Vec<_> = files.into_iter().map(|(name, text)| (name, text.into_bytes())).collect();
        if self.formats.contains(&Format::Xlsx) {
            let answers = compared.iter().map(|table| (table.stem.clone(), table.sheet()));
            let details = tables(outcomes).into_iter().map(|(name, sheet)| (name.replace(".csv", ""), sheet));
            files.push((self.path("results.xlsx"), workbook::write(answers.chain(details).collect(), control)?));
        }
        Ok(files)
    }
}

fn tables<'a>(outcomes: &'a [&Outcome]) -> Vec<(&'static str, Sheet<'a>)> {
    let mut tables = vec![
        ("summary.csv", sheets::summary(outcomes)),
        ("stops.csv", sheets::stops(outcomes)),
        ("windows.csv", sheets::windows(outcomes)),
        ("fleet.csv", sheets::fleet(outcomes)),
        ("declined.csv", sheets::declined(outcomes)),
    ];
    tables.extend(today::changes(outcomes).map(|sheet| (CHANGES, sheet)));
    tables.extend(rule_sheets::trips(outcomes).map(|sheet| (TRIPS, sheet)));
    tables.extend(rule_sheets::breaks(outcomes).map(|sheet| (BREAKS, sheet)));
    tables.extend(valuation::customers(outcomes).map(|sheet| (VALUES, sheet)));
    tables.extend(valuation::sums(outcomes).map(|sheet| (VALUE_SUMS, sheet)));
    tables.extend(bookings::slots(outcomes).map(|sheet| (SLOTS, sheet)));
    tables.extend(bookings::zones(outcomes).map(|sheet| (ZONES, sheet)));
    tables.extend(bookings::requests(outcomes).map(|sheet| (BOOKINGS, sheet)));
    tables
}

/// One for each menu that `fees` has priced. The only one is called `best`, and several go by the labels of their first cases.
fn best_fees<'a>(outcomes: &'a [&Outcome]) -> Vec<(String, Sheet<'a>)> {
    let mut found: Vec<(&Outcome, &Menu, &BestFees)> = Vec::new();
    for outcome in outcomes {
        let Some(menu) = outcome.case.problem.menu.as_deref() else { continue };
        let Some(best) = &menu.best_fees else { continue };
        if found.iter().all(|(_, other, known)| other.slots != menu.slots || *known != best) {
            found.push((outcome, menu, best));
        }
    }
    let mut stems = FileStems::default();
    let is_alone = found.len() == 1;
    let table = |(outcome, menu, best): (&'a Outcome, &'a Menu, &'a BestFees)| {
        let mut settings = outcome.labels.clone();
        settings.retain(|label, _| !is_alone && !outcome.is_day(label));
        (stems.unique(&format!("best {}", caption(&settings))), menu::write(&outcome.case.problem, menu, &best.rows))
    };
    found.into_iter().map(table).collect()
}

fn matrix_of(problem: &Problem) -> Result<Sheet<'_>> {
    let count = problem.sites.len();
    if count > matrix::MOST_WRITTEN {
        let most = matrix::MOST_WRITTEN;
        return Err(Error::input(format!("there are {count} stops, and the limit for the format `matrix` is {most}")));
    }
    Ok(matrix::write(problem))
}

/// A name for each case, made of its labels with only letters, digits, `-` and `_`. No two differ in case alone.
fn file_names(outcomes: &[&Outcome]) -> Vec<String> {
    let mut taken = HashSet::new();
    let name = |(index, outcome): (usize, &&Outcome)| {
        let mut name = file_stem(&caption(&outcome.labels));
        while name.is_empty() || is_device(&name) || !taken.insert(name.to_lowercase()) {
            name += &format!("_{}", index + 1);
        }
        name
    };
    outcomes.iter().enumerate().map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::{Cancel, Control};

    #[test]
    fn a_stopped_run_writes_no_further_table_or_case() {
        let cancel = Cancel::default();
        let control = Control::new(cancel.clone());
        let mut rows_made = 0;
        let endless = std::iter::repeat_with(|| {
            rows_made += 1;
            cancel.raise();
            Vec::new()
        });
        assert_eq!(Sheet::new(["title"], endless).csv(&control), Err(Error::Cancelled));
        assert_eq!(rows_made, 1);
        assert_eq!(Results::write(&[], &[], &control), Err(Error::Cancelled));
    }
}
