//! A clock for each lane, by which designs with times of their own walk from event to event.
//!
//! Each lane meets the very spans that would be listed for its design alone.

use super::points::{Points, WIDTH};
use super::tile::spread;
use crate::plant::calendar::timetable::{Moment, Window, with_rounding};
use crate::plant::chance::Chance;
use crate::plant::compile::cohort_timing::VariedStream;
use crate::plant::compile::program::Program;
use crate::plant::model::channel::Timing;

/// Where one stream stands in each lane.
pub struct Hand<'a> {
    timing: &'a Timing,
    varied: Option<&'a VariedStream>,
    first: Points,
    every: Points,
    delay: Points,
    passed: Points,
    /// The instant of its next event.
    instant: Points,
    /// How many of its events came at the start of the present span.
    pub events: Points,
}

impl Hand<'_> {
    fn instant_of(&self, design: usize, number: u32) -> f64 {
        match self.varied {
            Some(varied) => varied.timing.instant(design, number),
            None => self.timing.instant(number),
        }
    }

    /// Passes one event in each lane that has one by `limit`, as the first of a span or not.
    #[inline(always)]
    fn pass(&mut self, limit: &Points, designs: &[usize; WIDTH], is_first: bool) {
        let is_due = |lane: usize| self.instant[lane] + self.delay[lane] <= limit[lane];
        let due = Points::from_fn(|lane| if is_due(lane) { 1.0 } else { 0.0 });
        self.events = if is_first { due } else { self.events + due };
        self.passed = self.passed + due;
        if self.timing.period().is_some() {
            self.instant = self.first + self.passed * self.every;
        } else if !due.is_at_most(0.0) {
            for lane in (0..WIDTH).filter(|&lane| due[lane] > 0.0) {
                self.instant[lane] = self.instant_of(designs[lane], self.passed[lane] as u32);
            }
        }
    }
}

pub struct Clocks<'a> {
    program: &'a Program,
    designs: [usize; WIDTH],
    /// One for each stream.
    pub hands: Vec<Hand<'a>>,
    /// The moment at which the next span starts.
    instant: Points,
    delay: Points,
    /// The next time at which a span must end: the window's start, each cut, and the window's end.
    /// After that it is infinite.
    stop: Points,
    stops_passed: [usize; WIDTH],
    lanes_running: usize,
    length: Points,
    /// 1 within the window, and 0 before and after.
    is_measured: Points,
    /// These are as in a [`Span`](crate::plant::calendar::spans::Span). A lane that has ended has
    /// spans without width.
    pub start: Points,
    pub width: Points,
    pub frequency: Points,
    pub weight: Points,
}

impl<'a> Clocks<'a> {
    /// Clocks that have no designs yet.
    pub fn new(program: &'a Program) -> Self {
        let zero = Points::ZERO;
        let hand = |timing| Hand {
            timing,
            varied: None,
            first: zero,
            every: zero,
            delay: zero,
            passed: zero,
            instant: zero,
            events: zero,
        };
        let streams = program.timetable.first.streams.iter();
        let mut hands: Vec<_> = streams.map(|stream| hand(&stream.timing)).collect();
        for varied in &program.timetable.varied {
            hands[varied.stream].varied = Some(varied);
        }
        Self {
            program,
            designs: [0; WIDTH],
            hands,
            instant: zero,
            delay: zero,
            stop: zero,
            stops_passed: [0; WIDTH],
            lanes_running: 0,
            length: zero,
            is_measured: zero,
            start: zero,
            width: zero,
            frequency: zero,
            weight: zero,
        }
    }

    /// Sets each lane to time 0 of one of the `designs`.
    pub fn restart(&mut self, designs: &[usize]) {
        let program = self.program;
        self.designs = std::array::from_fn(|lane| designs[lane.min(designs.len() - 1)]);
        for (hand, stream) in self.hands.iter_mut().zip(&program.timetable.first.streams) {
            hand.first = Points::from_fn(|lane| hand.instant_of(self.designs[lane], 0));
            hand.every = match hand.varied.and_then(|varied| varied.timing.periods()) {
                Some(every) => spread(every, designs),
                None => Points::splat(stream.timing.period().unwrap_or(0.0)),
            };
            hand.delay = match hand.varied {
                Some(varied) => spread(&varied.delay, designs),
                None => Points::splat(stream.delay),
            };
            (hand.instant, hand.passed) = (hand.first, Points::ZERO);
        }
        (self.instant, self.delay) = (Points::ZERO, Points::ZERO);
        (self.is_measured, self.frequency) = (Points::ZERO, Points::ZERO);
        (self.stops_passed, self.lanes_running) = ([0; WIDTH], WIDTH);
        self.stop = Points::from_fn(|lane| program.window(self.designs[lane]).from);
        self.length = Points::from_fn(|lane| program.window(self.designs[lane]).length());
    }

    /// Passes the events that are due, and takes each lane's next span. It is false once all ended.
    #[inline(always)]
    pub fn next_span(&mut self) -> bool {
        self.start = self.instant + self.delay;
        let limit = Points::from_fn(|i| with_rounding(self.start[i]).at_most(f64::MAX));
        if !self.stop.is_above(&limit) {
            self.pass_stops();
            if self.lanes_running == 0 {
                return false;
            }
        }
        let (mut time, mut instant, mut delay);
        let mut is_first = true;
        // A stream may have several events that only rounding tells apart.
        loop {
            (time, instant, delay) = (self.stop, self.stop, Points::ZERO);
            for hand in &mut self.hands {
                hand.pass(&limit, &self.designs, is_first);
                for lane in 0..WIDTH {
                    let own = hand.instant[lane] + hand.delay[lane];
                    let is_earlier = own < time[lane];
                    time[lane] = if is_earlier { own } else { time[lane] };
                    instant[lane] = if is_earlier { hand.instant[lane] } else { instant[lane] };
                    delay[lane] = if is_earlier { hand.delay[lane] } else { delay[lane] };
                }
            }
            if time.is_above(&limit) {
                break;
            }
            is_first = false;
        }
        for lane in 0..WIDTH {
            let now = Moment { instant: self.instant[lane], delay: self.delay[lane] };
            let end = Moment { instant: instant[lane], delay: delay[lane] };
            let (width, runs) = (end.since_event(now), self.stop[lane] < f64::INFINITY);
            self.width[lane] = if runs { width } else { 0.0 };
            self.instant[lane] = if runs { end.instant } else { now.instant };
            self.delay[lane] = if runs { end.delay } else { now.delay };
        }
        self.weight = self.is_measured * (self.width / self.length);
        true
    }

    #[inline(never)]
    fn pass_stops(&mut self) {
        let cuts = &self.program.settling.cuts;
        for lane in 0..WIDTH {
            while self.stop[lane] <= with_rounding(self.start[lane]).at_most(f64::MAX) {
                let Window { until, .. } = self.program.window(self.designs[lane]);
                let passed = &mut self.stops_passed[lane];
                let runs = *passed <= cuts.len();
                let stop = cuts.get(*passed).map_or(until, |cut| cut.min(until));
                *passed += 1;
                self.stop[lane] = if runs { stop } else { f64::INFINITY };
                self.is_measured[lane] = f64::from(runs);
                self.frequency[lane] = f64::from(runs) / self.length[lane];
                self.lanes_running -= usize::from(!runs);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::Watch;
    use crate::plant::compile::cohort::for_each_cohort;
    use crate::plant::compile::{compiler::Side, pairing::Pairings};
    use crate::plant::{Channel, Device, Model, ProofTest, Test, Value, When};

    #[test]
    fn each_lane_meets_the_spans_that_are_listed_for_its_design() {
        let parameter = |name, factor| Value::parameter(name, 1.0, factor, 1.0);
        let timed = |when, duration: f64| Test {
            when,
            duration: duration.into(),
            ..ProofTest::every(1.0, 0.5).into()
        };
        let every = parameter("every", 1.0);
        let tests = vec![
            ProofTest::every(1.0 / 3.0, 0.25).into(),
            timed(When::Periodic { first: every.clone(), every }, 1e-9),
            timed(When::At(vec![0.0.into(), parameter("every", 2.0), 7.0.into()]), 0.0),
        ];
        let channel = Channel { detected_rate: 0.1, mttr: 0.01, mrt: 0.02, ..Channel::new(0.1) };
        let model = Model::device(Device { tests, ..channel.into() }).unwrap();
        let columns = [
            ("every", &[1.0, 0.7, 1.01, 3.0, 0.1 + 0.9][..]),
            ("end", &[9.0, 0.1, 3.0, 7.0, 1e-3]),
        ];
        let (mission, watch) = (parameter("end", 1.0), Watch::new(None));

        for_each_cohort(&columns, vec![Vec::from_iter(0..5)], |cohort, designs| {
            let pairings = Pairings::default();
            let program =
                Program::new(&model, Some(&mission), Side::Dangerous, &pairings, cohort, &watch)?;
            assert_eq!(cohort.remaining(), designs);
            let (mut clocks, mut walked) = (Clocks::new(&program), vec![Vec::new(); 5]);
            clocks.restart(designs);
            while clocks.next_span() {
                for lane in (0..5).filter(|&lane| clocks.weight[lane] > 0.0) {
                    let events = clocks.hands.iter().map(|hand| hand.events[lane]).sum();
                    walked[lane].push([clocks.start[lane], clocks.width[lane], events]);
                }
            }
            for (design, walked) in walked.into_iter().enumerate() {
                let mut room = program.timetable.first.clone();
                let calendar = program.own_calendar(design, &mut room);
                let listed = calendar.spans.iter().filter(|span| span.weight > 0.0).map(|span| {
                    [span.start.time(), span.width, calendar.events(span).len() as f64]
                });
                assert_eq!(walked, Vec::from_iter(listed));
            }
            Ok(())
        })
        .unwrap();
    }
}
