//! A logic's choices as steps on one running value, which stays in registers.

use crate::plant::model::quorum::{FAILS, WORKS};

/// Slot `into` becomes `fails` where `on` has failed, and `works` elsewhere.
#[derive(Clone, Copy)]
pub struct Choice {
    pub on: u32,
    pub works: u32,
    pub fails: u32,
    pub into: u32,
}

/// What becomes of the running value, given the values in these slots. With more kinds of step, the
/// compiler would jump through a table, which processors foresee badly.
#[derive(Clone, Copy)]
pub enum Step {
    /// It goes to the slot, or else comes from there.
    Move { slot: u32, stores: bool },
    /// It fails if either does, or else if both do.
    Join { slot: u32, either: bool },
    /// It stands where `on` works, and `fails` takes its place elsewhere.
    Choose { on: u32, fails: u32 },
}

/// The steps that end with the value of `root`. They store only what is read again.
pub fn steps(choices: &[Choice], slots: usize, root: u32) -> Vec<Step> {
    let (mut steps, mut is_read) = (Vec::with_capacity(3 * choices.len() + 1), vec![false; slots]);
    // From the end backwards, with the slot whose value the following steps start from.
    let mut wanted = root;
    for (i, &Choice { on, works, fails, into }) in choices.iter().enumerate().rev() {
        if wanted != into {
            steps.push(Step::Move { slot: wanted, stores: false });
            is_read[wanted as usize] = true;
        }
        if std::mem::take(&mut is_read[into as usize]) {
            steps.push(Step::Move { slot: into, stores: true });
        }
        let is_at_hand = i > 0 && choices[i - 1].into == on;
        let either_way = |other| if is_at_hand { (on, other) } else { (other, on) };
        let (step, read);
        (wanted, step, read) = if works == WORKS {
            let (first, second) = either_way(fails);
            (first, Step::Join { slot: second, either: false }, [second; 2])
        } else if fails == FAILS {
            let (first, second) = either_way(works);
            (first, Step::Join { slot: second, either: true }, [second; 2])
        } else {
            (works, Step::Choose { on, fails }, [on, fails])
        };
        steps.push(step);
        read.into_iter().for_each(|slot| is_read[slot as usize] = true);
    }
    steps.push(Step::Move { slot: wanted, stores: false });
    steps.reverse();
    steps
}
