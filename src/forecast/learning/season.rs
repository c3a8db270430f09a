//! What a pool did at the same time of other years.

use std::f64::consts::TAU;

use crate::stats::{mean, quantile};

const WEEKS_A_YEAR: f64 = 365.2425 / 7.0;
/// The standard deviations, in weeks, of the windows in which other years are averaged. A wave may
/// come weeks earlier or later, while a holiday keeps its date.
const WAVE_WINDOW: f64 = 2.0;
const HOLIDAY_WINDOW: f64 = 0.5;
/// A window ends at this many standard deviations.
const WINDOW_REACH: f64 = 3.0;
/// A holiday shows as a week's growth against the mean of this many weeks on each side and itself.
const AROUND_A_HOLIDAY: usize = 2;
/// The weeks on each side that show how much growth scatters by chance.
const SCATTER_WEEKS: usize = 8;
/// Half of a standard normal's values are smaller than this.
const MEDIAN_SIZE_OF_A_NORMAL: f64 = 0.6745;

pub(super) struct Season {
    level: Vec<Option<f64>>,
    /// Each week's growth less that of the weeks around it.
    irregular_growth: Vec<Option<f64>>,
    /// The variance that it usually has around that week.
    scatter: Vec<Option<f64>>,
}

impl Season {
    pub fn new(level: &[Option<f64>], growth: &[Option<f64>]) -> Self {
        let irregular = (0..growth.len()).map(|week| {
            let around = week.checked_sub(AROUND_A_HOLIDAY)?..=week + AROUND_A_HOLIDAY;
            Some(growth[week]? - mean(growth.get(around)?)?)
        });
        let irregular_growth: Vec<Option<f64>> = irregular.collect();
        Self {
            level: level.to_vec(),
            scatter: (0..growth.len())
                .map(|week| scatter(&irregular_growth, week))
                .collect(),
            irregular_growth,
        }
    }

    /// How far the level that other years had `horizon` weeks after this one lies above this one's.
    pub fn gap_to_usual_level(&self, week: usize, horizon: usize) -> f64 {
        let Some(now) = self.level[week] else {
            return 0.0;
        };
        let usual = in_other_years(&self.level, week + horizon, WAVE_WINDOW);
        shrunk_mean(usual.map(|level| level - now))
    }

    /// The irregular growth that other years had in the `horizon` weeks after this one.
    pub fn holiday_growth(&self, week: usize, horizon: usize) -> f64 {
        (week + 1..=week + horizon)
            .map(|week| self.holiday_in(week))
            .sum()
    }

    /// The median m of other years, so that one odd report does not recur. It counts only as far as
    /// it exceeds its sampling variance v: m max(0, 1 - v / m²), as in the James-Stein estimator.
    fn holiday_in(&self, week: usize) -> f64 {
        let median = shrunk_median(in_other_years(&self.irregular_growth, week, HOLIDAY_WINDOW));
        let variances: Vec<f64> = in_other_years(&self.scatter, week, HOLIDAY_WINDOW).collect();
        let variance = variances.iter().sum::<f64>() / (variances.len() as f64 + 1.0).powi(2);
        // Where the median is 0, `max` passes over the NaN.
        median * (1.0 - variance / median.powi(2)).max(0.0)
    }
}

/// The variance of the values around a week, by their median size, which a holiday does not move.
fn scatter(values: &[Option<f64>], week: usize) -> Option<f64> {
    values[week]?;
    let near =
        &values[week.saturating_sub(SCATTER_WEEKS)..values.len().min(week + SCATTER_WEEKS + 1)];
    let sizes: Vec<f64> = near.iter().flatten().map(|value| value.abs()).collect();
    Some((quantile(&sizes, 0.5) / MEDIAN_SIZE_OF_A_NORMAL).powi(2))
}

/// The values around the same time of each other year that has them. A past week gets those of
/// later years too: all of them are known when the forecast is made.
fn in_other_years(values: &[Option<f64>], week: usize, window: f64) -> impl Iterator<Item = f64> {
    let years = (values.len().max(week) as f64 / WEEKS_A_YEAR).ceil() as i32;
    (-years..=years)
        .filter(|year| *year != 0)
        .filter_map(move |year| {
            around(values, week as f64 + f64::from(year) * WEEKS_A_YEAR, window)
        })
}

/// The mean under a Gaussian window, if the values fill at least half of it.
fn around(values: &[Option<f64>], centre: f64, window: f64) -> Option<f64> {
    let first = (centre - WINDOW_REACH * window).ceil().max(0.0) as usize;
    let last = (centre + WINDOW_REACH * window).floor().max(0.0) as usize;
    let mut total: f64 = 0.0;
    let mut weights: f64 = 0.0;
    for (week, value) in values.iter().enumerate().take(last + 1).skip(first) {
        if let Some(value) = value {
            let weight = (-0.5 * ((week as f64 - centre) / window).powi(2)).exp();
            total += weight * value;
            weights += weight;
        }
    }
    let full_weight = window * TAU.sqrt();
    (weights > full_weight / 2.0).then(|| total / weights)
}

/// With one more year in which nothing happened, so that one year alone counts half.
fn shrunk_mean(years: impl Iterator<Item = f64>) -> f64 {
    let years: Vec<f64> = years.collect();
    years.iter().sum::<f64>() / (years.len() as f64 + 1.0)
}

fn shrunk_median(years: impl Iterator<Item = f64>) -> f64 {
    let with_quiet_year: Vec<f64> = years.chain([0.0]).collect();
    quantile(&with_quiet_year, 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dip_of_every_year_is_expected_and_one_of_a_single_year_is_not() {
        let expected = |dips: &[usize]| {
            let mut growth = vec![Some(0.0); 180];
            for &week in dips {
                growth[week] = Some(-1.0);
            }
            Season::new(&growth, &growth).holiday_growth(179, 1)
        };
        // A dip lies 4/5 below the mean of five weeks, and its neighbours 1/5 above. The windows
        // at 23.47 and 75.65 make -0.323 and -0.428 of that, which are the middle two years.
        assert!((expected(&[23, 76, 128]) + (0.323 + 0.428) / 2.0).abs() < 0.005);
        assert_eq!(expected(&[76]), 0.0);
    }

    #[test]
    fn the_first_year_has_no_season() {
        let rising: Vec<Option<f64>> = (0..40).map(|week| Some(f64::from(week))).collect();
        let season = Season::new(&rising, &rising);
        assert_eq!(season.gap_to_usual_level(39, 4), 0.0);
        assert_eq!(season.holiday_growth(39, 4), 0.0);
    }
}
