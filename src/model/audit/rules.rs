//! The operating rules: trips, releases, skills and breaks.

use super::exceeds;
use crate::fault::{counted, listed};
use crate::model::{Break, BreakRule, Problem, Purpose, Route, Window, short};

/// The most skills that one message names.
const MOST_LISTED: usize = 10;

pub fn check_trips(problem: &Problem, route: &Route, found: &mut Vec<String>) {
    let vehicle = &problem.fleet[route.vehicle];
    let time = |moment: f64| problem.time(moment);
    let trips = route.reloads.len() + 1;
    if trips > vehicle.most_trips() {
        let limit = match vehicle.reload {
            Some(_) => format!("above the limit of {}", vehicle.most_trips()),
            None => "and its vehicle has no `reload`".into(),
        };
        found.push(format!("makes {}, {limit}", counted(trips, "trip")));
    }
    let mut leaves = route.depart;
    for call in route.calls(problem) {
        match call.purpose {
            Purpose::Reload => {
                if exceeds(call.ready(), call.start) {
                    found.push(format!("reloads at {}, before it is back at {}", time(call.start), time(call.ready())));
                }
                let closes = problem.latest_reload(route.vehicle);
                if exceeds(call.start, closes) {
                    found.push(format!("reloads at {}, after its depot closes at {}", time(call.start), time(closes)));
                }
                leaves = call.end();
            }
            Purpose::Visit(visit) => {
                let customer = &problem.sites[visit.site];
                if let Some(release) = customer.release.filter(|&release| exceeds(release, leaves)) {
                    let id = &customer.id;
                    found.push(format!(
                        "leaves for customer {id} at {}, before its release at {}",
                        time(leaves),
                        time(release)
                    ));
                }
            }
            Purpose::Return => {}
        }
    }
}

pub fn check_skills(problem: &Problem, route: &Route, found: &mut Vec<String>) {
    let vehicle = &problem.fleet[route.vehicle];
    for customer in route.visits.iter().map(|visit| &problem.sites[visit.site]) {
        if vehicle.lacks(customer).next().is_some() {
            let lacking = listed(vehicle.lacks(customer), MOST_LISTED);
            found.push(format!("visits customer {}, who needs {lacking}, with a vehicle that lacks it", customer.id));
        }
    }
}

pub fn check_breaks(problem: &Problem, route: &Route, found: &mut Vec<String>) {
    let rules = &problem.fleet[route.vehicle].breaks;
    if rules.is_empty() && route.breaks.is_empty() {
        return;
    }
    let time = |moment: f64| problem.time(moment);
    for call in route.calls(problem) {
        let mut free = call.departure;
        for pause in call.breaks {
            if exceeds(free, pause.start) || exceeds(pause.end, call.start) {
                found.push(format!(
                    "takes a break from {} to {}, while it is busy",
                    time(pause.start),
                    time(pause.end)
                ));
            }
            free = pause.end;
        }
    }
    let returns = route.returns(problem);
    for rule in rules {
        let Some(longest) = rule.longest_stretch() else { continue };
        let rests = || route.breaks.iter().filter(|pause| is_long_enough(pause, rule));
        let begins = [route.depart].into_iter().chain(rests().map(|pause| pause.end));
        let ends = rests().map(|pause| pause.start).chain([returns]);
        for (begin, end) in begins.zip(ends).filter(|&(begin, end)| exceeds(end, begin + longest)) {
            let [duration, longest] = [rule.duration, longest].map(short);
            found.push(format!(
                "goes from {} to {} without a break of {duration}, above the limit of {longest}",
                time(begin),
                time(end)
            ));
        }
    }
    let is_due = |span: Window| exceeds(span.open, route.depart) && exceeds(returns, span.close);
    let mut kept: Vec<&BreakRule> = Vec::new();
    for rule in rules.iter().filter(|rule| rule.span().is_some_and(is_due)) {
        kept.push(rule);
        if !has_one_for_each(&kept, &route.breaks, &mut Vec::new()) {
            kept.pop();
            found.push(format!("takes no {}", rule.described(problem)));
        }
    }
}

fn is_long_enough(pause: &Break, rule: &BreakRule) -> bool {
    !exceeds(pause.start + rule.duration, pause.end)
}

/// Whether each of `rules` has a break of its own in its span, beside those that are `taken`.
fn has_one_for_each(rules: &[&BreakRule], breaks: &[Break], taken: &mut Vec<usize>) -> bool {
    let Some((rule, others)) = rules.split_first() else { return true };
    breaks.iter().enumerate().any(|(index, pause)| {
        let holds = |span: Window| !exceeds(span.open, pause.start) && !exceeds(pause.start, span.close);
        if taken.contains(&index) || !is_long_enough(pause, rule) || !rule.span().is_some_and(holds) {
            return false;
        }
        taken.push(index);
        let suffices = has_one_for_each(others, breaks, taken);
        taken.pop();
        suffices
    })
}

#[cfg(test)]
mod tests {
    use crate::model::samples::{line, tour};
    use crate::model::{Break, BreakRule, Due, Load, Problem, Route, Window, route_violations};

    /// Two customers, 10 and 20 away, with a service of 5.
    fn two() -> Problem {
        let mut problem = line(500.0, &[(10.0, 0.0, 400.0), (20.0, 0.0, 400.0)]);
        for site in problem.customer_sites_mut() {
            site.service = 5.0;
        }
        problem
    }

    #[test]
    fn trips_are_counted_timed_and_loaded_each_by_itself() {
        let mut problem = two();
        problem.fleet[0].capacity = Load::limit(1.0);
        let mut twice = tour(&[1, 2]);
        twice.stops[1].reloads = true;
        let route = Route::new(&twice, 0.0, [10.0, 25.0, 52.0]);
        assert_eq!(route_violations(&problem, &route), ["makes 2 trips, and its vehicle has no `reload`"]);
        problem.fleet[0].reload = Some(7.0);
        assert_eq!(route_violations(&problem, &route), [""; 0]);
        assert_eq!((route.distance(&problem), route.returns(&problem)), (60.0, 77.0));
        problem.fleet[0].max_trips = Some(1);
        problem.sites[2].demand = Load::of(2.0);
        problem.sites[2].release = Some(33.0);
        assert_eq!(
            route_violations(&problem, &Route::new(&twice, 0.0, [10.0, 24.0, 52.0])),
            [
                "carries demand 2 on trip 2, above the capacity of 1",
                "makes 2 trips, above the limit of 1",
                "reloads at 24, before it is back at 25",
                "leaves for customer 2 at 31, before its release at 33",
            ]
        );
    }

    #[test]
    fn returns_skills_and_setups_are_checked_at_each_stop() {
        let mut problem = two();
        problem.fleet[0].capacity = Load::limit(3.0);
        problem.fleet[0].skills = vec!["Cold".into()];
        problem.sites[1].pickup = Load::of(3.0);
        problem.sites[1].needs = vec!["cold".into(), "lift".into()];
        problem.sites[2].setup = 4.0;
        let route = Route::new(&tour(&[1, 2]), 0.0, [10.0, 25.0]);
        let always = [
            "carries demand 4 after customer 1, above the capacity of 3",
            "visits customer 1, who needs lift, with a vehicle that lacks it",
        ];
        let setup = "starts customer 2 at 25, before it can be ready at 29";
        assert_eq!(route_violations(&problem, &route), [always[0], setup, always[1]]);
        problem.sites[2].position = problem.sites[1].position;
        assert_eq!(route_violations(&problem, &Route::new(&tour(&[1, 2]), 0.0, [10.0, 15.0])), always);
    }

    #[test]
    fn each_rule_on_breaks_is_checked_by_itself() {
        let mut problem = two();
        let lunch = BreakRule { duration: 6.0, due: Due::Between(Window::new(14.0, 20.0)) };
        let found = |problem: &Problem, start: f64, end: f64| {
            let breaks = vec![Break { leg: 1, start, end }];
            route_violations(problem, &Route { breaks, ..Route::new(&tour(&[1, 2]), 0.0, [10.0, 31.0]) })
        };
        problem.fleet[0].breaks = vec![lunch];
        assert_eq!(found(&problem, 18.0, 24.0), [""; 0]);
        assert_eq!(found(&problem, 14.0, 20.0), ["takes a break from 14 to 20, while it is busy"]);
        assert_eq!(found(&problem, 18.0, 25.0), ["starts customer 2 at 31, before it can be ready at 32"]);
        for (start, end) in [(21.0, 27.0), (18.0, 23.0)] {
            assert_eq!(found(&problem, start, end), ["takes no break of 6 between 14 and 20"]);
        }
        problem.fleet[0].breaks = vec![lunch, lunch, BreakRule { duration: 6.0, due: Due::After(30.0) }];
        assert_eq!(
            found(&problem, 18.0, 24.0),
            ["goes from 24 to 56 without a break of 6, above the limit of 30", "takes no break of 6 between 14 and 20"]
        );
    }
}
