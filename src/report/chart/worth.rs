//! Where the customers are whose window costs most, and those who lose money.

use super::labels::Labels;
use super::palette::shape;
use super::sketch::Sketch;
use super::svg::Chart;
use crate::model::{Case, CustomerValue};
use crate::report::view::Amount;
use crate::report::wording::Wording;

const WIDTH: f64 = 400.0;
/// The strip under the map that holds the key.
const FOOT: f64 = 26.0;
const LARGEST_RADIUS: f64 = 11.0;
const MOST_NAMED: usize = 5;
const DIAMOND: usize = 3;

/// A customer's gain or loss.
struct Marked {
    site: usize,
    amount: Amount,
}

/// `None` before `value`, without coordinates, and where there is nobody to mark.
pub fn worth(case: &Case, wording: &Wording) -> Option<Chart> {
    let problem = &case.problem;
    let found = case.findings.valuation.as_ref()?;
    let plan = case.plan()?;
    let sketch = Sketch::new(problem, WIDTH)?;
    let by_value = |a: &Amount, b: &Amount| a.value.total_cmp(&b.value);
    let ranked = |amount: &dyn Fn(&CustomerValue) -> Option<Amount>| {
        let marked = |(site, own)| Some(Marked { site, amount: amount(own)? });
        let mut ranked: Vec<Marked> = problem.customers().zip(&found.customers).filter_map(marked).collect();
        ranked.sort_by(|a, b| by_value(&b.amount, &a.amount));
        ranked
    };
    let gains = ranked(&|customer| Amount::gains(customer).filter(|gain| gain.is_positive()).max_by(by_value));
    // Only a customer who is served, and at a price, can lose money.
    let loss = |customer: &CustomerValue| {
        let margin = customer.offer.and(Amount::margin(customer))?;
        margin.is_negative().then(|| margin.negated())
    };
    let losses = if problem.is_priced() { ranked(&loss) } else { Vec::new() };
    let largest = gains.first().or(losses.first())?.amount.value;
    let size = [WIDTH, sketch.size[1] + FOOT];
    let mut chart = Chart::new("sketch worth", size, "Map of the gains from wider windows, and of the losses".into());
    sketch.routes(&mut chart, "backdrop", plan.routes.iter());
    sketch.depots(&mut chart);
    let id = |site: usize| &problem.sites[site].id;
    for &Marked { site, amount: gain } in &gains {
        let tip = format!("Customer {}: a wider window gains {}", id(site), gain.words(wording));
        let radius = (LARGEST_RADIUS * (gain.value / largest).sqrt()).max(1.5);
        chart.stop_group(id(site), &tip, |chart| chart.circle("gain", sketch.points[site], radius));
    }
    for &Marked { site, amount: loss } in &losses {
        let tip = format!("Customer {} loses {}", id(site), loss.words(wording));
        chart.stop_group(id(site), &tip, |chart| shape(chart, "loss", DIAMOND, sketch.points[site], 3.6));
    }
    let mut named: Vec<usize> =
        [&gains, &losses].iter().flat_map(|all| all.iter().take(MOST_NAMED)).map(|it| it.site).collect();
    named.sort_unstable();
    named.dedup();
    let mut labels = Labels::new(&sketch.points, sketch.size);
    for site in named {
        labels.write(&mut chart, "place", sketch.points[site], id(site));
    }
    let y = sketch.size[1] + FOOT / 2.0 - 4.0;
    if !gains.is_empty() {
        chart.circle("gain", [20.0, y], 7.0);
        chart.text("label", [33.0, y], "The larger, the more it would gain");
    }
    if !losses.is_empty() {
        shape(&mut chart, "loss", DIAMOND, [220.0, y], 3.6);
        chart.text("label", [231.0, y], "Loses money");
    }
    Some(chart)
}
