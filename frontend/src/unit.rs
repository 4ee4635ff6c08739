//! A unit from start to end. One that fails, or that no later unit can follow, leaves no trace.

use std::path::PathBuf;

use rustc_hash::FxHashSet;
use thence_runtime::{SourceId, Span};

use super::{Expander, Init, Pending, Target};
use crate::binding::Top;
use crate::diagnostic::Diagnostic;
use crate::link::{Exposure, Linked};
use crate::reflect::Reflection;
use crate::syntax::{Id, Mark, Syntax};
use crate::world::World;
use crate::{Compiled, Unit};

/// The rest of a file is expanded once more each time that it is put off, so this keeps the work linear.
const MOST_POSTPONEMENTS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// A program or a script, which shares only what it must.
    Program,
    /// An entry of the REPL.
    Entry,
    /// For `eval`, `load` or `environment`.
    Evaluation,
}

/// What a unit has done to the world.
pub struct Journal {
    forms: Mark,
    form_count: usize,
    macros: usize,
    imports: usize,
    /// Whether anything that lasts refers to the unit's forms or macros.
    pub(super) pinned: bool,
    pub(super) definitions: Vec<(Top, Id)>,
    pub(super) libraries: Vec<String>,
    pub(super) declared: Vec<String>,
    pub(super) files: FxHashSet<PathBuf>,
    /// The names of libraries that are to be compiled whether or not they are imported.
    pub(super) unimported: Vec<Syntax>,
    /// An import has failed, so that further messages would only mislead.
    pub(super) lacks_imports: bool,
}

impl Journal {
    pub fn new(world: &World, home: Top) -> Journal {
        let (pinned, definitions, libraries, declared, files, unimported, lacks_imports) = Default::default();
        let (forms, form_count) = (world.forms.mark(), world.forms.size());
        let (macros, imports) = (world.macros.len(), world.tops[home].imports.len());
        Journal {
            forms,
            form_count,
            macros,
            imports,
            pinned,
            definitions,
            libraries,
            declared,
            files,
            unimported,
            lacks_imports,
        }
    }
}

impl<'a> Expander<'a> {
    pub fn unit_of_source(mut self, source: SourceId) -> Compiled {
        let forms = self.parse(source, false).unwrap_or_default();
        let pending = Pending::of(&forms, self.options.print);
        self.unit_of_forms(pending)
    }

    /// A form that follows a `load` at run time may use a macro from that file. If one looks as though
    /// it does, the unit is made again to end there, and to have the rest compiled when it gets that far.
    pub fn unit_of_forms(mut self, forms: Pending) -> Compiled {
        let (start, fuel) = (self.world.time, self.budget.fuel);
        self.scan_top(forms.clone(), None);
        let linked = self.expand();
        let may_pause = !self.options.dry && forms.postponements < MOST_POSTPONEMENTS;
        let Some(pause) = linked.as_ref().and_then(|linked| linked.pause).filter(|_| may_pause) else {
            return self.finish(linked);
        };
        self.roll_back();
        let mut first_part = Expander::new(self.world, self.home, self.purpose, self.options);
        (first_part.journal.pinned, first_part.budget.fuel) = (true, fuel);
        first_part.scan_top(forms, Some(first_part.world.time + (pause - start)));
        let linked = first_part.expand();
        first_part.finish(linked)
    }

    pub fn unit_of_value(mut self, form: Syntax, reflection: Reflection<'a>) -> Compiled {
        self.reflection = Some(reflection);
        self.budget.earn(self.world.forms.size() - self.journal.form_count);
        self.scan_top(Pending::of(&[form], self.options.print), None);
        let linked = self.expand();
        self.finish(linked)
    }

    pub fn unit_of_imports(mut self, sets: Syntax) -> Compiled {
        if let Ok(sets) = self.list(sets, "a list of import sets") {
            self.import(&sets);
        }
        let linked = self.expand();
        self.finish(linked)
    }

    pub fn unit_of_support(mut self, name: &'static str) -> Compiled {
        if let Ok(binding) = self.support(name, Span::default()) {
            self.add_step(Target::Effect, Init::Import(binding), Span::default(), false);
        }
        let linked = self.expand();
        self.finish(linked)
    }

    /// Expands and links the steps that have been scanned.
    fn expand(&mut self) -> Option<Linked> {
        for name in std::mem::take(&mut self.journal.unimported) {
            self.journal.lacks_imports |= self.recovering(|this| this.library(name)).is_none();
        }
        (!self.journal.lacks_imports).then(|| {
            (0..self.steps.len()).for_each(|step| self.expand_step(step));
            self.link()
        })
    }

    fn finish(mut self, linked: Option<Linked>) -> Compiled {
        match linked
            .filter(|linked| linked.exposure > Exposure::Nothing && !self.has_errors() && !self.options.dry)
        {
            Some(linked) => self.commit(linked),
            None if self.purpose == Purpose::Program && !self.has_errors() => self.forget_libraries(),
            None => self.roll_back(),
        }
        if !self.journal.pinned {
            self.world.forms.release(self.journal.forms);
            self.world.macros.truncate(self.journal.macros);
        }
        self.drop_echoes();
        self.sort_diagnostics();
        if self.has_errors() {
            Err(self.diagnostics)
        } else {
            Ok(Unit { program: self.program, warnings: self.diagnostics })
        }
    }

    fn commit(&mut self, Linked { exposure, homes, loading_folders, .. }: Linked) {
        self.world.is_shared = true;
        for (variable, home) in homes {
            self.world.variables[variable].home.get_or_insert(home);
        }
        self.world.loading_folders.retain(|folder| !loading_folders.contains(folder));
        self.world.loading_folders.extend(loading_folders);
        if self.purpose == Purpose::Program && exposure == Exposure::Everything {
            self.world.interaction = Some(self.home);
            let level = &mut self.world.tops[self.home];
            level.is_script = true;
            level.imported.clear();
        }
    }

    fn forget_libraries(&mut self) {
        self.journal.libraries.iter().for_each(|name| _ = self.world.libraries.remove(name));
        self.journal.declared.iter().for_each(|name| _ = self.world.declared.remove(name));
    }

    fn roll_back(&mut self) {
        self.forget_libraries();
        for &(top, id) in &self.journal.definitions {
            let definitions = &mut self.world.tops[top].definitions;
            if definitions.get_mut(&id).is_some_and(|history| history.pop().is_some() && history.is_empty()) {
                definitions.remove(&id);
            }
        }
        let level = &mut self.world.tops[self.home];
        level.imports.truncate(self.journal.imports);
        level.imported.clear();
    }

    /// A form that could not be read properly is not also blamed for its shape.
    fn drop_echoes(&mut self) {
        let place = |message: &Diagnostic| message.labels.first().map(|label| label.span);
        let misread: Vec<Span> =
            self.diagnostics.iter().filter(|it| it.from_reader).filter_map(place).collect();
        let holds = |outer: Span, inner: &Span| {
            outer.source == inner.source && outer.start <= inner.start && inner.end <= outer.end
        };
        self.diagnostics.retain(|it| {
            it.from_reader || place(it).is_none_or(|span| !misread.iter().any(|fault| holds(span, fault)))
        });
    }

    /// Puts the messages in the order of the text, with those about a macro's output at its use.
    fn sort_diagnostics(&mut self) {
        let sources = &self.world.sources;
        let written = |span: Span| sources.macro_uses(span).last().map_or(span, |origin| origin.span);
        self.diagnostics.sort_by_cached_key(|it| {
            (it.labels.is_empty(), it.labels.first().map(|label| written(label.span)))
        });
        self.diagnostics.dedup();
    }
}
