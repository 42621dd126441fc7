//! The leaves at the start of a span in each lane, and their chances of failing within it.

use std::ops::Range;

use pulp::Arch;

use super::ageing_leaf::AgeingLeaf;
use super::detected::{Chain, Settling};
use super::points::Points;
use crate::plant::chance::Chance;
use crate::plant::compile::cohort::Number;
use crate::plant::compile::program::Program;
use crate::plant::reused::Reused;
use crate::simd::vectorised;

/// The exposures of ageing leaves over one time. Those that age alike have the same.
struct Exposures<'a> {
    time: &'a Points,
    last: Option<(&'a AgeingLeaf, Points)>,
}

impl<'a> Exposures<'a> {
    #[inline(always)]
    fn of(&mut self, leaf: &'a AgeingLeaf) -> &Points {
        let is_alike =
            |last: &AgeingLeaf| last.weibull == leaf.weibull && last.age.equals(&leaf.age);
        self.last.take_if(|last| !is_alike(last.0));
        match &mut self.last {
            Some((_, known)) => known,
            last => &last.insert((leaf, leaf.exposure(self.time))).1,
        }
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
    pub hidden: Reused<Points>,
    /// Each block's unavailability at `time`.
    pub failed: Reused<Points>,
    /// For each block, the hazard rates of its leaves that do not age.
    block_rates: Reused<Points>,
    /// The highest of those rates.
    highest_rate: Points,
    /// For each leaf, unless none ages.
    ageing: Vec<Option<Box<AgeingLeaf>>>,
    /// Those of the leaves with detected failures, and each leaf's position among them.
    chains: Reused<Chain>,
    chain_of: Vec<Option<usize>>,
    /// Each block's settled chance of a detected failure. Empty if no block has any.
    steady: Reused<Points>,
}

impl<'a> Tile<'a> {
    /// A tile that has no designs yet.
    pub fn new(program: &'a Program, arch: Arch) -> Self {
        let (leaves, blocks) = (program.leaves.len(), program.blocks.len());
        let ageing = |leaf| program.weibull(leaf).map(|own| Box::new(AgeingLeaf::new(own)));
        let mut chains = 0..;
        let chain_of =
            program.leaves.iter().map(|leaf| leaf.detected.as_ref().and_then(|_| chains.next()));
        Self {
            arch,
            program,
            settling: false,
            time: Points::ZERO,
            hidden: Reused::filled(Points::ZERO, leaves),
            failed: Reused::filled(Points::ZERO, blocks),
            block_rates: Reused::default(),
            highest_rate: Points::ZERO,
            ageing: (0..if program.ages() { leaves } else { 0 }).map(ageing).collect(),
            chains: Reused::default(),
            chain_of: chain_of.collect(),
            steady: Reused::default(),
        }
    }

    /// Gives each lane one of the `designs`.
    #[inline(always)]
    pub fn load(&mut self, designs: &[usize]) {
        let program = self.program;
        for (leaf, rate) in self.ageing.iter_mut().zip(&program.hazard_rates) {
            let Some(leaf) = leaf else { continue };
            leaf.rate = spread(rate, designs);
            if designs.len() > 1 {
                leaf.remember(program.leaves.len());
            }
        }
        self.chains.clear();
        for detected in program.leaves.iter().filter_map(|leaf| leaf.detected.as_ref()) {
            let (rate, mttr) = (spread(&detected.rate, designs), spread(&detected.mttr, designs));
            let chain = Chain::new(rate, mttr, self.chains.last());
            self.chains.push(chain);
        }
        self.block_rates.clear();
        self.steady.clear();
        self.highest_rate = Points::ZERO;
        for leaves in &program.blocks {
            let (mut rate, mut steady) = (Points::ZERO, Points::ZERO);
            for &leaf in leaves {
                if !program.leaves[leaf].ages() {
                    rate = (rate + spread(&program.hazard_rates[leaf], designs)).at_most(f64::MAX);
                }
                if let Some(chain) = self.chain(leaf) {
                    steady = steady.or(chain.steady);
                }
            }
            self.block_rates.push(rate);
            self.highest_rate = Points::from_fn(|i| {
                if rate[i] > self.highest_rate[i] { rate[i] } else { self.highest_rate[i] }
            });
            if !self.chains.is_empty() {
                self.steady.push(steady);
            }
        }
    }

    #[inline(always)]
    fn chain(&self, leaf: usize) -> Option<&Chain> {
        self.chain_of[leaf].map(|place| &self.chains[place])
    }

    #[inline(always)]
    fn ageing(&self, leaf: usize) -> Option<&AgeingLeaf> {
        self.ageing.get(leaf)?.as_deref()
    }

    /// Gives these lanes the age that `age_of` gives for each ageing leaf's position and shape.
    #[inline(always)]
    pub fn set_ages(&mut self, lanes: Range<usize>, age_of: impl Fn(usize, f64) -> f64) {
        for (position, leaf) in self.ageing.iter_mut().enumerate() {
            if let Some(leaf) = leaf {
                leaf.age.0[lanes.clone()].fill(age_of(position, leaf.weibull.shape));
            }
        }
    }

    /// The rates of all leaves' detected failures together.
    pub fn detected_rate(&self, lane: usize) -> f64 {
        self.chains.iter().map(|chain| chain.rate[lane]).sum()
    }

    /// The age of the youngest leaf that ages.
    #[inline(always)]
    pub fn youngest(&self) -> Points {
        let mut youngest = Points::splat(f64::INFINITY);
        for leaf in self.ageing.iter().flatten() {
            youngest = Points::from_fn(|i| youngest[i].at_most(leaf.age[i]));
        }
        youngest
    }

    /// Fills some `lanes` with one lane of `other`.
    pub fn copy(&mut self, lanes: Range<usize>, other: &mut Self, from: usize) {
        for (own, other) in self.columns().zip(other.columns()) {
            own.0[lanes.clone()].fill(other[from]);
        }
        for (own, theirs) in self.chains.iter_mut().zip(other.chains.iter()) {
            own.restored_as = theirs.restored_as;
            if !other.settling {
                own.to_come.0[lanes.clone()].fill(0.0);
            }
        }
        self.settling = self.time.0.iter().any(|&time| time < self.program.settling.end);
    }

    fn columns(&mut self) -> impl Iterator<Item = &mut Points> {
        let blocks = self.failed.iter_mut().chain(self.block_rates.iter_mut());
        let ageing = self.ageing.iter_mut().flatten().flat_map(|own| [&mut own.rate, &mut own.age]);
        let chains = self.chains.iter_mut().flat_map(Chain::columns);
        blocks.chain([&mut self.time, &mut self.highest_rate]).chain(ageing).chain(chains)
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
            let mut so_far = self.hidden[leaves[0]];
            for &leaf in &leaves[1..] {
                so_far = so_far.or(self.hidden[leaf]);
            }
            if let Some(steady) = self.steady.get(block).filter(|_| !settling) {
                so_far = so_far.or(*steady);
            }
            *failed = so_far;
        }
        if settling {
            self.begin_settling();
        }
    }

    /// Adds the detected failures so far to `failed`, and finds those that are still to come.
    #[inline(never)]
    fn begin_settling(&mut self) {
        let (time, mut so_far) = (self.time, Reused::<Points>::default());
        vectorised!(self.arch, {
            let mut from_new = Settling::new(&time);
            for place in 0..self.chains.len() {
                let progress = self.progress(&self.chains[place], &mut from_new);
                let chain = &mut self.chains[place];
                so_far.push(chain.steady * progress);
                let odds = chain.odds * (Points::ONE - progress);
                chain.to_come = odds / (Points::ONE + odds);
            }
            for (failed, leaves) in self.failed.iter_mut().zip(&self.program.blocks) {
                let mut detected = Points::ZERO;
                for place in leaves.iter().filter_map(|&leaf| self.chain_of[leaf]) {
                    detected = detected.or(so_far[place]);
                }
                *failed = failed.or(detected);
            }
        });
    }

    /// Whether nothing in any block can gather more than a small hazard within `time`.
    #[inline(always)]
    fn has_small_hazards(&self, time: &Points) -> bool {
        self.ageing.is_empty() && (self.highest_rate * *time).are_small()
    }

    /// Each mode's chance of failing within `widths`, if it works at the start. Of each leaf, only
    /// the `wanted` modes are sure to get one. The `rates` are those of all modes in turn.
    pub fn mode_probabilities(
        &self,
        rates: &[Points],
        widths: &Points,
        wanted: impl Fn(usize, usize) -> Range<usize>,
        out: &mut Vec<Points>,
    ) {
        out.resize(rates.len(), Points::ZERO);
        let (mut exposures, mut first) = (Exposures { time: widths, last: None }, 0);
        vectorised!(self.arch, {
            if self.has_small_hazards(widths) {
                return small_chances(rates, widths, out);
            }
            for (position, leaf) in self.program.leaves.iter().enumerate() {
                let wanted = wanted(position, leaf.modes.len());
                let exposure = match self.ageing(position).filter(|_| !wanted.is_empty()) {
                    Some(ageing) => exposures.of(ageing),
                    None => widths,
                };
                let modes = first + wanted.start..first + wanted.end;
                let rates = &rates[modes.clone()];
                if self.ageing(position).is_some_and(|own| (own.rate * *exposure).are_small()) {
                    small_chances(rates, exposure, &mut out[modes]);
                } else {
                    for (probability, &rate) in out[modes].iter_mut().zip(rates) {
                        probability.set_to_chance(self.arch, rate * *exposure);
                    }
                }
                first += leaf.modes.len();
            }
        });
    }

    /// Gives each block's chance of failing within `offsets`, if it works at the start.
    pub fn probabilities(&self, offsets: &Points, out: &mut [Points]) {
        let blocks = &self.program.blocks;
        vectorised!(self.arch, {
            if self.has_small_hazards(offsets) {
                return small_chances(&self.block_rates, offsets, out);
            }
            let mut exposures = Exposures { time: offsets, last: None };
            for ((probability, rate), leaves) in
                out.iter_mut().zip(self.block_rates.iter()).zip(blocks)
            {
                let mut hazard = *rate * *offsets;
                for leaf in leaves.iter().filter_map(|&leaf| self.ageing(leaf)) {
                    hazard = leaf.rate.fused(*exposures.of(leaf), hazard);
                }
                probability.set_to_chance(self.arch, hazard);
            }
        });
        if !self.settling {
            return;
        }
        let mut settling = Settling::new(offsets);
        vectorised!(self.arch, {
            for (probability, leaves) in out.iter_mut().zip(blocks) {
                for chain in leaves.iter().filter_map(|&leaf| self.chain(leaf)) {
                    *probability = probability.or(chain.to_come * settling.of(self.arch, chain));
                }
            }
        });
    }

    /// Multiplies `chance` by how often a block that works is restored from a detected failure.
    /// `from_new` is for the time at which that is asked.
    #[inline(always)]
    pub fn restorations(
        &self,
        block: usize,
        from_new: &mut Settling<'_>,
        chance: Points,
    ) -> Points {
        let mut sum = Points::ZERO;
        for chain in self.program.blocks[block].iter().filter_map(|&leaf| self.chain(leaf)) {
            let mut rate = chain.rate;
            if self.settling {
                let progress = self.progress(chain, from_new);
                rate = rate * progress / (Points::ONE + chain.odds * (Points::ONE - progress));
            }
            sum = chance.fused(rate, sum);
        }
        sum
    }
}

#[inline(always)]
fn small_chances(rates: &[Points], time: &Points, out: &mut [Points]) {
    let time = *time;
    for (chance, &rate) in out.iter_mut().zip(rates) {
        *chance = (rate * time).small_chance();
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plant::{Channel, Model};

    /// A two-state chain from new, and a Weibull life, by their closed forms.
    #[test]
    fn a_block_fails_within_a_span_as_its_leaves_do() {
        let alarmed = Channel { detected_rate: 0.2, mttr: 0.5, ..Channel::new(0.01) };
        let worn = Channel { shape: 2.0, ..Channel::new(0.1) };
        let parts = [alarmed, worn].map(|channel| Model::channel(channel).unwrap());
        let program = Program::alone(&Model::series(parts.into()).unwrap(), Some(9.0));
        let mut tile = Tile::new(&program, crate::simd::arch().unwrap());
        tile.load(&[0]);
        tile.time = Points::splat(0.75);
        tile.set_ages(0..tile.time.0.len(), |_, _| 0.75);
        tile.begin(true);
        let (offsets, mut probabilities) =
            (Points::from_fn(|lane| 0.1 * (lane + 1) as f64), [Points::ZERO]);
        tile.probabilities(&offsets, &mut probabilities);

        let undetected = |t: f64| 1.0 + 0.2 / 2.2 * (-2.2 * t).exp_m1();
        let works = |t: f64| undetected(t) * (-0.01 * t - (0.1 * t).powi(2)).exp();
        assert!((tile.failed[0][0] / (1.0 - undetected(0.75)) - 1.0).abs() < 1e-13);
        for (probability, offset) in probabilities[0].0.into_iter().zip(offsets.0) {
            assert!((probability / (1.0 - works(0.75 + offset) / works(0.75)) - 1.0).abs() < 1e-12);
        }
    }
}
