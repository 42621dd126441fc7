//! What a function's figures rest on, beyond the model as it is written.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bands::Demand;
use super::significance::{NOTABLE_SHARE, Yardstick};
use crate::Result;
use crate::plant::compile::cohort::Cohort;
use crate::plant::compile::common_cause::CommonCauses;
use crate::plant::compile::leg::Leg;
use crate::plant::integrate::measure::Measure;
use crate::plant::mission::{Caveats, Mission};
use crate::plant::model::beta::Beta;
use crate::plant::model::device::{Device, Failure, Test, When};
use crate::plant::model::quorum::Quorum;
use crate::plant::model::tree::{Kind, Model, Voting};

/// Without cross-checks, the time grows steeply with the members, so larger votes are not tried.
pub(crate) const MOST_TRIED_APART: usize = 4;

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

impl Assumption {
    /// The code by which the catalogue of notes has its sentence.
    pub(crate) fn code(&self) -> &'static str {
        match self {
            Self::CrossChecks => "cross_checks",
            Self::DowntimeLeftOut(_) => "downtime_left_out",
            Self::NoPeriod => "no_period",
            Self::RenewedByTest => "renewed_by_test",
            Self::ConstantCertificate => "constant_certificate",
            Self::SharedOnce(_) => "shared_once",
            Self::NoBeta(_) => "no_beta",
            Self::NoDetectedBeta(_) => "no_beta_d",
            Self::BetaWithoutEffect(_) => "beta_without_effect",
            Self::BetaLeavesOutShared(_) => "beta_leaves_out_shared",
            Self::Paired(..) => "paired",
            Self::IntervalBeyondMission(_) => "interval_beyond_mission",
            Self::LateFirstTest(_) => "late_first_test",
            Self::BypassInHighDemand(_) => "bypass_in_high_demand",
        }
    }

    /// What its note is about.
    pub(crate) fn into_names(self) -> Vec<String> {
        match self {
            Self::Paired(_, causes) => causes.iter().map(|parts| parts.join(" with ")).collect(),
            Self::SharedOnce(name)
            | Self::NoBeta(name)
            | Self::NoDetectedBeta(name)
            | Self::BetaWithoutEffect(name)
            | Self::BetaLeavesOutShared(name)
            | Self::IntervalBeyondMission(name)
            | Self::LateFirstTest(name)
            | Self::BypassInHighDemand(name) => vec![name],
            _ => Vec::new(),
        }
    }
}

impl Caveats {
    /// What they come to for the function as a whole, as far as that is notable.
    pub(crate) fn assumptions(&self, yardstick: &Yardstick<'_>) -> Result<Vec<Assumption>> {
        let leaves_out = self.repair_left_out >= NOTABLE_SHARE
            || yardstick.is_notable_pfd(self.bypass_left_out)?;
        let downtime = leaves_out.then_some(Assumption::DowntimeLeftOut(self.downtime_left_out));
        Ok(downtime.into_iter().chain(self.no_period.then_some(Assumption::NoPeriod)).collect())
    }
}

/// Makes an assumption about the device of this name.
type OfDevice = fn(String) -> Assumption;

impl Test {
    /// What is taken for granted of it in a mission of this `length`.
    pub(crate) fn assumptions(
        &self,
        length: Option<f64>,
        demand: Demand,
    ) -> impl Iterator<Item = OfDevice> + use<> {
        let (mut is_beyond, mut is_late) = (false, false);
        if let When::Periodic { first, every } = &self.when {
            is_beyond = length.is_some_and(|length| every.get() > length);
            is_late = length.is_none() && first.get() > every.get();
        }
        let all: [(bool, OfDevice); 3] = [
            (demand == Demand::High && self.duration.get() > 0.0, Assumption::BypassInHighDemand),
            (is_beyond, Assumption::IntervalBeyondMission),
            (is_late, Assumption::LateFirstTest),
        ];
        all.into_iter().filter_map(|(holds, assumption)| holds.then_some(assumption))
    }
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
        let of_votes = self.distinct_parts().into_iter().flat_map(Self::common_cause_assumptions);
        self.device_assumptions().chain(of_votes).collect()
    }

    fn device_assumptions(&self) -> impl Iterator<Item = Assumption> {
        let is_renewed_by_test = |device: &Device| {
            let renews = |test: &Test| test.renews.is_none() && test.coverage.get() == 1.0;
            device.shape.get() > 1.0 && device.tests.iter().any(renews)
        };
        let mut devices = self.distinct_parts().into_iter().filter_map(Self::as_device);
        let renewed = devices.any(is_renewed_by_test).then_some(Assumption::RenewedByTest);
        renewed
            .into_iter()
            .chain(self.shared_once().map(|part| Assumption::SharedOnce(part.label())))
    }

    /// Those of an exact assessment, without the ones that hardly move its figures.
    pub(crate) fn notable_assumptions(
        &self,
        caveats: Caveats,
        paired: Vec<Assumption>,
        demand: Demand,
        yardstick: &Yardstick<'_>,
    ) -> Result<Vec<Assumption>> {
        let (mut found, mut seen) = (caveats.assumptions(yardstick)?, FxHashSet::default());
        found.extend(paired);
        for part in self.distinct_parts() {
            let tests = part.as_device().into_iter().flat_map(|device| &device.tests);
            let of_tests = tests.flat_map(|test| test.assumptions(yardstick.length, demand));
            found.extend(of_tests.map(|assumption| assumption(part.label())));
        }
        if yardstick.is_notable_pfd(self.certificates().map(|each| each.pfd.get()).sum())? {
            found.push(Assumption::ConstantCertificate);
        }
        found.extend(self.device_assumptions());
        for term in self.terms().iter().filter(|term| seen.insert(term.key())) {
            if !found.contains(&Assumption::CrossChecks)
                && term.rests_on_cross_checks(caveats, yardstick)?
            {
                found.push(Assumption::CrossChecks);
            }
            found.extend(term.notable_common_cause_assumptions(yardstick)?);
        }
        Ok(found)
    }

    /// Whether this term of a function that has these `caveats` would notably differ without them.
    pub(crate) fn rests_on_cross_checks(
        &self,
        caveats: Caveats,
        yardstick: &Yardstick<'_>,
    ) -> Result<bool> {
        if !caveats.cross_checks {
            return Ok(false);
        }
        let unlike_members = |part: &Self| match &part.0.kind {
            Kind::Vote(voting, ..) if voting.cross_check => {
                let first = voting.members[0].key();
                let differ = voting.members.iter().any(|member| member.key() != first);
                differ.then_some(voting.members.len())
            }
            _ => None,
        };
        match self.distinct_parts().into_iter().filter_map(unlike_members).max() {
            None => return Ok(false),
            Some(most) if most > MOST_TRIED_APART => return Ok(true),
            Some(_) => {}
        }
        yardstick.is_notable(self, self.with_votes(&|voting| voting.cross_check = false))
    }

    /// Those of the votes in this term. A beta that is missing is tried at its highest.
    fn notable_common_cause_assumptions(
        &self,
        yardstick: &Yardstick<'_>,
    ) -> Result<Vec<Assumption>> {
        let parts = self.distinct_parts().into_iter();
        let mut found: Vec<_> = parts.flat_map(Self::common_cause_assumptions).collect();
        for (code, failure) in [("no_beta", Failure::Undetected), ("no_beta_d", Failure::Detected)]
        {
            let at_highest = |voting: &mut Voting| {
                // A vote that lacks both has only the first note, which then stands for both.
                let lacks = |failure| !voting.has_beta(failure, &Cohort::default());
                let (lacks_this, lacks_detected) = (lacks(failure), lacks(Failure::Detected));
                let is_redundant =
                    voting.m.get() < voting.members.len() as f64 || voting.capacities.is_some();
                if is_redundant && lacks_this && failure == Failure::Undetected {
                    voting.beta = Beta::All(1.0.into());
                }
                if is_redundant && lacks_this && lacks_detected {
                    voting.beta_detected = Beta::All(1.0.into());
                }
            };
            if found.iter().any(|assumption| assumption.code() == code)
                && !yardstick.is_notable(self, self.with_votes(&at_highest))?
            {
                found.retain(|assumption| assumption.code() != code);
            }
        }
        Ok(found)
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
    /// All that the figures rest on, for a function in this `demand`. What would move its PFD and,
    /// in high demand, its PFH by under 1% is left out.
    ///
    /// # Errors
    ///
    /// The calculation was interrupted.
    pub fn assumptions(&self, demand: Demand) -> Result<Vec<Assumption>> {
        self.assumptions_by(demand, &self.yardstick(demand == Demand::High))
    }

    pub(crate) fn yardstick(&self, counts_pfh: bool) -> Yardstick<'_> {
        Yardstick::new(self.model, self.length, counts_pfh, &self.watch)
            .with_open_pairing(!self.pairings.is_empty())
    }

    pub(crate) fn assumptions_by(
        &self,
        demand: Demand,
        yardstick: &Yardstick<'_>,
    ) -> Result<Vec<Assumption>> {
        self.model.notable_assumptions(
            self.caveats(),
            self.open_pairings(demand)?,
            demand,
            yardstick,
        )
    }

    /// The pairings that kinds and names left open.
    pub(crate) fn open_pairings(&self, demand: Demand) -> Result<Vec<Assumption>> {
        let paired = if self.pairings.is_empty() { Vec::new() } else { self.paired_parts(demand)? };
        let assumed = paired.into_iter().filter(|vote| vote.is_assumed);
        Ok(assumed.map(|vote| Assumption::Paired(vote.vote, vote.causes)).collect())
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
            let chosen = pairings.get(&voting.address());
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
