//! An MooN vote, and the sums over its number of failed channels.
//!
//! Equations (2) to (5) alternate in sign and cancel to nothing at ordinary failure rates. The sums
//! here are the same quantities with positive terms only. Each starts at the vote's threshold and
//! walks outwards until its terms vanish, so it takes at most about `sqrt(n)` steps.

use crate::binomial::{Chances, ln_choose};
use crate::{Error, Result, check};

/// The most channels in an [`Architecture`].
pub const MAX_CHANNELS: u32 = 100_000;

const VANISHED: f64 = 1e-17;

/// A vote that works while at least `m` of its `n` channels work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Architecture {
    m: u32,
    n: u32,
}

impl Architecture {
    pub(crate) const SINGLE: Self = Self { m: 1, n: 1 };

    /// An `m`-out-of-`n` vote.
    ///
    /// # Errors
    ///
    /// Unless `1 <= m <= n <=` [`MAX_CHANNELS`].
    pub fn new(m: u32, n: u32) -> Result<Self> {
        Self::from_floats(m.into(), n.into())
    }

    pub(crate) fn from_floats(m: f64, n: f64) -> Result<Self> {
        let n = check::whole("n", n, 1, MAX_CHANNELS)?;
        let m = check::whole("m", m, 1, n).map_err(|_| {
            Error::value("m", m, format!("a whole number from 1 to n, which is {n}"))
        })?;
        Ok(Self { m, n })
    }

    /// How many channels must work.
    pub fn m(self) -> u32 {
        self.m
    }

    /// How many channels there are.
    pub fn n(self) -> u32 {
        self.n
    }

    /// How many failed channels defeat the vote: `n - m + 1`.
    pub fn order(self) -> u32 {
        self.n - self.m + 1
    }

    /// The sign of S(M, N, x) of equation (3), and the logarithm of its magnitude.
    ///
    /// # Formula
    ///
    /// `S = (-1)^(x-M) C(N, x) C(x-1, M-1)`
    ///
    /// # Errors
    ///
    /// Unless `m <= x <= n`.
    pub fn log_s_coefficient(self, x: u32) -> Result<(f64, f64)> {
        check::whole("x", x.into(), self.m, self.n)?;
        let sign = if (x - self.m).is_multiple_of(2) { 1.0 } else { -1.0 };
        Ok((sign, ln_choose(self.n, x) + ln_choose(x - 1, self.m - 1)))
    }

    /// Whether the likeliest number of failed channels leaves the vote working.
    pub(super) fn likely_works(self, channel: Chances) -> bool {
        channel.failed * f64::from(self.n + 1) < f64::from(self.order())
    }

    /// P(K = k + 1) / P(K = k), where `odds` are those of one channel having failed.
    fn step_up(self, k: u32, odds: f64) -> f64 {
        f64::from(self.n - k) / f64::from(k + 1) * odds
    }

    /// P(K = k - 1) / P(K = k), where `odds` are those of one channel working.
    fn step_down(self, k: u32, odds: f64) -> f64 {
        f64::from(k) / f64::from(self.n - k + 1) * odds
    }

    /// The probabilities that the vote has failed and that it works.
    pub(super) fn failed_and_working(self, channel: Chances) -> (f64, f64) {
        let order = self.order();
        if self.likely_works(channel) {
            let odds = channel.failed / channel.working;
            let steps = (order..self.n).map(|k| self.step_up(k, odds));
            let failed = channel.exactly(order, self.n) * sum_of_products(steps);
            (failed, 1.0 - failed)
        } else {
            let odds = channel.working / channel.failed;
            let steps = (1..order).rev().map(|k| self.step_down(k, odds));
            let working = channel.exactly(order - 1, self.n) * sum_of_products(steps);
            (1.0 - working, working)
        }
    }

    /// The derivative of the probability of failure with respect to exposure.
    pub(super) fn density(self, channel: Chances) -> f64 {
        f64::from(self.m) * channel.exactly(self.order() - 1, self.n)
    }

    /// The integral of the probability of failure from exposure 0, divided by `unit` before it can
    /// underflow. `None` where the series is too slow.
    ///
    /// With `r` the order and `q` a channel's probability of failure, it is
    /// `Σ_{k>r} P(K=k) Σ_{j=r}^{k-1} 1/(N-j) + Σ_{i>N} q^i / i`.
    pub(super) fn downtime_before(self, channel: Chances, unit: f64) -> Option<f64> {
        let threshold = channel.exactly(self.order(), self.n);
        if threshold == 0.0 {
            return Some(0.0);
        }
        let odds = channel.failed / channel.working;
        let (mut term, mut dwell, mut sum) = (1.0, 0.0, 0.0);
        for k in self.order()..self.n {
            term *= self.step_up(k, odds);
            dwell += 1.0 / f64::from(self.n - k);
            sum += term * dwell;
            if term <= VANISHED * sum {
                return Some(threshold * (sum / unit));
            }
        }
        if channel.failed > 0.9 {
            return None;
        }
        let mut power = f64::from(self.n);
        while term > VANISHED * sum * power {
            term *= channel.failed;
            power += 1.0;
            sum += term / power;
        }
        Some(threshold * (sum / unit))
    }

    /// The mean exposure that the vote still survives with `failed` channels down, given the same
    /// with one more down.
    fn life(self, failed: u32, next_life: f64, beta: f64) -> f64 {
        let independent = f64::from(self.n - failed) * (1.0 - beta);
        // As an increment: a factor near 1, rounded the same way for each of many channels, would
        // drift.
        next_life + (1.0 - beta * next_life) * (1.0 / (independent + beta))
    }

    /// The integral of the availability from `exposure` to infinity, and the size of the terms
    /// that went into it.
    pub(super) fn uptime_after(self, exposure: f64, beta: f64) -> (f64, f64) {
        let channel = Chances::after((1.0 - beta) * exposure);
        let brink = self.order() - 1;
        let mut term = channel.exactly(brink, self.n);
        if term < 1e-25 && self.likely_works(channel) {
            // The walk would start from an underflow, but so far only a common cause can have
            // struck.
            let whole = (0..=brink).rev().fold(0.0, |next, k| self.life(k, next, beta));
            let common = beta * exposure;
            let spent = if common > 1e-17 { -(-common).exp_m1() / beta } else { exposure };
            return (whole - spent, whole);
        }
        let odds = channel.working / channel.failed;
        let mut life = self.life(brink, 0.0, beta);
        let mut sum = term * life;
        for k in (0..brink).rev() {
            term *= self.step_down(k + 1, odds);
            life = self.life(k, life, beta);
            sum += term * life;
            if term * life <= VANISHED * sum {
                break;
            }
        }
        let uptime = if beta > 0.0 { sum * (-beta * exposure).exp() } else { sum };
        (uptime, uptime)
    }
}

/// `1 + r₁ + r₁r₂ + …` for ratios that fall.
fn sum_of_products(ratios: impl Iterator<Item = f64>) -> f64 {
    let (mut term, mut sum) = (1.0, 1.0);
    for ratio in ratios {
        term *= ratio;
        sum += term;
        if term <= VANISHED * sum {
            break;
        }
    }
    sum
}
