//! The problem, its plans, what they cost, and the audit. Nothing here reads or writes a file.

mod agenda;
mod as_read;
mod audit;
mod booking;
mod breaks;
mod calls;
mod case;
mod comparison;
mod cost;
mod declined;
mod draws;
mod estimate;
mod feature;
mod fleet;
mod history;
mod load;
mod menu;
mod metric;
mod network;
mod numbers;
mod outcome;
mod plan;
mod problem;
mod promise;
mod reach;
pub mod roads;
#[cfg(test)]
pub mod samples;
mod scenario;
mod simulation;
mod site;
mod slot_sums;
mod timing;
mod today;
mod traffic;
mod valuation;
mod value_sums;
pub mod variation;

pub use agenda::{Agenda, Enough, MOST_BREAKS, Pause, Placement, Step as AgendaStep, Timetable};
pub use as_read::{AsRead, TimeUnit};
pub use audit::{route_violations, violations};
pub use booking::{Booking, Choice, Request};
pub use breaks::{Break, BreakRule, Due, MOST_BREAK_RULES, MOST_STRETCH_RULES};
pub use calls::{Call, Purpose};
pub use case::{Case, Crosschecked, RouteSavings, Solution, StopSavings};
pub use comparison::{
    Comparison, Effect, Evidence, Friedman, Group, Limit, Mean, Noise, PublishedResult, Reference, Standing, Wilcoxon,
};
pub use cost::{Totals, plan_totals, route_totals};
pub use declined::{Cause, Declined};
pub use draws::Draws;
pub use estimate::Estimate;
pub use feature::Feature;
pub use fleet::{MOST_VEHICLE_TYPES, Rates, SomeRates, VehicleTerms, VehicleType};
pub use history::{BackTest, Fit, Held, History, HourFit, LeftOut, PastCall, PastRoute};
pub use load::{DIMENSIONS, Load};
pub use menu::{BestFees, Listing, MOST_SLOTS, Menu, MenuRow, Slotting, overlap};
pub use metric::{Metric, is_tie};
pub use network::{Geometry, Matrix, NO_ROAD, Network, Rounding};
pub use numbers::{EPSILON, LARGEST, MINUTES_PER_DAY, TOLERANCE, clock, larger, median, short, smaller};
pub use outcome::{
    DERIVED_LABELS, Labels, Outcome, Step, caption, is_named, is_named_as_a_day, is_seed, label, setting_of, shown,
};
pub use plan::{Plan, Route, Stop, Tour, Visit, count_legs, tours_of};
pub use problem::{Delay, Disruptions, MOST_CUSTOMERS, Problem};
pub use promise::{Promise, PromiseChances, Promising};
pub use reach::unservable;
pub use scenario::{Assignment, Bound, FreshDays, MOST_SCENARIOS, Scenario};
pub use simulation::{DelayModel, Punctuality, Simulation, Spread};
pub use site::{Allowance, Flex, Offer, OwnTerms, Site, Window};
pub use slot_sums::{SlotSum, SlotSums};
pub use timing::{driven_as_planned, plain_plan, plain_route};
pub use today::{Change, FreshCosts, StandingRoutes, Today, is_same_window};
pub use traffic::{
    ArrivalFunction, Care, FASTEST_FACTOR, Journey, Leg as TrafficLeg, MOST_SPEED_CHANGES, MOST_TRAFFIC_CLASSES,
    Profile, SLOWEST_FACTOR, Step as JourneyStep, TimeTerms, Times, Traffic,
};
pub use valuation::{CustomerValue, Uncertainty, Valuation, Widening};
pub use value_sums::{Grouping, Sum, ValuedDay, ValuedDays, however_typed, window_name};
pub use variation::Variation;
