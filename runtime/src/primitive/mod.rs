//! The primitive table. A primitive is a Rust function and one row:
//!
//! ~~~text
//! native!("car", car).loads(Regions::CAR).total().inline(Inline::Path("a")),
//! fn car(_: &mut Machine, pair: Pair) -> Outcome<Value> { Ok(pair.car()) }
//! ~~~
//!
//! The function's signature gives the arity, the argument checks and the types that the optimizer
//! infers. Compiled slow paths, first-class calls and the constant folder all run that function.
//! A primitive never calls Scheme and never collects. Names that start with `%` serve the expander
//! and the built-in libraries.

mod binary;
mod bounds;
mod bytevectors;
mod calendar;
mod case;
mod char_sets;
mod chars;
mod checks;
mod claims;
mod conditions;
mod control;
mod doubles;
mod effects;
pub(crate) mod entry;
mod equivalence;
mod formats;
mod inline;
mod instances;
mod io;
mod numbers;
mod pairs;
mod patterns;
mod ports;
mod positions;
mod posix;
mod processes;
mod random;
mod records;
mod signature;
mod strings;
mod symbols;
mod system;
pub(crate) mod tables;
mod templates;
mod unicode;
mod variables;
mod vectors;

use std::fmt;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use binary::{Element, Order};
pub use case::{Case, Traits};
pub use claims::Checks;
pub use control::PARAMETER_ARITIES;
pub use effects::{Control, Effects, Flow, Regions};
pub use entry::Rest;
pub use equivalence::{equal, eqv};
pub use inline::{Comparison, Inline, NumberClass, Rounding, SMALL_LIMIT, Transcendental};
pub use signature::{Argument, List, Native, Never, Parameter, Returned, Signature};

use crate::Type;
pub use crate::abi::Primitive;
use entry::Entry;

const TABLES: &[&[Row]] = &[
    binary::TABLE,
    bytevectors::TABLE,
    calendar::TABLE,
    char_sets::TABLE,
    chars::TABLE,
    checks::TABLE,
    claims::TABLE,
    conditions::TABLE,
    control::TABLE,
    doubles::TABLE,
    equivalence::TABLE,
    instances::TABLE,
    formats::TABLE,
    io::TABLE,
    numbers::TABLE,
    numbers::words::TABLE,
    pairs::TABLE,
    patterns::TABLE,
    ports::TABLE,
    positions::TABLE,
    posix::TABLE,
    processes::TABLE,
    random::TABLE,
    records::TABLE,
    strings::TABLE,
    symbols::TABLE,
    system::TABLE,
    tables::TABLE,
    unicode::TABLE,
    templates::TABLE,
    variables::TABLE,
    vectors::TABLE,
];

#[derive(Clone, Copy)]
pub struct Row {
    pub name: &'static str,
    /// What the user wrote, if the optimizer puts this in its place. Errors have that name.
    pub written: &'static str,
    pub signature: Signature,
    pub effects: Effects,
    /// Whether it returns whenever the arguments have the signature's types.
    pub total: bool,
    /// Whether its result grows with the values of its later arguments, and not with their size.
    pub explosive: bool,
    /// Whether it may change a file, or wait for another process that does.
    pub meets_files: bool,
    pub inline: Option<Inline>,
    entry: Entry,
}

/// Starts a [`Row`] that promises nothing: it may fail, store to whatever it can reach, and keep its arguments.
///
/// A function of any number of arguments may come with a `shortcut`, which is tried on exactly two. It sees them
/// unchecked, and gives the function's result or none. A `binary` function, if there is one, then stands for the rest.
macro_rules! native {
    ($name:expr, $function:expr $(, shortcut: $shortcut:expr $(, binary: $binary:expr)?)?) => {{
        #[inline(never)]
        extern "C" fn entry(
            info: $crate::abi::CallInfo,
            a: $crate::Value,
            b: $crate::Value,
            c: $crate::Value,
            d: $crate::Value,
            machine: &mut $crate::Machine,
        ) -> $crate::Value {
            $crate::primitive::entry::enter(&$function, info, [a, b, c, d], machine)
        }
        let entries: &[$crate::primitive::entry::Entry] = &[
            $({
                extern "C" fn try_first(
                    info: $crate::abi::CallInfo,
                    a: $crate::Value,
                    b: $crate::Value,
                    c: $crate::Value,
                    d: $crate::Value,
                    machine: &mut $crate::Machine,
                ) -> $crate::Value {
                    let shortcut: fn($crate::Value, $crate::Value) -> Option<$crate::Value> = $shortcut;
                    const BINARY: $crate::primitive::entry::Entry =
                        [$($crate::primitive::native!("", $binary).entry,)? entry][0];
                    match info.count() {
                        2 => shortcut(a, b).unwrap_or_else(|| BINARY(info, a, b, c, d, machine)),
                        _ => entry(info, a, b, c, d, machine),
                    }
                }
                try_first
            },)?
            entry,
        ];
        $crate::primitive::Row::new($name, $crate::primitive::Signature::of(&$function), entries[0])
    }};
}
pub(crate) use native;

impl Row {
    const fn new(name: &'static str, signature: Signature, entry: Entry) -> Row {
        let reach = Regions::within_reach(&signature);
        let effects =
            Effects { reads: reach, writes: reach, allocates: true, flow: Flow::Leaks, ..Effects::NONE };
        Row {
            name,
            written: name,
            signature,
            effects,
            total: false,
            explosive: false,
            meets_files: false,
            inline: None,
            entry,
        }
    }

    /// Where its arguments may end up. One that stores nothing can pass them on only in its result.
    pub fn flow(&self) -> Flow {
        let is_sealed = self.effects.is_silent() && !self.signature.result.overlaps(Type::HOLDER);
        if is_sealed && self.effects.flow == Flow::Leaks { Flow::Inspects } else { self.effects.flow }
    }

    /// Whether its errors hold no object that has the type asked for, but for a first operand that it
    /// looks inside in vain, as `cadr` and the accessors of records and tuples may.
    pub fn spares_operands(&self) -> bool {
        self.total
            || matches!(self.flow(), Flow::Fills | Flow::Loads | Flow::Stores(_))
            || self.flow() == Flow::Makes && self.inline.is_some()
    }

    /// Its result depends on nothing mutable, and has no identity.
    const fn pure(self) -> Row {
        Row { effects: Effects { flow: self.effects.flow, ..Effects::NONE }, ..self }
    }

    /// It stores nothing, and its result has no identity.
    const fn reads(self) -> Row {
        Row { effects: Effects { allocates: false, ..self.allocates().effects }, ..self }
    }

    /// It stores nothing, but its result may be new.
    const fn allocates(self) -> Row {
        let reads = Regions::within_reach(&self.signature);
        Row { effects: Effects { reads, writes: Regions::NONE, allocates: true, ..self.effects }, ..self }
    }

    /// It only puts its arguments in a new object.
    const fn makes(self) -> Row {
        Row { effects: Effects { allocates: true, flow: Flow::Makes, ..Effects::NONE }, ..self }
    }

    /// It only reads one part of its first argument.
    const fn loads(self, reads: Regions) -> Row {
        Row { effects: Effects { reads, flow: Flow::Loads, ..Effects::NONE }, ..self }
    }

    /// It only stores the argument at `from` in its first.
    const fn stores(self, from: usize, writes: Regions) -> Row {
        Row { effects: Effects { writes, flow: Flow::Stores(from), ..Effects::NONE }, ..self }
    }

    /// It stores nowhere else.
    const fn writes(mut self, regions: Regions) -> Row {
        self.effects.writes = regions;
        self
    }

    const fn flows(mut self, flow: Flow) -> Row {
        self.effects.flow = flow;
        self
    }

    const fn control(mut self, control: Control) -> Row {
        self.effects.control = control;
        self
    }

    const fn stands_for(self, written: &'static str) -> Row {
        Row { written, ..self }
    }

    const fn explosive(self) -> Row {
        Row { explosive: true, ..self }
    }

    const fn meets_files(self) -> Row {
        Row { meets_files: true, ..self }
    }

    const fn total(self) -> Row {
        Row { total: true, ..self }
    }

    /// Narrows the result type. Compiled code trusts this, and debug builds check it.
    const fn returns(mut self, result: Type) -> Row {
        self.signature.result = result;
        self
    }

    const fn inline(self, inline: Inline) -> Row {
        Row { inline: Some(inline), ..self }
    }
}

/// The row of a type predicate.
macro_rules! predicate {
    ($name:literal, $set:expr) => {
        $crate::primitive::native!($name, |_: &mut $crate::Machine,
                                           value: $crate::Value|
         -> $crate::Outcome<bool> { Ok(value.is($set)) })
        .pure()
        .total()
        .inline($crate::primitive::Inline::Is($set))
    };
}
pub(crate) use predicate;

const ROW_COUNT: usize = {
    let (mut count, mut table) = (0, 0);
    while table < TABLES.len() {
        (count, table) = (count + TABLES[table].len(), table + 1);
    }
    count
};

/// The tables end to end.
static ROWS: [Row; ROW_COUNT] = {
    let (mut rows, mut filled, mut table) = ([TABLES[0][0]; ROW_COUNT], 0, 0);
    while table < TABLES.len() {
        rows.split_at_mut(filled).1.split_at_mut(TABLES[table].len()).0.copy_from_slice(TABLES[table]);
        (filled, table) = (filled + TABLES[table].len(), table + 1);
    }
    rows
};

/// What the stubs call through, by the number of the primitive.
pub(crate) static ENTRIES: [Entry; ROW_COUNT] = {
    let (mut entries, mut index) = ([ROWS[0].entry; ROW_COUNT], 0);
    while index < ROW_COUNT {
        (entries[index], index) = (ROWS[index].entry, index + 1);
    }
    entries
};

static BY_NAME: LazyLock<FxHashMap<&'static str, Primitive>> =
    LazyLock::new(|| Primitive::all().map(|primitive| (primitive.row().name, primitive)).collect());

impl Primitive {
    pub fn all() -> impl Iterator<Item = Primitive> {
        (0..ROWS.len() as u16).map(Primitive)
    }

    pub fn named(name: &str) -> Option<Primitive> {
        BY_NAME.get(name).copied()
    }

    /// A primitive that the compiler itself relies on.
    pub fn builtin(name: &'static str) -> Primitive {
        Primitive::named(name).unwrap_or_else(|| panic!("the primitive table lacks `{name}`"))
    }

    #[inline]
    pub fn row(self) -> &'static Row {
        &ROWS[usize::from(self.0)]
    }
}

impl fmt::Debug for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.row().name)
    }
}
