//! Reads from disk, and remembers what it has read.

use std::cell::RefCell;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

/// A file's time and size; `None` if it is missing.
type Stamp = Option<(SystemTime, u64)>;

/// Clones share their memory.
#[derive(Clone, Default)]
pub struct Disk {
    seen: Rc<RefCell<Vec<(PathBuf, Stamp)>>>,
}

fn stamp(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok().filter(|metadata| !metadata.is_dir())?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Disk {
    /// Whether a file that was asked for has since been changed, made or removed.
    pub fn has_changed(&self) -> bool {
        self.seen.borrow().iter().any(|(path, before)| stamp(path) != *before)
    }

    /// The real paths of the files that were read.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.seen
            .borrow()
            .iter()
            .filter(|(_, stamp)| stamp.is_some())
            .filter_map(|(path, _)| path.canonicalize().ok())
            .collect()
    }
}

impl crate::FileSource for Disk {
    fn read(&self, path: &str, most: usize) -> io::Result<Vec<u8>> {
        let stamp = stamp(Path::new(path));
        self.seen.borrow_mut().push((path.into(), stamp));
        let mut bytes =
            Vec::with_capacity(stamp.map_or(0, |(_, size)| size.min(most as u64) as usize + 1));
        fs::File::open(path)?.take(most as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn link_target(&self, path: &str) -> Option<String> {
        let link = Some(Path::new(path)).filter(|path| path.is_symlink())?;
        link.canonicalize().ok()?.into_os_string().into_string().ok()
    }

    fn list(&self, path: &str) -> Option<Vec<String>> {
        let entries = fs::read_dir(if path.is_empty() { "." } else { path }).ok()?.flatten();
        Some(
            entries
                .filter(|entry| !entry.path().is_dir())
                .filter_map(|entry| entry.file_name().into_string().ok())
                .collect(),
        )
    }
}
