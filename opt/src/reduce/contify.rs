//! Contification: a function that always returns to one place becomes a continuation.
//!
//! ~~~text
//!    (letfun  f (k x) (jump k x))   (branch c a b) (letcont a () (call f j 1)) (letcont b () (call f j 2))
//! => (letcont f (x)   (jump j x))   (branch c a b) (letcont a () (jump f 1))   (letcont b () (jump f 2))
//! ~~~
//!
//! Leaves each moved function's entry as a continuation of its new owner, and no binding of it. Never
//! copies code. After Fluet and Weeks, "Contification Using Dominators" (2001): in a graph with
//! an edge to each function from wherever its calls return, it returns only to its dominators.

use std::iter::successors;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use thence_cps::*;

use crate::context::Optimizer;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::{call_at, calls_of};

/// Functions merge up to this many statements, or more if one is bound inside the other.
const MAX_MERGED_SIZE: u32 = 600;
/// The bound for those, and for a nest of functions that each merge into the next. The cost of compiling
/// nested loops grows as the square of their depth.
const MAX_NEST_SIZE: u32 = 4 * MAX_MERGED_SIZE;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Root,
    /// Wherever this function returns.
    Fun(Fun),
    /// This continuation of this function.
    Cont(Fun, Cont),
    /// Wherever one of a function's several clauses returns. They cannot share a continuation.
    Clause(Fun, Cont),
}

type Edges = FxHashMap<Node, SmallVec<[Node; 2]>>;

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let mut sizes: FxHashMap<Fun, u32> = FxHashMap::default();
    let mut moves: FxHashMap<Fun, Move> = FxHashMap::default();
    // For each function that has not moved, the size of all that has moved into it at any depth.
    let mut gains: SecondaryMap<Fun, u32> = SecondaryMap::new();
    for (place, funs) in sole_return_points(program, &census) {
        let (owner, next) = match place {
            Node::Cont(owner, next) => (owner, next),
            Node::Fun(owner) | Node::Clause(owner, _) => (owner, Cont::RETURN),
            Node::Root => continue,
        };
        // The group is entered by the owner's calls that return to this place.
        let entering: Vec<Origin> = calls_of(program, &census, owner)
            .filter(|(_, call)| {
                call.next == next && call.callee.as_fun().is_some_and(|callee| funs.contains(&callee))
            })
            .map(|(_, call)| call.origin)
            .collect();
        let Some(&call) = entering.first() else {
            continue;
        };
        // An error in a built-in procedure is reported at its call, so there must be just one.
        let loses_place = entering.len() > 1
            && funs.iter().any(|&fun| program.home(fun).builtin)
            && program.origins.in_user_code(call);
        // Neither the owner nor the function that will at last hold them both may grow too large.
        let size = sizes.entry(owner).or_insert(census.fun_uses[owner].size);
        let added: u32 = funs.iter().map(|&fun| census.fun_uses[fun].size).sum();
        let is_local = funs.iter().all(|&fun| program.home(fun).parent != Some(HomeId::TOP_LEVEL));
        let message = || {
            let others =
                if funs.len() > 1 { format!(", with {} more,", funs.len() - 1) } else { String::new() };
            format!(
                "{}{others} always returns to one place, so its calls became jumps",
                describe(program, funs[0])
            )
        };
        let host = successors(Some(owner), |fun| Some(moves.get(fun)?.owner)).last().unwrap_or(owner);
        let gain = gains[host] + added + funs.iter().map(|&fun| gains[fun]).sum::<u32>();
        let fits = (is_local || *size + added <= MAX_MERGED_SIZE)
            && census.fun_uses[host].size + gain <= MAX_NEST_SIZE;
        if fits && !loses_place && log.rewrite(program, Rule::Contify, program[funs[0]].origin, message) {
            *size += added;
            gains[host] = gain;
            let call = if entering.len() == 1 { call } else { Origin::NOWHERE };
            moves.extend(funs.iter().map(|&fun| (fun, Move { owner, next, call })));
        }
    }
    if !moves.is_empty() {
        move_to_return_points(program, &census, moves);
    }
}

#[derive(Clone, Copy)]
struct Move {
    owner: Fun,
    /// Where the function's returns go.
    next: Cont,
    /// The call that its code is reported as inlined through, if there is just one.
    call: Origin,
}

/// Each return point, with the functions that return only there.
fn sole_return_points(program: &Program, census: &Census) -> Vec<(Node, Vec<Fun>)> {
    let (order, predecessors) = in_reverse_postorder(&return_graph(program, census));
    let parents = Dominators::of(&predecessors).parents;
    // A function that the root alone dominates stays. Any other goes to its ancestor just below the root.
    let mut tops: Vec<usize> = (0..order.len()).collect();
    let mut groups: Vec<(Node, Vec<Fun>)> = order.iter().map(|&node| (node, Vec::new())).collect();
    for position in 1..order.len() {
        if let (Node::Fun(fun), 1..) = (order[position], parents[position]) {
            tops[position] = tops[parents[position]];
            groups[tops[position]].1.push(fun);
        }
    }
    groups.retain(|(_, funs)| !funs.is_empty());
    groups
}

/// An edge leads to each function from each place that its calls return to, and from the root to whatever
/// cannot move.
fn return_graph(program: &Program, census: &Census) -> Edges {
    let mut successors: Edges = FxHashMap::default();
    let mut edge = |from: Node, to: Node| successors.entry(from).or_default().push(to);
    let may_move = |fun: Fun| census.is_known(fun) && !program[fun].pinned;
    for fun in census.funs_where(|_, digest| digest.callees().any(may_move)) {
        if !may_move(fun) {
            edge(Node::Root, Node::Fun(fun));
        }
        let mut calls = |call: &Call, returns: Node| {
            let Some(callee) = program.plain_callee(call).filter(|&it| may_move(it)) else { return };
            let place = if call.next == Cont::RETURN { returns } else { Node::Cont(fun, call.next) };
            if place != Node::Fun(fun) {
                edge(Node::Root, place);
            }
            edge(place, Node::Fun(callee));
        };
        if program[fun].clauses.len() == 1 {
            calls_of(program, census, fun).for_each(|(_, call)| calls(call, Node::Fun(fun)));
            continue;
        }
        for &Clause { entry, .. } in &program[fun].clauses {
            let conts = Graph::of(program, entry).conts.into_iter();
            conts
                .filter_map(|cont| call_at(program, cont))
                .for_each(|call| calls(call, Node::Clause(fun, entry)));
        }
    }
    successors
}

/// The nodes that the root reaches, and the positions of each one's predecessors.
fn in_reverse_postorder(successors: &Edges) -> (Vec<Node>, Vec<SmallVec<[usize; 2]>>) {
    let (mut order, mut positions, mut pending) =
        (Vec::new(), FxHashMap::default(), vec![(Node::Root, false)]);
    while let Some((node, finished)) = pending.pop() {
        if finished {
            order.push(node);
        } else if positions.insert(node, 0).is_none() {
            pending.push((node, true));
            pending.extend(successors.get(&node).into_iter().flatten().map(|&next| (next, false)));
        }
    }
    order.reverse();
    positions.extend(order.iter().enumerate().map(|(position, &node)| (node, position)));
    let mut predecessors = vec![SmallVec::new(); order.len()];
    for (from, node) in order.iter().enumerate() {
        successors.get(node).into_iter().flatten().for_each(|to| predecessors[positions[to]].push(from));
    }
    (order, predecessors)
}

fn move_to_return_points(program: &mut Program, census: &Census, mut moves: FxHashMap<Fun, Move>) {
    // A caller comes before its callees in the census, so its own place is settled first.
    for fun in &census.funs {
        if let Some(outer) = moves.get(fun).and_then(|own| moves.get(&own.owner)).copied() {
            moves.entry(*fun).and_modify(|own| own.call = program.origins.inlined(own.call, outer.call));
        }
    }
    // Then calls of the moved functions become jumps, their returns go to their return points, and their
    // bindings go.
    let has_moved = |fun: Fun| moves.contains_key(&fun);
    let concerned = census.funs_where(|fun, digest| {
        has_moved(fun) || digest.callees().chain(digest.inner.iter().copied()).any(has_moved)
    });
    for (fun, cont) in census.conts_in(&concerned) {
        let callee = call_at(program, cont)
            .and_then(|call| call.callee.as_fun())
            .filter(|callee| moves.contains_key(callee));
        let entry = callee.map(|callee| program[callee].clauses[0].entry);
        let mut continuation = std::mem::take(&mut program[cont]);
        if let (Some(entry), Exit::Call(call)) = (entry, &mut continuation.exit) {
            continuation.exit = Exit::Jump(entry, std::mem::take(&mut call.arguments));
        }
        if let Some(&Move { next, call, .. }) = moves.get(&fun) {
            continuation
                .exit
                .for_each_target_mut(|target| *target = if *target == Cont::RETURN { next } else { *target });
            continuation.for_each_origin_mut(|origin| *origin = program.origins.inlined(*origin, call));
        }
        for statement in &mut continuation.body {
            if let Statement::Funs(funs) = statement {
                funs.retain(|fun| !moves.contains_key(fun) && census.is_reached(*fun));
            }
        }
        program[cont] = continuation;
    }
}
