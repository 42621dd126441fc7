//! When tests come together again, and how many of them a mission may hold.

use super::timetable::{Timetable, coincide, with_rounding};
use crate::error::number;
use crate::plant::few::Few;
use crate::{Error, Result};

/// The most test instants in a mission, over all channels that are not copies of one another.
pub const MAX_INSTANTS: usize = 2_000_000;
/// Tests that have not come together again after so many of the longest period never do.
pub const MOST_CYCLES: u32 = 1000;
/// The most instants times operations for one instant: some minutes of work.
const MAX_WORK: f64 = 2e10;

/// The time after which all `periods` coincide again, if that is within `most` of the longest.
pub fn common_period(periods: &[f64], most: u32) -> Option<f64> {
    let longest = periods.iter().copied().reduce(f64::max)?;
    let mut times = (1..=most).map(|cycles| f64::from(cycles) * longest);
    times.find(|&time| periods.iter().all(|&every| falls_on(time, 0.0, every)))
}

/// Whether `time` is one of the instants from `first`, but for rounding.
pub fn falls_on(time: f64, first: f64, every: f64) -> bool {
    coincide(time, first + ((time - first) / every + 0.5) as u64 as f64 * every)
}

/// The different periods of the tests, in ascending order.
pub fn periods(timetable: &Timetable) -> Few<f64> {
    let mut all: Few<f64> =
        timetable.streams.iter().filter_map(|own| own.timing.period()).collect();
    all.sort_unstable_by(f64::total_cmp);
    all.dedup();
    all
}

pub fn no_long_run(why: &str) -> Error {
    Error::Model(format!("the model has no long run, because {why}; give a mission"))
}

/// Refuses what would take too long, with `cost` operations for each instant.
pub fn check_size(timetable: &Timetable, until: f64, cost: usize) -> Result<()> {
    let instants: f64 = (timetable.tests())
        .map(|stream| stream.timing.count_until(with_rounding(until)) * stream.tests() as f64)
        .sum();
    if instants > MAX_INSTANTS as f64 {
        return Err(Error::Model(format!(
            "the mission holds {} test instants; the most is {MAX_INSTANTS}. Check the units of \
             the mission and the intervals",
            number(instants)
        )));
    }
    if instants * cost as f64 > MAX_WORK {
        // Channels that are tested together share their spans.
        let times = timetable.tests().flat_map(|stream| stream.timing.until(until));
        let mut times: Vec<u64> = times.map(f64::to_bits).collect();
        times.sort_unstable();
        times.dedup();
        if times.len() as f64 * cost as f64 > MAX_WORK {
            return Err(Error::Model(format!(
                "the model is too large: {} test instants times {cost} operations is over \
                 {MAX_WORK:e}",
                times.len(),
            )));
        }
    }
    Ok(())
}
