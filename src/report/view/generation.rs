//! Where column generation spent its time.

use serde::Serialize;

use super::CaseRow;
use super::table::Table;
use crate::model::{Comparison, Metric, Outcome};
use crate::report::figures::{count, fixed, percent};

/// With more cases than this, none gets a chart of its iterations.
const MOST_CHARTED: usize = 12;

#[derive(Serialize)]
pub struct Generation<'a> {
    finding: String,
    table: Table,
    /// The name of each case to chart, and the seconds of its iterations in the LP and in pricing.
    #[serde(skip)]
    pub charted: Vec<(String, &'a [[f64; 2]])>,
}

impl<'a> Generation<'a> {
    /// `None` unless a comparison goes by run time: any other report is the same from run to run.
    pub fn new(outcomes: &[&'a Outcome], rows: &[CaseRow], comparisons: &[&Comparison]) -> Option<Self> {
        comparisons.iter().find(|comparison| comparison.has_run_times())?;
        let (mut table, mut charted, mut sums) = (Table::new(["Case".into()]), Vec::new(), [0.0; 3]);
        ["Total (s)", "LP (s)", "Pricing (s)", "Routes made"].iter().for_each(|name| table.figures(name));
        let mut cases = 0;
        for (outcome, row) in outcomes.iter().zip(rows) {
            let metrics = [Metric::Seconds, Metric::LpSeconds, Metric::PricingSeconds, Metric::Columns];
            let [Some(total), Some(lp), Some(pricing), Some(made)] = metrics.map(|metric| metric.of_outcome(outcome))
            else {
                continue;
            };
            let cells = [fixed(total, 3), fixed(lp, 3), fixed(pricing, 3), fixed(made, 0)];
            table.row(vec![row.short.clone()], cells.map(Into::into).into());
            (cases, sums) = (cases + 1, [sums[0] + total, sums[1] + lp, sums[2] + pricing]);
            let step = outcome.trail.iter().rfind(|step| !step.remarks.iterations.is_empty());
            charted.extend(step.map(|step| (row.short.clone(), &step.remarks.iterations[..])));
        }
        if charted.len() > MOST_CHARTED {
            charted.clear();
        }
        let [lp, pricing] = [sums[1], sums[2]].map(|part| percent(part / sums[0].max(f64::MIN_POSITIVE)));
        let (total, cases) = (fixed(sums[0], 2), count(cases, "case"));
        let finding = format!("Of {total} seconds for {cases}, {pricing} went to pricing and {lp} to the LP.");
        Some(Self { finding, table: table.unless_empty()?, charted })
    }
}
