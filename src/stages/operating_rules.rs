//! The settings for trips and breaks, which `fleet` and each of its `types` have.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::values::Time;
use crate::fault::Fault;
use crate::formats::parse_skills;
use crate::model::{BreakRule, Due, MOST_BREAK_RULES, MOST_STRETCH_RULES, VehicleTerms, Window};

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Reload {
    Takes(Time),
    Never(NoReload),
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum NoReload {
    /// A vehicle makes one trip.
    None,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Trips {
    AtMost(#[schemars(range(min = 1))] usize),
    Any(AnyTrips),
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum AnyTrips {
    /// As many as fit in the shift.
    Unlimited,
}

/// A rest for the driver. It has either `between` or `after`.
#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Break {
    /// How long it lasts.
    duration: Time,
    /// It starts in this span, on each route that leaves before the span opens and returns after it closes.
    #[serde(skip_serializing_if = "Option::is_none")]
    between: Option<[Time; 2]>,
    /// No stretch between departure, breaks and return is longer than this.
    #[serde(skip_serializing_if = "Option::is_none")]
    after: Option<Time>,
}

/// The settings of the fleet as a whole, or of one type.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub reload: Option<Reload>,
    pub max_trips: Option<Trips>,
    pub skills: Option<&'a [String]>,
    pub breaks: Option<&'a [Break]>,
}

impl Break {
    fn rule(&self) -> Option<BreakRule> {
        let span = self.between.map(|[open, close]| Due::Between(Window::new(open.0, close.0)));
        let due = span.or(self.after.map(|longest| Due::After(longest.0)))?;
        Some(BreakRule { duration: self.duration.0, due })
    }

    /// `which` names it.
    fn fault(&self, which: &str) -> Option<Fault> {
        let fault = |flaw: &str, help: &str| Some(Fault::new(format!("{which} {flaw}")).help(help));
        match (self.between, self.after) {
            (Some(_), Some(_)) => fault("has both `between` and `after`", "for both rules, list two breaks"),
            (None, None) => {
                fault("has neither `between` nor `after`", "say when: `between: [12:00, 14:00]` or `after: 4.5h`")
            }
            _ if self.duration.0 == 0.0 => fault("has a `duration` of 0", "for no breaks, write `breaks: []`"),
            (_, Some(longest)) if longest.0 == 0.0 => {
                fault("has an `after` of 0", "it is the longest stretch without a break, such as `4.5h`")
            }
            (Some([open, close]), _) if close.0 < open.0 => fault(
                "has a `between` that ends before it starts",
                "count on past midnight: 02:00 the next day is 26:00",
            ),
            _ => None,
        }
    }
}

impl Rules<'_> {
    pub fn terms(&self) -> VehicleTerms {
        VehicleTerms {
            reload: self.reload.map(|given| if let Reload::Takes(time) = given { Some(time.0) } else { None }),
            max_trips: self.max_trips.map(|given| if let Trips::AtMost(most) = given { Some(most) } else { None }),
            skills: self.skills.map(|skills| parse_skills(skills.iter().map(String::as_str))),
            breaks: self.breaks.map(|breaks| breaks.iter().filter_map(Break::rule).collect()),
            ..VehicleTerms::default()
        }
    }

    /// The `between` of each break.
    pub fn spans(&self) -> Vec<[Time; 2]> {
        self.breaks.into_iter().flatten().filter_map(|pause| pause.between).collect()
    }

    /// What is wrong with the breaks, whatever the problem. `whose` is empty, or such as " of the type van".
    pub fn faults_of_breaks(&self, whose: &str) -> Vec<Fault> {
        let breaks = self.breaks.unwrap_or_default();
        let too_many = |count: usize, which: &str, limit: usize| {
            let message = format!("there are {count} `breaks`{whose}{which}, and the limit is {limit}");
            (count > limit).then(|| Fault::new(message))
        };
        let stretches = breaks.iter().filter(|pause| pause.after.is_some()).count();
        let excess = too_many(breaks.len(), "", MOST_BREAK_RULES)
            .or_else(|| too_many(stretches, " with `after`", MOST_STRETCH_RULES));
        let flawed = (1..).zip(breaks).filter_map(|(number, pause)| match breaks.len() {
            1 => pause.fault(&format!("the break{whose}")),
            _ => pause.fault(&format!("break {number}{whose}")),
        });
        excess.into_iter().chain(flawed).collect()
    }
}
