//! x
#![deny(missing_docs)]
#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod cli;
mod data;
mod day;
mod document;
mod error;
mod fit;
mod model;
mod report;
mod stats;
mod store;
mod text;

pub use data::{CaseSeries, Counts, DateOrder, LoadOptions, Provenance, Region, Repair, RepairKind, Source, load};
pub use day::Day;
pub use error::{Error, Result};
pub use fit::{Analysis, Fit, FitKind, FitOptions, Goodness, Loss, Method, Settings, Target, Window, Windows, fit};
pub use model::{Integrator, Model};
pub use report::{PlotFormat, ReportOptions, write_report};

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}
