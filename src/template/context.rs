//! Follows LaTeX's braces, to know what kind of argument each place in a template is in.

use crate::latex::{Argument, Context};

const VERBATIM_ENVIRONMENTS: [&str; 4] = ["{verbatim", "{Verbatim", "{lstlisting", "{minted"];
const FILE_COMMANDS: &str = "includegraphics includepdf includesvg includestandalone pgfimage \
                             graphicspath input include subfile InputIfFileExists IfFileExists \
                             lstinputlisting verbatiminput VerbatimInput addbibresource \
                             bibliography";
const LABEL_COMMANDS: &str = "label ref pageref eqref autoref nameref subref cref Cref cpageref \
                              vref Vref vpageref hyperlink hypertarget bibitem cite nocite citep \
                              citet parencite textcite autocite";

#[derive(Clone, Copy, Default)]
struct Group {
    argument: Argument,
    brackets: usize,
    /// What the next `{` opens.
    expected: Option<Argument>,
    /// The brackets of `\hyperref[…]` hold a label.
    brackets_hold_label: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Verbatim {
    Environment,
    /// After `\verb`, before its delimiter.
    Opening,
    Until(u8),
}

#[derive(Default)]
pub(super) struct Tracker {
    verbatim: Option<Verbatim>,
    group: Group,
    outer: Vec<Group>,
    in_comment: bool,
    pub changes: Vec<(usize, Context)>,
}

impl Tracker {
    /// `rest` is the text after the command's name.
    pub fn command(&mut self, name: &str, rest: &str) {
        let names_verbatim =
            || VERBATIM_ENVIRONMENTS.iter().any(|environment| rest.starts_with(environment));
        match (name, self.verbatim) {
            ("verb", None) if !self.in_comment => self.verbatim = Some(Verbatim::Opening),
            ("begin", None) if !self.in_comment && names_verbatim() => {
                self.verbatim = Some(Verbatim::Environment)
            }
            ("end", Some(Verbatim::Environment)) if names_verbatim() => self.verbatim = None,
            _ => {}
        }
        if self.group.brackets > 0 {
            return;
        }
        let is_in = |list: &str| list.split(' ').any(|known| known == name);
        self.group.brackets_hold_label = name == "hyperref";
        self.group.expected = match name {
            "href" | "nolinkurl" => Some(Argument::Link),
            "qrcode" => Some(Argument::QrCode),
            "url" => Some(Argument::Url { is_nested: !self.outer.is_empty() }),
            _ if is_in(FILE_COMMANDS) => Some(Argument::FileName),
            _ if is_in(LABEL_COMMANDS) => Some(Argument::Label),
            _ => None,
        };
    }

    /// Takes a byte that is no part of a command. It takes effect at `next`.
    pub fn byte(&mut self, byte: u8, next: usize) {
        let verbatim = self.verbatim;
        self.verbatim = match verbatim {
            Some(Verbatim::Opening | Verbatim::Until(_)) if byte == b'\n' => None,
            Some(Verbatim::Opening) if byte != b'*' => Some(Verbatim::Until(byte)),
            Some(Verbatim::Until(delimiter)) if byte == delimiter => None,
            same => same,
        };

        match byte {
            b'{' => {
                let expected =
                    if self.group.brackets == 0 { self.group.expected.take() } else { None };
                let inner =
                    Group { argument: expected.unwrap_or(self.group.argument), ..Group::default() };
                self.outer.push(std::mem::replace(&mut self.group, inner));
            }
            b'}' => self.group = self.outer.pop().unwrap_or_default(),
            b'[' => self.group.brackets += 1,
            b']' => self.group.brackets = self.group.brackets.saturating_sub(1),
            b'%' => self.in_comment = true,
            b'\n' => {
                self.in_comment = false;
                // An interval such as [0, 1) leaves a bracket open for good.
                if self.group.expected.is_none() {
                    self.group.brackets = 0;
                }
            }
            b' ' | b'\t' | b'*' => return,
            _ => {
                if self.group.brackets == 0 {
                    (self.group.expected, self.group.brackets_hold_label) = (None, false);
                }
                if self.verbatim == verbatim {
                    return;
                }
            }
        }

        let in_brackets = self.group.brackets > 0;
        let argument = if in_brackets && self.group.brackets_hold_label {
            Argument::Label
        } else {
            self.group.argument
        };
        let context = Context {
            argument,
            in_brackets,
            in_comment: self.in_comment,
            in_verbatim: self.verbatim.is_some(),
        };
        if self.changes.last().map(|(_, last)| *last).unwrap_or_default() != context {
            self.changes.push((next, context));
        }
    }
}
