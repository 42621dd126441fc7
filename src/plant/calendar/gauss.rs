//! Gauss–Legendre rules, and how many nodes a span needs.
//!
//! Without ageing, the unavailability on a span is a sum of positive terms like `t^k exp(-xt)`, with
//! `k` up to the model's order and `x` up to the hazard of all its copies. The rule's remainder for
//! the worst of them is known beforehand, so no nodes are spent on estimating it. It is
//! in section 25.4 of Abramowitz and Stegun, *Handbook of Mathematical Functions*.

use once_cell::race::OnceBox;

use crate::quadrature::gauss_node;

pub const FEWEST_NODES: usize = 3;
pub const MOST_NODES: usize = 16;
const TOLERANCE: f64 = 1e-13;

/// The nodes on [0, 1], each with its weight.
pub fn rule(nodes: usize) -> &'static [(f64, f64)] {
    static RULES: [OnceBox<Vec<(f64, f64)>>; MOST_NODES + 1] =
        [const { OnceBox::new() }; MOST_NODES + 1];
    RULES[nodes].get_or_init(|| Box::new((0..nodes).map(|i| gauss_node(i, nodes, 0.0)).collect()))
}

/// For each number of nodes, the highest hazard that it can take; negative if none.
pub fn reaches(order: usize) -> &'static [f64; MOST_NODES + 1] {
    const ORDERS: usize = 2 * MOST_NODES + 1;
    static REACHES: [OnceBox<[f64; MOST_NODES + 1]>; ORDERS] = [const { OnceBox::new() }; ORDERS];
    let order = order.min(ORDERS - 1);
    REACHES[order].get_or_init(|| Box::new(std::array::from_fn(|nodes| reach(order, nodes))))
}

fn reach(order: usize, nodes: usize) -> f64 {
    if nodes < FEWEST_NODES || 2 * nodes <= order {
        return -1.0;
    }
    let factorial = |n: usize| (1..=n).map(|k| k as f64).product::<f64>();
    let degree = 2 * nodes;
    let constant = factorial(nodes).powi(4) / ((degree + 1) as f64 * factorial(degree).powi(3));
    let error = |x: f64| {
        let term = |k: usize| {
            let ways = factorial(degree) / (factorial(k) * factorial(degree - k));
            ways * factorial(order) / factorial(order - k) * x.powi((degree - k) as i32)
        };
        constant * (0..=order).map(term).sum::<f64>() * (order + 1) as f64 * x.exp()
    };
    let mut x = 16.0;
    while error(x) > TOLERANCE {
        x *= 0.95;
    }
    x
}
