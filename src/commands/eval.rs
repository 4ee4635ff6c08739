//! `thence eval`.

use std::ffi::OsString;

use thence_frontend::Print;

use super::options::Options;
use super::output::Step;
use super::session::Session;

#[derive(clap::Args)]
pub struct Eval {
    #[command(flatten)]
    options: Options,
    /// A script, or a program that begins with `import`
    #[arg(allow_negative_numbers = true)]
    text: OsString,
}

impl Eval {
    pub fn run(self) -> Step {
        let mut session = Session::new(self.options, vec!["thence".into()])?;
        let source = session.engine.frontend.add_text("<eval>", self.text.as_encoded_bytes());
        let mut options = session.options.expansion();
        if options.print == Print::Nothing {
            options.print = Print::Last;
        }
        let outcome = session.expand(source, options).and_then(|core| session.run(core));
        session.finish();
        outcome
    }
}
