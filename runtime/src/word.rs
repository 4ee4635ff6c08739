//! A Scheme value as one word, and all that can be told of it without knowing any kind of object.
//!
//! A [`Value`] that points into the heap is valid until the next collection. Only a [`Runner`](crate::Runner)
//! starts one, never an allocation, so every value that a primitive receives or makes stays valid until
//! that primitive returns. Whoever has the runner sees values only inside [`Runner::with`](crate::Runner::with),
//! which none can enter or leave, and keeps a [`Held`](crate::Held) in between.
//! That is the invariant behind each dereference.

#![allow(unsafe_code)]

use std::fmt;
use std::marker::PhantomData;

use crate::layout::*;
use crate::{RecordType, Symbol};

/// One word: see [`crate::layout`]. Equality is `eq?`.
///
/// It is not `Send`, and so neither is anything that has one. [`Runner::with`](crate::Runner::with) relies on that.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(u64, PhantomData<*const ()>);

impl Value {
    pub const FALSE: Value = Value::immediate(CONSTANT_SUBTAG, 0);
    pub const TRUE: Value = Value::immediate(CONSTANT_SUBTAG, 1);
    pub const NULL: Value = Value::immediate(CONSTANT_SUBTAG, 2);
    pub const UNSPECIFIED: Value = Value::immediate(CONSTANT_SUBTAG, 3);
    pub const EOF: Value = Value::immediate(CONSTANT_SUBTAG, 4);
    pub const UNDEFINED: Value = Value::immediate(CONSTANT_SUBTAG, 5);

    #[inline(always)]
    const fn of(bits: u64) -> Value {
        Value(bits, PhantomData)
    }

    pub(crate) const fn immediate(subtag: u8, payload: u64) -> Value {
        Value::of(payload << PAYLOAD_SHIFT | subtag as u64)
    }

    pub const fn bits(self) -> u64 {
        self.0
    }

    /// # Safety
    /// `bits` must be an immediate value, or point to a live object whose tag it has.
    pub(crate) const unsafe fn from_bits(bits: u64) -> Value {
        Value::of(bits)
    }

    #[inline]
    pub const fn fixnum(n: i64) -> Option<Value> {
        if FIXNUM_MIN <= n && n <= FIXNUM_MAX { Some(Value::of((n << TAG_BITS) as u64)) } else { None }
    }

    /// A length or an index as a fixnum. No object is large enough for this to overflow.
    #[inline]
    pub const fn index(n: usize) -> Value {
        Value::of((n as u64) << TAG_BITS)
    }

    /// The flonum, if it needs no object.
    #[inline]
    pub fn small_flonum(x: f64) -> Option<Value> {
        let bits = x.to_bits().wrapping_add(FLONUM_BIAS).rotate_left(FLONUM_ROTATION);
        (bits & TAG_MASK == FLONUM_TAG).then_some(Value::of(bits))
    }

    #[inline]
    pub fn is_true(self) -> bool {
        self != Value::FALSE
    }

    #[inline]
    pub fn is_null(self) -> bool {
        self == Value::NULL
    }

    /// Whether this value is an object in the heap.
    #[inline]
    pub fn is_pointer(self) -> bool {
        is_pointer(self.0)
    }

    #[inline]
    pub fn as_fixnum(self) -> Option<i64> {
        (self.tag() == FIXNUM_TAG).then_some(self.0 as i64 >> TAG_BITS)
    }

    #[inline]
    pub fn as_flonum(self) -> Option<f64> {
        if self.tag() == FLONUM_TAG {
            return Some(f64::from_bits(self.0.rotate_right(FLONUM_ROTATION).wrapping_sub(FLONUM_BIAS)));
        }
        // SAFETY: a flonum object has one word after its header.
        self.is_object(Kind::Flonum).then(|| f64::from_bits(unsafe { self.word(1) }))
    }

    #[inline]
    pub fn as_char(self) -> Option<char> {
        // SAFETY: only a `char` is ever given this subtag.
        self.payload(CHAR_SUBTAG).map(|code| unsafe { char::from_u32_unchecked(code as u32) })
    }

    #[inline]
    pub fn as_symbol(self) -> Option<Symbol> {
        self.payload(SYMBOL_SUBTAG).map(|index| Symbol::from_index(index as u32))
    }

    #[inline]
    pub fn as_record_type(self) -> Option<RecordType> {
        self.payload(RECORD_TYPE_SUBTAG).map(RecordType::from_payload)
    }

    #[inline]
    pub(crate) fn tag(self) -> u64 {
        self.0 & TAG_MASK
    }

    #[inline]
    fn payload(self, subtag: u8) -> Option<u64> {
        (self.0 as u8 == subtag).then_some(self.0 >> PAYLOAD_SHIFT)
    }

    #[inline]
    pub(crate) fn is_object(self, kind: Kind) -> bool {
        self.tag() == kind.tag() && self.header() as u8 == kind as u8
    }

    /// The first word of an object. Callers have tested the tag.
    #[inline]
    pub(crate) fn header(self) -> u64 {
        debug_assert!(self.is_pointer());
        // SAFETY: every object has a first word.
        unsafe { self.word(0) }
    }

    #[inline]
    pub(crate) fn length(self) -> usize {
        (self.header() >> PAYLOAD_SHIFT) as usize
    }

    /// The address of an object's word.
    #[inline]
    pub(crate) fn slot(self, index: usize) -> *mut u64 {
        ((self.0 & !TAG_MASK) as *mut u64).wrapping_add(index)
    }

    /// # Safety
    /// This must be an object of more than `index` words.
    #[inline]
    pub(crate) unsafe fn word(self, index: usize) -> u64 {
        // SAFETY: the caller's promise, and the module's invariant.
        unsafe { self.slot(index).read() }
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }
}

impl From<u8> for Value {
    #[inline]
    fn from(byte: u8) -> Value {
        Value::index(byte.into())
    }
}

impl From<char> for Value {
    #[inline]
    fn from(c: char) -> Value {
        Value::immediate(CHAR_SUBTAG, c.into())
    }
}

impl From<Symbol> for Value {
    #[inline]
    fn from(symbol: Symbol) -> Value {
        Value::immediate(SYMBOL_SUBTAG, symbol.index().into())
    }
}

impl From<RecordType> for Value {
    fn from(record_type: RecordType) -> Value {
        Value::immediate(RECORD_TYPE_SUBTAG, record_type.payload())
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Value({:#x})", self.0)
    }
}
