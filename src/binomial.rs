//! Binomial coefficients and probabilities that keep their relative accuracy at any size.

use std::f64::consts::TAU;

/// Up to here every binomial coefficient fits a `u64`.
pub const SMALL: u32 = 64;

static PASCAL: [[u64; SMALL as usize + 1]; SMALL as usize + 1] = {
    let mut rows = [[0; SMALL as usize + 1]; SMALL as usize + 1];
    let mut n = 0;
    while n <= SMALL as usize {
        rows[n][0] = 1;
        let mut k = 1;
        while k <= n {
            rows[n][k] = rows[n - 1][k - 1] + rows[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    rows
};

/// C(n, k) for `n <= SMALL`.
pub fn choose(n: u32, k: u32) -> f64 {
    PASCAL[n as usize][k as usize] as f64
}

/// ln C(n, k). Three log-gammas would cancel, and lose six digits at n = 100,000.
pub fn ln_choose(n: u32, k: u32) -> f64 {
    let k = k.min(n - k);
    if k == 0 {
        return 0.0;
    }
    if n <= SMALL {
        return choose(n, k).ln();
    }
    let share = f64::from(k) / f64::from(n);
    ln_probability_at_mean(n, k) - f64::from(k) * share.ln() - f64::from(n - k) * (-share).ln_1p()
}

/// The coefficients of `x, x², …` in `1 - exp(-x)`, for vector code, which has no `exp`.
pub const fn failure_series<const TERMS: usize>() -> [f64; TERMS] {
    let mut coefficients = [1.0; TERMS];
    let mut i = 1;
    while i < TERMS {
        coefficients[i] = -coefficients[i - 1] / (i + 1) as f64;
        i += 1;
    }
    coefficients
}

/// One channel's chances after a cumulative hazard, each to full relative accuracy.
#[derive(Clone, Copy)]
pub struct Chances {
    hazard: f64,
    pub failed: f64,
    pub working: f64,
}

impl Chances {
    pub fn after(hazard: f64) -> Self {
        if hazard < std::f64::consts::LN_2 {
            let failed = -(-hazard).exp_m1();
            Self { hazard, failed, working: 1.0 - failed }
        } else {
            let working = (-hazard).exp();
            Self { hazard, failed: 1.0 - working, working }
        }
    }

    /// The probability that exactly `k` of `n` channels have failed.
    pub fn exactly(self, k: u32, n: u32) -> f64 {
        let Self { hazard, failed, working } = self;
        if n <= SMALL {
            return choose(n, k) * failed.powi(k as i32) * working.powi((n - k) as i32);
        }
        let channels = f64::from(n);
        if k == 0 {
            (-channels * hazard).exp()
        } else if k == n {
            (channels * if failed < 0.5 { failed.ln() } else { (-working).ln_1p() }).exp()
        } else {
            // Loader's saddle-point form, in which no large logarithms cancel.
            let distance = deviance(f64::from(k), channels * failed)
                + deviance(f64::from(n - k), channels * working);
            (ln_probability_at_mean(n, k) - distance).exp()
        }
    }
}

/// ln P(K = k) for K ~ Binomial(n, k / n), with 0 < k < n.
fn ln_probability_at_mean(n: u32, k: u32) -> f64 {
    let variance = f64::from(k) * f64::from(n - k) / f64::from(n);
    stirling_error(n) - stirling_error(k) - stirling_error(n - k) - 0.5 * (TAU * variance).ln()
}

/// ln n! less Stirling's formula for it.
fn stirling_error(n: u32) -> f64 {
    let x = f64::from(n);
    if n < 16 {
        let factorial: f64 = (1..=n).map(f64::from).product();
        return (factorial * x.exp() / (x.powi(n as i32) * (TAU * x).sqrt())).ln();
    }
    const SERIES: [f64; 5] = [1.0 / 1188.0, -1.0 / 1680.0, 1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0];
    let inverse_square = 1.0 / (x * x);
    SERIES.iter().fold(0.0, |sum, term| sum * inverse_square + term) / x
}

/// `count ln(count / mean) + mean - count`, by its series where those terms cancel.
fn deviance(count: f64, mean: f64) -> f64 {
    let ratio = (count - mean) / (count + mean);
    if ratio.abs() >= 0.1 {
        return count * (count / mean).ln() + mean - count;
    }
    let square = ratio * ratio;
    let series = (1..=8).rev().fold(0.0, |sum, j| (sum + 1.0 / f64::from(2 * j + 1)) * square);
    ratio * (count - mean + 2.0 * count * series)
}
