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
    keys: HashSet<Vec<u8>>,
    /// Those of each class, then those of none.
    values: [Vec<Value>; Class::ALL.len() + 1],
}

impl Members {
    pub fn new(rules: Rules, values: impl IntoIterator<Item = Value>) -> Self {
        let mut members =
            Self { rules, has_null: false, keys: HashSet::default(), values: Default::default() };
        for value in values {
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

    /// Whether `value` is among those of its own class, and the others, which need a comparison.
    pub fn find(&self, value: &Value) -> (bool, impl Iterator<Item = &Value>) {
        let key = self.key(value);
        let own = key.as_ref().map(|(class, _)| *class as usize);
        let others = self.values.iter().enumerate().filter(move |(class, _)| Some(*class) != own);
        (key.is_some_and(|(_, key)| self.keys.contains(&key)), others.flat_map(|(_, all)| all))
    }
}
