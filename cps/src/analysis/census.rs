//! Occurrence counts, over the code that the main function can reach.

use cranelift_entity::SecondaryMap;

use crate::ir::*;

#[derive(Clone, Copy, Debug, Default)]
pub struct FunUses {
    /// Every mention, calls included.
    pub all: u32,
    /// The mentions as the operator of a call for which [`Program::plain_callee`] holds.
    pub calls: u32,
    /// The mentions of its own [`Cont::RETURN`].
    pub returns: u32,
    /// Its statements and exits, without those of the functions inside it.
    pub size: u32,
    pub is_operator: bool,
}

pub struct Census {
    /// The main function and those that reachable code mentions, each after one that mentions it.
    pub funs: Vec<Fun>,
    /// The continuations of each, every one after those that dominate it.
    pub conts: SecondaryMap<Fun, Vec<Cont>>,
    pub fun_uses: SecondaryMap<Fun, FunUses>,
    pub cont_uses: SecondaryMap<Cont, u32>,
    pub var_uses: SecondaryMap<Var, u32>,
}

impl Census {
    pub fn of(program: &Program) -> Census {
        let mut census = Census {
            funs: vec![program.main],
            conts: SecondaryMap::new(),
            fun_uses: SecondaryMap::with_capacity(program.funs.len()),
            cont_uses: SecondaryMap::with_capacity(program.conts.len()),
            var_uses: SecondaryMap::with_capacity(program.vars.len()),
        };
        census.fun_uses[program.main].all = 1;
        let mut next = 0;
        while let Some(&fun) = census.funs.get(next) {
            census.count(program, fun);
            next += 1;
        }
        census
    }

    fn count(&mut self, program: &Program, fun: Fun) {
        self.fun_uses[fun].is_operator = program.is_operator(fun);
        let mut conts: Vec<Cont> = program[fun].clauses.iter().map(|clause| clause.entry).collect();
        let mut next = 0;
        while let Some(&cont) = conts.get(next) {
            let continuation = &program[cont];
            self.fun_uses[fun].size += continuation.size() as u32;
            continuation.for_each_atom(|atom| match atom {
                Atom::Var(var) => self.var_uses[var] += 1,
                Atom::Fun(used) => {
                    self.fun_uses[used].all += 1;
                    self.funs.extend((self.fun_uses[used].all == 1).then_some(used));
                }
                Atom::Literal(_) => {}
            });
            continuation.exit.for_each_target(|target| {
                if target == Cont::RETURN {
                    self.fun_uses[fun].returns += 1;
                } else {
                    self.cont_uses[target] += 1;
                    conts.extend((self.cont_uses[target] == 1).then_some(target));
                }
            });
            if let Exit::Call(call) = &continuation.exit
                && let Some(callee) = program.plain_callee(call)
            {
                self.fun_uses[callee].calls += 1;
            }
            next += 1;
        }
        self.conts[fun] = conts;
    }

    pub fn is_reached(&self, fun: Fun) -> bool {
        self.fun_uses[fun].all > 0
    }

    /// Whether every use of the function is a plain call, so that it may change how it is called.
    pub fn is_known(&self, fun: Fun) -> bool {
        let FunUses { all, calls, is_operator, .. } = self.fun_uses[fun];
        all == calls && !is_operator
    }

    /// Every continuation, with its function.
    pub fn all_conts(&self) -> impl Iterator<Item = (Fun, Cont)> {
        self.funs.iter().flat_map(|&fun| self.conts[fun].iter().map(move |&cont| (fun, cont)))
    }
}
