//! What SQL functions need from outside the data.

use std::cell::{Cell, RefCell};

use crate::diagnostic::{Fault, Kind, Result};
use crate::limits::Limits;
use crate::options::{Clock, Options};

pub(crate) struct Host {
    pub(super) limits: Limits,
    clock: Option<Clock>,
    pub(super) utc_offset_at: Option<fn(i64) -> i32>,
    pub(super) random: RefCell<fastrand::Rng>,
    pub(super) last_rowid: Cell<i64>,
    pub(super) changes: Cell<i64>,
    pub(super) total_changes: Cell<i64>,
    /// What the running statement has found to warn of.
    pub(super) warnings: RefCell<Vec<Fault>>,
    /// How many keys have been warned of for their spaces or letter case.
    pub(super) near_keys: Cell<usize>,
}

impl Host {
    pub fn new(options: &Options) -> Self {
        let clock = options.clock;
        let random = RefCell::new(fastrand::Rng::with_seed(
            clock.map_or(0, |clock| clock.unix_milliseconds as u64),
        ));
        let [last_rowid, changes, total_changes] = Default::default();
        Self {
            limits: options.limits.clone(),
            clock,
            utc_offset_at: options.utc_offset_at,
            random,
            last_rowid,
            changes,
            total_changes,
            warnings: RefCell::default(),
            near_keys: Cell::default(),
        }
    }

    pub(super) fn warn(&self, fault: Fault) {
        // A statement can meet the same thing in every row.
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.iter().any(|known| known.kind == fault.kind && known.place == fault.place) {
            warnings.push(fault);
        }
    }

    pub(super) fn clock(&self) -> Result<Clock> {
        self.clock.ok_or_else(|| {
            Fault::new(Kind::Setting, "the current time is not known")
                .hint("set the clock in the options")
        })
    }
}
