//! `%share`, with which the text that un-CPS prints takes the place of a program that uses `eval`.
//!
//! ~~~text
//! (%share "main.scm" "the text of main.scm" ((rate rate 0) …) ((point <point> 0) …))
//! ~~~
//!
//! Later units need what optimized code no longer has: macros, libraries and the names of a top level.
//! So the original is expanded for their sake, and never run. Each `(local name n)` binds `local` to
//! the `n`th of that name among the original's shared variables, or in the second list its record types.

use std::mem::take;
use std::path::Path;

use rustc_hash::FxHashMap;
use thence_ast::{Program, Sharing};
use thence_runtime::{Datum, Symbol};

use super::{Compiler, Job, Later, Text};
use crate::link::Purpose;
use crate::options::Options;
use crate::report::{Expanded, Reported};
use crate::scope::{Here, Target};
use crate::source::File;
use crate::syntax::{Input, Keyword, Syntax};
use crate::top::{Init, Scanner};

/// The original may itself have been printed by un-CPS, but it may also include itself.
const DEEPEST_SHARING: usize = 8;

pub(super) fn share(scanner: &mut Scanner, later: &mut Later, form: Syntax) -> Expanded<()> {
    let input = &mut *scanner.expander.input;
    let [path, text, variables, types] = input.operands(Keyword::Share, form)?[..] else {
        return input.malformed(Keyword::Share, form);
    };
    let (Some(path), Some(text)) = (input.forms.string(path), input.forms.string(text)) else {
        return input.malformed(Keyword::Share, form);
    };
    let file = File::at(Path::new(path), text.as_bytes());
    let original = expand_original(scanner, later, file, form)?;
    later.originals.push(original.lease.clone());

    let shared = original.globals.values().filter(|global| global.sharing != Sharing::Private);
    for (local, cell) in matched(scanner.expander.input, variables, shared.map(|it| (it.name, it.cell)))? {
        let variable = scanner.variable(local)?;
        let own = &mut scanner.expander.names.tops.variables[variable];
        (own.home, own.hides, own.adopted) = (Some((cell, Sharing::Writable)), None, true);
    }
    let record_types = original
        .literals
        .record_types()
        .filter(|(_, it)| it.is_generative())
        .map(|(_, it)| (it.shape().name, it));
    for (local, record_type) in matched(scanner.expander.input, types, record_types)? {
        let (variable, span) = (scanner.variable(local)?, scanner.expander.span(local));
        let value = scanner.expander.input.forms.constant(Datum::RecordType(record_type), span);
        scanner.add_step(Target::One(variable), Init::Form(value), span, false);
    }
    Ok(())
}

fn expand_original(scanner: &mut Scanner, later: &mut Later, file: File, form: Syntax) -> Expanded<Program> {
    let is_at_start = scanner.purpose == Purpose::Program && scanner.step_count() == 0;
    let expander = &mut *scanner.expander;
    if !is_at_start {
        return expander.input.error("`%share` may stand only at the start of a program", form);
    }
    if later.sharers == DEEPEST_SHARING {
        return expander.input.error("`%share` is nested too deeply", form);
    }
    let (source, home) = (expander.input.sources.add(file), expander.names.tops.add_script());
    expander.shelf.program_folder = expander.input.sources.folder(source).to_owned();
    let outer =
        (take(&mut expander.input.report), take(&mut expander.input.budget), take(&mut expander.code));
    later.sharers += 1;
    let job = Job { home, purpose: Purpose::Program, options: Options::default() };
    let unit = Compiler { expander, later }.unit(job, Text::Source(source));
    later.sharers -= 1;
    (expander.input.report, expander.input.budget, expander.code) = outer;
    (expander.input.is_pinned, expander.constant_types) = (true, Default::default());
    expander.names.here = Here::at(scanner.home, 0);
    expander.names.tick();
    unit.map(|unit| unit.program).map_err(|errors| {
        errors.into_iter().for_each(|error| expander.input.report.add(error));
        Reported
    })
}

/// Pairs the first name of each entry with the thing that the rest of it picks.
fn matched<T: Copy>(
    input: &mut Input,
    entries: Syntax,
    things: impl Iterator<Item = (Symbol, T)>,
) -> Expanded<Vec<(Syntax, T)>> {
    const ENTRY: &str = "something of the original's, as (local name number)";
    let mut by_name: FxHashMap<Symbol, Vec<T>> = FxHashMap::default();
    things.for_each(|(name, thing)| by_name.entry(name).or_default().push(thing));
    let entries = input.list(entries, "a list of names")?;
    let matched = entries.iter().map(|&entry| {
        let [local, name, number] = input.exactly(entry, ENTRY)?;
        let thing = match (by_name.get(&input.spelling(name)?), input.forms.datum(number)) {
            (Some(things), Some(&Datum::Fixnum(number @ 0..))) => things.get(number as usize),
            _ => None,
        };
        thing.map_or_else(|| input.expected(ENTRY, entry), |&thing| Ok((local, thing)))
    });
    matched.collect()
}
