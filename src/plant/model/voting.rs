//! The rules that a vote must keep.

use super::beta::{Beta, Multiplier};
use super::device::Failure;
use super::quorum::{Diagram, Quorum};
use super::tree::Voting;
use super::value::{Uses, Value};
use crate::error::number;
use crate::plant::few::Few;
use crate::{Error, Result, check};

impl Voting {
    pub(crate) fn check(&self) -> Result<Uses> {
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

    pub(crate) fn beta_of(&self, failure: Failure) -> (&'static str, &Beta) {
        match (failure, &self.beta_safe) {
            (Failure::Detected, _) => ("beta_detected", &self.beta_detected),
            (Failure::Safe, Some(beta)) => ("beta_safe", beta),
            _ => ("beta", &self.beta),
        }
    }

    pub(crate) fn has_fixed_quorum(&self) -> bool {
        let mut values = self.capacities.iter().flatten().chain([&self.m]);
        values.all(|value| matches!(value, Value::Fixed(_)))
    }

    pub(crate) fn quorum(&self, number_of: impl Fn(&Value) -> f64) -> Result<Quorum> {
        let (count, needed) = (self.members.len(), number_of(&self.m));
        let capacities: Few<f64> = match &self.capacities {
            None => {
                check::whole("m", needed, 1, count as u32).map(|_| Few::from_elem(1.0, count))?
            }
            Some(given) => given.iter().map(number_of).collect(),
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
        match self.capacities {
            Some(_) => Quorum::new(capacities.into_vec(), needed),
            None => Quorum::of_equals(needed as usize, count),
        }
    }
}
