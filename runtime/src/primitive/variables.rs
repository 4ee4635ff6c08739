//! What variables need at run time: locations for the assigned ones, and checks on what they hold.

use super::{Inline, Never, Regions, Row, SMALL_LIMIT, native, predicate};
use crate::value::Location;
use crate::{ErrorKind, Failure, Machine, Outcome, Symbol, Type, Value};

pub const TABLE: &[Row] = &[
    native!("%box", make_box).makes().total().inline(Inline::Box),
    native!("%unbox", unbox).loads(Regions::BOX).total().inline(Inline::Unbox),
    native!("%set-box!", set_box).stores(1, Regions::BOX).total().inline(Inline::SetBox),
    native!("%initialized", initialized).loads(Regions::NONE).inline(Inline::Defined),
    native!("%bound", bound).loads(Regions::NONE).inline(Inline::Defined),
    native!("%unbound", unbound),
    // The tests with which the optimizer chooses between versions of the same code.
    predicate!("%flonum?", Type::FLONUM),
    native!("%small?", is_small).pure().total().inline(Inline::IsSmall),
    native!("%index?", is_index).pure().total().inline(Inline::IsIndex),
    // These two stand, in the text that un-CPS prints, for what has no other syntax.
    native!("%undefined", undefined).pure().total(),
    native!("%unreachable", unreachable),
];

fn is_small(_: &mut Machine, value: Value) -> Outcome<bool> {
    Ok(value.as_fixnum().is_some_and(|n| (-SMALL_LIMIT..SMALL_LIMIT).contains(&n)))
}

fn is_index(_: &mut Machine, value: Value, length: Value) -> Outcome<bool> {
    Ok(value
        .as_fixnum()
        .zip(length.as_fixnum())
        .is_some_and(|(n, length)| n.cast_unsigned() < length.cast_unsigned()))
}

fn make_box(machine: &mut Machine, value: Value) -> Outcome<Location> {
    machine.heap.location(value)
}

fn unbox(_: &mut Machine, location: Location) -> Outcome<Value> {
    Ok(location.get())
}

fn set_box(machine: &mut Machine, location: Location, value: Value) -> Outcome<()> {
    location.set(&mut machine.heap, value);
    Ok(())
}

/// Checks the value of a variable that has a definition, which may not have run yet.
fn initialized(_: &mut Machine, value: Value, name: Symbol) -> Outcome<Value> {
    if value == Value::UNDEFINED {
        return Err(Failure::error("variable used before its initialization:", &[name.into()]).unnamed());
    }
    Ok(value)
}

/// Checks the value of a variable that a later unit may define.
fn bound(machine: &mut Machine, value: Value, name: Symbol) -> Outcome<Value> {
    if value == Value::UNDEFINED {
        unbound(machine, name)?;
    }
    Ok(value)
}

fn unbound(_: &mut Machine, name: Symbol) -> Outcome<Never> {
    Err(Failure::error("unbound variable:", &[name.into()]).of_kind(ErrorKind::Unbound).unnamed())
}

fn undefined(_: &mut Machine) -> Outcome<Value> {
    Ok(Value::UNDEFINED)
}

fn unreachable(_: &mut Machine) -> Outcome<Never> {
    Err(Failure::error("reached a place that was proven unreachable", &[]))
}
