//! A function with some of its devices out of service.

use std::collections::BTreeSet;

use super::cell::{Architecture, Name};
use super::columns::Row;
use super::function::Function;
use super::group::{Group, groups};

/// Where the devices could be in more combinations of legs than this, nothing is taken to be left.
const MOST_WAYS: usize = 500;

/// The devices that one row names: how many, and a number for each that is out of service.
#[derive(Debug, Clone, Default)]
pub struct Outage {
    pub named: usize,
    pub bypassed: Vec<usize>,
}

impl Function {
    /// What is left while the legs of some devices are failed, in each way that the tags leave
    /// open. There is no way if the function is defeated. `outages` has one for each row.
    pub fn bypassed(&self, outages: &[Outage]) -> Vec<Self> {
        let mut ways = vec![Vec::new()];
        for group in groups(&self.rows) {
            let remainders = group.remainders(outages);
            if ways.len() * remainders.len() > MOST_WAYS {
                return Vec::new();
            }
            let extended =
                |way: &Vec<Row>| remainders.iter().map(|rows| [&way[..], rows].concat()).collect();
            ways = ways.iter().flat_map::<Vec<_>, _>(extended).collect();
        }
        ways.into_iter().map(|rows| Self { rows, ..self.clone() }).collect()
    }
}

impl Group<'_> {
    /// Its rows without their failed legs.
    fn remainders(&self, outages: &[Outage]) -> Vec<Vec<Row>> {
        let (mut legs_down, mut in_named_leg, mut in_some_leg) =
            (BTreeSet::new(), BTreeSet::<usize>::new(), BTreeSet::<usize>::new());
        for (place, row) in self.own_rows() {
            let Some(outage) = outages.get(place).filter(|outage| !outage.bypassed.is_empty())
            else {
                continue;
            };
            let is_one = row.is_certificate() || row.shared == Some(true);
            match row.leg.as_deref().filter(|_| !row.is_certificate()) {
                Some(leg) => {
                    legs_down.insert(leg);
                    in_named_leg.extend(&outage.bypassed);
                }
                None if !is_one && (2..=row.n()).contains(&outage.named) => {
                    in_some_leg.extend(&outage.bypassed);
                }
                // It serves every leg, or its tag may stand for all of them.
                None => return Vec::new(),
            }
        }
        let unplaced = in_some_leg.difference(&in_named_leg).count();
        if legs_down.is_empty() && unplaced == 0 {
            return vec![self.own_rows().map(|(_, row)| row.clone()).collect()];
        }
        let (m, n) =
            (self.first().m(), self.first().n().saturating_sub(legs_down.len() + unplaced));
        if n < m {
            return Vec::new();
        }
        let mut working = self.leg_names();
        working.retain(|leg| !legs_down.contains(leg));
        let count = if working.is_empty() { 0 } else { unplaced };
        let remainder = |more_down: Vec<&str>| {
            let is_down = |leg: &str| legs_down.contains(leg) || more_down.contains(&leg);
            self.without(is_down, Architecture { m, n, has_switch_over: false })
        };
        combinations(&working, count).into_iter().map(remainder).collect()
    }

    fn without(&self, is_down: impl Fn(&str) -> bool, architecture: Architecture) -> Vec<Row> {
        let rows = self.own_rows().map(|(_, row)| row);
        let kept: Vec<_> = rows.filter(|row| !row.leg.as_deref().is_some_and(&is_down)).collect();
        // Under its own name, it could join another vote of the group that has its new size.
        let first = self.first();
        let key = format!("{}, bypassed from {}oo{}", first.group_key(), first.m(), first.n());
        let reduced = |row: &&Row| {
            let tag = |row: &Row| row.tag.as_ref().map(|tag| tag.key.clone());
            let is_elsewhere = |other: &&Row| {
                other.leg.is_some() && other.leg != row.leg && tag(other) == tag(row)
            };
            let is_alone = row.leg.is_some() && !kept.iter().any(is_elsewhere);
            Row {
                group: Some(Name { text: row.group_name().into(), key: key.clone() }),
                architecture: Some(architecture),
                shared: row.shared.filter(|_| !is_alone),
                ..(*row).clone()
            }
        };
        kept.iter().map(reduced).collect()
    }
}

/// Every way to choose `count` of some legs, or none if there are over [`MOST_WAYS`].
fn combinations<'a>(legs: &[&'a str], count: usize) -> Vec<Vec<&'a str>> {
    let mut chosen = vec![Vec::new()];
    for (i, &leg) in legs.iter().enumerate() {
        let unfinished = chosen.iter().filter(|some| some.len() < count);
        let with_leg: Vec<_> = unfinished.map(|some| [&some[..], &[leg]].concat()).collect();
        chosen.extend(with_leg);
        chosen.retain(|some| some.len() + (legs.len() - i - 1) >= count);
        if chosen.len() > MOST_WAYS {
            return Vec::new();
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::combinations;

    #[test]
    fn every_choice_of_legs_is_there_once_up_to_the_limit() {
        assert_eq!(combinations(&["a", "b", "c"], 2), [["a", "b"], ["a", "c"], ["b", "c"]]);
        assert_eq!(combinations(&[], 0), [[""; 0]]);
        assert_eq!([11, 12].map(|legs| combinations(&vec![""; legs], 5).len()), [462, 0]);
    }
}
