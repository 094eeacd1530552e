//! .ods. calamine gives neither its formats nor its hidden rows, and writes out repeated rows
//! before their size can be checked; so the XML is read here.

use super::archive::{Archive, Element, Node, unescaped};
use super::format::{Epoch, serial_of_iso};
use super::grid::{Area, Book, Budget, Content, Grid, MarkedTable, Position};
use super::ods_styles::Styles;
use super::{damaged, encrypted, foreign};
use crate::diagnostic::Result;
use crate::value::spelling::date_readings;

/// No spreadsheet program has a longer cell.
const LONGEST_TEXT: usize = 1 << 20;

/// The attributes of the cell that is being read, and its text so far.
#[derive(Default)]
struct OpenCell {
    kind: String,
    value: Option<String>,
    style: Option<String>,
    currency: Option<String>,
    is_formula: bool,
    is_error: bool,
    repeats: u32,
    text: String,
    paragraphs: usize,
    is_in_paragraph: bool,
}

struct Walk<'a, 'b> {
    book: Book,
    budget: &'a mut Budget<'b>,
    styles: Styles,
    grid: Grid,
    /// Each stretch of columns: where it ends, and its cells' style.
    column_styles: Vec<(u32, Option<String>)>,
    at: Position,
    row_repeats: u32,
    row_style: Option<String>,
    /// Where the current row starts among the grid's cells.
    row_start: usize,
    cell: Option<OpenCell>,
    /// The depth inside a comment or a drawing, whose text is not the cell's.
    skipped: usize,
    is_spreadsheet: bool,
}

fn repeats(element: &Element, name: &str) -> u32 {
    element.number(name).unwrap_or(1).max(1)
}

impl Walk<'_, '_> {
    fn visit(&mut self, node: Node) -> Result<()> {
        if self.skipped > 0 {
            match node {
                Node::Open(..) => self.skipped += 1,
                Node::Close(_) => self.skipped -= 1,
                Node::Text(_) => {}
            }
            return Ok(());
        }

        match node {
            Node::Close("table-cell" | "covered-table-cell") => self.close_cell()?,
            node if self.cell.is_some() => self.inside_cell(node)?,
            Node::Open("table-cell" | "covered-table-cell", cell) => self.open_cell(&cell),
            Node::Open("table-row", row) => {
                (self.row_repeats, self.row_start) =
                    (repeats(&row, "number-rows-repeated"), self.grid.cells.len());
                self.row_style = row.get("default-cell-style-name").map(String::from);
                if row.get("visibility").is_some_and(|visibility| visibility != "visible") {
                    self.grid
                        .hidden_rows
                        .push((self.at.row, self.at.row.saturating_add(self.row_repeats - 1)));
                }
            }
            Node::Close("table-row") => self.close_row()?,
            Node::Open("table-column", column) => {
                let start = self.column_styles.last().map_or(0, |(end, _)| *end);
                let end = start.saturating_add(repeats(&column, "number-columns-repeated"));
                self.column_styles
                    .push((end, column.get("default-cell-style-name").map(String::from)));
            }
            Node::Open("table", table) => {
                let is_hidden =
                    table.get("style-name").is_some_and(|style| self.styles.hides_table(&style));
                self.grid = Grid {
                    name: table.get("name").unwrap_or_default().into_owned(),
                    is_hidden,
                    ..Grid::default()
                };
                (self.at, self.column_styles) = Default::default();
            }
            Node::Close("table") => self.book.add(std::mem::take(&mut self.grid)),
            Node::Open("database-range", range) => self.mark_table(&range),
            Node::Open("spreadsheet", _) => self.is_spreadsheet = true,
            Node::Open("shapes" | "tracked-changes" | "dde-links", _) => self.skipped = 1,
            node => self.styles.visit(&node),
        }
        Ok(())
    }

    fn open_cell(&mut self, element: &Element) {
        let (mut cell, mut span) = (OpenCell { repeats: 1, ..OpenCell::default() }, [1u32; 2]);
        for (name, value) in element.attributes() {
            let count = || value.parse().unwrap_or(1).max(1);
            match name {
                // LibreOffice adds a second type of its own, for errors.
                "value-type" if value == "error" => cell.is_error = true,
                "value-type" => cell.kind = value.into_owned(),
                "value" | "date-value" | "time-value" | "boolean-value" | "string-value" => {
                    cell.value = Some(unescaped(value).into_owned())
                }
                "style-name" => cell.style = Some(unescaped(value).into_owned()),
                "currency" => cell.currency = Some(value.into_owned()),
                "formula" => cell.is_formula = true,
                "number-columns-repeated" => cell.repeats = count(),
                "number-rows-spanned" => span[0] = count(),
                "number-columns-spanned" => span[1] = count(),
                _ => {}
            }
        }

        if span != [1; 2] {
            let last = (
                self.at.row.saturating_add(span[0] - 1),
                self.at.column.saturating_add(span[1] - 1),
            );
            self.grid.merged.push(Area(self.at, last.into()));
        }
        self.cell = Some(cell);
    }

    fn inside_cell(&mut self, node: Node) -> Result<()> {
        let Some(cell) = &mut self.cell else { return Ok(()) };
        match node {
            Node::Open("p" | "h", _) => {
                cell.text += if cell.paragraphs > 0 { "\n" } else { "" };
                (cell.paragraphs, cell.is_in_paragraph) = (cell.paragraphs + 1, true);
            }
            Node::Close("p" | "h") => cell.is_in_paragraph = false,
            Node::Open(name, _) if name == "annotation" || !cell.is_in_paragraph => {
                self.skipped = 1
            }
            Node::Open("s", spaces) => {
                cell.text += &" ".repeat(LONGEST_TEXT.min(repeats(&spaces, "c") as usize))
            }
            Node::Open("tab", _) => cell.text.push('\t'),
            Node::Open("line-break", _) => cell.text.push('\n'),
            Node::Text(text) if cell.is_in_paragraph => cell.text += text,
            _ => {}
        }

        if cell.text.len() > LONGEST_TEXT {
            return Err(damaged(format_args!(
                "the cell {} has more than {LONGEST_TEXT} bytes",
                self.at
            )));
        }
        Ok(())
    }

    /// `None` for an empty cell.
    fn content(&mut self, cell: &OpenCell, column: u32) -> Result<Option<Content>> {
        let stretch = self.column_styles.partition_point(|(end, _)| *end <= column);
        let of_column = self.column_styles.get(stretch).and_then(|(_, style)| style.as_ref());
        let style = cell.style.as_ref().or(self.row_style.as_ref()).or(of_column);
        let own = style.and_then(|style| self.styles.format(style, &mut self.book));
        let mut format = |usual: &str| own.unwrap_or_else(|| self.book.format(usual, Epoch::Plain));

        let value = cell.value.as_deref();
        let invalid = || {
            damaged(format_args!(
                "the cell {} of the sheet {} has no valid value",
                Position { column, ..self.at },
                self.grid.name
            ))
        };
        Ok(Some(match (cell.kind.as_str(), value) {
            _ if cell.is_error => Content::Error(cell.text.as_str().into()),
            // A formula with no format is shown as its result suggests: as a word, or a date.
            ("float", Some(value @ ("0" | "1"))) if own.is_none() && is_word(&cell.text) => {
                Content::truth(value == "1")
            }
            ("float" | "percentage" | "currency", Some(value)) => {
                let usual = match (cell.kind.as_str(), &cell.currency) {
                    ("percentage", _) => "0.00%".to_owned(),
                    ("currency", Some(currency)) => format!("#,##0.00 [${currency}]"),
                    _ if cell.is_formula => implied_format(&cell.text).to_owned(),
                    _ => "General".to_owned(),
                };
                Content::number(value.trim().parse().map_err(|_| invalid())?, format(&usual))
            }
            ("date" | "time", Some(value)) => {
                let (serial, usual) = serial_of_iso(value).ok_or_else(invalid)?;
                Content::Number(serial, format(usual))
            }
            ("boolean", Some(value)) => {
                Content::truth(value == "1" || value.eq_ignore_ascii_case("true"))
            }
            (kind, None) if cell.is_formula && cell.paragraphs == 0 && kind != "string" => {
                Content::NoResult
            }
            // The text is as it is shown already.
            _ if !cell.text.is_empty() => Content::Text(cell.text.as_str().into()),
            (_, Some(value)) if !value.is_empty() => Content::Text(value.into()),
            _ => return Ok(None),
        }))
    }

    fn close_cell(&mut self) -> Result<()> {
        let Some(cell) = self.cell.take() else { return Ok(()) };
        let end = self.at.column.saturating_add(cell.repeats);
        for column in self.at.column..end {
            // Each column can have another style.
            let Some(content) = self.content(&cell, column)? else { break };
            self.budget.check((end - column) as usize, cell.text.len())?;
            self.grid.push(Position { column, ..self.at }, content, self.budget)?;
        }
        self.at.column = end;
        Ok(())
    }

    fn close_row(&mut self) -> Result<()> {
        let (cells, end) =
            (self.row_start..self.grid.cells.len(), self.at.row.saturating_add(self.row_repeats));
        self.budget.check(cells.len().saturating_mul(self.row_repeats as usize), 0)?;
        for row in (self.at.row..end).skip(1).take_while(|_| !cells.is_empty()) {
            for index in cells.clone() {
                let (at, content) = self.grid.cells[index].clone();
                self.grid.push(Position { row, ..at }, content, self.budget)?;
            }
        }
        self.at = Position { row: end, column: 0 };
        Ok(())
    }

    /// A range without a name of the user's is only a filter's, and may be out of date.
    fn mark_table(&mut self, range: &Element) {
        let [name, address] =
            ["name", "target-range-address"].map(|name| range.get(name).unwrap_or_default());
        let sheet = address
            .split(':')
            .next()
            .and_then(|corner| corner.rsplit_once('.'))
            .map(|(sheet, _)| sheet.trim_start_matches('$'));
        let sheet = sheet.unwrap_or_default().trim_matches('\'').replace("''", "'");
        let grid = self.book.grids.iter_mut().find(|grid| grid.name == sheet);

        if let (Some(grid), Some(Area(first, last))) = (grid, Area::parse(&address))
            && !name.is_empty()
            && !name.starts_with("__Anonymous")
        {
            let totals = u32::from(range.is_set("contains-footer"));
            grid.tables.push(MarkedTable {
                name: name.into_owned(),
                area: Area(first, Position { row: last.row.saturating_sub(totals), ..last }),
                has_header: range.get("contains-header").is_none_or(|has| has != "false"),
                columns: Vec::new(),
            });
            grid.tables.sort_by_key(|table| table.area.0);
        }
    }
}

pub(super) fn read(archive: &mut Archive, budget: &mut Budget) -> Result<Book> {
    archive.walk("META-INF/manifest.xml", |node| match node {
        Node::Open("encryption-data", _) => Err(encrypted()),
        _ => Ok(()),
    })?;
    let mut styles = Styles::default();
    archive.walk("styles.xml", |node| {
        styles.visit(&node);
        Ok(())
    })?;

    let mut walk = Walk {
        book: Book::default(),
        budget,
        styles,
        grid: Grid::default(),
        column_styles: Vec::new(),
        at: Position::default(),
        row_repeats: 1,
        row_style: None,
        row_start: 0,
        cell: None,
        skipped: 0,
        is_spreadsheet: false,
    };
    archive.walk("content.xml", |node| walk.visit(node))?;
    if walk.is_spreadsheet {
        Ok(walk.book)
    } else {
        Err(foreign("an OpenDocument file without sheets"))
    }
}

fn implied_format(shown: &str) -> &'static str {
    match (date_readings(shown), shown.contains(':')) {
        (Some(_), false) => "[date]",
        (Some(_), true) => "[date] hh:mm:ss",
        (None, true) => "[hh]:mm:ss",
        (None, false) if shown.ends_with('%') => "0.00%",
        (None, false) => "General",
    }
}

fn is_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(char::is_alphabetic)
}
