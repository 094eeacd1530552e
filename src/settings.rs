//! nlatexdb's settings file, `nlatexdb.exe.config`.

use roxmltree::{Document, Node, ParsingOptions};

use crate::diagnostic::{Fault, Kind, Result};
use crate::files::encoding;

pub(crate) const FILE_NAME: &str = "nlatexdb.exe.config";

#[derive(Debug)]
pub(crate) struct Settings {
    pub parameter_prefix: String,
    pub regex_splitter: String,
    pub variable_splitter: String,
    /// These add to or override the built-in escapes.
    pub replacements: Vec<(char, String)>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            parameter_prefix: "##".to_owned(),
            regex_splitter: "/".to_owned(),
            variable_splitter: ",".to_owned(),
            replacements: Vec::new(),
        }
    }
}

fn is_named(node: &Node, name: &str) -> bool {
    node.is_element() && node.tag_name().name().eq_ignore_ascii_case(name)
}

fn attribute<'a>(node: &Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attributes()
        .find(|attribute| attribute.name().eq_ignore_ascii_case(name))
        .map(|attribute| attribute.value())
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(100)]);
    let name = head.split("?>").next()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    encoding::named(name).ok().filter(|encoding| encoding.is_ascii_compatible())
}

impl Settings {
    pub fn parse(file: &str, bytes: &[u8]) -> Result<Self> {
        let text = encoding::decode(file, bytes, None, declared_encoding(bytes))?.text;
        let xml = text
            .trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n'])
            .trim_end_matches(['\x1a', '\0']);
        let skipped = text[..text.find('<').unwrap_or(0)].matches('\n').count();

        let document = Document::parse_with_options(
            xml,
            ParsingOptions { allow_dtd: true, nodes_limit: 100_000, ..Default::default() },
        )
        .map_err(|error| {
            Fault::new(Kind::Setting, format!("{file} is not well-formed XML: {error}"))
                .on_line(file, skipped + error.pos().row as usize)
        })?;

        let fault = |node: &Node, message: String| {
            Fault::new(Kind::Setting, message)
                .on_line(file, skipped + document.text_pos_at(node.range().start).row as usize)
        };
        let mut settings = Self::default();
        let Some(section) = document.descendants().find(|node| is_named(node, "NlatexdbSettings"))
        else {
            return Ok(settings);
        };

        for given in section.attributes() {
            let known = ["CmdLineArgumentVarPrefix", "RegexSplitter", "VariableSplitter"];
            let targets = [
                &mut settings.parameter_prefix,
                &mut settings.regex_splitter,
                &mut settings.variable_splitter,
            ];
            match known
                .iter()
                .zip(targets)
                .find(|(name, _)| name.eq_ignore_ascii_case(given.name()))
            {
                Some((name, _)) if given.value().is_empty() => {
                    return Err(fault(&section, format!("the setting {name} is empty")));
                }
                Some((_, target)) => given.value().clone_into(target),
                None => {
                    return Err(fault(&section, format!("no setting {}", given.name()))
                        .suggest(given.name(), known));
                }
            }
        }

        for entry in section.descendants().filter(|node| is_named(node, "add")) {
            let character = attribute(&entry, "char").and_then(|text| text.parse::<char>().ok());
            let (Some(character), Some(replacement)) = (character, attribute(&entry, "replace"))
            else {
                return Err(fault(
                    &entry,
                    "<add> needs char=\"…\" with one character, and replace=\"…\"".to_owned(),
                )
                .hint("if it has one, check the file's encoding"));
            };
            settings.replacements.retain(|(known, _)| *known != character);
            settings.replacements.push((character, replacement.to_owned()));
        }
        Ok(settings)
    }
}
