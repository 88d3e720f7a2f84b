//! Chooses among equally cheap schedules: the shortest, then the most even buffers, then the earliest departure.
//!
//! By complementary slackness, a schedule is cheapest exactly if it leaves each hinge on the side of its offset that one
//! optimal dual says. So the cheapest schedules are the solutions of a system of difference constraints.

use super::minimax::{Constraint, Gap, System};
use super::timing_problem::{DEPART, Optimum, TIGHT, TimingProblem, ZERO};
use crate::control::Control;
use crate::fault::Result;
use crate::model::EPSILON;

pub fn break_ties(problem: &TimingProblem, optimum: &Optimum, control: &Control) -> Result<Vec<f64>> {
    let (mut cheapest, mut left_out) = cheapest_schedules(problem, optimum, control)?;
    let duration = Gap { over: problem.last(), under: DEPART };
    let buffers: Vec<Gap> = (DEPART..problem.last()).map(|under| Gap { over: under + 1, under }).collect();
    let departure = Gap { over: DEPART, under: ZERO };
    // Row generation: few of the constraints ever bind.
    loop {
        let mut system = cheapest.clone();
        system.minimax(&[duration], control)?;
        system.minimax(&buffers, control)?;
        system.minimax(&[departure], control)?;
        // A break that is as early as it can be is taken at a stop, where that is possible, and not on the road.
        for over in problem.breaks() {
            system.minimax(&[Gap { over, under: ZERO }], control)?;
        }
        let x: Vec<f64> = system.x.iter().map(|value| value - system.x[ZERO]).collect();
        let known = cheapest.constraints.len();
        cheapest.constraints.extend(left_out.extract_if(.., |constraint| constraint.slack(&x) < -EPSILON / 100.0));
        if cheapest.constraints.len() == known {
            return Ok(x);
        }
    }
}

/// The system with the route's limits and the constraints that bind at `optimum`, and its other constraints.
fn cheapest_schedules(
    problem: &TimingProblem,
    optimum: &Optimum,
    control: &Control,
) -> Result<(System, Vec<Constraint>)> {
    let mut system = System::new(optimum.x.clone());
    let mut left_out = Vec::new();
    for (hinge, &dual) in problem.hinges.iter().zip(&optimum.duals) {
        control.proceed()?;
        let gap = Gap { over: hinge.over as usize, under: hinge.under as usize };
        let may_be_short = dual <= optimum.noise;
        let may_be_past = dual >= hinge.weight - optimum.noise;
        let (gap, most) = match (may_be_short, may_be_past) {
            (true, true) => continue,
            (true, false) => (gap, hinge.offset),
            (false, true) => (Gap { over: gap.under, under: gap.over }, -hinge.offset),
            (false, false) => {
                system.fix(gap);
                continue;
            }
        };
        // The optimum at hand keeps it, whatever rounding did.
        let constraint = Constraint { gap, most: most.max(gap.size(&optimum.x)) };
        if hinge.is_soft() && constraint.slack(&optimum.x) > TIGHT {
            left_out.push(constraint);
        } else {
            system.constraints.push(constraint);
        }
    }
    Ok((system, left_out))
}
