//! What the page needs to know of templates and files, so that it keeps no rules of its own.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252, X_USER_DEFINED};
use js_sys::{Function, Uint8Array};
use wasm_bindgen::prelude::*;

use super::explore::kind_name;
use super::{object, to_js};
use crate::files::{DataKind, database_of, encoding, names};
use crate::provider;
use crate::template::engine::{Preamble, declared};
use crate::template::preamble::{declared_encoding, without_comments};
use crate::template::repertoire::Repertoire;
use crate::template::vocabulary::COMMANDS;

/// Every command, in the order of the help.
#[wasm_bindgen(unchecked_return_type = "CommandInfo[]")]
pub fn commands() -> Result<JsValue, JsValue> {
    to_js(&COMMANDS)
}

/// The format of a data file. `head` is its first 16 bytes.
#[wasm_bindgen(js_name = dataKind, unchecked_return_type = "DataKind | undefined")]
pub fn data_kind(name: &str, head: &[u8]) -> JsValue {
    DataKind::of(name, head).map(kind_name).into()
}

/// Whether it is one of the files that SQLite keeps beside a database.
#[wasm_bindgen(js_name = isBesideDatabase)]
pub fn is_beside_database(name: &str) -> bool {
    database_of(name).is_some()
}

/// "Unit Price" gives `unit_price`.
#[wasm_bindgen(js_name = plainName)]
pub fn plain_name(name: &str) -> String {
    names::plain_name(name)
}

/// A name as SQL must have it, in quotes if it needs them.
#[wasm_bindgen(js_name = sqlName)]
pub fn sql_name(name: &str) -> String {
    names::sql_name(name)
}

/// `template` with a `*` for each character of each password in its connection commands.
#[wasm_bindgen(js_name = hidePasswords)]
pub fn hide_passwords(template: &str) -> String {
    provider::hide_passwords(template)
}

/// An encoding that `inputenc` has and we lack cannot be shown, so it counts as undeclared.
fn known_declaration(bytes: &[u8]) -> Option<&'static Encoding> {
    declared_encoding(bytes).filter(|declared| *declared != X_USER_DEFINED)
}

/// What is wrong with settings for `addFile`, if anything.
#[wasm_bindgen(js_name = settingsProblem)]
pub fn settings_problem(settings: &str) -> Option<String> {
    let fault = provider::read_options(settings).err()?;
    let hint = fault.hint.as_ref().map(|hint| format!("; {hint}"));
    Some(fault.message.clone() + &hint.unwrap_or_default())
}

/// A file's text as the renderer reads it. `csv_options` are those of `addFile`.
#[wasm_bindgen(js_name = decodeFile, unchecked_return_type = "DecodedText")]
pub fn decode_file(
    name: &str,
    bytes: &[u8],
    csv_options: Option<String>,
) -> Result<JsValue, JsValue> {
    let chosen = csv_options.and_then(|text| provider::read_options(&text).ok()?.encoding);
    let decoded = match DataKind::of(name, bytes) {
        Some(DataKind::Csv) => encoding::decode_table(name, bytes, chosen),
        Some(DataKind::Json) => encoding::decode(name, bytes, chosen, None),
        Some(_) => encoding::decode(name, bytes, None, None),
        None => encoding::decode(name, bytes, None, known_declaration(bytes)),
    };

    // The renderer refuses such a file. CP-1252 has a character for each byte, so the editor can
    // mend it without losing one.
    let (text, encoding) = decoded.map_or_else(
        |_| (WINDOWS_1252.decode_without_bom_handling(bytes).0, WINDOWS_1252),
        |decoded| (decoded.text, decoded.encoding),
    );
    object([("text", text.as_ref().into()), ("encoding", encoding.name().into())])
}

/// In the encoding that the text declares, or else in `previous`; as UTF-8 if it does not fit.
#[wasm_bindgen(js_name = encodeFile, unchecked_return_type = "EncodedText")]
pub fn encode_file(text: &str, previous: &str) -> Result<JsValue, JsValue> {
    let wanted = known_declaration(text.as_bytes()).or_else(|| encoding::named(previous).ok());
    let encoded = encoding::encode(text.to_owned(), wanted.unwrap_or(UTF_8)).ok();
    let bytes = Uint8Array::from(encoded.as_deref().unwrap_or(text.as_bytes()));
    object([("bytes", bytes.into()), ("fits", encoded.is_some().into())])
}

/// `read` gives the text of the project's own class or package of a name. Only if `body` is given
/// are its letters looked at.
#[wasm_bindgen(js_name = engineOf, unchecked_return_type = "EngineInfo")]
pub fn engine_of(
    text: &str,
    #[wasm_bindgen(unchecked_param_type = "(name: string) => string | undefined")] read: &Function,
    body: Option<String>,
) -> Result<JsValue, JsValue> {
    let preamble =
        Preamble::of(text, &mut |name| read.call1(&JsValue::NULL, &name.into()).ok()?.as_string());

    let engine = preamble.engine.program();

    let lacking =
        body.and_then(|body| Repertoire::of(preamble)?.first_lacking(&without_comments(&body)));
    object([
        ("engine", engine.into()),
        ("isDeclared", declared(text).is_some().into()),
        ("lacking", lacking.map(String::from).into()),
    ])
}
