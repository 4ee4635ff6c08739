//! The CPS language of terms with control. Any continuation variable in scope may be used, any number of times.
//!
//! ~~~text
//! programs  P ::= (K W) | (K P) | W      values  W ::= x | λk.K      continuations  K ::= k | (W K) | λx.P
//! ~~~
//!
//! The program `W` is an answer, for the nearest `reset`. In `(K P)`, which is a `reset`, `K` waits for the
//! answer of `P`. That is a call by value, so β and η decide equality only after a second conversion.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::{Kind, Misfit, Rule, Run, Stop, Term, Theory, Var, app, deep, lam, lambda, var};

/// `P`, with the top continuation `k`. Exactly the continuation variables are marked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program(pub(super) Term);

impl Program {
    /// Reads a term as a program. Position decides the sort of each node.
    pub fn from_term(term: &Term) -> Result<Program, Misfit> {
        Sorter { scope: FxHashMap::from_iter([(Var::K, Var::K)]) }.program(term).map(Program)
    }

    pub fn term(&self) -> &Term {
        &self.0
    }

    /// The program as a function of a *metacontinuation* `m`, which stands for all that lies outside the
    /// nearest `reset`. Only answers and resets mention it; everywhere else η has dropped it.
    pub fn with_metacontinuation(&self) -> Term {
        program(&self.0)
    }

    /// The βη-normal form of [`Program::with_metacontinuation`]. The untyped theory leaves out η_w.
    pub fn normalize(&self, theory: Theory, run: Run) -> Result<Term, Stop> {
        let eta = if theory == Theory::Typed { Rule::Eta } else { Rule::EtaUnmarked };
        lambda::normalize(&self.with_metacontinuation(), &[Rule::Beta, eta], run)
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

fn program(p: &Term) -> Term {
    let (m, v) = (Var::fresh("m"), Var::fresh("v"));
    deep(|| match p.as_apply() {
        // W becomes λm.m W
        None => lam(m, app(m, value(p))),
        Some((k, w)) if w.is_value() => app(cont(k), value(w)),
        // (K P) becomes λm.P (λv.K v m)
        Some((k, p)) => lam(m, app(program(p), lam(v, app(app(cont(k), v), m)))),
    })
}

fn value(w: &Term) -> Term {
    w.map(cont)
}

fn cont(k: &Term) -> Term {
    deep(|| match k.as_apply() {
        Some((w, k)) => app(value(w), cont(k)),
        None => k.map(program),
    })
}

/// Gives each node of a term its sort, and each binder a fresh variable with the right mark.
struct Sorter {
    scope: FxHashMap<Var, Var>,
}

impl Sorter {
    fn program(&mut self, term: &Term) -> Result<Term, Misfit> {
        match term.as_apply() {
            Some((k, p)) => deep(|| Ok(app(self.cont(k)?, self.program(p)?))),
            None => self.value(term),
        }
    }

    fn value(&mut self, term: &Term) -> Result<Term, Misfit> {
        match *term.kind() {
            Kind::Var(x) => match self.scope.get(&x).copied().unwrap_or(x) {
                x if x.is_marked() => Err(Misfit::new(
                    term,
                    format!("expected a CPS value, but `{}` is a continuation", x.name()),
                )),
                x => Ok(var(x)),
            },
            Kind::Lambda(k, ref body) => self.lambda(k, Var::marked(k.name()), |it| it.cont(body)),
            _ => Err(Misfit::new(term, "expected a CPS value: a variable, or a λ that takes a continuation")),
        }
    }

    fn cont(&mut self, term: &Term) -> Result<Term, Misfit> {
        match *term.kind() {
            Kind::Var(k) => self.scope.get(&k).filter(|k| k.is_marked()).map(|&k| var(k)).ok_or_else(|| {
                Misfit::new(
                    term,
                    format!("expected a continuation, but `{}` is an ordinary variable", k.name()),
                )
            }),
            Kind::Apply(ref w, ref k) => deep(|| Ok(app(self.value(w)?, self.cont(k)?))),
            Kind::Lambda(x, ref body) => self.lambda(x, Var::fresh(x.name()), |it| it.program(body)),
            _ => Err(Misfit::new(term, "expected a continuation; the CPS language has no control operators")),
        }
    }

    fn lambda(
        &mut self,
        old: Var,
        new: Var,
        body: impl FnOnce(&mut Self) -> Result<Term, Misfit>,
    ) -> Result<Term, Misfit> {
        let shadowed = self.scope.insert(old, new);
        let body = deep(|| body(self));
        match shadowed {
            Some(outer) => self.scope.insert(old, outer),
            None => self.scope.remove(&old),
        };
        Ok(lam(new, body?))
    }
}
