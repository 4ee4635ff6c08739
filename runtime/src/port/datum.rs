//! `read`: the reader, taking characters from a port and building in the heap.

use std::ops::Range;

use super::Input;
use crate::reader::{Atom, Builder, Source, Stop, ascii_run};
use crate::{ErrorKind, Failure, Heap, Outcome, Value};

impl Input<'_> {
    /// The next datum, or the end-of-file object.
    pub fn datum(&mut self, heap: &mut Heap) -> Outcome<Value> {
        let mut reader = std::mem::take(&mut self.inlet.reader);
        let mut characters =
            Characters { input: self, next_size: 0, consumed: 0, is_in_comment: false, failure: None };
        let result = reader.read(&mut characters, heap);
        let failure = characters.failure;
        self.inlet.reader = reader;
        if failure.is_some() {
            self.pass_what_is_not_text();
        }
        match failure.map_or(result, |failure| Err(Stop::Builder(failure))) {
            Ok(Some(datum)) => Ok(datum),
            Ok(None) => {
                self.take_unless_end(0, true);
                Ok(Value::EOF)
            }
            Err(Stop::Syntax(error)) => Err(Failure::error(error.to_string(), &[]).of_kind(ErrorKind::Read)),
            Err(Stop::Builder(failure)) => Err(failure),
        }
    }
}

struct Characters<'a, 'port> {
    input: &'a mut Input<'port>,
    next_size: usize,
    consumed: usize,
    is_in_comment: bool,
    failure: Option<Failure>,
}

impl Characters<'_, '_> {
    #[inline(never)]
    fn peek_slowly(&mut self) -> Option<char> {
        if self.failure.is_some() {
            return None;
        }
        // The reader's own memory grows with the text, which may be endless.
        let next = if self.consumed > self.input.limit {
            Err(Failure::heap_full())
        } else if self.is_in_comment {
            let replaced =
                |(c, bytes): (Option<char>, &[u8])| (c.unwrap_or(char::REPLACEMENT_CHARACTER), bytes.len());
            self.input.peek_undecoded().map(|next| next.map(replaced))
        } else {
            self.input.peek_char()
        };
        let (c, size) = next.map_err(|failure| self.failure = Some(failure)).ok()??;
        self.next_size = size;
        Some(c)
    }
}

impl Source for Characters<'_, '_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        match self.input.unread().first() {
            Some(&byte) if byte.is_ascii() => {
                self.next_size = 1;
                Some(byte.into())
            }
            _ => self.peek_slowly(),
        }
    }

    #[inline]
    fn advance(&mut self) {
        self.consumed += self.input.take(std::mem::take(&mut self.next_size)).len();
    }

    #[inline]
    fn take_run(&mut self, wanted: impl Fn(char) -> bool) -> &str {
        let size = ascii_run(self.input.unread(), wanted);
        self.consumed += size;
        str::from_utf8(self.input.take(size)).unwrap_or_default()
    }

    fn set_in_comment(&mut self, is_in_comment: bool) {
        self.is_in_comment = is_in_comment;
    }

    fn position(&self) -> usize {
        self.consumed
    }
}

impl Builder for Heap {
    type Datum = Value;
    type Error = Failure;

    #[inline]
    fn atom(&mut self, atom: Atom<'_>, _: Range<usize>) -> Outcome<Value> {
        Ok(match atom {
            Atom::Boolean(truth) => truth.into(),
            Atom::Integer(n) => Value::fixnum(n).map_or_else(|| self.integer(&n.into()), Ok)?,
            Atom::Number(number) => self.number(&number)?,
            Atom::Eof => Value::EOF,
            Atom::Unspecified => Value::UNSPECIFIED,
            Atom::Char(c) => c.into(),
            Atom::Symbol(name) => self.intern(name)?.into(),
            Atom::String(text) => self.string(text)?.into(),
            Atom::Bytevector(bytes) => self.bytevector(bytes)?.into(),
        })
    }

    fn list(&mut self, items: &[Value], tail: Option<Value>, _: Range<usize>) -> Outcome<Value> {
        self.list_onto(items.iter().copied(), tail.unwrap_or(Value::NULL))
    }

    fn vector(&mut self, items: &[Value], _: Range<usize>) -> Outcome<Value> {
        Ok(Heap::vector(self, items.len(), items.iter().copied())?.into())
    }

    fn refill(&mut self, container: Value, items: &[Value], tail: Option<Value>) {
        if let Some(vector) = container.as_vector() {
            return items.iter().enumerate().for_each(|(index, &item)| vector.set(self, index, item));
        }
        let pairs = std::iter::successors(container.as_pair(), |pair| pair.cdr().as_pair());
        for (index, (pair, &item)) in pairs.zip(items).enumerate() {
            pair.set_car(self, item);
            if let Some(tail) = tail.filter(|_| index + 1 == items.len()) {
                pair.set_cdr(self, tail);
            }
        }
    }
}
