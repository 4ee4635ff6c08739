//! CPS as text: it prints as it parsed, and what is wrong with it gets a message and never a crash.

use std::fmt::Write;
use std::process::Command;

use expect_test::expect;
use thence_calculus::generate::Rng;
use thence_opt::{Log, Options, certify, optimize};
use thence_runtime::SourceId;
use thence_verify::{check_structure, verify};

use crate::corpus::{Subject, parse};
use crate::machine;
use crate::support::{THENCE, execute, files_in, setting, thence};

#[test]
fn what_is_printed_parses_verifies_and_prints_the_same() {
    let every = setting("EVERY", 4);
    for subject in Subject::written().step_by(every).chain(Subject::generated().take(24 / every)) {
        for stage in ["cps", "opt"] {
            let text = subject.dump(stage);
            let program = parse(&text);
            let again = program.to_string();
            let difference = text.lines().zip(again.lines()).find(|(first, second)| first != second);
            assert_eq!((difference, text.len()), (None, again.len()), "{stage} of {}", subject.name);
            let certificate = certify(&program);
            verify(program, Some(certificate))
                .unwrap_or_else(|why| panic!("{stage} of {}: {why}", subject.name));
        }
    }
}

/// The place and the message with which each text is turned away.
fn complaints(texts: &[&str]) -> String {
    texts.iter().fold(String::new(), |mut all, text| {
        let outcome = thence(&["opt", "--run", "-"], text);
        assert_eq!((outcome.status, &*outcome.output), (Some(1), ""), "{text}: {}", outcome.errors);
        let (message, rest) = outcome.errors.split_once('\n').unwrap();
        let place = rest.lines().next().and_then(|line| line.split_once("--> ")).unwrap().1;
        _ = writeln!(all, "{place} {}", message.replace("error: ", "").replace("this does not verify: ", ""));
        all
    })
}

#[test]
fn text_that_does_not_parse_gets_a_message() {
    let found = complaints(&[
        "",
        "(letfun main (k)\n (jump k 1)",
        "(letfun main (k))",
        "(letfun main () (jump k 1))",
        "(letfun main (k)\n (jump k x))",
        "(letfun main (k)\n (jump j 1))",
        "(letfun main (k)\n (return 1))",
        "(letfun main (k)\n (let x (frob 1)) (jump k x))",
        "(letfun main (k)\n (let x (list)) (let x (list)) (jump k x))",
        "(letfun main (k)\n (let x) (jump k 1))",
        "(letfun main (k) :warm (jump k 1))",
        "(letfun main (k) (jump j)\n (letcont j () (jump k 1)) (letcont j () (jump k 2)))",
        "(letfun main (k)\n (switch 1 (k) k))",
        "(letfun main (k)\n (call (direct f 1) k))",
        "(global g shared) (letfun main (k) (jump k 1))",
        "(letfun main (k) (jump k 1))\n(letfun other (k) (jump k 1))",
    ]);
    expect![[r#"
        <stdin>:1:1 expected `(letfun main (k) …)`
        <stdin>:1:1 the input ends inside a list, with no closing `)`
        <stdin>:1:1 expected an exit, such as `(jump k x)`
        <stdin>:1:1 expected `k`
        <stdin>:2:10 `x` is not bound
        <stdin>:2:8 this function has no continuation `j`
        <stdin>:2:2 expected an exit: `jump`, `call`, `apply`, `apply-values`, `branch`, `switch` or `stop`
        <stdin>:2:9 there is no primitive `frob`
        <stdin>:2:22 `x` is bound twice in one function
        <stdin>:2:2 expected `(let name operation)` or `(letfun …)`
        <stdin>:1:1 there is no flag `:warm`
        <stdin>:2:37 this label is taken
        <stdin>:2:12 expected `(literal label)`
        <stdin>:2:16 no function has this name
        <stdin>:1:11 expected `readable` or `writable`
        <stdin>:1:1 expected `global`, `constant` or `record-type`, since the main function comes last
    "#]]
    .assert_eq(&found);
}

#[test]
fn text_that_does_not_verify_gets_a_message() {
    let main = |body: &str| {
        format!("(record-type point point x)\n(letfun main (k)\n (let any (car '(1)))\n {body})")
    };
    let many = |count: usize, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
    let texts = [
        "(letfun main (k x) (jump k x))".to_owned(),
        main("(let y (car x)) (let x (list)) (jump k y)"),
        main("(branch (pair? any) a b) (letcont a () (let x (list)) (jump b)) (letcont b () (let y (list x)) (jump k y))"),
        main("(jump k 1 2)"),
        main("(let x (car)) (jump k x)"),
        main("(stop (car any))"),
        main("(let x (%capture)) (jump k x)"),
        main("(let x (%apply any any)) (jump k x)"),
        main("(switch any (1.5 j) j) (letcont j () (jump k 1))"),
        main("(apply any k)"),
        main("(letfun f (k x:double) (jump k 1)) (call any k f)"),
        main("(letfun f (k:double) (jump k 1.5)) (call f k)"),
        main(&format!("(letfun f (k {}) (jump k 1)) (call f k {})", many(300, &|n| format!("x{n} ")), many(300, &|_| "0 ".into()))),
        main("(let x (car any:pair)) (jump k x)"),
        main("(let x (vector-ref !bounds '#(a) 1)) (jump k x)"),
        main("(let x (+ !overflow any 1)) (jump k x)"),
        main("(let x (quotient !divisor 1 any)) (jump k x)"),
        main("(let x (%record-ref !record-type any point 0 'x)) (jump k x)"),
        main("(let x:double (+ any 1.5)) (jump k x)"),
        main("(call any:procedure k)"),
        main("(letfun f (k) (jump k 1)) (let _ (display f)) (call (direct f any) k)"),
        // A weak entry hands back what it was given.
        main("(let p (cons 1 2)) (let e (%weak-entry p p 0)) (let q (%open-entry e)) (let r (car q))
              (let _ (set-car! r 'a)) (let x (car p)) (let y (+ x:fixnum 1)) (jump k y)"),
        // So does an error.
        main("(let p (cons 1 2)) (branch (pair? any) a b) (letcont a () (let z (+ p 1)) (jump k z))
              (letcont b () (let e (error-object-irritants any)) (let x (car p)) (let y (+ x:fixnum 1)) (jump k y))"),
    ];
    expect![[r#"
        <stdin>:1:1 the main function must take nothing, and return a tagged value
        <stdin>:4:9 `x` is out of scope
        <stdin>:4:87 `x` is out of scope
        <stdin>:1:1 a continuation takes 1 values, but is given 2
        <stdin>:4:9 `car` is given 0 arguments
        <stdin>:4:8 `car` may return, but has no continuation
        <stdin>:4:9 a function that is not pinned captures
        <stdin>:4:9 `%apply` must be written as a call
        <stdin>:4:2 the keys of a switch must be distinct immediates
        <stdin>:4:2 a call cannot pass 0 arguments in this way
        <stdin>:4:37 `f` takes or returns bare doubles, but escapes
        <stdin>:4:37 a tail call changes the representation of the result
        <stdin>:4:2 a function takes more than 250 arguments, in `f`
        <stdin>:4:9 `car` takes `any` to be of type pair, but it is of type any
        <stdin>:4:9 `vector-ref` leaves out its bounds check, which may fail
        <stdin>:4:9 `+` leaves out its overflow check, which may fail
        <stdin>:4:9 `quotient` leaves out its divisor check, which may fail
        <stdin>:4:9 `%record-ref` leaves out its record-type check, which may fail
        <stdin>:4:7 a value of type number is held as Double
        <stdin>:4:2 a call claims more of its operator than follows
        <stdin>:4:48 a call claims more of its operator than follows
        <stdin>:5:62 `+` takes `x` to be of type fixnum, but it is of type any
        <stdin>:5:89 `+` takes `x` to be of type fixnum, but it is of type any
    "#]]
    .assert_eq(&complaints(&texts.each_ref().map(String::as_str)));
}

/// The rules take an operation's success to show all that its row says, so its code in line must check all that.
#[test]
fn code_in_line_refuses_what_the_primitive_would() {
    for (operation, complaint) in [
        ("(%expect-values two 72057594037927938 'f)", "f takes 72057594037927938 arguments"),
        ("(%initialized two two)", "expected a symbol"),
    ] {
        let text = format!("(letfun main (k) (let two (values 1 2)) (let _ {operation}) (jump k 0))");
        let outcome = thence(&["opt", "--passes", "none", "--run", "-"], &text);
        assert!(outcome.errors.contains(complaint), "{operation}: {}", outcome.errors);
    }
}

/// Splits text before each parenthesis and space, and after each parenthesis.
fn tokens(text: &str) -> Vec<String> {
    let code = text.lines().filter(|line| !line.starts_with(";;")).collect::<Vec<_>>().join(" ");
    code.replace('(', "( ").replace(')', " )").split_whitespace().map(str::to_owned).collect()
}

/// Changes a word or a whole form, for another from this text or from elsewhere.
fn garble(text: &mut Vec<String>, elsewhere: &[String], rng: &mut Rng) {
    const ODD: &str = "k 0 -1 72057594037927938 1.5 #f '() . :pinned :cold :builtin :call/cc :receiver !bounds !overflow !count !initialized \
        %capture %resume %restart %set-raise! %set-dynamic! %initialized %values-ref %expect-values values raise apply apply-values";
    let form_at = |text: &[String], start: usize| {
        let mut depth = 0;
        let length = text[start..].iter().position(|token| {
            depth += i32::from(token.ends_with('(')) - i32::from(token == ")");
            depth <= 0
        });
        start..start + length.map_or(0, |length| length + usize::from(text[start] != ")"))
    };
    let place = form_at(text, rng.below(text.len()));
    let new = match rng.below(10) {
        0 => Vec::new(),
        1 => vec![rng.pick(&ODD.split_whitespace().collect::<Vec<_>>()).unwrap().to_string()],
        2 if place.len() == 1 => vec![
            text[place.start].clone() + [":double", ":fixnum", ":pair", ":none", ":procedure"][rng.below(5)],
        ],
        3 => elsewhere[form_at(elsewhere, rng.below(elsewhere.len()))].to_vec(),
        _ => text[form_at(text, rng.below(text.len()))].to_vec(),
    };
    text.splice(if rng.below(4) == 0 { place.start..place.start } else { place }, new);
}

#[test]
fn garbled_text_never_crashes() {
    let folders = std::fs::read_dir("tests/passes").unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        folders.filter(|path| path.is_dir()).flat_map(|path| files_in(path, "cps")).collect();
    files.sort();
    let originals: Vec<Vec<String>> =
        files.iter().map(|path| tokens(&std::fs::read_to_string(path).unwrap())).collect();
    let (mut rng, mut machine, mut runs) = (Rng::new(setting("SEED", 1)), machine(), 0);
    while runs < setting("TEXTS", 80) {
        let mut garbled = rng.pick(&originals).unwrap().clone();
        for _ in 0..1 + rng.below(3) {
            if !garbled.is_empty() {
                garble(&mut garbled, rng.pick(&originals).unwrap(), &mut rng);
            }
        }
        let text = garbled.join(" ");
        let Ok(mut program) = thence_cps::text::parse(&text, SourceId::default()) else { continue };
        if originals.contains(&garbled) || check_structure(&program).is_err() {
            continue;
        }
        // A run may rightly never end, so it is here that the optimizer is held to ending.
        program.erase_claims();
        let optimized = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            let certificate = optimize(&mut program, &Options::default(), &mut Log::default(), &mut machine);
            verify(program, certificate).unwrap()
        }));
        assert!(optimized.is_ok(), "{text}");

        const OUT_OF_TIME: i32 = 128 + 24;
        let script = r#"ulimit -S -t 1; ulimit -c 0; "$@" - >/dev/null; exit $?"#;
        let passes: &[&str] = if runs % 2 == 0 { &["--passes", "none"] } else { &[] };
        let mut command = Command::new("sh");
        command.args(["-c", script, "sh", THENCE, "opt", "--run", "--max-heap=16M", "--max-stack=1M"]);
        let outcome = execute(command.args(passes), &text);
        let is_clean = matches!(outcome.status, Some(0 | 1 | OUT_OF_TIME));
        let is_honest = text.contains("!initialized") || !outcome.errors.contains("internal error");
        assert!(is_clean && is_honest, "{text}\n{passes:?} {outcome:?}");
        runs += 1;
    }
}
