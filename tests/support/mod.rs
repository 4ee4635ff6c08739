//! Runs the `thence` binary for the whole-program tests.

#![allow(dead_code, reason = "each test binary uses its own part")]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use thence_frontend::{Frontend, Index};

const LIBRARIES: Index = Index::new(
    include_str!(concat!(env!("OUT_DIR"), "/libraries.text")),
    include_bytes!(concat!(env!("OUT_DIR"), "/libraries.table")),
);

pub const THENCE: &str = env!("CARGO_BIN_EXE_thence");
pub const LEVELS: [&str; 3] = ["-O0", "-O1", "-O2"];

#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    /// None if a signal ended the process.
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Outcome {
    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn printed(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.errors);
        self.output
    }

    /// A figure of `--stats=json`.
    pub fn stat(&self, name: &str) -> u64 {
        let stats: serde_json::Value = serde_json::from_str(self.errors.lines().last().unwrap()).unwrap();
        stats[name].as_u64().unwrap()
    }
}

pub fn execute(command: &mut Command, input: &str) -> Outcome {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let done = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input.as_bytes()));
        child.wait_with_output().unwrap()
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Outcome { status: done.status.code(), output: text(&done.stdout), errors: text(&done.stderr) }
}

pub fn thence(arguments: &[&str], input: &str) -> Outcome {
    execute(Command::new(THENCE).args(arguments), input)
}

/// Runs source text, given these options.
pub fn run(options: &[&str], source: &str) -> Outcome {
    thence(&[options, &["-"]].concat(), source)
}

/// Runs source text in an address space of 4 GB, and stops it if it runs away.
pub fn run_confined(options: &[&str], source: &str) -> Outcome {
    let script = r#"ulimit -v 4000000 && ulimit -t 120 && exec "$@" -"#;
    execute(Command::new("sh").args(["-c", script, "sh", THENCE]).args(options), source)
}

/// The files of a folder that have this extension, in order. There must be some.
pub fn files_in(folder: impl AsRef<Path>, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> =
        entries.filter(|path| path.extension().is_some_and(|end| end == extension)).collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

pub fn programs_in(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    files_in(folder, "scm")
}

/// A program with what it must print for some input.
pub struct Case {
    pub path: PathBuf,
    pub input: String,
    pub expected: String,
}

impl Case {
    /// A program whose output is beside it.
    pub fn of(path: PathBuf) -> Case {
        let expected = std::fs::read_to_string(path.with_extension("out")).unwrap();
        Case { path, input: String::new(), expected }
    }

    /// The programs of `tests/cases`, `tests/libraries` and `examples`.
    pub fn programs() -> Vec<Case> {
        let libraries =
            std::fs::read_dir("tests/libraries").unwrap().map(|entry| entry.unwrap().path().join("main.scm"));
        programs_in("tests/cases")
            .into_iter()
            .chain(programs_in("examples"))
            .chain(programs_in("examples/control"))
            .chain(libraries)
            .map(Case::of)
            .collect()
    }

    /// The benchmarks, each at the size that its `;; small:` line gives.
    pub fn benchmarks() -> Vec<Case> {
        Case::small_in("bench")
    }

    /// The same, of the loops that have twins in C.
    pub fn kernels() -> Vec<Case> {
        Case::small_in("bench/kernels")
    }

    pub fn small_in(folder: &str) -> Vec<Case> {
        let case = |path: PathBuf| {
            let expected = format!("{folder}/expected/{}.small.out", path.file_stem().unwrap().display());
            Case::small(path, expected)
        };
        programs_in(folder).into_iter().map(case).collect()
    }

    /// A program at the size that its `;; small:` line gives, with the file that holds its output for that.
    pub fn small(path: PathBuf, expected: impl AsRef<Path>) -> Case {
        let source = std::fs::read_to_string(&path).unwrap();
        let input = source.lines().find_map(|line| line.strip_prefix(";; small:")).unwrap().to_owned();
        Case { path, input, expected: std::fs::read_to_string(expected).unwrap() }
    }

    #[track_caller]
    pub fn check(&self, options: &[&str]) {
        let outcome = thence(&[options, &[self.path.to_str().unwrap()]].concat(), &self.input);
        assert_eq!(outcome.status, Some(0), "{} {options:?}: {}", self.path.display(), outcome.errors);
        assert_eq!(outcome.output, self.expected, "{} {options:?}", self.path.display());
    }
}

/// The core language for source text.
pub fn expand(text: &str) -> thence_ast::Program {
    let mut frontend = Frontend::new(LIBRARIES, Vec::new());
    let source = frontend.add_text("text", text.as_bytes());
    frontend.program(source, Default::default()).unwrap_or_else(|errors| panic!("{text}: {errors:?}")).program
}

/// A number from the environment, with which a random test can be made to run longer.
pub fn setting<T: std::str::FromStr>(name: &str, default: T) -> T {
    std::env::var(name)
        .map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}
