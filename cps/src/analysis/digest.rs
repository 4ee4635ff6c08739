//! What the analyses of a whole program need to know of one function, so that they need not walk its code.

use thence_runtime::primitive::{Control, Inline, Regions};
use thence_runtime::{Datum, Primitive};

use crate::ir::*;

/// It covers the function's own continuations, and not those of the functions inside it.
#[derive(Clone, Default)]
pub struct Digest {
    /// In order.
    pub mentions: Vec<Mention>,
    /// The functions that it binds, and the continuations in which it does.
    pub inner: Vec<Fun>,
    pub binding_sites: Vec<Cont>,
    /// Each use of a variable that another function binds.
    pub captured: Vec<Var>,
    pub globals_read: Vec<Global>,
    pub globals_stored: Vec<Global>,
    /// What it may store to, other than `fields`.
    pub written: Regions,
    /// The fields that it stores to by their type and index.
    pub fields: Vec<(Atom, Option<i64>)>,
    /// Whether some call's operator is not a function's name.
    pub calls_value: bool,
    pub captures_continuation: bool,
    /// Whether it has a continuation that is mentioned more than once, as a loop's header is.
    pub has_join: bool,
    pub(super) size: u32,
    pub(super) returns: u32,
    /// Each use of a variable, with whether the use is other than an inspection.
    pub(super) uses: Vec<(Var, bool)>,
}

#[derive(Clone, Copy)]
pub struct Mention {
    pub fun: Fun,
    pub is_operator: bool,
    /// The count of arguments, if it is the operator of a call that spreads none.
    pub(super) count: Option<u32>,
}

impl Digest {
    /// The functions that it calls by name.
    pub fn callees(&self) -> impl Iterator<Item = Fun> {
        self.mentions.iter().filter(|mention| mention.is_operator).map(|mention| mention.fun)
    }

    /// Keeps the room of its lists.
    pub(super) fn clear(&mut self) {
        let Digest { mut mentions, mut uses, .. } = std::mem::take(self);
        mentions.clear();
        uses.clear();
        (self.mentions, self.uses) = (mentions, uses);
    }

    /// Adds all but `captured` and what concerns targets, which take the census to tell.
    pub(super) fn add(&mut self, program: &Program, cont: Cont) {
        let (continuation, bound) = (&program[cont], self.inner.len());
        self.size += continuation.size() as u32;
        for statement in &continuation.body {
            match statement {
                Statement::Let(_, operation) => self.operation(program, operation),
                Statement::Funs(funs) => self.inner.extend(funs),
            }
        }
        self.binding_sites.extend((self.inner.len() > bound).then_some(cont));
        match &continuation.exit {
            Exit::Branch(operation, _) | Exit::Stop(operation) => self.operation(program, operation),
            Exit::Call(Call { callee: Atom::Fun(fun), arguments, spread, .. }) => {
                let count = spread.is_none().then_some(arguments.len() as u32);
                self.mentions.push(Mention { fun: *fun, is_operator: true, count });
                arguments.iter().for_each(|&atom| self.atom(program, atom, true));
            }
            exit => {
                self.calls_value |= matches!(exit, Exit::Call(_));
                exit.for_each_atom(|atom| self.atom(program, atom, true));
            }
        }
    }

    fn operation(&mut self, program: &Program, operation: &Operation) {
        let inspected = usize::from(operation.is_inspection());
        for (index, &atom) in operation.arguments.iter().enumerate() {
            self.atom(program, atom, index >= inspected);
        }
        match operation.op {
            Op::Global(global) => self.globals_read.push(global),
            Op::SetGlobal(global) => self.globals_stored.push(global),
            _ if operation.inline() == Some(Inline::RecordSet) && program.names_its_fields(operation) => {
                self.fields.push((operation.arguments[1], program.fixnum(operation.arguments[2])))
            }
            Op::Primitive(primitive) => {
                self.may_run(primitive);
                self.captures_continuation |= primitive.row().effects.control == Control::Captures;
            }
        }
    }

    fn atom(&mut self, program: &Program, atom: Atom, is_exposed: bool) {
        match atom {
            Atom::Var(var) => self.uses.push((var, is_exposed)),
            Atom::Fun(fun) => self.mentions.push(Mention { fun, is_operator: false, count: None }),
            Atom::Literal(literal) => {
                if let (Datum::Primitive(primitive), true) = (&program.literals[literal], is_exposed) {
                    self.may_run(*primitive);
                }
            }
        }
    }

    fn may_run(&mut self, primitive: Primitive) {
        self.written = self.written.or(primitive.row().effects.writes);
    }
}
