//! The zip file that .xlsx and .ods are, and the XML in it.

use std::borrow::Cow;
use std::io::{self, BufReader, Cursor, Read};

use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;
use zip::result::ZipError;

use super::{damaged, encrypted};
use crate::diagnostic::Result;
use crate::limits::{Limit, Limits};

pub(super) struct Archive<'a>(ZipArchive<Cursor<&'a [u8]>>);

/// Names are without their prefix. An empty element opens and closes.
pub(super) enum Node<'a> {
    Open(&'a str, Element<'a>),
    Close(&'a str),
    Text(&'a str),
}

pub(super) struct Element<'a>(&'a BytesStart<'a>);

impl<'a> Element<'a> {
    /// Each attribute's name and its value, which is still escaped.
    pub fn attributes(&self) -> impl Iterator<Item = (&'a str, Cow<'a, str>)> + use<'a> {
        let mut attributes = self.0.attributes();
        attributes.with_checks(false);
        attributes
            .map_while(std::result::Result::ok)
            .map(|attribute| (attribute.key.local_name().into_inner(), attribute.value))
    }

    pub fn get(&self, name: &str) -> Option<Cow<'a, str>> {
        self.attributes().find(|(own, _)| *own == name).map(|(_, value)| unescaped(value))
    }

    pub fn number<T: std::str::FromStr>(&self, name: &str) -> Option<T> {
        self.get(name)?.trim().parse().ok()
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value == "1" || value == "true")
    }
}

pub(super) fn unescaped(value: Cow<'_, str>) -> Cow<'_, str> {
    let changed = value.contains('&').then(|| unescape(&value).ok().map(Cow::into_owned)).flatten();
    changed.map_or(value, Cow::Owned)
}

fn zip_fault(error: ZipError) -> crate::diagnostic::Fault {
    match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => encrypted(),
        ZipError::InvalidArchive(_) => damaged("its zip container is cut short or corrupt"),
        other => damaged(other),
    }
}

impl<'a> Archive<'a> {
    /// Unpacks each part once, to be sure of its size and its checksum before a parser meets it.
    pub fn open(bytes: &'a [u8], limits: &Limits) -> Result<Self> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(zip_fault)?;
        let mut total: usize = 0;
        for index in 0..zip.len() {
            let size = zip.by_index_raw(index).map_err(zip_fault)?.size();
            total = total.saturating_add(usize::try_from(size).unwrap_or(usize::MAX));
        }
        limits
            .check(Limit::InputBytes, total)
            .map_err(|fault| fault.within("it is too large once unpacked"))?;

        for index in 0..zip.len() {
            let part = zip.by_index(index).map_err(zip_fault)?;
            let size = part.size();
            if io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(damaged)? != size {
                return Err(damaged("a part of it unpacks to another size than it says"));
            }
        }
        Ok(Self(zip))
    }

    /// Programs differ in the letter case and the slashes of their parts' names.
    fn find(&self, path: &str) -> Option<usize> {
        let is_it = |index: &usize| {
            let name = self.0.name_for_index(*index).and_then(std::result::Result::ok);
            name.is_some_and(|name| {
                name.replace('\\', "/").trim_start_matches('/').eq_ignore_ascii_case(path)
            })
        };
        self.0.index_for_name(path).or_else(|| (0..self.0.len()).find(is_it))
    }

    pub fn has(&self, path: &str) -> bool {
        self.find(path).is_some()
    }

    /// Shows `visit` the XML of one part. A part that is not there has none.
    pub fn walk(&mut self, path: &str, mut visit: impl FnMut(Node) -> Result<()>) -> Result<()> {
        let Some(index) = self.find(path) else { return Ok(()) };
        let part = self.0.by_index(index).map_err(zip_fault)?;
        let mut reader = quick_xml::Reader::from_reader(BufReader::with_capacity(1 << 16, part));
        let invalid =
            |error: quick_xml::Error| damaged(format_args!("{path} is not valid XML: {error}"));

        let (mut buffer, mut depth) = (Vec::new(), 0usize);
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer).map_err(invalid)? {
                Event::Start(element) => {
                    depth += 1;
                    visit(Node::Open(element.local_name().into_inner(), Element(&element)))?;
                }
                Event::Empty(element) => {
                    visit(Node::Open(element.local_name().into_inner(), Element(&element)))?;
                    visit(Node::Close(element.local_name().into_inner()))?;
                }
                Event::End(element) => {
                    depth = depth.saturating_sub(1);
                    visit(Node::Close(element.local_name().into_inner()))?;
                }
                Event::Text(text) => visit(Node::Text(&text.xml10_content()))?,
                Event::CData(text) => visit(Node::Text(&text.xml10_content()))?,
                Event::GeneralRef(entity) => {
                    let character = entity.resolve_char_ref().map_err(invalid)?.map(String::from);
                    let text = character.as_deref().or_else(|| resolve_xml_entity(&entity));
                    visit(Node::Text(
                        text.ok_or_else(|| damaged(format_args!("{path} has an unknown entity")))?,
                    ))?;
                }
                Event::Eof if depth > 0 => {
                    return Err(damaged(format_args!("{path} is cut short")));
                }
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}
