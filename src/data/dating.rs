//! The ways of writing dates between which a file may leave a doubt.

use serde::{Deserialize, Serialize};

use crate::keyword::keywords;

/// Which comes first in a date such as 01/02/2024.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
}

keywords!(DateOrder, "date order": Dmy = "dmy", Mdy = "mdy");

/// How weeks are numbered. In both systems, week 1 is the first with four days in the new year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum WeekSystem {
    /// ISO 8601: from Monday to Sunday.
    Iso,
    /// The epidemiological weeks of the US CDC and much of the Americas: from Sunday to Saturday.
    Mmwr,
}

keywords!(WeekSystem, "week system": Iso = "iso", Mmwr = "mmwr");

/// Which day of its week or month a date is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DatedBy {
    /// The first.
    Start,
    /// The last.
    End,
}

keywords!(DatedBy, "day of a period": Start = "start", End = "end");
