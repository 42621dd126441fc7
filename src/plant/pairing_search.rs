//! The least favourable pairing, where nothing says which parts of legs share a common cause.
//!
//! Each way is assessed in full, so the figure rises without a jump as any rate does.

use rustc_hash::FxHashSet;

use super::compile::cohort::Cohort;
use super::compile::common_cause::CommonCauses;
use super::compile::compiler::Side;
use super::compile::pairing::{LikeParts, Pairing, Pairings};
use super::compile::program::Program;
use super::integrate::measure::{self, Measure};
use super::model::device::Failure;
use super::model::tree::{Kind, Model, Voting};
use super::model::value::Value;
use crate::parallel::Watch;
use crate::{Error, Result};

/// The most ways to pair the parts of one vote that are tried: as many as two legs of seven have.
pub const MAX_PAIRINGS: usize = 5040;
/// A later way must be worse by more than rounding, so that ties go by rank of rate.
const CLEARLY_HIGHER: f64 = 1.0 + 1e-12;

/// Compiles a model for one figure. The PFH has the pairings that give the highest PFH, and the
/// other figures of dangerous failures those that give the highest average PFD.
pub fn compile(
    model: &Model,
    mission: Option<&Value>,
    what: Measure,
    cohort: &Cohort,
    watch: &Watch<'_>,
) -> Result<(Program, Pairings)> {
    let mut search = Search { mission, what, cohort, watch, chosen: Pairings::default() };
    if model.0.has_diverse_legs && !matches!(what, Measure::TripRate | Measure::CostRate) {
        search.descend(model, None, &mut FxHashSet::default())?;
    }
    let side = if what == Measure::TripRate { Side::Safe } else { Side::Dangerous };
    Ok((Program::new(model, mission, side, &search.chosen, cohort, watch)?, search.chosen))
}

struct Search<'a> {
    mission: Option<&'a Value>,
    what: Measure,
    cohort: &'a Cohort<'a>,
    watch: &'a Watch<'a>,
    chosen: Pairings,
}

impl Search<'_> {
    /// A vote is judged within the outermost one around it, which is in series with all else.
    fn descend(
        &mut self,
        model: &Model,
        outermost: Option<&Model>,
        seen: &mut FxHashSet<usize>,
    ) -> Result<()> {
        if !model.0.has_diverse_legs || !seen.insert(model.key().addr()) {
            return Ok(());
        }
        let whole = model.whole_vote();
        let outermost = outermost.or(whole.as_ref());
        if let (Kind::Vote(voting, ..), Some(outermost)) = (&model.0.kind, outermost) {
            self.choose(voting, outermost, model)?;
        }
        model.0.kind.members().iter().try_for_each(|member| self.descend(member, outermost, seen))
    }

    fn choose(&mut self, voting: &Voting, outermost: &Model, vote: &Model) -> Result<()> {
        let legs = voting.legs_with_common_cause(self.cohort);
        let like = LikeParts::new(&legs, Failure::Undetected, self.cohort);
        if !like.is_open() {
            return Ok(());
        }
        let too_many = || Error::TooManyPairings { vote: vote.label(), most: MAX_PAIRINGS };
        let mut ways: Vec<Pairing> = Vec::new();
        for orders in like.ways(MAX_PAIRINGS).ok_or_else(too_many)? {
            let mut way = vec![Vec::new(); voting.members.len()];
            legs.iter().zip(orders).for_each(|(leg, order)| way[leg.0] = order);
            // Parts that age with different shapes cannot share a cause.
            if CommonCauses::new(voting, Failure::Undetected, Some(&way), self.cohort).is_ok() {
                ways.push(way);
            }
        }

        let (mut highest, mut worst) = (vec![0.0; self.cohort.size()], vec![0; self.cohort.size()]);
        for (number, way) in ways.iter().enumerate() {
            self.chosen.insert(voting, way.clone());
            self.assess(outermost, |design, figure| {
                if figure > highest[design] * CLEARLY_HIGHER {
                    (highest[design], worst[design]) = (figure, number);
                }
            })?;
        }
        let number = self.cohort.decide_each(|design| worst[design]);
        self.chosen
            .extend(ways.into_iter().nth(number).map(|way| (std::ptr::from_ref(voting), way)));
        Ok(())
    }

    fn assess(&self, model: &Model, store: impl FnMut(usize, f64)) -> Result<()> {
        self.watch.check()?;
        let program = Program::new(
            model,
            self.mission,
            Side::Dangerous,
            &self.chosen,
            self.cohort,
            self.watch,
        )?;
        let designs = &self.cohort.remaining();
        match self.what {
            Measure::Frequency => measure::pfh(&program, designs, self.watch, store),
            _ => measure::measure(&program, designs, Measure::Average, self.watch, store),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::Error;
    use crate::plant::{Assumption, Channel, Demand, Device, Model, ProofTest, Vote};

    const YEAR: f64 = 8760.0;
    /// So low that a vote's PFD is that of its common causes.
    const UNIT: f64 = 1e-15;

    fn part(name: &str, kind: Option<&str>, rate: f64, years: f64) -> Model {
        let tests = vec![ProofTest::every(years * YEAR, 1.0)];
        let device = Device::from(Channel { tests, ..Channel::new(rate * UNIT) });
        let (name, kind) = ((!name.is_empty()).then(|| name.into()), kind.map(Into::into));
        Model::device(Device { name, kind, ..device }).unwrap()
    }

    fn vote(m: f64, legs: Vec<Vec<Model>>) -> Model {
        let legs = legs.into_iter().map(|leg| Model::series(leg).unwrap()).collect();
        Model::vote(Vote { beta: 0.1, ..Vote::new(m, legs) }).unwrap()
    }

    /// The sums over the causes of their rate times their interval, and of their rate.
    fn assert_sums(model: &Model, expected: [f64; 2]) {
        let mission = model.long_run().unwrap();
        let found =
            [mission.figures().unwrap().pfd_avg * 2.0 / YEAR, mission.pfh().unwrap().unwrap()];
        for (found, expected) in found.into_iter().zip(expected) {
            assert!((found / (0.1 * UNIT * expected) - 1.0).abs() < 1e-6, "{found}, {expected}");
        }
    }

    /// The parts that are tested seldom have the lower rate in one leg, and the higher in the other.
    fn legs(names: [&str; 4], kinds: [Option<&str>; 4]) -> Model {
        let figures = [(4.0, 1.0), (9.0, 8.0), (9.0, 1.0), (4.0, 8.0)];
        let at = |i: usize| part(names[i], kinds[i], figures[i].0, figures[i].1);
        vote(1.0, vec![vec![at(0), at(1)], vec![at(2), at(3)]])
    }

    fn paired(model: &Model, demand: Demand) -> Vec<String> {
        let assumptions = model.long_run().unwrap().assumptions(demand).unwrap();
        let causes = assumptions.into_iter().flat_map(|each| match each {
            Assumption::Paired(_, causes) => causes,
            _ => Vec::new(),
        });
        causes.map(|parts| parts.join("+")).collect()
    }

    #[test]
    fn each_figure_has_its_least_favourable_pairing() {
        let open = legs(["a", "b", "c", "d"], [None; 4]);
        assert_sums(&open, [6.0 + 6.0 * 8.0, 4.0 + 9.0]);
        assert_eq!(paired(&open, Demand::Low), ["a+c", "b+d"]);
        assert_eq!(paired(&open, Demand::High), ["a+d", "b+c"]);
        let unnamed = paired(&legs([""; 4], [None; 4]), Demand::High);
        assert_eq!(unnamed, ["part 1 of leg 1+part 2 of leg 2", "part 2 of leg 1+part 1 of leg 2"]);
        let common = open.split_common_cause().unwrap().1;
        assert_sums(&Model::series(vec![common]).unwrap(), [54.0, 13.0]);
    }

    #[test]
    fn kinds_settle_it_and_then_names() {
        let crossed = ["x", "y", "y", "x"];
        let by_name = legs(crossed, [Some("p"), Some("q"), Some("r"), Some("s")]);
        assert_sums(&by_name, [13.0, 13.0]);
        let by_kind = legs(crossed, [Some("p"), Some("q"), Some("P"), Some("Q")]);
        assert_sums(&by_kind, [54.0, 12.0]);
        assert!(
            paired(&by_name, Demand::Low).is_empty() && paired(&by_kind, Demand::Low).is_empty()
        );
        assert_eq!(
            by_kind.long_run().unwrap().paired_parts(Demand::Low).unwrap()[0].causes.len(),
            2
        );
    }

    #[test]
    fn equal_legs_are_copies_and_others_are_not() {
        let leg = |high: f64| vec![part("", None, high, 1.0), part("", None, 1.0, 1.0)];
        assert_sums(&vote(2.0, vec![leg(16.0), leg(16.0), leg(16.0)]), [17.0; 2]);
        assert_sums(&vote(2.0, vec![leg(16.0), leg(16.0), leg(9.0)]), [16.0 + 3.0; 2]);
    }

    #[test]
    fn parts_pair_only_with_those_that_age_alike() {
        let worn = |rate: f64| {
            let tests = vec![ProofTest::every(YEAR, 1.0)];
            Model::channel(Channel { tests, shape: 2.0, ..Channel::new(rate * UNIT) }).unwrap()
        };
        let legs = vec![
            vec![part("a", None, 1.0, 1.0), worn(4.0)],
            vec![part("b", None, 9.0, 1.0), worn(1.0)],
        ];
        assert_sums(&vote(1.0, legs), [3.0; 2]);
    }

    #[test]
    fn a_part_that_is_never_tested_is_no_filler() {
        let untested = |rate: f64| Model::channel(Channel::new(rate * UNIT)).unwrap();
        let leg = |rate| vec![part("valve", None, 1.0, 1.0), untested(rate)];
        let pfd = vote(1.0, vec![leg(9.0), leg(0.0)]).mission(YEAR).unwrap().pfd_avg().unwrap();
        assert!((pfd / (0.1 * 3.0 * UNIT * YEAR / 2.0) - 1.0).abs() < 1e-6);
    }

    #[test]
    fn every_order_is_tried_up_to_the_limit() {
        let leg = |tag: &str, parts: usize, rate: fn(usize) -> f64| -> Vec<Model> {
            (0..parts).map(|i| part(&format!("{tag}{i}"), None, rate(i), (1 + i) as f64)).collect()
        };
        let (rising, falling) = (|i| 1.0 + 1e-9 * i as f64, |i| 1.0 - 1e-9 * i as f64);
        assert_sums(&vote(1.0, vec![leg("a", 4, rising), leg("b", 4, falling)]), [10.0, 4.0]);
        for (legs, parts) in [(2, 8), (4, 4)] {
            let legs = (0..legs).map(|i| leg(&format!("{i}-"), parts, rising)).collect();
            assert!(matches!(vote(1.0, legs).long_run(), Err(Error::TooManyPairings { .. })));
        }
        // Parts with equal figures need not change places.
        let alike =
            |rate| (0..12).map(|i| part("", None, if i == 0 { rate } else { 1.0 }, 1.0)).collect();
        assert_sums(&vote(1.0, vec![alike(4.0), alike(9.0)]), [17.0; 2]);
    }
}
