//! `--check-facts`: tests each variable's fact where it is bound, what the paths have shown of it where
//! they lead, and each claim where it is used.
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
use crate::facts::{Fact, Path};

/// Only a constructor has more operands, and nothing is checked of those.
const MOST_OPERANDS: usize = 8;

pub fn add_tests(program: &mut Program, certificate: &Certificate) {
    for (_, cont) in Census::of(program).all_conts() {
        let continuation = std::mem::take(&mut program[cont]);
        let mut tester = Tester { program, body: Vec::new() };
        tester.entry(&continuation, certificate.entries[cont].as_ref(), certificate);
        let Continuation { parameters, body, exit, cold } = continuation;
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
    /// Tests what the paths have shown of the variables that a continuation takes from outside.
    fn entry(&mut self, continuation: &Continuation, path: Option<&Path>, certificate: &Certificate) {
        let origin =
            continuation.operations().next().map_or(continuation.exit.origin(), |first| first.origin);
        let Some(path) = path else {
            return self.state(
                "this place is never reached".to_owned(),
                Atom::boolean(true),
                &Fact::NONE,
                origin,
            );
        };
        for (var, fact) in path.facts.iter().filter(|(var, fact)| *fact != certificate.vars[*var]) {
            let mut is_used = false;
            continuation.for_each_atom(|atom| is_used |= atom == Atom::Var(*var));
            if is_used && continuation.bound().all(|bound| bound != *var) {
                self.fact(*var, fact, origin);
            }
        }
    }

    fn fact(&mut self, var: Var, fact: &Fact, origin: Origin) {
        if *fact == Fact::ANY {
            return;
        }
        let subject = self.program[var].name.map_or("a value".to_owned(), |name| format!("`{name}`"));
        self.state(format!("{subject} is {fact}"), var.into(), fact, origin);
    }

    fn state(&mut self, words: String, subject: Atom, fact: &Fact, origin: Origin) {
        let (low, high) = fact.bounds();
        let mut statement = vec![Datum::String(words)];
        statement.extend(
            [fact.ty.bits().into(), low, high, fact.least_length, fact.sign as i64, fact.width as i64]
                .map(Datum::Fixnum),
        );
        statement.push(self.program.literals[fact.record.unwrap_or(Literal::FALSE)].clone());
        self.test("%test-fact", statement, &[subject], origin);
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
