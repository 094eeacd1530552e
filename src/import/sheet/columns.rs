//! Gives a grid's columns their names and kinds.

use std::ops::RangeFrom;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::Sheet;
use super::body::Gathered;
use super::evidence::{Evidence, Habits};
use super::pitfalls::Cells;
use crate::files::names::plain_name;
use crate::storage::{Column, ColumnSchema, Lines};
use crate::value::spelling::{Mark, plain_number};
use crate::value::{Affinity, Lineage, Number, Origin, Reading, Role, Shape};

/// Each column's name, and its second name if the first needs quotes. No two are alike.
fn names(headers: &[String]) -> Vec<(String, Option<String>)> {
    let typed: HashSet<String> = headers.iter().map(|header| header.to_lowercase()).collect();
    let mut taken: HashSet<String> = HashSet::default();
    let mut repeats: HashMap<String, RangeFrom<usize>> = HashMap::default();
    let mut names = Vec::new();
    for (number, header) in (1..).zip(headers) {
        let base = if header.is_empty() { format!("column{number}") } else { header.clone() };
        let is_free = |name: &String| {
            !taken.contains(&name.to_lowercase())
                && (name == header || !typed.contains(&name.to_lowercase()))
        };
        let untried = repeats.entry(base.to_lowercase()).or_insert(2..);
        let name = std::iter::once(base.clone())
            .chain(untried.map(|repeat| format!("{base}_{repeat}")))
            .find(is_free)
            .unwrap_or(base);
        let alias = Some(plain_name(&name))
            .filter(|alias| !alias.is_empty() && *alias != name.to_lowercase() && is_free(alias));
        taken.extend(alias.clone().into_iter().chain([name.to_lowercase()]));
        names.push((name, alias));
    }
    names
}

pub(super) fn type_columns(
    sheet: &mut Sheet,
    gathered: Vec<Gathered>,
    lines: &Lines,
    usual_mark: Option<Mark>,
) -> (Vec<ColumnSchema>, Vec<Column>) {
    let evidence: Vec<Evidence> = gathered
        .iter()
        .map(|column| Evidence::gather(column.builder.texts().map(|(_, text)| text), column.tally))
        .collect();
    let habits = Habits::of(&evidence, usual_mark);
    let headers: Vec<String> = gathered.iter().map(|column| column.header.clone()).collect();

    let (mut schemas, mut columns) = (Vec::new(), Vec::new());
    for ((Gathered { mut builder, .. }, evidence), (name, alias)) in
        gathered.into_iter().zip(&evidence).zip(names(&headers))
    {
        let (reading, suited) = evidence.reading(&sheet.options, &habits);
        let mark = match reading {
            Reading::Numbers { mark, .. } => mark,
            _ => sheet.options.decimal.or(habits.mark),
        };
        let label = format!("column \"{name}\" of {}", sheet.label);
        let is_shown = evidence.tally.numbers > 0;
        let origin = Rc::new(Origin {
            name: alias.clone().unwrap_or(name.clone()),
            label,
            mark,
            is_shown,
            role: Role::Cell,
        });

        let cells = Cells { origin: &origin, builder: &builder, reading, lines };
        let remarks = cells.warnings(sheet, evidence.has_short_years);
        sheet.remarks.extend(cells.notes(evidence.cells - suited));

        let (kind, setting) = describe(reading, evidence);
        sheet.settings.extend(setting.filter(|setting| !sheet.settings.contains(setting)));

        // Most numbers print just as they are typed, and need not be read again each time.
        match reading {
            Reading::Numbers { mark, real } => {
                builder.convert_texts(|text| match plain_number(text)? {
                    Number::Int(number) if !real => Some(Number::Int(number)),
                    Number::Real(number) if mark == Some(Mark::Point) => Some(Number::Real(number)),
                    _ => None,
                })
            }
            Reading::Text | Reading::Codes => {}
            _ => builder.convert_texts(|_| None),
        }

        let mixed = suited < evidence.cells;
        let lineage =
            Some(Lineage { origin: Rc::clone(&origin), shape: Shape::Cell { reading, mixed } });
        let schema = ColumnSchema::new(name, kind.to_owned(), Affinity::Cells { reading, mixed });
        schemas.push(ColumnSchema { alias, lineage, remarks, ..schema });
        columns.push(builder.finish(reading, Some(origin)));
    }
    (schemas, columns)
}

/// The column's type in words, and the setting that it shows.
fn describe(
    reading: Reading,
    evidence: &Evidence,
) -> (&'static str, Option<(&'static str, String)>) {
    match reading {
        Reading::Text | Reading::Codes => ("text", None),
        Reading::CompactDates => ("date", None),
        Reading::Times => ("time", None),
        Reading::Truths => ("true or false", None),
        Reading::Numbers { mark: None, .. } => ("number, decimal mark unknown", None),
        Reading::Numbers { mark: Some(mark), real } => {
            let setting = ("Decimal", ["point", "comma"][mark as usize].to_owned());
            (
                if real { "number" } else { "integer" },
                (evidence.neutral < evidence.cells).then_some(setting),
            )
        }
        Reading::Dates { order: None, .. } => ("date, order unknown", None),
        Reading::Dates { order: Some(order), .. } => (
            "date",
            (evidence.doubtful_dates > 0)
                .then(|| ("Dates", ["dmy", "mdy", "ymd"][order as usize].to_owned())),
        ),
    }
}
