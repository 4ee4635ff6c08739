//! The symbols that a heap holds: those that its program has named, and that the compiler has not pinned.
//!
//! A major collection marks each symbol that it meets, and lets go of the rest.

use std::cell::Cell;

use super::Heap;
use crate::{Failure, Outcome, Symbol, Value};

#[derive(Clone, Copy, PartialEq, Default)]
enum Hold {
    #[default]
    None,
    Unmarked,
    Marked,
}

#[derive(Default)]
pub struct Symbols {
    held: Vec<Symbol>,
    /// By the symbol's index.
    holds: Vec<Cell<Hold>>,
    pub bytes: usize,
}

impl Symbols {
    pub fn holds(&self, symbol: Symbol) -> bool {
        self.holds.get(symbol.index() as usize).is_some_and(|hold| hold.get() != Hold::None)
    }

    #[inline]
    pub fn mark(&self, symbol: Symbol) {
        if self.holds(symbol) {
            self.holds[symbol.index() as usize].set(Hold::Marked);
        }
    }

    /// # Safety
    /// No symbol that is unmarked, nor its name, may be in use.
    unsafe fn release_unmarked(&mut self) {
        let is_dead = |symbol: &mut Symbol| {
            let hold = &self.holds[symbol.index() as usize];
            hold.set(if hold.get() == Hold::Marked { Hold::Unmarked } else { Hold::None });
            hold.get() == Hold::None
        };
        let dead = self.held.extract_if(.., is_dead).inspect(|&symbol| self.bytes -= symbol.bytes());
        // SAFETY: the caller's promise.
        unsafe { Symbol::release(dead) };
    }
}

impl Drop for Symbols {
    fn drop(&mut self) {
        // SAFETY: the heap is gone, and its values with it.
        unsafe { self.release_unmarked() };
    }
}

impl Heap {
    /// As [`Heap::intern`], if that would have nothing to do.
    pub fn known_symbol(&self, name: &str) -> Option<Symbol> {
        Symbol::find(name, |symbol| self.symbols.holds(symbol))
    }

    /// The value of a symbol that the compiler has, which then lasts as any that the program has named.
    pub fn symbol(&mut self, symbol: Symbol) -> Outcome<Value> {
        Ok(if self.symbols.holds(symbol) { symbol } else { self.intern(symbol.name())? }.into())
    }

    /// The symbol with a name. Like an object, it is valid until the next collection unless it has a root.
    pub fn intern(&mut self, name: &str) -> Outcome<Symbol> {
        let (symbol, is_newly_held) = Symbol::hold(name, |symbol| self.symbols.holds(symbol));
        if is_newly_held {
            let Symbols { held, holds, bytes } = &mut self.symbols;
            holds.resize_with(holds.len().max(symbol.index() as usize + 1), Cell::default);
            holds[symbol.index() as usize].set(Hold::Unmarked);
            held.push(symbol);
            *bytes += symbol.bytes();
            self.note_external(symbol.bytes());
        }
        if self.recent_pressure > self.policy.limit { Err(Failure::heap_full()) } else { Ok(symbol) }
    }

    /// # Safety
    /// A major collection must just have marked all that is alive.
    pub(super) unsafe fn sweep_symbols(&mut self) {
        let before = self.symbols.held.len();
        // SAFETY: the caller's promise.
        unsafe { self.symbols.release_unmarked() };
        if self.symbols.held.len() < before {
            self.state().names.iter().for_each(|cached| cached.symbol.set(Value::FALSE));
        }
    }
}
