//! A table `from,<class>,...`: from each moment on, the factor on the speed of each class.

use crate::control::Control;
use crate::fault::Result;
use crate::formats::dates::iso;
use crate::formats::table::{Clue, Column, Field, Holds, Reader, Row, Shape, Table, WindowColumns};
use crate::formats::text::Input;
use crate::formats::units::words;
use crate::model::{
    FASTEST_FACTOR, MINUTES_PER_DAY, MOST_SPEED_CHANGES, MOST_TRAFFIC_CLASSES, Problem, Profile, SLOWEST_FACTOR,
    Traffic, short,
};

const FROM: Field = Field::titled(&["from", "time", "start", "moment", "hour"])
    .or(Clue::new(Holds::Moment, "from time start starts begin hour"));

pub const FIELDS: &[Field] = &[FROM];

/// Words of a title that tell of a figure which rises as the speed falls.
const NOT_SPEEDS: [&str; 8] = ["time", "duration", "delay", "congestion", "index", "extra", "slowdown", "tti"];

/// Titles of a column that ends a period or a trip.
const ENDS: [&str; 5] = ["to", "until", "till", "end", "destination"];

/// One row: a factor for each class.
struct Change<'t> {
    moment: f64,
    factors: Vec<f64>,
    row: &'t Row,
}

/// Traffic that has no classes of arcs yet. Every column but that of the moments is a class.
pub fn read_speeds(input: Input, problem: &mut Problem, control: &Control) -> Result<Traffic> {
    let table = Table::read(input, &Shape::new("speeds", FIELDS))?;
    let mut reader = Reader::for_problem(&table, problem)?;
    let [from] = reader.columns([FROM]);
    reader.require(FROM, from)?;
    let classes = reader.unused();
    refuse_ends(&reader, &classes)?;
    check_size(&table, &reader, &classes, input)?;
    for &(column, title) in &classes {
        reader.claim(column);
        if words(title).iter().any(|word| NOT_SPEEDS.contains(&word.as_str())) {
            reader.warn(format!(
                "`{title}` is read as a factor on the speed, so that 0.5 takes twice as long; \
                 if it is a delay or a factor on the time, convert it: 25% longer is 0.8"
            ));
        }
    }
    reader.survey_times(&[WindowColumns::Apart { open: from, close: None }], Some(problem));
    let mut changes = Vec::new();
    for row in &table.rows {
        table.proceed()?;
        let from = reader.filled(row, from);
        let moment = reader.moment_in(row, from);
        let factors: Vec<_> = classes.iter().map(|&(column, _)| factor(&mut reader, row, Some(column))).collect();
        if let Some((moment, factors)) = moment.zip(factors.into_iter().collect()) {
            changes.push(Change { moment, factors, row });
        }
    }
    for pair in changes.windows(2).filter(|pair| pair[1].moment <= pair[0].moment) {
        reader.fault_in(pair[1].row, from, "this moment is no later than that of the row above");
        reader.help("give each moment once and in order, and count on past midnight: 02:00 the next day is 26:00");
    }
    warn_of_a_day_without_speeds(&mut reader, &changes, problem);
    let names = classes.iter().map(|&(_, title)| title.to_owned()).collect();
    reader.finish_for(problem, control)?;
    let profile = |class: usize| Profile::new(changes.iter().map(|change| (change.moment, change.factors[class])));
    Ok(Traffic { profiles: (0..classes.len()).map(profile).collect(), names, classes: None })
}

/// A table `from,to,factor` has periods or trips, and its second column is no class.
fn refuse_ends(reader: &Reader, classes: &[(usize, &str)]) -> Result<()> {
    for &(column, title) in classes {
        let is_end = ENDS.contains(&title.to_lowercase().as_str());
        if !is_end && !reader.holds(column, Holds::Clock) {
            continue;
        }
        let help = if reader.holds(column, Holds::Moment) {
            "a factor holds until the moment of the next row: remove this column, and where a period ends before the \
             next begins, add a row for that moment with the factor 1"
        } else {
            "`speeds` has a row for each moment, as in `from,town,country`; give the trips to `classes`, as \
             `from,to,class`"
        };
        let fault = reader.header_fault(format!("the speeds take moments and factors, and `{title}` is neither"));
        return Err(fault.help(help).into());
    }
    Ok(())
}

/// Moments with dates count from the midnight of the stops' own day, so those of other days lie outside it.
fn warn_of_a_day_without_speeds(reader: &mut Reader, changes: &[Change], problem: &Problem) {
    let Some(day) = problem.first_day else { return };
    let has_earlier = changes.iter().any(|change| change.moment < 0.0);
    let has_own = changes.iter().any(|change| (0.0..MINUTES_PER_DAY).contains(&change.moment));
    if has_earlier && !has_own {
        reader.warn(format!(
            "the speeds have no moment on {}, so the last factor of an earlier day holds all that day; \
             write the moments without dates to use them on every day",
            iso(day)
        ));
    }
}

fn check_size(table: &Table, reader: &Reader, classes: &[(usize, &str)], input: Input) -> Result<()> {
    if table.rows.is_empty() {
        return Err(input.fault("there are no speeds under the header").into());
    }
    if classes.is_empty() {
        return Err(reader.header_fault("there is no column of factors beside that of the moments").into());
    }
    for (count, what, limit) in
        [(table.rows.len(), "moments", MOST_SPEED_CHANGES), (classes.len(), "classes", MOST_TRAFFIC_CLASSES)]
    {
        if count > limit {
            return Err(input.fault(format!("there are {count} {what}, and the limit is {limit}")).into());
        }
    }
    for (index, (_, title)) in classes.iter().enumerate() {
        if classes[..index].iter().any(|(_, other)| other.to_lowercase() == title.to_lowercase()) {
            return Err(reader.header_fault(format!("two columns are for the class `{title}`")).into());
        }
    }
    Ok(())
}

/// A number, or a percentage.
fn factor(reader: &mut Reader, row: &Row, column: Column) -> Option<f64> {
    let column = reader.filled(row, column);
    if reader.text(row, column).is_some_and(|text| text.starts_with('+')) {
        reader.fault_in(row, column, format!("`{}` has a rise, and takes a factor on the speed", reader.title(column)));
        reader.help("a drive that takes 25% longer has the factor 0.8");
        return None;
    }
    let factor = reader.share(row, column).or_else(|| reader.number(row, column))?;
    if (SLOWEST_FACTOR..=FASTEST_FACTOR).contains(&factor) {
        return Some(factor);
    }
    let title = reader.title(column);
    let cause = format!("`{title}` is {}, and must be from {SLOWEST_FACTOR} to {FASTEST_FACTOR}", short(factor));
    reader.fault_in(row, column, cause);
    reader.help("it is a factor on the usual speed: 0.5 or 50% takes twice as long");
    None
}
