//! Which parts of objects keep the value that they were made with. This looks only at which stores the
//! program contains, so it is cheap enough for every round of shrinking.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashSet;
use thence_runtime::primitive::{Inline, Regions};
use thence_runtime::{Datum, Primitive};

use super::Census;
use crate::ir::*;

pub struct Mutation {
    /// The variables that are used other than by inspection, and so may be stored through.
    exposed: EntitySet<Var>,
    /// What some code may store to, in any object.
    written: Regions,
    /// The fields that are stored to by their type and index.
    fields: FxHashSet<(Atom, Atom)>,
    /// Whether other units may store to anything.
    is_open: bool,
}

impl Mutation {
    pub fn of(program: &Program, census: &Census) -> Mutation {
        let (exposed, written, fields) = Default::default();
        let mut mutation = Mutation { exposed, written, fields, is_open: !program.alone };
        for (_, cont) in census.all_conts() {
            for operation in program[cont].operations() {
                let exposed = operation.arguments.iter().skip(usize::from(operation.is_inspection()));
                exposed.for_each(|&atom| mutation.expose(atom, program));
                if operation.inline() == Some(Inline::RecordSet) && program.names_its_fields(operation) {
                    mutation.fields.insert((operation.arguments[1], operation.arguments[2]));
                } else if let Some(primitive) = operation.primitive() {
                    mutation.may_run(primitive);
                }
            }
            if program[cont].exit.operation().is_none() {
                program[cont].exit.for_each_atom(|atom| mutation.expose(atom, program));
            }
        }
        mutation
    }

    fn expose(&mut self, atom: Atom, program: &Program) {
        match (atom, program.datum(atom)) {
            (Atom::Var(var), _) => _ = self.exposed.insert(var),
            (_, Some(&Datum::Primitive(primitive))) => self.may_run(primitive),
            _ => {}
        }
    }

    fn may_run(&mut self, primitive: Primitive) {
        self.written = self.written.or(primitive.row().effects.writes);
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

    /// Whether no code stores to what this operation reads.
    pub fn is_constant(&self, access: &Operation, program: &Program) -> bool {
        let effects = access.effects();
        let is_spared = !self.is_open
            && access.is_inspection()
            && !self.written.overlaps(effects.reads)
            && (access.inline() != Some(Inline::RecordRef)
                || program.names_its_fields(access)
                    && !self.fields.contains(&(access.arguments[1], access.arguments[2])));
        effects.is_pure() || is_spared
    }

    /// Whether `access` reads from a new object what its constructor put there.
    pub fn holds(&self, object: Var, access: &Operation, program: &Program) -> bool {
        !self.exposed.contains(object) || self.is_constant(access, program)
    }
}
