//! Ports on real files, pipes and descriptors.

mod support;

use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use support::{Outcome, THENCE, execute, run, run_confined, thence};

fn scratch(name: &str) -> String {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name).display().to_string()
}

fn in_shell(script: &str, source: &str) -> Outcome {
    execute(Command::new("sh").args(["-c", script, THENCE]), source)
}

fn start(command: &mut Command) -> Child {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn evaluating(text: &str) -> Child {
    start(Command::new(THENCE).args(["eval", text]))
}

fn next_byte(pipe: &mut Option<impl Read>) -> u8 {
    let mut byte = [0];
    pipe.as_mut().unwrap().read_exact(&mut byte).unwrap();
    byte[0]
}

#[test]
fn files_are_written_read_and_deleted() {
    let source = format!(
        r#"(define name {:?})
           (with-output-to-file name (lambda () (write '(a "λ")) (write-char #\newline) (display "line")))
           (write (with-input-from-file name (lambda () (list (read) (read-char) (read-line) (read-line)))))
           (delete-file name)
           (write (guard (e (#t (file-error? e))) (open-input-file name)))
           (write (guard (e (#t (file-error? e))) (open-input-file ".")))"#,
        scratch("round-trip")
    );
    assert_eq!(run(&[], &source).printed(), r#"((a "λ") #\newline "line" #<eof>)#t#t"#);
}

#[test]
fn open_files_are_flushed_however_the_program_ends() {
    let name = scratch("left-open");
    for (ending, status) in [("", 0), ("(exit 3)", 3), ("(emergency-exit #f)", 1), ("(raise 'oops)", 1)] {
        let source = format!("(display {ending:?} (open-output-file {name:?})) {ending}");
        assert_eq!(run(&[], &source).status, Some(status));
        assert_eq!(std::fs::read_to_string(&name).unwrap(), ending);
    }
}

#[test]
fn standard_input_is_copied_across_buffer_ends() {
    let program = scratch("copy.scm");
    std::fs::write(&program, "(do ((c (read-char) (read-char))) ((eof-object? c)) (write-char c))").unwrap();
    let text = "ab λ𝄞\r\n".repeat(30_000);
    assert!(thence(&[&program], &text).printed() == text);
}

#[test]
fn descriptors_are_reclaimed_and_their_lack_is_a_file_error() {
    let source = r#"(do ((i 0 (+ i 1))) ((= i 3000)) (open-input-file "/dev/null"))
                    (write (guard (e (#t (file-error? e)))
                             (let keep ((ports '()))
                               (if (> (length ports) 3000) ports (keep (cons (open-input-file "/dev/null") ports))))))"#;
    assert_eq!(in_shell(r#"ulimit -n 256 && exec "$0" -"#, source).printed(), "#t");
}

#[test]
fn a_full_disk_is_reported() {
    let outcome = in_shell(r#"exec "$0" - > /dev/full"#, "(display 1)");
    assert_eq!(outcome.status, Some(1));
    assert!(outcome.errors.contains("could not write to standard output"), "{}", outcome.errors);
}

#[test]
fn a_closed_pipe_flushes_the_files_and_ends_the_program_by_its_signal() {
    let name = scratch("beside-a-pipe");
    let mut child = evaluating(&format!(
        r#"(display 'kept (open-output-file {name:?})) (let loop () (guard (e (#t #f)) (display "y\n")) (loop))"#
    ));
    next_byte(&mut child.stdout.take());
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.signal(), done.stderr), (Some(Signal::PIPE.as_raw()), Vec::new()));
    assert_eq!(std::fs::read_to_string(name).unwrap(), "kept");
}

#[test]
fn a_signal_flushes_what_was_written_whatever_the_program_is_doing() {
    let name = scratch("signalled");
    let activities =
        ["(let loop () (loop))", "(read-line)", "(let loop () (make-vector 100) (current-jiffy) (loop))"];
    for (signal, activity) in [Signal::INT, Signal::TERM, Signal::HUP].into_iter().zip(activities) {
        // Writing to the error port would flush the output, so the sign of readiness goes round it.
        let mut child = evaluating(&format!(
            r#"(define file (open-output-file {name:?})) (display "in the file" file) (write-char #\! file)
               (display "shown") (with-output-to-file "/dev/stderr" newline) {activity} (display "late" file)"#
        ));
        let _open = child.stdin.take();
        next_byte(&mut child.stderr);
        kill_process(Pid::from_child(&child), signal).unwrap();
        let done = child.wait_with_output().unwrap();
        assert_eq!(
            (done.status.signal(), &done.stdout[..]),
            (Some(signal.as_raw()), &b"shown"[..]),
            "{activity}"
        );
        assert_eq!(std::fs::read_to_string(&name).unwrap(), "in the file!");
    }
}

#[test]
fn a_signal_in_the_middle_of_a_write_neither_drops_nor_repeats_any() {
    let mut child = evaluating("(do ((i 0 (+ i 1))) (#f) (display i) (newline))");
    let first = next_byte(&mut child.stdout);
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    let output = [vec![first], child.wait_with_output().unwrap().stdout].concat();
    let expected = (0..).flat_map(|i| format!("{i}\n").into_bytes());
    assert!(output.len() >= 65_000 && output.iter().copied().eq(expected.take(output.len())));
}

#[test]
fn a_signal_that_was_ignored_stays_so() {
    let script = r#"trap '' HUP; exec "$0" eval '(display "?") (read)'"#;
    let mut child = start(Command::new("sh").args(["-c", script, THENCE]));
    next_byte(&mut child.stdout);
    kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
    child.stdin.take().unwrap().write_all(b"alive").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"alive\n");
}

#[test]
fn output_survives_a_compiler_that_runs_out_of_memory() {
    let source = "(display 'kept) (eval (cons 'list (make-list 3000000 '(f x))))";
    let outcome = in_shell(r#"ulimit -d 480000 && exec "$0" --max-stack 1M --max-heap 100M -"#, source);
    assert_eq!((outcome.status, outcome.output.as_str()), (Some(1), "kept"));
    assert!(outcome.errors.contains("out of memory"), "{}", outcome.errors);
}

#[test]
fn the_default_limits_fit_a_limit_on_data() {
    for (runaway, message) in [
        ("(define (f) (+ 1 (f))) (f)", "stack is full at 146 MiB"),
        ("(make-vector 20000000)", "heap of 64 MiB"),
    ] {
        let outcome = in_shell(r#"ulimit -d 600000 && exec "$0" -"#, runaway);
        assert!(outcome.status == Some(1) && outcome.errors.contains(message), "{outcome:?}");
    }
}

#[test]
fn standard_ports_wait_even_if_they_are_non_blocking() {
    let ((input, mut feed), (mut drain, output)) = (std::io::pipe().unwrap(), std::io::pipe().unwrap());
    rustix::io::ioctl_fionbio(&input, true).and(rustix::io::ioctl_fionbio(&output, true)).unwrap();
    let source = r#"(display "?") (display (make-string (read) #\a))"#;
    let mut child = Command::new(THENCE).args(["eval", source]).stdin(input).stdout(output).spawn().unwrap();
    next_byte(&mut Some(&mut drain));
    feed.write_all(b"3000000 ").unwrap();
    assert_eq!(std::io::copy(&mut drain, &mut std::io::sink()).unwrap(), 3_000_000);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_other_end_sees_a_standard_port_closed() {
    let mut child = evaluating("(display 1) (close-port (current-output-port)) (exit (read))");
    assert_eq!(std::io::read_to_string(child.stdout.take().unwrap()).unwrap(), "1");
    child.stdin.take().unwrap().write_all(b"7").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(7));

    let outcome = run(&[], "(close-port (current-error-port)) (car 0)");
    assert!(outcome.errors.contains("car: expected a pair"), "{outcome:?}");
}

#[test]
fn a_limit_on_a_files_size_is_a_file_error() {
    let source = format!(
        "(write (guard (e (#t (file-error? e))) (write (iota 99999) (open-output-file {:?}))))",
        scratch("too-long")
    );
    assert_eq!(in_shell(r#"ulimit -f 8 && exec "$0" -"#, &source).printed(), "#t");
}

#[test]
fn old_dead_ports_give_back_their_descriptors() {
    let source = r#"(define (open) (open-input-file "/dev/null"))
                    (define big (make-vector 3000000 0))
                    (define recent (make-vector 80 #f))
                    (do ((i 0 (+ i 1))) ((= i 2000)) (vector-set! recent (modulo i 80) (open)))
                    (define kept '())
                    (write (guard (e (#t (file-error? e))) (do () (#f) (set! kept (cons (open) kept)))))
                    (write (> (length kept) 20))
                    (set! kept '())
                    (write (list (port? (open)) (vector-length big) (length kept)))"#;
    for level in support::LEVELS {
        let outcome = in_shell(&format!(r#"ulimit -n 128 && exec "$0" {level} -"#), source);
        assert_eq!(outcome.printed(), "#t#t(#t 3000000 0)");
    }
}

#[test]
fn a_file_holds_what_was_written_once_control_leaves() {
    let source = format!(
        r#"(define name {:?})
           (define (contents) (call-with-input-file name read-line))
           (define back (call/cc (lambda (out) (with-output-to-file name
                                                 (lambda () (display "a") (call/cc out) (display "b") #f)))))
           (display (contents))
           (when back (back #f))
           (guard (e (#t (display (contents))))
             (call-with-output-file name (lambda (port) (display "c" port) (raise 'out))))"#,
        scratch("left-early")
    );
    assert_eq!(run(&[], &source).printed(), "aabc");
}

#[test]
fn a_file_in_another_encoding_is_named_with_the_place() {
    let name = scratch("latin-1");
    std::fs::write(&name, [&b"plain\n".repeat(20_000)[..], b"caf\xE9\n"].concat()).unwrap();
    let outcome =
        run(&[], &format!("(define in (open-input-file {name:?})) (do () ((eof-object? (read-char in))))"));
    let message = format!("{name} is not UTF-8 text: on line 20001 it has the byte #xE9, at offset 120003");
    assert!(outcome.status == Some(1) && outcome.errors.contains(&message), "{outcome:?}");
}

#[test]
fn only_live_ports_fill_the_heap() {
    let source = "(define text (make-string 100000))
                  (define kept '())
                  (do ((i 0 (+ i 1))) ((= i 1000)) (open-input-string text))
                  (display 'dropped)
                  (do () ((< (length kept) 0)) (set! kept (cons (open-input-string text) kept)))";
    let outcome = run_confined(&["--max-heap", "16M"], source);
    assert_eq!((outcome.status, outcome.output.as_str()), (Some(1), "dropped"));
    assert!(outcome.errors.contains("--max-heap"), "{}", outcome.errors);
}
