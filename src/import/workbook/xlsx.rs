//! .xlsx and .xlsm. calamine reads the cells. It does not tell of hidden rows, of formulas without
//! a result, or which format is the default date, so those are looked up in the XML.

use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx, XlsxError};
use foldhash::HashMap;

use super::archive::{Archive, Node};
use super::format::{Epoch, built_in, serial_of_iso};
use super::grid::{Area, Book, Budget, Content, Grid, MarkedTable, Position};
use super::{damaged, foreign};
use crate::diagnostic::{Fault, Kind, Result};
use crate::files::names::{base_name, folder, normal_path};

/// A link from one part to another.
struct Link {
    id: String,
    /// The last word of its type: `worksheet`, `styles`, `table`.
    kind: String,
    path: String,
}

fn links(archive: &mut Archive, part: &str) -> Result<Vec<Link>> {
    let mut links = Vec::new();
    archive.walk(&format!("{}_rels/{}.rels", folder(part), base_name(part)), |node| {
        if let Node::Open("Relationship", link) = node {
            let [id, kind, target] =
                ["Id", "Type", "Target"].map(|name| link.get(name).unwrap_or_default());
            let path = target
                .strip_prefix('/')
                .map_or_else(|| [folder(part), &target].concat(), str::to_owned);
            links.push(Link {
                id: id.into_owned(),
                kind: base_name(&kind).to_owned(),
                path: normal_path(&path),
            });
        }
        Ok(())
    })?;
    Ok(links)
}

/// The format code of each cell style.
fn format_codes(archive: &mut Archive, path: &str) -> Result<Vec<String>> {
    let (mut own, mut ids, mut list) = (HashMap::default(), Vec::new(), "");
    archive.walk(path, |node| {
        match node {
            Node::Open("numFmts", _) => list = "formats",
            Node::Open("cellXfs", _) => list = "styles",
            Node::Close("numFmts" | "cellXfs") => list = "",
            Node::Open("numFmt", format) if list == "formats" => {
                own.extend(
                    format
                        .number::<u32>("numFmtId")
                        .zip(format.get("formatCode").map(String::from)),
                );
            }
            Node::Open("xf", style) if list == "styles" => {
                ids.push(style.number("numFmtId").unwrap_or(0))
            }
            _ => {}
        }
        Ok(())
    })?;

    Ok(ids
        .into_iter()
        .map(|id| built_in(id, own.get(&id).map(String::as_str)).to_owned())
        .collect())
}

fn marked_table(archive: &mut Archive, path: &str) -> Result<Option<MarkedTable>> {
    let mut found = None;
    archive.walk(path, |node| {
        match (node, &mut found) {
            (Node::Open("table", table), None) => {
                let totals = table.number("totalsRowCount").unwrap_or(0);
                found = table.get("ref").and_then(|area| Area::parse(&area)).map(
                    |Area(first, last)| MarkedTable {
                        name: table
                            .get("displayName")
                            .or_else(|| table.get("name"))
                            .unwrap_or_default()
                            .into_owned(),
                        area: Area(
                            first,
                            Position { row: last.row.saturating_sub(totals), ..last },
                        ),
                        has_header: table.number("headerRowCount") != Some(0),
                        columns: Vec::new(),
                    },
                );
            }
            (Node::Open("tableColumn", column), Some(table)) => {
                table.columns.push(column.get("name").unwrap_or_default().into_owned())
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(found)
}

/// What the formulas of a workbook have for results.
#[derive(Default)]
struct Formulas {
    zeros: usize,
    others: usize,
}

/// Adds a sheet's hidden rows and merged cells to `grid`. Gives its formulas that lack a result, by
/// their place among its cells.
fn layout(
    archive: &mut Archive,
    path: &str,
    grid: &mut Grid,
    formulas: &mut Formulas,
) -> Result<Vec<usize>> {
    let (mut row, mut cells, mut lacking) = (0u32, 0, Vec::new());
    let (mut is_formula, mut is_in_value, mut value) = (false, false, String::new());
    archive.walk(path, |node| {
        match node {
            Node::Open("row", element) => {
                row = element.number("r").unwrap_or(row.saturating_add(1));
                let index = row.saturating_sub(1);
                grid.hidden_rows.extend(element.is_set("hidden").then_some((index, index)));
            }
            Node::Open("c", _) => {
                is_formula = false;
                value.clear();
            }
            Node::Open("f", _) => is_formula = true,
            Node::Open("v" | "is", _) => is_in_value = true,
            Node::Close("v" | "is") => is_in_value = false,
            Node::Text(text) if is_formula && is_in_value => value += text,
            Node::Close("c") => {
                match value.as_str() {
                    _ if !is_formula => {}
                    "" => lacking.push(cells),
                    "0" => formulas.zeros += 1,
                    _ => formulas.others += 1,
                }
                cells += 1;
            }
            Node::Open("mergeCell", merged) => {
                grid.merged.extend(merged.get("ref").and_then(|area| Area::parse(&area)))
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(lacking)
}

pub(super) fn read(bytes: &[u8], archive: &mut Archive, budget: &mut Budget) -> Result<Book> {
    let main = links(archive, "")?.into_iter().find(|link| link.kind == "officeDocument");
    let main = main.map_or("xl/workbook.xml".to_owned(), |link| link.path);
    let (mut sheets, mut epoch, mut is_uncalculated) = (Vec::new(), Epoch::Excel1900, false);
    archive.walk(&main, |node| {
        match node {
            Node::Open("sheet", sheet) => {
                let [name, id] =
                    ["name", "id"].map(|name| sheet.get(name).unwrap_or_default().into_owned());
                sheets.push((name, id, sheet.get("state").is_some_and(|state| state != "visible")));
            }
            Node::Open("workbookPr", settings) if settings.is_set("date1904") => {
                epoch = Epoch::Excel1904
            }
            Node::Open("calcPr", settings) => is_uncalculated = settings.is_set("fullCalcOnLoad"),
            _ => {}
        }
        Ok(())
    })?;
    if sheets.is_empty() {
        return Err(foreign("a zip file without sheets"));
    }

    let parts = links(archive, &main)?;
    let styles = parts.iter().find(|link| link.kind == "styles");
    let codes = format_codes(archive, styles.map_or("xl/styles.xml", |link| &link.path))?;
    let mut reading = Reading { book: Book::default(), codes, epoch, budget };
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;

    let mut formulas = Formulas::default();
    for (name, id, is_hidden) in sheets {
        let part = parts
            .iter()
            .find(|link| link.id == id)
            .ok_or_else(|| damaged(format_args!("the sheet {name} is missing")))?;
        if part.kind != "worksheet" {
            continue;
        }
        let mut grid = Grid { name, is_hidden, ..Grid::default() };
        let lacking = layout(archive, &part.path, &mut grid, &mut formulas)?;
        for table in links(archive, &part.path)?.iter().filter(|link| link.kind == "table") {
            grid.tables.extend(marked_table(archive, &table.path)?);
        }
        grid.tables.sort_by_key(|table| table.area.0);
        reading.cells(&mut workbook, &mut grid, &lacking)?;
        reading.book.add(grid);
    }

    // Libraries that write formulas cannot calculate them, and some store a zero instead.
    if is_uncalculated && formulas.zeros > 0 && formulas.others == 0 {
        let doubt = Fault::new(
            Kind::BrokenCell,
            "every formula has the result 0, and may never have been calculated",
        );
        reading.book.doubt = Some(
            doubt.hint("open the workbook in a spreadsheet program, recalculate it, and save it"),
        );
    }
    Ok(reading.book)
}

struct Reading<'a, 'b> {
    book: Book,
    /// For each cell style.
    codes: Vec<String>,
    epoch: Epoch,
    budget: &'a mut Budget<'b>,
}

impl Reading<'_, '_> {
    fn cells(
        &mut self,
        workbook: &mut Xlsx<Cursor<&[u8]>>,
        grid: &mut Grid,
        lacking: &[usize],
    ) -> Result<()> {
        let name = grid.name.clone();
        let fault = |error: XlsxError| damaged(format_args!("in the sheet {name}, {error}"));
        let general = self.book.format("General", self.epoch);
        let formats: Vec<usize> =
            self.codes.iter().map(|code| self.book.format(code, self.epoch)).collect();

        let mut reader = workbook.worksheet_cells_reader(&name).map_err(fault)?;
        for index in 0.. {
            let Some((cell, style)) = reader.next_cell_with_style_id().map_err(fault)? else {
                break;
            };
            let format = formats.get(style).copied().unwrap_or(general);
            let content = match cell.get_value() {
                // A formula whose result is empty text comes as a string.
                DataRef::Empty if lacking.binary_search(&index).is_ok() => Content::NoResult,
                DataRef::Empty => continue,
                DataRef::Int(number) => Content::number(*number as f64, format),
                DataRef::Float(number) => Content::number(*number, format),
                DataRef::DateTime(date) => Content::number(date.as_f64(), format),
                DataRef::String(text) => self.book.text(text, format),
                DataRef::SharedString(text) => self.book.text(text, format),
                DataRef::Bool(is_true) => Content::truth(*is_true),
                DataRef::Error(error) => Content::Error(error.to_string().into()),
                DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                    match serial_of_iso(text) {
                        Some((serial, usual)) => {
                            let code = self.codes.get(style).filter(|_| format != general);
                            Content::Number(
                                serial,
                                self.book.format(code.map_or(usual, String::as_str), Epoch::Plain),
                            )
                        }
                        None => self.book.text(text, general),
                    }
                }
            };
            grid.push(cell.get_position().into(), content, self.budget)?;
        }
        Ok(())
    }
}
