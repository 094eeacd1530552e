//! Which TeX program a document is written for, as far as its text tells.

use super::preamble::without_comments;

/// A class that loads a class that loads a package is as deep as documents go.
const MOST_FILES: usize = 50;

/// Classes and packages that refuse pdfLaTeX.
const FOR_XETEX: &str = "fontspec polyglossia unicode-math mathspec xltxtra xunicode xeCJK \
                         xepersian bidi arabxetex realscripts xgreek ctex ctexart ctexrep ctexbook \
                         xespotcolor xecolor xevlna xeindex xesearch ucharclasses xetexko zxjatype";
const FOR_LUATEX: &str = "luacode luatexja luatexja-fontspec luaotfload luatextra";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Engine {
    #[default]
    Pdf,
    Xe,
    Lua,
}

impl Engine {
    pub fn program(self) -> &'static str {
        match self {
            Self::Pdf => "pdflatex",
            Self::Xe => "xelatex",
            Self::Lua => "lualatex",
        }
    }
}

/// What a document says before its body, with that of the project's own classes and packages.
#[derive(Default)]
pub(crate) struct Preamble {
    pub engine: Engine,
    /// Without comments.
    pub code: String,
    pub classes: Vec<String>,
    /// Those that are not the project's own.
    pub packages: Vec<String>,
}

struct Load<'a> {
    name: &'a str,
    extension: &'static str,
    /// It stands in no group and in no condition.
    is_certain: bool,
}

/// The engine of `% !TEX program = xelatex`, in the spellings of TeXShop, TeXstudio and arara.
pub(crate) fn declared(text: &str) -> Option<Engine> {
    let comments = text.lines().take(20).filter_map(|line| line.trim_start().strip_prefix('%'));
    comments.map(|comment| comment.to_ascii_lowercase().replace([' ', '\t', '%'], "")).find_map(
        |comment| {
            let program = ["!texprogram=", "!texts-program=", "arara:"]
                .iter()
                .find_map(|key| comment.strip_prefix(key))?;
            [("xe", Engine::Xe), ("lua", Engine::Lua), ("pdf", Engine::Pdf)]
                .into_iter()
                .find_map(|(prefix, engine)| program.starts_with(prefix).then_some(engine))
        },
    )
}

/// The argument in braces that comes after the options, if there are any.
fn argument(rest: &str) -> Option<&str> {
    let mut rest = rest.trim_start();
    if rest.starts_with('[') {
        let mut depth = 0;
        let end = rest.find(|c| {
            depth += i32::from(c == '{') - i32::from(c == '}');
            c == ']' && depth == 0
        })?;
        rest = rest[end + 1..].trim_start();
    }
    Some(rest.strip_prefix('{')?.split_once('}')?.0)
}

fn loads(code: &str) -> Vec<Load<'_>> {
    let mut found = Vec::new();
    let (mut groups, mut conditions, mut previous) = (0usize, 0usize, "");
    let mut rest = code;
    while let Some(at) = rest.find(['\\', '{', '}']) {
        let mark = rest.as_bytes()[at];
        rest = &rest[at + 1..];
        if mark != b'\\' {
            groups = if mark == b'{' { groups + 1 } else { groups.saturating_sub(1) };
            continue;
        }

        let letters = rest.len() - rest.trim_start_matches(is_command_letter).len();
        let length =
            if letters > 0 { letters } else { rest.chars().next().map_or(0, char::len_utf8) };
        let command;
        (command, rest) = rest.split_at(length);
        // A document may start within \texdbforfile's braces.
        if command == "documentclass" {
            groups = 0;
        }
        let extension = match command {
            "usepackage" | "RequirePackage" | "RequirePackageWithOptions" => Some("sty"),
            "documentclass" | "LoadClass" | "LoadClassWithOptions" => Some("cls"),
            "input" | "texdbinput" => Some("tex"),
            _ => None,
        };
        if let Some((extension, names)) = extension.zip(extension.and_then(|_| argument(rest))) {
            let is_certain = groups == 0 && conditions == 0;
            found.extend(names.split(',').map(|name| Load {
                name: name.trim(),
                extension,
                is_certain,
            }));
        }

        // A command such as \ifthenelse takes arguments, and has no \fi.
        let opens = command.starts_with("if") && previous != "newif" && !rest.starts_with('{');
        if groups == 0 {
            conditions =
                (conditions + usize::from(opens)).saturating_sub(usize::from(command == "fi"));
        }
        previous = command;
    }
    found
}

fn is_command_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || c == '@'
}

impl Preamble {
    /// `read` gives the text of a file of the project's. A package that is loaded only under a
    /// condition decides nothing, since such a document is written for several engines.
    pub fn of(text: &str, read: &mut dyn FnMut(&str) -> Option<String>) -> Self {
        let mut preamble = Self::default();
        let mut waiting = vec![(text.to_owned(), true)];
        let mut opened = 0;

        while let Some((text, is_certain)) = waiting.pop() {
            let code = without_comments(&text);
            let code = code.split("\\begin{document}").next().unwrap_or_default();
            for load in loads(code) {
                let is_certain = is_certain && load.is_certain;
                let stem = load.name.strip_suffix(".tex").unwrap_or(load.name);
                let own = read(&format!("{stem}.{}", load.extension));
                if load.extension == "cls" {
                    preamble.classes.push(load.name.to_owned());
                }
                match own {
                    Some(text) if opened < MOST_FILES => {
                        opened += 1;
                        waiting.push((text, is_certain));
                    }
                    _ => preamble.note(&load, is_certain),
                }
            }
            preamble.code += code;
        }
        preamble.engine = declared(text).unwrap_or(preamble.engine);
        preamble
    }

    fn note(&mut self, load: &Load, is_certain: bool) {
        let is_in = |list: &str| list.split(' ').any(|name| name == load.name);
        if is_certain && is_in(FOR_LUATEX) {
            self.engine = Engine::Lua;
        } else if is_certain && is_in(FOR_XETEX) && self.engine == Engine::Pdf {
            self.engine = Engine::Xe;
        }
        if load.extension == "sty" {
            self.packages.push(load.name.to_owned());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn engine(text: &str) -> Engine {
        let mut read = |name: &str| match name {
            "cv.cls" => Some("\\LoadClass{article}\\RequirePackage{fonts}".to_owned()),
            "fonts.sty" => Some("\\RequirePackage[quiet]{fontspec}".to_owned()),
            "loop.sty" => Some("\\RequirePackage{loop,loop}".to_owned()),
            _ => None,
        };
        Preamble::of(text, &mut read).engine
    }

    #[test]
    fn the_comment_decides_and_else_what_is_loaded() {
        for (text, expected) in [
            ("% !TEX program = xelatex\n\\documentclass{article}", Engine::Xe),
            ("%!TeX TS-program=LuaLaTeX\n", Engine::Lua),
            ("% !TEX program = pdflatex\n\\usepackage{fontspec}", Engine::Pdf),
            ("% !TEX program = latexmk\n\\usepackage{a, fontspec}", Engine::Xe),
            ("\\documentclass[a={x]}]{cv}", Engine::Xe),
            ("\\newif\\ifa\\ifthenelse{a}{b}{c}\\ifa\\fi\\usepackage{xeCJK}", Engine::Xe),
            ("\\usepackage{fontspec,luacode}", Engine::Lua),
            ("\\texdbforfile{q}{f}{\\documentclass{cv}\\begin{document}", Engine::Xe),
            ("%\\usepackage{fontspec}\n\\usepackage{loop}", Engine::Pdf),
            ("\\ifxetex\\usepackage{fontspec}\\else\\usepackage{lmodern}\\fi", Engine::Pdf),
            ("\\ifbool{xetex}{\\usepackage{fonts}}{}", Engine::Pdf),
            ("\\begin{document}\\verb|\\usepackage{fontspec}|", Engine::Pdf),
        ] {
            assert_eq!(engine(text), expected, "{text}");
        }
    }

    #[test]
    fn only_a_package_for_xetex_leads_to_it_in_any_jumble() {
        let parts =
            ["\\", "{", "}", "[", "]", "%", "\n", "é", "\\usepackage", "\\ifx", "\\fi", "a"];
        let mut state = 7u32;
        for _ in 0..3000 {
            let mut next = || {
                state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                parts[(state >> 16) as usize % parts.len()]
            };
            let jumble: String = (0..12).map(|_| next()).collect();
            assert_eq!(engine(&jumble), Engine::Pdf, "{jumble}");
            assert_eq!(
                engine(&format!("\\usepackage{{fontspec}}{jumble}")),
                Engine::Xe,
                "{jumble}"
            );
        }
    }
}
