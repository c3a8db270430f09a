//! What a caller asks of a scenario.

use serde::{Deserialize, Serialize};

use crate::day::Day;
use crate::document::Document;
use crate::error::Error;
use crate::text;

/// The name of the run that follows the caller's own schedule.
pub(super) const CUSTOM_RUN: &str = "custom";

/// What to change about a scenario for one call.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SimulateOptions {
    /// Overrides the number of days.
    pub days: Option<usize>,
    /// Overrides rates and other named numbers of the scenario.
    pub set: Vec<(String, f64)>,
    /// The runs to make; all of them if empty.
    pub runs: Vec<String>,
    /// Days with the level that holds from each, in rising order. They are run under the name
    /// `custom`.
    pub schedule: Vec<(Day, String)>,
    /// The seed of random draws; 0 by default.
    pub seed: u64,
    /// How often each run of a town is made; once by default.
    pub replicates: usize,
}

impl Default for SimulateOptions {
    fn default() -> Self {
        Self {
            days: None,
            set: Vec::new(),
            runs: Vec::new(),
            schedule: Vec::new(),
            seed: 0,
            replicates: 1,
        }
    }
}

/// The options together with the file's head, as each kind of scenario gets them.
pub(super) struct Request<'a> {
    /// The file, for errors that name a line.
    pub document: &'a Document,
    pub options: &'a SimulateOptions,
    /// Day 0.
    pub start: Day,
    /// The days to run after day 0.
    pub days: usize,
    /// The runs to make, as indices into the file's runs.
    pub chosen: Vec<usize>,
}

impl Request<'_> {
    /// The number of days from the start to a date or day number.
    pub fn offset(&self, day: Day) -> Result<usize, String> {
        // With a start date, a day number already counts from the start.
        let Some(offset) = day.since(self.start).or(day.since(Day::Number(0))) else {
            return Err(format!(
                "{day} is a date, and the scenario has no `start` date. Add one, or use day numbers"
            ));
        };
        usize::try_from(offset).map_err(|_| format!("{day} is before the start, {}", self.start))
    }
}

/// The day and the level of one step of a schedule, such as `12:2`.
pub(crate) fn parse_step(text: &str) -> Result<(Day, String), String> {
    let Some((day, level)) = text.split_once(':') else {
        return Err(format!(
            "{} is not DAY:LEVEL. Write a schedule as 4:1,12:2",
            text::quoted(text)
        ));
    };
    let day: Day = day.parse().map_err(|why: Error| why.to_string())?;
    Ok((day, level.trim().into()))
}
