//! The base on which the libraries build continuations, handlers, `apply` and `eval`.
//!
//! `%capture`, `%resume`, `%restart` and the two `%apply`s transfer control, which only compiled
//! code can do. Their functions here check the arguments and report what is wrong with them.

use super::{Control, Flow, Inline, List, Never, Regions, Rest, Row, native, predicate};
use crate::failure::Cause;
use crate::value::{ErrorObject, Procedure, Segment, Vector};
use crate::{Arity, Dynamic, ErrorKind, Failure, Machine, Outcome, Type, Value};

pub const TABLE: &[Row] = &[
    predicate!("procedure?", Type::PROCEDURE),
    native!("values", values).makes().total().inline(Inline::Values),
    native!("%expect-values", expect_values).pure().inline(Inline::ExpectValues),
    native!("%values-ref", values_ref).loads(Regions::NONE).inline(Inline::ValuesRef),
    native!("%wrong-count", wrong_count).writes(Regions::OUTSIDE),
    // (%apply f argument … list) and (%apply-values f values) are tail calls.
    native!("%apply", apply).writes(Regions::OUTSIDE).control(Control::Calls).inline(Inline::Apply),
    native!("%apply-values", apply_values)
        .writes(Regions::OUTSIDE)
        .control(Control::Calls)
        .inline(Inline::ApplyValues),
    // (%capture) is the continuation of the procedure in which it stands. (%resume stack value) returns
    // to one, and (%restart thunk) calls the thunk on an empty stack. Two captures of one continuation are `eq?`,
    // unless they have an operand, which lets a few frames be copied again where that is quicker.
    native!("%capture", capture)
        .writes(Regions::OUTSIDE)
        .control(Control::Captures)
        .returns(Type::STACK)
        .inline(Inline::Capture),
    native!("%resume", resume).writes(Regions::OUTSIDE).control(Control::Resumes).inline(Inline::Resume),
    native!("%restart", restart).writes(Regions::OUTSIDE).control(Control::Resumes).inline(Inline::Restart),
    native!("%suspend", suspend).writes(Regions::OUTSIDE).control(Control::Suspends),
    native!("%dynamic", dynamic).loads(Regions::DYNAMIC).flows(Flow::Leaks).total().inline(Inline::Dynamic),
    native!("%set-dynamic!", set_dynamic).writes(Regions::DYNAMIC).inline(Inline::SetDynamic),
    native!("%set-raise!", set_raise).writes(Regions::HANDLING).total(),
    native!("%parameter?", is_parameter).reads().total().inline(Inline::IsParameter),
    native!("%parameter-key", parameter_key).total(),
    native!("%accepts?", accepts).reads(),
    native!("%in-rust", in_rust).allocates().total(),
    native!("%abort", abort).writes(Regions::OUTSIDE),
    native!("raise", raise).writes(Regions::OUTSIDE).inline(Inline::Raise),
    native!("error", error).writes(Regions::OUTSIDE).inline(Inline::RaiseError),
    native!("%error-object", error_object).allocates().total().returns(Type::ERROR),
    predicate!("error-object?", Type::ERROR),
    native!("error-object-message", error_object_message).reads().total(),
    native!("error-object-irritants", error_object_irritants).reads().total(),
    native!("read-error?", is_read_error).pure().total(),
    native!("%syntax-error?", is_syntax_error).pure().total(),
    native!("file-error?", is_file_error).pure().total(),
];

fn values(machine: &mut Machine, values: Rest<Value>) -> Outcome<Value> {
    machine.heap.values(&values)
}

/// Fails as a call of the procedure `name` would, unless there are so many values.
fn expect_values(_: &mut Machine, values: Value, expected: usize, name: Value) -> Outcome<()> {
    let given = values.as_tuple().map_or(1, |tuple| tuple.iter().len());
    if given == expected {
        Ok(())
    } else {
        Err(Failure::arity(name.as_symbol(), &[Arity::new(expected, false)], given))
    }
}

fn values_ref(_: &mut Machine, values: Value, index: usize) -> Outcome<Value> {
    values
        .as_tuple()
        .and_then(|tuple| tuple.iter().nth(index))
        .ok_or_else(|| Failure::expected("more values", values))
}

/// Fails as a call of the procedure `name` with these arguments would.
fn wrong_count(_: &mut Machine, name: Value, required: usize, rest: bool, given: usize) -> Outcome<Never> {
    Err(Failure::arity(name.as_symbol(), &[Arity::new(required, rest)], given))
}

/// A procedure like this one, but with no short cut if it is a primitive. Tests hold compiled code to what that does.
fn in_rust(machine: &mut Machine, procedure: Procedure) -> Outcome<Value> {
    let plain = machine.primitive_of(procedure).map(|primitive| primitive.closure(&mut machine.heap));
    plain.unwrap_or(Ok(procedure)).map(Value::from)
}

fn only_compiled() -> Failure {
    Failure::error("must be called directly, and not passed as a value", &[])
}

fn apply(_: &mut Machine, _: Value, _: Value, _: Rest<Value>) -> Outcome<Value> {
    Err(only_compiled())
}

fn apply_values(_: &mut Machine, _: Value, _: Value) -> Outcome<Value> {
    Err(only_compiled())
}

fn capture(_: &mut Machine, _: Option<Value>) -> Outcome<Value> {
    Err(only_compiled())
}

fn resume(_: &mut Machine, _: Segment, _: Value) -> Outcome<Never> {
    Err(only_compiled())
}

fn restart(_: &mut Machine, _: Procedure) -> Outcome<Never> {
    Err(only_compiled())
}

/// Leaves compiled code, so that the host can serve `request` and then resume `stack`.
fn suspend(_: &mut Machine, stack: Segment, request: List) -> Outcome<Never> {
    Err(Failure::new(Cause::Suspend(stack.into(), request.value)))
}

fn dynamic(machine: &mut Machine) -> Outcome<Vector> {
    Ok(machine.dynamic())
}

fn set_dynamic(machine: &mut Machine, dynamic: Vector) -> Outcome<()> {
    if dynamic.len() != Dynamic::COUNT {
        return Err(Failure::expected("a dynamic environment", dynamic.into()));
    }
    machine.set_dynamic(dynamic);
    Ok(())
}

/// Names the procedure that passes a raised object to the handlers. It must not return.
fn set_raise(machine: &mut Machine, procedure: Procedure) -> Outcome<()> {
    machine.set_raise(procedure);
    Ok(())
}

/// A parameter is any procedure with just these clauses.
pub const PARAMETER_ARITIES: [Arity; 3] = [Arity::new(0, false), Arity::new(1, false), Arity::new(3, false)];

fn is_parameter(machine: &mut Machine, value: Value) -> Outcome<bool> {
    let arities = value.as_procedure().map(|procedure| machine.arities(procedure));
    Ok(arities == Some(&PARAMETER_ARITIES))
}

/// A number that no other parameter has.
fn parameter_key(machine: &mut Machine) -> Outcome<usize> {
    machine.parameter_key += 1;
    Ok(machine.parameter_key)
}

fn accepts(machine: &mut Machine, procedure: Procedure, count: usize) -> Outcome<bool> {
    Ok(match machine.primitive_of(procedure) {
        Some(primitive) => primitive.row().signature.arity.accepts(count),
        None => machine.arities(procedure).iter().any(|arity| arity.accepts(count)),
    })
}

fn abort(_: &mut Machine, uncaught: Value) -> Outcome<Never> {
    Err(Failure::new(Cause::Abort(uncaught)))
}

fn raise(_: &mut Machine, raised: Value) -> Outcome<Never> {
    Err(Failure::new(Cause::Raise(raised)))
}

fn error(machine: &mut Machine, message: Value, irritants: Rest<Value>) -> Outcome<Never> {
    let error = error_object(machine, message, irritants)?;
    raise(machine, error)
}

/// What `error` raises.
fn error_object(machine: &mut Machine, message: Value, irritants: Rest<Value>) -> Outcome<Value> {
    let irritants = machine.heap.list(irritants.iter().copied())?;
    Ok(machine.heap.error(ErrorKind::General, message, irritants)?.into())
}

fn error_object_message(_: &mut Machine, error: ErrorObject) -> Outcome<Value> {
    Ok(error.message())
}

fn error_object_irritants(_: &mut Machine, error: ErrorObject) -> Outcome<Value> {
    Ok(error.irritants())
}

fn is_read_error(_: &mut Machine, value: Value) -> Outcome<bool> {
    Ok(value.as_error().is_some_and(|error| error.kind() == ErrorKind::Read))
}

fn is_syntax_error(_: &mut Machine, value: Value) -> Outcome<bool> {
    Ok(value.as_error().is_some_and(|error| error.kind() == ErrorKind::Syntax))
}

fn is_file_error(_: &mut Machine, value: Value) -> Outcome<bool> {
    Ok(value.as_error().is_some_and(|error| error.kind().is_of_file()))
}
