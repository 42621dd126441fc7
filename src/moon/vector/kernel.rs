//! Every quantity for many policies of one architecture, one policy in each vector lane.
//!
//! The kernel screens its input as it goes. A policy that is invalid, or that its [`Form`] cannot
//! vouch for, comes back as NaN. The caller tries the next [`Road`], and at last hands it to
//! [`Policy`](crate::Policy), which either names the fault or computes it alone. No lane ever sees
//! another, so a result does not depend on its batch.

use pulp::{Arch, Simd, WithSimd};

use super::block::{Block, Tests};
use super::form::Form;
use super::series::{self, Series};
use super::sum::Sum;
use super::table::{BetaTable, Table};
use super::uptime::{self, Uptime};
use crate::binomial::SMALL;
use crate::simd::{Lanes, prefetch};
use crate::{Architecture, Method};

/// Tests are loaded and summed this many at a time, which also keeps rounding from piling up.
pub const TILE: usize = 128;
/// How many policies ahead the kernel asks for memory.
pub const AHEAD: usize = 96;

/// What is asked of each policy. See [`crate::batch::Quantity`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    Average,
    Max,
    Intervals,
    Gradient,
    Unavailability,
    Availability,
}

/// The forms, from the quickest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Road {
    Table,
    Series,
    Uptime,
}

/// One pass of the kernel, but for its policies.
#[derive(Clone, Copy)]
pub struct Pass {
    pub job: Job,
    pub method: Method,
    pub architecture: Architecture,
}

impl Pass {
    /// The roads that a policy tries in turn.
    pub fn roads(self, tests: Tests<'_>) -> impl Iterator<Item = Road> + use<> {
        let (n, exact) = (self.architecture.n(), self.method == Method::Exact);
        let is_open = self.job == Job::Average || !matches!(tests, Tests::Periodic { .. });
        // A table that reaches this far leaves the series nothing that the uptime could not do.
        let is_wide = is_open && n <= 4 && Table::of(self.architecture, self.method).reach >= 1.0;
        let roads = [
            (Road::Table, n <= SMALL),
            (Road::Series, exact && n <= series::MOST_CHANNELS && !is_wide),
            (Road::Uptime, exact && n <= uptime::MOST_CHANNELS && self.job == Job::Average),
        ];
        roads.into_iter().filter(move |road| is_open && road.1).map(|road| road.0)
    }

    /// Writes each policy's row of results, with a NaN or an infinity in it where the road
    /// declines the policy. Tells whether it took all.
    pub fn run(self, arch: Arch, road: Road, block: Block<'_>, out: &mut [f64]) -> bool {
        let task = Task { pass: self, block, out };
        match (road, block.beta) {
            (Road::Table, None) => task.dispatch::<PLAIN>(arch),
            (Road::Table, Some(_)) => task.dispatch::<COMMON>(arch),
            (Road::Series, _) => task.dispatch::<SERIES>(arch),
            (Road::Uptime, _) => arch.dispatch(Kernel::<UPTIME, SUMMED>(task)),
        }
    }
}

/// Whether no result was declined.
#[inline(always)]
pub fn is_complete(results: &[f64]) -> bool {
    // A fold has no early exit, and so it vectorises.
    results.iter().fold(true, |all, result| all & result.is_finite())
}

// Each form and each shape of job is compiled on its own, so that none spills another's registers.
const PLAIN: u8 = 0;
const COMMON: u8 = 1;
const SERIES: u8 = 2;
const UPTIME: u8 = 3;
pub const SUMMED: u8 = 0;
pub const AT_ONE_TIME: u8 = 1;
pub const FOR_EACH_TEST: u8 = 2;

struct Task<'a> {
    pass: Pass,
    block: Block<'a>,
    out: &'a mut [f64],
}

struct Kernel<'a, const FORM: u8, const SHAPE: u8>(Task<'a>);

impl<const FORM: u8, const SHAPE: u8> WithSimd for Kernel<'_, FORM, SHAPE> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        // Horner's scheme holds four vectors, and a spilled one costs more than a shorter chain.
        if S::REGISTER_COUNT < 32 {
            self.0.with_form::<S, 3, FORM, SHAPE>(simd)
        } else {
            self.0.with_form::<S, 4, FORM, SHAPE>(simd)
        }
    }
}

impl Task<'_> {
    fn dispatch<const FORM: u8>(self, arch: Arch) -> bool {
        match self.pass.job {
            Job::Average => arch.dispatch(Kernel::<FORM, SUMMED>(self)),
            Job::Intervals | Job::Gradient => arch.dispatch(Kernel::<FORM, FOR_EACH_TEST>(self)),
            _ => arch.dispatch(Kernel::<FORM, AT_ONE_TIME>(self)),
        }
    }

    #[inline(always)]
    fn with_form<S: Simd, const U: usize, const FORM: u8, const SHAPE: u8>(self, simd: S) -> bool {
        let Pass { job, method, architecture } = self.pass;
        let is_integral = matches!(job, Job::Average | Job::Intervals);
        match FORM {
            PLAIN => {
                let polynomial = Table::of(architecture, method).polynomial(is_integral);
                self.run::<S, U, SHAPE>(simd, polynomial)
            }
            COMMON => {
                let table = BetaTable::new(simd, Table::of(architecture, method), is_integral);
                self.run::<S, U, SHAPE>(simd, table)
            }
            SERIES => self.run::<S, U, SHAPE>(simd, Series::new(simd, architecture, is_integral)),
            _ => self.run::<S, U, SHAPE>(simd, Uptime::new(simd, architecture)),
        }
    }

    #[inline(always)]
    fn run<S: Simd, const U: usize, const SHAPE: u8>(
        self,
        simd: S,
        mut form: impl Form<S, U>,
    ) -> bool {
        let Self { pass, block, out } = self;
        let (lanes, count) = (Lanes::<S, U>::WIDTH, block.rate.len());
        let row = out.len() / count.max(1);
        let rows = match block.tests {
            Tests::Periodic { .. } => 0,
            Tests::Shared(_) if SHAPE != FOR_EACH_TEST => 0,
            tests => tests.longest(0..count).min(TILE),
        };
        // Aligned, so that no vector straddles two cache lines.
        let mut memory = if rows == 0 { Vec::new() } else { vec![0.0; rows * lanes + 8] };
        let skip = memory.as_ptr().align_offset(64).min(8).min(memory.len());
        let tile = &mut memory[skip..];
        let betas = block.beta.unwrap_or_default();
        let varies = betas.iter().fold(false, |varies, &beta| varies | (beta != betas[0]));

        for first in (0..count).step_by(lanes) {
            let policies = first..count.min(first + lanes);
            prefetch(out, (first + AHEAD) * row, lanes * row.min(4));
            let mut sum = Sum::<S, U, SHAPE>::new(simd, pass.job, &block, policies.clone());
            if !betas.is_empty() {
                let beta = Lanes::load(simd, &betas[first..]);
                sum.require_fraction(beta);
                if varies || first == 0 {
                    form.set_beta(beta);
                }
            }
            sum.run(&mut form, &block, tile, &mut out[policies.start * row..policies.end * row]);
        }
        is_complete(out)
    }
}
