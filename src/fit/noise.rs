//! The likelihood: how counts scatter around the model, and how that scatter is estimated.

use argmin::core::{CostFunction, Executor, State};
use argmin::solver::brent::BrentRoot;
use statrs::function::gamma::ln_gamma;

use super::evidence::Evidence;
use super::{Goodness, Loss, Target};

/// Keeps the logarithm of an expected count finite.
pub(super) const FLOOR: f64 = 1e-9;
/// The range of the negative-binomial size. At the top it is the Poisson distribution.
const SIZES: (f64, f64) = (0.05, 1e7);
/// Weekday factors need three weeks of daily reports.
const MIN_DAILY_REPORTS: usize = 21;
/// Pseudo-counts that pull a weekday factor towards 1.
const WEEKDAY_PULL: f64 = 5.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Noise {
    pub loss: Loss,
    /// The negative-binomial size of one day. A period of n days has n times this.
    pub size: f64,
    /// What the loss is divided by: the variance for squares, the quasi-Poisson dispersion, or 1.
    pub scale: f64,
    /// Indexed by the day's index modulo 7; `None` until there are enough daily reports.
    pub weekdays: Option<[f64; 7]>,
}

/// One observation's loss, with its slope and curvature in the logarithm of the mean.
pub(super) struct Term {
    pub cost: f64,
    pub slope: f64,
    pub curvature: f64,
}

/// A count, its expected value and the days that it covers.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub count: f64,
    pub mean: f64,
    pub days: usize,
}

/// Half the deviance of a count under a negative binomial, or under the Poisson if `size` is infinite.
#[inline]
fn half_deviance(count: f64, mean: f64, size: f64) -> f64 {
    let own = if count > 0.0 { count * (count / mean).ln() } else { 0.0 };
    (own - if size.is_finite() { (count + size) * ((count - mean) / (mean + size)).ln_1p() } else { count - mean })
        .max(0.0)
}

/// The deviance at a size, less what it should be.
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

impl Noise {
    /// A start that trusts each count to about a third.
    pub fn vague(loss: Loss, evidence: &Evidence) -> Self {
        let (squares, number) =
            evidence.counts().fold((0.0, 1.0), |(sum, number), (_, count, _)| (sum + count * count, number + 1.0));
        let scale = if loss == Loss::Squares { (0.01 * squares / number).max(1.0) } else { 1.0 };
        Self { loss, size: if loss == Loss::Negbin { 10.0 } else { f64::INFINITY }, scale, weekdays: None }
    }

    #[inline]
    pub fn factor(&self, day: usize) -> f64 {
        self.weekdays.as_ref().map_or(1.0, |factors| factors[day % 7])
    }

    pub fn variance(&self, mean: f64, days: usize) -> f64 {
        self.scale * if self.loss == Loss::Squares { 1.0 } else { mean + mean * mean / (self.size * days as f64) }
    }

    /// With `expected`, the curvature is the Fisher information, which intervals need. Otherwise it is
    /// the larger of two curvatures, which keeps steps short when a mean is far off.
    #[inline]
    pub fn term(&self, Pair { count, mean, days }: Pair, expected: bool) -> Term {
        let information = mean * mean / self.variance(mean, days);
        let slope = information * (mean - count) / mean;
        if self.loss == Loss::Squares {
            return Term { cost: (mean - count).powi(2) / (2.0 * self.scale), slope, curvature: information };
        }
        let size = self.size * days as f64;
        let cost = half_deviance(count, mean, size) / self.scale;
        let observed = information * (1.0 + count / size) / (1.0 + mean / size);
        Term {
            cost,
            slope,
            curvature: if expected { information } else { observed.max(slope * slope / (2.0 * cost + 1e-6)) },
        }
    }

    /// Each observation with its mean, from the model's `signal` on each day.
    pub fn pairs(&self, evidence: &Evidence, signal: &[f64]) -> Vec<Pair> {
        let mean = |last: usize, days: usize| {
            FLOOR + (last + 1 - days..=last).map(|day| signal[day] * self.factor(day)).sum::<f64>()
        };
        evidence.counts().map(|(day, count, days)| Pair { count, mean: mean(day, days), days }).collect()
    }

    /// One step of iterative scaling. A period's count is shared among its days as the model expects.
    pub fn update_weekdays(&mut self, evidence: &Evidence, signal: &[f64], target: Target) {
        if target != Target::Cases
            || self.loss == Loss::Squares
            || evidence.counts().filter(|(_, _, days)| *days == 1).count() < MIN_DAILY_REPORTS
        {
            return;
        }
        let (mut seen, mut due) = ([WEEKDAY_PULL; 7], [WEEKDAY_PULL; 7]);
        for ((last, ..), pair) in evidence.counts().zip(self.pairs(evidence, signal)).filter(|(_, pair)| pair.days < 7)
        {
            let weight = self.scale * pair.mean / self.variance(pair.mean, pair.days);
            for day in last + 1 - pair.days..=last {
                seen[day % 7] += weight * pair.count * signal[day] * self.factor(day) / pair.mean;
                due[day % 7] += weight * signal[day];
            }
        }
        let factors: [f64; 7] = std::array::from_fn(|weekday| seen[weekday] / due[weekday]);
        let mean = factors.iter().sum::<f64>() / 7.0;
        self.weekdays = Some(factors.map(|factor| factor / mean));
    }

    /// Sets the dispersion so that the residuals are as large as their degrees of freedom say.
    pub fn update_dispersion(&mut self, pairs: &[Pair], parameters: usize) {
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
                // Near-empty days have a deviance well below 1 whatever the size, so they are left out.
                let telling: Vec<Pair> =
                    pairs.iter().copied().filter(|pair| pair.mean >= 1.0 || pair.count >= 3.0).collect();
                let due = telling.len() as f64 * free / pairs.len() as f64;
                if due >= 2.0 {
                    self.size = solve_size(Excess(telling, due));
                }
            }
        }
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
            Loss::Negbin => sum(&|&Pair { count, mean, days }| {
                let size = self.size * days as f64;
                ln_gamma(count + size) - ln_gamma(size) - ln_gamma(count + 1.0) - size * (mean / size).ln_1p()
                    + count * (mean / (mean + size)).ln()
            }),
        };
        let parameters = (parameters + usize::from(self.loss != Loss::Poisson)) as f64;
        let [aic, bic] = [2.0, number.ln()].map(|price| price * parameters - 2.0 * log_likelihood);
        Goodness { deviance, aic, bic, dispersion: (self.loss == Loss::Negbin).then_some(self.size) }
    }

    /// The parameters that the weekday factors use up.
    pub fn weekday_parameters(&self) -> usize {
        if self.weekdays.is_some() { 6 } else { 0 }
    }

    /// How much serial correlation in the residuals inflates a variance, as for an AR(1) process.
    pub fn inflation(&self, pairs: &[Pair]) -> f64 {
        let residual = |pair: &Pair| (2.0 * self.term(*pair, true).cost).sqrt().copysign(pair.count - pair.mean);
        let residuals: Vec<f64> = pairs.iter().map(residual).collect();
        let lagged: f64 = residuals.windows(2).map(|pair| pair[0] * pair[1]).sum();
        let correlation = (lagged / (FLOOR + residuals.iter().map(|r| r * r).sum::<f64>())).clamp(0.0, 0.98);
        (1.0 + correlation) / (1.0 - correlation)
    }
}

fn solve_size(excess: Excess) -> f64 {
    let (low, high) = (SIZES.0.ln(), SIZES.1.ln());
    let too_low = excess.cost(&high).is_ok_and(|excess| excess <= 0.0);
    if too_low {
        return SIZES.1;
    }
    // Brent refuses a bracket without a root, which leaves only the widest scatter.
    let solved = Executor::new(excess, BrentRoot::new(low, high, 5e-3)).configure(|state| state.max_iters(50)).run();
    solved.ok().and_then(|solved| solved.state.get_param().copied()).map_or(SIZES.0, f64::exp)
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOISE: Noise = Noise { loss: Loss::Negbin, size: 2.0, scale: 1.0, weekdays: None };

    #[test]
    fn the_likelihood_is_the_negative_binomial() {
        // With size 2 and mean 2, three cases have probability C(4, 3) / 2^5.
        let goodness = NOISE.goodness(&[Pair { count: 3.0, mean: 2.0, days: 1 }], 0);
        assert!((goodness.aic - (2.0 - 2.0 * f64::ln(4.0 / 32.0))).abs() < 1e-9);
        assert!((goodness.deviance - 2.0 * (3.0 * f64::ln(1.5) - 1.0)).abs() < 1e-12);
    }

    #[test]
    fn the_slope_is_the_derivative_of_the_cost() {
        for noise in [
            NOISE,
            Noise { loss: Loss::Poisson, size: f64::INFINITY, scale: 3.0, ..NOISE },
            Noise { loss: Loss::Squares, ..NOISE },
        ] {
            let at = |log_mean: f64| noise.term(Pair { count: 30.0, mean: log_mean.exp(), days: 2 }, false);
            assert!(((at(3.00001).cost - at(2.99999).cost) / 2e-5 / at(3.0).slope - 1.0).abs() < 1e-6);
        }
    }
}
