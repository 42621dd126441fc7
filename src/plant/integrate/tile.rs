//! The leaves at the start of a span in each lane, and their chances of failing within it.

use std::ops::Range;

use pulp::Arch;

use super::ageing_leaf::AgeingLeaf;
use super::detected::{Chain, Settling};
use super::points::Points;
use crate::plant::chance::Chance;
use crate::plant::compile::cohort::Number;
use crate::plant::compile::leaf::Leaf;
use crate::plant::compile::program::Program;
use crate::plant::compile::weibull::Weibull;
use crate::simd::vectorised;

#[derive(Clone)]
struct Hazards {
    rate: Points,
    ageing: Option<Box<AgeingLeaf>>,
    chain: Option<Box<Chain>>,
}

/// The exposures of leaves over one time. Those that age alike have the same.
struct Exposures<'a> {
    time: &'a Points,
    last: Option<(&'a AgeingLeaf, Points)>,
}

impl<'a> Exposures<'a> {
    #[inline(always)]
    fn of(&mut self, leaf: &'a Hazards) -> &Points {
        let Some(own) = leaf.ageing.as_deref() else { return self.time };
        let is_alike = |last: &AgeingLeaf| last.weibull == own.weibull && last.age.equals(&own.age);
        if !self.last.as_ref().is_some_and(|last| is_alike(last.0)) {
            self.last = Some((own, own.exposure(self.time)));
        }
        self.last.as_ref().map_or(self.time, |last| &last.1)
    }
}

impl Hazards {
    fn new(leaf: &Leaf, weibull: Option<Weibull>) -> Self {
        let chain = || {
            let [rate, odds, steady, restoration, to_come] = [Points::ZERO; 5];
            Box::new(Chain { rate, odds, steady, restoration, restored_as: 0, to_come })
        };
        Self {
            rate: Points::ZERO,
            ageing: weibull.map(|weibull| Box::new(AgeingLeaf::new(weibull))),
            chain: leaf.detected.is_some().then(chain),
        }
    }

    fn columns(&mut self) -> impl Iterator<Item = &mut Points> {
        let chain = self.chain.iter_mut().flat_map(|chain| {
            let Chain { rate, odds, steady, restoration, to_come, .. } = &mut **chain;
            [rate, odds, steady, restoration, to_come]
        });
        let age = self.ageing.iter_mut().map(|ageing| &mut ageing.age);
        [&mut self.rate].into_iter().chain(age).chain(chain)
    }
}

#[derive(Clone)]
pub struct Tile<'a> {
    arch: Arch,
    program: &'a Program,
    /// Whether any lane starts before the detected failures have settled.
    settling: bool,
    pub time: Points,
    /// Each leaf's chance of a hidden failure, a repair or a bypass at `time`.
    pub hidden: Vec<Points>,
    /// Each block's unavailability at `time`.
    pub failed: Vec<Points>,
    hazards: Vec<Hazards>,
    /// For each block, the hazard rates of its leaves that do not age.
    block_rates: Vec<Points>,
    /// Each block's settled chance of a detected failure. Empty if no block has any.
    steady: Vec<Points>,
}

impl<'a> Tile<'a> {
    /// A tile that has no designs yet.
    pub fn new(program: &'a Program, arch: Arch) -> Self {
        let hazards = |(position, leaf)| Hazards::new(leaf, program.weibull(position));
        Self {
            arch,
            program,
            settling: false,
            time: Points::ZERO,
            hidden: vec![Points::ZERO; program.leaves.len()],
            failed: vec![Points::ZERO; program.blocks.len()],
            hazards: program.leaves.iter().enumerate().map(hazards).collect(),
            block_rates: vec![Points::ZERO; program.blocks.len()],
            steady: Vec::new(),
        }
    }

    /// Gives each lane one of the `designs`.
    #[inline(always)]
    pub fn load(&mut self, designs: &[usize]) {
        let (mut number, mut last) = (0, Points::ZERO);
        for (position, (own, leaf)) in self.hazards.iter_mut().zip(&self.program.leaves).enumerate()
        {
            own.rate = spread(&self.program.hazard_rates[position], designs);
            if let Some(ageing) = own.ageing.as_mut().filter(|_| designs.len() > 1) {
                ageing.remember(self.program.leaves.len());
            }
            if let (Some(chain), Some(detected)) = (&mut own.chain, &leaf.detected) {
                let (rate, mttr) =
                    (spread(&detected.rate, designs), spread(&detected.mttr, designs));
                (chain.rate, chain.odds) = (rate, (rate * mttr).at_most(1e300));
                chain.restoration = (Points::ONE / mttr).at_most(1e300);
                number += usize::from(!chain.restoration.equals(&last));
                (chain.restored_as, last) = (number, chain.restoration);
                chain.steady = chain.odds / (Points::ONE + chain.odds);
            }
        }
        for (rate, leaves) in self.block_rates.iter_mut().zip(&self.program.blocks) {
            *rate = Points::ZERO;
            for &leaf in leaves.iter().filter(|&&leaf| self.hazards[leaf].ageing.is_none()) {
                *rate = (*rate + self.hazards[leaf].rate).at_most(f64::MAX);
            }
        }
        self.steady.clear();
        if self.hazards.iter().any(|leaf| leaf.chain.is_some()) {
            for leaves in &self.program.blocks {
                let mut steady = Points::ZERO;
                for chain in leaves.iter().filter_map(|&leaf| self.hazards[leaf].chain.as_ref()) {
                    steady = steady.or(chain.steady);
                }
                self.steady.push(steady);
            }
        }
    }

    /// Gives these lanes the age that `age_of` gives for each ageing leaf's position and shape.
    #[inline(always)]
    pub fn set_ages(&mut self, lanes: Range<usize>, age_of: impl Fn(usize, f64) -> f64) {
        for (position, leaf) in self.hazards.iter_mut().enumerate() {
            if let Some(ageing) = &mut leaf.ageing {
                ageing.age.0[lanes.clone()].fill(age_of(position, ageing.weibull.shape));
            }
        }
    }

    /// The rates of all leaves' detected failures together.
    pub fn detected_rate(&self, lane: usize) -> f64 {
        let chains = self.hazards.iter().filter_map(|leaf| leaf.chain.as_ref());
        chains.map(|chain| chain.rate[lane]).sum()
    }

    /// The age of the youngest leaf that ages.
    #[inline(always)]
    pub fn youngest(&self) -> Points {
        let mut youngest = Points::splat(f64::INFINITY);
        for ageing in self.hazards.iter().filter_map(|leaf| leaf.ageing.as_ref()) {
            youngest = Points::from_fn(|i| youngest[i].at_most(ageing.age[i]));
        }
        youngest
    }

    /// Puts lane `from` of `other` in the lanes `to`.
    pub fn copy(&mut self, to: Range<usize>, other: &mut Self, from: usize) {
        for (own, other) in self.columns().zip(other.columns()) {
            own.0[to.clone()].fill(other[from]);
        }
        for (own, other) in self.hazards.iter_mut().zip(&other.hazards) {
            if let (Some(own), Some(other)) = (&mut own.chain, &other.chain) {
                own.restored_as = other.restored_as;
            }
        }
        self.settling = self.time.0.iter().any(|&time| time < self.program.settling.end);
        if !other.settling {
            for chain in self.hazards.iter_mut().filter_map(|leaf| leaf.chain.as_mut()) {
                chain.to_come.0[to.clone()].fill(0.0);
            }
        }
    }

    fn columns(&mut self) -> impl Iterator<Item = &mut Points> {
        let hazards = self.hazards.iter_mut().flat_map(Hazards::columns);
        self.failed.iter_mut().chain(&mut self.block_rates).chain([&mut self.time]).chain(hazards)
    }

    /// How far a chain has settled from time 0, from 0 to 1.
    #[inline(always)]
    fn progress(&self, chain: &Chain, from_new: &mut Settling<'_>) -> Points {
        let (so_far, settled) = (from_new.of(self.arch, chain), self.program.settling.end);
        let is_over = |i: usize| (self.time[i] >= settled) | (chain.odds[i] == 0.0);
        Points::from_fn(|i| if is_over(i) { 1.0 } else { so_far[i] })
    }

    /// Fills in `failed`, once `hidden` is.
    #[inline(always)]
    pub fn begin(&mut self, settling: bool) {
        self.settling = settling;
        for (block, (failed, leaves)) in
            self.failed.iter_mut().zip(&self.program.blocks).enumerate()
        {
            *failed = self.hidden[leaves[0]];
            for &leaf in &leaves[1..] {
                *failed = failed.or(self.hidden[leaf]);
            }
            if let Some(steady) = self.steady.get(block).filter(|_| !settling) {
                *failed = failed.or(*steady);
            }
        }
        if settling {
            self.begin_settling();
        }
    }

    /// Adds the detected failures so far to `failed`, and finds those that are still to come.
    #[inline(never)]
    fn begin_settling(&mut self) {
        vectorised!(self.arch, {
            let mut from_new = Settling::new(&self.time);
            let mut progress = Vec::with_capacity(self.hazards.len());
            for chain in self.hazards.iter().map(|leaf| leaf.chain.as_deref()) {
                progress.push(match chain {
                    Some(chain) => self.progress(chain, &mut from_new),
                    None => Points::ONE,
                });
            }
            for (failed, leaves) in self.failed.iter_mut().zip(&self.program.blocks) {
                let mut detected = Points::ZERO;
                for &leaf in leaves {
                    let Some(chain) = &mut self.hazards[leaf].chain else { continue };
                    detected = detected.or(chain.steady * progress[leaf]);
                    let odds = chain.odds * (Points::ONE - progress[leaf]);
                    chain.to_come = odds / (Points::ONE + odds);
                }
                *failed = failed.or(detected);
            }
        });
    }

    /// Each mode's chance of failing within `widths`, if it works at the start. Of each leaf, only
    /// the `wanted` modes get one. The `rates` are those of all modes in turn.
    pub fn mode_gains(
        &self,
        rates: &[Points],
        widths: &Points,
        wanted: impl Fn(usize, usize) -> Range<usize>,
        out: &mut Vec<Points>,
    ) {
        out.resize(rates.len(), Points::ZERO);
        let (mut exposures, mut first) = (Exposures { time: widths, last: None }, 0);
        vectorised!(self.arch, {
            let leaves = self.hazards.iter().zip(&self.program.leaves);
            for (position, (own, leaf)) in leaves.enumerate() {
                let wanted = wanted(position, leaf.modes.len());
                if !wanted.is_empty() {
                    let exposure = exposures.of(own);
                    for mode in first + wanted.start..first + wanted.end {
                        out[mode] = (rates[mode] * *exposure).likely_small_chance(self.arch);
                    }
                }
                first += leaf.modes.len();
            }
        });
    }

    /// Adds to `out` each block's chance of failing within `offsets`, if it works at the start.
    pub fn gains(&self, offsets: &Points, out: &mut Vec<Points>) {
        let (first, blocks) = (out.len(), &self.program.blocks);
        let mut exposures = Exposures { time: offsets, last: None };
        vectorised!(self.arch, {
            for (&rate, leaves) in self.block_rates.iter().zip(blocks) {
                let mut hazard = rate * *offsets;
                if self.program.ages() {
                    let leaves = leaves.iter().map(|&leaf| &self.hazards[leaf]);
                    for leaf in leaves.filter(|leaf| leaf.ageing.is_some()) {
                        hazard = leaf.rate.fused(*exposures.of(leaf), hazard);
                    }
                }
                out.push(hazard.likely_small_chance(self.arch));
            }
        });
        let out = &mut out[first..];
        if !self.settling {
            return;
        }
        let mut settling = Settling::new(offsets);
        vectorised!(self.arch, {
            for (gain, leaves) in out.iter_mut().zip(blocks) {
                for chain in leaves.iter().filter_map(|&leaf| self.hazards[leaf].chain.as_ref()) {
                    *gain = gain.or(chain.to_come * settling.of(self.arch, chain));
                }
            }
        });
    }

    /// Multiplies `chance` by how often a block that works is restored from a detected failure.
    #[inline(always)]
    pub fn restorations(&self, block: usize, offsets: &Points, chance: Points, out: &mut Points) {
        *out = Points::ZERO;
        for &leaf in &self.program.blocks[block] {
            let Some(chain) = &self.hazards[leaf].chain else { continue };
            if !self.settling {
                *out = chance.fused(chain.rate, *out);
                continue;
            }
            let time = self.time + *offsets;
            let progress = self.progress(chain, &mut Settling::new(&time));
            let rate =
                chain.rate * progress / (Points::ONE + chain.odds * (Points::ONE - progress));
            *out = chance.fused(rate, *out);
        }
    }
}

/// Spreads a number over the lanes: one design in each, and the last in those that are left.
#[inline(always)]
pub fn spread(number: &Number, designs: &[usize]) -> Points {
    let Number::Each(values) = number else { return Points::splat(number.of(0)) };
    let mut lanes = Points::splat(values[designs[designs.len() - 1]]);
    for (lane, &design) in lanes.0.iter_mut().zip(designs) {
        *lane = values[design];
    }
    lanes
}
