use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::context::with_terms;
use super::values::{Amount, Positive, Time};
use super::{Context, Role, Stage, Transform};
use crate::fault::Result;
use crate::model::{Case, Offer, Window};

/// Changes the customers or the network.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Adjust {
    /// Keeps only this many customers, from the top of the file.
    #[schemars(range(min = 1))]
    first: Option<usize>,
    /// One service time for all customers.
    service: Option<Time>,
    /// A factor on all distances and travel times.
    scale: Option<Positive>,
    /// One price for every offer of every customer.
    price: Option<Amount>,
    /// What becomes of the customers' windows.
    windows: Option<Windows>,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Windows {
    /// Each customer takes a delivery at any time, at the price of its first offer.
    None,
}

impl Stage for Adjust {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }
}

impl Transform for Adjust {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        with_terms(case, |problem| {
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
                if let Some(Amount(price)) = self.price {
                    site.offers.iter_mut().for_each(|offer| offer.price = price);
                }
            }
            Ok(())
        })
    }
}
