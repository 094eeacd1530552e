//! The command `texdb`.

use std::process::ExitCode;

// GlueSQL allocates for each row, and this allocator is the quicker at that.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    texdb::run_command()
}
