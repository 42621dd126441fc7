//! Adaptive Clenshaw–Curtis quadrature for monotone integrands, and the nodes of Gauss rules.
//!
//! Every unavailability in this crate rises between two tests. A rule that samples both ends of a
//! panel cannot overlook a step in a monotone function, however narrow; Gauss rules can.

use std::f64::consts::PI;

use once_cell::race::OnceBox;

use crate::{Error, Result};

/// A rule of `N` nodes on [0, 1], with the rule on every other node to judge it by.
pub struct Rule<const N: usize> {
    pub nodes: [f64; N],
    pub weights: [f64; N],
    /// The weights less those of the embedded rule.
    pub error_weights: [f64; N],
}

pub const FINE_NODES: usize = 33;

/// The first try, which settles a smooth integrand on a short range.
pub fn coarse() -> &'static Rule<9> {
    static RULE: OnceBox<Rule<9>> = OnceBox::new();
    RULE.get_or_init(|| Box::new(Rule::new()))
}

fn fine() -> &'static Rule<FINE_NODES> {
    static RULE: OnceBox<Rule<FINE_NODES>> = OnceBox::new();
    RULE.get_or_init(|| Box::new(Rule::new()))
}

impl<const N: usize> Rule<N> {
    fn new() -> Self {
        let panels = N - 1;
        let nodes = std::array::from_fn(|i| (PI * i as f64 / (2 * panels) as f64).sin().powi(2));
        let weights: [f64; N] = std::array::from_fn(|i| weight(i, panels));
        let embedded = |i: usize| if i.is_multiple_of(2) { weight(i / 2, panels / 2) } else { 0.0 };
        Self { nodes, weights, error_weights: std::array::from_fn(|i| weights[i] - embedded(i)) }
    }

    /// The mean of the integrand, and a pessimistic estimate of its error.
    fn apply(&self, values: &[f64; N]) -> (f64, f64) {
        let dot = |weights: &[f64; N]| weights.iter().zip(values).map(|(w, v)| w * v).sum::<f64>();
        (dot(&self.weights), dot(&self.error_weights).abs())
    }
}

fn weight(node: usize, panels: usize) -> f64 {
    let series: f64 = (1..=panels / 2)
        .map(|j| {
            let angle = 2.0 * PI * ((j * node) % panels) as f64 / panels as f64;
            (if 2 * j == panels { 1.0 } else { 2.0 }) * angle.cos() / (4 * j * j - 1) as f64
        })
        .sum();
    (if node == 0 || node == panels { 0.5 } else { 1.0 }) * (1.0 - series) / panels as f64
}

/// Errors below this are the rounding of subnormal numbers, which no refinement removes.
pub const NEGLIGIBLE: f64 = 1e-300;

/// The mean of `f` over [0, 1], to a relative `tolerance`.
pub fn mean(f: impl Fn(f64) -> f64, tolerance: f64) -> Result<f64> {
    let (value, error) = coarse().apply(&coarse().nodes.map(&f));
    if error <= tolerance * value + NEGLIGIBLE {
        return Ok(value);
    }
    refined_mean(|points| Ok(points.map(&f)), tolerance, 0.0)
}

/// The mean of `f` over [0, 1] by bisection, to `tolerance` times the larger of itself and `floor`.
pub fn refined_mean(
    mut f: impl FnMut(&[f64; FINE_NODES]) -> Result<[f64; FINE_NODES]>,
    tolerance: f64,
    floor: f64,
) -> Result<f64> {
    const MOST_PANELS: usize = 10_000;
    let rule = fine();
    let mut pending = vec![(0.0, 1.0)];
    let mut total = 0.0;
    for _ in 0..MOST_PANELS {
        let Some((start, width)) = pending.pop() else { return Ok(total) };
        let (value, error) = rule.apply(&f(&rule.nodes.map(|node| start + width * node))?);
        if error * width <= tolerance * floor.max(total + value * width) + NEGLIGIBLE {
            total += value * width;
        } else {
            // The right half goes first: it holds most of a rising integrand, and so sets the
            // scale against which the left half may be passed quickly.
            pending.extend([(start, width / 2.0), (start + width / 2.0, width / 2.0)]);
        }
    }
    Err(Error::Model("the integral of the unavailability did not converge".into()))
}

/// Node `i` on [0, 1] and its weight, in the Gauss rule for the midpoints of `n` equal parts.
/// `coarseness` is `1 / n²`; with 0 it is the Gauss–Legendre rule.
pub fn gauss_node(i: usize, nodes: usize, coarseness: f64) -> (f64, f64) {
    let link = |k: usize| {
        let square = (k * k) as f64;
        (square * (1.0 - square * coarseness) / (4.0 * square - 1.0)).sqrt()
    };
    let mut x = -(PI * (i as f64 + 0.75) / (nodes as f64 + 0.5)).cos();
    let mut squares = 0.0;
    for _ in 0..10 {
        // The orthonormal polynomials and their slopes, by the three-term recurrence.
        let (mut before, mut now) = ((0.0, 0.0), (1.0, 0.0));
        squares = 0.0;
        for k in 0..nodes {
            squares += now.0 * now.0;
            let (back, forth) = (if k == 0 { 0.0 } else { link(k) }, link(k + 1));
            let value = (x * now.0 - back * before.0) / forth;
            (before, now) = (now, (value, (now.0 + x * now.1 - back * before.1) / forth));
        }
        x -= now.0 / now.1;
    }
    ((1.0 + x) / 2.0, 1.0 / squares)
}
