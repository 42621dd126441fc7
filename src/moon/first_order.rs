//! The paper's Taylor approximations, equations (6) to (9): `U(s) ≈ βs + C(N, r) ((1-β)s)^r`.

use super::{Architecture, Curve};
use crate::Result;
use crate::binomial::{SMALL, choose, ln_choose};

/// The `rate * interval` above which [`Method::Approx`](crate::Method::Approx) is not to be
/// trusted.
pub const FIRST_ORDER_LIMIT: f64 = 0.1;

pub struct FirstOrder {
    pub architecture: Architecture,
    pub beta: f64,
}

impl FirstOrder {
    fn vote(&self, exposure: f64) -> f64 {
        let (n, order) = (self.architecture.n(), self.architecture.order());
        let own = (1.0 - self.beta) * exposure;
        if n <= SMALL {
            choose(n, order) * own.powi(order as i32)
        } else {
            (ln_choose(n, order) + f64::from(order) * own.ln()).exp()
        }
    }
}

/// `(1 - (1 - x)^power) / x` for `x` in [0, 1], without the cancellation.
fn geometric_sum(x: f64, power: f64) -> f64 {
    if x > 1e-100 { -(power * (-x).ln_1p()).exp_m1() / x } else { power }
}

impl Curve for FirstOrder {
    fn unavailability(&self, exposure: f64) -> f64 {
        self.beta * exposure + self.vote(exposure)
    }

    fn availability(&self, exposure: f64, _residual: f64) -> f64 {
        1.0 - self.unavailability(exposure)
    }

    fn mean(&self, start: f64, width: f64) -> Result<f64> {
        let end = start + width;
        let power = f64::from(self.architecture.order() + 1);
        let vote = self.vote(end) * geometric_sum(width / end, power) / power;
        Ok(self.beta * (start + width / 2.0) + vote)
    }

    fn rise(&self, start: f64, width: f64) -> Result<f64> {
        if width == 0.0 {
            return Ok(0.0);
        }
        let end = start + width;
        let order = f64::from(self.architecture.order());
        Ok(self.beta * width + self.vote(end) * (width / end) * geometric_sum(width / end, order))
    }
}
