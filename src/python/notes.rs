//! A model's assumptions, as the codes and names of its notes.

use crate::plant::register::findings::Coded;
use crate::plant::{self, Assumption};

/// The notes on a model. They advise the long run only if it has one.
pub fn coded(assumptions: Vec<Assumption>, has_long_run: impl Fn() -> bool) -> Vec<Coded> {
    let code_of = |assumption: &Assumption| match assumption {
        Assumption::DowntimeLeftOut(_) if has_long_run() => "long_run_counts_downtime",
        _ => assumption.code(),
    };
    assumptions
        .into_iter()
        .map(|assumption| (code_of(&assumption), assumption.into_names()))
        .collect()
}

pub fn has_long_run(mission: &plant::Mission<'_>) -> bool {
    mission.model.watched_over(None, mission.watch.fork()).is_ok()
}
