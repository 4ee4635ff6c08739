//! The REPL, through a pipe and on a terminal.

mod support;

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::fd::FromRawFd;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use expect_test::expect;
use rustix::process::{Pid, Signal, kill_process};
use support::{LEVELS, THENCE, thence};

/// Checks the values at each level, and the first line of each message.
#[track_caller]
fn check(input: &str, values: &str, messages: &[&str]) {
    for level in LEVELS {
        let outcome = thence(&[level, "--max-heap=16M", "--max-stack=1M"], input);
        let found: Vec<_> = outcome
            .errors
            .lines()
            .filter(|it| it.starts_with("error") || it.starts_with("warning"))
            .collect();
        let agree = found.len() == messages.len()
            && found.iter().zip(messages).all(|(line, part)| line.contains(part));
        assert!(agree, "{level}: {}", outcome.errors);
        assert_eq!(outcome.output.lines().collect::<Vec<_>>().join(" "), values, "{level}");
        assert_eq!(outcome.status, Some(found.iter().any(|line| line.starts_with("error")).into()));
    }
}

#[test]
fn only_values_are_printed() {
    check("", "", &[]);
    check("(define x 1) x \"s\" (if #f #f) (values) (values 'a #\\b)\n#;x ; end", r#"1 "s" a #\b"#, &[]);
    check("#!fold-case\n(DEFINE A 'B)\nA #!no-fold-case 'C 'D", "b C D", &[]);
}

#[test]
fn redefinition_reaches_earlier_callers() {
    check("(define (f) (g)) (define (g) 1) (f) (define (g) 2) (f) (set! g list) (f)", "1 2 ()", &[]);
    check("(define (f n) (if (= n 0) 'old (f 0))) (define old f) (define (f n) 'new) (old 1)", "new", &[]);
    let built_in = "(define (f) (list (map - '(1)) (string-upcase \"a\"))) (f) (define (map . all) 'mine) (define string-upcase list) (f)";
    check(built_in, r#"((-1) "A") (mine ("a"))"#, &[]);
    let in_line = "(cdr '(1)) (define (f) (car '(1))) (define (car x) 2) (define (cdr x) 3) (f) (car 0) (map values '(4))";
    check(in_line, "() 2 2 (4)", &[]);
}

#[test]
fn an_entry_is_optimized_on_the_current_definitions() {
    let definitions = "(define-record-type point (point x y) point? (x x) (y y)) (define size 100000)
        (define (step p) (point (y p) (+ (x p) 1)))
        (define (walk p n) (if (= n 0) (x p) (walk (step p) (- n 1))))
        (for-each (lambda (n) (write (walk (point 0 0) n))) (list size))";
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("walk.scm");
    std::fs::write(&file, definitions).unwrap();
    let capturing = definitions
        .replace("(write (walk", "(write (call/cc (lambda (k) (k (walk")
        .replace("n))) (list", "n)))))) (list");
    let (loading, evaluating) =
        ("(define (use name) (load name))", "(define (use form) (eval form)) (use 1)");
    for (option, input) in [
        ("-O2", definitions.to_owned()),
        ("-O2", format!("{loading} (use {file:?})")),
        ("-O2", capturing),
        ("-", format!("{evaluating} {definitions}")),
        ("-", definitions.replace("(write (walk (point 0 0) n))", "(eval `(write ,(walk (point 0 0) n)))")),
    ] {
        let outcome = thence(&["--stats=json", option], &input);
        assert!(outcome.stat("allocated_bytes") < 100_000, "{outcome:?}");
        assert_eq!(outcome.printed().trim(), "50000");
    }
}

#[test]
fn a_definition_is_compiled_when_it_is_first_called() {
    let through_data = "(define (call name . arguments) (apply (eval name) arguments))";
    let cases = [
        // It stays one procedure, with its own constants.
        (
            "(define (f) '(1)) (define kept (list f)) (eq? (call 'f) (f)) (eq? (car kept) f) f",
            "#t #t #<procedure f>",
        ),
        (
            "(define f (case-lambda (() 0) ((a b c d e f g) (+ a g)))) (call 'f 1 2 3 4 5 6 7) (call 'f)",
            "8 0",
        ),
        // The first call is of a procedure that has been replaced, from deep in a recursion, or by a transformer.
        ("(define (f) (g)) (define old (list f)) (define (f) 0) (define (g) 'late) ((car old))", "late"),
        ("(define (g) 0) (define (f n) (if (= n 0) (g) (+ 1 (f (- n 1))))) (call 'f 10000)", "10000"),
        ("(define (f n) (* n n)) (define-syntax m (lambda (form) (f 3))) (m) (call 'f 4)", "9 16"),
        ("(begin (define (f) append) (define (g it) (eq? it append))) (call 'g (call 'f))", "#t"),
    ];
    for (entries, values) in cases {
        check(&format!("{through_data} {entries}"), values, &[]);
    }
    check(
        &format!("{through_data} (define (f x) (car x)) (call 'f) (call 'f 1) (call 'f)"),
        "",
        &["f", "car", "f"],
    );
    let code_bytes = |calls: &str| {
        let text = format!("{through_data} (define (f x) (list {})) {calls}", "(* x x) ".repeat(50));
        thence(&["--stats=json"], &text).stat("code_bytes")
    };
    assert!(code_bytes("(call 'car '(1))") + 2000 < code_bytes("(call 'f 1)"));
}

#[test]
fn what_outlives_an_entry_sees_later_definitions() {
    let closures = "(define n 1) (define (g) n)
        (define (make) (define (local) (+ (g) (car '(10)))) (let ((h g)) (lambda () (list (local) (h)))))
        (define (keep f) (lambda () (f)))
        (define kept (list (make) (keep g) (keep (lambda () (g)))))
        (define (all) (map (lambda (f) (f)) kept))
        (all) (define n 2) (all) (define (g) 5) (define (car x) 20) (all)";
    check(closures, "((11 1) 1 1) ((12 2) 2 2) ((25 2) 2 5)", &[]);
    let objects = "(define (f) '(1 2)) (define old (list f (f))) (set-car! (f) 3)
        (list (eq? f (car old)) (eq? (f) (cadr old)) (f))";
    check(objects, "(#t #t (3 2))", &[]);
    let assigned =
        "(define (f) 1) (define (change!) (set! f (lambda () 2))) (list (f) (begin (change!) (f)))";
    check(assigned, "(1 2)", &[]);
    let unfinished = "(define (f) 1) (begin (f) (car 0) (define (f) 2)) (f) (begin (define (f) 3) (f))";
    check(unfinished, "1 3", &["car"]);
}

#[test]
fn a_running_procedure_sees_a_new_definition_at_its_next_use() {
    let around = "(define (g) 1) (define (around f) (let ((a (g))) (f) (list a (g) (+ 2 3))))";
    let evaluating = "(define hooks (list (lambda () (eval '(begin (define (g) 2) (define + *))))))";
    check(&format!("{around} {evaluating} (around (car hooks))"), "(1 2 6)", &[]);
    let capturing = "(define k #f) (define (mark) (call/cc (lambda (c) (set! k c))))";
    check(&format!("{around} {capturing} (around mark) (define (g) 2) (k 0)"), "(1 1 5) (1 2 5)", &[]);
    let operands = "(define (g x) (list 'old x (h))) (define (h) 1)
        (define (f form) (g (begin (eval form) 0))) (f '(begin (define (g x) 'new) (define (h) 2))) (f 0)";
    check(operands, "(old 0 2) new", &[]);
    let passed = "(define n 1) (define (each f) (list (f) (eval '(define n 2)) (f))) (define (get) n)
        (map (lambda (row) (+ (car row) (caddr row))) (list (each (lambda () n)) (each get)))";
    check(passed, "(3 4)", &[]);
    let stored_late = "(define k #f) (define (mark) (call/cc (lambda (c) (set! k c) 1))) (define n (mark))
        (define kept (let ((f (lambda () n))) (list f))) ((car kept)) (k 2) ((car kept))";
    check(stored_late, "1 2", &[]);
}

#[test]
fn macros_records_imports_and_continuations_last() {
    check(
        "(define-syntax two (syntax-rules () ((_ e) (list e e)))) (two 1) (define two 2) two",
        "(1 1) 2",
        &[],
    );
    check(
        "(define-record-type point (point x) point? (x x)) (define p (point 1)) (x p) p",
        "1 #<point x: 1>",
        &[],
    );
    let library = |n| {
        format!("(define-library (a) (import (scheme base)) (export v) (begin (define v {n}))) (import (a))")
    };
    check(&format!("(define (f) v) {} (f) {} (f)", library(1), library(2)), "1 2", &[]);
    check(
        "(define k #f) (+ 1 (call/cc (lambda (c) (set! k c) 1))) (k 10) (eval '(define z 5)) z",
        "2 11 5",
        &[],
    );
}

#[test]
fn errors_leave_the_definitions_intact() {
    let input = r#"(define x 1) (define x (car 0)) (begin (define x 2) (if)) x
                   (define (deep) (+ 1 (deep))) (deep) (deep) (define (grow all) (grow (cons all all))) (grow '())
                   (parameterize ((current-output-port (open-output-string))) (raise 'inside)) x
                   (list #\nonsense "\q" #u8(300 1)
                     (set! x 3)) ) (nothing) x"#;
    let messages = [
        "car",
        "malformed",
        "stack",
        "stack",
        "heap",
        "inside",
        "nonsense",
        "escape",
        "bytevector",
        "closes nothing",
        "unbound",
    ];
    check(input, "1 1 1", &messages);
}

#[test]
fn the_program_reads_what_follows_it() {
    check(
        "(define x (read)) hello x\n(read-line) ; comment\na (line\n(read)",
        r#"hello "a (line" #<eof>"#,
        &[],
    );
    check("1 (close-port (current-input-port)) 2", "1", &[]);
}

#[test]
fn the_status_tells_how_the_session_ended() {
    let ending = |input| {
        let outcome = thence(&[], input);
        (outcome.status.unwrap(), outcome.output)
    };
    assert_eq!(ending("1 (exit 7) 2"), (7, "1\n".into()));
    assert_eq!(ending("1\n,quit\n2"), (0, "1\n".into()));
    assert_eq!(ending("1 (list 2"), (1, "1\n".into()));
    for failing in ["(car 0) 1", "(if) 1 (exit)", ",nonsense\n1\n,quit"] {
        assert_eq!(ending(failing), (1, "1\n".into()), "{failing}");
    }
    assert_eq!(ending("(car 0) (exit 0)").0, 0);
    assert_eq!(thence(&["run"], "1").status, Some(2));
    let endless = support::execute(Command::new("sh").args(["-c", r#"yes 1 | "$0" | head -1"#, THENCE]), "");
    assert_eq!((endless.output.as_str(), endless.errors.as_str()), ("1\n", ""));
}

#[test]
fn commands_show_what_dump_shows() {
    let definition = "(define (fib n)\n  (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))";
    for (command, stage) in [("expand", "core"), ("cps", "cps"), ("optimize", "uncps"), ("dump opt", "opt")] {
        let program = format!("{definition} ((read) fib)");
        let dumped = thence(&["dump", "--stage", stage, "--only", "fib", "-"], &program).printed();
        assert_eq!(thence(&[], &format!("{definition}\n,{command} fib")).printed(), dumped);
        assert_eq!(thence(&[], &format!(",{command} {definition}")).printed(), dumped);
    }
    assert!(thence(&[], &format!("{definition}\n,asm fib")).printed().contains("ret"));
    let explained = thence(&[], ",explain (let ((f (lambda (x) (* x x))))\n (+ (f a) (f b)))").printed();
    assert!(
        explained.contains("applied[beta_k]: inlined `f`") && explained.contains("<entry-1>:2:5"),
        "{explained}"
    );
}

#[test]
fn commands_look_without_running() {
    let input = "; a comment\n,expand (unless a (map f l))\n,opt(let ((add (lambda (n) (* n 21)))) (add 2))
                 ,optimize (begin (display y) (vector-ref (vector y 2) 1))";
    expect![[r#"
        (if (global a) #<unspecified> (map (global f) (global l)))
        42
        (begin
          (display y)
          2)
    "#]]
    .assert_eq(&thence(&[], input).printed());
    let outcome =
        thence(&[], "(define x 1)\n,cps (define x (exit 3))\n,expand (define-syntax x (syntax-rules ()))\nx");
    assert!(outcome.printed().ends_with("\n1\n"));
}

#[test]
fn time_counts_only_its_own_form() {
    let outcome = thence(
        &[],
        "(define v (make-vector 100000))\n,time (define w (make-vector 1000))\n(vector-length w)",
    );
    let line = outcome.errors.lines().find_map(|line| line.strip_prefix("allocated")).unwrap();
    let bytes: usize = line.split_whitespace().next().unwrap().parse().unwrap();
    assert!((8000..9000).contains(&bytes), "{bytes}");
    assert_eq!(outcome.printed(), "1000\n");
}

#[test]
fn a_wrong_command_gets_advice() {
    expect![[r#"
        error: there is no command `,nonsense`; `,help` lists them
        error: `,ex` could be `,expand` or `,explain`
        error: this command is written `,asm FORM`
        error: there is no stage `x`; the stages are core, cps, opt, uncps, closure, clif, asm
    "#]]
    .assert_eq(&thence(&[], ",nonsense\n,ex 1\n,asm\n,dump x 1").errors);
    assert!(thence(&[], ",help").printed().contains(",explain FORM"));
}

#[test]
fn bytes_that_are_not_text_are_judged_as_in_a_file() {
    let script = r#"printf '; caf\351\n1 "caf\351" 2' | "$0""#;
    let outcome = support::execute(Command::new("sh").args(["-c", script, THENCE]), "");
    assert_eq!((outcome.status, outcome.output.as_str()), (Some(1), "1\n2\n"));
    assert!(outcome.errors.contains("UTF-8"), "{}", outcome.errors);
}

fn interrupt(child: &Child) {
    kill_process(Pid::from_child(child), Signal::INT).unwrap();
}

#[test]
fn an_interrupt_stops_a_loop_off_a_terminal() {
    let mut child = Command::new(THENCE)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let entries = "(define x 42) (begin (newline) (flush-output-port) (let loop () (loop))) x";
    child.stdin.take().unwrap().write_all(entries.as_bytes()).unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "");
    interrupt(&child);
    assert_eq!(lines.collect::<Vec<_>>(), ["42"]);
    assert!(child.wait_with_output().unwrap().stderr.starts_with(b"error: interrupted"));
}

/// A REPL on a pseudo-terminal.
struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<u8>,
}

impl Terminal {
    #[allow(unsafe_code)]
    fn start(kind: &str, history: &Path) -> Terminal {
        let (mut near, mut far, none) = (0, 0, std::ptr::null_mut::<u8>());
        // SAFETY: the last three arguments are optional, and the two descriptors are new.
        let (keyboard, far) = unsafe {
            assert_eq!(libc::openpty(&mut near, &mut far, none.cast(), none.cast(), none.cast()), 0);
            (File::from_raw_fd(near), File::from_raw_fd(far))
        };
        let end = || far.try_clone().unwrap();
        let mut command = Command::new(THENCE);
        command.env("TERM", kind).env("THENCE_HISTORY", history).env_remove("NO_COLOR");
        let child = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        let ((sender, screen), shown) = (channel(), BufReader::new(keyboard.try_clone().unwrap()));
        std::thread::spawn(move || {
            shown.bytes().map_while(Result::ok).try_for_each(|byte| sender.send(byte))
        });
        let mut terminal = Terminal { child, keyboard, screen };
        terminal.press("", &["Thence", "> "]);
        terminal
    }

    /// Types, then waits until each of these has been shown in turn.
    #[track_caller]
    fn press(&mut self, keys: impl AsRef<[u8]>, expected: &[&str]) {
        self.keyboard.write_all(keys.as_ref()).unwrap();
        let mut shown = Vec::new();
        for text in expected {
            while !shown.ends_with(text.as_bytes()) {
                let next = self.screen.recv_timeout(Duration::from_secs(60));
                shown.push(
                    next.unwrap_or_else(|_| panic!("no {text:?} in {:?}", String::from_utf8_lossy(&shown))),
                );
            }
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn a_terminal_edits_completes_and_remembers() {
    const PROMPT: &str = "\x1b[K> ";
    let folder = tempfile::tempdir().unwrap();
    let history = folder.path().join("state/history");
    let mut terminal = Terminal::start("xterm", &history);
    terminal.press("(define (sextuple n)\r", &["(define (sextuple n)\r\n    "]);
    terminal.press("(* n 6)", &["\x1b[7m(\x1b[0m* n 6)"]);
    terminal.press(")\r(sext\t 7)\r", &["\n42\r\n", PROMPT]);
    terminal.press("(begin (display (* 11 11)) (flush-output-port) (let loop () (loop)))\r", &["121"]);
    interrupt(&terminal.child);
    terminal.press("", &["\r\n", "interrupted", PROMPT]);
    terminal.press("(begin (display (* 12 12)) (read))\r", &["144", "\x1b[K144"]);
    terminal.press("datum rest\r", &["rest", "\ndatum\r\n", PROMPT]);
    terminal.press("(abandoned\x03", &["abandoned", "\r\n", PROMPT]);
    terminal.press("(display (sextuple 100))\r", &["600\r\n", PROMPT]);
    terminal.press("(+ 1000\r234)\r", &["1234\r\n", PROMPT]);
    terminal.press("\x04", &[]);
    assert!(terminal.child.wait().unwrap().success());
    Terminal::start("xterm", &history).press("\x1b[A\r", &["1234\r\n"]);
}

#[test]
fn a_terminal_survives_stray_bytes_and_keeps_data_from_code() {
    let mut terminal = Terminal::start("xterm", Path::new(""));
    terminal.press(b"\xE9 ", &["not UTF-8", "> "]);
    terminal.press("(list (read-line) (read-line))\r(exit\ra\tb\r", &[r#"("(exit" "a\tb")"#, "> "]);
    terminal.press("(begin (display (* 3 3)) (read-line))\r", &["\x1b[K9"]);
    terminal.press("half\x03", &["interrupted", "> "]);
    terminal.press("(* 6 7)\r", &["42\r\n"]);
}

#[test]
fn ctrl_c_abandons_the_entry_on_a_plain_terminal() {
    let mut terminal = Terminal::start("dumb", Path::new(""));
    terminal.press("(* 11 11) (+ 1\n", &["121\r\n> "]);
    // A signal that comes before the REPL waits again finds nothing to abandon.
    while terminal.screen.recv_timeout(Duration::from_millis(100)).is_err() {
        interrupt(&terminal.child);
    }
    terminal.press("", &["> "]);
    terminal.press("(* 6 7)\n", &["42\r\n> "]);
}
