//! What makes a list by counting, and the code that counts in their place.

use thence_cps::analysis::calls::call_at;
use thence_cps::analysis::makers::{Step, step};
use thence_cps::*;
use thence_runtime::primitive::{Comparison, Inline, Regions};
use thence_runtime::{Datum, Type};

use crate::edit::never;

/// No stack holds so many frames, so a longer recursion would have been an error.
const MAX_LENGTH: i64 = 1 << 28;

pub struct Series {
    pub list: Var,
    /// The continuation that has the call or the operation.
    pub cont: Cont,
    pub origin: Origin,
    /// The counter's limit, and the operand of its [`Element`].
    pub bounds: [Atom; 2],
    count: Count,
}

struct Count {
    from: Atom,
    step: i64,
    /// The list has ended if comparing the counter with its limit has this outcome.
    end: (Comparison, bool),
    element: Element,
}

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Counter,
    /// As `iota` computes it from its start, with this step.
    Scaled(i64),
    OfString,
    OfVector,
}

fn operation(name: &'static str, operands: impl IntoIterator<Item = Atom>) -> Operation {
    Operation::builtin(name, operands, Origin::NOWHERE)
}

fn mirrored(comparison: Comparison) -> Comparison {
    use Comparison::*;
    match comparison {
        Less => Greater,
        LessOrEqual => GreaterOrEqual,
        Equal => Equal,
        GreaterOrEqual => LessOrEqual,
        Greater => Less,
    }
}

impl Series {
    pub fn all(program: &mut Program, census: &Census) -> Vec<Series> {
        let (zero, mut all) = (program.index_literal(0), Vec::new());
        let upwards =
            |element| Count { from: zero, step: 1, end: (Comparison::GreaterOrEqual, true), element };
        for (_, cont) in census.all_conts() {
            let is_listing =
                |(_, it): &(Var, &Operation)| it.inline() == Some(Inline::ToList) && it.arguments.len() == 1;
            for (list, listing) in
                program[cont].lets().filter(is_listing).map(|(var, it)| (var, it.clone())).collect::<Vec<_>>()
            {
                let is_string =
                    listing.primitive().is_some_and(|it| it.row().signature.parameter(0) == Type::STRING);
                let (bounds, element) = (
                    [program.temporary().into(), listing.arguments[0]],
                    if is_string { Element::OfString } else { Element::OfVector },
                );
                all.push(Series { list, cont, origin: listing.origin, bounds, count: upwards(element) });
            }
            let Some(call) = call_at(program, cont).filter(|call| census.cont_uses[call.next] == 1) else {
                continue;
            };
            let found = program.plain_callee(call).and_then(|fun| {
                match (program.home(fun).intrinsic, &call.arguments[..]) {
                    (Some(Intrinsic::Series), &[count, start, step]) => {
                        Some(([count, start], upwards(Element::Scaled(program.fixnum(step)?))))
                    }
                    _ => Series::range(program, census, fun, call, zero),
                }
            });
            let list = program[call.next].parameters[0];
            all.extend(found.map(|(bounds, count)| Series {
                list,
                cont,
                origin: call.origin,
                bounds,
                count,
            }));
        }
        all
    }

    /// What must not be stored to while the list is walked.
    pub fn reads(&self) -> Regions {
        match self.count.element {
            Element::OfString => Regions::TEXT,
            Element::OfVector => Regions::ELEMENT,
            Element::Counter | Element::Scaled(_) => Regions::NONE,
        }
    }

    fn range(
        program: &Program,
        census: &Census,
        fun: Fun,
        call: &Call,
        zero: Atom,
    ) -> Option<([Atom; 2], Count)> {
        // (define (range i n) (if (>= i n) '() (cons i (range (+ i 1) n))))
        let Continuation { parameters, body, exit: Exit::Branch(test, targets), .. } =
            &program[program[fun].clauses[0].entry]
        else {
            return None;
        };
        let is_done = |cont: Cont| {
            program[cont].body.is_empty() && matches!(step(program, fun, cont), Some(Step::Done))
        };
        let done = targets
            .iter()
            .position(|&cont| is_done(cont))
            .filter(|_| body.is_empty() && !census.conts[fun].contains(&call.next))?;
        let (Step::Yield(counter, again), [Statement::Let(next, add)]) =
            (step(program, fun, targets[1 - done])?, &program[targets[1 - done]].body[..])
        else {
            return None;
        };
        let step = match (add.inline()?, &add.arguments[..]) {
            (Inline::Add, &[a, b]) if a == counter || b == counter => {
                program.fixnum(if a == counter { b } else { a })?
            }
            (Inline::Subtract, &[a, b]) if a == counter => -program.fixnum(b)?,
            _ => return None,
        };
        let (comparison, limit) = match (test.inline()?, &test.arguments[..]) {
            (Inline::Compare(comparison), &[a, b]) if a == counter && b != counter => (comparison, b),
            (Inline::Compare(comparison), &[a, b]) if b == counter && a != counter => {
                (mirrored(comparison), a)
            }
            (Inline::CompareWithZero(comparison), &[a]) if a == counter => (comparison, zero),
            _ => return None,
        };
        let nears_limit = match comparison {
            Comparison::Equal => done == 0 && step.abs() == 1,
            Comparison::Greater | Comparison::GreaterOrEqual => {
                step.signum() == if done == 0 { 1 } else { -1 }
            }
            Comparison::Less | Comparison::LessOrEqual => step.signum() == if done == 0 { -1 } else { 1 },
        };
        let passed = |&var: &Var| if counter == var.into() { Atom::Var(*next) } else { var.into() };
        let given = |atom: Atom| Some(call.arguments[parameters.iter().position(|&var| atom == var.into())?]);
        let count =
            Count { from: given(counter)?, step, end: (comparison, done == 0), element: Element::Counter };
        (nears_limit && step.abs() < MAX_LENGTH && parameters.iter().map(passed).eq(again.iter().copied()))
            .then_some(([given(limit).unwrap_or(limit), zero], count))
    }

    /// What stands for the call that makes the list.
    pub fn start(&self, program: &mut Program, call: Call) -> Exit {
        let Count { from, step, end, element } = self.count;
        let begin = Exit::jump(call.next, [from]);
        if element != Element::Counter {
            return begin;
        }
        let (ignored, most) = (program.temporary(), program.literal(Datum::Fixnum(MAX_LENGTH)));
        let next = program.continuation([ignored], begin.clone());
        let doubt = program.conts.push(Continuation {
            exit: Exit::Call(Call { next, ..call }),
            cold: true,
            ..Continuation::default()
        });
        let unless_in_doubt = |program: &mut Program, test: Operation, exit: Exit| {
            Exit::Branch(test, [program.continuation([], exit), doubt])
        };
        let [low, high] = if step > 0 { [from, self.bounds[0]] } else { [self.bounds[0], from] };
        let ends = if end.0 == Comparison::Equal {
            unless_in_doubt(program, operation("<=", [low, high]), begin)
        } else {
            begin
        };
        let measured = program.continuation([], Exit::Unreachable);
        let length = program.append(measured, operation("-", [high, low]));
        program[measured].exit = unless_in_doubt(program, operation("<", [length, most]), ends);
        [high, low].into_iter().fold(Exit::jump(measured, []), |exit, end| {
            unless_in_doubt(program, operation("%fixnum?", [end]), exit)
        })
    }

    /// Ends `cont` with what stands for the operation that makes the list, and gives that to `next`.
    pub fn measure(&self, program: &mut Program, cont: Cont, listing: &Operation, next: Cont) {
        let [test, measure] = if self.count.element == Element::OfString {
            ["string?", "string-length"]
        } else {
            ["vector?", "vector-length"]
        };
        let [fit, unfit] =
            [Exit::jump(next, [self.count.from]), never()].map(|exit| program.continuation([], exit));
        let length = self.bounds[0].as_var().expect("a variable has been made for it");
        program[fit].body.push(Statement::Let(length, operation(measure, [self.bounds[1]])));
        program.append(unfit, listing.clone());
        program[cont].exit = Exit::Branch(operation(test, [self.bounds[1]]), [fit, unfit]);
    }

    /// Adds the code for the car of a list that is not empty. Returns that, unless it has given it to `next`.
    pub fn first(
        &self,
        program: &mut Program,
        cont: Cont,
        counter: Atom,
        [_, operand]: [Atom; 2],
        next: Cont,
    ) -> Option<Atom> {
        let scale = match self.count.element {
            Element::Counter => return Some(counter),
            Element::OfString => {
                return Some(program.append(cont, operation("string-ref", [operand, counter])));
            }
            Element::OfVector => {
                return Some(program.append(cont, operation("vector-ref", [operand, counter])));
            }
            Element::Scaled(1) => None,
            Element::Scaled(scale) => Some(program.literal(Datum::Fixnum(scale))),
        };
        let offset = scale.map_or(counter, |scale| program.append(cont, operation("*", [counter, scale])));
        match program.fixnum(self.bounds[1]) {
            Some(0) => return Some(offset),
            Some(_) => return Some(program.append(cont, operation("+", [operand, offset]))),
            None => {}
        }
        // Adding zero would lose the sign of -0.0.
        let sum = program.append(cont, operation("+", [operand, offset]));
        let targets = [operand, sum].map(|element| program.continuation([], Exit::jump(next, [element])));
        program[cont].exit = Exit::Branch(operation("eq?", [counter, self.count.from]), targets);
        None
    }

    /// The same for its cdr.
    pub fn rest(&self, program: &mut Program, cont: Cont, counter: Atom) -> Option<Atom> {
        let step = program.literal(Datum::Fixnum(self.count.step.abs()));
        Some(program.append(cont, operation(if self.count.step > 0 { "+" } else { "-" }, [counter, step])))
    }

    pub fn if_ended(&self, counter: Atom, [limit, _]: [Atom; 2], [yes, no]: [Cont; 2]) -> Exit {
        let name = match self.count.end.0 {
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
            Comparison::Equal => "=",
            Comparison::GreaterOrEqual => ">=",
            Comparison::Greater => ">",
        };
        Exit::Branch(operation(name, [counter, limit]), if self.count.end.1 { [yes, no] } else { [no, yes] })
    }
}
