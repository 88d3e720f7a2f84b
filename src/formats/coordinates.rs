//! The positions in a table of stops: planar, latitude and longitude, or none.

use super::stops::{Columns, LAT, LON, X, Y};
use super::table::{Column, Reader, Row};
use crate::fault::Result;
use crate::model::{Geometry, Site, short};

/// A stop is suspect if it is this many kilometres from the middle of all, and ten times as far as most.
const FAR: f64 = 100.0;

pub struct Coordinates {
    pub geometry: Geometry,
    /// `x` and `y`, or longitude and latitude.
    columns: [Column; 2],
    /// Whether a matrix gives the distances, so that a position may be missing.
    optional: bool,
}

impl Coordinates {
    pub fn find(reader: &Reader, columns: &Columns, has_matrix: bool) -> Result<Self> {
        let (geometry, found) = match [X, Y, LON, LAT].map(|field| columns.of(field)) {
            [x @ Some(_), y @ Some(_), None, None] => (Geometry::Plane, [x, y]),
            [None, None, lon @ Some(_), lat @ Some(_)] => (Geometry::Sphere, [lon, lat]),
            [None, None, None, None] if has_matrix => (Geometry::Plane, [None, None]),
            [Some(_), Some(_), Some(_), Some(_)] => {
                return Err(reader
                    .header_fault("there are both `x,y` and `lat,lon`")
                    .help("put one pair under `ignore`")
                    .into());
            }
            _ => {
                let message =
                    "the stops need the columns `x` and `y`, or `lat` and `lon`, or else a `distances` matrix";
                let mut fault = reader.header_fault(message);
                fault.help.get_or_insert_default().push_str("; `columns` in `load` maps other titles");
                return Err(fault.into());
            }
        };
        Ok(Self { geometry, columns: found, optional: has_matrix })
    }

    pub fn read(&self, reader: &mut Reader, row: &Row) -> Option<[f64; 2]> {
        if self.optional && self.columns.iter().all(|&column| reader.text(row, column).is_none()) {
            return None;
        }
        let [x, y] = self.columns.map(|column| {
            let column = reader.filled(row, column);
            if self.geometry == Geometry::Sphere { reader.degrees(row, column) } else { reader.number(row, column) }
        });
        Some([x?, y?])
    }

    /// Names the rows whose latitude and longitude cannot be right. `sites` are in the order of the rows.
    pub fn check(&self, reader: &mut Reader, sites: &[Site]) {
        let positions: Vec<[f64; 2]> = sites.iter().filter_map(|site| site.position).collect();
        if self.geometry != Geometry::Sphere || positions.is_empty() {
            return;
        }
        let median = |mut values: Vec<f64>| {
            values.sort_by(f64::total_cmp);
            values[(values.len() - 1) / 2]
        };
        let middle = [0, 1].map(|axis| median(positions.iter().map(|position| position[axis]).collect()));
        let away = |position: [f64; 2]| Geometry::Sphere.between(middle, position);
        let far = FAR.max(10.0 * median(positions.iter().map(|&position| away(position)).collect()));
        for (site, row) in sites.iter().zip(&reader.table.rows) {
            let Some([lon, lat]) = site.position else { continue };
            let is_stray = positions.len() > 2 && away([lon, lat]) > far;
            let swapped = "are latitude and longitude swapped?";
            let (what, help) = match () {
                () if lat.abs() > 90.0 && lat.abs() <= 180.0 && lon.abs() <= 90.0 => {
                    (format!("the latitude {lat} is outside -90 to 90"), swapped)
                }
                () if lat.abs() > 90.0 || lon.abs() > 180.0 => {
                    (format!("{lat}, {lon} is no place on Earth"), "write degrees with decimals, such as 52.37")
                }
                () if is_stray && [lon, lat] == [0.0, 0.0] => {
                    ("0, 0 is far from the other stops".into(), "was the address not found?")
                }
                () if is_stray && away([lat, lon]) < away([lon, lat]) / 10.0 => {
                    (format!("{lat}, {lon} is {} km from the other stops", short(away([lon, lat]).round())), swapped)
                }
                () => continue,
            };
            reader.subject = format!("customer {}", site.id);
            reader.fault(row, what);
            reader.help(help);
        }
    }
}
