//! How each variable, function and global is used.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::primitive::Inline;
use thence_runtime::{Literal, deep};

use thence_cps::*;

pub struct Uses {
    pub census: Census,
    /// For each use, the continuation in the binder's own function that has it, perhaps under a λ.
    places: FxHashMap<Atom, Vec<Cont>>,
    /// How often each function is mentioned outside itself.
    pub outside: SecondaryMap<Fun, u32>,
    /// The boxes that are only read and written, and so can be variables that `set!` assigns.
    pub assignable: FxHashSet<Var>,
    /// The globals that are tested for having a value, and so may be read before they have one.
    pub tested: FxHashSet<Global>,
    /// The functions that capture their continuation.
    pub capturing: FxHashSet<Fun>,
    /// Whether the program can see its own value, by resuming its end under a prompt.
    pub sees_result: bool,
}

/// The state of a walk through nested functions.
#[derive(Default)]
struct Walk {
    /// The continuation being visited in each enclosing function, from the outermost.
    path: Vec<Cont>,
    open: FxHashSet<Fun>,
    /// The index in `path` of the function that binds each atom.
    depths: FxHashMap<Atom, usize>,
}

impl Uses {
    pub fn of(program: &Program) -> Uses {
        let (places, outside, assignable, tested, capturing, sees_result) = Default::default();
        let mut uses =
            Uses { census: Census::of(program), places, outside, assignable, tested, capturing, sees_result };
        uses.function(program, program.main, &mut Walk::default());
        uses.classify(program);
        uses
    }

    pub fn places(&self, atom: Atom) -> &[Cont] {
        self.places.get(&atom).map_or(&[], Vec::as_slice)
    }

    fn function(&mut self, program: &Program, fun: Fun, walk: &mut Walk) {
        let depth = walk.path.len();
        walk.open.insert(fun);
        for cont in self.census.conts[fun].clone() {
            walk.path.push(cont);
            walk.depths.extend(bound_by(&program[cont]).map(|atom| (atom, depth)));
            program[cont].for_each_atom(|atom| {
                if let Some(&depth) = walk.depths.get(&atom) {
                    self.places.entry(atom).or_default().push(walk.path[depth]);
                }
                if let Some(used) = atom.as_fun().filter(|used| !walk.open.contains(used)) {
                    self.outside[used] += 1;
                }
            });
            program[cont].funs().for_each(|inner| deep(|| self.function(program, inner, walk)));
            walk.path.pop();
        }
        walk.open.remove(&fun);
    }

    fn classify(&mut self, program: &Program) {
        let mut accesses: SecondaryMap<Var, u32> = SecondaryMap::new();
        let mut tested = FxHashSet::default();
        for (fun, cont) in self.census.all_conts() {
            for operation in program[cont].operations() {
                match (operation.inline(), operation.arguments.first()) {
                    (Some(Inline::Unbox | Inline::SetBox), Some(&Atom::Var(var))) => accesses[var] += 1,
                    (Some(Inline::Capture), _) => _ = self.capturing.insert(fun),
                    (Some(Inline::Restart), _) => self.sees_result = true,
                    (Some(Inline::Defined), Some(&value)) => _ = tested.insert(value),
                    _ if operation.arguments.contains(&Atom::Literal(Literal::UNDEFINED)) => {
                        tested.extend(operation.arguments.iter().copied())
                    }
                    _ => {}
                }
            }
            if let Exit::Switch(switch) = &program[cont].exit
                && switch.arms.iter().any(|&(literal, _)| literal == Literal::UNDEFINED)
            {
                tested.insert(switch.key);
            }
        }
        for (var, operation) in self.census.all_conts().flat_map(|(_, cont)| program[cont].lets()) {
            match operation.op {
                Op::Global(global) if tested.contains(&var.into()) => _ = self.tested.insert(global),
                _ if operation.inline() == Some(Inline::Box)
                    && accesses[var] == self.census.var_uses[var] =>
                {
                    self.assignable.insert(var);
                }
                _ => {}
            }
        }
    }
}

/// The parameters of a continuation, and what its statements bind.
pub fn bound_by(continuation: &Continuation) -> impl Iterator<Item = Atom> {
    let vars = continuation.parameters.iter().copied().chain(continuation.lets().map(|(var, _)| var));
    vars.map(Atom::Var).chain(continuation.funs().map(Atom::Fun))
}
