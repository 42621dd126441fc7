//! The paper's model, used from Rust alone. Expected values are mpmath's, or closed forms.

use moonpfd::batch::{Array, Batch, Quantity, Schedules};
use moonpfd::{Architecture, Control, Error, Method, Policy, Result, Schedule};

const QUARTERLY: [f64; 4] = [2190.0, 4380.0, 6570.0, 8760.0];

fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual / expected - 1.0).abs() <= tolerance, "{actual:e} is not {expected:e}");
}

fn quarterly(m: u32, n: u32, rate: f64) -> Result<Policy<'static>> {
    Policy::new(Architecture::new(m, n)?, rate, Schedule::At(&QUARTERLY), 0.42)
}

#[test]
fn votes_whose_alternating_sum_cancels() -> Result<()> {
    assert_close(quarterly(2, 6, 6.1e-5)?.pfd_avg()?, 2.058230126212659e-3, 1e-13);
    assert_close(quarterly(1, 4, 1e-8)?.pfd_avg()?, 2.2331877403213346e-18, 1e-13);
    assert_close(quarterly(25, 50, 6.1e-5)?.pfd_avg()?, 6.126241756259965e-5, 1e-10);
    assert_close(quarterly(500, 1000, 1e-4)?.pfd_avg()?, 7.904011482690876e-6, 1e-10);
    Ok(())
}

#[test]
fn one_channel() -> Result<()> {
    let policy = Policy::new(Architecture::new(1, 1)?, 1.0, Schedule::At(&[1.0, 3.0]), 1.0)?;
    let decay = |t: f64| (-t).exp();
    assert_close(policy.availability(2.5)?, decay(1.5), 1e-14);
    assert_close(policy.unavailability(3.5)?, 1.0 - decay(0.5), 1e-14);
    assert_close(policy.pfd_max()?, 1.0 - decay(2.0), 1e-14);
    assert_close(policy.pfd_intervals()?[1], (1.0 + decay(2.0)) / 2.0, 1e-14);
    assert_close(policy.pfd_gradient()?[0], (decay(2.0) - decay(1.0)) / 3.0, 1e-14);
    assert_close(policy.with_method(Method::Approx).pfd_avg()?, 2.5 / 3.0, 1e-14);
    Ok(())
}

#[test]
fn a_batch_has_the_bits_of_its_policies() -> Result<()> {
    let rates: Vec<f64> = (0..5000).map(|i| 1e-8 * 1.0025f64.powi(i)).collect();
    let n = Array::from(&[3i64, 6][..]).reshaped(&[2, 1])?;
    let mut batch =
        Batch::new((&2.0).into(), n, rates[..].into(), Schedules::At(QUARTERLY[..].into()));
    (batch.coverage, batch.beta) = (Some((&0.42).into()), (&0.05).into());
    assert_eq!(batch.shape(&Quantity::Average)?, [2, 5000]);
    let mut out = vec![0.0; 10_000];
    batch.evaluate(&Quantity::Average, &mut out, Control { threads: Some(5), interrupt: None })?;
    for (i, pfd) in out.into_iter().enumerate() {
        assert_eq!(
            pfd,
            quarterly(2, [3, 6][i / 5000], rates[i % 5000])?.with_beta(0.05)?.pfd_avg()?
        );
    }
    Ok(())
}

#[test]
fn a_batch_can_be_interrupted() {
    let rates = vec![1e-6; 1_000_000];
    let schedules =
        Schedules::Periodic { interval: (&8760.0).into(), partial_tests: (&1e5).into() };
    let mut batch = Batch::new((&500.0).into(), (&1e3).into(), rates[..].into(), schedules);
    batch.coverage = Some((&0.5).into());
    let control = Control { threads: Some(2), interrupt: Some(&|| true) };
    let outcome = batch.evaluate(&Quantity::Average, &mut vec![0.0; rates.len()], control);
    assert_eq!(outcome, Err(Error::Interrupted));
}

#[test]
fn bad_input_is_an_error() {
    let message = quarterly(2, 3, -1.0).unwrap_err().to_string();
    assert_eq!(message, "rate is -1; it must be finite and at least 0");
    assert!(matches!(Architecture::new(4, 3), Err(Error::Value { argument: "m", .. })));
    assert!(matches!(Array::from(&QUARTERLY[..]).reshaped(&[5]), Err(Error::Shape(_))));
}
