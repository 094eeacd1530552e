//! Bytes to text and back. No character is ever replaced in silence.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    EncoderResult, Encoding, ISO_8859_2, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252,
};

use super::western::looks_western;
use crate::diagnostic::{Fault, Kind, Result};

/// A file's text, and how it was stored.
pub(crate) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    pub encoding: &'static Encoding,
}

/// The encoding with this name on the web, in .NET or in `inputenc`.
pub(crate) fn named(name: &str) -> Result<&'static Encoding> {
    let lower = name.trim().to_ascii_lowercase();
    let label = match lower.as_str() {
        "ansinew" | "ansi" | "1252" | "cp-1252" | "latin-1" | "default" => "windows-1252",
        "utf8x" | "65001" | "utf-8-sig" | "utf_8" => "utf-8",
        "utf16" | "1200" => "utf-16le",
        "latin9" | "latin-9" => "iso-8859-15",
        "latin10" => "iso-8859-16",
        "applemac" | "macroman" | "mac-roman" => "macintosh",
        "1250" => "windows-1250",
        "1251" => "windows-1251",
        other => other,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Fault::new(Kind::Encoding, format!("the encoding {name} is not known"))
            .hint("use a name such as utf-8, utf-16, windows-1252, iso-8859-15 or macintosh")
    })
}

/// Decodes by byte-order mark, else as `chosen`, else as valid UTF-8, else as `declared`, else as
/// CP-1252.
pub(crate) fn decode<'a>(
    file: &str,
    bytes: &'a [u8],
    chosen: Option<&'static Encoding>,
    declared: Option<&'static Encoding>,
) -> Result<Decoded<'a>> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Fault::new(Kind::Encoding, format!("{file} is in the encoding UTF-32"))
            .hint("save it as UTF-8"));
    }
    let (encoding, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (encoding, &bytes[mark..]),
        None => (chosen.unwrap_or_else(|| detect(bytes, declared)), bytes),
    };
    if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        return Ok(Decoded { text, encoding });
    }
    let lossy = encoding.decode_without_bom_handling(bytes).0;
    let line = lossy.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
    Err(Fault::new(
        Kind::Encoding,
        format!("{file} has bytes that are not valid in the encoding {}", encoding.name()),
    )
    .hint("save the file as UTF-8, or name its encoding (-e for a template, Encoding= for CSV)")
    .on_line(file, line))
}

/// Decodes a CSV file. It has no place to declare a legacy encoding in, so that is guessed from its
/// letters.
pub(crate) fn decode_table<'a>(
    file: &str,
    bytes: &'a [u8],
    chosen: Option<&'static Encoding>,
) -> Result<Decoded<'a>> {
    let is_legacy = chosen.is_none()
        && Encoding::for_bom(bytes).is_none()
        && detect(bytes, None) == WINDOWS_1252;
    // The guess has seen only a part of a long file.
    let guessed = is_legacy.then(|| decode(file, bytes, Some(guess(bytes)), None).ok()).flatten();
    guessed.map_or_else(|| decode(file, bytes, chosen, None), Ok)
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    const SAMPLE_BYTES: usize = 200_000;
    let telling =
        bytes.split_inclusive(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii());
    let sample: Vec<u8> = telling.flatten().copied().take(SAMPLE_BYTES).collect();
    let read = |encoding: &'static Encoding| encoding.decode_without_bom_handling(&sample).0;
    if looks_western(&read(WINDOWS_1252)) {
        return WINDOWS_1252;
    }

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE_BYTES);
    let guessed = detector.guess(None, Utf8Detection::Deny);

    match guessed {
        // Where both read it alike, the commoner name is the less surprising.
        _ if read(guessed) == read(WINDOWS_1252) => WINDOWS_1252,
        // These two differ in a few letters, too few for a short file to tell. Excel writes the
        // second.
        _ if guessed == ISO_8859_2 && has_only_letters(&read(WINDOWS_1250)) => WINDOWS_1250,
        _ => guessed,
    }
}

fn has_only_letters(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii() || c.is_alphabetic() || "€§°\u{a0}".contains(c))
}

/// What [`decode`] takes bytes without a byte-order mark for.
pub(crate) fn detect(bytes: &[u8], declared: Option<&'static Encoding>) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(400)];
    let zeros =
        |offset: usize| head.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if odd * 8 > head.len() && even * 4 < odd {
        UTF_16LE
    } else if even * 8 > head.len() && odd * 4 < even {
        UTF_16BE
    } else if bytes.is_ascii() {
        declared.unwrap_or(UTF_8)
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        declared.unwrap_or(if is_damaged_utf8(bytes) { UTF_8 } else { WINDOWS_1252 })
    }
}

/// Whether most non-ASCII text is UTF-8. Reading that as CP-1252 would garble it.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    valid >= invalid
}

/// Encodes `text`; UTF-16 is written as UTF-8, which TeX can read.
pub(crate) fn encode(text: String, encoding: &'static Encoding) -> Result<Vec<u8>> {
    if encoding.output_encoding() == UTF_8 || text.is_ascii() {
        return Ok(text.into_bytes());
    }
    let mut encoder = encoding.new_encoder();
    let room =
        encoder.max_buffer_length_from_utf8_without_replacement(text.len()).unwrap_or(text.len());
    let mut bytes = Vec::with_capacity(room);

    match encoder.encode_from_utf8_to_vec_without_replacement(&text, &mut bytes, true) {
        (EncoderResult::InputEmpty, _) => Ok(bytes),
        (EncoderResult::OutputFull, _) => {
            Err(Fault::new(Kind::Encoding, "the output is too large to encode"))
        }
        (EncoderResult::Unmappable(c), _) => Err(Fault::new(
            Kind::Encoding,
            format!(
                "the character {c} (U+{:04X}) does not fit the template's encoding, {}",
                u32::from(c),
                if encoding == encoding_rs::X_USER_DEFINED {
                    "of which only ASCII is supported"
                } else {
                    encoding.name()
                }
            ),
        )
        .hint(
            "save the template as UTF-8, or replace the character with LatexCharReplace in the \
             settings",
        )),
    }
}

/// `text` with LF for each CRLF and CR.
pub(crate) fn with_lf(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}
