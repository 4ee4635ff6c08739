//! 1992 Definition 5.6: the CPS language, as types.
//!
//! ~~~text
//! programs  P ::= (K W)      values  W ::= x | λk.K      continuations  K ::= k | (W K) | λx.P
//! ~~~
//!
//! Each sort wraps a [`Term`] that only its productions can build, and so inherits substitution, `≡` and
//! printing. Only the innermost continuation variable may be used, so the one name [`Var::K`] serves for
//! them all, and no other variable has it.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::{Kind, Misfit, Term, Var, app, deep, lam, var};

/// `P`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program(Term);

/// `W`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value(Term);

/// `K`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cont(Term);

pub enum ValueForm {
    /// `x`
    Var(Var),
    /// `λk.K`
    Procedure(Cont),
}

pub enum ContForm {
    /// `k`
    Return,
    /// `(W K)`
    Call(Value, Cont),
    /// `λx.P`
    Bind(Var, Program),
}

impl Program {
    /// `(K W)`
    pub fn new(k: Cont, w: Value) -> Program {
        Program(app(k.0, w.0))
    }

    pub fn parts(&self) -> (Cont, Value) {
        let (k, w) = self.0.as_apply().expect("a program is an application");
        (Cont(k.clone()), Value(w.clone()))
    }

    pub fn term(&self) -> &Term {
        &self.0
    }

    /// Reads `term` as a program with the top continuation `k`. Position decides the sort of each node, so
    /// bound variables of either sort may have any name.
    pub fn from_term(term: &Term) -> Result<Program, Misfit> {
        let scope = FxHashMap::from_iter([(Var::K, Meaning::Continuation { depth: 0 })]);
        Sorter { scope, depth: 0 }.program(term)
    }

    /// Wraps a reduct or a renaming of a program, which is a program by Lemma 5.8.
    pub(crate) fn from_reduct(term: Term) -> Program {
        Program(term)
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Value {
    /// `x`, which must not be `k`.
    pub fn var(x: Var) -> Value {
        Value(var(ordinary(x)))
    }

    /// `λk.K`
    pub fn procedure(body: Cont) -> Value {
        Value(lam(Var::K, body.0))
    }

    pub fn form(&self) -> ValueForm {
        match self.0.kind() {
            Kind::Var(x) => ValueForm::Var(*x),
            Kind::Lambda(_, body) => ValueForm::Procedure(Cont(body.clone())),
            _ => unreachable!("a value is a variable or a λ"),
        }
    }
}

impl Cont {
    /// `k`
    pub fn k() -> Cont {
        Cont(var(Var::K))
    }

    /// `(W K)`
    pub fn call(w: Value, k: Cont) -> Cont {
        Cont(app(w.0, k.0))
    }

    /// `λx.P`, where `x` must not be `k`.
    pub fn bind(x: Var, body: Program) -> Cont {
        Cont(lam(ordinary(x), body.0))
    }

    pub fn form(&self) -> ContForm {
        match self.0.kind() {
            Kind::Var(_) => ContForm::Return,
            Kind::Apply(w, k) => ContForm::Call(Value(w.clone()), Cont(k.clone())),
            Kind::Lambda(x, body) => ContForm::Bind(*x, Program(body.clone())),
            _ => unreachable!("a continuation is pure"),
        }
    }
}

fn ordinary(x: Var) -> Var {
    assert!(x != Var::K, "`k` is not an ordinary variable");
    x
}

#[derive(Clone, Copy)]
enum Meaning {
    Ordinary(Var),
    /// Bound by the `λk` that has `depth - 1` others around it.
    Continuation {
        depth: usize,
    },
}

/// Gives each node of a term its sort.
struct Sorter {
    scope: FxHashMap<Var, Meaning>,
    /// How many `λk` lie around the current node.
    depth: usize,
}

impl Sorter {
    fn program(&mut self, term: &Term) -> Result<Program, Misfit> {
        match term.kind() {
            Kind::Apply(k, w) => Ok(Program::new(self.cont(k)?, self.value(w)?)),
            _ => Err(Misfit::new(term, "expected a CPS program: a continuation applied to a value")),
        }
    }

    fn value(&mut self, term: &Term) -> Result<Value, Misfit> {
        match *term.kind() {
            Kind::Var(x) => match self.meaning(x) {
                Meaning::Ordinary(x) => Ok(Value::var(x)),
                Meaning::Continuation { .. } => Err(Misfit::new(
                    term,
                    format!("expected a CPS value, but `{}` is a continuation", x.name()),
                )),
            },
            Kind::Lambda(k, ref body) => {
                self.depth += 1;
                let body = self.binding(k, Meaning::Continuation { depth: self.depth }, |it| it.cont(body));
                self.depth -= 1;
                body.map(Value::procedure)
            }
            _ => Err(Misfit::new(term, "expected a CPS value: a variable, or a λ that takes a continuation")),
        }
    }

    fn cont(&mut self, term: &Term) -> Result<Cont, Misfit> {
        let misuse = |x: Var, why| {
            Err(Misfit::new(term, format!("expected a continuation, but `{}` {why}", x.name())))
        };
        match *term.kind() {
            Kind::Var(k) => match self.meaning(k) {
                Meaning::Continuation { depth } if depth == self.depth => Ok(Cont::k()),
                Meaning::Continuation { .. } => {
                    misuse(k, "is an outer one, and only the innermost may be used")
                }
                Meaning::Ordinary(_) => misuse(k, "is an ordinary variable"),
            },
            Kind::Apply(ref w, ref k) => deep(|| Ok(Cont::call(self.value(w)?, self.cont(k)?))),
            Kind::Lambda(x, ref body) => {
                let y = if x == Var::K { Var::fresh(x.name()) } else { x };
                Ok(Cont::bind(y, self.binding(x, Meaning::Ordinary(y), |it| it.program(body))?))
            }
            _ => Err(Misfit::new(term, "expected a continuation; the CPS language has no control operators")),
        }
    }

    fn meaning(&self, x: Var) -> Meaning {
        self.scope.get(&x).copied().unwrap_or(Meaning::Ordinary(x))
    }

    fn binding<T>(&mut self, x: Var, meaning: Meaning, body: impl FnOnce(&mut Self) -> T) -> T {
        let shadowed = self.meaning(x);
        self.scope.insert(x, meaning);
        let result = deep(|| body(self));
        self.scope.insert(x, shadowed);
        result
    }
}
