//! A calendar date or a plain day number.

use std::fmt;
use std::ops::{Add, RangeInclusive};
use std::str::FromStr;

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};

use crate::error::Error;

/// The days of a week, which is the rhythm of most reporting.
pub(crate) const WEEK: usize = 7;

/// A typed date must have a year of four digits, so that 20-03-24 is not read as the year 20.
const YEARS: RangeInclusive<i32> = 1000..=9999;

/// A day in a series: a date, or a number where the data has no dates.
///
/// ```
/// let day: sirfit::Day = "2020-03-24".parse()?;
/// assert_eq!((day + 10).to_string(), "2020-04-03");
/// # Ok::<(), sirfit::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Day {
    /// A calendar date.
    Date(NaiveDate),
    /// A day number.
    Number(i32),
}

impl Day {
    /// Days from `earlier` to this day; `None` if one is a date and the other a number.
    pub fn since(self, earlier: Self) -> Option<i64> {
        (self.is_date() == earlier.is_date()).then(|| self.ordinal() - earlier.ordinal())
    }

    pub(crate) fn is_date(self) -> bool {
        matches!(self, Self::Date(_))
    }

    /// A number that rises by one each day.
    pub(crate) fn ordinal(self) -> i64 {
        match self {
            Self::Date(date) => date.num_days_from_ce().into(),
            Self::Number(number) => number.into(),
        }
    }

    /// The day at an index of an array that starts on this day.
    pub(crate) fn at(self, index: usize) -> Self {
        self + index as i64
    }
}

impl Add<i64> for Day {
    type Output = Self;

    /// Saturates at the ends of the calendar.
    fn add(self, days: i64) -> Self {
        let ordinal = self
            .ordinal()
            .saturating_add(days)
            .clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        let limit = if days < 0 {
            NaiveDate::MIN
        } else {
            NaiveDate::MAX
        };
        match self {
            Self::Date(_) => {
                Self::Date(NaiveDate::from_num_days_from_ce_opt(ordinal).unwrap_or(limit))
            }
            Self::Number(_) => Self::Number(ordinal),
        }
    }
}

impl From<NaiveDate> for Day {
    fn from(date: NaiveDate) -> Self {
        Self::Date(date)
    }
}

impl fmt::Display for Day {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Date(date) => date.fmt(out),
            Self::Number(number) => number.fmt(out),
        }
    }
}

impl FromStr for Day {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        if let Ok(number) = text.parse::<i32>() {
            return Ok(Self::Number(number));
        }
        match text.parse::<NaiveDate>() {
            Ok(date) if YEARS.contains(&date.year()) => Ok(Self::Date(date)),
            _ => Err(Error::Usage(format!(
                "'{text}' is not a date: write it as 2020-03-24, or as a day number"
            ))),
        }
    }
}
