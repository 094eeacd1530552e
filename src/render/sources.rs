//! Reads the template, its settings, and the templates that it includes.

use std::cell::RefCell;
use std::rc::Rc;

use super::queries::Compiled;
use super::text::Segments;
use super::{Outcome, Renderer, unplaced};
use crate::diagnostic::{Fault, Kind, Location, Result, Severity};
use crate::files::names::{folder, split_extension};
use crate::files::{File, encoding};
use crate::provider::{hide_passwords, revealed};
use crate::settings::{self, Settings};
use crate::template::{self, Span, Template, Text, preamble};
use crate::value::{self, Lineage, Origin, Role, Shape, Value};

/// A template, and what has been worked out for its nodes, by their `id`.
pub(super) struct Source {
    pub template: Template,
    /// Its index among the source map's names.
    pub name: u32,
    pub segments: Vec<RefCell<Segments>>,
    pub compiled: Vec<RefCell<Option<Compiled>>>,
    /// The text before its passwords were hidden, if it has any.
    original: Option<String>,
}

impl Source {
    /// Only for connecting: nothing of it may be shown.
    pub fn with_passwords(&self, span: &Span) -> &str {
        match &self.original {
            Some(original) => revealed(original, &self.template.text, span),
            None => self.template.slice(span),
        }
    }
}

impl Renderer<'_> {
    /// Sets the render up from the options and the main template.
    pub(super) fn start(&mut self, name: &str) -> Outcome<Rc<Source>> {
        let (file, text) = self.read_main(name).map_err(|fault| unplaced(&fault))?;
        self.style.replacements = self.settings.replacements.clone();
        self.style.has_straight_quote = preamble::has_straight_quote(&text);
        self.style.has_plain_url = preamble::has_plain_url(&text);
        self.style.has_french_spacing = preamble::has_french_spacing(&text);
        self.may_widen = self.options.widen_encoding && preamble::with_utf8(&text).is_some();
        if self.options.check_engine {
            self.check_engine(&file.name, &hide_passwords(&text));
        }

        for (number, value) in (1..).zip(&self.options.parameters) {
            let name = format!("{}{number}", self.settings.parameter_prefix);
            let variable = self.variables.declare(&name);
            let label = format!("the parameter {name}");
            let origin =
                Rc::new(Origin { name, label, mark: None, is_shown: false, role: Role::Parameter });
            self.variables
                .set(variable, Value::Text(value::Text::from_origin(value.clone(), &origin)));
            self.variables.all[variable].lineage =
                Some(Lineage { origin, shape: Shape::Parameter });
        }
        self.parse(&file.name, &text)
    }

    fn read_main(&mut self, name: &str) -> Result<(File, String)> {
        let limits = &self.options.limits;
        if self.options.parameters.len() > 9 {
            return Err(Fault::new(Kind::Limit, "there can be at most 9 parameters"));
        }
        let file = self
            .files
            .find(name, limits)?
            .ok_or_else(|| self.files.missing("template", name, name))?;

        let settings = match &self.options.settings_file {
            Some(path) => Some(
                self.files
                    .find(path, limits)?
                    .ok_or_else(|| self.files.missing("settings file", path, name))?,
            ),
            None => self
                .files
                .find_any(&[&[folder(&file.name), settings::FILE_NAME].concat()], limits)?,
        };
        if let Some(settings) = settings {
            self.settings = Settings::parse(&settings.name, &settings.bytes)?;
        }
        let decoded = self.decode(&file, None)?;
        self.encoding = decoded.encoding.output_encoding();
        let text = template::clean(&decoded.text);
        Ok((file, text))
    }

    fn decode<'f>(
        &self,
        file: &'f File,
        fallback: Option<&'static encoding_rs::Encoding>,
    ) -> Result<encoding::Decoded<'f>> {
        let chosen = self.options.encoding.as_deref().map(encoding::named).transpose()?;
        let decoded = encoding::decode(
            &file.name,
            &file.bytes,
            chosen,
            preamble::declared_encoding(&file.bytes).or(fallback),
        )?;
        if decoded.text.contains('\0') {
            return Err(Fault::new(
                Kind::Encoding,
                format!("{} is not a text file, so it cannot be a template", file.name),
            ));
        }
        Ok(decoded)
    }

    fn parse(&mut self, name: &str, original: &str) -> Outcome<Rc<Source>> {
        let text = &hide_passwords(original);
        let mut template =
            Template::parse(name, text, &self.options.limits).map_err(|(span, fault)| {
                self.diagnostic(Severity::Error, &fault, Location::in_text(name, text, span))
            })?;
        let warnings = std::mem::take(&mut template.warnings);
        let segments = (0..template.ids).map(|_| RefCell::default()).collect();
        let compiled = (0..template.ids).map(|_| RefCell::default()).collect();
        let (name, original) =
            (self.outputs.name_index(name), (original != text).then(|| original.to_owned()));
        let source = Rc::new(Source { template, name, segments, compiled, original });
        for (span, fault) in warnings {
            self.remark(Severity::Warning, &source, &span, &fault);
        }
        self.sources.push(Rc::clone(&source));
        Ok(source)
    }

    pub(super) fn include(&mut self, source: &Rc<Source>) -> Outcome {
        self.included.push(source.template.name.clone());
        self.nodes(source, &source.template.nodes)?;
        self.included.pop();
        Ok(())
    }

    /// `\texdbinput`.
    pub(super) fn input(&mut self, source: &Source, name: &Text) -> Outcome {
        let path = self.file_name(source, name)?;
        let file = self
            .find_template(&path, &source.template.name)
            .map_err(|fault| self.error(source, &name.span, &fault))?;
        if let Some(first) = self.included.iter().position(|open| *open == file.name) {
            let cycle = Fault::new(
                Kind::Template,
                format!(
                    "templates include each other in a cycle: {} → {}",
                    self.included[first..].join(" → "),
                    file.name
                ),
            );
            return Err(self.error(source, &name.span, &cycle));
        }

        let included = match self.sources.iter().find(|known| known.template.name == file.name) {
            Some(known) => Rc::clone(known),
            None => {
                let fallback =
                    Some(self.encoding).filter(|encoding| *encoding != encoding_rs::UTF_8);
                let text = self
                    .decode(&file, fallback)
                    .map(|decoded| template::clean(&decoded.text))
                    .map_err(|fault| self.error(source, &name.span, &fault))?;
                self.style.has_straight_quote |= preamble::has_straight_quote(&text);
                self.style.has_french_spacing |= preamble::has_french_spacing(&text);
                self.style.has_plain_url &= !text.contains("hyperref");
                self.parse(&file.name, &text)?
            }
        };
        self.include(&included)
    }

    /// Like TeX, this adds `.tex` to a name that lacks an extension.
    fn find_template(&self, path: &str, includer: &str) -> Result<File> {
        let names = if split_extension(path).1.is_empty() {
            vec![format!("{path}.tex"), path.to_owned()]
        } else {
            vec![path.to_owned()]
        };
        for name in &names {
            let beside = [if name.starts_with('/') { "" } else { folder(includer) }, name].concat();
            let beside_main = [folder(&self.sources[0].template.name), name].concat();
            if let Some(file) =
                self.files.find_any(&[&beside, &beside_main, name], &self.options.limits)?
            {
                return Ok(file);
            }
        }
        Err(self.files.missing("template", &names[0], includer))
    }
}
