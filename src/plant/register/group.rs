//! The rows that make one vote, as its legs.

use super::columns::Row;
use super::findings::Findings;
use super::parts;
use super::row::Figure;
use crate::Result;
use crate::plant::compile::pairing::classes;
use crate::plant::few::Few;
use crate::plant::model::beta::{Beta, Multiplier, PDS};
use crate::plant::model::device::{Device, Test};
use crate::plant::model::tree::{Kind, Model, Vote, Voting};
use crate::plant::model::value::Value;

/// Some of a function's rows, which have one group and one vote.
pub struct Group<'a> {
    pub rows: &'a [Row],
    /// The places of its own among them.
    pub places: Few<usize>,
}

/// Where a row's device stands in its vote: in which leg first, and as which part of it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Position {
    pub leg: usize,
    pub part: usize,
}

/// A device in a leg, with the rows that describe it.
#[derive(Clone)]
struct Part {
    places: Few<usize>,
    model: Model,
    is_shared: bool,
}

impl Part {
    fn device(&self) -> &Device {
        let own = self.model.0.kind.members().first().unwrap_or(&self.model);
        let Kind::Device(device) = &own.0.kind else { unreachable!("a part is made of a device") };
        device
    }
}

/// Gathers the rows of each vote, in the order of their first rows.
pub fn groups(rows: &[Row]) -> Vec<Group<'_>> {
    let (mut groups, mut votes) =
        (Vec::<Group<'_>>::with_capacity(rows.len().min(8)), rustc_hash::FxHashMap::default());
    for (place, row) in rows.iter().enumerate() {
        let mut own = groups.len();
        if row.joins() {
            own = *votes.entry((row.group_key(), row.m(), row.n())).or_insert(own);
        }
        if own == groups.len() {
            groups.push(Group { rows, places: Few::new() });
        }
        groups[own].places.push(place);
    }
    groups
}

impl Group<'_> {
    pub fn first(&self) -> &Row {
        &self.rows[self.places[0]]
    }

    pub fn own_rows(&self) -> impl Iterator<Item = (usize, &Row)> {
        self.places.iter().map(|&place| (place, &self.rows[place]))
    }

    /// Whether its one row on its own is the whole vote.
    pub fn is_one_plain_row(&self) -> bool {
        let first = self.first();
        let has_legs = first.own_leg().is_some() || (first.shared == Some(true) && first.n() > 1);
        self.places.len() == 1 && (first.is_certificate() || !has_legs)
    }

    /// The keys of the legs that it names, in an order that does not depend on that of the rows.
    pub fn leg_names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.own_rows().filter_map(|(_, row)| row.own_leg()).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The rows that have this one's tag, in any leg that is named.
    fn with_tag_of<'s>(&'s self, row: &'s Row) -> impl Iterator<Item = (usize, &'s Row)> {
        let key = |row: &'s Row| row.own_leg().and(row.tag.as_ref()).map(|tag| &tag.key);
        self.own_rows().filter(move |(_, other)| key(row).is_some() && key(other) == key(row))
    }

    fn is_in_several_legs(&self, row: &Row) -> bool {
        self.with_tag_of(row).any(|(_, other)| other.leg != row.leg)
    }

    /// Whether a row is one device for several legs. Where rows disagree, it is.
    fn is_shared(&self, row: &Row) -> bool {
        if row.own_leg().is_none() {
            return row.shared == Some(true);
        }
        let said = self.with_tag_of(row).filter_map(|(_, other)| other.shared).max();
        let by_tag = row.tag.as_ref().is_some_and(|tag| tag.is_device);
        self.is_in_several_legs(row) && said.unwrap_or(by_tag)
    }

    pub fn check(&self, findings: &mut Findings) {
        let (first, named) = (self.first(), self.leg_names().len());
        if named > 0 && named != first.n() {
            let message = format!(
                "names {named} of the {} legs of '{}'; give rows for each leg, or leave it blank for a \
                 device that every leg has",
                first.n(),
                first.group_name()
            );
            findings.fault(self.places[0], "leg", "conflict", message);
        }
        for (place, row) in self.own_rows() {
            if row.shared == Some(true) && !self.is_shared(row) {
                let message = "is yes, but no other leg has this tag; give the tag in each leg that \
                               the device serves, or leave the leg blank if it serves all";
                findings.fault(place, "shared", "conflict", message);
            }
        }
    }

    /// The vote, and the position of each of its rows.
    pub fn model(
        &self,
        mission: Option<f64>,
        findings: &mut Findings,
    ) -> Result<(Model, Vec<Position>)> {
        let first = self.first();
        if self.is_one_plain_row() {
            let is_certified = first.is_certificate();
            let model =
                if is_certified { parts::certificate(first) } else { parts::alone(first, mission) };
            return Ok((model?, vec![Position::default()]));
        }
        if self.places.len() > 1 {
            findings.note_about("joined", &self.places, first.group_name());
        }
        let mut legs = self.legs(mission, findings)?;
        let position = |place: &usize| {
            let mut parts = legs.iter().enumerate().flat_map(|(leg, parts)| {
                parts.iter().enumerate().map(move |(part, own)| (Position { leg, part }, own))
            });
            parts.find(|part| part.1.places.contains(place)).map(|part| part.0).unwrap_or_default()
        };
        let positions = self.places.iter().map(position).collect();

        let mut voting = Voting::from(Vote::new(first.m() as f64, Vec::new()));
        voting.beta = self.beta(&legs, Figure::Beta, "betas_differ", findings);
        voting.beta_detected =
            self.beta(&legs, Figure::DetectedBeta, "detected_betas_differ", findings);
        voting.multiplier = self.multiplier(findings);
        voting.cross_check = self.own_rows().all(|(_, row)| row.cross_check != Some(false));
        voting.name = Some(first.group_name().into());
        let mut betas = voting.beta.values().iter().chain(voting.beta_detected.values());
        if betas.any(|beta| beta.get() > 0.0) {
            self.fill_up(&mut legs, findings)?;
        }
        for leg in legs {
            let mut models: Vec<_> = leg.into_iter().map(|part| part.model).collect();
            voting.members.push(if models.len() == 1 {
                models.remove(0)
            } else {
                Model::series(models)?
            });
        }
        voting.members = voting.members.iter().cycle().take(first.n()).cloned().collect();
        Ok((Model::voting(voting)?, positions))
    }

    /// The row of each part, for each named leg or for one that stands for all.
    pub fn places_in_legs(&self, mission: Option<f64>) -> Result<Vec<Few<usize>>> {
        if self.is_one_plain_row() {
            return Ok(vec![self.places.clone()]);
        }
        let legs = self.legs(mission, &mut Findings::default())?;
        Ok(legs.iter().map(|leg| leg.iter().map(|part| part.places[0]).collect()).collect())
    }

    /// Each named leg's parts, or one leg for all. A row without a leg is in every one.
    fn legs(&self, mission: Option<f64>, findings: &mut Findings) -> Result<Vec<Vec<Part>>> {
        let names = self.leg_names();
        let mut all: Vec<Part> = Vec::new();
        for (place, row) in self.own_rows() {
            let (device, is_shared) = (parts::device(row, mission), self.is_shared(row));
            self.note_sharing(place, findings);
            // A leg may list several parts of one assembly under its tag. Each is there once.
            let is_same = |part: &&mut Part| {
                let of_tag = |place| self.with_tag_of(row).any(|other| other.0 == place);
                let in_other_leg =
                    |&place: &usize| of_tag(place) && self.rows[place].leg != row.leg;
                is_shared
                    && part.places.iter().all(in_other_leg)
                    && is_alike(part.device(), &device)
            };
            if let Some(part) = all.iter_mut().find(is_same) {
                part.places.push(place);
                continue;
            }
            let model = Model::device(device)?;
            let model = if is_shared { Model::shared(model)? } else { model };
            all.push(Part { places: Few::from_elem(place, 1), model, is_shared });
        }

        let legs_served = |part: &Part| -> Few<Option<&str>> {
            let row = &self.rows[part.places[0]];
            if part.is_shared && row.own_leg().is_some() {
                return self.with_tag_of(row).map(|(_, other)| other.own_leg()).collect();
            }
            Few::from_elem(row.own_leg(), 1)
        };
        for part in &all {
            let served = legs_served(part);
            if served
                .iter()
                .any(|&leg| part.places.iter().all(|&place| self.rows[place].own_leg() != leg))
            {
                findings.note_about("shared_figures_differ", &part.places, part.model.label());
            }
        }
        let leg = |name: Option<&str>| -> Vec<Part> {
            let serves =
                |part: &&Part| legs_served(part).iter().any(|&own| own.is_none() || own == name);
            all.iter().filter(serves).cloned().collect()
        };
        Ok(if names.is_empty() {
            vec![leg(None)]
        } else {
            names.into_iter().map(Some).map(leg).collect()
        })
    }

    fn note_sharing(&self, place: usize, findings: &mut Findings) {
        let row = &self.rows[place];
        let Some(tag) = row.tag.as_ref().filter(|tag| tag.is_device) else { return };
        if row.shared.is_some() || self.with_tag_of(row).any(|(_, other)| other.shared.is_some()) {
            return;
        }
        if self.is_shared(row) {
            findings.note_about("shared_by_tag", &[place], &tag.text);
        }
    }

    /// A beta for each part where like parts agree on it, and otherwise the highest for all.
    fn beta(
        &self,
        legs: &[Vec<Part>],
        figure: Figure,
        differing: &'static str,
        findings: &mut Findings,
    ) -> Beta {
        let own = |leg| unshared(leg).map(|part| self.rows[part.places[0]].value_or(figure, 0.0));
        let higher = |a: Value, b: Value| if b.get() > a.get() { b } else { a };
        let betas: Few<Few<Value>> = legs.iter().map(|leg| own(leg).collect()).collect();
        let Some(highest) = betas.iter().flatten().cloned().reduce(higher) else {
            // All are shared. The vote keeps its beta, so that a note says that it has no effect.
            let given = self.own_rows().filter_map(|(_, row)| row.value(figure));
            return Beta::All(given.fold(0.0.into(), higher));
        };
        if betas.iter().flatten().all(|beta| beta.get() == highest.get()) {
            return Beta::All(highest);
        }
        let devices: Vec<Vec<_>> =
            legs.iter().map(|leg| unshared(leg).map(Part::device).collect()).collect();
        let classes = classes(&devices.iter().map(|leg| &leg[..]).collect::<Vec<_>>());
        let sorted = |leg: usize| {
            let bits = betas[leg].iter().map(|beta| beta.get().to_bits());
            let mut pairs: Vec<_> = classes[leg].iter().zip(bits).collect();
            pairs.sort();
            pairs
        };
        if (1..legs.len()).all(|leg| sorted(leg) == sorted(0)) {
            return Beta::Each(betas[0].to_vec());
        }
        findings.note(differing, &self.places);
        Beta::All(highest)
    }

    /// The highest that its rows give, where a blank is 1.
    fn multiplier(&self, findings: &mut Findings) -> Multiplier {
        let (m, n) = (self.first().m(), self.first().n());
        let of_row = |(_, row): (usize, &Row)| row.beta_multiplier.clone();
        let all: Few<_> = self
            .own_rows()
            .map(|row| of_row(row).unwrap_or(Multiplier::Factor(1.0.into())))
            .collect();
        if all.iter().any(|other| *other != all[0]) {
            findings.note("multipliers_differ", &self.places);
        }
        // A vote that the PDS table does not cover keeps that multiplier, and is refused for it.
        let of_pds = PDS.get(n.wrapping_sub(2)).and_then(|factors| factors.get(m.wrapping_sub(1)));
        let value = |multiplier: &Multiplier| match multiplier {
            Multiplier::Factor(factor) => factor.get(),
            Multiplier::Pds => of_pds.copied().unwrap_or(f64::INFINITY),
        };
        all.into_iter().max_by(|a, b| value(a).total_cmp(&value(b))).unwrap_or(Multiplier::Pds)
    }

    /// Gives all legs equally many parts, as a common cause needs.
    fn fill_up(&self, legs: &mut [Vec<Part>], findings: &mut Findings) -> Result<()> {
        let longest = legs.iter().map(|leg| unshared(leg).count()).max().unwrap_or(0);
        for leg in legs {
            let missing = longest - unshared(leg).count();
            if missing > 0 {
                findings.note("no_like_part", &self.places);
                let model = Model::device(parts::no_device())?;
                leg.extend(vec![Part { places: Few::new(), model, is_shared: false }; missing]);
            }
        }
        Ok(())
    }
}

fn unshared(leg: &[Part]) -> impl Iterator<Item = &Part> {
    leg.iter().filter(|part| !part.is_shared)
}

/// Whether two descriptions of one device agree in all that bears on a verdict.
fn is_alike(a: &Device, b: &Device) -> bool {
    let bare = |device: &Device| Device {
        tests: device.tests.iter().map(|test| Test { cost: 0.0.into(), ..test.clone() }).collect(),
        name: None,
        kind: None,
        source: None,
        ..device.clone()
    };
    bare(a) == bare(b)
}
