//! Every test, bypass and repair of a mission in order, and the spans between them.

use std::ops::Range;

use super::timetable::{Effect, Stream, Timetable, Window, with_rounding};

/// A time as a test's instant and a delay after it, so that a short repair late in a long mission
/// keeps all the digits of its length.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    instant: f64,
    delay: f64,
}

impl Moment {
    pub fn at(instant: f64) -> Self {
        Self { instant, delay: 0.0 }
    }

    pub fn time(self) -> f64 {
        self.instant + self.delay
    }

    pub fn since(self, earlier: Self) -> f64 {
        let time = (self.instant - earlier.instant) + (self.delay - earlier.delay);
        if time > 0.0 { time } else { 0.0 }
    }
}

/// The time from some events to the next.
pub struct Span {
    pub start: Moment,
    pub width: f64,
    /// How often it comes in the window, over the window's length.
    pub frequency: f64,
    /// Its share of the window.
    pub weight: f64,
    events: Range<usize>,
}

#[derive(Clone, Copy)]
struct Event {
    time: f64,
    instant: f64,
    /// Past the last stream for a cut at which nothing happens.
    stream: usize,
}

/// The last span has no width: it holds what happens at the very end.
pub struct Calendar<'a> {
    pub spans: Vec<Span>,
    events: Vec<Event>,
    streams: &'a [Stream],
}

impl<'a> Calendar<'a> {
    pub fn new(timetable: &'a Timetable, window: Window, cuts: &[f64]) -> Self {
        let streams = &timetable.streams[..];
        let (end, length) = (window.cycle.unwrap_or(window.until), window.length());
        let (cycles, rest) = match window.cycle {
            Some(cycle) => (((length - length % cycle) / cycle).round(), length % cycle),
            None => (1.0, 0.0),
        };
        let count = streams.iter().map(|stream| stream.timing.count_until(end) as usize + 1);
        let mut events = Vec::with_capacity(count.sum::<usize>() + cuts.len() + 2);
        // Tests come first and the sort is stable, so that nothing ends before it has begun.
        for later in [false, true] {
            for (stream, Stream { timing, delay, .. }) in streams.iter().enumerate() {
                if later == (*delay > 0.0) {
                    let event = |instant| Event { time: instant + delay, instant, stream };
                    events.extend(timing.until(with_rounding(end)).map(event));
                }
            }
        }
        let cut = |&time| Event { time, instant: time, stream: usize::MAX };
        events.extend(cuts.iter().chain(&[window.from, rest]).map(cut));
        // Numbers that are not negative order as their bits do.
        events.sort_by_key(|event| event.time.to_bits());

        let moment = |event: &Event| Moment {
            instant: event.instant,
            delay: streams.get(event.stream).map_or(0.0, |stream| stream.delay),
        };
        let (mut spans, mut done) = (Vec::with_capacity(events.len() + 1), 0);
        let (mut start, per_time) = (Moment::default(), 1.0 / length);
        loop {
            let (first, now) = (done, with_rounding(start.time()));
            done += events[first..].iter().take_while(|event| event.time <= now).count();
            let next = events.get(done).filter(|event| event.time < end);
            let next = next.map_or(Moment::at(end), moment);
            let width = if now >= end { 0.0 } else { next.since(start) };
            let times = if now < window.from { 0.0 } else { cycles + f64::from(now < rest) };
            let (frequency, weight) = (times * per_time, times * (width / length));
            spans.push(Span { start, width, frequency, weight, events: first..done });
            if now >= end {
                return Self { spans, events, streams };
            }
            start = next;
        }
    }

    /// What happens at the start of a span.
    #[inline(always)]
    pub fn for_each_effect(&self, span: &Span, mut apply: impl FnMut(&Effect)) {
        for event in &self.events[span.events.clone()] {
            if let Some(stream) = self.streams.get(event.stream) {
                for effect in &stream.effects {
                    apply(effect);
                }
            }
        }
    }
}
