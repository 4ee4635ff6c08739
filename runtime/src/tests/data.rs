//! Lists, vectors, text, equivalence and printing.

use super::{Outside, Rig};
use crate::printer::{self, Style};
use crate::{Arity, Datum, Literal, Literals, Value};

#[test]
fn lists() {
    Rig::new().check(
        "(append) => ()
         (append '() 5) => 5
         (append '(1) '() '(2 3) 4) => (1 2 3 . 4)
         (eq? #0='(3) (cdr (append '(1) #0#))) => #t
         (append '(1 . 2) '()) => Assertion append: expected a list, found (1 . 2)
         (append '(0 . #0=(1 2 . #0#)) '()) => Assertion append: expected a list, found (0 . #0=(1 2 . #0#))
         (reverse '(1 (2 3) 4)) => (4 (2 3) 1)
         (reverse '#0=(1 . #0#)) => Assertion reverse: expected a list, found #0=(1 . #0#)
         (length '#0=(1 2 3 . #0#)) => Assertion length: expected a list, found #0=(1 2 3 . #0#)
         (list? '#0=(1 . #0#)) => #f
         (list-copy '(1 2 . 3)) => (1 2 . 3)
         (list-copy '#0=(1 . #0#)) => Assertion list-copy: expected a list, found #0=(1 . #0#)
         (begin #0=(make-list 3 0) (list-set! #0# 2 1) #0#) => (0 0 1)
         (list-set! (list 1 2) 2 0) => Assertion list-set!: index out of range for length 2: 2
         (cadadr '(1 (2 3))) => 3
         (caddr '(1 2)) => Assertion caddr: expected a pair whose cddr is a pair, found (1 2)
         (caadr '(1 2)) => Assertion caadr: expected a pair whose cadr is a pair, found (1 2)",
    );
}

#[test]
fn vectors_and_bytevectors() {
    Rig::new().check(
        r#"(vector->list #(1 2 3) 1) => (2 3)
           (vector-copy #(1 2 3) 2 1) => Assertion vector-copy: the start is after the end: 2 1
           (vector-copy #(1 2 3) 4) => Assertion vector-copy: index out of range for length 3: 4
           (vector-ref #(1) 1) => Assertion vector-ref: index out of range for length 1: 1
           (vector-append #(1) #() #(2 3)) => #(1 2 3)
           (begin #0=(vector 1 2 3 4) (vector-copy! #0# 1 #0# 0 3) #0#) => #(1 1 2 3)
           (begin #0=(vector 1 2 3 4) (vector-copy! #0# 0 #0# 1) #0#) => #(2 3 4 4)
           (vector-copy! #(1 2) 1 #(1 2)) => Assertion vector-copy!: no room for 2 elements in length 2, from index 1
           (begin #0=(make-vector 3) (vector-fill! #0# 'a 1 2) #0#) => #(0 a 0)
           (bytevector 256) => Assertion bytevector: expected a byte, found 256
           (bytevector-append #u8(1) #u8() #u8(2 3)) => #u8(1 2 3)
           (begin #0=(bytevector 1 2 3) (bytevector-copy! #0# 1 #0# 0 2) #0#) => #u8(1 1 2)
           (string->utf8 "aéλ" 1) => #u8(195 169 206 187)
           (utf8->string #u8(97 195 169 206 187) 1) => "éλ"
           (utf8->string #u8(97 98 195) 1) => Assertion utf8->string: invalid UTF-8 at index 2"#,
    );
}

#[test]
fn text() {
    Rig::new().check(
        r#"(string-append "a" "λ" "é") => "aλé"
           (begin #0=(make-string 3 #\a) (string-set! #0# 1 #\λ) (list #0# (substring #0# 2 3))) => ("aλa" "a")
           (list (string=? #0=(substring "λab" 1 3) "ab") (equal? "ab" #0#) (string<? "aa" #0# "b")) => (#t #t #t)
           (begin #0=(string-copy "abcd") (string-copy! #0# 1 "xλy" 1) #0#) => "aλyd"
           (list->string '(#\a #\λ #\b)) => "aλb"
           (list->string '(#\a 1)) => Assertion list->string: expected a character, found 1
           (vector->string #(#\a #\b #\c) 1 2) => "b"
           (list (string-upcase "straße") (string-downcase "ΟΔΟΣ") (string-foldcase "ΟΔΟΣ")) => ("STRASSE" "οδος" "οδοσ")
           (list (string-ci=? "Straße" "STRASSE") (string-ci<? "a" "B" "c") (string-ci<? "_" "A")) => (#t #t #t)
           (list (char-upcase #\ß) (char-upcase #\ÿ) (char-foldcase #\ς) (char-downcase #\İ)) => (#\ß #\Ÿ #\σ #\i)
           (list (digit-value #\x664) (digit-value #\x1D7E3) (digit-value #\²) (digit-value #\a)) => (4 1 #f #f)
           (list (char-numeric? #\½) (char<? #\a #\b #\b) (char<=? #\a #\b #\b)) => (#f #f #t)
           (integer->char 55296) => Assertion integer->char: expected a Unicode scalar value, found 55296
           (eq? 'λ (string->symbol "λ")) => #t"#,
    );
}

#[test]
fn equivalence() {
    Rig::new().check(
        r#"(list (eqv? 0.0 -0.0) (eqv? 1e300 1e300) (eqv? +nan.0 -nan.0) (eqv? 1 1.0)) => (#f #t #t #f)
           (list (eqv? 1/3 1/3) (eqv? 1+2i 1+2i) (eqv? 99999999999999999999 -99999999999999999999)) => (#t #t #f)
           (equal? '(1 #(2 "x" #u8(3)) 1e300) '(1 #(2 "x" #u8(3)) 1e300)) => #t
           (list (equal? #(1 (2) 3) #(1 (2) 4)) (equal? '((1) 2) '((1) 3)) (equal? #(1) #(1 2))) => (#f #f #f)
           (equal? '#0=(1 2 . #0#) '(1 . #1=(2 1 2 1 . #1#))) => #t
           (equal? '#0=(#0# . 1) '#1=(#1# . 2)) => #f
           (equal? '#0=#(#0# #0#) '#1=#(#(#1# #1#) #1#)) => #t"#,
    );
}

#[test]
fn notation() {
    Rig::new().check(
        r##"'(|a b| || |.| |1| 1+ |+i| |+nan.0x| |@| ... |a\x200b;|) => (|a b| || |.| |1| 1+ |+i| |+nan.0x| |@| ... |a\x200b;|)
           "\a\b\t\n\r\x0;\"\\|\xa0;λ" => "\a\b\t\n\r\x0;\"\\|\xa0;λ"
           '(#\x0 #\x20 #\x7f #\x1 #\( #\xa0) => (#\null #\space #\delete #\x1 #\( #\xa0)
           '(#0=(1) #0# . #1=(2 #1#)) => ((1) (1) . #0=(2 #0#))
           '#0=#(1 #1=(#0# . #1#)) => #0=#(1 #1=(#0# . #1#))
           (begin #0=(open-output-string) (write-shared '(#1=(1) #1# #()) #0#) (get-output-string #0#)) => "(#0=(1) #0# #())"
           (begin #0=(open-output-string) (display '#1=("a" #\b |c d| . #1#) #0#) (get-output-string #0#)) => "#0=(a b c d . #0#)"
           (begin #0=(open-output-string) (write #0# #0#) (get-output-string #0#)) => "#<textual output port>"
           (%record (%make-record-type '<point> '(x y %z)) 1 "2" 3) => #<point x: 1 y: "2" %z: 3>
           (begin #0=(%make-record-type 'node '(next)) #1=(%record #0# 0) (%record-set! #1# #0# 0 'set #1#) #1#) => #0=#<node next: #0#>
           (list (values 1 2) (eof-object)) => (#<values 1 2> #<eof>)"##,
    );
}

#[test]
fn literals_print_as_values_do() {
    let mut pool = Literals::default();
    let (text, knot) = (pool.add(Datum::String("a\n".into())), pool.add(Datum::Vector(Vec::new())));
    let list = pool.add(Datum::Pair(knot, Literal::NULL));
    pool.replace(knot, Datum::Vector(vec![text, Literal::TRUE, list]));
    assert_eq!(printer::write_datum(&pool, list), r#"#0=(#("a\n" #t #0#))"#);
}

fn tower(rig: &mut Rig, depth: usize, leaf: Value, shared: bool) -> Value {
    let wrap =
        |below, _| rig.machine.heap.cons(below, if shared { below } else { Value::NULL }).unwrap().into();
    (0..depth).fold(leaf, wrap)
}

#[test]
fn depth_needs_no_native_stack() {
    const DEPTH: usize = 300_000;
    let mut rig = Rig::new();
    let [a, b, other] =
        [Value::TRUE, Value::TRUE, Value::FALSE].map(|leaf| tower(&mut rig, DEPTH, leaf, false));
    assert_eq!(rig.call("equal?", &[a, b]).unwrap(), Value::TRUE);
    assert_eq!(rig.call("equal?", &[a, other]).unwrap(), Value::FALSE);
    for style in [Style::Write, Style::Shared] {
        assert!(printer::to_text(&rig.machine, a, style) == "(".repeat(DEPTH) + "#t" + &")".repeat(DEPTH));
    }
}

#[test]
fn sharing_does_not_take_exponential_time() {
    let mut rig = Rig::new();
    let [a, b] = [(); 2].map(|()| tower(&mut rig, 90, Value::TRUE, true));
    assert_eq!(rig.call("equal?", &[a, b]).unwrap(), Value::TRUE);
    let brief = printer::brief(&rig.machine, a);
    assert!(brief.starts_with("((((") && brief.ends_with("...") && brief.len() < 300, "{brief}");
}

#[test]
fn sizes_are_limited() {
    let mut rig = Rig::in_world(Outside::default(), 1 << 20);
    for maker in ["make-list", "make-vector", "make-string", "make-bytevector"] {
        assert!(rig.show(&format!("({maker} 1000000000000000000)")).contains("too large"), "{maker}");
    }
    let names = (0..100_000).map(|n| rig.machine.heap.intern(&format!("limited-{n}")));
    assert!((5_000..10_000).contains(&names.take_while(Result::is_ok).count()));
}

#[test]
fn accepted_counts_are_merged_in_messages() {
    let says = |clauses: &[(usize, bool)]| {
        Arity::mismatch(&Vec::from_iter(clauses.iter().map(|&(count, rest)| Arity::new(count, rest))), 0)
    };
    assert_eq!(says(&[(2, false), (3, false), (3, true)]), "takes at least 2 arguments, but was given 0");
    assert_eq!(
        says(&[(5, false), (1, false), (3, false), (2, false)]),
        "takes 1 to 3 or 5 arguments, but was given 0"
    );
}
