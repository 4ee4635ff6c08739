//! The objects that the top level makes once and keeps in globals, such as a record of operations. What
//! nothing stores to in them is known wherever they are read.
//!
//! ~~~text
//!    (let m (%record monoid 0 add)) (let _ (set-global! sum m))  …  (let d (global sum)) (let f (%record-ref d monoid 1))
//! => …                                                           …  (let f (values add))
//! ~~~
//!
//! A part that is itself such an object gets a global of its own.

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::analysis::Statics;
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::Inline;

use crate::agenda::Focus;
use crate::context::Optimizer;
use crate::edit::{NewGlobals, copy_of};
use crate::report::Rule;
use crate::sweep::Sweep;

pub struct Kept {
    statics: Statics,
    top_level: FxHashSet<Fun>,
    /// For a variable that holds a kept object, the variable that held it where it was made.
    reads: FxHashMap<Var, Atom>,
    new: NewGlobals,
}

impl Kept {
    pub fn of(program: &Program, census: &Census) -> Kept {
        let (statics, top_level) =
            (Statics::of(program, census), program.top_level().iter().copied().collect());
        Kept { statics, top_level, reads: FxHashMap::default(), new: NewGlobals::default() }
    }

    /// The functions that read a kept object whose making or storing has changed.
    pub fn readers(&self, focus: &Focus) -> EntitySet<Fun> {
        let (census, mut news, mut readers) = (&focus.census, EntitySet::new(), EntitySet::new());
        for &fun in &census.funs {
            let is_new = |&global: &Global| {
                let object = self.statics.stored(global).filter(|&it| self.part(it).is_some());
                let binder = object.and_then(|it| census.binder(it.as_var()?));
                binder.is_some_and(|binder| focus.has_changed(binder) || focus.has_changed(fun))
            };
            news.extend(census.digests[fun].globals_stored.iter().copied().filter(is_new));
        }
        readers
            .extend(census.funs_where(|_, digest| digest.globals_read.iter().any(|&it| news.contains(it))));
        readers
    }

    pub fn finish(self, Optimizer { program, agenda, .. }: &mut Optimizer) {
        let census = agenda.census(program);
        self.new.store(program, &census);
    }

    /// The constructor of an object that was read from a global. Its operands are for [`Kept::part`].
    pub fn read(&self, atom: Atom) -> Option<&Operation> {
        self.part(*self.reads.get(&atom.as_var()?)?)
    }

    pub fn part(&self, part: Atom) -> Option<&Operation> {
        self.statics.constructor(part)
    }

    pub fn operation(&mut self, sweep: &mut Sweep, var: Option<Var>, operation: &mut Operation) {
        if let Some((var, global)) = var.zip(self.statics.settled_global(operation)) {
            return self.reads.extend(self.statics.stored(global).map(|object| (var, object)));
        }
        let Some(found) =
            operation.arguments.first().and_then(|&object| self.inspect(sweep, object, operation))
        else {
            return;
        };
        let is_constant =
            found.as_literal().is_some() || found.as_fun().is_some_and(|fun| self.top_level.contains(&fun));
        let part = found.as_var().filter(|&part| var.is_some() && self.can_be_named(sweep.program, part));
        let message = || "this object is made once, and what it holds here never changes".to_owned();
        if !is_constant && part.is_none()
            || !sweep.log.rewrite(sweep.program, Rule::KnownConstructor, operation.origin, message)
        {
            return;
        }
        *operation = match var.zip(part) {
            Some((var, part)) => {
                self.reads.insert(var, part.into());
                let global =
                    self.statics.read_from(part).unwrap_or_else(|| self.new.holding(sweep.program, part));
                Operation::initialized_global(global, operation.origin)
            }
            None => {
                let found = sweep.resolve(found);
                sweep.recount(found, 1, 0);
                copy_of(found, operation.origin)
            }
        };
    }

    /// Whether a global holds this part, or is worth making for it.
    fn can_be_named(&self, program: &Program, part: Var) -> bool {
        let is_object = || self.part(part.into()).is_some_and(|made| made.made_type() != Type::TUPLE);
        self.statics.read_from(part).is_some() || is_object() && NewGlobals::has_room(program, 1)
    }

    fn inspect(&self, sweep: &mut Sweep, object: Atom, access: &Operation) -> Option<Atom> {
        let made = self.read(object).filter(|_| access.is_inspection())?;
        let frozen = |made: &Operation, at: usize| {
            sweep.mutation.is_frozen(sweep.program, made, at).then(|| made.arguments[at])
        };
        if let Some(Inline::Path(letters)) = access.inline() {
            return letters.bytes().rev().try_fold(self.reads[&object.as_var()?], |pair, letter| {
                frozen(
                    self.part(pair).filter(|made| made.inline() == Some(Inline::Cons))?,
                    usize::from(letter == b'd'),
                )
            });
        }
        match sweep.program.inspect(made, access)? {
            Inspection::Part(position) => frozen(made, position),
            Inspection::Answer(datum) => Some(sweep.program.literal(datum)),
        }
    }
}
