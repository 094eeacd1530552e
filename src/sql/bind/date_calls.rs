//! Mistakes in calls of date functions, which SQLite answers with NULL or with a date in 4589 BC.

use super::Binder;
use super::call::cell_affinity;
use super::expr::Bound;
use crate::diagnostic::{Fault, Kind, Result, Severity};
use crate::sql::tree::Expr;
use crate::value::moment::Moment;
use crate::value::{Affinity, Reading};

/// These say how a number is to be read as a time.
const NUMBER_MODIFIERS: [&str; 3] = ["unixepoch", "julianday", "auto"];
const OTHER_MODIFIERS: [&str; 4] = ["localtime", "utc", "subsec", "subsecond"];

fn literal(argument: &Bound) -> Option<String> {
    if let Expr::Literal(value) = &argument.expr {
        Some(value.as_text().to_ascii_lowercase())
    } else {
        None
    }
}

impl Binder<'_> {
    pub(super) fn check_date_call(&mut self, name: &str, arguments: &[Bound]) -> Result<()> {
        let time = match name {
            "date" | "time" | "datetime" | "julianday" | "unixepoch" | "year" | "month" | "day" => {
                arguments
            }
            "strftime" => arguments.get(1..).unwrap_or_default(),
            _ => return Ok(()),
        };
        let says_how = time
            .get(1)
            .and_then(literal)
            .is_some_and(|modifier| NUMBER_MODIFIERS.contains(&modifier.as_str()));

        if matches!(
            cell_affinity(time),
            Some(Affinity::Cells { reading: Reading::Numbers { .. }, .. })
        ) && !says_how
        {
            return Err(Fault::new(
                Kind::NotADate,
                format!("{name}() needs a date, but this column holds numbers"),
            )
            .hint(
                "for a spreadsheet's day numbers write date('1899-12-30', x || ' days'); for Unix \
                 time, date(x, 'unixepoch')",
            )
            .near(name));
        }

        for modifier in time.iter().skip(1).filter_map(literal) {
            let is_word =
                NUMBER_MODIFIERS.iter().chain(&OTHER_MODIFIERS).any(|word| *word == modifier);
            if !is_word
                && Moment::parse("2000-01-01")
                    .is_some_and(|sample| matches!(sample.modified(&modifier), Ok(None)))
            {
                let unknown = Fault::new(
                    Kind::Sql,
                    format!("'{modifier}' is no date modifier, so {name}() gives NULL"),
                )
                .hint(
                    "write it like '+7 days', '-1 month' or 'start of month', with \
                             ordinary spaces",
                );
                self.remarks.push((Severity::Warning, unknown.near(name)));
            }
        }
        Ok(())
    }
}
