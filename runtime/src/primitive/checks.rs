//! How the built-in libraries report a wrong argument under the name of the procedure that got it.

use super::{Argument, Never, Regions, Rest, Row, bounds, native};
use crate::value::Str;
use crate::{Failure, Machine, Outcome, Symbol, Value};

pub const TABLE: &[Row] = &[
    native!("%expected", expected).writes(Regions::OUTSIDE),
    native!("%fail", fail).writes(Regions::OUTSIDE),
    native!("%check-range", check_range).pure(),
    native!("%check-room", check_room).pure(),
];

fn expected(_: &mut Machine, who: Symbol, noun: Str, found: Value) -> Outcome<Never> {
    Err(Failure::expected(&noun.to_text(), found).named(who.name()))
}

fn fail(_: &mut Machine, who: Symbol, message: Str, irritants: Rest<Value>) -> Outcome<Never> {
    Err(Failure::error(message.to_text(), &irritants).named(who.name()))
}

fn check_range(_: &mut Machine, who: Symbol, start: Value, end: Value, length: usize) -> Outcome<()> {
    let check = || bounds::range(Some(usize::check(start)?), Some(usize::check(end)?), length);
    check().map(|_| ()).map_err(|failure| failure.named(who.name()))
}

fn check_room(_: &mut Machine, who: Symbol, at: Value, count: usize, length: usize) -> Outcome<()> {
    usize::check(at)
        .and_then(|at| bounds::room(at, count, length))
        .map_err(|failure| failure.named(who.name()))
}
