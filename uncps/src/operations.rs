//! Statements and calls as expressions, with their temporaries folded in.

use rustc_hash::FxHashMap;
use thence_runtime::primitive::Inline;
use thence_runtime::{Literal, deep};

use crate::direct::{Builder, lambda};
use crate::sequence::{Conduct, Sequence, Value};
use crate::tree::{Expr, Formals, Id, Name, Step};
use thence_cps::*;

impl Builder<'_> {
    pub(crate) fn call(&mut self, call: &Call, sequence: &mut Sequence) -> Id {
        let operands = self.operands(&call.arguments, sequence).into_iter().map(|value| value.id);
        if let Some(fun) = self.program.plain_callee(call).filter(|&fun| self.is_written_at_call(fun))
            && let Some(Value { id, .. }) = sequence.take(Name::Fun(fun))
            && let Expr::Lambda(_, clauses) = &self.tree[id]
        {
            let (formals, body) = clauses[0].clone();
            if self.program[fun].pinned {
                return body;
            }
            return self.tree.add(Expr::Loop(
                Name::Fun(fun),
                formals.names.into_iter().zip(operands).collect(),
                body,
            ));
        }
        // The λ of `((lambda () …))` has no frame of its own to capture.
        let callee = match call.callee {
            Atom::Fun(fun) if self.program[fun].pinned => self.atom(call.callee),
            callee => self.operands(&[callee], sequence)[0].id,
        };
        let parts: Vec<Id> = std::iter::once(callee).chain(operands).collect();
        // The libraries' own `apply` and `call-with-values` are not written in terms of themselves.
        let is_users = self.program.origins.in_user_code(call.origin);
        match (call.spread, &self.tree[callee], &parts[1..]) {
            (None, ..) => self.tree.add(Expr::Apply(parts, call.origin)),
            (Some(Spread::Values), Expr::Lambda(Some(fun), clauses), &[producer])
                if clauses.len() == 1 && self.program.home(*fun).is_receiver =>
            {
                let (formals, body) = clauses[0].clone();
                self.tree.add(Expr::Block(vec![Step::Values(formals, producer)], body))
            }
            // In a thunk, a capture would take the thunk's continuation and not this function's.
            (Some(Spread::Values), _, &[producer])
                if is_users && !self.uses.capturing.contains(&self.fun) =>
            {
                let formals = Formals { names: Vec::new(), rest: false };
                let thunk = self.tree.add(Expr::Lambda(None, vec![(formals, producer)]));
                self.tree.apply(Name::Builtin("call-with-values"), [thunk, callee], call.origin)
            }
            (Some(Spread::Values), ..) => self.tree.apply(Name::Builtin("%apply-values"), parts, call.origin),
            (Some(Spread::List), ..) => {
                self.tree.apply(Name::Builtin(if is_users { "apply" } else { "%apply" }), parts, call.origin)
            }
        }
    }

    /// Whether a function is a named `let`, or a piece that conversion cut from a long body.
    fn is_written_at_call(&self, fun: Fun) -> bool {
        let (function, mentions) = (&self.program[fun], self.uses.census.fun_uses[fun].all);
        if function.pinned {
            let is_thunk = self.program[function.clauses[0].entry].parameters.is_empty();
            return mentions == 1 && is_thunk && !self.uses.capturing.contains(&fun);
        }
        self.uses.census.is_known(fun) && self.uses.outside[fun] == 1 && mentions > 1
    }

    pub(crate) fn statements(&mut self, cont: Cont, sequence: &mut Sequence) {
        let body = &self.program[cont].body;
        // The operands so far of arithmetic that conversion took two at a time.
        let mut gathered: Vec<Atom> = Vec::new();
        let mut unpacked = 0;
        for (index, statement) in body.iter().enumerate() {
            match statement {
                _ if index < unpacked => {}
                _ if let Some(count) = self.unpacking(&body[index..], sequence) => unpacked = index + count,
                Statement::Funs(funs) => self.functions(funs, sequence),
                Statement::Let(..) if self.boxed_parameter(cont, statement).is_some() => {}
                Statement::Let(var, operation) => {
                    gathered.extend(operation.arguments.iter().skip(gathered.len().min(1)));
                    if !self.is_continued_by(*var, operation, body.get(index + 1)) {
                        let value = if self.uses.assignable.contains(var) {
                            self.contents(gathered[0], sequence)
                        } else {
                            self.operation(operation, &gathered, sequence)
                        };
                        self.bind(Name::Var(*var), value, sequence);
                        gathered.clear();
                    }
                }
            }
        }
    }

    /// The first value of an assigned variable, which the expander may have given a name of its own.
    fn contents(&mut self, atom: Atom, sequence: &mut Sequence) -> Value {
        let twin = atom.as_var().filter(|&var| self.count(var) == 1);
        twin.and_then(|var| sequence.take(Name::Var(var)))
            .unwrap_or_else(|| self.operands(&[atom], sequence)[0])
    }

    /// Whether the next statement is the rest of the same `(+ a b c)`.
    fn is_continued_by(&self, var: Var, operation: &Operation, next: Option<&Statement>) -> bool {
        let Some(Statement::Let(_, next)) = next else { return false };
        matches!(operation.inline(), Some(Inline::Add | Inline::Subtract | Inline::Multiply | Inline::Divide))
            && (next.op, next.origin) == (operation.op, operation.origin)
            && (operation.arguments.len(), next.arguments.len()) == (2, 2)
            && next.arguments[0] == var.into()
            && self.count(var) == 1
    }

    fn functions(&mut self, funs: &[Fun], sequence: &mut Sequence) {
        let reached = funs.iter().filter(|&&fun| self.uses.census.is_reached(fun));
        let define = |&fun| (Name::Fun(fun), deep(|| lambda(self.program, self.uses, self.tree, fun)));
        let group: Vec<_> = reached.map(define).collect();
        if !group.is_empty() {
            sequence.push(Step::Define(group), Conduct::Inert);
        }
    }

    /// Matches a statement that only puts a parameter in a box, so that the parameter can be assigned instead.
    fn boxed_parameter(&self, cont: Cont, statement: &Statement) -> Option<(Var, Var)> {
        let Statement::Let(location, operation) = statement else { return None };
        let parameter =
            self.uses.assignable.contains(location).then(|| operation.arguments[0].as_var())??;
        (self.count(parameter) == 1 && self.program[cont].parameters.contains(&parameter))
            .then_some((parameter, *location))
    }

    pub(crate) fn parameters(&self, cont: Cont) -> Vec<Name> {
        let boxes: FxHashMap<Var, Var> = self.program[cont]
            .body
            .iter()
            .filter_map(|statement| self.boxed_parameter(cont, statement))
            .collect();
        self.program[cont].parameters.iter().map(|var| Name::Var(*boxes.get(var).unwrap_or(var))).collect()
    }

    pub(crate) fn bind(&mut self, name: Name, Value { id, conduct }: Value, sequence: &mut Sequence) {
        match (name, &self.tree[id]) {
            (Name::Var(var), _) if self.count(var) > 0 => {
                let is_location = self.uses.assignable.contains(&var);
                sequence.push(
                    Step::Bind(name, id),
                    if is_location { conduct.max(Conduct::Reads) } else { conduct },
                )
            }
            _ if self.tree.is_atom(id) => {}
            (_, Expr::Block(steps, last)) if self.tree.is_nothing(*last) => {
                steps.iter().for_each(|step| sequence.push(step.clone(), Conduct::Acts))
            }
            _ => sequence.push(Step::Effect(id), conduct),
        }
    }

    pub(crate) fn operation(
        &mut self,
        operation: &Operation,
        arguments: &[Atom],
        sequence: &mut Sequence,
    ) -> Value {
        let is_access = matches!(operation.inline(), Some(Inline::Unbox | Inline::SetBox));
        let location = arguments
            .first()
            .and_then(|it| it.as_var())
            .filter(|it| is_access && self.uses.assignable.contains(it));
        let operands = self.operands(&arguments[usize::from(location.is_some())..], sequence);
        let own = match Conduct::of(operation, &self.program.literals) {
            Conduct::MayFail if location.is_some() => Conduct::Reads,
            // An earlier step of the same arithmetic may fail, though this one cannot.
            own if arguments.len() > operation.arguments.len() => own.max(Conduct::MayFail),
            own => own,
        };
        let conduct = operands.iter().map(|value| value.conduct).fold(own, Conduct::max);
        let mut ids: Vec<Id> = operands.iter().map(|value| value.id).collect();
        let variable = match (operation.op, location) {
            (Op::Global(global) | Op::SetGlobal(global), _) => Name::Global(global),
            (_, Some(location)) => Name::Var(location),
            (Op::Primitive(primitive), None) => {
                let name = self.as_list(primitive.row().name, &mut ids);
                return Value { id: self.tree.apply(Name::Builtin(name), ids, operation.origin), conduct };
            }
        };
        let access =
            ids.pop().map_or(Expr::Name(variable), |value| Expr::Set(variable, value, operation.origin));
        Value { id: self.tree.add(access), conduct }
    }

    /// Turns a `cons` onto the empty list, or onto a short `list`, into a `list`.
    fn as_list(&self, operator: &'static str, operands: &mut Vec<Id>) -> &'static str {
        const LONGEST: usize = 16;
        let ("cons", &[first, rest]) = (operator, &operands[..]) else { return operator };
        let empty = self.tree.is_literal(rest, Literal::NULL).then_some(&[][..]);
        match empty.or(self.tree.operands_of(Name::Builtin("list"), rest)) {
            Some(rest) if rest.len() < LONGEST => *operands = [&[first], rest].concat(),
            _ => return operator,
        }
        "list"
    }

    pub(crate) fn operands(&mut self, atoms: &[Atom], sequence: &mut Sequence) -> Vec<Value> {
        self.arguments(atoms, &[], sequence)
    }

    /// An argument need not keep a name that its parameter has too.
    pub(crate) fn arguments(
        &mut self,
        atoms: &[Atom],
        parameters: &[Var],
        sequence: &mut Sequence,
    ) -> Vec<Value> {
        let operand = |(index, &atom): (usize, &Atom)| {
            let namesake = atom.as_var().zip(parameters.get(index)).and_then(|(var, &parameter)| {
                (self.count(var) == 1 && self.program[var].name == self.program[parameter].name)
                    .then_some(Name::Var(var))
            });
            let taken = self.temporary(atom).or(namesake).and_then(|name| sequence.take(name));
            taken.unwrap_or_else(|| Value::inert(self.atom(atom)))
        };
        let mut values: Vec<Value> = atoms.iter().enumerate().rev().map(operand).collect();
        values.reverse();
        values
    }

    /// The name of a value that is used once, and that the user has not named.
    fn temporary(&self, atom: Atom) -> Option<Name> {
        match atom {
            Atom::Var(var) => {
                let Variable { name, origin, .. } = self.program[var];
                let is_users = |place: Place| !self.program.origins.homes[place.home].builtin;
                let is_named =
                    name.is_some() && self.program.origins.places(origin).next().is_some_and(is_users);
                (self.count(var) == 1 && (!is_named || self.recounts.contains_key(&var)))
                    .then_some(Name::Var(var))
            }
            Atom::Fun(fun) => (self.uses.census.fun_uses[fun].all == 1
                && self.program.home(fun).name.is_none())
            .then_some(Name::Fun(fun)),
            Atom::Literal(_) => None,
        }
    }

    pub(crate) fn count(&self, var: Var) -> u32 {
        self.recounts.get(&var).copied().unwrap_or(self.uses.census.var_uses[var])
    }

    pub(crate) fn atom(&mut self, atom: Atom) -> Id {
        self.tree.add(match atom {
            Atom::Var(var) => Expr::Name(Name::Var(var)),
            Atom::Fun(fun) => Expr::Name(Name::Fun(fun)),
            Atom::Literal(literal) => Expr::Literal(literal),
        })
    }
}
