//! What each design is averaged over: its mission, or a stretch of its long run.

use super::cohort::{Cohort, Number};
use super::leaf::Leaf;
use crate::Result;
use crate::plant::calendar::horizon::{self, MOST_CYCLES, common_period, no_long_run, periods};
use crate::plant::calendar::timetable::{Timetable, Window};
use crate::plant::model::channel::Timing;

pub enum Horizon {
    Mission(Number),
    /// With the rounds of all tests after which the start is forgotten.
    LongRun(usize),
}

impl Horizon {
    pub fn long_run(leaves: &[Leaf], timetable: &Timetable, cohort: &Cohort) -> Result<Self> {
        if let Some(why) = leaves.iter().find_map(|leaf| leaf.lasting) {
            return Err(no_long_run(why));
        }
        // One round renews each device and the next reveals all. A repair takes time from the
        // interval after it, and so hands on a little of its past: at most the chance of failing
        // meanwhile.
        let for_repairs = leaves.iter().filter(|leaf| leaf.mrt.of(0) > 0.0).map(|leaf| {
            let age = if leaf.shape == 1.0 { 0.0 } else { longest(&periods(timetable)) };
            cohort.decide(&leaf.rate.zip(&leaf.mrt, |rate, mrt| rate * (age + mrt)), |scaled| {
                let chance = -(-scaled.powf(leaf.shape)).exp_m1();
                ((30.0 / chance.ln().abs()).min(255.0) as usize + 1).next_power_of_two()
            })
        });
        Ok(Self::LongRun(2 + for_repairs.max().unwrap_or(0)))
    }

    pub fn is_long_run(&self) -> bool {
        matches!(self, Self::LongRun(_))
    }

    /// The window of a `design` with this timetable, and whether it is a mission or a true period.
    /// It is refused if it would take too long, at `cost` operations for each instant.
    pub fn window(
        &self,
        timetable: &Timetable,
        design: usize,
        cost: usize,
    ) -> Result<(Window, bool)> {
        let found = match self {
            Self::Mission(length) => (Window { from: 0.0, until: length.of(design) }, true),
            Self::LongRun(rounds) => long_run(timetable, *rounds)?,
        };
        horizon::check_size(timetable, found.0.until, cost).map(|()| found)
    }
}

fn longest(periods: &[f64]) -> f64 {
    periods.last().copied().unwrap_or(1.0)
}

fn long_run(timetable: &Timetable, rounds: usize) -> Result<(Window, bool)> {
    let periods = periods(timetable);
    let (mut start, mut delay) = (0.0f64, 0.0f64);
    for stream in &timetable.streams {
        start = start.max(match &stream.timing {
            Timing::Periodic { first, .. } => *first,
            Timing::At(instants) => instants.last().copied().unwrap_or(0.0),
        });
        delay = delay.max(stream.delay);
    }
    let from = start + rounds as f64 * (longest(&periods) + delay);
    let period = if periods.is_empty() { Some(1.0) } else { common_period(&periods, MOST_CYCLES) };
    let from = period.map_or(from, |period| (from / period).ceil() * period);
    let until = from + period.unwrap_or(f64::from(MOST_CYCLES) * longest(&periods));
    if !(until.is_finite() && from < until) {
        return Err(no_long_run("the tests' times are too far apart in size"));
    }
    Ok((Window { from, until }, period.is_some()))
}
