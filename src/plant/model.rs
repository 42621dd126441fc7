//! The tree of a safety function. Every node is checked when it is made, and is cheap to share.

use std::sync::Arc;

use super::channel::{Channel, Shares};
use super::common_cause::common_parts;
use super::diagram::Diagram;
use crate::error::number;
use crate::{Error, Result, check};

/// The most members of one vote or series.
pub const MAX_MEMBERS: usize = 1000;
/// The deepest nesting of votes and series.
pub const MAX_DEPTH: usize = 64;
/// The most channels in one model, counting every copy.
pub const MAX_TOTAL_CHANNELS: usize = 100_000;

/// The description of a vote, for [`Model::vote`].
#[derive(Debug, Clone)]
pub struct Vote {
    /// How many members must work or, with `capacities`, how much capacity.
    pub m: f64,
    /// Each mention of a model is its own independent copy.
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

/// A channel, a vote or a series. Cloning it copies a pointer.
#[derive(Debug, Clone)]
pub struct Model(pub(super) Arc<Node>);

#[derive(Debug)]
pub(super) struct Node {
    pub kind: Kind,
    depth: usize,
    channels: usize,
}

#[derive(Debug, Clone)]
pub(super) enum Kind {
    Channel(Channel),
    Series(Vec<Model>),
    Vote(Group),
    /// The independent or the common part of a vote.
    Part(Model, Part),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Part {
    Independent,
    Common,
}

#[derive(Debug, Clone)]
pub(super) struct Group {
    pub vote: Vote,
    pub diagram: Diagram,
    /// One channel for each part of a member, of which the share `beta()` is at work.
    pub common: Vec<Channel>,
}

impl Group {
    pub fn beta(&self) -> Shares {
        Shares { undetected: self.vote.beta, detected: self.vote.beta_detected }
    }
}

impl Model {
    /// One channel.
    ///
    /// # Errors
    ///
    /// A figure of the channel or of its tests is out of range.
    pub fn channel(channel: Channel) -> Result<Self> {
        channel.validate()?;
        Ok(Self(Arc::new(Node { kind: Kind::Channel(channel), depth: 0, channels: 1 })))
    }

    /// Members that must all work.
    ///
    /// # Errors
    ///
    /// There is no member, or the model is past a limit.
    pub fn series(members: Vec<Model>) -> Result<Self> {
        let (depth, channels) = measure(&members)?;
        Ok(Self(Arc::new(Node { kind: Kind::Series(members), depth, channels })))
    }

    /// A vote, with its common cause in series.
    ///
    /// # Errors
    ///
    /// The vote can never work, is past a limit, or has a common cause among unlike members.
    pub fn vote(vote: Vote) -> Result<Self> {
        let (depth, channels) = measure(&vote.members)?;
        check::fraction("beta", vote.beta)?;
        check::fraction("beta_detected", vote.beta_detected)?;
        let count = vote.members.len();
        let diagram = match &vote.capacities {
            None => {
                check::whole("m", vote.m, 1, count as u32)?;
                Diagram::new(&vec![1.0; count], vote.m)?
            }
            Some(capacities) => {
                check_capacities(capacities, count, vote.m)?;
                Diagram::new(capacities, vote.m)?
            }
        };
        let common = common_parts(&vote)?;
        Ok(Self(Arc::new(Node {
            kind: Kind::Vote(Group { vote, diagram, common }),
            depth,
            channels,
        })))
    }

    /// For a vote with a common cause: its independent failures alone, and the common cause alone.
    pub fn split_common_cause(&self) -> Option<(Self, Self)> {
        let part = |part| Self(Arc::new(Node { kind: Kind::Part(self.clone(), part), ..*self.0 }));
        matches!(&self.0.kind, Kind::Vote(group) if !group.common.is_empty())
            .then(|| (part(Part::Independent), part(Part::Common)))
    }

    /// The vote that this is, or is a part of, and which part.
    pub(super) fn as_vote(&self) -> Option<(&Group, Option<Part>)> {
        match &self.0.kind {
            Kind::Vote(group) => Some((group, None)),
            Kind::Part(vote, part) => vote.as_vote().map(|(group, _)| (group, Some(*part))),
            _ => None,
        }
    }
}

/// The depth and the number of channels of a node with these members.
fn measure(members: &[Model]) -> Result<(usize, usize)> {
    let depth = 1 + members.iter().map(|member| member.0.depth).max().unwrap_or(0);
    let channels = members.iter().map(|member| member.0.channels).sum();
    let fault = if !(1..=MAX_MEMBERS).contains(&members.len()) {
        format!("there are {} members; there must be 1 to {MAX_MEMBERS}", members.len())
    } else if depth > MAX_DEPTH {
        format!("the model is nested {depth} deep; the most is {MAX_DEPTH}")
    } else if channels > MAX_TOTAL_CHANNELS {
        format!("the model has {channels} channels; the most is {MAX_TOTAL_CHANNELS}")
    } else {
        return Ok((depth, channels));
    };
    Err(Error::Model(fault))
}

fn check_capacities(capacities: &[f64], members: usize, needed: f64) -> Result<()> {
    if capacities.len() != members {
        let given = capacities.len();
        return Err(Error::Model(format!("there are {given} capacities for {members} members")));
    }
    for (i, &capacity) in capacities.iter().enumerate() {
        check::non_negative("capacities", capacity).map_err(|error| error.at(&[i]))?;
    }
    let total = check::non_negative("the sum of capacities", capacities.iter().sum())?;
    if !Diagram::suffices(total, check::positive("m", needed)?) {
        return Err(Error::value(
            "m",
            needed,
            format!("at most the total capacity, {}", number(total)),
        ));
    }
    Ok(())
}
