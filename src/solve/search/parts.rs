//! For a large problem: cuts the plan into groups of routes that lie near each other, anneals each group as a problem
//! of its own, and cuts again elsewhere. The groups run side by side, and each one's arcs fit in the processor's cache.

use rayon::prelude::*;

use super::anneal::{Chain, Cooling};
use super::ground::Ground;
use super::pace::{Budget, Pace};
use super::state::{Dice, Outside};
use super::{Found, Goal};
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Problem, Stop, Tour};
use crate::solve::tables::Tables;

/// Some routes, and the customers near them that are left out.
#[derive(Default)]
struct Part {
    tours: Vec<Tour>,
    customers: Vec<usize>,
    /// By vehicle type, how many it may use.
    vehicles: Vec<Option<usize>>,
    seed: u64,
}

/// What one round does to every part.
#[derive(Clone, Copy)]
struct Round {
    budget: Budget,
    cooling: Cooling,
    shrinks: bool,
    /// Whether a part gives its best plan, and not the one that it stands on.
    is_last: bool,
    legs: usize,
}

pub fn search(ground: &Ground, start: &[Tour], goal: Goal, control: &Control) -> Result<Found> {
    let (mut dice, mut pace) = (Dice::new(goal.seed), Pace::new(goal.budget, control, (0.0, 1.0)));
    let mut whole = Chain::new(ground, Outside::default(), dice.seed(), start);
    if !whole.make_room(&mut pace, 1.0)? {
        return Ok(Found {
            tours: whole.state.tours(),
            missing: whole.state.missing(),
            trace: Vec::new(),
            iterations: pace.iterations,
        });
    }
    let customers = ground.tables.problem.customers().len();
    let count = (customers.div_ceil(super::tune(19) as usize)).next_multiple_of(super::tune(21) as usize);
    let cooling = Cooling { hot: ground.tune[12], cold: ground.tune[13] };
    let (mut tours, rounds) = (whole.state.tours(), super::tune(20) as usize);
    for number in 0..rounds {
        let spent = pace.spent()?;
        let share = (1.0 - spent) / (rounds - number) as f64;
        let parts = cut(ground, tours, count, &mut dice);
        let at_once = if let Budget::Time(_) = goal.budget { goal.threads.min(parts.len()) } else { 1 };
        let round = Round {
            budget: goal.budget.times(share * at_once as f64),
            cooling: Cooling { hot: cooling.at(spent), cold: cooling.at(spent + share) },
            shrinks: (1..rounds / 4).contains(&number),
            is_last: number + 1 == rounds,
            legs: whole.state.visits + whole.state.routes,
        };
        let improved: Vec<(Vec<Tour>, u64)> = parts
            .par_iter()
            .with_max_len(1)
            .map(|part| improve(ground, part, round, control))
            .collect::<Result<_>>()?;
        pace.iterations += improved.iter().map(|(_, iterations)| iterations).sum::<u64>();
        tours = improved.into_iter().flat_map(|(tours, _)| tours).collect();
        whole.go_to(&tours, pace.iterations);
    }
    if ground.tune[15] > 0.0 {
        eprintln!("iterations {}", pace.iterations);
    }
    Ok(Found { tours: whole.best(), missing: Vec::new(), trace: whole.trace, iterations: pace.iterations })
}

/// Splits the routes into `count` parts with about as many customers each, and shares out what no route has.
fn cut(ground: &Ground, tours: Vec<Tour>, count: usize, dice: &mut Dice) -> Vec<Part> {
    let problem = ground.tables.problem;
    let mut groups = Vec::new();
    halve(ground.tables, tours, count, dice, &mut groups);
    let mut part_of = vec![None; problem.sites.len()];
    let mut parts: Vec<Part> =
        groups.into_iter().map(|tours| Part { tours, seed: dice.seed(), ..Part::default() }).collect();
    for (index, part) in parts.iter().enumerate() {
        part.tours.iter().flat_map(|tour| &tour.stops).for_each(|stop| part_of[stop.site] = Some(index));
    }
    for site in problem.customers() {
        let near = || ground.neighbours[site].iter().find_map(|&other| part_of[other as usize]);
        let index = part_of[site].or_else(near).unwrap_or_else(|| dice.below(parts.len()));
        part_of[site] = Some(index);
        parts[index].customers.push(site);
    }
    for (vehicle, kind) in problem.fleet.iter().enumerate() {
        let used: Vec<usize> =
            parts.iter().map(|part| part.tours.iter().filter(|tour| tour.vehicle == vehicle).count()).collect();
        let (spare, first, count) =
            (kind.count.map(|count| count - used.iter().sum::<usize>()), dice.below(parts.len()), parts.len());
        for (index, part) in parts.iter_mut().enumerate() {
            part.vehicles.push(spare.map(|spare| used[index] + (spare + (index + first) % count) / count));
        }
    }
    parts
}

/// Orders the routes from one drawn customer to another, which needs no coordinates, and cuts them in two.
fn halve(tables: &Tables, mut tours: Vec<Tour>, count: usize, dice: &mut Dice, groups: &mut Vec<Vec<Tour>>) {
    if count < 2 || tours.len() < 4 {
        return groups.push(tours);
    }
    let [a, b] = [(); 2].map(|()| {
        let stops = &tours[dice.below(tours.len())].stops;
        stops[dice.below(stops.len())].site
    });
    let lean = |stop: &Stop| tables.distance(a, stop.site).powi(2) - tables.distance(b, stop.site).powi(2);
    let mut leaning: Vec<(f64, Tour)> = tours
        .drain(..)
        .map(|tour| (tour.stops.iter().map(lean).sum::<f64>() / tour.stops.len() as f64, tour))
        .collect();
    leaning.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut wanted = (leaning.iter().map(|(_, tour)| tour.stops.len()).sum::<usize>() * (count / 2) / count) as isize;
    let (first, second) = leaning.into_iter().map(|(_, tour)| tour).partition::<Vec<Tour>, _>(|tour| {
        wanted -= tour.stops.len() as isize;
        2 * wanted + tour.stops.len() as isize > 0
    });
    for (half, count) in
        [(first, count / 2), (second, count - count / 2)].into_iter().filter(|(half, _)| !half.is_empty())
    {
        halve(tables, half, count, dice, groups);
    }
}

/// Anneals one part. Returns its routes and the iterations that it took.
fn improve(ground: &Ground, part: &Part, round: Round, control: &Control) -> Result<(Vec<Tour>, u64)> {
    let whole = ground.tables.problem;
    let mut pace = Pace::new(
        round.budget.times(part.customers.len() as f64 / whole.customers().len() as f64),
        control,
        (0.0, 0.0),
    );
    let sites: Vec<usize> = (0..whole.depots).chain(part.customers.iter().copied()).collect();
    let mut local = vec![u32::MAX; whole.sites.len()];
    sites.iter().enumerate().for_each(|(index, &site)| local[site] = index as u32);
    let mut problem: Problem = whole.with_only(&part.customers);
    problem.fleet.iter_mut().zip(&part.vehicles).for_each(|(kind, &count)| kind.count = count);
    let renamed = |tours: &[Tour], name: &dyn Fn(usize) -> usize| -> Vec<Tour> {
        tours
            .iter()
            .map(|tour| Tour {
                stops: tour.stops.iter().map(|stop| Stop { site: name(stop.site), offer: 0 }).collect(),
                ..*tour
            })
            .collect()
    };
    let tables = Tables::new(&problem);
    let near = |&site: &usize| {
        ground.neighbours[site].iter().map(|&other| local[other as usize]).filter(|&other| other != u32::MAX).collect()
    };
    let own = Ground::new(&tables, sites.iter().map(near).collect());
    let outside = Outside { legs: round.legs - part.tours.iter().map(|tour| tour.stops.len() + 1).sum::<usize>() };
    let mut chain = Chain::new(&own, outside, part.seed, &renamed(&part.tours, &|site| local[site] as usize));
    if chain.least.is_infinite() {
        return Ok((part.tours.clone(), 0));
    }
    if round.shrinks {
        chain.shrink_fleet(&mut pace, 0.8, 0.1)?;
    }
    chain.anneal(round.cooling, &mut pace, 1.0)?;
    Ok((renamed(&if round.is_last { chain.best() } else { chain.state.tours() }, &|site| sites[site]), pace.iterations))
}
