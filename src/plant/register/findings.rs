//! What is wrong with a function's rows, and what they are taken to mean.

use crate::Error;

/// A note's code, and the names that it is about.
pub type Coded = (&'static str, Vec<String>);

/// Rows are counted from the function's first.
#[derive(Debug, Default)]
pub struct Findings {
    pub notes: Vec<Note>,
    pub faults: Vec<Fault>,
}

#[derive(Debug)]
pub struct Note {
    /// The catalogue has its sentence.
    pub code: &'static str,
    pub rows: Vec<usize>,
    /// The name that it is about.
    pub about: Option<String>,
}

#[derive(Debug)]
pub struct Fault {
    pub row: usize,
    pub column: &'static str,
    /// One of the catalogue's codes for problems.
    pub code: &'static str,
    /// It completes a sentence that begins with the cell.
    pub message: String,
}

impl Findings {
    /// All its faults in one.
    pub fn as_error(&self) -> Error {
        let faults = self.faults.iter().map(|fault| format!("{} {}", fault.column, fault.message));
        Error::Model(faults.collect::<Vec<_>>().join("; "))
    }

    pub fn note(&mut self, code: &'static str, rows: &[usize]) {
        self.notes.push(Note { code, rows: rows.to_vec(), about: None });
    }

    pub fn note_about(&mut self, code: &'static str, rows: &[usize], about: impl Into<String>) {
        self.notes.push(Note { code, rows: rows.to_vec(), about: Some(about.into()) });
    }

    pub fn fault(
        &mut self,
        row: usize,
        column: &'static str,
        code: &'static str,
        message: impl Into<String>,
    ) {
        self.faults.push(Fault { row, column, code, message: message.into() });
    }
}
