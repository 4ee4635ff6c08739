//! Error objects as R6RS sees them, and the errors of its typed arithmetic.
//!
//! An error object's *detail* is the list of its simple conditions if it is a compound one, or a vector of
//! who raised it and the bare message, or `#f`. Its own message starts with who raised it in every case.

use rustix::io::Errno;

use super::{Never, Rest, Row, native};
use crate::failure::Cause;
use crate::printer::{Style, to_text};
use crate::value::{ErrorObject, Str, Vector};
use crate::{ErrorKind, Failure, Machine, Outcome, Symbol, Type, Value};

pub const TABLE: &[Row] = &[
    native!("r6rs:error", |machine: &mut Machine, who: Value, message: Str, irritants: Rest<Value>| {
        raise(machine, ErrorKind::General, who, message, &irritants)
    }),
    native!("assertion-violation", |machine: &mut Machine,
                                    who: Value,
                                    message: Str,
                                    irritants: Rest<Value>| {
        raise(machine, ErrorKind::Assertion, who, message, &irritants)
    }),
    native!("%make-error", make).allocates(),
    native!("%error-kind", kind_of).pure().total(),
    native!("%error-parts", parts).reads().total(),
    native!("%error-account", account).allocates(),
    native!("%not-fixnums", not_fixnums),
    native!("%not-flonums", not_flonums),
];

const fn posix(number: Errno) -> ErrorKind {
    ErrorKind::Posix(number.raw_os_error() as u8)
}

/// The names by which `(thence core conditions)` knows the kinds.
const KINDS: &[(&str, ErrorKind)] = &[
    ("assertion", ErrorKind::Assertion),
    ("restriction", ErrorKind::Restriction),
    ("restriction", ErrorKind::StackFull),
    ("non-continuable", ErrorKind::NonContinuable),
    ("unbound", ErrorKind::Unbound),
    ("syntax", ErrorKind::Syntax),
    ("read", ErrorKind::Read),
    ("file", ErrorKind::File),
    ("position", ErrorKind::Position),
    ("decoding", ErrorKind::Decoding),
    ("encoding", ErrorKind::Encoding),
    ("missing-file", posix(Errno::NOENT)),
    ("existing-file", posix(Errno::EXIST)),
    ("protected-file", posix(Errno::ACCESS)),
    ("protected-file", posix(Errno::PERM)),
    ("read-only-file", posix(Errno::ROFS)),
];

fn kind_of(_: &mut Machine, error: ErrorObject) -> Outcome<Symbol> {
    let other = if error.kind().is_of_file() { "file" } else { "error" };
    Ok(Symbol::new(KINDS.iter().find(|(_, kind)| *kind == error.kind()).map_or(other, |(name, _)| name)))
}

fn make(
    machine: &mut Machine,
    kind: Symbol,
    who: Value,
    message: Value,
    irritants: Value,
    parts: Value,
) -> Outcome<ErrorObject> {
    let kind = KINDS.iter().find(|(name, _)| *name == kind.name()).map_or(ErrorKind::General, |it| it.1);
    let irritants =
        if irritants.list_length().is_some() { irritants } else { machine.heap.list([irritants])? };
    described(machine, kind, [who, message], irritants, parts)
}

fn described(
    machine: &mut Machine,
    kind: ErrorKind,
    account @ [who, message]: [Value; 2],
    irritants: Value,
    parts: Value,
) -> Outcome<ErrorObject> {
    let whole = if who.is_true() {
        let [who, message] = account.map(|part| to_text(machine, part, Style::Display));
        machine.heap.string(&format!("{who}: {message}"))?.into()
    } else {
        message
    };
    let detail = if parts.is_true() { parts } else { machine.heap.vector(account.len(), account)?.into() };
    machine.heap.detailed_error(kind, whole, irritants, detail)
}

fn raise(
    machine: &mut Machine,
    kind: ErrorKind,
    who: Value,
    message: Str,
    irritants: &[Value],
) -> Outcome<Never> {
    if !who.type_of().within(Type::SYMBOL | Type::STRING | Type::FALSE) {
        return Err(Failure::expected("a symbol, a string or #f to say who complains", who));
    }
    let irritants = machine.heap.list(irritants.iter().copied())?;
    let error = described(machine, kind, [who, message.into()], irritants, Value::FALSE)?;
    Err(Failure::new(Cause::Raise(error.into())))
}

fn parts(_: &mut Machine, error: ErrorObject) -> Outcome<Value> {
    Ok(if error.detail().as_vector().is_some() { Value::FALSE } else { error.detail() })
}

/// Who raised it or `#f`, the message without that, and the irritants.
fn account(machine: &mut Machine, error: ErrorObject) -> Outcome<Vector> {
    let (message, irritants) = (error.message(), error.irritants());
    let first = irritants.as_pair();
    let text = message.as_string().map(Str::to_text).unwrap_or_default();
    let account = match (error.detail().as_vector(), error.kind(), first, text.split_once(": ")) {
        (Some(given), ..) => [given.get(0), given.get(1), irritants],
        (_, ErrorKind::Syntax, Some(who), _) => [who.car(), message, who.cdr()],
        // Many programs call the `error` of R7RS as if it were that of R6RS.
        (_, ErrorKind::General, Some(first), _)
            if message.as_symbol().and(first.car().as_string()).is_some() =>
        {
            [message, first.car(), first.cdr()]
        }
        (_, kind, _, Some((who, rest))) if kind != ErrorKind::General && !who.contains([' ', ':']) => {
            [machine.heap.intern(who)?.into(), machine.heap.string(rest)?.into(), irritants]
        }
        _ => [Value::FALSE, message, irritants],
    };
    machine.heap.vector(account.len(), account)
}

fn first_not(wanted: Type, noun: &str, operands: &[Value]) -> Option<Failure> {
    operands.iter().find(|operand| operand.type_of() != wanted).map(|&it| Failure::expected(noun, it))
}

/// If the operands are all fixnums, then it is the result that is not.
fn not_fixnums(_: &mut Machine, who: Symbol, operands: Rest<Value>) -> Outcome<Never> {
    let overflow =
        || Failure::error("the result is not a fixnum, for", &operands).of_kind(ErrorKind::Restriction);
    Err(first_not(Type::FIXNUM, "a fixnum", &operands).unwrap_or_else(overflow).named(who.name()))
}

fn not_flonums(_: &mut Machine, who: Symbol, operands: Rest<Value>) -> Outcome<Never> {
    let failure = first_not(Type::FLONUM, "a flonum", &operands);
    Err(failure.unwrap_or_else(|| Failure::error("failed for", &operands)).named(who.name()))
}
