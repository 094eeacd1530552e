//! From a value to LaTeX: escaping, and the guards of `safe`.

mod arguments;
mod context;
mod escape;
mod prose;
mod writer;

pub(crate) use context::{Argument, Context};
pub(crate) use prose::is_line_break;
pub(crate) use writer::{Style, Writer};
