//! What the tests of a model cost.

use rustc_hash::FxHashMap;

use super::calendar::timetable::{Window, with_rounding, without_rounding};
use super::compile::cohort::{Cohort, Number};
use super::compile::leaf::Levels;
use super::compile::program::Program;
use super::few::Few;
use super::model::channel::Timing;
use super::model::device::Device;
use super::model::tree::{Kind, Model};
use crate::Result;
use crate::parallel::Watch;

/// The cost of all tests after the window's start and up to its end, over its length.
pub fn cost_rate(
    model: &Model,
    program: &Program,
    cohort: &Cohort,
    watch: &Watch<'_>,
) -> Result<Number> {
    let (mut total, mut known) = (Number::ZERO, FxHashMap::default());
    for piece in model.equipment() {
        let Kind::Device(device) = &piece.0.kind else { continue };
        let cost = match known.remove(&piece.key()) {
            Some(cost) => cost,
            None => cost_of(device, program, cohort, watch)?,
        };
        total = total.zip(&cost, |total, cost| total + cost);
        known.insert(piece.key(), cost);
    }
    let length = match program.has_own_times() {
        true => Number::Each(program.windows.iter().map(|window| window.length()).collect()),
        false => Number::One(program.window(0).length()),
    };
    Ok(total.zip(&length, |total, length| total / length))
}

fn cost_of(
    device: &Device,
    program: &Program,
    cohort: &Cohort,
    watch: &Watch<'_>,
) -> Result<Number> {
    let scheduled = device.tests_in(cohort)?;
    let levels = Levels::new(&scheduled, cohort);
    let reaches: Few<usize> = scheduled.iter().map(|own| levels.reach(own, cohort)).collect();
    let costs: Few<Number> = device.tests.iter().map(|test| cohort.number(&test.cost)).collect();
    let (mut totals, mut paid, mut room) = (vec![0.0; cohort.size()], Few::new(), Vec::new());
    for design in cohort.remaining() {
        if design == 0 || program.has_own_times() {
            watch.check()?;
            let timings: Few<Timing> = scheduled.iter().map(|own| own.timing.of(design)).collect();
            paid = paid_tests(&timings, &reaches, program.window(design), &mut room);
        }
        let each = costs.iter().zip(&paid).map(|(cost, &times)| f64::from(times) * cost.of(design));
        totals[design] = each.fold(0.0, |total, own| total + own);
    }
    Ok(Number::Each(totals.into()))
}

/// How often each of a device's tests is paid for. A lesser test is part of a more thorough one on
/// the same day. The most frequent test is only counted, and the others are listed in `instants`.
fn paid_tests(
    timings: &[Timing],
    reaches: &[usize],
    window: Window,
    instants: &mut Vec<(f64, usize)>,
) -> Few<u32> {
    let (from, until) = (with_rounding(window.from), with_rounding(window.until));
    let numbers = |test: usize| timings[test].passed_by(from)..timings[test].passed_by(until);
    let mut paid: Few<u32> = (0..timings.len()).map(|test| numbers(test).len() as u32).collect();
    let Some(frequent) = (0..timings.len()).max_by_key(|&test| paid[test]) else { return paid };
    instants.clear();
    for test in (0..timings.len()).filter(|&test| test != frequent) {
        instants.extend(numbers(test).map(|number| (timings[test].instant(number), test)));
    }
    instants.sort_by_key(|instant| instant.0.to_bits());
    let mut counted = numbers(frequent).start;
    for together in instants.chunk_by(|a, b| b.0 <= with_rounding(a.0)) {
        let (earliest, latest) = (together[0].0, together[together.len() - 1].0);
        let before = timings[frequent].passed_by(without_rounding(earliest)).max(counted);
        counted = timings[frequent].passed_by(with_rounding(latest).min(until)).max(before);
        let all =
            || together.iter().map(|&(_, test)| (test, 1)).chain([(frequent, counted - before)]);
        let most = all().filter(|each| each.1 > 0).map(|each| reaches[each.0]).max();
        for (test, times) in all().filter(|each| Some(reaches[each.0]) < most) {
            paid[test] -= times;
        }
    }
    paid
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paid(timings: &[Timing], reaches: &[usize], from: f64, until: f64) -> Vec<u32> {
        paid_tests(timings, reaches, Window { from, until }, &mut Vec::new()).to_vec()
    }

    fn every(every: f64) -> Timing {
        Timing::Periodic { first: every, every }
    }

    #[test]
    fn a_lesser_test_is_free_on_the_day_of_a_more_thorough_one() {
        // Twelfths add up to whole numbers only but for rounding.
        let timings = [every(1.0 / 12.0), every(1.0), every(2.5)];
        assert_eq!(paid(&timings, &[1, 2, 3], 0.0, 10.0), [120 - 12, 10 - 2, 4]);
        assert_eq!(paid(&timings, &[3, 2, 1], 0.0, 10.0), [120, 0, 0]);
        assert_eq!(paid(&timings, &[1, 1, 1], 5.0, 10.0), [60, 5, 2]);
    }

    #[test]
    fn listed_instants_count_as_often_as_they_stand() {
        let timings = [Timing::At(vec![0.0, 1.0, 2.0, 2.0, 3.0, 3.0, 9.0]), every(3.0)];
        assert_eq!(paid(&timings, &[1, 2], 0.0, 7.0), [3, 2]);
        assert!(paid(&[], &[], 0.0, 1.0).is_empty());
    }
}
