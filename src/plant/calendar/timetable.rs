//! What happens to the leaves and when, and the stretch of time that is averaged.

use rustc_hash::FxHashMap;

use crate::plant::model::channel::Timing;

/// The latest time that only rounding tells from `time`, as twelve twelfths from one.
#[inline(always)]
pub fn with_rounding(time: f64) -> f64 {
    time * (1.0 + 4.0 * f64::EPSILON)
}

/// The latest time that more than rounding tells from `time`, before it.
pub fn without_rounding(time: f64) -> f64 {
    (time * (1.0 - 4.0 * f64::EPSILON)).next_down()
}

/// Whether only rounding tells two times apart.
#[inline(always)]
pub fn coincide(one: f64, other: f64) -> bool {
    (one <= with_rounding(other)) & (other <= with_rounding(one))
}

/// A time as a test's instant and a delay after it, so that a short repair late in a long mission
/// keeps all the digits of its length.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    pub instant: f64,
    pub delay: f64,
}

impl Moment {
    pub const NEVER: Self = Self { instant: f64::INFINITY, delay: 0.0 };

    pub fn at(instant: f64) -> Self {
        Self { instant, delay: 0.0 }
    }

    #[inline(always)]
    pub fn time(self) -> f64 {
        self.instant + self.delay
    }

    #[inline(always)]
    pub fn since(self, earlier: Self) -> f64 {
        let time = (self.instant - earlier.instant) + (self.delay - earlier.delay);
        if time > 0.0 { time } else { 0.0 }
    }

    /// As [`since`](Self::since), where events that only rounding tells apart are at one time.
    /// A short bypass then keeps its length, whichever of them its span is taken to start at.
    #[inline(always)]
    pub fn since_event(self, earlier: Self) -> f64 {
        let is_its_test = |time: f64| (self.delay > 0.0) & coincide(self.instant, time);
        let is_of_one_test = is_its_test(earlier.instant);
        let instant = if is_of_one_test { self.instant } else { earlier.instant };
        let time = self.since(Self { instant, ..earlier });
        if is_its_test(earlier.time()) & !is_of_one_test { self.delay } else { time }
    }

    pub fn later_by(self, time: f64) -> Self {
        Self { instant: self.instant + time, ..self }
    }
}

/// `modes` counts a leaf's modes from the one that is easiest to reveal.
///
/// A test that `takes_repair` is followed by `Repaired`. One with a delay is a restoration: it
/// takes effect only as its repair ends.
#[derive(Clone, Copy)]
pub enum Change {
    Test { modes: usize, takes_repair: bool, renews: bool },
    Repaired { modes: usize },
    Bypass(i32),
}

/// A change to one leaf. A common cause has a `regime` for each way to test its members.
#[derive(Clone, Copy)]
pub struct Effect {
    pub leaf: usize,
    pub regime: usize,
    pub change: Change,
}

/// Effects that recur together, `delay` after each instant.
#[derive(Clone)]
pub struct Stream {
    pub timing: Timing,
    pub delay: f64,
    pub effects: Vec<Effect>,
}

impl Stream {
    /// Whether it is periodic, with a period of at most `longest`.
    pub fn recurs_within(&self, longest: f64) -> bool {
        self.timing.period().is_some_and(|every| every <= longest)
    }

    /// How many of its periods make up `time`.
    pub fn events_in(&self, time: f64) -> u32 {
        self.timing.period().map_or(0, |every| (time / every + 0.5) as u32)
    }

    pub fn has_tests(&self) -> bool {
        self.effects.iter().any(|effect| matches!(effect.change, Change::Test { .. }))
    }

    /// Whether its events are tests that take effect at once, and nothing else.
    pub fn only_restores(&self) -> bool {
        self.effects
            .iter()
            .all(|own| matches!(own.change, Change::Test { takes_repair: false, .. }))
    }

    /// Whether its events end repairs.
    pub fn ends_repairs(&self) -> bool {
        self.effects.iter().any(|effect| match effect.change {
            Change::Test { modes, .. } => modes > 0 && self.delay > 0.0,
            Change::Repaired { modes } => modes > 0,
            Change::Bypass(_) => false,
        })
    }

    /// How many tests each of its instants stands for.
    pub fn tests(&self) -> usize {
        self.effects.iter().filter(|effect| matches!(effect.change, Change::Test { .. })).count()
    }
}

#[derive(Clone, Default)]
pub struct Timetable {
    pub streams: Vec<Stream>,
    periodic: FxHashMap<[u64; 3], usize>,
}

impl Timetable {
    pub fn add(&mut self, timing: &Timing, delay: f64, effect: Effect) {
        let mut stream = self.streams.len();
        if let Timing::Periodic { first, every } = *timing {
            let key = [first, every, delay].map(|time| time.to_bits().swap_bytes());
            stream = *self.periodic.entry(key).or_insert(stream);
        }
        if stream == self.streams.len() {
            self.add_stream(timing, delay);
        }
        self.streams[stream].effects.push(effect);
    }

    /// Adds a stream that has no effects yet, and gives its position.
    pub fn add_stream(&mut self, timing: &Timing, delay: f64) -> usize {
        self.streams.push(Stream { timing: timing.clone(), delay, effects: Vec::with_capacity(8) });
        self.streams.len() - 1
    }

    /// The streams of the tests themselves.
    pub fn tests(&self) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(|stream| stream.has_tests())
    }
}

/// The stretch of time that is averaged. What comes before it only sets the state.
#[derive(Clone, Copy)]
pub struct Window {
    pub from: f64,
    pub until: f64,
}

impl Window {
    pub fn length(self) -> f64 {
        self.until - self.from
    }
}
