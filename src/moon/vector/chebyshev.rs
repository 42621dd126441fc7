//! Chebyshev interpolation on [-1, 1].

use std::f64::consts::PI;

/// The points at which to sample a function, and the transform of those samples.
pub struct Grid {
    /// `cos(πi / 2n)` over a whole turn, so that no angle is rounded after multiplication.
    cosines: Vec<f64>,
}

impl Grid {
    pub fn new(points: usize) -> Self {
        let quarter = |i: usize| (PI * (points - i) as f64 / (2 * points) as f64).sin();
        let half = |i: usize| if i <= points { quarter(i) } else { -quarter(2 * points - i) };
        Self { cosines: (0..4 * points).map(|i| half(i.min(4 * points - i))).collect() }
    }

    pub fn points(&self) -> impl Iterator<Item = f64> {
        (0..self.cosines.len() / 4).map(|i| self.cosines[2 * i + 1])
    }

    /// The first `terms` coefficients of the series through `samples`.
    pub fn series(&self, samples: &[f64], terms: usize) -> Vec<f64> {
        // A power of two, so that a mask does for the remainder.
        debug_assert!(self.cosines.len().is_power_of_two());
        let turn = self.cosines.len() - 1;
        let coefficient = |j: usize| {
            let products =
                samples.iter().zip(0..).map(|(v, i)| v * self.cosines[(j * (2 * i + 1)) & turn]);
            products.sum::<f64>() * if j == 0 { 1.0 } else { 2.0 } / samples.len() as f64
        };
        (0..terms).map(coefficient).collect()
    }
}

/// The coefficients of two polynomials side by side, turned so that the highest come first.
pub fn paired(both: [&[f64]; 2]) -> Vec<[f64; 2]> {
    let pair = |j| both.map(|powers| powers.get(j).copied().unwrap_or(0.0));
    let is_zero = |pair: &[f64; 2]| *pair == [0.0; 2];
    let higher = (1..both[0].len().max(both[1].len())).rev().map(pair).skip_while(is_zero);
    higher.chain([pair(0)]).collect()
}

/// The coefficients of `1, x, x², …` in a Chebyshev series.
pub fn to_powers(series: &[f64]) -> Vec<f64> {
    let mut powers = vec![0.0; series.len()];
    // T₋₁ = x and T₀ = 1 start the recurrence Tⱼ₊₁ = 2x Tⱼ - Tⱼ₋₁.
    let (mut previous, mut current) = (vec![0.0; series.len() + 1], vec![0.0; series.len() + 1]);
    (previous[1], current[0]) = (1.0, 1.0);
    for coefficient in series {
        for (power, part) in powers.iter_mut().zip(&current) {
            *power += coefficient * part;
        }
        for i in 0..previous.len() {
            previous[i] = if i == 0 { 0.0 } else { 2.0 * current[i - 1] } - previous[i];
        }
        std::mem::swap(&mut previous, &mut current);
    }
    powers
}
