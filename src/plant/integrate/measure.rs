//! The figures that a program gives.

use super::goal::Goal;
use super::integration::{integrate, steady_intensity};
use crate::parallel::Watch;
use crate::plant::compile::program::Program;
use crate::{Error, Result};

/// Under this, too few digits of an availability are left to divide by it.
const LEAST_AVAILABILITY: f64 = 1e-5;

/// What to compute for each design.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The average PFD.
    Average,
    /// The highest unavailability.
    Peak,
    /// The cost of the tests per unit of time.
    CostRate,
    /// As [`Mission::pfh`](crate::plant::Mission::pfh).
    Frequency,
    /// As [`Mission::trip_rate`](crate::plant::Mission::trip_rate).
    TripRate,
}

/// Computes anything but a cost for some designs of a program.
pub(crate) fn measure(
    program: &Program,
    designs: &[usize],
    what: Measure,
    watch: &Watch<'_>,
    mut store: impl FnMut(usize, f64),
) -> Result<()> {
    if let Measure::Average | Measure::Peak = what {
        let goal = if what == Measure::Peak { Goal::PEAK } else { Goal::AVERAGE };
        return integrate(program, designs, goal, watch, |design, sums| {
            let failed = if goal.peak { sums.peak } else { sums.average };
            store(design, program.with_certificates(failed, design));
        });
    }
    let certified = program.certified_pfh.as_ref().ok_or_else(|| {
        Error::Model("the PFH is unknown, because a FixedPFD has no pfh; give it one".into())
    })?;
    if what == Measure::TripRate {
        return steady_intensity(program, designs, watch, store);
    }
    pfh(program, designs, watch, |design, own| store(design, own + certified.of(design)))
}

/// The failures of the leaves for each unit of time in which they leave the function working.
pub(crate) fn pfh(
    program: &Program,
    designs: &[usize],
    watch: &Watch<'_>,
    mut store: impl FnMut(usize, f64),
) -> Result<()> {
    pfd_and_pfh(program, designs, watch, |design, _, pfh| store(design, pfh))
}

/// The average PFD and the [`pfh`] in one pass, since the PFH needs that average anyway.
pub(crate) fn pfd_and_pfh(
    program: &Program,
    designs: &[usize],
    watch: &Watch<'_>,
    mut store: impl FnMut(usize, f64, f64),
) -> Result<()> {
    let goal = Goal { intensity: true, ..Goal::AVERAGE };
    integrate(program, designs, goal, watch, |design, sums| {
        let availability = 1.0 - sums.average;
        let is_resolved = availability >= LEAST_AVAILABILITY;
        let bound = || program.highest_intensity.of(design);
        let pfh = if is_resolved { sums.intensity / availability } else { bound() };
        store(design, program.with_certificates(sums.average, design), pfh);
    })
}

#[cfg(test)]
mod tests {
    use crate::Control;
    use crate::plant::{Certificate, Channel, Device, Measure, Model, Study};

    #[test]
    fn a_certificates_pfh_is_added_and_trips_count_in_every_hour() {
        let device = Device { safe_rate: 1.0.into(), mttr: 1.0.into(), ..Channel::new(0.5).into() };
        let certificate = Certificate { pfh: Some(0.25.into()), ..Certificate::new(0.5.into()) };
        let parts = vec![Model::device(device).unwrap(), Model::certificate(certificate).unwrap()];
        let study = Study::new(Model::series(parts).unwrap(), Some(4.0.into())).unwrap();
        // It is tripped half of the time.
        for (measure, expected) in [(Measure::Frequency, 0.75), (Measure::TripRate, 0.5)] {
            let mut found = [0.0];
            study.evaluate(&[], measure, &mut found, Control::default()).unwrap();
            assert!((found[0] / expected - 1.0).abs() < 1e-10);
        }
    }
}
