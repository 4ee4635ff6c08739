//! Cuts and duplicates the continuations of one function.

use rustc_hash::FxHashMap;
use thence_cps::*;

/// Moves the statements from `index` on, and the exit, to a new continuation that this one jumps to.
pub fn cut(program: &mut Program, cont: Cont, index: usize) -> Cont {
    let (body, exit) = (program[cont].body.split_off(index), std::mem::take(&mut program[cont].exit));
    let rest =
        program.conts.push(Continuation { body, exit, cold: program[cont].cold, ..Continuation::default() });
    program[cont].exit = Exit::jump(rest, []);
    rest
}

/// Copies continuations that bind no function. The copies bind the same variables, which must then be
/// [repaired](super::repair), and they lead to one another, except that they still lead to `header` itself.
pub fn duplicate(program: &mut Program, conts: &[Cont], header: Cont) -> FxHashMap<Cont, Cont> {
    let copies: FxHashMap<Cont, Cont> =
        conts.iter().map(|&cont| (cont, program.conts.push(program[cont].clone()))).collect();
    for &copy in copies.values() {
        program[copy]
            .exit
            .for_each_target_mut(|to| *to = copies.get(to).copied().filter(|_| *to != header).unwrap_or(*to));
    }
    copies
}

/// The exit of a path that is never taken.
pub fn never() -> Exit {
    Exit::Stop(Operation::builtin("%abort", [Atom::boolean(false)], Origin::NOWHERE))
}
