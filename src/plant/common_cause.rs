//! The beta-factor model for members that are not identical.

use super::channel::{Channel, ProofTest};
use super::model::{Kind, Model, Vote};
use crate::{Error, Result};

/// The channels that stand for a vote's common cause, before the betas scale them.
pub fn common_parts(vote: &Vote) -> Result<Vec<Channel>> {
    if vote.beta == 0.0 && vote.beta_detected == 0.0 {
        return Ok(Vec::new());
    }
    let unclear = |why: &str| {
        Error::Model(format!(
            "beta has no clear meaning here: {why}. Put the common cause in series with the vote, \
             as a channel of its own"
        ))
    };
    let members: Vec<_> = (vote.members.iter().map(channels_in_series).collect::<Option<_>>())
        .ok_or_else(|| unclear("a member contains a vote"))?;
    if members.iter().any(|member| member.len() != members[0].len()) {
        return Err(unclear("the members have different numbers of parts"));
    }
    (0..members[0].len())
        .map(|i| {
            let alike: Vec<&Channel> = members.iter().map(|member| member[i]).collect();
            if vote.beta > 0.0 && alike.iter().any(|channel| channel.shape != alike[0].shape) {
                return Err(unclear("the members age with different shapes"));
            }
            Ok(merge(&alike))
        })
        .collect()
}

/// The channels of a model that is nothing but channels in series.
pub fn channels_in_series(model: &Model) -> Option<Vec<&Channel>> {
    match &model.0.kind {
        Kind::Channel(channel) => Some(vec![channel]),
        Kind::Series(members) => members
            .iter()
            .map(channels_in_series)
            .collect::<Option<Vec<_>>>()
            .map(|parts| parts.concat()),
        Kind::Vote(_) | Kind::Part(..) => None,
    }
}

fn merge(channels: &[&Channel]) -> Channel {
    let mut tests: Vec<ProofTest> = Vec::new();
    for test in channels.iter().flat_map(|channel| &channel.tests) {
        // A bypass takes out one member, not all.
        let test = ProofTest { duration: 0.0, ..test.clone() };
        // Dropping repeats only saves work, so a bounded look back is enough.
        if !tests.iter().rev().take(64).any(|known| *known == test) {
            tests.push(test);
        }
    }
    // A common failure lasts until the slowest member is repaired, which is the safe reading.
    let longest = |time: fn(&Channel) -> f64| channels.iter().map(|c| time(c)).fold(0.0, f64::max);
    Channel {
        rate: geometric_mean(channels, |channel| channel.rate),
        detected_rate: geometric_mean(channels, |channel| channel.detected_rate),
        mttr: longest(|channel| channel.mttr),
        mrt: longest(|channel| channel.mrt),
        shape: channels[0].shape,
        tests,
    }
}

fn geometric_mean(channels: &[&Channel], rate: fn(&Channel) -> f64) -> f64 {
    let highest = channels.iter().map(|channel| rate(channel)).fold(0.0, f64::max);
    if highest == 0.0 {
        return 0.0;
    }
    // Relative to one of them, so that equal rates give that very rate.
    let logarithms: f64 = channels.iter().map(|channel| (rate(channel) / highest).ln()).sum();
    highest * (logarithms / channels.len() as f64).exp()
}
