//! The record types that a heap keeps. A major collection marks each that it meets, as a value or in the header
//! of a record, and lets go of the rest.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::Heap;
use crate::record_type::Run;
use crate::{KeptType, RecordType};

const RECENT: usize = 256;

pub struct RecordTypes {
    /// Each with its mark, by its first serial number.
    runs: BTreeMap<u64, (Arc<Run>, Cell<bool>)>,
    /// Those of the program itself, which need no marks.
    permanent: Vec<KeptType>,
    /// Serial numbers that have been marked, each at its remainder.
    recent: Box<[Cell<u64>; RECENT]>,
    pub bytes: usize,
}

impl Default for RecordTypes {
    fn default() -> RecordTypes {
        let recent = Box::new([const { Cell::new(u64::MAX) }; RECENT]);
        RecordTypes { runs: BTreeMap::new(), permanent: Vec::new(), recent, bytes: 0 }
    }
}

impl RecordTypes {
    #[inline(always)]
    pub fn mark(&self, record_type: RecordType) {
        let serial = record_type.serial();
        if self.recent[serial as usize % RECENT].replace(serial) != serial {
            self.mark_run(serial);
        }
    }

    #[inline(never)]
    fn mark_run(&self, serial: u64) {
        if let Some((_, (run, mark))) = self.runs.range(..=serial).next_back() {
            mark.set(mark.get() || run.serials.contains(&serial));
        }
    }

    pub fn begin_marking(&self) {
        self.recent.iter().for_each(|serial| serial.set(u64::MAX));
    }

    pub fn sweep(&mut self) {
        self.runs.retain(|_, (_, mark)| mark.take());
        self.bytes = self.runs.values().map(|(run, _)| run.bytes()).sum();
    }

    pub fn keep_for_good(&mut self, types: Vec<KeptType>) {
        self.permanent.extend(types);
    }
}

impl Heap {
    /// Lets the program have a type. Like an object, it is valid until the next collection unless it has a root.
    pub fn record_type(&mut self, KeptType { record_type, run }: KeptType) -> RecordType {
        let bytes = run.bytes();
        if self.record_types.runs.insert(run.serials.start, (run, Cell::new(false))).is_none() {
            self.record_types.bytes += bytes;
            self.note_external(bytes);
        }
        record_type
    }
}
