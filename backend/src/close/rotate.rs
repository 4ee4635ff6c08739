//! A short loop tests at its end, which saves a jump on each turn.
//!
//! ~~~text
//!    (letcont head (i) (branch (< i n) turn done)) (letcont turn () … (jump head j))
//! => (letcont head (i) (branch (< i n) turn done)) (letcont turn () … (jump again j))
//!    (letcont again (i) (branch (< i n) turn done))
//! ~~~
//!
//! Both tests bind the same variables. The lowering allows that, since it follows where each variable is along
//! each path. The optimizer would not do this: its ranges are narrowed by the test at the top.

use thence_cps::*;

const MAX_LOOP_SIZE: usize = 24;
const MAX_TEST_SIZE: usize = 2;

/// Returns the graph of a clause as it then is.
pub fn rotate_loops(program: &mut Program, entry: Cont) -> Graph {
    let (graph, mut has_rotated) = (Graph::of(program, entry), false);
    for body in (0..graph.conts.len()).filter_map(|header| graph.innermost_loop(header)) {
        let (header, continuations) =
            (graph.conts[body[0]], || body.iter().map(|&it| &program[graph.conts[it]]));
        let (head, hot) = (&program[header], || continuations().filter(|it| !it.cold));
        let ways_on = graph.successors[body[0]].iter().filter(|next| body[1..].contains(next));
        let is_worthwhile = matches!(head.exit, Exit::Branch(..))
            && matches!(ways_on.collect::<Vec<_>>()[..], [&turn] if graph.predecessors[turn].len() == 1)
            && !graph.successors[body[0]].contains(&body[0])
            && !head.cold
            && head.size() <= MAX_TEST_SIZE
            && hot().map(Continuation::size).sum::<usize>() <= MAX_LOOP_SIZE
            && continuations().all(|it| !matches!(it.exit, Exit::Call(_)) && it.funs().next().is_none());
        if is_worthwhile {
            let again = program.conts.push(head.clone());
            for &from in graph.predecessors[body[0]].iter().filter(|&&from| from > body[0]) {
                program[graph.conts[from]]
                    .exit
                    .for_each_target_mut(|to| *to = if *to == header { again } else { *to });
            }
            has_rotated = true;
        }
    }
    if has_rotated { Graph::of(program, entry) } else { graph }
}
