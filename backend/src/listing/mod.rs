//! The text of a unit's functions at each stage of the back end.

#[cfg(feature = "disassembly")]
mod disassemble;

use rustc_hash::FxHashMap;
use thence_cps::{Fun, Origin};
use thence_runtime::printer::write_datum;
use thence_runtime::{Literal, Symbol};

use crate::compile::{Compiler, Scratch};
use crate::error::JitError;
use crate::first_order::{Code, Unit};
use crate::lower::Source;
use crate::lower::Target;

/// The stages of the back end that can be shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Closure,
    Clif,
    Assembly,
}

/// The text of one function at some [`Stage`], each line with the origin of what it shows.
pub struct Listing {
    pub fun: Fun,
    /// What other listings call it. No two functions of a unit have the same.
    pub name: String,
    pub lines: Lines,
}

type Lines = Vec<(String, Origin)>;

/// A constant's text is cut to so many characters.
const LONGEST_CONSTANT: usize = 32;

struct Names<'a> {
    unit: &'a Unit,
    funs: FxHashMap<Fun, String>,
    /// The text of each immediate constant, by its bits, but for those that could be any small number.
    #[cfg_attr(not(feature = "disassembly"), expect(dead_code))]
    constants: FxHashMap<u64, String>,
}

impl Names<'_> {
    fn of(unit: &Unit) -> Names<'_> {
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        let name = |code: &Code| {
            let home = unit.program.home(code.fun);
            let name = home.name.map_or(if home.parent.is_none() { "main" } else { "lambda" }, Symbol::name);
            let count = *counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
            (code.fun, if count == 1 { name.to_owned() } else { format!("{name}#{count}") })
        };
        let funs: FxHashMap<Fun, String> = unit.codes.iter().map(name).collect();
        let literals = &unit.program.literals;
        let immediates =
            literals.iter().filter_map(|(literal, datum)| Some((datum.without_object()?.bits(), literal)));
        let constants = immediates.filter(|&(bits, _)| bits > u64::from(u8::MAX));
        Names {
            unit,
            funs,
            constants: constants.map(|(bits, literal)| (bits, brief(unit, literal))).collect(),
        }
    }

    fn target(&self, target: Target) -> String {
        match target {
            Target::Stub(stub) => format!("runtime::{stub:?}"),
            Target::Checked(fun) | Target::Direct(fun) => self.funs[&fun].clone(),
            Target::Closure(fun) => format!("#<procedure {}>", self.funs[&fun]),
            Target::Object(literal) => brief(self.unit, literal),
            Target::Rust(_) => "runtime::function".to_owned(),
        }
    }
}

fn brief(unit: &Unit, literal: Literal) -> String {
    let text = write_datum(&unit.program.literals, literal);
    let more = if text.chars().nth(LONGEST_CONSTANT).is_some() { "…" } else { "" };
    text.chars().take(LONGEST_CONSTANT).chain(more.chars()).collect()
}

impl Compiler<'_> {
    pub fn listings(&self, stage: Stage, chosen: impl Fn(Fun) -> bool) -> Result<Vec<Listing>, JitError> {
        let (names, mut scratch) = (Names::of(self.unit), Scratch::default());
        let listing = |code: &Code| {
            let lines = match stage {
                Stage::Closure => self.unit.lines(code),
                Stage::Clif => self.clif(code, &names, &mut scratch),
                Stage::Assembly => self.assembly(code, &names, &mut scratch)?,
            };
            Ok(Listing { fun: code.fun, name: names.funs[&code.fun].clone(), lines })
        };
        self.unit.codes.iter().filter(|code| chosen(code.fun)).map(listing).collect()
    }

    /// Cranelift starts a line with `@` and the index of its mark, and knows a callee only by number.
    fn clif(&self, code: &Code, names: &Names, scratch: &mut Scratch) -> Lines {
        let (lowered, context) = (self.lower(Source::Code(code), scratch), &scratch.0);
        let line = |line: &str| {
            let located = line.strip_prefix('@').and_then(|line| line.split_once(' '));
            let mark =
                located.and_then(|(index, _)| lowered.marks.get(usize::from_str_radix(index, 16).ok()?));
            let text = located.map_or(line, |(_, text)| text).trim_start();
            let is_outermost =
                text.is_empty() || ["block", "function", "}"].iter().any(|it| text.starts_with(it));
            let callee = text
                .split_once(" u0:")
                .filter(|_| !is_outermost)
                .and_then(|(_, rest)| rest.split(' ').next()?.parse().ok());
            let callee = callee.and_then(|index: usize| lowered.targets.get(index));
            let comment = callee.map_or(String::new(), |&target| format!("  ; {}", names.target(target)));
            let indent = if is_outermost { "" } else { "    " };
            (format!("{indent}{text}{comment}"), mark.map_or(Origin::NOWHERE, |mark| mark.origin))
        };
        context.func.to_string().lines().map(line).collect()
    }

    #[cfg(feature = "disassembly")]
    fn assembly(&self, code: &Code, names: &Names, scratch: &mut Scratch) -> Result<Lines, JitError> {
        disassemble::lines(self, &self.compile(Source::Code(code), scratch)?, names)
            .map_err(JitError::internal)
    }

    #[cfg(not(feature = "disassembly"))]
    fn assembly(&self, code: &Code, _: &Names, scratch: &mut Scratch) -> Result<Lines, JitError> {
        self.lower(Source::Code(code), scratch);
        let context = &mut scratch.0;
        context.set_disasm(true);
        let compiled = context.compile(self.isa, &mut Default::default());
        let text = compiled.map_err(|error| JitError::internal(error.inner))?.vcode.as_deref();
        let origin = self.unit.program[code.fun].origin;
        Ok(text.unwrap_or_default().lines().map(|line| (line.to_owned(), origin)).collect())
    }
}
