//! What the rules need to know of the program as a whole, which its text alone settles.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use thence_cps::*;
use thence_runtime::primitive::{Control, Flow, Inline};
use thence_runtime::{Datum, Literal, Literals, Primitive, Type};

use crate::facts::{MAX_LENGTH, Size};

pub struct Survey {
    /// The functions that some code mentions.
    pub(super) reached: EntitySet<Fun>,
    /// The variables that are mentioned once, so that a path need not keep what that use shows.
    pub(super) used_once: EntitySet<Var>,
    /// The size of each variable whose definition gives it in terms of an earlier one.
    sizes: SecondaryMap<Var, Size>,
    /// The variables that hold a length, or one that is moved by a constant or an offset.
    pub(super) lengths: EntitySet<Var>,
    /// For a variable that holds a length less another variable, that length and that variable.
    pub(super) rooms: FxHashMap<Var, [Var; 2]>,
    /// Whether a record of a constant type is made, read and stored to only by operations that name that
    /// type. Its fields can then be followed wherever the record goes, so records need no sources.
    pub(super) records_are_closed: bool,
    /// Whether some primitive may ask a record for its type.
    pub(super) records_are_examined: bool,
    /// The constants that are parts of others.
    pub(super) nested: EntitySet<Literal>,
    /// Whether some code may take the irritants out of an error object, and so get at what a primitive
    /// has complained of.
    pub(super) errors_are_opened: bool,
}

impl Survey {
    pub fn of(program: &Program, census: &Census) -> Survey {
        let mut survey = Survey {
            reached: EntitySet::new(),
            used_once: EntitySet::new(),
            sizes: SecondaryMap::new(),
            lengths: EntitySet::new(),
            rooms: FxHashMap::default(),
            records_are_closed: program.alone,
            records_are_examined: false,
            nested: EntitySet::new(),
            errors_are_opened: !program.alone,
        };
        survey.used_once.extend(census.var_uses.iter().filter(|&(_, &uses)| uses == 1).map(|(var, _)| var));
        survey.reached.extend(census.funs.iter().copied());
        let (mut new_types, mut variable_types, mut literals) = (EntitySet::new(), Vec::new(), Vec::new());
        for (_, cont) in census.all_conts() {
            program[cont].for_each_atom(|atom| literals.extend(atom.as_literal()));
            for operation in program[cont].operations() {
                match (operation.record_type(), operation.primitive()) {
                    (Some(Atom::Var(var)), _) => variable_types.push(var),
                    (Some(_), _) => survey.records_are_closed &= program.names_its_fields(operation),
                    (None, Some(primitive)) => survey.may_run(primitive),
                    (None, None) => {}
                }
            }
            for (var, operation) in program[cont].lets() {
                survey.measure(program, var, operation);
                if operation.flow() == Flow::Makes && operation.result_type() == Type::RECORD_TYPE {
                    new_types.insert(var);
                }
            }
        }
        // A type that is made at run time is none of the constant ones.
        survey.records_are_closed &= variable_types.into_iter().all(|var| new_types.contains(var));
        survey.look_inside(&program.literals, literals);
        survey
    }

    pub fn with_open_records(self) -> Survey {
        Survey { records_are_closed: false, ..self }
    }

    /// A constant may hold procedures at any depth.
    fn look_inside(&mut self, pool: &Literals, mut pending: Vec<Literal>) {
        let mut seen = EntitySet::new();
        while let Some(literal) = pending.pop() {
            match &pool[literal] {
                _ if !seen.insert(literal) => {}
                &Datum::Pair(car, cdr) => self.take_apart(&[car, cdr], &mut pending),
                Datum::Vector(items) => self.take_apart(items, &mut pending),
                Datum::Primitive(primitive) => self.may_run(*primitive),
                Datum::Held(_) => self.may_run_anything(),
                _ => {}
            }
        }
    }

    fn take_apart(&mut self, parts: &[Literal], pending: &mut Vec<Literal>) {
        self.nested.extend(parts.iter().copied());
        pending.extend(parts);
    }

    fn may_run_anything(&mut self) {
        (self.records_are_closed, self.errors_are_opened) = (false, true);
    }

    #[inline]
    pub(super) fn size(&self, var: Var) -> Size {
        if self.sizes[var].of.is_some() { self.sizes[var] } else { Size { of: Some(var), plus: 0 } }
    }

    fn measure(&mut self, program: &Program, var: Var, operation: &Operation) {
        use Inline::*;
        let (other, plus) = match (operation.inline(), &operation.arguments[..]) {
            (Some(VectorLength | StringLength | BytevectorLength | DoublesLength), &[Atom::Var(object)]) => {
                self.lengths.insert(var);
                (object, Some(0))
            }
            (Some(MakeVector | MakeDoubles), &[Atom::Var(length), ..]) => (length, Some(0)),
            (Some(Add), &[Atom::Var(other), constant @ Atom::Literal(_)] | &[constant, Atom::Var(other)]) => {
                (other, program.fixnum(constant))
            }
            (Some(Subtract), &[Atom::Var(length), Atom::Var(offset)]) if self.lengths.contains(length) => {
                self.lengths.insert(var);
                self.rooms.insert(var, [length, offset]);
                return;
            }
            (Some(Subtract), &[Atom::Var(other), constant]) => (other, program.fixnum(constant).map(|n| -n)),
            _ => return,
        };
        if let Some(size) =
            plus.map(|plus| self.size(other).plus(plus)).filter(|size| size.plus.abs() <= MAX_LENGTH)
        {
            self.sizes[var] = size;
            self.lengths.extend(self.lengths.contains(other).then_some(var));
        }
    }

    fn may_run(&mut self, primitive: Primitive) {
        let row = primitive.row();
        if row.effects.control == Control::Suspends {
            self.may_run_anything();
        }
        let (parameters, result) = (row.signature.parameters(), row.signature.result);
        self.records_are_examined |= parameters.contains(&Type::RECORD);
        if row.flow() != Flow::Inspects {
            self.records_are_closed &=
                !parameters.contains(&Type::RECORD) && !parameters.contains(&Type::RECORD_TYPE);
            self.errors_are_opened |= parameters.contains(&Type::ERROR);
        }
        self.errors_are_opened |= row.flow() == Flow::Leaks
            && result.overlaps(Type::HOLDER)
            && parameters.iter().any(|parameter| parameter.overlaps(Type::ERROR));
    }
}
