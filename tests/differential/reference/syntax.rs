//! From an S-expression to the evaluator's seven forms. It rejects what is malformed, as most of the
//! shrinker's attempts are.

use std::collections::HashMap;
use std::sync::LazyLock;

use thence_runtime::Symbol;

use crate::sexp::{Bindings, Bracket, Sexp, read_file};

pub enum Expression {
    /// A literal, and the slot that keeps its value.
    Quote(usize, Sexp),
    /// So many bindings out from the innermost.
    Local(usize),
    Global(usize),
    /// Assigns a variable, which is one of the two above.
    Set(Box<[Expression; 2]>),
    If(Box<[Expression; 3]>),
    Lambda(Vec<Clause>),
    Sequence(Vec<Expression>),
    Call(Vec<Expression>),
}

pub struct Clause {
    pub required: usize,
    pub rest: bool,
    pub body: Expression,
}

static DERIVED: LazyLock<HashMap<&str, Vec<(Sexp, Sexp)>>> = LazyLock::new(|| {
    let mut forms = HashMap::<_, Vec<_>>::new();
    for rule in read_file("reference/derived.scm").chunks(2) {
        forms.entry(rule[0].head().unwrap()).or_default().push((rule[0].clone(), rule[1].clone()));
    }
    forms
});

#[derive(Clone, Default)]
pub struct Analyzer {
    locals: Vec<Symbol>,
    globals: HashMap<Symbol, usize>,
    /// For each slot, whether it is a literal's or has a definition.
    is_defined: Vec<bool>,
    /// So many slots belong to the prelude, and cannot be defined again.
    sealed: usize,
}

fn rewrite(form: &Sexp) -> Option<Sexp> {
    DERIVED.get(form.head()?)?.iter().find_map(|(pattern, template)| {
        let mut bindings = Bindings::default();
        bindings.unify(pattern, form).then(|| bindings.fill(template))
    })
}

impl Analyzer {
    pub fn slots(&self) -> usize {
        self.is_defined.len()
    }

    pub fn slot_of(&self, name: Symbol) -> usize {
        self.globals[&name]
    }

    pub fn seal(&mut self) {
        self.sealed = self.slots();
    }

    pub fn defines_all_it_mentions(&self) -> bool {
        !self.is_defined.contains(&false)
    }

    pub fn define(&mut self, name: Symbol) -> Option<usize> {
        let slot = self.global(name);
        self.is_defined[slot] = true;
        (slot >= self.sealed).then_some(slot)
    }

    fn global(&mut self, name: Symbol) -> usize {
        *self.globals.entry(name).or_insert_with(|| {
            self.is_defined.push(false);
            self.is_defined.len() - 1
        })
    }

    fn quote(&mut self, datum: &Sexp) -> Expression {
        self.is_defined.push(true);
        Expression::Quote(self.slots() - 1, datum.clone())
    }

    pub fn top_level(&mut self, forms: &[Sexp]) -> Option<Expression> {
        forms.iter().map(|form| self.definition(form)).collect::<Option<_>>().map(Expression::Sequence)
    }

    fn definition(&mut self, form: &Sexp) -> Option<Expression> {
        match (form.head(), form.items()) {
            (Some("begin"), [_, forms @ ..]) => self.top_level(forms),
            (Some("define"), [_, Sexp::Symbol(name), value]) => Some(Expression::Set(Box::new([
                Expression::Global(self.define(*name)?),
                self.expression(value)?,
            ]))),
            (Some("define" | "define-record-type" | "define-extensible"), _) => {
                self.definition(&rewrite(form)?)
            }
            _ => self.expression(form),
        }
    }

    fn expression(&mut self, form: &Sexp) -> Option<Expression> {
        if let Some(rewritten) = rewrite(form) {
            return self.expression(&rewritten);
        }
        let Sexp::List(Bracket::Round, items) = form else {
            return Some(if let Sexp::Symbol(name) = form { self.variable(*name) } else { self.quote(form) });
        };
        Some(match (form.head(), items.split_first()?.1) {
            (Some("quote"), [datum]) => self.quote(datum),
            (Some("set!"), parts @ [Sexp::Symbol(_), _]) => {
                Expression::Set(self.each(parts)?.try_into().ok()?)
            }
            (Some("if"), parts) => Expression::If(self.each(parts)?.try_into().ok()?),
            (Some("begin"), parts) => Expression::Sequence(self.each(parts)?),
            (Some("case-lambda"), clauses) => {
                Expression::Lambda(clauses.iter().map(|clause| self.clause(clause)).collect::<Option<_>>()?)
            }
            _ => Expression::Call(self.each(items)?),
        })
    }

    fn each(&mut self, forms: &[Sexp]) -> Option<Vec<Expression>> {
        forms.iter().map(|form| self.expression(form)).collect()
    }

    fn variable(&mut self, name: Symbol) -> Expression {
        let depth = self.locals.iter().rev().position(|&local| local == name);
        depth.map_or_else(|| Expression::Global(self.global(name)), Expression::Local)
    }

    fn clause(&mut self, clause: &Sexp) -> Option<Clause> {
        let (parameters, body) = clause.items().split_first().filter(|(_, body)| !body.is_empty())?;
        let (required, rest) = match (parameters, parameters.items()) {
            (_, [required @ .., dot, rest]) if dot.name() == Some(".") && !required.is_empty() => {
                (required, Some(rest))
            }
            (Sexp::List(Bracket::Round, _), required) => (required, None),
            _ => (&[][..], Some(parameters)),
        };
        let outer = self.locals.len();
        for parameter in required.iter().chain(rest) {
            let name = Symbol::new(parameter.name().filter(|&name| name != ".")?);
            (!self.locals[outer..].contains(&name)).then(|| self.locals.push(name))?;
        }
        let body = Expression::Sequence(self.each(body)?);
        self.locals.truncate(outer);
        Some(Clause { required: required.len(), rest: rest.is_some(), body })
    }
}
