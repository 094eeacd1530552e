//! The command `texdb`.

use std::process::ExitCode;

use cap::Cap;
use mimalloc::MiMalloc;

// GlueSQL allocates for each row, and mimalloc is the quicker at that. `Cap` only counts.
#[global_allocator]
static ALLOCATOR: Cap<MiMalloc> = Cap::new(MiMalloc, usize::MAX);

fn main() -> ExitCode {
    texdb::run_command(|| ALLOCATOR.allocated())
}
