//! The fields of a table of stops.

use crate::formats::fields::{CLOSE, DEMAND, ID, OPEN, SECOND_CLOSE, SECOND_OPEN, SECOND_WINDOW, WINDOW};
use crate::formats::table::{Clue, Field, Holds};
use crate::model::DIMENSIONS;

/// Of an order's two places, the stop is where it goes.
const DESTINATION: Clue = Clue {
    likelier: "dst dest destination delivery drop dropoff customer to stop ship geo coord",
    less: "src source origin orig pickup pick depot from warehouse store hub start plant",
    never: "driver vehicle actual",
    ..Clue::new(Holds::Degrees, "")
};
const PLANAR: Clue = Clue { holds: Holds::Amount, ..DESTINATION };
pub const LATITUDES: &str = "lat latitude breitengrad breedtegraad latitud";
pub const LONGITUDES: &str = "lon lng long longitude längengrad lengtegraad longitud";

pub const X: Field =
    Field::titled(&["x", "x coord", "x coordinate", "coord x", "easting"]).or(Clue { words: "x easting", ..PLANAR });
pub const Y: Field =
    Field::titled(&["y", "y coord", "y coordinate", "coord y", "northing"]).or(Clue { words: "y northing", ..PLANAR });
pub const LAT: Field = Field::titled(&["lat", "latitude"]).or(Clue { words: LATITUDES, ..DESTINATION });
pub const LON: Field =
    Field::titled(&["lon", "lng", "long", "longitude"]).or(Clue { words: LONGITUDES, ..DESTINATION });
pub const POSITION: Field = Field::guessed(
    "position",
    Clue {
        holds: Holds::Position,
        words: "position coordinates coordinate coords coord location gps geo geometry geom point wkt lat latitude \
                latlng latlon latlong lonlat lnglat xy x",
        ..DESTINATION
    },
);
pub const LOCATION: Field = Field::on_request("location");

pub const SERVICE: Field = Field::titled(&[
    "service",
    "service time",
    "service duration",
    "service minutes",
    "service min",
    "stop time",
    "dwell time",
    "duration",
])
.or(Clue {
    likelier: "service time duration min mins minutes sec seconds",
    less: "pickup actual",
    fillers: "at on in per for of stop site door customer delivery drop order visit dst est estimated expected planned \
              avg average fixed total required",
    never: "day days",
    ..Clue::new(Holds::LengthOfTime, "service svc dwell unload unloading handling duration")
});

/// The price of the goods is not what the delivery earns.
pub const PRICE: Field = Field::titled(&["price", "revenue", "fee"])
    .or(Clue { also: "delivery slot shipping window freight", ..Clue::new(Holds::Amount, "price revenue fee charge") });

pub const IS_DEPOT: Field = Field::guessed(
    "is_depot",
    Clue { likelier: "is flag", never: "id no code number", ..Clue::new(Holds::Flag, "depot warehouse hub") },
);
/// A column that says in words what each row is.
pub const KIND: Field = Field::guessed("is_depot", Clue::new(Holds::Name, "type kind role category"));

/// The window that a customer has today, beside its hours.
const CURRENT: Clue = Clue {
    also: "current currently today todays existing present agreed standing contract contracted",
    likelier: "current window slot tw delivery time",
    never: "actual planned eta created updated date day shift driver vehicle break lunch depot pickup price cost 2",
    ..Clue::new(Holds::Moment, "")
};
pub const CURRENT_OPEN: Field =
    Field::guessed("current_open", Clue { words: "open opens start starts begin from earliest", ..CURRENT });
pub const CURRENT_CLOSE: Field =
    Field::guessed("current_close", Clue { words: "close closes end ends to till until latest", ..CURRENT });
pub const CURRENT_WINDOW: Field = Field::guessed(
    "current_window",
    Clue { holds: Holds::Window, words: "window slot timeslot tw time times delivery", alone: "current", ..CURRENT },
);

pub const QUOTE: Field = Field::titled(&["quote_width"]);
pub const ALLOWANCE: Field = Field::titled(&["allowance"]);
pub const EARLY: Field = Field::titled(&["early_rate"]);
pub const LATE: Field = Field::titled(&["late_rate"]);
pub const TARDINESS: Field = Field::titled(&["tardiness_rate"]);
pub const ASSIGN: Field = Field::titled(&["assign_width"]);
pub const OPTIONAL: Field = Field::titled(&["optional"]);
pub const PENALTY: Field = Field::titled(&["decline_penalty"]);

/// One for each dimension of a load. The clues of the operating rules give hints, and take no column.
pub const PICKUPS: [Field; DIMENSIONS] = [
    Field::guessed(
        "pickup",
        Clue {
            never: "time date start end from to open close window id no number code address zip postcode lat lon lng \
                    latitude longitude x y cost price fee duration service",
            ..Clue::new(Holds::Amount, "pickup pickups return returns returned backhaul collect collection empties")
        },
    ),
    Field::on_request("pickup_2"),
    Field::on_request("pickup_3"),
    Field::on_request("pickup_4"),
];
pub const RELEASE: Field =
    Field::guessed("release", Clue { never: "id no number code", ..Clue::new(Holds::Moment, "release released") });
pub const NEEDS: Field = Field::guessed(
    "needs",
    Clue::new(Holds::Name, "needs need skills skill requires requirements requirement equipment"),
);
pub const SETUP: Field =
    Field::guessed("setup", Clue { never: "cost fee price", ..Clue::new(Holds::LengthOfTime, "setup parking") });

/// Every column that a table of stops can have.
pub const FIELDS: &[Field] = &[
    ID,
    X,
    Y,
    LAT,
    LON,
    POSITION,
    LOCATION,
    IS_DEPOT,
    DEMAND,
    OPEN,
    CLOSE,
    WINDOW,
    SECOND_OPEN,
    SECOND_CLOSE,
    SECOND_WINDOW,
    SERVICE,
    PRICE,
    QUOTE,
    ALLOWANCE,
    EARLY,
    LATE,
    TARDINESS,
    ASSIGN,
    CURRENT_OPEN,
    CURRENT_CLOSE,
    CURRENT_WINDOW,
    OPTIONAL,
    PENALTY,
    PICKUPS[0],
    PICKUPS[1],
    PICKUPS[2],
    PICKUPS[3],
    RELEASE,
    NEEDS,
    SETUP,
];
