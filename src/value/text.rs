//! Text that is shared with its column instead of copied.

use std::ops::{Deref, Range};
use std::rc::Rc;

use super::{Origin, Role};
use crate::diagnostic::excerpt;

/// The text of one value, or of a whole column.
#[derive(Debug, Default)]
pub(crate) struct Buffer {
    pub text: String,
    pub origin: Option<Rc<Origin>>,
    /// A JSON function has made it, so another takes it as JSON and not as a string.
    pub is_json: bool,
}

#[derive(Clone)]
pub(crate) struct Text {
    buffer: Rc<Buffer>,
    start: u32,
    end: u32,
}

impl Text {
    fn whole(buffer: Buffer) -> Self {
        Self { start: 0, end: buffer.text.len() as u32, buffer: Rc::new(buffer) }
    }

    pub fn new(text: String) -> Self {
        Self::whole(Buffer { text, ..Buffer::default() })
    }

    pub fn from_origin(text: String, origin: &Rc<Origin>) -> Self {
        Self::whole(Buffer { text, origin: Some(Rc::clone(origin)), is_json: false })
    }

    pub fn json(text: String) -> Self {
        Self::whole(Buffer { text, origin: None, is_json: true })
    }

    #[inline]
    pub fn is_json(&self) -> bool {
        self.buffer.is_json
    }

    /// Its length, unless a column or another value holds the same bytes.
    #[inline]
    pub fn own_bytes(&self) -> usize {
        if Rc::strong_count(&self.buffer) == 1 { self.buffer.text.len() } else { 0 }
    }

    pub fn with_origin(mut self, origin: &Rc<Origin>) -> Self {
        match Rc::get_mut(&mut self.buffer) {
            Some(buffer) => buffer.origin = Some(Rc::clone(origin)),
            None => return Self::from_origin(self.to_string(), origin),
        }
        self
    }

    #[inline]
    pub fn within(buffer: &Rc<Buffer>, range: Range<u32>) -> Self {
        Self { buffer: Rc::clone(buffer), start: range.start, end: range.end }
    }

    #[inline]
    pub fn origin(&self) -> Option<&Origin> {
        self.buffer.origin.as_deref()
    }

    #[inline]
    pub fn role(&self) -> Option<Role> {
        self.origin().map(|origin| origin.role)
    }

    /// Whether it is only calculated with if it is wholly a number.
    #[inline]
    pub fn is_guarded(&self) -> bool {
        match self.role() {
            // SQLite would calculate with 0,19 as 0.
            Some(Role::Parameter) => self.contains(',') && super::spelling::has_marked_digits(self),
            other => other.is_some(),
        }
    }

    /// The text for a message, with its column if that is known.
    pub fn described(&self) -> String {
        match self.origin() {
            Some(origin) if origin.role == Role::Derived => {
                format!("\"{}\", made from {},", excerpt(self), origin.label)
            }
            Some(origin) => format!("\"{}\" in {}", excerpt(self), origin.label),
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
