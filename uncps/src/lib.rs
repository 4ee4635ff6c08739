//! Internal to Thence: un-CPS, the inverse transform `C⁻¹` (Sabry and Felleisen 1992), extended to the whole language.
//!
//! ~~~text
//!    (letfun f (k p) (branch (pair? p) j1 j2))
//!    (letcont j1 () (let t (car p)) (call g j3 t))   (letcont j2 () (jump j3 0))
//!    (letcont j3 (u) (let v (+ u 1)) (jump k v))
//! => (define (f p) (+ (if (pair? p) (g (car p)) 0) 1))
//! ~~~
//!
//! The result is a program that runs, with the same output, order of evaluation and first error.
//! What the optimizer has proven or unboxed is erased. Nothing is copied, so the text is linear.
//!
//! 1. `shape.rs` arranges the continuations of a function as a tree.
//! 2. `direct.rs`, `operations.rs` and `values.rs` turn that into the expressions of `tree.rs`, while
//!    `sequence.rs` folds temporaries.
//! 3. `top.rs`, `forms.rs` and `binders.rs` choose the syntax, and `names.rs` the spellings.
//! 4. `layout.rs` breaks the lines.

mod binders;
mod direct;
mod forms;
mod identities;
mod layout;
mod literals;
mod names;
mod operations;
mod sequence;
mod shape;
mod share;
mod top;
mod tree;
mod uses;
mod values;

pub use share::Original;

use thence_cps::{Fun, Origin, Program};

/// A line of text, with the origins of what it shows.
#[derive(Clone, Debug, Default)]
pub struct Line {
    pub text: String,
    pub origins: Vec<Origin>,
}

/// The whole program as Scheme. One that reaches `eval` or `load` needs its `original`, to run alike.
pub fn program(program: &Program, original: Option<Original>) -> Vec<Line> {
    let uses = uses::Uses::of(program);
    let mut tree = tree::Tree::default();
    let main = direct::main(program, &uses, &mut tree);
    let shared = original.map(|original| share::Shared::of(program, original));
    let top = top::Top::of(program, &uses, &mut tree, main, shared);
    forms::lines(program, &uses, &tree, |forms| forms.program(&top))
}

/// A unit as one expression, which has the unit's value. Its globals are left free.
pub fn expression(program: &Program) -> Vec<Line> {
    let uses = uses::Uses::of(program);
    let mut tree = tree::Tree::default();
    let main = direct::value(program, &uses, &mut tree);
    forms::lines(program, &uses, &tree, |forms| {
        forms.excerpt(&[]);
        forms.expr(main);
    })
}

/// A definition for each of these functions. What they use from outside is left free.
pub fn functions(program: &Program, funs: &[Fun]) -> Vec<Line> {
    let uses = uses::Uses::of(program);
    let mut tree = tree::Tree::default();
    let define = |&fun| (tree::Name::Fun(fun), direct::lambda(program, &uses, &mut tree, fun));
    let definitions: Vec<_> = funs.iter().map(define).collect();
    forms::lines(program, &uses, &tree, |forms| forms.excerpt(&definitions))
}
