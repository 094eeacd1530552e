//! Splits a format code into sections and tokens.

use crate::locale::Locale;

/// Stands for the date of the user's country, which a workbook does not spell out.
pub(in crate::import::workbook) const USUAL_DATE: &str = "[date]";

/// Excel allows 255 characters.
const LONGEST: usize = 2000;

#[derive(Debug, PartialEq)]
pub(super) enum Token {
    Literal(String),
    /// `0`, `#` or `?`; or a dash after the point, for a number without cents.
    Digit(char),
    Point,
    Comma,
    Percent,
    /// Its letter, and whether a plus sign is shown.
    Exponent(char, bool),
    Slash,
    General,
    Text,
    /// A letter, and how often it stands. Minutes are `n`.
    Part(char, usize),
    /// The same in brackets: it goes on past its usual end.
    Elapsed(char, usize),
    /// The words for before and after noon.
    Half([&'static str; 2]),
    /// The position of one of the locale's patterns.
    LocaleDate(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Condition {
    /// Whether it holds below the limit, at it, and above it.
    sides: [bool; 3],
    limit: f64,
}

impl Condition {
    pub fn holds(self, number: f64) -> bool {
        number.partial_cmp(&self.limit).is_some_and(|side| self.sides[(side as i8 + 1) as usize])
    }
}

#[derive(Debug, Default)]
pub(super) struct Section {
    pub condition: Option<Condition>,
    /// The language that the format itself names its months in.
    pub locale: Option<&'static Locale>,
    pub tokens: Vec<Token>,
}

/// The code of the format with this number. `own` is the one that the workbook gives it, if any.
pub(in crate::import::workbook) fn built_in(id: u32, own: Option<&str>) -> &str {
    match (id, own) {
        (14, _) | (27..=31 | 34..=36 | 50..=58 | 81, None) => USUAL_DATE,
        (22, _) => "[date] hh:mm",
        (_, Some(own)) => own,
        (1, _) => "0",
        (2, _) => "0.00",
        (3, _) => "#,##0",
        (4, _) => "#,##0.00",
        (5 | 6, _) => "$#,##0;($#,##0)",
        (7 | 8, _) => "$#,##0.00;($#,##0.00)",
        (9, _) => "0%",
        (10, _) => "0.00%",
        (11, _) => "0.00E+00",
        (12, _) => "# ?/?",
        (13, _) => "# ??/??",
        (15, _) => "d-mmm-yy",
        (16, _) => "d-mmm",
        (17, _) => "mmm-yy",
        (18, _) => "h:mm AM/PM",
        (19, _) => "h:mm:ss AM/PM",
        (20 | 32, _) => "h:mm",
        (21 | 33, _) => "h:mm:ss",
        (37 | 38, _) => "#,##0;(#,##0)",
        (39 | 40, _) => "#,##0.00;(#,##0.00)",
        (41, _) => "#,##0;(#,##0);-",
        (42, _) => "$#,##0;$(#,##0);$-",
        (43, _) => "#,##0.00;(#,##0.00);-",
        (44, _) => "$#,##0.00;$(#,##0.00);$-",
        (45, _) => "mm:ss",
        (46, _) => "[h]:mm:ss",
        (47, _) => "mm:ss.0",
        (48, _) => "##0.0E+0",
        _ => "General",
    }
}

/// The language of `[$-407]`, which is Windows' number for it, or of `[$-de-DE]`.
fn language(id: &str) -> Option<&'static Locale> {
    const LANGUAGES: &str = "- ar bg ca zh cs da de el en es fi fr he hu is it ja ko nl nb pl pt - \
        ro ru hr sk sq sv th tr - id uk be sl et lv lt - - vi";
    let by_name = Locale::find(id).or_else(|| Locale::find(id.split('-').next()?));
    by_name.or_else(|| match u32::from_str_radix(id, 16).ok()? & 0xffff {
        0xc07 => Locale::find("de-AT"),
        number => Locale::find(LANGUAGES.split(' ').nth(number as usize & 0x3ff)?),
    })
}

impl Section {
    pub fn is_date(&self) -> bool {
        self.tokens.iter().any(|token| {
            matches!(token, Token::Part(..) | Token::Elapsed(..) | Token::LocaleDate(_))
        })
    }

    fn literal(&mut self, text: &str) {
        match self.tokens.last_mut() {
            Some(Token::Literal(before)) => *before += text,
            _ => self.tokens.push(Token::Literal(text.to_owned())),
        }
    }

    /// What stands in square brackets. Gives a pattern that takes the whole section's place.
    fn bracket(&mut self, inside: &str) -> Option<&'static str> {
        let lower = inside.to_ascii_lowercase();
        if let Some(rest) = inside.strip_prefix('$') {
            let (currency, id) = rest.split_once('-').unwrap_or((rest, ""));
            self.literal(currency);
            self.locale = language(id).or(self.locale);
            return match id.to_ascii_lowercase().as_str() {
                "f800" | "x-sysdate" => Some("[longdate]"),
                _ => None,
            };
        }

        let limit = inside.trim_start_matches(['<', '>', '=']);
        match (lower.as_str(), lower.chars().next()) {
            ("date", _) => self.tokens.push(Token::LocaleDate(0)),
            ("longdate", _) => self.tokens.push(Token::LocaleDate(2)),
            (_, Some(unit @ ('h' | 'm' | 's'))) if lower.chars().all(|c| c == unit) => {
                self.tokens.push(Token::Elapsed(if unit == 'm' { 'n' } else { unit }, lower.len()));
            }
            _ if limit.len() < inside.len() => {
                let sides = ['<', '=', '>'].map(|sign| inside.contains(sign));
                self.condition = limit.trim().parse().ok().map(|limit| Condition { sides, limit });
            }
            // A colour.
            _ => {}
        }
        None
    }

    /// An m is the minutes after hours or before seconds, and else the month.
    fn find_minutes(&mut self) {
        let unit = |token: &Token| match token {
            Token::Part(unit, _) | Token::Elapsed(unit, _) => Some(*unit),
            _ => None,
        };
        for at in 0..self.tokens.len() {
            let before = self.tokens[..at].iter().rev().find_map(unit);
            let after = self.tokens[at + 1..].iter().find_map(unit);
            if let Token::Part(unit @ 'm', ..=2) = &mut self.tokens[at]
                && (before == Some('h') || after == Some('s'))
            {
                *unit = 'n';
            }
        }
    }

    /// Reads up to the next semicolon, and gives what follows that.
    fn read<'a>(&mut self, mut rest: &'a str) -> Option<&'a str> {
        let mut replacement = None;
        let after = loop {
            let Some(c) = rest.chars().next() else { break None };
            let starts = |word: &str| {
                rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
            };
            let after = &rest[c.len_utf8()..];
            let next = after.chars().next().map_or("", |next| &after[..next.len_utf8()]);
            let until = |closer: char| after.split(closer).next().unwrap_or_default();
            let run =
                rest.bytes().take_while(|byte| char::from(*byte).eq_ignore_ascii_case(&c)).count();
            let follows_point = matches!(
                self.tokens[..],
                [.., Token::Digit(_), Token::Point] | [.., Token::Digit('-')]
            );

            let is_among_dates = self.is_date()
                || ["yy", "m/"].iter().any(|part| {
                    after.get(1..3).is_some_and(|next| next.eq_ignore_ascii_case(part))
                });

            let (token, length) = match c.to_ascii_lowercase() {
                ';' => break Some(after),
                '"' => (Token::Literal(until('"').to_owned()), until('"').len() + 2),
                '\\' => (Token::Literal(next.to_owned()), next.len() + 1),
                // Room for a character, and a filler up to the column's width.
                '_' => (Token::Literal(" ".to_owned()), next.len() + 1),
                '*' => (Token::Literal(String::new()), next.len() + 1),
                '[' => {
                    replacement = self.bracket(until(']')).or(replacement);
                    (Token::Literal(String::new()), until(']').len() + 2)
                }
                '0' | '#' | '?' => (Token::Digit(c), 1),
                '-' if follows_point
                    && (next == "-" || self.tokens.last() != Some(&Token::Point)) =>
                {
                    (Token::Digit(c), 1)
                }
                '.' => (Token::Point, 1),
                ',' => (Token::Comma, 1),
                '%' => (Token::Percent, 1),
                '/' => (Token::Slash, 1),
                '@' => (Token::Text, 1),
                'e' if next == "+" || next == "-" => (Token::Exponent(c, next == "+"), 2),
                _ if starts("general") => (Token::General, 7),
                _ if starts("am/pm") => (Token::Half(["AM", "PM"]), 5),
                _ if starts("a/p") => {
                    (Token::Half(if c == 'a' { ["a", "p"] } else { ["A", "P"] }), 3)
                }
                'a' if run > 2 => (Token::Part('d', run), run),
                unit @ ('y' | 'm' | 'd' | 'h' | 's') => (Token::Part(unit, run), run),
                // LibreOffice's quarter and week.
                unit @ ('q' | 'w') if run == 2 || is_among_dates => (Token::Part(unit, run), run),
                // The year of an era, which in most locales is the common one.
                'e' if is_among_dates => (Token::Part('y', 4), run),
                _ => (Token::Literal(c.into()), c.len_utf8()),
            };
            match token {
                Token::Literal(text) => self.literal(&text),
                other => self.tokens.push(other),
            }
            rest = rest.get(length..).unwrap_or_default();
        };

        if let Some(code) = replacement {
            self.tokens.clear();
            self.read(code);
        }
        self.tokens.retain(|token| *token != Token::Literal(String::new()));
        self.find_minutes();
        after
    }
}

/// At most four: for positive numbers, negative ones, zero and text.
pub(super) fn parse(code: &str) -> Vec<Section> {
    let mut sections = Vec::new();
    let mut rest = Some(if code.is_empty() || code.len() > LONGEST { "General" } else { code });
    while let Some(code) = rest.filter(|_| sections.len() < 4) {
        let mut section = Section::default();
        rest = section.read(code);
        sections.push(section);
    }
    sections
}
