//! What a log says of one device. Times are hours on the log's own clock, and each list ascends.

/// A time in which a device could not act.
#[derive(Debug, Clone, Copy)]
pub struct Downtime {
    pub from: f64,
    /// Infinite if it goes on.
    pub until: f64,
    /// Whether the log shows it, and it is not just the repair time that a failure is given.
    pub is_logged: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Record {
    /// Its earliest row.
    pub first_hour: Option<f64>,
    /// Its first full test or installation under observation. Without one, it is taken to be
    /// tested and replaced as planned.
    pub start: Option<f64>,
    /// With its installation.
    pub replacements: Vec<f64>,
    pub full_tests: Vec<f64>,
    pub partial_tests: Vec<f64>,
    pub downtimes: Vec<Downtime>,
    /// For a look ahead: when its tests go on as planned, if they do.
    pub next_full_test: Option<f64>,
    pub next_partial_test: Option<f64>,
}

impl Record {
    /// When it was new, if its record begins with that.
    pub fn installed(&self) -> Option<f64> {
        self.replacements
            .first()
            .copied()
            .filter(|&own| self.start.is_none_or(|start| own <= start))
    }

    pub fn starts_new(&self) -> bool {
        self.start.is_some_and(|start| self.replacements.contains(&start))
    }

    /// Every hour at which the log has something begin or end.
    pub fn hours(&self) -> impl Iterator<Item = f64> {
        let tests = self.replacements.iter().chain(&self.full_tests).chain(&self.partial_tests);
        let ends = self.downtimes.iter().filter(|own| own.is_logged).map(|own| own.until);
        tests.copied().chain(self.downtimes.iter().map(|own| own.from)).chain(ends)
    }
}
