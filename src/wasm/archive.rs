//! Unpacks the zips that the page is given.

use std::io::{Cursor, Read};

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;
use zip::ZipArchive;
use zip::result::ZipError;

const DAMAGED: &str = "it is not a zip file, or it is damaged or cut short";

/// Each file's name and content. It throws if one is encrypted or damaged, or if together they have
/// more than `most_bytes`.
#[wasm_bindgen(js_name = unzipFiles, unchecked_return_type = "[name: string, bytes: Uint8Array][]")]
pub fn unzip_files(bytes: &[u8], most_bytes: f64) -> Result<Array, JsError> {
    let damaged = |_| JsError::new(DAMAGED);
    let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (files, mut total) = (Array::new(), 0.0);
    for index in 0..zip.len() {
        let entry = zip.by_index_raw(index).map_err(damaged)?;
        // macOS and many Unix programs write UTF-8 and do not say so. CP437 hardly ever passes for
        // it. Where there is a Unicode path field, the library has put that in the name's place.
        let name = match std::str::from_utf8(entry.name_raw()) {
            Ok(name) => name.to_owned(),
            Err(_) => entry.name().map_err(damaged)?.into_owned(),
        };
        let (size, is_encrypted) = (entry.size(), entry.encrypted());
        drop(entry);

        total += size as f64;
        let refusal = |reason: &str| JsError::new(&format!("{name} in it {reason}"));
        if is_encrypted {
            return Err(refusal(
                "is encrypted; unpack the zip with its password, and add the files",
            ));
        } else if total > most_bytes {
            let most = most_bytes / 1e6;
            return Err(JsError::new(&format!(
                "unpacked, it has more than the limit of {most} MB"
            )));
        }

        let entry = zip.by_index(index).map_err(|error| match error {
            ZipError::CompressionMethodNotSupported(_) | ZipError::UnsupportedArchive(_) => {
                refusal(
                    "is packed in a way that is not read here; unpack the zip, and add the files",
                )
            }
            _ => JsError::new(DAMAGED),
        })?;
        let mut content = Vec::new();
        if entry.take(size + 1).read_to_end(&mut content).ok() != usize::try_from(size).ok() {
            return Err(refusal("is damaged: it does not match its checksum"));
        }
        files.push(&Array::of2(&name.into(), &Uint8Array::from(content.as_slice())));
    }
    Ok(files)
}
