//! `thence opt`.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use thence_frontend::Diagnostic;
use thence_runtime::{SourceId, Span};
use thence_verify::{Refusal, Verified, check_structure, verify};

use super::options::Options;
use super::output::{Step, show};
use super::session::Session;
use crate::engine::Halt;

#[derive(clap::Args)]
pub struct Opt {
    /// Run these passes, once each, in place of those of the level. `none` only verifies
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = PossibleValuesParser::new(pass_names()))]
    passes: Option<Vec<String>>,
    /// Run the result, testing its claims as it goes, and do not print it
    #[arg(long)]
    run: bool,
    #[command(flatten)]
    options: Options,
    /// CPS as `dump --stage cps` or `opt` prints it, or - for standard input
    file: PathBuf,
}

fn pass_names() -> impl Iterator<Item = &'static str> {
    thence_opt::pipeline::pass_names().into_iter().chain(["none"])
}

impl Opt {
    pub fn run(self) -> Step {
        // Text may say that a global is initialized when it is not, and the verifier takes that on trust.
        let mut session = Session::new(Options { check_facts: true, ..self.options }, Vec::new())?;
        let source = session.read(&self.file)?;
        let mut program = session.read_cps(source).map_err(|error| session.status(error.into()))?;
        if self.passes.as_ref().is_none_or(|passes| passes != &["none"]) {
            session.engine.optimizer.passes = self.passes;
            let mut erased = program.into_program();
            erased.erase_claims();
            program = session.engine.optimize_cps(erased).map_err(|error| session.status(error.into()))?;
        }
        if !self.run {
            return show(&*program);
        }
        if !program.alone {
            let error = Diagnostic::error(
                "this cannot be run from text, since `eval` and `load` need the program's source",
            );
            return Err(session.status(error.into()));
        }
        let main = session
            .engine
            .image(program)
            .and_then(|image| session.engine.load(image, true, Default::default()))
            .map_err(Halt::from);
        let outcome = main
            .and_then(|main| session.engine.call_main(main))
            .map(|_| ())
            .map_err(|halt| session.status(halt));
        session.finish();
        outcome
    }
}

impl Session {
    /// Text has no certificate, so its claims are held to the facts that the analysis finds.
    fn read_cps(&self, source: SourceId) -> Result<Verified, Diagnostic> {
        let text = self.engine.frontend.sources().text(source).unwrap_or_default();
        let program = thence_cps::text::parse(text, source).map_err(|error| {
            Diagnostic::error(error.message).at(Span {
                source,
                start: error.place.start as u32,
                end: error.place.end as u32,
            })
        })?;
        let refused = |refusal: Refusal| {
            let start = if refusal.span.source == source { refusal.span.start } else { 0 };
            Diagnostic::error(format!("this does not verify: {refusal}")).at(Span {
                source,
                start,
                end: start,
            })
        };
        check_structure(&program).map_err(refused)?;
        let certificate = thence_opt::certify(&program);
        verify(program, Some(certificate)).map_err(refused)
    }
}
