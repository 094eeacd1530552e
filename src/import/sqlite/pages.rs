//! The file's header and its pages, with those of the write-ahead log in their place.

use std::rc::Rc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::wal::Log;
use crate::diagnostic::{Fault, Kind, Result};
use crate::files::SQLITE_MAGIC as MAGIC;

pub(super) struct Pages {
    name: String,
    main: Rc<Vec<u8>>,
    log: Option<Log>,
    size: usize,
    /// The bytes of a page that hold data.
    pub usable: usize,
    pub count: u32,
    pub encoding: &'static Encoding,
    /// Set if a `-wal` file was given and could not be used.
    pub wal_doubt: Option<Fault>,
}

pub(super) fn be32(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

pub(super) fn be16(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

fn not_sqlite(name: &str, bytes: &[u8]) -> Fault {
    let head = &bytes[..bytes.len().min(512)];
    if head.len() < MAGIC.len() && MAGIC.starts_with(head) {
        Fault::new(Kind::DataFile, format!("{name} is truncated: it ends inside its header"))
    } else if !head.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) {
        Fault::new(Kind::DataFile, format!("{name} is not a SQLite database, but text"))
            .hint("name a CSV file .csv, and an SQL script .sql")
    } else {
        Fault::new(
            Kind::DataFile,
            format!("{name} is not a SQLite database, or it is encrypted or corrupt"),
        )
        .hint("an encrypted database must be exported without its password first")
    }
}

impl Pages {
    pub fn open(name: &str, main: Rc<Vec<u8>>, wal: Option<Rc<Vec<u8>>>) -> Result<Self> {
        if !main.starts_with(MAGIC) {
            return Err(not_sqlite(name, &main));
        }
        let truncated = |expected: u64| {
            Fault::new(
                Kind::DataFile,
                format!(
                    "{name} is truncated: it has {} bytes, and should have at least {expected}",
                    main.len()
                ),
            )
            .hint("copy the file again")
        };
        let size =
            match be16(&main, 16).filter(|_| main.len() >= 100).ok_or_else(|| truncated(512))? {
                1 => 65_536,
                size => size,
            };

        let mut pages = Self {
            name: name.to_owned(),
            main: Rc::clone(&main),
            log: None,
            size,
            usable: size.saturating_sub(main[20].into()),
            count: 0,
            encoding: UTF_8,
            wal_doubt: None,
        };
        if !size.is_power_of_two() || pages.usable < 480 || main[21..24] != [64, 32, 32] {
            return Err(pages.corrupt("its header is not valid; it may also be encrypted"));
        }

        match wal.map(|wal| Log::read(wal, size)).transpose() {
            Ok(log) => pages.log = log.flatten(),
            Err(fault) => {
                pages.wal_doubt = Some(fault.within(format_args!("{name}-wal is left out")))
            }
        }

        let in_file = u32::try_from(main.len().div_ceil(size)).unwrap_or(u32::MAX);
        // Old versions of SQLite did not keep the page count up to date; these two counters then
        // differ.
        let declared = be32(&main, 28)
            .filter(|count| *count > 0 && main[24..28] == main[92..96])
            .unwrap_or(in_file);

        match &pages.log {
            Some(log) => pages.count = log.page_count.min(in_file.saturating_add(log.frames())),
            None if (main.len() as u64) < u64::from(declared) * size as u64 => {
                return Err(truncated(u64::from(declared) * size as u64));
            }
            None => pages.count = declared,
        }

        pages.encoding = match pages.get(1).ok().and_then(|header| be32(header, 56)) {
            Some(0 | 1) => UTF_8,
            Some(2) => UTF_16LE,
            Some(3) => UTF_16BE,
            _ => return Err(pages.corrupt("its text encoding is not valid")),
        };
        Ok(pages)
    }

    pub fn uses_wal(&self) -> bool {
        self.main[18] == 2
    }

    /// The usable bytes of a page. Pages count from 1.
    pub fn get(&self, number: u32) -> Result<&[u8]> {
        let in_file = || {
            self.main
                .get((number as usize).checked_sub(1)?.checked_mul(self.size)?..)?
                .get(..self.size)
        };
        let page = self
            .log
            .as_ref()
            .and_then(|log| log.page(number))
            .or_else(in_file)
            .filter(|_| number <= self.count);
        page.map(|page| &page[..self.usable])
            .ok_or_else(|| Fault::new(Kind::DataFile, format!("page {number} is missing")))
    }

    pub fn corrupt(&self, detail: &str) -> Fault {
        Fault::new(Kind::DataFile, format!("{} is corrupt: {detail}", self.name))
            .hint("use a backup, or try .recover in the sqlite3 shell")
    }
}
