//! The simplified equations of IEC 61508-6:2010, Annex B, for any MooN.

use super::calendar::horizon::no_long_run;
use super::compile::cohort::Cohort;
use super::compile::common_cause::CommonCauses;
use super::compile::leaf::{Levels, NEVER_REVEALED};
use super::compile::leg::Leg;
use super::model::channel::Timing;
use super::model::device::{Device, Failure};
use super::model::quorum::Quorum;
use super::model::tree::{Kind, Model, Part, Voting};
use crate::{Error, Result, check};

impl Model {
    /// The average PFD by the standard's simplified equations, in which subsystems add up.
    ///
    /// # Formula
    ///
    /// With `r = N - M + 1`, a vote gives `N!/(M-1)! λ^r t₁ ⋯ t_r` plus its common cause, where `λ`
    /// is a channel's independent rate and `tᵢ = (Σ λDU (T/(i+1) + MRT) + λDD MTTR) / λD`. The sum
    /// runs over the steps in coverage, each with the interval `T` of the tests that reveal it, or
    /// the mission if none does. As in the standard, an NooN vote has no common cause.
    ///
    /// # Errors
    ///
    /// The equations cannot express the model, or give more than 1.
    pub fn iec_pfd_avg(&self, mission: f64) -> Result<f64> {
        self.iec_pfd_over(Some(mission))
    }

    /// As [`iec_pfd_avg`](Self::iec_pfd_avg), where a `mission` of `None` is the long run.
    ///
    /// # Errors
    ///
    /// As [`iec_pfd_avg`](Self::iec_pfd_avg), or the long run leaves some failures unrevealed.
    pub fn iec_pfd_over(&self, mission: Option<f64>) -> Result<f64> {
        let pfd = self.simplified(mission)?.0;
        if pfd <= 1.0 { Ok(pfd) } else { Err(beyond("rates so high that they give a PFD over 1")) }
    }

    /// The PFH by the standard's simplified equations, or `None` if a certificate gives none.
    /// Without a `mission`, it is the long run.
    ///
    /// # Formula
    ///
    /// `N λDU` for NooN, and otherwise `N!/(M-1)! λ^(r-1) (1-β) λDU t₁ ⋯ t_(r-1) + β λDU`: the last
    /// failure counts only if it is undetected.
    ///
    /// # Errors
    ///
    /// The equations cannot express the model.
    pub fn iec_pfh(&self, mission: Option<f64>) -> Result<Option<f64>> {
        Ok(self.simplified(mission)?.1)
    }

    fn simplified(&self, mission: Option<f64>) -> Result<(f64, Option<f64>)> {
        let mission = mission.map(|length| check::positive("mission", length)).transpose()?;
        Ok(match &self.0.kind {
            Kind::Device(device) => {
                let figures = Figures::new(device, mission)?;
                (figures.downtime(1, (1.0, 1.0)), Some(figures.undetected))
            }
            Kind::Certificate(given) => (given.pfd.get(), given.pfh.as_ref().map(|pfh| pfh.get())),
            Kind::Shared(_) => return Err(beyond("shared devices")),
            Kind::Series(members, _) => in_series(members, mission)?,
            Kind::Vote(voting, quorum, part) if self.0.has_certificate && quorum.to_defeat == 1 => {
                if *part == Part::Common {
                    (0.0, Some(0.0))
                } else {
                    in_series(&voting.members, mission)?
                }
            }
            Kind::Vote(voting, quorum, part) => {
                vote(voting, quorum, *part, mission).map(|(pfd, pfh)| (pfd, Some(pfh)))?
            }
        })
    }
}

fn beyond(what: &str) -> Error {
    Error::Model(format!("the IEC 61508-6 equations cannot express {what}; use the exact method"))
}

fn in_series(members: &[Model], mission: Option<f64>) -> Result<(f64, Option<f64>)> {
    members.iter().try_fold((0.0, Some(0.0)), |(pfd, pfh), member| {
        let own = member.simplified(mission)?;
        Ok((pfd + own.0, pfh.zip(own.1).map(|(a, b)| a + b)))
    })
}

/// What the equations take from one device.
#[derive(PartialEq, PartialOrd)]
struct Figures {
    undetected: f64,
    detected: f64,
    mttr: f64,
    mrt: f64,
    /// The mean interval of the tests that reveal an undetected failure.
    interval: f64,
    tests: Vec<(f64, f64)>,
}

impl Figures {
    fn new(device: &Device, mission: Option<f64>) -> Result<Self> {
        let cohort = Cohort::default();
        if device.shape.get() != 1.0 {
            return Err(beyond("ageing"));
        }
        let scheduled = device.tests_in(&cohort)?;
        let (levels, mut tests) = (Levels::new(&scheduled, &cohort), Vec::new());
        for own in &scheduled {
            match own.timing.first {
                _ if own.duration.of(0) > 0.0 => return Err(beyond("a bypass during a test")),
                Timing::At(_) => return Err(beyond("tests at listed instants")),
                Timing::Periodic { first, every } if first != every => {
                    return Err(beyond("staggered tests"));
                }
                Timing::Periodic { every, .. } => tests.push((own.coverage.of(0), every)),
            }
        }
        let (undetected, mut interval) = (device.rate.get(), 0.0);
        for (mode, share) in levels.modes().iter().enumerate().filter(|_| undetected > 0.0) {
            let revealing = scheduled.iter().filter(|own| levels.reach(own, &cohort) > mode);
            let own = revealing.filter_map(|own| own.timing.first.period()).reduce(f64::min);
            interval += share.of(0) * own.or(mission).ok_or_else(|| no_long_run(NEVER_REVEALED))?;
        }
        tests.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let detected = device.rate_of(Failure::Detected, &cohort).of(0);
        Ok(Self {
            undetected,
            detected,
            mttr: device.mttr.get(),
            mrt: device.mrt.get(),
            interval,
            tests,
        })
    }

    /// `λD tᵢ`, for these shares of the undetected and the detected failures.
    fn downtime(&self, i: usize, shares: (f64, f64)) -> f64 {
        shares.0 * self.undetected * (self.interval / (i + 1) as f64 + self.mrt)
            + shares.1 * self.detected * self.mttr
    }
}

fn vote(voting: &Voting, quorum: &Quorum, part: Part, mission: Option<f64>) -> Result<(f64, f64)> {
    if voting.capacities.is_some() {
        return Err(beyond("capacities"));
    }
    let mut legs = Vec::new();
    for member in &voting.members {
        let leg = Leg::new(member).ok_or_else(|| beyond("a vote inside a vote"))?;
        if !leg.exempt.is_empty() {
            return Err(beyond("shared devices"));
        }
        let figures = leg.devices.iter().map(|device| Figures::new(device, mission));
        legs.push(figures.collect::<Result<Vec<_>>>()?);
    }
    fn sorted(leg: &[Figures]) -> Vec<&Figures> {
        let mut sorted: Vec<_> = leg.iter().collect();
        sorted.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        sorted
    }
    if legs.iter().any(|leg| sorted(leg) != sorted(&legs[0])) {
        return Err(beyond("a vote whose members differ, or are tested at different times"));
    }

    let (count, cohort) = (legs.len(), Cohort::default());
    let order = count + 1 - voting.m.get() as usize;
    let pairings = [Failure::Undetected, Failure::Detected]
        .map(|f| CommonCauses::new(voting, f, None, &cohort));
    let [undetected, detected] = pairings;
    let (undetected, detected) = (undetected?, detected?);
    let beta = |pairing: &CommonCauses<'_>, i| match pairing.cause_of(0, i) {
        Some(cause) if order > 1 => pairing.causes[cause].beta.of(0),
        _ => 0.0,
    };
    let sum = |term: &dyn Fn(&Figures, (f64, f64)) -> f64| -> f64 {
        let parts = legs[0].iter().enumerate();
        parts.map(|(i, own)| term(own, (beta(&undetected, i), beta(&detected, i)))).sum()
    };
    let whole = sum(&|own, _| own.undetected + own.detected);
    let hidden = sum(&|own, beta| (1.0 - beta.0) * own.undetected);
    let independent = hidden + sum(&|own, beta| (1.0 - beta.1) * own.detected);
    let kept = if whole > 0.0 { independent / whole } else { 0.0 };

    // In logarithms, because the factors of a large vote would overflow on the way.
    let factor = |i: usize| {
        ((count + 1 - i) as f64 * kept * sum(&|own, _| own.downtime(i, (1.0, 1.0)))).ln()
    };
    let all_but_one: f64 = (1..order).map(factor).sum();
    let own = ((all_but_one + factor(order)).exp(), all_but_one.exp() * voting.m.get() * hidden);
    let scale = voting.factor(quorum, &cohort)?.of(0);
    let common = (
        scale * sum(&|own, beta| own.downtime(1, beta)),
        scale * sum(&|own, beta| beta.0 * own.undetected),
    );
    Ok(match part {
        Part::Whole => (own.0 + common.0, own.1 + common.1),
        Part::Independent => own,
        Part::Common | Part::CommonAt(_) => common,
    })
}
