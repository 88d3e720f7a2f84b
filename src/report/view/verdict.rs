//! The answer of a comparison, in sentences.

use serde_json::Value;

use super::certainty::{Certainty, Difference, ONE_DAY};
use super::choices::Choices;
use super::contrast::{Contrast, each};
use super::pairing::BlockKind;
use super::target::Target;
use crate::model::{Comparison, Metric};
use crate::report::figures::{count, fixed, flagged, metric_name};
use crate::report::wording::Wording;

/// The most comparisons whose targets each get a sentence.
const MOST_TOLD: usize = 4;

/// The answer of comparisons that differ only in `within`. Empty where there is only one group.
pub fn verdict(comparisons: &[&Comparison], kind: BlockKind, wording: &Wording) -> Vec<String> {
    let all: Vec<(String, Choices)> =
        comparisons.iter().filter_map(|it| Some((wording.names(&it.within), Choices::of(it, wording)?))).collect();
    let mut sentences = match &all[..] {
        [] => Vec::new(),
        [(_, choices)] => answer(choices),
        several => of_several(several),
    };
    if all.len() > 1 && all.iter().all(|(_, choices)| choices.loses_money()) {
        sentences.push("Every choice loses money on delivery.".into());
    }
    if comparisons[0].within.keys().any(|label| wording.is_day(label)) {
        sentences.retain(|sentence| sentence != ONE_DAY);
    }
    if sentences.is_empty() {
        return sentences;
    }
    let groups = || comparisons.iter().flat_map(|comparison| &comparison.groups);
    let broken: usize = groups().map(|group| group.infeasible).sum();
    let cases: usize = groups().map(|group| group.cases).sum();
    if broken > 0 {
        let verb = if broken == 1 { "breaks" } else { "break" };
        // One comparison passes over such plans. The range across several does not.
        let at = if all.len() > 1 { 0 } else { sentences.len() };
        sentences.insert(at, format!("The figures include {} of {cases} that {verb} a limit.", count(broken, "plan")));
    }
    let incomplete = count(comparisons.iter().map(|comparison| comparison.incomplete_blocks).sum(), kind.noun());
    let is_partial = |it: &&Comparison| it.incomplete_blocks > 0 && it.blocks > 0;
    if all.iter().any(|(_, choices)| choices.evidence.like_for_like.is_some()) {
        sentences.push(format!("Not every choice was tried on {incomplete}, and the figures leave that out."));
    } else if comparisons.iter().any(is_partial) && !wording.is_sample(all[0].1.label) {
        sentences.push(format!(
            "The choices were not all tried alike in {incomplete}, so their means are not like for like."
        ));
    }
    sentences
}

/// The first sentence is the answer.
pub fn answer(choices: &Choices) -> Vec<String> {
    let deciding = choices.target.first().map_or(choices.metric(), |limit| limit.metric);
    let has_deadlines = choices.evidence.standings.iter().any(|standing| standing.has_deadlines);
    if deciding.is_punctuality() && !has_deadlines {
        return vec!["No visit has a deadline, so this study says nothing about punctuality.".into()];
    }
    if choices.wording.is_sample(choices.label) {
        return range(choices).into_iter().collect();
    }
    let mut sentences = match Target::new(choices) {
        Some(target) => target.sentences(),
        None => Contrast::leading(choices).map(|contrast| contrast.sentences()).unwrap_or_default(),
    };
    if choices.loses_money() && !sentences.is_empty() {
        let least = choices.wording.money(-choices.mean(choices.ranked()[0]));
        let loss = format!("Every choice loses money on delivery: at best {least}{}.", each(choices.metric()));
        sentences.insert(sentences.len().min(2), loss);
    }
    sentences
}

/// Nobody chooses a day or a seed, so none of them is best.
fn range(choices: &Choices) -> Option<String> {
    let metric = choices.metric();
    let mut ends = choices.ranked();
    if metric.more_is_better() {
        ends.reverse();
    }
    let [low, .., high] = ends[..] else { return None };
    let [from, to] = [low, high].map(|choice| choices.wording.figure(metric, choices.mean(choice)));
    let [lowest, highest] = [low, high].map(|choice| choices.phrase(choice).text);
    let topic = choices.wording.topic(choices.label);
    Some(match metric_name(metric) {
        name if from == to => format!("The {name} is {from} for every {topic}."),
        name => format!("From one {topic} to another, the {name} runs from {from} ({lowest}) to {to} ({highest})."),
    })
}

/// Each comparison comes with the name of its `within`.
fn of_several(all: &[(String, Choices)]) -> Vec<String> {
    let first = &all[0].1;
    if first.wording.is_sample(first.label) || Target::new(first).is_some() {
        let told = |(name, choices): &(String, Choices)| Some(format!("For {name}: {}", answer(choices).first()?));
        let mut sentences: Vec<String> = all.iter().take(MOST_TOLD).filter_map(told).collect();
        if all.len() > MOST_TOLD {
            sentences.push(format!("The table has {}.", count(all.len() - MOST_TOLD, "more comparison")));
        }
        return sentences;
    }
    let contrasts: Vec<Contrast> = all.iter().filter_map(|(_, choices)| Contrast::leading(choices)).collect();
    let times_seen = |contrast: &&Contrast| contrasts.iter().filter(|it| it.values() == contrast.values()).count();
    let Some(pair) = contrasts.iter().rev().max_by_key(times_seen).map(Contrast::values) else { return Vec::new() };
    let difference = |(name, choices): &(String, Choices)| {
        let [subject, against] = pair.each_ref().map(|value| choices.all.iter().position(|it| it.value == *value));
        Some((name.clone(), choices.difference(against?, subject?)))
    };
    let mut differences: Vec<(String, Difference)> = all.iter().filter_map(difference).collect();
    differences.sort_by(|a, b| a.1.metric.as_loss(a.1.mean).total_cmp(&b.1.metric.as_loss(b.1.mean)));
    let name = |value: &Value| {
        let own = || all.iter().flat_map(|(_, choices)| &choices.all).filter(|it| it.value == *value);
        let [broken, plans] = [own().map(|it| it.broken).sum(), own().map(|it| it.plans).sum()];
        [first.wording.phrase(first.label, value).text, first.wording.second(first.label, value)]
            .map(|text| flagged(&text, broken, plans))
    };
    let [[subject, _], [against, with_against]] = pair.each_ref().map(name);
    let response = Contrast::leading(first).and_then(|contrast| contrast.response());
    let mut sentences = Vec::from_iter(response.map(|response| format!("For {}: {response}", all[0].0)));
    sentences.extend(across(&differences, [&subject, &against, &with_against], first.wording));
    sentences
}

/// `differences` are of one pair of choices, best first.
fn across(
    differences: &[(String, Difference)],
    [subject, against, with_against]: [&str; 3],
    wording: &Wording,
) -> Vec<String> {
    let (Some(best), Some(worst)) = (differences.first(), differences.last()) else { return Vec::new() };
    let metric = best.1.metric;
    let all = count(differences.len(), "comparison");
    let shown = differences.iter().filter(|(_, difference)| difference.is_shown()).count();
    let size = |difference: &Difference| {
        format!("{} {}", wording.gap(metric, difference.mean), if difference.mean > 0.0 { "more" } else { "less" })
    };
    let figure = match metric.total() {
        _ if !metric.is_result() => format!("the {} is", metric_name(metric)),
        Metric::Contribution => format!("{} earns", each(metric).trim()),
        _ => format!("{} costs", each(metric).trim()),
    };
    let range = match [best, worst].map(|(_, difference)| size(difference)) {
        [first, last] if first == last => format!("{figure} {first} than {with_against} in each of {all}"),
        [first, last] => format!("{figure} from {first} ({}) to {last} ({}) than {with_against}", best.0, worst.0),
    };
    let mut sentences = match shown {
        0 if differences.iter().all(|(_, difference)| difference.certainty == Certainty::Level) => {
            vec![format!("In each of {all}, the {} is the same with {subject} and {against}.", metric_name(metric))]
        }
        0 => vec![
            format!("In none of {all} does a difference between {subject} and {against} stand out from chance."),
            format!("With {subject}, {range}."),
        ],
        _ => vec![format!("With {subject}, {range}.")],
    };
    if shown > 0 && shown < differences.len() {
        let unsure = fixed((differences.len() - shown) as f64, 0);
        sentences.push(format!("In {unsure} of {all} there is no difference, or it could be chance."));
    }
    let weakest = differences.iter().map(|(_, it)| it.caveats(wording)).max_by_key(Vec::len);
    sentences.extend(weakest.unwrap_or_default());
    sentences
}
