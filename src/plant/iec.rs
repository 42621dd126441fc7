//! The simplified equations of IEC 61508-6:2010, Annex B, for any MooN.

use super::channel::{Channel, Shares, Timing};
use super::common_cause::channels_in_series;
use super::model::{Group, Kind, Model, Part};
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
        let pfd = subsystems(self, check::positive("mission", mission)?)?;
        if pfd <= 1.0 { Ok(pfd) } else { Err(beyond("rates so high that they give a PFD over 1")) }
    }
}

fn beyond(what: &str) -> Error {
    Error::Model(format!("the IEC 61508-6 equations cannot express {what}; use the exact method"))
}

fn subsystems(model: &Model, mission: f64) -> Result<f64> {
    match &model.0.kind {
        Kind::Channel(channel) => downtime(&[channel], Shares::ALL, 1, mission),
        Kind::Series(members) => members.iter().map(|member| subsystems(member, mission)).sum(),
        Kind::Vote(_) | Kind::Part(..) => {
            model.as_vote().map_or(Ok(0.0), |(group, part)| vote(group, part, mission))
        }
    }
}

fn vote(group: &Group, part: Option<Part>, mission: f64) -> Result<f64> {
    if group.vote.capacities.is_some() {
        return Err(beyond("capacities"));
    }
    let members: Vec<_> =
        (group.vote.members.iter().map(channels_in_series).collect::<Option<_>>())
            .ok_or_else(|| beyond("a vote inside a vote"))?;
    let channels = &members[0];
    if members.iter().any(|member| member != channels) {
        return Err(beyond("a vote whose members differ, or are tested at different times"));
    }
    let order = members.len() + 1 - group.vote.m as usize;
    let beta = if order == 1 { Shares::ALL.rest() } else { group.beta() };
    let rate = |shares: Shares| -> f64 {
        channels
            .iter()
            .map(|c| shares.undetected * c.rate + shares.detected * c.detected_rate)
            .sum()
    };
    let kept = if rate(Shares::ALL) > 0.0 { rate(beta.rest()) / rate(Shares::ALL) } else { 0.0 };

    // In logarithms, because the factors of a large vote would overflow on the way.
    let mut logarithm = 0.0;
    for i in 1..=order {
        logarithm +=
            ((members.len() + 1 - i) as f64 * kept * downtime(channels, Shares::ALL, i, mission)?)
                .ln();
    }
    let (independent, common) = (f64::exp(logarithm), downtime(channels, beta, 1, mission)?);
    Ok(match part {
        None => independent + common,
        Some(Part::Independent) => independent,
        Some(Part::Common) => common,
    })
}

/// `λD tᵢ` for channels in series.
fn downtime(channels: &[&Channel], shares: Shares, i: usize, mission: f64) -> Result<f64> {
    let mut total = 0.0;
    for channel in channels {
        if channel.shape != 1.0 {
            return Err(beyond("ageing"));
        }
        let mut tests = Vec::new();
        for test in &channel.tests {
            match test.timing {
                _ if test.duration > 0.0 => return Err(beyond("a bypass during a test")),
                Timing::At(_) => return Err(beyond("tests at listed instants")),
                Timing::Periodic { first, every } if first != every => {
                    return Err(beyond("staggered tests"));
                }
                Timing::Periodic { every, .. } => tests.push((test.coverage, every)),
            }
        }
        for mode in channel.modes() {
            let revealing =
                tests.iter().filter(|test| test.0 >= mode.revealed_by).map(|test| test.1);
            let interval = revealing.reduce(f64::min).unwrap_or(mission);
            total += shares.undetected
                * channel.rate
                * mode.share
                * (interval / (i + 1) as f64 + channel.mrt);
        }
        total += shares.detected * channel.detected_rate * channel.mttr;
    }
    Ok(total)
}
