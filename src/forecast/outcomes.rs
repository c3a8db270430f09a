//! The counts that a forecast is held against.

use super::WEEK;
use crate::data::CaseSeries;
use crate::day::Day;

/// The cases that came, after repairs.
pub(super) struct Outcomes<'a> {
    series: &'a CaseSeries,
    /// NaN on days whose cases are unknown.
    daily: Vec<f64>,
}

impl<'a> Outcomes<'a> {
    pub fn new(series: &'a CaseSeries) -> Self {
        Self {
            series,
            daily: series.repaired.known_days(),
        }
    }

    /// The cases of the seven days up to `end`; `None` unless all of them are known.
    pub fn week_ending(&self, end: Day) -> Option<f64> {
        let last = self.series.index_of(end, "").ok()?;
        let first = last.checked_sub(WEEK - 1)?;
        let cases: f64 = self.daily.get(first..=last)?.iter().sum();
        cases.is_finite().then_some(cases)
    }
}
