//! The output files, and their names.

use std::collections::HashMap;

use encoding_rs::{Encoding, UTF_8};

use super::sources::Source;
use super::text::Segment;
use super::{Outcome, Renderer};
use crate::diagnostic::{Fault, Kind, Result, Severity, excerpt};
use crate::files::encoding;
use crate::files::names::{normal_path, split_extension};
use crate::latex::Writer;
use crate::limits::{Limit, Limits};
use crate::options::Options;
use crate::pairs::Pair;
use crate::report::{OutputFile, SourceMap};
use crate::template::{Text, preamble};

#[derive(Default)]
pub(super) struct Output {
    name: String,
    pub writer: Writer,
    lines: Vec<[u32; 3]>,
    /// Whether its last whole line does.
    pub ends_in_comment: bool,
}

impl Output {
    /// Gives each line that has ended since the byte `start` its origin.
    pub fn map_lines(&mut self, start: usize, origin: [u32; 3]) {
        self.lines.extend(
            memchr::memchr_iter(b'\n', &self.writer.text.as_bytes()[start..]).map(|_| origin),
        );
    }

    /// Takes back all that was written from the byte `start` on.
    pub fn take_back(&mut self, start: usize) {
        let breaks = self.writer.text.get(start..).unwrap_or_default().matches('\n').count();
        self.lines.truncate(self.lines.len().saturating_sub(breaks));
        self.writer.text.truncate(start);
    }

    /// Takes back the last line break, unless what came next would then be in a comment, or a
    /// paragraph would be lost.
    pub fn reopen_line(&mut self) {
        let text = &self.writer.text;
        if !self.ends_in_comment && text.ends_with('\n') && !text.ends_with("\n\n") {
            self.writer.text.pop();
            self.lines.pop();
        }
    }
}

pub(super) struct Outputs {
    pub current: Output,
    finished: Vec<Output>,
    /// The bytes of all files but the current one.
    other_bytes: usize,
    /// Who has each name, in lower case, since file systems differ on that.
    owners: HashMap<String, String>,
    /// `None` until a `\texdbforfile` runs.
    expected_files: Option<usize>,
    source_map: SourceMap,
}

impl Outputs {
    pub fn new(template: &str, options: &Options) -> Self {
        let stem = split_extension(template).0;
        let name = options.output_name.clone().unwrap_or_else(|| format!("{stem}1.tex"));
        let owners =
            HashMap::from([(normal_path(template).to_lowercase(), "the template".to_owned())]);
        Self {
            current: Output { name, ..Output::default() },
            finished: Vec::new(),
            other_bytes: 0,
            owners,
            expected_files: None,
            source_map: SourceMap::default(),
        }
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.other_bytes + self.current.writer.text.len()
    }

    pub fn name_index(&mut self, name: &str) -> u32 {
        self.source_map.names.push(name.to_owned());
        self.source_map.names.len() as u32 - 1
    }

    pub fn map_row(&mut self, row: [u32; 3]) -> u32 {
        self.source_map.rows.push(row);
        self.source_map.rows.len() as u32
    }

    /// Refuses too many files before the first is made.
    pub fn expect_files(&mut self, count: usize, limits: &Limits) -> Result<()> {
        let expected = self.expected_files.get_or_insert(0);
        *expected += count;
        limits.check(Limit::Files, *expected)
    }

    pub fn finish(
        mut self,
        encoding: &'static Encoding,
        may_widen: bool,
    ) -> Result<(Vec<OutputFile>, SourceMap)> {
        let has_main = self.finished.is_empty() || !self.current.writer.text.is_empty();
        let name = normal_path(&self.current.name).to_lowercase();
        if let Some(owner) = self.owners.get(&name).filter(|_| has_main) {
            return Err(Fault::new(
                Kind::FileName,
                format!("the main output and {owner} have the same name, {}", self.current.name),
            )
            .hint("choose another name for one of them"));
        }

        let main =
            has_main.then(|| (std::mem::take(&mut self.current), self.expected_files.is_none()));
        let files = main
            .into_iter()
            .chain(self.finished.into_iter().map(|output| (output, true)))
            .map(|(output, is_document)| {
                let (text, encoding) = match output.writer.text {
                    text if may_widen && encoding::encode(text.clone(), encoding).is_err() => {
                        (preamble::with_utf8(&text).unwrap_or(text), UTF_8)
                    }
                    text => (text, encoding),
                };
                let bytes =
                    encoding::encode(text, encoding).map_err(|fault| fault.within(&output.name))?;
                Ok(OutputFile {
                    name: output.name,
                    bytes,
                    encoding: encoding.name(),
                    is_document,
                    lines: output.lines,
                })
            });
        Ok((files.collect::<Result<_>>()?, self.source_map))
    }
}

/// `value` without what would lead to another folder, what some file system forbids, or what TeX
/// would run.
fn harmless(value: &str) -> String {
    value.replace(|c: char| c.is_control() || "/\\:*?\"<>|^".contains(c), "_").replace("..", "__")
}

impl Renderer<'_> {
    /// The path that `name` spells. Values go into it unescaped, and cannot choose its folder.
    pub(super) fn file_name(&mut self, source: &Source, name: &Text) -> Outcome<String> {
        let (mut path, mut skeleton) = (String::new(), String::new());
        let row = self.loops.last().map(|active| active.row.to_string());
        for segment in &self.segments(source, name).list {
            match segment {
                Segment::Literal(span) => {
                    let literal = source.template.slice(span);
                    let literal = row.as_ref().map_or_else(
                        || literal.to_owned(),
                        |row| literal.replace("\\texdbrow{}", row).replace("\\texdbrow", row),
                    );
                    if literal.contains("\\texdb") {
                        return Err(self.error(
                            source,
                            span,
                            &Fault::new(
                                Kind::FileName,
                                "a file name can hold variables and \\texdbrow, but no other \
                                 command",
                            )
                            .hint("format the value in SQL"),
                        ));
                    }
                    path += &literal.replace("\\_", "_");
                    skeleton += &literal.replace("\\_", "_");
                }
                Segment::Variable(span, id, _) => {
                    let variable = &self.variables.all[*id];
                    let printed = variable
                        .value
                        .clone()
                        .unwrap_or_default()
                        .printed(&mut String::new())
                        .map(str::to_owned);
                    let value = printed.and_then(|text| {
                        Ok(Pair::apply_to_text(&variable.pairs, &text, &self.options.limits)?
                            .into_owned())
                    });
                    let value = value.map_err(|fault| self.error(source, span, &fault))?;
                    let safe = harmless(&value);
                    if safe != value {
                        self.remark(
                            Severity::Warning,
                            source,
                            span,
                            &Fault::new(
                                Kind::FileName,
                                format!(
                                    "in the file name, \"{}\" is written \"{}\"",
                                    excerpt(&value),
                                    excerpt(&safe)
                                ),
                            ),
                        );
                    }
                    path += &safe;
                    skeleton.push('x');
                }
                Segment::Unknown(span) => {
                    return Err(self.error(
                        source,
                        span,
                        &self
                            .variables
                            .unknown(source.template.slice(span), &self.settings.parameter_prefix),
                    ));
                }
            }
        }

        let is_special = |part: &str| part.trim_matches(['.', ' ']).is_empty();
        let mut parts = path.split(['/', '\\']).zip(skeleton.split(['/', '\\']));
        if parts.any(|(part, pattern)| is_special(part) && !is_special(pattern))
            || is_special(crate::files::names::base_name(&path))
        {
            return Err(self.error(
                source,
                &name.span,
                &Fault::new(
                    Kind::FileName,
                    format!("\"{path}\" is not a file name: a part of it is empty, or only dots"),
                ),
            ));
        }
        Ok(normal_path(&path))
    }

    /// Runs `render` with the file called `name` as the output.
    pub(super) fn in_file(
        &mut self,
        source: &Source,
        name: &Text,
        render: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let path = self.file_name(source, name)?;
        let owner = self.row_trace().join(", ").replacen("in ", "", 1);
        if let Some(first) = self.outputs.owners.insert(path.to_lowercase(), owner.clone()) {
            let clash = Fault::new(
                Kind::FileName,
                format!("{first} and {owner} have the same file name, {path}"),
            )
            .hint("put an id or \\texdbrow into the name");
            return Err(self.error(source, &name.span, &clash));
        }
        let outer = std::mem::replace(
            &mut self.outputs.current,
            Output { name: path, ..Output::default() },
        );
        self.outputs.other_bytes += outer.writer.text.len();
        render(self)?;
        self.outputs.other_bytes = self.outputs.bytes() - outer.writer.text.len();
        let finished = std::mem::replace(&mut self.outputs.current, outer);
        self.outputs.finished.push(finished);
        Ok(())
    }
}
