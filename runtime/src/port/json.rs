//! JSON from a port, as SRFI 180 gives it: one event at a time, or one whole value.

use json_event_parser::{JsonEvent, LowLevelJsonParser};

use super::Input;
use crate::{ErrorKind, Failure, Heap, Number, Outcome, Symbol, Value};

/// No text may nest deeper, whatever limit a program sets.
pub const DEEPEST_JSON: usize = 10_000;

/// The reading of one top-level value.
pub struct JsonText {
    parser: LowLevelJsonParser,
    /// The bytes that the parser has taken, by which it gives places.
    taken: usize,
    depth: usize,
    has_begun: bool,
    most_depth: usize,
    most_characters: Option<usize>,
    characters: usize,
}

/// An event, with its value made.
enum Event {
    Atom(Value),
    Key(Value),
    Start { is_object: bool },
    End { is_object: bool },
}

impl JsonText {
    pub fn new(most_depth: Option<usize>, most_characters: Option<usize>) -> JsonText {
        let (parser, most_depth) =
            (LowLevelJsonParser::new(), most_depth.unwrap_or(usize::MAX).min(DEEPEST_JSON));
        JsonText { parser, taken: 0, depth: 0, has_begun: false, most_depth, most_characters, characters: 0 }
    }
}

impl Input<'_> {
    /// What `json-generator` gives next.
    pub fn json_event(&mut self, text: &mut JsonText, heap: &mut Heap) -> Outcome<Value> {
        let name = match self.event(text, heap, |heap, key| Ok(heap.string(key)?.into()))? {
            None => return Ok(Value::EOF),
            Some(Event::Atom(value) | Event::Key(value)) => return Ok(value),
            Some(Event::Start { is_object }) => ["array-start", "object-start"][usize::from(is_object)],
            Some(Event::End { is_object }) => ["array-end", "object-end"][usize::from(is_object)],
        };
        Ok(Symbol::new(name).into())
    }

    /// What `json-read` gives.
    pub fn json_value(&mut self, text: &mut JsonText, heap: &mut Heap) -> Outcome<Value> {
        let (mut items, mut starts, mut keys) = (Vec::new(), Vec::new(), Keys::default());
        while let Some(event) = self.event(text, heap, |heap, key| keys.symbol(heap, key))? {
            match event {
                Event::Atom(value) | Event::Key(value) => items.push(value),
                Event::Start { .. } => starts.push(items.len()),
                Event::End { is_object } => {
                    let start = starts.pop().unwrap_or(0);
                    let whole = if is_object {
                        members(heap, &items[start..])?
                    } else {
                        elements(heap, &items[start..])?
                    };
                    items.truncate(start);
                    items.push(whole);
                }
            }
            heap.check_size(items.len(), size_of::<Value>())?;
        }
        Ok(items.pop().unwrap_or(Value::EOF))
    }

    /// None once the value is whole, or if there is only white space before the end.
    #[inline]
    fn event(
        &mut self,
        text: &mut JsonText,
        heap: &mut Heap,
        mut key: impl FnMut(&mut Heap, &str) -> Outcome<Value>,
    ) -> Outcome<Option<Event>> {
        if text.depth == 0 && (std::mem::replace(&mut text.has_begun, true) || !self.reach_json()?) {
            return Ok(None);
        }
        let mut has_ended = false;
        loop {
            let step = text.parser.parse_next(self.unread(), has_ended);
            let (size, made) = (step.consumed_bytes, step.event);
            let made = made.map(|event| match event {
                Ok(event) => {
                    made_of(event, heap, &mut key).map(|made| made.ok_or((size, TOO_LARGE.to_owned())))
                }
                Err(error) => {
                    let offset = (error.location().start.offset as usize).saturating_sub(text.taken);
                    Ok(Err((offset, lowered(error.message()))))
                }
            });
            let made =
                made.transpose()?.transpose().and_then(|made| text.count(&self.unread()[..size], made));
            let made = made.map_err(|(offset, complaint)| self.json_error(offset, &complaint));
            self.take(size);
            text.taken += size;
            match made {
                Ok(None) if !has_ended => has_ended = !self.more_of_token(text)?,
                Ok(None) => return Err(self.json_error(0, "the text ends too soon")),
                Ok(Some(Event::Atom(value))) if text.depth == 0 && self.runs_on(value) => {
                    return Err(
                        self.json_error(0, "the number is followed by something that cannot follow one")
                    );
                }
                Ok(event) => return Ok(event),
                Err(failure) => {
                    text.depth = 0;
                    return Err(failure);
                }
            }
        }
    }

    /// Nothing closes a number at the top level, so the parser would take `012` for 0 and `1x` for 1.
    fn runs_on(&self, atom: Value) -> bool {
        let is_stray = |&byte: &u8| byte.is_ascii_alphanumeric() || b"\0+-.".contains(&byte);
        atom.to_number().is_some() && self.unread().first().is_some_and(is_stray)
    }

    /// Passes white space, and tells whether anything follows.
    fn reach_json(&mut self) -> Outcome<bool> {
        self.skip_mark()?;
        while let Some(b' ' | b'\t' | b'\n' | b'\r') = self.peek_byte()? {
            self.take(1);
        }
        Ok(!self.unread().is_empty() || self.take_unless_end(0, true).is_some())
    }

    /// Reads on. The parser scans a token from its start each time, so a long string is first read whole.
    #[cold]
    fn more_of_token(&mut self, text: &JsonText) -> Outcome<bool> {
        loop {
            let old = self.unread().len();
            if let Some(most) = text.most_characters.filter(|&most| old / char::MAX_LEN_UTF8 > most) {
                return Err(self.json_error(0, &too_long(most)));
            }
            if !self.fill()? {
                return Ok(false);
            }
            let token = self.unread();
            let is_escaped =
                |at: usize| token[..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1;
            if old == 0
                || token[0] != b'"'
                || memchr::memchr_iter(b'"', &token[old..]).any(|at| !is_escaped(old + at))
            {
                return Ok(true);
            }
        }
    }

    #[cold]
    fn json_error(&self, offset: usize, complaint: &str) -> Failure {
        let offset = offset.min(self.unread().len());
        let message = format!("{}, at offset {}: {complaint}", self.place(offset), self.bytes_before(offset));
        Failure::error(message, &[]).of_kind(ErrorKind::Json)
    }
}

const TOO_LARGE: &str = "the number is too large for a flonum";

fn too_long(most: usize) -> String {
    format!("the text is longer than {most} characters")
}

fn lowered(message: &str) -> String {
    let mut message = message.replace("Invalid UTF-8", "the text is not UTF-8");
    message.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
    message
}

impl JsonText {
    /// Holds an event, and the bytes that led to it, to the limits.
    #[inline]
    fn count(&mut self, bytes: &[u8], event: Option<Event>) -> Result<Option<Event>, (usize, String)> {
        if let Some(most) = self.most_characters {
            self.characters += bytes.iter().filter(|&&byte| !(0x80..0xC0).contains(&byte)).count();
            if self.characters > most {
                return Err((0, too_long(most)));
            }
        }
        match event {
            Some(Event::Start { .. }) if self.depth == self.most_depth => {
                return Err((
                    bytes.len().saturating_sub(1),
                    format!("the text is nested more than {} deep", self.depth),
                ));
            }
            Some(Event::Start { .. }) => self.depth += 1,
            Some(Event::End { .. }) => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        Ok(event)
    }
}

/// None for a number that is too large.
#[inline]
fn made_of(
    event: JsonEvent<'_>,
    heap: &mut Heap,
    key: &mut impl FnMut(&mut Heap, &str) -> Outcome<Value>,
) -> Outcome<Option<Event>> {
    Ok(Some(match event {
        JsonEvent::String(text) => Event::Atom(heap.string(&text)?.into()),
        JsonEvent::Number(text) => return Ok(number(heap, &text)?.map(Event::Atom)),
        JsonEvent::Boolean(truth) => Event::Atom(truth.into()),
        JsonEvent::Null => Event::Atom(null()),
        JsonEvent::ObjectKey(text) => Event::Key(key(heap, &text)?),
        JsonEvent::StartArray => Event::Start { is_object: false },
        JsonEvent::StartObject => Event::Start { is_object: true },
        JsonEvent::EndArray => Event::End { is_object: false },
        JsonEvent::EndObject => Event::End { is_object: true },
    }))
}

fn null() -> Value {
    static NULL: std::sync::LazyLock<Symbol> = std::sync::LazyLock::new(|| Symbol::new("null"));
    (*NULL).into()
}

/// A number is exact unless it has a point or an exponent.
#[inline]
fn number(heap: &mut Heap, text: &str) -> Outcome<Option<Value>> {
    if let Some(small) = text.parse().ok().and_then(Value::fixnum) {
        return Ok(Some(small));
    }
    if text.bytes().any(|byte| matches!(byte, b'.' | b'e' | b'E')) {
        return text.parse().ok().filter(|x: &f64| x.is_finite()).map(|x| heap.flonum(x)).transpose();
    }
    Number::parse(text, 10).ok().flatten().map(|number| heap.number(&number)).transpose()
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

/// The keys that were seen lately. Most come again, and the table of symbols has a lock.
struct Keys([Option<Symbol>; 64]);

impl Default for Keys {
    fn default() -> Keys {
        Keys([None; 64])
    }
}

impl Keys {
    #[inline]
    fn symbol(&mut self, heap: &mut Heap, name: &str) -> Outcome<Value> {
        let mix = name
            .bytes()
            .take(16)
            .fold(name.len(), |mix, byte| mix.wrapping_mul(31).wrapping_add(byte.into()));
        let slot = &mut self.0[mix % 64];
        let symbol = slot.filter(|symbol| symbol.name() == name).map_or_else(|| heap.intern(name), Ok)?;
        Ok((*slot.insert(symbol)).into())
    }
}
