//! The events of a timetable, one after another.

use super::timetable::{Moment, Stream, with_rounding};
use crate::plant::chance::Chance;

/// Where a stream stands.
#[derive(Clone, Copy)]
struct Progress {
    passed: u32,
    postponed: f64,
    /// Its next event. Past its last, that is at infinity.
    next: Moment,
}

impl Progress {
    #[inline(always)]
    fn moment(&self, stream: &Stream, number: u32) -> Moment {
        Moment { instant: stream.timing.instant(number) + self.postponed, delay: stream.delay }
    }

    /// Finds the next event of a stream whose tests stop at `end`, and gives its time.
    #[inline(always)]
    fn look_ahead(&mut self, stream: &Stream, end: f64) -> f64 {
        let next = self.moment(stream, self.passed);
        self.next = if next.instant <= end { next } else { Moment::NEVER };
        self.next.time()
    }
}

/// A stream with the time of its next event.
#[derive(Clone, Copy)]
struct Entry {
    time: f64,
    stream: usize,
}

pub struct Events<'a> {
    streams: &'a [Stream],
    /// No test takes place after this.
    end: f64,
    progress: Vec<Progress>,
    /// A tournament for the earliest: each match is between the winners at twice its place and one
    /// more, the streams themselves come last, and place 1 is the final. See Knuth, *The Art of
    /// Computer Programming*, section 5.4.1.
    winners: Vec<Entry>,
}

impl<'a> Events<'a> {
    pub fn new(streams: &'a [Stream], end: f64) -> Self {
        let places = streams.len().max(1);
        let mut events = Self {
            streams,
            end: with_rounding(end).min(f64::MAX),
            progress: vec![Progress { passed: 0, postponed: 0.0, next: Moment::NEVER }; places],
            winners: vec![Entry { time: f64::INFINITY, stream: 0 }; 2 * places],
        };
        events.change(|_, _| {});
        events
    }

    /// How many events of a stream have passed.
    pub fn passed(&self, stream: usize) -> u32 {
        self.progress[stream].passed
    }

    /// When a stream's event with this number takes place.
    #[inline(always)]
    pub fn moment(&self, stream: usize, number: u32) -> Moment {
        self.progress[stream].moment(&self.streams[stream], number)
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
    #[inline(always)]
    pub fn next(&self) -> Moment {
        self.progress[self.winners[1].stream].next
    }

    /// The time of the next event among the streams that do not recur within `longest`.
    pub fn next_slower(&self, longest: f64) -> f64 {
        let all = self.progress.iter().zip(self.streams);
        let slower = all.filter(|(_, stream)| !stream.recurs_within(longest));
        slower.fold(f64::INFINITY, |soonest, (own, _)| own.next.time().at_most(soonest))
    }

    /// Passes the events up to `now`, and adds their streams to `passed`. The tests come first, so
    /// that nothing ends before it has begun.
    #[inline(always)]
    pub fn pass(&mut self, now: Moment, passed: &mut Vec<usize>) {
        let (now, first) = (with_rounding(now.time()).at_most(f64::MAX), passed.len());
        let (winners, progress) = (&mut self.winners[..], &mut self.progress[..]);
        let mut winner = winners[1];
        while winner.time <= now {
            let (stream, mut place) = (winner.stream, progress.len() + winner.stream);
            passed.push(stream);
            progress[stream].passed += 1;
            winner.time = progress[stream].look_ahead(&self.streams[stream], self.end);
            while place > 1 {
                winners[place] = winner;
                winner = earlier(winner, winners[place ^ 1]);
                place /= 2;
            }
        }
        winners[1] = winner;
        if passed.len() > first + 1 {
            passed[first..].sort_by_key(|&stream| self.streams[stream].delay > 0.0);
        }
    }

    /// As [`pass`](Self::pass), for one event of each of some `streams` alone.
    pub fn pass_only(&mut self, streams: &[usize], now: Moment, passed: &mut Vec<usize>) {
        let (first, now) = (passed.len(), with_rounding(now.time()));
        passed.extend(streams.iter().filter(|&&stream| self.progress[stream].next.time() <= now));
        if passed.len() > first {
            passed[first..].iter().for_each(|&stream| self.progress[stream].passed += 1);
            self.change(|_, _| {});
        }
    }

    /// Leaves out the events of the streams that recur within `longest`, for a `time` that is a
    /// whole number of each one's periods.
    pub fn skip(&mut self, longest: f64, time: f64) {
        self.change(|progress, stream| {
            if stream.recurs_within(longest) {
                progress.passed += stream.events_in(time);
            }
        });
    }

    /// Puts off by `time` the streams that do not recur within `longest`.
    pub fn postpone_slower(&mut self, longest: f64, time: f64) {
        self.change(|progress, stream| {
            if !stream.recurs_within(longest) {
                progress.postponed += time;
            }
        });
    }

    fn change(&mut self, change: impl Fn(&mut Progress, &Stream)) {
        let places = self.progress.len();
        for (number, stream) in self.streams.iter().enumerate() {
            change(&mut self.progress[number], stream);
            let time = self.progress[number].look_ahead(stream, self.end);
            self.winners[places + number] = Entry { time, stream: number };
        }
        for place in (1..places).rev() {
            self.winners[place] = earlier(self.winners[2 * place], self.winners[2 * place + 1]);
        }
    }
}

/// Of events at one time, the first stream's is taken for the moment, as it is by clocks.
#[inline(always)]
fn earlier(one: Entry, other: Entry) -> Entry {
    if (other.time < one.time) | ((other.time == one.time) & (other.stream < one.stream)) {
        other
    } else {
        one
    }
}
