//! Many designs with times of their own, with a design and its clock in each lane.

use super::clocks::Clocks;
use super::goal::{Goal, Sums};
use super::integrator::{Integrator, Measured};
use super::lane_history::LaneHistory;
use super::points::{Points, WIDTH};
use super::span_rules::SpanRules;
use super::totals::Totals;
use crate::Result;
use crate::plant::calendar::timetable::{Change, Effect};
use crate::plant::chance::Chance;
use crate::plant::compile::program::Program;
use crate::plant::few::Few;
use crate::simd::vectorised;

/// A leaf that is bypassed for its tests.
struct Bypass {
    leaf: usize,
    /// The streams whose events begin a bypass, with 1, or end one, with -1.
    steps: Few<(usize, f64)>,
    under_way: Points,
}

/// The room that one tile of designs after another needs.
pub struct Walk<'a> {
    clocks: Clocks<'a>,
    lanes: LaneHistory<'a>,
    /// For each mode, the streams whose tests reveal it.
    revealing: Vec<Few<usize>>,
    bypasses: Vec<Bypass>,
    mode_probabilities: Vec<Points>,
    rules: SpanRules,
}

impl<'a> Walk<'a> {
    pub fn new(program: &'a Program) -> Self {
        debug_assert!(program.leaves.iter().all(|leaf| leaf.can_walk()));
        let (lanes, mut bypasses) = (LaneHistory::new(program, None), Vec::<Bypass>::new());
        let mut revealing = vec![Few::new(); lanes.history.hidden.len()];
        for (stream, own) in program.timetable.first.streams.iter().enumerate() {
            for &mode in &lanes.history.restored[lanes.history.restored_by(stream)] {
                revealing[mode].push(stream);
            }
            for &Effect { leaf, change, .. } in &own.effects {
                let Change::Bypass(step) = change else { continue };
                let place = bypasses.iter().position(|known| known.leaf == leaf);
                let place = place.unwrap_or_else(|| {
                    bypasses.push(Bypass { leaf, steps: Few::new(), under_way: Points::ZERO });
                    bypasses.len() - 1
                });
                bypasses[place].steps.push((stream, step.into()));
            }
        }
        Self {
            clocks: Clocks::new(program),
            lanes,
            revealing,
            bypasses,
            mode_probabilities: Vec::new(),
            rules: SpanRules::default(),
        }
    }

    /// The sums of up to a tile of `designs`, in their order.
    pub fn integrate(
        &mut self,
        integrator: &mut Integrator<'_>,
        designs: &[usize],
        goal: Goal,
    ) -> Result<[Sums; WIDTH]> {
        let (program, arch) = (integrator.program, integrator.arch);
        integrator.load(designs, false);
        self.clocks.restart(designs);
        self.bypasses.iter_mut().for_each(|bypass| bypass.under_way = Points::ZERO);
        self.lanes.restart(arch, designs);
        let (mut totals, mut found) = (Totals::ZERO, Measured::ZERO);
        let spans_between_checks = if integrator.is_slow() { 1 } else { 64 };
        for number in 0.. {
            if number % spans_between_checks == 0 {
                integrator.watch.check()?;
            }
            if !vectorised!(arch, self.next_span()) {
                break;
            }
            let (clocks, tile) = (&self.clocks, &mut integrator.tile);
            let all = |_, modes| 0..modes;
            tile.mode_probabilities(
                &self.lanes.rates,
                &clocks.width,
                all,
                &mut self.mode_probabilities,
            );
            self.lanes.advance(arch, None, &self.mode_probabilities, &mut tile.hidden);
            let is_measured = vectorised!(arch, {
                for Bypass { leaf, under_way, .. } in &self.bypasses {
                    tile.hidden[*leaf] = Points::ONE.where_positive(under_way, tile.hidden[*leaf]);
                }
                tile.time = clocks.start;
                tile.begin(!(Points::splat(program.settling.end) - clocks.start).is_at_most(0.0));
                !clocks.weight.is_at_most(0.0)
            });
            if !is_measured {
                continue;
            }
            integrator.prepare(&mut self.rules, &clocks.width, goal);
            integrator.measure(&self.rules, &clocks.width, goal, &mut found);
            for lane in self.rules.doubtful_lanes(designs.len()) {
                if clocks.weight[lane] > 0.0 {
                    let (width, so_far) = (clocks.width[lane], totals.of(lane));
                    integrator.refine_lane(&mut found, goal, lane, width, so_far)?;
                }
            }
            let shares = |lane: usize| (clocks.weight[lane], clocks.frequency[lane]);
            vectorised!(arch, totals.add(goal, shares, &found));
        }
        Ok(std::array::from_fn(|lane| totals.of(lane)))
    }

    /// Moves the clocks to their next span, and applies the events at its start.
    #[inline(always)]
    fn next_span(&mut self) -> bool {
        if !self.clocks.next_span() {
            return false;
        }
        let hands = &self.clocks.hands;
        for (mode, streams) in self.revealing.iter().enumerate() {
            let Some((&first, others)) = streams.split_first() else { continue };
            let mut tests = hands[first].events;
            for &other in others {
                tests = tests + hands[other].events;
            }
            self.lanes.restore_where(&tests, mode);
        }
        for Bypass { steps, under_way, .. } in &mut self.bypasses {
            for &(stream, step) in steps.iter() {
                *under_way = hands[stream].events.fused(Points::splat(step), *under_way);
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::super::across_designs::Batch;
    use super::*;
    use crate::parallel::Watch;
    use crate::plant::calendar::bounds::Bounds;
    use crate::plant::{Channel, Model, ProofTest, Vote};

    /// Repairs overlap by twos and threes, and there are more modes than one vector of them holds.
    #[test]
    fn the_three_traversals_give_the_same_bits() {
        let device = |rate: f64, mrt: f64| {
            let proof = ProofTest { duration: 0.3, ..ProofTest::every(4.1, 0.9) };
            let tests = vec![ProofTest::every(1.0, 0.5), proof, ProofTest::every(8.3, 0.95)];
            let channel =
                Channel { tests, mrt, detected_rate: 0.1, mttr: 0.02, ..Channel::new(rate) };
            Model::channel(channel).unwrap()
        };
        let members = vec![device(0.01, 0.4), device(0.2, 0.0), device(0.05, 0.9)];
        let model = Model::vote(Vote { beta: 0.1, ..Vote::new(2.0, members) }).unwrap();
        let (program, watch) = (Program::alone(&model, Some(26.0)), Watch::new(None));
        let calendar = program.calendar(&Bounds::NONE);
        let mut integrator = Integrator::new(&program, &watch).unwrap();
        let goal = Goal { average: true, peak: true, intensity: true };

        let all = [
            integrator.across_spans(0, &calendar, goal, &mut SpanRules::default()).unwrap(),
            Batch::new(&program, &calendar).integrate(&mut integrator, &[0], goal).unwrap()[0],
            Walk::new(&program).integrate(&mut integrator, &[0], goal).unwrap()[0],
        ];
        let [alone, shared, walked] = all.map(|sums| [sums.average, sums.peak, sums.intensity]);
        assert!(alone.iter().all(|&figure| figure > 0.0));
        assert_eq!((shared, walked), (alone, alone));
    }
}
