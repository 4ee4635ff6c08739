//! Programs that go far, or too far, each in an address space of 4 GB.
//!
//! Nothing here is timed. The sizes are such that a quadratic cost would take far longer than the rest.

mod support;

use std::process::Command;

use support::{LEVELS, THENCE, execute, run_confined};

#[track_caller]
fn prints(options: &[&str], source: &str, expected: &str) {
    assert_eq!(run_confined(options, source).printed(), expected, "{options:?}");
}

/// The program must write `so far`, then stop with a message that has each of these.
#[track_caller]
fn stops(options: &[&str], source: &str, wanted: &[&str]) {
    let outcome = run_confined(options, &format!("(display \"so far\")\n{source}"));
    assert_eq!((outcome.status, outcome.output.as_str()), (Some(1), "so far"), "{}", outcome.errors);
    assert!(wanted.iter().all(|words| outcome.errors.contains(words)), "{}", outcome.errors);
}

#[track_caller]
fn is_rejected(source: &str, wanted: &[&str]) {
    let outcome = run_confined(&[], source);
    assert_eq!(outcome.status, Some(1), "{}", outcome.errors);
    assert!(outcome.errors.len() < 2000);
    assert!(wanted.iter().all(|words| outcome.errors.contains(words)), "{}", outcome.errors);
}

#[test]
fn tail_calls_between_unknown_procedures_take_no_stack() {
    let source = "
        (define (two n next) (if (= n 0) 'done ((vector-ref next 0) (- n 1) next 1 2 3 4 5 6 7)))
        (define (nine n next a b c d e f g) ((vector-ref next 1) (- n 1) next (+ a b c d e f g)))
        (define (any n next . rest) (if (equal? rest '(28)) ((vector-ref next 2) (- n 1) next) rest))
        (write (two 30000000 (vector nine any two)))";
    for level in ["-O0", "-O2"] {
        prints(&[level, "--max-stack=1M"], source, "done");
    }
}

#[test]
fn tail_calls_through_the_library_take_no_stack() {
    let source = "
        (define (a n) (if (= n 0) 'done (apply b (list (- n 1)))))
        (define (b n) (call-with-values (lambda () (values n 1)) c))
        (define (c n one) (call/cc (lambda (k) (d n))))
        (define (d n) (guard (e (#t (a n))) (raise n)))
        (write (a 100000))";
    for level in LEVELS {
        prints(&[level, "--max-stack=64K", "--max-heap=2M"], source, "done");
    }
}

#[test]
fn gigabytes_of_garbage_fit_in_a_small_heap() {
    let source = "
        (define kept (make-vector 1000 #f))
        (do ((i 0 (+ i 1))) ((= i 300000))
          (let ((new (make-vector 1000 i)))
            (when (= 0 (modulo i 7)) (vector-set! kept (modulo i 1000) new))))
        (write (vector-ref (vector-ref kept 999) 999))";
    let outcome = run_confined(&["--max-heap=48M", "--stats=json"], source);
    assert!(outcome.stat("allocated_bytes") > 2 << 30);
    assert_eq!(outcome.printed(), "299999");
}

#[test]
fn what_a_primitive_makes_is_collected_when_it_is_called_as_a_value() {
    let source = r#"
        (define (hide x) (vector-ref (make-vector 2 x) (string->number "1")))
        (define-values (pair first join) (values (hide cons) (hide car) (hide string-append)))
        (define (joined n) (if (= n 0) "" (join "0123456789" (joined (- n 1)))))
        (write (do ((i 0 (+ i 1)) (last 0 (first (pair i i)))) ((= i 2000000) last)))
        (write (string-length (joined 3000)))"#;
    LEVELS.iter().for_each(|level| prints(&[level, "--max-heap=4M"], source, "199999930000"));
}

#[test]
fn a_major_collection_needs_no_second_space() {
    let source = r#"
        (define (peak-megabytes)
          (with-input-from-file "/proc/self/status"
            (lambda () (let find () (if (eq? (read) 'VmHWM:) (quotient (read) 1024) (begin (read-line) (find)))))))
        (define before (peak-megabytes))
        (define kept (make-vector 128000 #f))
        (do ((i 0 (+ i 1))) ((= i 500000)) (vector-set! kept (modulo i 128000) (make-vector 127 i)))
        (write (list (vector-ref (vector-ref kept 0) 0) (< (- (peak-megabytes) before) 230)))"#;
    let outcome = run_confined(&["--stats=json"], source);
    assert!(outcome.stat("major_collections") > 4);
    let stats: serde_json::Value = serde_json::from_str(&outcome.errors).unwrap();
    let [longest, all] = ["max_pause_ms", "gc_ms"].map(|name| stats[name].as_f64().unwrap());
    assert!(0.0 < longest && longest < all);
    assert_eq!(outcome.printed(), "(384000 #t)");
}

#[test]
fn symbols_and_code_that_nothing_holds_take_no_room() {
    let symbols =
        "(write (do ((i 0 (+ i 1)) (n 0 (if (eq? (string->symbol (number->string i)) '|77|) (+ n 1) n)))
                              ((= i 500000) n)))";
    prints(&["--max-heap=4M"], symbols, "1");
    let evaluations = |keep: &str| {
        format!(
            "(define env (environment '(scheme base)))
             (write (do ((i 0 (+ i 1)) (kept '() ({keep} (eval `(lambda () ',(make-vector 10000 i)) env) kept)))
                        ((= i 400) (length kept))))"
        )
    };
    prints(&["--max-heap=4M"], &evaluations("begin"), "0");
    let sequences = "(define (f x) x)
        (do ((i 0 (+ i 1))) ((= i 60)) (eval `(begin (f 1) (f ',(make-vector 10000 i)))))
        (write (eval '(begin (f (eval '(define-syntax later (syntax-rules () ((_) 7))))) (later))))";
    prints(&["--max-heap=2M"], sequences, "7");
    stops(&["--max-heap=4M"], &evaluations("cons"), &["the heap is full"]);
}

#[test]
fn eval_shares_built_in_procedures_and_loops_in_constant_space() {
    let code_bytes = |turns: usize| {
        let source = format!(
            "(define (loop i)
               (if (= i {turns})
                   'done
                   (eval `(guard (e (#t (,loop (car e)))) (raise (map + '(1) '(,i)))) (environment '(scheme base)))))
             (write (loop 0))"
        );
        let outcome = run_confined(&["--max-stack=16K", "--stats=json"], &source);
        assert_eq!(outcome.output, "done", "{}", outcome.errors);
        outcome.stat("code_bytes")
    };
    let (first, later) = (code_bytes(2) - code_bytes(1), (code_bytes(403) - code_bytes(3)) / 400);
    assert!(later < first / 8, "{first}, then {later}");
}

#[test]
fn recursion_goes_ten_million_deep() {
    let source = "(define (depth n) (if (= n 0) 0 (+ 1 (depth (- n 1))))) (write (depth 10000000))";
    LEVELS.iter().for_each(|level| prints(&[level], source, "10000000"));
}

#[test]
fn a_capture_does_not_copy_a_deep_stack_again() {
    let allocated = |depth: usize| {
        let source = format!(
            "(define saved #f)
             (define (captures) (do ((i 0 (+ i 1))) ((= i 1000000) i) (call/cc (lambda (k) (set! saved k)))))
             (define (down n) (if (= n 0) (captures) (+ 1 (down (- n 1)))))
             (write (list (down {depth}) (procedure? saved)))"
        );
        let outcome = run_confined(&["--stats=json"], &source);
        assert_eq!(outcome.output, format!("({} #t)", 1_000_000 + depth));
        outcome.stat("allocated_bytes")
    };
    assert!(allocated(100_000) < allocated(10) * 3 / 2);
}

#[test]
fn an_old_vector_takes_five_million_fresh_pairs() {
    let source = "
        (define v (make-vector 5000000 #f))
        (do ((i 0 (+ i 1))) ((= i 5000000)) (vector-set! v i (cons i i)))
        (write (do ((i 0 (+ i 1)) (sum 0 (+ sum (cdr (vector-ref v i))))) ((= i 5000000) sum)))";
    prints(&[], source, "12499997500000");
}

#[test]
fn endless_recursion_fills_the_stack() {
    stops(&[], "(define (f n)\n(+ 1 (f n)))\n(f 0)", &["the stack is full", "--max-stack", "<stdin>:3:6"]);
}

#[test]
fn endless_allocation_fills_the_heap() {
    let fills = |options: &[&str], next: &str| {
        let source = format!(
            "(define done? (car (list-copy (list eof-object?)))) (define port (open-output-string))
             (let f ((n 1) (x \"x\")) (unless (done? x) (f (+ n 1)
             {next})))"
        );
        stops(options, &source, &["--max-heap", "<stdin>:4:"]);
    };
    fills(&[], "(make-vector 100 x)");
    for next in [
        "(cons n x)",
        "(string-append x x)",
        "(write-string \"on and on\" port)",
        "(cons (string->symbol (number->string n)) x)",
        "(call/cc (lambda (k) (list k x)))",
    ] {
        fills(&["--max-heap=8M"], next);
    }
}

#[test]
fn what_an_endless_loop_piles_up_is_not_optimized_away() {
    for source in [
        "(let loop ((all '())) (loop (cons 1 all)))",
        "(let loop ((i 0) (all '())) (loop (+ i 1) (cons (make-vector 100 i) all)))",
        "(let loop ((text \"ab\")) (loop (string-append text text)))",
        "(define all '()) (do () (#f) (set! all (cons 1 all)))",
        "(let ((all '())) (let loop () (set! all (list 1 all)) (loop)))",
        "(define (ping x) (pong (vector x))) (define (pong x) (ping (list x))) (ping 0)",
        "(define all '()) (define (add! x) (set! all (cons x all))) (let loop () (add! 1) (add! 2) (loop))",
        "(define (add x all) (cons x all)) (let loop ((all '())) (loop (add 1 (add 2 all))))",
        "(let loop ((all '())) (for-each values (command-line)) (loop (cons 1 all)))",
    ] {
        for level in ["-O0", "-O1", "-O2"] {
            stops(&[level, "--max-heap=8M"], source, &["--max-heap"]);
        }
    }
}

#[test]
fn what_is_too_large_to_hold_is_refused_at_once() {
    for source in [
        "(make-vector 100000000000 0)",
        "(make-string 1152921504606846975 #\\λ)",
        "(make-bytevector 100000000000)",
        "(make-list 100000000000)",
    ] {
        stops(&[], source, &["--max-heap", "<stdin>:2:1"]);
    }
    for source in ["(expt 7 100000000000)", "(expt 7/2 (expt 10 30))"] {
        stops(&[], source, &["expt: the number is too large", "<stdin>:2:1"]);
    }
}

#[test]
fn a_full_stack_can_be_caught_again_and_again() {
    let source = "
        (define (f n) (+ 1 (f n)))
        (define (attempt) (guard (e ((error-object? e) 'caught)) (dynamic-wind list (lambda () (f 0)) newline)))
        (write (list (attempt) (attempt) (attempt)))";
    LEVELS
        .iter()
        .for_each(|level| prints(&[level, "--max-stack=4M"], source, "\n\n\n(caught caught caught)"));
    let source = "(define (f n) (+ 1 (f n))) (write (guard (e (#t 'caught)) (f 0)))";
    prints(&[], source, "caught");
    let source = "(define (f n) (+ 1 (f n))) (with-exception-handler f (lambda () (f 0)))";
    stops(&["--max-stack=1M"], source, &["the stack is full", "<stdin>:2:20"]);
}

#[test]
fn the_handlers_of_a_full_stack_have_all_of_it_to_run_in() {
    let nest = |level: &str| {
        format!(
            "(define (runaway n) (+ 1 (runaway n)))
             (define (count n) (if (= n 0) 0 (+ 1 (count (- n 1)))))
             (define (nest depth) (if (= depth 0) (runaway 0) (+ 1 {level})))
             (write (guard (e ((error-object? e) 'caught)) (guard (e (#f 0)) (nest 20000))))"
        )
    };
    for level in [
        "(guard (e ((string? e) 0)) (nest (- depth 1)))",
        "(with-exception-handler (lambda (e) (list (raise e))) (lambda () (nest (- depth 1))))",
        "(dynamic-wind list (lambda () (nest (- depth 1))) list)",
        "(with-exception-handler (lambda (e) (count (eval 100000)) (guard (f (#t (raise e))) (runaway 0)))
                                 (lambda () (nest 0)))",
    ] {
        ["-O0", "-O2"].iter().for_each(|flag| prints(&[flag, "--max-stack=16M"], &nest(level), "caught"));
    }
    let declined = "(define (f n)\n(+ 1 (f n))) (guard (e ((string? e) 0)) (f 0))";
    stops(&["--max-stack=1M"], declined, &["the stack is full", "<stdin>:3:6", "recurs without returning"]);
    let endless =
        "(define (f n) (+ 1 (f n))) (define (g e) (with-exception-handler g (lambda () (f 0)))) (g 0)";
    stops(&["--max-stack=1M"], endless, &["the stack is full"]);
}

#[test]
fn delimited_control_keeps_nothing_of_its_earlier_steps() {
    let generator = |step: &str| {
        format!(
            "(define (start) (prompt (do ((i 0 (+ i 1))) ((= i 200000) #f) {step})))
             (let next ((g (start)) (sum 0)) (when g (next (prompt ((cdr g) #f)) (+ sum (car g)))))"
        )
    };
    let repeated = |step: &str| format!("(reset (do ((i 0 (+ i 1))) ((= i 200000)) {step}))");
    for source in [
        generator("(C (lambda (k) (cons i k)))"),
        generator(
            "(guard (e (#f 0)) (parameterize ((p i)) (dynamic-wind list (lambda () (shift k (cons i k))) list)))",
        ),
        generator("(call/cc (lambda (out) (apply out '(1)))) (shift k (cons i k))"),
        repeated("(shift k (k 0))"),
        repeated("(when (shift k (k #t) (k #f)) (shift k 0))"),
        "(let again ((i 0)) (when (< i 200000) (prompt (again (+ i 1)))))".to_owned(),
    ] {
        let source =
            format!("'script (import (thence control)) (define p (make-parameter 0)) {source} (write 'done)");
        LEVELS.iter().for_each(|level| prints(&[level, "--max-heap=4M"], &source, "done"));
    }
}

#[test]
fn neither_a_parameter_nor_a_prompt_costs_by_depth() {
    let source = "'script (import (thence control))
        (define outer (make-parameter 1))
        (define depth (make-parameter 0))
        (define (walk n)
          (if (= n 0)
              (depth)
              (parameterize ((depth (+ (depth) (outer))) ((make-parameter 0) n))
                (* (reset (outer)) (walk (- n 1)) (outer)))))
        (write (walk 200000))";
    prints(&[], source, "200000");
}

#[test]
fn a_macro_that_never_ends_is_named() {
    let source = "(define-syntax again (syntax-rules () ((_ x) (again x)))) (again 1)";
    is_rejected(source, &["`again` does not end", "<stdin>:1:"]);
}

#[test]
fn a_macro_that_doubles_its_input_is_named() {
    let source = "(define-syntax double (syntax-rules () ((_ x ...) (double x ... x ...)))) (double 1)";
    is_rejected(source, &["`double` does not end", "<stdin>:1:"]);
}

#[test]
fn source_nested_two_million_deep_is_refused() {
    let (open, close) = ("(".repeat(2_000_000), ")".repeat(2_000_000));
    is_rejected(&format!("{open}list{close}"), &["nested too deeply", "<stdin>:1:"]);
    is_rejected(&open, &["lacks its closing", "<stdin>:1:"]);
}

#[test]
fn closures_that_grow_as_the_square_of_the_source_are_refused() {
    let (nest, uses) = (many(4200, |i| format!("(lambda (x{i})")), many(4200, |i| format!(" x{i}")));
    is_rejected(&format!("(write {nest} (list {uses}){})", ")".repeat(4200)), &["too large to compile"]);
}

#[test]
fn a_source_too_large_for_the_address_space_is_an_error() {
    let script = r#"ulimit -v 700000 && exec "$0" --max-stack=1M -"#;
    let source = format!("(vector {})", "'a ".repeat(10_000_000));
    let outcome = execute(Command::new("sh").args(["-c", script, THENCE]), &source);
    assert_eq!(outcome.status, Some(1), "{}", outcome.errors);
    assert!(outcome.errors.starts_with("error: out of memory"), "{}", outcome.errors);
}

#[test]
fn data_nested_a_million_deep_is_compared_written_and_read() {
    let source = "
        (define (nest n) (do ((n n (- n 1)) (x '() (if (odd? n) (list x) (vector x)))) ((= n 0) x)))
        (define port (open-output-string))
        (write (nest 1000000) port)
        (write (list (equal? (nest 1000000) (read (open-input-string (get-output-string port))))
                     (equal? (nest 1000000) (nest 1000002))
                     (string-length (get-output-string port))))";
    prints(&[], source, "(#t #f 2500002)");
}

#[test]
fn long_lists_are_applied_mapped_and_appended() {
    let source = "
        (define long (make-list 3000000 1))
        (define million (list-tail long 2000000))
        (write (list (apply + million) (apply (lambda (a b . rest) (length rest)) million)
                     (length (map - long)) (length (map + long long)) (length (append long long))))";
    prints(&[], source, "(1000000 999998 3000000 3000000 6000000)");
}

#[test]
fn set_operations_take_very_many_lists() {
    let source = "(define all (iota 200000)) (define each (map list all))
                  (write (list (length (apply lset-union eqv? each)) (apply lset-difference eqv? all (cdr each))))";
    prints(&[], source, "(200000 (0))");
}

#[test]
fn character_sets_are_joined_by_the_hundred_thousand() {
    let source = "(import (srfi 14))
                  (define sets (map (lambda (i) (char-set (integer->char i))) (iota 100000 60000 2)))
                  (write (char-set-size (apply char-set-union sets)))";
    prints(&[], &format!("'script {source}"), "100000");
}

#[test]
fn a_table_gives_up_its_oldest_key_again_and_again() {
    let source = "(define table (alist->hash-table (map (lambda (i) (cons i i)) (iota 400000))))
                  (define (oldest) (call/cc (lambda (k) (hash-table-walk table (lambda (key value) (k key))))))
                  (do ((i 0 (+ i 1))) ((= i 399999)) (hash-table-delete! table (oldest)))
                  (write (oldest))
                  (hash-table-delete! table 399999)
                  (hash-table-set! table 'new 1)
                  (write (hash-table-keys table))";
    prints(&[], source, "399999(new)");
}

#[test]
fn a_file_that_loads_itself_is_stopped() {
    let file = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("loads-itself.scm");
    let source = format!("(load {file:?}) (newline)");
    std::fs::write(file, &source).unwrap();
    stops(&["-O0"], &source, &["files load one another 1,000 deep", "loads-itself.scm"]);
}

#[test]
fn a_huge_power_is_printed() {
    let digits = run_confined(&[], "(write (expt 7 1000000))").printed();
    assert_eq!(
        (digits.len(), &digits[..10], &digits[digits.len() - 10..]),
        (845_099, "1096514191", "0600000001")
    );
}

fn many(count: usize, part: impl Fn(usize) -> String) -> String {
    (1..=count).map(part).collect()
}

#[test]
fn a_quoted_table_has_a_hundred_thousand_rows() {
    let rows = many(100_000, |i| format!("({i} \"row {i}\" {i}.5 #(k{i}))\n"));
    prints(&[], &format!("(write (assv 99999 '({rows})))"), "(99999 \"row 99999\" 99999.5 #(k99999))");
}

/// Binds `one` and `same` to what the optimizer cannot see through.
const OPAQUE: &str = "(define one (length (command-line))) (define same (car (list-copy (list values))))";

#[test]
fn an_expression_is_nested_ten_thousand_deep() {
    let source = format!("{OPAQUE} (write {}0{})", "(+ one (same ".repeat(5000), "))".repeat(5000));
    ["-O0", "-O2"].iter().for_each(|level| prints(&[level], &source, "5000"));
}

#[test]
fn loops_are_nested_thousands_deep() {
    let source = format!("(write {}0{})", "(do ((i 0 (+ i 1))) ((= i 1) 3) ".repeat(6000), ")".repeat(6000));
    prints(&[], &source, "3");
}

#[test]
fn a_body_has_ten_thousand_variables() {
    let (names, stores) =
        (many(10_000, |i| format!("x{i} ")), many(10_000, |i| format!("(set! sum (+ sum x{i}))")));
    let source = format!("(define sum 0) (apply (lambda ({names}) {stores}) (iota 10000)) (write sum)");
    prints(&["-O0"], &source, "49995000");
}

#[test]
fn a_program_has_a_hundred_thousand_statements() {
    let statements = "(write-char c)\n".repeat(100_000);
    prints(&[], &format!("{OPAQUE} (define c (same #\\x)) {statements}"), &"x".repeat(100_000));
}

/// Code that grows faster than its source takes time that does too.
#[test]
fn long_forms_give_code_in_proportion() {
    let forms: [&dyn Fn(usize) -> String; 7] = [
        &|n| {
            format!(
                "(define (f0) 0) {} (write (f{n}))",
                many(n, |i| format!("(define (f{i}) (+ one (f{})))", i - 1))
            )
        },
        &|n| format!("(write (cond {}))", many(n, |i| format!("((= (* one {n}) {i}) (same {i}))"))),
        &|n| format!("(write (let* ((x 0) {}) x))", "(x (+ x one))".repeat(n)),
        &|n| {
            format!(
                "(write (length (let ({}) (list {}))))",
                many(n, |i| format!("(x{i} (same 1))")),
                many(n, |i| format!("x{i} "))
            )
        },
        &|n| format!("(write (+ {}))", "(same one)".repeat(n)),
        &|n| format!("(write {}0{})", "(+ (same one) ".repeat(n), ")".repeat(n)),
        &|n| {
            format!(
                "(define-syntax step! (syntax-rules () ((_ v) (when (same v) (set! v (+ v one)))))) (define x 0) {} (write x)",
                "(step! x)".repeat(n)
            )
        },
    ];
    for form in forms {
        let [small, large] = [600, 1200].map(|size| {
            let outcome = run_confined(&["--stats=json"], &format!("{OPAQUE} {}", form(size)));
            assert_eq!(outcome.output, size.to_string(), "{}", outcome.errors);
            outcome.stat("code_bytes")
        });
        assert!(large < 3 * small, "{}: {small}, then {large}", form(1));
    }
}
