//! The setting `speeds`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::fault::Fault;
use crate::model::roads::{RoadClass, Speeds};
use crate::stages::values::Positive;

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ClassSpeeds {
    /// Motorways.
    #[serde(skip_serializing_if = "Option::is_none")]
    motorway: Option<Positive>,
    /// The most important roads that are not motorways.
    #[serde(skip_serializing_if = "Option::is_none")]
    trunk: Option<Positive>,
    /// The slip roads of those two.
    #[serde(skip_serializing_if = "Option::is_none")]
    link: Option<Positive>,
    /// Main roads between large towns.
    #[serde(skip_serializing_if = "Option::is_none")]
    primary: Option<Positive>,
    /// Roads between towns.
    #[serde(skip_serializing_if = "Option::is_none")]
    secondary: Option<Positive>,
    /// Roads between villages and districts.
    #[serde(skip_serializing_if = "Option::is_none")]
    tertiary: Option<Positive>,
    /// Minor roads and lanes.
    #[serde(skip_serializing_if = "Option::is_none")]
    unclassified: Option<Positive>,
    /// Streets of houses.
    #[serde(skip_serializing_if = "Option::is_none")]
    residential: Option<Positive>,
    /// Streets on which those on foot come first.
    #[serde(skip_serializing_if = "Option::is_none")]
    living_street: Option<Positive>,
    /// Yards, drives and car parks.
    #[serde(skip_serializing_if = "Option::is_none")]
    service: Option<Positive>,
}

impl ClassSpeeds {
    pub fn by_class(&self) -> Speeds {
        let all = [
            (RoadClass::Motorway, self.motorway),
            (RoadClass::Trunk, self.trunk),
            (RoadClass::Link, self.link),
            (RoadClass::Primary, self.primary),
            (RoadClass::Secondary, self.secondary),
            (RoadClass::Tertiary, self.tertiary),
            (RoadClass::Unclassified, self.unclassified),
            (RoadClass::Residential, self.residential),
            (RoadClass::LivingStreet, self.living_street),
            (RoadClass::Service, self.service),
        ];
        Speeds(all.into_iter().filter_map(|(class, speed)| Some((class, speed?.0))).collect())
    }

    pub fn fault(&self) -> Option<Fault> {
        let unlikely = self.by_class().0.into_values().find(|speed| !(2.0..=200.0).contains(speed))?;
        let fault = Fault::new(format!("`speeds` are km/h between 2 and 200, and one is {unlikely}"));
        Some(fault.help("`factor` scales all travel times"))
    }
}
