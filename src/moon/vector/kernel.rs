//! Every quantity for many policies of one architecture, one policy in each vector lane.
//!
//! The kernel screens its input as it goes. A policy that is invalid, or that its [`Form`] cannot
//! vouch for, comes back as NaN. The caller tries the next [`Algorithm`], and at last hands it to
//! [`Policy`](crate::Policy), which either names the fault or computes it alone. No lane ever sees
//! another, so a result does not depend on its batch.

use std::marker::PhantomData;

use pulp::{Arch, Simd, WithSimd};

use super::block::{Block, Tests};
use super::form::Form;
use super::job::{AT_ONE_TIME, FOR_EACH_TEST, Job, SUMMED};
use super::listed::Listed;
use super::periodic::Periodic;
use super::series::{self, Series};
use super::short::Short;
use super::sum::Sum;
use super::table::{BetaTable, Table};
use super::traversal::{AHEAD, Traversal};
use super::uptime::{self, Uptime};
use crate::binomial::SMALL;
use crate::simd::{Lanes, MAX_WIDTH, prefetch};
use crate::{Architecture, Method};

/// The forms, from the quickest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Algorithm {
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
    /// The algorithms that a policy tries in turn.
    pub fn algorithms(self, tests: Tests<'_>) -> impl Iterator<Item = Algorithm> + use<> {
        let (n, exact) = (self.architecture.n(), self.method == Method::Exact);
        let is_open = self.job == Job::Average || !matches!(tests, Tests::Periodic { .. });
        // A table that reaches this far leaves the series nothing that the uptime could not do.
        let is_wide = is_open && n <= 4 && Table::of(self.architecture, self.method).reach >= 1.0;
        let algorithms = [
            (Algorithm::Table, n <= SMALL),
            (Algorithm::Series, exact && n <= series::MOST_CHANNELS && !is_wide),
            (Algorithm::Uptime, exact && n <= uptime::MOST_CHANNELS && self.job == Job::Average),
        ];
        algorithms
            .into_iter()
            .filter(move |algorithm| is_open && algorithm.1)
            .map(|algorithm| algorithm.0)
    }

    /// Writes each policy's row of results, with a NaN or an infinity in it where the algorithm
    /// declines the policy. Tells whether it took all.
    pub fn run(self, arch: Arch, algorithm: Algorithm, block: Block<'_>, out: &mut [f64]) -> bool {
        let task = Task { pass: self, block, out };
        match (algorithm, block.beta) {
            (Algorithm::Table, None) => task.dispatch::<PLAIN>(arch),
            (Algorithm::Table, Some(_)) => task.dispatch::<COMMON>(arch),
            (Algorithm::Series, _) => task.dispatch::<SERIES>(arch),
            (Algorithm::Uptime, _) => task.by_traversal::<UPTIME, SUMMED>(arch),
        }
    }
}

/// Whether no result was declined.
#[inline(always)]
pub fn is_complete(results: &[f64]) -> bool {
    // A fold has no early exit, and so it vectorises.
    results.iter().fold(true, |all, result| all & result.is_finite())
}

// Each form, shape of job and traversal is compiled on its own, so that none spills another's registers.
const PLAIN: u8 = 0;
const COMMON: u8 = 1;
const SERIES: u8 = 2;
const UPTIME: u8 = 3;

struct Task<'a> {
    pass: Pass,
    block: Block<'a>,
    out: &'a mut [f64],
}

struct Kernel<'a, W, const FORM: u8, const SHAPE: u8>(Task<'a>, PhantomData<W>);

impl<'a, W: Traversal<'a>, const FORM: u8, const SHAPE: u8> WithSimd
    for Kernel<'a, W, FORM, SHAPE>
{
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        // Horner's scheme holds four vectors for a span, and a spilled one costs more than a
        // shorter chain. `const` spares the compiler the cases that are not taken.
        if const { W::SPANS > 2 } {
            self.0.with_form::<S, 1, W, FORM, SHAPE>(simd)
        } else if const { W::SPANS == 2 } {
            self.0.with_form::<S, 2, W, FORM, SHAPE>(simd)
        } else if const { S::REGISTER_COUNT < 32 } {
            self.0.with_form::<S, 3, W, FORM, SHAPE>(simd)
        } else {
            self.0.with_form::<S, 4, W, FORM, SHAPE>(simd)
        }
    }
}

impl<'a> Task<'a> {
    fn dispatch<const FORM: u8>(self, arch: Arch) -> bool {
        match self.pass.job {
            Job::Average => self.by_traversal::<FORM, SUMMED>(arch),
            Job::Intervals | Job::Gradient => self.by_traversal::<FORM, FOR_EACH_TEST>(arch),
            _ => self.by_traversal::<FORM, AT_ONE_TIME>(arch),
        }
    }

    fn by_traversal<const FORM: u8, const SHAPE: u8>(self, arch: Arch) -> bool {
        let tests = self.block.tests;
        if const { SHAPE == SUMMED } && matches!(tests, Tests::Periodic { .. }) {
            return self.start::<Periodic<'a>, FORM, SUMMED>(arch);
        }
        if const { FORM == PLAIN || FORM == COMMON }
            && matches!(tests, Tests::Shared(_) | Tests::Packed { .. })
            && self.block.rate.len() >= MAX_WIDTH
        {
            match tests.longest(0..1) {
                1 => return self.start::<Short<'a, 1>, FORM, SHAPE>(arch),
                2 => return self.start::<Short<'a, 2>, FORM, SHAPE>(arch),
                3 => return self.start::<Short<'a, 3>, FORM, SHAPE>(arch),
                4 => return self.start::<Short<'a, 4>, FORM, SHAPE>(arch),
                _ => {}
            }
        }
        self.start::<Listed<'a>, FORM, SHAPE>(arch)
    }

    fn start<W: Traversal<'a>, const FORM: u8, const SHAPE: u8>(self, arch: Arch) -> bool {
        arch.dispatch(Kernel::<W, FORM, SHAPE>(self, PhantomData))
    }

    #[inline(always)]
    fn with_form<S: Simd, const U: usize, W: Traversal<'a>, const FORM: u8, const SHAPE: u8>(
        self,
        simd: S,
    ) -> bool {
        let Pass { job, method, architecture } = self.pass;
        let is_integral = matches!(job, Job::Average | Job::Intervals);
        if const { FORM == PLAIN } {
            let polynomial = Table::of(architecture, method).polynomial(is_integral);
            self.run::<S, U, W, FORM, SHAPE>(simd, polynomial)
        } else if const { FORM == COMMON } {
            let table = BetaTable::new(simd, Table::of(architecture, method), is_integral);
            self.run::<S, U, W, FORM, SHAPE>(simd, table)
        } else if const { FORM == SERIES } {
            self.run::<S, U, W, FORM, SHAPE>(simd, Series::new(simd, architecture, is_integral))
        } else {
            self.run::<S, U, W, FORM, SHAPE>(simd, Uptime::new(simd, architecture))
        }
    }

    #[inline(always)]
    fn run<S: Simd, const U: usize, W: Traversal<'a>, const FORM: u8, const SHAPE: u8>(
        self,
        simd: S,
        mut form: impl Form<S, U>,
    ) -> bool {
        let Self { pass, block, out } = self;
        let (lanes, count) = (Lanes::<S, U>::WIDTH, block.rate.len());
        let row = if SHAPE == FOR_EACH_TEST { out.len() / count.max(1) } else { 1 };
        let mut traversal = W::new(block, lanes);
        let betas = if FORM == PLAIN { &[] } else { block.beta.unwrap_or_default() };
        let varies = betas.iter().fold(false, |varies, &beta| varies | (beta != betas[0]));

        let mut end = 0;
        while end < count {
            // A traversal that takes only whole vectors does some policies twice, in the last.
            let first = if W::IS_WHOLE { end.min(count - lanes) } else { end };
            end = if W::IS_WHOLE { first + lanes } else { count.min(first + lanes) };
            prefetch(block.rate, first + AHEAD, lanes);
            prefetch(block.coverage, first + AHEAD, lanes);
            prefetch(out, (first + AHEAD) * row, lanes * row.min(4));
            let rate = Lanes::load(simd, &block.rate[first..end]);
            let coverage = rate.read(&block.coverage[first..end]);
            let mut sum = Sum::<S, U, SHAPE>::new(pass.job, rate, coverage);
            if !betas.is_empty() {
                let beta = rate.read(&betas[first..end]);
                sum.require_fraction(beta);
                if varies || first == 0 {
                    form.set_beta(beta);
                }
            }
            if SHAPE == SUMMED {
                form.begin(rate);
            }
            traversal.run(sum, &mut form, first..end, &mut out[first * row..end * row]);
        }
        is_complete(out)
    }
}
