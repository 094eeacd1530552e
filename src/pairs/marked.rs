//! Text that remembers which of its bytes came from the data, and which from the template's author.

use std::ops::Range;

#[derive(Default)]
pub(crate) struct Marked {
    pub text: String,
    is_data: Vec<bool>,
}

impl Marked {
    pub fn push(&mut self, text: &str, is_data: bool) {
        self.text.push_str(text);
        self.is_data.resize(self.text.len(), is_data);
    }

    pub fn copy(&mut self, other: &Self, range: Range<usize>) {
        self.text.push_str(&other.text[range.clone()]);
        self.is_data.extend_from_slice(&other.is_data[range]);
    }

    /// Each stretch of one origin, and whether that is the data.
    pub fn runs(&self) -> impl Iterator<Item = (&str, bool)> {
        let mut rest = self.text.as_str();
        self.is_data.chunk_by(|a, b| a == b).map(move |marks| {
            let run;
            (run, rest) = rest.split_at(marks.len());
            (run, marks[0])
        })
    }
}
