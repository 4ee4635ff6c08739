//! How values and objects are laid out in memory. Compiled code and the heap both follow this file.
//!
//! ~~~text
//! tag  value        memory, in words
//! 000  fixnum
//! 001  pair         car, cdr
//! 010  procedure    header, code, free variables…
//! 011  other        header, fields or bytes…
//! 100  flonum       (the bits, biased and rotated; any other flonum is an object)
//! 101  vector       header, elements…
//! 110  string       header, characters…
//! 111  immediate    (a subtag in the low byte, a payload above it)
//! ~~~
//!
//! Headers and forwarding marks are immediates with subtags that no value has, so the collector can
//! scan memory word by word although pairs have no header.

pub const WORD: usize = 8;
pub const TAG_BITS: u32 = 3;
pub const TAG_MASK: u64 = 7;

pub const FIXNUM_TAG: u64 = 0;
pub const PAIR_TAG: u64 = 1;
pub const PROCEDURE_TAG: u64 = 2;
pub const OBJECT_TAG: u64 = 3;
pub const FLONUM_TAG: u64 = 4;
pub const VECTOR_TAG: u64 = 5;
pub const STRING_TAG: u64 = 6;
pub const IMMEDIATE_TAG: u64 = 7;

pub const FIXNUM_MIN: i64 = i64::MIN >> TAG_BITS;
pub const FIXNUM_MAX: i64 = i64::MAX >> TAG_BITS;

/// Adding the bias to a flonum's bits and rotating them left leaves [`FLONUM_TAG`] in the low bits
/// for zero, the infinities, NaN and magnitudes from about 1e-19 to 4e19 (Melançon, Feeley and
/// Serrano, "Float Self-Tagging").
pub const FLONUM_BIAS: u64 = (1 << 58) + (FLONUM_TAG << 59);
pub const FLONUM_ROTATION: u32 = 5;

/// The payload of an immediate, and the length in a header, start at this bit.
pub const PAYLOAD_SHIFT: u32 = 8;
/// Every subtag below this one marks a header.
pub const CONSTANT_SUBTAG: u8 = 0xC7;
pub const CHAR_SUBTAG: u8 = 0xCF;
pub const SYMBOL_SUBTAG: u8 = 0xD7;
pub const RECORD_TYPE_SUBTAG: u8 = 0xDF;
/// Replaces the first word of an object that has moved. The payload is its new address.
pub const FORWARDED_SUBTAG: u8 = 0xFF;

/// The low byte of a header.
///
/// The first four leave bits 5 to 7 clear, so that shifting such a header right by
/// [`LENGTH_SHIFT`] gives its length as a fixnum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    /// A string of Latin-1 characters, a byte each.
    NarrowString = 0x07,
    /// A string of any characters, four bytes each.
    WideString = 0x0F,
    /// A narrow string that was given a wide character. Its one field is a wide string.
    WidenedString = 0x17,
    Vector = 0x1F,
    Bytevector = 0x27,
    Flonum = 0x2F,
    PositiveBignum = 0x37,
    NegativeBignum = 0x3F,
    Ratio = 0x47,
    Complex = 0x4F,
    Closure = 0x57,
    /// The header's payload is the record's type.
    Record = 0x5F,
    /// The location of an assigned variable.
    Box = 0x67,
    /// Several values, travelling as one.
    Tuple = 0x6F,
    Error = 0x77,
    /// The address of a `Port`, then that of its `Window`.
    Port = 0x7F,
    /// A few captured frames: the next segment, the address that the frames had, and their words.
    Segment = 0x87,
    /// An entry of a weak table: its key, its value, and which of the two are weak, or `#f` once one has died.
    Ephemeron = 0x8F,
    /// A vector of flonums, as bare doubles.
    Doubles = 0x97,
    /// A record some of whose fields are bare doubles. See [`FLAT_FIELDS_SHIFT`].
    FlatRecord = 0x9F,
}

/// So many low bits of a record's type count its fields.
pub const RECORD_FIELD_BITS: u32 = 12;

/// From this bit on, the header of a flat record has a bit for each field, which is set if that is a double.
pub const FLAT_FIELDS_SHIFT: u32 = 48;

pub const LENGTH_SHIFT: u32 = PAYLOAD_SHIFT - TAG_BITS;

impl Kind {
    const ALL: [Kind; 20] = {
        use Kind::*;
        [
            NarrowString,
            WideString,
            WidenedString,
            Vector,
            Bytevector,
            Flonum,
            PositiveBignum,
            NegativeBignum,
            Ratio,
            Complex,
            Closure,
            Record,
            Box,
            Tuple,
            Error,
            Port,
            Segment,
            Ephemeron,
            Doubles,
            FlatRecord,
        ]
    };

    pub const fn header(self, length: usize) -> u64 {
        (length as u64) << PAYLOAD_SHIFT | self as u64
    }

    #[inline]
    pub fn of(header: u64) -> Kind {
        Kind::ALL[usize::from(header as u8 >> TAG_BITS)]
    }

    pub const fn tag(self) -> u64 {
        match self {
            Kind::NarrowString | Kind::WideString | Kind::WidenedString => STRING_TAG,
            Kind::Vector => VECTOR_TAG,
            Kind::Closure => PROCEDURE_TAG,
            _ => OBJECT_TAG,
        }
    }

    /// Whether the words after the header are bytes or limbs, and not values.
    #[inline]
    pub const fn is_raw(self) -> bool {
        use Kind::*;
        matches!(
            self,
            NarrowString
                | WideString
                | Bytevector
                | Flonum
                | PositiveBignum
                | NegativeBignum
                | Port
                | Doubles
        )
    }
}

#[inline]
pub const fn is_header(word: u64) -> bool {
    word & TAG_MASK == IMMEDIATE_TAG && (word as u8) < CONSTANT_SUBTAG
}

#[inline]
pub const fn is_pointer(word: u64) -> bool {
    const POINTERS: u64 =
        1 << PAIR_TAG | 1 << PROCEDURE_TAG | 1 << OBJECT_TAG | 1 << VECTOR_TAG | 1 << STRING_TAG;
    POINTERS >> (word & TAG_MASK) & 1 != 0
}

/// The size of an object in words, its header included.
#[inline(always)]
pub fn object_words(header: u64) -> usize {
    /// For each kind, the bits of the payload that count, what is added to them, and how far that is shifted.
    /// A branch on the kind would often be mispredicted in the collector.
    const RULES: [(usize, u8, u8); 32] = {
        let (mut rules, mut index) = ([(usize::MAX, 0, 0); 32], 0);
        while index < Kind::ALL.len() {
            rules[index] = match Kind::ALL[index] {
                Kind::NarrowString | Kind::Bytevector => (usize::MAX, 7, 3),
                Kind::WideString => (usize::MAX, 1, 1),
                Kind::WidenedString => (0, 1, 0),
                Kind::Record | Kind::FlatRecord => ((1 << RECORD_FIELD_BITS) - 1, 0, 0),
                _ => rules[index],
            };
            index += 1;
        }
        rules
    };
    let (mask, addend, shift) = RULES[usize::from(header as u8 >> TAG_BITS)];
    1 + ((((header >> PAYLOAD_SHIFT) as usize & mask) + usize::from(addend)) >> shift)
}

/// A segment's header, parent and address come before its frames.
pub const SEGMENT_PREFIX_WORDS: usize = 3;

/// The nursery lies in one aligned region of this many address bits, so a value is young exactly
/// when its higher bits are the region's.
pub const REGION_BITS: u32 = 28;

/// Compiled code allocates first and compares with the limit later. It allocates at most this many
/// bytes between two comparisons.
pub const ALLOCATION_SLACK: usize = 64 << 10;

/// An object with a header and this many words or more is made in the old space.
pub const LARGE_WORDS: usize = 16 << 10;
