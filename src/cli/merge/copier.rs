//! Copies a file's pages, with all that they refer to. What is there already is not added again.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use lopdf::{Dictionary, Document, Object, ObjectId, Stream};

use super::Result;
use super::fonts::{Fonts, retag};

const DEEPEST: usize = 200;
/// A page may have these from the page tree.
const INHERITED: [&str; 4] = ["Resources", "MediaBox", "CropBox", "Rotate"];
/// These lead into parts of a file that are not taken over: its tags and its article threads.
const DROPPED: [&[u8]; 3] = [b"StructParents", b"StructParent", b"B"];

/// The merged file's objects.
#[derive(Default)]
pub struct Pool {
    pub document: Document,
    by_digest: HashMap<u64, ObjectId>,
    fonts: Fonts,
}

impl Pool {
    fn shared(&mut self, object: Object) -> ObjectId {
        let mut hasher = DefaultHasher::new();
        match &object {
            Object::Stream(stream) => {
                (format!("{:?}", stream.dict), &stream.content).hash(&mut hasher)
            }
            other => format!("{other:?}").hash(&mut hasher),
        }
        let digest = hasher.finish();
        if let Some(id) = self.by_digest.get(&digest)
            && self.document.objects.get(id) == Some(&object)
        {
            return *id;
        }
        let id = self.document.add_object(object);
        self.by_digest.insert(digest, id);
        id
    }

    pub fn into_document(mut self) -> Result<Document> {
        self.fonts.write(&mut self.document)?;
        Ok(self.document)
    }
}

pub struct Copier<'a> {
    source: &'a Document,
    pool: &'a mut Pool,
    /// An object that is being copied has no number yet, unless something within it refers to it.
    copies: HashMap<ObjectId, Option<ObjectId>>,
    /// The files use the same names for their own places, so links get the places themselves.
    places: HashMap<&'a [u8], &'a Object>,
    depth: usize,
}

fn dictionary_at<'a>(
    document: &'a Document,
    parent: &'a Dictionary,
    key: &str,
) -> Option<&'a Dictionary> {
    parent.get_deref(key.as_bytes(), document).and_then(Object::as_dict).ok()
}

fn named_places(document: &Document) -> HashMap<&[u8], &Object> {
    let names = document.catalog().ok().and_then(|top| dictionary_at(document, top, "Names"));
    let mut nodes = Vec::from_iter(names.and_then(|names| dictionary_at(document, names, "Dests")));
    let mut places = HashMap::new();
    // No tree has more nodes than the file has objects, but a damaged one may have a circle.
    for _ in 0..=document.objects.len() {
        let Some(node) = nodes.pop() else { break };
        let list = |key: &[u8]| {
            node.get_deref(key, document).and_then(Object::as_array).map_or(&[][..], Vec::as_slice)
        };
        nodes.extend(list(b"Kids").iter().flat_map(|kid| document.dereference(kid)?.1.as_dict()));
        for pair in list(b"Names").chunks_exact(2) {
            if let (Ok(name), Ok((_, place))) = (pair[0].as_str(), document.dereference(&pair[1])) {
                places.insert(name, place.as_dict().and_then(|it| it.get(b"D")).unwrap_or(place));
            }
        }
    }
    places
}

/// An annotation belongs to one page, and a field or a layer has a state of its own.
fn is_shareable(object: &Object) -> bool {
    !object.as_dict().is_ok_and(|it| it.has(b"Rect") || it.has(b"FT") || it.has_type(b"OCG"))
}

impl<'a> Copier<'a> {
    pub fn new(source: &'a Document, pool: &'a mut Pool) -> Self {
        Self { source, pool, copies: HashMap::new(), places: named_places(source), depth: 0 }
    }

    /// Gives the copies, which hang under `parent`.
    pub fn pages(&mut self, parent: ObjectId) -> Result<Vec<ObjectId>> {
        let source = self.source;
        let pages: Vec<_> =
            source.page_iter().map(|id| (id, self.pool.document.new_object_id())).collect();
        self.copies.extend(pages.iter().map(|(id, copy)| (*id, Some(*copy))));

        for (id, copy) in &pages {
            let own = source.get_dictionary(*id)?;
            let mut page = own.clone();
            let above = |node: &&'a Dictionary| dictionary_at(source, node, "Parent");
            for node in std::iter::successors(Some(own), above).take(DEEPEST) {
                for key in INHERITED {
                    if let (false, Ok(value)) = (page.has(key.as_bytes()), node.get(key.as_bytes()))
                    {
                        page.set(key, value.clone());
                    }
                }
            }
            page.remove(b"Parent");
            DROPPED.iter().for_each(|key| drop(page.remove(key)));

            let mut page = self.dictionary(&page)?;
            page.set("Parent", parent);
            self.pool.document.objects.insert(*copy, page.into());
        }
        Ok(pages.into_iter().map(|(_, copy)| copy).collect())
    }

    pub fn in_catalog(&mut self, key: &str) -> Result<Option<Dictionary>> {
        let found = dictionary_at(self.source, self.source.catalog()?, key);
        found.map(|found| self.dictionary(found)).transpose()
    }

    fn object(&mut self, object: &Object) -> Result<Object> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err("its objects are nested too deeply".into());
        }
        let copy = match object {
            Object::Reference(id) => self.reference(*id)?,
            Object::Array(items) => {
                Object::Array(items.iter().map(|item| self.object(item)).collect::<Result<_>>()?)
            }
            Object::Dictionary(dictionary) => self.dictionary(dictionary)?.into(),
            Object::Stream(stream) => {
                let mut dictionary = stream.dict.clone();
                dictionary.remove(b"Length");
                Stream::new(self.dictionary(&dictionary)?, stream.content.clone()).into()
            }
            plain => plain.clone(),
        };
        self.depth -= 1;
        Ok(copy)
    }

    fn reference(&mut self, id: ObjectId) -> Result<Object> {
        if let Some(copy) = self.copies.get_mut(&id) {
            return Ok((*copy.get_or_insert_with(|| self.pool.document.new_object_id())).into());
        }
        let Some(object) = self.source.objects.get(&id) else { return Ok(Object::Null) };
        self.copies.insert(id, None);
        let object = self.object(object)?;

        let copy = match self.copies.get(&id).copied().flatten() {
            Some(promised) => {
                self.pool.document.objects.insert(promised, object);
                promised
            }
            None if is_shareable(&object) => self.pool.shared(object),
            None => self.pool.document.add_object(object),
        };
        self.copies.insert(id, Some(copy));
        Ok(copy.into())
    }

    fn dictionary(&mut self, dictionary: &Dictionary) -> Result<Dictionary> {
        let Pool { fonts, document, .. } = &mut *self.pool;
        let joined = fonts.join(dictionary, self.source, document);
        let is_jump = dictionary.get(b"S").and_then(Object::as_name).is_ok_and(|it| it == b"GoTo");

        let mut copy = Dictionary::new();
        for (key, value) in dictionary {
            let value = match (key.as_slice(), value, &joined) {
                (b"FontDescriptor", _, Some((descriptor, _))) => (*descriptor).into(),
                (b"BaseFont", _, Some((_, name))) => Object::Name(name.clone()),
                (key, Object::String(name, _), _) if key == b"Dest" || (is_jump && key == b"D") => {
                    let place = self.places.get(name.as_slice()).copied();
                    self.object(place.unwrap_or(value))?
                }
                _ => self.object(value)?,
            };
            copy.set(key.clone(), value);
        }
        retag(&mut copy, &self.pool.document);
        Ok(copy)
    }
}
