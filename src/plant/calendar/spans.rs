//! The spans that stand for a window, each with the events at its start.

use std::ops::Range;

use super::cycles::{Cycle, Cycles};
use super::events::Events;
use super::timetable::{Change, Effect, Moment, Stream, Timetable, Window, with_rounding};
use crate::plant::reused::{Reused, reusable};

/// For which modes a span's time passes: those that the first `settled` kinds of cycle reveal, but
/// for those that the first `skipped` do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ActiveModes {
    skipped: u8,
    settled: u8,
}

impl ActiveModes {
    pub const ALL: Self = Self { skipped: 0, settled: u8::MAX };

    /// The span also leaves out whole cycles of this kind, so their modes stand still.
    pub fn skipping(self, cycle: usize) -> Self {
        Self { skipped: cycle as u8 + 1, ..self }
    }

    /// The span only brings this cycle's modes into step, so all others stand still.
    pub fn settling(self, cycle: usize) -> Self {
        Self { settled: self.settled.min(cycle as u8 + 1), ..self }
    }
}

/// The time from some events to the next. They restore no mode for which its time does not pass.
#[derive(Clone)]
pub struct Span {
    pub start: Moment,
    pub width: f64,
    /// How many spans of the window it stands for, over the window's length.
    pub frequency: f64,
    /// The share of the window that it stands for.
    pub weight: f64,
    pub active_modes: ActiveModes,
    pub(super) events: Range<usize>,
}

reusable!(Span);

impl Span {
    /// Whether it stands for some of the window, and does not just set the state.
    #[inline(always)]
    pub fn is_measured(&self) -> bool {
        self.frequency > 0.0
    }
}

/// The last span has no width: it holds what happens at the very end.
pub struct Calendar<'a> {
    pub spans: Reused<Span>,
    /// Whether a Gauss rule stands for some cycles.
    pub has_rules: bool,
    /// The stream of each event.
    events: Reused<usize>,
    streams: &'a [Stream],
    cycles: &'a Cycles,
}

impl<'a> Calendar<'a> {
    /// The spans from the first that stands for some of the window.
    pub fn measured(&self) -> &[Span] {
        &self.spans[self.spans.iter().take_while(|span| !span.is_measured()).count()..]
    }

    /// Whether a bypass begins at the very end.
    pub fn ends_with_bypass(&self) -> bool {
        let mut begins = false;
        if let Some(last) = self.spans.last() {
            self.for_each_effect(last, |own| begins |= matches!(own.change, Change::Bypass(1)));
        }
        begins
    }

    /// The streams of the events at the start of a span.
    #[inline(always)]
    pub fn events(&self, span: &Span) -> &[usize] {
        &self.events[span.events.clone()]
    }

    /// What happens at the start of a span.
    #[inline(always)]
    pub fn for_each_effect(&self, span: &Span, mut apply: impl FnMut(&Effect)) {
        for &stream in self.events(span) {
            for effect in &self.streams[stream].effects {
                apply(effect);
            }
        }
    }

    /// The cycle that a span leaves out, if it does.
    #[inline(always)]
    pub fn skipped(&self, active_modes: ActiveModes) -> Option<&'a Cycle> {
        self.cycle(active_modes.skipped)
    }

    /// Those of a leaf's `modes` for which time passes.
    #[inline(always)]
    pub fn moving(&self, active_modes: ActiveModes, leaf: usize, modes: usize) -> Range<usize> {
        let first = self.cycle(active_modes.skipped).map_or(0, |cycle| cycle.repeating(leaf));
        first..self.cycle(active_modes.settled).map_or(modes, |cycle| cycle.modes(leaf))
    }

    /// The last of the first `count` kinds of cycle, if there are so many.
    #[inline(always)]
    fn cycle(&self, count: u8) -> Option<&'a Cycle> {
        self.cycles.nested.get(usize::from(count).wrapping_sub(1))
    }
}

/// A calendar that has been listed up to `now`, whose events are yet to come.
pub(super) struct Listing<'a> {
    pub calendar: Calendar<'a>,
    pub events: Events<'a>,
    pub now: Moment,
    /// How many spans of the window each new one stands for.
    pub times: f64,
    pub active_modes: ActiveModes,
    length: f64,
    /// How many of the calendar's events belong to a span.
    assigned: usize,
}

impl<'a> Listing<'a> {
    pub fn new(timetable: &'a Timetable, cycles: &'a Cycles, window: Window) -> Self {
        let streams = &timetable.streams[..];
        let (spans, events) = (Reused::default(), Reused::default());
        Self {
            calendar: Calendar { spans, has_rules: false, events, streams, cycles },
            events: Events::new(streams, window.until),
            now: Moment::default(),
            times: 0.0,
            active_modes: ActiveModes::ALL,
            length: window.length(),
            assigned: 0,
        }
    }

    pub fn is_before(&self, moment: Moment) -> bool {
        with_rounding(self.now.time()) < moment.time()
    }

    /// Lists every span up to `until`.
    pub fn list(&mut self, until: Moment) {
        while self.is_before(until) {
            let events = self.pass_events();
            let next = self.events.next();
            self.add_span(if next.time() < until.time() { next } else { until }, events);
        }
    }

    pub fn finish(mut self) -> Calendar<'a> {
        let events = self.pass_events();
        self.add_span(self.now, events);
        self.calendar
    }

    #[inline(always)]
    fn pass_events(&mut self) -> Range<usize> {
        self.events.pass(self.now, &mut self.calendar.events);
        self.take_passed()
    }

    /// Passes what is due of some streams, before the others. The next span gets those events too.
    pub fn pass_early(&mut self, streams: &[usize]) {
        self.events.pass_only(streams, self.now, &mut self.calendar.events);
    }

    /// The events that have been passed, and belong to no span yet.
    #[inline(always)]
    pub fn take_passed(&mut self) -> Range<usize> {
        let passed = self.calendar.events.len();
        std::mem::replace(&mut self.assigned, passed)..passed
    }

    #[inline(always)]
    fn add_span(&mut self, end: Moment, events: Range<usize>) {
        let (start, active_modes, width) = (self.now, self.active_modes, end.since_event(self.now));
        let (frequency, weight) = (self.times / self.length, self.times * (width / self.length));
        self.calendar.spans.push(Span { start, width, frequency, weight, active_modes, events });
        self.now = end;
    }
}
