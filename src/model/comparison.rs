//! What a `compare` stage finds. These types are part of `results.json`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{Metric, is_tie};

/// Cases grouped by one label. Evidence is counted in blocks, and a block is an instance: the mean of its cases in each
/// group. Where instances are what is compared, and beside published tests, it is the cases that agree on all other labels.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Comparison {
    /// The id of the `compare` stage.
    pub stage: String,
    pub title: Option<String>,
    /// The author's remark.
    pub note: Option<String>,
    /// The label whose values are compared. Null if all cases are one group.
    pub by: Option<String>,
    /// The labels that set this comparison apart from the others of its stage.
    pub within: Map<String, Value>,
    /// The figure that wins, percentages and tests go by.
    pub metric: Metric,
    /// The value of the group that percentages are against.
    pub baseline: Option<Value>,
    /// The number of blocks that have a case of every group. Wins and tests count these alone.
    pub blocks: usize,
    /// The number of blocks that lack a group, or whose groups were not tried under the same other labels.
    pub incomplete_blocks: usize,
    pub groups: Vec<Group>,
    /// With a `baseline`: one for each other group that has an instance in common with it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub effects: Vec<Effect>,
    /// The limits that a group's means must keep.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub target: Vec<Limit>,
    /// For the report. It is no part of `results.json`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(skip)]
    pub evidence: Option<Evidence>,
    /// Null with fewer than two groups or two complete blocks.
    pub friedman: Option<Friedman>,
    /// One for each pair of groups.
    pub wilcoxon: Vec<Wilcoxon>,
    /// One for each published value that a case matches.
    pub reference: Vec<Reference>,
}

impl Comparison {
    /// The first is `metric`.
    pub fn metrics(&self) -> Vec<Metric> {
        self.groups.iter().take(1).flat_map(|group| &group.means).map(|mean| mean.metric).collect()
    }

    /// Whether the two ask one question for different values of `within`, and so share a table.
    pub fn goes_with(&self, other: &Self) -> bool {
        (&self.stage, &self.title, &self.note) == (&other.stage, &other.title, &other.note)
            && (&self.by, &self.baseline, &self.target) == (&other.by, &other.baseline, &other.target)
            && self.metrics() == other.metrics()
            && self.within.keys().eq(other.within.keys())
            && self.within != other.within
    }

    /// Whether it differs from run to run.
    pub fn has_run_times(&self) -> bool {
        self.groups.iter().flat_map(|group| &group.means).any(|mean| mean.metric.is_run_time())
    }
}

/// The cases that have one value of the label.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Group {
    pub value: Value,
    pub cases: usize,
    /// How many of its plans break a limit.
    pub infeasible: usize,
    /// The compared metric first, then the others asked for.
    pub means: Vec<Mean>,
    /// The number of blocks in which it is better than every other group.
    pub wins: usize,
    /// The number of blocks in which it shares first place.
    pub ties: usize,
    /// With a `target`: whether its means keep every limit, and its plans are all feasible. Only the instances that
    /// have every group count, if there are any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub meets_target: Option<bool>,
}

/// A group's metric less the baseline's, on the same instances.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Effect {
    pub value: Value,
    /// The mean over the instances.
    pub difference: f64,
    /// The ends of its 95% t interval. Null for one instance.
    pub low: Option<f64>,
    pub high: Option<f64>,
    pub instances: usize,
}

/// A least value for a figure of which more is better, and a greatest for any other.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Limit {
    pub metric: Metric,
    pub limit: f64,
}

impl Limit {
    pub fn is_kept_by(self, figure: f64) -> bool {
        self.metric.as_loss(figure - self.limit) <= 0.0 || is_tie(figure, self.limit)
    }
}

/// What a difference between groups rests on.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Evidence {
    /// For each instance, the mean figure of each group that has a case of it.
    pub figures: Vec<Vec<Option<f64>>>,
    pub noise: Noise,
    /// Whether each instance is many possible days, as after `assign`.
    pub is_over_scenarios: bool,
    /// Where some instances lack a group: the groups over the others alone. All else here is of those too.
    pub like_for_like: Option<Vec<Group>>,
    /// One for each group.
    pub standings: Vec<Standing>,
}

/// What a report needs to know of a group, whatever its metrics. The figures are means over its cases.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Standing {
    /// As planned. So are the next four.
    pub cost: f64,
    pub revenue: f64,
    pub routes: f64,
    pub distance: f64,
    pub duration: f64,
    /// Of a simulated day if the question is about those, and otherwise as planned. So are the next two.
    pub contribution: f64,
    pub tardiness_cost: f64,
    /// The time past deadlines, summed over a day's visits. `None` where it is not known.
    pub lateness: Option<f64>,
    pub has_deadlines: bool,
    /// The optional customers that a plan leaves out.
    pub declined: f64,
    /// After `simulate`: the percentage on time of a case's least punctual customer.
    pub least_on_time: Option<f64>,
    /// With a `target`: the instances on which it keeps every limit.
    pub days_on_target: Option<usize>,
}

/// How far the luck of the searches alone can move a difference between the means of two groups.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Noise {
    /// The groups share their searches or have proven results, or the figure is one that no search is judged by.
    #[default]
    Absent,
    Unmeasured,
    /// `crosscheck` found nothing to gain, which tells the order of the cases and not their noise.
    Unbeaten,
    /// By how much more `crosscheck` gained for one case than for another.
    Crosschecked(f64),
    /// By how searches with other seeds, or on other drawn days, differ.
    Seeded(f64),
}

impl Noise {
    pub fn size(self) -> Option<f64> {
        match self {
            Self::Crosschecked(size) | Self::Seeded(size) => Some(size),
            Self::Absent | Self::Unmeasured | Self::Unbeaten => None,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Mean {
    pub metric: Metric,
    pub mean: f64,
    /// How far above the baseline's mean it is, as a percentage of that mean's size.
    pub percent: Option<f64>,
}

/// The Friedman test that all groups do equally well, corrected for ties.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Friedman {
    pub statistic: f64,
    pub p: f64,
    pub published: Option<PublishedResult>,
}

/// The result of a test as a paper gave it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct PublishedResult {
    pub statistic: Option<f64>,
    pub p: f64,
    /// Whether `p` is one-sided.
    pub one_sided: bool,
}

/// The Wilcoxon signed-rank test of two groups. It drops zero differences and corrects for ties.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Wilcoxon {
    pub a: Value,
    pub b: Value,
    /// The number of blocks in which they differ.
    pub n: usize,
    /// The smaller of the two sums of ranks.
    pub statistic: f64,
    /// Two-sided.
    pub p: f64,
    /// The group that the ranks favour. Null if neither.
    pub better: Option<Value>,
    /// One-sided, for the alternative that `better` is better.
    pub p_one_sided: f64,
    /// `p` after Holm's correction for all pairs of the comparison.
    pub p_holm: f64,
    /// Whether `p` is exact, and not from the normal approximation.
    pub exact: bool,
    pub published: Option<PublishedResult>,
}

/// A published value beside the mean of the cases that it describes.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Reference {
    /// The labels that the table gave, other than `by` and `within`.
    pub labels: Map<String, Value>,
    /// The value of `by`, if the table gave one.
    pub group: Option<Value>,
    pub metric: Metric,
    pub cases: usize,
    pub ours: f64,
    pub published: f64,
    /// How far above the published value ours is, as a percentage of that value's size.
    pub percent: Option<f64>,
}
