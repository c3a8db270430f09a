//! From bytes to a [`CaseSeries`]: sources, the reader, and repairs.

mod countries;
mod download;
mod load;
mod read;
mod repair;
mod series;
mod source;

pub(crate) use download::{Fetcher, Progress};
pub use load::{LoadOptions, load};
pub(crate) use load::{Selected, open, select};
pub use read::DateOrder;
#[cfg(fuzzing)]
pub(crate) use read::read_everything;
pub(crate) use read::{Group, read_events};
pub(crate) use repair::{Period, Repaired};
pub use repair::{Repair, RepairKind};
pub(crate) use series::whole_numbers;
pub use series::{CaseSeries, Counts, Provenance, Region};
pub use source::Source;

/// The most bytes that an input may have after unpacking.
pub(crate) const MAX_BYTES: u64 = 1 << 30;
/// The most days that a series or a simulation may span.
pub(crate) const MAX_DAYS: usize = 40_000;
/// The most regions that an input may hold.
pub(crate) const MAX_REGIONS: usize = 20_000;
