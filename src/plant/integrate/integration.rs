//! A program's designs, sorted by the calendars that they need and then integrated.

use super::across_designs::Batch;
use super::across_policies::Walk;
use super::evaluator::Evaluator;
use super::goal::{Goal, Sums};
use super::integrator::Integrator;
use super::points::{Points, WIDTH};
use super::span_rules::SpanRules;
use super::tile::Tile;
use crate::Result;
use crate::parallel::Watch;
use crate::plant::calendar::bounds::Bounds;
use crate::plant::calendar::gauss::{self, FEWEST_NODES};
use crate::plant::chance::Chance;
use crate::plant::compile::program::Program;
use crate::simd::vectorised;

/// Fewer designs than this are quicker one by one.
const FEWEST_ACROSS_DESIGNS: usize = 5;
const FEWEST_ACROSS_POLICIES: usize = 8;

/// Integrates the program for each of `designs`, and tells `store`. The goal is the peak alone, or
/// else without it.
pub fn integrate(
    program: &Program,
    designs: &[usize],
    goal: Goal,
    watch: &Watch<'_>,
    mut store: impl FnMut(usize, Sums),
) -> Result<()> {
    debug_assert!(goal == Goal::PEAK || !goal.peak);
    let (mut integrator, mut rules) = (Integrator::new(program, watch)?, SpanRules::default());
    if program.has_own_times() {
        return walk(&mut integrator, designs, goal, store);
    }
    for (bounds, mut designs) in vectorised!(integrator.arch, by_bounds(program, designs, goal)) {
        let (calendar, mut batch) = (program.calendar(&bounds), None);
        // Designs that need as many nodes share a tile. Those with the same rules are alike already.
        if !calendar.has_rules || program.ages() {
            designs.sort_by_cached_key(|&design| program.total_rate.of(design).to_bits() >> 50);
        }
        for some in designs.chunks(WIDTH) {
            if some.len() < FEWEST_ACROSS_DESIGNS {
                for &design in some {
                    store(design, integrator.across_spans(design, &calendar, goal, &mut rules)?);
                }
                continue;
            }
            let batch = batch.get_or_insert_with(|| Batch::new(program, &calendar));
            let sums = batch.integrate(&mut integrator, some, goal)?;
            some.iter().zip(sums).for_each(|(&design, sums)| store(design, sums));
        }
    }
    Ok(())
}

/// The same for designs with times of their own.
fn walk(
    integrator: &mut Integrator<'_>,
    designs: &[usize],
    goal: Goal,
    mut store: impl FnMut(usize, Sums),
) -> Result<()> {
    let (program, mut walk) = (integrator.program, None);
    let (mut room, mut designs) = (program.timetable.first.clone(), designs.to_vec());
    if designs.len() > WIDTH {
        // A tile takes as many spans and as many nodes as any of its lanes.
        designs.sort_by_cached_key(|&design| {
            program.timetable.set_times(&mut room, design);
            let end = program.window(design).until;
            let events = room.streams.iter().map(|stream| stream.timing.count_until(end));
            let (all, most) =
                events.fold((0.0, 1.0), |(all, most), own| (all + own, own.max(most)));
            let hazard = program.total_rate.of(design) * end / most;
            (hazard > gauss::reaches(program.order)[FEWEST_NODES], all as u32)
        });
    }
    for some in designs.chunks(WIDTH) {
        if some.len() < FEWEST_ACROSS_POLICIES {
            for &design in some {
                let (calendar, rules) =
                    (program.own_calendar(design, &mut room), &mut SpanRules::default());
                store(design, integrator.across_spans(design, &calendar, goal, rules)?);
            }
            continue;
        }
        let walk = walk.get_or_insert_with(|| Walk::new(program));
        let sums = walk.integrate(integrator, some, goal)?;
        some.iter().zip(sums).for_each(|(&design, sums)| store(design, sums));
    }
    Ok(())
}

/// How often each design fails where all its failures show at once. In the long run, nothing then
/// changes with time, so one instant stands for all.
pub fn steady_intensity(
    program: &Program,
    designs: &[usize],
    watch: &Watch<'_>,
    mut store: impl FnMut(usize, f64),
) -> Result<()> {
    debug_assert!(program.leaves.iter().all(|leaf| leaf.modes.is_empty()));
    let arch = crate::simd::arch()?;
    let (mut tile, mut evaluator) =
        (Tile::new(program, arch), Evaluator::new(&program.logic, arch));
    for some in designs.chunks(WIDTH) {
        watch.check()?;
        vectorised!(arch, {
            tile.load(some);
            tile.begin(false);
        });
        let restorations = evaluator.restorations_at(&tile, &Points::ZERO);
        some.iter().zip(restorations.0).for_each(|(&design, rate)| store(design, rate));
    }
    Ok(())
}

/// The average and the peak of a program's only design.
pub fn average_and_peak(program: &Program, watch: &Watch<'_>) -> Result<Sums> {
    let (mut integrator, mut rules) = (Integrator::new(program, watch)?, SpanRules::default());
    let [for_average, for_peak] = [Goal::AVERAGE, Goal::PEAK].map(|goal| bounds(program, 0, goal));
    let calendar = program.calendar(&for_average);
    // One pass serves only where the peak would get this very calendar, and so the same bits.
    if for_average == for_peak {
        return integrator.across_spans(
            0,
            &calendar,
            Goal { peak: true, ..Goal::AVERAGE },
            &mut rules,
        );
    }
    let sums = integrator.across_spans(0, &calendar, Goal::AVERAGE, &mut rules)?;
    let calendar = program.calendar(&for_peak);
    Ok(Sums { peak: integrator.across_spans(0, &calendar, Goal::PEAK, &mut rules)?.peak, ..sums })
}

fn bounds(program: &Program, design: usize, goal: Goal) -> Bounds {
    let mut bounds = Bounds { order: program.order, ..Bounds::NONE };
    set_bounds(program, &mut bounds, design, goal);
    bounds
}

#[inline(always)]
fn set_bounds(program: &Program, bounds: &mut Bounds, design: usize, goal: Goal) {
    match goal {
        Goal::PEAK => program.smoothness.bound_peak(bounds, design),
        _ => program.smoothness.bound_integral(bounds, design),
    }
}

/// The designs that can share each calendar.
#[inline(always)]
fn by_bounds(program: &Program, designs: &[usize], goal: Goal) -> Vec<(Bounds, Vec<usize>)> {
    let mut groups: Vec<(Bounds, Vec<usize>)> = Vec::new();
    // A search would end at a place that the processor cannot foresee, so the last is tried first.
    let mut last_found = [0u8; 256];
    // Bounds that are compared as soon as they are written stall the processor.
    let mut batch = [Bounds { order: program.order, ..Bounds::NONE }; 8];
    for some in designs.chunks(batch.len()) {
        for (bounds, &design) in batch.iter_mut().zip(some) {
            set_bounds(program, bounds, design, goal);
        }
        for (bounds, &design) in batch.iter().zip(some) {
            let guess = &mut last_found[usize::from(bounds.place())];
            let mut place = usize::from(*guess);
            if groups.get(place).is_none_or(|group| group.0 != *bounds) {
                place = groups.iter().position(|group| group.0 == *bounds).unwrap_or(groups.len());
                groups.extend((place == groups.len()).then(|| (*bounds, Vec::new())));
                *guess = place as u8;
            }
            groups[place].1.push(design);
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plant::{Channel, Model, ProofTest, Vote};

    #[test]
    fn nested_tests_with_repairs_take_one_span_for_each_node() {
        let tests = vec![ProofTest::every(730.0, 0.6), ProofTest::every(8760.0, 0.9)];
        let valve = Model::channel(Channel { tests, mrt: 24.0, ..Channel::new(1e-6) }).unwrap();
        let model = Model::vote(Vote::new(1.0, vec![valve; 2])).unwrap();
        let program = Program::alone(&model, Some(20.0 * 8760.0));
        let calendar = program.calendar(&bounds(&program, 0, Goal::AVERAGE));
        let months = calendar.spans.iter().filter(|span| span.weight > 0.0);
        let second_year = 8784.0..8784.0 + 8760.0;
        assert_eq!(months.filter(|span| second_year.contains(&span.start.time())).count(), 3);
        assert_eq!(program.whole_calendar().spans.len(), 240 + 1);
    }

    /// A long run has no twin with listed instants, so it is compared with its whole calendar.
    #[test]
    fn a_long_run_that_drifts_has_the_figures_of_all_its_cycles() {
        let (watch, goal) = (Watch::new(None), Goal { intensity: true, ..Goal::AVERAGE });
        let cases = [(2e-6, 12_001.3, 24.0), (1e-4, 9_000.7, 8.0), (1e-5, 1_777.7, 0.0)];
        for (rate, interval, mrt) in cases.into_iter().chain([(3e-6, 8_760.001, 24.0)]) {
            let proof = ProofTest { duration: 4.0, ..ProofTest::every(interval, 1.0) };
            let tests = vec![ProofTest::every(730.0, 0.6), proof];
            let valve = Model::channel(Channel { tests, mrt, ..Channel::new(rate) }).unwrap();
            let other = Channel { tests: vec![ProofTest::every(730.0, 1.0)], ..Channel::new(rate) };
            let members = vec![valve, Model::channel(other).unwrap()];
            let model = Model::vote(Vote { beta: 0.1, ..Vote::new(1.0, members) }).unwrap();
            let program = Program::alone(&model, None);

            let calendars =
                [program.calendar(&bounds(&program, 0, goal)), program.whole_calendar()];
            assert!(calendars[0].spans.len() * 4 < calendars[1].spans.len());
            let mut integrator = Integrator::new(&program, &watch).unwrap();
            let [short, whole] = calendars.map(|calendar| {
                integrator.across_spans(0, &calendar, goal, &mut SpanRules::default()).unwrap()
            });
            assert!((short.average / whole.average - 1.0).abs() < 1e-11);
            assert!((short.intensity / whole.intensity - 1.0).abs() < 1e-11);
        }
    }
}
