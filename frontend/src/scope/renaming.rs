//! Hygiene by renaming, after Clinger and Rees, "Macros That Work" (1991).
//!
//! Each use of a macro renames the identifiers that its templates insert. A renamed identifier that
//! nothing binds means what the original meant where the template stands.
//!
//! A renaming applies to a whole context and not to one name, so `datum->syntax` only has to put another
//! name in the same context. One use may insert a name from several templates, even in several libraries.
//! Those identifiers have different contexts, but the same marks, so that one can bind another.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::binding::{Env, Module};
use crate::pool::{Mark, Pool};
use crate::syntax::{Context, Id};

/// Context `n` is entry `n - 1`, since the plain one has no renaming.
#[derive(Default)]
pub struct Renamings {
    entries: Pool<usize, Renaming>,
    modules: u32,
}

#[derive(Clone, Copy)]
struct Renaming {
    /// The marks and the context of the original.
    inner: (Context, Context),
    env: Env,
    /// How many renamings the chain has.
    length: u32,
    module: Option<Module>,
}

/// The renamings of one use of a macro.
#[derive(Default)]
pub struct Renamer {
    /// An original, its place, and what it became.
    made: SmallVec<[(Id, Env, Id); 2]>,
    module: Option<Module>,
}

impl Renamer {
    pub fn of_module(module: Module) -> Renamer {
        Renamer { module: Some(module), ..Renamer::default() }
    }

    pub fn rename(&mut self, id: Id, env: Env, renamings: &mut Renamings) -> Id {
        let marks = if self.module.is_some() { id.marks } else { renamings.without_modules(id).marks };
        let original = Id { marks, ..id };
        let mut alike = self.made.iter().rev().filter(|(other, ..)| other.marks == original.marks);
        let marks = alike.clone().next().map(|(.., renamed)| renamed.marks);
        if let Some(&(.., renamed)) = alike.find(|&&(other, at, _)| other.context == id.context && at == env)
        {
            return Id { name: id.name, ..renamed };
        }
        let context = renamings.add(id, env, self.module);
        let renamed = Id { name: id.name, marks: marks.unwrap_or(context), context };
        self.made.push((original, env, renamed));
        renamed
    }

    /// How many steps the next renaming may take.
    pub fn size(&self) -> usize {
        self.made.len()
    }
}

impl Renamings {
    fn get(&self, context: Context) -> Option<Renaming> {
        self.entries.get(context.index().checked_sub(1)?).copied()
    }

    fn add(&mut self, id: Id, env: Env, module: Option<Module>) -> Context {
        let length = self.length(id) as u32 + 1;
        Context::new(self.entries.push(Renaming { inner: (id.marks, id.context), env, length, module }) + 1)
    }

    /// An identifier that is like no other, and means what `id` does in `env` unless it is bound.
    pub fn alias(&mut self, id: Id, env: Env) -> Id {
        let context = self.add(id, env, None);
        Id { name: id.name, marks: context, context }
    }

    /// What an identifier was before its last renaming, and where.
    pub fn original(&self, id: Id) -> Option<(Id, Env)> {
        let Renaming { inner: (marks, context), env, .. } = self.get(id.context)?;
        Some((Id { name: id.name, marks, context }, env))
    }

    /// A module only hides definitions, so it does not keep apart the names in the templates of one macro.
    pub fn without_modules(&self, mut id: Id) -> Id {
        while let Some(renaming) = self.get(id.context).filter(|it| it.module.is_some()) {
            (id.marks, id.context) = renaming.inner;
        }
        id
    }

    /// The module that has renamed an identifier last.
    pub fn module_of(&self, id: Id) -> Option<Module> {
        self.get(id.context)?.module
    }

    pub fn next_module(&mut self) -> Module {
        self.modules = (self.modules + 1) % u32::MAX;
        Module::from_u32(self.modules)
    }

    /// How many steps it takes to resolve an identifier.
    pub fn length(&self, id: Id) -> usize {
        self.get(id.context).map_or(0, |renaming| renaming.length as usize)
    }

    /// The marks and the context that were renamed, and where.
    pub fn parts(&self, context: Context) -> Option<(Context, Context, Env)> {
        self.get(context).map(|Renaming { inner: (marks, context), env, .. }| (marks, context, env))
    }

    pub fn mark(&self) -> Mark {
        self.entries.mark()
    }

    pub fn release(&mut self, mark: Mark) {
        self.entries.release(mark);
    }

    pub fn sweep(&mut self, is_live: impl Fn(Context) -> bool) {
        self.entries.sweep(|entry, _| is_live(Context::new(entry + 1)));
    }
}
