//! A `compare` stage's results as a table of its own: for a spreadsheet, and for LaTeX.

use serde_json::Value;

use super::FileStems;
use super::sheet::{Cell, Sheet};
use crate::model::{Comparison, Group, Metric};

/// Comparisons that differ only in `within`.
pub struct ComparisonTable<'a> {
    /// For its files: `cost-by-width`.
    pub stem: String,
    comparisons: &'a [&'a Comparison],
}

/// How a table for readers names things, with their units.
pub trait Words {
    fn label_heading(&self, label: &str) -> String;
    fn label_cell(&self, label: &str, value: &Value) -> String;
    fn metric_heading(&self, metric: Metric) -> String;
    /// The heading of a difference between two of a metric's figures.
    fn difference_heading(&self, metric: Metric) -> String;
}

pub fn tables<'a>(comparisons: &'a [&'a Comparison]) -> Vec<ComparisonTable<'a>> {
    let mut stems = FileStems::default();
    let table = |comparisons: &'a [&'a Comparison]| {
        let first = comparisons[0];
        let by = first.by.as_ref().map(|by| format!(" by {by}")).unwrap_or_default();
        ComparisonTable { stem: stems.unique(&format!("{}{by}", first.metric.name())), comparisons }
    };
    comparisons.chunk_by(|a, b| a.goes_with(b)).map(table).collect()
}

impl<'a> ComparisonTable<'a> {
    fn keys(&self) -> impl Iterator<Item = &'a String> {
        self.comparisons[0].within.keys().chain(&self.comparisons[0].by)
    }

    fn metrics(&self) -> Vec<Metric> {
        self.comparisons[0].metrics()
    }

    /// A row for each group.
    pub fn sheet(&self) -> Sheet<'a> {
        let first = self.comparisons[0];
        let mut figures: Vec<&str> = self.metrics().into_iter().map(Metric::name).collect();
        if first.baseline.is_some() {
            figures.splice(1..1, ["difference", "low", "high", "instances"]);
        }
        if !first.target.is_empty() {
            figures.push("meets_target");
        }
        figures.extend(["wins", "ties", "cases", "infeasible"]);
        let key = |name: &String| if figures.contains(&name.as_str()) { format!("label_{name}") } else { name.clone() };
        let titles: Vec<String> = self.keys().map(key).chain(figures.iter().map(|&name| name.to_owned())).collect();
        let rows = self.comparisons.iter().flat_map(|it| it.groups.iter().map(|group| row(it, group)));
        Sheet::new(titles, rows)
    }

    /// A `table` that needs no package. It leaves out the counts, which `sheet` has.
    pub fn latex(&self, wording: &impl Words) -> String {
        let first = self.comparisons[0];
        let words = |name: &str| escaped(&name.replace('_', " "));
        let mut titles: Vec<String> = self.keys().map(|name| escaped(&wording.label_heading(name))).collect();
        let keys = titles.len();
        titles.extend(self.metrics().into_iter().map(|metric| escaped(&wording.metric_heading(metric))));
        if first.baseline.is_some() {
            titles.splice(
                keys + 1..keys + 1,
                [escaped(&wording.difference_heading(first.metric)), r"95\% interval".into()],
            );
        }
        if !first.target.is_empty() {
            titles.push("Target".into());
        }
        let by = first.by.as_ref().map(|by| format!(" by {}", escaped(by))).unwrap_or_default();
        let caption =
            first.title.as_deref().map_or_else(|| format!("Mean {}{by}", words(first.metric.name())), escaped);
        let mut lines = vec![
            r"\begin{table}".to_owned(),
            r"\centering".into(),
            format!(r"\caption{{{caption}}}"),
            format!(r"\begin{{tabular}}{{{}{}}}", "l".repeat(keys), "r".repeat(titles.len() - keys)),
            r"\hline".into(),
            titles.join(" & ") + r" \\",
            r"\hline".into(),
        ];
        for comparison in self.comparisons {
            lines.extend(
                comparison.groups.iter().map(|group| latex_row(comparison, group, wording).join(" & ") + r" \\"),
            );
        }
        lines.extend([r"\hline", r"\end{tabular}", r"\end{table}", ""].map(String::from));
        lines.join("\n")
    }
}

fn row(comparison: &Comparison, group: &Group) -> Vec<Cell> {
    let whole = |count: usize| Cell::Number(count as f64);
    let keys = comparison.within.values().chain(comparison.by.as_ref().map(|_| &group.value));
    let mut row: Vec<Cell> = keys.map(Cell::label).collect();
    let after_first = row.len() + 1;
    row.extend(group.means.iter().map(|mean| Cell::Number(mean.mean)));
    if comparison.baseline.is_some() {
        let effect = comparison.effects.iter().find(|effect| effect.value == group.value);
        let figures = effect.map(|it| [Some(it.difference), it.low, it.high, Some(it.instances as f64)]);
        row.splice(after_first..after_first, figures.unwrap_or_default().map(Cell::from));
    }
    row.extend(group.meets_target.map(|is_met| Cell::text(is_met.to_string())));
    row.extend([group.wins, group.ties, group.cases, group.infeasible].map(whole));
    row
}

fn latex_row(comparison: &Comparison, group: &Group, wording: &impl Words) -> Vec<String> {
    // A figure that rounds to zero has no sign.
    let number = |figure: f64| format!("{:.2}", (100.0 * figure).round() / 100.0 + 0.0);
    let keys = comparison.within.iter().chain(comparison.by.as_ref().map(|by| (by, &group.value)));
    let mut row: Vec<String> = keys.map(|(label, value)| escaped(&wording.label_cell(label, value))).collect();
    if let Some(last) = row.last_mut().filter(|_| group.infeasible > 0) {
        *last += " (breaks a limit)";
    }
    let after_first = row.len() + 1;
    row.extend(group.means.iter().map(|mean| format!("${}$", number(mean.mean))));
    if comparison.baseline.is_some() {
        let effect = comparison.effects.iter().find(|effect| effect.value == group.value);
        let interval = effect.and_then(|effect| effect.low.zip(effect.high));
        let difference = effect.map_or("--".into(), |effect| format!("${}$", number(effect.difference)));
        let interval = interval.map_or("--".into(), |(low, high)| format!("$[{}, {}]$", number(low), number(high)));
        row.splice(after_first..after_first, [difference, interval]);
    }
    row.extend(group.meets_target.map(|is_met| if is_met { "met" } else { "missed" }.to_owned()));
    row
}

/// `text` as LaTeX sets it.
fn escaped(text: &str) -> String {
    let sign = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '£' => r"\pounds{}".into(),
        '€' => r"\texteuro{}".into(),
        '\u{a0}' => "~".into(),
        '|' => r"\textbar{}".into(),
        // The `\\` that ends the row before would take these for its arguments.
        '[' | ']' | '*' => format!("{{{c}}}"),
        _ if c.is_control() => " ".into(),
        _ => c.to_string(),
    };
    text.chars().map(sign).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn users_text_stays_text_in_latex() {
        assert_eq!(super::escaped("[5%] R&D\n\\input{x}"), r"{[}5\%{]} R\&D \textbackslash{}input\{x\}");
    }
}
