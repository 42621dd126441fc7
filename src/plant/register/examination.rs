//! The functions of a register, built, reviewed and judged, family by family on all threads.

use super::assessment::{Assessed, Notes, Options};
use super::family::{FEWEST_MEMBERS, families, template};
use super::figures::{Designs, FunctionFigures, Wanted};
use super::findings::Findings;
use super::function::Function;
use super::review::Review;
use crate::parallel::{self, Watch};
use crate::plant::verdict::significance::Yardstick;
use crate::{Control, Result};

/// What came of one function.
#[derive(Debug)]
pub struct Examined {
    pub findings: Findings,
    /// `None` where only a review was asked for.
    pub assessed: Option<Result<Assessed>>,
}

/// Reviews every function and, with `options`, assesses it. `keep` takes what is wanted of each.
pub fn examine<T: Send>(
    functions: &[Function],
    options: Option<Options>,
    control: Control<'_>,
    keep: impl Fn(&Function, Examined) -> T + Sync,
) -> Result<Vec<T>> {
    let families = families(functions);
    let found = parallel::map(&families, control, |positions, watch| {
        let family: Vec<_> = positions.iter().map(|&position| &functions[position]).collect();
        let mut together = figures_together(&family, options, watch).into_iter().flatten();
        let kept =
            |function| keep(function, examine_one(function, together.next(), options, watch));
        family.iter().copied().map(kept).collect::<Vec<_>>()
    })?;
    let mut in_order: Vec<_> = functions.iter().map(|_| None).collect();
    for (&position, kept) in families.iter().flatten().zip(found.into_iter().flatten()) {
        in_order[position] = Some(kept);
    }
    Ok(in_order.into_iter().flatten().collect())
}

fn wanted(options: Option<Options>) -> Wanted {
    options.map(Options::wanted).unwrap_or_default()
}

/// `None` leaves each function to be computed on its own, and so to name its own fault.
fn figures_together(
    family: &[&Function],
    options: Option<Options>,
    watch: &Watch<'_>,
) -> Option<Vec<FunctionFigures>> {
    if family.len() < FEWEST_MEMBERS {
        return None;
    }
    let (template, values) = template(family);
    // Whether two rows describe one shared device depends on their figures.
    let built = template.built().ok().filter(|built| !built.model.0.has_shared)?;
    let columns: Vec<_> = values.iter().map(|(name, own)| (name.as_str(), &own[..])).collect();
    let designs = Designs { columns: &columns, count: family.len(), watch: &watch.fork() };
    designs.figures(&template, &built, wanted(options)).ok()
}

fn examine_one(
    function: &Function,
    known: Option<FunctionFigures>,
    options: Option<Options>,
    watch: &Watch<'_>,
) -> Examined {
    let mut findings = Findings::default();
    let Some(built) = function.build(&mut findings) else {
        return Examined { assessed: options.map(|_| Err(findings.as_error())), findings };
    };
    let alone = || {
        let designs = Designs { columns: &[], count: 1, watch: &watch.fork() };
        designs.figures(function, &built, wanted(options)).map(|mut all| all.remove(0))
    };
    let figures = known.map_or_else(alone, Ok);
    // A function past the engine's limits is named when it is assessed.
    let assessed = figures.and_then(|figures| {
        let (model, demand) = (&built.model, function.targets.demand());
        let needs_pfh = function.targets.requirements()?.needs_pfh();
        let mut yardstick = Yardstick::new(model, built.mission, needs_pfh, watch)
            .with_open_pairing(figures.has_open_pairing);
        if options.is_some() {
            yardstick = yardstick.knowing(figures.pfd_avg, figures.least_pfh(model));
        }
        let paired = || match figures.has_open_pairing {
            // The pairs are given by the function's own names.
            true => model.watched_over(built.mission, watch.fork())?.open_pairings(demand),
            false => Ok(Vec::new()),
        };
        let (caveats, yardstick) = (figures.caveats, &yardstick);
        let assumptions = match options.map_or(Notes::OfRows, |options| options.notes) {
            Notes::Unwanted => Vec::new(),
            Notes::OfModel => model.notable_assumptions(caveats, paired()?, demand, yardstick)?,
            Notes::OfRows => {
                let findings = &mut findings;
                Review { function, built: &built, caveats, yardstick, findings }.run(&paired()?)?;
                Vec::new()
            }
        };
        options.map(|options| function.assess(&built, &figures, assumptions, options)).transpose()
    });
    Examined { findings, assessed: options.and(assessed.transpose()) }
}
