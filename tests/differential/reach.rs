//! The generated programs must reach every rule of the optimizer from both sides.
//!
//! A rule *fires* where it leaves an applied remark. It *declines* where it leaves a missed remark, or where
//! the optimized program still has the rule's left-hand side, so that only a side condition held it back.

use std::collections::BTreeSet;

use thence_calculus::generate::Rng;
use thence_cps::{Atom, Census, Cont, Exit, Fun, Op, Program};
use thence_opt::{Kind, Log, Options, Rule};
use thence_runtime::os::System;
use thence_runtime::primitive::Inline;
use thence_runtime::{Limits, Machine, Span, Type};

use crate::batch::{Batch, IMPORTS, source};
use crate::support::{expand, setting};

const PROGRAMS: usize = 10_000;
/// These name what is left, and rewrite nothing.
const ONLY_MISSED: &[Rule] = &[Rule::Closure, Rule::UnknownCall, Rule::Allocation, Rule::RuntimeCall];

#[test]
fn every_rule_fires_and_declines() {
    let both = |&rule: &Rule| [(rule, Kind::Applied), (rule, Kind::Missed)];
    let mut unseen: BTreeSet<(Rule, Kind)> = Rule::ALL.iter().flat_map(both).collect();
    unseen.retain(|(rule, kind)| *kind == Kind::Missed || !ONLY_MISSED.contains(rule));
    let mut machine = Machine::new(Limits::default(), Box::new(System::new(Vec::new()))).unwrap();
    let (mut rng, mut programs) = (Rng::new(setting("SEED", 1)), 0);
    while !unseen.is_empty() {
        assert!(programs < PROGRAMS, "{programs} programs never reached {unseen:?}");
        let batch = Batch::generate(&mut rng);
        let text = source(IMPORTS, &batch.forms);
        let harness_ends = source(IMPORTS, &batch.forms[..batch.forms.len() - batch.programs]).len();
        let is_generated = |span: Span, builtin: bool| !builtin && span.start as usize >= harness_ends;

        let mut program = thence_cps::convert(&expand(&text));
        let mut log = Log { remarks: Some(Vec::new()), ..Log::default() };
        thence_opt::optimize(&mut program, &Options::default(), &mut log, &mut machine);
        thence_opt::missed::run(&program, &mut log, thence_backend::runs_in_rust);
        for remark in log.remarks.unwrap() {
            if remark.places.iter().any(|(span, home)| is_generated(*span, home.builtin)) {
                unseen.remove(&(remark.rule, remark.kind));
            }
        }
        let census = Census::of(&program);
        for &fun in
            census.funs.iter().filter(|&&fun| is_generated(program.home(fun).span, program.home(fun).builtin))
        {
            let left = Left { program: &program, census: &census, fun };
            unseen.retain(|&(rule, kind)| kind == Kind::Applied || !left.invites(rule));
        }
        programs += batch.programs;
        eprintln!("unseen after {programs} programs: {unseen:?}");
    }
}

/// One function of an optimized program.
struct Left<'a> {
    program: &'a Program,
    census: &'a Census,
    fun: Fun,
}

impl Left<'_> {
    /// Whether the function still has the left-hand side of a rule that logs no missed remarks.
    fn invites(&self, rule: Rule) -> bool {
        let Left { program, census, fun } = *self;
        let conts = || census.conts[fun].iter().map(|&cont| &program[cont]);
        let lets = || conts().flat_map(|cont| cont.lets());
        let calls =
            || conts().filter_map(|cont| if let Exit::Call(call) = &cont.exit { Some(call) } else { None });
        let known_calls = || calls().filter(|call| program.plain_callee(call).is_some());
        let tests = || {
            conts().filter_map(|cont| if let Exit::Branch(test, _) = &cont.exit { Some(test) } else { None })
        };
        let made_by =
            |atom: Atom| lets().find(|&(var, _)| atom == var.into()).and_then(|(_, made)| made.inline());
        let is_literal = |atom: &Atom| atom.as_literal().is_some();
        let is_flonum =
            |atom: &Atom| program.datum(*atom).is_some_and(|datum| datum.type_of() == Type::FLONUM);
        match rule {
            // A jump that passes a value to a join.
            Rule::BetaW => conts().any(|cont| matches!(&cont.exit, Exit::Jump(to, values) if *to != Cont::RETURN && !values.is_empty())),
            // A continuation that only jumps, but not with just what it was given.
            Rule::EtaK => conts().skip(1).any(|cont| cont.body.is_empty() && !cont.parameters.is_empty() && matches!(cont.exit, Exit::Jump(..))),
            // Arithmetic on constants, which must raise its error.
            Rule::Fold => lets().any(|(_, it)| matches!(it.inline(), Some(Inline::Add | Inline::Quotient | Inline::Modulo)) && it.arguments.iter().all(is_literal)),
            // A test of a value that a jump passes as a constant.
            Rule::KnownBranch => conts().any(|cont| match &cont.exit {
                Exit::Jump(to, values) if *to != Cont::RETURN => (program[*to].parameters.iter().zip(values))
                    .any(|(&var, value)| is_literal(value) && tests().any(|test| test.negated() == Some(var.into()))),
                _ => false,
            }),
            Rule::KnownConstructor => lets().any(|(_, it)| matches!(it.inline(), Some(Inline::Path(_))) && made_by(it.arguments[0]) == Some(Inline::Cons)),
            Rule::KnownClause => calls().any(|call| call.callee.as_fun().is_some_and(|callee| program.plain_entry(callee).is_none())),
            Rule::DeadCode => lets().any(|(var, it)| census.var_uses[var] == 0 && matches!(it.inline(), Some(Inline::Add | Inline::Path(_)))),
            Rule::Contify => fun != program.main && census.is_known(fun),
            Rule::Loop => known_calls().any(|call| call.callee == fun.into()),
            Rule::ConstantGlobal => lets().any(|(_, it)| matches!(it.op, Op::SetGlobal(_)) && is_literal(&it.arguments[0])),
            Rule::ConstantArgument => known_calls().any(|call| call.arguments.iter().any(is_literal)),
            Rule::Specialize => known_calls().any(|call| call.arguments.iter().any(|atom| atom.as_fun().is_some())),
            Rule::CommonExpression => lets().any(|(var, it)| {
                matches!(it.inline(), Some(Inline::Path(_) | Inline::VectorRef))
                    && lets().any(|(other, same)| other != var && (same.op, &same.arguments) == (it.op, &it.arguments))
                    && conts().all(|cont| !cont.cold)
            }),
            // Arithmetic with a flonum, in a function that has no generic copy.
            Rule::Version => lets().any(|(_, it)| it.inline() == Some(Inline::Add) && it.arguments.iter().any(is_flonum)) && conts().all(|cont| !cont.cold),
            // A global that is read in a loop, among calls.
            Rule::Hoist => lets().any(|(_, it)| matches!(it.op, Op::Global(_))) && known_calls().any(|call| call.callee == fun.into()),
            // A product that is masked, but is not known to be of integers or is wanted whole.
            Rule::Word => lets().any(|(_, it)| it.inline() == Some(Inline::BitAnd) && made_by(it.arguments[0]) == Some(Inline::Multiply)),
            // A vector that starts with flonums.
            Rule::Flatten => lets().any(|(_, it)| it.inline() == Some(Inline::MakeVector) && it.arguments.iter().any(is_flonum)),
            // A flonum that is computed and then returned in its tagged form.
            Rule::Unbox => !census.is_known(fun) && conts().any(|cont| {
                matches!(&cont.exit, Exit::Jump(Cont::RETURN, values) if made_by(values[0]) == Some(Inline::Inexact))
            }),
            // An operation on a record whose type has a child.
            Rule::Seal => lets().any(|(_, it)| it.inline() == Some(Inline::InstanceRef)),
            _ => false,
        }
    }
}
