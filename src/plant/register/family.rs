//! Functions that differ only in their numbers and names, and so can be computed together.
//!
//! A plant repeats a few typical loops many times. One template stands for all of a family, with a
//! parameter for each figure. As in a study, each gets the very figures that it would get alone.

use rustc_hash::FxHashMap;

use super::function::Function;
use super::row::Figure;
use crate::plant::compile::pairing::Caseless;

/// So many at a time fill the engine's vectors, and still leave work for every thread.
const MOST_MEMBERS: usize = 400;
/// Fewer are quicker one by one.
pub const FEWEST_MEMBERS: usize = 8;
/// The parameter that stands for the mission.
pub const MISSION: &str = "mission";
/// Names are ranked by comparing all pairs, so a function with more rows stays alone.
const MOST_ROWS: usize = 40;

/// Gives the positions of the functions of each family.
pub fn families(functions: &[Function]) -> Vec<Vec<usize>> {
    let (mut families, mut by_shape) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    let mut shape = Vec::new();
    for (position, function) in functions.iter().enumerate() {
        let has_sound_mission = function.mission().is_none_or(|length| length > 0.0);
        if function.model.is_none() && function.rows.len() <= MOST_ROWS && has_sound_mission {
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
    let (rows, targets) = (&function.rows, &function.targets);
    let mission = function.mission();
    shape.clear();
    shape.extend([mission.is_some().into(), targets.demand() as u64, targets.pfh.is_some().into()]);
    let kinds = || rows.iter().map(|row| row.kind.as_deref().map(Caseless));
    for (row, kind) in rows.iter().zip(kinds()) {
        let fixed = row.cells().filter(|(column, _)| !column.is_free_in_families);
        shape.extend(fixed.map(|(_, bits)| bits.unwrap_or(u64::MAX)));
        let (tag, leg) = (&row.tag, &row.leg);
        let figures = Figure::ALL.iter().map(|&figure| row.cell(figure).map(|cell| cell > 0.0));
        let is_perfect = row.test_coverage.map(|coverage| coverage == 1.0);
        let is_device = tag.as_ref().map(|tag| tag.is_device);
        let flags = figures.chain([is_perfect, is_device, Some(row.is_replaced(mission))]);
        shape.push(flags.fold(0, |all, flag| 3 * all + flag.map_or(2, u64::from)));

        // A vote takes the highest of its rows' betas, or else each part's own.
        let of_group = || rows.iter().filter(|other| other.group_key() == row.group_key());
        for beta in [Figure::Beta, Figure::DetectedBeta] {
            shape.push(rank(row.cell(beta), of_group().map(|other| other.cell(beta))));
        }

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

fn rank<T: PartialOrd>(name: Option<T>, all: impl Iterator<Item = Option<T>>) -> u64 {
    name.map_or(u64::MAX, |name| all.flatten().filter(|other| *other < name).count() as u64)
}

/// The function that stands for a family, and the values of each of its parameters.
pub fn template(family: &[&Function]) -> (Function, Vec<(String, Vec<f64>)>) {
    let (mut template, mut columns) = (family[0].clone(), Vec::new());
    for (place, row) in template.rows.iter_mut().enumerate() {
        row.template_place = Some(place);
        for &figure in Figure::ALL.iter().filter(|&&figure| row.cell(figure).is_some()) {
            let values = family.iter().filter_map(|function| function.rows[place].cell(figure));
            columns.push((figure.parameter(place), values.collect()));
        }
    }
    let missions = family.iter().map(|function| function.mission());
    columns.extend(missions.collect::<Option<_>>().map(|lengths| (MISSION.into(), lengths)));
    (template, columns)
}
