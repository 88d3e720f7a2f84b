//! The things that a vehicle does along a route, in one table.
//!
//! Only [`ActivityData::new`] asks what kind an activity is. The evaluator reads the data alone, so a new kind is
//! timed, priced and inserted like any other.

use std::ops::{Index, Range};

use super::rules::Rules;
use super::time::DurationSegment;
use super::vehicle::Vehicle;
use crate::model::{Load, Problem, Stop, Window};

#[derive(Clone, Copy)]
enum Activity<'a> {
    Start(&'a Vehicle),
    Visit(Stop),
    /// A visit in the hull of the customer's offers, at the best of their prices. No choice of offer does better.
    VisitAnyOffer(usize),
    End(&'a Vehicle),
    Reload(&'a Vehicle),
}

/// An index into [`Activities`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ActivityId(u32);

#[derive(Clone, Copy, Debug)]
pub struct ActivityData {
    pub site: usize,
    /// When it may start.
    pub window: Window,
    /// When it may start without a penalty: the window without its allowance.
    pub soft_window: Window,
    /// The least that a unit of time outside the soft window costs.
    pub deviation_rate: f64,
    pub service: f64,
    pub load: Load,
    /// What it counts towards `max_stops`.
    pub stops: usize,
    /// The customer's best price less that of this offer.
    pub discount: f64,
}

impl ActivityData {
    /// `dawn` is when the first shift starts.
    fn new(problem: &Problem, activity: Activity, dawn: f64) -> Self {
        match activity {
            Activity::Start(vehicle) => Self::call_at(vehicle.start, Window::new(vehicle.hours.open, f64::INFINITY)),
            Activity::End(vehicle) => Self::call_at(vehicle.end, vehicle.hours),
            Activity::Reload(vehicle) => {
                let hours = Window::new(vehicle.hours.open, vehicle.latest_reload);
                Self { service: vehicle.reload, ..Self::call_at(vehicle.start, hours) }
            }
            Activity::Visit(Stop { site, offer, .. }) => {
                let customer = &problem.sites[site];
                let permitted = problem.permitted(site, offer);
                // An allowance can open a window without limit, and sums need a finite start.
                let open = permitted.open.max(dawn.min(permitted.close));
                Self {
                    site,
                    window: Window::new(open, permitted.close),
                    soft_window: customer.offers[offer].window,
                    deviation_rate: customer.flex.map_or(0.0, |flex| flex.early.min(flex.late)),
                    service: customer.service,
                    load: customer.demand,
                    stops: 1,
                    discount: customer.top_price() - customer.offers[offer].price,
                }
            }
            Activity::VisitAnyOffer(site) => {
                let visit = |offer: usize| Self::new(problem, Activity::Visit(Stop::new(site, offer)), dawn);
                let mut hull = Self { discount: 0.0, ..visit(0) };
                for other in (1..problem.sites[site].offers.len()).map(visit) {
                    hull.window = hull.window.hull(other.window);
                    hull.soft_window = hull.soft_window.hull(other.soft_window);
                }
                hull
            }
        }
    }

    /// Being at a site at some moment of a window, and no more.
    pub(super) fn call_at(site: usize, window: Window) -> Self {
        Self {
            site,
            window,
            soft_window: window,
            deviation_rate: 0.0,
            service: 0.0,
            load: Load::default(),
            stops: 0,
            discount: 0.0,
        }
    }

    #[inline]
    pub fn duration_segment(&self) -> DurationSegment {
        DurationSegment::new(self.window, self.service)
    }
}

/// Every activity of a problem: each site under any offer, then each vehicle type's start and end, then each one's
/// reload, then the offers of the customers that have several.
#[derive(Clone)]
pub struct Activities {
    data: Vec<ActivityData>,
    /// By site. The only offer of a customer is the same activity as "any offer".
    offers: Vec<Range<u32>>,
    /// Whether any customer has more than one offer.
    pub has_choices: bool,
    pub has_soft_windows: bool,
    reloads: Range<u32>,
    pub rules: Option<Rules>,
}

impl Activities {
    pub fn new(problem: &Problem, vehicles: &[Vehicle]) -> Self {
        let mut all: Vec<Activity> = (0..problem.sites.len()).map(Activity::VisitAnyOffer).collect();
        all.extend(vehicles.iter().flat_map(|vehicle| [Activity::Start(vehicle), Activity::End(vehicle)]));
        let reloads = all.len() as u32..(all.len() + vehicles.len()) as u32;
        all.extend(vehicles.iter().map(Activity::Reload));
        let mut offers = Vec::with_capacity(problem.sites.len());
        for (site, customer) in problem.sites.iter().enumerate() {
            let count = customer.offers.len();
            let mut first = site;
            if count > 1 {
                first = all.len();
                all.extend((0..count).map(|offer| Activity::Visit(Stop::new(site, offer))));
            }
            offers.push(first as u32..(first + count) as u32);
        }
        let dawn = problem.horizon().open;
        let data: Vec<ActivityData> = all.iter().map(|&activity| ActivityData::new(problem, activity, dawn)).collect();
        Self {
            has_choices: offers.iter().any(|offers| offers.len() > 1),
            has_soft_windows: data.iter().any(|activity| activity.deviation_rate > 0.0),
            data,
            offers,
            reloads,
            rules: Rules::of(problem),
        }
    }

    /// A visit in the hull of the customer's offers, at the best of their prices.
    #[inline]
    pub fn any_offer(&self, site: usize) -> ActivityId {
        debug_assert!(site < self.offers.len());
        ActivityId(site as u32)
    }

    /// A visit under each of the customer's offers, in their order.
    #[inline]
    pub fn offers(&self, site: usize) -> impl ExactSizeIterator<Item = ActivityId> + Clone + use<> {
        self.offers[site].clone().map(ActivityId)
    }

    #[inline]
    pub fn visit(&self, stop: Stop) -> ActivityId {
        debug_assert!(stop.offer < self.offers[stop.site].len());
        ActivityId(self.offers[stop.site].start + stop.offer as u32)
    }

    pub fn start(&self, vehicle: usize) -> ActivityId {
        ActivityId((self.offers.len() + 2 * vehicle) as u32)
    }

    pub fn end(&self, vehicle: usize) -> ActivityId {
        ActivityId(self.start(vehicle).0 + 1)
    }

    #[inline]
    pub fn reload(&self, vehicle: usize) -> ActivityId {
        ActivityId(self.reloads.start + vehicle as u32)
    }

    #[inline]
    pub fn is_reload(&self, id: ActivityId) -> bool {
        self.reloads.contains(&id.0)
    }

    #[inline]
    pub fn has_reloads(&self) -> bool {
        self.rules.as_ref().is_some_and(|rules| rules.has_reloads)
    }

    /// The reloads and the visits of a tour's stops. `visit` gives the activity of each.
    #[inline]
    pub fn along<'a>(
        &self,
        vehicle: usize,
        stops: &'a [Stop],
        visit: impl Fn(Stop) -> ActivityId + Clone + 'a,
    ) -> impl Iterator<Item = ActivityId> + Clone + 'a {
        let reload = self.reload(vehicle);
        let mut left = stops;
        let mut has_reloaded = false;
        std::iter::from_fn(move || {
            let (&stop, rest) = left.split_first()?;
            has_reloaded = stop.reloads && !has_reloaded;
            if has_reloaded {
                return Some(reload);
            }
            left = rest;
            Some(visit(stop))
        })
    }

    /// The visit of a customer with one offer, to be changed. Each route that has it must be refreshed afterwards.
    #[inline]
    pub fn only_visit_mut(&mut self, site: usize) -> &mut ActivityData {
        debug_assert_eq!(self.offers[site].len(), 1);
        &mut self.data[site]
    }

    #[cfg(test)]
    pub(super) fn push(&mut self, activity: ActivityData) -> ActivityId {
        self.data.push(activity);
        ActivityId(self.data.len() as u32 - 1)
    }
}

impl Index<ActivityId> for Activities {
    type Output = ActivityData;

    #[inline]
    fn index(&self, id: ActivityId) -> &ActivityData {
        &self.data[id.0 as usize]
    }
}
