//! What the grader says of a solution beside its verdict.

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

    pub fn object(&mut self, text: impl Into<String>) {
        self.0.push(Remark {
            text: text.into(),
            objection: true,
        });
    }
}
