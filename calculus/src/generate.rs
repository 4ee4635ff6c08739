//! Terms for tests: all the small ones, and seeded random ones.
//!
//! ```
//! use thence_calculus::generate::Terms;
//!
//! assert_eq!(Terms::closed().all(4).len(), 7);
//! assert!(Terms::control().random(1, 30).take(100).all(|program| program.is_closed()));
//! ```
//!
//! Binders draw on a few names, the free ones among them, so a mistake about capture soon shows.

use std::iter;

use crate::cps::{Cont, Program, Value};
use crate::{Operator, Term, Var, app, deep, lam, var};

/// SplitMix64. A seed gives the same numbers on every platform and in every release.
pub struct Rng(u64);

impl Rng {
    pub fn new(seed: u64) -> Rng {
        Rng(seed)
    }

    /// A number in `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % bound as u64) as usize
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> Option<&'a T> {
        choices.get(self.below(choices.len().max(1)))
    }

    /// Two positive numbers that add up to `total`, or to 2 if that is more.
    fn share(&mut self, total: usize) -> (usize, usize) {
        let total = total.max(2);
        let first = 1 + self.below(total - 1);
        (first, total - first)
    }

    fn binder(&mut self) -> Var {
        Var::named(BINDERS[self.below(BINDERS.len())])
    }
}

const BINDERS: [&str; 5] = ["a", "x", "y", "u", "z"];

/// A family of source terms. Sizes are as [`Term::size`] counts them.
#[derive(Clone)]
pub struct Terms {
    free: Vec<Var>,
    operators: Vec<Operator>,
}

impl Terms {
    /// Pure terms in which `a` and `b` may be free.
    pub fn pure() -> Terms {
        Terms::closed().with_free(&["a", "b"])
    }

    /// Closed pure terms.
    pub fn closed() -> Terms {
        Terms { free: Vec::new(), operators: Vec::new() }
    }

    /// Closed terms that may use `C` and `A`.
    pub fn control() -> Terms {
        Terms::using(&[Operator::Control, Operator::Abort])
    }

    /// Closed terms that may use these operators.
    pub fn using(operators: &[Operator]) -> Terms {
        Terms { free: Vec::new(), operators: operators.to_vec() }
    }

    /// The same family, with just these variables allowed to be free.
    pub fn with_free(self, names: &[&str]) -> Terms {
        Terms { free: names.iter().map(|name| Var::named(name)).collect(), ..self }
    }

    /// Every term of at most `max_size` nodes, once up to α, smallest first.
    pub fn all(&self, max_size: usize) -> Vec<Term> {
        (1..=max_size).flat_map(|size| self.of_size(size, &self.free)).collect()
    }

    /// An endless supply of terms, of sizes spread evenly up to about `max_size`.
    pub fn random(&self, seed: u64, max_size: usize) -> impl Iterator<Item = Term> + use<> {
        let (family, mut rng) = (self.clone(), Rng::new(seed));
        iter::repeat_with(move || {
            let size = 1 + rng.below(max_size);
            family.sample(&mut rng, size)
        })
    }

    /// One term of about `size` nodes.
    pub fn sample(&self, rng: &mut Rng, size: usize) -> Term {
        self.term(rng, size, &mut self.free.clone())
    }

    fn of_size(&self, size: usize, scope: &[Var]) -> Vec<Term> {
        if size == 1 {
            return scope.iter().map(|&x| var(x)).collect();
        }
        let x = Var::fresh("x");
        let bodies = self.of_size(size - 1, &[scope, &[x]].concat());
        let mut terms: Vec<Term> = bodies.iter().map(|body| shadowing(x, body)).collect();
        for &operator in &self.operators {
            let operands = self.of_size(size - 1, scope).into_iter();
            terms.extend(
                operands
                    .filter(|m| operator != Operator::Shift || m.as_lambda().is_some())
                    .map(|m| operator.of(m)),
            );
        }
        for left in 1..size - 1 {
            let operands = self.of_size(size - 1 - left, scope);
            for m in self.of_size(left, scope) {
                terms.extend(operands.iter().map(|n| app(&m, n)));
            }
        }
        terms
    }

    fn term(&self, rng: &mut Rng, size: usize, scope: &mut Vec<Var>) -> Term {
        if size <= 2 {
            let leaf = rng.pick(scope).copied().filter(|_| size <= 1 || rng.below(2) == 0);
            return leaf.map_or_else(|| self.lambda(rng, 2, scope), var);
        }
        let (left, right) = rng.share(size - 1);
        deep(|| match rng.below(if self.operators.is_empty() { 10 } else { 11 + self.operators.len() }) {
            0..2 => self.lambda(rng, size, scope),
            2..4 => app(self.lambda(rng, left, scope), self.term(rng, right, scope)),
            4 => app(self.term(rng, 1, scope), self.term(rng, size - 2, scope)),
            5..10 => app(self.term(rng, left, scope), self.term(rng, right, scope)),
            10 => self.lambda(rng, size, scope),
            choice => match self.operators[choice - 11] {
                operator @ (Operator::Abort | Operator::Reset) => {
                    operator.of(self.term(rng, size - 1, scope))
                }
                operator if operator != Operator::Shift && rng.below(3) == 0 => {
                    operator.of(self.term(rng, size - 1, scope))
                }
                operator => operator.of(self.lambda(rng, size - 1, scope)),
            },
        })
    }

    fn lambda(&self, rng: &mut Rng, size: usize, scope: &mut Vec<Var>) -> Term {
        let x = rng.binder();
        scope.push(x);
        let body = self.term(rng, size - 1, scope);
        scope.pop();
        lam(x, body)
    }
}

/// `λx.body`, renamed to bind the first of the usual names that captures nothing.
fn shadowing(x: Var, body: &Term) -> Term {
    let y = BINDERS.into_iter().map(Var::named).find(|&y| !body.has_free(y)).unwrap_or(x);
    lam(y, body.substitute(x, &var(y)))
}

/// CPS programs in which `a` and `b` may be free. Most are not the image of any source term.
pub struct Programs;

impl Programs {
    /// Every program of at most `max_size` nodes, once up to α, smallest first.
    pub fn all(max_size: usize) -> Vec<Program> {
        (3..=max_size).flat_map(|size| programs(size, &Terms::pure().free)).collect()
    }

    /// An endless supply of programs, of sizes spread evenly up to about `max_size`.
    pub fn random(seed: u64, max_size: usize) -> impl Iterator<Item = Program> {
        let mut rng = Rng::new(seed);
        iter::repeat_with(move || {
            let size = 1 + rng.below(max_size);
            random_program(&mut rng, size, &mut Terms::pure().free)
        })
    }
}

fn programs(size: usize, scope: &[Var]) -> Vec<Program> {
    pairs(size, scope).into_iter().map(|(k, w)| Program::new(k, w)).collect()
}

/// Every continuation and value whose application, in either order, has `size` nodes.
fn pairs(size: usize, scope: &[Var]) -> Vec<(Cont, Value)> {
    let mut pairs = Vec::new();
    for left in 1..size.saturating_sub(1) {
        let values = match size - 1 - left {
            1 => scope.iter().map(|&x| Value::var(x)).collect(),
            right => conts(right - 1, scope).into_iter().map(Value::procedure).collect::<Vec<_>>(),
        };
        for k in conts(left, scope) {
            pairs.extend(values.iter().map(|w| (k.clone(), w.clone())));
        }
    }
    pairs
}

fn conts(size: usize, scope: &[Var]) -> Vec<Cont> {
    if size == 1 {
        return vec![Cont::k()];
    }
    let x = Var::fresh("x");
    let binds = programs(size - 1, &[scope, &[x]].concat()).into_iter().map(|p| Cont::bind(x, p));
    binds.chain(pairs(size, scope).into_iter().map(|(k, w)| Cont::call(w, k))).collect()
}

fn random_program(rng: &mut Rng, size: usize, scope: &mut Vec<Var>) -> Program {
    let (k, w) = random_pair(rng, size, scope);
    Program::new(k, w)
}

fn random_pair(rng: &mut Rng, size: usize, scope: &mut Vec<Var>) -> (Cont, Value) {
    let total = size.saturating_sub(1).max(2);
    let (left, right) = if rng.below(2) == 0 { (total - 1, 1) } else { rng.share(total) };
    let value = match right {
        // Half the time the nearest binder, which is what η asks for.
        1 if rng.below(2) == 0 => Value::var(scope[scope.len() - 1]),
        1 => Value::var(scope[rng.below(scope.len())]),
        _ => Value::procedure(random_cont(rng, right - 1, scope)),
    };
    (random_cont(rng, left, scope), value)
}

fn random_cont(rng: &mut Rng, size: usize, scope: &mut Vec<Var>) -> Cont {
    deep(|| {
        if size < 3 {
            return Cont::k();
        }
        if rng.below(2) == 0 {
            let (k, w) = random_pair(rng, size, scope);
            return Cont::call(w, k);
        }
        let x = rng.binder();
        scope.push(x);
        let body = random_program(rng, size - 1, scope);
        scope.pop();
        Cont::bind(x, body)
    })
}
