//! `thence dump`.

use std::path::PathBuf;

use thence_frontend::Keep;
use thence_runtime::{SourceId, Symbol};

use super::options::Options;
use super::output::{Step, USAGE_ERROR, complain, show};
use super::session::Session;
use crate::engine::Halt;
use crate::inspect::Stage;

#[derive(clap::Args)]
pub struct Dump {
    /// The stage to print
    #[arg(long)]
    stage: Stage,
    /// Print only the procedure NAME, even if nothing calls it or it is inlined everywhere
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    #[command(flatten)]
    options: Options,
    /// The program, or - for standard input
    file: PathBuf,
}

impl Dump {
    pub fn run(self) -> Step {
        let mut session = Session::new(self.options, Vec::new())?;
        let only = self.only.as_deref().map(Symbol::new);
        let source = session.read(&self.file)?;
        let core = session.expand_to_show(source, only, matches!(self.stage, Stage::Uncps))?;
        let text = session
            .engine
            .stage(&core, Some(source), self.stage, only)
            .map_err(|error| session.status(error.into()))?;
        match only {
            Some(name) if text.is_empty() => Err(complain(
                USAGE_ERROR,
                format_args!("`{name}` is defined only in code that can never run"),
            )),
            _ => show(text),
        }
    }
}

impl Session {
    /// Expands a program so that it has the procedure `only`, whether or not it is called. Unless it
    /// `must_run`, it also has the forms that a run would compile only after a `load` or an `eval`.
    pub(super) fn expand_to_show(
        &mut self,
        source: SourceId,
        only: Option<Symbol>,
        must_run: bool,
    ) -> Step<thence_ast::Program> {
        let options = thence_frontend::Options {
            dry: only.is_some() || !must_run,
            is_for_report: true,
            ..self.options.expansion()
        };
        let core = self.expand(source, options)?;
        let Some(name) = only.filter(|&name| !has_procedure(&core, name, true)) else { return Ok(core) };
        let options = thence_frontend::Options { keep: Keep::Named(name), ..options };
        let unit = self.engine.expand(|frontend| frontend.program(source, options));
        let core = unit.map_err(|errors| self.status(Halt::Errors(errors)))?.program;
        if has_procedure(&core, name, false) {
            Ok(core)
        } else {
            Err(complain(USAGE_ERROR, format_args!("the program has no procedure `{name}`")))
        }
    }
}

/// Whether the unit's code includes a procedure with this name, which may have to be the user's `own`.
fn has_procedure(core: &thence_ast::Program, name: Symbol, own: bool) -> bool {
    let homes = thence_cps::convert(core).origins.homes;
    homes.values().any(|home| home.name == Some(name) && !(own && home.builtin))
}
