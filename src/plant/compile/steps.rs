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

/// What becomes of the running value, given the values in these slots.
#[derive(Clone, Copy)]
pub enum Step {
    Load(u32),
    And(u32),
    Or(u32),
    /// It stands where `on` works, and `fails` takes its place elsewhere.
    Choose {
        on: u32,
        fails: u32,
    },
    Store(u32),
}

/// The steps that end with the value of `root`. They store only what is read again.
pub fn steps(choices: &[Choice], slots: usize, root: u32) -> Vec<Step> {
    let (mut steps, mut is_read) = (Vec::with_capacity(3 * choices.len() + 1), vec![false; slots]);
    // From the end backwards, with the slot whose value the following steps start from.
    let mut wanted = root;
    for (i, &Choice { on, works, fails, into }) in choices.iter().enumerate().rev() {
        if wanted != into {
            steps.push(Step::Load(wanted));
            is_read[wanted as usize] = true;
        }
        if std::mem::take(&mut is_read[into as usize]) {
            steps.push(Step::Store(into));
        }
        let is_at_hand = i > 0 && choices[i - 1].into == on;
        let either_way = |other| if is_at_hand { (on, other) } else { (other, on) };
        let (step, read);
        (wanted, step, read) = if works == WORKS {
            let (first, second) = either_way(fails);
            (first, Step::And(second), [second; 2])
        } else if fails == FAILS {
            let (first, second) = either_way(works);
            (first, Step::Or(second), [second; 2])
        } else {
            (works, Step::Choose { on, fails }, [on, fails])
        };
        steps.push(step);
        read.into_iter().for_each(|slot| is_read[slot as usize] = true);
    }
    steps.push(Step::Load(wanted));
    steps.reverse();
    steps
}
