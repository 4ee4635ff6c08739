//! Holds every rule to what the primitives really do.
//!
//! A random program is built by running it: each step applies a primitive to values from earlier steps,
//! branches on a test, or joins two values to blur what is known of them. The facts that the rules then
//! give must be true of the values, down to where each object was made and what it holds. So must every
//! claim that the rules would allow, also of the operations that were tried and failed.

use std::collections::{HashMap, HashSet};

use thence_calculus::generate::Rng;
use thence_cps::*;
use thence_runtime::os::System;
use thence_runtime::primitive::{Control, Flow, Inline, Row};
use thence_runtime::printer::brief;
use thence_runtime::value::View;
use thence_runtime::{Datum, Machine, Number, Primitive, RecordType, Runner, Symbol, Type, Value};
use thence_verify::facts::{Cell, Fact, Order, Sign, Source};
use thence_verify::rules::Survey;
use thence_verify::{Certificate, replay, verify};

use crate::LIMITS;
use crate::facts::{allows_fixnum, fixnum};
use crate::support::setting;

const STEPS: usize = 60;
const FLONUMS: [f64; 10] =
    [0.0, -0.0, 1.0, -1.0, 0.5, -2.5, 1e300, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
const OTHER_NUMBERS: [&str; 8] = [
    "18446744073709551615",
    "18446744073709551616",
    "1/2",
    "-7/3",
    "1152921504606846976",
    "-1152921504606846977",
    "1+2i",
    "0.0+0.0i",
];

/// Whether the rules say more of it than its signature does.
fn has_rules(row: &Row) -> bool {
    use Inline::*;
    let is_elsewhere = matches!(
        row.inline,
        Some(
            ReadChar | PeekChar | WriteChar | Dynamic | SetDynamic | Raise | RaiseError | Load(_) | Store(_)
        )
    );
    let moves = !matches!(row.flow(), Flow::Leaks | Flow::Inspects);
    row.effects.control == Control::Returns && !is_elsewhere && (row.inline.is_some() || moves)
}

struct Trial<'a> {
    machine: &'a mut Machine,
    program: Program,
    /// The continuations that the run has gone through.
    trail: Vec<Cont>,
    pool: Vec<Atom>,
    /// Zero, one and two, which most often make an index.
    small: [Atom; 3],
    values: HashMap<Atom, Value>,
    /// The variable of the operation that made each object, by its address.
    makers: HashMap<u64, Var>,
    /// Every operation that was tried, by the place where it stands or would have stood.
    attempts: HashMap<(Cont, usize), Vec<Operation>>,
}

/// What an object holds, each with the number of its part.
fn parts(value: Value) -> Vec<(u32, Value)> {
    const MOST: usize = 12;
    match value.view() {
        View::Pair(pair) => vec![(0, pair.car()), (1, pair.cdr())],
        View::Vector(vector) => vector.iter().take(MOST).map(|item| (0, item)).collect(),
        View::Location(location) => vec![(0, location.get())],
        View::Tuple(tuple) => (0..).zip(tuple.iter()).collect(),
        View::Record(record) => {
            (0..record.record_type().field_count()).map(|at| (at as u32, record.get(at))).collect()
        }
        View::Ephemeron(entry) => entry.parts().into_iter().flatten().map(|part| (0, part)).collect(),
        _ => Vec::new(),
    }
}

fn length(value: Value) -> Option<i64> {
    Some(match value.view() {
        View::Vector(vector) => vector.len(),
        View::String(string) => string.len(),
        View::Bytevector(bytes) => bytes.len(),
        View::Doubles(doubles) => doubles.cells().len(),
        View::Tuple(tuple) => tuple.iter().len(),
        _ => return None,
    } as i64)
}

impl<'a> Trial<'a> {
    fn new(machine: &'a mut Machine, rng: &mut Rng) -> Trial<'a> {
        let mut program = Program::empty();
        let (main, entry) = (program.main, program.continuation([], Exit::Unreachable));
        program[main].clauses.push(Clause { entry, rest: false });
        let small = [0, 1, 2].map(|n| program.index_literal(n));
        let (pool, values, makers, attempts) = Default::default();
        let mut trial = Trial { machine, program, trail: vec![entry], pool, small, values, makers, attempts };
        let record_type = |fields: usize| {
            RecordType::define(Symbol::new("type"), vec![Symbol::new("field"); fields]).unwrap().pin()
        };
        let mut data = vec![
            Datum::Null,
            Datum::Boolean(false),
            Datum::Undefined,
            Datum::Char('λ'),
            Datum::Symbol(Symbol::new(["big", "little"][rng.below(2)])),
        ];
        data.extend([Datum::String("ab".into()), Datum::Bytevector([[0, 128, 255][rng.below(3)]; 9].into())]);
        data.extend([1, 2].map(|fields| Datum::RecordType(record_type(fields))));
        data.extend([0, 1, 2].map(Datum::Fixnum));
        data.extend((0..6).map(|_| Datum::Fixnum(fixnum(rng))));
        data.extend((0..2).map(|_| Datum::Number(Number::Flonum(FLONUMS[rng.below(FLONUMS.len())]))));
        let text = trial.machine.heap.string(OTHER_NUMBERS[rng.below(OTHER_NUMBERS.len())]).unwrap();
        let number = Primitive::builtin("string->number").call(trial.machine, &[text.into()]).unwrap();
        data.push(Datum::Number(number.to_number().unwrap()));
        for datum in data {
            let heap = &mut trial.machine.heap;
            let value = match &datum {
                Datum::Number(number) => heap.number(number).unwrap(),
                Datum::String(text) => heap.string(text).unwrap().into(),
                Datum::Bytevector(bytes) => heap.bytevector(bytes).unwrap().into(),
                other => other.immediate().unwrap(),
            };
            let literal = trial.program.literal(datum);
            trial.add(literal, value);
        }
        trial
    }

    fn here(&self) -> Cont {
        self.trail[self.trail.len() - 1]
    }

    fn add(&mut self, atom: Atom, value: Value) {
        self.pool.push(atom);
        self.values.insert(atom, value);
    }

    /// Mostly a value of the type that is wanted, and often a recent one.
    fn operand(&self, wanted: Type, rng: &mut Rng) -> Atom {
        let wanted = match rng.below(12) {
            0 => Type::ANY,
            1..4 if wanted == Type::FIXNUM => return self.small[rng.below(2) * rng.below(3)],
            1..7 if wanted == Type::ANY => Type::HOLDER,
            1..7 if wanted.overlaps(Type::FIXNUM) => Type::FIXNUM,
            _ => wanted,
        };
        let typed: Vec<Atom> =
            self.pool.iter().copied().filter(|atom| self.values[atom].type_of().within(wanted)).collect();
        let recent = &typed[if rng.below(2) == 0 { typed.len().saturating_sub(3) } else { 0 }..];
        *rng.pick(recent).or(rng.pick(&self.pool)).unwrap()
    }

    /// Goes on in a new continuation, which `exit` makes this one lead to.
    fn go_on(&mut self, parameters: Option<Var>, exit: impl FnOnce(&mut Program, Cont) -> Exit) {
        let (here, next) = (self.here(), self.program.continuation(parameters, Exit::Unreachable));
        self.program[here].exit = exit(&mut self.program, next);
        self.trail.push(next);
    }

    /// A variable that has one value, and might for all the rules know have had another.
    fn blur(&mut self, rng: &mut Rng) {
        let real = self.operand([Type::FIXNUM, Type::NUMBER, Type::ANY][rng.below(3)], rng);
        let (other, var) = (self.operand(self.values[&real].type_of(), rng), self.program.temporary());
        self.go_on(Some(var), |program, join| {
            let targets = [real, other].map(|atom| program.continuation([], Exit::jump(join, [atom])));
            Exit::Branch(
                Operation::builtin("list?", [program.literal(Datum::Null)], Origin::NOWHERE),
                targets,
            )
        });
        self.add(var.into(), self.values[&real]);
    }

    fn apply(&mut self, primitive: Primitive, rng: &mut Rng) {
        let (signature, here) = (primitive.row().signature, self.here());
        let counts = [2, 2, 1, 2, 3, 0, 4, 5].into_iter().cycle().skip(rng.below(8));
        let count =
            counts.take(8).find(|&count| signature.arity.accepts(count)).unwrap_or(signature.arity.least);
        let mut operands: Vec<Atom> =
            (0..count).map(|index| self.operand(signature.parameter(index), rng)).collect();
        // Chance alone would seldom name a record's own type and one of its fields.
        if let [record, record_type, index, ..] = &mut operands[..]
            && signature.parameter(1) == Type::RECORD_TYPE
        {
            *record = self.operand(Type::RECORD, rng);
            let own = self.values[record].as_record().map(|record| Datum::RecordType(record.record_type()));
            let own = own.map(|own| self.program.literal(own)).filter(|own| self.values.contains_key(own));
            (*record_type, *index) = (
                own.filter(|_| rng.below(4) > 0).unwrap_or(*record_type),
                self.program.index_literal(rng.below(2)),
            );
        }
        let arguments: Vec<Value> = operands.iter().map(|atom| self.values[atom]).collect();
        let is_huge = |value: &Value| value.as_fixnum().is_some_and(|n| n > 300);
        if (primitive.row().explosive
            || primitive.row().effects.allocates && primitive.row().inline.is_none())
            && arguments.iter().skip(usize::from(primitive.row().explosive)).any(is_huge)
        {
            return;
        }
        let operation = Operation::new(Op::Primitive(primitive), operands, Origin::NOWHERE);
        self.attempts.entry((here, self.program[here].body.len())).or_default().push(operation.clone());
        let Ok(result) = primitive.call(self.machine, &arguments) else { return };
        if signature.result == Type::BOOLEAN && rng.below(4) > 0 {
            return self.go_on(None, |program, next| {
                let other = program.continuation([], Exit::jump(Cont::RETURN, [Atom::UNSPECIFIED]));
                Exit::Branch(operation, if result.is_true() { [next, other] } else { [other, next] })
            });
        }
        let var = self.program.temporary();
        self.program[here].body.push(Statement::Let(var, operation));
        self.add(var.into(), result);
        let mut pending = vec![result];
        while let Some(value) = pending.pop() {
            if value.type_of().overlaps(Type::HOLDER) && !self.makers.contains_key(&value.bits()) {
                self.makers.insert(value.bits(), var);
                pending.extend(parts(value).into_iter().map(|(_, part)| part));
            }
        }
    }

    /// Whether a fact is true of a value, leaving aside where it was made.
    fn describes(&self, fact: &Fact, value: Value) -> bool {
        let own_type = value.as_record().map(|record| record.record_type()).or(value.as_record_type());
        let is_within = |limit: i128| {
            let Some(Number::Integer(n)) = value.to_number() else { return true };
            n >= 0.into() && (limit == i128::MAX || n <= limit.into())
        };
        value.type_of().within(fact.ty)
            && value.as_fixnum().is_none_or(|n| allows_fixnum(fact, n))
            && fact
                .narrowed(Type::BIGNUM)
                .natural_limit()
                .is_none_or(|limit| value.as_bignum().is_none() || is_within(limit))
            && length(value).is_none_or(|length| length >= fact.least_length)
            && value.as_flonum().is_none_or(|x| {
                fact.sign == Sign::Any || x > 0.0 || (x == 0.0 || x.is_nan()) && fact.sign != Sign::Positive
            })
            && own_type
                .zip(fact.record)
                .is_none_or(|(own, stated)| self.program.literals[stated] == Datum::RecordType(own))
    }

    fn is_in_order(&self, order: &Order) -> bool {
        let size = |var: Var| {
            let value = self.values[&var.into()];
            length(value).map(Into::into).or(value.to_integer())
        };
        let less = order.less.of.map_or(Some(0.into()), size);
        less.is_none_or(|less| size(order.more).is_some_and(|more| less + order.less.plus <= more))
    }

    /// The source of an object, if the rules follow it.
    fn source(&self, value: Value, certificate: &Certificate) -> Option<Source> {
        let maker = *self.makers.get(&value.bits())?;
        let made = certificate.vars[maker];
        match value.as_record() {
            Some(_) => made.record.filter(|_| !made.sources.is_unknown()).map(Source::records),
            None => made
                .sources
                .members()
                .iter()
                .copied()
                .find(|it| (it.var(), it.kind()) == (Some(maker), value.type_of())),
        }
    }

    /// Whether a fact is true of a value, and the certificate of all that the value leads to.
    fn is_true(&self, fact: &Fact, value: Value, certificate: &Certificate, seen: &mut HashSet<u64>) -> bool {
        let source = self.source(value, certificate);
        let followed = source.filter(|&source| certificate.cell(Cell::Leaked(source)).is_none());
        // The fields of a closed type are followed wherever its records go.
        let is_closed = || {
            value.as_record().is_some()
                && certificate.vars[self.makers[&value.bits()]].sources.members().is_empty()
        };
        let is_listed = match source {
            _ if !value.type_of().overlaps(Source::TYPES) => true,
            Some(source) if fact.sources.members().contains(&source) || is_closed() => true,
            _ => fact.sources.is_unknown() && followed.is_none(),
        };
        let holds = |(part, held): (u32, Value), seen: &mut HashSet<u64>| {
            let fact = followed.map_or(Fact::ANY, |source| certificate.cell(Cell::Part(source, part)));
            self.is_true(&fact, held, certificate, seen)
        };
        self.describes(fact, value)
            && is_listed
            && (!seen.insert(value.bits()) || parts(value).into_iter().all(|part| holds(part, seen)))
    }

    /// Returns the first thing that is false.
    fn falsehood(&mut self) -> Option<String> {
        let certificate = thence_opt::certify(&self.program);
        if let Err(refusal) = verify(self.program.clone(), Some(certificate.clone())) {
            return Some(refusal.to_string());
        }
        let survey = Survey::of(&self.program, &Census::of(&self.program));
        let (mut rules, mut seen) = (replay(&self.program, &survey, &certificate), HashSet::new());
        let (mut facts, mut claims, mut places) = (Vec::new(), Vec::new(), 0_usize);
        facts.extend(
            self.pool.iter().filter_map(|atom| Some((atom.as_var()?, certificate.vars[atom.as_var()?]))),
        );
        let mut orders = Vec::new();
        for (&cont, path) in
            self.trail.iter().filter_map(|cont| Some((cont, certificate.entries[*cont].clone()?)))
        {
            rules.walk(self.program.main, cont, path, |rules, index, path| {
                places += 1;
                facts.extend(path.facts.last_chunk::<3>().map_or(&path.facts[..], |latest| latest));
                orders.extend(path.orders.0.last().copied());
                let attempts = self.attempts.get(&(cont, index)).into_iter().flatten();
                claims.extend(attempts.map(|operation| (operation.clone(), rules.provable(operation, path))));
            });
        }
        for (var, fact) in facts {
            let value = self.values[&var.into()];
            if !self.is_true(&fact, value, &certificate, &mut seen) {
                return Some(format!("{var} is {}, and not {fact:?}", brief(self.machine, value)));
            }
        }
        if let Some(order) = orders.into_iter().find(|order| !self.is_in_order(order)) {
            return Some(format!("{order:?} is false"));
        }
        if places < self.trail.iter().map(|&cont| self.program[cont].size()).sum() {
            return Some(format!("the run is said to stop after {places} steps"));
        }
        claims.into_iter().find_map(|(operation, proven)| {
            let bits = proven.types.iter().map(|known| known.bits() as usize);
            let statement: Vec<Value> =
                [proven.checks.bits().into()].into_iter().chain(bits).map(Value::index).collect();
            let mut arguments: Vec<Value> =
                vec![self.machine.heap.vector(statement.len(), statement).unwrap().into()];
            arguments.push(self.machine.primitive(operation.primitive()?).unwrap().into());
            arguments.extend(operation.arguments.iter().map(|atom| self.values[atom]));
            Primitive::builtin("%test-claims").call(self.machine, &arguments).err()?;
            let operands: Vec<String> =
                arguments[2..].iter().map(|&value| brief(self.machine, value)).collect();
            Some(format!("{proven:?} is false of {:?} {operands:?}", operation.op))
        })
    }
}

#[test]
fn the_rules_are_true_of_the_primitives() {
    let is_tried = |primitive: &Primitive| has_rules(primitive.row()) || primitive.row().effects.is_silent();
    let (special, others): (Vec<Primitive>, Vec<Primitive>) =
        Primitive::all().filter(is_tried).partition(|primitive| has_rules(primitive.row()));
    let makers: Vec<Primitive> =
        special.iter().copied().filter(|it| it.row().flow() == Flow::Makes).collect();
    let mut unused: HashSet<Primitive> = special.iter().copied().collect();
    let mut runner = Runner::new(LIMITS, Box::new(System::new(Vec::new()))).unwrap();
    for seed in (setting("SEED", 1)..).take(setting("TRIALS", 1200)) {
        runner.poll_at_rest().unwrap();
        runner.with(|machine| {
            let rng = &mut Rng::new(seed);
            let mut trial = Trial::new(machine, rng);
            // A few favourites meet each other often. In most trials nothing leaks, so that no leak hides a fault.
            let favourites: Vec<Primitive> = (0..8).map(|_| *rng.pick(&special).unwrap()).collect();
            for _ in 0..STEPS {
                let choices = match rng.below(10) {
                    0..3 => {
                        trial.blur(rng);
                        continue;
                    }
                    3 => &makers,
                    4 if seed % 4 == 0 => &others,
                    4 | 5 => &special,
                    _ => &favourites,
                };
                trial.apply(*rng.pick(choices).unwrap(), rng);
            }
            let end = trial.here();
            trial.program[end].exit = Exit::jump(Cont::RETURN, [Atom::UNSPECIFIED]);
            if let Some(falsehood) = trial.falsehood() {
                panic!("SEED={seed}: {falsehood}\n{}", trial.program);
            }
            let operations = trial.trail.iter().flat_map(|&cont| trial.program[cont].operations());
            operations
                .for_each(|operation| _ = operation.primitive().map(|primitive| unused.remove(&primitive)));
        });
    }
    // A path of three or four letters needs a deeper tree than chance makes.
    unused.retain(
        |primitive| !matches!(primitive.row().inline, Some(Inline::Path(letters)) if letters.len() > 2),
    );
    assert!(unused.is_empty(), "these never succeeded: {unused:?}");
}
