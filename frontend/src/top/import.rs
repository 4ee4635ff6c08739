//! `import` at a top level.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use thence_runtime::Symbol;

use super::scanner::{Init, Scanner};
use crate::link::Purpose;
use crate::report::Expanded;
use crate::scope::{ImportSet, Target};
use crate::syntax::{Id, Keyword, Syntax};

impl Scanner<'_, '_> {
    pub(super) fn top_import(&mut self, form: Syntax, makes_program: bool) -> Expanded<()> {
        if self.is_sealed() {
            return self.expander.input.error("nothing can be imported into this environment", form);
        }
        let (sets, top) = (self.expander.input.operands(Keyword::Import, form)?, self.top());
        let level = &mut self.expander.names.tops[top];
        level.is_script &= !makes_program;
        level.imported.clear();
        self.import(&sets);
        Ok(())
    }

    /// Adds import sets to the top level in hand, and scans the libraries that are new.
    pub fn import(&mut self, sets: &[Syntax]) {
        for &form in sets {
            let set = self.recovering(|this| {
                let filtered = this.expander.finder().filtered(form)?;
                let exports = this.library(filtered.library, true)?;
                this.expander.finder().import_set(filtered, exports)
            });
            let Some(set) = set else {
                self.scan.lacks_imports = true;
                continue;
            };
            let top = self.top();
            if self.purpose == Purpose::Entry && top == self.home {
                self.replace_earlier_meanings(&set);
            }
            let level = &mut self.expander.names.tops[top];
            level.imports.push(Arc::new(set));
            level.imported.clear();
        }
    }

    /// At the REPL an import is like a definition: it replaces what came before, for earlier callers too.
    fn replace_earlier_meanings(&mut self, set: &ImportSet) {
        let level = &self.expander.names.tops[self.home];
        let defined = level.definitions.keys().filter(|id| id.is_plain()).map(|id| id.name);
        let names: FxHashSet<Symbol> = defined.chain(level.variables.keys().copied()).collect();
        self.expander.names.tick();
        for name in names {
            let tops = &mut self.expander.names.tops;
            let Some(binding) = tops.provided(set, name) else { continue };
            let variable = tops.variable_named(self.home, name);
            let own = &tops.variables[variable];
            // Code that has the same built-in in line can keep it.
            let is_used = own.home.is_some() && (own.is_set || own.hides != Some(binding));
            if is_used || tops[self.home].definitions.contains_key(&Id::plain(name)) || binding.is_syntax() {
                self.define(Id::plain(name), binding);
            }
            if is_used && !binding.is_syntax() {
                self.add_step(Target::One(variable), Init::Import(binding), set.span, false);
            }
        }
    }
}
