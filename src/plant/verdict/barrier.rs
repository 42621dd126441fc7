//! What limits a SIL.

pub(crate) const HIGHEST: u8 = 4;

/// The SIL that one requirement allows.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Barrier {
    /// The highest SIL that what is known allows.
    pub at_most: u8,
    /// The devices that set that limit, and why; empty if none does.
    pub reason: String,
    /// What is missing for the limit to be certain.
    pub unknown: Vec<String>,
}

impl Barrier {
    pub(crate) fn open() -> Self {
        Self { at_most: HIGHEST, reason: String::new(), unknown: Vec::new() }
    }

    /// A barrier that nobody asked to check.
    pub(crate) fn unchecked() -> Self {
        Self { unknown: vec!["no route was given".into()], ..Self::open() }
    }

    /// The SIL that it allows, unless something is missing to tell.
    pub fn sil(&self) -> Option<u8> {
        self.unknown.is_empty().then_some(self.at_most)
    }

    pub(crate) fn limit(&mut self, sil: u8, reason: impl FnOnce() -> String) {
        if sil < self.at_most || (sil == self.at_most && self.reason.is_empty()) {
            (self.at_most, self.reason) = (sil, reason());
        }
    }

    pub(crate) fn lacks(&mut self, name: impl std::fmt::Display, what: &str) {
        let text = format!("{name} has no {what}");
        if !self.unknown.iter().rev().take(64).any(|known| *known == text) {
            self.unknown.push(text);
        }
    }
}
