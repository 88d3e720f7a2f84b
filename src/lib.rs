//! Delivery time-window studies, from a YAML pipeline to a report.

mod control;
mod fault;
mod model;
mod report;
