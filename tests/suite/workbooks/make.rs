//! Small workbooks, written from their XML.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

const MAIN: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const LINKS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

pub fn zipped(parts: &[(String, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

/// Rows on lines, and cells between bars. A cell is text, a number, `number@style`, or XML after
/// the `<c`, which starts with a space or `>`. A row that starts with `~` is hidden.
pub fn sheet(rows: &str) -> String {
    let cell = |row: usize, column: usize, cell: &str| {
        let letter = |index: usize| char::from(b'A' + (index % 26) as u8).to_string();
        let at = format!(
            "{}{}{row}",
            (column / 26).checked_sub(1).map(letter).unwrap_or_default(),
            letter(column)
        );
        let (number, style) = cell.split_once('@').unwrap_or((cell, "0"));
        match number.parse::<f64>() {
            _ if cell.is_empty() => String::new(),
            _ if cell.starts_with([' ', '>']) => format!("<c r=\"{at}\"{cell}</c>"),
            Ok(_) => format!("<c r=\"{at}\" s=\"{style}\"><v>{number}</v></c>"),
            Err(_) => {
                let text = escaped(cell.trim_start_matches('\'')).replace('¶', "\n");
                format!("<c r=\"{at}\" t=\"inlineStr\"><is><t>{text}</t></is></c>")
            }
        }
    };
    let row = |(number, row): (usize, &str)| {
        let hidden = if row.starts_with('~') { " hidden=\"1\"" } else { "" };
        let cells = row.trim_start_matches('~').split('|').enumerate();
        let cells: String = cells.map(|(column, text)| cell(number, column, text)).collect();
        format!("<row r=\"{number}\"{hidden}>{cells}</row>")
    };
    format!("<sheetData>{}</sheetData>", (1..).zip(rows.lines()).map(row).collect::<String>())
}

#[derive(Default)]
pub struct Xlsx<'a> {
    /// Each sheet's name and XML.
    pub sheets: Vec<(&'a str, String)>,
    /// For the styles from 1 on: a format's code, or the number of a built-in one.
    pub formats: Vec<&'a str>,
    /// Further XML of the workbook.
    pub settings: &'a str,
    /// The attributes of a table on the first sheet.
    pub table: Option<&'a str>,
}

impl<'a> Xlsx<'a> {
    pub fn of(rows: &str, formats: &[&'a str]) -> Self {
        Self { sheets: vec![("Sheet1", sheet(rows))], formats: formats.to_vec(), ..Self::default() }
    }

    pub fn parts(&self) -> Vec<(String, String)> {
        let link = |id: &str, kind: &str, target: &str| {
            format!("<Relationship Id=\"{id}\" Type=\"{LINKS}/{kind}\" Target=\"{target}\"/>")
        };
        let links = |all: String| {
            let space = "http://schemas.openxmlformats.org/package/2006/relationships";
            format!("<Relationships xmlns=\"{space}\">{all}</Relationships>")
        };
        let mut parts =
            vec![("_rels/.rels".to_owned(), links(link("w", "officeDocument", "xl/workbook.xml")))];

        let (mut sheets, mut targets) = (String::new(), link("s", "styles", "styles.xml"));
        for (number, (name, xml)) in (1..).zip(&self.sheets) {
            sheets += &format!("<sheet name=\"{name}\" sheetId=\"{number}\" r:id=\"r{number}\"/>");
            targets +=
                &link(&format!("r{number}"), "worksheet", &format!("worksheets/s{number}.xml"));
            parts.push((
                format!("xl/worksheets/s{number}.xml"),
                format!("<worksheet xmlns=\"{MAIN}\">{xml}</worksheet>"),
            ));
        }
        if let Some(table) = self.table {
            parts.push((
                "xl/worksheets/_rels/s1.xml.rels".to_owned(),
                links(link("t", "table", "../tables/t.xml")),
            ));
            parts
                .push(("xl/tables/t.xml".to_owned(), format!("<table xmlns=\"{MAIN}\" {table}/>")));
        }

        let (mut codes, mut styles) = (String::new(), "<xf numFmtId=\"0\"/>".to_owned());
        for (own, code) in (164..).zip(&self.formats) {
            let id = code.parse().ok().filter(|_| !code.starts_with('0')).unwrap_or_else(|| {
                codes += &format!("<numFmt numFmtId=\"{own}\" formatCode=\"{}\"/>", escaped(code));
                own
            });
            styles += &format!("<xf numFmtId=\"{id}\" applyNumberFormat=\"1\"/>");
        }

        let kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml";
        let types = format!(
            "<Types xmlns=\"http://schemas.openxmlformats.org/package/2006/content-types\">\
             <Default Extension=\"xml\" ContentType=\"application/xml\"/>\
             <Override PartName=\"/xl/workbook.xml\" ContentType=\"{kind}\"/></Types>"
        );
        let workbook = format!(
            "<workbook xmlns=\"{MAIN}\" xmlns:r=\"{LINKS}\">{}<sheets>{sheets}</sheets></workbook>",
            self.settings
        );
        let styles = format!(
            "<styleSheet xmlns=\"{MAIN}\"><numFmts>{codes}</numFmts><cellXfs>{styles}</cellXfs>\
             </styleSheet>"
        );
        let fixed = [
            ("[Content_Types].xml", types),
            ("xl/workbook.xml", workbook),
            ("xl/_rels/workbook.xml.rels", links(targets)),
            ("xl/styles.xml", styles),
        ];
        parts.extend(fixed.map(|(name, xml)| (name.to_owned(), xml)));
        parts
    }

    pub fn bytes(&self) -> Vec<u8> {
        zipped(&self.parts())
    }
}

/// An .ods with one sheet of these rows. The readers go by local names, so prefixes are left off.
pub fn ods_parts(styles: &str, rows: &str) -> Vec<(String, String)> {
    let content = format!(
        "<document>{styles}<spreadsheet><table name=\"t\">{rows}</table></spreadsheet></document>"
    );
    vec![("content.xml".to_owned(), content)]
}

/// The stream of an .xls file with one sheet, whose rows are `a|b`, `1|2` and `x|3`. It has each
/// kind of record that has a length or a count in it.
pub fn xls_stream() -> Vec<u8> {
    let record = |kind: u16, data: &[u8]| {
        [&kind.to_le_bytes()[..], &(data.len() as u16).to_le_bytes(), data].concat()
    };
    let words =
        |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let globals = |sheet_at: u16| {
        [
            record(0x809, &words(&[0x600, 5])),
            record(0x41e, b"\xa4\0\x01\0\x000"),
            record(0xe0, &words(&[0, 164])),
            record(0x85, &[&words(&[sheet_at, 0, 0])[..], b"\x01\0d"].concat()),
            record(0xfc, b"\x02\0\0\0\x02\0\0\0\x01\0\x0c\x01\0\x02\0\0\0a\0\0\0\0..\x01\0\0"),
            record(0x3c, b"\x01b\0"),
            record(0xa, &[]),
        ]
        .concat()
    };
    // =A1+1, with a text as its result.
    let formula =
        [&words(&[2, 0, 0, 0, 0, 0, 0xffff, 0, 0, 0, 9])[..], b"\x44\0\0\0\xc0\x1e\x01\0\x03"];
    let sheet = [
        record(0x809, &words(&[0x600, 0x10])),
        record(0xfd, &words(&[0, 0, 0, 0, 0])),
        record(0xfd, &words(&[0, 1, 0, 1, 0])),
        record(0xbd, &words(&[1, 0, 0, 6, 0, 0, 10, 0, 1])),
        record(0x6, &formula.concat()),
        record(0x207, b"\x01\0\0x"),
        record(0x27e, &words(&[2, 1, 0, 14, 0])),
        record(0xe5, &words(&[1, 9, 9, 0, 1])),
        record(0xa, &[]),
    ];
    [globals(globals(0).len() as u16), sheet.concat()].concat()
}

pub fn compound_file(name: &str, stream: &[u8]) -> Vec<u8> {
    let mut container = cfb::CompoundFile::create(std::io::Cursor::new(Vec::new())).unwrap();
    container.create_stream(name).unwrap().write_all(stream).unwrap();
    container.into_inner().into_inner()
}
