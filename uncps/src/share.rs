//! What a program that reaches `eval` or `load` has in common with the units compiled after it.
//!
//! Those units use its macros, libraries, variables and record types. The text therefore starts with
//! a `%share` form, which quotes the original program and names the last two.

use rustc_hash::FxHashMap;
use thence_runtime::Symbol;

use crate::forms::{Forms, NEVER};
use crate::layout::{Style, Token};
use crate::names::Binding;
use crate::tree::Name;
use thence_cps::{Program, Sharing};

/// The source of a program.
#[derive(Clone, Copy)]
pub struct Original<'a> {
    pub path: &'a str,
    pub text: &'a str,
}

/// A variable or a record type, which is the `n`th of its name in the original.
pub struct Entry {
    pub local: Name,
    name: Symbol,
    number: usize,
}

pub struct Shared<'a> {
    original: Original<'a>,
    lists: [Vec<Entry>; 2],
}

impl<'a> Shared<'a> {
    pub fn of(program: &Program, original: Original<'a>) -> Shared<'a> {
        let globals = program.globals.iter().filter(|(_, global)| global.sharing != Sharing::Private);
        let types = program.literals.record_types().filter(|(_, it)| it.is_generative() && !it.is_invented());
        let types = types.map(|(literal, it)| (Name::Literal(literal), it.shape().name));
        let lists = [numbered(globals.map(|(global, it)| (Name::Global(global), it.name))), numbered(types)];
        Shared { original, lists }
    }

    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.lists.iter().flatten().map(|entry| entry.local)
    }
}

fn numbered(things: impl Iterator<Item = (Name, Symbol)>) -> Vec<Entry> {
    let mut counts: FxHashMap<Symbol, usize> = FxHashMap::default();
    let entry = |(local, name)| Entry {
        local,
        name,
        number: *counts.entry(name).and_modify(|it| *it += 1).or_default(),
    };
    things.map(entry).collect()
}

impl Forms<'_> {
    pub(crate) fn share(&mut self, shared: &Shared, variables: &FxHashMap<Name, Binding>) {
        self.token(Token::Verbatim(
            ";; The original is quoted for the sake of `eval` and `load`. It is not run.".into(),
        ));
        self.form("%share", Style::Body(2), NEVER, |forms| {
            for text in [shared.original.path, shared.original.text] {
                forms.word(&format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")));
            }
            for list in &shared.lists {
                forms.list(Style::Fill, |forms| {
                    for Entry { local, name, number } in list {
                        forms.list(Style::Fill, |forms| {
                            forms.variable(variables[local]);
                            forms.symbol(*name);
                            forms.word(&number.to_string());
                        });
                    }
                });
            }
        });
    }
}
