//! What to average over in the long run.

use super::cohort::Cohort;
use super::leaf::Leaf;
use crate::Result;
use crate::plant::calendar::horizon::{MOST_CYCLES, common_period, no_long_run, periods};
use crate::plant::calendar::timetable::{Timetable, Window};
use crate::plant::model::channel::Timing;

/// One period after the start is forgotten, and whether the tests truly repeat with it.
pub fn long_run(leaves: &[Leaf], timetable: &Timetable, cohort: &Cohort) -> Result<(Window, bool)> {
    if let Some(why) = leaves.iter().find_map(|leaf| leaf.lasting) {
        return Err(no_long_run(why));
    }
    let periods = periods(timetable);
    let longest = periods.iter().copied().reduce(f64::max).unwrap_or(1.0);
    let (mut start, mut delay) = (0.0f64, 0.0f64);
    for stream in &timetable.streams {
        start = start.max(match &stream.timing {
            Timing::Periodic { first, .. } => *first,
            Timing::At(instants) => instants.last().copied().unwrap_or(0.0),
        });
        delay = delay.max(stream.delay);
    }
    // One round renews each device and the next reveals all. A repair takes time from the interval
    // after it, and so hands on a little of its past: at most the chance of failing meanwhile.
    let warm_up_cycles = leaves.iter().filter(|leaf| leaf.mrt > 0.0).map(|leaf| {
        cohort.decide(&leaf.rate, |rate| {
            let time = if leaf.shape == 1.0 { leaf.mrt } else { longest + leaf.mrt };
            let chance = -(-(rate * time).powf(leaf.shape)).exp_m1();
            ((30.0 / chance.ln().abs()).min(255.0) as usize + 1).next_power_of_two()
        })
    });
    let from = start + (2 + warm_up_cycles.max().unwrap_or(0)) as f64 * (longest + delay);
    let period = if periods.is_empty() { Some(1.0) } else { common_period(&periods, MOST_CYCLES) };
    let from = period.map_or(from, |period| (from / period).ceil() * period);
    let until = from + period.unwrap_or(f64::from(MOST_CYCLES) * longest);
    if !(until.is_finite() && from < until) {
        return Err(no_long_run("the tests' times are too far apart in size"));
    }
    Ok((Window { from, until }, period.is_some()))
}
