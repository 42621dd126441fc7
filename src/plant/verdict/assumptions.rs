//! What a function's figures rest on, beyond the model as it is written.

use rustc_hash::FxHashMap;

use super::bands::Demand;
use crate::Result;
use crate::plant::compile::cohort::Cohort;
use crate::plant::compile::common_cause::CommonCauses;
use crate::plant::compile::leg::Leg;
use crate::plant::integrate::measure::Measure;
use crate::plant::mission::{Caveats, Mission};
use crate::plant::model::device::{Device, Failure, Test, When};
use crate::plant::model::quorum::Quorum;
use crate::plant::model::tree::{Kind, Model, Voting};

/// A mission of 20 tests leaves out a twentieth of their downtime, which is not worth a note.
const NOTABLE_SHARE: f64 = 0.0501;

/// Something that was taken for granted. Each holds the name of the vote or the device concerned.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Assumption {
    /// Members with a common cause are tested apart, and a test of one is taken to repair all.
    CrossChecks,
    /// The mission leaves out this share of a test's bypass or repair time.
    DowntimeLeftOut(f64),
    /// The tests never all come together again, so the long run is a long stretch and no period.
    NoPeriod,
    /// A test of coverage 1 is taken to make a worn device new.
    RenewedByTest,
    /// A certificate's PFD is taken as constant in time.
    ConstantCertificate,
    /// A shared part is mentioned only once.
    SharedOnce(String),
    /// A redundant vote has no common cause.
    NoBeta(String),
    /// A vote has a common cause, but not of its detected failures.
    NoDetectedBeta(String),
    /// A vote's beta has no effect, because shared members take no part in it.
    BetaWithoutEffect(String),
    /// A vote's beta leaves out shared parts that back one another up.
    BetaLeavesOutShared(String),
    /// Kinds and names leave open which parts of a vote's legs share a common cause, so these were
    /// paired, which is the least favourable.
    Paired(String, Vec<Vec<String>>),
    /// A device's test interval is longer than the mission.
    IntervalBeyondMission(String),
    /// A device's first test comes later than one interval, which the long run does not count.
    LateFirstTest(String),
    /// A device is bypassed for its tests. A demand may then meet no protection, which the PFH does
    /// not count.
    BypassInHighDemand(String),
}

/// The parts of a vote's legs that share a common cause.
pub(crate) struct PairedParts {
    pub vote: String,
    /// Whether kinds and names left it open.
    pub is_assumed: bool,
    pub causes: Vec<Vec<String>>,
}

impl Model {
    /// What any assessment of it rests on, over whatever mission and by whichever method.
    pub(crate) fn assumptions(&self) -> Vec<Assumption> {
        let (parts, mut found) = (self.distinct_parts(), Vec::new());
        let is_renewed_by_test = |device: &Device| {
            let renews = |test: &Test| test.renews.is_none() && test.coverage.get() == 1.0;
            device.shape.get() > 1.0 && device.tests.iter().any(renews)
        };
        if parts.iter().filter_map(|part| part.as_device()).any(is_renewed_by_test) {
            found.push(Assumption::RenewedByTest);
        }
        found.extend(self.shared_once().map(|part| Assumption::SharedOnce(part.label())));
        found.extend(parts.iter().flat_map(|part| part.common_cause_assumptions()));
        found
    }

    /// Those of an exact assessment, after the ones that depend on the `timing` of its tests.
    pub(crate) fn all_assumptions(&self, mut timing: Vec<Assumption>) -> Vec<Assumption> {
        timing.extend(self.0.has_certificate.then_some(Assumption::ConstantCertificate));
        timing.extend(self.assumptions());
        timing
    }

    /// Those that depend on when the tests fall, in a mission of this `length`.
    pub(crate) fn timing_assumptions(
        &self,
        length: Option<f64>,
        caveats: Caveats,
        paired: Vec<PairedParts>,
        demand: Demand,
    ) -> Vec<Assumption> {
        let mut found = Vec::from_iter(caveats.cross_checks.then_some(Assumption::CrossChecks));
        if caveats.downtime_left_out > NOTABLE_SHARE {
            found.push(Assumption::DowntimeLeftOut(caveats.downtime_left_out));
        }
        found.extend(caveats.no_period.then_some(Assumption::NoPeriod));
        let assumed = paired.into_iter().filter(|vote| vote.is_assumed);
        found.extend(assumed.map(|vote| Assumption::Paired(vote.vote, vote.causes)));
        for part in self.distinct_parts() {
            for test in part.as_device().iter().flat_map(|device| &device.tests) {
                if demand == Demand::High && test.duration.get() > 0.0 {
                    found.push(Assumption::BypassInHighDemand(part.label()));
                }
                let When::Periodic { first, every } = &test.when else { continue };
                match length {
                    Some(length) if every.get() > length => {
                        found.push(Assumption::IntervalBeyondMission(part.label()));
                    }
                    None if first.get() > every.get() => {
                        found.push(Assumption::LateFirstTest(part.label()));
                    }
                    _ => {}
                }
            }
        }
        found
    }

    /// What this vote itself leaves without a common cause.
    pub(crate) fn common_cause_assumptions(&self) -> Vec<Assumption> {
        let Kind::Vote(voting, quorum, _) = &self.0.kind else { return Vec::new() };
        let cohort = &Cohort::default();
        if !quorum.has_redundancy {
            return Vec::new();
        }
        if !voting.has_beta(Failure::Undetected, cohort) {
            return vec![Assumption::NoBeta(self.label())];
        }
        let mut found = Vec::new();
        let legs: Vec<_> = voting.members.iter().filter_map(Leg::new).collect();
        let mut devices = legs.iter().flat_map(|leg| &leg.devices);
        if !voting.has_beta(Failure::Detected, cohort)
            && devices.any(|device| cohort.is_positive(&device.rate_of(Failure::Detected, cohort)))
        {
            found.push(Assumption::NoDetectedBeta(self.label()));
        }
        if self.0.has_shared && !has_common_failures(voting, quorum) {
            found.push(Assumption::BetaWithoutEffect(self.label()));
        } else if has_backed_up_shared_part(&legs, quorum) {
            found.push(Assumption::BetaLeavesOutShared(self.label()));
        }
        found
    }

    fn as_device(&self) -> Option<&Device> {
        match &self.0.kind {
            Kind::Device(device) => Some(device),
            _ => None,
        }
    }

    /// The first shared part that has only one mention.
    fn shared_once(&self) -> Option<&Self> {
        let (mut mentions, mut pending) = (Vec::new(), vec![self]);
        let mut counts: FxHashMap<_, usize> = FxHashMap::default();
        while let Some(model) = pending.pop() {
            if matches!(model.0.kind, Kind::Shared(_)) {
                *counts.entry(model.key()).or_default() += 1;
                mentions.push(model);
            }
            pending.extend(model.0.kind.members().iter().rev().filter(|part| part.0.has_shared));
        }
        mentions.into_iter().find(|model| counts[&model.key()] == 1)
    }
}

fn has_common_failures(voting: &Voting, quorum: &Quorum) -> bool {
    let all = CommonCauses::new(voting, Failure::Undetected, None, &Cohort::default());
    let causes = all.unwrap_or_default().causes;
    causes.iter().any(|cause| cause.parts.len() >= quorum.to_defeat.max(2))
}

/// Whether a shared part stands in too few legs to defeat the vote alone.
fn has_backed_up_shared_part(legs: &[Leg<'_>], quorum: &Quorum) -> bool {
    let mut parts = legs.iter().flat_map(|leg| &leg.exempt).filter(|part| part.0.has_shared);
    parts.any(|part| {
        let holds = |leg: &&Leg<'_>| leg.exempt.iter().any(|other| other.key() == part.key());
        legs.iter().filter(holds).count() < quorum.to_defeat
    })
}

impl Mission<'_> {
    /// All that the figures rest on, for a function in this `demand`.
    ///
    /// # Errors
    ///
    /// The calculation was interrupted.
    pub fn assumptions(&self, demand: Demand) -> Result<Vec<Assumption>> {
        Ok(self.model.all_assumptions(self.timing_assumptions(demand)?))
    }

    /// Those that depend on when the tests fall.
    pub(crate) fn timing_assumptions(&self, demand: Demand) -> Result<Vec<Assumption>> {
        let paired = if self.pairings.is_empty() { Vec::new() } else { self.paired_parts(demand)? };
        Ok(self.model.timing_assumptions(self.length, self.caveats(), paired, demand))
    }

    /// For each vote with diverse legs, the parts that pair for the figure of this `demand`.
    pub(crate) fn paired_parts(&self, demand: Demand) -> Result<Vec<PairedParts>> {
        let for_pfh = (demand == Demand::High).then(|| self.compiled_for(Measure::Frequency));
        let for_pfh = for_pfh.transpose()?;
        let pairings = for_pfh.as_ref().map_or(&self.pairings, |compiled| &compiled.1);
        let (cohort, mut found) = (&Cohort::default(), Vec::new());
        for part in self.model.distinct_parts() {
            let Kind::Vote(voting, ..) = &part.0.kind else { continue };
            if !part.0.has_diverse_legs {
                continue;
            }
            let chosen = pairings.get(&std::sync::Arc::as_ptr(voting));
            let mut all = CommonCauses::new(voting, Failure::Undetected, chosen, cohort)?;
            if all.causes.is_empty() {
                all = CommonCauses::new(voting, Failure::Detected, chosen, cohort)?;
            }
            let names = |parts: &[(usize, &Device, _)]| -> Vec<String> {
                parts.iter().map(|&(leg, device, _)| part_name(voting, leg, device)).collect()
            };
            let causes = all.causes.iter().map(|cause| names(&cause.parts));
            let causes: Vec<_> = causes.filter(|names| names.len() > 1).collect();
            if !causes.is_empty() {
                found.push(PairedParts {
                    vote: part.label(),
                    is_assumed: chosen.is_some(),
                    causes,
                });
            }
        }
        Ok(found)
    }
}

fn part_name(voting: &Voting, leg: usize, device: &Device) -> String {
    device.name.clone().unwrap_or_else(|| {
        let parts = Leg::new(&voting.members[leg]).unwrap_or_default().devices;
        let place = parts.iter().take_while(|&&other| !std::ptr::eq(other, device)).count();
        let what = device.kind.clone().unwrap_or_else(|| format!("part {}", place + 1));
        format!("{what} of leg {}", leg + 1)
    })
}
