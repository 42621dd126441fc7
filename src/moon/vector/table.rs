//! Polynomials that give a vote's mean unavailability without an exponential.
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

use super::chebyshev::{Grid, to_powers};
use crate::Architecture;
use crate::binomial::{Chances, SMALL, choose};
use crate::simd::Lanes;

const MAX_TERMS: usize = 26;
/// A fit's error is absolute, so its relative error grows by as much as `R` falls.
const STEEPEST_FALL: f64 = 24.0;
/// Chebyshev coefficients this far below the least value of `R` are dropped.
const CUT: f64 = 2e-15;

pub struct Table {
    architecture: Architecture,
    /// The greatest exposure for which the table holds.
    pub reach: f64,
    /// `P` in powers of `s - reach / 2`, highest first.
    coefficients: Vec<f64>,
    /// The same with a common cause: each coefficient in powers of `β - 1/2`, highest first.
    by_beta: OnceBox<Vec<Vec<f64>>>,
}

impl Table {
    /// The architecture's table, built on first use. Large votes have none.
    pub fn of(architecture: Architecture) -> Option<&'static Self> {
        (architecture.n() <= SMALL).then(|| Self::of_small(architecture))
    }

    fn of_small(architecture: Architecture) -> &'static Self {
        // A racing cell has no lock that `fork` could copy while it is held.
        static TABLES: [[OnceBox<Table>; SMALL as usize]; SMALL as usize] =
            [const { [const { OnceBox::new() }; SMALL as usize] }; SMALL as usize];
        TABLES[architecture.n() as usize - 1][architecture.m() as usize - 1]
            .get_or_init(|| Box::new(Self::build(architecture)))
    }

    fn build(architecture: Architecture) -> Self {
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
                    let coefficients = integrate(&series[..terms], architecture.order(), reach);
                    return Self { architecture, reach, coefficients, by_beta: OnceBox::new() };
                }
            }
            reach *= 0.875;
        }
    }

    fn build_by_beta(&self) -> Vec<Vec<f64>> {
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
        let integrated: Vec<_> = by_power_of_beta
            .iter()
            .rev()
            .map(|series| integrate(series, order, self.reach))
            .collect();
        transpose(&integrated)
            .into_iter()
            .map(|row| row.into_iter().skip_while(|&c| c == 0.0).collect::<Vec<_>>())
            .skip_while(Vec::is_empty)
            .collect()
    }

    /// The mean unavailability from exposure `a` to `b`, without a common cause.
    #[inline(always)]
    pub fn mean<S: Simd, const U: usize>(&self, a: Lanes<S, U>, b: Lanes<S, U>) -> Lanes<S, U> {
        let mut horner = Horner::new(self, a, b, a.constant(self.coefficients[0]));
        for &coefficient in &self.coefficients[1..] {
            horner.step(a.constant(coefficient));
        }
        horner.finish(self, a, b)
    }
}

/// A table specialised to one `beta` in each lane.
pub struct BetaTable<S: Simd, const U: usize> {
    table: &'static Table,
    single: &'static Table,
    by_beta: &'static [Vec<f64>],
    beta: Lanes<S, U>,
    coefficients: [Lanes<S, U>; MAX_TERMS],
    /// `(1 - β)^r`
    independent: Lanes<S, U>,
}

impl<S: Simd, const U: usize> BetaTable<S, U> {
    #[inline(always)]
    pub fn new(table: &'static Table, beta: Lanes<S, U>) -> Self {
        let mut specialised = Self {
            table,
            single: Table::of_small(Architecture::SINGLE),
            by_beta: table.by_beta.get_or_init(|| Box::new(table.build_by_beta())),
            beta,
            coefficients: [beta; MAX_TERMS],
            independent: beta,
        };
        specialised.set_beta(beta);
        specialised
    }

    #[inline(always)]
    pub fn set_beta(&mut self, beta: Lanes<S, U>) {
        self.beta = beta;
        let centred = beta - beta.constant(0.5);
        for (coefficient, polynomial) in self.coefficients.iter_mut().zip(self.by_beta) {
            let mut sum = beta.constant(0.0);
            for &term in polynomial {
                sum = sum.mul_add(centred, beta.constant(term));
            }
            *coefficient = sum;
        }
        let kept = beta.constant(1.0) - beta;
        self.independent = kept;
        for _ in 1..self.table.architecture.order() {
            self.independent = self.independent * kept;
        }
    }

    /// The mean unavailability from exposure `a` to `b`.
    #[inline(always)]
    pub fn mean(&self, a: Lanes<S, U>, b: Lanes<S, U>) -> Lanes<S, U> {
        let mut horner = Horner::new(self.table, a, b, self.coefficients[0]);
        for &coefficient in &self.coefficients[1..self.by_beta.len()] {
            horner.step(coefficient);
        }
        let vote = horner.finish(self.table, a, b);
        vote.mul_add(self.independent, self.single.mean(self.beta * a, self.beta * b))
    }
}

/// Horner's scheme for a polynomial's value at `a` and its divided difference over `[a, b]`.
struct Horner<S: Simd, const U: usize> {
    centred_a: Lanes<S, U>,
    centred_b: Lanes<S, U>,
    value: Lanes<S, U>,
    slope: Lanes<S, U>,
}

impl<S: Simd, const U: usize> Horner<S, U> {
    #[inline(always)]
    fn new(table: &Table, a: Lanes<S, U>, b: Lanes<S, U>, leading: Lanes<S, U>) -> Self {
        let centre = a.constant(table.reach / 2.0);
        Self {
            centred_a: a - centre,
            centred_b: b - centre,
            value: leading,
            slope: a.constant(0.0),
        }
    }

    #[inline(always)]
    fn step(&mut self, coefficient: Lanes<S, U>) {
        self.slope = self.slope.mul_add(self.centred_b, self.value);
        self.value = self.value.mul_add(self.centred_a, coefficient);
    }

    /// Multiplies the polynomial by `s^(r+1)`, and returns its divided difference.
    #[inline(always)]
    fn finish(mut self, table: &Table, a: Lanes<S, U>, b: Lanes<S, U>) -> Lanes<S, U> {
        for _ in 0..table.architecture.order() {
            self.slope = self.slope.mul_add(b, self.value);
            self.value = self.value * a;
        }
        self.slope.mul_add(b, self.value)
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

/// From the Chebyshev series of `R` to the coefficients of `P`, by `(r + 1) P + s P' = R`.
fn integrate(series: &[f64], order: u32, reach: f64) -> Vec<f64> {
    let mut higher = 0.0;
    let solve = |(j, power): (usize, &f64)| {
        let next = (j + 1) as f64;
        higher = (power - next * higher) / (f64::from(order) + next);
        higher * (2.0 / reach).powi(j as i32)
    };
    to_powers(series).iter().enumerate().rev().map(solve).collect()
}

fn transpose(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    (0..rows[0].len()).map(|j| rows.iter().map(|row| row[j]).collect()).collect()
}
