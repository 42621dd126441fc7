//! The model of one row on its own.

use super::columns::Row;
use super::row::Rate;
use crate::Result;
use crate::plant::model::beta::Beta;
use crate::plant::model::channel::{Channel, ProofTest, Timing};
use crate::plant::model::device::{Certificate, Device, DeviceType, Test};
use crate::plant::model::tree::{Model, Vote, Voting};

fn priced(test: ProofTest, cost: Option<f64>) -> Test {
    Test { cost: cost.unwrap_or(0.0).into(), ..test.into() }
}

pub fn proof_test(row: &Row) -> Test {
    let every = row.test_interval.unwrap_or(f64::NAN);
    let test = ProofTest {
        timing: Timing::Periodic { first: row.first_test.unwrap_or(every), every },
        coverage: row.test_coverage.unwrap_or(1.0),
        duration: row.test_duration.unwrap_or(0.0),
    };
    priced(test, row.test_cost)
}

/// Its tests are the proof test, any partial test, and any replacement within the `mission`.
pub fn device(row: &Row, mission: Option<f64>) -> Device {
    let mut tests = Vec::with_capacity(1 + usize::from(row.partial_interval.is_some()));
    tests.push(proof_test(row));
    if let Some((every, coverage)) = row.partial_interval.zip(row.partial_coverage) {
        tests.push(priced(ProofTest::every(every, coverage), row.partial_cost));
    }
    if let Some(lifetime) = row.lifetime.filter(|&own| mission.is_none_or(|mission| own < mission))
    {
        tests.push(Test { renews: Some(true), ..ProofTest::every(lifetime, 1.0).into() });
    }
    let or_zero = |cell: Option<f64>| cell.unwrap_or(0.0).into();
    Device {
        tests,
        rate: row.value(Rate::Undetected).unwrap_or(f64::NAN.into()),
        detected_rate: row.value(Rate::Detected).unwrap_or(0.0.into()),
        safe_rate: row.value(Rate::Safe).unwrap_or(0.0.into()),
        mttr: or_zero(row.mttr),
        mrt: or_zero(row.mrt),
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
        pfd: row.value(Rate::CertifiedPfd).unwrap_or(0.0.into()),
        pfh: row.value(Rate::CertifiedPfh),
        sil: row.certified_sil,
        capability: row.capability,
        fault_tolerance: stands_on_its_vote.then_some(row.n().saturating_sub(row.m())),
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
    voting.beta = Beta::All(row.beta.unwrap_or(0.0).into());
    voting.beta_detected = Beta::All(row.beta_d.unwrap_or(0.0).into());
    voting.multiplier = row.beta_multiplier.clone().unwrap_or(voting.multiplier);
    voting.name = Some(row.group_name().into());
    Model::voting(voting)
}
