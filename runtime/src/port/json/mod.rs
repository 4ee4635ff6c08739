//! JSON from a port, as SRFI 180 gives it: one event at a time, or one whole value.

mod scanner;

pub use scanner::{DEEPEST_JSON, JsonText};
use scanner::{Event, Trouble};

use super::Input;
use crate::{ErrorKind, Failure, Heap, Number, Outcome, Symbol, Value};

impl Input<'_> {
    /// What `json-generator` gives next.
    pub fn json_event(&mut self, text: &mut JsonText, heap: &mut Heap) -> Outcome<Value> {
        let mut value = Value::EOF;
        self.scan_json(text, |event| {
            value = match event {
                Event::Key(name) => heap.utf8_string(name)?.into(),
                Event::Start { is_object } => {
                    Symbol::new(["array-start", "object-start"][usize::from(is_object)]).into()
                }
                Event::End { is_object } => {
                    Symbol::new(["array-end", "object-end"][usize::from(is_object)]).into()
                }
                _ => atom(event, heap)?,
            };
            Ok(false)
        })?;
        Ok(value)
    }

    /// What `json-read` gives.
    pub fn json_value(&mut self, text: &mut JsonText, heap: &mut Heap) -> Outcome<Value> {
        let (mut items, mut starts, mut keys) = (Vec::new(), Vec::new(), Keys::default());
        self.scan_json(text, |event| {
            let value = match event {
                Event::Key(name) => keys.symbol(heap, name)?,
                Event::Start { .. } => {
                    starts.push(items.len());
                    return Ok(true);
                }
                Event::End { is_object } => {
                    let start = starts.pop().unwrap_or(0);
                    let whole = if is_object {
                        members(heap, &items[start..])?
                    } else {
                        elements(heap, &items[start..])?
                    };
                    items.truncate(start);
                    whole
                }
                _ => atom(event, heap)?,
            };
            if items.len() == items.capacity() {
                heap.check_size(items.len(), size_of::<Value>())?;
            }
            items.push(value);
            Ok(true)
        })?;
        Ok(items.pop().unwrap_or(Value::EOF))
    }

    /// Gives events to `accept` for as long as it wants more, and the value has any.
    #[inline]
    fn scan_json(
        &mut self,
        text: &mut JsonText,
        mut accept: impl FnMut(Event) -> Outcome<bool>,
    ) -> Outcome<()> {
        if text.is_unbegun() && !self.reach_json()? {
            return Ok(());
        }
        let mut has_ended = false;
        loop {
            let (size, outcome) = text.scan(self.unread(), has_ended, &mut accept);
            self.take(size);
            match outcome {
                Ok(()) => return Ok(()),
                Err(Trouble::Short) => has_ended = !self.fill()?,
                Err(Trouble::Fault(offset, complaint)) => {
                    return Err(self.json_error(offset - size, &complaint));
                }
                Err(Trouble::Failure(failure)) => return Err(failure),
            }
        }
    }

    /// Passes white space, and tells whether anything follows.
    fn reach_json(&mut self) -> Outcome<bool> {
        self.skip_mark()?;
        while let Some(b' ' | b'\t' | b'\n' | b'\r') = self.peek_byte()? {
            self.take(1);
        }
        Ok(!self.unread().is_empty() || self.take_unless_end(0, true).is_some())
    }

    /// It passes the byte at fault, so that a program which reads on does not meet the same error for ever.
    #[cold]
    fn json_error(&mut self, offset: usize, complaint: &str) -> Failure {
        let message = format!("{}, at offset {}: {complaint}", self.place(offset), self.bytes_before(offset));
        self.take(self.unread().len().min(offset + 1));
        Failure::error(message, &[]).of_kind(ErrorKind::Json)
    }
}

#[inline(always)]
fn atom(event: Event, heap: &mut Heap) -> Outcome<Value> {
    static NULL: std::sync::LazyLock<Symbol> = std::sync::LazyLock::new(|| Symbol::new("null"));
    match event {
        Event::Ascii(text) => Ok(heap.latin1_string(text)?.into()),
        Event::String(text) => Ok(heap.string(text)?.into()),
        Event::Small(integer) => Value::fixnum(integer).map_or_else(|| heap.integer(&integer.into()), Ok),
        Event::Large(digits) => {
            heap.number(&Number::parse(digits, 10).ok().flatten().ok_or_else(Failure::heap_full)?)
        }
        Event::Inexact(number) => heap.flonum(number),
        Event::Boolean(truth) => Ok(truth.into()),
        _ => Ok((*NULL).into()),
    }
}

fn elements(heap: &mut Heap, items: &[Value]) -> Outcome<Value> {
    Ok(heap.vector(items.len(), items.iter().copied())?.into())
}

fn members(heap: &mut Heap, items: &[Value]) -> Outcome<Value> {
    items.as_chunks().0.iter().try_rfold(Value::NULL, |rest, &[key, value]| {
        let member = heap.cons(key, value)?;
        Ok(heap.cons(member.into(), rest)?.into())
    })
}

/// The keys that were seen lately, in pairs by their hash. Most come again, and the table of symbols has a lock.
#[derive(Default)]
struct Keys([[Option<(&'static str, Symbol)>; 2]; 32]);

impl Keys {
    #[inline]
    fn symbol(&mut self, heap: &mut Heap, name: &[u8]) -> Outcome<Value> {
        let mix = name
            .iter()
            .take(16)
            .fold(name.len(), |mix, &byte| mix.wrapping_mul(33).wrapping_add(byte.into()));
        let slots = &mut self.0[(mix ^ mix >> 5) % 32];
        if let Some(&(_, symbol)) = slots.iter().flatten().find(|(known, _)| known.as_bytes() == name) {
            return Ok(symbol.into());
        }
        let symbol = heap.intern(&String::from_utf8_lossy(name))?;
        *slots = [Some((symbol.name(), symbol)), slots[0]];
        Ok(symbol.into())
    }
}
