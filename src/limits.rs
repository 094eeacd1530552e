//! Bounds that stop a mistake before it takes all memory or time.

use std::sync::OnceLock;

use crate::diagnostic::{Fault, Kind, Result};

/// Gives the bytes that are allocated now. Only a host that owns the allocator can tell.
static GAUGE: OnceLock<fn() -> usize> = OnceLock::new();

#[cfg(any(feature = "cli", target_arch = "wasm32"))]
pub(crate) fn measure_memory_with(gauge: fn() -> usize) {
    GAUGE.get_or_init(|| gauge);
}

/// A bound on one render. Raise it with [`Limits::set`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// Bytes in one input file.
    InputBytes,
    /// Bytes of all output files together, and of one SQL value.
    OutputBytes,
    /// Output files.
    Files,
    /// Depth of commands and included templates.
    Nesting,
    /// Rows of one query, or of one of its steps.
    Rows,
    /// Rows of one recursive `WITH`.
    Recursion,
    /// Backtracking steps of one regex match.
    Backtracking,
    /// Bytes that a render holds at one time. The command and the wasm count all that they have
    /// allocated; in another program, each step counts only its own rows.
    Memory,
}

impl Limit {
    /// Every limit.
    pub const ALL: &'static [Self] = &[
        Self::InputBytes,
        Self::OutputBytes,
        Self::Files,
        Self::Nesting,
        Self::Rows,
        Self::Recursion,
        Self::Backtracking,
        Self::Memory,
    ];

    /// The name that messages and `--limit` use.
    pub fn name(self) -> &'static str {
        match self {
            Self::InputBytes => "input-bytes",
            Self::OutputBytes => "output-bytes",
            Self::Files => "files",
            Self::Nesting => "nesting",
            Self::Rows => "rows",
            Self::Recursion => "recursion",
            Self::Backtracking => "backtracking",
            Self::Memory => "memory",
        }
    }

    /// The limit called `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|limit| limit.name() == name)
    }

    fn default_value(self) -> usize {
        match self {
            Self::InputBytes => 500_000_000,
            Self::OutputBytes => 500_000_000,
            Self::Files => 50_000,
            Self::Nesting => 100,
            Self::Rows => 10_000_000,
            Self::Recursion => 1_000_000,
            Self::Backtracking => 1_000_000,
            // A vector that grows is held twice for a moment, and that must still fit 2 GB.
            Self::Memory => 1_000_000_000,
        }
    }
}

/// The value of each [`Limit`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Limits([usize; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Limit::ALL[index].default_value()))
    }
}

impl Limits {
    /// The value of `limit`.
    pub fn get(&self, limit: Limit) -> usize {
        self.0[limit as usize]
    }

    /// Changes `limit`. Positions are stored in 32 bits, so `value` is capped at 4,000,000,000,
    /// but for [`Limit::Memory`].
    pub fn set(&mut self, limit: Limit, value: usize) {
        let most = if limit == Limit::Memory { usize::MAX } else { 4_000_000_000 };
        self.0[limit as usize] = value.min(most);
    }

    /// For a step that holds `own` bytes, and is about to take `more`.
    #[inline]
    pub(crate) fn check_memory(&self, own: usize, more: usize) -> Result<()> {
        self.check(Limit::Memory, GAUGE.get().map_or(own, |gauge| gauge()).saturating_add(more))
    }

    /// For one value of SQL that is about to be made.
    #[inline]
    pub(crate) fn check_value(&self, bytes: usize) -> Result<()> {
        self.check(Limit::OutputBytes, bytes)?;
        self.check_memory(0, bytes)
    }

    /// Makes room for `more` items, unless that would pass the limit on memory.
    #[inline]
    pub(crate) fn reserve<T>(&self, items: &mut Vec<T>, more: usize) -> Result<()> {
        if items.capacity() - items.len() < more {
            let more = more.max(items.len() / 2);
            let bytes = items.len().saturating_add(more).saturating_mul(size_of::<T>());
            self.check_memory(items.capacity() * size_of::<T>(), bytes)?;
            items.reserve_exact(more);
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn check(&self, limit: Limit, amount: usize) -> Result<()> {
        if amount > self.get(limit) { Err(self.exceeded(limit)) } else { Ok(()) }
    }

    #[cold]
    pub(crate) fn exceeded(&self, limit: Limit) -> Fault {
        let (subject, advice) = match limit {
            Limit::InputBytes => ("the file has more bytes", "export fewer rows or columns"),
            Limit::OutputBytes => {
                ("the output has more bytes", "check for a loop that runs too often")
            }
            Limit::Files => ("there are more output files", "select fewer rows"),
            Limit::Nesting => ("commands are nested deeper", "check for a missing }"),
            Limit::Rows => ("the query makes more rows", "check that each join has a condition"),
            Limit::Recursion => {
                ("the recursive query makes more rows", "check the condition that ends it")
            }
            Limit::Backtracking => {
                ("the regex needs more backtracking steps", "avoid nested repeats such as (a+)+")
            }
            Limit::Memory => (
                "the render needs more bytes of memory",
                "check for a join without a condition or text that grows with each row, use fewer \
                 rows or columns",
            ),
        };
        let name = limit.name();
        Fault::new(
            Kind::Limit,
            format!("{subject} than the limit {name}={} allows", self.get(limit)),
        )
        .hint(format!("{advice}, or raise it on the command line with --limit {name}=N"))
    }
}
