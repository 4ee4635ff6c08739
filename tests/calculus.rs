//! The compiler, checked against the papers' calculi, with which it shares no code.
//!
//! A term of the compiler's CPS reads as a term of Definition 5.6 like this:
//!
//! ~~~text
//! (letfun f (k x) P), where f is used     λk.λx.P
//! (letcont j (x) P), where j is used      λx.P
//! (jump j v)                              (j v)
//! (call f j v)                            ((f j) v)
//! ~~~

mod support;

use std::collections::HashMap;

use thence_calculus::cps::{self, Cont, ContForm, Program, Value, ValueForm};
use thence_calculus::equiv::{Verdict, decide, decide_cps};
use thence_calculus::generate::Terms;
use thence_calculus::{
    Kind, Operator, Run, Term, Theory, Var, app, control, delimited, lam, reset, shift, var,
};
use thence_cps::{self as ir, Atom, Exit, Intrinsic, Statement};
use thence_opt::{Level, Log, Options, Rule};
use thence_runtime::os::System;
use thence_runtime::{Limits, Machine};

use support::{LEVELS, expand, run, thence};

/// Pure terms, each closed by a λ for `a` and one for `b`, which keeps them unknown to the optimizer.
fn pure_terms(random: usize) -> Vec<Term> {
    let terms = Terms::pure().all(6).into_iter().chain(Terms::pure().random(1992, 40).take(random));
    terms.map(|term| lam(Var::named("a"), lam(Var::named("b"), term))).collect()
}

fn convert(term: &Term) -> ir::Program {
    thence_cps::convert(&expand(&term.to_string()))
}

/// Reads the compiler's CPS as the paper's. It fails on what has no counterpart there, such as a loop.
struct Reader<'a> {
    program: &'a ir::Program,
    vars: HashMap<ir::Var, Var>,
    open: Vec<ir::Cont>,
}

impl Reader<'_> {
    fn read(program: &ir::Program) -> Option<Program> {
        Reader { program, vars: HashMap::new(), open: Vec::new() }.body(program.plain_entry(program.main)?)
    }

    fn var(&mut self, name: ir::Var) -> Var {
        *self.vars.entry(name).or_insert_with(|| Var::fresh("x"))
    }

    fn value(&mut self, atom: Atom) -> Option<Value> {
        match atom {
            Atom::Var(name) => Some(Value::var(self.var(name))),
            Atom::Fun(fun) => Some(Value::procedure(self.continuation(self.program.plain_entry(fun)?)?)),
            Atom::Literal(_) => None,
        }
    }

    fn continuation(&mut self, cont: ir::Cont) -> Option<Cont> {
        match self.program[cont].parameters[..] {
            _ if cont == ir::Cont::RETURN => Some(Cont::k()),
            [parameter] => Some(Cont::bind(self.var(parameter), self.body(cont)?)),
            _ => None,
        }
    }

    fn body(&mut self, cont: ir::Cont) -> Option<Program> {
        let ir::Continuation { body, exit, .. } = &self.program[cont];
        if self.open.contains(&cont) || body.iter().any(|statement| matches!(statement, Statement::Let(..))) {
            return None;
        }
        self.open.push(cont);
        let read = match exit {
            Exit::Jump(next, arguments) => match arguments[..] {
                [] => self.body(*next)?,
                [argument] => Program::new(self.continuation(*next)?, self.value(argument)?),
                _ => return None,
            },
            Exit::Call(ir::Call { callee, arguments, next, spread: None, .. }) if arguments.len() == 1 => {
                Program::new(
                    Cont::call(self.value(*callee)?, self.continuation(*next)?),
                    self.value(arguments[0])?,
                )
            }
            _ => return None,
        };
        self.open.pop();
        Some(read)
    }
}

/// `C_k` with whole calls only: a continuation `(W K)` that waits for its operand is written `λv.(W K) v`.
fn with_whole_calls(program: &Program) -> Program {
    fn value(w: Value) -> Value {
        if let ValueForm::Procedure(body) = w.form() { Value::procedure(waiting(body)) } else { w }
    }
    fn applied(k: Cont) -> Cont {
        match k.form() {
            ContForm::Return => k,
            ContForm::Call(w, next) => Cont::call(value(w), waiting(next)),
            ContForm::Bind(x, body) => Cont::bind(x, with_whole_calls(&body)),
        }
    }
    fn waiting(k: Cont) -> Cont {
        let (v, is_half) = (Var::fresh("v"), matches!(k.form(), ContForm::Call(..)));
        if is_half { Cont::bind(v, Program::new(applied(k), Value::var(v))) } else { applied(k) }
    }
    let (k, w) = program.parts();
    Program::new(applied(k), value(w))
}

#[test]
fn conversion_is_the_compactifying_transform() {
    for term in pure_terms(1000) {
        let converted = Reader::read(&convert(&term)).unwrap_or_else(|| panic!("{term} left the grammar"));
        let expected = with_whole_calls(&cps::compact(&term).unwrap());
        assert!(converted == expected, "{term}\nbecame {converted}\nand not {expected}");
    }
}

/// How the optimized terms stand to `C_k`: for each, the verdict and whether anything was rewritten.
fn verdicts(options: Options, theory: Theory) -> Vec<(Term, Verdict, bool)> {
    let mut machine = Machine::new(Limits::default(), Box::new(System::new(Vec::new()))).unwrap();
    let judge = |term: Term| {
        let (mut program, mut log) = (convert(&term), Log::default());
        thence_opt::optimize(&mut program, &options, &mut log, &mut machine);
        let decide = |optimized| decide_cps(&optimized, &cps::compact(&term).unwrap(), theory, 300);
        let verdict = Reader::read(&program).map_or(Verdict::Unknown, decide);
        (term, verdict, log.rewrites > 0)
    };
    pure_terms(500).into_iter().map(judge).collect()
}

#[track_caller]
fn assert_sound(options: Options, theory: Theory) {
    let mut verdicts = verdicts(options, theory);
    if let Some((term, ..)) = verdicts.iter().find(|(_, verdict, _)| *verdict == Verdict::NotEqual) {
        panic!("the optimizer changed the meaning of {term}");
    }
    verdicts.retain(|&(_, _, rewritten)| rewritten);
    let decided = verdicts.iter().filter(|(_, verdict, _)| *verdict == Verdict::Equal).count();
    assert!(
        decided >= 400 && decided * 10 >= verdicts.len() * 9,
        "only {decided} of {} were decided",
        verdicts.len()
    );
}

#[test]
fn optimizing_keeps_to_the_untyped_theory() {
    for level in [Level::O1, Level::O2] {
        assert_sound(Options { level, ..Options::default() }, Theory::Untyped);
    }
}

#[test]
#[should_panic(expected = "the optimizer changed the meaning of")]
fn assuming_types_leaves_the_untyped_theory() {
    assert_sound(Options { assume_typed: true, ..Options::default() }, Theory::Untyped);
}

#[test]
fn assuming_types_keeps_to_the_typed_theory() {
    assert_sound(Options { assume_typed: true, ..Options::default() }, Theory::Typed);
}

const FAMILIES: [&[Operator]; 4] = [
    &[Operator::Callcc],
    &[Operator::Control, Operator::Abort],
    &[Operator::Shift, Operator::Reset, Operator::Abort],
    &Operator::ALL,
];

/// What makes a term a program. Unlike `call/cc`, the calculus's `callcc` reaches only to the nearest `reset`.
fn header(operators: &[Operator]) -> String {
    let callcc = if operators == [Operator::Callcc] { "(call/cc f)" } else { "(C (lambda (k) (k (f k))))" };
    format!(
        "(import (scheme base) (scheme write) (thence control)) (define-syntax callcc (syntax-rules () ((_ f) {callcc})))"
    )
}

/// Reads the compiler's CPS as a source term, and the library's operators as the calculus's. Several
/// parameters are taken one at a time. It fails on a recursion, a primitive, or an operator
/// that has been given its operand for good.
struct DirectReader<'a> {
    program: &'a ir::Program,
    vars: HashMap<ir::Var, Var>,
    open: Vec<ir::Cont>,
}

impl DirectReader<'_> {
    fn read(program: &ir::Program) -> Option<Term> {
        DirectReader { program, vars: HashMap::new(), open: Vec::new() }
            .body(program.plain_entry(program.main)?)
    }

    fn var(&mut self, name: ir::Var) -> Var {
        *self.vars.entry(name).or_insert_with(|| Var::fresh("x"))
    }

    fn value(&mut self, atom: Atom) -> Option<Term> {
        match atom {
            Atom::Var(name) => Some(var(self.var(name))),
            // The first clause of a continuation is the one for one value.
            Atom::Fun(fun) => {
                self.procedure(self.program[fun].clauses.first().filter(|clause| !clause.rest)?.entry)
            }
            Atom::Literal(_) => Some(var("unused")),
        }
    }

    fn procedure(&mut self, cont: ir::Cont) -> Option<Term> {
        if cont == ir::Cont::RETURN {
            return Some(lam("result", var("result")));
        }
        let mut parameters: Vec<Var> =
            self.program[cont].parameters.iter().map(|&name| self.var(name)).collect();
        parameters.extend(parameters.is_empty().then(|| Var::fresh("unused")));
        Some(parameters.into_iter().rfold(self.body(cont)?, |body, x| lam(x, body)))
    }

    fn applied(&mut self, procedure: Term, arguments: &[Atom]) -> Option<Term> {
        let arguments = if arguments.is_empty() { &[Atom::UNSPECIFIED] } else { arguments };
        arguments.iter().try_fold(procedure, |call, &atom| Some(app(call, self.value(atom)?)))
    }

    fn call(&mut self, call: &ir::Call) -> Option<Term> {
        let Some(intrinsic) = call.callee.as_fun().and_then(|fun| self.program.home(fun).intrinsic) else {
            let callee = self.value(call.callee)?;
            return self.applied(callee, &call.arguments);
        };
        let (operand, k) = (self.value(call.arguments[0])?, Var::fresh("k"));
        Some(match intrinsic {
            Intrinsic::CallCc => Operator::Callcc.of(operand),
            Intrinsic::Control => Operator::Control.of(operand),
            Intrinsic::Abort => Operator::Abort.of(self.applied(operand, &[])?),
            Intrinsic::Reset => reset(self.applied(operand, &[])?),
            Intrinsic::Shift => shift(k, app(operand, k)),
            _ => return None,
        })
    }

    fn body(&mut self, cont: ir::Cont) -> Option<Term> {
        let continuation = &self.program[cont];
        if self.open.contains(&cont) || continuation.lets().next().is_some() {
            return None;
        }
        self.open.push(cont);
        let term = match &continuation.exit {
            Exit::Jump(next, arguments) => {
                self.procedure(*next).and_then(|next| self.applied(next, arguments))?
            }
            Exit::Call(call) if call.spread.is_none() => app(self.procedure(call.next)?, self.call(call)?),
            _ => return None,
        };
        self.open.pop();
        Some(term)
    }
}

/// Fails if `-O2` makes any of the terms into one that is not equal to it. Returns the rules that it used on
/// each term that was shown to be equal.
fn rules_shown_sound(
    operators: &[Operator],
    terms: impl Iterator<Item = Term>,
    alone: bool,
) -> Vec<Vec<Rule>> {
    let mut machine = Machine::new(Limits::default(), Box::new(System::new(Vec::new()))).unwrap();
    let judge = |term: Term| {
        let mut program = thence_cps::convert(&expand(&format!("{} {term}", header(operators))));
        let mut log = Log { remarks: Some(Vec::new()), ..Log::default() };
        program.alone = alone;
        thence_opt::optimize(&mut program, &Options::default(), &mut log, &mut machine);
        let optimized = DirectReader::read(&program)?;
        let verdict = decide(&term, &optimized, Theory::Untyped, 1000);
        assert_ne!(verdict, Verdict::NotEqual, "the optimizer changed the meaning of {term} to {optimized}");
        let is_own = |remark: &thence_opt::Remark| {
            remark.kind == thence_opt::Kind::Applied && remark.places.iter().any(|(_, home)| !home.builtin)
        };
        (verdict == Verdict::Equal)
            .then(|| log.remarks.unwrap().into_iter().filter(is_own).map(|remark| remark.rule).collect())
    };
    terms.filter_map(judge).collect()
}

#[test]
fn optimizing_a_term_with_control_keeps_to_the_axioms() {
    let mut shown = Vec::new();
    for operators in FAMILIES {
        let terms =
            Terms::using(operators).with_free(&["a", "b"]).random(1993, 20).filter(|term| !term.is_pure());
        let count = if operators == [Operator::Callcc] { 150 } else { 25 };
        shown.extend(rules_shown_sound(
            operators,
            terms.take(count).map(|term| lam("a", lam("b", term))),
            false,
        ));
    }
    let by_control = shown.iter().filter(|rules| rules.contains(&Rule::Control)).count();
    assert!(
        shown.len() >= 120 && by_control >= 50,
        "{} were shown equal, {by_control} after `control`",
        shown.len()
    );
}

/// `delimited` relies on seeing every `shift` there is. So these terms are closed, and what they give back
/// has no `reset` left that a caller could shift to.
#[test]
fn compiling_delimited_control_away_keeps_to_the_axioms() {
    let is_settled = |term: &Term| {
        delimited::normalize(term, Theory::Untyped, Run::new(1000)).is_ok_and(|normal| normal.is_pure())
    };
    let shifts = |term: &Term| !term.is_value() && term.subterms().any(|part| part.as_shift().is_some());
    let terms = Terms::using(FAMILIES[2]).random(2003, 30).filter(shifts).map(reset).filter(is_settled);
    let shown = rules_shown_sound(FAMILIES[2], terms.take(100), true);
    let converted = shown.iter().filter(|rules| rules.contains(&Rule::Delimited)).count();
    assert!(
        shown.len() >= 90 && converted >= 50,
        "{} were shown equal, {converted} after `delimited`",
        shown.len()
    );
}

/// A term with each λ numbered, in the calculus and in Scheme, so that an answer shows which λ it came from.
///
/// A procedure cannot be looked into, so in Scheme it returns its number when given the probe. In the
/// calculus it is `λx.(λd.M) N`, where `N` is so many λs deep.
fn numbered(term: &Term, count: &mut usize) -> (Term, String) {
    match term.kind() {
        Kind::Var(x) => (term.clone(), x.name().to_owned()),
        Kind::Lambda(x, body) => {
            *count += 1;
            let number = *count;
            let (body, text) = numbered(body, count);
            let mark = (0..number).fold(var(Var::named("mark")), |mark, _| lam(Var::named("mark"), mark));
            let name = x.name();
            (
                lam(*x, app(lam(Var::fresh("d"), body), mark)),
                format!("(lambda ({name}) (if (eq? {name} probe) {number} {text}))"),
            )
        }
        Kind::Apply(m, n) => {
            let ((m, operator), (n, operand)) = (numbered(m, count), numbered(n, count));
            (app(m, n), format!("({operator} {operand})"))
        }
        Kind::Control(..) if let Some((k, body)) = term.as_shift() => {
            let (body, text) = numbered(body, count);
            (shift(k, body), format!("(shift {} {text})", k.name()))
        }
        Kind::Control(operator, m) => {
            let (m, text) = numbered(m, count);
            (operator.of(m), format!("({} {text})", operator.name()))
        }
        Kind::Captured(_) => unreachable!("only a machine makes these"),
    }
}

/// The number of the λ that a value came from, unless it is a continuation.
fn number_of(value: &Term) -> Option<u64> {
    let (_, _, mark) = value.as_lambda()?.1.as_let()?;
    let is_mark =
        mark.subterms().all(|part| part.as_apply().is_none()) && mark.as_lambda()?.0.name() == "mark";
    is_mark.then(|| mark.size() - 1)
}

#[test]
fn control_terms_run_as_they_reduce() {
    FAMILIES.into_iter().for_each(runs_as_it_reduces);
}

fn runs_as_it_reduces(operators: &[Operator]) {
    let mut program = format!("{} (define probe (list 0))", header(operators));
    let mut expected = Vec::new();
    let terms = Terms::using(operators);
    for term in terms
        .all(4)
        .into_iter()
        .chain(terms.random(1986, 30).take(300))
        .filter(|term| !term.is_pure() && !term.is_value())
    {
        let (marked, text) = numbered(&term, &mut 0);
        if let Some(number) = control::eval(&marked, Run::new(2000)).ok().as_ref().and_then(number_of) {
            program += &format!("(write ((prompt {text}) probe)) (newline)\n");
            expected.push((term, number.to_string()));
        }
    }
    assert!(expected.len() >= 50, "only {} terms had an answer", expected.len());
    for level in LEVELS {
        let printed = run(&[level], &program).printed();
        assert_eq!(printed.lines().count(), expected.len());
        for (line, (term, number)) in printed.lines().zip(&expected) {
            assert_eq!(line, number, "{term} at {level}");
        }
    }
}

#[test]
fn without_a_prompt_the_result_is_the_programs() {
    let text = |body| format!("(import (scheme base) (scheme write) (thence control)) {body}");
    assert_eq!(thence(&["eval", &text("(+ 1 (A 5))")], "").printed(), "5\n");
    assert_eq!(thence(&["eval", &text("(+ 1 (C (lambda (k) (k 5))))")], "").printed(), "6\n");
    assert_eq!(run(&["--print-values"], &text("1 (A 2) 3")).printed(), "1\n2\n");
    assert_eq!(run(&[], &text("(display 1) (A 2) (display 3)")).printed(), "1");
}

#[test]
fn a_generator_runs_in_constant_space() {
    let program = "(import (scheme base) (scheme write) (thence control))
        (define p (make-parameter 0))
        (define (count) (parameterize ((p 1)) (do ((n 0 (+ n (p)))) (#f) (C (lambda (k) (cons n k))))))
        (do ((step (prompt (count)) (prompt ((cdr step) #f)))) ((= (car step) 1000000) (write 'done)))";
    assert_eq!(run(&["--max-heap", "8M"], program).printed(), "done");
}
