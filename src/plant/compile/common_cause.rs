//! The beta-factor model for members that are not identical.

use super::cohort::{Cohort, Number};
use super::leg::Leg;
use super::pairing::{LikeParts, Pairing};
use crate::plant::few::Few;
use crate::plant::model::beta::{Beta, Multiplier, PDS};
use crate::plant::model::device::{Device, Failure};
use crate::plant::model::quorum::Quorum;
use crate::plant::model::tree::{Part, Voting};
use crate::{Error, Result};

/// Like parts of different members, which can fail together.
pub struct Cause<'a> {
    pub beta: Number,
    /// Each part that can fail, with its member's position and its rate.
    pub parts: Few<(usize, &'a Device, Number)>,
}

impl Cause<'_> {
    /// The geometric mean of the `count` highest rates. With fewer parts it is 0.
    pub fn rate(&self, count: usize) -> Number {
        if self.parts.len() < count {
            return Number::ZERO;
        }
        if self.parts.iter().all(|part| std::ptr::eq(part.1, self.parts[0].1)) {
            return self.parts[0].2.clone();
        }
        let rates: Vec<Number> = self.parts.iter().map(|part| part.2.clone()).collect();
        Number::combine(&rates, |rates| {
            rates.sort_unstable_by(|a, b| b.total_cmp(a));
            if rates[0] == rates[count - 1] {
                return rates[0];
            }
            let logarithms: f64 = rates[..count].iter().map(|rate| (rate / rates[0]).ln()).sum();
            rates[0] * (logarithms / count as f64).exp()
        })
    }
}

/// The common causes of one kind of failure in a vote.
#[derive(Default)]
pub struct CommonCauses<'a> {
    pub causes: Vec<Cause<'a>>,
    /// For each member, the cause of each of its devices. A member that cannot fail has none.
    cause_of: Few<Few<usize>>,
    /// The cause of the parts at each place in the pairing.
    by_place: Few<usize>,
}

impl Voting {
    pub(crate) fn has_beta(&self, failure: Failure, cohort: &Cohort) -> bool {
        self.beta_of(failure).1.values().iter().any(|beta| cohort.is_positive(&cohort.number(beta)))
    }

    /// The members that take part in a common cause of dangerous failures, with their devices.
    pub(crate) fn legs_with_common_cause(&self, cohort: &Cohort) -> Vec<(usize, Few<&Device>)> {
        let takes_part = |device: &&Device| {
            [Failure::Undetected, Failure::Detected].into_iter().any(|failure| {
                self.has_beta(failure, cohort)
                    && cohort.is_positive(&device.rate_of(failure, cohort))
            })
        };
        let legs = self.members.iter().map(|member| Leg::new(member).unwrap_or_default().devices);
        let mut legs: Vec<_> =
            legs.enumerate().filter(|leg| leg.1.iter().any(takes_part)).collect();
        let parts = legs.first().map_or(0, |leg| leg.1.len());
        legs.retain(|leg| leg.1.len() == parts);
        legs
    }

    pub(crate) fn factor(&self, quorum: &Quorum, cohort: &Cohort) -> Result<Number> {
        let (m, n) = (cohort.shared(&self.m) as usize, self.members.len());
        match &self.multiplier {
            // Without redundancy, a factor under 1 would only make failures vanish.
            _ if quorum.to_defeat == 1 => Ok(Number::UNIT),
            Multiplier::Factor(factor) => Ok(cohort.number(factor)),
            Multiplier::Pds if self.capacities.is_none() && n <= 6 => {
                Ok(Number::One(PDS[n - 2][m - 1]))
            }
            Multiplier::Pds => Err(Error::Model(
                "the PDS factors cover votes of up to 6 members, without capacities; give \
                 beta_multiplier as a number"
                    .into(),
            )),
        }
    }
}

fn unclear(why: &str) -> Error {
    Error::Model(format!(
        "beta has no clear meaning here: {why}. Put the common cause in series with the vote, as \
         a channel of its own"
    ))
}

impl<'a> CommonCauses<'a> {
    /// Parts pair as was `chosen`, or else as like with like, and then by rank of rate.
    pub fn new(
        voting: &'a Voting,
        failure: Failure,
        chosen: Option<&Pairing>,
        cohort: &Cohort,
    ) -> Result<Self> {
        let (field, beta) = voting.beta_of(failure);
        if !beta.values().is_empty() && !voting.has_beta(failure, cohort) {
            return Ok(Self::default());
        }
        let rate = |device: &Device| device.rate_of(failure, cohort);
        let mut legs = Few::new();
        for (member, model) in voting.members.iter().enumerate() {
            let leg = Leg::new(model).ok_or_else(|| unclear("a member contains a vote"))?;
            if leg.devices.iter().any(|device| cohort.is_positive(&rate(device))) {
                legs.push((member, leg.devices));
            }
        }
        let Some((_, first)) = legs.first() else { return Ok(Self::default()) };
        if legs.iter().any(|(_, devices)| devices.len() != first.len()) {
            return Err(unclear("the members have different numbers of parts"));
        }
        if matches!(beta, Beta::Each(values) if values.len() != first.len()) {
            return Err(Error::Model(format!(
                "{field} has {} values for members of {} parts; give one for each part that is \
                 not shared",
                beta.values().len(),
                first.len()
            )));
        }

        let cause = |part| Cause { beta: cohort.number(beta.of_part(part)), parts: Few::new() };
        let mut all = Self {
            causes: (0..first.len()).map(cause).collect(),
            cause_of: Few::from_elem(Few::new(), voting.members.len()),
            by_place: Few::new(),
        };
        let covers = |chosen: &&Pairing| legs.iter().all(|leg| chosen[leg.0].len() == first.len());
        let orders: Few<Few<usize>> = match chosen.filter(covers) {
            Some(chosen) => legs.iter().map(|leg| chosen[leg.0][..].into()).collect(),
            None => LikeParts::new(&legs, failure, cohort).orders,
        };
        for ((member, devices), order) in legs.iter().zip(&orders) {
            all.cause_of[*member] = Few::from_elem(0, devices.len());
            for (&part, &cause) in order.iter().zip(&orders[0]) {
                all.cause_of[*member][part] = cause;
                let rate = rate(devices[part]);
                if cohort.is_positive(&rate) {
                    all.causes[cause].parts.push((*member, devices[part], rate));
                }
            }
        }
        all.by_place = orders[0].clone();
        let mixes_shapes = |cause: &Cause<'_>| {
            let shape = |i: usize| cohort.shared(&cause.parts[i].1.shape);
            cohort.is_positive(&cause.beta) && (1..cause.parts.len()).any(|i| shape(i) != shape(0))
        };
        if failure == Failure::Undetected && all.causes.iter().any(mixes_shapes) {
            return Err(unclear("the members age with different shapes"));
        }
        Ok(all)
    }

    /// The cause with this number, unless this `part` of the vote leaves it out.
    pub fn within(&self, part: Part, cause: usize) -> Option<&Cause<'a>> {
        match part {
            Part::Independent => None,
            Part::CommonAt(place) if self.by_place.get(place) != Some(&cause) => None,
            _ => self.causes.get(cause),
        }
    }

    pub fn cause_of(&self, member: usize, part: usize) -> Option<usize> {
        self.cause_of.get(member)?.get(part).copied()
    }

    /// The share of its own rate that a part of this cause keeps.
    pub fn kept(&self, cause: Option<usize>) -> Number {
        cause.map_or(Number::UNIT, |cause| self.causes[cause].beta.map(|beta| 1.0 - beta))
    }
}
