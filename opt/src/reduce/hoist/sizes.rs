//! A global that is given its value once, and soon used as a size, is stored only after that use.
//!
//! ~~~text
//!    (let t (read)) (let _ (set-global! n t)) (let m (global n)) (let v (make-vector m))
//! => (let t (read))                                              (let v (make-vector t)) (let _ (set-global! n t))
//! ~~~
//!
//! The use has then shown it to be a fixnum, which the flow analysis knows at every later read.

use rustc_hash::FxHashMap;
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::Control;

use super::starts::Starts;
use crate::edit::{Substitution, copy_of};
use crate::report::{Log, Rule};

/// A position in the main function, and the index of a statement there.
type Spot = (usize, usize);

#[derive(Default)]
struct Uses {
    /// `None` for one that is no statement of the main function.
    stores: Vec<Option<(Cont, usize)>>,
    readers: Vec<Fun>,
}

pub fn delay_stores(program: &mut Program, log: &mut Log, census: &Census) {
    let (mut uses, mut is_straight) = (FxHashMap::<Global, Uses>::default(), program.alone);
    for (fun, cont) in census.all_conts() {
        for index in 0..program[cont].size() {
            let Some(operation) = program[cont].operation_at(index) else { continue };
            let place = (fun == program.main && index < program[cont].body.len()).then_some((cont, index));
            // A continuation could run the definition again, and be seen to have before the store.
            is_straight &= !matches!(operation.effects().control, Control::Captures | Control::Suspends);
            match operation.op {
                Op::SetGlobal(global) => uses.entry(global).or_default().stores.push(place),
                Op::Global(global) if place.is_none() => uses.entry(global).or_default().readers.push(fun),
                _ => {}
            }
        }
    }
    uses.retain(|&global, it| {
        matches!(it.stores[..], [Some(_)]) && program.globals[global].sharing == Sharing::Private
    });
    if !is_straight || uses.is_empty() {
        return;
    }
    let starts = Starts::of(program, census);
    let (graph, in_loops) = (&starts.graph, starts.graph.in_loops());
    let is_before = |a: Spot, b: Spot| if a.0 == b.0 { a.1 < b.1 } else { starts.dominates(a.0, b.0) };
    let (mut holders, mut reads, mut sized) =
        (FxHashMap::default(), FxHashMap::<Global, Vec<Spot>>::default(), Vec::new());
    for (position, &cont) in graph.conts.iter().enumerate() {
        for (index, statement) in program[cont].body.iter().enumerate() {
            let Statement::Let(var, operation) = statement else { continue };
            match operation.op {
                Op::SetGlobal(global) => _ = holders.insert(operation.arguments[0], global),
                Op::Global(global) => {
                    holders.insert((*var).into(), global);
                    reads.entry(global).or_default().push((position, index));
                }
                Op::Primitive(primitive) if !in_loops[position] => {
                    let sizes = (0..)
                        .zip(&operation.arguments)
                        .filter(|&(at, _)| primitive.row().signature.parameter(at) == Type::FIXNUM);
                    sized
                        .extend(sizes.filter_map(|(_, atom)| Some((*holders.get(atom)?, (position, index)))));
                }
                Op::Primitive(_) => {}
            }
        }
    }
    let (mut moves, mut substitution) = (Vec::new(), Substitution::default());
    for (global, used) in sized {
        let Some(Uses { stores, readers }) = uses.remove(&global) else { continue };
        let [Some((cont, index))] = stores[..] else { continue };
        let (stored, mut early) = ((graph.position(cont), index), reads.remove(&global).unwrap_or_default());
        let Some(store) =
            program[cont].operation_at(index).filter(|it| it.arguments[0].as_var().is_some()).cloned()
        else {
            continue;
        };
        early.retain(|&read| !is_before((used.0, usize::MAX), read));
        let is_unseen = !in_loops[stored.0]
            && early.iter().chain([&used]).all(|&later| is_before(stored, later))
            && readers.iter().all(|&fun| starts.precedes(used.0, fun));
        let message = || {
            format!(
                "`{}` is stored once it has served as a size, and so is a fixnum",
                program.globals[global].name
            )
        };
        if is_unseen && log.rewrite(program, Rule::Hoist, store.origin, message) {
            for (spot, value) in
                early.into_iter().map(|read| (read, store.arguments[0])).chain([(stored, Atom::UNSPECIFIED)])
            {
                if let Statement::Let(var, operation) = &mut program[graph.conts[spot.0]].body[spot.1] {
                    *operation = copy_of(value, operation.origin);
                    substitution.insert(*var, value);
                }
            }
            moves.push((graph.conts[used.0], store));
        }
    }
    for (cont, store) in moves {
        let unused = program.temporary();
        program[cont].body.push(Statement::Let(unused, store));
    }
    substitution.apply(program, census);
}
