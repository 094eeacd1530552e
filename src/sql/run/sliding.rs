//! An aggregate over a frame that moves forward, in time that does not grow with the frame.
//!
//! The frame is cut in two. The back part grows by one row at a time. For the front part there is
//! the aggregate from each row to the cut, so a row leaves at no cost. Once the front is used up,
//! the whole frame becomes the front. Nothing is ever subtracted, so sums stay exact, and `min` and
//! `max` work alike.

use std::ops::Range;

use crate::diagnostic::Result;
use crate::sql::Host;
use crate::sql::functions::Accumulator;

/// The front's aggregates are held for one block of so many rows, and for the start of each other.
const BLOCK: usize = 256;

pub(super) struct Sliding<'a> {
    empty: Accumulator,
    /// Adds the row at a position.
    add: &'a dyn Fn(usize, &mut Accumulator) -> Result<()>,
    host: &'a Host,
    /// Without it, there is no front: a frame that has lost a row is started again.
    can_merge: bool,
    frame: Range<usize>,
    cut: usize,
    /// Each a row, and the aggregate from there to the cut. The earliest row is last.
    front: Vec<(usize, Accumulator)>,
    back: Accumulator,
}

impl<'a> Sliding<'a> {
    pub fn new(
        empty: Accumulator,
        can_merge: bool,
        add: &'a dyn Fn(usize, &mut Accumulator) -> Result<()>,
        host: &'a Host,
    ) -> Self {
        let (front, back) = (Vec::new(), empty.clone());
        Self { empty, add, host, can_merge, frame: 0..0, cut: 0, front, back }
    }

    /// Moves to `frame`, and gives what `read` makes of its aggregate.
    pub fn move_to<T>(
        &mut self,
        frame: Range<usize>,
        read: impl FnOnce(&Accumulator) -> Result<T>,
    ) -> Result<T> {
        if frame.start > self.cut || frame.start < self.frame.start || frame.end < self.frame.end {
            self.cut = if self.can_merge { frame.end } else { frame.start };
            (self.frame.end, self.back) = (self.cut, self.empty.clone());
            self.front = vec![(self.cut, self.empty.clone())];
            self.reach_back_to(frame.start, BLOCK)?;
        }
        for at in self.frame.end..frame.end {
            (self.add)(at, &mut self.back)?;
        }
        self.frame = frame;
        if self.frame.start == self.cut {
            return read(&self.back);
        }

        while self.front.pop_if(|(row, _)| *row < self.frame.start).is_some() {}
        self.reach_back_to(self.frame.start, 1)?;
        let mut whole = self.front.last().map_or(&self.empty, |(_, front)| front).clone();
        whole.merge(&self.back, self.host)?;
        read(&whole)
    }

    /// Extends the front to `start`, and holds on to every `step`th aggregate on the way.
    fn reach_back_to(&mut self, start: usize, step: usize) -> Result<()> {
        let Some((end, mut later)) = self.front.last().filter(|(row, _)| *row > start).cloned()
        else {
            return Ok(());
        };
        for at in (start..end).rev().take((end - start) / step * step) {
            let mut own = self.empty.clone();
            (self.add)(at, &mut own)?;
            own.merge(&later, self.host)?;
            later = own;
            if (end - at).is_multiple_of(step) {
                self.front.push((at, later.clone()));
            }
        }
        Ok(())
    }
}
