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
    fields: FxHashSet<(Atom, Option<i64>)>,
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
                exposed.for_each(|&atom| mutation.mention(atom, program));
                if operation.inline() == Some(Inline::RecordSet) && program.names_its_fields(operation) {
                    mutation.fields.insert((operation.arguments[1], program.fixnum(operation.arguments[2])));
                } else if let Some(primitive) = operation.primitive() {
                    mutation.may_run(primitive);
                }
            }
            if program[cont].exit.operation().is_none() {
                program[cont].exit.for_each_atom(|atom| mutation.mention(atom, program));
            }
        }
        mutation
    }

    fn mention(&mut self, atom: Atom, program: &Program) {
        match (atom, program.datum(atom)) {
            (Atom::Var(var), _) => self.expose(var),
            (_, Some(&Datum::Primitive(primitive))) => self.may_run(primitive),
            _ => {}
        }
    }

    fn may_run(&mut self, primitive: Primitive) {
        self.written = self.written.or(primitive.row().effects.writes);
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
