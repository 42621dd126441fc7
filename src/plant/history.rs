//! One channel followed through the mission, from event to event.
//!
//! Between two events the channel survives with probability `exp(-hazard)`, where the hazard is its
//! value at the last event plus what ageing has added since. Detected failures are apart from this.

use std::cmp::Ordering;
use std::collections::VecDeque;

use super::channel::{Mode, ProofTest};
use super::program::Leaf;

/// A hazard at which the channel has failed with certainty, and which is safe to add to.
const CERTAIN: f64 = 1e3;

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

/// The latest time that only rounding tells from `time`, as twelve twelfths from one.
pub fn blurred(time: f64) -> f64 {
    time * (1.0 + 4.0 * f64::EPSILON)
}

#[derive(Clone, Copy)]
enum Change {
    Test {
        coverage: f64,
    },
    /// The repairs that began at a test of this coverage are done.
    Repaired {
        coverage: f64,
    },
    Bypass(i32),
}

#[derive(Clone, Copy)]
struct Event {
    time: f64,
    moment: Moment,
    change: Change,
}

struct ModeState {
    mode: Mode,
    /// The hazard of a hidden failure, given that the mode is not under repair.
    hazard: f64,
    /// The probability of each repair under way, oldest first, and their sum.
    repairs: VecDeque<f64>,
    under_repair: f64,
}

impl ModeState {
    fn hidden(&self) -> f64 {
        (1.0 - self.under_repair) * -(-self.hazard).exp_m1()
    }

    fn begin_repair(&mut self) {
        let found = self.hidden();
        self.repairs.push_back(found);
        self.under_repair = (self.under_repair + found).min(1.0);
    }

    fn end_repair(&mut self) {
        let hidden = self.hidden();
        let done = self.repairs.pop_front().unwrap_or(0.0);
        let would_cancel = done > self.under_repair / 2.0;
        self.under_repair =
            if would_cancel { self.repairs.iter().sum() } else { self.under_repair - done };
        self.hazard =
            if hidden > 0.0 { hazard_of(hidden / (1.0 - self.under_repair)) } else { 0.0 };
    }
}

fn hazard_of(probability: f64) -> f64 {
    (-(-probability.min(1.0)).ln_1p()).min(CERTAIN)
}

impl Leaf<'_> {
    /// The hazard that gathers from `age` to `age + time`.
    #[inline(always)]
    pub fn hazard_over(&self, age: f64, time: f64) -> f64 {
        let (rate, shape) = (self.channel.rate, self.channel.shape);
        let whole = if shape == 1.0 {
            rate * time
        } else if time > 0.0 {
            (rate * (age + time)).powf(shape) * -(-shape * (time / age).ln_1p()).exp_m1()
        } else {
            0.0
        };
        self.shares.undetected * if whole < 1e300 { whole } else { 1e300 }
    }
}

pub struct History<'a> {
    leaf: Leaf<'a>,
    events: Vec<Event>,
    done: usize,
    /// The time of the first event that is not done; infinite after the last.
    pub next_time: f64,
    modes: Vec<ModeState>,
    bypasses: i32,
    renewed: Moment,
    last_event: Moment,
    hazard_at_last_event: f64,
}

impl<'a> History<'a> {
    pub fn new(leaf: Leaf<'a>, mission: f64) -> Self {
        let channel = leaf.channel;
        let instants = |test: &ProofTest| test.count_until(blurred(mission)) as usize;
        let mut events = Vec::with_capacity(channel.tests.iter().map(instants).sum());
        for test in &channel.tests {
            let (count, coverage) = (instants(test), test.coverage);
            let mut add = |delay: f64, change: Change| {
                let event = |i| {
                    let moment = Moment { instant: test.instant(i), delay };
                    Event { time: moment.time(), moment, change }
                };
                events.extend((0..count).map(event));
            };
            add(0.0, Change::Test { coverage });
            if test.duration > 0.0 {
                add(0.0, Change::Bypass(1));
                add(test.duration, Change::Bypass(-1));
            }
            if channel.mrt > 0.0 {
                add(channel.mrt, Change::Repaired { coverage });
            }
        }
        // Stable, so that nothing ends before it has begun, and quick on these sorted runs.
        events.sort_by(|a, b| a.time.partial_cmp(&b.time).unwrap_or(Ordering::Equal));
        let fresh =
            |mode| ModeState { mode, hazard: 0.0, repairs: VecDeque::new(), under_repair: 0.0 };
        Self {
            leaf,
            next_time: events.first().map_or(f64::INFINITY, |event| event.time),
            events,
            done: 0,
            modes: channel.modes().into_iter().map(fresh).collect(),
            bypasses: 0,
            renewed: Moment::default(),
            last_event: Moment::default(),
            hazard_at_last_event: 0.0,
        }
    }

    #[inline(always)]
    pub fn next_event(&self) -> Option<Moment> {
        self.events.get(self.done).map(|event| event.moment)
    }

    /// Passes every event up to `now`, and gives the channel's hazard and age just after.
    #[inline(always)]
    pub fn advance(&mut self, now: Moment) -> (f64, f64) {
        while self.next_time <= blurred(now.time()) && self.done < self.events.len() {
            self.pass(self.events[self.done]);
            self.done += 1;
            self.next_time = self.events.get(self.done).map_or(f64::INFINITY, |event| event.time);
        }
        (self.hazard_at_last_event + self.gathered_until(now), self.age_at(now))
    }

    /// The age, or 0 for a channel whose age does not matter.
    #[inline(always)]
    fn age_at(&self, moment: Moment) -> f64 {
        if self.leaf.channel.shape == 1.0 { 0.0 } else { moment.since(self.renewed) }
    }

    #[inline(always)]
    fn gathered_until(&self, now: Moment) -> f64 {
        self.leaf.hazard_over(self.age_at(self.last_event), now.since(self.last_event))
    }

    fn pass(&mut self, Event { moment, change, .. }: Event) {
        let gathered = self.gathered_until(moment);
        match change {
            Change::Bypass(step) => self.bypasses += step,
            Change::Test { coverage: 1.0 } => self.renewed = moment,
            _ => {}
        }
        let mut total = if self.bypasses > 0 { CERTAIN } else { 0.0 };
        for state in &mut self.modes {
            state.hazard += state.mode.share * gathered;
            match change {
                Change::Test { coverage } if coverage >= state.mode.revealed_by => {
                    if self.leaf.channel.mrt > 0.0 {
                        state.begin_repair();
                    }
                    state.hazard = 0.0;
                }
                Change::Repaired { coverage } if coverage >= state.mode.revealed_by => {
                    state.end_repair()
                }
                _ => {}
            }
            total += state.hazard;
            if state.under_repair > 0.0 {
                total += hazard_of(state.under_repair);
            }
        }
        (self.last_event, self.hazard_at_last_event) = (moment, total);
    }
}
