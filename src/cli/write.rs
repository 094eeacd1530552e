//! Writes the output files: all of them, or none.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Failure;
use super::disk::Disk;

pub fn to_stdout(bytes: &[u8]) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn one(name: &str, bytes: Vec<u8>, disk: &Disk) -> Result<(), Failure> {
    all([(name, bytes.as_slice())].into_iter(), disk)
}

struct File<'a> {
    name: &'a str,
    bytes: &'a [u8],
}

/// Each file is first written under another name, and only when all are there do they take their
/// places.
pub fn all<'a>(
    files: impl Iterator<Item = (&'a str, &'a [u8])>,
    disk: &Disk,
) -> Result<(), Failure> {
    let inputs = disk.inputs();
    let mut staged: Vec<(PathBuf, PathBuf)> = Vec::new();
    let mut streams = Vec::new();
    let outcome = files.map(|(name, bytes)| File { name, bytes }).try_for_each(|file| {
        let target = Path::new(file.name).canonicalize().unwrap_or_else(|_| file.name.into());
        let existing = fs::metadata(file.name).ok();
        if file.name == "-"
            || existing.as_ref().is_some_and(|existing| !existing.is_file() && !existing.is_dir())
        {
            streams.push(file);
            return Ok(());
        } else if inputs.contains(&target) {
            return Err(Failure::new(format!(
                "{} is an input file, and is not overwritten",
                file.name
            )));
        }
        let temporary =
            target.with_file_name(format!(".texdb-{}-{}.tmp", std::process::id(), staged.len()));
        staged.push((temporary.clone(), target));
        stage(&file, &temporary, existing).map_err(|error| cannot_write(file.name, &error))
    });

    let outcome = outcome.and_then(|()| {
        staged.iter().try_for_each(|(temporary, target)| {
            fs::rename(temporary, target)
                .map_err(|error| cannot_write(&target.to_string_lossy(), &error))
        })
    });
    if outcome.is_err() {
        staged.iter().for_each(|(temporary, _)| drop(fs::remove_file(temporary)));
    }
    outcome?;
    streams.into_iter().try_for_each(|file| match file.name {
        "-" => to_stdout(file.bytes),
        device => fs::write(device, file.bytes).map_err(|error| cannot_write(device, &error)),
    })
}

fn stage(file: &File, temporary: &Path, existing: Option<fs::Metadata>) -> io::Result<()> {
    if existing.as_ref().is_some_and(fs::Metadata::is_dir) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    // A name that is too long shows here, and not only once other files have been replaced.
    if let Err(error) = fs::symlink_metadata(file.name)
        && error.kind() != io::ErrorKind::NotFound
    {
        return Err(error);
    }
    temporary.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(temporary, file.bytes)?;
    existing.map_or(Ok(()), |existing| fs::set_permissions(temporary, existing.permissions()))
}

fn cannot_write(name: &str, error: &io::Error) -> Failure {
    Failure::new(format!("cannot write {name}: {error}"))
}
