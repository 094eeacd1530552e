//! Text that is shared with its column instead of copied.

use std::ops::{Deref, Range};
use std::rc::Rc;

use crate::diagnostic::excerpt;

/// The text of one value, or of a whole column.
#[derive(Debug, Default)]
pub(crate) struct Buffer {
    pub text: String,
    /// For CSV: `column "Price" of items.csv`.
    pub origin: Option<String>,
}

#[derive(Clone)]
pub(crate) struct Text {
    buffer: Rc<Buffer>,
    start: u32,
    end: u32,
}

impl Text {
    pub fn new(text: String) -> Self {
        let end = text.len() as u32;
        Self { buffer: Rc::new(Buffer { text, origin: None }), start: 0, end }
    }

    /// Text that is only calculated with if it is wholly a number. `origin` names it in the
    /// message.
    pub fn guarded(text: String, origin: String) -> Self {
        let end = text.len() as u32;
        Self { buffer: Rc::new(Buffer { text, origin: Some(origin) }), start: 0, end }
    }

    #[inline]
    pub fn within(buffer: &Rc<Buffer>, range: Range<u32>) -> Self {
        Self { buffer: Rc::clone(buffer), start: range.start, end: range.end }
    }

    pub fn origin(&self) -> Option<&str> {
        self.buffer.origin.as_deref()
    }

    /// The text for a message, with its column if that is known.
    pub fn described(&self) -> String {
        match self.origin() {
            Some(origin) => format!("\"{}\" in {origin}", excerpt(self)),
            None => format!("\"{}\"", excerpt(self)),
        }
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.buffer.text.get(self.start as usize..self.end as usize).unwrap_or_default()
    }
}

impl std::fmt::Debug for Text {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.deref().fmt(f)
    }
}
