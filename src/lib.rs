//! Delivery time-window studies, from a YAML pipeline to a report.
//!
//! The library runs a [`Pipeline`] and reads its [`Results`]. All else is said in the pipeline's own language, which
//! `slotwise stages` explains.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let folder = tempfile::tempdir()?;
//! let file = folder.path().join("study.yaml");
//! std::fs::write(&file, "
//! params: {customers: 50}
//! stages:
//!   - {use: generate, recipe: random, customers: '${customers}'}
//!   - {use: construct}
//!   - {use: export}
//! ")?;
//!
//! let pipeline = slotwise::Pipeline::new(file).set("customers", 10);
//! let finished = pipeline.out(folder.path().join("out")).cache(folder.path().join("cache")).run()?;
//!
//! let results = slotwise::Results::read(finished.out.join("results.json"))?;
//! let case = &results.cases[0];
//! assert_eq!(case.routes.iter().flatten().count(), 10);
//! println!("{} routes cost {:.2}", case.routes.len(), case.totals["cost"]);
//! # Ok(())
//! # }
//! ```

mod analysis;
mod cli;
mod control;
mod engine;
mod fault;
mod formats;
mod library;
mod model;
mod pipeline;
mod report;
mod solve;
mod stages;

#[doc(hidden)]
pub use cli::main;
pub use library::{Case, Error, Finished, Pipeline, Results, Stop};
