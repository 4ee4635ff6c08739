//! Local procedures that call one another at random. Contified, they make graphs of every shape:
//! joins with several parameters, nested loops, loops with several exits and with several entries.
//! In some, paths end by raising, so that a loop has exits that never go on.

use std::fmt::Write;

use crate::support::{LEVELS, run, setting};
use crate::uncps;

struct Random {
    state: u64,
    /// How many results in two are raised, and not returned.
    raised: usize,
}

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % bound
    }

    fn result(&mut self) -> String {
        let value = self.value();
        if self.below(2) < self.raised { format!("(raise {value})") } else { value.into() }
    }

    fn value(&mut self) -> &'static str {
        ["a", "b", "(note a)", "(+ a 1)", "(- b (note 1))", "(car (list (note b) a))", "0"][self.below(7)]
    }

    fn test(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 2 } else { 5 }) {
            0 => "(flip)".into(),
            1 => format!("(odd? {})", self.value()),
            2 => format!("(not {})", self.test(depth - 1)),
            choice => {
                format!("({} {} {})", ["and", "or"][choice - 3], self.test(depth - 1), self.test(depth - 1))
            }
        }
    }

    /// The body of state `from`. A call that is not forward spends fuel, so every run ends.
    fn body(&mut self, from: usize, states: usize, depth: usize) -> String {
        let choice = self.below(if depth == 0 { 5 } else { 14 });
        let mut inner = || self.body(from, states, depth - 1);
        let [first, second] = if choice < 5 { Default::default() } else { [inner(), inner()] };
        let (a, b, test, result) = (self.value(), self.value(), self.test(2), self.result());
        match choice {
            0..=2 if from + 1 < states => format!("(s{} {a} {b})", from + 1 + self.below(states - from - 1)),
            3 => format!("(if (spend) (s{} {a} {b}) {result})", self.below(states)),
            0..=4 => result,
            5..=7 => format!("(if {test} {first} {second})"),
            8 => format!("(let ((a (if {test} {a} {b}))) {first})"),
            9 => format!("(case (modulo {a} 4) ((0 2) {first}) ((1) {result}) (else {second}))"),
            10 => format!("(let loop ((a {a}) (b {b})) (if (and (spend) {test}) (loop (+ b 1) a) {first}))"),
            11 | 12 => format!(
                "(let loop ((a {a}))
                   (cond ((or (not (spend)) {test}) (note {b}) {result})
                         ((and (flip) (flip)) (loop (+ a 1)))
                         (else {})))",
                if choice == 11 { first } else { format!("(s{from} b a)") }
            ),
            _ => format!("(begin (when {test} (note {b})) {first})"),
        }
    }
}

fn program(seed: u64) -> String {
    let mut random = Random { state: seed, raised: 0 };
    let mut text = String::from(
        "(define state 1) (define fuel 0)
         (define (note x) (set! state (modulo (+ (* state 31) x) 65521)) x)
         (define (flip) (note 7) (odd? state))
         (define (spend) (set! fuel (- fuel 1)) (> fuel 0))
         (define (try f)
           (do ((i 0 (+ i 1))) ((= i 20) (newline))
             (set! fuel 20)
             (write (list (guard (raised ((number? raised) (list raised))) (f i 3)) state))))",
    );
    for _ in 0..25 {
        let states = 2 + random.below(5);
        random.raised = random.below(3);
        text += "(try (lambda (a b) (+ 1 (let ()";
        for state in 0..states {
            _ = writeln!(text, "(define (s{state} a b) {})", random.body(state, states, 2));
        }
        _ = writeln!(text, "(if (flip) (s0 a b) (s{} b a))))))", random.below(states));
    }
    text
}

#[test]
fn random_graphs_round_trip() {
    for seed in 0..setting("SEEDS", 4) {
        let source = program(seed);
        let expected = run(&["-O0"], &source).printed();
        for level in LEVELS {
            assert_eq!(run(&["-O0"], &uncps(level, &source)).printed(), expected, "seed {seed} at {level}");
        }
    }
}
