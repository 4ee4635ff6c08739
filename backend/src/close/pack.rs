//! Bounds how many variables are live at once in a very long function, since each call and each block
//! costs the later stages time for every one of them.
//!
//! ~~~text
//!    (let a …) (let b …) ⋯ far on ⋯ (let c (f a b))
//! => (let a …) (let b …) (let p (vector a b)) ⋯ (let a' (vector-ref p 0)) (let b' (vector-ref p 1)) (let c (f a' b'))
//! ~~~
//!
//! A pack is never changed, so a continuation may return into the function twice. Packs are packed in turn.
//! Like a closure, a pack only carries values. Its reads are checked, so nothing is claimed after verification.

use rustc_hash::FxHashMap;
use thence_cps::*;

const PACK_LENGTH: usize = 64;
/// A variable is packed if so many statements lie between its definition and its first use.
const FAR: usize = 512;

/// Returns whether anything changed.
pub fn pack_distant_variables(program: &mut Program, census: &Census) -> bool {
    let long = census.funs.iter().filter(|&&fun| census.fun_uses[fun].size as usize > 2 * FAR);
    let entries: Vec<Cont> = long.flat_map(|&fun| &program[fun].clauses).map(|clause| clause.entry).collect();
    let mut changed = false;
    for entry in entries {
        let graph = Graph::of(program, entry);
        // A later round looks only at the packs that the one before it made.
        let mut from = 0;
        loop {
            let made = program.vars.len();
            if !pack(program, &graph, from) {
                break;
            }
            (from, changed) = (made, true);
        }
    }
    changed
}

/// The continuations of some functions, and of all inside them.
fn conts_under(program: &Program, funs: &[Fun]) -> Vec<Cont> {
    funs.iter().flat_map(|&fun| program.nest_of(fun)).flat_map(|(_, conts)| conts).collect()
}

/// For each variable, the number of the statement that first uses or captures it.
fn first_uses(program: &Program, graph: &Graph) -> FxHashMap<Var, usize> {
    let (mut first, mut number) = (FxHashMap::default(), 0);
    for continuation in graph.conts.iter().map(|&cont| &program[cont]) {
        let mut note = |atom: Atom, number| _ = atom.as_var().map(|var| *first.entry(var).or_insert(number));
        for statement in &continuation.body {
            match statement {
                Statement::Let(_, operation) => {
                    operation.arguments.iter().for_each(|&atom| note(atom, number))
                }
                Statement::Funs(funs) => conts_under(program, funs)
                    .into_iter()
                    .for_each(|cont| program[cont].for_each_atom(|atom| note(atom, number))),
            }
            number += 1;
        }
        continuation.exit.for_each_atom(|atom| note(atom, number));
        number += 1;
    }
    first
}

struct Packer<'a> {
    program: &'a mut Program,
    dominators: Dominators,
    first_uses: FxHashMap<Var, usize>,
    /// Variables that wait for a pack, with the positions of their blocks. Each dominates the next.
    waiting: Vec<(Var, usize)>,
    /// A variable's pack, its index in it, and the position of the block that makes it.
    packed: FxHashMap<Var, (Var, usize, usize)>,
    position: usize,
    number: usize,
    body: Vec<Statement>,
}

fn pack(program: &mut Program, graph: &Graph, from: usize) -> bool {
    let (dominators, mut first_uses) = (graph.dominators(), first_uses(program, graph));
    first_uses.retain(|var, _| var.as_u32() as usize >= from);
    let (waiting, packed, body) = Default::default();
    let mut packer =
        Packer { program, dominators, first_uses, waiting, packed, position: 0, number: 0, body };
    for (position, &cont) in graph.conts.iter().enumerate() {
        packer.position = position;
        let mut continuation = std::mem::take(&mut packer.program[cont]);
        continuation.parameters.iter().for_each(|&var| packer.defined(var));
        for statement in std::mem::take(&mut continuation.body) {
            match statement {
                Statement::Let(var, mut operation) => {
                    operation.arguments.iter_mut().for_each(|atom| packer.unpack(atom));
                    packer.body.push(Statement::Let(var, operation));
                    packer.defined(var);
                }
                Statement::Funs(funs) => {
                    packer.unpack_captures(&funs);
                    packer.body.push(Statement::Funs(funs));
                }
            }
            packer.number += 1;
        }
        continuation.exit.for_each_atom_mut(|atom| packer.unpack(atom));
        packer.number += 1;
        packer.program[cont] = Continuation { body: std::mem::take(&mut packer.body), ..continuation };
    }
    !packer.packed.is_empty()
}

impl Packer<'_> {
    fn is_in_scope(&self, position: usize) -> bool {
        self.dominators.common(position, self.position) == position
    }

    fn defined(&mut self, var: Var) {
        if self.program[var].rep.is_bare()
            || self.first_uses.get(&var).is_none_or(|&first| first < self.number + FAR)
        {
            return;
        }
        while self.waiting.last().is_some_and(|&(_, position)| !self.is_in_scope(position)) {
            self.waiting.pop();
        }
        self.waiting.push((var, self.position));
        if self.waiting.len() == PACK_LENGTH {
            let vars: Vec<Var> = self.waiting.drain(..).map(|(var, _)| var).collect();
            let (pack, atoms) = (self.program.temporary(), vars.iter().map(|&var| var.into()));
            self.body.push(Statement::Let(pack, Operation::builtin("vector", atoms, Origin::NOWHERE)));
            self.packed
                .extend(vars.iter().enumerate().map(|(index, &var)| (var, (pack, index, self.position))));
        }
    }

    /// Has the functions capture copies, which are read once and just before them.
    fn unpack_captures(&mut self, funs: &[Fun]) {
        if self.packed.is_empty() {
            return;
        }
        let mut copies: FxHashMap<Atom, Atom> = FxHashMap::default();
        for cont in conts_under(self.program, funs) {
            let mut continuation = std::mem::take(&mut self.program[cont]);
            continuation.for_each_atom_mut(|atom| {
                *atom = *copies.entry(*atom).or_insert_with_key(|&(mut copy)| {
                    self.unpack(&mut copy);
                    copy
                });
            });
            self.program[cont] = continuation;
        }
    }

    fn unpack(&mut self, atom: &mut Atom) {
        let Atom::Var(var) = *atom else { return };
        if let Some(&(pack, index, _)) = self.packed.get(&var).filter(|&&(.., at)| self.is_in_scope(at)) {
            let (copy, index) = (self.program.copy_of(var), self.program.index_literal(index));
            let read = Operation::builtin("vector-ref", [pack.into(), index], Origin::NOWHERE);
            self.body.push(Statement::Let(copy, read));
            *atom = copy.into();
        }
    }
}
