//! OpenDocument's number styles, as the format codes that the other workbooks have.

use foldhash::{HashMap, HashSet};

use super::archive::{Element, Node};
use super::format::{Epoch, USUAL_DATE};
use super::grid::Book;

/// More digits than any format needs.
const MOST_DIGITS: usize = 60;

#[derive(Default)]
struct NumberStyle {
    code: String,
    /// Other styles that hold under a condition: `>=0`, and the style's name.
    branches: Vec<(String, String)>,
    is_percent: bool,
    /// Its hours go on past 24.
    is_duration: bool,
    /// The program orders day, month and year as the user's country does.
    is_automatic: bool,
    /// The length of the code up to the end of its date.
    date_end: usize,
}

#[derive(Default)]
pub(super) struct Styles {
    numbers: HashMap<String, NumberStyle>,
    /// For a cell style, its number style and its parent.
    cells: HashMap<String, [Option<String>; 2]>,
    hidden_tables: HashSet<String>,
    formats: HashMap<String, Option<usize>>,
    /// The style that is being read.
    name: String,
    open: Option<NumberStyle>,
    /// The element whose text is a part of the code, and for embedded text its digit.
    text: Option<(&'static str, usize)>,
}

fn quoted(text: &str) -> String {
    text.chars().flat_map(|c| ['\\', c]).collect()
}

fn digits(element: &Element, name: &str) -> Option<usize> {
    element.number(name).map(|count: usize| count.min(MOST_DIGITS))
}

fn mantissa(element: &Element) -> String {
    let (whole, decimals) = (
        digits(element, "min-integer-digits").unwrap_or(0),
        digits(element, "decimal-places").unwrap_or(0),
    );
    let places = if element.is_set("grouping") {
        4
    } else {
        digits(element, "exponent-interval").unwrap_or(1)
    };
    let mut code = "#".repeat(places.saturating_sub(whole)) + &"0".repeat(whole);
    if element.is_set("grouping") {
        code.insert(code.len() - 3, ',');
    }

    let replacement = element.get("decimal-replacement");
    let least = digits(element, "min-decimal-places")
        .unwrap_or(if replacement.as_deref() == Some("") { 0 } else { decimals });
    if decimals > 0 && replacement.is_some_and(|dashes| dashes.starts_with('-')) {
        code += &format!(".{}", "-".repeat(decimals));
    } else if decimals > 0 {
        code += &format!(
            ".{}{}",
            "0".repeat(least.min(decimals)),
            "#".repeat(decimals.saturating_sub(least))
        );
    }
    let thousands =
        element.number("display-factor").map_or(0.0, |factor: f64| factor.log10() / 3.0);
    code + &",".repeat((thousands.round() as usize).min(9))
}

impl NumberStyle {
    /// Adds the code for one part of the style.
    fn add(&mut self, name: &str, element: &Element) {
        let is_long = element.get("style").is_some_and(|style| style == "long");
        let either = |short: &str, long: &str| if is_long { long } else { short }.to_owned();
        let marks = |name: &str| "?".repeat(digits(element, name).unwrap_or(1).max(1));
        let mut clock = |code: String| {
            if std::mem::take(&mut self.is_duration) { format!("[{code}]") } else { code }
        };

        let code = match name {
            "number" if element.get("decimal-places").is_none() && !element.is_set("grouping") => {
                "General".to_owned()
            }
            "number" => mantissa(element),
            "scientific-number" => {
                let sign = if element.get("forced-exponent-sign").is_some_and(|is| is == "false") {
                    '-'
                } else {
                    '+'
                };
                format!(
                    "{}E{sign}{}",
                    mantissa(element),
                    marks("min-exponent-digits").replace('?', "0")
                )
            }
            "fraction" => {
                let whole = ["", "# ", "0 "]
                    [digits(element, "min-integer-digits").map_or(0, |least| least.min(1) + 1)];
                let largest =
                    element.get("max-denominator-value").map(|most| "?".repeat(most.len()));
                let denominator =
                    element.number::<u32>("denominator-value").map(|fixed| fixed.to_string());
                format!(
                    "{whole}{}/{}",
                    marks("min-numerator-digits"),
                    denominator.or(largest).unwrap_or(marks("min-denominator-digits"))
                )
            }
            "day" => either("d", "dd"),
            "month" if element.is_set("textual") => either("mmm", "mmmm"),
            "month" => either("m", "mm"),
            "year" => either("yy", "yyyy"),
            "day-of-week" => either("ddd", "dddd"),
            "quarter" => either("q", "qq"),
            "week-of-year" => "ww".to_owned(),
            "hours" => clock(either("h", "hh")),
            "minutes" => clock(either("m", "mm")),
            "seconds" => match digits(element, "decimal-places") {
                Some(decimals @ 1..) => {
                    format!("{}.{}", clock(either("s", "ss")), "0".repeat(decimals))
                }
                _ => clock(either("s", "ss")),
            },
            "am-pm" => "AM/PM".to_owned(),
            "text-content" => "@".to_owned(),
            "boolean" => "\"TRUE\";\"TRUE\";\"FALSE\"".to_owned(),
            _ => return,
        };
        self.code += &code;
        if ["day", "month", "year"].contains(&name) {
            self.date_end = self.code.len();
        }
    }

    /// Puts text before the whole digit that has `position` digits after it.
    fn embed(&mut self, text: &str, position: usize) {
        let is_digit = |c: char| c == '0' || c == '#';
        let start = self.code.trim_end_matches(|c: char| is_digit(c) || ".,".contains(c)).len();
        let end = self.code[start..].find('.').map_or(self.code.len(), |point| start + point);
        let mut places = self.code[..end]
            .char_indices()
            .rev()
            .filter(|(at, c)| is_digit(*c) && !self.code[..*at].ends_with('\\'));
        let (count, first) =
            (places.clone().count(), places.clone().next_back().map_or(end, |(at, _)| at));
        match position.checked_sub(1).map(|after| places.nth(after)) {
            None => self.code.insert_str(end, &quoted(text)),
            Some(Some((at, _))) if position < count => self.code.insert_str(at, &quoted(text)),
            Some(_) => self.code.insert_str(
                first,
                &format!("#{}{}", quoted(text), "#".repeat(position.saturating_sub(count))),
            ),
        }
    }
}

impl Styles {
    pub fn visit(&mut self, node: &Node) {
        match (node, &mut self.open) {
            (Node::Open("style", style), None) => {
                self.name = style.get("name").unwrap_or_default().into_owned();
                let links = ["data-style-name", "parent-style-name"]
                    .map(|name| style.get(name).map(String::from));
                if style.get("family").is_some_and(|family| family == "table-cell") {
                    self.cells.insert(self.name.clone(), links);
                }
            }
            (Node::Open("table-properties", table), None)
                if table.get("display").is_some_and(|is| is == "false") =>
            {
                self.hidden_tables.insert(self.name.clone());
            }
            (Node::Open(name, style), None) if is_number_style(name) => {
                self.name = style.get("name").unwrap_or_default().into_owned();
                let language = style
                    .get("language")
                    .filter(|language| language.chars().all(char::is_alphabetic));
                self.open = Some(NumberStyle {
                    code: language.map(|language| format!("[$-{language}]")).unwrap_or_default(),
                    is_percent: *name == "percentage-style",
                    is_duration: style.get("truncate-on-overflow").is_some_and(|is| is == "false"),
                    is_automatic: style.is_set("automatic-order"),
                    ..NumberStyle::default()
                });
            }
            (Node::Close(name), Some(_)) if is_number_style(name) => {
                self.numbers.extend(self.open.take().map(|style| (self.name.clone(), style)))
            }

            (Node::Open("map", branch), Some(style)) => {
                let [condition, name] = ["condition", "apply-style-name"]
                    .map(|name| branch.get(name).unwrap_or_default());
                style.branches.push((
                    condition.replace("value()", "").replace("!=", "<>"),
                    name.into_owned(),
                ));
            }
            (Node::Open("text" | "currency-symbol", _), Some(_)) => self.text = Some(("text", 0)),
            (Node::Open("embedded-text", text), Some(_)) => {
                self.text = Some(("embedded", digits(text, "position").unwrap_or(0)))
            }
            (Node::Open(name, part), Some(style)) => style.add(name, part),
            (Node::Close(_), Some(_)) => self.text = None,
            (Node::Text(text), Some(style)) if style.code.len() < 1000 => match self.text {
                Some(("embedded", position)) => style.embed(text, position),
                Some(_) if style.is_percent => style.code += &quoted(text).replacen("\\%", "%", 1),
                Some(_) => style.code += &quoted(text),
                None => {}
            },
            _ => {}
        }
    }

    pub fn hides_table(&self, style: &str) -> bool {
        self.hidden_tables.contains(style)
    }

    /// The format of a cell style, if it has one but the general one.
    pub fn format(&mut self, style: &str, book: &mut Book) -> Option<usize> {
        if let Some(known) = self.formats.get(style) {
            return *known;
        }
        let lineage = std::iter::successors(self.cells.get(style), |[_, parent]| {
            self.cells.get(parent.as_ref()?)
        });
        let number = lineage.take(20).find_map(|[number, _]| self.numbers.get(number.as_ref()?));
        let code = number
            .map(|number| self.code(number))
            .filter(|code| !code.ends_with("]General") && code != "General");
        let format = code.map(|code| book.format(&code, Epoch::Plain));
        *self.formats.entry(style.to_owned()).or_insert(format)
    }

    fn code(&self, style: &NumberStyle) -> String {
        // Day, month and a short year in the country's order is the default date.
        let (date, time) = style.code.split_at_checked(style.date_end).unwrap_or_default();
        let is_plain_date = ["d", "m", "yy"].iter().all(|part| date.contains(part))
            && !["ddd", "mmm", "yyyy"].iter().any(|part| date.contains(part));
        if style.is_automatic && is_plain_date {
            return [USUAL_DATE, time].concat();
        }

        let branch = |(condition, name): &(String, String)| {
            Some(format!("[{condition}]{};", self.numbers.get(name)?.code))
        };
        style.branches.iter().take(3).filter_map(branch).collect::<String>() + &style.code
    }
}

fn is_number_style(name: &str) -> bool {
    let kinds = ["number", "currency", "percentage", "date", "time", "boolean", "text"];
    name.strip_suffix("-style").is_some_and(|kind| kinds.contains(&kind))
}
