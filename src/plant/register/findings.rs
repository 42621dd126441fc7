//! What is wrong with a function's rows, and what they are taken to mean.

/// Rows are counted from the function's first.
#[derive(Debug, Default)]
pub struct Findings {
    pub notes: Vec<Note>,
    pub faults: Vec<Fault>,
}

#[derive(Debug)]
pub struct Note {
    pub text: &'static str,
    pub rows: Vec<usize>,
    /// The name that it is about.
    pub about: Option<String>,
}

#[derive(Debug)]
pub struct Fault {
    pub row: usize,
    pub column: &'static str,
    /// It completes a sentence that begins with the cell.
    pub message: String,
}

impl Findings {
    pub fn note(&mut self, text: &'static str, rows: &[usize]) {
        self.notes.push(Note { text, rows: rows.to_vec(), about: None });
    }

    pub fn note_about(&mut self, text: &'static str, rows: &[usize], about: impl Into<String>) {
        self.notes.push(Note { text, rows: rows.to_vec(), about: Some(about.into()) });
    }

    pub fn fault(&mut self, row: usize, column: &'static str, message: impl Into<String>) {
        self.faults.push(Fault { row, column, message: message.into() });
    }
}
