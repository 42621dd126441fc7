//! The crate without Python: `cargo run --release --example from_rust`.

use moonpfd::plant::{Channel, Model, ProofTest, Vote};
use moonpfd::{Architecture, Policy, Result, Schedule, sil};

const YEAR: f64 = 8760.0;

fn main() -> Result<()> {
    for partial_tests in [0, 3, 11] {
        let schedule = Schedule::Periodic { interval: YEAR, partial_tests };
        let pfd = Policy::new(Architecture::new(2, 6)?, 6.1e-5, schedule, 0.42)?.pfd_avg()?;
        println!("2oo6 with {partial_tests:>2} partial tests: PFDavg {pfd:.3e}, SIL {}", sil(pfd)?);
    }

    let tests = vec![ProofTest::every(YEAR / 12.0, 0.6), ProofTest::every(YEAR, 0.95)];
    let valve = Model::channel(Channel { tests, ..Channel::new(2e-6) })?;
    let valves = Model::vote(Vote { beta: 0.1, ..Vote::new(1.0, vec![valve; 2]) })?;
    let figures = valves.mission(20.0 * YEAR)?.figures()?;
    println!(
        "1oo2 valves over 20 years: PFDavg {:.3e}, peak {:.3e}",
        figures.pfd_avg, figures.pfd_max
    );
    Ok(())
}
