//! Numbers and text laid out in bytevectors, in either byte order. The native order is little-endian.

use std::ops::Range;

use dashu_int::{IBig, UBig};

use super::{Argument, Inline, Regions, Row, bounds, native};
use crate::value::{Bytevector, Str};
use crate::{Failure, Machine, Number, Outcome, Symbol, Type, Value};

/// The rows of an element's accessors: those that take an order, then the native ones, which must be aligned.
macro_rules! accessors {
    ($($name:literal $element:expr, $result:ident;)* rest $($row:expr,)*) => {&[$($row,)* $(
        native!(concat!("bytevector-", $name, "-ref"), |m: &mut Machine, bytes: Bytevector, at: usize, order: Order| {
            load(m, bytes, at, $element, order)
        })
        .reads().returns(Type::$result).inline(Inline::Load($element)),
        native!(
            concat!("bytevector-", $name, "-set!"),
            |m: &mut Machine, bytes: Bytevector, at: usize, n: Number, order: Order| store(m, bytes, at, $element, n, order)
        )
        .writes(Regions::BYTES).inline(Inline::Store($element)),
        native!(concat!("bytevector-", $name, "-native-ref"), |m: &mut Machine, bytes: Bytevector, at: usize| {
            load(m, bytes, aligned(at, $element)?, $element, Order::Little)
        })
        .reads().returns(Type::$result).inline(Inline::Load($element)),
        native!(
            concat!("bytevector-", $name, "-native-set!"),
            |m: &mut Machine, bytes: Bytevector, at: usize, n: Number| {
                store(m, bytes, aligned(at, $element)?, $element, n, Order::Little)
            }
        )
        .writes(Regions::BYTES).inline(Inline::Store($element)),
    )*]};
}

pub const TABLE: &[Row] = accessors! {
    "u16" Element::Unsigned(2), FIXNUM;
    "s16" Element::Signed(2), FIXNUM;
    "u32" Element::Unsigned(4), FIXNUM;
    "s32" Element::Signed(4), FIXNUM;
    "u64" Element::Unsigned(8), EXACT_INTEGER;
    "s64" Element::Signed(8), EXACT_INTEGER;
    "ieee-single" Element::Float(4), FLONUM;
    "ieee-double" Element::Float(8), FLONUM;
    rest
    native!("bytevector-s8-ref", load_s8).reads().returns(Type::FIXNUM).inline(Inline::Load(Element::Signed(1))),
    native!("bytevector-s8-set!", store_s8).writes(Regions::BYTES).inline(Inline::Store(Element::Signed(1))),
    native!("bytevector-uint-ref", load_sized::<false>).reads().returns(Type::EXACT_INTEGER),
    native!("bytevector-sint-ref", load_sized::<true>).reads().returns(Type::EXACT_INTEGER),
    native!("bytevector-uint-set!", store_sized::<false>).writes(Regions::BYTES),
    native!("bytevector-sint-set!", store_sized::<true>).writes(Regions::BYTES),
    native!("%bytevector-fill!", fill).writes(Regions::BYTES),
    native!("r6rs:utf8->string", from_utf8).allocates(),
    native!("string->utf16", to_utf16).allocates(),
    native!("string->utf32", to_utf32).allocates(),
    native!("utf16->string", from_utf16).allocates(),
    native!("utf32->string", from_utf32).allocates(),
};

/// A kind of number, with its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    Unsigned(usize),
    Signed(usize),
    Float(usize),
}

impl Element {
    pub fn size(self) -> usize {
        let (Element::Unsigned(size) | Element::Signed(size) | Element::Float(size)) = self;
        size
    }

    /// Its least and greatest values, if all are fixnums.
    pub fn bounds(self) -> Option<(i64, i64)> {
        match self {
            Element::Unsigned(size @ 1..8) => Some((0, (1 << (8 * size)) - 1)),
            Element::Signed(size @ 1..8) => Some((-1 << (8 * size - 1), (1 << (8 * size - 1)) - 1)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Little,
    Big,
}

impl Order {
    pub fn named(name: Symbol) -> Option<Order> {
        match name.name() {
            "little" => Some(Order::Little),
            "big" => Some(Order::Big),
            _ => None,
        }
    }

    /// Turns little-endian bytes into this order, or back.
    fn arrange<T: AsMut<[u8]>>(self, mut bytes: T) -> T {
        if self == Order::Big {
            bytes.as_mut().reverse();
        }
        bytes
    }
}

impl Argument for Order {
    const TYPE: Type = Type::SYMBOL;
    const NOUN: &'static str = "the endianness big or little";

    fn from_value(value: Value) -> Option<Order> {
        Order::named(value.as_symbol()?)
    }
}

fn aligned(at: usize, element: Element) -> Outcome<usize> {
    let noun = || format!("an index that is a multiple of {}", element.size());
    if at.is_multiple_of(element.size()) { Ok(at) } else { Err(Failure::expected(&noun(), Value::index(at))) }
}

fn place(bytes: Bytevector, at: usize, element: Element) -> Outcome<Range<usize>> {
    if element.size() == 0 {
        return Err(Failure::expected("a positive size", Value::index(0)));
    }
    bounds::room(at, element.size(), bytes.len()).map(|()| at..at + element.size())
}

fn load(
    machine: &mut Machine,
    bytes: Bytevector,
    at: usize,
    element: Element,
    order: Order,
) -> Outcome<Value> {
    let own = order.arrange(bytes.bytes(&machine.heap)[place(bytes, at, element)?].to_vec());
    match (element, own.first_chunk(), own.first_chunk()) {
        (Element::Float(_), Some(&double), _) => machine.heap.flonum(f64::from_le_bytes(double)),
        (Element::Float(_), _, Some(&single)) => machine.heap.flonum(f32::from_le_bytes(single).into()),
        (Element::Signed(_), ..) => machine.heap.integer(&IBig::from_le_bytes(&own)),
        _ => machine.heap.integer(&UBig::from_le_bytes(&own).into()),
    }
}

fn store(
    machine: &mut Machine,
    bytes: Bytevector,
    at: usize,
    element: Element,
    n: Number,
    order: Order,
) -> Outcome<()> {
    let (place, value) = (place(bytes, at, element)?, machine.heap.number(&n)?);
    let own = match (element, value.to_integer()) {
        (Element::Float(size), _) => match n.to_f64() {
            Ok(x) if size == 4 => Ok((x as f32).to_le_bytes().to_vec()),
            Ok(x) => Ok(x.to_le_bytes().to_vec()),
            Err(_) => Err("a real number".to_owned()),
        },
        (_, n) => n.and_then(|n| integer_bytes(&n, element)).ok_or_else(|| {
            let sign = if matches!(element, Element::Signed(_)) { "a signed" } else { "an unsigned" };
            format!("{sign} integer of {} bits", 8 * element.size())
        }),
    };
    let own = order.arrange(own.map_err(|noun| Failure::expected(&noun, value))?);
    bytes.bytes_mut(&mut machine.heap)[place].copy_from_slice(&own);
    Ok(())
}

/// Little-endian, unless the integer does not fit.
fn integer_bytes(n: &IBig, element: Element) -> Option<Vec<u8>> {
    let (is_signed, is_negative) = (matches!(element, Element::Signed(_)), *n < IBig::ZERO);
    let excess = n >> (8 * element.size() - usize::from(is_signed));
    if excess != IBig::ZERO && !(is_signed && excess == IBig::NEG_ONE) {
        return None;
    }
    let mut bytes = n.to_le_bytes().into_vec();
    bytes.resize(element.size(), if is_negative { 0xFF } else { 0 });
    Some(bytes)
}

fn load_s8(machine: &mut Machine, bytes: Bytevector, at: usize) -> Outcome<Value> {
    load(machine, bytes, at, Element::Signed(1), Order::Little)
}

fn store_s8(machine: &mut Machine, bytes: Bytevector, at: usize, n: Number) -> Outcome<()> {
    store(machine, bytes, at, Element::Signed(1), n, Order::Little)
}

fn sized<const SIGNED: bool>(size: usize) -> Element {
    if SIGNED { Element::Signed(size) } else { Element::Unsigned(size) }
}

fn load_sized<const SIGNED: bool>(
    machine: &mut Machine,
    bytes: Bytevector,
    at: usize,
    order: Order,
    size: usize,
) -> Outcome<Value> {
    load(machine, bytes, at, sized::<SIGNED>(size), order)
}

fn store_sized<const SIGNED: bool>(
    machine: &mut Machine,
    bytes: Bytevector,
    at: usize,
    n: Number,
    order: Order,
    size: usize,
) -> Outcome<()> {
    store(machine, bytes, at, sized::<SIGNED>(size), n, order)
}

fn fill(machine: &mut Machine, bytes: Bytevector, byte: u8) -> Outcome<()> {
    bytes.bytes_mut(&mut machine.heap).fill(byte);
    Ok(())
}

/// R6RS has these three put U+FFFD in place of bytes that are no character.
fn from_utf8(machine: &mut Machine, bytes: Bytevector) -> Outcome<String> {
    Ok(String::from_utf8_lossy(bytes.bytes(&machine.heap)).into_owned())
}

fn from_utf16(
    machine: &mut Machine,
    bytes: Bytevector,
    order: Order,
    is_fixed: Option<Value>,
) -> Outcome<String> {
    let (units, rest) = units(bytes.bytes(&machine.heap), order, is_fixed, 0xFEFF_u16.to_le_bytes());
    let chars = char::decode_utf16(units.map(u16::from_le_bytes)).map(Result::ok).chain(rest);
    Ok(chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

fn from_utf32(
    machine: &mut Machine,
    bytes: Bytevector,
    order: Order,
    is_fixed: Option<Value>,
) -> Outcome<String> {
    let (units, rest) = units(bytes.bytes(&machine.heap), order, is_fixed, 0xFEFF_u32.to_le_bytes());
    let chars = units.map(|unit| char::from_u32(u32::from_le_bytes(unit))).chain(rest);
    Ok(chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

/// The code units after any byte-order mark, as little-endian, and then no character if bytes are left over.
fn units<const SIZE: usize>(
    bytes: &[u8],
    order: Order,
    is_fixed: Option<Value>,
    mark: [u8; SIZE],
) -> (impl Iterator<Item = [u8; SIZE]>, Option<Option<char>>) {
    let (units, rest) = bytes.as_chunks();
    let marked =
        [Order::Little, Order::Big].into_iter().find(|order| units.first() == Some(&order.arrange(mark)));
    let marked = marked.filter(|_| !is_fixed.is_some_and(Value::is_true));
    let units =
        units[usize::from(marked.is_some())..].iter().map(move |&unit| marked.unwrap_or(order).arrange(unit));
    (units, (!rest.is_empty()).then_some(None))
}

fn to_utf16(machine: &mut Machine, text: Str, order: Option<Order>) -> Outcome<Bytevector> {
    let arranged = |unit: u16| order.unwrap_or(Order::Big).arrange(unit.to_le_bytes());
    machine.heap.bytevector(&text.to_text().encode_utf16().flat_map(arranged).collect::<Vec<_>>())
}

fn to_utf32(machine: &mut Machine, text: Str, order: Option<Order>) -> Outcome<Bytevector> {
    let arranged = |c: char| order.unwrap_or(Order::Big).arrange(u32::from(c).to_le_bytes());
    machine.heap.bytevector(&text.chars().flat_map(arranged).collect::<Vec<_>>())
}
