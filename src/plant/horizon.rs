//! What to average over: a mission from new, or one period of the long run.

use super::calendar::{Timetable, Window, blurred};
use super::channel::Timing;
use super::cohort::Cohort;
use super::leaf::Leaf;
use crate::error::number;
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
    (1..=most).map(|cycles| f64::from(cycles) * longest).find(|&time| {
        periods.iter().all(|every| {
            let multiple = (time / every).round() * every;
            multiple <= blurred(time) && time <= blurred(multiple)
        })
    })
}

fn periods(timetable: &Timetable) -> Vec<f64> {
    timetable.tests().filter_map(|stream| stream.timing.period()).collect()
}

/// From new until `length`.
pub fn mission(length: f64, leaves: &[Leaf], timetable: &Timetable) -> Window {
    // Repairs and bypasses run on past a test, and no test clears a detected failure.
    let is_prompt =
        |timing: &Timing| matches!(timing, Timing::Periodic { first, every } if first == every);
    let repeats = leaves.iter().all(|leaf| leaf.lasting.is_none() && leaf.detected.is_none())
        && timetable.streams.iter().all(|stream| stream.delay == 0.0 && is_prompt(&stream.timing));
    let cycle = repeats.then(|| common_period(&periods(timetable), 16)).flatten();
    Window { from: 0.0, until: length, cycle: cycle.filter(|&cycle| cycle < length) }
}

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
    let echoes = leaves.iter().filter(|leaf| leaf.mrt > 0.0).map(|leaf| {
        cohort.decide(&leaf.rate, |rate| {
            let time = if leaf.shape == 1.0 { leaf.mrt } else { longest + leaf.mrt };
            let chance = -(-(rate * time).powf(leaf.shape)).exp_m1();
            ((30.0 / chance.ln().abs()).min(255.0) as u32 + 1).next_power_of_two()
        })
    });
    let from = start + f64::from(2 + echoes.max().unwrap_or(0)) * (longest + delay);
    let period = if periods.is_empty() { Some(1.0) } else { common_period(&periods, MOST_CYCLES) };
    let from = period.map_or(from, |period| (from / period).ceil() * period);
    let until = from + period.unwrap_or(f64::from(MOST_CYCLES) * longest);
    if !(until.is_finite() && from < until) {
        return Err(no_long_run("the tests' times are too far apart in size"));
    }
    Ok((Window { from, until, cycle: None }, period.is_some()))
}

pub fn no_long_run(why: &str) -> Error {
    Error::Model(format!("the model has no long run, because {why}; give a mission"))
}

/// Refuses what would take too long, with `cost` operations for each instant.
pub fn check_size(timetable: &Timetable, until: f64, cost: usize) -> Result<()> {
    let instants: f64 = (timetable.tests())
        .map(|stream| stream.timing.count_until(blurred(until)) * stream.tests() as f64)
        .sum();
    if instants > MAX_INSTANTS as f64 {
        return Err(Error::Model(format!(
            "the mission holds {} test instants; the most is {MAX_INSTANTS}",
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
