//! The rules that say when a driver rests, and the breaks that a route takes.

use serde::{Deserialize, Serialize};

use super::{Problem, Window, short};

/// The most rules that a vehicle type has, and the most of them that limit a stretch of work.
pub const MOST_BREAK_RULES: usize = 8;
pub const MOST_STRETCH_RULES: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Due {
    /// A break of its own starts in this span, on each route that leaves before it opens and returns after it closes.
    Between(Window),
    /// No stretch between the departure, the breaks that are long enough, and the return is longer than this.
    After(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct BreakRule {
    /// It is above 0.
    pub duration: f64,
    pub due: Due,
}

impl BreakRule {
    pub fn span(&self) -> Option<Window> {
        if let Due::Between(span) = self.due { Some(span) } else { None }
    }

    pub fn longest_stretch(&self) -> Option<f64> {
        if let Due::After(longest) = self.due { Some(longest) } else { None }
    }

    /// As in "the break of 30 between 12:00 and 14:00".
    pub fn described(&self, problem: &Problem) -> String {
        let duration = short(self.duration);
        match self.due {
            Due::Between(Window { open, close }) => {
                format!("break of {duration} between {} and {}", problem.time(open), problem.time(close))
            }
            Due::After(longest) => format!("break of {duration} after at most {}", short(longest)),
        }
    }
}

/// A break on a route. It may interrupt a drive, and overlaps no service and no reload.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Break {
    /// The index of the [`super::Call`] that it comes before.
    pub leg: usize,
    pub start: f64,
    pub end: f64,
}
