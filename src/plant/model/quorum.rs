//! A vote as a layered decision diagram: one layer for each member, and one state for each
//! capacity that may still be needed. An MooN vote has at most `min(M, N - M + 1)` states a layer.

use std::sync::Arc;

use once_cell::race::OnceBox;

use crate::{Error, Result};

/// Unrelated capacities double the states with each member; this is where that is refused.
const MAX_STATES: usize = 500_000;
/// Capacities such as 0.1 do not add up exactly, so sums this close count as equal.
const ROUNDING: f64 = 1e-12;

/// The outcomes that end a path. They come first in each layer's numbering.
pub const WORKS: u32 = 0;
pub const FAILS: u32 = 1;
pub const FIRST_STATE: u32 = 2;

/// A vote's `m` and capacities, worked out.
#[derive(Debug, Clone)]
pub(crate) struct Quorum {
    pub diagram: Arc<Diagram>,
    /// The fewest members whose failure defeats the vote.
    pub to_defeat: usize,
    /// The fewest whose trip trips it.
    pub to_trip: usize,
    /// Whether any member can fail without defeating it.
    pub has_redundancy: bool,
}

impl Quorum {
    /// That of an MooN vote. A register has the same few in most of its functions.
    pub fn of_equals(m: usize, n: usize) -> Result<Self> {
        const KEPT: usize = 8;
        static KNOWN: [OnceBox<Quorum>; KEPT * KEPT] = [const { OnceBox::new() }; _];
        debug_assert!((1..=n).contains(&m));
        let new = || Self::new(vec![1.0; n], m as f64);
        match KNOWN.get((n - 1) * KEPT + m - 1) {
            Some(known) => known.get_or_try_init(|| new().map(Box::new)).cloned(),
            None => new(),
        }
    }

    pub fn new(mut capacities: Vec<f64>, needed: f64) -> Result<Self> {
        let (count, diagram) = (capacities.len(), Arc::new(Diagram::new(&capacities, needed)?));
        capacities.sort_by(|a, b| b.total_cmp(a));
        let suffice = |some: &[f64]| Diagram::suffices(some.iter().sum(), needed);
        Ok(Self {
            diagram,
            has_redundancy: suffice(&capacities[..count - 1]),
            to_defeat: (1..count).find(|&i| !suffice(&capacities[i..])).unwrap_or(count),
            to_trip: (1..count).find(|&i| suffice(&capacities[..i])).unwrap_or(count),
        })
    }
}

#[derive(Debug, Clone)]
pub struct Diagram {
    pub layers: Vec<Layer>,
}

#[derive(Debug, Clone)]
pub struct Layer {
    pub member: usize,
    /// For each state, where it leads in the next layer if the member works and if it has failed.
    pub branches: Vec<(u32, u32)>,
}

impl Diagram {
    pub fn suffices(capacity: f64, needed: f64) -> bool {
        capacity >= needed * (1.0 - ROUNDING)
    }

    pub fn new(capacities: &[f64], needed: f64) -> Result<Self> {
        let slack = needed * ROUNDING;
        // Large members first: they settle the most paths early.
        let mut order: Vec<usize> = (0..capacities.len()).collect();
        order.sort_by(|&a, &b| capacities[b].total_cmp(&capacities[a]));

        let mut layers = Vec::with_capacity(order.len());
        let (mut needs, mut states) = (vec![needed], 0);
        for (position, &member) in order.iter().enumerate() {
            let to_come: f64 = order[position + 1..].iter().map(|&i| capacities[i]).sum();
            let is_open = |need: f64| need > slack && need <= to_come + slack;
            let both = |&need: &f64| [need - capacities[member], need];
            let mut next: Vec<f64> =
                needs.iter().flat_map(both).filter(|&need| is_open(need)).collect();
            next.sort_by(f64::total_cmp);
            next.dedup_by(|need, kept| *need - *kept <= 1e-3 * slack);
            states += next.len();
            if states > MAX_STATES {
                return Err(Error::Model(format!(
                    "the capacities have more than {MAX_STATES} partial sums; round them to a \
                     coarser unit"
                )));
            }
            let state = |need: f64| match is_open(need) {
                true => FIRST_STATE + next.partition_point(|&known| known <= need) as u32 - 1,
                false if need <= slack => WORKS,
                false => FAILS,
            };
            let branches = needs.iter().map(|need| both(need).map(state).into()).collect();
            layers.push(Layer { member, branches });
            needs = next;
        }
        Ok(Self { layers })
    }
}
