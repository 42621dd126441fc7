//! A device's rates and tests, as one cohort of designs has them.

use super::cohort::{Cohort, Number};
use super::cohort_timing::CohortTiming;
use crate::Result;
use crate::plant::few::Few;
use crate::plant::model::device::{Device, Failure, Test};

/// A test as one cohort of designs has it.
pub(crate) struct CohortTest {
    pub timing: CohortTiming,
    pub coverage: Number,
    pub duration: Number,
    pub renews: bool,
}

impl Test {
    fn in_cohort(&self, cohort: &Cohort) -> Result<CohortTest> {
        let (timing, duration) =
            (CohortTiming::new(&self.when, cohort), cohort.number(&self.duration));
        timing.first.check(duration.of(0))?;
        if timing.varies() || duration.varies() {
            cohort.decide_each(|design| timing.of(design).check(duration.of(design)).is_ok());
        }
        let coverage = cohort.number(&self.coverage);
        let renews = self.renews.unwrap_or_else(|| cohort.decide(&coverage, |share| share == 1.0));
        Ok(CohortTest { timing, coverage, duration, renews })
    }
}

impl Device {
    pub(crate) fn rate_of(&self, failure: Failure, cohort: &Cohort) -> Number {
        let detected = || cohort.number(&self.detected_rate);
        match (failure, self.trips_on_detection) {
            (Failure::Undetected, _) => cohort.number(&self.rate),
            (Failure::Detected, false) => detected(),
            (Failure::Detected, true) => Number::ZERO,
            (Failure::Safe, false) => cohort.number(&self.safe_rate),
            (Failure::Safe, true) => cohort.number(&self.safe_rate).zip(&detected(), |a, b| a + b),
        }
    }

    pub(crate) fn tests_in(&self, cohort: &Cohort) -> Result<Few<CohortTest>> {
        let mut tests = Few::new();
        for test in &self.tests {
            tests.push(test.in_cohort(cohort)?);
        }
        Ok(tests)
    }
}
