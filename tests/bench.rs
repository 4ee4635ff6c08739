//! `thence bench`, against peers that are shell commands.

mod support;

use std::process::Command;

use serde_json::{Value, json};
use support::{Outcome, THENCE, execute};

const ECHO: &str = "(write (cons (read) (cdr (command-line))))";

/// Runs the command in a folder whose `it's one.scm` holds `source`, with no peer on the path.
fn bench(source: &str, arguments: &[&str]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("it's one.scm"), source).unwrap();
    std::fs::write(folder.path().join("input"), "7").unwrap();
    for tool in ["sh", "sleep"] {
        std::os::unix::fs::symlink(format!("/bin/{tool}"), folder.path().join(tool)).unwrap();
    }
    let mut command = Command::new(THENCE);
    command.current_dir(&folder).env("PATH", folder.path()).env("THENCE", THENCE);
    execute(command.args(["bench", "--input", "input", "it's one.scm"]).args(arguments), "")
}

fn report(source: &str, arguments: &[&str]) -> Value {
    serde_json::from_str(&bench(source, &[&["--json"], arguments].concat()).printed()).unwrap()
}

fn column(report: &Value, table: &str, field: &str) -> Value {
    report[table].as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}

/// A peer that prints nothing and claims these times.
fn claiming(name: &str, compile: u32, run: u32) -> String {
    format!(r#"{name}=echo '{{"compile_ms": {compile}, "run_ms": {run}}}' >&2"#)
}

#[test]
fn every_system_gets_the_same_input_and_arguments() {
    let peers = ["--vs", r#"again="$THENCE" {}"#, "--vs", r#"fixed=printf '(7 "a b")'; :"#];
    let report = report(ECHO, &[&["--runs", "2", "--levels", "0,2"], &peers[..], &["--", "a b"]].concat());
    assert_eq!(column(&report, "results", "system"), json!(["thence -O0", "thence -O2", "again", "fixed"]));
    assert_eq!(column(&report, "results", "same_output"), json!([true, true, true, true]));
    assert_eq!(column(&report, "results", "runs"), json!([2, 2, 2, 2]));
    let first = &report["results"][0];
    let figures = ["min_ms", "median_ms", "max_ms"].map(|field| first[field].as_f64().unwrap());
    assert!(figures.is_sorted() && figures[0] > 0.0, "{first}");
    assert!(first["compile_ms"].is_number() && first["peak_bytes"].as_u64().unwrap() > 1 << 20, "{first}");
    assert!(report["results"][2]["compile_ms"].is_null());
}

#[test]
fn systems_take_turns_after_a_warm_up() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log");
    let [a, b] = ["a", "b"].map(|name| format!("{name}=printf {name} >>'{}'", log.display()));
    bench("", &["--runs", "2", "--vs", &a, "--vs", &b]).printed();
    assert_eq!(std::fs::read_to_string(log).unwrap(), "ababab");
}

#[test]
fn ratios_are_to_the_first_peer_in_the_chosen_measure() {
    let (base, other) = (claiming("base", 10, 40), claiming("other", 90, 10));
    for (measure, ratio) in [("run", 0.25), ("compile", 9.0), ("total", 2.0)] {
        let report = report("", &["--runs", "1", "--measure", measure, "--vs", &base, "--vs", &other]);
        assert_eq!((&report["baseline"], &report["results"][2]["ratio"]), (&json!("base"), &json!(ratio)));
    }
}

#[test]
fn the_mean_of_ratios_is_geometric() {
    let other = r#"other=case {} in input) t=80;; *) t=20;; esac; echo "{\"run_ms\": $t}" >&2"#;
    let arguments =
        ["input", "--runs", "1", "--measure", "run", "--vs", &claiming("base", 1, 10), "--vs", other];
    let mean = report("", &arguments)["systems"][2]["geometric_mean"].as_f64().unwrap();
    assert!((mean - 4.0).abs() < 1e-9, "{mean}");
}

#[test]
fn a_wrong_output_is_flagged_and_not_counted() {
    let report = report(ECHO, &["--runs", "1", "--vs", "liar=echo 8"]);
    assert_eq!(column(&report, "results", "same_output"), json!([true, false]));
    assert_eq!(column(&report, "systems", "geometric_mean"), json!([1.0, null]));
    let outcome = bench(ECHO, &["--runs", "1", "--markdown", "--vs", "liar=echo 8 || :"]);
    assert!(outcome.errors.contains("on liar: the output differs from that of thence -O2"), "{outcome:?}");
    assert!(
        outcome.output.contains("| DIFFERENT |\n") && outcome.output.contains(r"8 \|\| :"),
        "{outcome:?}"
    );
}

#[test]
fn peers_that_are_missing_or_fail_are_reported_and_not_counted() {
    let report = report("", &["--runs", "1", "--vs", "guile", "--vs", "broken=echo no >&2; exit 3"]);
    assert_eq!(column(&report, "results", "system"), json!(["thence -O2"]));
    let reasons = json!(["`guile` is not installed", "failed with exit status: 3: no"]);
    assert_eq!(column(&report, "failures", "reason"), reasons);
}

#[test]
fn a_run_that_never_ends_is_stopped_with_all_that_it_started() {
    let outcome =
        bench("(let loop () (loop))", &["--timeout", "0.2", "--vs", "idle=sleep 1000 & sleep 1000"]);
    assert_eq!((outcome.status, outcome.errors.matches("timed out").count()), (Some(1), 2), "{outcome:?}");
}

#[test]
fn a_program_that_fails_shows_its_error() {
    let outcome = bench("(error \"no luck\")", &[]);
    assert!(outcome.status == Some(1) && outcome.errors.contains("error: no luck"), "{outcome:?}");
}

#[test]
fn wrong_calls_have_status_two() {
    for arguments in
        [&["--runs", "0"][..], &["--vs", "mit"], &["--levels", "3"], &["--timeout", "nan"], &["none.scm"]]
    {
        assert_eq!(bench("", arguments).status, Some(2), "{arguments:?}");
    }
}

#[test]
fn the_benchmark_of_procedures_times_each_call_in_two_ways() {
    let arguments = ["bench/procedures/generate.scm", "bench/procedures/calls.scm", "car"];
    let timings = support::run(&[], &support::thence(&arguments, "").printed()).printed();
    assert!(timings.contains("(direct (car ") && timings.contains("(value (car "), "{timings}");
}
