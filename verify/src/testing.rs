//! `--check-facts`: tests each variable's fact where it is bound, and each claim where it is used.
//!
//! ~~~text
//!    (let x (vector-ref !bounds v:vector i:fixnum))
//! => (let _ (%test-claims '#(…) vector-ref v i)) (let x (vector-ref …)) (let _ (%test-fact '#(…) x))
//! ~~~
//!
//! The verifier shows that the facts follow from the rules. This shows that the rules are true.

use thence_cps::*;
use thence_runtime::primitive::Checks;
use thence_runtime::{Datum, Literal, Type};

use crate::certificate::Certificate;
use crate::facts::Fact;

/// Only a constructor has more operands, and nothing is checked of those.
const MOST_OPERANDS: usize = 8;

pub fn add_tests(program: &mut Program, certificate: &Certificate) {
    for (_, cont) in Census::of(program).all_conts() {
        let Continuation { parameters, body, exit, cold } = std::mem::take(&mut program[cont]);
        let mut tester = Tester { program, body: Vec::new() };
        parameters
            .iter()
            .for_each(|&var| tester.fact(var, &certificate.vars[var], tester.program[var].origin));
        for statement in body {
            let Statement::Let(var, operation) = &statement else {
                tester.body.push(statement);
                continue;
            };
            let (var, origin) = (*var, operation.origin);
            tester.claims(operation);
            tester.body.push(statement);
            tester.fact(var, &certificate.vars[var], origin);
        }
        match &exit {
            Exit::Call(Call { callee: Atom::Var(callee), checks: Checks::CALLEE, origin, .. }) => {
                tester.fact(*callee, &Fact::of(Type::PROCEDURE), *origin)
            }
            _ => exit.operation().into_iter().for_each(|operation| tester.claims(operation)),
        }
        program[cont] = Continuation { parameters, body: tester.body, exit, cold };
    }
}

struct Tester<'a> {
    program: &'a mut Program,
    body: Vec<Statement>,
}

impl Tester<'_> {
    fn fact(&mut self, var: Var, fact: &Fact, origin: Origin) {
        if *fact == Fact::ANY {
            return;
        }
        let subject = self.program[var].name.map_or("a value".to_owned(), |name| format!("`{name}`"));
        let (low, high) = fact.bounds();
        let mut statement = vec![Datum::String(format!("{subject} is {fact}"))];
        statement.extend(
            [fact.ty.bits().into(), low, high, fact.least_length, fact.sign as i64].map(Datum::Fixnum),
        );
        statement.push(self.program.literals[fact.record.unwrap_or(Literal::FALSE)].clone());
        self.test("%test-fact", statement, &[var.into()], origin);
    }

    fn claims(&mut self, operation: &Operation) {
        let Operation { op, arguments, origin, proven } = operation;
        match *op {
            Op::Primitive(primitive) if !proven.is_empty() && arguments.len() <= MOST_OPERANDS => {
                let mut statement = vec![Datum::Fixnum(proven.checks.bits().into())];
                statement.extend(proven.types.iter().map(|known| Datum::Fixnum(known.bits().into())));
                let subjects: Atoms = [self.program.literal(Datum::Primitive(primitive))]
                    .into_iter()
                    .chain(arguments.iter().copied())
                    .collect();
                self.test("%test-claims", statement, &subjects, *origin);
            }
            Op::Global(global) if proven.checks.contains(Checks::INITIALIZED) => {
                let var = self
                    .program
                    .vars
                    .push(Variable { name: Some(self.program.globals[global].name), ..Variable::default() });
                self.body.push(Statement::Let(var, Operation::new(*op, [], *origin)));
                self.fact(var, &Fact::of(Type::ANY - Type::UNDEFINED), *origin);
            }
            _ => {}
        }
    }

    fn test(&mut self, primitive: &'static str, statement: Vec<Datum>, subjects: &[Atom], origin: Origin) {
        let parts = statement.into_iter().map(|datum| self.program.literals.add(datum)).collect();
        let statement = self.program.literal(Datum::Vector(parts));
        let operands = std::iter::once(statement).chain(subjects.iter().copied());
        self.program.bind(&mut self.body, Operation::builtin(primitive, operands, origin));
    }
}
