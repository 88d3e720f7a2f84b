//! Depots and customers, and the windows in which a customer takes a delivery.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Load, Slotting};

/// An interval of time. `close` is infinite when it has no end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub open: f64,
    pub close: f64,
}

impl Window {
    pub const ALWAYS: Self = Self { open: 0.0, close: f64::INFINITY };

    pub fn new(open: f64, close: f64) -> Self {
        Self { open, close }
    }

    pub fn width(self) -> f64 {
        self.close - self.open
    }

    pub fn widened(self, by: f64) -> Self {
        Self { open: self.open - by, close: self.close + by }
    }

    /// The narrowest window that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { open: self.open.min(other.open), close: self.close.max(other.close) }
    }
}

/// A window for the start of service, `[e, l]`, and what the customer pays for a delivery in it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Offer {
    pub window: Window,
    pub price: f64,
}

impl Offer {
    pub fn free(window: Window) -> Self {
        Self { window, price: 0.0 }
    }
}

/// How far outside its window a service may start: Arslantay's `P`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Allowance {
    Time(f64),
    /// A share of the offer's width.
    OfWindow(f64),
    /// A share of the horizon.
    OfHorizon(f64),
}

/// Leave to start outside the window, at a cost per unit of time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Flex {
    pub allowance: Allowance,
    pub early: f64,
    pub late: f64,
}

/// A customer's own values for settings of later stages, from columns of the stops table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OwnTerms {
    pub quote: Option<f64>,
    /// A percentage is kept as a share of the window until `flex` says what it is of.
    pub allowance: Option<Allowance>,
    pub early: Option<f64>,
    pub late: Option<f64>,
    pub tardiness: Option<f64>,
    /// The width of its assigned window.
    pub assign: Option<f64>,
    /// The window that it has today.
    pub current: Option<Window>,
}

/// A depot or a customer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Site {
    /// The text that the input gave.
    pub id: String,
    /// Its row in the network's matrices, which stay as they were read when sites are dropped or reordered.
    /// Sites at one address may share it.
    pub row: usize,
    /// `[x, y]`, or `[longitude, latitude]` on a [`super::Geometry::Sphere`].
    pub position: Option<[f64; 2]>,
    pub demand: Load,
    /// Its demand in each of the problem's scenarios that has been read or drawn. `None`: no visit on that day.
    pub demands: Arc<[Option<f64>]>,
    /// What it hands back, to be carried to the depot.
    pub pickup: Load,
    pub service: f64,
    /// The time before its service, unless the stop before is at the same place: see [`super::Problem::setup`].
    pub setup: f64,
    /// The earliest that the trip with its order may leave the depot.
    pub release: Option<f64>,
    /// The skills that its vehicle must have.
    pub needs: Vec<String>,
    /// Those from a column that the pipeline does not name, which may as well be notes. They become `needs` once `fleet`
    /// speaks of `skills`.
    pub noted_needs: Vec<String>,
    /// At least one. A depot has exactly one: its opening hours.
    pub offers: Vec<Offer>,
    /// Under a menu of slots.
    pub slotting: Option<Slotting>,
    pub flex: Option<Flex>,
    /// The width of the window that the carrier quotes: Jabali's `W`.
    pub quote: Option<f64>,
    /// The cost of each unit of time past the deadline, under disruptions.
    pub tardiness: f64,
    /// The penalty for leaving it out. `None`: it must be served.
    pub decline: Option<f64>,
    pub own: OwnTerms,
    /// Its text in each of the columns that [`super::AsRead::kept`] names.
    pub kept: Vec<String>,
}

impl Site {
    /// A site with no demand, no service time and no terms.
    pub fn new(id: impl Into<String>, position: Option<[f64; 2]>, window: Window) -> Self {
        Self {
            id: id.into(),
            row: 0,
            position,
            demand: Load::default(),
            demands: Arc::default(),
            pickup: Load::default(),
            service: 0.0,
            setup: 0.0,
            release: None,
            needs: Vec::new(),
            noted_needs: Vec::new(),
            offers: vec![Offer::free(window)],
            slotting: None,
            flex: None,
            quote: None,
            tardiness: 0.0,
            decline: None,
            own: OwnTerms::default(),
            kept: Vec::new(),
        }
    }

    /// The index of its narrowest offer; of the better paid one, among equals.
    pub fn narrowest(&self) -> usize {
        let order =
            |a: &Offer, b: &Offer| a.window.width().total_cmp(&b.window.width()).then(b.price.total_cmp(&a.price));
        (0..self.offers.len()).min_by(|&a, &b| order(&self.offers[a], &self.offers[b])).unwrap_or(0)
    }

    /// The index of its widest offer.
    pub fn widest(&self) -> usize {
        let width = |offer: usize| self.offers[offer].window.width();
        (0..self.offers.len()).max_by(|&a, &b| width(a).total_cmp(&width(b))).expect("a site has an offer")
    }

    /// Its mean demand over the scenarios in which it is visited.
    pub fn usual_demand(&self) -> f64 {
        let demands = self.demands.iter().flatten();
        let visits = demands.clone().count();
        demands.sum::<f64>() / visits.max(1) as f64
    }

    pub fn top_price(&self) -> f64 {
        self.offers.iter().map(|offer| offer.price).fold(f64::NEG_INFINITY, f64::max)
    }
}
