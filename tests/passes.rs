//! Each file of `tests/passes` shows some rules at work. Its snapshot shows what they made, and its
//! runs show that the meaning survived, wherever the fuel runs out.
//!
//! `NAME.scm` goes through a whole level. `PASS/NAME.cps` goes through one pass, and has its snapshot at
//! its end, after `;; =>`. `docs/optimizer.md` explains its header.

mod support;

use std::cmp::Ordering;
use std::path::Path;

use expect_test::expect_file;
use support::{files_in, programs_in, run, thence};

fn header(source: &str, key: &str) -> Option<String> {
    source
        .lines()
        .find_map(|line| Some(line.strip_prefix(";; ")?.strip_prefix(key)?.strip_prefix(": ")?.to_owned()))
}

fn check(path: &Path) {
    let (source, file) = (std::fs::read_to_string(path).unwrap(), path.to_str().unwrap());
    let level = format!("-O{}", header(&source, "level").unwrap_or("2".to_owned()));
    let snapshot = std::path::absolute(path.with_extension("cps")).unwrap();
    expect_file![snapshot].assert_eq(&thence(&["dump", "--stage", "opt", &level, file], "").printed());

    let remarks: serde_json::Value =
        serde_json::from_str(&thence(&["explain", "--json", &level, file], "").printed()).unwrap();
    for rule in header(&source, "rules").unwrap().split(' ') {
        let applies = |remark: &serde_json::Value| remark["kind"] == "applied" && remark["rule"] == rule;
        assert!(remarks["remarks"].as_array().unwrap().iter().any(applies), "{file}: {rule} was not applied");
    }

    let prints = header(&source, "prints").unwrap();
    for fuel in (0..120).step_by(3).chain([1_000_000]) {
        assert_eq!(
            thence(&[&level, "--fuel", &fuel.to_string(), file], "").printed(),
            prints,
            "{file} with fuel {fuel}"
        );
    }
}

#[test]
fn each_rule_fires_and_keeps_the_meaning() {
    programs_in("tests/passes").iter().for_each(|path| check(path));
}

/// What a header may say of a piece of text: that the passes leave more, fewer or as many of it.
const EFFECTS: [(&str, Ordering); 3] =
    [("makes", Ordering::Greater), ("drops", Ordering::Less), ("keeps", Ordering::Equal)];

/// Returns the effects that the file shows.
fn check_cps(pass: &str, path: &Path) -> Vec<Ordering> {
    let (text, file) = (std::fs::read_to_string(path).unwrap(), path.to_str().unwrap());
    let source = text.split(";; =>\n").next().unwrap();
    let passes = header(source, "passes").unwrap_or(pass.to_owned());
    let opt =
        |passes: &str, options: &[&str]| thence(&[&["opt", "--passes", passes, file], options].concat(), "");
    let (before, after) = (opt("none", &[]).printed(), opt(&passes, &[]).printed());
    let snapshot: String = after.lines().map(|line| format!(";; {line}\n")).collect();
    expect_file![std::path::absolute(path).unwrap()].assert_eq(&format!("{source};; =>\n{snapshot}"));

    let (prints, fails) = (header(source, "prints").unwrap_or_default(), header(source, "fails"));
    let reread = thence(&["opt", "--passes", "none", "--run", "-"], &after);
    for outcome in
        [opt("none", &["--run"]), opt(&passes, &["--run"]), opt(&passes, &["--run", "--fuel=1"]), reread]
    {
        assert_eq!(
            (&outcome.output, outcome.status),
            (&prints, Some(fails.is_some().into())),
            "{file}: {}",
            outcome.errors
        );
        let message = outcome.errors.lines().next().unwrap_or_default();
        assert!(message.contains(fails.as_deref().unwrap_or_default()), "{file}: {}", outcome.errors);
    }

    let stated = EFFECTS.into_iter().filter_map(|(key, effect)| Some((header(source, key)?, effect)));
    let shown = stated.map(|(piece, effect)| {
        let [before, after] = [&before, &after].map(|text| text.matches(&piece).count());
        assert!(
            after.cmp(&before) == effect && before + after > 0,
            "{file}: `{piece}` goes from {before} to {after}"
        );
        effect
    });
    shown.collect()
}

#[test]
fn each_pass_fires_and_holds_back() {
    let names = thence_opt::pipeline::pass_names();
    for entry in std::fs::read_dir("tests/passes").unwrap().map(Result::unwrap) {
        let is_pass = names.iter().any(|&name| entry.file_name() == name);
        assert!(is_pass || entry.path().is_file(), "{} is for no pass", entry.path().display());
    }
    let unshown = names.into_iter().filter(|pass| {
        let folder = Path::new("tests/passes").join(pass);
        let files = if folder.is_dir() { files_in(folder, "cps") } else { Vec::new() };
        let effects: Vec<Ordering> = files.iter().flat_map(|path| check_cps(pass, path)).collect();
        !effects.iter().any(|effect| effect.is_ne()) || !effects.contains(&Ordering::Equal)
    });
    assert_eq!(unshown.collect::<Vec<_>>(), [""; 0], "these need a file that fires and one that holds back");
}

#[test]
fn typed_arithmetic_is_in_line_however_large_its_caller() {
    let arms: String = (0..80)
        .map(|n| format!("(({n}) (loop (fxmod (fx+ a {n}) 90) (fl+ x (fixnum->flonum (fxarithmetic-shift-right a 2)))))"))
        .collect();
    let source =
        format!("(import (rnrs)) (display (let loop ((a (read)) (x 0.0)) (case a {arms} (else x))))");
    let optimized = thence(&["dump", "--stage", "opt", "-"], &source).printed();
    assert!(optimized.split("(call ").skip(1).all(|call| call.starts_with("loop.")), "{optimized}");
}

#[test]
fn an_early_exit_allocates_nothing() {
    let allocated = |level: &str, rounds: usize| {
        let source = format!(
            "(define (find-negative items)
               (call/cc (lambda (return) (for-each (lambda (x) (if (< x 0) (return x))) items) #f)))
             (display (do ((i 0 (+ i 1)) (sum 0 (- sum (find-negative '(1 -1 2))))) ((= i {rounds}) sum)))"
        );
        let outcome = run(&[level, "--stats=json"], &source);
        assert_eq!(outcome.output, rounds.to_string());
        outcome.stat("allocated_bytes")
    };
    assert_eq!(allocated("-O2", 10_000), allocated("-O2", 10));
    assert!(allocated("-O0", 10_000) > allocated("-O0", 10) + 100_000);
}

#[test]
fn an_early_exit_still_runs_the_winders_in_its_way() {
    let source = "(display (call/cc (lambda (return)
                    (dynamic-wind (lambda () (display 'in))
                                  (lambda () (for-each (lambda (x) (if (< x 0) (return x))) '(1 -1 2)))
                                  (lambda () (display 'out))))))";
    assert_eq!(run(&[], source).printed(), "inout-1");
}

#[test]
fn a_guard_around_a_recursion_stays_to_catch_a_full_stack() {
    let source = "(define (endless n) (+ 1 (endless n)))
                  (for-each (lambda (n) (display (guard (e (#t n)) (endless n)))) (read (open-input-string \"(1 2)\")))";
    assert_eq!(run(&["--max-stack", "1M"], source).printed(), "12");
}

#[test]
fn delimited_control_compiles_away() {
    for path in programs_in("bench/delimited") {
        let (source, file) = (std::fs::read_to_string(&path).unwrap(), path.to_str().unwrap());
        let expected = std::fs::read_to_string(path.with_extension("").with_extension("small.out")).unwrap();
        let size = source.lines().find_map(|line| line.strip_prefix(";; small:")).unwrap();
        assert_eq!(thence(&[file], size).printed(), expected, "{file}");
        assert!(!thence(&["dump", "--stage", "opt", file], "").printed().contains("%capture"), "{file}");
    }
}

#[test]
fn a_generator_that_a_loop_consumes_allocates_nothing_for_each_step() {
    for file in ["bench/delimited/range.shift.scm", "bench/delimited/lists.shift.scm"] {
        let allocated = |rounds: &str| thence(&["--stats=json", file], rounds).stat("allocated_bytes");
        assert_eq!(allocated("100"), allocated("1"), "{file}");
    }
}

const WITH_EVAL: &str = "(import (scheme base) (scheme eval) (scheme read) (scheme write) (thence control))
                         (define env (environment '(scheme base) '(thence control)))";

#[test]
fn an_eval_that_is_given_nothing_spoils_nothing() {
    let source = std::fs::read_to_string("bench/abstraction/lenses.abstract.scm").unwrap();
    let source = source.replacen("(import ", "(import (scheme eval) ", 1)
        + "(when (< size 0) (display (eval (list '+ 1 (abs size)) (environment '(scheme base)))))";
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, source).unwrap();
    let allocated =
        |size: &str| thence(&["--stats=json", file.path().to_str().unwrap()], size).stat("allocated_bytes");
    assert_eq!(allocated("2"), allocated("200"));
}

#[test]
fn evaluated_code_may_store_to_whatever_reaches_it() {
    for way in [
        "(eval (list 'set-car! (list 'quote p) 2) env)",
        "((eval '(lambda (p) (set-car! p 2)) env) p)",
        "((car (eval '(list (lambda (p) (set-car! p 2))) env)) p)",
        "(for-each (eval 'set-car! env) (list p) '(2))",
        "(guard (store (#t (store p 2))) (eval '(raise set-car!) env))",
        "((reset (eval '(shift k set-car!) env) #f) p 2)",
        "(let ((get (lambda () p))) (get) (eval (list 'set-car! (list 'quote (get)) 2) env))",
        "(apply eval (list (list 'set-car! (list 'quote p) 2) env))",
    ] {
        let source = format!("{WITH_EVAL} (let ((p (list 1))) {way} (display (car p)))");
        assert_eq!(thence(&["-"], &source).printed(), "2", "{way}");
    }
}

#[test]
fn a_library_body_that_waits_for_its_call_still_defines_its_exports() {
    let source = "(define-library (b) (import (scheme base)) (begin 0))
                  (define-library (a) (export r) (import (scheme base) (scheme eval)) (begin (define r (eval 5 (environment)))))
                  (import (a) (b) (scheme base) (scheme write))
                  (display (+ r 1))";
    assert_eq!(thence(&["--check-facts", "-"], source).printed(), "6");
}
