//! Where values are compared pair by pair, those of one class can still be compared by keys.

use foldhash::HashSet;

use super::Rules;
use crate::value::{Affinity, Collation, Role, Value};

/// Between two values of one class, `run::compare` does no more than apply the affinity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::sql) enum Class {
    Number,
    Time,
    Text,
}

impl Class {
    pub const ALL: [Self; 3] = [Self::Number, Self::Time, Self::Text];
}

impl Rules {
    /// The class of a value that is not NULL, and the value as it is compared.
    pub fn classify(self, value: Value, is_ordering: bool) -> Option<(Class, Value)> {
        let was_number = value.is_number();
        let (is_guarded, is_parameter) = match &value {
            Value::Text(text) => (text.is_guarded(), text.role() == Some(Role::Parameter)),
            _ => (false, false),
        };
        let value = self.affinity.apply(value);

        let is_read_otherwise = match (was_number, value.is_number()) {
            (true, is_number) => !is_number,
            (false, true) => is_guarded,
            (false, false) => is_parameter && (is_guarded || self.affinity == Affinity::Blob),
        };
        let class = match value.certain() {
            _ if self.collation == Collation::Instants => None,
            _ if is_ordering && is_read_otherwise => None,
            Err(_) => None,
            Ok(_) if value.as_time().is_some() => Some(Class::Time),
            Ok(_) if value.is_number() => Some(Class::Number),
            Ok(_) => Some(Class::Text),
        };
        Some((class?, value))
    }
}

/// The values on the right of an `IN`.
pub(in crate::sql) struct Members {
    pub rules: Rules,
    pub has_null: bool,
    /// Some text may be read as a number beside one.
    has_made_text: bool,
    keys: HashSet<Vec<u8>>,
    /// Those of each class, then those of none.
    values: [Vec<Value>; Class::ALL.len() + 1],
}

impl Members {
    pub fn new(rules: Rules, values: impl IntoIterator<Item = Value>) -> Self {
        let (has_null, has_made_text, keys, by_class) = Default::default();
        let mut members = Self { rules, has_null, has_made_text, keys, values: by_class };
        for value in values {
            members.has_made_text |= matches!(&value, Value::Text(text) if matches!(text.role(), Some(Role::Parameter | Role::Derived)));
            match members.key(&value) {
                _ if value.is_null() => members.has_null = true,
                Some((class, key)) => {
                    members.keys.insert(key);
                    members.values[class as usize].push(value);
                }
                None => members.values[Class::ALL.len()].push(value),
            }
        }
        members
    }

    fn key(&self, value: &Value) -> Option<(Class, Vec<u8>)> {
        let (class, value) = self.rules.classify(value.clone(), false)?;
        let mut key = Vec::with_capacity(16);
        value.identity(self.rules.collation).ok()?.write_sortable(&mut key);
        Some((class, key))
    }

    /// Whether `value` is among those of its own class, and the others that it may be equal to.
    pub fn find(&self, value: &Value) -> (bool, impl Iterator<Item = Value>) {
        let key = self.key(value);
        let own = key.as_ref().map(|(class, _)| *class);

        // Text can be equal to only one number.
        let has_numbers = !self.values[Class::Number as usize].is_empty();
        let reading = (own == Some(Class::Text) && has_numbers).then(|| match value.as_number() {
            Ok(number) => Some(Value::from(number)).filter(|number| self.has(number)),
            Err(_) => self.values[Class::Number as usize].first().cloned(),
        });
        let is_open = move |class: Option<Class>| match (own, class) {
            (Some(Class::Text), Some(Class::Number)) => false,
            (Some(Class::Number), Some(Class::Text)) => self.has_made_text,
            _ => own.is_none() || own != class,
        };
        let classes = self.values.iter().zip(Class::ALL.map(Some).into_iter().chain([None]));
        let others = classes.filter(move |(_, class)| is_open(*class)).flat_map(|(all, _)| all);
        let is_found = key.is_some_and(|(_, key)| self.keys.contains(&key));
        (is_found, reading.flatten().into_iter().chain(others.cloned()))
    }

    fn has(&self, value: &Value) -> bool {
        self.key(value).is_some_and(|(_, key)| self.keys.contains(&key))
    }
}
