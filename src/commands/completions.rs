//! `thence completions`.

use clap_complete::Shell;

use super::output::{Step, show};

#[derive(clap::Args)]
pub struct Completions {
    /// The shell that will run the script
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut command: clap::Command) -> Step {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "thence", &mut script);
        show(String::from_utf8_lossy(&script))
    }
}
