//! What fails independently of all else: a device's own failures, or one common cause.

use super::cohort::{Cohort, Number};
use super::cohort_test::CohortTest;
use super::cohort_timing::{CohortTimetable, CohortTiming};
use crate::plant::calendar::cycles::Outline;
use crate::plant::calendar::timetable::{Change, Effect};
use crate::plant::few::Few;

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
    pub mrt: Number,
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

/// A test regime: how one member is tested.
pub struct Regime(Few<RegimeTest>);

impl Regime {
    fn life(&self) -> f64 {
        let longest_wait = |RegimeTest { timing, .. }: &RegimeTest| {
            Some(timing.first.period()?.max(timing.first.instant(0)))
        };
        let renewing = self.0.iter().filter(|test| test.renews);
        renewing.filter_map(longest_wait).fold(f64::INFINITY, f64::min)
    }

    /// For regimes without a bypass. Designs in which it is otherwise are set apart.
    pub fn equals(&self, other: &Self, cohort: &Cohort) -> bool {
        let is_same = |(a, b): (&RegimeTest, &RegimeTest)| {
            (a.modes, a.renews) == (b.modes, b.renews) && a.timing.equals(&b.timing, cohort)
        };
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(is_same)
    }
}

struct RegimeTest {
    timing: CohortTiming,
    modes: usize,
    renews: bool,
    /// The duration, if it has one.
    bypass: Option<Number>,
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
    pub fn regime(&self, tests: &[CohortTest], bypassed: bool, cohort: &Cohort) -> Regime {
        let of_regime = |test: &CohortTest| RegimeTest {
            modes: self.reach(test, cohort),
            renews: test.renews,
            bypass: (bypassed && cohort.is_positive(&test.duration)).then(|| test.duration.clone()),
            timing: test.timing.clone(),
        };
        Regime(tests.iter().map(of_regime).collect())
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
            mrt: Number::ZERO,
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
            ages: self.ages(),
            has_shocks: self.subsets.is_some(),
        }
    }

    /// For each mode, how many other restorations can come during the repair before one.
    pub fn overlaps(&self) -> impl Iterator<Item = usize> {
        let tests = move |mode| self.reaches.iter().filter(|&&reach| mode < reach).count();
        let others = move |mode| if self.has_restorations { tests(mode).max(1) - 1 } else { 0 };
        (0..self.modes.len()).map(others)
    }

    pub fn ages(&self) -> bool {
        self.shape != 1.0
    }

    /// Whether its state is a fixed set of numbers, so that each lane can follow its own tests.
    pub fn can_walk(&self) -> bool {
        let has_lasting_repairs = self.mrt.of(0) > 0.0 && !self.has_restorations;
        !(self.ages() || self.subsets.is_some() || has_lasting_repairs)
    }

    /// The operations that it takes for one instant, roughly.
    pub fn cost(&self) -> usize {
        if self.ages() { 200 } else { 9 + self.modes.len() }
    }

    /// Whether nothing happens to it at a test, and no test comes again during its own repair.
    fn can_be_restored(&self, regimes: &[Regime], cohort: &Cohort) -> bool {
        let mut tests = regimes.iter().flat_map(|regime| &regime.0);
        let rate = || self.rate.zip(&self.share, |rate, share| rate * share);
        !self.ages()
            && self.subsets.is_none()
            && self.reaches.len() <= MOST_RESTORING_TESTS
            && tests.all(|test| test.timing.has_gaps_of(&self.mrt, cohort))
            && cohort.decide(&rate().zip(&self.mrt, |rate, mrt| rate * mrt), |hazard| {
                hazard <= MOST_RESTORED_HAZARD
            })
    }

    /// Enters the tests of this leaf, which is number `leaf`, in the timetable.
    pub fn enter(
        &mut self,
        leaf: usize,
        regimes: &[Regime],
        timetable: &mut CohortTimetable,
        cohort: &Cohort,
    ) {
        self.reaches = regimes.iter().flat_map(|own| &own.0).map(|test| test.modes).collect();
        let has_repairs = cohort.is_positive(&self.mrt);
        self.has_restorations = has_repairs && self.can_be_restored(regimes, cohort);
        let takes_repair = has_repairs && !self.has_restorations;
        let (at_once, mrt) = (&Number::ZERO, &self.mrt);
        for (regime, Regime(tests)) in regimes.iter().enumerate() {
            for &RegimeTest { ref timing, modes, renews, ref bypass } in tests {
                let mut add =
                    |delay, change| timetable.add(timing, delay, Effect { leaf, regime, change });
                let delay = if self.has_restorations { mrt } else { at_once };
                add(delay, Change::Test { modes, takes_repair, renews });
                if let Some(duration) = bypass {
                    add(at_once, Change::Bypass(1));
                    add(duration, Change::Bypass(-1));
                }
                if takes_repair {
                    add(mrt, Change::Repaired { modes });
                }
            }
        }
        self.regimes = regimes.len();
        self.life = regimes.iter().map(Regime::life).fold(0.0, f64::max);
        if !(cohort.is_positive(&self.rate) && cohort.is_positive(&self.share)) {
            return;
        }
        let recurs = |regime: &Regime, does: &dyn Fn(&RegimeTest) -> bool| {
            regime.0.iter().any(|test| test.timing.first.period().is_some() && does(test))
        };
        let reveals = |regime| recurs(regime, &|test| test.modes == self.modes.len());
        let revealed = match self.subsets {
            Some(_) => regimes.iter().all(reveals),
            None => regimes.iter().any(reveals),
        };
        if !revealed {
            self.lasting = Some(NEVER_REVEALED);
        } else if self.ages() && !regimes.iter().all(|regime| recurs(regime, &|test| test.renews)) {
            self.lasting = Some(NEVER_RENEWED);
        }
    }
}
