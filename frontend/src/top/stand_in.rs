//! `%share`, with which the text that un-CPS prints takes the place of a program that uses `eval`.
//!
//! ~~~text
//! (%share "main.scm" "the text of main.scm" ((rate rate 0) …) ((point <point> 0) …))
//! ~~~
//!
//! Later units need what optimized code no longer has: macros, libraries and the names of a top level.
//! So the original is expanded for their sake, and never run. Each `(local name n)` binds `local` to
//! the `n`th of that name among the original's shared variables, or in the second list its record types.

use std::path::Path;

use rustc_hash::FxHashMap;
use thence_ast::{Program, Sharing};
use thence_runtime::{Datum, Symbol};

use super::{Expanded, Expander, Init, Purpose, Reported, Target};
use crate::Options;
use crate::keyword::Keyword;
use crate::source::File;
use crate::syntax::Syntax;

/// The original may itself have been printed by un-CPS, but it may also include itself.
const DEEPEST_SHARING: usize = 8;

impl Expander<'_> {
    pub(super) fn share(&mut self, form: Syntax) -> Expanded<()> {
        let [path, text, variables, types] = self.operands(Keyword::Share, form)?[..] else {
            return self.malformed(Keyword::Share, form);
        };
        let (Some(path), Some(text)) = (self.forms().string(path), self.forms().string(text)) else {
            return self.malformed(Keyword::Share, form);
        };
        let file = File::decode(path.to_owned(), Some(path.into()), text.as_bytes());
        let original = self.expand_original(file, form)?;

        let shared = original.globals.values().filter(|global| global.sharing != Sharing::Private);
        for (local, cell) in self.matched(variables, shared.map(|global| (global.name, global.cell)))? {
            let variable = self.top_variable(local)?;
            let own = &mut self.world.variables[variable];
            (own.home, own.hides, own.adopted) = (Some((cell, Sharing::Writable)), None, true);
        }
        for (local, record_type) in self.matched(
            types,
            original
                .literals
                .record_types()
                .filter(|(_, it)| it.is_generative())
                .map(|(_, it)| (it.shape().name, it)),
        )? {
            let (variable, span) = (self.top_variable(local)?, self.span(local));
            let value = self.world.forms.constant(Datum::RecordType(record_type), span);
            self.add_step(Target::One(variable), Init::Form(value), span, false);
        }
        Ok(())
    }

    fn expand_original(&mut self, file: File, form: Syntax) -> Expanded<Program> {
        if self.purpose != Purpose::Program || self.top != self.home || !self.steps.is_empty() {
            return self.error("`%share` may stand only at the start of a program", form);
        }
        if self.world.sharers == DEEPEST_SHARING {
            return self.error("`%share` is nested too deeply", form);
        }
        self.world.program_folder =
            file.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).to_owned();
        let (source, top) = (self.world.sources.add(file), self.world.new_script());
        self.journal.pinned = true;
        self.world.sharers += 1;
        let unit =
            Expander::new(self.world, top, Purpose::Program, Options::default()).unit_of_source(source);
        self.world.sharers -= 1;
        self.tick();
        unit.map(|unit| unit.program).map_err(|errors| {
            errors.into_iter().for_each(|error| self.report(error));
            Reported
        })
    }

    /// Pairs the first name of each entry with the thing that the rest of it picks.
    fn matched<T: Copy>(
        &mut self,
        entries: Syntax,
        things: impl Iterator<Item = (Symbol, T)>,
    ) -> Expanded<Vec<(Syntax, T)>> {
        const ENTRY: &str = "something of the original's, as (local name number)";
        let mut by_name: FxHashMap<Symbol, Vec<T>> = FxHashMap::default();
        things.for_each(|(name, thing)| by_name.entry(name).or_default().push(thing));
        let entries = self.list(entries, "a list of names")?;
        let matched = entries.iter().map(|&entry| {
            let [local, name, number] = self.exactly(entry, ENTRY)?;
            let thing = match (by_name.get(&self.spelling(name)?), self.forms().datum(number)) {
                (Some(things), Some(&Datum::Fixnum(number @ 0..))) => things.get(number as usize),
                _ => None,
            };
            thing.map_or_else(|| self.expected(ENTRY, entry), |&thing| Ok((local, thing)))
        });
        matched.collect()
    }
}
