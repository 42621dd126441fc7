//! Whether a design's events are taken one by one, or some of its cycles are skipped.
//!
//! Skipping needs a calendar that is planned for the design. Walking needs none, so designs with
//! tests of their own can walk side by side. The choice goes by the design alone, and so its bits
//! do.

use super::cycles::drifting;
use super::horizon::{MOST_CYCLES, common_period, falls_on, periods};
use super::timetable::{Stream, Timetable};
use crate::plant::few::Few;

/// What a run of cycles costs, in cycles. Where a slower test falls between two quicker ones, their
/// modes must settle again after it.
const RUN_IN_STEP: f64 = 4.0;
const RUN_OUT_OF_STEP: f64 = 12.0;
/// Skipping must save at least this factor, to make up for the planning.
const LEAST_SAVING: f64 = 3.0;
/// Beside so many events, the planning counts for less.
const MANY_EVENTS: f64 = 500.0;
const LEAST_SAVING_OF_MANY: f64 = 1.5;
/// With no more periods than this, a window is quicker to walk than to plan.
const FEW_PERIODS: f64 = 32.0;

/// Whether skipping is likely to pay before `end`. Only different periods and delays count, since
/// designs that walk together may have streams that one of them alone would join.
pub fn skipping_pays(timetable: &Timetable, end: f64, is_long_run: bool) -> bool {
    let periods = periods(timetable);
    if periods.first().is_none_or(|shortest| end <= FEW_PERIODS * shortest) {
        return false;
    }
    let (mut saving, mut slower_frequency) = (1.0, 1.0 / end);
    for (last, longest) in periods.iter().enumerate().rev() {
        let run = 1.0 / slower_frequency;
        let most = ((run / (RUN_IN_STEP * longest)) as u32).min(MOST_CYCLES);
        if let Some(period) = common_period(&periods[..=last], most) {
            let is_in_step = periods[last + 1..].iter().all(|&own| falls_on(own, 0.0, period));
            let cost = if is_in_step { RUN_IN_STEP } else { RUN_OUT_OF_STEP };
            saving *= (run / (period * cost)).max(1.0);
        }
        slower_frequency += 1.0 / longest;
    }
    saving >= LEAST_SAVING
        || (saving >= LEAST_SAVING_OF_MANY && periodic_events(timetable, end) > MANY_EVENTS)
        || (is_long_run && drifting(&periods).is_some())
}

fn periodic_events(timetable: &Timetable, end: f64) -> f64 {
    let key = |stream: &Stream| Some([stream.timing.period()?, stream.delay].map(f64::to_bits));
    let mut different: Few<_> = timetable.streams.iter().filter_map(key).collect();
    different.sort_unstable();
    different.dedup();
    different.iter().map(|&[every, _]| end / f64::from_bits(every)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plant::calendar::timetable::{Change, Effect};
    use crate::plant::model::channel::Timing;

    fn pays(periods: &[f64], years: f64, is_long_run: bool) -> bool {
        let change = Change::Test { modes: 1, takes_repair: false, renews: false };
        let mut timetable = Timetable::default();
        for (delay, &every) in (0..).zip(periods) {
            let timing = Timing::Periodic { first: every, every };
            timetable.add(&timing, f64::from(delay), Effect { leaf: 0, regime: 0, change });
        }
        skipping_pays(&timetable, years * 8760.0, is_long_run)
    }

    #[test]
    fn nested_and_frequent_tests_are_skipped() {
        for periods in [&[730.0, 8760.0, 8760.0][..], &[35_040.0, 730.0], &[168.0, 8760.0]] {
            assert!(pays(periods, 20.0, false), "{periods:?}");
        }
        assert!(pays(&[24.0, 8760.0, 12_345.6], 20.0, false));
        assert!(pays(&[168.0, 8760.0, 9_876.5, 12_345.6], 20.0, false));
        assert!(pays(&[730.0, 12_345.6], 1400.0, true));
    }

    #[test]
    fn few_or_unrelated_tests_are_walked() {
        for periods in [&[][..], &[8760.0], &[730.0, 8760.0, 12_345.6], &[730.0, 8760.0, 12_410.0]]
        {
            assert!(!pays(periods, 20.0, false), "{periods:?}");
        }
        assert!(!pays(&[777.7, 8760.0, 12_345.6], 1400.0, true));
    }
}
