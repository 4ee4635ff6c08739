//! Calls whose operator, or whose list or tuple of arguments, has turned out to be known.

use thence_cps::*;
use thence_runtime::abi::MAX_ARGUMENTS;
use thence_runtime::primitive::{Checks, Inline};
use thence_runtime::{Datum, Primitive, Type};

use super::Sweep;
use crate::report::Rule;

impl Sweep<'_> {
    pub(super) fn known_operator(&mut self, call: &Call, body: &mut Vec<Statement>) -> Option<Exit> {
        match (call.spread, self.program.datum(call.callee)) {
            (Some(Spread::Values), _) => self.known_values(call, body),
            (Some(Spread::List), _) => self.known_arguments(call),
            (None, Some(&Datum::Primitive(primitive))) => self.known_primitive(primitive, call, body),
            _ => None,
        }
    }

    fn known_arguments(&mut self, call: &Call) -> Option<Exit> {
        let (&list, first) = call.arguments.split_last()?;
        let items = self.known_list(list).filter(|items| first.len() + items.len() <= MAX_ARGUMENTS)?;
        let message = || "the list that is applied is known, so its elements are passed directly".to_owned();
        self.log.rewrite(self.program, Rule::KnownConstructor, call.origin, message).then(|| {
            items.iter().for_each(|&item| self.recount(item, 1, 0));
            Exit::Call(Call {
                arguments: first.iter().copied().chain(items).collect(),
                spread: None,
                ..call.clone()
            })
        })
    }

    fn known_primitive(
        &mut self,
        primitive: Primitive,
        call: &Call,
        body: &mut Vec<Statement>,
    ) -> Option<Exit> {
        let message = || format!("applied the primitive `{primitive:?}` directly");
        if primitive.row().effects.needs_frame()
            || !primitive.row().signature.arity.accepts(call.arguments.len())
            || !self.log.rewrite(self.program, Rule::Fold, call.origin, message)
        {
            return None;
        }
        let mut steps = Vec::new();
        let application = self.program.apply_primitive(&mut steps, primitive, &call.arguments, call.origin);
        for step in steps {
            if let Statement::Let(var, mut operation) = step {
                operation.arguments.iter_mut().for_each(|atom| *atom = self.resolve(*atom));
                self.counts.var_uses[var] = 1;
                self.mutation.expose(var);
                self.bind_operation(var, operation, body);
            }
        }
        Some(match application {
            Application::Value(value) => Exit::jump(call.next, [value]),
            Application::Operation(mut operation) => {
                operation.arguments.iter_mut().for_each(|atom| *atom = self.resolve(*atom));
                Exit::jump(call.next, [self.name(operation, body)])
            }
            Application::Stop(operation) => Exit::Stop(operation),
            Application::Call(..) => unreachable!("only control primitives and wrong counts stay calls"),
        })
    }

    fn known_values(&mut self, call: &Call, body: &mut Vec<Statement>) -> Option<Exit> {
        let &[values] = &call.arguments[..] else { return None };
        let tuple = self.constructor(values).filter(|made| made.inline() == Some(Inline::Values));
        let is_single = !self.type_of(values).overlaps(Type::TUPLE);
        let known =
            if is_single { Some(call.arguments.clone()) } else { tuple.map(|tuple| tuple.arguments.clone()) };
        let consumer = call.callee.as_fun().and_then(|fun| Some((fun, self.program.plain_entry(fun)?)));
        let message = || "passed several values as arguments, one by one".to_owned();
        if known.is_none() && consumer.is_none()
            || !self.log.rewrite(self.program, Rule::KnownConstructor, call.origin, message)
        {
            return None;
        }
        let arguments = match (known, consumer) {
            (None, Some((fun, entry))) => {
                self.unpack(values, fun, self.program[entry].parameters.len(), call.origin, body)
            }
            (known, _) => {
                let arguments = known.unwrap_or_default();
                arguments.iter().for_each(|&atom| self.recount(atom, 1, 0));
                arguments
            }
        };
        Some(Exit::Call(Call { arguments, spread: None, ..call.clone() }))
    }

    fn unpack(
        &mut self,
        values: Atom,
        consumer: Fun,
        count: usize,
        origin: Origin,
        body: &mut Vec<Statement>,
    ) -> Atoms {
        let name = self.program.home(consumer).run_time_name().map_or(Datum::Boolean(false), Datum::Symbol);
        let check = [values, self.program.index_literal(count), self.program.literal(name)];
        self.recount(values, count as u32, 0);
        self.name(Operation::builtin("%expect-values", check, origin), body);
        let mut element = |index: usize| {
            let mut operation =
                Operation::builtin("%values-ref", [values, self.program.index_literal(index)], origin);
            operation.proven = Proven { types: [Type::TUPLE].into_iter().collect(), checks: Checks::COUNT };
            self.name(operation, body)
        };
        if count == 1 { [values].into_iter().collect() } else { (0..count).map(&mut element).collect() }
    }
}
