//! Which parts in the legs of a vote may share a common cause.

use std::cell::LazyCell;
use std::cmp::Ordering;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cohort::{Cohort, Number};
use crate::plant::few::Few;
use crate::plant::model::device::{Device, Failure, When};

/// For each member of a vote, its devices in an order in which those of one common cause have the
/// same place. A member that takes no part has none.
pub type Pairing = Vec<Few<usize>>;
/// The pairings that were chosen for votes whose kinds and names leave them open, by the
/// [`address`](crate::plant::Voting::address) of each.
pub type Pairings = FxHashMap<usize, Pairing>;

/// A kind of device, which is the same in any letter case.
#[derive(Clone, Copy)]
pub struct Caseless<'a>(pub &'a str);

impl Ord for Caseless<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        if !(self.0.is_ascii() && other.0.is_ascii()) {
            return self.0.to_lowercase().cmp(&other.0.to_lowercase());
        }
        let lower = |own: &Self| own.0.bytes().map(|byte| byte.to_ascii_lowercase());
        lower(self).cmp(lower(other))
    }
}

impl PartialOrd for Caseless<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Caseless<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Caseless<'_> {}

/// What a device must have in common with those that it pairs with: a kind, a name or nothing.
pub type Class<'a> = (Option<Caseless<'a>>, Option<&'a str>);

/// The class of each part of each leg. Kinds count if all legs have the same ones, and then names.
pub fn classes<'a>(legs: &[&[&'a Device]]) -> Few<Few<Class<'a>>> {
    let by = |by_kind: bool, by_name: bool| -> Few<Few<Class<'a>>> {
        let class = |device: &&'a Device| {
            let kind = device.kind.as_deref().filter(|_| by_kind);
            (kind.map(Caseless), device.name.as_deref().filter(|_| by_name))
        };
        legs.iter().map(|leg| leg.iter().map(class).collect()).collect()
    };
    // A part that only fills up a leg does not stand for a real one that has no kind or name.
    let is_filler = |device: &&Device| device.tests.is_empty() && device.rate == 0.0.into();
    let agree = |classes: Few<Few<Class<'a>>>| {
        let sorted = |(own, leg): (Few<Class<'a>>, &&[&Device])| {
            let is_blank =
                |(class, device): &(Class<'a>, _)| *class == (None, None) && is_filler(device);
            let parts = own.into_iter().zip(leg.iter().copied()).filter(|part| !is_blank(part));
            let mut own: Few<_> = parts.map(|part| part.0).collect();
            own.sort();
            own
        };
        let all: Few<_> = classes.into_iter().zip(legs).map(sorted).collect();
        all.windows(2).all(|pair| pair[0] == pair[1])
    };
    let by_kind = agree(by(true, false));
    by(by_kind, agree(by(by_kind, true)))
}

/// Legs of equally many parts, each sorted by class and then by rank of rate.
pub struct LikeParts {
    pub orders: Few<Few<usize>>,
    /// The places of each class whose parts could pair otherwise.
    open: Vec<Range<usize>>,
    /// For each leg and place, whether its part has the figures of the one before it.
    repeats: Vec<Vec<bool>>,
}

impl LikeParts {
    pub fn new(legs: &[(usize, Few<&Device>)], failure: Failure, cohort: &Cohort) -> Self {
        let legs: Few<&[&Device]> = legs.iter().map(|leg| &leg.1[..]).collect();
        let parts = legs.first().map_or(0, |leg| leg.len());
        let is_copy = |leg: &&[&Device]| leg.iter().zip(legs[0]).all(|(a, b)| std::ptr::eq(*a, *b));
        if parts == 1 || legs.iter().all(is_copy) {
            let orders = Few::from_elem((0..parts).collect(), legs.len());
            return Self { orders, open: Vec::new(), repeats: Vec::new() };
        }
        let classes = classes(&legs);
        // Where the classes settle all, no part needs its rank.
        let ranks = LazyCell::new(|| -> Vec<Vec<_>> {
            let of_leg =
                |leg: &&[&Device]| leg.iter().map(|own| rank(own, failure, cohort)).collect();
            legs.iter().map(of_leg).collect()
        });
        let by_figures = |a: &[Number], b: &[Number]| {
            let mut steps = a.iter().zip(b).map(|(a, b)| cohort.compare(a, b));
            steps.find(|step| step.is_ne()).unwrap_or(a.len().cmp(&b.len()))
        };
        let compare = |(leg_a, a): (usize, usize), (leg_b, b): (usize, usize)| -> Ordering {
            let by_class = classes[leg_a][a].cmp(&classes[leg_b][b]);
            by_class.then_with(|| by_figures(&ranks[leg_a][a], &ranks[leg_b][b]))
        };
        let with_names = |a: (usize, usize), b: (usize, usize)| {
            compare(a, b).then_with(|| legs[a.0][a.1].name.cmp(&legs[b.0][b.1].name))
        };
        let mut orders = Few::from_elem((0..parts).collect::<Few<_>>(), legs.len());
        for (leg, order) in orders.iter_mut().enumerate() {
            order.sort_by(|&a, &b| with_names((leg, a), (leg, b)));
        }

        // Legs that are equal part for part are copies, however they were written.
        let is_equal = |leg: usize| {
            orders[leg].iter().zip(&orders[0]).all(|(&a, &b)| with_names((leg, a), (0, b)).is_eq())
        };
        let (mut open, mut start) = (Vec::new(), 0);
        for class in orders[0].chunk_by(|&a, &b| classes[0][a] == classes[0][b]) {
            open.extend((class.len() > 1).then_some(start..start + class.len()));
            start += class.len();
        }
        if open.is_empty() || (1..legs.len()).all(is_equal) {
            return Self { orders, open: Vec::new(), repeats: Vec::new() };
        }
        let repeats = |(leg, order): (usize, &Few<usize>)| {
            let same = order.windows(2).map(|pair| compare((leg, pair[0]), (leg, pair[1])).is_eq());
            [false].into_iter().chain(same).collect()
        };
        Self { repeats: orders.iter().enumerate().map(repeats).collect(), orders, open }
    }

    /// Whether kinds and names leave any choice.
    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    /// Every different way to order the legs after the first, unless there are over `most`.
    pub fn ways(&self, most: usize) -> Option<Vec<Vec<Few<usize>>>> {
        let mut ways = vec![self.orders.to_vec()];
        for leg in 1..self.orders.len() {
            for places in &self.open {
                let (parts, repeats) = (&self.orders[leg], &self.repeats[leg]);
                let own = permutations(&parts[places.clone()], &repeats[places.clone()], most)?;
                if ways.len() * own.len() > most {
                    return None;
                }
                let earlier = std::mem::take(&mut ways);
                for (way, order) in earlier.iter().flat_map(|way| own.iter().map(move |o| (way, o)))
                {
                    let mut way = way.clone();
                    way[leg][places.clone()].copy_from_slice(order);
                    ways.push(way);
                }
            }
        }
        Some(ways)
    }
}

/// The orders of `parts`, beginning with their own, in which one that `repeats` the part before it
/// stays behind that. `None` if there are over `most`.
fn permutations(parts: &[usize], repeats: &[bool], most: usize) -> Option<Vec<Vec<usize>>> {
    let mut orders = vec![vec![parts[0]]];
    for (i, &part) in parts.iter().enumerate().skip(1) {
        let mut longer = Vec::new();
        for order in &orders {
            let twin = order.iter().position(|&other| repeats[i] && other == parts[i - 1]);
            for place in (twin.map_or(0, |twin| twin + 1)..=order.len()).rev() {
                longer.push([&order[..place], &[part], &order[place..]].concat());
            }
            if longer.len() > most {
                return None;
            }
        }
        orders = longer;
    }
    Some(orders)
}

/// Parts that age alike come by rank of rate. The rest tells apart all that differ in their PFD.
fn rank(device: &Device, failure: Failure, cohort: &Cohort) -> Vec<Number> {
    let mut key = Vec::new();
    if failure == Failure::Undetected {
        key.push(cohort.number(&device.shape));
    }
    let failures = [failure, Failure::Undetected, Failure::Detected];
    key.extend(failures.map(|failure| device.rate_of(failure, cohort)));
    key.extend([&device.mttr, &device.mrt].map(|time| cohort.number(time)));
    for test in &device.tests {
        key.push(cohort.number(&test.coverage));
        match &test.when {
            When::Periodic { first, every } => key.extend([every, first].map(|v| cohort.number(v))),
            When::At(instants) => key.extend(instants.iter().map(|t| cohort.number(t))),
        }
        key.push(cohort.number(&test.duration));
        key.push(Number::One(test.renews.map_or(2.0, f64::from)));
    }
    key
}
