use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::context::with_terms;
use super::values::{Amount, Positive, Time};
use super::{Check, Context, Role, Stage, Transform};
use crate::fault::{Fault, Result};
use crate::model::{Case, Feature, Offer, Site, Window};

/// Changes the customers or the network.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Adjust {
    /// Keeps only this many customers, from the top of the file.
    #[schemars(range(min = 1))]
    first: Option<usize>,
    /// One service time for all customers. Their setups stay.
    service: Option<Time>,
    /// A factor on all distances and travel times.
    scale: Option<Positive>,
    /// One price for every offer of every customer. The fee of a slot comes on top.
    price: Option<Amount>,
    /// What becomes of the customers' windows.
    windows: Option<Windows>,
    /// One width for all windows. Each keeps its middle, and opens no earlier than 0.
    width: Option<Time>,
    /// Whether every customer may be left out, or none. Leaving one out loses its price.
    optional: Option<bool>,
    /// What leaving out any optional customer costs beside its price.
    decline_penalty: Option<Amount>,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Windows {
    /// Each customer takes a delivery at any time, at the price of its first offer. Releases stay.
    None,
}

impl Stage for Adjust {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        if self.windows.is_some() && self.width.is_some() {
            check.fault("width", Fault::new("`windows: none` leaves no window to give a `width`"));
        }
    }
}

impl Transform for Adjust {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        with_terms(case, context, |problem| {
            if let Some(first) = self.first {
                if first > problem.customers().len() {
                    context.control.warn(format!(
                        "`first` is {first}, and there are only {} customers",
                        problem.customers().len()
                    ));
                }
                problem.sites.truncate(problem.depots.saturating_add(first));
            }
            problem.network.scale *= self.scale.map_or(1.0, |scale| scale.0);
            for site in problem.customer_sites_mut() {
                site.service = self.service.map_or(site.service, |service| service.0);
                if let Some(Windows::None) = self.windows {
                    site.offers = vec![Offer { window: Window::ALWAYS, price: site.offers[0].price }];
                }
                if let Some(width) = self.width {
                    site.offers[0].window = resized(site, width.0)?;
                }
                if let Some(Amount(price)) = self.price {
                    for offer in &mut site.offers {
                        offer.price = price;
                    }
                    // The fee of a slot stays on top.
                    if let Some(slotting) = &mut site.slotting {
                        site.offers[0].price += slotting.fee;
                        slotting.own.iter_mut().for_each(|offer| offer.price = price);
                    }
                }
                let penalty = self.decline_penalty.map(|penalty| penalty.0).or(site.decline).unwrap_or(0.0);
                site.decline = self.optional.unwrap_or(site.decline.is_some()).then_some(penalty);
            }
            if self.decline_penalty.is_some() && !Feature::OptionalCustomers.is_in(problem) {
                let fault = Fault::new("there is a `decline_penalty`, and no customer is optional");
                return Err(fault.help("add `optional: true`, or a column `optional` to the stops").into());
            }
            Ok(())
        })
    }
}

fn resized(site: &Site, width: f64) -> Result<Window, Fault> {
    let fault =
        |what: &str| Fault::new(format!("`width` needs one window with a middle, and customer {} has {what}", site.id));
    match site.offers[..] {
        [Offer { window, .. }] if window.close.is_finite() => {
            let open = ((window.open + window.close - width) / 2.0).max(0.0);
            Ok(Window::new(open, open + width))
        }
        [_] => Err(fault("one that never closes").help("`quote` lets the carrier choose the windows")),
        _ => Err(fault("several offers").help("put this stage before `tariff` or `offers`")),
    }
}
