//! What fails independently of all else: a device's own failures, or one common cause.

use super::cohort::{Cohort, Number};
use super::cohort_test::CohortTest;
use crate::plant::calendar::cycles::Outline;
use crate::plant::calendar::timetable::{Change, Effect, Timetable};
use crate::plant::few::Few;
use crate::plant::model::channel::Timing;

pub const NEVER_REVEALED: &str = "no periodic test reveals all of a channel's failures";
const NEVER_RENEWED: &str = "a channel ages and no periodic test renews it";
/// With more hazard in a repair, a restoration would lose digits.
const MOST_RESTORED_HAZARD: f64 = 0.25;
/// Each restoration of a mode is remembered for each of its other tests.
const MOST_RESTORING_TESTS: usize = 8;

/// Failures that show at once, and are restored after an exponential time.
pub struct Detected {
    pub rate: Number,
    pub mttr: Number,
}

/// For each set of regimes, by its bits, the leaf of the shocks that just they have yet to mend.
pub type Subsets = Vec<(u64, usize)>;

pub struct Leaf {
    /// The cumulative hazard of hidden failures is `share * (rate * age)^shape`.
    pub rate: Number,
    pub share: Number,
    pub shape: f64,
    /// The share of that hazard in each step of coverage, the easiest to reveal first.
    pub modes: Few<Number>,
    pub mrt: f64,
    /// Whether each test is one event with its repair, at the repair's end.
    pub has_restorations: bool,
    /// How many modes each of its tests reveals.
    reaches: Few<usize>,
    pub detected: Option<Detected>,
    pub regimes: usize,
    /// For a common cause without cross-checks, which is then the shocks that no regime has mended.
    pub subsets: Option<Subsets>,
    /// The age past which a periodic test always renews it, or else infinity.
    pub life: f64,
    /// Why it never gets back to an earlier state, if it does not.
    pub lasting: Option<&'static str>,
}

/// A test regime: how one member is tested and repaired.
#[derive(PartialEq)]
pub struct Regime {
    tests: Few<RegimeTest>,
    mrt: f64,
}

impl Regime {
    fn life(&self) -> f64 {
        let longest_wait =
            |test: &RegimeTest| Some(test.timing.period()?.max(test.timing.instant(0)));
        let renewing = self.tests.iter().filter(|test| test.renews);
        renewing.filter_map(longest_wait).fold(f64::INFINITY, f64::min)
    }
}

#[derive(PartialEq)]
struct RegimeTest {
    timing: Timing,
    modes: usize,
    renews: bool,
    duration: f64,
}

/// The distinct coverages of some tests, with 0 and 1, in ascending order.
pub struct Levels(Few<Number>);

impl Levels {
    pub fn new<'a>(tests: impl IntoIterator<Item = &'a CohortTest>, cohort: &Cohort) -> Self {
        let mut levels = Self([Number::ZERO, Number::UNIT].into_iter().collect());
        for test in tests {
            if let Err(place) = levels.search(test, cohort) {
                levels.0.insert(place, test.coverage.clone());
            }
        }
        levels
    }

    fn search(&self, test: &CohortTest, cohort: &Cohort) -> Result<usize, usize> {
        self.0.binary_search_by(|level| cohort.compare(level, &test.coverage))
    }

    /// How many modes a test reveals.
    pub fn reach(&self, test: &CohortTest, cohort: &Cohort) -> usize {
        self.search(test, cohort).unwrap_or(0)
    }

    pub fn modes(&self) -> Few<Number> {
        self.0.windows(2).map(|pair| pair[1].zip(&pair[0], |high, low| high - low)).collect()
    }

    /// A bypass takes out one member, not all, so a common cause is not `bypassed`.
    pub fn regime(
        &self,
        tests: &[CohortTest],
        mrt: f64,
        bypassed: bool,
        cohort: &Cohort,
    ) -> Regime {
        let of_regime = |test: &CohortTest| RegimeTest {
            modes: self.reach(test, cohort),
            renews: test.renews,
            duration: if bypassed { test.duration } else { 0.0 },
            timing: test.timing.clone(),
        };
        Regime { tests: tests.iter().map(of_regime).collect(), mrt }
    }
}

impl Leaf {
    /// A leaf that never fails by itself.
    pub fn sound() -> Self {
        Self {
            rate: Number::ZERO,
            share: Number::ZERO,
            shape: 1.0,
            modes: Few::new(),
            mrt: 0.0,
            has_restorations: false,
            reaches: Few::new(),
            detected: None,
            regimes: 0,
            subsets: None,
            life: f64::INFINITY,
            lasting: None,
        }
    }

    pub fn outline(&self) -> Outline {
        Outline {
            modes: self.modes.len(),
            regimes: self.regimes,
            ages: self.shape != 1.0,
            has_shocks: self.subsets.is_some(),
        }
    }

    /// For each mode, how many other restorations can come during the repair before one.
    pub fn overlaps(&self) -> impl Iterator<Item = usize> {
        let tests = move |mode| self.reaches.iter().filter(|&&reach| mode < reach).count();
        let others = move |mode| if self.has_restorations { tests(mode).max(1) - 1 } else { 0 };
        (0..self.modes.len()).map(others)
    }

    /// Whether nothing happens to it at a test, and no test comes again during its own repair.
    fn can_be_restored(&self, regimes: &[Regime], cohort: &Cohort) -> bool {
        let mut tests = regimes.iter().flat_map(|regime| &regime.tests);
        let hazard = || self.rate.zip(&self.share, |rate, share| rate * share * self.mrt);
        self.mrt > 0.0
            && self.shape == 1.0
            && self.subsets.is_none()
            && self.reaches.len() <= MOST_RESTORING_TESTS
            && tests.all(|test| test.timing.shortest_gap() >= self.mrt)
            && cohort.decide(&hazard(), |hazard| hazard <= MOST_RESTORED_HAZARD)
    }

    /// Enters the tests of this leaf, which is number `leaf`, in the timetable.
    pub fn enter(
        &mut self,
        leaf: usize,
        regimes: &[Regime],
        timetable: &mut Timetable,
        cohort: &Cohort,
    ) {
        self.mrt = regimes.iter().map(|regime| regime.mrt).fold(0.0, f64::max);
        self.reaches = regimes.iter().flat_map(|own| &own.tests).map(|test| test.modes).collect();
        self.has_restorations = self.can_be_restored(regimes, cohort);
        let takes_repair = self.mrt > 0.0 && !self.has_restorations;
        for (regime, Regime { tests, .. }) in regimes.iter().enumerate() {
            for &RegimeTest { ref timing, modes, renews, duration } in tests {
                let mut add =
                    |delay, change| timetable.add(timing, delay, Effect { leaf, regime, change });
                let delay = if self.has_restorations { self.mrt } else { 0.0 };
                add(delay, Change::Test { modes, takes_repair, renews });
                if duration > 0.0 {
                    add(0.0, Change::Bypass(1));
                    add(duration, Change::Bypass(-1));
                }
                if takes_repair {
                    add(self.mrt, Change::Repaired { modes });
                }
            }
        }
        self.regimes = regimes.len();
        self.life = regimes.iter().map(Regime::life).fold(0.0, f64::max);
        if !(cohort.is_positive(&self.rate) && cohort.is_positive(&self.share)) {
            return;
        }
        let recurs = |regime: &Regime, does: &dyn Fn(&RegimeTest) -> bool| {
            regime.tests.iter().any(|test| test.timing.period().is_some() && does(test))
        };
        let reveals = |regime| recurs(regime, &|test| test.modes == self.modes.len());
        let revealed = match self.subsets {
            Some(_) => regimes.iter().all(reveals),
            None => regimes.iter().any(reveals),
        };
        if !revealed {
            self.lasting = Some(NEVER_REVEALED);
        } else if self.shape != 1.0
            && !regimes.iter().all(|regime| recurs(regime, &|test| test.renews))
        {
            self.lasting = Some(NEVER_RENEWED);
        }
    }
}
