//! `thence profile`: runs a program under the sampler, and says where the time went.

mod flame;
mod page;
mod report;
mod routines;
mod tally;

use std::path::PathBuf;

use signal_hook::consts::SIGINT;
use thence_runtime::{Sampler, signals};

use super::destination::Destination;
use super::options::Options;
use super::output::{PROGRAM_ERROR, Step, USAGE_ERROR, complain, tell};
use super::run::Invocation;
use super::session::Session;
use crate::engine::Halt;
use tally::Tally;

#[derive(clap::Args)]
pub struct Profile {
    /// Also write the profile to OUT as JSON, or print it for -
    #[arg(long, value_name = "OUT")]
    json: Option<PathBuf>,
    /// Also write a page with a flame graph to OUT, or print it for -
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    program: Invocation,
}

fn ending_of(halt: &Halt) -> Option<String> {
    match halt {
        Halt::Exit(0) => None,
        Halt::Exit(status) => Some(format!("exited with status {status}")),
        Halt::Errors(errors) => {
            errors.iter().find(|it| it.is_error()).map(|it| format!("ended in an error: {}", it.message))
        }
    }
}

impl Profile {
    pub fn run(self) -> Step {
        let mut session = Session::new(self.options, self.program.command_line())?;
        let file = self.program.file()?;
        let source = session.read(file)?;
        session.engine.jit.keeps_code = true;
        let core = session.expand(source, session.options.expansion())?;
        let [json, html] = [&self.json, &self.html].map(|path| path.as_deref().map(Destination));
        // A long run must not end with the news that its profile has nowhere to go.
        let sources = session.engine.frontend.sources();
        json.iter().chain(&html).try_for_each(|destination| destination.check(sources))?;
        if let (Some(json), Some(html)) = (&json, &html)
            && json.collides_with(html, sources)?
        {
            return Err(complain(USAGE_ERROR, "--json and --html name the same file"));
        }
        let notes =
            if html.is_some() { session.engine.remarks(&core, None).map(|it| it.1) } else { Ok(Vec::new()) };
        let notes = notes.map_err(|error| session.status(error.into()))?;
        // That was a rehearsal, and the code that runs must have all the fuel.
        session.engine.log.rewrites = 0;
        let main = session.engine.compile(core).map_err(|error| session.status(error.into()))?;

        signals::interrupt_or_end_on_ctrl_c(session.engine.machine().interrupter());
        let sampler = Sampler::start(session.engine.machine())
            .map_err(|error| complain(PROGRAM_ERROR, format_args!("cannot start the sampler: {error}")))?;
        let outcome = session.engine.call_main(main);
        signals::flush_before_ending();
        let samples = session.engine.jit.samples(sampler);
        let ending = outcome.as_ref().err().and_then(ending_of);
        let outcome = outcome.map(|_| ()).map_err(|halt| session.status(halt));

        let tally = Tally::new(&session.engine, source, &samples);
        tell(report::text(&tally).trim_end());
        let sources = session.engine.frontend.sources();
        json.map_or(Ok(()), |json| json.write(sources, &(report::json(&tally) + "\n")))?;
        html.map_or(Ok(()), |html| {
            html.write(sources, &page::page(file, &tally, &notes, ending.as_deref()))
        })?;
        session.finish();
        if signals::heard_ctrl_c() {
            signals::end_by(SIGINT);
        }
        outcome
    }
}
