//! What a function must reach, and the one comparison of a figure with its limit.

use super::bands::Demand;
use super::barrier::HIGHEST;
use crate::{Error, Result, check};

/// What a function must reach. It must meet all that are given.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Targets {
    /// The least SIL.
    pub sil: Option<u8>,
    /// The least risk reduction factor.
    pub rrf: Option<f64>,
    /// The highest average PFD.
    pub pfd: Option<f64>,
    /// The highest PFH, per hour.
    pub pfh: Option<f64>,
    /// By default it is high with a target for the PFH, and otherwise low.
    pub demand: Option<Demand>,
}

/// All that some [`Targets`] ask for.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Requirements {
    /// Which figure the SIL goes by.
    pub demand: Demand,
    /// What all three barriers must allow; `None` without any target.
    pub sil: Option<u8>,
    /// The highest average PFD that [`meets`] them.
    pub pfd: Option<f64>,
    /// The same for the PFH.
    pub pfh: Option<f64>,
}

/// Whether a figure meets a limit of some [`Requirements`]: it does at or under it.
pub fn meets(figure: f64, limit: f64) -> bool {
    figure <= limit
}

impl Targets {
    /// What they ask for. A numeric target also asks for the SIL of the band that its limit lies
    /// in: an RRF of 2000 for SIL 3, and one of 1000 for SIL 2.
    ///
    /// # Errors
    ///
    /// A target is out of range.
    pub fn requirements(&self) -> Result<Requirements> {
        self.check()?;
        let demand = self.demand();
        let mut pfd = lower(self.pfd, self.rrf.map(f64::recip));
        let mut pfh = self.pfh;
        let of_limits = [pfd.map(|pfd| Demand::Low.sil(pfd)), pfh.map(|pfh| Demand::High.sil(pfh))];
        let sil = of_limits.into_iter().chain([self.sil]).flatten().max();
        let of_sil = sil.and_then(|sil| demand.highest_for(sil));
        match demand {
            Demand::Low => pfd = lower(pfd, of_sil),
            Demand::High => pfh = lower(pfh, of_sil),
        }
        Ok(Requirements { demand, sil, pfd, pfh })
    }

    pub(crate) fn demand(&self) -> Demand {
        self.demand.unwrap_or(if self.pfh.is_some() { Demand::High } else { Demand::Low })
    }

    fn check(&self) -> Result<()> {
        self.sil.map(|sil| check::whole("target", sil.into(), 0, HIGHEST.into())).transpose()?;
        self.pfd.map(|pfd| check::fraction("target_pfd", pfd)).transpose()?;
        self.pfh.map(|pfh| check::non_negative("target_pfh", pfh)).transpose()?;
        match self.rrf {
            Some(rrf) if !(1.0..).contains(&rrf) => {
                Err(Error::value("target_rrf", rrf, "at least 1"))
            }
            _ => Ok(()),
        }
    }
}

fn lower(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    a.into_iter().chain(b).reduce(f64::min)
}
