//! Paths such as `$.lines[0].price`: what they lead to, and changes there.

use std::borrow::Cow;

use super::node::{Node, escaped, unescaped};
use super::parse::DEEPEST;
use crate::diagnostic::{Fault, Kind, Result, excerpt};

pub(super) enum Step<'a> {
    Name(Cow<'a, str>),
    Index(usize),
    /// `[#-n]`: so many before the place after the last item.
    FromEnd(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Edit {
    Insert,
    Replace,
    Set,
}

pub(super) fn steps(path: &str) -> Result<Vec<Step<'_>>> {
    let bad = || {
        Fault::new(Kind::Sql, format!("\"{}\" is not a JSON path", excerpt(path)))
            .hint("write it like '$.name', '$.list[0]' or '$.\"two words\"'")
    };
    let (mut rest, mut steps) = (path.strip_prefix('$').ok_or_else(bad)?, Vec::new());
    while !rest.is_empty() {
        let step;
        (step, rest) = first_step(rest).filter(|_| steps.len() < DEEPEST).ok_or_else(bad)?;
        steps.push(step);
    }
    Ok(steps)
}

fn first_step(path: &str) -> Option<(Step<'_>, &str)> {
    if let Some(quoted) = path.strip_prefix(".\"") {
        let mut is_escaped = false;
        let end = quoted.find(|c: char| {
            let was_escaped = is_escaped;
            is_escaped = c == '\\' && !was_escaped;
            c == '"' && !was_escaped
        })?;
        return Some((Step::Name(unescaped(&quoted[..end]).ok()?), &quoted[end + 1..]));
    } else if let Some(bare) = path.strip_prefix('.') {
        let (name, rest) = bare.split_at(bare.find(['.', '[']).unwrap_or(bare.len()));
        return (!name.is_empty()).then_some((Step::Name(name.into()), rest));
    }

    let (index, rest) = path.strip_prefix('[')?.split_once(']')?;
    let number = |digits: &str| {
        let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        is_number.then(|| digits.parse().unwrap_or(usize::MAX))
    };
    let step = match index.strip_prefix('#') {
        Some("") => Step::FromEnd(0),
        Some(back) => Step::FromEnd(number(back.strip_prefix('-')?)?),
        None => Step::Index(number(index)?),
    };
    Some((step, rest))
}

impl<'a> Node<'a> {
    /// Where `step` leads among its items; one past them for what could be added.
    pub fn position(&self, step: &Step) -> Option<usize> {
        match (self, step) {
            (Self::Object(members), Step::Name(name)) => {
                let is_it = |(own, _): &(Cow<str>, _)| unescaped(own).is_ok_and(|own| own == *name);
                Some(members.iter().position(is_it).unwrap_or(members.len()))
            }
            (Self::Array(items), Step::Index(at)) => Some(*at).filter(|at| *at <= items.len()),
            (Self::Array(items), Step::FromEnd(back)) => items.len().checked_sub(*back),
            _ => None,
        }
    }

    pub fn item(&self, at: usize) -> Option<&Self> {
        match self {
            Self::Object(members) => Some(&members.get(at)?.1),
            Self::Array(items) => items.get(at),
            _ => None,
        }
    }

    fn item_mut(&mut self, at: usize) -> Option<&mut Self> {
        match self {
            Self::Object(members) => Some(&mut members.get_mut(at)?.1),
            Self::Array(items) => items.get_mut(at),
            _ => None,
        }
    }

    pub fn find(&self, steps: &[Step]) -> Option<&Self> {
        steps.iter().try_fold(self, |node, step| node.item(node.position(step)?))
    }

    pub fn remove(&mut self, steps: &[Step]) -> Option<()> {
        let (last, before) = steps.split_last()?;
        let parent =
            before.iter().try_fold(self, |node, step| node.item_mut(node.position(step)?))?;
        let at = parent.position(last).filter(|at| parent.item(*at).is_some())?;
        match parent {
            Self::Object(members) => drop(members.remove(at)),
            Self::Array(items) => drop(items.remove(at)),
            _ => {}
        }
        Some(())
    }

    /// Makes the objects and arrays on the way that are missing. `None` if nothing was changed.
    pub fn edit(&mut self, steps: &[Step], edit: Edit, value: Self) -> Option<()> {
        let Some((step, rest)) = steps.split_first() else {
            return (edit != Edit::Insert).then(|| *self = value);
        };
        if let Some(item) = self.item_mut(self.position(step)?) {
            return item.edit(rest, edit, value);
        } else if edit == Edit::Replace {
            return None;
        }

        let mut new = match rest.first() {
            Some(Step::Name(_)) => Self::Object(Vec::new()),
            _ => Self::Array(Vec::new()),
        };
        new.edit(rest, Edit::Set, value)?;
        match (self, step) {
            (Self::Object(members), Step::Name(name)) => {
                members.push((escaped(name).into_owned().into(), new))
            }
            (Self::Array(items), _) => items.push(new),
            _ => {}
        }
        Some(())
    }

    /// A merge patch, as in RFC 7396.
    pub fn patch(&mut self, patch: Self) -> Result<()> {
        let Self::Object(changes) = patch else {
            *self = patch;
            return Ok(());
        };
        if !matches!(self, Self::Object(_)) {
            *self = Self::Object(Vec::new());
        }
        for (name, change) in changes {
            let at = self.position(&Step::Name(unescaped(&name)?)).unwrap_or(0);
            let Self::Object(members) = self else { break };
            if at == members.len() {
                members.push((name, Self::Null));
            }
            match change {
                Self::Null => drop(members.remove(at)),
                change => members[at].1.patch(change)?,
            }
        }
        Ok(())
    }
}
