//! `thence explain`, and `thence dump` at each stage.

mod costs;
#[path = "../support/mod.rs"]
mod support;

use expect_test::expect_file;
use serde_json::Value;
use support::{Case, thence};

const SAMPLE: &str = "tests/explain/sample.scm";
const STAGES: [&str; 7] = ["core", "cps", "opt", "uncps", "closure", "clif", "asm"];

fn explain(options: &[&str]) -> String {
    thence(&[&["explain"], options, &[SAMPLE]].concat(), "").printed()
}

fn remarks(options: &[&str]) -> Vec<Value> {
    let json: Value = serde_json::from_str(&explain(&[&["--json"], options].concat())).unwrap();
    json["remarks"].as_array().unwrap().clone()
}

fn dump(stage: &str, options: &[&str]) -> String {
    thence(&[&["dump", "--stage", stage], options, &[SAMPLE]].concat(), "").printed()
}

#[test]
fn a_missed_remark_gives_its_cause() {
    expect_file!["missed.txt"].assert_eq(&explain(&["--rule", "closure,unknown_call"]));
}

#[test]
fn an_applied_remark_names_both_rules() {
    let text = explain(&["--kind", "applied", "--rule", "beta_k"]);
    assert!(
        text.contains("applied[beta_k]: inlined `square`\n  --> tests/explain/sample.scm:25:14"),
        "{text}"
    );
    assert!(text.contains("β_k in CPS, which in the source is β_v"), "{text}");
}

#[test]
fn json_has_each_remark_once_at_its_place() {
    let all = remarks(&[]);
    let wanted = serde_json::json!({
        "kind": "applied", "rule": "beta_k", "file": SAMPLE, "line": 25, "column": 14, "message": "inlined `square`",
    });
    assert_eq!(all.iter().filter(|&remark| *remark == wanted).count(), 1);
    assert!(all.iter().all(|remark| remark["file"] == SAMPLE));
}

#[test]
fn filters_leave_some_remarks_and_only_those() {
    for (options, field, value) in
        [(["--kind", "missed"], "kind", "missed"), (["--rule", "closure"], "rule", "closure")]
    {
        let left = remarks(&options);
        assert!(!left.is_empty() && left.iter().all(|remark| remark[field] == value), "{options:?}");
    }
    let inside = remarks(&["--only", "unused"]);
    assert!(
        !inside.is_empty() && inside.iter().all(|remark| (6..=8).contains(&remark["line"].as_u64().unwrap()))
    );
    assert!(remarks(&["-O0", "--kind", "applied"]).is_empty());
    let contified = |options: &[&str]| {
        let source = "(define (f n) (let loop ((i n)) (if (= i 0) i (loop (- i 1))))) (write f)";
        thence(&[&["explain"], options, &["-"]].concat(), source).printed().contains("applied[contify]")
    };
    assert!(contified(&[]) && !contified(&["--disable", "contify"]));
}

#[test]
fn small_steps_and_libraries_are_shown_on_request() {
    let explain = |options: &[&str]| {
        let source = "(define (f x) (let ((y x)) (map car y))) (write f)";
        thence(&[&["explain"], options, &["-"]].concat(), source).printed()
    };
    let (brief, full) = (explain(&[]), explain(&["--all"]));
    assert!(
        brief.contains("small steps:") && !brief.contains("[beta_w]") && !brief.contains(".sld"),
        "{brief}"
    );
    assert!(
        !full.contains("small steps:") && full.contains("applied[beta_w]") && full.contains(".sld"),
        "{full}"
    );
}

#[test]
fn a_missed_inlining_is_of_a_procedure_that_is_left() {
    let mut reasons = String::new();
    for case in Case::benchmarks() {
        let path = case.path.to_str().unwrap();
        let text = thence(&["explain", "--all", path], "").printed();
        let optimized = thence(&["dump", "--stage", "opt", path], "").printed();
        for line in text.lines().filter(|line| line.starts_with("missed[beta_k]: `")) {
            let name = line.split('`').nth(1).unwrap();
            assert!(optimized.contains(&format!("(letfun {name}.")), "{path}: {line}");
            reasons += line;
        }
    }
    assert!(reasons.contains("it is recursive") && reasons.contains("its size is"));
}

#[test]
fn any_procedure_can_be_shown_at_any_stage() {
    for stage in STAGES {
        for name in ["square", "unused", "inner", "depth"] {
            let text = dump(stage, &["--only", name]);
            assert!(text.contains(name) && !text.contains("remember!"), "{name} at {stage}:\n{text}");
        }
    }
    assert_eq!(dump("uncps", &["--only", "unused"]), "(define (unused items)\n  (cadr items))\n");
}

#[test]
fn wrong_calls_are_refused() {
    for arguments in [
        &["dump", "--stage", "opt", "--only", "absent"][..],
        &["explain", "--only", "absent"],
        &["explain", "--rule", "absent"],
        &["explain", "--html", "absent/page.html"],
    ] {
        let outcome = thence(&[arguments, &[SAMPLE]].concat(), "");
        assert_eq!(outcome.status, Some(2), "{arguments:?}");
        assert!(outcome.errors.contains("absent"), "{}", outcome.errors);
    }
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/not-a-page.scm");
    std::fs::write(path, "1").unwrap();
    assert_eq!(thence(&["explain", "--html", path, path], "").status, Some(2));
    assert_eq!(std::fs::read_to_string(path).unwrap(), "1");
}

#[test]
fn listings_quote_the_source() {
    for stage in ["clif", "asm"] {
        let text = dump(stage, &["--only", "depth"]);
        assert!(text.contains("; tests/explain/sample.scm:13: (define (depth tree)"), "{text}");
    }
    assert!(dump("clif", &["--only", "depth"]).contains("  ; depth\n"));
}

#[test]
#[cfg(feature = "disassembly")]
fn assembly_names_callees_and_constants_and_tells_data_from_code() {
    let text = dump("asm", &["-O0", "--only", "depth"]);
    let call = if cfg!(target_arch = "aarch64") { "bl      depth\n" } else { "call    depth\n" };
    assert!(text.contains(call) && text.contains(":14: (if (pair? tree)"), "{text}");
    let text = dump("asm", &["--only", "kind"]);
    assert!(text.contains(" \"two\"\n") && text.matches(".case   L").count() >= 6, "{text}");
    for label in
        text.split([' ', '[', ']', '\n']).filter(|word| word.starts_with('L') && !word.ends_with(':'))
    {
        assert!(text.contains(&format!("\n{label}:")), "{label} is not the start of an instruction:\n{text}");
    }
}

#[test]
fn a_remark_counts_calls_and_names_only_what_the_user_wrote() {
    let program =
        "(define (twice x) (* x 2)) (define (f a b) (or (twice a) (twice b))) (write f) (write twice)";
    let text = thence(&["explain", "--all", "-"], program).printed();
    assert!(text.contains("inlined `twice`\n") && !text.contains("`value`"), "{text}");
}
