//! The ways in which an optimizer could get a program or its certificate wrong.

use thence_calculus::generate::Rng;
use thence_cps::*;
use thence_runtime::primitive::{Checks, Inline};
use thence_runtime::{Datum, Primitive, Type};
use thence_verify::Certificate;
use thence_verify::facts::{Cell, Fact, Sign, Size, Sources};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    VariableFact,
    CellFact,
    PathFact,
    Representation,
    Claim,
    /// No program with one of these may pass.
    Scope,
    /// The code changes, and keeps the certificate and the claims that it had.
    Code,
}

impl Fault {
    pub const ALL: [Fault; 7] = {
        use Fault::*;
        [VariableFact, CellFact, PathFact, Representation, Claim, Scope, Code]
    };
}

#[derive(Clone)]
pub struct Mutant {
    pub program: Program,
    pub certificate: Certificate,
}

/// What there is to choose from. No fault that passes changes it, but for one of the code.
pub struct Targets {
    census: Census,
    /// Those that the certificate says are reached.
    conts: Vec<(Fun, Cont)>,
    cells: Vec<Cell>,
}

/// Returns `None` if that is no change.
fn replace<T: PartialEq>(place: &mut T, value: T) -> Option<()> {
    (*place != value).then(|| *place = value)
}

fn operands(continuation: &Continuation) -> Vec<Var> {
    let mut vars = Vec::new();
    continuation.for_each_atom(|atom| vars.extend(atom.as_var()));
    vars
}

fn member(ty: Type, rng: &mut Rng) -> Option<Type> {
    rng.pick(&ty.members().collect::<Vec<_>>()).copied()
}

impl Targets {
    pub fn of(Mutant { program, certificate }: &Mutant) -> Targets {
        let census = Census::of(program);
        let conts = census.all_conts().filter(|&(_, cont)| certificate.entries[cont].is_some()).collect();
        Targets { census, conts, cells: certificate.cells.keys().copied().collect() }
    }

    /// Makes one change, unless the place that it picks has nothing to change.
    pub fn corrupt(&self, mutant: &mut Mutant, fault: Fault, rng: &mut Rng) -> Option<()> {
        let Mutant { program, certificate } = mutant;
        let (fun, cont) = *rng.pick(&self.conts)?;
        let (bound, used) = (program[cont].bound().collect::<Vec<Var>>(), operands(&program[cont]));
        let record_type = program[cont].operations().find_map(Operation::record_type);
        match fault {
            Fault::VariableFact => falsify(&mut certificate.vars[*rng.pick(&bound)?], program, rng),
            Fault::CellFact => falsify(certificate.cells.get_mut(rng.pick(&self.cells)?)?, program, rng),
            Fault::PathFact if rng.below(8) == 0 => certificate.entries[cont].take().map(drop),
            Fault::PathFact if rng.below(8) == 0 => {
                let [less, more] =
                    [*rng.pick(&used)?, *rng.pick(&used)?].map(|var| Size { of: Some(var), plus: 0 });
                let orders = &mut certificate.entries[cont].as_mut()?.orders;
                (!orders.show(less.plus(1), more, 1)).then(|| orders.note(less.plus(1), more))
            }
            Fault::PathFact => {
                let (var, path) = (*rng.pick(&used)?, certificate.entries[cont].as_mut()?);
                let mut fact = *path.get(var).unwrap_or(&certificate.vars[var]);
                falsify(&mut fact, program, rng).map(|()| path.set(var, fact))
            }
            Fault::Representation if let Some(record_type) = record_type => {
                let fields = program.flat_fields.entry(record_type.as_literal()?).or_default();
                replace(fields, *fields | 1 << rng.below(2))
            }
            Fault::Representation => {
                let rep = [Rep::Tagged, Rep::Immediate, Rep::Double, Rep::Word][rng.below(4)];
                match rng.pick(&bound) {
                    Some(&var) if rng.below(4) > 0 => replace(&mut program[var].rep, rep),
                    _ => replace(&mut program[fun].result, rep),
                }
            }
            Fault::Claim => self.overclaim(&mut program[cont], rng),
            Fault::Scope => self.misplace(program, fun, cont, rng),
            Fault::Code => rewrite(program, cont, rng),
        }
    }

    fn overclaim(&self, continuation: &mut Continuation, rng: &mut Rng) -> Option<()> {
        let index = rng.below(continuation.size());
        if let (Exit::Call(call), true) = (&mut continuation.exit, index == continuation.body.len()) {
            return match rng.below(2) {
                0 => replace(&mut call.checks, Checks::CALLEE),
                _ => replace(&mut call.code, rng.pick(&self.census.funs).copied()),
            };
        }
        let operation = continuation.operation_at_mut(index)?;
        let checks: Vec<Checks> = operation.inline()?.checks().members().collect();
        if let Some(&check) = rng.pick(&checks).filter(|_| rng.below(3) > 0) {
            let more = operation.proven.checks | check;
            return replace(&mut operation.proven.checks, more);
        }
        // The type that would spare it a check.
        let index = rng.below(operation.arguments.len().max(1));
        let wanted = member(operation.primitive()?.row().signature.parameter(index), rng)?;
        operation.proven.types.resize(operation.arguments.len(), Type::ANY);
        replace(operation.proven.types.get_mut(index)?, wanted)
    }

    fn misplace(&self, program: &mut Program, fun: Fun, cont: Cont, rng: &mut Rng) -> Option<()> {
        let (other_fun, other) = match rng.below(2) {
            0 => *rng.pick(&self.conts)?,
            _ => (fun, *rng.pick(&self.census.conts[fun])?),
        };
        let stranger = *rng.pick(&program[other].bound().collect::<Vec<_>>())?;
        let is_around = program.nest_of(other_fun).iter().any(|inner| inner.0 == fun);
        match (rng.below(6), &mut program[cont]) {
            (0, Continuation { exit: Exit::Jump(_, arguments), .. }) => arguments.pop().map(drop),
            // Any other function might lose its last mention so, and rightly give up its continuations.
            (1, Continuation { exit: Exit::Call(call), .. }) if other_fun != fun && is_around => {
                replace(&mut call.next, other)
            }
            (2, Continuation { body, .. }) => {
                body.push(Statement::Let(stranger, Operation::builtin("list", [], Origin::NOWHERE)));
                Some(())
            }
            _ => {
                let is_hidden = match other_fun == fun {
                    true => other != cont && is_reached_without(program, fun, cont, other),
                    false => !is_around,
                };
                let victim = Atom::Var(*rng.pick(&operands(&program[cont])).filter(|_| is_hidden)?);
                program[cont]
                    .for_each_atom_mut(|atom| *atom = if *atom == victim { stranger.into() } else { *atom });
                Some(())
            }
        }
    }
}

/// This is scope by its definition, and owes nothing to the dominators that the verifier uses.
fn is_reached_without(program: &Program, fun: Fun, goal: Cont, avoided: Cont) -> bool {
    let mut pending: Vec<Cont> = program[fun].clauses.iter().map(|clause| clause.entry).collect();
    let mut seen = std::collections::HashSet::from([avoided, Cont::RETURN]);
    while let Some(cont) = pending.pop() {
        if seen.insert(cont) {
            program[cont].exit.for_each_target(|target| pending.push(target));
        }
    }
    seen.contains(&goal)
}

/// Most changes make the fact say more. One that says less may leave a claim with nothing to stand on.
fn falsify(fact: &mut Fact, program: &Program, rng: &mut Rng) -> Option<()> {
    let (mut false_fact, (low, high)) = (*fact, fact.bounds());
    match rng.below(12) {
        0 => false_fact = Fact::NONE,
        1 if rng.below(2) == 0 => false_fact = Fact::ANY,
        1 => false_fact = fact.join(&Fact::of(member(Type::NUMBER | Type::BOOLEAN, rng)?)),
        2 => false_fact = fact.narrowed(member(fact.ty, rng)?),
        3 => false_fact = fact.narrowed(Type::ANY - member(fact.ty, rng)?),
        4 => false_fact = fact.bounded(&Fact::range(low + 1, high)),
        5 => false_fact = fact.bounded(&Fact::range(low, high - 1)),
        6 => false_fact = fact.bounded(&Fact::range(0, 1_i64 << rng.below(60))),
        7 => false_fact = fact.at_least_long(fact.least_length + 1),
        8 => false_fact = fact.signed([Sign::NotNegative, Sign::Positive][rng.below(2)]),
        9 => {
            false_fact.sources =
                rng.pick(fact.sources.members()).map_or(Sources::NONE, |&one| Sources::only(one))
        }
        10 => false_fact = fact.among_words().join(&fact.narrowed(Type::ANY - Type::BIGNUM)),
        _ => {
            false_fact =
                fact.of_record_type(rng.pick(&program.literals.record_types().collect::<Vec<_>>())?.0)
        }
    }
    replace(fact, false_fact)
}

fn rewrite(program: &mut Program, cont: Cont, rng: &mut Rng) -> Option<()> {
    const KIN: [&[&str]; 5] = [
        &["+", "-", "*"],
        &["<", "<=", "=", ">", ">="],
        &["car", "cdr"],
        &["set-car!", "set-cdr!"],
        &["pair?", "null?"],
    ];
    let index = rng.below(program[cont].size());
    let numbers = program[cont].operation_at(index).into_iter().flat_map(|operation| &operation.arguments);
    let number = numbers.enumerate().find_map(|(position, &atom)| Some((position, program.fixnum(atom)?)));
    let neighbour =
        number.map(|(position, n)| (position, program.literal(Datum::Fixnum(n + [1, -1][rng.below(2)]))));
    match (rng.below(4), &mut program[cont]) {
        (0, Continuation { exit: Exit::Branch(_, [yes, no]), .. }) if yes != no => std::mem::swap(yes, no),
        (0, Continuation { exit: Exit::Jump(_, arguments) | Exit::Call(Call { arguments, .. }), .. }) => {
            let reversed = arguments.iter().rev().copied().collect();
            replace(arguments, reversed)?
        }
        (1, continuation) => continuation.operation_at_mut(index)?.arguments[neighbour?.0] = neighbour?.1,
        (2, continuation) => {
            let operation =
                continuation.operation_at_mut(index).filter(|it| it.inline() != Some(Inline::Eq))?;
            let reversed = operation.arguments.iter().rev().copied().collect();
            replace(&mut operation.arguments, reversed)?
        }
        (_, continuation) => {
            let operation = continuation.operation_at_mut(index)?;
            let kin = KIN.into_iter().find(|kin| kin.contains(&operation.op.name()))?;
            replace(&mut operation.op, Op::Primitive(Primitive::builtin(rng.pick(kin)?)))?
        }
    }
    Some(())
}
