//! The tree of a safety function. Every node is checked when it is made, and is cheap to share.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::beta::{Beta, Multiplier};
use super::channel::Channel;
use super::device::{Certificate, Device};
use super::quorum::Quorum;
use super::value::{Uses, Value};
use crate::error::significant;
use crate::plant::few::Few;
use crate::{Error, Result};

/// The most members of one vote or series.
pub const MAX_MEMBERS: usize = 1000;
/// The deepest nesting of votes and series.
pub const MAX_DEPTH: usize = 64;
/// The most channels in one model, counting every copy.
pub const MAX_TOTAL_CHANNELS: usize = 100_000;

/// A device, a certificate, a vote or a series. Cloning it copies a pointer.
#[derive(Debug, Clone)]
pub struct Model(pub(crate) Arc<Node>);

#[derive(Debug)]
pub(crate) struct Node {
    pub kind: Kind,
    pub uses: Uses,
    pub has_shared: bool,
    pub has_certificate: bool,
    /// Whether some vote has legs of several parts that are not copies of one another.
    pub has_diverse_legs: bool,
    depth: usize,
    channels: usize,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Device(Device),
    Certificate(Certificate),
    /// With its name.
    Series(Vec<Model>, Option<String>),
    Shared(Model),
    /// With the quorum for the parameters' own values, and which of its failures count.
    Vote(Arc<Voting>, Quorum, Part),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Part {
    Whole,
    Independent,
    Common,
    /// The common causes of the parts that have this place in the legs' pairing.
    CommonAt(usize),
}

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

impl Voting {
    /// What tells it from every other vote, for as long as its model is kept.
    pub(crate) fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// The vote as MooN, or by its capacities.
    pub(crate) fn architecture(&self) -> String {
        let needed = significant(self.m.get(), 6);
        let Some(capacities) = &self.capacities else {
            return format!("{needed}oo{}", self.members.len());
        };
        format!("capacity {needed} of {}", significant(capacities.iter().map(Value::get).sum(), 6))
    }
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

impl Kind {
    fn has_diverse_legs(&self) -> bool {
        let Self::Vote(voting, ..) = self else { return false };
        let first = &voting.members[0];
        voting.members.iter().any(|leg| leg.0.channels > 1)
            && voting.members.iter().any(|leg| leg.key() != first.key())
    }

    pub fn members(&self) -> &[Model] {
        match self {
            Self::Device(_) | Self::Certificate(_) => &[],
            Self::Series(members, _) => members,
            Self::Shared(member) => std::slice::from_ref(member),
            Self::Vote(voting, ..) => &voting.members,
        }
    }
}

impl Model {
    pub(crate) fn new(kind: Kind, mut uses: Uses) -> Result<Self> {
        let members = || kind.members().iter().map(|member| &member.0);
        let depth = members().map(|member| member.depth + 1).max().unwrap_or(0);
        let channels = members().map(|member| member.channels).sum::<usize>().max(1);
        if depth > MAX_DEPTH {
            let fault = format!("the model is nested {depth} deep; the most is {MAX_DEPTH}");
            return Err(Error::Model(fault));
        }
        if channels > MAX_TOTAL_CHANNELS {
            let fault =
                format!("the model has {channels} channels; the most is {MAX_TOTAL_CHANNELS}");
            return Err(Error::Model(fault));
        }
        uses.0.extend(members().flat_map(|member| member.uses.0.iter().cloned()));
        Ok(Self(Arc::new(Node {
            uses: uses.settled()?,
            has_shared: matches!(kind, Kind::Shared(_)) || members().any(|node| node.has_shared),
            has_certificate: matches!(kind, Kind::Certificate(_))
                || members().any(|node| node.has_certificate),
            has_diverse_legs: kind.has_diverse_legs()
                || members().any(|node| node.has_diverse_legs),
            depth,
            channels,
            kind,
        })))
    }

    /// One channel.
    ///
    /// # Errors
    ///
    /// A figure of the channel or of its tests is out of range.
    pub fn channel(channel: Channel) -> Result<Self> {
        Self::device(channel.into())
    }

    /// One device.
    ///
    /// # Errors
    ///
    /// As [`channel`](Self::channel), or one parameter has two values.
    pub fn device(device: Device) -> Result<Self> {
        let uses = device.check()?;
        Self::new(Kind::Device(device), uses)
    }

    /// A part that is known by its certificate. It cannot stand in a redundant vote.
    ///
    /// # Errors
    ///
    /// A figure is out of range.
    pub fn certificate(certificate: Certificate) -> Result<Self> {
        let uses = certificate.check()?;
        Self::new(Kind::Certificate(certificate), uses)
    }

    /// One `member`, however often the model that this returns is mentioned.
    ///
    /// # Errors
    ///
    /// The model is past a limit.
    pub fn shared(member: Model) -> Result<Self> {
        Self::new(Kind::Shared(member), Uses::default())
    }

    /// Members that must all work.
    ///
    /// # Errors
    ///
    /// There is no member, or the model is past a limit.
    pub fn series(members: Vec<Model>) -> Result<Self> {
        Self::named_series(members, None)
    }

    pub(crate) fn named_series(members: Vec<Model>, name: Option<String>) -> Result<Self> {
        check_count(&members)?;
        Self::new(Kind::Series(members, name), Uses::default())
    }

    /// For a vote with a common cause: its independent failures alone, and the common cause alone.
    pub fn split_common_cause(&self) -> Option<(Self, Self)> {
        let Kind::Vote(voting, _, Part::Whole) = &self.0.kind else { return None };
        let mut betas = voting.beta.values().iter().chain(voting.beta_detected.values());
        let parts = self.vote_part(Part::Independent).zip(self.vote_part(Part::Common));
        parts.filter(|_| betas.any(|beta| beta.get() > 0.0))
    }

    /// For a vote, or for some of its failures: the vote with all of them.
    pub(crate) fn whole_vote(&self) -> Option<Self> {
        self.vote_part(Part::Whole)
    }

    pub(crate) fn vote_part(&self, part: Part) -> Option<Self> {
        let Kind::Vote(voting, quorum, _) = &self.0.kind else { return None };
        let kind = Kind::Vote(voting.clone(), quorum.clone(), part);
        Some(Self(Arc::new(Node { kind, uses: self.0.uses.clone(), ..*self.0 })))
    }

    /// The same model with a `change` to each of its votes. What is shared stays so.
    pub(crate) fn with_votes(&self, change: &dyn Fn(&mut Voting)) -> Result<Self> {
        fn copy(
            model: &Model,
            change: &dyn Fn(&mut Voting),
            known: &mut FxHashMap<*const Node, Model>,
        ) -> Result<Model> {
            if let Some(copied) = known.get(&model.key()) {
                return Ok(copied.clone());
            }
            let members = model.0.kind.members().iter().map(|member| copy(member, change, known));
            let mut members = members.collect::<Result<Vec<_>>>()?;
            let copied = match &model.0.kind {
                Kind::Device(_) | Kind::Certificate(_) => model.clone(),
                Kind::Series(_, name) => Model::named_series(members, name.clone())?,
                Kind::Shared(_) => Model::shared(members.remove(0))?,
                Kind::Vote(voting, ..) => {
                    let mut voting = Voting { members, ..Voting::clone(voting) };
                    change(&mut voting);
                    Model::voting(voting)?
                }
            };
            known.insert(model.key(), copied.clone());
            Ok(copied)
        }
        copy(self, change, &mut FxHashMap::default())
    }

    pub(crate) fn key(&self) -> *const Node {
        Arc::as_ptr(&self.0)
    }

    /// Its name, or else what it is.
    pub(crate) fn label(&self) -> String {
        if let Some(name) = self.name() {
            return name.into();
        }
        match &self.0.kind {
            Kind::Device(_) => "channel".into(),
            Kind::Certificate(_) => "fixed PFD".into(),
            Kind::Series(..) => "series".into(),
            Kind::Shared(member) => format!("shared {}", member.label()),
            Kind::Vote(voting, ..) => voting.architecture(),
        }
    }

    fn name(&self) -> Option<&str> {
        match &self.0.kind {
            Kind::Device(device) => device.name.as_deref(),
            Kind::Certificate(certificate) => certificate.name.as_deref(),
            Kind::Series(_, name) => name.as_deref(),
            Kind::Shared(member) => member.name(),
            Kind::Vote(voting, ..) => voting.name.as_deref(),
        }
    }

    /// The terms in series that make it up: its members, or else itself.
    pub(crate) fn terms(&self) -> &[Self] {
        match &self.0.kind {
            Kind::Series(members, _) => members,
            _ => std::slice::from_ref(self),
        }
    }

    /// Every part once, however many copies there are, in the order in which they are written.
    pub(crate) fn distinct_parts(&self) -> Vec<&Self> {
        self.parts(|_| true)
    }

    /// The devices and certificates: every copy, and those that are shared once.
    pub(crate) fn equipment(&self) -> Vec<&Self> {
        let mut found = self.parts(|part| matches!(part.0.kind, Kind::Shared(_)));
        found.retain(|part| matches!(part.0.kind, Kind::Device(_) | Kind::Certificate(_)));
        found
    }

    /// Its parts as they are written. One that `counts_once` is left out when it comes again.
    fn parts(&self, counts_once: impl Fn(&Self) -> bool) -> Vec<&Self> {
        let (mut found, mut seen) = (Vec::with_capacity(32), FxHashSet::default());
        let mut pending = SmallVec::<[_; 16]>::from_elem(self, 1);
        while let Some(model) = pending.pop() {
            if !counts_once(model) || seen.insert(model.key()) {
                found.push(model);
                pending.extend(model.0.kind.members().iter().rev());
            }
        }
        found
    }

    /// Every copy of each certificate, and those that are shared once.
    pub(crate) fn certificates(&self) -> impl Iterator<Item = &Certificate> {
        let (mut pending, mut seen) = (Few::from_elem(self, 1), FxHashSet::default());
        std::iter::from_fn(move || {
            loop {
                let model = pending.pop()?;
                match &model.0.kind {
                    Kind::Certificate(certificate) => return Some(certificate),
                    Kind::Shared(_) if !seen.insert(model.key()) => {}
                    kind => pending
                        .extend(kind.members().iter().rev().filter(|own| own.0.has_certificate)),
                }
            }
        })
    }
}

pub(crate) fn check_count(members: &[Model]) -> Result<()> {
    if (1..=MAX_MEMBERS).contains(&members.len()) {
        return Ok(());
    }
    let count = members.len();
    Err(Error::Model(format!("there are {count} members; there must be 1 to {MAX_MEMBERS}")))
}
