use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::context::with_terms;
use super::values::Amount;
use super::{Context, Role, Stage, Transform};
use crate::fault::Result;
use crate::model::{Case, SomeRates};

/// Sets what running a vehicle costs. A rate left out keeps its earlier value, and a vehicle type's own rate
/// goes before the one here.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Costs {
    /// One of Dullaert's vehicle classes, in euros of 1999 for kilometres, minutes and a day of 9 hours. A rate given
    /// beside it replaces the preset's.
    preset: Option<Preset>,
    /// For each unit of distance. It starts at 1.
    per_distance: Option<Amount>,
    /// For each unit of time from departure to return. It starts at 0.
    per_time: Option<Amount>,
    /// For each route. It starts at 0.
    per_vehicle: Option<Amount>,
    /// For each unit of time after the shift. Until it is set, the shift's end is hard.
    overtime: Option<Amount>,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
pub enum Preset {
    /// A delivery van: 0.10 for a kilometre and 16.03 for an hour.
    #[serde(rename = "van-0.5t")]
    Van,
    /// 0.15 and 17.14.
    #[serde(rename = "lorry-5t")]
    SmallLorry,
    /// 0.17 and 18.06.
    #[serde(rename = "lorry-8t")]
    Lorry,
    /// 0.21 and 20.88.
    #[serde(rename = "lorry-20t")]
    LargeLorry,
    /// A truck and trailer: 0.24 and 21.75.
    #[serde(rename = "truck-28t")]
    Truck,
}

impl Preset {
    /// Dullaert's Table 2, after Blauwens et al.
    pub fn rates(self) -> SomeRates {
        let (kilometre, hour) = match self {
            Self::Van => (0.10, 16.03),
            Self::SmallLorry => (0.15, 17.14),
            Self::Lorry => (0.17, 18.06),
            Self::LargeLorry => (0.21, 20.88),
            Self::Truck => (0.24, 21.75),
        };
        SomeRates {
            per_distance: Some(kilometre),
            per_time: Some(hour / 60.0),
            per_vehicle: Some(9.0 * hour),
            overtime: None,
        }
    }
}

impl Stage for Costs {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }
}

impl Transform for Costs {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        let [per_distance, per_time, per_vehicle, overtime] =
            [self.per_distance, self.per_time, self.per_vehicle, self.overtime].map(|rate| rate.map(|rate| rate.0));
        let rates = SomeRates { per_distance, per_time, per_vehicle, overtime };
        let rates = rates.or(self.preset.map(Preset::rates).unwrap_or_default());
        let each = |rates: SomeRates| [rates.per_distance, rates.per_time, rates.per_vehicle, rates.overtime];
        for (index, name) in ["per_distance", "per_time", "per_vehicle", "overtime"].into_iter().enumerate() {
            let mut all = case.problem.fleet.iter().map(|vehicle| vehicle.rates).chain([rates]);
            if all.all(|rates| each(rates)[index].is_some()) {
                context.control.warn(format!("`{name}` has no effect, since every vehicle type has its own"));
            }
        }
        with_terms(case, |problem| {
            problem.rates = rates.over(problem.rates);
            Ok(())
        })
    }
}
