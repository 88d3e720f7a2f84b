//! Solomon's time-oriented nearest neighbour (section 3.2.2), with Arslantay's fourth weight for the penalty.

use super::builder::Builder;
use super::insertion::Insertion;
use super::route::PartialRoute;
use crate::fault::Result;
use crate::model::{EPSILON, Stop};
use crate::solve::summary::Summary;

pub fn build(builder: &mut Builder) -> Result<()> {
    let Some(empty) = PartialRoute::new(builder.tables, Vec::new()) else { return Ok(()) };
    while let Some(first) = nearest(builder, &empty.summary) {
        builder.control.proceed()?;
        let Some(direct_trip) = PartialRoute::new(builder.tables, vec![first.stop]) else { break };
        let route = builder.open(direct_trip);
        while let Some(next) = nearest(builder, &builder.routes[route].summary) {
            builder.control.proceed()?;
            if !builder.insert(route, &next) {
                break;
            }
        }
    }
    Ok(())
}

/// The closest customer that can be added to the end of the route, and its offer.
fn nearest(builder: &Builder, route: &Summary) -> Option<Insertion> {
    let tables = builder.tables;
    let criteria = &builder.criteria;
    let [distance_weight, time_weight, urgency_weight, penalty_weight] = criteria.recipe.alpha;
    let after = route.len();
    let here = route.site(after);
    let departure = route.prefix[after].time.finish();
    let mut best: Option<Insertion> = None;
    for &site in builder.unrouted.iter().filter(|&&site| builder.has_room(route, site)) {
        for offer in 0..tables.offer_count(site) {
            let stop = Stop::new(site, offer);
            let Some(effect) = builder.effect(route, after, stop) else { continue };
            let cost = distance_weight * tables.distance(here, site)
                + time_weight * (effect.start - departure)
                + urgency_weight * effect.urgency(departure + tables.travel(here, site))
                + criteria.money_weight * (effect.discount + penalty_weight * effect.penalty);
            let is_nearer = best.is_none_or(|best| cost < best.cost - EPSILON);
            // A route's first customer is on a direct trip already, so no other route would spare its penalty.
            if is_nearer && (after == 0 || builder.accepts_penalty(site, effect.penalty)) {
                best = Some(Insertion { stop, after, effect, cost });
            }
        }
    }
    best
}
