//! From a model to leaves, gates and a timetable. Copies of one member are compiled once.

use rustc_hash::FxHashMap;

use super::cohort::{Cohort, Number};
use super::cohort_timing::CohortTimetable;
use super::common_cause::{Cause, CommonCauses};
use super::gate::Gate;
use super::leaf::{Detected, Leaf, Levels};
use super::leg::Leg;
use super::pairing::Pairings;
use crate::plant::few::Few;
use crate::plant::model::device::{Device, Failure};
use crate::plant::model::quorum::Quorum;
use crate::plant::model::tree::{Kind, Model, Node, Part, Voting};
use crate::{Error, Result};

/// Which way of failing is followed.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Dangerous,
    /// A safe failure is like a detected one: it shows at once, and is restored.
    Safe,
}

/// A common cause without cross-checks, with a gate for each regime of what it has yet to repair.
pub struct Shock {
    pub leaf: usize,
    pub gates: Vec<usize>,
}

pub struct Compiler<'a> {
    cohort: &'a Cohort<'a>,
    side: Side,
    pairings: &'a Pairings,
    pub leaves: Vec<Leaf>,
    pub gates: Vec<Gate>,
    pub timetable: CohortTimetable,
    pub shocks: Vec<Shock>,
    /// Whether some result rests on cross-checks between members that are tested apart.
    pub cross_checks: bool,
    known: FxHashMap<*const Node, usize>,
}

impl<'a> Compiler<'a> {
    pub fn new(cohort: &'a Cohort<'a>, side: Side, pairings: &'a Pairings) -> Self {
        Self {
            cohort,
            side,
            pairings,
            leaves: Vec::with_capacity(8),
            gates: Vec::with_capacity(16),
            timetable: CohortTimetable::default(),
            shocks: Vec::new(),
            cross_checks: false,
            known: FxHashMap::with_capacity_and_hasher(7, Default::default()),
        }
    }

    pub fn gate(&mut self, gate: Gate) -> usize {
        self.gates.push(gate);
        self.gates.len() - 1
    }

    pub fn leaf(&mut self, leaf: Leaf) -> usize {
        self.leaves.push(leaf);
        self.gate(Gate::Leaf(self.leaves.len() - 1))
    }

    pub fn add(&mut self, model: &Model) -> Result<usize> {
        if let Some(&gate) = self.known.get(&model.key()) {
            return Ok(gate);
        }
        let gate = match &model.0.kind {
            Kind::Device(device) => self.device(device, Number::UNIT, &Number::UNIT)?,
            // A certificate is never backed up, so it is put in series with the whole.
            Kind::Certificate(_) => self.gate(Gate::Any(Few::new())),
            Kind::Series(members, _) => self.all(members).map(|all| self.gate(Gate::Any(all)))?,
            Kind::Shared(member) => self.add(member).map(|gate| self.gate(Gate::Shared(gate)))?,
            Kind::Vote(voting, quorum, part) => {
                let shocks = self.shocks.len();
                let own = (!voting.has_fixed_quorum())
                    .then(|| voting.quorum(|value| self.cohort.shared(value)));
                let gate = self.vote(voting, own.transpose()?.as_ref().unwrap_or(quorum), *part)?;
                let is_closed = self.shocks.len() > shocks && !model.0.has_shared;
                if is_closed { self.gate(Gate::Closed(gate)) } else { gate }
            }
        };
        // Copies of an open vote must not have their shocks in common.
        if !model.0.has_shared || matches!(model.0.kind, Kind::Shared(_)) {
            self.known.insert(model.key(), gate);
        }
        Ok(gate)
    }

    fn all<'m>(&mut self, models: impl IntoIterator<Item = &'m Model>) -> Result<Few<usize>> {
        models.into_iter().map(|model| self.add(model)).collect()
    }

    fn shown(&self) -> Failure {
        if self.side == Side::Safe { Failure::Safe } else { Failure::Detected }
    }

    fn detected(&self, rate: Number, mttr: Number) -> Option<Detected> {
        self.cohort.is_positive(&rate).then_some(Detected { rate, mttr })
    }

    /// A device with the shares of its hidden and its shown failures that are its own.
    fn device(&mut self, device: &Device, share: Number, shown: &Number) -> Result<usize> {
        let cohort = self.cohort;
        let rate = device.rate_of(self.shown(), cohort).zip(shown, |rate, kept| rate * kept);
        let mut leaf = Leaf::sound();
        leaf.detected = self.detected(rate, cohort.number(&device.mttr));
        if self.side == Side::Dangerous {
            let tests = device.tests_in(cohort)?;
            let levels = Levels::new(&tests, cohort);
            let (rate, shape) = (cohort.number(&device.rate), cohort.shared(&device.shape));
            (leaf.rate, leaf.share, leaf.shape, leaf.modes) = (rate, share, shape, levels.modes());
            leaf.mrt = cohort.number(&device.mrt);
            let regime = levels.regime(&tests, true, cohort);
            leaf.enter(self.leaves.len(), &[regime], &mut self.timetable, cohort);
        }
        Ok(self.leaf(leaf))
    }

    fn vote(&mut self, voting: &Voting, quorum: &Quorum, part: Part) -> Result<usize> {
        let cohort = self.cohort;
        let chosen = self.pairings.get(&voting.address());
        let shown = CommonCauses::new(voting, self.shown(), chosen, cohort)?;
        let (hidden, count, factor) = match self.side {
            Side::Safe => (CommonCauses::default(), quorum.to_trip, Number::UNIT),
            Side::Dangerous => (
                CommonCauses::new(voting, Failure::Undetected, chosen, cohort)?,
                quorum.to_defeat,
                voting.factor(quorum, cohort)?,
            ),
        };
        let mut members = Few::from_elem(Few::new(), voting.members.len());
        if matches!(part, Part::Whole | Part::Independent) {
            self.own_failures(voting, &hidden, &shown, &mut members)?;
        }
        let mut in_series = Few::new();
        for i in 0..hidden.causes.len().max(shown.causes.len()) {
            let (hidden, shown) = (hidden.within(part, i), shown.within(part, i));
            if hidden.or(shown).is_none() {
                continue;
            }
            let share = |cause: &Cause<'_>| cause.beta.zip(&factor, |beta, factor| beta * factor);
            let mut leaf = Leaf::sound();
            if let Some(cause) = shown {
                let rate = cause.rate(count).zip(&share(cause), |rate, share| rate * share);
                let times = cause.parts.iter().map(|part| cohort.number(&part.1.mttr));
                let longest = times.fold(Number::ZERO, |a, b| a.zip(&b, f64::max));
                leaf.detected = self.detected(rate, longest);
            }
            if let Some(cause) = hidden
                && cause.parts.len() >= count
                && cohort.is_positive(&cause.beta)
            {
                (leaf.rate, leaf.share) = (cause.rate(count), share(cause));
                self.common(&mut leaf, cause, voting.cross_check, &mut members)?;
            }
            in_series.push(self.leaf(leaf));
        }
        let inputs = (members.into_iter())
            .map(|parts| if let [only] = parts[..] { only } else { self.gate(Gate::Any(parts)) })
            .collect();
        let (diagram, trips) = (quorum.diagram.clone(), self.side == Side::Safe);
        in_series.push(self.gate(Gate::Vote { diagram, inputs, trips }));
        Ok(self.gate(Gate::Any(in_series)))
    }

    /// Gives each member the gates of what it keeps for itself.
    fn own_failures(
        &mut self,
        voting: &Voting,
        hidden: &CommonCauses<'_>,
        shown: &CommonCauses<'_>,
        members: &mut [Few<usize>],
    ) -> Result<()> {
        let has_causes = !(hidden.causes.is_empty() && shown.causes.is_empty());
        let mut known = FxHashMap::default();
        for (member, (model, gates)) in voting.members.iter().zip(members).enumerate() {
            let Some(leg) = has_causes.then(|| Leg::new(model)).flatten() else {
                gates.push(self.add(model)?);
                continue;
            };
            for (part, &device) in leg.devices.iter().enumerate() {
                let causes = (hidden.cause_of(member, part), shown.cause_of(member, part));
                let key = (std::ptr::from_ref(device), causes);
                let gate = match known.get(&key) {
                    Some(&gate) => gate,
                    None => self.device(device, hidden.kept(causes.0), &shown.kept(causes.1))?,
                };
                known.insert(key, gate);
                gates.push(gate);
            }
            gates.extend(self.all(leg.exempt)?);
        }
        Ok(())
    }

    /// Gives the leaf of a common cause, which will be the next, the tests of its parts.
    fn common(
        &mut self,
        leaf: &mut Leaf,
        cause: &Cause<'_>,
        cross_check: bool,
        members: &mut [Few<usize>],
    ) -> Result<()> {
        let cohort = self.cohort;
        let mut devices: Few<&Device> = Few::new();
        let place = |&(_, device, _): &(usize, _, Number)| {
            place_in(&mut devices, device, |a, b| std::ptr::eq(*a, *b))
        };
        let device_of: Few<usize> = cause.parts.iter().map(place).collect();
        let mut tests = Vec::with_capacity(devices.len());
        for device in &devices {
            tests.push(device.tests_in(cohort)?);
        }
        let levels = Levels::new(tests.iter().flatten(), cohort);
        // Where all are mended at once, the failure lasts until the slowest is: the safe reading.
        let times = devices.iter().map(|device| cohort.number(&device.mrt));
        leaf.mrt = times.fold(Number::ZERO, |a, b| a.zip(&b, f64::max));
        let mut regimes = Few::new();
        let regime_of: Few<usize> = (tests.iter())
            .map(|tests| levels.regime(tests, false, cohort))
            .map(|regime| place_in(&mut regimes, regime, |a, b| a.equals(b, cohort)))
            .collect();
        (leaf.shape, leaf.modes) = (cohort.shared(&devices[0].shape), levels.modes());
        self.cross_checks |= cross_check && regimes.len() > 1;
        if !cross_check && regimes.len() > 1 {
            if regimes.len() >= u64::BITS as usize {
                return Err(Error::Model(format!(
                    "with cross_check=False, {} members are tested apart, which is too many",
                    regimes.len()
                )));
            }
            let gates: Vec<_> = regimes.iter().map(|_| self.gate(Gate::Any(Few::new()))).collect();
            for ((member, ..), device) in cause.parts.iter().zip(device_of) {
                members[*member].push(gates[regime_of[device]]);
            }
            leaf.subsets = Some(Vec::new());
            self.shocks.push(Shock { leaf: self.leaves.len(), gates });
        }
        leaf.enter(self.leaves.len(), &regimes, &mut self.timetable, cohort);
        Ok(())
    }
}

/// The position of `item` in `list`, to which it is added if it is new.
fn place_in<T>(list: &mut Few<T>, item: T, same: impl Fn(&T, &T) -> bool) -> usize {
    list.iter().position(|known| same(known, &item)).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
