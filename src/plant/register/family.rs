//! Functions that differ only in their rates and names, and so can be computed together.
//!
//! A plant repeats a few typical loops many times. One template stands for all of a family, with a
//! parameter for each rate. As in a study, each gets the very figures that it would get alone.

use rustc_hash::FxHashMap;

use super::function::Function;
use super::row::Rate;
use crate::plant::compile::pairing::Caseless;

/// So many at a time fill the engine's vectors, and still leave work for every thread.
const MOST_MEMBERS: usize = 400;
/// Names are ranked by comparing all pairs, so a function with more rows stays alone.
const MOST_ROWS: usize = 40;

/// Gives the positions of the functions of each family.
pub fn families(functions: &[Function]) -> Vec<Vec<usize>> {
    let (mut families, mut by_shape) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    let mut shape = Vec::new();
    for (position, function) in functions.iter().enumerate() {
        if function.model.is_none() && function.rows.len() <= MOST_ROWS {
            describe(function, &mut shape);
            match by_shape.get(&shape).map(|&family: &usize| &mut families[family]) {
                Some(family) if family.len() < MOST_MEMBERS => {
                    family.push(position);
                    continue;
                }
                _ => by_shape.insert(shape.clone(), families.len()),
            };
        }
        families.push(vec![position]);
    }
    families
}

/// Writes all that shapes a function's program, and which figures it needs.
fn describe(function: &Function, shape: &mut Vec<u64>) {
    let bits = |cell: Option<f64>| cell.map_or(u64::MAX, f64::to_bits);
    let (rows, targets) = (&function.rows, &function.targets);
    shape.clear();
    shape.extend([bits(function.mission), targets.demand() as u64, targets.pfh.is_some().into()]);
    let kinds = || rows.iter().map(|row| row.kind.as_deref().map(Caseless));
    for (row, kind) in rows.iter().zip(kinds()) {
        let fixed = row.cells().filter(|(column, _)| !column.is_free_in_families);
        shape.extend(fixed.map(|(_, bits)| bits.unwrap_or(u64::MAX)));
        let (tag, leg) = (&row.tag, &row.leg);
        let rates = Rate::ALL.map(|rate| row.cell(rate).map(|cell| cell > 0.0));
        let flags = rates.into_iter().chain([tag.as_ref().map(|tag| tag.is_device)]);
        shape.push(flags.fold(0, |all, flag| 3 * all + flag.map_or(2, u64::from)));

        // Names count by which are equal, and by their order, in which parts are paired.
        let tags = || rows.iter().map(|row| row.tag.as_ref());
        shape.extend([
            rows.iter().take_while(|other| other.group_key() != row.group_key()).count() as u64,
            rank(tag.as_ref().map(|tag| &tag.text), tags().map(|tag| tag.map(|tag| &tag.text))),
            rank(tag.as_ref().map(|tag| &tag.key), tags().map(|tag| tag.map(|tag| &tag.key))),
            rank(leg.as_ref(), rows.iter().map(|row| row.leg.as_ref())),
            rank(kind, kinds()),
        ]);
    }
}

fn rank<T: Ord>(name: Option<T>, all: impl Iterator<Item = Option<T>>) -> u64 {
    name.map_or(u64::MAX, |name| all.flatten().filter(|other| *other < name).count() as u64)
}

/// The function that stands for a family, and the values of each of its parameters.
pub fn template(family: &[&Function]) -> (Function, Vec<(String, Vec<f64>)>) {
    let (mut template, mut columns) = (family[0].clone(), Vec::new());
    for (place, row) in template.rows.iter_mut().enumerate() {
        row.template_place = Some(place);
        for rate in Rate::ALL.into_iter().filter(|&rate| row.cell(rate).is_some()) {
            let values = family.iter().filter_map(|function| function.rows[place].cell(rate));
            columns.push((rate.parameter(place), values.collect()));
        }
    }
    (template, columns)
}
