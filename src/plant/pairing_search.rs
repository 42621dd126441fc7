//! The least favourable pairing, where nothing says which parts of legs share a common cause.
//!
//! Each way that could be the worst is assessed in full, so the figure rises without a jump as any
//! rate does.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::compile::cohort::Cohort;
use super::compile::common_cause::CommonCauses;
use super::compile::compiler::Side;
use super::compile::pairing::{LikeParts, Pairing, Pairings};
use super::compile::program::Program;
use super::few::Few;
use super::integrate::measure::{self, Measure};
use super::model::beta::Beta;
use super::model::device::Failure;
use super::model::tree::{Kind, Model, Part, Voting};
use super::model::value::Value;
use crate::parallel::Watch;
use crate::{Error, Result};

/// The most ways to pair the parts of one vote that are tried: as many as two legs of seven have.
pub const MAX_PAIRINGS: usize = 5040;
/// A later way must be worse by more than rounding, so that ties go by rank of rate.
const CLEARLY_HIGHER: f64 = 1.0 + 1e-12;

/// Fewer ways than this are quicker to assess than to bound.
const FEWEST_BOUNDED: usize = 32;
/// What the integrals' errors can add to a bound, and more.
const BOUND_SLACK: f64 = 1.0 + 1e-8;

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
        let of_members = |orders: Vec<Few<usize>>| {
            let mut way = vec![Few::new(); voting.members.len()];
            legs.iter().zip(orders).for_each(|(leg, order)| way[leg.0] = order);
            way
        };
        let mut ways: Vec<Pairing> =
            like.ways(MAX_PAIRINGS).ok_or_else(too_many)?.into_iter().map(of_members).collect();
        // Parts that age with different shapes cannot share a cause.
        if legs.iter().flat_map(|leg| &leg.1).any(|own| self.cohort.shared(&own.shape) != 1.0) {
            let causes = |way: &Pairing| {
                CommonCauses::new(voting, Failure::Undetected, Some(way), self.cohort)
            };
            ways.retain(|way| causes(way).is_ok());
        }

        let bounds = self.bounds(voting, outermost, &ways)?;
        let bound = |way: usize, design: usize| {
            bounds.as_ref().map_or(f64::INFINITY, |own| own.of(way, design))
        };
        let floors = match &bounds {
            Some(bounds) => self.floors(voting, outermost, &ways, bounds)?,
            None => vec![0.0; self.cohort.size()],
        };

        let (mut highest, mut worst) = (vec![0.0; floors.len()], vec![0; floors.len()]);
        let designs = self.cohort.remaining();
        for (number, way) in ways.iter().enumerate() {
            let could_be_worst = |design: &&usize| bound(number, **design) >= floors[**design];
            if !designs.iter().any(|design| could_be_worst(&design)) {
                continue;
            }
            let figures = self.assess(voting, way, outermost)?;
            for &design in designs.iter().filter(could_be_worst) {
                if figures[design][0] > highest[design] * CLEARLY_HIGHER {
                    (highest[design], worst[design]) = (figures[design][0], number);
                }
            }
        }
        let number = self.cohort.decide_each(|design| worst[design]);
        self.chosen.extend(ways.into_iter().nth(number).map(|way| (voting.address(), way)));
        Ok(())
    }

    /// For each design, the figure of the way with the highest bound. No way whose bound is under
    /// that can be the worst.
    fn floors(
        &mut self,
        voting: &Voting,
        whole: &Model,
        ways: &[Pairing],
        bounds: &Bounds,
    ) -> Result<Vec<f64>> {
        let mut likeliest = BTreeMap::<usize, Vec<usize>>::new();
        for design in self.cohort.remaining() {
            let way = (0..ways.len()).max_by_key(|&way| bounds.of(way, design).to_bits());
            likeliest.entry(way.unwrap_or(0)).or_default().push(design);
        }
        let mut floors = vec![0.0; self.cohort.size()];
        for (way, designs) in likeliest {
            let figures = self.assess(voting, &ways[way], whole)?;
            // A bound that does not hold, as among subnormal numbers, rules nothing out.
            for design in designs.into_iter().filter(|&i| figures[i][0] <= bounds.of(way, i)) {
                floors[design] = figures[design][0];
            }
        }
        Ok(floors)
    }

    /// `None` unless the vote is its independent failures in series with each common cause, and
    /// only the causes depend on the way.
    fn bounds(
        &mut self,
        voting: &Voting,
        whole: &Model,
        ways: &[Pairing],
    ) -> Result<Option<Bounds>> {
        let is_outermost =
            matches!(&whole.0.kind, Kind::Vote(own, ..) if own.address() == voting.address());
        let has_one_beta =
            matches!((&voting.beta, &voting.beta_detected), (Beta::All(_), Beta::All(_)));
        if !(ways.len() >= FEWEST_BOUNDED && is_outermost && has_one_beta && voting.cross_check) {
            return Ok(None);
        }
        // A stretch of a long run that is no period would be another for each term.
        if !self.program(voting, &ways[0], whole)?.is_exact {
            return Ok(None);
        }
        let part = |part| whole.vote_part(part).unwrap_or_else(|| whole.clone());
        let independent = self.assess(voting, &ways[0], &part(Part::Independent))?;
        let (mut bounds, mut known) =
            (Bounds { terms: vec![independent], of_way: Vec::new() }, FxHashMap::default());
        for way in ways {
            let mut terms = SmallVec::from_elem(0, 1);
            for place in 0..way.iter().map(|order| order.len()).max().unwrap_or(0) {
                let parts: Few<usize> =
                    way.iter().filter_map(|own| own.get(place).copied()).collect();
                let term = *known.entry(parts).or_insert(bounds.terms.len());
                if term == bounds.terms.len() {
                    bounds.terms.push(self.assess(voting, way, &part(Part::CommonAt(place)))?);
                }
                terms.push(term);
            }
            bounds.of_way.push(terms);
        }
        Ok(Some(bounds))
    }

    fn program(&mut self, voting: &Voting, way: &Pairing, model: &Model) -> Result<Program> {
        self.watch.check()?;
        self.chosen.insert(voting.address(), way.clone());
        Program::new(model, self.mission, Side::Dangerous, &self.chosen, self.cohort, self.watch)
    }

    /// The figures of a `model` in which this vote's parts pair this `way`.
    fn assess(&mut self, voting: &Voting, way: &Pairing, model: &Model) -> Result<Figures> {
        let (program, mut found) =
            (self.program(voting, way, model)?, vec![[0.0; 2]; self.cohort.size()]);
        let (designs, watch) = (&self.cohort.remaining(), self.watch);
        match self.what {
            Measure::Frequency => {
                measure::pfd_and_pfh(&program, designs, watch, |i, pfd, pfh| found[i] = [pfh, pfd])?
            }
            _ => measure::measure(&program, designs, Measure::Average, watch, |i, pfd| {
                found[i][0] = pfd
            })?,
        }
        Ok(found)
    }
}

/// For each design, the figure that is asked for and, if that is the PFH, the PFD.
type Figures = Vec<[f64; 2]>;

/// The terms in series that make up a vote, which its ways have in common.
struct Bounds {
    terms: Vec<Figures>,
    of_way: Vec<SmallVec<[usize; 8]>>,
}

impl Bounds {
    /// The most that a way's figure can be. Terms in series are down no longer and fail no more
    /// often than all on their own, by Boole's inequality, and a PFH counts only the time that
    /// works.
    fn of(&self, way: usize, design: usize) -> f64 {
        let terms = self.of_way[way].iter().map(|&term| self.terms[term][design]);
        let [figure, down] = terms.fold([0.0; 2], |sums, own| [sums[0] + own[0], sums[1] + own[1]]);
        if down < 0.5 { BOUND_SLACK * figure / (1.0 - down) } else { f64::INFINITY }
    }
}

#[cfg(test)]
mod tests {
    use crate::Error;
    use crate::plant::{Assumption, Beta, Channel, Demand, Device, Model, ProofTest, Vote, Voting};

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

    /// With a beta for each part no way is passed over, though all the betas are the same.
    #[test]
    fn the_ways_that_are_passed_over_change_nothing() {
        for (seed, scale) in [(1, 1e8), (2, 1e10), (3, 3e10), (4, 1e12)] {
            let drawn = |i: usize| ((seed * 17 + i) as f64 * 0.618).fract();
            let leg = |from: usize| {
                let own =
                    |i: usize| part("", None, scale * (1.0 + drawn(i)), 0.5 + 3.0 * drawn(i * i));
                Model::series((from..from + 5).map(own).collect()).unwrap()
            };
            let bounded = Voting::from(Vote { beta: 0.1, ..Vote::new(1.0, vec![leg(0), leg(5)]) });
            let in_full = Voting { beta: Beta::Each(vec![0.1.into(); 5]), ..bounded.clone() };
            let [found, expected] = [bounded, in_full].map(|voting| {
                let model = Model::voting(voting).unwrap();
                let mission = model.mission(10.0 * YEAR).unwrap();
                (mission.pfd_avg().unwrap(), mission.pfh().unwrap())
            });
            assert_eq!(found, expected);
        }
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
