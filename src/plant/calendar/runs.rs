//! A window's spans, with each run of like cycles summed by a discrete Gauss rule.
//!
//! Between two slower events, the modes of a cycle's tests settle, and then repeat. The others grow
//! older, so what a cycle adds to an integral is a smooth function of its number. A few cycles at
//! fractional numbers then stand for all, and between them time passes for the other modes alone.
//! Where cycles nest, each of those few is made of runs itself.
//!
//! The rules are those of Gram's polynomials: see Gautschi, *Orthogonal Polynomials: Computation and
//! Approximation*, sections 1.4 and 1.5.

use std::ops::Range;

use super::bounds::Bounds;
use super::cycles::{Ageing, Cycle, Cycles};
use super::gauss::{self, MOST_NODES};
use super::spans::{Listing, Span};
use super::timetable::{Change, Moment, Stream, Timetable, Window, with_rounding};
use crate::moon::vector::gram::Gram;

/// Which cycles stand for a run.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule {
    /// None, because the run has no weight.
    Nothing,
    /// The last. Nothing falls within a run, so it has the peak, and is like all if nothing rises.
    Last,
    Gauss(usize),
}

/// One cycle of a rule.
#[derive(Clone, Copy, Default)]
struct Node {
    /// The cycles that are left out before it.
    gap: f64,
    /// How many it stands for.
    times: f64,
}

pub(super) struct Planner<'a, 'b> {
    pub listing: Listing<'a>,
    pub bounds: &'b Bounds,
    pub streams: &'a [Stream],
    pub cycles: &'a Cycles,
    has_bypass: bool,
    /// The events that each stream had passed, at the start of each cycle that is being listed.
    passed: Vec<u32>,
}

impl<'a, 'b> Planner<'a, 'b> {
    pub fn new(
        timetable: &'a Timetable,
        cycles: &'a Cycles,
        window: Window,
        bounds: &'b Bounds,
    ) -> Self {
        let listing = Listing::new(timetable, cycles, window);
        let mut effects = timetable.streams.iter().flat_map(|stream| &stream.effects);
        Self {
            has_bypass: effects.any(|effect| matches!(effect.change, Change::Bypass(_))),
            listing,
            bounds,
            streams: &timetable.streams,
            cycles,
            passed: Vec::with_capacity(cycles.nested.len() * timetable.streams.len()),
        }
    }

    /// Goes on to `until`, and skips what it can of the first `depth` kinds of cycle.
    pub fn cover(&mut self, depth: usize, until: Moment) {
        let Some(position) = depth.checked_sub(1) else { return self.listing.list(until) };
        let cycle = &self.cycles.nested[position];
        let is_bounded = self.bounds.cycles[position].repairs < f64::INFINITY
            && (cycle.ageing != Ageing::Continues || self.bounds.wear.is_some());
        if !(is_bounded && cycle.has_runs()) {
            return self.cover(position, until);
        }
        let per_cycle = self.streams[cycle.anchor].events_in(cycle.period);
        while self.listing.is_before(until) {
            if position == 0 {
                self.listing.pass_early(&cycle.opening);
            }
            let events = &self.listing.events;
            let slower = events.next_slower(cycle.longest);
            let ready = self.settled(position).max(self.listing.now.time());
            let first = events.first_from(cycle.anchor, ready);
            let start = events.moment(cycle.anchor, first);
            let room = with_rounding(slower.min(until.time())) - start.time();
            let (count, rule) = self.choose(position, start, (room / cycle.period) as u32);
            // The first instant after the run or, where there is none, after the slower event.
            let last = match count {
                0 => events.first_after(cycle.anchor, slower.max(self.listing.now.time())),
                _ => first + count * per_cycle,
            };
            let end = events.moment(cycle.anchor, last);
            if let Some(rule) = rule {
                let second = events.moment(cycle.anchor, first + per_cycle);
                self.cover(position, start);
                self.sum(position, rule, count, [second, end]);
            } else {
                self.cover(position, if end.time() < until.time() { end } else { until });
            }
        }
    }

    /// The time from which a cycle's modes repeat, as far as the events so far go.
    fn settled(&self, position: usize) -> f64 {
        let (cycle, events) = (&self.cycles.nested[position], &self.listing.events);
        let last_instant = |&stream: &usize| self.last_instant(stream);
        let unsettled = cycle.unsettling.iter().filter_map(last_instant).reduce(f64::max);
        let mut settled = 0.0f64;
        for (number, stream) in self.streams.iter().enumerate() {
            let Some(every) = stream.timing.period().filter(|&every| every <= cycle.longest) else {
                continue;
            };
            // A start from new is like a test, to a stream that comes one period later.
            let first = stream.timing.instant(0);
            let test = match unsettled {
                Some(time) => events.moment(number, events.first_from(number, time + stream.delay)),
                None => Moment::at(if first == every { 0.0 } else { first }),
            };
            settled = settled.max(test.instant + self.settling(position, stream));
        }
        settled + cycle.margin
    }

    fn last_instant(&self, stream: usize) -> Option<f64> {
        let events = &self.listing.events;
        events.passed(stream).checked_sub(1).map(|last| events.moment(stream, last).instant)
    }

    /// The time after a regular test in which a stream's bypass or repairs forget what came before.
    fn settling(&self, position: usize, stream: &Stream) -> f64 {
        let repairs = self.bounds.cycles[position].repairs;
        match stream.timing.period() {
            // Just after its repair, a mode is hardly down, and so relatively further from settled.
            // That time weighs little, unless a bypass picks it out.
            Some(every) if stream.delay > 0.0 && stream.only_restores() && !self.has_bypass => {
                (repairs - 1.0) * every + stream.delay
            }
            Some(every) if stream.ends_repairs() => repairs * (stream.delay / every).ceil() * every,
            _ => stream.delay,
        }
    }

    /// The time in which a cycle's modes forget any state.
    pub fn memory(&self, position: usize) -> f64 {
        let longest = self.cycles.nested[position].longest;
        let own = self.streams.iter().filter(|stream| stream.recurs_within(longest));
        longest + own.map(|stream| self.settling(position, stream)).fold(0.0, f64::max)
    }

    /// The cycles without weight that come before each node. Where ages grow, a cycle's modes do
    /// not repeat, and must meet the hazards of the node's own past.
    fn lead_in(&self, position: usize) -> u32 {
        let cycle = &self.cycles.nested[position];
        match cycle.ageing {
            Ageing::Continues => (self.memory(position) / cycle.period).ceil() as u32,
            _ => 0,
        }
    }

    /// How many of the `count` cycles from `start` to take next, and the rule for them if one pays.
    fn choose(&self, position: usize, start: Moment, mut count: u32) -> (u32, Option<Rule>) {
        let cycle = &self.cycles.nested[position];
        let (order, hazard) = (self.bounds.order, self.bounds.cycles[position].hazard);
        let lead_in = self.lead_in(position);
        let wear = self.bounds.wear.filter(|_| cycle.ageing == Ageing::Continues);
        let age =
            wear.map(|_| start.time() - self.renewed(cycle) - f64::from(lead_in) * cycle.period);
        if age.is_some_and(|age| age <= 0.0) {
            return (count.min(lead_in), None);
        }
        if self.listing.times == 0.0 && wear.is_none() {
            return (count, (count > 1).then_some(Rule::Nothing));
        }
        if hazard == 0.0 && wear.is_none() {
            return (count, (count > 1).then_some(Rule::Last));
        }
        while count > 1 {
            let length = f64::from(count) * cycle.period;
            let hazard = hazard * (length / cycle.longest_run);
            let nodes = match wear.zip(age) {
                Some((wear, age)) => gauss::nodes_with_ageing(order, hazard + wear * length / age),
                None => gauss::nodes(order, hazard),
            };
            if let Some(nodes) = nodes {
                let pays = count as usize > 2 * nodes + (nodes + 1) * lead_in as usize;
                let holds = pays && f64::from(count) > Gram::of(2 * nodes).least;
                return (count, holds.then_some(Rule::Gauss(nodes)));
            }
            count = count.div_ceil(2);
        }
        (count, None)
    }

    /// The latest time at which anything that ages may have been new.
    fn renewed(&self, cycle: &Cycle) -> f64 {
        cycle.renewing.iter().filter_map(|&stream| self.last_instant(stream)).fold(0.0, f64::max)
    }

    /// Adds the run of `count` cycles from now, whose first cycle ends at `second`.
    fn sum(&mut self, position: usize, rule: Rule, count: u32, [second, end]: [Moment; 2]) {
        let cycle = &self.cycles.nested[position];
        let (start, mut opening) = (self.listing.now, self.listing.take_passed());
        let first = self.listing.calendar.spans.len();
        let Some(listed) = self.list_cycle(position, second) else {
            if !opening.is_empty() {
                self.listing.calendar.spans[first].events.start = opening.start;
            }
            return;
        };
        let (mut nodes, lead_in) = ([Node::default(); MOST_NODES + 1], self.lead_in(position));
        let nodes = rule.nodes(f64::from(count), &mut nodes);

        let skipping = self.listing.active_modes.skipping(position);
        let spans = &mut self.listing.calendar.spans;
        let mut number = 0.0;
        for (i, &Node { gap, times }) in nodes.iter().enumerate() {
            if gap > 0.0 || !opening.is_empty() {
                spans.push(Span {
                    start: start.later_by(number * cycle.period),
                    width: gap * cycle.period,
                    frequency: 0.0,
                    weight: 0.0,
                    active_modes: skipping,
                    events: std::mem::take(&mut opening),
                });
            }
            number += gap;
            for earlier in (1..=lead_in).rev() {
                let later = (number - f64::from(earlier)) * cycle.period;
                for span in repeat(spans, &listed, later, 0.0) {
                    span.active_modes = span.active_modes.settling(position);
                }
            }
            if i + 1 < nodes.len() {
                repeat(spans, &listed, number * cycle.period, times);
                number += 1.0;
            }
        }
        spans.drain(listed);
        self.listing.calendar.has_rules |= matches!(rule, Rule::Gauss(_));
        self.listing.events.skip(cycle.longest, f64::from(count - 1) * cycle.period);
        self.listing.now = end;
    }

    /// Lists one cycle, and gives its spans if it has just one period's events. Rounding may have
    /// put an event in the cycle before or after, and then these spans stand only for themselves.
    fn list_cycle(&mut self, position: usize, until: Moment) -> Option<Range<usize>> {
        let cycle = &self.cycles.nested[position];
        let (first, outer) = (self.listing.calendar.spans.len(), self.passed.len());
        self.passed.extend((0..self.streams.len()).map(|own| self.listing.events.passed(own)));
        self.cover(position, until);
        let before = self.passed.drain(outer..);
        let is_whole =
            self.streams.iter().enumerate().zip(before).all(|((own, stream), before)| {
                let is_own = stream.recurs_within(cycle.longest);
                let expected = if is_own { stream.events_in(cycle.period) } else { 0 };
                self.listing.events.passed(own) == before + expected
            });
        is_whole.then_some(first..self.listing.calendar.spans.len())
    }
}

impl Rule {
    /// Its nodes among `count` cycles, and then one more that holds only the last gap.
    fn nodes(self, count: f64, room: &mut [Node]) -> &[Node] {
        let nodes = match self {
            Self::Nothing => {
                room[0].gap = count;
                0
            }
            Self::Last => {
                room[0] = Node { gap: count - 1.0, times: count };
                1
            }
            Self::Gauss(nodes) => {
                let mut end_of_last = 0.0;
                for (node, [place, weight]) in
                    room.iter_mut().zip(Gram::of(2 * nodes).for_count(count))
                {
                    let number = place * count - 0.5;
                    *node = Node { gap: number - end_of_last, times: weight * count };
                    end_of_last = number + 1.0;
                }
                // The rule is symmetric. Gaps that are bit-identical share their chances of failing.
                for i in 0..nodes.div_ceil(2) {
                    room[nodes - i].gap = room[i].gap;
                }
                nodes
            }
        };
        &room[..=nodes]
    }
}

/// Adds the `listed` spans again, `later` in time, to stand for so many `times` as much.
fn repeat<'s>(
    spans: &'s mut Vec<Span>,
    listed: &Range<usize>,
    later: f64,
    times: f64,
) -> &'s mut [Span] {
    let first = spans.len();
    spans.extend_from_within(listed.clone());
    for span in &mut spans[first..] {
        span.start = span.start.later_by(later);
        (span.frequency, span.weight) = (span.frequency * times, span.weight * times);
    }
    &mut spans[first..]
}
