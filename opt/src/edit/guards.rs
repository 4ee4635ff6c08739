//! The tests that show that an operation will not fail.

use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Primitive, Type};

/// What must hold of the operands, in order.
enum Guard {
    Is(usize, Primitive),
    NotZero(usize),
    /// The first is a record of the type that the second is.
    IsRecord,
    /// The second is an index into the first, whose length this gives.
    InBounds(&'static str),
    /// A path of several steps from the first goes through pairs.
    Follows(&'static str),
}

fn predicate(wanted: Type) -> Option<Primitive> {
    Primitive::all().find(|primitive| primitive.row().inline == Some(Inline::Is(wanted)))
}

/// Also whether the operation is sure to fail if one does not hold. An integer too large for memory counts
/// as the heap running out, and needs no guard.
fn guards(program: &Program, operation: &Operation) -> Option<(Vec<Guard>, bool)> {
    use Inline::*;
    if !may_fail(program, operation) {
        return Some((Vec::new(), true));
    }
    let row = operation.primitive()?.row();
    let (narrowest, more) = match row.inline {
        Some(Quotient | Remainder | Modulo | FloorQuotient) => (Type::EXACT_INTEGER, Some(Guard::NotZero(1))),
        Some(Divide) if operation.arguments.len() == 2 => (Type::ANY, Some(Guard::NotZero(1))),
        Some(Even | Odd) => (Type::EXACT_INTEGER, None),
        Some(RecordRef | RecordSet) if program.names_its_fields(operation) => {
            (Type::ANY, Some(Guard::IsRecord))
        }
        Some(VectorRef | VectorSet) => (Type::ANY, Some(Guard::InBounds("vector-length"))),
        Some(StringRef) => (Type::ANY, Some(Guard::InBounds("string-length"))),
        Some(BytevectorRef) => (Type::ANY, Some(Guard::InBounds("bytevector-length"))),
        Some(Path(letters)) => (Type::ANY, Some(Guard::Follows(letters))),
        Some(
            Add | Subtract | Multiply | Square | Abs | Min | Max | Compare(_) | CompareWithZero(_) | Inexact
            | Sqrt | BitAnd | BitOr | BitXor | SetCar | SetCdr,
        ) => (Type::ANY, None),
        _ if row.total => (Type::ANY, None),
        _ => return None,
    };
    let wanted =
        (0..operation.arguments.len()).map(|index| (index, row.signature.parameter(index) & narrowest));
    let open =
        wanted.filter(|&(index, wanted)| !operation.operand_type(index, &program.literals).within(wanted));
    // A record's own test covers its type, and it has no other predicate.
    let open = open.filter(|&(_, wanted)| wanted != Type::RECORD);
    let types: Vec<Guard> =
        open.map(|(index, wanted)| Some(Guard::Is(index, predicate(wanted)?))).collect::<Option<_>>()?;
    let is_exact = narrowest == Type::ANY && !matches!(more, Some(Guard::NotZero(_)));
    Some((types.into_iter().chain(more).collect(), is_exact))
}

/// A box is only ever a variable's, so going inside one never fails.
pub fn may_fail(program: &Program, operation: &Operation) -> bool {
    !operation.cannot_fail(&program.literals)
        && !matches!(operation.inline(), Some(Inline::Unbox | Inline::SetBox))
}

/// Whether tests can keep it from failing.
pub fn can_be_guarded(program: &Program, operation: &Operation) -> bool {
    guards(program, operation).is_some()
}

/// Whether it can also be done in vain, since it does nothing that could be seen.
pub fn can_be_tried(program: &Program, operation: &Operation) -> bool {
    operation.effects().is_silent() && can_be_guarded(program, operation)
}

/// Whether its guards turn away only the operands on which it fails.
pub fn has_exact_guards(program: &Program, operation: &Operation) -> bool {
    guards(program, operation).is_some_and(|(_, is_exact)| is_exact)
}

/// Ends `cont` with the operation's guards. Returns the continuation in which they have all held.
pub fn guard(program: &mut Program, mut cont: Cont, operation: &Operation, otherwise: Cont) -> Cont {
    let operands = &operation.arguments;
    let test = |name: &'static str, operands: &[Atom]| {
        Operation::builtin(name, operands.iter().copied(), Origin::NOWHERE)
    };
    let require = |program: &mut Program, cont: &mut Cont, test: Operation, outcome: bool| {
        let next = program.continuation([], Exit::Unreachable);
        program[std::mem::replace(cont, next)].exit =
            Exit::Branch(test, if outcome { [next, otherwise] } else { [otherwise, next] });
    };
    let zero = program.literal(Datum::Fixnum(0));
    for guard in guards(program, operation).expect("the operation can be guarded").0 {
        match guard {
            Guard::Is(index, predicate) => require(
                program,
                &mut cont,
                Operation::new(Op::Primitive(predicate), [operands[index]], Origin::NOWHERE),
                true,
            ),
            Guard::NotZero(index) => {
                require(program, &mut cont, test("eq?", &[operands[index], zero]), false)
            }
            Guard::IsRecord => require(program, &mut cont, test("%record?", &operands[..2]), true),
            Guard::InBounds(measure) => {
                let length = program.append(cont, test(measure, &operands[..1]));
                require(program, &mut cont, test("<", &[operands[1], length]), true);
                require(program, &mut cont, test(">=", &[operands[1], zero]), true);
            }
            Guard::Follows(letters) => {
                letters.bytes().skip(1).rev().fold(operands[0], |pair, letter| {
                    let next =
                        program.append(cont, test(if letter == b'a' { "car" } else { "cdr" }, &[pair]));
                    require(program, &mut cont, test("pair?", &[next]), true);
                    next
                });
            }
        }
    }
    cont
}
