//! `thence check`.

use std::path::{Path, PathBuf};

use thence_frontend::Keep;

use super::options::Options;
use super::output::{PROGRAM_ERROR, Step};
use super::session::Session;

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    options: Options,
    /// Programs, scripts or libraries, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Check {
    /// Checks every file, and ends with the gravest status.
    pub fn run(self) -> Step {
        self.files.iter().filter_map(|file| self.check(file).err()).max().map_or(Ok(()), Err)
    }

    fn check(&self, file: &Path) -> Step {
        let mut session = Session::new(self.options.clone(), Vec::new())?;
        let source = session.read(file)?;
        let options = thence_frontend::Options {
            keep: Keep::All,
            dry: true,
            is_for_report: true,
            ..Default::default()
        };
        let unit = session.engine.expand(|frontend| frontend.program(source, options));
        let messages = unit.map_or_else(|errors| errors, |unit| unit.warnings);
        session.report(&messages);
        if messages.is_empty() { Ok(()) } else { Err(PROGRAM_ERROR) }
    }
}
