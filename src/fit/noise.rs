//! The likelihood: how counts scatter around the model, and how that scatter is estimated.

use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use argmin::core::{CostFunction, Executor, State};
use argmin::solver::brent::BrentRoot;
use statrs::function::gamma::ln_gamma;

use super::evidence::Evidence;
use super::{Goodness, Loss, Target};

/// Keeps the logarithm of an expected count finite.
pub(super) const FLOOR: f64 = 1e-9;
/// The range of the negative-binomial size. At the top it is the Poisson distribution.
const SIZES: (f64, f64) = (0.05, 1e7);
/// Weekday factors need four weeks of daily reports.
const MIN_DAILY_REPORTS: usize = 28;
/// Pseudo-counts that pull a weekday factor towards 1.
const WEEKDAY_PULL: f64 = 5.0;

/// Reporting habits change over the years, so a long series has its own size and weekday factors in
/// each era of at least this many reports.
const ERA_REPORTS: usize = 100;

#[derive(Clone, Debug)]
pub(super) struct Noise {
    pub loss: Loss,
    /// What the loss is divided by: the variance for squares, the quasi-Poisson dispersion, or 1.
    scale: f64,
    /// For each day, the negative-binomial size of one day's count. A period of n days has n times this.
    sizes: Rc<[f64]>,
    /// For each day, its weekday's factor.
    factors: Rc<[f64]>,
    /// How many sizes, and how many sets of weekday factors, have been estimated.
    size_count: usize,
    factor_sets: usize,
}

/// One observation's loss, with its slope and curvature in the mean.
pub(super) struct Term {
    pub cost: f64,
    pub slope: f64,
    pub curvature: f64,
}

/// A count and its expected value, over the `days` days up to `last`.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub count: f64,
    pub mean: f64,
    pub last: usize,
    pub days: usize,
}

impl Pair {
    pub fn span(&self) -> RangeInclusive<usize> {
        self.last + 1 - self.days..=self.last
    }
}

/// Half the deviance of a count under a negative binomial, or under the Poisson if `size` is infinite.
#[inline]
fn half_deviance(count: f64, mean: f64, size: f64) -> f64 {
    let own = if count > 0.0 { count * (count / mean).ln() } else { 0.0 };
    (own - if size.is_finite() { (count + size) * ((count + size) / (mean + size)).ln() } else { count - mean })
        .max(0.0)
}

/// The log of the deviance at a size, over what it should be.
struct Excess(Vec<Pair>, f64);

impl CostFunction for Excess {
    type Param = f64;
    type Output = f64;

    fn cost(&self, log_size: &f64) -> Result<f64, argmin::core::Error> {
        let size = log_size.exp();
        let deviance: f64 =
            self.0.iter().map(|pair| 2.0 * half_deviance(pair.count, pair.mean, size * pair.days as f64)).sum();
        Ok(((deviance + FLOOR) / self.1).ln())
    }
}

/// Equal runs of pairs, each with the days that it stands for; only one unless `several`.
fn eras(pairs: &[Pair], days: usize, several: bool) -> impl Iterator<Item = (Range<usize>, &[Pair])> {
    let count = if several { (pairs.len() / ERA_REPORTS).max(1) } else { 1 };
    let first_day =
        move |index: usize| if index == 0 { 0 } else { pairs.get(index).map_or(days, |pair| *pair.span().start()) };
    (0..count)
        .map(move |era| (era * pairs.len() / count, (era + 1) * pairs.len() / count))
        .map(move |(from, to)| (first_day(from)..first_day(to), &pairs[from..to]))
}

impl Noise {
    /// A start that trusts each count to about a third.
    pub fn vague(loss: Loss, evidence: &Evidence) -> Self {
        let (squares, number) =
            evidence.counts().fold((0.0, 1.0), |(sum, number), (_, count, _)| (sum + count * count, number + 1.0));
        let scale = if loss == Loss::Squares { (0.01 * squares / number).max(1.0) } else { 1.0 };
        Self::constant(loss, if loss == Loss::Negbin { 10.0 } else { f64::INFINITY }, scale, evidence.days())
    }

    fn constant(loss: Loss, size: f64, scale: f64, days: usize) -> Self {
        Self {
            loss,
            scale,
            sizes: vec![size; days + 1].into(),
            factors: vec![1.0; days + 1].into(),
            size_count: 1,
            factor_sets: 0,
        }
    }

    #[inline]
    pub fn factor(&self, day: usize) -> f64 {
        self.factors[day]
    }

    pub fn has_weekdays(&self) -> bool {
        self.factor_sets > 0
    }

    pub fn take_weekdays(&mut self, other: &Self) {
        (self.factors, self.factor_sets) = (other.factors.clone(), other.factor_sets);
    }

    /// The factors of the last seven days, by the day's index modulo 7.
    pub fn last_weekdays(&self) -> Option<[f64; 7]> {
        let last = self.factors.len() - 1;
        self.has_weekdays().then(|| std::array::from_fn(|weekday| self.factors[last - (last - weekday) % 7]))
    }

    #[inline]
    fn size(&self, pair: &Pair) -> f64 {
        self.sizes[pair.last] * pair.days as f64
    }

    #[inline]
    pub fn variance(&self, pair: &Pair) -> f64 {
        self.scale * if self.loss == Loss::Squares { 1.0 } else { pair.mean + pair.mean * pair.mean / self.size(pair) }
    }

    /// With `expected`, the curvature is the Fisher information, which intervals need. Otherwise it is
    /// the larger of two curvatures in the log of the mean, which keeps steps short when a mean is far off.
    #[inline]
    pub fn term(&self, pair: &Pair, expected: bool) -> Term {
        let (Pair { count, mean, .. }, size) = (*pair, self.size(pair));
        let information = 1.0 / self.variance(pair);
        let slope = information * (mean - count);
        if self.loss == Loss::Squares {
            return Term { cost: slope * (mean - count) / 2.0, slope, curvature: information };
        }
        let cost = half_deviance(count, mean, size) / self.scale;
        let observed = information * (1.0 + (count - mean) / (size + mean));
        Term {
            cost,
            slope,
            curvature: if expected { information } else { observed.max(slope * slope / (2.0 * cost + 1e-6)) },
        }
    }

    /// Each observation with its mean, from the model's `signal` on each day.
    pub fn pairs(&self, evidence: &Evidence, signal: &[f64]) -> Vec<Pair> {
        let mean = |last: usize, days: usize| {
            FLOOR + (last + 1 - days..last + 1).map(|day| signal[day] * self.factor(day)).sum::<f64>()
        };
        evidence.counts().map(|(last, count, days)| Pair { count, mean: mean(last, days), last, days }).collect()
    }

    /// One step of iterative scaling. A period's count is shared among its days as the model expects.
    pub fn update_weekdays(&mut self, evidence: &Evidence, signal: &[f64], target: Target) {
        if target != Target::Cases || self.loss == Loss::Squares {
            return;
        }
        let (pairs, mut factors, mut sets) = (self.pairs(evidence, signal), self.factors.to_vec(), 0);
        for (days, pairs) in eras(&pairs, factors.len(), true)
            .filter(|(_, pairs)| pairs.iter().filter(|pair| pair.days == 1).count() >= MIN_DAILY_REPORTS)
        {
            let (mut seen, mut due) = ([WEEKDAY_PULL; 7], [WEEKDAY_PULL; 7]);
            for pair in pairs.iter().filter(|pair| pair.days < 7) {
                let weight = self.scale / self.variance(pair);
                for day in pair.span() {
                    seen[day % 7] += weight * pair.count * signal[day] * self.factor(day);
                    due[day % 7] += weight * pair.mean * signal[day];
                }
            }
            let ratios: [f64; 7] = std::array::from_fn(|weekday| seen[weekday] / due[weekday]);
            let mean = ratios.iter().sum::<f64>() / 7.0;
            days.for_each(|day| factors[day] = ratios[day % 7] / mean);
            sets += 1;
        }
        (self.factors, self.factor_sets) = (factors.into(), sets);
    }

    /// Sets the dispersion so that the residuals are as large as their degrees of freedom say.
    /// One beta gets one size: with eras, it would fit those that suit it and write off the rest.
    pub fn update_dispersion(&mut self, pairs: &[Pair], parameters: usize, windows: usize) {
        let free = pairs.len() as f64 - parameters as f64;
        if free < 2.0 {
            return;
        }
        let mean_of = |value: fn(&Pair) -> f64| pairs.iter().map(value).sum::<f64>() / free;
        match self.loss {
            // Counts are whole, so they are never known better than their rounding.
            Loss::Squares => self.scale = mean_of(|pair| (pair.count - pair.mean).powi(2)).max(1.0 / 12.0),
            Loss::Poisson => {
                self.scale = mean_of(|pair| 2.0 * half_deviance(pair.count, pair.mean, f64::INFINITY)).max(1.0)
            }
            Loss::Negbin => {
                let mut sizes = self.sizes.to_vec();
                self.size_count = 0;
                for (days, era) in eras(pairs, sizes.len(), windows > 1) {
                    // Near-empty days have a deviance well below 1 whatever the size, so they are left out.
                    let telling: Vec<Pair> =
                        era.iter().copied().filter(|pair| pair.mean >= 1.0 || pair.count >= 3.0).collect();
                    let due = telling.len() as f64 * free / pairs.len() as f64;
                    if due >= 2.0 {
                        let size = solve_size(Excess(telling, due), sizes[days.start]);
                        sizes[days].fill(size);
                    }
                    self.size_count += 1;
                }
                self.sizes = sizes.into();
            }
        }
    }

    /// Whether variances have moved by under 10% since `before`, and weekday factors by under 1%, on average.
    pub fn is_close_to(&self, before: &Self) -> bool {
        let sample = || (0..self.sizes.len()).step_by(1 + self.sizes.len() / 350 * 7);
        let moved = |value: fn(&Self, usize) -> f64| {
            sample().map(|day| (value(self, day) / value(before, day)).ln().abs()).sum::<f64>()
                / sample().count() as f64
        };
        moved(|noise, last| noise.variance(&Pair { count: 0.0, mean: 1e3, last, days: 1 })) < 0.1
            && moved(Self::factor) < 0.01
    }

    /// `parameters` leaves out the dispersion, which is counted here.
    pub fn goodness(&self, pairs: &[Pair], parameters: usize) -> Goodness {
        let number = pairs.len().max(1) as f64;
        let sum = |value: &dyn Fn(&Pair) -> f64| -> f64 { pairs.iter().map(value).sum() };
        let squares = sum(&|pair| (pair.count - pair.mean).powi(2));
        let deviance = if self.loss == Loss::Squares {
            squares
        } else {
            sum(&|pair| 2.0 * half_deviance(pair.count, pair.mean, f64::INFINITY))
        };
        let log_likelihood = match self.loss {
            Loss::Squares => -number / 2.0 * (1.0 + (std::f64::consts::TAU * (squares / number).max(FLOOR)).ln()),
            Loss::Poisson => sum(&|pair| pair.count * pair.mean.ln() - pair.mean - ln_gamma(pair.count + 1.0)),
            Loss::Negbin => sum(&|pair| {
                let (Pair { count, mean, .. }, size) = (*pair, self.size(pair));
                ln_gamma(count + size) - ln_gamma(size) - ln_gamma(count + 1.0) - size * (mean / size).ln_1p()
                    + count * (mean / (mean + size)).ln()
            }),
        };
        let parameters = (parameters + if self.loss == Loss::Poisson { 0 } else { self.size_count }) as f64;
        let [aic, bic] = [2.0, number.ln()].map(|price| price * parameters - 2.0 * log_likelihood);
        Goodness {
            deviance,
            aic,
            bic,
            dispersion: (self.loss == Loss::Negbin).then(|| crate::stats::quantile(&self.sizes, 0.5)),
        }
    }

    /// The parameters that the weekday factors use up.
    pub fn weekday_parameters(&self) -> usize {
        6 * self.factor_sets
    }

    /// How much serial correlation in the residuals inflates a variance, as for an AR(1) process.
    pub fn inflation(&self, pairs: &[Pair]) -> f64 {
        let residual = |pair: &Pair| (2.0 * self.term(pair, true).cost).sqrt().copysign(pair.count - pair.mean);
        let residuals: Vec<f64> = pairs.iter().map(residual).collect();
        let lagged: f64 = residuals.windows(2).map(|pair| pair[0] * pair[1]).sum();
        let correlation = (lagged / (FLOOR + residuals.iter().map(|r| r * r).sum::<f64>())).clamp(0.0, 0.98);
        (1.0 + correlation) / (1.0 - correlation)
    }
}

/// The deviance rises with the size, a little slower than in proportion.
fn solve_size(excess: Excess, last: f64) -> f64 {
    let (lowest, highest) = (SIZES.0.ln(), SIZES.1.ln());
    let miss = |log_size: f64| excess.cost(&log_size).unwrap_or(0.0);
    let (mut near, first_miss) = (last.ln(), miss(last.ln()));
    let mut stride = -1.5 * first_miss;
    if first_miss.abs() < 0.01 {
        return last;
    }
    let far = loop {
        let far = (near + stride).clamp(lowest, highest);
        if miss(far) * first_miss <= 0.0 {
            break far;
        }
        if far == lowest || far == highest {
            return far.exp();
        }
        (near, stride) = (far, 2.0 * stride);
    };
    let solved = Executor::new(excess, BrentRoot::new(near.min(far), near.max(far), 0.02))
        .configure(|state| state.max_iters(50))
        .run();
    solved.ok().and_then(|solved| solved.state.get_param().copied()).unwrap_or(far).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_likelihood_is_the_negative_binomial() {
        // With size 2 and mean 2, three cases have probability C(4, 3) / 2^5.
        let goodness =
            Noise::constant(Loss::Negbin, 2.0, 1.0, 1).goodness(&[Pair { count: 3.0, mean: 2.0, last: 1, days: 1 }], 0);
        assert!((goodness.aic - (2.0 - 2.0 * f64::ln(4.0 / 32.0))).abs() < 1e-9);
        assert!((goodness.deviance - 2.0 * (3.0 * f64::ln(1.5) - 1.0)).abs() < 1e-12);
    }

    #[test]
    fn the_slope_is_the_derivative_of_the_cost() {
        for (loss, size, scale) in
            [(Loss::Negbin, 2.0, 1.0), (Loss::Poisson, f64::INFINITY, 3.0), (Loss::Squares, f64::INFINITY, 5.0)]
        {
            let at = |mean: f64| {
                Noise::constant(loss, size, scale, 2).term(&Pair { count: 30.0, mean, last: 2, days: 2 }, false)
            };
            assert!(((at(20.001).cost - at(19.999).cost) / 2e-3 / at(20.0).slope - 1.0).abs() < 1e-6);
        }
    }
}
