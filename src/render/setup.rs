//! `\texdbsetup`.

use super::sources::Source;
use super::{Outcome, Renderer};
use crate::connection::RuleSet;
use crate::diagnostic::{Fault, Kind, Result};
use crate::locale::Locale;
use crate::template::Setting;

impl Renderer<'_> {
    pub(super) fn set_up(&mut self, source: &Source, settings: &[Setting]) -> Outcome {
        for (key, value) in settings {
            let [name, text] = [key, value].map(|span| source.template.slice(span));
            self.choose(name, text)
                .map_err(|fault| self.error(source, &(key.start..value.end), &fault))?;
        }
        if let Some(database) = &mut self.database {
            database.set_up(self.setup);
        }
        Ok(())
    }

    /// A variable can stand for the value, so that each letter gets its reader's language.
    fn choose(&mut self, key: &str, value: &str) -> Result<()> {
        let value = self.variables.substitute(value)?;
        match (key, value.trim()) {
            ("locale", name) => self.setup.locale = Some(Locale::named(name)?),
            ("rules", "spreadsheet") => self.setup.rules = Some(RuleSet::Spreadsheet),
            ("rules", "sqlite") => self.setup.rules = Some(RuleSet::Sqlite),
            ("rules", other) => {
                let fault = Fault::new(Kind::Setting, format!("rules cannot be \"{other}\""));
                return Err(fault.suggest(other, ["spreadsheet", "sqlite"]));
            }
            _ => {
                let fault =
                    Fault::new(Kind::Setting, format!("\\texdbsetup has no setting \"{key}\""));
                return Err(fault.suggest(key, ["rules", "locale"]));
            }
        }
        Ok(())
    }
}
