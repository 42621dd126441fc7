//! The Gauss rule of each lane's span, and the blocks' chances of failing up to its nodes.

use super::points::{Points, WIDTH};
use crate::plant::calendar::gauss::{self, FEWEST_NODES, MOST_NODES, Reaches};
use crate::plant::chance::Chance;
use crate::plant::reused::Reused;

/// All about a tile's spans that does not depend on the state at their start.
#[derive(Default)]
pub struct SpanRules {
    /// The offsets and weights of the Gauss nodes; a lane that needs fewer has weights of 0.
    pub offsets: Reused<Points>,
    pub weights: Reused<Points>,
    /// Each block's probability of failing up to each node, and then up to the end if that is
    /// needed. Any more are left from earlier spans.
    pub probabilities: Reused<Points>,
    /// The lanes that no Gauss rule is sure of, by their bits.
    pub doubtful: u64,
}

impl SpanRules {
    pub fn clear(&mut self) {
        self.offsets.clear();
        self.weights.clear();
        self.doubtful = 0;
    }

    /// The doubtful ones among the first `count` lanes.
    #[inline(always)]
    pub fn doubtful_lanes(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        let doubtful = self.doubtful;
        (0..if doubtful == 0 { 0 } else { count }).filter(move |lane| doubtful >> lane & 1 == 1)
    }

    /// Gives each lane the fewest nodes whose reach its `size` is within.
    #[inline(always)]
    pub fn choose(&mut self, reaches: &Reaches, sizes: &Points, widths: &Points) {
        let mut below = f64::NEG_INFINITY;
        for (count, &reach) in reaches.iter().enumerate().skip(FEWEST_NODES) {
            let takes = |size: f64| (size > below) & (size <= reach);
            if !sizes.all(|size| !takes(size)) {
                self.offsets.resize(count, Points::ZERO);
                self.weights.resize(count, Points::ZERO);
                let nodes = self.offsets.iter_mut().zip(self.weights.iter_mut());
                for ((offsets, weights), &(node, weight)) in nodes.zip(gauss::rule(count)) {
                    for lane in 0..WIDTH {
                        let (takes, offset) = (takes(sizes[lane]), node * widths[lane]);
                        offsets[lane] = if takes { offset } else { offsets[lane] };
                        weights[lane] = if takes { weight } else { weights[lane] };
                    }
                }
                if sizes.is_at_most(reach) {
                    return;
                }
            }
            below = reach;
        }
        for lane in 0..WIDTH {
            let is_sure = sizes[lane] <= reaches[MOST_NODES] || widths[lane] == 0.0;
            self.doubtful |= u64::from(!is_sure) << lane;
        }
    }
}
