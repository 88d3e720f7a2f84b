//! Plain times: what a route gets when nothing has scheduled it.

use super::{Agenda, EPSILON, Journey, Plan, Problem, Purpose, Route, Stop, Timetable, Tour, Window};

/// A start this little after the end of its window is rounding, and is moved back so that it pays no penalty.
const ROUNDING: f64 = EPSILON / 100.0;

/// Gives each tour that has stops its plain times.
pub fn plain_plan(problem: &Problem, tours: &[Tour]) -> Plan {
    Plan { routes: tours.iter().filter(|tour| !tour.stops.is_empty()).map(|tour| plain_route(problem, tour)).collect() }
}

/// Leaves as late as is possible without returning later, then starts each service as early as possible, inside its
/// window where that can be done. A tour that can keep its limits gets times that do. Under traffic, it takes the
/// cheapest departure.
pub fn plain_route(problem: &Problem, tour: &Tour) -> Route {
    if tour.stops.is_empty() {
        return Route::new(tour, problem.fleet[tour.vehicle].shift.open, []);
    }
    if problem.network.traffic.is_some() {
        let journey = Journey::as_offered(problem, tour);
        return journey.route(tour, journey.plain());
    }
    let permitted = Agenda::of(problem, tour, |stop| problem.permitted(stop.site, stop.offer));
    let own_window = |stop: Stop| problem.sites[stop.site].offers[stop.offer].window;
    let has_allowance = tour.sites().any(|site| problem.sites[site].flex.is_some());
    let within_own_windows = has_allowance.then(|| Agenda::of(problem, tour, own_window));
    let preferred = within_own_windows.as_ref().unwrap_or(&permitted);
    let mut starts = timed(&permitted, preferred);
    if starts[starts.len() - 1] - starts[0] > permitted.max_duration + EPSILON {
        // Waiting for a window that need not be kept can be what breaks the limit on duration.
        starts = timed(&permitted, &permitted);
    }
    let without_breaks = Route::new(tour, starts[0], starts[1..].iter().copied());
    if permitted.rules.is_empty() {
        return without_breaks;
    }
    let on_time = within_own_windows.iter().chain([&permitted]).find_map(|agenda| with_breaks(agenda, tour));
    on_time.or_else(|| with_breaks(&however_late(permitted, starts[0]), tour)).unwrap_or(without_breaks)
}

/// `route` in the traffic of `problem`, which it was not planned for. It leaves as planned and starts nothing earlier.
pub fn driven_as_planned(problem: &Problem, route: &Route) -> Route {
    let tour = route.tour();
    let mut journey = Journey::as_offered(problem, &tour);
    let calls = route.calls(problem).filter(|call| call.purpose != Purpose::Return);
    for (step, call) in journey.steps[1..].iter_mut().zip(calls) {
        step.window.open = step.window.open.max(call.start);
    }
    journey.route(&tour, journey.leaving_at(route.depart.max(journey.steps[0].window.open)))
}

/// The shortest way to take the breaks, with every start as early as that allows.
fn with_breaks(agenda: &Agenda, tour: &Tour) -> Option<Route> {
    let placement = agenda.shortest_placement()?;
    let last = agenda.steps.len() - 1;
    let starts = Timetable::new(agenda, &placement).earliest(last, placement.duration);
    let route = Route::new(tour, starts[0], starts[1..].iter().copied());
    Some(route.with_breaks(&placement.pauses, starts[last + 1..].iter().copied()))
}

/// For a tour that cannot keep both its breaks and its deadlines. The driver rests, and the audit names who waits for it.
fn however_late(mut agenda: Agenda, depart: f64) -> Agenda {
    for step in &mut agenda.steps {
        step.window.close = f64::INFINITY;
    }
    agenda.steps[0].window = Window::new(depart, depart);
    Agenda { max_duration: f64::INFINITY, ..agenda }
}

/// The start of each step, breaks aside. It must be within the window of `permitted`, and is within that of `preferred`
/// where it can.
fn timed(permitted: &Agenda, preferred: &Agenda) -> Vec<f64> {
    let last = permitted.steps.len() - 1;
    let preferred = |step: usize| preferred.steps[step].window;
    // Each service waits for its preferred window, but no longer than the later stops permit.
    let mut not_before = vec![f64::NEG_INFINITY; last + 1];
    let mut latest = permitted.steps[last].window.close;
    for step in (1..last).rev() {
        let window = permitted.steps[step].window;
        latest = window.close.min(latest - permitted.lag(step));
        not_before[step] = preferred(step).open.min(latest).max(window.open);
    }
    let start_early = |starts: &mut [f64]| {
        for step in 1..=last {
            let time = (starts[step - 1] + permitted.lag(step - 1)).max(not_before[step]);
            let close = preferred(step).close;
            starts[step] = if time > close && time < close + ROUNDING { close } else { time };
        }
    };
    let mut starts = vec![permitted.steps[0].window.open; last + 1];
    start_early(&mut starts);
    // The latest departure that does not delay the return, or add to the lateness of any service.
    let mut latest = starts[last];
    for step in (1..last).rev() {
        latest = (latest - permitted.lag(step)).min(starts[step].max(preferred(step).close));
    }
    let departure = latest - permitted.lag(0);
    if departure > starts[0] + EPSILON {
        starts[0] = departure;
        start_early(&mut starts);
    }
    starts
}

#[cfg(test)]
mod tests {
    use super::super::samples::{line, tour};
    use super::super::{Allowance, Flex};
    use super::*;

    #[test]
    fn it_leaves_as_late_as_the_first_window_allows() {
        // B opens at 60, so leaving at 40 would do; but A closes at 30 and is 10 away.
        let problem = line(100.0, &[(10.0, 0.0, 30.0), (20.0, 60.0, 70.0)]);
        assert_eq!(plain_route(&problem, &tour(&[1, 2])), Route::new(&tour(&[1, 2]), 20.0, [30.0, 60.0]));
    }

    #[test]
    fn it_starts_early_only_to_keep_a_later_limit() {
        // B must start by 50 + 5, so A, 10 before it, starts at 45: inside its allowance and no earlier than needed.
        let mut problem = line(100.0, &[(10.0, 48.0, 60.0), (20.0, 40.0, 50.0)]);
        for site in problem.customer_sites_mut() {
            site.flex = Some(Flex { allowance: Allowance::Time(5.0), early: 1.0, late: 1.0 });
        }
        assert_eq!(plain_route(&problem, &tour(&[1, 2])), Route::new(&tour(&[1, 2]), 35.0, [45.0, 55.0]));
    }
}
