//! Views of pairs, vectors and the other objects made of values, and their constructors.

use std::cell::Cell;
use std::ops::Range;

use super::{Value, view};
use crate::layout::*;
use crate::{ErrorKind, Heap, Outcome, RecordType, Type};

view!(Pair, as_pair, |value| value.tag() == PAIR_TAG);
view!(Vector, as_vector, |value| value.tag() == VECTOR_TAG);
view!(Procedure, as_procedure, |value| value.tag() == PROCEDURE_TAG);
view!(Bytevector, as_bytevector, |value| value.is_object(Kind::Bytevector));
view!(Record, as_record, |value| (value.is_object(Kind::Record) || value.is_object(Kind::FlatRecord)));
view!(
    /// The box that holds an assigned variable.
    Location,
    as_location,
    |value| value.is_object(Kind::Box)
);
view!(
    /// Zero, two or more values.
    Tuple,
    as_tuple,
    |value| value.is_object(Kind::Tuple)
);
view!(ErrorObject, as_error, |value| value.is_object(Kind::Error));
view!(PortRef, as_port, |value| value.is_object(Kind::Port));
view!(
    /// The innermost frames of a captured continuation.
    Segment,
    as_segment,
    |value| value.is_object(Kind::Segment)
);
view!(
    /// A key and a value that are kept only while the weak ones among them are alive for another reason.
    Ephemeron,
    as_ephemeron,
    |value| value.is_object(Kind::Ephemeron)
);

impl Value {
    /// The words after the header, of an object that is made of values.
    #[inline]
    pub(super) fn fields<'a>(self) -> &'a [Cell<Value>] {
        let count = object_words(self.header()) - 1;
        debug_assert!(!Kind::of(self.header()).is_raw());
        // SAFETY: the header gives the size, and `Cell` allows for the aliases that Scheme may hold.
        unsafe { std::slice::from_raw_parts(self.slot(1).cast(), count) }
    }

    /// The cars of a list, up to the first cdr that is no pair. It does not end on a circular list.
    pub fn cars(self) -> impl Iterator<Item = Value> + Clone {
        std::iter::successors(self.as_pair(), |pair| pair.cdr().as_pair()).map(Pair::car)
    }

    /// The length of a proper list, or `None` for anything else, circular lists included.
    #[inline]
    pub fn list_length(self) -> Option<usize> {
        let (mut rest, mut landmark, mut length) = (self, Value::NULL, 0_usize);
        while let Some(pair) = rest.as_pair() {
            if rest == landmark {
                return None;
            }
            length += 1;
            if length.is_power_of_two() {
                landmark = rest;
            }
            rest = pair.cdr();
        }
        rest.is_null().then_some(length)
    }
}

impl Pair {
    #[inline]
    fn cells<'a>(self) -> &'a [Cell<Value>; 2] {
        // SAFETY: a pair is two values.
        unsafe { &*self.0.slot(0).cast() }
    }

    #[inline]
    pub fn car(self) -> Value {
        self.cells()[0].get()
    }

    #[inline]
    pub fn cdr(self) -> Value {
        self.cells()[1].get()
    }

    #[inline]
    pub fn set_car(self, heap: &mut Heap, value: Value) {
        heap.store(&self.cells()[0], value);
    }

    #[inline]
    pub fn set_cdr(self, heap: &mut Heap, value: Value) {
        heap.store(&self.cells()[1], value);
    }
}

/// Indices out of range panic, as with slices: primitives test them first.
impl Vector {
    #[inline]
    fn cells<'a>(self) -> &'a [Cell<Value>] {
        // SAFETY: the header of a vector holds its length.
        unsafe { std::slice::from_raw_parts(self.0.slot(1).cast(), self.len()) }
    }

    #[inline]
    pub fn len(self) -> usize {
        self.0.length()
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(self, index: usize) -> Value {
        self.cells()[index].get()
    }

    #[inline]
    pub fn set(self, heap: &mut Heap, index: usize, value: Value) {
        heap.store(&self.cells()[index], value);
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator {
        self.cells().iter().map(Cell::get)
    }

    #[inline]
    pub fn fill(self, heap: &mut Heap, range: Range<usize>, value: Value) {
        let cells = &self.cells()[range];
        cells.iter().for_each(|cell| cell.set(value));
        if value.is_pointer() {
            heap.remember_all(cells);
        }
    }

    /// Copies a range of `source` to position `at`. The two may overlap.
    #[inline]
    pub fn copy_from(self, heap: &mut Heap, at: usize, source: Vector, range: Range<usize>) {
        let cells = &self.cells()[at..at + range.len()];
        copy_cells(&source.cells()[range], cells);
        heap.remember_all(cells);
    }
}

#[inline(always)]
pub(super) fn copy_cells<T: Copy>(from: &[Cell<T>], to: &[Cell<T>]) {
    assert_eq!(from.len(), to.len());
    // SAFETY: the lengths agree, and cells may be written through shared references.
    unsafe { move_bytes(from.as_ptr().cast(), to.as_ptr().cast_mut().cast(), size_of_val(to)) }
}

/// As [`std::ptr::copy`], but a short run takes two moves that may overlap, and no call.
#[inline(always)]
pub(super) unsafe fn move_bytes(from: *const u8, to: *mut u8, count: usize) {
    macro_rules! both_ends {
        ($unit:ty) => {{
            let last = count - size_of::<$unit>();
            let ends =
                [0, last].map(|at| from.add(at).cast::<std::mem::MaybeUninit<$unit>>().read_unaligned());
            to.cast::<std::mem::MaybeUninit<$unit>>().write_unaligned(ends[0]);
            to.add(last).cast::<std::mem::MaybeUninit<$unit>>().write_unaligned(ends[1]);
        }};
    }
    // SAFETY: the caller's promise, and each move lies within the run.
    unsafe {
        match count {
            65.. => to.copy_from(from, count),
            33.. => both_ends!([u128; 2]),
            16.. => both_ends!(u128),
            8.. => both_ends!(u64),
            4.. => both_ends!(u32),
            2.. => both_ends!(u16),
            1 => to.write(from.read()),
            0 => {}
        }
    }
}

/// `copy_from_slice`, for bytes that are often few.
#[inline(always)]
pub fn copy_short(from: &[u8], to: &mut [u8]) {
    assert_eq!(from.len(), to.len());
    // SAFETY: the lengths agree.
    unsafe { move_bytes(from.as_ptr(), to.as_mut_ptr(), to.len()) }
}

impl Bytevector {
    #[inline]
    pub fn len(self) -> usize {
        self.0.length()
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The bytes, to read. Borrowing the heap keeps them from being written meanwhile.
    #[inline]
    pub fn bytes(self, _heap: &Heap) -> &[u8] {
        // SAFETY: the header holds the length, and every write takes `&mut Heap`.
        unsafe { std::slice::from_raw_parts(self.0.slot(1).cast(), self.len()) }
    }

    #[inline]
    pub fn bytes_mut(self, _heap: &mut Heap) -> &mut [u8] {
        // SAFETY: as for `bytes`; the exclusive borrow of the heap excludes every other view.
        unsafe { std::slice::from_raw_parts_mut(self.0.slot(1).cast(), self.len()) }
    }

    /// Copies a range of `source` to position `at`. The two may overlap.
    #[inline]
    pub fn copy_from(self, _heap: &mut Heap, at: usize, source: Bytevector, range: Range<usize>) {
        // SAFETY: as for `bytes_mut`, with cells because the two may be one.
        let cells =
            |b: Bytevector| unsafe { std::slice::from_raw_parts(b.0.slot(1).cast::<Cell<u8>>(), b.len()) };
        copy_cells(&cells(source)[range.clone()], &cells(self)[at..at + range.len()]);
    }
}

impl Procedure {
    /// The address at which calls enter.
    pub(crate) fn code(self) -> usize {
        self.0.fields()[0].get().bits() as usize
    }

    /// Makes its calls go straight to a procedure that it has so far passed them on to, unless that has free variables.
    pub fn take_code_of(self, other: Procedure) {
        if let [code] = other.0.fields() {
            self.0.fields()[0].set(code.get());
        }
    }

    pub(crate) fn only_free_variable(self) -> Option<Value> {
        if let [_, only] = self.0.fields() { Some(only.get()) } else { None }
    }
}

impl Record {
    #[inline]
    pub fn record_type(self) -> RecordType {
        RecordType::from_payload((self.0.header() ^ self.flat_fields() << FLAT_FIELDS_SHIFT) >> PAYLOAD_SHIFT)
    }

    #[inline]
    fn flat_fields(self) -> u64 {
        if self.0.header() as u8 == Kind::FlatRecord as u8 { self.0.header() >> FLAT_FIELDS_SHIFT } else { 0 }
    }

    /// The field, if it is a bare double. Only compiled code and the printer ever meet one.
    #[inline]
    pub fn double(self, index: usize) -> Option<f64> {
        let is_flat = self.flat_fields().unbounded_shr(index as u32) & 1 != 0;
        is_flat.then(|| f64::from_bits(self.0.fields()[index].get().bits()))
    }

    /// A field that is a bare double is no value, and reads as unspecified.
    #[inline]
    pub fn get(self, index: usize) -> Value {
        if self.double(index).is_some() { Value::UNSPECIFIED } else { self.0.fields()[index].get() }
    }

    #[inline]
    pub fn set(self, heap: &mut Heap, index: usize, value: Value) {
        heap.store(&self.0.fields()[index], value);
    }
}

impl Location {
    pub fn get(self) -> Value {
        self.0.fields()[0].get()
    }

    pub fn set(self, heap: &mut Heap, value: Value) {
        heap.store(&self.0.fields()[0], value);
    }
}

impl Tuple {
    pub fn get(self, index: usize) -> Value {
        self.0.fields()[index].get()
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator {
        self.0.fields().iter().map(Cell::get)
    }
}

impl ErrorObject {
    pub fn kind(self) -> ErrorKind {
        ErrorKind::from_value(self.0.fields()[0].get())
    }

    pub fn message(self) -> Value {
        self.0.fields()[1].get()
    }

    pub fn irritants(self) -> Value {
        self.0.fields()[2].get()
    }

    /// `#f`, or what R6RS sees in it beyond the rest: a list of simple conditions, or a vector.
    pub fn detail(self) -> Value {
        self.0.fields()[3].get()
    }
}

impl Ephemeron {
    /// The key and the value, unless a weak one has died.
    pub fn parts(self) -> Option<[Value; 2]> {
        let fields = self.0.fields();
        fields[2].get().is_true().then(|| [fields[0].get(), fields[1].get()])
    }
}

impl Heap {
    #[inline]
    pub fn cons(&mut self, car: Value, cdr: Value) -> Outcome<Pair> {
        let words = self.allocate_small(2)?;
        // SAFETY: two words were just allocated.
        unsafe {
            words.cast::<[Value; 2]>().write([car, cdr]);
            Ok(Pair(Value::from_bits(words as u64 | PAIR_TAG)))
        }
    }

    #[inline]
    pub fn list(
        &mut self,
        items: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>,
    ) -> Outcome<Value> {
        self.list_onto(items, Value::NULL)
    }

    #[inline]
    pub fn list_onto(
        &mut self,
        items: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>,
        tail: Value,
    ) -> Outcome<Value> {
        /// Pairs are taken from the heap so many at a time.
        const BATCH: usize = 256;
        let (mut items, mut list) = (items.into_iter().rev(), tail);
        while let count @ 1.. = items.size_hint().0.min(BATCH) {
            let pairs = self.allocate_small(2 * count)?.cast::<[Value; 2]>();
            for index in (0..count).rev() {
                // SAFETY: so many pairs were just allocated.
                unsafe {
                    pairs.add(index).write([items.next().unwrap_or(Value::UNSPECIFIED), list]);
                    list = Value::from_bits(pairs.add(index) as u64 | PAIR_TAG);
                }
            }
        }
        items.try_fold(list, |rest, item| Ok(self.cons(item, rest)?.into()))
    }

    /// An object of `count` fields, taken from `items`, and unspecified where those run out.
    #[inline(always)]
    pub(super) fn object(&mut self, header: u64, items: impl IntoIterator<Item = Value>) -> Outcome<Value> {
        let count = object_words(header) - 1;
        let object = self.allocate(header)?;
        let mut items = items.into_iter();
        for index in 1..=count {
            // SAFETY: the object has `count` words after its header.
            unsafe { object.slot(index).write(items.next().unwrap_or(Value::UNSPECIFIED).bits()) };
        }
        if count + 1 >= LARGE_WORDS {
            self.remember_all(object.fields());
        }
        Ok(object)
    }

    /// A vector of the first `length` items.
    #[inline]
    pub fn vector(&mut self, length: usize, items: impl IntoIterator<Item = Value>) -> Outcome<Vector> {
        self.check_size(length, WORD)?;
        self.object(Kind::Vector.header(length), items).map(Vector)
    }

    #[inline]
    pub fn filled_vector(&mut self, length: usize, fill: Value) -> Outcome<Vector> {
        self.check_size(length, WORD)?;
        let vector = Vector(self.allocate(Kind::Vector.header(length))?);
        // SAFETY: the vector has so many words after its header.
        (1..=length).for_each(|index| unsafe { vector.0.slot(index).write(fill.bits()) });
        if length + 1 >= LARGE_WORDS && fill.is_pointer() {
            self.remember_all(vector.cells());
        }
        Ok(vector)
    }

    /// The vectors' ranges, one after another. They must come to `length` elements.
    #[inline]
    pub fn concatenate_vectors(
        &mut self,
        length: usize,
        parts: impl IntoIterator<Item = (Vector, Range<usize>)>,
    ) -> Outcome<Vector> {
        self.check_size(length, WORD)?;
        let vector = Vector(self.allocate(Kind::Vector.header(length))?);
        let mut rest = vector.cells();
        for (part, range) in parts {
            copy_cells(&part.cells()[range.clone()], rest.split_off(..range.len()).unwrap_or_default());
        }
        assert!(rest.is_empty());
        if length + 1 >= LARGE_WORDS {
            self.remember_all(vector.cells());
        }
        Ok(vector)
    }

    /// The caller writes every byte.
    #[inline]
    pub(super) fn unwritten_bytevector(&mut self, length: usize) -> Outcome<Bytevector> {
        self.check_size(length, 1)?;
        self.allocate(Kind::Bytevector.header(length)).map(Bytevector)
    }

    #[inline]
    pub fn make_bytevector(&mut self, length: usize, fill: u8) -> Outcome<Bytevector> {
        let bytevector = self.unwritten_bytevector(length)?;
        // SAFETY: the object has room for `length` bytes.
        unsafe { bytevector.0.slot(1).cast::<u8>().write_bytes(fill, length) };
        Ok(bytevector)
    }

    #[inline]
    pub fn copy_bytevector(&mut self, source: Bytevector, range: Range<usize>) -> Outcome<Bytevector> {
        let copy = self.unwritten_bytevector(range.len())?;
        copy.copy_from(self, 0, source, range);
        Ok(copy)
    }

    pub fn bytevector(&mut self, bytes: &[u8]) -> Outcome<Bytevector> {
        let bytevector = self.unwritten_bytevector(bytes.len())?;
        // SAFETY: the object has room for the bytes.
        unsafe { move_bytes(bytes.as_ptr(), bytevector.0.slot(1).cast(), bytes.len()) };
        Ok(bytevector)
    }

    pub fn record(
        &mut self,
        record_type: RecordType,
        fields: impl IntoIterator<Item = Value>,
    ) -> Outcome<Record> {
        self.object(Kind::Record.header(record_type.payload() as usize), fields).map(Record)
    }

    pub fn location(&mut self, value: Value) -> Outcome<Location> {
        self.object(Kind::Box.header(1), [value]).map(Location)
    }

    /// The low two bits of `weak` say whether the key and the value are. A number never is, since an
    /// equal one can always be made.
    pub fn ephemeron(&mut self, [key, value]: [Value; 2], weak: u8) -> Outcome<Ephemeron> {
        let can_die = |part: Value| u8::from(!part.type_of().within(Type::NUMBER));
        let weak = weak & (can_die(key) | can_die(value) << 1);
        self.object(Kind::Ephemeron.header(3), [key, value, weak.into()]).map(Ephemeron)
    }

    /// What `values` returns.
    #[inline(always)]
    pub fn values(&mut self, values: &[Value]) -> Outcome<Value> {
        match *values {
            [one] => Ok(one),
            _ => self.object(Kind::Tuple.header(values.len()), values.iter().copied()),
        }
    }

    pub fn error(&mut self, kind: ErrorKind, message: Value, irritants: Value) -> Outcome<ErrorObject> {
        self.detailed_error(kind, message, irritants, Value::FALSE)
    }

    pub fn detailed_error(
        &mut self,
        kind: ErrorKind,
        message: Value,
        irritants: Value,
        detail: Value,
    ) -> Outcome<ErrorObject> {
        self.object(Kind::Error.header(4), [kind.to_value(), message, irritants, detail]).map(ErrorObject)
    }

    /// # Safety
    /// `code` must be aligned to a word, and be an entry that expects these free variables.
    pub(crate) unsafe fn closure(&mut self, code: usize, free: &[Value]) -> Outcome<Procedure> {
        // SAFETY: an aligned address has the tag of a fixnum.
        let fields = std::iter::once(unsafe { Value::from_bits(code as u64) }).chain(free.iter().copied());
        self.object(Kind::Closure.header(1 + free.len()), fields).map(Procedure)
    }
}
