//! `thence profile`: runs a program under the sampler, and says where the time went.

mod flame;
mod page;
mod report;
mod routines;
mod tally;

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use thence_runtime::Sampler;

use super::options::Options;
use super::run::Invocation;
use super::session::{Session, Step, complain, tell};
use super::{PROGRAM_ERROR, USAGE_ERROR};
use tally::Tally;

#[derive(clap::Args)]
pub struct Profile {
    /// Also write the profile to OUT as JSON
    #[arg(long, value_name = "OUT")]
    json: Option<PathBuf>,
    /// Also write a page with a flame graph to OUT
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    program: Invocation,
}

struct Destination(PathBuf, File);

impl Destination {
    fn create(path: Option<PathBuf>) -> Step<Option<Destination>> {
        let create = |path: PathBuf| match File::create(&path) {
            Ok(file) => Ok(Destination(path, file)),
            Err(error) => Err(cannot_write(&path, error)),
        };
        path.map(create).transpose()
    }

    fn write(mut self, text: String) -> Step {
        self.1.write_all(text.as_bytes()).map_err(|error| cannot_write(&self.0, error))
    }
}

fn cannot_write(path: &std::path::Path, error: std::io::Error) -> u8 {
    complain(USAGE_ERROR, format_args!("cannot write {}: {error}", path.display()))
}

impl Profile {
    pub fn run(self) -> Step {
        let mut session = Session::new(self.options, self.program.command_line())?;
        let file = self.program.file()?;
        let source = session.read(file)?;
        let core = session.expand(source, session.options.expansion())?;
        // A long run must not end with the news that its profile has nowhere to go.
        let (json, html) = (Destination::create(self.json)?, Destination::create(self.html)?);
        let notes = if html.is_some() { session.engine.remarks(&core, None).1 } else { Vec::new() };
        // That was a rehearsal, and the code that runs must have all the fuel.
        session.engine.log.rewrites = 0;
        let main = session.engine.compile(core).map_err(|error| session.status(error.into()))?;

        let sampler = Sampler::start(session.engine.machine())
            .map_err(|error| complain(PROGRAM_ERROR, format_args!("cannot start the sampler: {error}")))?;
        let outcome = session.engine.call_main(main);
        let samples = session.engine.jit.samples(sampler);
        let outcome = outcome.map(|_| ()).map_err(|halt| session.status(halt));

        let tally = Tally::new(&session.engine, source, &samples);
        tell(report::text(&tally).trim_end());
        json.map_or(Ok(()), |json| json.write(format!("{}\n", report::json(&tally))))?;
        html.map_or(Ok(()), |html| html.write(page::page(file, &tally, &notes)))?;
        session.finish();
        outcome
    }
}
