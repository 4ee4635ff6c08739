//! The crate's API, used as an embedder would use it.

use std::cell::RefCell;
use std::fmt::Debug;
use std::rc::Rc;
use std::sync::{Barrier, mpsc};
use std::thread;

use thence::{Bytes, Engine, Error, ErrorKind, FromScheme, IntoScheme, Pair, Result, Symbol, Value, Vector};

fn engine() -> Engine {
    Engine::builder().max_heap(16 << 20).max_stack(1 << 20).build().unwrap()
}

#[track_caller]
fn failure(engine: &mut Engine, text: &str) -> Error {
    engine.eval::<()>(text).unwrap_err()
}

/// Allocates several times the heap's limit, and keeps some of it for a while.
const CHURN: &str =
    "(do ((i 0 (+ i 1)) (kept '() (cons (make-vector 100 i) (if (= 0 (modulo i 5000)) '() kept))))
                         ((= i 100000) (length kept)))";

#[test]
fn definitions_macros_and_imports_last() -> Result<()> {
    let mut engine = engine();
    engine.eval::<()>("(define (area) (* (twice width) height)) (define (twice n) (+ n n))")?;
    engine.eval::<()>(
        "(define-syntax both (syntax-rules () ((_ e) (list e e)))) (import (prefix (scheme cxr) c:))",
    )?;
    engine.define("width", 3)?;
    engine.define("height", 0.5)?;
    assert_eq!(engine.eval::<(f64, f64)>("(both (area))")?, (3.0, 3.0));
    engine.eval::<()>("(set! width (c:caddr '(1 2 10)))")?;
    assert_eq!(engine.get::<u8>("width")?, 10);
    engine.define("both", "a variable now")?;
    assert_eq!(engine.eval::<String>("both")?, "a variable now");
    for name in ["car", "map", "c:caddr", "area"] {
        assert!(engine.get::<Value>(name)?.is_procedure(), "{name}");
    }
    assert_eq!(engine.get::<Value>("no such").unwrap_err().message(), "unbound variable: |no such|");
    assert_eq!(engine.get::<Value>("if").unwrap_err().kind(), ErrorKind::Syntax);
    Ok(())
}

#[test]
fn files_and_libraries_are_found() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write(
        "unit.sld",
        "(define-library (unit) (import (scheme base)) (export inch) (begin (define inch 254)))",
    );
    write("main.scm", "(import (unit))\n(define (fail) (car inch))\n(* 2 inch)");
    let mut engine = Engine::builder().library_path(folder.path()).build()?;
    let main = folder.path().join("main.scm");
    assert_eq!(engine.load::<i32>(&main)?, 508);
    assert_eq!(failure(&mut engine, "(fail)").place(), Some((main.to_str().unwrap(), 2, 16)));
    assert_eq!(engine.load::<()>(folder.path().join("none.scm")).unwrap_err().kind(), ErrorKind::Other);
    Ok(())
}

#[test]
fn values_convert_both_ways() {
    #[track_caller]
    fn check<T: IntoScheme + FromScheme + Clone + PartialEq + Debug>(
        engine: &mut Engine,
        own: T,
        text: &str,
    ) {
        assert_eq!(format!("{:?}", engine.value(own.clone()).unwrap()), text);
        assert_eq!(engine.eval::<T>(&format!("'{text}")).unwrap(), own);
    }
    let engine = &mut engine();
    check(engine, (true, false, 'λ', -0.5, 1e300), "(#t #f #\\λ -0.5 1.0e+300)");
    check(engine, (i64::MIN, u128::MAX), "(-9223372036854775808 340282366920938463463374607431768211455)");
    check(engine, ("é\n☃".to_owned(), Symbol::from("a b")), r#"("é\n☃" |a b|)"#);
    check(engine, vec![Pair(1, Some(2)), Pair(3, None)], "((1 . 2) (3 . #f))");
    check(engine, Vector(vec![Bytes(vec![]), Bytes(vec![0, 255])]), "#(#u8() #u8(0 255))");
    check(engine, vec![vec![], vec![7_u8]], "(() (7))");
    assert_eq!(engine.eval::<(i8, f64)>("(values 1 1/4)").unwrap(), (1, 0.25));
    assert_eq!(engine.value(("a", 'b')).unwrap().to_string(), "(a b)");
}

#[test]
fn a_value_of_the_wrong_shape_is_an_error() {
    #[track_caller]
    fn refusal<T: FromScheme>(engine: &mut Engine, text: &str) -> String {
        let error = engine.eval::<T>(text).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Conversion);
        error.to_string()
    }
    struct Tree(#[expect(dead_code)] Vector<Tree>);
    impl FromScheme for Tree {
        fn from_scheme(value: &Value) -> Result<Tree> {
            value.to().map(Tree)
        }
    }
    let engine = &mut engine();
    assert_eq!(refusal::<u8>(engine, "256"), "expected an exact integer that fits in u8, found 256");
    assert_eq!(refusal::<i64>(engine, "1.0"), "expected an exact integer that fits in i64, found 1.0");
    assert_eq!(refusal::<f64>(engine, "+i"), "expected a real number, found +i");
    assert_eq!(refusal::<(u8, u8)>(engine, "'(1)"), "expected a list of length 2, found (1)");
    assert_eq!(refusal::<Vec<u8>>(engine, "'(1 . 2)"), "expected a list, found (1 . 2)");
    assert!(refusal::<Vec<u8>>(engine, "'#0=(1 . #0#)").starts_with("expected a list"));
    assert_eq!(refusal::<Tree>(engine, "'#0=#(#0#)"), "the value is nested more than 1000 deep");
    assert!(engine.eval::<Tree>("#(#() #(#()))").is_ok());
}

#[test]
fn procedures_take_any_number_of_arguments() -> Result<()> {
    let mut engine = engine();
    let (plus, count): (Value, Value) = engine.eval("(list + (lambda all (length all)))")?;
    assert_eq!(engine.call::<i32>(&plus, ())?, 0);
    assert_eq!(engine.call::<f64>(&plus, (1, 2.5, 3_u8))?, 6.5);
    assert_eq!(engine.call::<usize>(&count, vec!["text"; 50_000])?, 50_000);
    assert_eq!(engine.call::<()>(&plus, (1, "two")).unwrap_err().kind(), ErrorKind::Raised);
    let number = engine.value(1)?;
    assert_eq!(engine.call::<()>(&number, ()).unwrap_err().message(), "expected a procedure, found 1");
    Ok(())
}

#[test]
fn a_held_value_keeps_its_identity_across_collections() -> Result<()> {
    let mut engine = engine();
    let (cell, read): (Value, Value) = engine.eval("(let ((c (list 1))) (list c (lambda () (car c))))")?;
    engine.eval::<()>(CHURN)?;
    let set_car = engine.get("set-car!")?;
    engine.call::<()>(&set_car, (&cell, "new"))?;
    engine.eval::<()>(CHURN)?;
    assert_eq!(engine.call::<String>(&read, ())?, "new");
    Ok(())
}

#[test]
fn what_the_host_lets_go_is_collected() -> Result<()> {
    let mut engine = engine();
    let text = "x".repeat(10_000);
    let length = engine.eval("(lambda (text) (string-length text))")?;
    for _ in 0..10_000 {
        assert_eq!(engine.call::<usize>(&length, (text.as_str(),))?, 10_000);
    }
    let kept: Result<Vec<Value>> = (0..10_000).map(|_| engine.value(text.as_str())).collect();
    assert_eq!(kept.err().map(|error| error.kind()), Some(ErrorKind::HeapFull));
    assert_eq!(engine.call::<usize>(&length, (text,))?, 10_000);
    Ok(())
}

#[test]
fn a_value_serves_only_its_own_engine() -> Result<()> {
    let (mut one, mut other) = (engine(), engine());
    let (foreign, list): (Value, Value) = (one.eval("(lambda () 1)")?, other.get("list")?);
    let kept = foreign.clone();
    other.register("smuggle", move || kept.clone())?;
    let errors = [
        other.call::<()>(&foreign, ()),
        other.call::<()>(&list, (vec![&foreign],)),
        other.define("x", &foreign),
        other.eval::<()>("(smuggle)"),
    ];
    for error in errors {
        assert!(error.unwrap_err().message().ends_with("the value belongs to another engine"));
    }
    drop(one);
    assert_eq!(foreign.to::<Value>().unwrap_err().message(), "the value's engine has been dropped");
    Ok(())
}

#[test]
fn scheme_calls_rust() -> Result<()> {
    let mut engine = engine();
    let (mut ticks, kept) = (0, Rc::new(RefCell::new(Vec::new())));
    engine.register("tick", move || (ticks += 1, ticks).1)?;
    engine.register("repeat", |text: String, count: usize| text.repeat(count))?;
    engine.register("identity", |value: Value| value)?;
    engine.register_variadic("sum", |terms: Vec<f64>| terms.iter().sum::<f64>())?;
    let callbacks = Rc::clone(&kept);
    engine.register("later", move |callback: Value| callbacks.borrow_mut().push(callback))?;

    assert_eq!(engine.eval::<Vec<String>>(r#"(map repeat '("a" "b") (list (tick) (tick)))"#)?, ["a", "bb"]);
    assert_eq!(engine.eval::<f64>("(apply sum (make-list 1000 1/2))")?, 500.0);
    assert!(engine.eval::<bool>("(error-object? (identity (guard (e (#t e)) (car 1))))")?);
    engine.eval::<()>("(let ((n 20)) (later (lambda (m) (+ n m (tick)))))")?;
    let callback = kept.borrow()[0].clone();
    assert_eq!(engine.call::<i32>(&callback, (100,))?, 123);
    Ok(())
}

#[test]
fn the_stack_and_the_dynamic_state_survive_collections_in_rust() -> Result<()> {
    let mut engine = engine();
    engine.register("words", |count: usize| vec!["x".repeat(1000); count])?;
    let text = "(define p (make-parameter 0))
                (define (down n)
                  (if (= n 0) (p) (let* ((mine (list n)) (some (length (words 100)))) (+ (down (- n 1)) some (car mine)))))
                (parameterize ((p 7)) (down 1000))";
    assert_eq!(engine.eval::<i64>(text)?, 7 + 100_000 + 500_500);
    Ok(())
}

#[test]
fn what_goes_wrong_in_rust_is_raised_in_scheme() -> Result<()> {
    let mut engine = engine();
    engine.register("parse", |text: String| text.parse::<i32>())?;
    engine.register("pick", |index: usize| ["a", "b"].get(index).copied().expect("too far"))?;
    engine.eval::<()>(
        "(define log '()) (define (message thunk) (guard (e (#t (error-object-message e))) (thunk)))",
    )?;
    for (call, expected) in [
        (r#"(parse "x")"#, "parse: invalid digit found in string"),
        ("(parse 'x)", "parse: expected a string, found x"),
        ("(parse)", "parse: takes 1 argument, but was given 0"),
        ("(pick 2)", "pick: panicked: too far"),
    ] {
        assert_eq!(engine.eval::<String>(&format!("(message (lambda () {call}))"))?, expected);
        assert_eq!(
            failure(&mut engine, &format!("(list {call})")).to_string(),
            format!("<eval>:1:7: {expected}")
        );
    }
    let wound =
        "(message (lambda () (dynamic-wind list (lambda () (pick 9)) (lambda () (set! log (pick 1)))))) log";
    assert_eq!(engine.eval::<String>(wound)?, "b");
    Ok(())
}

#[test]
fn every_ending_is_a_value_and_the_engine_goes_on() -> Result<()> {
    let mut engine = engine();
    engine.eval::<()>("(define kept 1) (define (deep) (+ 1 (deep)))")?;
    engine.eval::<()>("(import (thence internal)) (define (forge) (%suspend (%capture) '(call 0 ())))")?;
    for (text, kind) in [
        ("(set! kept 2) (", ErrorKind::Syntax),
        ("(set! kept 2) (if)", ErrorKind::Syntax),
        ("(eval '(if))", ErrorKind::Raised),
        ("(deep)", ErrorKind::StackFull),
        ("(define (grow all) (grow (cons all all))) (grow '())", ErrorKind::HeapFull),
        ("(exit 3)", ErrorKind::Exit(3)),
        ("(raise (forge))", ErrorKind::Raised),
    ] {
        assert_eq!(failure(&mut engine, text).kind(), kind, "{text}");
        assert_eq!(engine.eval::<i32>("(car (list kept))")?, 1);
    }
    let error = failure(&mut engine, "\n  (error \"no such user:\" \"ann\" 42)");
    assert_eq!(error.to_string(), r#"<eval>:2:3: no such user: "ann" 42"#);
    assert!(error.report().contains("2 |   (error "), "{}", error.report());
    failure(&mut engine, "(raise '(oops 1))");
    assert_eq!(engine.raised().unwrap().to::<(Symbol, i32)>()?, (Symbol::from("oops"), 1));
    engine.eval::<()>("1")?;
    assert!(engine.raised().is_none());
    Ok(())
}

#[test]
fn another_thread_stops_any_loop() -> Result<()> {
    let mut engine = engine();
    let (interrupter, (started, starts)) = (engine.interrupter(), mpsc::channel());
    let watcher = thread::spawn(move || starts.iter().for_each(|()| interrupter.interrupt()));
    engine.register("started", move || started.send(()))?;
    engine.register("nothing", || ())?;
    engine.eval::<()>("(define (ping) (pong)) (define (pong) (ping)) (define k #f)")?;
    for endless in [
        "(let loop () (loop))",
        "(ping)",
        "(let loop ((x 0.5)) (loop (* x 1.0)))",
        "(let loop () (nothing) (loop))",
        "(let loop () (guard (e (#t #f)) (ping)) (loop))",
        "(let () (call/cc (lambda (here) (set! k here))) (k #f))",
        "((call/cc call/cc) (call/cc call/cc))",
        "(for-each list '#0=(1 . #0#))",
    ] {
        assert_eq!(
            failure(&mut engine, &format!("(started) {endless}")).kind(),
            ErrorKind::Interrupted,
            "{endless}"
        );
    }
    engine.interrupter().interrupt();
    assert_eq!(engine.eval::<i32>("(do ((i 0 (+ i 1))) ((= i 1000) i))")?, 1000);
    let late = engine.interrupter();
    drop(engine);
    late.interrupt();
    watcher.join().unwrap();
    Ok(())
}

#[test]
fn engines_on_two_threads_do_not_interfere() {
    let barrier = Barrier::new(2);
    let work = |name: &str| -> Result<String> {
        let mut engine = engine();
        engine.eval::<()>(&format!(
            "(define-record-type {name} (make n) mine? (n n)) (define own (make '{name}))"
        ))?;
        barrier.wait();
        engine.eval::<()>(CHURN)?;
        Ok(engine.eval::<Value>("(list own (mine? own))")?.to_string())
    };
    let results = thread::scope(|scope| {
        ["left", "right"].map(|name| scope.spawn(move || work(name))).map(|it| it.join())
    });
    assert_eq!(results.map(|it| it.unwrap().unwrap()), ["(#<left n: left> #t)", "(#<right n: right> #t)"]);
}

#[test]
fn a_limit_is_reported_without_the_flags_of_the_command() {
    let mut engine = engine();
    let stack = failure(&mut engine, "(let deep () (+ 1 (deep)))");
    assert_eq!(stack.message(), "the stack is full at 1 MiB");
    let heap = failure(&mut engine, "(define all '()) (let grow () (set! all (cons 0 all)) (grow))");
    assert_eq!(heap.message(), "the heap is full at 16 MiB");
}
