//! The description of a vote, and what it takes to defeat or to trip it.

use std::sync::Arc;

use super::cohort::{Cohort, Number};
use super::device::Failure;
use super::diagram::Diagram;
use super::model::Model;
use super::value::{Uses, Value};
use crate::error::number;
use crate::{Error, Result, check};

/// C(MooN) for N from 2 to 6 and M under N: SINTEF, PDS Data Handbook (2021), table 2.2.
const PDS: [&[f64]; 5] =
    [&[1.0], &[0.5, 2.0], &[0.3, 1.1, 2.8], &[0.2, 0.8, 1.6, 3.6], &[0.15, 0.6, 1.2, 1.9, 4.5]];

/// A vote in plain numbers, for [`Model::vote`]: the short way to a [`Voting`].
#[derive(Debug, Clone)]
pub struct Vote {
    /// How many members must work or, with `capacities`, how much capacity.
    pub m: f64,
    /// Each mention of a model is its own independent copy, unless it is [`Model::shared`].
    pub members: Vec<Model>,
    /// The common share of the undetected hazard.
    pub beta: f64,
    /// The common share of the detected rate.
    pub beta_detected: f64,
    /// What each working member adds towards `m`.
    pub capacities: Option<Vec<f64>>,
}

impl Vote {
    /// A vote of independent members that count equally.
    pub fn new(m: f64, members: Vec<Model>) -> Self {
        Self { m, members, beta: 0.0, beta_detected: 0.0, capacities: None }
    }
}

/// The common share of a kind of failure.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Beta {
    /// The same for every part of a member.
    All(Value),
    /// One for each part that is not shared, in the order of the first member.
    Each(Vec<Value>),
}

impl Beta {
    pub(super) fn values(&self) -> &[Value] {
        match self {
            Self::All(value) => std::slice::from_ref(value),
            Self::Each(values) => values,
        }
    }

    pub(super) fn of_part(&self, part: usize) -> &Value {
        match self {
            Self::All(value) => value,
            Self::Each(values) => &values[part],
        }
    }
}

/// What scales the common part of dangerous failures.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Multiplier {
    /// This number.
    Factor(Value),
    /// The PDS method's C(MooN), for N up to 6; it is 1 for NooN.
    Pds,
}

/// All that can be said about a vote, for [`Model::voting`]. Make it from a [`Vote`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Voting {
    /// As [`Vote::m`].
    pub m: Value,
    /// As [`Vote::members`].
    pub members: Vec<Model>,
    /// As [`Vote::beta`].
    pub beta: Beta,
    /// As [`Vote::beta_detected`].
    pub beta_detected: Beta,
    /// The common share of safe failures; by default `beta`.
    pub beta_safe: Option<Beta>,
    /// What scales the common part of dangerous failures.
    pub multiplier: Multiplier,
    /// Whether a test that finds a common failure in one member leads to the repair of all.
    pub cross_check: bool,
    /// As [`Vote::capacities`].
    pub capacities: Option<Vec<Value>>,
    /// Names its unnamed devices in a verification.
    pub name: Option<String>,
}

impl From<Vote> for Voting {
    fn from(vote: Vote) -> Self {
        Self {
            m: vote.m.into(),
            members: vote.members,
            beta: Beta::All(vote.beta.into()),
            beta_detected: Beta::All(vote.beta_detected.into()),
            beta_safe: None,
            multiplier: Multiplier::Factor(1.0.into()),
            cross_check: true,
            capacities: vote.capacities.map(|all| all.into_iter().map(Value::from).collect()),
            name: None,
        }
    }
}

/// A vote's `m` and capacities, worked out.
#[derive(Debug, Clone)]
pub(super) struct Quorum {
    pub diagram: Arc<Diagram>,
    /// The fewest members whose failure defeats the vote.
    pub to_defeat: usize,
    /// The fewest whose trip trips it.
    pub to_trip: usize,
}

impl Voting {
    pub(super) fn check(&self) -> Result<Uses> {
        let mut uses = Uses::default();
        for failure in [Failure::Undetected, Failure::Detected, Failure::Safe] {
            let (field, beta) = self.beta_of(failure);
            for (i, value) in beta.values().iter().enumerate() {
                let index = if matches!(beta, Beta::Each(_)) { &[i][..] } else { &[] };
                uses.figure(field, value, check::fraction).map_err(|error| error.at(index))?;
            }
        }
        if let Multiplier::Factor(factor) = &self.multiplier {
            uses.figure("beta_multiplier", factor, check::positive)?;
        }
        for (i, capacity) in self.capacities.iter().flatten().enumerate() {
            uses.structure("capacities", capacity, check::non_negative).map_err(|e| e.at(&[i]))?;
        }
        if self.capacities.is_none() {
            check::whole("m", self.m.get(), 1, self.members.len() as u32)?;
        }
        uses.structure("m", &self.m, check::positive)?;
        Ok(uses)
    }

    pub(super) fn beta_of(&self, failure: Failure) -> (&'static str, &Beta) {
        match (failure, &self.beta_safe) {
            (Failure::Detected, _) => ("beta_detected", &self.beta_detected),
            (Failure::Safe, Some(beta)) => ("beta_safe", beta),
            _ => ("beta", &self.beta),
        }
    }

    pub(super) fn has_fixed_quorum(&self) -> bool {
        let mut values = self.capacities.iter().flatten().chain([&self.m]);
        values.all(|value| matches!(value, Value::Fixed(_)))
    }

    pub(super) fn quorum(&self, cohort: &Cohort) -> Result<Quorum> {
        let (count, needed) = (self.members.len(), cohort.shared(&self.m));
        let mut capacities = match &self.capacities {
            None => check::whole("m", needed, 1, count as u32).map(|_| vec![1.0; count])?,
            Some(given) => given.iter().map(|capacity| cohort.shared(capacity)).collect(),
        };
        if capacities.len() != count {
            let given = capacities.len();
            return Err(Error::Model(format!("there are {given} capacities for {count} members")));
        }
        let total = check::non_negative("the sum of capacities", capacities.iter().sum())?;
        if !Diagram::suffices(total, needed) {
            let allowed = format!("at most the total capacity, {}", number(total));
            return Err(Error::value("m", needed, allowed));
        }
        let is_backed_up = |i: usize| Diagram::suffices(total - capacities[i], needed);
        if (0..count).any(|i| self.members[i].0.has_certificate && is_backed_up(i)) {
            return Err(Error::Model(
                "a FixedPFD is an average, and an average cannot be voted on; put it in series \
                 with the vote, or give the device's rates as a Channel"
                    .into(),
            ));
        }
        let diagram = Arc::new(Diagram::new(&capacities, needed)?);
        capacities.sort_by(|a, b| b.total_cmp(a));
        let suffice = |some: &[f64]| Diagram::suffices(some.iter().sum(), needed);
        Ok(Quorum {
            diagram,
            to_defeat: (1..count).find(|&i| !suffice(&capacities[i..])).unwrap_or(count),
            to_trip: (1..count).find(|&i| suffice(&capacities[..i])).unwrap_or(count),
        })
    }

    pub(super) fn factor(&self, cohort: &Cohort) -> Result<Number> {
        let (m, n) = (cohort.shared(&self.m) as usize, self.members.len());
        match &self.multiplier {
            Multiplier::Factor(factor) => Ok(cohort.number(factor)),
            Multiplier::Pds if self.capacities.is_none() && m == n => Ok(Number::UNIT),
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
