//! How a primitive says that it did not return. Compiled code does the raising.

use crate::{Symbol, Value};
use serde::{Deserialize, Serialize};

/// The name of the procedure that `let-values` and its kin make to receive the values.
pub const RECEIVER: &str = "let-values";

/// A primitive whose name R7RS has for another meaning starts with `r6rs:`, which users are not shown.
pub fn public_name(name: &str) -> &str {
    name.strip_prefix("r6rs:").unwrap_or(name)
}

pub type Outcome<T> = Result<T, Failure>;

/// Boxed, so that an [`Outcome`] of a value fits in two registers.
#[derive(Debug)]
pub struct Failure(pub(crate) Box<Cause>);

#[derive(Debug)]
pub(crate) enum Cause {
    /// To be raised as an error object. Unless `complete`, the primitive's name goes before the message.
    Error {
        kind: ErrorKind,
        message: String,
        irritants: Vec<Value>,
        complete: bool,
    },
    Raise(Value),
    /// Ends the run with this uncaught object, whatever handlers there are.
    Abort(Value),
    /// The error object for a stack at its limit.
    StackFull(Value),
    Exit(i32),
    /// The heap is at its limit.
    HeapFull,
    Interrupted,
    /// Asks the host for a service: the continuation, and the request.
    Suspend(Value, Value),
}

/// What the predicates on error objects tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// What a program raises with `error`.
    General,
    /// A procedure was called wrongly.
    Assertion,
    /// The call was right, but is beyond this implementation.
    Restriction,
    /// A handler returned where it may not.
    NonContinuable,
    Read,
    File,
    /// A file error for which the system gave this number.
    Posix(u8),
    /// File errors too: a port was given an impossible position, met bytes that are no text, or cannot encode a character.
    Position,
    Decoding,
    Encoding,
    Json,
    /// A name with no definition. The irritant is the name.
    Unbound,
    StackFull,
    /// A form that cannot be expanded. Any irritants are who complains, the form, and the part of it or `#f`.
    Syntax,
}

impl ErrorKind {
    /// The numbers of the system's errors follow these.
    const PLAIN: [ErrorKind; 13] = [
        ErrorKind::General,
        ErrorKind::Assertion,
        ErrorKind::Restriction,
        ErrorKind::NonContinuable,
        ErrorKind::Position,
        ErrorKind::Decoding,
        ErrorKind::Encoding,
        ErrorKind::Read,
        ErrorKind::File,
        ErrorKind::Json,
        ErrorKind::Unbound,
        ErrorKind::StackFull,
        ErrorKind::Syntax,
    ];

    pub(crate) fn to_value(self) -> Value {
        Value::index(match self {
            ErrorKind::Posix(number) => ErrorKind::PLAIN.len() + usize::from(number),
            plain => ErrorKind::PLAIN.iter().position(|&kind| kind == plain).unwrap_or(0),
        })
    }

    pub(crate) fn from_value(value: Value) -> ErrorKind {
        let index = value.as_fixnum().unwrap_or(0) as usize;
        ErrorKind::PLAIN
            .get(index)
            .copied()
            .unwrap_or_else(|| ErrorKind::Posix((index - ErrorKind::PLAIN.len()) as u8))
    }

    pub(crate) fn is_of_file(self) -> bool {
        use ErrorKind::*;
        matches!(self, File | Posix(_) | Position | Decoding | Encoding)
    }

    pub(crate) fn of_io(error: &std::io::Error) -> ErrorKind {
        error
            .raw_os_error()
            .and_then(|number| number.try_into().ok())
            .map_or(ErrorKind::File, ErrorKind::Posix)
    }
}

impl Failure {
    pub const NOT_A_PROCEDURE: &str = "expected a procedure to call, found";

    #[cold]
    pub(crate) fn new(cause: Cause) -> Failure {
        Failure(Box::new(cause))
    }

    /// An error that reads `name: message irritants…`, where `name` is the failing primitive's.
    #[cold]
    pub fn error(message: impl Into<String>, irritants: &[Value]) -> Failure {
        let (message, irritants) = (message.into(), irritants.to_vec());
        Failure::new(Cause::Error { kind: ErrorKind::Assertion, message, irritants, complete: false })
    }

    /// An error that reads `name: expected a pair, found 5`.
    #[cold]
    pub fn expected(noun: &str, found: Value) -> Failure {
        Failure::error(format!("expected {noun}, found"), &[found])
    }

    #[cold]
    pub fn out_of_range(index: Value, length: usize) -> Failure {
        Failure::error(format!("index out of range for length {length}:"), &[index])
    }

    pub fn exit(status: i32) -> Failure {
        Failure::new(Cause::Exit(status))
    }

    pub fn heap_full() -> Failure {
        Failure::new(Cause::HeapFull)
    }

    pub fn of_kind(mut self, new_kind: ErrorKind) -> Failure {
        if let Cause::Error { kind, .. } = &mut *self.0 {
            *kind = new_kind;
        }
        self
    }

    /// Says that the message stands as it is, with no name before it.
    pub fn unnamed(mut self) -> Failure {
        if let Cause::Error { complete, .. } = &mut *self.0 {
            *complete = true;
        }
        self
    }

    /// Puts a name before the message, unless it has one.
    #[cold]
    pub fn named(mut self, name: &str) -> Failure {
        if let Cause::Error { message, complete: false, .. } = &mut *self.0 {
            *message = format!("{}: {message}", public_name(name));
        }
        self.unnamed()
    }

    /// The error for a call with `given` arguments of a procedure that accepts these counts.
    #[cold]
    pub fn arity(name: Option<Symbol>, accepted: &[Arity], given: usize) -> Failure {
        let message = match name.map_or("this procedure", Symbol::name) {
            RECEIVER => format!("expected {}, but got {given}", Arity::counted(accepted, "value")),
            name => format!("{} {}", public_name(name), Arity::mismatch(accepted, given)),
        };
        Failure::error(message, &[]).unnamed()
    }
}

/// How many arguments a procedure, or one clause of it, accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Arity {
    pub least: usize,
    pub most: Option<usize>,
}

impl Arity {
    pub const fn new(required: usize, rest: bool) -> Arity {
        Arity { least: required, most: if rest { None } else { Some(required) } }
    }

    #[inline]
    pub fn accepts(self, count: usize) -> bool {
        self.least <= count && self.most.is_none_or(|most| count <= most)
    }

    /// The same counts, as the fewest ranges and in order.
    fn merged(accepted: &[Arity]) -> Vec<Arity> {
        let mut ranges = accepted.to_vec();
        ranges.sort_by_key(|range| range.least);
        ranges.dedup_by(|next, kept| {
            let touches = kept.most.is_none_or(|most| next.least <= most + 1);
            if touches {
                kept.most = kept.most.zip(next.most).map(|(a, b)| a.max(b));
            }
            touches
        });
        ranges
    }

    /// Says `takes 2 arguments, but was given 3`.
    pub fn mismatch(accepted: &[Arity], given: usize) -> String {
        format!("takes {}, but was given {given}", Arity::counted(accepted, "argument"))
    }

    fn counted(accepted: &[Arity], noun: &str) -> String {
        let counts: Vec<String> = (Arity::merged(accepted).iter())
            .map(|arity| match arity.most {
                None => format!("at least {}", arity.least),
                Some(most) if most == arity.least => most.to_string(),
                Some(most) if most == arity.least + 1 => format!("{} or {most}", arity.least),
                Some(most) => format!("{} to {most}", arity.least),
            })
            .collect();
        let counts = if counts.is_empty() { "no number of".to_owned() } else { counts.join(" or ") };
        let plural = if counts == "1" || counts == "at least 1" { "" } else { "s" };
        format!("{counts} {noun}{plural}")
    }
}
