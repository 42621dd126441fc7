//! The leaves at the start of a span in each lane, and their chances of failing within it.

use pulp::Arch;

use super::points::{Points, WIDTH};
use crate::plant::chance::Chance;
use crate::plant::compile::cohort::Number;
use crate::plant::compile::leaf::Leaf;
use crate::plant::compile::program::{Program, settling};
use crate::simd::vectorised;

/// The two-state Markov chain of a detected failure and its repair, from new.
#[derive(Clone)]
struct Chain {
    rate: Points,
    /// `rate * mttr`
    odds: Points,
    steady: Points,
    relaxation: Points,
    /// The chance of failure still to come from this span's start, if it works then.
    to_come: Points,
}

#[derive(Clone)]
struct Hazards {
    rate: Points,
    share: Points,
    shape: f64,
    age: Points,
    chain: Option<Box<Chain>>,
}

impl Hazards {
    fn new(leaf: &Leaf, lanes: &impl Fn(&Number) -> Points) -> Self {
        let chain = leaf.detected.as_ref().map(|detected| {
            let (rate, mttr) = (lanes(&detected.rate), lanes(&detected.mttr));
            let odds = (rate * mttr).at_most(1e300);
            let relaxation = Points::from_fn(|i| settling(rate[i], mttr[i]));
            let steady = odds / (Points::ONE + odds);
            Box::new(Chain { rate, odds, steady, relaxation, to_come: Points::ZERO })
        });
        let (rate, share) = (lanes(&leaf.rate), lanes(&leaf.share));
        Self { rate, share, shape: leaf.shape, age: Points::ZERO, chain }
    }

    fn columns(&mut self) -> impl Iterator<Item = &mut Points> {
        let chain = self.chain.iter_mut().flat_map(|chain| {
            let Chain { rate, odds, steady, relaxation, to_come } = &mut **chain;
            [rate, odds, steady, relaxation, to_come]
        });
        [&mut self.rate, &mut self.share, &mut self.age].into_iter().chain(chain)
    }

    /// Adds the hazard of hidden failures that gathers in `time`. Its cap leaves room for any sum.
    #[inline(always)]
    fn add(&self, time: &Points, sum: &mut Points) {
        if self.shape == 1.0 {
            *sum = self.share.fused((self.rate * *time).at_most(1e200), *sum);
        } else {
            self.add_aged(time, sum);
        }
    }

    #[inline(never)]
    fn add_aged(&self, time: &Points, sum: &mut Points) {
        for i in (0..WIDTH).filter(|&i| time[i] > 0.0) {
            let (age, time) = (self.age[i], time[i]);
            let since = -(-self.shape * (time / age).ln_1p()).exp_m1();
            let whole = (self.rate[i] * (age + time)).powf(self.shape);
            sum[i] += self.share[i] * (whole * since).min(1e200);
        }
    }
}

#[derive(Clone)]
pub struct Tile<'a> {
    arch: Arch,
    settled: f64,
    /// Whether any lane starts before the detected failures have settled.
    settling: bool,
    pub time: Points,
    blocks: &'a [Vec<usize>],
    /// Each leaf's chance of a hidden failure, a repair or a bypass at `time`.
    pub hidden: Vec<Points>,
    /// Each block's unavailability at `time`.
    pub failed: Vec<Points>,
    hazards: Vec<Hazards>,
}

impl<'a> Tile<'a> {
    /// `lanes` spreads a number of the program over the lanes.
    pub fn new(program: &'a Program, arch: Arch, lanes: &impl Fn(&Number) -> Points) -> Self {
        Self {
            arch,
            settled: program.settled,
            settling: false,
            time: Points::ZERO,
            blocks: &program.blocks,
            hidden: vec![Points::ZERO; program.leaves.len()],
            failed: vec![Points::ZERO; program.blocks.len()],
            hazards: program.leaves.iter().map(|leaf| Hazards::new(leaf, lanes)).collect(),
        }
    }

    /// Each ageing leaf's position and shape, with its ages to fill in.
    pub fn ages(&mut self) -> impl Iterator<Item = (usize, f64, &mut Points)> {
        let ageing = self.hazards.iter_mut().enumerate().filter(|(_, leaf)| leaf.shape != 1.0);
        ageing.map(|(position, leaf)| (position, leaf.shape, &mut leaf.age))
    }

    /// Puts lane `from` of `other` in the lanes `to`.
    pub fn copy(&mut self, to: std::ops::Range<usize>, other: &mut Self, from: usize) {
        for (own, other) in self.columns().zip(other.columns()) {
            own.0[to.clone()].fill(other[from]);
        }
        self.settling = self.time.0.iter().any(|&time| time < self.settled);
        if !other.settling {
            for chain in self.hazards.iter_mut().filter_map(|leaf| leaf.chain.as_mut()) {
                chain.to_come.0[to.clone()].fill(0.0);
            }
        }
    }

    fn columns(&mut self) -> impl Iterator<Item = &mut Points> {
        let hazards = self.hazards.iter_mut().flat_map(Hazards::columns);
        self.failed.iter_mut().chain([&mut self.time]).chain(hazards)
    }

    /// How far a chain has settled at `offsets` after the start, from 0 to 1.
    #[inline(always)]
    fn progress(time: &Points, settled: f64, chain: &Chain, offsets: &Points) -> Points {
        let so_far = (chain.relaxation * (*time + *offsets)).chance();
        Points::from_fn(
            |i| if time[i] >= settled || chain.odds[i] == 0.0 { 1.0 } else { so_far[i] },
        )
    }

    /// Fills in `failed`, once `hidden` is.
    #[inline(always)]
    pub fn begin(&mut self, settling: bool) {
        self.settling = settling;
        for (failed, leaf) in self.hidden.iter_mut().zip(&mut self.hazards) {
            let Some(chain) = &mut leaf.chain else { continue };
            if !settling {
                *failed = failed.or(chain.steady);
                continue;
            }
            let progress = Self::progress(&self.time, self.settled, chain, &Points::ZERO);
            *failed = failed.or(chain.steady * progress);
            let odds = chain.odds * (Points::ONE - progress);
            chain.to_come = odds / (Points::ONE + odds);
        }
        for (failed, leaves) in self.failed.iter_mut().zip(self.blocks) {
            *failed = self.hidden[leaves[0]];
            for &leaf in &leaves[1..] {
                *failed = failed.or(self.hidden[leaf]);
            }
        }
    }

    /// Each mode's chance of failing within `widths`, if it works at the start.
    pub fn mode_gains(&self, shares: &[Vec<Points>], widths: &Points, out: &mut Vec<Points>) {
        out.clear();
        out.reserve(shares.iter().map(Vec::len).sum());
        vectorised!(self.arch, {
            for (leaf, shares) in self.hazards.iter().zip(shares) {
                let mut hazard = Points::ZERO;
                leaf.add(widths, &mut hazard);
                for &share in shares {
                    out.push(share * hazard);
                }
            }
        });
        to_chances(self.arch, out);
    }

    /// Adds to `out` each block's chance of failing within `offsets`, if it works at the start.
    pub fn gains(&self, offsets: &Points, out: &mut Vec<Points>) {
        let first = out.len();
        out.resize(first + self.blocks.len(), Points::ZERO);
        let out = &mut out[first..];
        vectorised!(self.arch, {
            for (gain, leaves) in out.iter_mut().zip(self.blocks) {
                for &leaf in leaves {
                    self.hazards[leaf].add(offsets, gain);
                }
            }
        });
        to_chances(self.arch, out);
        for (gain, leaves) in out.iter_mut().zip(self.blocks).filter(|_| self.settling) {
            for chain in leaves.iter().filter_map(|&leaf| self.hazards[leaf].chain.as_ref()) {
                vectorised!(
                    self.arch,
                    *gain = gain.or(chain.to_come * (chain.relaxation * *offsets).chance())
                );
            }
        }
    }

    /// Multiplies `chance` by how often a block that works is restored from a detected failure.
    #[inline(always)]
    pub fn restorations(&self, block: usize, offsets: &Points, chance: Points, out: &mut Points) {
        *out = Points::ZERO;
        for &leaf in &self.blocks[block] {
            let Some(chain) = &self.hazards[leaf].chain else { continue };
            if !self.settling {
                *out = chance.fused(chain.rate, *out);
                continue;
            }
            let progress = Self::progress(&self.time, self.settled, chain, offsets);
            let rate =
                chain.rate * progress / (Points::ONE + chain.odds * (Points::ONE - progress));
            *out = chance.fused(rate, *out);
        }
    }
}

#[inline(never)]
fn to_chances(arch: Arch, hazards: &mut [Points]) {
    vectorised!(
        arch,
        for hazard in hazards.iter_mut() {
            *hazard = hazard.chance();
        }
    )
}

/// Spreads a number over the lanes: one design in each, and the last in those that are left.
pub fn lanes_of(designs: &[usize]) -> impl Fn(&Number) -> Points {
    move |number| match (number, designs) {
        (Number::One(value), _) => Points::splat(*value),
        _ => Points::from_fn(|lane| number.of(designs[lane.min(designs.len() - 1)])),
    }
}
