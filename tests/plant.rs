//! The plant model, used from Rust alone. Expected values are closed forms.

use moonpfd::plant::{Channel, Model, ProofTest, Timing, Vote, assess_all};
use moonpfd::{Control, Result};

fn tested_first_at(first: f64) -> Result<Model> {
    let test =
        ProofTest { timing: Timing::Periodic { first, every: 1.0 }, coverage: 1.0, duration: 0.0 };
    Model::channel(Channel { tests: vec![test], ..Channel::new(1e-9) })
}

#[test]
fn staggering_a_pair_leaves_five_eighths() -> Result<()> {
    let pair =
        |first| Model::vote(Vote::new(1.0, vec![tested_first_at(1.0)?, tested_first_at(first)?]));
    let outcomes = assess_all(
        &[(pair(1.0)?, 1e4), (pair(0.5)?, 1e4), (pair(1.0)?, -1.0)],
        Control::default(),
    )?;
    let (together, staggered) = (outcomes[0].clone()?, outcomes[1].clone()?);
    assert!((together.pfd_avg / (1e-18 / 3.0) - 1.0).abs() < 1e-8);
    assert!((staggered.pfd_avg / together.pfd_avg / 0.625 - 1.0).abs() < 1e-4);
    assert!(outcomes[2].is_err());
    Ok(())
}

#[test]
fn the_iec_factor_of_3oo4_is_twelve() -> Result<()> {
    let vote = Model::vote(Vote::new(3.0, vec![tested_first_at(1.0)?; 4]))?;
    assert!((vote.iec_pfd_avg(1.0)? / (12.0 * 1e-18 / 2.0 / 3.0) - 1.0).abs() < 1e-13);
    Ok(())
}
