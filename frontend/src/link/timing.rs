//! When can the code in a sequence of definitions first run?
//!
//! ~~~text
//! (define (f) (g))            passive: only makes a procedure
//! (define table (list f))     passive: calls nothing
//! (define (g) limit)          passive
//! (define limit (read))       active, but mentions none of them
//! ((car table))               active: from here on, `f` and `g` may run
//! ~~~
//!
//! A passive step's λs can run only after the step itself, during an active step that mentions it,
//! directly or through other steps. A use is safe if its definition comes before the time at which
//! it can first run. One sweep finds those times, and follows each mention once.

use thence_ast::{Expr, Kind, Program};
use thence_runtime::primitive::{Control, Row};
use thence_runtime::{Datum, Type, deep};

/// The time of code that can run only after every step, if at all.
pub const LAST: usize = usize::MAX;

#[derive(Default)]
pub struct Node {
    /// Whether the step may call a procedure.
    pub active: bool,
    /// Whether code that the sequence knows nothing about can mention it.
    pub exposed: bool,
    pub mentions: Vec<usize>,
}

pub fn first_runs(nodes: &[Node]) -> Vec<usize> {
    let mut runs = vec![LAST; nodes.len()];
    let mut mentioned: Vec<bool> = nodes.iter().map(|node| node.exposed).collect();
    let mut ready = Vec::new();
    for (now, node) in nodes.iter().enumerate() {
        if node.active || mentioned[now] {
            ready.push(now);
        }
        while let Some(step) = ready.pop_if(|_| node.active) {
            runs[step] = now;
            for &other in &nodes[step].mentions {
                if !std::mem::replace(&mut mentioned[other], true) && other < now && !nodes[other].active {
                    ready.push(other);
                }
            }
        }
    }
    runs
}

/// Whether an expression only builds data and λs, and can neither fail nor call one of them.
pub fn is_passive(program: &Program, expr: Expr) -> bool {
    calls_only(program, expr, &|row, count| {
        let takes_anything = (0..count).all(|index| row.signature.parameter(index) == Type::ANY);
        row.total && row.effects.is_silent() && row.signature.arity.accepts(count) && takes_anything
    })
}

/// Whether an expression returns at most once.
pub fn returns_once(program: &Program, expr: Expr) -> bool {
    calls_only(program, expr, &|row, _| row.effects.control == Control::Returns)
}

fn calls_only(program: &Program, expr: Expr, allowed: &dyn Fn(&Row, usize) -> bool) -> bool {
    match &program.exprs[expr].kind {
        Kind::Literal(_) | Kind::Local(_) | Kind::Lambda(_) => true,
        Kind::Call(operator, operands) => {
            let Kind::Literal(literal) = program.exprs[*operator].kind else { return false };
            matches!(program.literals[literal], Datum::Primitive(it) if allowed(it.row(), operands.len()))
                && deep(|| operands.iter().all(|&operand| calls_only(program, operand, allowed)))
        }
        _ => false,
    }
}
