//! The systems that can be timed, and how each is started.
//!
//! Every one is in its safe mode and compiles a program as one unit, and has UTF-8 for its text. The layers of `bench/peers` give
//! the peers R7RS, and end standard error with their times in the form of `--stats=json`.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;
use std::time::Duration;

use super::process::Runner;

macro_rules! layer {
    ($($file:literal),*) => { concat!($(include_str!(concat!("../../../bench/peers/", $file))),*) };
}

/// It includes a file that lies beside it.
const COMPILE_CHEZ_LAYER: &str = "(let ([layer (car (command-line-arguments))]) (source-directories (list (path-parent layer))) (compile-file layer))";

#[derive(Clone)]
pub enum Peer {
    Chez,
    Guile,
    Gambit,
    Custom { name: String, command: String },
}

pub struct System {
    pub name: String,
    pub version: Option<String>,
    pub flags: String,
    pub is_thence: bool,
    start: Start,
}

enum Start {
    /// These words come before the program.
    Source(Vec<OsString>),
    /// These words come before `build PROGRAM OBJECT`, and then before `run OBJECT PROGRAM`.
    Object(Vec<OsString>, PathBuf),
    /// A line for the shell, with `{}` for the program.
    Shell(String),
}

impl FromStr for Peer {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Peer, Self::Err> {
        match text.split_once('=') {
            Some((name, command)) if !name.is_empty() && !command.trim().is_empty() => {
                Ok(Peer::Custom { name: name.to_owned(), command: command.to_owned() })
            }
            _ => [Peer::Chez, Peer::Guile, Peer::Gambit]
                .into_iter()
                .find(|peer| peer.name() == text)
                .ok_or("expected chez, guile, gambit or 'NAME=COMMAND {}'"),
        }
    }
}

impl Peer {
    pub fn name(&self) -> &str {
        match self {
            Peer::Chez => "chez",
            Peer::Guile => "guile",
            Peer::Gambit => "gambit",
            Peer::Custom { name, .. } => name,
        }
    }

    /// Finds the peer and puts its layer in place. An error says why it cannot be used.
    pub fn prepare(&self, runner: &Runner) -> Result<System, String> {
        let place = |name: &str, text: &str| {
            let path = runner.scratch_file(name);
            std::fs::write(&path, text)
                .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
            Ok::<_, String>(path)
        };
        place("script.scm", layer!("script.scm"))?;
        let (version, flags, start) = match self {
            Peer::Chez => {
                // Chez has several names, and MIT Scheme also goes by the last.
                let [chez, chezscheme, scheme] = ["chez", "chezscheme", "scheme"]
                    .map(|name| version_of(name, "--version", runner).map(|version| (name, version)));
                let (name, version) = chez.or(chezscheme).or(scheme)?;
                let line = format!("{name} --optimize-level 2 --script");
                let source =
                    layer!("chez-base.ss", "chez-system.ss", "chez-lists.ss", "chez-srfi.ss", "chez-run.ss");
                let source = place("chez.ss", source)?;
                let compiler = place("compile.ss", COMPILE_CHEZ_LAYER)?;
                runner.run(command(&words(&line, &compiler), [&source]))?;
                (
                    Some(version),
                    "--optimize-level 2",
                    Start::Source(words(&line, &source.with_extension("so"))),
                )
            }
            Peer::Guile => {
                let words = words(
                    "env LC_ALL=C.UTF-8 guile --no-auto-compile --r7rs",
                    &place("guile.scm", layer!("guile.scm"))?,
                );
                let start = Start::Object(words, runner.scratch_file("program.go"));
                (Some(version_of("guile", "--version", runner)?), "--r7rs -O2", start)
            }
            Peer::Gambit => {
                place("gambit-prelude.scm", layer!("gambit-prelude.scm"))?;
                let words = words("gsc -:f8,-8,t8 -i", &place("gambit.scm", layer!("gambit.scm"))?);
                let start = Start::Object(words, runner.scratch_file("program.o1"));
                let flags = "(declare (standard-bindings) (extended-bindings) (block) (safe))";
                (Some(version_of("gsc", "-v", runner)?), flags, start)
            }
            Peer::Custom { command, .. } => (None, command.as_str(), Start::Shell(command.clone())),
        };
        Ok(System { name: self.name().to_owned(), version, flags: flags.to_owned(), is_thence: false, start })
    }
}

impl System {
    pub fn thence(flags: &str, include: &[PathBuf]) -> io::Result<System> {
        let mut words = vec![std::env::current_exe()?.into(), "run".into(), "--stats=json".into()];
        words.extend(flags.split(' ').map(OsString::from));
        words.extend(include.iter().flat_map(|folder| ["-I".into(), folder.into()]));
        Ok(System {
            name: format!("thence {flags}"),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            flags: flags.to_owned(),
            is_thence: true,
            start: Start::Source(words),
        })
    }

    /// Compiles a program, if this system does so ahead of time, and says how long that took.
    pub fn build(&self, file: &Path, runner: &Runner) -> Result<Option<Duration>, String> {
        let Start::Object(words, object) = &self.start else { return Ok(None) };
        Ok(Some(runner.run(command(words, [Path::new("build"), file, object]))?.time))
    }

    pub fn command(&self, file: &Path, arguments: &[OsString]) -> Command {
        let mut command = match &self.start {
            Start::Source(words) => command(words, [file]),
            Start::Object(words, object) => command(words, [Path::new("run"), object, file]),
            Start::Shell(line) => {
                let pieces: Vec<&[u8]> = line.split("{}").map(str::as_bytes).collect();
                let mut script = pieces.join(&quote(file)[..]);
                if !arguments.is_empty() {
                    script.extend(br#" "$@""#);
                }
                command(&["sh".into(), "-c".into(), OsString::from_vec(script)], ["sh"])
            }
        };
        command.args(arguments);
        command
    }
}

fn words(line: &str, last: &Path) -> Vec<OsString> {
    line.split(' ').map(OsString::from).chain([last.into()]).collect()
}

fn command(words: &[OsString], more: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args(more);
    command
}

/// A plain name is left bare, so that it may stand inside quotes of the user's own.
fn quote(file: &Path) -> Vec<u8> {
    let name = file.as_os_str().as_bytes();
    shlex::bytes::try_quote(name).expect("a file that was read has no null in its name").into_owned()
}

/// The first word like `3.0.8` or `v4.9.3` that a program prints when asked.
fn version_of(program: &str, flag: &str, runner: &Runner) -> Result<String, String> {
    let finished = runner.run(command(&[program.into()], [flag]))?;
    let words = [&finished.output, &finished.errors].into_iter().flat_map(|s| s.tail.split_whitespace());
    let version = words
        .map(|word| word.trim_start_matches('v'))
        .find(|word| word.starts_with(|c: char| c.is_ascii_digit()) && word.contains('.'));
    version.map(str::to_owned).ok_or_else(|| format!("`{program} {flag}` names no version"))
}
