//! Whether the code that a program evaluates stays *apart* from it: it is given nothing that the program keeps,
//! and what it returns is only looked at. It can then store to none of the program's objects, and the program
//! calls none of its procedures.
//!
//! The *gates* are the built-in procedures that reach the engine, such as `eval` and `environment`. This is for
//! a program as it is converted, before any of them is inlined.

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::primitive::{Control, Flow, Inline, Regions};
use thence_runtime::{Datum, Literal, Type};

use super::Census;
use crate::ir::*;

/// Where values are held.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Atom(Atom),
    Result(Fun),
    Global(Global),
    /// What the gates return, and its parts.
    Outside,
    /// What is passed where it cannot be followed, or comes from there.
    Unknown,
}

#[derive(Default)]
struct Moves<'a> {
    onward: FxHashMap<Place, Vec<Place>>,
    back: FxHashMap<Place, Vec<Place>>,
    definitions: FxHashMap<Var, &'a Operation>,
    /// The arguments of the gates.
    given: Vec<Atom>,
    /// How often each literal is mentioned.
    mentions: FxHashMap<Literal, u32>,
}

pub fn evaluates_apart(program: &Program) -> bool {
    let census = Census::of(program);
    let gates = gates(program, &census);
    let (mut own, mut pending, mut moves) = (EntitySet::new(), vec![program.main], Moves::default());
    while let Some(fun) = pending.pop() {
        let digest = &census.digests[fun];
        if gates.contains(fun) || !own.insert(fun) {
            continue;
        }
        // A handler or a prompt may be given anything by the code under it.
        let receives = digest.written.overlaps(Regions::HANDLING)
            || matches!(program.home(fun).intrinsic, Some(Intrinsic::Reset | Intrinsic::Start));
        if receives
            || suspends(program, &census, fun)
            || digest.mentions.iter().any(|it| gates.contains(it.fun) && !it.is_operator)
        {
            return false;
        }
        pending.extend(digest.mentions.iter().map(|mention| mention.fun));
        moves.function(program, &census, &gates, fun);
    }
    // The procedures of a custom port are called by all output, and the evaluated code may set the current one.
    let has_custom_ports =
        program.literals.record_types().any(|(_, it)| it.shape().name.name() == "custom-port");
    program.globals.values().all(|global| global.sharing == Sharing::Private)
        && !has_custom_ports
        && !moves.reaches_unknown()
        && moves.gives_nothing_kept(program, &census)
}

fn suspends(program: &Program, census: &Census, fun: Fun) -> bool {
    let does =
        |it: &Datum| matches!(it, Datum::Primitive(it) if it.row().effects.control == Control::Suspends);
    census.conts[fun].iter().map(|&cont| &program[cont]).any(|continuation| {
        continuation.operations().any(|it| it.effects().control == Control::Suspends)
            || continuation.mentions(|atom| program.datum(atom).is_some_and(does))
    })
}

fn gates(program: &Program, census: &Census) -> EntitySet<Fun> {
    let (builtins, mut gates) = (census.funs_where(|fun, _| program.home(fun).builtin), EntitySet::new());
    let mut users: FxHashMap<Fun, Vec<Fun>> = FxHashMap::default();
    for &fun in &builtins {
        census.digests[fun].mentions.iter().for_each(|it| users.entry(it.fun).or_default().push(fun));
    }
    let mut pending: Vec<Fun> = builtins.into_iter().filter(|&fun| suspends(program, census, fun)).collect();
    while let Some(fun) = pending.pop() {
        gates.insert(fun);
        pending.extend(users.remove(&fun).unwrap_or_default());
    }
    gates
}

impl<'a> Moves<'a> {
    fn add(&mut self, from: Place, to: Place) {
        self.onward.entry(from).or_default().push(to);
        self.back.entry(to).or_default().push(from);
    }

    fn pass(&mut self, program: &Program, arguments: &[Atom], to: Cont) {
        let pairs = arguments.iter().zip(&program[to].parameters);
        pairs.for_each(|(&atom, &var)| self.add(Place::Atom(atom), Place::Atom(var.into())));
    }

    fn function(&mut self, program: &'a Program, census: &Census, gates: &EntitySet<Fun>, fun: Fun) {
        if fun != program.main && !census.is_known(fun) {
            self.add(Place::Result(fun), Place::Unknown);
            let parameters = program[fun].clauses.iter().flat_map(|clause| &program[clause.entry].parameters);
            parameters.for_each(|&var| self.add(Place::Unknown, Place::Atom(var.into())));
        }
        let receiver = |next: Cont| match next {
            Cont::RETURN => Place::Result(fun),
            _ => Place::Atom(program[next].parameters[0].into()),
        };
        for continuation in census.conts[fun].iter().map(|&cont| &program[cont]) {
            continuation.for_each_atom(|atom| {
                atom.as_literal().into_iter().for_each(|it| *self.mentions.entry(it).or_default() += 1)
            });
            self.definitions.extend(continuation.lets());
            continuation.lets().for_each(|(var, operation)| self.operation(Some(var), operation));
            match &continuation.exit {
                Exit::Jump(Cont::RETURN, values) => self.add(Place::Atom(values[0]), Place::Result(fun)),
                Exit::Jump(target, arguments) => self.pass(program, arguments, *target),
                Exit::Call(call)
                    if call.spread.is_none() && call.callee.as_fun().is_some_and(|it| gates.contains(it)) =>
                {
                    self.given.extend(call.arguments.iter().copied());
                    self.add(Place::Outside, receiver(call.next));
                }
                Exit::Call(call) if let Some(callee) = program.plain_callee(call) => {
                    self.pass(program, &call.arguments, program[callee].clauses[0].entry);
                    self.add(Place::Result(callee), receiver(call.next));
                }
                exit @ Exit::Call(call) => {
                    let is_gate = call.callee.as_fun().is_some_and(|it| gates.contains(it));
                    self.given.extend(is_gate.then_some(call.callee));
                    exit.for_each_atom(|atom| self.add(Place::Atom(atom), Place::Unknown));
                    self.add(Place::Unknown, receiver(call.next));
                }
                exit => exit.operation().into_iter().for_each(|operation| self.operation(None, operation)),
            }
        }
    }

    fn operation(&mut self, var: Option<Var>, operation: &Operation) {
        let result = var.map(|var| Place::Atom(var.into()));
        let onward = match (operation.op, operation.flow()) {
            (Op::Global(global), _) => {
                return result.into_iter().for_each(|it| self.add(Place::Global(global), it));
            }
            (Op::SetGlobal(global), _) => Some(Place::Global(global)),
            (_, Flow::Inspects) => None,
            (_, Flow::Loads) => result,
            _ => Some(Place::Unknown),
        };
        for (&atom, to) in operation.arguments.iter().zip(onward.into_iter().cycle()) {
            self.add(Place::Atom(atom), to);
        }
    }

    /// Whether something from outside is called, stored or lost sight of.
    fn reaches_unknown(&self) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![Place::Outside]);
        while let Some(place) = pending.pop() {
            pending.extend(self.onward.get(&place).into_iter().flatten().filter(|&&next| seen.insert(next)));
        }
        seen.contains(&Place::Unknown)
    }

    /// Each argument comes from outside, has no parts, or has no other use than that.
    fn gives_nothing_kept(&self, program: &Program, census: &Census) -> bool {
        const PLAIN: Type = Type::IMMEDIATE.or(Type::NUMBER).or(Type::SYMBOL);
        let mut pending: Vec<(Place, bool)> =
            self.given.iter().map(|&atom| (Place::Atom(atom), true)).collect();
        let mut seen = FxHashSet::default();
        while let Some((place, is_only_use)) = pending.pop() {
            let is_only_use = match place {
                _ if !seen.insert((place, is_only_use)) => continue,
                Place::Outside => continue,
                Place::Unknown | Place::Atom(Atom::Fun(_)) => return false,
                Place::Atom(Atom::Literal(literal)) => {
                    let is_spare = is_only_use && self.mentions[&literal] == 1;
                    if is_spare || program.literals[literal].type_of().within(PLAIN) {
                        continue;
                    } else {
                        return false;
                    }
                }
                Place::Atom(Atom::Var(var)) => is_only_use && census.var_uses[var] == 1,
                Place::Result(fun) => is_only_use && census.fun_uses[fun].all == 1,
                Place::Global(_) => false,
            };
            let made =
                if let Place::Atom(Atom::Var(var)) = place { self.definitions.get(&var) } else { None };
            match made.filter(|it| it.primitive().is_some()) {
                None => pending
                    .extend(self.back.get(&place).into_iter().flatten().map(|&from| (from, is_only_use))),
                Some(made) if made.result_type().within(PLAIN) => {}
                Some(made) if is_only_use && made.op.name() == "read" => {}
                Some(made) if is_only_use && matches!(made.inline(), Some(Inline::Cons | Inline::List)) => {
                    pending.extend(made.arguments.iter().map(|&part| (Place::Atom(part), true)))
                }
                Some(_) => return false,
            }
        }
        true
    }
}
