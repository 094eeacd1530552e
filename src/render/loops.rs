//! `\texdbfor`, `\texdbif` and `\texdbforfile`.

use std::collections::hash_map::{Entry, HashMap};
use std::rc::Rc;

use super::queries::{Binding, Definition, Ready};
use super::sources::Source;
use super::variables::VariableId;
use super::{Outcome, Renderer};
use crate::connection::Wanted;
use crate::diagnostic::{Fault, Kind, Severity, count};
use crate::files::names::{plain_name, stem};
use crate::pairs::Pair;
use crate::storage::Rows;
use crate::template::{Loop, LoopKind, Text, slips};
use crate::value::{Lineage, Value};

/// About so many times, an outermost loop reports its progress.
const PROGRESS_STEPS: usize = 200;
/// Where its inner loops are long, it reports in between too.
const ROWS_BETWEEN_REPORTS: usize = 20_000;

pub(super) struct ActiveLoop {
    query: Rc<Definition>,
    /// From 1.
    pub row: usize,
    rows: usize,
    /// The row's number in the source map.
    pub mapped_row: u32,
}

/// What an enclosing loop gets back once an inner one with a variable of the same name has ended.
struct Shadowed {
    id: VariableId,
    value: Option<Value>,
    pairs: Rc<[Pair]>,
    lineage: Option<Lineage>,
}

impl Renderer<'_> {
    /// "in row 17 of ##orders", for each running loop, innermost first.
    pub(super) fn row_trace(&self) -> Vec<String> {
        self.loops
            .iter()
            .rev()
            .map(|active| format!("in row {} of {}", active.row, active.query.name))
            .collect()
    }

    pub(super) fn repeat(&mut self, source: &Rc<Source>, command: &Loop) -> Outcome {
        let name = source.template.slice(&command.query);
        let Some(query) = self.queries.iter().find(|query| query.name == name).cloned() else {
            let known = self.queries.iter().map(|query| query.name.as_str());
            let fault = Fault::new(Kind::UnknownQuery, format!("no query {name}"))
                .hint("define it with \\texdbdef before it is used")
                .suggest(name, known);
            return Err(self.error(source, &command.query, &fault));
        };

        let wanted = if matches!(command.kind, LoopKind::IfAnyRow) {
            Wanted::AnyRow
        } else {
            Wanted::AllRows
        };
        let (rows, ready) = self.run(name, &query.statement, |database, prepared, values| {
            database.query(prepared, values, wanted)
        })?;
        let columns = ready.prepared.columns();

        if let Some(extra) = query.listed.get(columns.len()) {
            let fault = Fault::new(
                Kind::Template,
                format!(
                    "{name} lists {}, but selects only {}",
                    count(query.listed.len(), "variable"),
                    count(columns.len(), "column")
                ),
            )
            .hint(format!(
                "its columns are: {}; a comma inside a regex pair splits the list too",
                columns.join(", ")
            ));
            return Err(self.error(&self.sources[query.statement.source], extra, &fault));
        }

        if let LoopKind::EachFile(file_name) = &command.kind {
            self.outputs
                .expect_files(rows.len(), &self.options.limits)
                .map_err(|fault| self.error(source, &file_name.span, &fault))?;
        }

        match command.kind {
            _ if rows.is_empty() => self.nodes(source, &command.otherwise),
            LoopKind::IfAnyRow => self.nodes(source, &command.body),
            _ => {
                let bindings = if query.listed.is_empty() {
                    self.automatic_bindings(&ready)
                } else {
                    Rc::clone(&query.bindings)
                };
                let shadowed = self.take_over(&bindings, ready.prepared.lineages());
                self.each_row(source, command, query, &bindings, &rows)?;
                self.hand_back(&bindings, shadowed);
                Ok(())
            }
        }
    }

    /// "Unit Price" gives `##unit_price`; "UnitPrice" gives `##UnitPrice` and `##unitprice`.
    fn automatic_bindings(&mut self, ready: &Ready) -> Rc<[Binding]> {
        Rc::clone(ready.automatic.get_or_init(|| {
            let columns = ready.prepared.columns();
            let mut bindings: Vec<Binding> = Vec::new();
            let mut owners: HashMap<VariableId, usize> = HashMap::default();
            let mut last_repeats: HashMap<String, usize> = HashMap::default();
            let mut bound_names: Vec<Option<String>> = vec![None; columns.len()];
            let exact = columns
                .iter()
                .cloned()
                .enumerate()
                .filter(|(_, name)| name.chars().all(|c| c.is_alphanumeric() || c == '_'));
            for (column, name) in
                exact.chain(columns.iter().map(|name| plain_name(name)).enumerate())
            {
                // A name of digits would take the place of a parameter.
                if name.is_empty()
                    || (name.len() == 1 && name.starts_with(|c: char| c.is_ascii_digit()))
                {
                    continue;
                }
                let repeat = last_repeats.entry(name.clone()).or_insert(1);
                // A column whose name is plain already has its variable from the first round.
                if bound_names[column].as_ref() == Some(&name) {
                    continue;
                }
                loop {
                    let suffix = if *repeat > 1 { format!("_{repeat}") } else { String::new() };
                    let variable = self.variables.declare(&format!("##{name}{suffix}"));
                    if let Entry::Vacant(free) = owners.entry(variable) {
                        free.insert(column);
                        bindings.push(Binding { column, variable, pairs: Rc::default() });
                    }
                    if owners.get(&variable) == Some(&column) {
                        break;
                    }
                    *repeat += 1;
                }
                bound_names[column] = Some(name);
            }
            bindings.into()
        }))
    }

    fn each_row(
        &mut self,
        source: &Rc<Source>,
        command: &Loop,
        query: Rc<Definition>,
        bindings: &[Binding],
        rows: &Rows,
    ) -> Outcome {
        let outer_row = self.loops.last().map_or(0, |active| active.mapped_row);
        let (depth, name, step) =
            (self.loops.len(), query.name_index, rows.len().div_ceil(PROGRESS_STEPS));
        self.loops.push(ActiveLoop { query, row: 0, rows: rows.len(), mapped_row: 0 });
        for (index, row) in rows.iter().enumerate() {
            self.loops[depth].row = index + 1;
            if self.options.source_map {
                self.loops[depth].mapped_row =
                    self.outputs.map_row([outer_row, name, index as u32 + 1]);
            }
            for binding in bindings {
                self.variables.set(binding.variable, row[binding.column].clone());
            }

            let start = self.outputs.current.writer.text.len();
            match &command.kind {
                LoopKind::EachFile(name) => {
                    self.in_file(source, name, |renderer| renderer.nodes(source, &command.body))?
                }
                _ => self.nodes(source, &command.body)?,
            }

            if index == 0 && rows.len() > 1 && !command.is_checked.replace(true) {
                self.check_for_document(source, command, start, rows.len());
            }

            let separator = match rows.len() - index {
                1 => None,
                2 => command.last_separator.as_ref().or(command.separator.as_ref()),
                _ => command.separator.as_ref(),
            };
            if let Some(separator) = separator {
                self.separate(source, separator, command.is_inline)?;
            }
            self.rows_written += 1;

            if depth == 0 && (index + 1).is_multiple_of(step) {
                self.observer.progress(index + 1, rows.len());
            } else if depth > 0 && self.rows_written.is_multiple_of(ROWS_BETWEEN_REPORTS) {
                self.observer.progress(self.loops[0].row - 1, self.loops[0].rows);
            }
        }

        self.loops.pop();
        Ok(())
    }

    /// TeX stops at the first `\end{document}`, and says nothing of the rest. The first row's
    /// output starts at the byte `start`.
    fn check_for_document(&mut self, source: &Source, command: &Loop, start: usize, rows: usize) {
        let written = self.outputs.current.writer.text.get(start..).unwrap_or_default();
        let Some(repeated) = slips::part_of_document(written) else { return };
        let message = format!(
            "{repeated} is repeated for each of {rows} rows in one file, and TeX sets only the first"
        );
        let fault = Fault::new(Kind::Template, message).hint(
            "\\texdbforfile{query}{file name}{…} writes a file for each row; or keep the loop \
             between \\begin{document} and \\end{document}, with \\newpage in it",
        );

        let head = source.template.slice(&command.head);
        let is_whole = repeated == "\\documentclass" && written.contains("\\end{document}");
        let query = head.strip_prefix("\\texdbfor").filter(|query| query.starts_with('{'));
        let fault = match query
            .filter(|query| is_whole && self.loops.len() == 1 && !query.contains('\n'))
        {
            Some(query) => {
                let name = plain_name(stem(&source.template.name));
                fault.mended_by(format!("\\texdbforfile{query}{{{name}-\\texdbrow.tex}}"))
            }
            None => fault,
        };
        let active = self.loops.pop();
        self.remark(Severity::Warning, source, &command.head, &fault);
        self.loops.extend(active);
    }

    /// Gives variables to a loop that is about to start, and keeps those that an enclosing loop
    /// has.
    fn take_over(&mut self, bindings: &[Binding], lineages: &[Option<Lineage>]) -> Vec<Shadowed> {
        let mut shadowed = Vec::new();
        for binding in bindings {
            let variable = &mut self.variables.all[binding.variable];
            let pairs = std::mem::replace(&mut variable.pairs, Rc::clone(&binding.pairs));
            let lineage = std::mem::replace(
                &mut variable.lineage,
                lineages.get(binding.column).cloned().flatten(),
            );
            let is_listed_once =
                || bindings.iter().filter(|other| other.variable == binding.variable).count() == 1;
            if variable.loops > 0 && is_listed_once() {
                shadowed.push(Shadowed {
                    id: binding.variable,
                    value: variable.value.clone(),
                    pairs,
                    lineage,
                });
            }
            variable.loops += 1;
        }
        shadowed
    }

    fn hand_back(&mut self, bindings: &[Binding], shadowed: Vec<Shadowed>) {
        bindings.iter().for_each(|binding| self.variables.all[binding.variable].loops -= 1);
        for Shadowed { id, value, pairs, lineage } in shadowed {
            let variable = &mut self.variables.all[id];
            (variable.value, variable.pairs, variable.lineage) = (value, pairs, lineage);
        }
    }

    /// A separator goes before the row's last line break, which TeX would otherwise set as a space
    /// before it.
    fn separate(&mut self, source: &Source, separator: &Text, is_inline: bool) -> Outcome {
        if is_inline {
            return self.text(source, separator);
        }
        self.outputs.current.reopen_line();
        self.text(source, &Text { ends_line: true, span: separator.span.clone(), ..*separator })
    }
}
