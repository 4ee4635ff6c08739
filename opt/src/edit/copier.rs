//! Copies functions, with fresh names for all that they bind.

use rustc_hash::FxHashMap;
use thence_cps::*;

#[derive(Default)]
pub struct Copier {
    /// What to put for an atom. One that is here from the start is not renamed where it is bound.
    pub atoms: FxHashMap<Atom, Atom>,
    pub conts: FxHashMap<Cont, Cont>,
}

impl Copier {
    /// The copy's mentions of the function itself still mean the original.
    pub fn function(&mut self, program: &mut Program, fun: Fun) -> Fun {
        let nest = program.nest_of(fun);
        let copies: Vec<Fun> =
            nest.iter().map(|&(original, _)| program.funs.push(program[original].clone())).collect();
        self.atoms.extend(
            nest.iter()
                .zip(&copies)
                .skip(1)
                .map(|(&(original, _), &copy)| (Atom::Fun(original), Atom::Fun(copy))),
        );
        let conts: Vec<Cont> = nest.into_iter().flat_map(|(_, conts)| conts).collect();
        self.continuations(program, &conts);
        for &copy in &copies {
            program[copy].clauses.iter_mut().for_each(|clause| clause.entry = self.conts[&clause.entry]);
        }
        copies[0]
    }

    /// One clause, as a plain function. If it has a rest list, that is its last parameter.
    pub fn clause(&mut self, program: &mut Program, fun: Fun, clause: Clause) -> Fun {
        let alone = program.function_like(fun, clause.entry);
        self.function(program, alone)
    }

    /// As `function`, but the copy's plain calls of the original become calls of itself.
    pub fn recursive_function(&mut self, program: &mut Program, fun: Fun) -> Fun {
        let calls_itself = |&cont: &Cont| matches!(&program[cont].exit, Exit::Call(call) if program.plain_callee(call) == Some(fun));
        let own_calls: Vec<Cont> =
            program.nest_of(fun).into_iter().flat_map(|(_, conts)| conts).filter(calls_itself).collect();
        let copy = self.function(program, fun);
        for cont in own_calls {
            if let Exit::Call(call) = &mut program[self.conts[&cont]].exit {
                call.callee = copy.into();
            }
        }
        copy
    }

    /// The continuations must come after those that bind what they use.
    pub fn continuations(&mut self, program: &mut Program, conts: &[Cont]) {
        self.conts.extend(conts.iter().map(|&cont| (cont, program.continuation([], Exit::Unreachable))));
        for &cont in conts {
            let mut copy = program[cont].clone();
            let mut bind = |var: &mut Var| {
                let fresh = program.copy_of(*var);
                self.atoms.entry(Atom::Var(std::mem::replace(var, fresh))).or_insert(fresh.into());
            };
            copy.parameters.iter_mut().for_each(&mut bind);
            for statement in &mut copy.body {
                if let Statement::Let(var, _) = statement {
                    bind(var);
                }
            }
            for statement in &mut copy.body {
                if let Statement::Funs(funs) = statement {
                    funs.iter_mut()
                        .for_each(|fun| *fun = self.atom(Atom::Fun(*fun)).as_fun().unwrap_or(*fun));
                }
            }
            copy.for_each_atom_mut(|atom| *atom = self.atom(*atom));
            copy.exit
                .for_each_target_mut(|target| *target = self.conts.get(target).copied().unwrap_or(*target));
            program[self.conts[&cont]] = copy;
        }
    }

    pub fn atom(&self, atom: Atom) -> Atom {
        self.atoms.get(&atom).copied().unwrap_or(atom)
    }
}
