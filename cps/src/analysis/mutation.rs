//! Which parts of objects keep the value that they were made with. This looks only at which stores the
//! program contains, so it is cheap enough for every round of shrinking.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashSet;
use thence_runtime::primitive::{Inline, Regions};

use super::Census;
use crate::ir::*;

pub struct Mutation {
    /// The variables that are used other than by inspection, and so may be stored through.
    exposed: EntitySet<Var>,
    /// What some code may store to, in any object.
    written: Regions,
    /// The fields that are stored to by their type and index.
    fields: FxHashSet<(Atom, Option<i64>)>,
    /// Whether other units may store to anything.
    is_open: bool,
}

impl Mutation {
    pub fn of(program: &Program, census: &Census) -> Mutation {
        let digests = || census.funs.iter().map(|&fun| &census.digests[fun]);
        Mutation {
            exposed: census.exposed.clone(),
            written: digests().fold(Regions::default(), |all, digest| all.or(digest.written)),
            fields: digests().flat_map(|digest| &digest.fields).copied().collect(),
            is_open: !program.alone && !program.evaluates_apart,
        }
    }

    /// How many kinds of store there are. What is frozen can grow only when this changes.
    pub fn kinds(&self) -> (Regions, usize) {
        (self.written, self.fields.len())
    }

    pub fn expose(&mut self, var: Var) {
        self.exposed.insert(var);
    }

    pub fn is_exposed(&self, var: Var) -> bool {
        self.exposed.contains(var)
    }

    /// Notes that `var` is being replaced by `other`.
    pub fn merge(&mut self, var: Var, other: Var) {
        if self.exposed.contains(var) {
            self.exposed.insert(other);
        }
    }

    /// Whether no code stores to the part of an object that this operand of its constructor gave it.
    pub fn is_frozen(&self, program: &Program, made: &Operation, position: usize) -> bool {
        let region = match made.inline() {
            Some(Inline::Values) => return true,
            Some(Inline::Cons) if position == 0 => Regions::CAR,
            Some(Inline::Cons) => Regions::CDR,
            Some(Inline::List) => Regions::PAIR,
            Some(Inline::Vector) => Regions::ELEMENT,
            Some(Inline::Record) if program.names_its_fields(made) => {
                return self.spares(Regions::FIELD)
                    && !self.fields.contains(&(made.arguments[0], Some(position as i64 - 1)));
            }
            _ => return false,
        };
        self.spares(region)
    }

    /// Whether any error can be caught.
    pub fn has_handlers(&self) -> bool {
        !self.spares(Regions::HANDLING)
    }

    /// Whether no code stores to these regions, other than to a record's field by its type and index.
    pub fn spares(&self, regions: Regions) -> bool {
        !self.is_open && !self.written.overlaps(regions)
    }
}
