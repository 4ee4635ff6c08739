//! Finds what an identifier means, reading the definition of a built-in name when it is first used.

use thence_index::{Definition, Library, Target};
use thence_runtime::{Primitive, Symbol};

use super::definition::Scanned;
use super::{Expanded, Expander, Reported};
use crate::binding::{Binding, BuiltinDefinition, Env, Exports, ImportSet, Meaning, Role, Top};
use crate::diagnostic::Diagnostic;
use crate::keyword::Keyword;
use crate::parse::Parser;
use crate::syntax::{Id, Syntax};

impl Expander<'_> {
    pub fn resolve(&mut self, id: Id) -> Meaning {
        self.resolve_in(id, self.env())
    }

    fn resolve_in(&mut self, mut id: Id, mut env: Env) -> Meaning {
        loop {
            if let Some(binding) = self.scopes.find(id, env.depth) {
                return Meaning::Defined(binding);
            }
            if let Some(meaning) = self.defined(id, env.top) {
                return meaning;
            }
            match id {
                Id::Alias(alias) => {
                    let renaming = self.forms().renaming(alias);
                    (id, env) = (renaming.original, renaming.env);
                }
                Id::Symbol(name) => {
                    let Some(found) = self.imported(env.top, name) else {
                        return Meaning::Free(env.top, name);
                    };
                    // A built-in library's own definition is read only now, when it is first looked for.
                    return self.defined(id, env.top).unwrap_or(Meaning::Imported(found, env.top, name));
                }
            }
        }
    }

    /// What a top level has defined an identifier as by now, or else is going to.
    fn defined(&mut self, id: Id, top: Top) -> Option<Meaning> {
        let history = self.world.tops[top].definitions.get(&id)?;
        let past = history.partition_point(|&(time, _)| time <= self.time);
        let (_, binding) = *history.get(past.saturating_sub(1))?;
        let Id::Symbol(name) = id else { return Some(Meaning::Defined(binding)) };
        // Code that runs before a name is defined anew sees the import. A variable sees to that itself.
        if past == 0
            && self.lambdas == 0
            && let Some(import) = self.import_of(top, name, false)
            && (import.is_syntax() || binding.is_syntax())
        {
            return Some(Meaning::Imported(import, top, name));
        }
        let is_own = match binding {
            Binding::Variable(variable) => self.world.variables[variable].top == top,
            other => other.is_syntax(),
        };
        Some(if is_own { Meaning::Defined(binding) } else { Meaning::Imported(binding, top, name) })
    }

    fn imported(&mut self, top: Top, name: Symbol) -> Option<Binding> {
        if let Some(&known) = self.world.tops[top].imported.get(&name) {
            return known;
        }
        let found = self.import_of(top, name, true);
        if !self.budget.exhausted {
            self.world.tops[top].imported.insert(name, found);
        }
        found
    }

    /// What a top level imports under a name. The user's libraries are preferred to built-in ones, and
    /// then later imports to earlier ones. Two of the user's that disagree are an error if `used`.
    pub(super) fn import_of(&mut self, top: Top, name: Symbol, used: bool) -> Option<Binding> {
        let level = &self.world.tops[top];
        match level.role {
            Role::Native => return Binding::native(name.name()),
            Role::Builtin(library) => return self.inside_builtin(library, name.name()),
            _ => {}
        }
        let (sets, is_script) = (level.imports.clone(), level.is_script);
        let is_users = |set: &ImportSet| matches!(set.exports, Exports::User(_));
        let users: Vec<_> = sets
            .iter()
            .filter(|set| is_users(set))
            .filter_map(|set| Some((self.provided(set, name)?, set)))
            .collect();
        if let Some(&(binding, set)) = users.last() {
            let rival = users.iter().find(|&&(other, _)| other != binding);
            if let Some((_, rival)) = rival.filter(|_| used && self.world.interaction != Some(top)) {
                let error = Diagnostic::error(format!("`{name}` is imported twice, with different meanings"));
                let help = "leave one out with `except`, or give it another name with `rename`".to_owned();
                self.report(error.label(set.span, "from here").label(rival.span, "and from here").help(help));
            }
            return Some(binding);
        }
        sets.iter().rev().find_map(|set| self.provided(set, name)).or_else(|| {
            let (index, name) = (self.world.index, name.name());
            let mut libraries = self.world.script_libraries.iter().filter(|_| is_script);
            self.builtin(libraries.find_map(|&library| index.export(library, name))?)
        })
    }

    pub(super) fn provided(&mut self, set: &ImportSet, name: Symbol) -> Option<Binding> {
        let name = set.original(name)?;
        match &set.exports {
            Exports::Primitives if name.name() == Keyword::Share.name() => Binding::native(name.name()),
            Exports::Primitives => Primitive::named(name.name()).map(Binding::Primitive),
            Exports::Builtin(library) => self.builtin(self.world.index.export(*library, name.name())?),
            Exports::User(names) => names.get(&name).copied(),
        }
    }

    pub(super) fn inside_builtin(&mut self, library: Library, name: &'static str) -> Option<Binding> {
        self.builtin(self.world.index.in_scope(library, name).unwrap_or(Target::Native(name)))
    }

    fn builtin(&mut self, target: Target) -> Option<Binding> {
        let definition = match target {
            Target::Native(name) => return Binding::native(name),
            Target::Defined(definition) => definition,
        };
        let (top, _) = self.world.builtin_top(definition.library);
        let id = Id::Symbol(Symbol::new(definition.name));
        if !self.world.tops[top].definitions.contains_key(&id) {
            let outer = (self.top, std::mem::take(&mut self.scopes), std::mem::take(&mut self.lambdas));
            (self.top, self.journal.pinned) = (top, true);
            self.recovering(|this| this.read_builtin(definition));
            (self.top, self.scopes, self.lambdas) = outer;
        }
        Some(self.world.tops[top].definitions.get(&id)?.first()?.1)
    }

    /// Makes the bindings of one form of a built-in library. A variable's value is left for the linker.
    fn read_builtin(
        &mut self,
        Definition { rank, library, position, assigned, .. }: Definition,
    ) -> Expanded<()> {
        let (top, source) = self.world.builtin_top(library);
        let file = self.world.sources.file(source).ok_or(Reported)?;
        let read = Parser::new(&mut self.world.forms, file, source).one(position);
        let form = read.or_else(|error| self.fail(*error))?.ok_or(Reported)?;
        let mut bindings = Vec::new();
        match self.scan(form)? {
            Scanned::Syntax(name, transformer) => {
                bindings.push((name, self.transformer(transformer, self.env())?))
            }
            Scanned::Variables(definitions) => {
                for (target, value) in definitions {
                    let &name = target.names().first().ok_or(Reported)?;
                    bindings.push((
                        name,
                        self.builtin_variable(name, BuiltinDefinition { value, rank, assigned })?,
                    ));
                }
            }
            _ => return self.expected("a definition", form),
        }
        for (name, binding) in bindings {
            let id = self.identifier(name)?;
            self.world.tops[top].definitions.entry(id).or_default().push((0, binding));
        }
        Ok(())
    }

    /// A definition that only gives a constant thing another name makes no new variable.
    fn builtin_variable(&mut self, name: Syntax, definition: BuiltinDefinition) -> Expanded<Binding> {
        let original = self.binding_of(definition.value).filter(|&original| match original {
            Binding::Variable(other) => self.world.variables[other].builtin.is_some_and(|it| !it.assigned),
            other => !other.is_syntax(),
        });
        if let Some(original) = original.filter(|_| !definition.assigned) {
            return Ok(original);
        }
        let variable = self.world.variable_named(self.top, self.forms().symbol(name).ok_or(Reported)?);
        self.world.variables[variable].builtin = Some(definition);
        Ok(Binding::Variable(variable))
    }

    /// The binding of a form that is an identifier.
    pub(super) fn binding_of(&mut self, form: Syntax) -> Option<Binding> {
        self.resolve(self.forms().identifier(form)?).binding()
    }

    /// Whether a form is the auxiliary keyword. One that was not imported is known by its spelling.
    pub(super) fn is_keyword(&mut self, form: Syntax, keyword: Keyword) -> bool {
        self.forms().identifier(form).is_some_and(|id| match self.resolve(id) {
            Meaning::Free(_, name) => name.name() == keyword.name(),
            bound => bound.binding() == Some(Binding::Keyword(keyword)),
        })
    }

    /// Whether an import has given `keyword` the name `id`. It reads no built-in definition in vain.
    pub fn is_renamed_keyword(&mut self, id: Id, keyword: Keyword) -> bool {
        let may_rename = |set: &ImportSet| !set.filters.is_empty() || matches!(set.exports, Exports::User(_));
        self.world.tops[self.top].imports.iter().any(|set| may_rename(set))
            && self.resolve(id).binding() == Some(Binding::Keyword(keyword))
    }

    /// Whether `id`, here, matches a literal of a macro that was defined in `env`.
    pub fn mean_the_same(&mut self, id: Id, literal: Id, env: Env) -> bool {
        match (self.resolve(id), self.resolve_in(literal, env)) {
            (Meaning::Free(_, one), Meaning::Free(_, other)) => one == other,
            // A script sees many names that it never asked for, and they must not hide a macro's words.
            (Meaning::Imported(_, top, one), Meaning::Free(_, other)) => {
                one == other && self.world.tops[top].is_script
            }
            (Meaning::Free(_, one), Meaning::Imported(Binding::Keyword(other), ..)) => {
                one.name() == other.name()
            }
            (one, other) => one.binding() == other.binding(),
        }
    }
}
