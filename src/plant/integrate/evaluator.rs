//! The logic of a model, run on the probabilities in a tile.

use pulp::{Arch, Simd, WithSimd};

use super::detected::Settling;
use super::points::{Points, WIDTH};
use super::tile::Tile;
use crate::plant::chance::Chance;
use crate::plant::compile::logic::Logic;
use crate::plant::compile::lowering::FIRST_LEAF;
use crate::plant::compile::steps::{Choice, Step};
use crate::plant::model::quorum::FAILS;
use crate::plant::reused::Reused;
use crate::simd::{Lanes, vectorised};

pub struct Evaluator<'a> {
    logic: &'a Logic,
    arch: Arch,
    /// `TOGETHER` for each slot.
    values: Reused<Points>,
    /// What `values` rise by, or the rate at which they do.
    changes: Reused<Points>,
}

impl<'a> Evaluator<'a> {
    pub fn new(logic: &'a Logic, arch: Arch) -> Self {
        let mut values = Reused::filled(Points::ZERO, logic.slots * TOGETHER);
        values[FAILS as usize * TOGETHER..][..TOGETHER].fill(Points::ONE);
        Self { logic, arch, values, changes: Reused::default() }
    }

    /// The weighted sum of the unavailability over some nodes, at each of which every block has a
    /// probability of failing. Nearly all of a study's time goes here, so it is not left to the
    /// compiler to vectorise.
    pub fn weigh(
        &mut self,
        tile: &Tile<'_>,
        probabilities: &[Points],
        weights: &[Points],
        sum: &mut Points,
    ) {
        self.arch.dispatch(Weighing {
            logic: self.logic,
            values: &mut self.values,
            tile,
            probabilities,
            weights,
            sum,
        });
    }

    /// The unavailability once the blocks have these `probabilities` of failing.
    fn after(&mut self, tile: &Tile<'_>, probabilities: &[Points]) -> Points {
        let mut value = Points::ZERO;
        self.weigh(tile, probabilities, &[Points::ONE], &mut value);
        value
    }

    /// The unavailability at `offsets` after the tile's starts, with no event in between.
    pub fn at(&mut self, tile: &Tile<'_>, offsets: &Points) -> Points {
        self.with_probabilities(tile, offsets, |own, probabilities| own.after(tile, probabilities))
    }

    /// As [`restorations_after`](Self::restorations_after), without probabilities that are known.
    pub fn restorations_at(&mut self, tile: &Tile<'_>, offsets: &Points) -> Points {
        self.with_probabilities(tile, offsets, |own, probabilities| {
            own.restorations_after(tile, probabilities, offsets)
        })
    }

    fn with_probabilities(
        &mut self,
        tile: &Tile<'_>,
        offsets: &Points,
        work: impl FnOnce(&mut Self, &[Points]) -> Points,
    ) -> Points {
        let mut probabilities = Reused::filled(Points::ZERO, tile.failed.len());
        tile.probabilities(offsets, &mut probabilities);
        work(self, &probabilities)
    }

    /// How often, per unit of time, restoring a detected failure puts the function back to work.
    ///
    /// Within a span, each failure either raises the unavailability or makes up for one of these.
    /// Counting failures that way needs no hazard rate, which is infinite for some new devices.
    pub fn restorations_after(
        &mut self,
        tile: &Tile<'_>,
        probabilities: &[Points],
        offsets: &Points,
    ) -> Points {
        self.changes.resize(self.logic.slots, Points::ZERO);
        vectorised!(self.arch, {
            let time = tile.time + *offsets;
            let mut from_new = Settling::new(&time);
            for (block, (failed, probability)) in tile.failed.iter().zip(probabilities).enumerate()
            {
                let value = failed.or(*probability);
                self.values[(FIRST_LEAF + block) * TOGETHER] = value;
                self.changes[FIRST_LEAF + block] =
                    tile.restorations(block, &mut from_new, Points::ONE - value);
            }
            self.carry::<false>()
        })
    }

    /// How much the unavailability rises with these `probabilities` of failing, without subtracting
    /// two of them.
    pub fn rise(&mut self, tile: &Tile<'_>, probabilities: &[Points]) -> Points {
        self.changes.resize(self.logic.slots, Points::ZERO);
        vectorised!(self.arch, {
            for (block, (&failed, &probability)) in
                tile.failed.iter().zip(probabilities).enumerate()
            {
                self.values[(FIRST_LEAF + block) * TOGETHER] = failed;
                self.changes[FIRST_LEAF + block] = (Points::ONE - failed) * probability;
            }
            self.carry::<true>()
        })
    }

    /// Carries the blocks' changes to the root, as `FINITE` steps or as derivatives.
    #[inline(always)]
    fn carry<const FINITE: bool>(&mut self) -> Points {
        let (values, changes) = (self.values.as_chunks_mut::<TOGETHER>().0, &mut self.changes[..]);
        for &Choice { on, works, fails, into } in &self.logic.choices {
            let [on, works, fails, into] = [on, works, fails, into].map(|slot| slot as usize);
            let importance = values[fails][0] - values[works][0];
            let failed = if FINITE { values[on][0] + changes[on] } else { values[on][0] };
            changes[into] = changes[works] * (Points::ONE - failed)
                + changes[fails] * failed
                + changes[on] * importance;
            values[into][0] = values[works][0] + values[on][0] * importance;
        }
        changes[self.logic.root]
    }
}

struct Weighing<'a> {
    logic: &'a Logic,
    values: &'a mut [Points],
    tile: &'a Tile<'a>,
    probabilities: &'a [Points],
    weights: &'a [Points],
    sum: &'a mut Points,
}

/// The most nodes that go through the logic together.
const TOGETHER: usize = 3;

impl WithSimd for Weighing<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        if self.weights.is_empty() {
            *self.sum = Points::ZERO;
        }
        let mut node = 0;
        while S::REGISTER_COUNT >= 32 && node + TOGETHER <= self.weights.len() {
            self.add::<S, 5, TOGETHER>(simd, node);
            node += TOGETHER;
        }
        for node in node..self.weights.len() {
            // A whole tile fits in AVX2's registers, so each step is decoded once.
            match Lanes::<S, 10>::WIDTH == WIDTH {
                true => self.add::<S, 10, 1>(simd, node),
                false => self.add::<S, 5, 1>(simd, node),
            }
        }
    }
}

impl Weighing<'_> {
    /// Adds `K` nodes from `first_node`, `U` registers of lanes at a time.
    #[inline(always)]
    fn add<S: Simd, const U: usize, const K: usize>(&mut self, simd: S, first_node: usize) {
        let (logic, failed) = (self.logic, &self.tile.failed[..]);
        let values = &mut self.values.as_chunks_mut::<TOGETHER>().0[..logic.slots];
        let probabilities = &self.probabilities[first_node * failed.len()..][..K * failed.len()];
        for first in (0..WIDTH).step_by(Lanes::<S, U>::WIDTH) {
            let lanes = first..first + Lanes::<S, U>::WIDTH;
            macro_rules! load {
                ($points:expr) => {
                    Lanes::<S, U>::load(simd, &$points.0[lanes.clone()])
                };
            }
            let one = Lanes::<S, U>::splat(simd, 1.0);
            for (block, (start, value)) in failed.iter().zip(&mut values[FIRST_LEAF..]).enumerate()
            {
                let start = load!(start);
                for k in 0..K {
                    let probability = load!(probabilities[k * failed.len() + block]);
                    probability.fused(one - start, start).store(&mut value[k].0[lanes.clone()]);
                }
            }
            let mut running = [one; K];
            macro_rules! for_each_node {
                ($value:ident in $slot:expr, $own:ident = $new:expr) => {{
                    for ($own, points) in running.iter_mut().zip(&values[$slot as usize]) {
                        let $value = load!(points);
                        *$own = $new;
                    }
                }};
            }
            for &step in &logic.steps {
                match step {
                    Step::Move { slot, stores: false } => {
                        for_each_node!(value in slot, own = value)
                    }
                    Step::Join { slot, either: false } => {
                        for_each_node!(value in slot, own = *own * value)
                    }
                    Step::Join { slot, either: true } => {
                        for_each_node!(value in slot, own = value.fused(one - *own, *own))
                    }
                    Step::Choose { on, fails } => {
                        let (on, fails) = (&values[on as usize], &values[fails as usize]);
                        for (k, own) in running.iter_mut().enumerate() {
                            *own = load!(on[k]).fused(load!(fails[k]) - *own, *own);
                        }
                    }
                    Step::Move { slot, stores: true } => {
                        for (own, points) in running.iter().zip(&mut values[slot as usize]) {
                            own.store(&mut points.0[lanes.clone()]);
                        }
                    }
                }
            }
            let mut total = if first_node == 0 { one.constant(0.0) } else { load!(self.sum) };
            for (weight, value) in self.weights[first_node..][..K].iter().zip(running) {
                total = load!(weight).fused(value, total);
            }
            total.store(&mut self.sum.0[lanes.clone()]);
        }
    }
}
