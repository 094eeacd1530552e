//! Counts what a dump has beside tables and rows.

use crate::diagnostic::{Fault, Kind, count};
use crate::server_sql::Dialect;

#[derive(Default)]
pub(super) struct Skipped {
    counts: Vec<(&'static str, usize)>,
    pub views: Vec<String>,
}

impl Skipped {
    pub fn add(&mut self, noun: &'static str) {
        match self.counts.iter_mut().find(|(known, _)| *known == noun) {
            Some((_, number)) => *number += 1,
            None => self.counts.push((noun, 1)),
        }
    }

    pub fn note(&self, file: &str, dialect: Dialect, lacks_its_end: bool) -> Fault {
        const NAMED_VIEWS: usize = 5;
        let mut parts: Vec<String> =
            self.counts.iter().map(|(noun, number)| count(*number, noun)).collect();
        if !self.views.is_empty() {
            let names = self.views[..self.views.len().min(NAMED_VIEWS)].join(", ");
            let more = if self.views.len() > NAMED_VIEWS { ", …" } else { "" };
            let views = count(self.views.len(), "view");
            parts.push(format!("{views} that cannot be read ({names}{more})"));
        }

        let mut message = format!("{file} was read as SQL for {}", dialect.name());
        if !parts.is_empty() {
            message += &format!("; skipped: {}", parts.join(", "));
        }
        if lacks_its_end {
            message += "; it lacks a dump's last line, and may have been cut short";
        }
        Fault::new(Kind::Detected, message)
    }
}
