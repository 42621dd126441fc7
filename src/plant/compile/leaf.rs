//! What fails independently of all else: a device's own failures, or one common cause.

use super::cohort::{Cohort, Number};
use super::visit::Visit;
use crate::plant::calendar::spans::{Change, Effect, Timetable};
use crate::plant::model::channel::Timing;

pub const NEVER_REVEALED: &str = "no periodic test reveals all of a channel's failures";
const NEVER_RENEWED: &str = "a channel ages and no periodic test renews it";

/// Failures that show at once, and are restored after an exponential time.
pub struct Detected {
    pub rate: Number,
    pub mttr: Number,
}

/// For each set of crews, by its bits, the leaf of the shocks that just they have yet to mend.
pub type Remnants = Vec<(u64, usize)>;

pub struct Leaf {
    /// The cumulative hazard of hidden failures is `share * (rate * age)^shape`.
    pub rate: Number,
    pub share: Number,
    pub shape: f64,
    /// The share of that hazard in each step of coverage, the easiest to reveal first.
    pub modes: Vec<Number>,
    pub mrt: f64,
    pub detected: Option<Detected>,
    pub crews: usize,
    /// For a common cause without cross-checks, which is then the shocks that no crew has mended.
    pub remnants: Option<Remnants>,
    /// Why it never gets back to an earlier state, if it does not.
    pub lasting: Option<&'static str>,
}

/// How one member is tested and repaired.
#[derive(PartialEq)]
pub struct Crew {
    tests: Vec<Round>,
    mrt: f64,
}

#[derive(PartialEq)]
struct Round {
    timing: Timing,
    modes: usize,
    renews: bool,
    duration: f64,
}

/// The distinct coverages of some tests, with 0 and 1, in ascending order.
pub struct Levels(Vec<Number>);

impl Levels {
    pub fn new<'a>(visits: impl IntoIterator<Item = &'a Visit>, cohort: &Cohort) -> Self {
        let mut levels = Self(vec![Number::ZERO, Number::UNIT]);
        for visit in visits {
            if let Err(place) = levels.search(visit, cohort) {
                levels.0.insert(place, visit.coverage.clone());
            }
        }
        levels
    }

    fn search(&self, visit: &Visit, cohort: &Cohort) -> Result<usize, usize> {
        self.0.binary_search_by(|level| cohort.compare(level, &visit.coverage))
    }

    /// How many modes a test reveals.
    pub fn reach(&self, visit: &Visit, cohort: &Cohort) -> usize {
        self.search(visit, cohort).unwrap_or(0)
    }

    pub fn modes(&self) -> Vec<Number> {
        self.0.windows(2).map(|pair| pair[1].zip(&pair[0], |high, low| high - low)).collect()
    }

    /// A bypass takes out one member, not all, so a common cause is not `bypassed`.
    pub fn crew(&self, visits: Vec<Visit>, mrt: f64, bypassed: bool, cohort: &Cohort) -> Crew {
        let round = |visit: Visit| Round {
            modes: self.reach(&visit, cohort),
            renews: visit.renews,
            duration: if bypassed { visit.duration } else { 0.0 },
            timing: visit.timing,
        };
        Crew { tests: visits.into_iter().map(round).collect(), mrt }
    }
}

impl Leaf {
    /// A leaf that never fails by itself.
    pub fn sound() -> Self {
        Self {
            rate: Number::ZERO,
            share: Number::ZERO,
            shape: 1.0,
            modes: Vec::new(),
            mrt: 0.0,
            detected: None,
            crews: 0,
            remnants: None,
            lasting: None,
        }
    }

    /// Enters the tests of this leaf, which is number `leaf`, in the timetable.
    pub fn enter(
        &mut self,
        leaf: usize,
        crews: &[Crew],
        timetable: &mut Timetable,
        cohort: &Cohort,
    ) {
        for (crew, Crew { tests, mrt }) in crews.iter().enumerate() {
            for &Round { ref timing, modes, renews, duration } in tests {
                let mut add =
                    |delay, change| timetable.add(timing, delay, Effect { leaf, crew, change });
                add(0.0, Change::Test { modes, takes_repair: *mrt > 0.0, renews });
                if duration > 0.0 {
                    add(0.0, Change::Bypass(1));
                    add(duration, Change::Bypass(-1));
                }
                if *mrt > 0.0 {
                    add(*mrt, Change::Repaired { modes });
                }
            }
            self.mrt = self.mrt.max(*mrt);
        }
        self.crews = crews.len();
        if !(cohort.is_positive(&self.rate) && cohort.is_positive(&self.share)) {
            return;
        }
        let recurs = |crew: &Crew, does: &dyn Fn(&Round) -> bool| {
            crew.tests.iter().any(|test| test.timing.period().is_some() && does(test))
        };
        let reveals = |crew| recurs(crew, &|test| test.modes == self.modes.len());
        let revealed = match self.remnants {
            Some(_) => crews.iter().all(reveals),
            None => crews.iter().any(reveals),
        };
        if !revealed {
            self.lasting = Some(NEVER_REVEALED);
        } else if self.shape != 1.0 && !crews.iter().all(|crew| recurs(crew, &|test| test.renews)) {
            self.lasting = Some(NEVER_RENEWED);
        }
    }
}
