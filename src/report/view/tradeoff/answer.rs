//! What punctuality costs, in sentences.

use indexmap::IndexMap;

use super::{Choice, Trials};
use crate::analysis::evidence;
use crate::model::{Evidence, Metric, Outcome, is_tie};
use crate::report::figures::{chance, count, percent};
use crate::report::view::certainty::{Certainty, Difference};
use crate::report::view::target::{USUAL_TARGET, limit_in_words, narrowest_answer};
use crate::report::wording::Wording;

pub(super) struct Answer<'a> {
    pub groups: &'a IndexMap<String, Trials<'a>>,
    pub priced: bool,
    pub wording: &'a Wording,
}

impl Answer<'_> {
    /// `best` are the undominated choices, by width and then cheapest first.
    pub fn sentences(&self, best: &[Choice]) -> Vec<String> {
        let mut fronts = best.chunk_by(|a, b| a.width == b.width);
        if best.iter().all(|choice| choice.width.is_none()) {
            let none =
                || vec![format!("Each of the {} has a plan that breaks a limit.", count(self.groups.len(), "choice"))];
            return fronts.next().map_or_else(none, |front| self.along(front));
        }
        let target = limit_in_words(USUAL_TARGET, self.wording);
        let meets = |choice: &&Choice| USUAL_TARGET.is_kept_by(100.0 * choice.on_time);
        let Some((front, chosen)) = fronts.find_map(|front| Some((front, front.iter().find(meets)?))) else {
            let nearest = best.iter().max_by(|a, b| a.on_time.total_cmp(&b.on_time)).expect("one has a width");
            return vec![
                format!("No choice has {target}."),
                format!("The nearest is {}: {}.", nearest.name, punctuality(nearest)),
            ];
        };
        let settings = &self.groups[chosen.group].settings;
        let width = settings.iter().find(|(label, _)| self.wording.is_width(label));
        let (Some((label, value)), Some(_)) = (width, chosen.width) else { return self.along(front) };
        let answer = narrowest_answer(&self.wording.phrase(label, value), &target, chosen.width == best[0].width);
        let how = if chosen.values.len() > 1 {
            format!("The cheapest way is with {}", self.in_words(chosen, |label| !self.wording.is_width(label)))
        } else {
            "With them".into()
        };
        let mut sentences = vec![answer, format!("{how}: {}.", punctuality(chosen))];
        if front[0].group != chosen.group {
            sentences.extend(self.step(&front[0], chosen));
        }
        sentences
    }

    /// The settings of a choice that the study varies, as far as they are wanted.
    fn in_words(&self, choice: &Choice, is_wanted: impl Fn(&str) -> bool) -> String {
        let is_varied =
            |label: &String, value| self.groups.values().any(|group| group.settings.get(label) != Some(value));
        let own = self.groups[choice.group]
            .settings
            .iter()
            .filter(|(label, value)| is_wanted(label) && is_varied(label, *value));
        own.map(|(label, value)| self.wording.phrase(label, value).text).collect::<Vec<_>>().join(" and ")
    }

    fn along(&self, front: &[Choice]) -> Vec<String> {
        let [first, last] = [&front[0], &front[front.len() - 1]];
        if !is_tie(first.on_time, last.on_time) {
            let mut sentences = self.step(first, last);
            let [from, to] = [first, last].map(|choice| &self.groups[choice.group].settings);
            let differs = |label: &str| from.get(label) != to.get(label);
            sentences.insert(
                1,
                format!(
                    "That is the step from {} to {}: {}.",
                    self.in_words(first, differs),
                    self.in_words(last, differs),
                    worst(last)
                ),
            );
            return sentences;
        }
        let cheapest = if self.priced { "most profitable" } else { "cheapest" };
        let all = count(self.groups.len(), "choice");
        let mut sentences = vec![
            format!("Of {all}, none is more punctual than the {cheapest}: {}.", first.name),
            format!("Then {}.", punctuality(first)),
        ];
        let other = (0..self.groups.len()).find(|&other| other != first.group).expect("there are two choices");
        sentences.extend(self.difference(other, first.group).caveats(self.wording));
        sentences
    }

    /// What it costs to go from one choice to a more punctual one.
    fn step(&self, from: &Choice, to: &Choice) -> Vec<String> {
        let difference = self.difference(from.group, to.group);
        let raising =
            format!("Raising the share of visits on time from {} to {}", chance(from.on_time), chance(to.on_time));
        let cost = self.wording.money(difference.mean.abs());
        let share = (from.money > 0.0).then(|| percent(difference.mean.abs() / from.money));
        let aside: Vec<String> = share.into_iter().chain(difference.range(self.wording)).collect();
        let aside = if aside.is_empty() { String::new() } else { format!(" ({})", aside.join("; ")) };
        let mut sentences = vec![match difference.certainty {
            Certainty::WithinNoise => format!("{raising} costs {cost} a day, which is within the noise of the search."),
            Certainty::Unsure => {
                format!("{raising} costs {cost} a day on average, but {} are too few to be sure.", difference.days())
            }
            _ => format!("{raising} costs {cost} a day{aside}."),
        }];
        sentences.extend(difference.caveats(self.wording));
        sentences
    }

    /// In the money of two groups.
    fn difference(&self, from: usize, to: usize) -> Difference {
        let groups = [from, to].map(|group| self.groups[group].outcomes());
        let groups = groups.each_ref().map(Vec::as_slice);
        let instances = evidence::instances(&groups);
        let money = |cases: &[&Outcome]| {
            let standing = evidence::standing(cases, true);
            standing.contribution + standing.tardiness_cost
        };
        let figures =
            instances.iter().map(|it| it.iter().map(|cases| (!cases.is_empty()).then(|| money(cases))).collect());
        let noise = evidence::noise(&instances, Metric::Contribution);
        let evidence = Evidence { figures: figures.collect(), noise, ..Evidence::default() };
        Difference::new(Metric::Contribution, &evidence, [0, 1], groups.map(money))
    }
}

fn punctuality(choice: &Choice) -> String {
    format!(
        "{} of visits are on time, and {} at the least punctual customer",
        chance(choice.on_time),
        chance(choice.least_on_time)
    )
}

fn worst(choice: &Choice) -> String {
    format!("the least punctual customer is then on time on {} of days", chance(choice.least_on_time))
}
