//! Distances and travel times. They are separate, may be asymmetric, and need not keep the triangle inequality.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::roads::SharedAtlas;
use super::{EPSILON, FASTEST_FACTOR, Site, Traffic};

/// The mean radius of the Earth, in kilometres.
const EARTH_RADIUS: f64 = 6371.0088;

/// What a matrix has where there is no road. It is finite so that sums of it can be taken apart again.
pub const NO_ROAD: f64 = 1e9;

/// How a distance between coordinates is rounded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Rounding {
    /// Not at all.
    #[default]
    Exact,
    /// To the nearest whole number, as in most VRPLIB results.
    Nearest,
    /// Down to one decimal, as in most results for Solomon's instances.
    Truncate1,
}

impl Rounding {
    /// Rounds a distance. Casts stand in for `floor`, which is a library call on plain x86-64.
    #[inline]
    pub fn apply(self, distance: f64) -> f64 {
        match self {
            Self::Exact => distance,
            Self::Nearest => (distance + 0.5) as i64 as f64,
            Self::Truncate1 => (distance * 10.0 + EPSILON) as i64 as f64 / 10.0,
        }
    }
}

/// What the positions of sites mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Geometry {
    #[default]
    Plane,
    /// Longitude and latitude. Distances are great circles in kilometres, and times are minutes.
    Sphere,
}

impl Geometry {
    #[inline]
    pub fn between(self, [ax, ay]: [f64; 2], [bx, by]: [f64; 2]) -> f64 {
        match self {
            Self::Plane => ((ax - bx) * (ax - bx) + (ay - by) * (ay - by)).sqrt(),
            // libm gives the same bits on every machine, which the system's library does not.
            Self::Sphere => {
                let haversine = |degrees: f64| libm::sin(degrees.to_radians() / 2.0).powi(2);
                let h =
                    haversine(by - ay) + libm::cos(ay.to_radians()) * libm::cos(by.to_radians()) * haversine(bx - ax);
                2.0 * EARTH_RADIUS * libm::asin(h.sqrt().min(1.0))
            }
        }
    }

    /// Points of a plane that are no further apart than the positions are. For the sphere it is the orthographic
    /// projection from above their middle, which within a country is close to the truth.
    pub fn flattened(self, positions: &[[f64; 2]]) -> Vec<[f64; 2]> {
        if self == Self::Plane {
            return positions.to_vec();
        }
        let sin = |degrees: f64| libm::sin(degrees.to_radians());
        let cos = |degrees: f64| libm::cos(degrees.to_radians());
        let circular_mean = |axis: usize| {
            let sines = positions.iter().map(|position| sin(position[axis])).sum();
            let cosines = positions.iter().map(|position| cos(position[axis])).sum();
            libm::atan2(sines, cosines).to_degrees()
        };
        let middle_lon = circular_mean(0);
        let middle_lat = circular_mean(1);
        let project = |&[lon, lat]: &[f64; 2]| {
            let east = cos(lat) * sin(lon - middle_lon);
            let north = cos(middle_lat) * sin(lat) - sin(middle_lat) * cos(lat) * cos(lon - middle_lon);
            [EARTH_RADIUS * east, EARTH_RADIUS * north]
        };
        positions.iter().map(project).collect()
    }
}

/// A square table by [`Site::row`]. Only its digest is serialized: the cache keeps the values once, apart.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Matrix {
    size: usize,
    digest: [u8; 32],
    lacks_roads: bool,
    #[serde(skip)]
    values: Arc<Vec<f64>>,
}

impl Matrix {
    /// `values` holds `size` rows of `size` numbers.
    pub fn new(size: usize, values: Vec<f64>) -> Self {
        let mut hasher = blake3::Hasher::new();
        for row in values.chunks(size.max(1)) {
            let bytes: Vec<u8> = row.iter().flat_map(|value| value.to_le_bytes()).collect();
            hasher.update(&bytes);
        }
        Self {
            size,
            digest: hasher.finalize().into(),
            lacks_roads: values.contains(&NO_ROAD),
            values: Arc::new(values),
        }
    }

    /// The hash of its values, in little-endian order.
    pub fn digest(&self) -> [u8; 32] {
        self.digest
    }

    /// How many rows it has, and as many columns.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn values(&self) -> &Arc<Vec<f64>> {
        &self.values
    }

    /// Gives a deserialized matrix its values back.
    pub fn restore(&mut self, values: Arc<Vec<f64>>) {
        self.values = values;
    }

    #[inline]
    pub(super) fn get(&self, from: &Site, to: &Site) -> f64 {
        self.values[from.row * self.size + to.row]
    }
}

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Network {
    pub geometry: Geometry,
    pub rounding: Rounding,
    /// Replaces the distances between positions.
    pub distances: Option<Matrix>,
    /// Replaces distance times `pace`.
    pub durations: Option<Matrix>,
    /// The roads that the matrices were measured on, for maps.
    pub atlas: Option<SharedAtlas>,
    /// Units of time for one unit of distance.
    pub pace: f64,
    /// A factor on every distance and travel time, applied after rounding.
    pub scale: f64,
    /// With it, a travel time is that at the factor 1.
    pub traffic: Option<Traffic>,
}

impl Default for Network {
    fn default() -> Self {
        Self {
            geometry: Geometry::default(),
            rounding: Rounding::default(),
            distances: None,
            durations: None,
            atlas: None,
            pace: 1.0,
            scale: 1.0,
            traffic: None,
        }
    }
}

impl Network {
    #[inline]
    pub fn distance(&self, from: &Site, to: &Site) -> f64 {
        let unscaled = match (&self.distances, from.position, to.position) {
            (Some(matrix), ..) => matrix.get(from, to),
            (None, Some(a), Some(b)) => self.rounding.apply(self.geometry.between(a, b)),
            _ => 0.0,
        };
        self.scale * unscaled
    }

    #[inline]
    pub fn travel(&self, from: &Site, to: &Site) -> f64 {
        match &self.durations {
            Some(matrix) => self.scale * matrix.get(from, to),
            None => self.pace * self.distance(from, to),
        }
    }

    pub fn has_road(&self, from: &Site, to: &Site) -> bool {
        self.matrices().all(|matrix| matrix.get(from, to) != NO_ROAD)
    }

    /// A distance and a duration that only a route with a leg on no road exceeds. As limits, they keep solvers off those.
    pub fn road_limits(&self) -> [f64; 2] {
        let limit = |matrix: &Option<Matrix>| match matrix {
            Some(matrix) if matrix.lacks_roads => self.scale * NO_ROAD / 2.0,
            _ => f64::INFINITY,
        };
        let top_speed = if self.traffic.is_some() { FASTEST_FACTOR } else { 1.0 };
        [limit(&self.distances), limit(&self.durations) / top_speed]
    }

    pub fn matrices(&self) -> impl Iterator<Item = &Matrix> {
        let classes = self.traffic.iter().flat_map(|traffic| &traffic.classes);
        self.distances.iter().chain(&self.durations).chain(classes)
    }

    pub fn matrices_mut(&mut self) -> impl Iterator<Item = &mut Matrix> {
        let classes = self.traffic.iter_mut().flat_map(|traffic| &mut traffic.classes);
        self.distances.iter_mut().chain(&mut self.durations).chain(classes)
    }

    /// Whether a detour is never quicker or shorter than the direct arc. Rounding is enough to break that.
    pub fn is_metric(&self) -> bool {
        self.rounding == Rounding::Exact && self.matrices().next().is_none()
    }
}
