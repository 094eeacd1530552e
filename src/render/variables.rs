//! Variables: their names, their values, and where a text uses them.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};

use crate::diagnostic::{Fault, Kind, Result};
use crate::pairs::Pair;
use crate::value::{Lineage, Value};

pub(super) type VariableId = usize;

pub(super) struct Variable {
    pub name: String,
    /// `None` until a row or a parameter sets it.
    pub value: Option<Value>,
    /// Those of the query that set it last.
    pub pairs: Rc<[Pair]>,
    pub lineage: Option<Lineage>,
    /// How many of the running loops set it.
    pub loops: usize,
}

#[derive(Default)]
pub(super) struct Variables {
    pub all: Vec<Variable>,
    ids: HashMap<String, VariableId>,
    matcher: OnceCell<Option<AhoCorasick>>,
    /// Changes when a name is declared or gets its first value, and with it what a text means.
    pub version: usize,
}

impl Variables {
    pub fn declare(&mut self, name: &str) -> VariableId {
        if let Some(id) = self.ids.get(name) {
            return *id;
        }
        self.all.push(Variable {
            name: name.to_owned(),
            value: None,
            pairs: Rc::default(),
            lineage: None,
            loops: 0,
        });
        self.ids.insert(name.to_owned(), self.all.len() - 1);
        self.matcher.take();
        self.version += 1;
        self.all.len() - 1
    }

    #[inline]
    pub fn set(&mut self, id: VariableId, value: Value) {
        self.version += usize::from(self.all[id].value.replace(value).is_none());
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.all.iter().map(|variable| variable.name.as_str())
    }

    /// Where `text` has variables, with or without a value. The longest name wins.
    pub fn find(&self, text: &str) -> Vec<(Range<usize>, VariableId)> {
        let build = || {
            AhoCorasick::builder()
                .match_kind(MatchKind::LeftmostLongest)
                .kind(Some(AhoCorasickKind::NoncontiguousNFA))
                .build(self.names())
                .ok()
        };
        let found =
            self.matcher.get_or_init(build).iter().flat_map(|matcher| matcher.find_iter(text));
        found.map(|found| (found.range(), found.pattern().as_usize())).collect()
    }

    /// `text` with the plain values of its variables.
    pub fn substitute(&self, text: &str) -> Result<String> {
        let (mut out, mut copied) = (String::new(), 0);
        for (range, id) in self.find(text) {
            if let Some(value) = &self.all[id].value {
                out += &text[copied..range.start];
                out += value.printed(&mut String::new())?;
                copied = range.end;
            }
        }
        Ok(out + &text[copied..])
    }

    /// The fault for a `name` that is no variable, or has no value yet.
    pub fn unknown(&self, name: &str, parameter_prefix: &str) -> Fault {
        if self.ids.contains_key(name) {
            Fault::new(Kind::UnknownVariable, format!("{name} has no value here"))
                .hint("a variable gets its value from a row of \\texdbfor; \\texdbif sets none")
        } else if name
            .strip_prefix(parameter_prefix)
            .is_some_and(|number| matches!(number.parse(), Ok(1..=9)))
        {
            Fault::new(Kind::UnknownVariable, format!("the parameter {name} was not given"))
                .hint("give it after the template's name, or under Parameters in the page")
        } else {
            Fault::new(Kind::UnknownVariable, format!("no variable {name}"))
                .hint("list it in \\texdbdef, and use it inside \\texdbfor")
                .suggest(name, self.names())
        }
    }
}
