//! Memory for code: one reservation, so that relative calls always reach, and packed, so that a
//! hundred thousand small units do not take a page each.
//!
//! A page is writable or executable, never both. Those of a block turn writable while it is filled,
//! with whatever else they hold, which is safe because no Scheme runs while the engine loads.

#![allow(unsafe_code)]

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider};
use cranelift_module::{ModuleError, ModuleResult};
use rustix::mm::{self, Advice, MapFlags, MprotectFlags, ProtFlags};
use thence_runtime::processor::flush_code;

use crate::image::Referent;
use crate::placement::LINE;

pub struct CodeMemory {
    reservation: Range<usize>,
    /// The end of each free block, by its start. No two touch.
    free: BTreeMap<usize, usize>,
    /// The size and the start of each.
    by_size: BTreeSet<(usize, usize)>,
    used: usize,
}

/// A place below the executable. A call to a primitive and its return are slower if they go far. The places come
/// round again, and if one is still taken the system chooses another.
fn near_runtime(bytes: usize) -> usize {
    const PLACES: usize = 8;
    /// The executable is smaller than this.
    const GAP: usize = 256 << 20;
    static TAKEN: AtomicUsize = AtomicUsize::new(0);
    Referent::executable().saturating_sub(GAP + (1 + TAKEN.fetch_add(1, Relaxed) % PLACES) * bytes)
}

impl CodeMemory {
    pub fn new(bytes: usize) -> io::Result<CodeMemory> {
        let flags = MapFlags::PRIVATE | MapFlags::NORESERVE;
        // SAFETY: this asks for a new mapping, and the address is only a hint.
        let start =
            unsafe { mm::mmap_anonymous(near_runtime(bytes) as *mut _, bytes, ProtFlags::empty(), flags) }?;
        let (reservation, (free, by_size)) = (start as usize..start as usize + bytes, Default::default());
        let mut memory = CodeMemory { reservation: reservation.clone(), free, by_size, used: 0 };
        memory.add_free(reservation);
        Ok(memory)
    }

    pub fn used(&self) -> usize {
        self.used
    }

    /// The start of the smallest free block that is large enough.
    pub fn take(&mut self, bytes: usize) -> Option<Range<usize>> {
        let bytes = bytes.next_multiple_of(LINE);
        let &(size, start) = self.by_size.range((bytes, 0)..).next()?;
        self.remove_free(start..start + size);
        self.add_free(start + bytes..start + size);
        self.used += bytes;
        Some(start..start + bytes)
    }

    pub fn give_back(&mut self, mut block: Range<usize>) {
        self.used -= block.len();
        if let Some((&start, &end)) = self.free.range(..block.start).next_back()
            && end == block.start
        {
            self.remove_free(start..end);
            block.start = start;
        }
        if let Some(&end) = self.free.get(&block.end) {
            self.remove_free(block.end..end);
            block.end = end;
        }
        self.add_free(block);
    }

    fn add_free(&mut self, block: Range<usize>) {
        if !block.is_empty() {
            self.by_size.insert((block.len(), block.start));
            self.free.insert(block.start, block.end);
        }
    }

    fn remove_free(&mut self, block: Range<usize>) {
        self.by_size.remove(&(block.len(), block.start));
        self.free.remove(&block.start);
    }
}

impl Drop for CodeMemory {
    fn drop(&mut self) {
        // SAFETY: the `Jit` that owns this memory also owns the only machine that can run it.
        _ = unsafe { mm::munmap(self.reservation.start as *mut _, self.reservation.len()) };
    }
}

/// A block that has been taken, for a module to fill with one definition.
pub struct Block(Range<usize>);

impl Block {
    /// # Safety
    /// The addresses must be those of a [`CodeMemory`], whose code does not run until the block is sealed. They
    /// must have room for the definition.
    pub unsafe fn new(addresses: Range<usize>) -> Block {
        Block(addresses)
    }

    pub fn seal(&self) -> io::Result<()> {
        self.protect(MprotectFlags::EXEC)
    }

    fn pages(&self) -> Range<usize> {
        self.0.start - self.0.start % rustix::param::page_size()..self.0.end
    }

    fn protect(&self, access: MprotectFlags) -> io::Result<()> {
        let pages = self.pages();
        // SAFETY: the constructor's promise.
        Ok(unsafe { mm::mprotect(pages.start as *mut _, pages.len(), MprotectFlags::READ | access) }?)
    }
}

impl JITMemoryProvider for Block {
    /// The size includes a veneer for each call, which is written only if the call cannot reach. All of ours can.
    fn allocate(&mut self, _: usize, _: u64, _: JITMemoryKind) -> io::Result<*mut u8> {
        self.protect(MprotectFlags::WRITE)?;
        let pages = self.pages();
        if pages.len() > 2 * rustix::param::page_size() {
            // SAFETY: this only spares a fault for each page, and may be refused.
            _ = unsafe { mm::madvise(pages.start as *mut _, pages.len(), Advice::LinuxPopulateWrite) };
        }
        Ok(self.0.start as *mut u8)
    }

    unsafe fn free_memory(&mut self) {}

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        // SAFETY: the block has just been made readable and filled.
        flush_code(unsafe { std::slice::from_raw_parts(self.0.start as *const u8, self.0.len()) });
        self.seal().map_err(|err| ModuleError::Allocation { err })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_packed_reused_and_joined_again() {
        let mut memory = CodeMemory::new(1 << 16).unwrap();
        let blocks: Vec<_> = std::iter::from_fn(|| memory.take(50)).collect();
        assert_eq!(blocks.len(), 1 << 10);
        blocks.iter().step_by(2).for_each(|block| memory.give_back(block.clone()));
        assert_eq!((memory.take(65), memory.used()), (None, 1 << 15));
        blocks.iter().skip(1).step_by(2).for_each(|block| memory.give_back(block.clone()));
        assert_eq!(memory.take(1 << 16), Some(memory.reservation.clone()));
    }
}
