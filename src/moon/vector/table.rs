//! Polynomials that give a vote's unavailability and its mean without an exponential.
//!
//! For a vote of order `r`, the unavailability is `U(s) = s^r R(s)` with `R` smooth. A table fits
//! `R` and integrates the fit exactly, to `G(s) = s^(r+1) P(s)`. The mean over `[a, b]` is the
//! divided difference `(G(b) - G(a)) / (b - a)`, which a doubled Horner scheme yields with no
//! subtraction: it is as accurate on a short interval as on a long one.
//!
//! With a common cause, `U(s)` becomes `(1 - e^(-βs)) + (1-β)^r s^r e^(-βs) R((1-β)s)`. The first
//! term is the 1oo1 table at `βs`; the second is a table whose coefficients are polynomials in `β`.

use once_cell::race::OnceBox;
use pulp::Simd;

use super::chebyshev::{Grid, paired, to_powers};
use super::form::{ExposureRange, Form};
use super::polynomial::Polynomial;
use crate::binomial::{Chances, SMALL, choose};
use crate::simd::Lanes;
use crate::{Architecture, Method};

const MAX_TERMS: usize = 26;
/// A fit's error is absolute, so its relative error grows by as much as `R` falls.
const STEEPEST_FALL: f64 = 24.0;
/// Chebyshev coefficients this far below the least value of `R` are dropped.
const CUT: f64 = 2e-15;

pub struct Table {
    architecture: Architecture,
    method: Method,
    /// The greatest exposure for which the table holds.
    pub reach: f64,
    /// `U` and `G`.
    polynomials: [Polynomial; 2],
    /// The same with a common cause.
    by_beta: [OnceBox<ByBeta>; 2],
}

/// A polynomial's coefficients, two by two, each in powers of `β - 1/2`.
struct ByBeta {
    terms: usize,
    pairs: Vec<Vec<[f64; 2]>>,
}

impl ByBeta {
    /// From the highest coefficient down, each from its lowest power up.
    fn new(coefficients: &[Vec<f64>]) -> Self {
        let is_zero = |powers: &&Vec<f64>| powers.iter().all(|&power| power == 0.0);
        let kept = &coefficients[coefficients.iter().take_while(is_zero).count()..];
        let pairs = kept.chunks(2).map(|pair| paired([&pair[0], &pair[pair.len() - 1]]));
        Self { terms: kept.len(), pairs: pairs.collect() }
    }
}

impl Table {
    /// The table of a vote of up to [`SMALL`] channels, built on first use.
    pub fn of(architecture: Architecture, method: Method) -> &'static Self {
        const SIDE: usize = SMALL as usize;
        // A racing cell has no lock that `fork` could copy while it is held.
        static TABLES: [[[OnceBox<Table>; 2]; SIDE]; SIDE] =
            [const { [const { [const { OnceBox::new() }; 2] }; SIDE] }; SIDE];
        let both = &TABLES[architecture.n() as usize - 1][architecture.m() as usize - 1];
        match method {
            Method::Exact => both[0].get_or_init(|| Box::new(Self::fit(architecture))),
            Method::Approx => both[1].get_or_init(|| {
                // The first-order formulas take `R` at 0, however far the exposure goes.
                let series = [choose(architecture.n(), architecture.order())];
                Box::new(Self::new(architecture, method, &series, 1e100))
            }),
        }
    }

    pub fn single(method: Method) -> &'static Self {
        Self::of(Architecture::SINGLE, method)
    }

    /// The unavailability, or its integral.
    pub fn polynomial(&self, is_integral: bool) -> &Polynomial {
        &self.polynomials[usize::from(is_integral)]
    }

    fn new(architecture: Architecture, method: Method, series: &[f64], reach: f64) -> Self {
        let polynomials = [false, true].map(|is_integral| Polynomial {
            power: architecture.order() + u32::from(is_integral),
            centre: reach / 2.0,
            reach,
            coefficients: to_coefficients(series, architecture.order(), reach, is_integral),
        });
        Self { architecture, method, reach, polynomials, by_beta: Default::default() }
    }

    fn fit(architecture: Architecture) -> Self {
        let grid = Grid::new(64);
        let at_zero = choose(architecture.n(), architecture.order());
        let mut reach = 1.0;
        // A short enough reach always succeeds, since R tends to a constant.
        loop {
            let least = smooth_part(architecture, reach);
            if at_zero <= STEEPEST_FALL * least {
                let sample = |x: f64| smooth_part(architecture, reach * (1.0 + x) / 2.0);
                let series = grid.series(&grid.points().map(sample).collect::<Vec<_>>(), MAX_TERMS);
                let spent = |pair: &[f64]| pair.iter().all(|c| c.abs() < CUT * least);
                if let Some(terms) = series.windows(2).position(spent) {
                    return Self::new(architecture, Method::Exact, &series[..terms], reach);
                }
            }
            reach *= 0.875;
        }
    }

    fn build_by_beta(&self, is_integral: bool) -> ByBeta {
        if self.method == Method::Approx {
            return ByBeta::new(std::slice::from_ref(&self.polynomial(is_integral).coefficients));
        }
        let grid = Grid::new(32);
        let along_exposure = |y: f64| {
            let beta = (1.0 + y) / 2.0;
            let sample = |x: f64| {
                let exposure = self.reach * (1.0 + x) / 2.0;
                (-beta * exposure).exp() * smooth_part(self.architecture, (1.0 - beta) * exposure)
            };
            grid.series(&grid.points().map(sample).collect::<Vec<_>>(), MAX_TERMS)
        };
        let cut = 0.5 * CUT * smooth_part(self.architecture, self.reach);
        let along_beta = |samples: &Vec<f64>| {
            let mut series = grid.series(samples, MAX_TERMS);
            series.iter_mut().filter(|c| c.abs() < cut).for_each(|c| *c = 0.0);
            to_powers(&series).iter().zip(0..).map(|(c, j)| c * 2f64.powi(j)).collect()
        };
        let series = transpose(&grid.points().map(along_exposure).collect::<Vec<_>>());
        let by_power_of_beta = transpose(&series.iter().map(along_beta).collect::<Vec<_>>());
        let order = self.architecture.order();
        let converted: Vec<_> = by_power_of_beta
            .iter()
            .map(|series| to_coefficients(series, order, self.reach, is_integral))
            .collect();
        ByBeta::new(&transpose(&converted))
    }
}

/// A table specialised to one `beta` in each lane.
pub struct BetaTable<S: Simd, const U: usize> {
    plain: &'static Polynomial,
    single: &'static Polynomial,
    by_beta: &'static ByBeta,
    order: u32,
    beta: Lanes<S, U>,
    coefficients: [Lanes<S, U>; MAX_TERMS],
    /// `(1 - β)^r`
    independent: Lanes<S, U>,
}

impl<S: Simd, const U: usize> BetaTable<S, U> {
    /// It is of no use until it has been given a beta.
    #[inline(always)]
    pub fn new(simd: S, table: &'static Table, is_integral: bool) -> Self {
        let (zero, by_beta) = (Lanes::splat(simd, 0.0), &table.by_beta[usize::from(is_integral)]);
        Self {
            plain: table.polynomial(is_integral),
            single: Table::single(table.method).polynomial(is_integral),
            by_beta: by_beta.get_or_init(|| Box::new(table.build_by_beta(is_integral))),
            order: table.architecture.order(),
            beta: zero,
            coefficients: [zero; MAX_TERMS],
            independent: zero,
        }
    }
}

impl<S: Simd, const U: usize> Form<S, U> for BetaTable<S, U> {
    #[inline(always)]
    fn reach(&self) -> f64 {
        self.plain.reach
    }

    #[inline(always)]
    fn degree(&self) -> Option<usize> {
        let terms = self.by_beta.terms.max(self.single.coefficients.len());
        Some(self.plain.power as usize + terms - 1)
    }

    #[inline(always)]
    fn set_beta(&mut self, beta: Lanes<S, U>) {
        self.beta = beta;
        let centred = beta - beta.constant(0.5);
        for (pair, powers) in
            self.coefficients.as_chunks_mut().0.iter_mut().zip(&self.by_beta.pairs)
        {
            *pair = centred.polynomials(powers);
        }
        let kept = beta.constant(1.0) - beta;
        self.independent = kept;
        for _ in 1..self.order {
            self.independent = self.independent * kept;
        }
    }

    #[inline(always)]
    fn at(&self, exposure: Lanes<S, U>) -> Lanes<S, U> {
        self.slopes::<1, true>([ExposureRange::up_to(exposure)])[0] * exposure
    }

    #[inline(always)]
    fn slopes<const K: usize, const FROM_ZERO: bool>(
        &self,
        mut spans: [ExposureRange<S, U>; K],
    ) -> [Lanes<S, U>; K] {
        let coefficients = &self.coefficients[..self.by_beta.terms];
        let mut slopes = self.plain.slopes_with::<S, U, K, FROM_ZERO>(coefficients, spans);
        for span in &mut spans {
            *span = span.scaled(self.beta);
        }
        let common = self.single.slopes::<K, FROM_ZERO>(spans);
        // The inner derivative, β, cancels against the 1/β of an integral.
        let is_integral = self.plain.power > self.order;
        for k in 0..K {
            let common = if is_integral { common[k] } else { common[k] * self.beta };
            slopes[k] = slopes[k].mul_add(self.independent, common);
        }
        slopes
    }
}

/// `R(s) = U(s) / s^r`, for `0 < s <= 1`, in a form that cannot underflow.
fn smooth_part(architecture: Architecture, exposure: f64) -> f64 {
    let (n, order) = (architecture.n(), architecture.order());
    let Chances { failed, working, .. } = Chances::after(exposure);
    let term =
        |k: u32| choose(n, k) * failed.powi((k - order) as i32) * working.powi((n - k) as i32);
    (failed / exposure).powi(order as i32) * (order..=n).rev().map(term).sum::<f64>()
}

/// From the Chebyshev series of `R` to its coefficients or, by `(r + 1) P + s P' = R`, those of `P`.
fn to_coefficients(series: &[f64], order: u32, reach: f64, is_integral: bool) -> Vec<f64> {
    let mut higher = 0.0;
    let solve = |(j, &power): (usize, &f64)| {
        let next = (j + 1) as f64;
        higher =
            if is_integral { (power - next * higher) / (f64::from(order) + next) } else { power };
        higher * (2.0 / reach).powi(j as i32)
    };
    to_powers(series).iter().enumerate().rev().map(solve).collect()
}

fn transpose(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    (0..rows[0].len()).map(|j| rows.iter().map(|row| row[j]).collect()).collect()
}
