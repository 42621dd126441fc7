//! The making of a vote, which is refused unless its common cause can be compiled.

use std::sync::Arc;

use super::cohort::Cohort;
use super::common_cause::CommonCauses;
use crate::Result;
use crate::plant::model::device::Failure;
use crate::plant::model::tree::{Kind, Model, Part, Vote, Voting, check_count};
use crate::plant::model::value::Value;

impl Model {
    /// A vote, with its common cause in series.
    ///
    /// # Errors
    ///
    /// The vote can never work, is past a limit, or has a common cause among unlike members.
    pub fn vote(vote: Vote) -> Result<Self> {
        Self::voting(vote.into())
    }

    /// A vote, with all its options.
    ///
    /// # Errors
    ///
    /// As [`vote`](Self::vote), or it would vote on a certificate.
    pub fn voting(voting: Voting) -> Result<Self> {
        check_count(&voting.members)?;
        let (uses, cohort) = (voting.check()?, Cohort::default());
        let (voting, quorum) =
            voting.quorum(Value::get).map(|quorum| (Arc::new(voting), quorum))?;
        let model = Self::new(Kind::Vote(voting.clone(), quorum.clone(), Part::Whole), uses)?;
        voting.factor(&quorum, &cohort)?;
        for failure in [Failure::Undetected, Failure::Detected, Failure::Safe] {
            CommonCauses::new(&voting, failure, None, &cohort)?;
        }
        Ok(model)
    }
}
