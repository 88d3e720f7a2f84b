//! OpenStreetMap extracts in the PBF format.

mod access;
mod blocks;
mod elements;
#[cfg(test)]
pub mod invented;
mod maxspeed;
mod members;
mod outlines;
mod read;
mod tags;
#[cfg(test)]
mod tests;

pub use read::{Extract, read_extract};
