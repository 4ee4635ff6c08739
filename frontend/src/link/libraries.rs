//! Libraries that `eval` may need before the unit has come to them.
//!
//! ~~~text
//! (import (a) (b))        the body of (a) calls (environment '(b))
//! ~~~
//!
//! From the first step that may evaluate, each library's body becomes a thunk in a cell. Whoever needs the
//! library first calls it: the unit, when it gets there, or a later unit that imports it. The cell then
//! holds `#f` while the body runs, and `#t` once it has.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_ast::{Expr, Global, GlobalVariable, Kind, Presence, Sharing};
use thence_runtime::{Datum, Literal, Span, Symbol};

use super::hazards::Hazards;
use super::{Exposure, Linker};
use crate::emit::Code;
use crate::scope::{Exports, Role, Top, Tops};

const UNFINISHED: &str = "a library is needed by one that imports it, and its own body has not finished";

impl Linker<'_> {
    /// Takes the forms of steps, and gives them with those of late libraries replaced by their calls.
    pub(super) fn defer_libraries(
        &mut self,
        forms: Vec<(usize, Expr)>,
        hazards: &Hazards,
    ) -> Vec<(usize, Expr)> {
        let late = self.late_libraries(hazards);
        let mut bodies: FxHashMap<Top, Vec<Expr>> = FxHashMap::default();
        for &top in &late {
            self.tops[top].progress = Some(self.new_cell(Span::default()));
            self.tops.has_late_libraries = true;
            bodies.insert(top, Vec::new());
        }
        let mut rest = Vec::new();
        for (step, form) in forms {
            let top = self.unit.steps[step].top;
            match bodies.get_mut(&top) {
                Some(body) if body.is_empty() => {
                    rest.push((step, await_library(self.code, self.tops, top, false)));
                    body.push(form);
                }
                Some(body) => body.push(form),
                None => rest.push((step, form)),
            }
        }
        let thunks =
            late.iter().filter_map(|&top| Some((usize::MAX, self.thunk(top, bodies.remove(&top)?)?)));
        thunks.chain(rest).collect()
    }

    /// Those with a step from the first evaluation on, if any but the evaluating one has.
    fn late_libraries(&self, hazards: &Hazards) -> Vec<Top> {
        let steps = self.unit.steps[..self.unit.own_steps].get(hazards.evaluation..).unwrap_or_default();
        let mut seen = FxHashSet::default();
        let tops = steps.iter().map(|step| step.top).filter(|&top| self.tops[top].role == Role::Library);
        let late: Vec<_> = tops.filter(|&top| seen.insert(top)).collect();
        let is_needed =
            self.unit.exposure >= Exposure::Libraries && late.iter().any(|&top| top != steps[0].top);
        if is_needed { late } else { Vec::new() }
    }

    fn thunk(&mut self, top: Top, body: Vec<Expr>) -> Option<Expr> {
        let (code, span) = (&mut *self.code, Span::default());
        let global = progress(code, self.tops, top)?;
        let [begun, done] = [Literal::FALSE, Literal::TRUE].map(|state| {
            let state = code.literal(state, span);
            code.program.add(Kind::SetGlobal(global, state), span)
        });
        let imports: Vec<_> =
            imported(self.tops, top).map(|it| await_library(code, self.tops, it, true)).collect();
        let body = code.begin(imports.into_iter().chain([begun]).chain(body).collect(), done, span);
        let thunk = code.thunk(body, span);
        Some(code.program.add(Kind::SetGlobal(global, thunk), span))
    }
}

/// Runs the body of a library if it is waiting, or else those of the libraries that it passes on.
/// Code that was linked with the library takes its variables to be defined, so it is `strict`.
pub fn await_library(code: &mut Code, tops: &Tops, library: Top, strict: bool) -> Expr {
    let (span, mut calls) = (Span::default(), Vec::new());
    let (mut pending, mut seen) = (vec![library], FxHashSet::default());
    while let Some(top) = pending.pop() {
        let Some(global) = progress(code, tops, top) else {
            pending.extend(imported(tops, top).filter(|&top| seen.insert(top)));
            continue;
        };
        let message = code.datum(Datum::String(UNFINISHED.to_owned()), span);
        let running =
            if strict { code.primitive_call("error", vec![message], span) } else { code.unspecified(span) };
        let arms = vec![(vec![Literal::TRUE], code.unspecified(span)), (vec![Literal::FALSE], running)];
        let [state, thunk] = [(); 2].map(|()| code.program.add(Kind::Global(global, Presence::Unsure), span));
        let call = code.program.add(Kind::Call(thunk, Vec::new()), span);
        calls.push(code.program.add(Kind::Case(state, arms, call), span));
    }
    let result = code.unspecified(span);
    code.begin(calls, result, span)
}

fn imported(tops: &Tops, top: Top) -> impl Iterator<Item = Top> {
    tops[top]
        .imports
        .iter()
        .filter_map(|set| if let Exports::User(top, _) = set.exports { Some(top) } else { None })
}

fn progress(code: &mut Code, tops: &Tops, library: Top) -> Option<Global> {
    let (cell, globals) = (tops[library].progress?, &mut code.program.globals);
    let known = code.progress.get(&cell.0).copied();
    let name = Symbol::new("library-body");
    let global =
        known.unwrap_or_else(|| globals.push(GlobalVariable { name, cell, sharing: Sharing::Writable }));
    Some(*code.progress.entry(cell.0).or_insert(global))
}
