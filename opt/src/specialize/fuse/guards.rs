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

/// An integer too large for memory counts as the heap running out, and needs no guard.
fn guards(program: &Program, operation: &Operation) -> Option<Vec<Guard>> {
    use Inline::*;
    if operation.cannot_fail(&program.literals) || !operation.effects().is_silent() {
        return operation.effects().is_silent().then(Vec::new);
    }
    let row = operation.primitive()?.row();
    let (narrowest, more) = match row.inline {
        Some(Quotient | Remainder | Modulo | FloorQuotient) => (Type::EXACT_INTEGER, Some(Guard::NotZero(1))),
        Some(Divide) if operation.arguments.len() == 2 => (Type::ANY, Some(Guard::NotZero(1))),
        Some(Even | Odd) => (Type::EXACT_INTEGER, None),
        Some(RecordRef) if program.names_its_fields(operation) => (Type::ANY, Some(Guard::IsRecord)),
        Some(VectorRef) => (Type::ANY, Some(Guard::InBounds("vector-length"))),
        Some(StringRef) => (Type::ANY, Some(Guard::InBounds("string-length"))),
        Some(BytevectorRef) => (Type::ANY, Some(Guard::InBounds("bytevector-length"))),
        Some(Path(letters)) => (Type::ANY, Some(Guard::Follows(letters))),
        Some(
            Add | Subtract | Multiply | Square | Abs | Min | Max | Compare(_) | CompareWithZero(_) | Inexact
            | Sqrt | BitAnd | BitOr | BitXor,
        ) => (Type::ANY, None),
        _ if row.total => (Type::ANY, None),
        _ => return None,
    };
    let wanted =
        (0..operation.arguments.len()).map(|index| (index, row.signature.parameter(index) & narrowest));
    let open =
        wanted.filter(|&(index, wanted)| !operation.operand_type(index, &program.literals).within(wanted));
    open.map(|(index, wanted)| Some(Guard::Is(index, predicate(wanted)?))).chain(more.map(Some)).collect()
}

/// Whether it does nothing that could be seen, and can be kept from failing.
pub fn can_be_guarded(program: &Program, operation: &Operation) -> bool {
    guards(program, operation).is_some()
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
    for guard in guards(program, operation).expect("a stage has been found fit") {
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
