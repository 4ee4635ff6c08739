//! `thence run`.

use std::ffi::OsString;
use std::path::Path;

use super::options::Options;
use super::output::{Step, USAGE_ERROR, complain};
use super::session::Session;

#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    pub options: Options,
    #[command(flatten)]
    pub program: Invocation,
}

/// A file with its arguments. They are one list, so that nothing after the file is taken for an option.
#[derive(Clone, clap::Args)]
pub struct Invocation {
    /// The program, or - for standard input, then the arguments for (command-line)
    #[arg(value_name = "FILE [ARG]", trailing_var_arg = true)]
    words: Vec<OsString>,
}

impl Invocation {
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn file(&self) -> Step<&Path> {
        self.words.first().map(Path::new).ok_or_else(|| complain(USAGE_ERROR, "expected a FILE to run"))
    }

    pub fn command_line(&self) -> Vec<String> {
        self.words.iter().map(thence_runtime::os::text_of).collect()
    }
}

impl Run {
    pub fn run(self) -> Step {
        let mut session = Session::new(self.options, self.program.command_line())?;
        let source = session.read(self.program.file()?)?;
        let outcome = session.expand(source, session.options.expansion()).and_then(|core| session.run(core));
        session.finish();
        outcome
    }
}
