//! What is wrong with a function's rows, and what they are taken to mean.

use crate::Error;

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

    /// Each kind of note once, with the names that it is about, and without its rows.
    pub fn in_sentences(&self) -> Vec<String> {
        let mut kinds: Vec<(&str, Vec<&str>)> = Vec::new();
        for note in &self.notes {
            let place = kinds.iter().position(|kind| kind.0 == note.text).unwrap_or(kinds.len());
            if place == kinds.len() {
                kinds.push((note.text, Vec::new()));
            }
            let names = &mut kinds[place].1;
            names.extend(note.about.as_deref().filter(|name| !names.contains(name)));
        }
        let sentence = |(text, names): (&str, Vec<&str>)| match names[..] {
            [] => text.to_string(),
            _ => [text, ": '", &names.join("', '"), "'"].concat(),
        };
        kinds.into_iter().map(sentence).collect()
    }

    pub fn note(&mut self, text: &'static str, rows: &[usize]) {
        self.notes.push(Note { text, rows: rows.to_vec(), about: None });
    }

    pub fn note_about(&mut self, text: &'static str, rows: &[usize], about: impl Into<String>) {
        self.notes.push(Note { text, rows: rows.to_vec(), about: Some(about.into()) });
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
