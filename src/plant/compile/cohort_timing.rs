//! The times of tests, where each design of a cohort may have its own.

use std::borrow::Cow;
use std::sync::Arc;

use super::cohort::{Cohort, Number};
use crate::plant::calendar::timetable::{Effect, Timetable};
use crate::plant::model::channel::Timing;
use crate::plant::model::device::When;

/// When a test takes place in each design.
#[derive(Clone)]
pub struct CohortTiming {
    /// In the first design.
    pub first: Timing,
    /// If others differ: the first instant and the period, or else all the instants.
    varied: Option<Arc<[Number]>>,
}

impl CohortTiming {
    pub fn new(when: &When, cohort: &Cohort) -> Self {
        let first = when.timing(|value| cohort.first(value));
        let values = match when {
            When::Periodic { first, every } => [first, every].map(std::slice::from_ref),
            When::At(instants) => [&instants[..], &[]],
        };
        let values = || values.into_iter().flatten();
        let varies = values().any(|value| cohort.varies(value));
        Self { first, varied: varies.then(|| values().map(|own| cohort.number(own)).collect()) }
    }

    pub fn varies(&self) -> bool {
        self.varied.is_some()
    }

    #[inline]
    pub fn of(&self, design: usize) -> Timing {
        match (&self.first, self.varied.as_deref()) {
            (_, None) => self.first.clone(),
            (Timing::At(_), Some(all)) => Timing::At(all.iter().map(|t| t.of(design)).collect()),
            (Timing::Periodic { .. }, Some(both)) => {
                Timing::Periodic { first: both[0].of(design), every: both[1].of(design) }
            }
        }
    }

    /// A design's instant with this number, as [`Timing::instant`].
    pub fn instant(&self, design: usize, number: u32) -> f64 {
        match (&self.first, self.varied.as_deref()) {
            (_, None) => self.first.instant(number),
            (Timing::Periodic { .. }, _) => self.of(design).instant(number),
            (_, Some(all)) => all.get(number as usize).map_or(f64::INFINITY, |t| t.of(design)),
        }
    }

    /// Each design's period, if it is periodic and varies.
    pub fn periods(&self) -> Option<&Number> {
        self.first.period().and(self.varied.as_deref()).map(|both| &both[1])
    }

    /// Whether both are the same in the first design. Those in which that differs are set apart.
    pub fn equals(&self, other: &Self, cohort: &Cohort) -> bool {
        if !(self.varies() || other.varies()) {
            return self.first == other.first;
        }
        cohort.decide_each(|design| self.of(design) == other.of(design))
    }

    /// The same for whether no two instants are closer than `time`.
    pub fn has_gaps_of(&self, time: &Number, cohort: &Cohort) -> bool {
        if !(self.varies() || time.varies()) {
            return self.first.shortest_gap() >= time.of(0);
        }
        cohort.decide_each(|design| self.of(design).shortest_gap() >= time.of(design))
    }
}

/// A stream whose events differ from design to design.
pub struct VariedStream {
    /// Its position in the timetable.
    pub stream: usize,
    pub timing: CohortTiming,
    pub delay: Number,
}

/// The streams and their effects are the same in all designs, but not their times.
#[derive(Default)]
pub struct CohortTimetable {
    /// That of the first design.
    pub first: Timetable,
    pub varied: Vec<VariedStream>,
}

impl CohortTimetable {
    pub fn add(&mut self, timing: &CohortTiming, delay: &Number, effect: Effect) {
        if !(timing.varies() || delay.varies()) {
            return self.first.add(&timing.first, delay.of(0), effect);
        }
        let is_same = |known: &&VariedStream| {
            (&known.timing.first, &known.delay, &known.timing.varied)
                == (&timing.first, delay, &timing.varied)
        };
        let stream = self.varied.iter().find(is_same).map(|known| known.stream);
        let stream = stream.unwrap_or_else(|| {
            let stream = self.first.add_stream(&timing.first, delay.of(0));
            self.varied.push(VariedStream { stream, timing: timing.clone(), delay: delay.clone() });
            stream
        });
        self.first.streams[stream].effects.push(effect);
    }

    pub fn of(&self, design: usize) -> Cow<'_, Timetable> {
        let mut own = Cow::Borrowed(&self.first);
        if design > 0 && !self.varied.is_empty() {
            self.set_times(own.to_mut(), design);
        }
        own
    }

    /// Gives a copy of the first design's timetable the times of this `design`.
    #[inline]
    pub fn set_times(&self, copy: &mut Timetable, design: usize) {
        for VariedStream { stream, timing, delay } in &self.varied {
            let own = &mut copy.streams[*stream];
            (own.timing, own.delay) = (timing.of(design), delay.of(design));
        }
    }

    /// Sets apart the designs whose times are not those of the first.
    pub fn share(&mut self, cohort: &Cohort) {
        for VariedStream { timing, delay, .. } in std::mem::take(&mut self.varied) {
            for number in timing.varied.iter().flat_map(|all| &all[..]).chain([&delay]) {
                cohort.decide(number, |time| time);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plant::calendar::timetable::Change;

    fn periodic(every: &[f64]) -> CohortTiming {
        let every = Number::Each(every.into());
        let first = Timing::Periodic { first: 1.0, every: every.of(0) };
        CohortTiming { first, varied: Some([Number::UNIT, every].into()) }
    }

    #[test]
    fn streams_are_one_only_if_they_are_so_in_every_design() {
        let effect = Effect { leaf: 0, regime: 0, change: Change::Bypass(1) };
        let fixed = CohortTiming { varied: None, ..periodic(&[2.0]) };
        let timings = [periodic(&[2.0, 3.0]), fixed, periodic(&[2.0, 5.0]), periodic(&[2.0, 3.0])];
        let mut timetable = CohortTimetable::default();
        timings.iter().for_each(|timing| timetable.add(timing, &Number::ZERO, effect));
        let mut second = timetable.first.clone();
        timetable.set_times(&mut second, 1);
        let streams = second.streams.iter().map(|own| (own.timing.period(), own.effects.len()));
        assert_eq!(Vec::from_iter(streams), [(Some(3.0), 2), (Some(2.0), 1), (Some(5.0), 1)]);
    }
}
