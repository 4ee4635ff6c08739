//! Finds the code that, once entered, runs for ever or until an error.

use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::SmallVec;
use thence_runtime::primitive::Control;

use super::Census;
use crate::ir::*;

/// The continuations from which no path returns, leaves by a captured continuation, or exits.
pub fn endless_conts(program: &Program, census: &Census) -> EntitySet<Cont> {
    // How many of those that a continuation waits for must be shown to end before it is.
    let mut wanted: SecondaryMap<Cont, usize> = SecondaryMap::new();
    let mut waiters: SecondaryMap<Cont, SmallVec<[Cont; 2]>> = SecondaryMap::new();
    let mut ending = vec![Cont::RETURN];
    for (_, cont) in census.all_conts() {
        let exit = &program[cont].exit;
        wanted[cont] = 1;
        exit.for_each_target(|target| waiters[target].push(cont));
        match exit {
            Exit::Call(call) if let Some(callee) = program.plain_callee(call) => {
                waiters[program[callee].clauses[0].entry].push(cont);
                wanted[cont] = 2;
            }
            Exit::Stop(operation) if operation.effects().control != Control::Returns => {
                ending.push(cont);
                wanted[cont] = 0;
            }
            _ => {}
        }
    }
    while let Some(cont) = ending.pop() {
        for waiter in std::mem::take(&mut waiters[cont]) {
            ending.extend((wanted[waiter] == 1).then_some(waiter));
            wanted[waiter] = wanted[waiter].saturating_sub(1);
        }
    }
    let mut endless = EntitySet::new();
    endless.extend(census.all_conts().map(|(_, cont)| cont).filter(|&cont| wanted[cont] > 0));
    endless
}
