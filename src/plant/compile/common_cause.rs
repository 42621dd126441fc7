//! The beta-factor model for members that are not identical.

use std::cmp::Ordering;

use super::cohort::{Cohort, Number};
use crate::plant::model::beta::{Beta, Multiplier, PDS};
use crate::plant::model::device::{Device, Failure, When};
use crate::plant::model::quorum::Quorum;
use crate::plant::model::tree::{Kind, Model, Voting};
use crate::{Error, Result};

/// A member of a vote as parts in series.
#[derive(Default)]
pub struct Leg<'a> {
    pub devices: Vec<&'a Device>,
    /// What is shared or certified, and so takes no part in a common cause.
    pub exempt: Vec<&'a Model>,
}

impl<'a> Leg<'a> {
    /// `None` if the member contains a vote.
    pub fn new(member: &'a Model) -> Option<Self> {
        let (mut leg, mut pending) = (Self::default(), vec![member]);
        while let Some(model) = pending.pop() {
            match &model.0.kind {
                Kind::Device(device) => leg.devices.push(device),
                Kind::Series(members) => pending.extend(members.iter().rev()),
                Kind::Shared(_) | Kind::Certificate(_) => leg.exempt.push(model),
                Kind::Vote(..) => return None,
            }
        }
        Some(leg)
    }
}

/// Like parts of different members, which can fail together.
pub struct Cause<'a> {
    pub beta: Number,
    /// Each part that can fail, with its member's position and its rate.
    pub parts: Vec<(usize, &'a Device, Number)>,
}

impl Cause<'_> {
    /// The geometric mean of the `count` highest rates. With fewer parts it is 0.
    pub fn rate(&self, count: usize) -> Number {
        if self.parts.len() < count {
            return Number::ZERO;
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
pub struct Pairing<'a> {
    pub causes: Vec<Cause<'a>>,
    /// For each member, the cause of each of its devices. A member that cannot fail has none.
    cause_of: Vec<Vec<usize>>,
}

impl Voting {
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

impl<'a> Pairing<'a> {
    pub fn new(voting: &'a Voting, failure: Failure, cohort: &Cohort) -> Result<Self> {
        let (field, beta) = voting.beta_of(failure);
        let is_positive = |value| cohort.is_positive(&cohort.number(value));
        if !beta.values().is_empty() && !beta.values().iter().any(is_positive) {
            return Ok(Self::default());
        }
        let rate = |device: &Device| device.rate_of(failure, cohort);
        let mut legs = Vec::new();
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

        let cause = |part| Cause { beta: cohort.number(beta.of_part(part)), parts: Vec::new() };
        let mut pairing = Self {
            causes: (0..first.len()).map(cause).collect(),
            cause_of: vec![Vec::new(); voting.members.len()],
        };
        let orders = orders(&legs, failure, cohort);
        for ((member, devices), order) in legs.iter().zip(&orders) {
            pairing.cause_of[*member] = vec![0; devices.len()];
            for (&part, &cause) in order.iter().zip(&orders[0]) {
                pairing.cause_of[*member][part] = cause;
                let rate = rate(devices[part]);
                if cohort.is_positive(&rate) {
                    pairing.causes[cause].parts.push((*member, devices[part], rate));
                }
            }
        }
        let mixes_shapes = |cause: &Cause<'_>| {
            let shape = |i: usize| cohort.shared(&cause.parts[i].1.shape);
            cohort.is_positive(&cause.beta) && (1..cause.parts.len()).any(|i| shape(i) != shape(0))
        };
        if failure == Failure::Undetected && pairing.causes.iter().any(mixes_shapes) {
            return Err(unclear("the members age with different shapes"));
        }
        Ok(pairing)
    }

    pub fn cause_of(&self, member: usize, part: usize) -> Option<usize> {
        self.cause_of.get(member)?.get(part).copied()
    }

    /// The share of its own rate that a part of this cause keeps.
    pub fn kept(&self, cause: Option<usize>) -> Number {
        cause.map_or(Number::UNIT, |cause| self.causes[cause].beta.map(|beta| 1.0 - beta))
    }
}

/// The parts of each leg, in an order in which like parts have the same place.
fn orders(legs: &[(usize, Vec<&Device>)], failure: Failure, cohort: &Cohort) -> Vec<Vec<usize>> {
    let first = &legs[0].1;
    let are_copies =
        legs.iter().all(|(_, leg)| leg.iter().zip(first).all(|(a, b)| std::ptr::eq(*a, *b)));
    if are_copies || first.len() == 1 {
        return vec![(0..first.len()).collect(); legs.len()];
    }
    fn names<'a>(leg: &[&'a Device]) -> Vec<&'a Option<String>> {
        let mut names: Vec<_> = leg.iter().map(|device| &device.name).collect();
        names.sort();
        names
    }
    let by_name = legs.iter().all(|(_, leg)| names(leg) == names(first));
    let order = |(_, leg): &(usize, Vec<&Device>)| {
        let keys: Vec<_> = leg.iter().map(|device| rank(device, failure, cohort)).collect();
        let mut order: Vec<usize> = (0..leg.len()).collect();
        order.sort_by(|&a, &b| {
            let name = leg[a].name.cmp(&leg[b].name);
            let figures = || {
                let mut steps = keys[a].iter().zip(&keys[b]).map(|(a, b)| cohort.compare(a, b));
                steps.find(|step| step.is_ne()).unwrap_or(keys[a].len().cmp(&keys[b].len()))
            };
            if by_name { name } else { Ordering::Equal }.then_with(figures).then(name)
        });
        order
    };
    legs.iter().map(order).collect()
}

/// Parts that age alike pair by rank of rate. The rest only keeps the written order out of ties.
fn rank(device: &Device, failure: Failure, cohort: &Cohort) -> Vec<Number> {
    let mut key = Vec::new();
    if failure == Failure::Undetected {
        key.push(cohort.number(&device.shape));
    }
    key.extend([
        device.rate_of(failure, cohort),
        cohort.number(&device.mttr),
        cohort.number(&device.mrt),
    ]);
    for test in &device.tests {
        key.push(cohort.number(&test.coverage));
        match &test.when {
            When::Periodic { first, every } => key.extend([every, first].map(|v| cohort.number(v))),
            When::At(instants) => key.extend(instants.iter().map(|t| cohort.number(t))),
        }
    }
    key
}
