//! Reads .xlsx, .xls and .ods files. Each sheet is a table.

mod archive;
mod format;
mod grid;
mod ods;
mod ods_styles;
mod table;
mod xls;
mod xls_records;
mod xlsx;

use std::fmt::Display;

use archive::Archive;
use grid::{Book, Budget};

use super::sheet::Sheet;
use crate::diagnostic::{Fault, Kind, Result, Severity};
use crate::files::names::{plain_name, stem};
use crate::files::{ReadOptions, ZIP_MAGIC, is_container};
use crate::limits::Limits;
use crate::storage::Entry;

fn damaged(problem: impl Display) -> Fault {
    Fault::new(Kind::DataFile, format!("the workbook is damaged: {problem}"))
        .hint("copy the file again, or open it in a spreadsheet program and save it anew")
}

fn encrypted() -> Fault {
    Fault::new(Kind::DataFile, "the workbook is encrypted")
        .hint("open it with its password, and save a copy without one")
}

fn foreign(what: &str) -> Fault {
    Fault::new(Kind::DataFile, format!("this is {what}, not a workbook that can be read"))
        .hint("open it in a spreadsheet program, and save it as .xlsx or .ods")
}

pub(super) fn is_markup(bytes: &[u8]) -> bool {
    bytes.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'<')
}

fn open(bytes: &[u8], limits: &Limits) -> Result<Book> {
    let budget = &mut Budget::new(limits);
    if bytes.is_empty() {
        return Err(damaged("the file is empty"));
    } else if !is_container(bytes) {
        return Err(if is_markup(bytes) {
            foreign("HTML or XML")
        } else {
            damaged("it does not start as one does")
        });
    } else if !bytes.starts_with(ZIP_MAGIC) {
        return xls::read(bytes, budget);
    }

    let mut archive = Archive::open(bytes, limits)?;
    if archive.has("META-INF/manifest.xml") || archive.has("content.xml") {
        ods::read(&mut archive, budget)
    } else if archive.has("xl/workbook.bin") {
        Err(foreign("in Excel's binary format .xlsb"))
    } else {
        xlsx::read(bytes, &mut archive, budget)
    }
}

/// A workbook that cannot be read gives a table that says why.
pub(super) fn read(file: &str, bytes: &[u8], options: &ReadOptions, limits: &Limits) -> Vec<Entry> {
    let book = open(bytes, limits).and_then(|book| {
        let names = || book.grids.iter().map(|grid| grid.name.as_str());
        match options.stray_sheet(names()) {
            _ if book.grids.is_empty() => Err(Fault::new(Kind::DataFile, "no sheet has a cell")),
            Some(stray) if book.grids.len() > 1 => Err(Fault::new(
                Kind::Setting,
                format!("a setting is for the sheet {stray}, which is not there"),
            )
            .suggest(stray, names())),
            _ => Ok(book),
        }
    });
    let book = match book {
        Ok(book) => book,
        Err(fault) => {
            let entry = Sheet::new(file, stem(file), options).into_entry(Err(fault.within(file)));
            return vec![Entry { hides_tables: true, ..entry }];
        }
    };

    // A sheet that only feeds a list of choices is often hidden, and does not count.
    let is_only = book.grids.iter().filter(|grid| !grid.is_hidden).count() == 1;
    let mut entries = Vec::new();
    for grid in &book.grids {
        let mut tables: Vec<_> = grid.tables.iter().map(Some).collect();
        tables.extend(tables.is_empty().then_some(None));
        for (index, marked) in tables.into_iter().enumerate() {
            let name = marked.filter(|_| index > 0).map_or(&grid.name, |marked| &marked.name);
            let mut sheet = Sheet::new(file, name, options);
            (sheet.label, sheet.unit) = (format!("sheet \"{}\" of {file}", grid.name), "row");
            if book.grids.len() > 1 {
                sheet.prefix = format!("{}.", plain_name(name));
            }
            sheet.remarks.extend(
                book.doubt.iter().map(|doubt| (Severity::Warning, doubt.clone().within(file))),
            );

            let table = table::read(&mut sheet, &book, grid, marked);
            let is_files = index == 0 && (book.grids.len() == 1 || (is_only && !grid.is_hidden));
            let second_name =
                if is_files { Some(stem(file)) } else { marked.map(|marked| marked.name.as_str()) };
            entries.push(Entry {
                second_name: second_name.map(str::to_owned),
                ..sheet.into_entry(table)
            });
        }
    }
    entries
}
