//! The bias and the spread of driving, of service and of whole days, by weighted least squares.
//!
//! A leg takes `service_bias × service + travel_bias × drive × D` on average, where `D` is its day's factor. Its variance
//! is a sum of the squares of both parts, each by a coefficient. Legs differ in how much of each they have, which is what
//! tells the two apart. The weights come from the variances, so the fit goes round a few times.

use std::collections::BTreeMap;

use super::legs::Leg;

const ROUNDS: usize = 4;
/// With fewer legs than this, driving and service are not told apart.
const FEWEST_TO_SPLIT: usize = 100;
/// Nor are they if one bias comes out at more than this many times the other.
const LARGEST_RATIO: f64 = 3.0;
/// The variance that rounding four times to whole minutes gives a leg.
const ROUNDING: f64 = 4.0 / 12.0;
/// The spread that the first weights assume.
const FIRST_SPREAD: f64 = 0.25;

pub struct Moments {
    pub travel_bias: f64,
    pub service_bias: f64,
    /// The variances of the three factors, each over the square of its mean.
    pub travel_variance: f64,
    pub service_variance: f64,
    pub day_variance: f64,
    /// That of a factor on all the services of a route.
    pub crew_variance: f64,
    /// By day, its factor as its own legs tell it.
    pub day_factors: BTreeMap<usize, f64>,
    pub splits_service: bool,
    pub routes_differ: bool,
}

/// The sums for a least-squares fit of `y` to `a` and `b`, with no constant.
#[derive(Default)]
struct Regression {
    aa: f64,
    ab: f64,
    bb: f64,
    ay: f64,
    by: f64,
}

impl Regression {
    fn add(&mut self, [a, b]: [f64; 2], y: f64, weight: f64) {
        self.aa += weight * a * a;
        self.ab += weight * a * b;
        self.bb += weight * b * b;
        self.ay += weight * a * y;
        self.by += weight * b * y;
    }

    fn add_each(&mut self, other: &Self, term: impl Fn(f64) -> f64) {
        self.aa += term(other.aa);
        self.ab += term(other.ab);
        self.bb += term(other.bb);
        self.ay += term(other.ay);
        self.by += term(other.by);
    }

    /// One coefficient for both.
    fn common(&self) -> f64 {
        (self.ay + self.by) / (self.aa + 2.0 * self.ab + self.bb)
    }

    /// Two, neither below 0. `None` if `a` and `b` are too alike to be told apart.
    fn apart(&self) -> Option<[f64; 2]> {
        let determinant = self.aa * self.bb - self.ab * self.ab;
        if determinant <= 0.02 * self.aa * self.bb {
            return None;
        }
        let of_a = (self.ay * self.bb - self.by * self.ab) / determinant;
        let of_b = (self.by * self.aa - self.ay * self.ab) / determinant;
        Some(match (of_a < 0.0, of_b < 0.0) {
            (true, _) => [0.0, (self.by / self.bb).max(0.0)],
            (_, true) => [(self.ay / self.aa).max(0.0), 0.0],
            _ => [of_a, of_b],
        })
    }
}

/// What the legs of one day or one route say of the factor that they share.
#[derive(Clone, Copy, Default)]
struct Shared {
    /// Its excess over 1 is `pull / precision`, with the variance `1 / precision`.
    pull: f64,
    precision: f64,
}

/// The variance of a shared factor beyond what the luck of single legs explains, and its standard error.
fn variance_between(groups: &BTreeMap<usize, Shared>) -> (f64, f64) {
    let sum = |of: &dyn Fn(&Shared) -> f64| groups.values().map(of).sum::<f64>();
    let weight = sum(&|group| group.precision * group.precision);
    let count = groups.len() as f64;
    if count < 2.0 || weight == 0.0 {
        return (0.0, f64::INFINITY);
    }
    // The bias was fitted to the same groups, which takes up one of them.
    let squares = sum(&|group| group.pull * group.pull) * count / (count - 1.0);
    let variance = ((squares - sum(&|group| group.precision)) / weight).max(0.0);
    let noise = sum(&|group| (group.precision * (1.0 + variance * group.precision)).powi(2));
    (variance, (2.0 * noise).sqrt() / weight)
}

impl Moments {
    /// There is a leg at least. Without the planned services in the table, they are only assumed, and get no fit of their own.
    pub fn of(legs: &[Leg], has_services: bool) -> Self {
        let mut moments = Self {
            travel_bias: 1.0,
            service_bias: 1.0,
            travel_variance: FIRST_SPREAD * FIRST_SPREAD,
            service_variance: FIRST_SPREAD * FIRST_SPREAD,
            day_variance: 0.0,
            crew_variance: 0.0,
            day_factors: BTreeMap::new(),
            splits_service: has_services && legs.len() >= FEWEST_TO_SPLIT,
            routes_differ: false,
        };
        for _ in 0..ROUNDS {
            moments.fit_biases(legs);
            moments.fit_days(legs);
            moments.fit_variances(legs);
        }
        moments.fit_routes(legs);
        // A leg's variance was fitted to its mean over all days, and its own day's factor stretches it too.
        moments.travel_variance /= 1.0 + moments.day_variance;
        // Tomorrow differs from the fitted mean by that mean's own error as well.
        moments.day_variance *= 1.0 + 1.0 / moments.day_factors.len() as f64;
        moments
    }

    /// The mean times of its drive and of its service.
    fn parts(&self, leg: &Leg) -> [f64; 2] {
        [self.travel_bias * leg.drive, self.service_bias * leg.service]
    }

    /// The variances of both, on a given day.
    pub fn variances(&self, leg: &Leg) -> [f64; 2] {
        let [drive, service] = self.parts(leg);
        [self.travel_variance * drive * drive, self.service_variance * service * service]
    }

    pub fn variance(&self, leg: &Leg) -> f64 {
        self.variances(leg).iter().sum::<f64>() + ROUNDING
    }

    /// How much longer it took than is usual on its day.
    pub fn residual(&self, leg: &Leg) -> f64 {
        let [drive, service] = self.parts(leg);
        leg.taken - service - drive * self.day_factors.get(&leg.day).unwrap_or(&1.0)
    }

    fn fit_biases(&mut self, legs: &[Leg]) {
        let mut regression = Regression::default();
        for leg in legs {
            regression.add([leg.drive, leg.service], leg.taken, 1.0 / self.variance(leg));
        }
        let is_plausible = |&[a, b]: &[f64; 2]| a.max(b) < LARGEST_RATIO * a.min(b);
        let apart = regression.apart().filter(is_plausible);
        self.splits_service &= apart.is_some();
        let common = [regression.common().max(0.0); 2];
        [self.travel_bias, self.service_bias] = if self.splits_service { apart.unwrap_or(common) } else { common };
    }

    fn shared(&self, legs: &[Leg], group: impl Fn(&Leg) -> usize) -> BTreeMap<usize, Shared> {
        let mut groups: BTreeMap<usize, Shared> = BTreeMap::new();
        for leg in legs {
            let [drive, service] = self.parts(leg);
            let shared = groups.entry(group(leg)).or_default();
            shared.pull += drive * (leg.taken - drive - service) / self.variance(leg);
            shared.precision += drive * drive / self.variance(leg);
        }
        groups
    }

    fn fit_days(&mut self, legs: &[Leg]) {
        let days = self.shared(legs, |leg| leg.day);
        self.day_variance = variance_between(&days).0;
        // A day with few legs is drawn towards the usual.
        let factor = |day: &Shared| 1.0 + self.day_variance * day.pull / (1.0 + self.day_variance * day.precision);
        self.day_factors = days.iter().map(|(&index, day)| (index, factor(day))).collect();
    }

    fn fit_variances(&mut self, legs: &[Leg]) {
        let count = legs.len() as f64;
        let freedom = (count - self.day_factors.len() as f64).max(count / 2.0);
        let mut regression = Regression::default();
        for leg in legs {
            let square = self.residual(leg).powi(2) * count / freedom - ROUNDING;
            regression.add(self.parts(leg).map(|part| part * part), square, self.variance(leg).powi(-2));
        }
        let common = [regression.common().max(0.0); 2];
        let apart = if self.splits_service { regression.apart() } else { None };
        [self.travel_variance, self.service_variance] = apart.unwrap_or(common);
    }

    /// A slow crew delays its customers as a slow day does, and may be slow at the door too. Both show in the products of
    /// the deviations of each two legs of one route. Where that is plainly more than the days explain, it counts.
    fn fit_routes(&mut self, legs: &[Leg]) {
        let mut pairs = Regression::default();
        for route in legs.chunk_by(|a, b| a.route == b.route) {
            let mut sums = Regression::default();
            for leg in route {
                let [drive, service] = self.parts(leg);
                let mut own = Regression::default();
                own.add([drive, service], leg.taken - drive - service, 1.0 / self.variance(leg));
                // All pairs are the square of the sum, less each leg with itself.
                pairs.add_each(&own, |sum| -sum * sum);
                sums.add_each(&own, |sum| sum);
            }
            pairs.add_each(&sums, |sum| sum * sum);
        }
        let [of_driving, of_service] = pairs.apart().unwrap_or([pairs.common().max(0.0); 2]);
        let determinant = (pairs.aa * pairs.bb - pairs.ab * pairs.ab).max(0.02 * pairs.aa * pairs.bb);
        let driving_error = variance_between(&self.shared(legs, |leg| leg.route)).1;
        let service_error = (2.0 * pairs.aa / determinant).sqrt();
        let crews_differ = of_service > 2.0 * service_error;
        self.routes_differ = crews_differ || of_driving > self.day_variance + 2.0 * driving_error;
        if self.routes_differ {
            self.travel_variance = (self.travel_variance - (of_driving - self.day_variance).max(0.0)).max(0.0);
            self.day_variance = of_driving;
        }
        if crews_differ {
            self.service_variance = (self.service_variance - of_service).max(0.0) / (1.0 + of_service);
            self.crew_variance = of_service;
        }
    }
}
