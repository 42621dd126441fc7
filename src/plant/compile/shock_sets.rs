//! The leaves that a common cause without cross-checks needs, beside its own.

use std::collections::BTreeSet;

use super::compiler::{Compiler, Shock};
use super::gate::Gate;
use super::leaf::Leaf;
use crate::Result;
use crate::parallel::Watch;
use crate::plant::calendar::bounds::Bounds;
use crate::plant::calendar::cover::cover;
use crate::plant::calendar::cycles::Cycles;
use crate::plant::calendar::shocks::Shocks;
use crate::plant::calendar::timetable::Window;

/// Adds a leaf for each set of regimes that shocks ever hold down, short of all.
pub fn add_subsets(
    compiler: &mut Compiler<'_>,
    cycles: &Cycles,
    window: Window,
    watch: &Watch<'_>,
) -> Result<()> {
    for Shock { leaf, gates } in std::mem::take(&mut compiler.shocks) {
        let calendar = cover(&compiler.timetable.first, cycles, window, &[], &Bounds::EACH_KIND);
        let mut sets = BTreeSet::new();
        for mode in 0..compiler.leaves[leaf].modes.len() {
            let mut shocks = Shocks::<f64>::new(gates.len());
            for span in calendar.spans.iter() {
                watch.check()?;
                if let Some(cycle) = calendar.skipped(span.active_modes) {
                    shocks.skip(0.0, |regime| cycle.reveals(leaf, regime, mode));
                    continue;
                }
                calendar.for_each_effect(span, |effect| {
                    if effect.leaf == leaf {
                        shocks.apply(mode, *effect);
                    }
                });
                shocks.pass(0.0, |regimes, _| sets.extend([regimes]));
            }
        }
        sets.remove(&((1 << gates.len()) - 1));
        let mut subsets = Vec::new();
        for regimes in sets {
            subsets.push((regimes, compiler.leaves.len()));
            let own = compiler.leaf(Leaf::sound());
            let shared = compiler.gate(Gate::Shared(own));
            for (regime, &gate) in gates.iter().enumerate() {
                if let (1, Gate::Any(inputs)) = (regimes >> regime & 1, &mut compiler.gates[gate]) {
                    inputs.push(shared);
                }
            }
        }
        compiler.leaves[leaf].subsets = Some(subsets);
    }
    Ok(())
}
