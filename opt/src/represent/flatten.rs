//! Flat vectors: vectors that only ever hold flonums hold them as bare doubles.
//!
//! ~~~text
//!    (let v (make-vector n 0.))   … (let x (vector-ref v i))
//! => (let v (%make-doubles n 0.)) … (let x (%doubles-ref v i))
//! ~~~
//!
//! The places that make vectors form a *web* if their vectors meet at some use. A web is flat if none of
//! it leaks, and all its uses have a flat form. So no `vector-ref` ever tests which form it has. A flat
//! vector prints as any other, and its primitives fail in the same words.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::primitive::{Flow as Movement, Inline};
use thence_runtime::{Primitive, Type};
use thence_verify::facts::{Cell, Fact, Source};
use thence_verify::replay;

use crate::context::Optimizer;
use crate::flow::Flow;
use crate::report::{Rule, describe};

/// The operations that a flat vector allows, each with its flat form.
const FORMS: [(&str, &str); 9] = [
    ("make-vector", "%make-doubles"),
    ("vector", "%doubles"),
    ("vector?", "%doubles?"),
    ("vector-length", "%doubles-length"),
    ("vector-ref", "%doubles-ref"),
    ("vector-set!", "%doubles-set!"),
    ("vector-fill!", "%doubles-fill!"),
    ("vector-copy", "%doubles-copy"),
    ("vector-copy!", "%doubles-copy!"),
];

/// An operation, and the sources of the vectors that it makes and uses.
struct Use {
    cont: Cont,
    index: usize,
    form: &'static str,
    sources: Vec<Source>,
}

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    if !census.all_conts().any(|(_, cont)| program[cont].lets().any(|(_, it)| makes_flonums(program, it))) {
        return;
    }
    let flow = agenda.flow(program);
    let (uses, spoiled) = uses(program, &flow);
    let can_be_flat = |source: &Source| {
        flow.facts.cell(Cell::Part(*source, 0)).ty == Type::FLONUM
            && flow.facts.cell(Cell::Leaked(*source)).is_none()
            && !spoiled.contains(source)
    };
    for web in webs(&uses) {
        let Some(var) = uses[web[0]].sources[0].var() else { continue };
        let message =
            || format!("{} holds only flonums, and keeps them as bare doubles", describe(program, var));
        let origin = program[uses[web[0]].cont]
            .operation_at(uses[web[0]].index)
            .map_or(Origin::NOWHERE, |it| it.origin);
        if web.iter().all(|&member| uses[member].sources.iter().all(can_be_flat))
            && log.rewrite(program, Rule::Flatten, origin, message)
        {
            for Use { cont, index, form, .. } in web.iter().map(|&member| &uses[member]) {
                program[*cont].operation_at_mut(*index).into_iter().for_each(|operation| {
                    (operation.op, operation.proven) =
                        (Op::Primitive(Primitive::builtin(form)), Proven::default());
                });
            }
        }
    }
}

/// By the notes of the `types` pass, which spare most programs another analysis.
fn makes_flonums(program: &Program, operation: &Operation) -> bool {
    let mut elements = match operation.inline() {
        Some(Inline::MakeVector) => 1..operation.arguments.len(),
        Some(Inline::Vector) => 0..operation.arguments.len(),
        _ => return false,
    };
    !elements.is_empty()
        && elements.all(|index| operation.operand_type(index, &program.literals) == Type::FLONUM)
}

/// The operations that have a flat form, and the sources that some other can get at.
fn uses(program: &Program, flow: &Flow) -> (Vec<Use>, FxHashSet<Source>) {
    let mut rules = replay(program, &flow.survey, &flow.facts);
    let (mut uses, mut spoiled, mut searched) = (Vec::new(), FxHashSet::default(), Vec::new());
    for (fun, cont) in flow.census.all_conts() {
        let Some(path) = flow.facts.entries[cont].clone() else { continue };
        rules.walk(fun, cont, path, |rules, index, path| {
            let Some((operation, primitive)) =
                program[cont].operation_at(index).and_then(|it| Some((it, it.primitive()?)))
            else {
                return;
            };
            let (row, form) = (primitive.row(), FORMS.iter().find(|form| form.0 == primitive.row().name));
            let mut vectors = Vec::new();
            for (position, &atom) in operation.arguments.iter().enumerate() {
                let (fact, wanted) = (rules.fact(atom, path), row.signature.parameter(position));
                if wanted == Type::VECTOR
                    || matches!(row.inline, Some(Inline::Is(tested)) if tested.overlaps(Type::VECTOR))
                {
                    vectors.push(fact.narrowed(Type::VECTOR));
                }
                if searches(operation) {
                    searched.extend_from_slice(fact.sources.of_type(wanted).members());
                }
            }
            if row.signature.result == Type::VECTOR && row.flow() != Movement::Inspects {
                // A vector that has no variable has no source either.
                vectors.push(match program[cont].body.get(index) {
                    Some(&Statement::Let(var, _)) => Fact::made_at(Source::objects(Type::VECTOR, var)),
                    _ => Fact::of(Type::VECTOR),
                });
            }
            let sources: Vec<Source> =
                vectors.iter().flat_map(|fact| fact.sources.members()).copied().collect();
            let is_followed = vectors.iter().all(|fact| fact.is_none() || !fact.sources.is_unknown());
            match form.filter(|_| is_followed && !sources.is_empty()) {
                Some(&(_, form)) => uses.push(Use { cont, index, form, sources }),
                None => spoiled.extend(sources),
            }
        });
    }
    let mut parts: FxHashMap<Source, Vec<Source>> = FxHashMap::default();
    for (cell, fact) in flow.facts.cells.iter() {
        if let Cell::Part(source, _) = cell {
            parts.entry(*source).or_default().extend(fact.sources.members());
        }
    }
    while let Some(source) = searched.pop() {
        spoiled.insert(source);
        searched.extend(parts.remove(&source).unwrap_or_default());
    }
    (uses, spoiled)
}

/// Whether it may look at the parts of its operands, and at theirs, as `equal?` does.
fn searches(operation: &Operation) -> bool {
    use Inline::*;
    let is_shallow = operation.is_inspection()
        || matches!(
            operation.inline(),
            Some(Eq | Eqv | Length | IsSmall | IsIndex | IsWord | NumberClass(_) | RecordSet)
        );
    !is_shallow && operation.flow() == Movement::Inspects
}

/// The groups of uses that are linked by the sources that they share.
fn webs(uses: &[Use]) -> Vec<Vec<usize>> {
    let mut users: FxHashMap<Source, Vec<usize>> = FxHashMap::default();
    for (member, one) in uses.iter().enumerate() {
        one.sources.iter().for_each(|&source| users.entry(source).or_default().push(member));
    }
    let mut seen = vec![false; uses.len()];
    let mut web_of = |first: usize| {
        let (mut web, mut pending) = (Vec::new(), vec![first]);
        while let Some(member) = pending.pop() {
            if !std::mem::replace(&mut seen[member], true) {
                web.push(member);
                pending
                    .extend(uses[member].sources.iter().filter_map(|source| users.remove(source)).flatten());
            }
        }
        (!web.is_empty()).then_some(web)
    };
    (0..uses.len()).filter_map(&mut web_of).collect()
}
