//! A function's model with each device on its own dates. All else is as its rows build it.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::columns::Row;
use super::dated_tests::{Beginning, Clock, DatedDevice, Stage};
use super::function::{Built, Function};
use super::group::{Group, groups};
use super::parts;
use super::record::Record;
use crate::Result;
use crate::plant::few::Few;
use crate::plant::model::device::Device;
use crate::plant::model::tree::{Kind, Model, Voting};

/// A vote, or a certificate without its PFD.
struct Term {
    model: Model,
    beginning: Beginning,
    /// For each leg that differs, the row of each part. A certificate has its one row.
    places: Vec<Few<usize>>,
}

pub struct DatedModel<'a> {
    rows: Vec<Row>,
    /// For each row, the records of its legs' devices. Too few are repeated.
    records: Vec<&'a [Record]>,
    terms: Vec<Term>,
    mission: Option<f64>,
    clock: Clock,
}

impl<'a> DatedModel<'a> {
    /// `records` has at least one for each row.
    pub fn new(function: &Function, records: &'a [Vec<Record>], clock: Clock) -> Result<Self> {
        let all = function.rows.iter().zip(records);
        let (rows, records): (_, Vec<_>) = all.flat_map(|(row, own)| split_row(row, own)).unzip();
        let function = Function { rows, name: String::new(), ..function.clone() };
        let Built { model, mission, .. } = function.built()?;
        let term = |(group, model): (&Group<'_>, &Model)| {
            let of_row = |(place, row)| std::iter::repeat(row).zip::<&[Record]>(records[place]);
            let beginning = Beginning::new(group.own_rows().flat_map(of_row), clock.window.from);
            Ok(Term { model: model.clone(), beginning, places: group.places_in_legs(mission)? })
        };
        let terms =
            groups(&function.rows).iter().zip(model.terms()).map(term).collect::<Result<_>>()?;
        let mission = function.mission.filter(|given| given.is_finite());
        Ok(Self { rows: function.rows, records, terms, mission, clock })
    }

    /// Whether any device was replaced, or should have been.
    pub fn has_replacements(&self) -> bool {
        self.terms.iter().any(|term| {
            term.places.iter().flatten().any(|&place| {
                let mut legs = 0..self.records[place].len();
                legs.any(|leg| self.device(term, place, leg).has_replacements())
            })
        })
    }

    /// The model at this `stage`, without the PFD of its certificates.
    pub fn model(&self, stage: Stage) -> Result<Model> {
        let mut members = Vec::new();
        for term in &self.terms {
            let place = term.places[0][0];
            if let (Kind::Vote(voting, ..), false) =
                (&term.model.0.kind, self.rows[place].is_certificate())
            {
                members.push(self.vote(term, voting, stage)?);
                continue;
            }
            members.push(term.model.clone());
            // A certificate does not say what is left without one of its devices, so nothing is.
            for record in self.records[place].iter().filter(|_| stage == Stage::Downtime) {
                let tests = self.clock.downtime(record);
                members.push(Model::device(Device { tests, ..parts::no_device() })?);
            }
        }
        Model::series(members)
    }

    fn device(&self, term: &Term, place: usize, leg: usize) -> DatedDevice<'_> {
        let (row, records) = (&self.rows[place], self.records[place]);
        let Self { clock, mission, .. } = *self;
        let record = &records[leg % records.len()];
        DatedDevice { row, record, beginning: term.beginning, clock, mission }
    }

    /// The first leg whose device of this row has the same dates.
    fn first_like(&self, place: usize, leg: usize, stage: Stage) -> usize {
        let records = self.records[place];
        let beginning = |own: &Record| (own.installed(), own.start.filter(|_| own.starts_new()));
        let leg = leg % records.len();
        let is_like = |own| stage == Stage::Plan && beginning(own) == beginning(&records[leg]);
        records[..leg].iter().position(is_like).unwrap_or(leg)
    }

    fn vote(&self, term: &Term, voting: &Voting, stage: Stage) -> Result<Model> {
        // A part that is shared, or has the same dates in several legs, stays one model.
        let (mut known, mut members) = (FxHashMap::<_, Model>::default(), Vec::new());
        for (leg, member) in voting.members.iter().enumerate() {
            let mut parts = member.terms().to_vec();
            for (part, &place) in parts.iter_mut().zip(&term.places[leg % term.places.len()]) {
                let key = (place, self.first_like(place, leg, stage));
                *part = match known.entry(key) {
                    Entry::Occupied(known) => known.get().clone(),
                    Entry::Vacant(new) => {
                        new.insert(self.part(term, part, (place, leg), stage)?).clone()
                    }
                };
            }
            members.push(if parts.len() == 1 { parts.remove(0) } else { Model::series(parts)? });
        }
        // The plan's model of a single row has no use for this cell, since its legs go together.
        let cross_check =
            voting.cross_check && self.rows[term.places[0][0]].cross_check != Some(false);
        Model::voting(Voting { members, cross_check, ..voting.clone() })
    }

    fn part(
        &self,
        term: &Term,
        planned: &Model,
        (place, leg): (usize, usize),
        stage: Stage,
    ) -> Result<Model> {
        let mut device = parts::device(&self.rows[place], None);
        device.tests = self.device(term, place, leg).tests(stage);
        if term.places.len() == 1 {
            // Legs that were copies still pair row by row, whatever their dates.
            device.kind = Some(place.to_string());
        }
        let model = Model::device(device)?;
        if planned.0.has_shared { Model::shared(model) } else { Ok(model) }
    }
}

/// A row that names more devices than it stands for is so many rows, which share its rates.
fn split_row<'a>(row: &Row, records: &'a [Record]) -> Vec<(Row, &'a [Record])> {
    if row.is_certificate() {
        return vec![(Row { fixed_pfd: Some(0.0), ..row.clone() }, records)];
    }
    let each = records.chunks(row.legs_stood_for());
    let share = |rate: Option<f64>| rate.map(|own| own / each.len() as f64);
    let row =
        Row { lambda_du: share(row.lambda_du), lambda_dd: share(row.lambda_dd), ..row.clone() };
    each.map(|own| (row.clone(), own)).collect()
}
