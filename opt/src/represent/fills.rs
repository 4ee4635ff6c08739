//! Dead fills: a vector that a loop fills with flonums before anything sees it starts with a flonum too.
//!
//! ~~~text
//!    (let ((v (make-vector n)))    (do ((i 0 (+ i 1))) ((= i n) v) (vector-set! v i (sqrt (inexact i)))))
//! => (let ((v (make-vector n 0.))) (do ((i 0 (+ i 1))) ((= i n) v) (vector-set! v i (sqrt (inexact i)))))
//! ~~~
//!
//! The analysis then finds that it holds nothing else, so it can be flat. Expects the notes of `types`.

use rustc_hash::FxHashMap;
use thence_cps::*;
use thence_runtime::primitive::{Comparison, Inline};
use thence_runtime::{Datum, Type};

use crate::context::Optimizer;
use crate::report::{Rule, describe};

/// So many loops of one function are examined, since each takes a walk over all of it.
const MAX_LOOPS: usize = 24;

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let (census, mut dead) = (agenda.census(program), Vec::new());
    for fun in census.funs_where(|_, digest| digest.has_join) {
        let operations = || census.conts[fun].iter().flat_map(|&cont| program[cont].operations());
        if operations().any(|it| has_other_fill(program, it))
            && operations().any(|it| stores_flonum(program, it))
        {
            for clause in &program[fun].clauses {
                dead.extend(Code::of(program, &Graph::of(program, clause.entry)).overwritten(&census));
            }
        }
    }
    for (cont, vector) in dead {
        let index =
            program[cont].body.iter().position(|it| it.as_let().is_some_and(|(var, _)| var == vector));
        let Some((index, made)) = index.and_then(|index| Some((index, program[cont].operation_at(index)?)))
        else {
            continue;
        };
        let (size, origin) = (made.arguments[0], made.origin);
        let message = || format!("{} is filled with flonums before it is seen", describe(program, vector));
        if log.rewrite(program, Rule::Flatten, origin, message) {
            let zero = program.literal(Datum::Number(0.0.into()));
            program[cont].body[index] =
                Statement::Let(vector, Operation::builtin("make-vector", [size, zero], origin));
        }
    }
}

fn has_other_fill(program: &Program, operation: &Operation) -> bool {
    let is_other = |&fill: &Atom| program.datum(fill).is_some_and(|it| it.type_of() != Type::FLONUM);
    operation.inline() == Some(Inline::MakeVector) && operation.arguments.get(1).is_none_or(is_other)
}

fn stores_flonum(program: &Program, operation: &Operation) -> bool {
    operation.inline() == Some(Inline::VectorSet)
        && operation.operand_type(2, &program.literals) == Type::FLONUM
}

struct Code<'a> {
    program: &'a Program,
    graph: &'a Graph,
    dominators: Dominators,
    /// With the position of each.
    definitions: FxHashMap<Atom, (usize, &'a Operation)>,
}

impl<'a> Code<'a> {
    fn of(program: &'a Program, graph: &'a Graph) -> Code<'a> {
        let lets = |(position, &cont): (usize, &Cont)| {
            program[cont].lets().map(move |(var, it)| (var.into(), (position, it)))
        };
        let definitions = graph.conts.iter().enumerate().flat_map(lets).collect();
        Code { program, graph, dominators: graph.dominators(), definitions }
    }

    fn at(&self, position: usize) -> &'a Continuation {
        &self.program[self.graph.conts[position]]
    }

    fn dominates(&self, a: usize, b: usize) -> bool {
        self.dominators.common(a, b) == a
    }

    /// Each vector whose fill is never seen, with the continuation that makes it.
    fn overwritten(&self, census: &Census) -> Vec<(Cont, Var)> {
        let mut found = Vec::new();
        let counts = (0..self.graph.conts.len()).filter_map(|header| Some((header, self.count(header)?)));
        for (header, (counter, limit, end)) in counts.take(MAX_LOOPS) {
            let turns = &self.graph.predecessors[header][1..];
            let always = |&position: &usize| turns.iter().all(|&turn| self.dominates(position, turn));
            let inside = self.graph.loop_body(header).into_iter().skip(1).filter(always);
            for store in inside.flat_map(|position| self.at(position).operations()) {
                if stores_flonum(self.program, store)
                    && let [Atom::Var(vector), index, _] = store.arguments[..]
                    && let Some(&(position, made)) = self.definitions.get(&vector.into())
                    && has_other_fill(self.program, made)
                    && position < header
                    && index == counter.into()
                    && (limit == made.arguments[0] || self.is_length(limit, vector))
                    && !census.captured.contains(vector)
                    && self.is_unseen_before(vector, store, end)
                    && found.iter().all(|&(_, other)| other != vector)
                {
                    found.push((self.graph.conts[position], vector));
                }
            }
        }
        found
    }

    /// For a loop that counts up by one from zero: its counter, its limit, and where it goes on reaching that.
    fn count(&self, header: usize) -> Option<(Var, Atom, usize)> {
        let ([from, turns @ ..], Exit::Branch(test, [yes, no])) =
            (&self.graph.predecessors[header][..], &self.at(header).exit)
        else {
            return None;
        };
        let (counter, limit, end) = match (test.inline()?, &test.arguments[..]) {
            (Inline::Compare(Comparison::Equal | Comparison::GreaterOrEqual), &[Atom::Var(i), n]) => {
                (i, n, yes)
            }
            (Inline::Compare(Comparison::Less), &[Atom::Var(i), n]) => (i, n, no),
            _ => return None,
        };
        let index = self.at(header).parameters.iter().position(|&var| var == counter)?;
        let given = |from: usize| {
            if let Exit::Jump(_, given) = &self.at(from).exit { Some(given[index]) } else { None }
        };
        let steps = |&turn: &usize| {
            let next = given(turn).and_then(|atom| self.definitions.get(&atom)).map(|it| it.1);
            next.is_some_and(|it| {
                it.inline() == Some(Inline::Add)
                    && matches!(it.arguments[..], [i, one] if i == counter.into() && self.program.fixnum(one) == Some(1))
            })
        };
        let end = self.graph.position(*end);
        let is_counted = *from < header
            && self.program.fixnum(given(*from)?) == Some(0)
            && !turns.is_empty()
            && turns.iter().all(|turn| self.dominates(header, *turn) && steps(turn));
        (is_counted && self.graph.predecessors[end].len() == 1).then_some((counter, limit, end))
    }

    fn is_length(&self, atom: Atom, vector: Var) -> bool {
        let measures =
            |it: &Operation| it.inline() == Some(Inline::VectorLength) && it.arguments[0] == vector.into();
        self.definitions.get(&atom).is_some_and(|it| measures(it.1))
    }

    /// Whether, until the loop has ended, nothing uses the vector but this store and `vector-length`.
    fn is_unseen_before(&self, vector: Var, store: &Operation, end: usize) -> bool {
        let is_blind = |it: &Operation| {
            std::ptr::eq(it, store)
                || it.inline() == Some(Inline::VectorLength)
                || !it.arguments.contains(&vector.into())
        };
        (0..self.graph.conts.len()).all(|position| {
            let (continuation, mut is_passed) = (self.at(position), false);
            if continuation.exit.operation().is_none() {
                continuation.exit.for_each_atom(|atom| is_passed |= atom == vector.into());
            }
            !is_passed && continuation.operations().all(is_blind) || self.dominates(end, position)
        })
    }
}
