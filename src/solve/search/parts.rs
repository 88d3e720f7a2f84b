//! For a large problem: cuts the plan into groups of routes that lie near each other, anneals each group as a problem
//! of its own, and cuts again elsewhere. The groups run side by side, and each one's arcs fit in the processor's cache.

use rayon::prelude::*;

use super::anneal::{Chain, Cooling};
use super::excerpt::{Excerpt, Spell};
use super::ground::{Ground, PLAIN};
use super::pace::{Budget, Pace};
use super::state::Outside;
use super::{Found, Goal};
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Stop, Tour, count_legs, tours_of};
use crate::solve::dice::Dice;
use crate::solve::tables::Tables;

/// The most customers in a part.
const PART_SIZE: usize = 500;
/// The iterations for each customer between two cuts. Routes in different parts can trade only at a cut.
const ROUND_EFFORT: f64 = 6.0;

/// Some routes, and the customers near them that are left out.
#[derive(Default)]
struct Part {
    tours: Vec<Tour>,
    customers: Vec<usize>,
    /// By vehicle type, how many it may use.
    vehicles: Vec<Option<usize>>,
    seed: u64,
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
    // An even number of parts keeps two cores equally busy.
    let count = customers.div_ceil(PART_SIZE).next_multiple_of(2);
    let threads = if let Budget::Time(_) = goal.budget { goal.threads.min(count) } else { 1 };
    let effort = goal.budget.likely_iterations(ground) * threads as f64 / customers as f64;
    let cooling = Cooling { hot: if ground.level == PLAIN { 1.2 } else { 3.0 }, cold: 0.03 }.for_effort(effort);
    let (mut tours, rounds) = (whole.state.tours(), (effort / ROUND_EFFORT).clamp(4.0, 1000.0) as usize);
    let mut number = 0;
    while let spent @ ..1.0 = pace.spent()? {
        let share = (1.0 - spent) / rounds.saturating_sub(number).max(1) as f64;
        // Trying for fewer vehicles takes a longer round, so only a few are like that.
        let shrinks = ground.has_vehicle_costs() && number < rounds / 4 && number % (rounds / 40).max(1) == 0;
        let share = if shrinks { share.max(0.02) } else { share };
        let (parts, legs) = (cut(ground, tours, count, &mut dice), whole.state.visits + whole.state.routes);
        let improve = |part: &Part| {
            let mut excerpt = Excerpt::new(ground.tables.problem, &part.customers);
            excerpt.problem.fleet.iter_mut().zip(&part.vehicles).for_each(|(kind, &count)| kind.count = count);
            let spell = Spell {
                budget: goal.budget.times(share * threads as f64 * part.customers.len() as f64 / customers as f64),
                cooling: Cooling { hot: cooling.at(spent), cold: cooling.at(spent + share) },
                seed: part.seed,
                shrinks,
                keeps_best: number + 1 >= rounds,
                other_legs: legs.saturating_sub(count_legs(&part.tours)),
            };
            let (tours, iterations) = excerpt.anneal(&ground.neighbours, &part.tours, spell, control)?;
            Ok((tours.unwrap_or_else(|| part.tours.clone()), iterations))
        };
        let improved: Vec<(Vec<Tour>, u64)> = parts.par_iter().with_max_len(1).map(improve).collect::<Result<_>>()?;
        pace.iterations += improved.iter().map(|(_, iterations)| iterations).sum::<u64>();
        tours = improved.into_iter().flat_map(|(tours, _)| tours).collect();
        whole.go_to(&tours, pace.iterations);
        number += 1;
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
        part.tours.iter().flat_map(Tour::sites).for_each(|site| part_of[site] = Some(index));
    }
    for site in problem.customers() {
        let near = || ground.neighbours[site].iter().find_map(|&other| part_of[other as usize]);
        let index = part_of[site].or_else(near).unwrap_or_else(|| dice.below(parts.len()));
        part_of[site] = Some(index);
        parts[index].customers.push(site);
    }
    for (vehicle, kind) in problem.fleet.iter().enumerate() {
        let used: Vec<usize> = parts.iter().map(|part| tours_of(&part.tours, vehicle)).collect();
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
