//! The model of one row on its own.

use super::columns::Row;
use super::row::Figure;
use crate::Result;
use crate::plant::model::beta::Beta;
use crate::plant::model::channel::Channel;
use crate::plant::model::device::{Certificate, Device, DeviceType, Test, When};
use crate::plant::model::tree::{Model, Vote, Voting};
use crate::plant::model::value::Value;

fn periodic(every: Value, coverage: Value, cost: Option<f64>) -> Test {
    let when = When::Periodic { first: every.clone(), every };
    Test { when, coverage, duration: 0.0.into(), renews: None, cost: cost.unwrap_or(0.0).into() }
}

pub fn proof_test(row: &Row) -> Test {
    let every = row.value_or(Figure::Interval, f64::NAN);
    let first = row.value(Figure::FirstTest).unwrap_or_else(|| every.clone());
    Test {
        when: When::Periodic { first, every: every.clone() },
        duration: row.value_or(Figure::Duration, 0.0),
        ..periodic(every, row.value_or(Figure::Coverage, 1.0), row.test_cost)
    }
}

/// Its tests are the proof test, any partial test, and any replacement within the `mission`.
pub fn device(row: &Row, mission: Option<f64>) -> Device {
    let partial = row.value(Figure::PartialInterval).zip(row.value(Figure::PartialCoverage));
    let partial = partial.map(|(every, coverage)| periodic(every, coverage, row.partial_cost));
    let lifetime = row.value(Figure::Lifetime).filter(|_| row.is_replaced(mission));
    let replacement =
        lifetime.map(|every| Test { renews: Some(true), ..periodic(every, 1.0.into(), None) });
    Device {
        tests: [proof_test(row)].into_iter().chain(partial).chain(replacement).collect(),
        rate: row.value_or(Figure::Undetected, f64::NAN),
        detected_rate: row.value_or(Figure::Detected, 0.0),
        safe_rate: row.value_or(Figure::Safe, 0.0),
        mttr: row.value_or(Figure::Mttr, 0.0),
        mrt: row.value_or(Figure::Mrt, 0.0),
        trips_on_detection: row.trips_on_detection(),
        device_type: row.device_type,
        capability: row.capability.into_iter().chain(row.certified_sil).min(),
        name: row.tag.as_ref().map(|tag| tag.text.clone()),
        kind: row.kind.clone(),
        source: row.source.clone(),
        ..Channel::new(0.0).into()
    }
}

/// Fills up a leg that is shorter than others, so that their parts can be paired. It never fails,
/// and limits no SIL.
pub fn no_device() -> Device {
    Device { device_type: Some(DeviceType::A), capability: Some(4), ..Channel::new(0.0).into() }
}

/// The figure is that of a whole redundant vote, and of each channel of any other.
pub fn certificate(row: &Row) -> Result<Model> {
    let name = Some(row.group_name().into());
    let stands_on_its_vote = row.certified_sil.is_none();
    let one = Model::certificate(Certificate {
        pfd: row.value_or(Figure::CertifiedPfd, 0.0),
        pfh: row.value(Figure::CertifiedPfh),
        sil: row.certified_sil,
        capability: row.capability,
        fault_tolerance: stands_on_its_vote.then_some(row.fault_tolerance()),
        device_type: row.device_type.filter(|_| stands_on_its_vote),
        name: name.clone(),
    })?;
    if row.is_redundant() || row.n() == 1 {
        Ok(one)
    } else {
        Model::named_series(vec![one; row.n()], name)
    }
}

/// The vote of a row as if no other joined it, or just its device if that is not in every leg.
pub fn alone(row: &Row, mission: Option<f64>) -> Result<Model> {
    let is_one_device = row.own_leg().is_some() || row.shared == Some(true);
    let (m, n) = if is_one_device { (1, 1) } else { (row.m(), row.n()) };
    let mut voting =
        Voting::from(Vote::new(m as f64, vec![Model::device(device(row, mission))?; n]));
    voting.beta = Beta::All(row.value_or(Figure::Beta, 0.0));
    voting.beta_detected = Beta::All(row.value_or(Figure::DetectedBeta, 0.0));
    voting.multiplier = row.beta_multiplier.clone().unwrap_or(voting.multiplier);
    voting.name = Some(row.group_name().into());
    Model::voting(voting)
}
