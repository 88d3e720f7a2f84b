//! What kind of road it is, and how fast a van goes on it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The share of a speed limit that traffic averages.
const SHARE_OF_LIMIT: f64 = 0.8;

/// From the largest to the smallest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum RoadClass {
    Motorway,
    Trunk,
    /// A slip road of a motorway or a trunk road.
    Link,
    Primary,
    Secondary,
    Tertiary,
    Unclassified,
    Residential,
    LivingStreet,
    Service,
}

impl RoadClass {
    /// In km/h, where no limit is known.
    fn usual_speed(self) -> f64 {
        match self {
            Self::Motorway => 90.0,
            Self::Trunk => 75.0,
            Self::Primary => 60.0,
            Self::Secondary => 50.0,
            Self::Link => 45.0,
            Self::Tertiary => 40.0,
            Self::Unclassified => 30.0,
            Self::Residential => 25.0,
            Self::Service => 15.0,
            Self::LivingStreet => 10.0,
        }
    }

    /// In km/h, whatever the limit. A lane may have the national limit and allow half of it.
    fn top_speed(self) -> f64 {
        match self {
            Self::Motorway | Self::Trunk | Self::Primary | Self::Secondary => f64::INFINITY,
            Self::Link | Self::Tertiary => 60.0,
            Self::Unclassified => 50.0,
            Self::Residential => 40.0,
            Self::Service => 20.0,
            Self::LivingStreet => 10.0,
        }
    }
}

/// Each pair is for the road's own direction, and then against it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RoadKind {
    pub class: RoadClass,
    pub is_open: [bool; 2],
    /// In km/h, and at least 1.
    pub limits: [Option<f32>; 2],
    /// Whether it is only for those who have business on it.
    pub is_local: bool,
    /// False on motorways and in tunnels.
    pub allows_stopping: bool,
}

/// Speeds in km/h that replace those of some classes.
#[derive(Default)]
pub struct Speeds(pub BTreeMap<RoadClass, f64>);

impl Speeds {
    /// In km/h.
    pub(super) fn on(&self, kind: &RoadKind, direction: usize) -> f64 {
        let limit = kind.limits[direction].map(f64::from);
        match (self.0.get(&kind.class), limit) {
            (Some(&given), _) => given.min(limit.unwrap_or(f64::INFINITY)),
            (None, Some(limit)) => kind.class.top_speed().min(SHARE_OF_LIMIT * limit),
            (None, None) => kind.class.usual_speed(),
        }
    }
}
