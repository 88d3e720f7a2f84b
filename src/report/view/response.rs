//! What a rate or a price does to the plans. That a higher rate costs more is known without a study, and this is not.

use super::choices::Choices;
use crate::model::{Metric, Standing, is_tie};

/// Figures that differ by less than this share are much the same.
const SLIGHT: f64 = 0.01;

/// `pair` is the subject, and what it is set against.
pub fn response(choices: &Choices, pair: [usize; 2]) -> Option<String> {
    let Choices { wording, label, .. } = choices;
    if wording.is_price(label) {
        return break_even(choices, pair);
    }
    if wording.is_tardiness(label)
        && let Some(sentence) = lateness(choices, pair)
    {
        return Some(sentence);
    }
    work(choices, pair)
}

/// `With a fixed cost of £50 a vehicle, OWN, against OTHER at £0.`
fn set_against(choices: &Choices, [subject, against]: [usize; 2], own: &str, other: &str) -> String {
    let second = choices.wording.second(choices.label, &choices.all[against].value);
    format!("With {}, {own}, against {other} {second}.", choices.phrase(subject).text)
}

/// Only where every order is served does the cost not depend on the price.
fn break_even(choices: &Choices, pair: [usize; 2]) -> Option<String> {
    if pair.iter().any(|&choice| choices.standing(choice).declined > 0.0) {
        return work(choices, pair);
    }
    let price_to_cover = |choice: usize| {
        let Standing { cost, revenue, .. } = choices.standing(choice);
        if revenue > 0.0 && choices.is_workable(choice) { Some(choices.amount(choice)? * cost / revenue) } else { None }
    };
    let price = pair.into_iter().filter_map(price_to_cover).reduce(f64::min)?;
    let price = choices.wording.money((100.0 * price).round() / 100.0);
    Some(format!("With every order served, the plans break even at a price of about {price} an order."))
}

fn lateness(choices: &Choices, pair: [usize; 2]) -> Option<String> {
    let [own, other] = pair.map(|choice| Some(choices.wording.length(choices.standing(choice).lateness?)));
    let own = format!("a day's visits are {} late in all", own?);
    Some(set_against(choices, pair, &own, &other?))
}

/// The routes, the distance and whatever else tells the two plans apart.
fn work(choices: &Choices, pair: [usize; 2]) -> Option<String> {
    let Choices { wording, label, .. } = choices;
    let standings = pair.map(|choice| choices.standing(choice));
    // A bound comes with no plan.
    if standings.iter().all(|standing| standing.routes == 0.0) {
        return None;
    }
    let has_time = wording.is_rate_for_time(label);
    let has_declined = standings.iter().any(|standing| standing.declined > 0.0);
    let counted = |mean: f64, noun: &str| {
        format!("{} {noun}{}", wording.figure(Metric::Routes, mean), if mean == 1.0 { "" } else { "s" })
    };
    let [own, other] = standings.map(|standing| {
        let mut work =
            format!("{} and a distance of {}", counted(standing.routes, "route"), wording.distance(standing.distance));
        if has_time {
            work += &format!(" in a working time of {}", wording.length(standing.duration));
        }
        if has_declined {
            work += &format!(" with {} declined", counted(standing.declined, "order"));
        }
        work
    });
    let [a, b] = standings;
    let is_near = |a: f64, b: f64| (a - b).abs() <= SLIGHT * a.max(b);
    let are_counts_alike = is_tie(a.routes, b.routes) && is_tie(a.declined, b.declined);
    let are_alike =
        are_counts_alike && is_near(a.distance, b.distance) && (!has_time || is_near(a.duration, b.duration));
    if !are_alike {
        return Some(set_against(choices, pair, &format!("a day has {own}"), &other));
    }
    let second = wording.second(label, &choices.all[pair[1]].value);
    Some(format!("With {}, a day has much the same work as {second}: {own}.", choices.phrase(pair[0]).text))
}
