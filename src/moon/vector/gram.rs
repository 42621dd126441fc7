//! Discrete Gauss rules, which sum a polynomial over `n` evenly spaced tests with a few terms.
//!
//! A rule of `m` nodes is exact to degree `2m - 1`. Its nodes are the roots of a Gram polynomial.
//! They and the weights are smooth functions of `1 / n²`, which are fitted once for each `m`.

use once_cell::race::OnceBox;

use super::chebyshev::{Grid, paired, to_powers};
use crate::quadrature::gauss_node;

const MOST_NODES: usize = 48;
const TERMS: usize = 12;

pub struct Gram {
    /// The rule holds for more tests than this.
    pub least: f64,
    /// Each node on [0, 1] and its weight, in powers of `2 (least / n)² - 1`, highest first.
    pub nodes: Vec<Vec<[f64; 2]>>,
}

impl Gram {
    /// The rule that is exact for the slopes of a polynomial of this degree.
    pub fn of(degree: usize) -> &'static Self {
        static RULES: [OnceBox<Gram>; MOST_NODES + 1] = [const { OnceBox::new() }; MOST_NODES + 1];
        let nodes = degree.div_ceil(2).min(MOST_NODES);
        RULES[nodes].get_or_init(|| Box::new(Self::build(nodes)))
    }

    /// Each node on [0, 1] and its weight, for `count` terms, which are more than `least`.
    pub fn for_count(&self, count: f64) -> impl Iterator<Item = [f64; 2]> {
        let x = 2.0 * (self.least / count).powi(2) - 1.0;
        self.nodes.iter().map(move |powers| {
            powers.iter().fold([0.0; 2], |sum, own| [sum[0] * x + own[0], sum[1] * x + own[1]])
        })
    }

    fn build(nodes: usize) -> Self {
        let (grid, least) = (Grid::new(32), (nodes * nodes / 3).max(2 * nodes) as f64);
        let fit = |i: usize| {
            let node = |x: f64| gauss_node(i, nodes, (1.0 + x) / 2.0 / (least * least));
            let samples: (Vec<_>, Vec<_>) = grid.points().map(node).unzip();
            let both = [samples.0, samples.1].map(|samples| {
                let mut series = grid.series(&samples, TERMS);
                let noise = 4e-16 * series[0];
                series.truncate(series.iter().take_while(|c| c.abs() > noise).count().max(1));
                to_powers(&series)
            });
            paired([&both[0], &both[1]])
        };
        Self { least, nodes: (0..nodes).map(fit).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_sums_its_highest_power() {
        for nodes in 1..=MOST_NODES {
            let rule = Gram::of(2 * nodes);
            for n in [rule.least + 1.0, 3.0 * rule.least, 20_001.0] {
                let f = |x: f64| x.powi(2 * nodes as i32 - 1);
                let by_rule: f64 = rule.for_count(n).map(|[x, weight]| weight * f(x)).sum();
                let by_terms: f64 = (0..n as usize).map(|i| f((i as f64 + 0.5) / n) / n).sum();
                let error = (by_rule / by_terms - 1.0).abs();
                assert!(error < 2e-15 * (nodes + 4) as f64, "{nodes} nodes, {n} tests: {error:e}");
            }
        }
    }
}
