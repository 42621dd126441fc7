//! Calendars are checked by the time since each mode's last test. A product of such ages is a
//! polynomial, so a calendar that skips must integrate it as the whole one does.

use super::bounds::{Bounds, CycleBounds};
use super::cover::cover;
use super::cycles::{Ageing, Cycles, MOST_NESTED, Outline};
use super::gauss;
use super::spans::Calendar;
use super::timetable::{Change, Effect, Timetable, Window};
use crate::plant::model::channel::Timing;

const YEAR: f64 = 8760.0;
const MONTH: f64 = 730.0;
const MODES: usize = 3;
const VALVE: Outline = Outline { modes: MODES, regimes: 1, ages: false, has_shocks: false };
const BOUNDS: Bounds = Bounds {
    order: MODES,
    cycles: [CycleBounds { hazard: 1e-4, repairs: 2.0 }; MOST_NESTED],
    wear: None,
    phase_nodes: Some(4),
};

fn every(every: f64) -> Timing {
    Timing::Periodic { first: every, every }
}

/// One leaf. Each test reveals one mode more than the test before it, and only the last renews.
fn timetable(tests: &[Timing], mrt: f64) -> Timetable {
    let mut timetable = Timetable::default();
    for (modes, timing) in (1..).zip(tests) {
        let effect = |change| Effect { leaf: 0, regime: 0, change };
        let test = Change::Test { modes, takes_repair: mrt > 0.0, renews: modes == MODES };
        timetable.add(timing, 0.0, effect(test));
        if mrt > 0.0 {
            timetable.add(timing, mrt, effect(Change::Repaired { modes }));
        }
    }
    timetable
}

fn cycles(timetable: &Timetable, leaf: Outline, window: Window) -> Cycles {
    Cycles::new(timetable, [leaf].into_iter(), window.until, window.from > 0.0)
}

fn mission(years: f64) -> Window {
    Window { from: 0.0, until: years * YEAR }
}

/// The mean of the product of the modes' ages, with each mode's repairs added to its age, and that
/// product's peak.
fn mean_and_peak(calendar: &Calendar<'_>) -> [f64; 2] {
    let (mut ages, mut repairs, mut mean, mut peak) = ([0.0; MODES], [0; MODES], 0.0, 0.0f64);
    for span in calendar.spans.iter() {
        calendar.for_each_effect(span, |effect| match effect.change {
            Change::Test { modes, takes_repair, .. } => {
                ages[..modes].fill(0.0);
                repairs[..modes].iter_mut().for_each(|count| *count += u32::from(takes_repair));
            }
            Change::Repaired { modes } => repairs[..modes].iter_mut().for_each(|count| *count -= 1),
            Change::Bypass(_) => {}
        });
        let product = |share: f64| -> f64 {
            let own =
                |mode: usize| ages[mode] + share * span.width + 100.0 * f64::from(repairs[mode]);
            (0..MODES).map(own).product()
        };
        mean += span.weight * gauss::rule(3).iter().map(|&(x, w)| w * product(x)).sum::<f64>();
        peak = if span.weight > 0.0 { peak.max(product(1.0)) } else { peak };
        calendar.moving(span.active_modes, 0, MODES).for_each(|mode| ages[mode] += span.width);
    }
    [mean, peak]
}

/// Checks the mean and the peak, and gives how many spans the mean took and how many there are.
fn compare(tests: &[Timing], mrt: f64, window: Window) -> [usize; 2] {
    let timetable = timetable(tests, mrt);
    let cycles = cycles(&timetable, VALVE, window);
    let [short, last, whole] = [BOUNDS, Bounds::EACH_KIND, Bounds::NONE]
        .map(|bounds| cover(&timetable, &cycles, window, &[], &bounds));
    let found = [mean_and_peak(&short)[0], mean_and_peak(&last)[1]];
    for (found, expected) in found.into_iter().zip(mean_and_peak(&whole)) {
        assert!((found / expected - 1.0).abs() < 1e-10, "{tests:?}, {mrt}: {found}, {expected}");
    }
    let weights: f64 = short.spans.iter().map(|span| span.weight).sum();
    assert!((weights - 1.0).abs() < 1e-11);
    assert!(short.spans.iter().all(|span| span.width >= 0.0 && span.weight >= 0.0));
    [short.spans.len(), whole.spans.len()]
}

#[test]
fn the_whole_calendar_has_every_span() {
    let timetable = timetable(&[every(MONTH), every(YEAR)], 24.0);
    let cycles = Cycles::default();
    let calendar = cover(&timetable, &cycles, mission(20.0), &[], &BOUNDS);
    let widths: Vec<f64> = calendar.spans.iter().map(|span| span.width).collect();
    assert_eq!(widths, [&[MONTH][..], &[24.0, MONTH - 24.0].repeat(239), &[0.0]].concat());
}

#[test]
fn the_spans_follow_the_variety_of_a_calendar_and_not_its_length() {
    let spans = |stroke, years| compare(&[every(stroke), every(YEAR)], 8.0, mission(years))[0];
    let base = spans(MONTH, 20.0);
    assert!(base < 100, "{base}");
    assert_eq!([spans(MONTH, 200.0), spans(24.0, 20.0)], [base; 2]);
}

#[test]
fn runs_end_where_the_calendar_changes() {
    let late = |first, every| Timing::Periodic { first, every };
    let quick = [every(MONTH), every(168.0), every(YEAR / 70.0), late(0.0, 73.0), late(3e4, 146.0)];
    let slow = [every(YEAR), late(YEAR / 2.0, YEAR), late(5e4, 2.0 * YEAR), every(1.37 * YEAR)];
    let listed = Timing::At(vec![1000.0, 7.0 * YEAR, 7.5 * YEAR]);
    for quick in &quick {
        for slow in slow.iter().chain([&listed]) {
            for (mrt, years) in [(0.0, 20.0), (24.0, 41.77), (MONTH, 30.0), (2000.0, 60.01)] {
                let [short, whole] = compare(&[quick.clone(), slow.clone()], mrt, mission(years));
                assert!(short < whole || mrt > 24.0, "{quick:?}, {slow:?}, {mrt}");
            }
        }
    }
}

#[test]
fn periods_that_only_rounding_tells_from_a_multiple_nest() {
    for parts in [12.0, 52.0, 365.0, 49.0] {
        let window = Window { from: 0.0, until: 30.0 };
        let [short, _] = compare(&[every(0.7 / parts), every(0.7)], 1e-4, window);
        assert!(short < 150, "{parts}: {short}");
    }
}

#[test]
fn a_rule_over_the_phases_stands_for_a_long_run_that_drifts() {
    for (interval, mrt) in [(1.37, 0.0), (1.37, 24.0), (0.2345, 24.0), (0.1234, 8.0), (2.9, 900.0)]
    {
        let interval = (interval + 1e-5) * YEAR;
        let window = Window { from: 9.3 * interval, until: 1009.3 * interval };
        let [short, whole] =
            compare(&[every(MONTH), every(interval), every(interval)], mrt, window);
        assert!(short * 3 < whole, "{interval}, {mrt}: {short} of {whole}");
    }
}

#[test]
fn a_slower_test_unsettles_a_cycle_unless_it_falls_on_one_of_its_tests() {
    let unsettles = |stroke, mrt| {
        let timetable = timetable(&[every(stroke), every(YEAR)], mrt);
        !cycles(&timetable, VALVE, mission(20.0)).nested[0].unsettling.is_empty()
    };
    assert!(!unsettles(MONTH, 24.0) && unsettles(168.0, 24.0) && unsettles(MONTH, MONTH));
}

#[test]
fn ages_grow_within_a_life_and_repeat_between_renewals() {
    let ageing = |tests: &[Timing]| -> Vec<Ageing> {
        let cycles = cycles(&timetable(tests, 0.0), Outline { ages: true, ..VALVE }, mission(20.0));
        cycles.nested.iter().map(|cycle| cycle.ageing).collect()
    };
    assert_eq!(
        ageing(&[every(24.0), every(YEAR), every(YEAR)]),
        [Ageing::Continues, Ageing::Renewed]
    );
    // Twelve months and twenty years are too few to pay for the cycles that lead up to a node.
    assert_eq!(ageing(&[every(MONTH), every(YEAR)]), []);
}

#[test]
fn nothing_is_skipped_before_the_last_cut() {
    let (timetable, window) = (timetable(&[every(24.0)], 0.0), mission(1.0));
    let cycles = cycles(&timetable, VALVE, window);
    let calendar = cover(&timetable, &cycles, window, &[10.0, 1000.0], &BOUNDS);
    let first_skip =
        calendar.spans.iter().find(|span| calendar.skipped(span.active_modes).is_some());
    assert_eq!(first_skip.map(|span| span.start.time()), Some(1008.0));
}
