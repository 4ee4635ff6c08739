//! Ports, and what they do to the world.

use std::io::ErrorKind;

use super::{Outside, Rig};
use crate::Value;
use crate::port::BUFFER_BYTES;

fn given(input: &[&[u8]]) -> Rig {
    Rig::in_world(
        Outside { input: input.iter().map(|piece| piece.to_vec()).collect(), ..Outside::default() },
        1 << 20,
    )
}

#[test]
fn ports_in_memory() {
    Rig::new().check(
        r##"(list (read-line #0=(open-input-string "a\r\nb\r\rλ")) (read-line #0#) (read-line #0#) (read-line #0#) (read-line #0#)) => ("a" "b" "" "λ" #<eof>)
           (list (read-string 2 #0=(open-input-string "λéx")) (read-string 9 #0#) (read-string 0 #0#) (read-string 1 #0#)) => ("λé" "x" "" #<eof>)
           (list (read #0=(open-input-string "#!fold-case A (B)c")) (read #0#) (read-char #0#) (read #0#)) => (a (b) #\c #<eof>)
           (read (open-input-string "(1")) => Read read: the input ends inside a list, with no closing `)`
           (list (peek-u8 #0=(open-input-bytevector #u8(1 2 3))) (read-u8 #0#) (read-bytevector 1000000000000 #0#) (read-u8 #0#)) => (1 1 #u8(2 3) #<eof>)
           (list (read-bytevector! #0=(bytevector 0 0 0 0) (open-input-bytevector #u8(1 2)) 1) #0#) => (2 #u8(0 1 2 0))
           (read-char (open-input-bytevector #u8(1))) => Assertion read-char: expected an open textual input port, found #<binary input port>
           (write-u8 1 (open-output-string)) => Assertion write-u8: expected an open binary output port, found #<textual output port>
           (begin #0=(open-output-string) (close-port #0#) (newline #0#)) => Assertion newline: expected an open textual output port, found #<closed textual output port>
           (begin #0=(open-output-string) (write-string "aéb" #0# 1) (close-port #0#) (get-output-string #0#)) => "éb"
           (close-input-port (open-output-string)) => Assertion close-input-port: expected an input port, found #<textual output port>"##,
    );
}

#[test]
fn files_and_the_process() {
    Rig::new().check(
        r#"(open-input-file "f") => File open-input-file: entity not found: "f"
           (begin #0=(open-output-file "f") (write-char #\xfeff #0#) (write '(1 "λ") #0#) (close-port #0#) (read (open-input-file "f"))) => (1 "λ")
           (read-bytevector 4 (open-binary-input-file "f")) => #u8(239 187 191 40)
           (list (file-exists? "f") (begin (delete-file "f") (file-exists? "f"))) => (#t #f)
           (delete-file "f") => File delete-file: entity not found: "f"
           (list (command-line) (get-environment-variable "B") (get-environment-variable "C")) => (("program" "word") "é" #f)
           (get-environment-variables) => (("A" . "1") ("B" . "é"))
           (list (current-second) (current-jiffy) (jiffies-per-second)) => (1.5 2000000 1000000)
           (emergency-exit) => Exit(0)
           (emergency-exit #f) => Exit(1)
           (emergency-exit -1) => Exit(255)
           (emergency-exit #t) => Exit(0)
           (emergency-exit 0) => Exit(0)
           (emergency-exit 256) => Exit(1)
           (emergency-exit 18446744073709551616) => Exit(1)
           (emergency-exit "failed") => Exit(1)"#,
    );
}

#[test]
fn a_line_may_be_longer_than_the_buffer() {
    let length = 3 * BUFFER_BYTES + 1;
    Rig::new().check(&format!(
        r#"(begin #0=(open-output-file "f") (display "x\n" #0#) (display (make-string {length} #\a) #0#) (close-port #0#) 0) => 0
           (list (read-line #0=(open-input-file "f")) (string-length (read-line #0#))) => ("x" {length})"#
    ));
}

#[test]
fn input_may_arrive_in_any_pieces() {
    given(&[b"\xEF\xBB", b"\xBF\xCE", b"\xBBa\r", b"\n", b"b\xE2", b"\x82\xACc\r", b"d"])
        .check(r#"(list (peek-char) (read-line) (read-string 2) (read-line) (read-char)) => (#\λ "λa" "b€" "c" #\d)"#);
}

#[test]
fn a_line_that_ends_with_a_return_does_not_wait() {
    let mut rig = given(&[b"a\r", b"\n"]);
    rig.check(r#"(read-line) => "a""#);
    assert_eq!(rig.outside.borrow().log, ["read"]);
    rig.check("(list (char-ready?) (read-line)) => (#f #<eof>)");
}

#[test]
fn bytes_that_are_not_text_are_an_error_that_reading_gets_past() {
    let error = |name: &str, line, byte, offset| {
        format!(
            "Decoding {name}: standard input is not UTF-8 text: on line {line} it has the byte #x{byte}, at offset \
             {offset}; save it as UTF-8, or give its encoding to open-input-file"
        )
    };
    let mut rig = given(&[b"one\r\n", b"caf\xE9\r\n\xFFa\xFEb(c\xE9 d\xE2\x82"]);
    let steps = [
        ("(read-line)", r#""one""#.to_owned()),
        ("(read-line)", error("read-line", 2, "E9", 8)),
        ("(peek-char)", error("peek-char", 3, "FF", 11)),
        ("(read-char)", error("read-char", 3, "FF", 11)),
        ("(read-string 3)", error("read-string", 3, "FE", 13)),
        ("(read)", error("read", 3, "E9", 17)),
        ("(read-string 2)", r#"" d""#.to_owned()),
        ("(read-char)", error("read-char", 3, "E2", 20)),
        ("(read-char)", "#<eof>".to_owned()),
    ];
    steps.into_iter().for_each(|(form, expected)| assert_eq!(rig.show(form), expected));
}

#[test]
fn other_encodings_are_read_by_their_mark_or_their_name() {
    given(&[b"\xFF", b"\xFEa\0\xBB", b"\x03\r\0\n\0\x34\xD8", b"\x1E\xDD\0\xD8"]).check(
        r#"(list (read-line) (read-char)) => ("aλ" #\𝄞)
           (read-char) => File read-char: could not read standard input: it has bytes that are not UTF-16LE
           (begin #0=(open-binary-output-file "f") (write-bytevector #u8(99 233 128) #0#) (close-port #0#) 0) => 0
           (read-line (open-input-file "f" "windows-1252")) => "cé€"
           (open-input-file "f" "klingon") => Assertion open-input-file: expected the name of an encoding, found "klingon""#,
    );
}

#[test]
fn a_write_that_fails_only_on_closing_is_reported() {
    let mut rig =
        Rig::in_world(Outside { close_error: Some(ErrorKind::QuotaExceeded), ..Outside::default() }, 1 << 20);
    rig.check(
        r#"(close-port (open-output-file "f")) => File close-port: could not write to f: quota exceeded
           (newline (open-output-file "g")) => #<unspecified>"#,
    );
    assert_eq!(rig.machine.flush_ports(), Err("could not write to g: quota exceeded".to_owned()));
}

#[test]
fn a_terminal_goes_on_after_an_end() {
    given(&[b"a", b"", b"b"])
        .check("(list (read) (peek-char) (read-char) (read-char)) => (a #<eof> #<eof> #\\b)");
}

#[test]
fn readiness_needs_a_whole_character() {
    given(&[b"a\xCE"]).check("(list (char-ready?) (read-char) (char-ready?) (u8-ready?)) => (#t #\\a #f #t)");
}

#[test]
fn output_waits_until_another_stream_is_used() {
    let mut rig = given(&[b"1 2 "]);
    rig.show(r#"(list (display "a\n") (display "?") (read) (display "b") (read) (display "c") (write 'oops (vector-ref (%dynamic) 5)) (display "d"))"#);
    assert_eq!(rig.outside.borrow().log, ["out a\n?", "read", "out bc", "err oops"]);
    assert_eq!(rig.machine.flush_ports(), Ok(()));
    assert_eq!(rig.outside.borrow().log[4..], ["out d"]);
}

#[test]
fn a_terminal_sees_each_line() {
    let mut rig = Rig::in_world(Outside { interactive: true, ..Outside::default() }, 1 << 20);
    rig.show("(list (%print-value (values 1 2)) (%print-value (newline)) (display 3))");
    assert_eq!(rig.outside.borrow().log, ["out 1\n", "out 2\n", "out \n"]);
    assert_eq!(
        crate::port::Owner::standard_output(&rig.machine)
            .port()
            .borrow()
            .window
            .output
            .end(crate::port::Content::Text),
        0
    );
}

#[test]
fn windows_are_open_only_on_open_textual_ports() {
    let mut rig = Rig::new();
    let mut is_open = |text: &str| {
        let form = rig.read(text);
        let port = rig.evaluate(form, &mut Default::default()).unwrap().as_port().unwrap();
        let window = &port.port().borrow().window;
        [&window.input, &window.output].iter().any(|it| it.position < it.end(crate::port::Content::Text))
    };
    assert!(is_open(r#"(open-input-string "a")"#));
    assert!(is_open(r#"(begin #0=(open-output-string) (newline #0#) #0#)"#));
    assert!(is_open(r#"(begin #0=(open-output-file "f") (display 12 #0#) (flush-output-port #0#) #0#)"#));
    assert!(is_open(r#"(begin #0=(open-input-file "f") (read-char #0#) #0#)"#));
    assert!(!is_open(r#"(begin #0=(open-binary-input-file "f") (read-u8 #0#) #0#)"#));
    assert!(!is_open(r#"(begin #0=(open-output-bytevector) (write-u8 1 #0#) #0#)"#));
    assert!(!is_open(r#"(begin #0=(open-output-string) (newline #0#) (close-port #0#) #0#)"#));
    assert!(!is_open(r#"(begin #0=(open-input-string "a") (close-port #0#) #0#)"#));
}

#[test]
fn a_failed_write_is_never_silent() {
    let mut rig =
        Rig::in_world(Outside { write_error: Some(ErrorKind::StorageFull), ..Outside::default() }, 1 << 20);
    rig.check(
        r#"(begin #0=(open-output-file "f") (newline #0#) (close-port #0#)) => File close-port: could not write to f: no storage space
           (write-simple '#0=(1 . #0#)) => File write-simple: could not write to standard output: no storage space
           (newline (open-output-file "g")) => #<unspecified>"#,
    );
    assert_eq!(rig.machine.flush_ports(), Err("could not write to g: no storage space".to_owned()));

    let sink = rig.machine.os.create_file("h").unwrap();
    let mut dropped = crate::port::Port::on_file(
        crate::port::Content::Text,
        (None, Some(sink)),
        "h".to_owned(),
        None,
        &rig.machine.console,
    );
    dropped.window.output.reshape(|bytes| bytes.push(b'x'));
    dropped.window.output.position = 1;
    drop(dropped);
    assert_eq!(rig.machine.flush_ports(), Err("could not write to h: no storage space".to_owned()));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut rig =
        Rig::in_world(Outside { write_error: Some(ErrorKind::BrokenPipe), ..Outside::default() }, 1 << 20);
    rig.check("(begin (newline) (flush-output-port)) => Exit(141)");
    assert_eq!(rig.call("newline", &[]).unwrap(), Value::UNSPECIFIED);
    assert_eq!(rig.machine.flush_ports(), Ok(()));
}

#[test]
fn buffers_respect_the_heap_limit() {
    given(&[]).check("(write-simple '#0=(1 . #0#) (open-output-string)) => HeapFull");
    let endless = [&[b'a'; 4096][..]; 1024];
    given(&endless).check("(read-line) => HeapFull");
    given(&endless).check("(read) => HeapFull");
}
