//! The pages of `explain --html` and `profile --html`. The tests that need Chromium run only with `--ignored`.

#[path = "../support/mod.rs"]
mod support;

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::Command;

use support::{execute, thence};

const HOSTILE: &str = r#"(write "</script><script>document.title='run'</script><!-- <img src=x> &amp;")"#;

/// A program of `3 * procedures + 5` lines, whose fourth allocates a closure.
fn page(procedures: usize) -> String {
    let procedure = |n| format!("(define (f{n} x)\n  (vector-ref x {n}))\n(write f{n})\n");
    let procedures: String = (0..procedures).map(procedure).collect();
    let source = format!(
        "{HOSTILE}\n(write <b>adder)\n(define (<b>adder n)\n  (lambda (x) (cons x n)))\n{procedures}(newline)"
    );
    thence(&["explain", "--html", "-", "-"], &source).printed()
}

#[test]
fn the_page_stands_alone_and_program_text_is_not_markup() {
    let page = page(1);
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(page.contains(r"\u003c/script>") && !page.contains("<b>adder") && !page.contains("<!--"));
    assert!(page.contains("default-src 'none'") && !page.contains("://"));
}

/// Adds some checks to the page, and gives the verdict that they leave in the document.
fn verdict(page: &str, checks: &str, name: &str, flags: &[&str]) -> String {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    let checks = format!(
        "<script>{{{}\nverify(async () => {{{checks}}})}}</script></body>",
        include_str!("harness.js")
    );
    std::fs::write(folder.join("page.html"), page.replace("</body>", &checks)).unwrap();
    let is_root = std::fs::metadata(&folder).unwrap().uid() == 0;
    let mut chromium = Command::new("chromium");
    chromium
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(["--window-size=1400,800", "--virtual-time-budget=10000", "--dump-dom"])
        .args(is_root.then_some("--no-sandbox"))
        .args(flags)
        .arg(format!("--user-data-dir={}", folder.join("profile").display()))
        .arg(folder.join("page.html"));
    let document = execute(&mut chromium, "").printed();
    let verdict = document.split_once("data-verdict=\"").and_then(|(_, rest)| rest.split_once('"'));
    verdict.map_or("the checks did not finish", |(verdict, _)| verdict).to_owned()
}

#[test]
#[ignore = "needs chromium"]
fn the_page_works_in_the_dark() {
    assert_eq!(
        verdict(&page(30), include_str!("reading.js"), "page-dark", &["--force-dark-mode"]),
        "passed: 95 lines, dark"
    );
}

#[test]
#[ignore = "needs chromium"]
fn the_page_works_for_a_long_program() {
    assert_eq!(
        verdict(&page(1665), include_str!("reading.js"), "page-long", &[]),
        "passed: 5000 lines, light"
    );
}

#[test]
#[ignore = "needs chromium"]
fn the_page_filters_finds_and_follows_across_files() {
    let folder = tempfile::tempdir().unwrap();
    let library = "(define-library (shelf) (import (scheme base)) (export keep! shelf)
  (begin (define shelf (make-vector 1))
         (define (keep! thing) (vector-set! shelf 0 thing))))";
    let padding = "(newline)\n".repeat(80);
    let program = format!(
        r#"(import (scheme base) (scheme read) (scheme write) (shelf))
#| a block
   (define 1) |# (write "two
(if lines")
(define (|a`b| n) (* n n))
(define (stash n) (keep! (lambda () (|a`b| n))))
(write (list stash shelf {} 'needle))
{padding}(let ((x (read))) (write (car x))
  (newline)
  (write (vector-ref x 1)))"#,
        "0 ".repeat(200)
    );
    std::fs::write(folder.path().join("shelf.sld"), library).unwrap();
    std::fs::write(folder.path().join("main.scm"), program).unwrap();
    let page = |options: &[&str]| {
        let mut command = Command::new(support::THENCE);
        execute(
            command.current_dir(&folder).args(["explain", "--html", "-"]).args(options).arg("main.scm"),
            "",
        )
        .printed()
    };
    assert!(page(&["--kind", "missed"]).contains(r#""filters":"--kind missed""#));
    assert_eq!(
        verdict(&page(&[]), include_str!("searching.js"), "page-files", &["--window-size=1000,700"]),
        "passed"
    );
}

#[test]
#[ignore = "needs chromium"]
fn the_profile_zooms_and_says_how_the_run_ended() {
    let program = "(define (left n) (if (< n 2) n (+ (left (- n 1)) (left (- n 2)))))
(define (right n kept)
  (if (vector-ref kept 0)
      (vector-set! kept 0 (lambda () n))
      (if (< n 2) n (+ (right (- n 1) kept) (right (- n 2) kept)))))
(define (for-a-while work)
  (do ((end (+ (current-jiffy) 400000))) ((> (current-jiffy) end)) (work)))
(define kept (vector #f))
(guard (e (#f #f)) (for-a-while (lambda () (write (+ (left 25) (right 25 kept)) (open-output-string)))))
(error \"<no luck>\" kept)";
    let page = thence(&["profile", "--html", "-", "-"], program).output;
    assert_eq!(
        verdict(&page, include_str!("profile.js"), "page-profile", &["--window-size=800,500"]),
        "passed"
    );
}
