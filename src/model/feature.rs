//! The parts of the model that some methods cannot honour, each with the name by which they refuse it.

use super::{Load, Problem};

/// Declares the enum and the list of its variants together, so that none can be missing from the list.
macro_rules! features {
    ($($feature:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Feature {
            $($feature,)*
        }

        impl Feature {
            pub const ALL: &[Self] = &[$(Self::$feature,)*];
        }
    };
}

features! {
    Offers,
    Flex,
    Quotes,
    Disruptions,
    TimeCost,
    Overtime,
    RouteLimits,
    Dimensions,
    VehicleTypes,
    Depots,
    OpenRoutes,
    OptionalCustomers,
    Reloads,
    Releases,
    Pickups,
    Skills,
    Breaks,
    Setups,
    Traffic,
    Variation,
    ServiceLevel,
}

impl Feature {
    pub fn name(self) -> &'static str {
        match self {
            Self::Offers => "several offers for one customer (`tariff`, `offers`)",
            Self::Flex => "flexible windows (`flex`)",
            Self::Quotes => "quoted windows (`quote`)",
            Self::Disruptions => "`disruptions`",
            Self::TimeCost => "a cost of time (`per_time`)",
            Self::Overtime => "`overtime`",
            Self::RouteLimits => "limits on a route (`max_duration`, `max_distance`, `max_stops`)",
            Self::VehicleTypes => "several vehicle types",
            Self::Depots => "several depots",
            Self::OpenRoutes => "open routes (`end: none`)",
            Self::Dimensions => "capacity in several dimensions",
            Self::OptionalCustomers => "optional customers",
            Self::Reloads => "several trips (`reload`)",
            Self::Releases => "release times (the column `release`)",
            Self::Pickups => "returns (the column `pickup`)",
            Self::Skills => "skills (the column `needs`)",
            Self::Breaks => "`breaks`",
            Self::Setups => "setup times (the column `setup`)",
            Self::Traffic => "`traffic`",
            Self::Variation => "`uncertainty`",
            Self::ServiceLevel => "the `on_time` of `optimize`",
        }
    }

    pub fn is_in(self, problem: &Problem) -> bool {
        let mut sites = problem.customer_sites().iter();
        let mut fleet = problem.fleet.iter();
        let mut rates = (0..problem.fleet.len()).map(|vehicle| problem.rates_of(vehicle));
        match self {
            Self::Offers => sites.any(|site| site.offers.len() > 1),
            Self::Flex => sites.any(|site| site.flex.is_some()),
            Self::Quotes => sites.any(|site| site.quote.is_some()),
            Self::Disruptions => problem.disruptions.is_some(),
            Self::TimeCost => rates.any(|rates| rates.per_time > 0.0),
            Self::Overtime => rates.any(|rates| rates.overtime.is_some()),
            Self::RouteLimits => fleet.any(|vehicle| {
                vehicle.max_duration.min(vehicle.max_distance) < f64::INFINITY || vehicle.max_stops.is_some()
            }),
            Self::VehicleTypes => problem.fleet.len() > problem.depots,
            Self::Depots => problem.depots > 1,
            Self::OpenRoutes => fleet.any(|vehicle| vehicle.end.is_none()),
            Self::Dimensions => fleet.any(|vehicle| vehicle.capacity.0[1..].iter().any(|&limit| limit < f64::INFINITY)),
            Self::OptionalCustomers => sites.any(|site| site.decline.is_some()),
            Self::Reloads => fleet.any(|vehicle| vehicle.most_trips() > 1),
            Self::Releases => sites.any(|site| site.release.is_some()),
            Self::Pickups => sites.any(|site| site.pickup != Load::default()),
            Self::Skills => sites.any(|site| !site.needs.is_empty()),
            Self::Breaks => fleet.any(|vehicle| !vehicle.breaks.is_empty()),
            Self::Setups => sites.any(|site| site.setup > 0.0),
            Self::Traffic => problem.network.traffic.is_some(),
            Self::Variation => problem.variation.is_some(),
            Self::ServiceLevel => problem.on_time().is_some(),
        }
    }
}
