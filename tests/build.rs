//! `thence build`: an executable runs as its source would, with that source gone.

mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use support::{Outcome, THENCE, execute};
use tempfile::TempDir;

fn folder_of(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    fs::create_dir(folder.path().join("lib")).unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn run_in(folder: &Path, program: impl AsRef<Path>, arguments: &[&str]) -> Outcome {
    execute(Command::new(program.as_ref()).args(arguments).current_dir(folder), "")
}

/// Builds `main.scm` and removes the files. The executable must then do just what the source did.
#[track_caller]
fn built(options: &[&str], files: &[(&str, &str)]) -> (TempDir, PathBuf, Outcome) {
    let folder = folder_of(files);
    let expected = run_in(folder.path(), THENCE, &[options, &["main.scm", "-O0", "two words"]].concat());
    run_in(folder.path(), THENCE, &[&["build"], options, &["main.scm"]].concat()).printed();
    files.iter().for_each(|(name, _)| fs::remove_file(folder.path().join(name)).unwrap());
    let executable = folder.path().join("main");
    assert_eq!(run_in(folder.path(), &executable, &["-O0", "two words"]), expected);
    (folder, executable, expected)
}

const SHAPES: (&str, &str) = (
    "lib/shapes.sld",
    "(define-library (shapes) (export point x twice) (import (scheme base)) (include \"point.scm\"))",
);
const POINT: (&str, &str) = (
    "lib/point.scm",
    "(define-record-type <point> (point x y) point? (x x) (y y))
     (define-syntax twice (syntax-rules () ((_ e) (list e (x e)))))",
);

#[test]
fn it_keeps_its_literals_arguments_options_and_messages_and_knows_when_it_is_damaged() {
    let main = "(import (scheme base) (scheme write) (scheme inexact) (scheme process-context) (shapes))
        (define words (cdr (command-line)))
        (define (local) (define-record-type cell (cell v) cell? (v v)) (cell 'fresh))
        (write (list words (twice (point 1 2)) (local) (sin (inexact (length words))) (map car '((a)))
                     '(1e300 -0.0 2/3 1+2i -123456789012345678901234567890 #u8(1) \"λ\" #0=(1 . #0#))
                     (case (string->symbol (car words)) ((a b c d e) 1) ((-O0) 2) (else 3))))
        (define (deep n) (+ 1 (deep n)))
        (write (guard (e (#t (error-object-message e))) (deep 0)))
        (twice (length words))";
    let (folder, executable, outcome) =
        built(&["-I", "lib", "--max-stack=1M"], &[("main.scm", main), SHAPES, POINT]);
    assert!(
        outcome.output.contains("(\"-O0\" \"two words\")") && outcome.output.contains("1 MiB"),
        "{outcome:?}"
    );
    assert!(
        outcome.errors.contains("main.scm:9:9") || outcome.errors.contains("point.scm:2:"),
        "{outcome:?}"
    );

    let mut bytes = fs::read(&executable).unwrap();
    let end = bytes.len();
    bytes[end - 100] ^= 1;
    for (length, cause) in [(end, "checksum"), (end - 1, "cut short")] {
        // Written by another process, since a file that a sibling's child has open for writing cannot be run.
        fs::write(folder.path().join("bytes"), &bytes[..length]).unwrap();
        run_in(folder.path(), "cp", &["bytes", "main"]).printed();
        let outcome = run_in(folder.path(), &executable, &[]);
        assert!(outcome.status == Some(2) && outcome.errors.contains(cause), "{outcome:?}");
    }
}

#[test]
fn it_compiles_nothing_but_what_it_evaluates() {
    let main = "(import (shapes) (scheme base) (scheme eval) (scheme load) (scheme repl) (scheme write))
        (define p (point 1 2))
        (load \"more.scm\")
        (write (eval '(list (twice p) more) (interaction-environment)))";
    let files = [("main.scm", main), ("more.scm", "(define more (x p))"), SHAPES, POINT];
    assert_eq!(built(&["-I", "lib"], &files).2.output, "((#<point x: 1 y: 2> 1) 1)");

    let folder = folder_of(&[("main.scm", "(define (f) (eval 1 (environment))) (write (procedure? f))")]);
    run_in(folder.path(), THENCE, &["build", "--stats=json", "-o", "out", "main.scm"]).printed();
    let outcome = run_in(folder.path(), folder.path().join("out"), &[]);
    assert_eq!((outcome.stat("cps_nodes"), outcome.printed()), (0, "#t".to_owned()));
}

#[test]
fn it_is_compiled_anew_if_a_transformer_leaves_an_object_in_it() {
    let main = "(define-macro (seven) (list (lambda () 7))) (write (seven))";
    assert_eq!(built(&[], &[("main.scm", main)]).2.output, "7");
}

#[test]
fn a_build_overwrites_no_source_and_a_failed_one_writes_nothing() {
    let files = [("plain", "1"), ("main.scm", "(import (shapes))"), ("bad.scm", "(if)"), SHAPES, POINT];
    let folder = folder_of(&files);
    for (arguments, status) in
        [(&["plain"][..], 2), (&["-o", POINT.0, "main.scm"], 2), (&["bad.scm"], 1), (&["-"], 2)]
    {
        assert_eq!(
            run_in(folder.path(), THENCE, &[&["build", "-I", "lib"], arguments].concat()).status,
            Some(status)
        );
    }
    files
        .iter()
        .for_each(|(name, text)| assert_eq!(&fs::read_to_string(folder.path().join(name)).unwrap(), text));
    assert!(!folder.path().join("bad").exists());
}
