//! Whether an assumption moves a function's figure enough to be worth a note.

use std::cell::OnceCell;

use crate::parallel::Watch;
use crate::plant::model::tree::Model;
use crate::{Error, Result};

/// What moves the figure by less than this share of it gets no note.
pub(crate) const NOTABLE_SHARE: f64 = 0.01;

/// A PFD and a PFH. The PFH is 0 where it does not count.
pub(crate) type PfdAndPfh = [f64; 2];

/// The figures of a whole function, against which changes are measured. They are computed only if
/// they are needed.
pub(crate) struct Yardstick<'a> {
    model: &'a Model,
    pub length: Option<f64>,
    counts_pfh: bool,
    has_open_pairing: bool,
    watch: &'a Watch<'a>,
    whole: OnceCell<PfdAndPfh>,
}

impl<'a> Yardstick<'a> {
    pub fn new(
        model: &'a Model,
        length: Option<f64>,
        counts_pfh: bool,
        watch: &'a Watch<'a>,
    ) -> Self {
        Self { model, length, counts_pfh, has_open_pairing: false, watch, whole: OnceCell::new() }
    }

    /// Each assessment then searches the pairings again, which is too much to pay for a note.
    pub fn with_open_pairing(self, has_open_pairing: bool) -> Self {
        Self { has_open_pairing, ..self }
    }

    /// The same, where the figures have been computed already.
    pub fn knowing(self, pfd_avg: f64, pfh: Option<f64>) -> Self {
        Self { whole: [pfd_avg, pfh.filter(|_| self.counts_pfh).unwrap_or(0.0)].into(), ..self }
    }

    /// Whether so much more or less would move the PFD notably.
    pub fn is_notable_pfd(&self, change: f64) -> Result<bool> {
        Ok(change > 0.0 && change >= NOTABLE_SHARE * self.whole()?[0])
    }

    /// Whether the function would be notably different with `other` in place of one of its terms
    /// in series. What is not computed may well be.
    pub fn is_notable(&self, term: &Model, other: Result<Model>) -> Result<bool> {
        if self.has_open_pairing && term.0.has_diverse_legs {
            return Ok(true);
        }
        let compared = || {
            let is_all = self.model.terms().len() == 1;
            let present = if is_all { self.whole()? } else { self.figures_of(term)? };
            let changed = self.figures_of(&other?)?;
            let moves = |base: PfdAndPfh| {
                (0..2).any(|i| (changed[i] - present[i]).abs() > NOTABLE_SHARE * base[i])
            };
            // What hardly moves a term moves the whole even less.
            Ok(moves(present) && moves(self.whole()?))
        };
        compared().or_else(|error| if error == Error::Interrupted { Err(error) } else { Ok(true) })
    }

    fn whole(&self) -> Result<PfdAndPfh> {
        if let Some(&known) = self.whole.get() {
            return Ok(known);
        }
        self.figures_of(self.model).map(|figures| *self.whole.get_or_init(|| figures))
    }

    fn figures_of(&self, model: &Model) -> Result<PfdAndPfh> {
        self.watch.check()?;
        let mission = model.watched_over(self.length, self.watch.fork())?;
        let (pfd, pfh) = mission.pfd_and_pfh(self.counts_pfh)?;
        Ok([pfd, pfh.unwrap_or(0.0)])
    }
}

#[cfg(test)]
mod tests {
    use super::Yardstick;
    use crate::Error;
    use crate::parallel::Watch;
    use crate::plant::{Channel, Model, ProofTest};

    fn device(rate: f64, every: f64) -> Model {
        let tests = vec![ProofTest::every(every, 1.0)];
        Model::channel(Channel { tests, ..Channel::new(rate * 1e-12) }).unwrap()
    }

    #[test]
    fn a_change_is_measured_against_the_whole_function() {
        let (term, watch) = (device(1.0, 1000.0), Watch::new(None));
        let whole = Model::series(vec![term.clone(), device(99.0, 1000.0)]).unwrap();
        let is_notable = |other, counts_pfh| {
            Yardstick::new(&whole, None, counts_pfh, &watch).is_notable(&term, other).unwrap()
        };
        assert!(!is_notable(Ok(device(1.9, 1000.0)), false));
        assert!(is_notable(Ok(device(2.1, 1000.0)), false));
        // Four times the rate, tested four times as often, moves the PFH alone.
        assert_eq!([false, true].map(|pfh| is_notable(Ok(device(4.0, 250.0)), pfh)), [false, true]);
        assert!(is_notable(Err(Error::Model(String::new())), false));
    }
}
