//! What to forecast, and with which model.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::Hub;
use crate::day::Day;
use crate::distribution::{DayDistribution, written};
use crate::error::{Result, misuse};
use crate::fit::FitOptions;
use crate::model::{Integrator, Model};

/// Half a year: beyond it, no trend in the present says anything.
const MAX_WEEKS: usize = 26;

/// The settings of a forecast or a backtest.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ForecastOptions {
    /// How many weeks ahead, from 1 to 26; 4 by default.
    pub weeks: usize,
    /// Day 0 of the fit behind the forecast.
    pub from: Option<Day>,
    /// Forecast from this past day, with the data up to it.
    pub to: Option<Day>,
    /// The model, with its constant rates.
    pub model: Model,
    /// Forecast by the renewal equation, in the place of `model`.
    #[serde(deserialize_with = "written::generation_time")]
    pub generation_time: Option<DayDistribution>,
    /// How a day is integrated.
    pub integrator: Integrator,
    /// The share of cases that get reported.
    pub reported_share: f64,
    /// Mean days from infection to report. Reports are forecast from reports, so it changes none of
    /// them: each week's R is that of the infections which are reported in it.
    pub delay: f64,
    /// The whole distribution of those days, in the place of `delay`.
    #[serde(deserialize_with = "written::delay")]
    pub delay_distribution: Option<DayDistribution>,
    /// The days from a row's date until its cases are in the file, to correct the last rows.
    #[serde(deserialize_with = "written::delay")]
    pub truncation: Option<DayDistribution>,
    /// Pass over the reports of this many last days, and forecast them with the coming weeks.
    pub skip_last: usize,
    /// Pass over the reports of these days.
    pub skip: Vec<RangeInclusive<Day>>,
    /// For a series with tests, the reported share follows them to this power; 1 by default.
    pub tests_power: f64,
    /// Take reports that look like backlogs for real cases.
    pub keep_backlogs: bool,
    /// Constant rates of the model to estimate as well.
    pub free: Vec<String>,
    /// People in named compartments on day 0.
    pub initial: Vec<(String, f64)>,
    /// Forecast for this hub: refuse what it does not take, and start all regions on one day.
    pub hub: Option<Hub>,
}

impl Default for ForecastOptions {
    fn default() -> Self {
        Self::like(FitOptions::default(), 4)
    }
}

impl ForecastOptions {
    pub(crate) fn like(fit: FitOptions, weeks: usize) -> Self {
        Self {
            weeks,
            from: fit.from,
            to: fit.to,
            model: fit.model,
            integrator: fit.integrator,
            reported_share: fit.reported_share,
            delay: fit.delay,
            truncation: fit.truncation,
            skip_last: fit.skip_last,
            skip: fit.skip,
            tests_power: fit.tests_power,
            generation_time: fit.generation_time,
            delay_distribution: fit.delay_distribution,
            keep_backlogs: fit.keep_backlogs,
            free: fit.free,
            initial: fit.initial,
            hub: None,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        if !(1..=MAX_WEEKS).contains(&self.weeks) {
            misuse!(
                "--weeks is {}, and must be from 1 to {MAX_WEEKS}",
                self.weeks
            );
        }
        match self.hub {
            Some(hub) => hub.check_weeks(self.weeks),
            None => Ok(()),
        }
    }

    /// The settings of the fit behind a forecast, but for its last day and its windows.
    pub(super) fn fit_options(&self) -> FitOptions {
        FitOptions {
            from: self.from,
            model: self.model.clone(),
            keep_backlogs: self.keep_backlogs,
            free: self.free.clone(),
            initial: self.initial.clone(),
            integrator: self.integrator,
            reported_share: self.reported_share,
            delay: self.delay,
            truncation: self.truncation.clone(),
            skip_last: self.skip_last,
            skip: self.skip.clone(),
            tests_power: self.tests_power,
            generation_time: self.generation_time.clone(),
            delay_distribution: self.delay_distribution.clone(),
            ..FitOptions::default()
        }
    }
}
