//! Gauss–Legendre rules, and how many nodes a span or a run of cycles needs.
//!
//! Without ageing, the unavailability on a span is a sum of positive terms like `t^k exp(-xt)`, with
//! `k` up to the model's order and `x` up to the hazard of all its copies. The rule's remainder for
//! the worst of them is known beforehand, so no nodes are spent on estimating it. It is
//! in section 25.4 of Abramowitz and Stegun, *Handbook of Mathematical Functions*.
//!
//! The same holds of the sum over a run, with the cycle's number for `t`. A discrete rule's
//! remainder is that of the continuous one times `Π (1 - k² / N²)`, by the norms of Gram's
//! polynomials in chapter 7 of Hildebrand, *Introduction to Numerical Analysis*.

use once_cell::race::OnceBox;

use crate::quadrature::gauss_node;

pub const FEWEST_NODES: usize = 3;
pub const MOST_NODES: usize = 16;
const TOLERANCE: f64 = 1e-13;
/// A node of a run costs a whole cycle. Where runs have rules, the spans need be no more exact.
const TOLERANCE_OF_RUNS: f64 = 1e-11;
/// The bound with ageing is the more pessimistic, by far.
const TOLERANCE_WITH_AGEING: f64 = 1e-11;
const ORDERS: usize = 2 * MOST_NODES + 1;

pub type Reaches = [f64; MOST_NODES + 1];

/// The nodes on [0, 1], each with its weight.
pub fn rule(nodes: usize) -> &'static [(f64, f64)] {
    static RULES: [OnceBox<Vec<(f64, f64)>>; MOST_NODES + 1] =
        [const { OnceBox::new() }; MOST_NODES + 1];
    RULES[nodes].get_or_init(|| Box::new((0..nodes).map(|i| gauss_node(i, nodes, 0.0)).collect()))
}

/// The fewest nodes that are sure of a run with this hazard.
#[inline(always)]
pub fn nodes(order: usize, hazard: f64) -> Option<usize> {
    fewest(reaches_of_runs(order), hazard)
}

/// The fewest nodes that are sure where some leaves age.
///
/// `bend` is the hazard of the others, plus `wear` times the length over the youngest age. The wear
/// is the greater of 1 and `shape - 1`, plus each ageing leaf's shape times its hazard over a life.
/// Then no derivative of a leaf's chance grows faster than those of `1 / (1 - bend t)`, which is
/// Cauchy's method of majorants.
#[inline]
pub fn nodes_with_ageing(order: usize, bend: f64) -> Option<usize> {
    fewest(reaches_with_ageing(order), bend)
}

#[inline(always)]
fn fewest(reaches: &Reaches, size: f64) -> Option<usize> {
    // The reaches ascend. Counting them has no branch for the processor to foresee.
    let enough = reaches[FEWEST_NODES..].iter().filter(|&&reach| size <= reach).count();
    (enough > 0).then_some(MOST_NODES + 1 - enough)
}

/// For each number of nodes, the highest hazard of a span that it can take; negative if none.
#[inline]
pub fn reaches(order: usize) -> &'static Reaches {
    static REACHES: [OnceBox<Reaches>; ORDERS] = [const { OnceBox::new() }; ORDERS];
    let order = order.min(ORDERS - 1);
    REACHES[order].get_or_init(|| table(order, TOLERANCE, 1.0, |_| 1.0))
}

/// The same for a run of cycles.
#[inline(always)]
pub fn reaches_of_runs(order: usize) -> &'static Reaches {
    static REACHES: [OnceBox<Reaches>; ORDERS] = [const { OnceBox::new() }; ORDERS];
    let order = order.min(ORDERS - 1);
    REACHES[order].get_or_init(|| table(order, TOLERANCE_OF_RUNS, 1.0, |_| 1.0))
}

/// The same for the `bend` of [`nodes_with_ageing`].
#[inline]
pub fn reaches_with_ageing(order: usize) -> &'static Reaches {
    static REACHES: [OnceBox<Reaches>; ORDERS] = [const { OnceBox::new() }; ORDERS];
    let order = order.min(ORDERS - 1);
    let derivative = |times: usize| factorial(order + times) / factorial(order);
    REACHES[order]
        .get_or_init(|| table(order, TOLERANCE_WITH_AGEING, (order + 1) as f64, derivative))
}

fn factorial(n: usize) -> f64 {
    (1..=n).map(|k| k as f64).product()
}

/// The reaches for `t^order g(xt)`, where `g` has these derivatives at 0 and changes over the range
/// by a factor of at most `exp(growth x)`.
fn table(order: usize, tolerance: f64, growth: f64, of_g: impl Fn(usize) -> f64) -> Box<Reaches> {
    Box::new(std::array::from_fn(|nodes| {
        if nodes < FEWEST_NODES || 2 * nodes <= order {
            return -1.0;
        }
        let degree = 2 * nodes;
        let constant = factorial(nodes).powi(4) / ((degree + 1) as f64 * factorial(degree).powi(3));
        let factor = |k: usize| {
            let ways = factorial(degree) / (factorial(k) * factorial(degree - k));
            ways * factorial(order) / factorial(order - k) * of_g(degree - k)
        };
        let factors: Vec<f64> = (0..=order).map(factor).collect();
        let error = |x: f64| {
            let terms =
                factors.iter().enumerate().map(|(k, own)| own * x.powi((degree - k) as i32));
            constant * terms.sum::<f64>() * (order + 1) as f64 * (growth * x).exp()
        };
        let mut x = 16.0;
        while error(x) > tolerance {
            x *= 0.95;
        }
        x
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::moon::vector::gram::Gram;

    fn mean(nodes: usize, f: impl Fn(f64) -> f64) -> f64 {
        rule(nodes).iter().map(|&(t, weight)| weight * f(t)).sum()
    }

    #[test]
    fn more_nodes_reach_further() {
        for order in 0..ORDERS {
            assert!(reaches_of_runs(order).is_sorted() && reaches_with_ageing(order).is_sorted());
        }
    }

    #[test]
    fn a_run_is_summed_within_its_tolerance_at_each_reach() {
        for order in 1..=4 {
            for nodes in FEWEST_NODES..=MOST_NODES {
                let (hazard, rule) = (reaches_of_runs(order)[nodes], Gram::of(2 * nodes));
                for count in [rule.least + 1.0, 1000.0] {
                    // From the first cycle on, the vote's members fail one after another.
                    let f = |cycle: f64| {
                        (-(-hazard / order as f64 * cycle / count).exp_m1()).powi(order as i32)
                    };
                    let nodes = rule.for_count(count);
                    let by_rule: f64 = nodes.map(|[x, w]| w * count * f(x * count - 0.5)).sum();
                    let by_terms: f64 = (0..count as u32).map(f64::from).map(f).sum();
                    assert!((by_rule / by_terms - 1.0).abs() < TOLERANCE_OF_RUNS);
                }
            }
        }
    }

    #[test]
    fn a_power_of_the_age_is_integrated_within_its_tolerance_at_each_reach() {
        for (order, shape) in [(1, 0.1), (2, 0.5), (2, 1.5), (3, 4.3), (2, 20.0f64)] {
            for nodes in FEWEST_NODES..=MOST_NODES {
                let width = reaches_with_ageing(order)[nodes] / (shape - 1.0).max(1.0);
                let f = |t: f64| (shape * (width * t).ln_1p()).exp_m1().powi(order as i32);
                let tenth = |i: u32| mean(MOST_NODES, |t| f((f64::from(i) + t) / 10.0)) / 10.0;
                let error = mean(nodes, f) / (0..10).map(tenth).sum::<f64>() - 1.0;
                assert!(error.abs() < TOLERANCE_WITH_AGEING, "{shape}, {nodes}: {error:e}");
            }
        }
    }
}
