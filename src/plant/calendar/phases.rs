//! A long run whose slower tests drift against a quicker cycle.
//!
//! Every mode is revealed in each period of the slower tests, so those periods differ only in the
//! phase at which they meet the quicker cycle. What one adds to the integral is smooth in that
//! phase, until two events change places. So the phases of the whole window are sorted into ranges
//! between such places, and a Gauss rule stands for those of each range.

use super::cycles::Drift;
use super::point_rule::point_rule;
use super::runs::Planner;
use super::spans::ActiveModes;
use super::timetable::{Moment, with_rounding};

/// With more pairs of a quicker and a slower event than this, the ranges hold too few phases.
const MOST_RANGES: usize = 256;

/// The slower periods of a window, seen from the quicker cycle.
struct Phases {
    drift: Drift,
    quick_period: f64,
    /// An instant at which the quicker cycle begins.
    quick_start: f64,
    /// The instants of the slower anchor in each of its periods.
    per_period: u32,
    /// The periods without weight after a change of phase, until it is forgotten.
    lead_in: u32,
}

impl Phases {
    fn of(&self, time: f64) -> f64 {
        let since = time - self.quick_start;
        let cycles = (since / self.quick_period) as i64;
        (since - cycles as f64 * self.quick_period).max(0.0)
    }
}

impl Planner<'_, '_> {
    /// Goes on to `until` by the phases of a drift. It does nothing, and gives `None`, unless there
    /// is one and that pays.
    pub fn cover_by_phases(&mut self, until: Moment) -> Option<()> {
        let (drift, nodes) = (self.cycles.drift?, self.bounds.phase_nodes?);
        let (quick, events) = (&self.cycles.nested[drift.cycle], &self.listing.events);
        let first = events.first_from(drift.anchor, self.listing.now.time());
        let start = events.moment(drift.anchor, first);
        let count = ((with_rounding(until.time()) - start.time()) / drift.period) as u32;

        // A slower repair that a change of phase cuts into is still under way for a while.
        let delay = self.streams.iter().map(|stream| stream.delay).fold(0.0, f64::max);
        let memory =
            if quick.unsettling.is_empty() { 0.0 } else { self.memory(drift.cycle) + delay };
        if memory >= f64::from(count) * drift.period {
            return None;
        }
        let slower = self.offsets(false, start.time(), [-memory, drift.period])?;
        let quicker = self.offsets(true, start.time(), [0.0, quick.period])?;
        let remembers = slower.iter().any(|&[event, _]| event < 0.0);
        let [slower, quicker] = [slower, quicker].map(|offsets| {
            let mut all = offsets.into_flattened();
            all.dedup();
            all
        });
        let phases = Phases {
            drift,
            quick_period: quick.period,
            quick_start: events.moment(quick.anchor, 0).time(),
            per_period: self.streams[drift.anchor].events_in(drift.period),
            lead_in: if remembers { (memory / drift.period).ceil() as u32 } else { 0 },
        };

        let now = phases.of(start.time());
        let meetings = quicker.iter().flat_map(|own| slower.iter().map(move |other| own - other));
        let mut meetings: Vec<f64> =
            meetings.map(|gap| (now + gap).rem_euclid(quick.period)).collect();
        if meetings.len() > MOST_RANGES {
            return None;
        }
        meetings.sort_unstable_by(f64::total_cmp);
        let start_of = |period| events.moment(drift.anchor, first + period * phases.per_period);
        let mut ranges = vec![Vec::new(); meetings.len() + 1];
        for phase in (0..count).map(|period| phases.of(start_of(period).time())) {
            ranges[meetings.partition_point(|&meeting| meeting <= phase)].push(phase);
        }
        let rule: Vec<_> = ranges.iter().flat_map(|range| point_rule(range, nodes)).collect();
        // A visit takes up to one period to change the phase, and all must fit in the window.
        if (rule.len() + 1) * (phases.lead_in as usize + 2) >= count as usize {
            return None;
        }

        let rest = start_of(count);
        self.cover(drift.cycle + 1, start);
        for (phase, times) in rule {
            let end = self.go_to(&phases, phase);
            self.listing.times = times;
            self.cover(drift.cycle + 1, end);
        }
        self.go_to(&phases, phases.of(rest.time()));
        self.listing.times = 1.0;
        self.cover(drift.cycle + 1, self.listing.now.later_by(until.since(rest)));
        Some(())
    }

    /// The times from `start` to the events of the quicker or the slower streams, within a range
    /// and at its end. Each comes with that to its test, since repairs begin to overlap there.
    fn offsets(
        &self,
        of_quicker: bool,
        start: f64,
        [from, until]: [f64; 2],
    ) -> Option<Vec<[f64; 2]>> {
        let longest = self.cycles.nested[self.cycles.drift?.cycle].longest;
        let (events, mut offsets) = (&self.listing.events, vec![[until; 2]]);
        for (number, stream) in self.streams.iter().enumerate() {
            if stream.timing.period().is_some() && stream.recurs_within(longest) == of_quicker {
                let later = events.first_from(number, start + from)..;
                let all = later.map(|event| events.moment(number, event).time() - start);
                let within = all.take_while(|&offset| offset < until).take(MOST_RANGES);
                let since_test = if stream.has_tests() { stream.delay } else { 0.0 };
                offsets.extend(within.map(|offset| [offset, offset - since_test]));
            }
        }
        (offsets.len() <= MOST_RANGES).then_some(offsets)
    }

    /// From the start of one slower period, goes to the start of one with this `phase`, and gives
    /// its end.
    fn go_to(&mut self, phases: &Phases, phase: f64) -> Moment {
        let Drift { cycle, period, anchor } = phases.drift;
        let start_in = |planner: &Self, periods: u32| {
            let events = &planner.listing.events;
            events.moment(anchor, events.passed(anchor) + periods * phases.per_period)
        };
        let undisturbed = phases.of(start_in(self, 0).time()) + f64::from(phases.lead_in) * period;
        let wait = (phase - undisturbed).rem_euclid(phases.quick_period);
        self.listing.events.postpone_slower(self.cycles.nested[cycle].longest, wait);
        self.listing.times = 0.0;
        self.listing.active_modes = ActiveModes::ALL.settling(cycle);
        self.cover(cycle + 1, start_in(self, 0));
        self.listing.active_modes = ActiveModes::ALL;
        self.cover(cycle + 1, start_in(self, phases.lead_in));
        start_in(self, 1)
    }
}
