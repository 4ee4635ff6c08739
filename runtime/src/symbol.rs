//! Interned names, shared by the compiler and by running programs.
//!
//! A symbol is an index, so it is an immediate value, which compiled code compares with a constant.
//! One that the compiler keeps is *pinned*, and lasts as long as the process. Any other is *held*: by a
//! [`Loan`], and by each heap that has named it, until a major collection there finds it nowhere. Its
//! index and its name go with its last holder, so Rust code that keeps it for longer must hold it.

#![allow(unsafe_code)]

use std::fmt;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicUsize};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Symbol(u32);

const PINNED: u32 = u32::MAX;

struct Table {
    by_name: FxHashMap<&'static str, Symbol>,
    /// How many heaps hold each symbol, or [`PINNED`].
    holders: Vec<u32>,
    free: Vec<Symbol>,
}

fn table() -> MutexGuard<'static, Table> {
    static TABLE: Mutex<Table> = Mutex::new(Table {
        by_name: FxHashMap::with_hasher(FxBuildHasher),
        holders: Vec::new(),
        free: Vec::new(),
    });
    TABLE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Table {
    fn find_or_add(&mut self, name: &str) -> (Symbol, &mut u32) {
        let symbol = self.by_name.get(name).copied().unwrap_or_else(|| {
            let symbol = self.free.pop().unwrap_or_else(|| {
                self.holders.push(0);
                Symbol(self.holders.len() as u32 - 1)
            });
            let name: &'static str = Box::leak(name.into());
            symbol.slot().set(name);
            self.by_name.insert(name, symbol);
            symbol
        });
        (symbol, &mut self.holders[symbol.0 as usize])
    }
}

/// The name of a symbol, which is empty while its index is free.
#[derive(Default)]
struct Slot {
    start: AtomicPtr<u8>,
    length: AtomicUsize,
}

impl Slot {
    fn set(&self, name: &'static str) {
        self.start.store(name.as_ptr().cast_mut(), Relaxed);
        self.length.store(name.len(), Release);
    }
}

impl Symbol {
    /// The pinned symbol with this name.
    pub fn new(name: &str) -> Symbol {
        let mut table = table();
        let (symbol, holders) = table.find_or_add(name);
        *holders = PINNED;
        symbol
    }

    /// What a table of symbols has for a name. This makes no symbol.
    pub fn look_up<T>(name: &str, in_table: impl FnOnce(&Symbol) -> Option<T>) -> Option<T> {
        table().by_name.get(name).and_then(in_table)
    }

    /// The name at each index. One that is free has none.
    pub fn numbering() -> Vec<Option<&'static str>> {
        let table = table();
        let name = |(&holders, index)| (holders > 0).then(|| Symbol(index).name());
        table.holders.iter().zip(0..).map(name).collect()
    }

    /// Pins each name at its index. Fails if this process has made any symbol already.
    pub fn adopt_numbering(names: &[Option<&'static str>]) -> bool {
        let mut table = table();
        if !table.holders.is_empty() {
            return false;
        }
        table.holders = vec![PINNED; names.len()];
        table.by_name.reserve(names.len());
        for (name, symbol) in names.iter().zip((0..).map(Symbol)) {
            symbol.slot().set(name.unwrap_or_default());
            table.by_name.extend(name.map(|name| (name, symbol)));
        }
        true
    }

    /// The symbol with this name, if it is pinned or the caller holds it.
    pub(crate) fn find(name: &str, is_holder: impl FnOnce(Symbol) -> bool) -> Option<Symbol> {
        let table = table();
        let symbol = *table.by_name.get(name)?;
        (table.holders[symbol.0 as usize] == PINNED || is_holder(symbol)).then_some(symbol)
    }

    /// The symbol with this name, and whether the caller has thereby become one of its holders.
    pub(crate) fn hold(name: &str, is_holder: impl FnOnce(Symbol) -> bool) -> (Symbol, bool) {
        let mut table = table();
        let (symbol, holders) = table.find_or_add(name);
        let is_new = *holders != PINNED && !is_holder(symbol);
        *holders += u32::from(is_new);
        (symbol, is_new)
    }

    /// # Safety
    /// The caller must be a holder of each symbol, and have no further use for it or its name.
    pub(crate) unsafe fn release(symbols: impl Iterator<Item = Symbol>) {
        let mut table = table();
        for symbol in symbols {
            let holders = &mut table.holders[symbol.0 as usize];
            *holders -= u32::from(*holders != PINNED);
            if *holders == 0 {
                let name = symbol.name();
                table.by_name.remove(name);
                table.free.push(symbol);
                symbol.slot().set("");
                // SAFETY: the name was leaked from a box, and its last holder has done with it.
                drop(unsafe { Box::from_raw(std::ptr::from_ref(name).cast_mut()) });
            }
        }
    }

    /// Each block is twice the one before and never moves, so reading a name takes no lock.
    #[inline]
    fn slot(self) -> &'static Slot {
        static BLOCKS: [OnceLock<Box<[Slot]>>; 33] = [const { OnceLock::new() }; 33];
        let position = self.0 as usize + 1;
        let size = 1 << position.ilog2();
        let block = || std::iter::repeat_with(Slot::default).take(size).collect();
        &BLOCKS[position.ilog2() as usize].get_or_init(block)[position - size]
    }

    /// The name lasts as long as the symbol does.
    #[inline]
    pub fn name(self) -> &'static str {
        let slot = self.slot();
        let length = slot.length.load(Acquire);
        // SAFETY: a slot is set to a string before its symbol is given out, and changes only once it is dead.
        unsafe { str::from_utf8_unchecked(std::slice::from_raw_parts(slot.start.load(Relaxed), length)) }
    }

    /// About what it takes, with its name.
    pub(crate) fn bytes(self) -> usize {
        self.name().len() + 128
    }

    pub(crate) fn index(self) -> u32 {
        self.0
    }

    pub(crate) fn from_index(index: u32) -> Symbol {
        Symbol(index)
    }
}

/// The symbols that a compiler holds without pinning them.
#[derive(Default)]
pub struct Loan {
    symbols: FxHashSet<Symbol>,
    bytes: usize,
}

impl Loan {
    pub fn named(&mut self, name: &str) -> Symbol {
        let (symbol, is_newly_held) = Symbol::hold(name, |symbol| self.symbols.contains(&symbol));
        if is_newly_held {
            self.symbols.insert(symbol);
            self.bytes += symbol.bytes();
        }
        symbol
    }

    /// About how much memory they take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Lets go of those that are no longer in use.
    pub fn retain(&mut self, is_used: impl Fn(Symbol) -> bool) {
        let unused = self.symbols.extract_if(|&it| !is_used(it)).inspect(|it| self.bytes -= it.bytes());
        // SAFETY: the compiler has done with them, and a heap holds those of the code and the data that it has.
        unsafe { Symbol::release(unused) };
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        self.retain(|_| false);
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
