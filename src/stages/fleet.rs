use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::break_fit::ensure_breaks_fit;
use super::context::with_terms;
use super::moments::check_beside_clock;
use super::operating_rules::{Break, Reload, Rules, Trips};
use super::table_settings::{TABLE_SETTINGS, TableSettings, fields};
use super::values::{FilePath, Positive, Time};
use super::vehicle_type::{Capacity, Type, limits};
use super::{Check, Context, Role, Stage, Transform};
use crate::fault::{Fault, Result};
use crate::formats::{fleet, read_fleet};
use crate::model::{Case, EPSILON, Load, MOST_VEHICLE_TYPES, Problem, VehicleTerms, VehicleType, Window};

fields!(TypeFields, fleet::FIELDS);

/// Sets the vehicles. A setting left out keeps its earlier value, and a table of stops starts with no limits. Each
/// setting holds for every type that has no value of its own here.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Fleet {
    /// How many vehicles there are, of each type.
    vehicles: Option<Vehicles>,
    /// What one vehicle carries: a number, or one for each of the `dimensions` of `load`, as `{weight: 1200, pallets: 8}`.
    capacity: Option<Capacity>,
    /// The earliest departure and the latest return, as `[open, close]`.
    shift: Option<[Time; 2]>,
    /// The longest time from departure to return.
    max_duration: Option<Time>,
    /// The longest distance of a route.
    max_distance: Option<Positive>,
    /// The most customers on a route.
    #[schemars(range(min = 1))]
    max_stops: Option<usize>,
    /// The time at the depot between two trips. With it a vehicle may load again, and with `none` it makes one trip.
    reload: Option<Reload>,
    /// The most trips of a vehicle that has a `reload`.
    max_trips: Option<Trips>,
    /// What a vehicle offers, as a list of words. It serves only customers whose `needs` are all among them.
    skills: Option<Vec<String>>,
    /// The driver's breaks, as `[{duration: 30, between: [12:00, 14:00]}, {duration: 45, after: 4.5h}]`. `[]` is none.
    breaks: Option<Vec<Break>>,
    /// The vehicle types, in place of the earlier ones: a list, or a table with a row for each.
    types: Option<Types>,
    /// In a workbook, the sheet. Otherwise the one named `fleet`, or the first that has its header.
    sheet: Option<String>,
    #[serde(flatten)]
    layout: TableSettings<TypeFields>,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Vehicles {
    Count(#[schemars(range(min = 1))] usize),
    Rule(VehicleRule),
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum VehicleRule {
    /// The total demand, or the total pickup if that is more, divided by what a vehicle carries in its `max_trips`, rounded up.
    Minimum,
    /// As many as the plan needs.
    Unlimited,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Types {
    Table(FilePath),
    List(#[schemars(length(min = 1))] Vec<Type>),
}

impl Stage for Fleet {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        let backwards = |whose: String| {
            Fault::new(format!("the `shift`{whose} ends before it starts"))
                .help("count on past midnight: 02:00 the next day is 26:00")
        };
        let is_backwards = |shift: Option<[Time; 2]>| shift.is_some_and(|[open, close]| close.0 < open.0);
        if is_backwards(self.shift) {
            check.fault("shift", backwards(String::new()));
        }
        for fault in self.rules().faults_of_breaks("") {
            check.fault("breaks", fault);
        }
        let types = self.listed();
        if types.len() > MOST_VEHICLE_TYPES {
            return check.fault("types", Fault::new(format!("there are more than {MOST_VEHICLE_TYPES} `types`")));
        }
        for (index, kind) in types.iter().enumerate() {
            if is_backwards(kind.shift) {
                check.fault("types", backwards(format!(" of the type {}", kind.name)));
            }
            for fault in kind.rules().faults_of_breaks(&format!(" of the type {}", kind.name)) {
                check.fault("types", fault);
            }
            if types[..index].iter().any(|other| other.name == kind.name) {
                check.fault("types", Fault::new(format!("two types have the name {}", kind.name)));
            }
        }
        let all_have = |has: fn(&Type) -> bool| !types.is_empty() && types.iter().all(has);
        let overruled = [
            ("vehicles", all_have(|kind| kind.count.is_some())),
            ("capacity", all_have(|kind| matches!(kind.capacity, Some(Capacity::Single(_))))),
            ("shift", all_have(|kind| kind.shift.is_some())),
            ("max_duration", all_have(|kind| kind.max_duration.is_some())),
            ("max_distance", all_have(|kind| kind.max_distance.is_some())),
            ("max_stops", all_have(|kind| kind.max_stops.is_some())),
            ("reload", all_have(|kind| kind.reload.is_some())),
            ("max_trips", all_have(|kind| kind.max_trips.is_some())),
            ("skills", all_have(|kind| kind.skills.is_some())),
            ("breaks", all_have(|kind| kind.breaks.is_some())),
        ];
        for (setting, _) in overruled.into_iter().filter(|(_, is_overruled)| *is_overruled) {
            check.unused(&[setting], "every type has its own");
        }
        if !matches!(self.types, Some(Types::Table(_))) {
            let never_reloads = |own: Option<Reload>| matches!(own.or(self.reload), Some(Reload::Never(_)));
            if never_reloads(None) && types.iter().all(|kind| never_reloads(kind.reload)) {
                check.unused(&["max_trips"], "`reload` is `none`");
            }
            check.unused(&TABLE_SETTINGS, "`types` names no file");
        }
    }
}

impl Transform for Fleet {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        with_terms(case, context, |problem| {
            let shifts = self.listed().iter().map(|kind| kind.shift).chain([self.shift]);
            problem.clock |= shifts.flatten().flatten().any(Time::is_clock);
            let rules = self.listed().iter().map(Type::rules).chain([self.rules()]);
            let spans: Vec<[Time; 2]> = rules.flat_map(|rules| rules.spans()).collect();
            problem.clock |= spans.iter().flatten().any(|end| end.is_clock());
            let shared = self.shared(problem)?;
            let types = match &self.types {
                Some(Types::Table(path)) => self.read(path, problem, context)?,
                _ => self.listed().iter().map(|kind| kind.named_terms(problem)).collect::<Result<_>>()?,
            };
            for shift in self.listed().iter().map(|kind| kind.shift).chain([self.shift]).flatten() {
                check_beside_clock("the `shift`", shift.map(Some), problem, context.control)?;
            }
            for span in spans {
                check_beside_clock("the `between` of a break", span.map(Some), problem, context.control)?;
            }
            if let Some(Types::Table(_)) = self.types {
                for setting in overruled_by(&types, &shared) {
                    context
                        .control
                        .warn(format!("`{setting}` has no effect, since every type in the table has its own"));
                }
            }
            let has_own_count = matches!(&types[..], [(_, only)] if only.count.is_some());
            let new =
                |(name, terms): &(String, VehicleTerms)| terms.over(shared.over(problem.new_type(name.clone(), terms)));
            problem.fleet = match self.types {
                Some(_) => types.iter().map(new).collect(),
                None => problem.fleet.iter().map(|vehicle| shared.over(vehicle.clone())).collect(),
            };
            if shared.skills.is_some() || types.iter().any(|(_, own)| own.skills.is_some()) {
                for site in problem.customer_sites_mut() {
                    site.needs.append(&mut site.noted_needs);
                }
            }
            for (index, vehicle) in problem.fleet.iter().enumerate() {
                check_trips(problem, vehicle, types.get(index).map_or(&shared, |(_, own)| own), &shared)?;
            }
            if matches!(self.vehicles, Some(Vehicles::Rule(VehicleRule::Minimum))) && !has_own_count {
                problem.fleet[0].count = Some(fewest_vehicles(problem)?);
            }
            let types = problem.fleet.len();
            if let Some(Vehicles::Count(count)) = self.vehicles
                && self.types.is_none()
                && types > 1
            {
                context.control.warn(format!("`vehicles` gives {count} to each of the {types} types or depots"));
            }
            for vehicle in &problem.fleet {
                check_shift(problem, vehicle)?;
            }
            ensure_breaks_fit(problem)
        })
    }
}

impl Fleet {
    fn listed(&self) -> &[Type] {
        if let Some(Types::List(types)) = &self.types { types } else { &[] }
    }

    fn rules(&self) -> Rules<'_> {
        Rules {
            reload: self.reload,
            max_trips: self.max_trips,
            skills: self.skills.as_deref(),
            breaks: self.breaks.as_deref(),
        }
    }

    fn read(&self, path: &FilePath, problem: &mut Problem, context: &Context) -> Result<Vec<(String, VehicleTerms)>> {
        let table = context.read_table(path, &self.layout.layout(self.sheet.as_ref()), |input| {
            read_fleet(input, problem, context.control)
        })?;
        if table.looks_like_vehicles && self.vehicles.is_none() {
            context.control.warn(
                "the fleet's table has no `count`, so each row is a type with any number of vehicles; \
                 if each row is one vehicle, set `vehicles: 1` in `fleet`",
            );
        }
        Ok(table.types)
    }

    fn shared(&self, problem: &Problem) -> Result<VehicleTerms> {
        Ok(VehicleTerms {
            count: self.vehicles.map(|given| if let Vehicles::Count(count) = given { Some(count) } else { None }),
            capacity: limits(self.capacity.as_ref(), problem)?,
            open: self.shift.map(|[open, _]| open.0),
            close: self.shift.map(|[_, close]| close.0),
            max_duration: self.max_duration.map(|most| most.0),
            max_distance: self.max_distance.map(|most| most.0),
            max_stops: self.max_stops,
            ..self.rules().terms()
        })
    }
}

/// The settings in `shared` that reach none of `types`. For a list, `check` knows that before the run.
fn overruled_by(types: &[(String, VehicleTerms)], shared: &VehicleTerms) -> Vec<&'static str> {
    let given = |terms: &VehicleTerms| {
        let mut limits = shared.capacity.iter().zip(terms.capacity).filter(|(shared, _)| shared.is_some()).peekable();
        [
            ("vehicles", terms.count.is_some()),
            ("capacity", limits.peek().is_some() && limits.all(|(_, own)| own.is_some())),
            ("shift", terms.open.is_some() && terms.close.is_some()),
            ("max_duration", terms.max_duration.is_some()),
            ("max_distance", terms.max_distance.is_some()),
            ("max_stops", terms.max_stops.is_some()),
            ("reload", terms.reload.is_some()),
            ("max_trips", terms.max_trips.is_some()),
            ("skills", terms.skills.is_some()),
            ("breaks", terms.breaks.is_some()),
        ]
    };
    let all_have = |setting: &'static str| types.iter().all(|(_, terms)| given(terms).contains(&(setting, true)));
    given(shared)
        .into_iter()
        .filter(|&(setting, is_given)| is_given && all_have(setting))
        .map(|(setting, _)| setting)
        .collect()
}

/// A shift can be put together from several places, so each of them may be in order while the whole is not.
fn check_shift(problem: &Problem, vehicle: &VehicleType) -> Result<()> {
    let Window { open, close } = vehicle.shift;
    if close < open {
        let name = &vehicle.name;
        let open = problem.time(open);
        let close = problem.time(close);
        return Err(
            Fault::new(format!("the shift of the type {name} ends at {close}, before it starts at {open}")).into()
        );
    }
    Ok(())
}

/// Refuses several trips for a type that has no time for a reload. `reload: none` says that it is meant.
fn check_trips(problem: &Problem, vehicle: &VehicleType, own: &VehicleTerms, shared: &VehicleTerms) -> Result<()> {
    let Some(most) = own.max_trips.or(shared.max_trips) else { return Ok(()) };
    if most == Some(1) || vehicle.reload.is_some() || own.reload.or(shared.reload).is_some() {
        return Ok(());
    }
    let most = most.map_or("unlimited".into(), |most| most.to_string());
    let who = if problem.fleet.len() > 1 { format!("the type {} has", vehicle.name) } else { "there is".into() };
    let fault = Fault::new(format!("`max_trips` is {most}, and {who} no `reload`"));
    Err(fault.help("give the time at the depot between two trips, such as `reload: 20`, or `reload: none`").into())
}

fn fewest_vehicles(problem: &Problem) -> Result<usize> {
    let pickup: Load = problem.customer_sites().iter().map(|site| site.pickup).sum();
    let demand = problem.total_demand().max(pickup);
    let trips = problem.fleet[0].most_trips();
    let capacity = problem.fleet[0].capacity;
    if problem.fleet.len() > 1 {
        let fault = Fault::new("`vehicles: minimum` needs one vehicle type at one depot");
        return Err(fault.help("give the types a `per_vehicle` cost, and `optimize` finds the cheapest fleet").into());
    }
    if capacity == Load::UNLIMITED {
        return Err(Fault::new("`vehicles: minimum` needs a capacity, and there is none")
            .help("add `capacity`")
            .into());
    }
    if trips == usize::MAX {
        let fault =
            Fault::new("`vehicles: minimum` goes by the load, and with `reload` one vehicle can carry any load");
        return Err(fault
            .help("add `max_trips`; or give a `per_vehicle` cost, and `optimize` finds the cheapest fleet")
            .into());
    }
    // The tolerance keeps a rounding error in the sum from asking for one more vehicle.
    let needed = |(demand, limit): (&f64, f64)| (demand / limit - EPSILON).ceil() as usize;
    Ok(demand.0.iter().zip(capacity.0).map(needed).fold(1, usize::max).div_ceil(trips))
}
