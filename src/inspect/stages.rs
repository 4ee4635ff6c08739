//! The text of a unit at each stage, with the places in the user's source that each line comes from.

use std::collections::HashSet;
use std::fmt::Write;

use thence_backend::JitError;
use thence_cps::{Census, Fun, Op, Operation, Origin, Printer, Program, Sharing, Statement};
use thence_opt::pipeline::VERSIONING;
use thence_runtime::{SourceId, Span, Symbol};
use thence_uncps as uncps;
use thence_verify::{Verified, verify};

use crate::engine::Engine;

/// A line is traced through at most so many inlined calls.
const MOST_PLACES: usize = 16;
/// A source line that is quoted in a listing is cut to so many characters.
const LONGEST_QUOTATION: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Stage {
    /// The core language, after expansion
    Core,
    /// Continuation-passing style, as converted
    Cps,
    /// Continuation-passing style, optimized
    Opt,
    /// The optimized program, as Scheme that runs
    Uncps,
    /// First-order form, after closure conversion
    Closure,
    /// Cranelift's intermediate language
    Clif,
    /// Machine code
    Asm,
}

pub struct Line {
    pub text: String,
    /// Where the user wrote what it shows, and the calls through which that was inlined.
    pub places: Vec<Span>,
}

impl Engine {
    /// The text of a unit at one stage, or `only` that of the procedures with one name. It is empty if
    /// there are none. One that the optimizer would leave no trace of is made to escape. The `source`
    /// of a whole program lets its un-CPS text use `eval` and `load`. With none, that text is an expression.
    pub fn stage(
        &mut self,
        core: &thence_ast::Program,
        source: Option<SourceId>,
        stage: Stage,
        only: Option<Symbol>,
    ) -> Result<String, JitError> {
        if stage == Stage::Core {
            return Ok(core.show(only).to_string());
        }
        let mut program = self.program_for(stage, thence_cps::convert(core))?;
        if let Some(name) = only.filter(|&name| stage != Stage::Cps && !has_same(&program, core, name)) {
            let mut converted = thence_cps::convert(core);
            preserve(&mut converted, name);
            program = self.program_for(stage, converted)?;
        }
        let chosen = only.map(|name| named(&program, name));
        if let (Stage::Uncps, None) = (stage, only) {
            let lines = source.map_or_else(|| uncps::expression(&program), |it| self.runnable(&program, it));
            return Ok(lines.into_iter().map(|line| line.text + "\n").collect());
        }
        let (mut text, mut quoted) = (String::new(), None);
        for line in self.lines(program, stage, chosen.as_deref())? {
            if matches!(stage, Stage::Clif | Stage::Asm) {
                self.quote(line.places.first().copied(), &mut quoted, &mut text);
            }
            _ = writeln!(text, "{}", line.text);
        }
        Ok(text)
    }

    /// Optimizes a program as far as this stage shows it, with all the fuel that there is.
    pub fn program_for(&mut self, stage: Stage, program: Program) -> Result<Verified, JitError> {
        if stage == Stage::Cps {
            return Ok(verify(program, None)?);
        }
        let (options, spent) = (self.optimizer.clone(), std::mem::take(&mut self.log.rewrites));
        if stage == Stage::Uncps {
            self.optimizer.disabled.extend(VERSIONING.iter().map(|&pass| pass.to_owned()));
        }
        let program = self.optimize_cps(program);
        (self.optimizer, self.log.rewrites) = (options, spent);
        program
    }

    /// A program in CPS, or some of its functions, in the notation of a stage from `Cps` on.
    pub fn lines(
        &mut self,
        program: Verified,
        stage: Stage,
        chosen: Option<&[Fun]>,
    ) -> Result<Vec<Line>, JitError> {
        let lower = match stage {
            Stage::Core | Stage::Cps | Stage::Opt => {
                let mut printer = Printer::new(&program);
                chosen.unwrap_or(&[program.main]).iter().for_each(|&fun| printer.function(fun));
                return Ok(printer
                    .lines
                    .into_iter()
                    .map(|(text, origin)| self.line(&program, text, &[origin]))
                    .collect());
            }
            Stage::Uncps => {
                let lines = chosen
                    .map_or_else(|| uncps::program(&program, None), |funs| uncps::functions(&program, funs));
                return Ok(lines
                    .into_iter()
                    .map(|line| self.line(&program, line.text, &line.origins))
                    .collect());
            }
            Stage::Closure => thence_backend::Stage::Closure,
            Stage::Clif => thence_backend::Stage::Clif,
            Stage::Asm => thence_backend::Stage::Assembly,
        };
        let nests = chosen.map(|funs| funs.iter().flat_map(|&fun| program.nest_of(fun)).map(|(fun, _)| fun));
        let shown: Option<HashSet<Fun>> = nests.map(Iterator::collect);
        let unit = thence_backend::close(program)?;
        let mut lines = Vec::new();
        for listing in
            self.jit.listings(&unit, lower, |fun| shown.as_ref().is_none_or(|it| it.contains(&fun)))?
        {
            lines.extend((!lines.is_empty()).then(|| Line { text: String::new(), places: Vec::new() }));
            let heading = (format!(";; {}", listing.name), unit.program[listing.fun].origin);
            let texts = std::iter::once(heading).chain(listing.lines);
            lines.extend(texts.map(|(text, origin)| self.line(&unit.program, text, &[origin])));
        }
        Ok(lines)
    }

    /// The path is made absolute, so that the text finds libraries and loaded files from any folder.
    fn runnable(&self, program: &Program, source: SourceId) -> Vec<uncps::Line> {
        let sources = self.frontend.sources();
        let path = sources
            .locate(Span { source, start: 0, end: 0 })
            .filter(|_| self.frontend.is_shared())
            .map(|place| {
                std::path::absolute(place.file).map_or(place.file.to_owned(), |it| it.display().to_string())
            });
        let original =
            path.as_ref().zip(sources.text(source)).map(|(path, text)| uncps::Original { path, text });
        uncps::program(program, original)
    }

    fn line(&self, program: &Program, text: String, origins: &[Origin]) -> Line {
        let sources = self.frontend.sources();
        let places = origins.iter().flat_map(|&origin| program.origins.places(origin).take(MOST_PLACES));
        let spans = places.flat_map(|place| {
            std::iter::once(place.span)
                .chain(sources.macro_uses(place.span).take(MOST_PLACES).map(|it| it.span))
        });
        Line { text, places: spans.filter(|&span| sources.is_users(span)).collect() }
    }

    /// Writes the source line of a place as a comment, unless it is the one that was `last` written.
    fn quote(&self, place: Option<Span>, last: &mut Option<(SourceId, usize)>, text: &mut String) {
        let sources = self.frontend.sources();
        let Some(span) = place else { return };
        let here = sources.line_number(span).map(|line| (sources.file_id(span.source), line));
        let Some(location) = (here != *last).then(|| sources.locate(span)).flatten() else { return };
        let source = sources.text(span.source).unwrap_or_default();
        let start = source[..span.start as usize].rfind('\n').map_or(0, |end| end + 1);
        let line: String =
            source[start..].trim_start().chars().take_while(|&c| c != '\n').take(LONGEST_QUOTATION).collect();
        _ = writeln!(text, "; {}:{}: {line}", location.file, location.line);
        *last = here;
    }
}

/// The outermost functions with a name. The user's hide the built-in ones.
pub fn named(program: &Program, name: Symbol) -> Vec<Fun> {
    let (mut found, mut pending) = (Vec::new(), vec![program.main]);
    while let Some(fun) = pending.pop() {
        if program.home(fun).name == Some(name) {
            found.push(fun);
        } else {
            pending.extend(program.conts_of(fun).into_iter().flat_map(|cont| program[cont].funs()));
        }
    }
    let is_builtin = |&fun: &Fun| program.home(fun).builtin;
    if !found.iter().all(is_builtin) {
        found.retain(|fun| !is_builtin(fun));
    }
    let census = Census::of(program);
    found.retain(|&fun| census.is_reached(fun));
    found.sort_by_key(|&fun| (program.home(fun).span, fun));
    found
}

/// Whether the program still has a function for the procedure that the user means by a name.
fn has_same(program: &Program, core: &thence_ast::Program, name: Symbol) -> bool {
    let is_users = core.lambdas.values().any(|lambda| lambda.name == Some(name) && !lambda.builtin);
    named(program, name).first().is_some_and(|&fun| program.home(fun).builtin != is_users)
}

/// Stores each function with this name in a global as soon as it is made.
fn preserve(program: &mut Program, name: Symbol) {
    let global = program.new_global(name, Sharing::Writable);
    for cont in program.nest_of(program.main).into_iter().flat_map(|(_, conts)| conts) {
        let funs: Vec<Fun> =
            program[cont].funs().filter(|&fun| program.home(fun).name == Some(name)).collect();
        for fun in funs {
            let store = Operation::new(Op::SetGlobal(global), [fun.into()], Origin::NOWHERE);
            let statement = Statement::Let(program.temporary(), store);
            program[cont].body.push(statement);
        }
    }
}
