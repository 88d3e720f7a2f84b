//! How far a difference between two groups can be trusted, and the words for that.

use crate::analysis::evidence;
use crate::model::{Estimate, Evidence, Metric, Noise, is_tie};
use crate::report::figures::count;
use crate::report::wording::Wording;

pub const ONE_DAY: &str = "That rests on one day, and it takes several to tell whether it holds on others.";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Certainty {
    /// There is no difference.
    Level,
    WithinNoise,
    /// Its interval over the days holds zero.
    Unsure,
    /// Its interval over the days lies on one side of zero.
    Clear,
    OneDay,
    /// The two groups have no day in common.
    Unpaired,
}

/// One group's figure less another's.
#[derive(Clone, Copy)]
pub struct Difference {
    pub metric: Metric,
    pub mean: f64,
    pub certainty: Certainty,
    /// Over the days that have both groups.
    pub estimate: Option<Estimate>,
    pub noise: Noise,
    is_over_scenarios: bool,
}

impl Difference {
    /// Of the groups `from` and `to`, which have these `means`.
    pub fn new(metric: Metric, evidence: &Evidence, [from, to]: [usize; 2], means: [f64; 2]) -> Self {
        let estimate = evidence::difference(evidence, from, to);
        let mean = estimate.map_or(means[1] - means[0], |estimate| estimate.mean);
        let is_level = |figure: f64| is_tie(means[0], means[0] + figure);
        let certainty = match estimate {
            _ if is_level(mean) && estimate.and_then(|it| it.deviation).is_none_or(is_level) => Certainty::Level,
            // An interval over days has the luck of their searches in it.
            Some(estimate) if estimate.is_clear() => Certainty::Clear,
            _ if evidence.noise.size().is_some_and(|size| mean.abs() <= size) => Certainty::WithinNoise,
            None => Certainty::Unpaired,
            Some(estimate) if estimate.count == 1 => Certainty::OneDay,
            Some(_) => Certainty::Unsure,
        };
        Self { metric, mean, certainty, estimate, noise: evidence.noise, is_over_scenarios: evidence.is_over_scenarios }
    }

    /// Whether a sentence may state it as a finding.
    pub fn is_shown(self) -> bool {
        matches!(self.certainty, Certainty::Clear | Certainty::OneDay | Certainty::Unpaired)
    }

    pub fn is_better(self) -> bool {
        self.metric.as_loss(self.mean) < 0.0
    }

    pub fn days(self) -> String {
        self.counted(self.estimate.map_or(0, |estimate| estimate.count))
    }

    /// A number of instances.
    pub fn counted(self, instances: usize) -> String {
        if self.is_over_scenarios { count(instances, "set") + " of customers" } else { count(instances, "day") }
    }

    /// `between £2.10 and £3.20 over 7 days`, if it is clear.
    pub fn range(self, wording: &Wording) -> Option<String> {
        if self.certainty != Certainty::Clear {
            return None;
        }
        let ends = self.estimate?.interval()?;
        let [near, far] = if self.mean < 0.0 { [ends[1], ends[0]] } else { ends };
        let [near, far] = [near, far].map(|end| wording.gap(self.metric, end));
        Some(match self.days() {
            days if near == far => format!("much the same on each of {days}"),
            days => format!("between {near} and {far} over {days}"),
        })
    }

    /// `anywhere from £0.30 better to £1.10 worse`, for an interval that holds zero.
    pub fn doubt(self, wording: &Wording) -> String {
        let ends = self.estimate.and_then(Estimate::interval).unwrap_or_default();
        let [low, high] = ends.map(|end| wording.gap(self.metric, end));
        let [better, worse] = if self.metric.more_is_better() { [high, low] } else { [low, high] };
        format!("anywhere from {better} better to {worse} worse")
    }

    pub fn days_needed(self) -> Option<usize> {
        self.estimate?.count_needed()
    }

    /// What a reader should know before acting on a difference that is shown.
    pub fn caveats(self, wording: &Wording) -> Vec<String> {
        let mut sentences = vec![match self.certainty {
            Certainty::OneDay if self.is_over_scenarios => "That holds for these customers and scenarios.".into(),
            Certainty::OneDay => ONE_DAY.into(),
            Certainty::Unpaired => "The two were not tried on the same days, so the days may explain it.".into(),
            _ => return Vec::new(),
        }];
        match self.noise {
            Noise::Unmeasured => sentences.push(
                "The study has no measure of the noise of its searches, so a small difference may be luck: add a \
                 crosscheck stage, or several seeds."
                    .into(),
            ),
            Noise::Unbeaten => sentences.push(
                "No case did better with another's routes, so the study has no measure of the noise of its searches, \
                 and a small difference may be luck. Several seeds would give one."
                    .into(),
            ),
            Noise::Crosschecked(size) | Noise::Seeded(size) if !is_tie(size, 0.0) => {
                sentences.push(format!("The {} is about {}.", self.noise_name(), wording.gap(self.metric, size)));
            }
            _ => {}
        }
        sentences
    }

    /// `noise of the search`, or of whatever else it is.
    pub fn noise_name(self) -> &'static str {
        if self.metric == Metric::FreshCost { "noise of the fresh days" } else { "noise of the search" }
    }

    /// For a table.
    pub fn reading(self) -> &'static str {
        match self.certainty {
            Certainty::Level => "no difference",
            Certainty::WithinNoise => "within the noise",
            Certainty::Unsure => "could be chance",
            Certainty::Clear if self.mean < 0.0 => "clearly lower",
            Certainty::Clear => "clearly higher",
            Certainty::OneDay if self.mean < 0.0 => "lower here",
            Certainty::OneDay => "higher here",
            Certainty::Unpaired => "other days",
        }
    }
}

/// What to add to a gap between the two ends of a ranking of `groups`, unless its `daily` sizes show that it is no chance.
pub fn doubt_of_extremes(daily: &[f64], groups: usize) -> Option<&'static str> {
    let pairs = groups * groups.saturating_sub(1) / 2;
    match Estimate::of(daily) {
        Some(gap) if gap.mean > 0.0 && gap.is_clear_among(pairs) => None,
        Some(gap) if gap.count > 1 => Some("The days are too few or too unlike to count on that gap."),
        Some(_) => Some("That gap rests on one day."),
        None => Some("The two have no day in common, so the days may explain that gap."),
    }
}
