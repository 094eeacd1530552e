//! .xls. calamine reads the cells. It does not tell of their formats or of hidden rows, so those
//! are looked up in the file's records.

use std::io::{Cursor, Read};

use calamine::{Data, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions};
use encoding_rs::{Encoding, UTF_16LE, WINDOWS_1252};
use foldhash::HashMap;

use super::format::{Epoch, built_in};
use super::grid::{Area, Book, Budget, Content, Grid, Position, check_extent};
use super::xls_records::{self, BEGIN, NUMBERS, Record, SHARED_TEXT, long_word, word};
use super::{damaged, encrypted, foreign};
use crate::diagnostic::Result;

const PASSWORD: u16 = 0x002f;
const CODE_PAGE: u16 = 0x0042;
const FORMAT: u16 = 0x041e;
const STYLE: u16 = 0x00e0;
const SHEET: u16 = 0x0085;
const ROW: u16 = 0x0208;
/// A formula, a number in two forms, a text in three, and a truth value or an error.
const CELLS: [u16; 7] = [0x0006, 0x0203, 0x027e, SHARED_TEXT, 0x0204, 0x00d6, 0x0205];

/// What holds for the whole workbook.
#[derive(Default)]
struct Globals {
    /// The format code of each cell style.
    codes: Vec<String>,
    /// Where each sheet starts in the stream.
    sheets: Vec<usize>,
}

fn globals(records: &[Record]) -> Result<Globals> {
    let (mut globals, mut own, mut ids) = (Globals::default(), HashMap::default(), Vec::new());
    let (mut is_unicode, mut code_page) = (true, WINDOWS_1252);
    for &(kind, data) in records {
        match kind {
            BEGIN => is_unicode = word(data, 0) != Some(0x0500),
            PASSWORD => return Err(encrypted()),
            CODE_PAGE => {
                let label = format!("windows-{}", word(data, 0).unwrap_or(0));
                code_page = Encoding::for_label(label.as_bytes()).unwrap_or(WINDOWS_1252);
            }
            FORMAT => {
                let code = match (is_unicode, data) {
                    (true, [_, _, _, _, flags, text @ ..]) if flags & 1 == 1 => {
                        UTF_16LE.decode_without_bom_handling(text).0
                    }
                    (true, [_, _, _, _, _, text @ ..]) => encoding_rs::mem::decode_latin1(text),
                    (false, [_, _, _, text @ ..]) => code_page.decode_without_bom_handling(text).0,
                    _ => continue,
                };
                own.extend(word(data, 0).map(|id| (id, code)));
            }
            STYLE => ids.push(word(data, 2).unwrap_or(0)),
            SHEET => globals.sheets.push(long_word(data, 0).unwrap_or(0)),
            _ => {}
        }
    }

    globals.codes = ids
        .iter()
        .map(|id| built_in((*id).into(), own.get(id).map(|code| &**code)).to_owned())
        .collect();
    Ok(globals)
}

/// The style of each cell of one sheet, and its hidden rows.
#[derive(Default)]
struct Layout {
    styles: HashMap<Position, u16>,
    hidden_rows: Vec<(u32, u32)>,
}

fn layout(records: &[Record]) -> Layout {
    let mut layout = Layout::default();
    for &(kind, data) in records {
        let [Some(row), Some(column)] = [0, 2].map(|at| word(data, at).map(u32::from)) else {
            continue;
        };
        if kind == ROW && word(data, 12).is_some_and(|flags| flags & 0x20 != 0) {
            layout.hidden_rows.push((row, row));
        } else if kind == NUMBERS {
            let styles = data[4..].chunks_exact(6).filter_map(|number| word(number, 0));
            layout.styles.extend((column..).map(|column| Position { row, column }).zip(styles));
        } else if CELLS.contains(&kind) {
            layout.styles.extend(word(data, 4).map(|style| (Position { row, column }, style)));
        }
    }
    layout.hidden_rows.sort_unstable();
    layout
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut container = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    if container.exists("EncryptedPackage") {
        return Err(encrypted());
    }
    let name = ["Workbook", "Book"].into_iter().find(|name| container.is_stream(name));
    let part = container.open_stream(name.ok_or_else(|| foreign("another Office document"))?);
    let mut stream = Vec::new();
    part.and_then(|part| part.take(bytes.len() as u64).read_to_end(&mut stream))
        .map_err(damaged)?;
    Ok(stream)
}

pub(super) fn read(bytes: &[u8], budget: &mut Budget) -> Result<Book> {
    let stream = workbook_stream(bytes)?;
    let first = xls_records::part(&stream, false)?;
    let Globals { codes, sheets } = globals(&first)?;
    let texts = xls_records::count_texts(&first)?;

    // calamine holds each sheet as a full rectangle, so the sizes are checked before it starts.
    let mut layouts = Vec::new();
    let mut cells = 0;
    for start in sheets {
        let records = xls_records::part(stream.get(start..).unwrap_or_default(), true)?;
        xls_records::check_sheet(&records, texts)?;
        let layout = layout(&records);
        check_extent(layout.styles.keys().copied())?;
        cells += layout.styles.len();
        budget.check(cells, 0)?;
        layouts.push(layout);
    }
    let mut options = XlsOptions::default();
    options.max_cells = 8_000_000 + 4 * cells;
    let fault = |error: XlsError| {
        if matches!(error, XlsError::Password) { encrypted() } else { damaged(error) }
    };
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), options).map_err(fault)?;

    let mut book = Book::default();
    let epoch = if workbook.has_1904_epoch() { Epoch::Excel1904 } else { Epoch::Excel1900 };
    let general = book.format("General", epoch);
    let formats: Vec<usize> = codes.iter().map(|code| book.format(code, epoch)).collect();

    let sheets = workbook.sheets_metadata().to_vec().into_iter().zip(layouts);
    for (sheet, Layout { styles, hidden_rows }) in
        sheets.filter(|(sheet, _)| sheet.typ == SheetType::WorkSheet)
    {
        let range = workbook.worksheet_range(&sheet.name).map_err(fault)?;
        let merged = workbook.merge_cells_by_sheet_name(&sheet.name).map_err(fault)?;
        let merged = merged.iter().map(|area| Area(area.start.into(), area.end.into())).collect();
        let is_hidden = sheet.visible != SheetVisible::Visible;
        let mut grid = Grid { name: sheet.name, is_hidden, hidden_rows, merged, ..Grid::default() };

        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let at = Position { row: top + row as u32, column: left + column as u32 };
            let format = styles
                .get(&at)
                .and_then(|style| formats.get(usize::from(*style)))
                .copied()
                .unwrap_or(general);
            let content = match value {
                Data::Empty => continue,
                Data::Int(number) => Content::number(*number as f64, format),
                Data::Float(number) => Content::number(*number, format),
                Data::DateTime(date) => Content::number(date.as_f64(), format),
                Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
                    book.text(text, format)
                }
                Data::Bool(is_true) => Content::truth(*is_true),
                Data::Error(error) => Content::Error(error.to_string().into()),
            };
            grid.push(at, content, budget)?;
        }
        book.add(grid);
    }
    Ok(book)
}
