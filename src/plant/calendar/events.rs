//! The events of a timetable, one after another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::timetable::{Moment, Stream, with_rounding};
use crate::plant::few::Few;

/// The next event of a stream, as one number that sorts by time. Of two at one time the test comes
/// first, so that nothing ends before it has begun.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Upcoming(u128);

impl Upcoming {
    fn new(moment: Moment, stream: usize) -> Self {
        // Numbers that are not negative order as their bits do.
        let (time, is_delayed) = (moment.time().to_bits(), moment.delay > 0.0);
        Self(u128::from(time) << 64 | u128::from(is_delayed) << 63 | stream as u128)
    }

    fn time(self) -> f64 {
        f64::from_bits((self.0 >> 64) as u64)
    }

    fn stream(self) -> usize {
        self.0 as u32 as usize
    }
}

/// Where a stream stands.
#[derive(Clone, Copy, Default)]
struct Progress {
    passed: u32,
    postponed: f64,
    next: Moment,
}

pub struct Events<'a> {
    streams: &'a [Stream],
    /// No test takes place after this.
    end: f64,
    progress: Few<Progress>,
    upcoming: BinaryHeap<Reverse<Upcoming>>,
}

impl<'a> Events<'a> {
    pub fn new(streams: &'a [Stream], end: f64) -> Self {
        let progress = Few::from_elem(Progress::default(), streams.len());
        let upcoming = BinaryHeap::with_capacity(streams.len());
        let mut events =
            Self { streams, end: with_rounding(end).min(f64::MAX), progress, upcoming };
        events.reorder();
        events
    }

    /// How many events of a stream have passed.
    pub fn passed(&self, stream: usize) -> u32 {
        self.progress[stream].passed
    }

    /// When a stream's event with this number takes place.
    #[inline(always)]
    pub fn moment(&self, stream: usize, number: u32) -> Moment {
        let Stream { timing, delay, .. } = &self.streams[stream];
        Moment { instant: timing.instant(number) + self.progress[stream].postponed, delay: *delay }
    }

    /// The number of a periodic stream's first event that is not before `time`.
    pub fn first_from(&self, stream: usize, time: f64) -> u32 {
        let every = self.streams[stream].timing.period().unwrap_or(f64::INFINITY);
        let last_before = ((time - self.moment(stream, 0).time()) / every) as u32;
        let is_before = with_rounding(self.moment(stream, last_before).time()) < time;
        last_before.saturating_add(u32::from(is_before))
    }

    /// The number of its first event that is after `time`, by more than rounding.
    pub fn first_after(&self, stream: usize, time: f64) -> u32 {
        self.first_from(stream, with_rounding(with_rounding(with_rounding(time))).next_up())
    }

    /// The next event of all.
    pub fn next(&self) -> Option<Moment> {
        self.upcoming.peek().map(|next| self.progress[next.0.stream()].next)
    }

    /// The time of the next event among the streams that do not recur within `longest`.
    pub fn next_slower(&self, longest: f64) -> f64 {
        let all = self.upcoming.iter().map(|next| &next.0);
        let slower = all.filter(|next| !self.streams[next.stream()].recurs_within(longest));
        slower.min().map_or(f64::INFINITY, |next| next.time())
    }

    /// Passes the events up to `now`, and adds their streams to `passed`.
    pub fn pass(&mut self, now: Moment, passed: &mut Vec<usize>) {
        let now = with_rounding(now.time());
        while let Some(&Reverse(next)) = self.upcoming.peek()
            && next.time() <= now
        {
            let stream = next.stream();
            passed.push(stream);
            self.progress[stream].passed += 1;
            match (self.upcoming_of(stream), self.upcoming.peek_mut()) {
                (Some(next), Some(mut first)) => *first = next,
                (_, first) => drop(first.map(PeekMut::pop)),
            }
        }
    }

    /// Leaves out the events of the streams that recur within `longest`, for a `time` that is a
    /// whole number of each one's periods.
    pub fn skip(&mut self, longest: f64, time: f64) {
        for (progress, stream) in self.progress.iter_mut().zip(self.streams) {
            if stream.recurs_within(longest) {
                progress.passed += stream.events_in(time);
            }
        }
        self.reorder();
    }

    /// Puts off by `time` the streams that do not recur within `longest`.
    pub fn postpone_slower(&mut self, longest: f64, time: f64) {
        for (progress, stream) in self.progress.iter_mut().zip(self.streams) {
            if !stream.recurs_within(longest) {
                progress.postponed += time;
            }
        }
        self.reorder();
    }

    #[inline(always)]
    fn upcoming_of(&mut self, stream: usize) -> Option<Reverse<Upcoming>> {
        let moment = self.moment(stream, self.passed(stream));
        self.progress[stream].next = moment;
        (moment.instant <= self.end).then_some(Reverse(Upcoming::new(moment, stream)))
    }

    fn reorder(&mut self) {
        let mut upcoming = std::mem::take(&mut self.upcoming).into_vec();
        upcoming.clear();
        upcoming.extend((0..self.streams.len()).filter_map(|stream| self.upcoming_of(stream)));
        self.upcoming = upcoming.into();
    }
}
