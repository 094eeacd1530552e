//! The command's merging of PDFs, for the page. It is a module of its own, so that only those who
//! merge have to load it.

#[path = "../../src/cli/merge/mod.rs"]
mod merge;

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Merger(merge::Merger);

#[wasm_bindgen]
impl Merger {
    #[wasm_bindgen(constructor)]
    pub fn new(is_two_sided: bool) -> Self {
        Self(merge::Merger::new(is_two_sided))
    }

    pub fn add(&mut self, title: &str, pdf: &[u8]) -> Result<(), JsError> {
        self.0.add(title, pdf).map_err(|error| JsError::new(&error.to_string()))
    }

    pub fn finish(self) -> Result<Vec<u8>, JsError> {
        self.0.finish().map_err(|error| JsError::new(&error.to_string()))
    }
}
