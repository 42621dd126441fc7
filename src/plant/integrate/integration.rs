//! A program's designs, sorted by the calendars that they need and then integrated.

use super::across_designs::Batch;
use super::goal::{Goal, Sums};
use super::integrator::Integrator;
use super::points::WIDTH;
use super::span_rules::SpanRules;
use crate::Result;
use crate::parallel::Watch;
use crate::plant::calendar::bounds::Bounds;
use crate::plant::compile::program::Program;

/// Fewer designs than this are quicker one by one.
const FEWEST_ACROSS_DESIGNS: usize = 5;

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
    for (bounds, mut designs) in by_bounds(program, designs, goal) {
        let (calendar, mut batch) = (program.calendar(&bounds), None);
        // Designs that need as many nodes share a tile.
        designs.sort_by_cached_key(|&design| program.total_rate.of(design).to_bits() >> 50);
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

#[inline]
fn bounds(program: &Program, design: usize, goal: Goal) -> Bounds {
    match goal {
        Goal::PEAK => program.smoothness.for_peak(program.order, design),
        _ => program.smoothness.for_integral(program.order, design),
    }
}

/// The designs that can share each calendar.
fn by_bounds(program: &Program, designs: &[usize], goal: Goal) -> Vec<(Bounds, Vec<usize>)> {
    let mut groups: Vec<(Bounds, Vec<usize>)> = Vec::new();
    for &design in designs {
        let bounds = bounds(program, design, goal);
        match groups.iter_mut().find(|group| group.0 == bounds) {
            Some(group) => group.1.push(design),
            None => groups.push((bounds, vec![design])),
        }
    }
    groups
}
