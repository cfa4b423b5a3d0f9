//! What the grader says of a solution beside its verdict.

use std::path::Path;

/// Something to know that is no paging mistake.
#[derive(Clone)]
pub struct Remark {
    pub text: String,
    /// Whether the staff would object, so that `--strict` fails on it.
    pub objection: bool,
}

#[derive(Default)]
pub struct Remarks(pub Vec<Remark>);

impl Remarks {
    pub fn note(&mut self, text: impl Into<String>) {
        self.0.push(Remark {
            text: text.into(),
            objection: false,
        });
    }

    /// Notes a file that the starter supplied.
    pub fn note_supplied(&mut self, name: impl AsRef<Path>) {
        let name = name.as_ref().display();
        self.note(format!(
            "The folder has no {name}, so the course's was used."
        ));
    }

    pub fn object(&mut self, text: impl Into<String>) {
        self.0.push(Remark {
            text: text.into(),
            objection: true,
        });
    }
}
