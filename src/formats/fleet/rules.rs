//! The columns of a table of vehicles that give trips, skills and a break.

use crate::fault::Result;
use crate::formats::skills::skills_in;
use crate::formats::table::{Clue, Column, Field, Holds, Literal, Reader, Row, WindowColumns};
use crate::model::{BreakRule, Due, VehicleTerms};

const BREAKS: &str = "break breaks lunch rest pause";

pub const RELOAD: Field = Field::guessed("reload", Clue::new(Holds::LengthOfTime, "reload reloading turnaround"));
pub const MAX_TRIPS: Field = Field::guessed("max_trips", Clue::new(Holds::Whole, "trips rounds runs"));
pub const SKILLS: Field =
    Field::guessed("skills", Clue::new(Holds::Name, "skills skill equipment features capabilities tags"));
pub const BREAK: Field = Field::guessed(
    "break",
    Clue {
        never: "start end from to open close after every earliest latest",
        ..Clue::new(Holds::LengthOfTime, BREAKS)
    },
);
pub const BREAK_OPEN: Field =
    Field::guessed("break_open", Clue { also: "start from earliest open", ..Clue::new(Holds::Clock, BREAKS) });
pub const BREAK_CLOSE: Field =
    Field::guessed("break_close", Clue { also: "end to until latest close", ..Clue::new(Holds::Clock, BREAKS) });
pub const BREAK_BETWEEN: Field = Field::guessed("break_between", Clue::new(Holds::Window, BREAKS));
pub const BREAK_AFTER: Field =
    Field::guessed("break_after", Clue { also: "after every", ..Clue::new(Holds::LengthOfTime, BREAKS) });

pub struct RuleColumns {
    reload: Column,
    max_trips: Column,
    skills: Column,
    duration: Column,
    /// The span in which the break starts.
    pub between: WindowColumns,
    after: Column,
}

impl RuleColumns {
    pub fn find(reader: &mut Reader) -> Result<Self> {
        let literal = |field, meaning| Literal { field, titles: &[], meaning };
        let holding = |holds| move |reader: &Reader, column| reader.holds(column, holds);
        let has_counts =
            |reader: &Reader, column| reader.mostly(column, |it| Holds::Whole.admits(it) || is_unlimited(it));
        let reload =
            reader.literal(&literal(RELOAD, "the time at the depot between two trips"), Reader::has_task_times);
        let max_trips = reader.literal(&literal(MAX_TRIPS, "the most trips of a vehicle"), has_counts);
        let skills = reader.literal(&literal(SKILLS, "what a vehicle offers to `needs`"), holding(Holds::Name));
        let joined =
            reader.literal(&literal(BREAK_BETWEEN, "the span in which the break starts"), holding(Holds::Window));
        let between = joined.map_or_else(
            || WindowColumns::Apart {
                open: reader.literal(&literal(BREAK_OPEN, "the earliest start of the break"), holding(Holds::Moment)),
                close: reader.literal(&literal(BREAK_CLOSE, "the latest start of the break"), holding(Holds::Moment)),
            },
            WindowColumns::Joined,
        );
        let after = literal(BREAK_AFTER, "the longest stretch without a break");
        let after = reader.literal(&after, holding(Holds::LengthOfTime));
        let says_when = !between.is_absent() || after.is_some();
        let meaning = if says_when {
            "the length of the break"
        } else {
            "the length of a break, add `break_between` or `break_after` and"
        };
        let duration = Literal { titles: &["break duration".into()], ..literal(BREAK, meaning) };
        let duration = reader.literal(&duration, |_, _| says_when);
        if says_when {
            reader.require(BREAK, duration)?;
        }
        Ok(Self { reload, max_trips, skills, duration, between, after })
    }

    pub fn terms(&self, reader: &mut Reader, row: &Row) -> VehicleTerms {
        VehicleTerms {
            reload: if reader.says_none(row, self.reload) {
                Some(None)
            } else {
                reader.duration(row, self.reload).map(Some)
            },
            max_trips: self.max_trips(reader, row),
            skills: skills_in(reader, row, self.skills),
            breaks: self.breaks(reader, row),
            ..VehicleTerms::default()
        }
    }

    fn max_trips(&self, reader: &mut Reader, row: &Row) -> Option<Option<usize>> {
        if reader.text(row, self.max_trips).is_some_and(is_unlimited) {
            return Some(None);
        }
        let most = reader.whole(row, self.max_trips)?;
        if most == 0 {
            reader.fault_in(
                row,
                self.max_trips,
                format!("`{}` is 0, and must be at least 1", reader.title(self.max_trips)),
            );
        }
        Some(Some(most))
    }

    /// A length of 0 or `none` says that the type has no breaks.
    fn breaks(&self, reader: &mut Reader, row: &Row) -> Option<Vec<BreakRule>> {
        let duration =
            if reader.says_none(row, self.duration) { Some(0.0) } else { reader.duration(row, self.duration) };
        if duration == Some(0.0) {
            return Some(Vec::new());
        }
        let ends = self.between.all().into_iter().flatten();
        let filled = ends.filter(|&column| reader.has_value(row, Some(column))).count();
        let needed = if matches!(self.between, WindowColumns::Joined(_)) { 1 } else { 2 };
        let has_after = reader.has_value(row, self.after);
        let spans = reader.windows(row, self.between);
        let after = reader.duration(row, self.after);
        let flaw = match (reader.has_value(row, self.duration), filled > 0, has_after) {
            (false, false, false) => return None,
            (false, ..) => "has no length",
            (true, true, true) => "has both a span and a `break_after`",
            (true, false, false) => "has neither a span nor a `break_after`",
            (true, false, true) if after == Some(0.0) => "has a `break_after` of 0",
            (true, false, true) => return Some(vec![BreakRule { duration: duration?, due: Due::After(after?) }]),
            (true, true, false) => match spans[..] {
                [span] if filled == needed && span.close.is_finite() => {
                    return Some(vec![BreakRule { duration: duration?, due: Due::Between(span) }]);
                }
                _ => "needs one span with both its ends",
            },
        };
        reader.fault(row, format!("the break {flaw}"));
        None
    }
}

pub fn is_unlimited(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("unlimited")
}
