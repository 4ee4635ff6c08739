//! Symbols.

use std::borrow::Cow;

use super::equivalence::all_same;
use super::{Inline, Row, native, predicate};
use crate::abi::CachedName;
use crate::layout::Kind;
use crate::value::Str;
use crate::{Machine, Outcome, Symbol, Type};

pub const TABLE: &[Row] = &[
    predicate!("symbol?", Type::SYMBOL),
    native!("symbol=?", all_same::<Symbol>).pure().total().inline(Inline::SameSymbol),
    native!("symbol->string", to_string).allocates().total().inline(Inline::SymbolToString),
    native!("string->symbol", from_string).reads().total(),
];

fn to_string(machine: &mut Machine, symbol: Symbol) -> Outcome<Str> {
    let name = symbol.name();
    if name.len() <= CachedName::BYTES && name.is_ascii() {
        let cached = &machine.heap.state().names[symbol.index() as usize % CachedName::COUNT];
        let mut text = [0; CachedName::BYTES];
        text[..name.len()].copy_from_slice(name.as_bytes());
        cached.symbol.set(symbol.into());
        cached.header.set(Kind::NarrowString.header(name.len()));
        cached.text.set(text);
    }
    machine.heap.string(name)
}

fn from_string(machine: &mut Machine, name: Str) -> Outcome<Symbol> {
    const SHORT: usize = 32;
    let mut room;
    let name = match name.ascii(&machine.heap) {
        Some(ascii) => ascii.into(),
        None if name.len() <= SHORT => {
            room = [0; SHORT * char::MAX_LEN_UTF8];
            name.text(&machine.heap).encode(0..name.len(), &mut room).into()
        }
        None => Cow::from(name.to_text()),
    };
    match machine.heap.known_symbol(&name) {
        Some(symbol) => Ok(symbol),
        None => {
            let name = name.into_owned();
            machine.heap.intern(&name)
        }
    }
}
