//! The exact unavailability, equations (1) to (4), by whichever form is well conditioned.

use std::cell::OnceCell;

use super::vector::form::{ExposureRange, Form};
use super::vector::table::{BetaTable, Table};
use super::{Architecture, Curve};
use crate::binomial::{Chances, SMALL};
use crate::{Method, Result, quadrature};

pub struct Exact {
    architecture: Architecture,
    beta: f64,
    beta_table: OnceCell<BetaTable<pulp::Scalar, 1>>,
}

impl Exact {
    pub fn new(architecture: Architecture, beta: f64) -> Self {
        // Where every failure is common, the vote is one channel, which has the simplest forms.
        let (architecture, beta) =
            if beta == 1.0 { (Architecture::SINGLE, 0.0) } else { (architecture, beta) };
        Self { architecture, beta, beta_table: OnceCell::new() }
    }

    fn channel(&self, exposure: f64) -> Chances {
        Chances::after((1.0 - self.beta) * exposure)
    }

    /// The probabilities that the system has failed and that it works.
    fn failed_and_working(&self, exposure: f64) -> (f64, f64) {
        let (failed, working) = self.architecture.failed_and_working(self.channel(exposure));
        if self.beta == 0.0 {
            return (failed, working);
        }
        let common = Chances::after(self.beta * exposure);
        (common.failed + common.working * failed, common.working * working)
    }

    pub fn density(&self, exposure: f64) -> f64 {
        let channel = self.channel(exposure);
        let (_, working) = self.architecture.failed_and_working(channel);
        let independent = (1.0 - self.beta) * self.architecture.density(channel);
        (-self.beta * exposure).exp() * (self.beta * working + independent)
    }

    /// How many times the rounding error may grow in a difference. Larger votes promise fewer
    /// digits.
    fn tolerable_loss(&self) -> f64 {
        if self.architecture.n() <= 32 { 5.0 } else { 80.0 }
    }

    /// Just above the rounding noise of the integrand, which grows with the number of channels.
    fn quadrature_tolerance(&self) -> f64 {
        if self.architecture.n() <= 32 { 2e-14 } else { 2e-12 }
    }

    fn mean_by_table(&self, start: f64, width: f64) -> Option<f64> {
        let span = ExposureRange::new(start.into(), 1.0.into(), width.into());
        let table = (self.architecture.n() <= SMALL)
            .then(|| Table::of(self.architecture, Method::Exact))
            .filter(|table| start + width <= table.reach)?;
        let mean = if self.beta == 0.0 {
            table.polynomial(true).slopes::<1, false>([span])[0]
        } else {
            let table = self.beta_table.get_or_init(|| {
                let mut specialised = BetaTable::new(pulp::Scalar, table, true);
                specialised.set_beta(self.beta.into());
                specialised
            });
            table.slopes::<1, false>([span])[0]
        };
        Some(mean.into())
    }

    /// A difference of two integrals, unless it would cancel.
    fn mean_by_difference(&self, start: f64, width: f64) -> Option<f64> {
        let vote = self.architecture;
        let last = self.channel(start + width);
        if vote.likely_works(last) && self.beta == 0.0 {
            let until_end = vote.downtime_before(last, width)?;
            let until_start = vote.downtime_before(self.channel(start), width)?;
            let mean = until_end - until_start;
            return (until_end + until_start <= self.tolerable_loss() * mean).then_some(mean);
        }
        if vote.likely_works(last) && vote.n() > SMALL {
            // The uptime would take n steps, only to be turned down.
            return None;
        }
        let (from_start, size) = vote.uptime_after(start, self.beta);
        let (from_end, _) = vote.uptime_after(start + width, self.beta);
        let mean = 1.0 - (from_start - from_end) / width;
        (size <= self.tolerable_loss() * width * mean).then_some(mean)
    }
}

impl Curve for Exact {
    fn unavailability(&self, exposure: f64) -> f64 {
        self.failed_and_working(exposure).0.min(1.0)
    }

    fn availability(&self, exposure: f64, residual: f64) -> f64 {
        // A tiny availability is e^(-700) or so, and magnifies every rounding of the exponent
        // 700 times. Those roundings are known, and are taken out to first order.
        let kept = 1.0 - self.beta;
        let kept_residual = (1.0 - kept) - self.beta;
        let own = kept * exposure;
        let own_residual =
            kept.mul_add(exposure, -own) + kept * residual + kept_residual * exposure;
        let common = self.beta * exposure;
        let common_residual = self.beta.mul_add(exposure, -common) + self.beta * residual;

        let channel = Chances::after(own);
        let (_, working) = self.architecture.failed_and_working(channel);
        let working = working - self.architecture.density(channel) * own_residual;
        // The sum with zero leaves no sign on a product that underflowed.
        (working * (-common).exp() * (1.0 - common_residual)).min(1.0) + 0.0
    }

    fn mean(&self, start: f64, width: f64) -> Result<f64> {
        if start + width == start {
            return Ok(self.unavailability(start));
        }
        let closed = self.mean_by_table(start, width);
        let mean = match closed.or_else(|| self.mean_by_difference(start, width)) {
            Some(mean) => mean,
            None => {
                let integrand = |x| self.unavailability(start + x * width);
                quadrature::mean(integrand, self.quadrature_tolerance())?
            }
        };
        Ok(mean.min(1.0))
    }

    fn rise(&self, start: f64, width: f64) -> Result<f64> {
        let (failed_before, working_before) = self.failed_and_working(start);
        let (failed_after, working_after) = self.failed_and_working(start + width);
        let (rise, size) = if failed_after < working_before {
            (failed_after - failed_before, failed_after)
        } else {
            (working_before - working_after, working_before)
        };
        if rise >= 1e-3 * size {
            return Ok(rise);
        }
        Ok(width * quadrature::mean(|x| self.density(start + x * width), 1e-10)?)
    }
}
