//! Flat vectors.

use std::cell::Cell;
use std::ops::Range;

use super::objects::copy_cells;
use super::{Value, view};
use crate::layout::*;
use crate::{Heap, Outcome};

view!(
    /// A vector of flonums, as bare doubles. Only the optimizer makes one, where no program can tell.
    Doubles,
    as_doubles,
    |value| value.is_object(Kind::Doubles)
);

impl Doubles {
    #[inline]
    pub fn cells<'a>(self) -> &'a [Cell<f64>] {
        // SAFETY: the header holds the length, and `Cell` allows for the aliases that Scheme may hold.
        unsafe { std::slice::from_raw_parts(self.0.slot(1).cast(), self.0.length()) }
    }

    /// Copies a range of `source` to position `at`. The two may overlap.
    pub fn copy_from(self, at: usize, source: Doubles, range: Range<usize>) {
        copy_cells(&source.cells()[range.clone()], &self.cells()[at..at + range.len()]);
    }
}

impl Heap {
    pub fn doubles(&mut self, length: usize, fill: f64) -> Outcome<Doubles> {
        self.check_size(length, WORD)?;
        let object = self.allocate(Kind::Doubles.header(length))?;
        // SAFETY: the object has so many words after its header.
        (1..=length).for_each(|index| unsafe { object.slot(index).write(fill.to_bits()) });
        Ok(Doubles(object))
    }
}
