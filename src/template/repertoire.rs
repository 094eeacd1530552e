//! The characters that pdfLaTeX can set in a document.

use super::engine::{Engine, Preamble};

/// What LaTeX 2024 knows without any package: the first and the last character of each range.
const KNOWN: &str = "\u{a0}ĥĨķĹľŁňŊťŨžƒƒǄǔǢǣǦǫǰǰǴǵȘțȲȳȷȷˆˇ˘˙˛˝฿฿ḂḃḍḍḞḡḥḥḰḱḷḷṃṃṅṅṇṇṛṛṣṣṭṭẎẑẞẞỲỳ\
                     \u{200c}\u{200c}‐‖‘‚“„†•……‰‱‹※‽‽⁄⁄⁎⁎⁒⁒₡₡₤₤₦₦₩₩₫€₱₱℃℃№℗℞℞℠℠™™\u{2126}℧℮℮←↓\
                     \u{2329}\u{232a}␢␣◦◦◯◯♪♪⟨⟩\u{3008}\u{3009}ﬀﬆ\u{feff}\u{feff}";
/// Those of them that need `\usepackage[T1]{fontenc}`.
const ONLY_IN_T1: &str = "«»ÐÞðþĄąĐđĘęĮįŊŋŲųǪǫ˛‚„‹›";

/// Words of a preamble that set a script up, and the ranges that they may add.
const SCRIPTS: [(&str, &str); 7] = [
    ("T2A T2B T2C X2 russian ukrainian bulgarian serbianc macedonian belarusian mongolian", "Ѐԯ"),
    ("LGR greek polutonikogreek textalpha alphabeta textgreek", "ͰϿἀ\u{1fff}"),
    ("T5 vietnam vietnamese", "ƠưẠỹ"),
    ("CJK CJKutf8 kotex bxcjkjatype", "ᄀ\u{10ffff}"),
    ("LAE LFE arabic farsi arabtex hebrew", "\u{590}\u{6ff}"),
    ("thai LTH", "ก๛"),
    ("utf8x ucs pmboxdraw UseRawInputEncoding", "\u{80}\u{10ffff}"),
];

/// These leave the fonts' encoding alone. Of any other, it is not known.
const PLAIN: &str = "article report book letter scrartcl scrreprt scrbook scrlttr2 inputenc babel \
                     geometry graphicx xcolor booktabs longtable tabularx array hyperref fancyhdr \
                     amsmath amssymb lmodern parskip siunitx eurosym texdb";

fn in_ranges(ranges: &str, c: char) -> bool {
    let mut ends = ranges.chars();
    std::iter::from_fn(|| ends.next().zip(ends.next()))
        .any(|(first, last)| (first..=last).contains(&c))
}

pub(crate) struct Repertoire {
    code: String,
    added: String,
    lacks_t1: bool,
}

impl Repertoire {
    /// Nothing for a document that is not for pdfLaTeX, and for a part of a document.
    pub fn of(preamble: Preamble) -> Option<Self> {
        let Preamble { engine, code, classes, packages, .. } = preamble;
        if engine != Engine::Pdf || classes.is_empty() {
            return None;
        }
        let is_named = |words: &str| {
            code.split(|c: char| !c.is_ascii_alphanumeric())
                .any(|word| words.split(' ').any(|known| known == word))
        };
        let added = SCRIPTS.iter().filter(|(words, _)| is_named(words)).map(|(_, ranges)| *ranges);
        let is_plain = |name: &String| PLAIN.split(' ').any(|known| known == name);
        let lacks_t1 = classes.iter().chain(&packages).all(is_plain) && !is_named("fontencoding");
        Some(Self { added: added.collect(), lacks_t1, code })
    }

    /// The first character of `text` that pdfLaTeX will stop at.
    pub fn first_lacking(&self, text: &str) -> Option<char> {
        text.chars().filter(|c| !c.is_ascii()).find(|c| {
            let is_known = in_ranges(KNOWN, *c) && !self.needs_t1(*c);
            !(is_known || in_ranges(&self.added, *c) || self.is_declared(*c))
        })
    }

    /// Whether `\usepackage[T1]{fontenc}` is all that it lacks.
    pub fn needs_t1(&self, c: char) -> bool {
        self.lacks_t1 && ONLY_IN_T1.contains(c)
    }

    fn is_declared(&self, c: char) -> bool {
        let code = format!("{:04X}}}", u32::from(c));
        let declares =
            |rest: &str| rest.get(..code.len()).is_some_and(|hex| hex.eq_ignore_ascii_case(&code));
        self.code.split("\\DeclareUnicodeCharacter{").skip(1).any(declares)
            || self.code.contains(&format!("\\newunicodechar{{{c}}}"))
    }
}
