//! What code needs of the front end for as long as it can run.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashSet;
use thence_ast::Lease;
use thence_runtime::{SourceId, Symbol};

use super::Code;

/// Something that code asks for by its number.
#[derive(Clone, Copy)]
pub enum Numbered {
    Pattern(usize),
    Template(usize),
    Rules(usize),
    Postponed(usize),
}

#[derive(Default)]
pub struct Needs {
    pub symbols: Box<[Symbol]>,
    /// Those that its messages may show.
    pub sources: Box<[SourceId]>,
    pub numbered: Box<[Numbered]>,
    /// Whether the code runs during expansion.
    pub is_transformers: bool,
}

impl Needs {
    pub fn of(Code { program, numbered, .. }: &Code) -> Needs {
        let mut sources: Vec<_> = program.exprs.values().map(|it| it.span.source).collect();
        sources.dedup();
        sources.extend(program.vars.values().map(|it| it.span.source));
        sources.extend(program.lambdas.values().map(|it| it.span.source));
        sources.sort_unstable();
        sources.dedup();
        let symbols: FxHashSet<_> = (program.literals.symbols())
            .chain(program.vars.values().map(|it| it.name))
            .chain(program.globals.values().map(|it| it.name))
            .chain(program.lambdas.values().filter_map(|it| it.name))
            .collect();
        let (symbols, numbered) = (symbols.into_iter().collect(), numbered[..].into());
        Needs { symbols, sources: sources.into(), numbered, is_transformers: false }
    }
}

#[derive(Default)]
pub struct Leases(Vec<Weak<Needs>>);

impl Leases {
    pub fn grant(&mut self, needs: Needs) -> Lease {
        let needs = Arc::new(needs);
        self.0.push(Arc::downgrade(&needs));
        Lease(vec![needs])
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Forgets those that have ended, and gives the others.
    pub fn running(&mut self) -> Vec<Arc<Needs>> {
        self.0.retain(|lease| lease.strong_count() > 0);
        self.0.iter().filter_map(Weak::upgrade).collect()
    }
}
