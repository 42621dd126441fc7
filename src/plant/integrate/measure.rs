//! The figures that a program gives.

use super::integrator::{self, Goal};
use crate::parallel::Watch;
use crate::plant::compile::program::Program;
use crate::{Error, Result};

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
    designs: &mut [usize],
    what: Measure,
    watch: &Watch<'_>,
    mut store: impl FnMut(usize, f64),
) -> Result<()> {
    if let Measure::Average | Measure::Peak = what {
        let goal = if what == Measure::Peak { Goal::Peak } else { Goal::Average };
        return integrator::integrate(program, designs, goal, watch, |design, sums| {
            let failed = if goal == Goal::Peak { sums.peak } else { sums.mean };
            store(design, program.with_certificates(failed, design));
        });
    }
    let certified = program.certified_pfh.as_ref().ok_or_else(|| {
        Error::Model("the PFH is unknown, because a FixedPFD has no pfh; give it one".into())
    })?;
    integrator::integrate(program, designs, Goal::Frequency, watch, |design, sums| {
        store(design, sums.mean + certified.of(design));
    })
}
