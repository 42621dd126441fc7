//! The calendar of a window.

use super::bounds::Bounds;
use super::cycles::Cycles;
use super::runs::Planner;
use super::spans::Calendar;
use super::timetable::{Moment, Timetable, Window};

/// The spans that stand for a window, for designs within these `bounds`.
///
/// A span ends at each of the `cuts`, which ascend, and nothing is skipped before
/// the last of them.
pub fn cover<'a>(
    timetable: &'a Timetable,
    cycles: &'a Cycles,
    window: Window,
    cuts: &[f64],
    bounds: &Bounds,
) -> Calendar<'a> {
    let mut planner = Planner::new(timetable, cycles, window, bounds);
    let (depth, end) = (cycles.nested.len(), Moment::at(window.until));
    planner.cover(depth, Moment::at(window.from));
    planner.listing.times = 1.0;
    for &cut in cuts {
        planner.listing.list(Moment::at(cut.min(window.until)));
    }
    if planner.cover_by_phases(end).is_none() {
        planner.cover(depth, end);
    }
    planner.listing.finish()
}
