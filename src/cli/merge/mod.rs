//! Joins PDFs into one, with a bookmark for each. The page compiles this module too, so it uses
//! nothing else of the command.

mod cff;
mod copier;
mod fonts;
#[cfg(test)]
mod tests;
mod truetype;
mod type1;

use copier::{Copier, Pool};
use lopdf::{Dictionary, Document, Object, ObjectId, dictionary, text_string};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub struct Merger {
    pool: Pool,
    /// Each file starts on an odd page.
    is_two_sided: bool,
    page_tree: ObjectId,
    pages: Vec<ObjectId>,
    /// Each file's title and first page.
    bookmarks: Vec<(String, ObjectId)>,
    /// The first file's form, and the fields of all.
    form: Option<Dictionary>,
    fields: Vec<Object>,
    layers: Vec<Object>,
    hidden_layers: Vec<Object>,
}

fn listed(dictionary: &Dictionary, key: &str, document: &Document) -> Vec<Object> {
    let list = dictionary.get_deref(key.as_bytes(), document).and_then(Object::as_array);
    list.cloned().unwrap_or_default()
}

impl Merger {
    pub fn new(is_two_sided: bool) -> Self {
        let mut pool = Pool::default();
        Self {
            page_tree: pool.document.new_object_id(),
            pool,
            is_two_sided,
            pages: Vec::new(),
            bookmarks: Vec::new(),
            form: None,
            fields: Vec::new(),
            layers: Vec::new(),
            hidden_layers: Vec::new(),
        }
    }

    pub fn add(&mut self, title: &str, pdf: &[u8]) -> Result<()> {
        let source = Document::load_mem(pdf)?;
        if source.is_encrypted() || source.was_encrypted() {
            return Err("it is encrypted".into());
        }
        if self.is_two_sided && self.pages.len() % 2 == 1 {
            self.add_blank_page()?;
        }

        let mut copier = Copier::new(&source, &mut self.pool);
        let pages = copier.pages(self.page_tree)?;
        let (form, layers) = (copier.in_catalog("AcroForm")?, copier.in_catalog("OCProperties")?);
        self.bookmarks.push((title.to_owned(), *pages.first().ok_or("it has no pages")?));
        self.pages.extend(pages);

        let document = &mut self.pool.document;
        document.version = document.version.clone().max(source.version);
        if let Some(layers) = layers {
            self.layers.extend(listed(&layers, "OCGs", document));
            if let Ok(default) = layers.get_deref(b"D", document).and_then(Object::as_dict) {
                self.hidden_layers.extend(listed(default, "OFF", document));
            }
        }
        form.map_or(Ok(()), |form| self.add_form(form))
    }

    fn add_blank_page(&mut self) -> Result<()> {
        let document = &mut self.pool.document;
        let last = document.get_dictionary(*self.pages.last().ok_or("there is no page")?)?;
        let blank = dictionary! {
            "Type" => "Page",
            "Parent" => self.page_tree,
            "MediaBox" => last.get(b"MediaBox")?.clone(),
            "Resources" => Dictionary::new(),
        };
        self.pages.push(document.add_object(blank));
        Ok(())
    }

    /// Fields of one name show one value, so each file's go under a name of its own.
    fn add_form(&mut self, form: Dictionary) -> Result<()> {
        let document = &mut self.pool.document;
        let fields = listed(&form, "Fields", document);
        let name = Object::string_literal(self.bookmarks.len().to_string());
        let parent = document.add_object(dictionary! { "T" => name, "Kids" => fields.clone() });
        for field in fields {
            document.get_dictionary_mut(field.as_reference()?)?.set("Parent", parent);
        }
        self.fields.push(parent.into());
        self.form.get_or_insert(form);
        Ok(())
    }

    fn outline(&mut self) -> ObjectId {
        let document = &mut self.pool.document;
        let root = document.new_object_id();
        let ids: Vec<ObjectId> = self.bookmarks.iter().map(|_| document.new_object_id()).collect();
        let link = |item: &mut Dictionary, key: &str, id: Option<&ObjectId>| {
            id.into_iter().for_each(|id| item.set(key, *id));
        };

        for (at, (title, page)) in self.bookmarks.iter().enumerate() {
            let mut item = dictionary! {
                "Title" => text_string(title),
                "Parent" => root,
                "Dest" => vec![(*page).into(), "Fit".into()],
            };
            link(&mut item, "Prev", ids[..at].last());
            link(&mut item, "Next", ids.get(at + 1));
            document.objects.insert(ids[at], item.into());
        }
        let mut top = dictionary! { "Type" => "Outlines", "Count" => ids.len() as i64 };
        link(&mut top, "First", ids.first());
        link(&mut top, "Last", ids.last());
        document.objects.insert(root, top.into());
        root
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        let mut catalog = dictionary! {
            "Type" => "Catalog",
            "Pages" => self.page_tree,
            "Outlines" => self.outline(),
            "PageMode" => "UseOutlines",
        };
        if let Some(mut form) = self.form {
            form.set("Fields", self.fields);
            catalog.set("AcroForm", form);
        }
        if !self.layers.is_empty() {
            let default = dictionary! { "OFF" => self.hidden_layers };
            catalog.set("OCProperties", dictionary! { "OCGs" => self.layers, "D" => default });
        }

        let mut document = self.pool.into_document()?;
        let tree = dictionary! {
            "Type" => "Pages",
            "Count" => self.pages.len() as i64,
            "Kids" => self.pages.into_iter().map(Object::from).collect::<Vec<_>>(),
        };
        document.objects.insert(self.page_tree, tree.into());
        let root = document.add_object(catalog);
        document.trailer.set("Root", root);
        let mut bytes = Vec::new();
        document.save_to(&mut bytes)?;
        Ok(bytes)
    }
}
