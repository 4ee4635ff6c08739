//! What a program that fails at run time tells its user. Each program of `tests/messages` has beside it
//! the text that `-O0` gives. The other levels give the same, with perhaps more frames: those of tail calls.

mod support;

use std::path::Path;
use std::process::Command;

use expect_test::expect_file;
use support::{THENCE, execute, programs_in};

const BACKTRACE: &str = "= note: backtrace";

fn message(program: &Path, level: &str) -> String {
    let mut command = Command::new(THENCE);
    command.current_dir("tests/messages").args([level, "--max-stack=8M", "--max-heap=16M"]);
    let outcome = execute(command.arg(program.file_name().unwrap()), "");
    assert_eq!(outcome.status, Some(1), "{} {level}: {}", program.display(), outcome.errors);
    if !outcome.errors.contains("the stack is full") {
        return outcome.errors;
    }
    // How many frames fit, and which is innermost, depends on their sizes.
    let (head, frames) = outcome.errors.split_once(BACKTRACE).unwrap();
    assert!(frames.lines().count() < 24, "{frames}");
    format!("{head}{BACKTRACE} ...\n")
}

/// The message without its backtrace, and the places in that.
fn parts(message: &str) -> (String, Vec<&str>) {
    let (head, frames) = message.split_once(BACKTRACE).unwrap_or((message, ""));
    let help = frames.find("= help").map_or("", |at| &frames[at..]);
    let frames = frames.lines().filter(|line| line.contains(" at "));
    (
        format!("{}{help}", head.trim_end_matches([' ', '|', '\n'])),
        frames.map(|line| line.split(',').next().unwrap().trim()).collect(),
    )
}

#[test]
fn every_level_says_the_same() {
    for program in programs_in("tests/messages") {
        let unoptimized = message(&program, "-O0");
        expect_file![program.canonicalize().unwrap().with_extension("txt")].assert_eq(&unoptimized);
        let (head, frames) = parts(&unoptimized);
        for level in ["-O1", "-O2"] {
            let optimized = message(&program, level);
            let (same_head, more_frames) = parts(&optimized);
            assert_eq!(same_head, head, "{level}");
            assert!(frames.iter().all(|frame| more_frames.contains(frame)), "{level}: {optimized}");
        }
    }
}
