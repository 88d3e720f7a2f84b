//! The metric for each pair of values of two settings.

use indexmap::IndexSet;
use serde_json::Value;

use super::effect::{Effect, Point, broken_by_level, caveats, paired};
use crate::model::{Metric, Outcome, is_tie, shown};
use crate::report::figures::{breach, count, metric_figure, metric_name, setting};

/// The most rows and columns that can be read on a phone.
const MOST_VALUES: [usize; 2] = [20, 7];

pub struct Heat {
    pub metric: Metric,
    /// The setting of the rows and that of the columns, each with its values.
    pub axes: [(String, Vec<String>); 2],
    /// The row, the column and the mean of each pair that was tried, best first.
    pub cells: Vec<([usize; 2], f64)>,
    pub finding: String,
    pub basis: String,
}

impl Heat {
    /// Of the two settings that matter most among those that were varied against each other.
    pub fn new(outcomes: &[&Outcome], effects: &[Effect]) -> Option<Self> {
        let metric = effects.first()?.metric;
        let points: Vec<Point> = outcomes.iter().filter_map(|outcome| Point::new(outcome, metric)).collect();
        let mut ranked: Vec<&Effect> = effects.iter().collect();
        ranked.sort_by(|a, b| b.range.total_cmp(&a.range));
        let mut pairs = (0..ranked.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        pairs.find_map(|pair| Self::of(pair.map(|at| ranked[at].setting.as_str()), metric, &points))
    }

    fn of(settings: [&str; 2], metric: Metric, all: &[Point]) -> Option<Self> {
        let all: Vec<&Point> = all.iter().filter(|point| settings.iter().all(|it| point.value(it).is_some())).collect();
        let mut axes = settings.map(|setting| (setting, values(setting, &all)));
        axes.sort_by_key(|axis| std::cmp::Reverse(axis.1.len()));
        let pairs = axes[0].1.len() * axes[1].1.len();
        for ((_, values), most) in axes.iter_mut().zip(MOST_VALUES) {
            *values = values.iter().step_by(values.len().div_ceil(most).max(1)).cloned().collect();
        }
        let (mut places, shown_pairs) = (IndexSet::new(), axes[0].1.len() * axes[1].1.len());
        let place = |point: &Point, axis: usize| axes[axis].1.get_index_of(&point.value(axes[axis].0)?);
        let placed = all.iter().filter_map(|it| Some((places.insert_full([place(it, 0)?, place(it, 1)?]).0, *it)));
        let points: Vec<_> = placed.collect();
        // Settings that move together fill only a diagonal.
        if 2 * places.len() <= shown_pairs {
            return None;
        }
        let (blocks, cases) = paired(&points, places.len(), &settings)?;
        let mean = |cell: usize| blocks.iter().map(|block| block[cell]).sum::<f64>() / blocks.len() as f64;
        let mut cells: Vec<_> = places.iter().enumerate().map(|(cell, &place)| (place, mean(cell))).collect();
        let sign = if metric.more_is_better() { -1.0 } else { 1.0 };
        cells.sort_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1)));
        let counts = broken_by_level(&points, places.len());
        let named = |&([row, column], mean): &([usize; 2], f64)| {
            let [(down, rows), (across, columns)] = &axes;
            let pair = format!("{}, {}", setting(down, &rows[row]), setting(across, &columns[column]));
            let (broken, plans) = places.get_index_of(&[row, column]).map_or((0, 0), |cell| counts[cell]);
            let breach = breach(broken, plans).map(|words| format!("; {words}")).unwrap_or_default();
            format!("{} ({pair}{breach})", metric_figure(metric, mean))
        };
        let (best, worst, name) = (cells.first()?, cells.last()?, metric_name(metric));
        let finding = if is_tie(best.1, worst.1) {
            format!("The {name} is {} for every pair.", metric_figure(metric, best.1))
        } else {
            format!("The {name} runs from {} at best to {} at worst.", named(best), named(worst))
        };
        let mut basis = String::from("The stronger the colour, the better. The best is outlined.");
        if cases > cells.len() {
            basis += &format!(" The cells are means, of {} in all.", count(cases, "case"));
        }
        basis += &caveats(&counts, cases);
        if shown_pairs < pairs {
            basis += &format!(" It shows an even sample of {shown_pairs} of the {}.", count(pairs, "pair"));
        }
        let axes = axes.map(|(setting, values)| (setting.to_owned(), values.iter().map(shown).collect()));
        Some(Self { metric, axes, cells, finding, basis })
    }
}

/// In rising order if all are numbers, and otherwise in the study's.
fn values(setting: &str, points: &[&Point]) -> IndexSet<Value> {
    let mut values: IndexSet<Value> = points.iter().filter_map(|point| point.value(setting)).collect();
    if values.iter().all(Value::is_number) {
        values.sort_by(|a, b| a.as_f64().unwrap_or(0.0).total_cmp(&b.as_f64().unwrap_or(0.0)));
    }
    values
}
