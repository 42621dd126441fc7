//! The one verdict on a safety function.

use super::architecture::{Route, by_architecture};
use super::assumptions::Assumption;
use super::bands::Demand;
use super::barrier::Barrier;
use super::capability::by_capability;
use super::inventory::Inventory;
use super::targets::{Requirements, Targets, meets};
use crate::Result;
use crate::error::significant;
use crate::plant::mission::Mission;
use crate::plant::model::tree::{Kind, Model};

/// How a function stands to its targets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It has none.
    NoTarget,
    /// Something is known to miss one.
    Missed,
    /// Nothing is known to miss one, but a barrier or a figure could not be checked.
    Open,
    /// All were checked, and all are met.
    Met,
}

/// What [`Model::verdict`] found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the targets are met.
    pub outcome: Outcome,
    /// What they ask for.
    pub required: Requirements,
    /// The least SIL that the barriers allow. Where one is open, the true SIL may be lower.
    pub sil: u8,
    /// The average PFD.
    pub pfd_avg: f64,
    /// The PFH, where the demand or a target needs it. A certificate that gives none adds nothing.
    pub pfh: Option<f64>,
    /// Whose architectural constraints applied.
    pub route: Option<Route>,
    /// The barrier of the PFD or, in high demand, the PFH.
    pub by_probability: Barrier,
    /// The barrier of the architectural constraints.
    pub by_architecture: Barrier,
    /// The barrier of the systematic capability.
    pub by_capability: Barrier,
    /// What the figures rest on.
    pub assumptions: Vec<Assumption>,
}

impl Model {
    /// Judges the function over a `mission` in hours or, without one, in the long run. Without a
    /// `route`, the architecture and the systematic capability are left open.
    ///
    /// ```
    /// use moonpfd::plant::{Channel, Model, Outcome, ProofTest, Route, Targets};
    ///
    /// let tests = vec![ProofTest::every(8760.0, 1.0)];
    /// let switch = Model::channel(Channel { tests, ..Channel::new(5e-8) })?;
    /// let targets = Targets { rrf: Some(2000.0), ..Targets::default() };
    /// let verdict = switch.verdict(None, &targets, Some(Route::Iec61511))?;
    /// // The PFD would do, but this RRF asks for SIL 3, which needs a fault tolerance.
    /// assert_eq!((verdict.by_probability.at_most, verdict.sil), (3, 2));
    /// assert_eq!(verdict.outcome, Outcome::Missed);
    /// # Ok::<(), moonpfd::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`over`](Self::over), or a target is out of range.
    pub fn verdict(
        &self,
        mission: Option<f64>,
        targets: &Targets,
        route: Option<Route>,
    ) -> Result<Verdict> {
        self.over(mission)?.verdict(targets, route)
    }
}

impl Mission<'_> {
    /// As [`Model::verdict`], which can be interrupted this way.
    ///
    /// # Errors
    ///
    /// A target is out of range, or the calculation was interrupted.
    pub fn verdict(&self, targets: &Targets, route: Option<Route>) -> Result<Verdict> {
        let required = targets.requirements()?;
        self.verdict_by(self.pfd_and_pfh(required.needs_pfh())?, required, route)
    }

    /// The same, by a PFD and a PFH that have been computed.
    pub(crate) fn verdict_by(
        &self,
        (pfd_avg, pfh): (f64, Option<f64>),
        required: Requirements,
        route: Option<Route>,
    ) -> Result<Verdict> {
        let pfh = pfh.filter(|_| required.needs_pfh());
        let yardstick = self.yardstick(required.needs_pfh()).knowing(pfd_avg, pfh);
        let assumptions = self.assumptions_by(required.demand, &yardstick)?;
        self.model.judge(Evidence { pfd_avg, pfh, assumptions }, required, route)
    }
}

impl Requirements {
    pub(crate) fn needs_pfh(&self) -> bool {
        self.demand == Demand::High || self.pfh.is_some()
    }
}

/// What has been computed of a function, whether on its own or together with others like it.
pub(crate) struct Evidence {
    pub pfd_avg: f64,
    /// Just where the requirements need it.
    pub pfh: Option<f64>,
    pub assumptions: Vec<Assumption>,
}

impl Model {
    pub(crate) fn judge(
        &self,
        evidence: Evidence,
        required: Requirements,
        route: Option<Route>,
    ) -> Result<Verdict> {
        let (Evidence { pfd_avg, pfh, assumptions }, demand) = (evidence, required.demand);
        let mut by_probability = Barrier::open();
        for part in pfh.iter().flat_map(|_| self.equipment()) {
            if matches!(&part.0.kind, Kind::Certificate(certificate) if certificate.pfh.is_none()) {
                by_probability.lacks(format!("'{}'", part.label()), "PFH");
            }
        }
        let figure = pfh.filter(|_| demand == Demand::High).unwrap_or(pfd_avg);
        by_probability.at_most = demand.sil(figure);
        by_probability.reason = match demand {
            Demand::Low => format!("the PFDavg is {}", significant(figure, 3)),
            Demand::High if by_probability.unknown.is_empty() => {
                format!("the PFH is {}/h", significant(figure, 3))
            }
            Demand::High => format!("the PFH is at least {}/h", significant(figure, 3)),
        };
        let (by_architecture, by_capability) = match route {
            Some(route) => {
                let inventory = Inventory::new(self);
                (by_architecture(&inventory, route, demand)?, by_capability(&inventory))
            }
            None => (Barrier::unchecked(), Barrier::unchecked()),
        };

        let barriers = [&by_probability, &by_architecture, &by_capability];
        let sil = by_probability.at_most.min(by_architecture.at_most).min(by_capability.at_most);
        let outcome = match required.sil {
            None => Outcome::NoTarget,
            Some(least) if sil < least => Outcome::Missed,
            _ if exceeded(Some(pfd_avg), required.pfd).is_some() => Outcome::Missed,
            _ if exceeded(pfh, required.pfh).is_some() => Outcome::Missed,
            _ if barriers.iter().any(|barrier| barrier.sil().is_none()) => Outcome::Open,
            _ => Outcome::Met,
        };
        Ok(Verdict {
            outcome,
            required,
            sil,
            pfd_avg,
            pfh,
            route,
            by_probability,
            by_architecture,
            by_capability,
            assumptions,
        })
    }
}

/// The figure and its limit, if there are both and the one does not meet the other.
pub(crate) fn exceeded(figure: Option<f64>, limit: Option<f64>) -> Option<(f64, f64)> {
    figure.zip(limit).filter(|&(figure, limit)| !meets(figure, limit))
}

impl Verdict {
    /// The most that the architecture and the capability allow, which no change of tests can raise.
    pub(crate) fn ceiling(&self) -> u8 {
        self.by_architecture.at_most.min(self.by_capability.at_most)
    }

    /// Whether the targets are missed whatever the probability of failure.
    pub fn is_barred(&self) -> bool {
        self.required.sil.is_some_and(|least| self.ceiling() < least)
    }
}
