//! From a value to LaTeX: formats, escaping, regex pairs, and the guards of `safe`.

mod arguments;
mod date;
mod dotnet;
mod escape;
mod locale;
mod marked;
mod number;
mod pairs;
mod prose;
mod writer;

pub(crate) use date::DateFormat;
pub(crate) use number::NumberFormat;
pub(crate) use pairs::Pair;
pub(crate) use writer::{Style, Writer};
