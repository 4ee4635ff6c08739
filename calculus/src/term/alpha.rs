//! `≡`: equality up to the names of bound variables. It ignores administrative marks.
//!
//! A term is flattened to a sequence of tokens in which a bound variable is the position of its binder.
//! Comparing and hashing both work on that sequence, so they cannot disagree.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Kind, Operator, Term, Var, deep, var};

#[derive(Clone, Copy, PartialEq, Hash)]
enum Token {
    Free(Var),
    BoundAt(usize),
    Lambda,
    Apply,
    Control(Operator),
    Captured,
}

#[derive(Default)]
struct Flattener {
    tokens: Vec<Token>,
    scope: FxHashMap<Var, Token>,
}

impl Flattener {
    fn visit(&mut self, term: &Term) {
        self.tokens.push(match term.kind() {
            Kind::Var(x) => self.scope.get(x).copied().unwrap_or(Token::Free(*x)),
            Kind::Lambda(..) => Token::Lambda,
            Kind::Apply(..) => Token::Apply,
            Kind::Control(operator, _) => Token::Control(*operator),
            Kind::Captured(_) => Token::Captured,
        });
        deep(|| match term.kind() {
            Kind::Lambda(x, body) => {
                let shadowed = self.scope.insert(*x, Token::BoundAt(self.tokens.len()));
                self.visit(body);
                self.scope.insert(*x, shadowed.unwrap_or(Token::Free(*x)));
            }
            Kind::Captured(e) => self.visit(&e.plug(var(Var::HOLE))),
            _ => term.children().for_each(|child| self.visit(child)),
        });
    }
}

fn flatten(term: &Term) -> Vec<Token> {
    let mut flattener = Flattener::default();
    flattener.visit(term);
    flattener.tokens
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        self.is(other) || (self.size() == other.size() && flatten(self) == flatten(other))
    }
}

impl Eq for Term {}

impl Term {
    /// A hash on which α-equal terms agree, within one process.
    pub fn fingerprint(&self) -> u64 {
        FxBuildHasher.hash_one(flatten(self))
    }
}
