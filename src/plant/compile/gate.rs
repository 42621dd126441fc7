//! The gates of a fault tree over independent leaves.

use std::sync::Arc;

use crate::Result;
use crate::plant::few::Few;
use crate::plant::model::quorum::{Diagram, FAILS, FIRST_STATE, WORKS};

/// Inputs are the positions of other gates. Each mention of a gate is an independent copy, except
/// for what lies in a `Shared`.
pub enum Gate {
    Leaf(usize),
    /// Fails if any input does, and so never if there is none.
    Any(Few<usize>),
    Vote {
        diagram: Arc<Diagram>,
        inputs: Few<usize>,
        /// The inputs are trips, and the gate trips when enough of them do.
        trips: bool,
    },
    Shared(usize),
    /// Nothing outside mentions what is shared inside.
    Closed(usize),
}

impl Gate {
    pub fn inputs(&self) -> &[usize] {
        match self {
            Self::Leaf(_) => &[],
            Self::Any(inputs) | Self::Vote { inputs, .. } => inputs,
            Self::Shared(input) | Self::Closed(input) => std::slice::from_ref(input),
        }
    }

    /// Builds this gate from its inputs with `choose(on, works, fails)`.
    pub fn build(
        &self,
        inputs: &[u32],
        mut choose: impl FnMut(u32, u32, u32) -> Result<u32>,
    ) -> Result<u32> {
        let Self::Vote { diagram, trips, .. } = self else {
            return inputs.iter().try_rfold(WORKS, |rest, &input| choose(input, rest, FAILS));
        };
        let ends = if *trips { [FAILS, WORKS] } else { [WORKS, FAILS] };
        let mut later = Few::from_slice(&ends);
        for layer in diagram.layers.iter().rev() {
            let mut earlier = Few::from_slice(&ends);
            for &(counted, lost) in &layer.branches {
                let (works, fails) = if *trips { (lost, counted) } else { (counted, lost) };
                let (works, fails) = (later[works as usize], later[fails as usize]);
                earlier.push(choose(inputs[layer.member], works, fails)?);
            }
            later = earlier;
        }
        Ok(later[FIRST_STATE as usize])
    }
}
