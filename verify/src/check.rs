//! Holds a certificate to the rules, and a program's claims to the certificate.

use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::Checks;

use crate::certificate::Certificate;
use crate::facts::{Cell, Fact, Path};
use crate::rules::{Ledger, Rules, Survey, flonum_fields};
use crate::structure::{Refusal, name};

/// The ledger that changes nothing, and notes the first thing that its certificate does not cover.
pub struct Audit<'a> {
    certificate: &'a Certificate,
    /// The statement or exit that is being walked.
    at: Origin,
    fault: Option<(Origin, String)>,
}

impl Audit<'_> {
    fn require(&mut self, holds: bool, fault: impl FnOnce() -> String) {
        if !holds && self.fault.is_none() {
            self.fault = Some((self.at, fault()));
        }
    }

    fn implies(&self, fact: &Fact, stated: &Fact) -> bool {
        let has_leaked = |&source| !self.certificate.cell(Cell::Leaked(source)).is_none();
        stated.covers(fact) && (!stated.sources.is_unknown() || fact.sources.members().iter().all(has_leaked))
    }
}

impl Ledger for Audit<'_> {
    fn binding(&self, var: Var) -> &Fact {
        &self.certificate.vars[var]
    }

    fn read(&mut self, cell: Cell) -> Fact {
        self.certificate.cell(cell)
    }

    fn define(&mut self, var: Var, fact: Fact) {
        let stated = &self.certificate.vars[var];
        self.require(self.implies(&fact, stated), || {
            format!("{var} is said to be {stated}, but may be {fact}")
        });
    }

    fn pass(&mut self, var: Var, fact: Fact) {
        self.define(var, fact);
    }

    fn write(&mut self, cell: Cell, fact: Fact) {
        let stated = self.certificate.cell(cell);
        self.require(self.implies(&fact, &stated), || {
            format!("{cell:?} is said to be {stated}, but may be {fact}")
        });
    }

    fn enter(&mut self, cont: Cont, path: &Path) {
        let Some(entry) = &self.certificate.entries[cont] else {
            return self.require(false, || format!("{cont} is said never to be reached"));
        };
        self.require(entry.orders.0.iter().all(|order| path.orders.cover(order)), || {
            format!("a path to {cont} does not show how its variables compare")
        });
        for (var, stated) in &entry.facts {
            let holds = path.get(*var).is_some_and(|fact| self.implies(fact, stated));
            self.require(holds, || format!("a path to {cont} does not show that {var} is {stated}"));
        }
    }
}

/// The rules over facts that are settled, for those who want to know what holds at each place.
pub fn replay<'a>(
    program: &'a Program,
    survey: &'a Survey,
    certificate: &'a Certificate,
) -> Rules<'a, Audit<'a>> {
    Rules { program, survey, ledger: Audit { certificate, at: Origin::NOWHERE, fault: None } }
}

pub fn certified(program: &Program, census: &Census, certificate: &Certificate) -> Result<(), Refusal> {
    let survey = Survey::of(program, census);
    let mut rules = replay(program, &survey, certificate);
    rules.start();
    if !program.flat_fields.is_empty() {
        let allowed = flonum_fields(program, census, &survey, certificate);
        let follows = program
            .flat_fields
            .iter()
            .all(|(literal, fields)| allowed.get(literal).is_some_and(|all| fields & !all == 0));
        rules
            .ledger
            .require(follows, || "a field that may hold more than flonums is held as a double".to_owned());
    }
    for (fun, cont) in census.all_conts() {
        let held =
            program[cont].bound().map(|var| (program[var].rep, certificate.vars[var], program[var].origin));
        for (rep, fact, at) in held.chain([(program[fun].result, certificate.result(fun), Origin::NOWHERE)]) {
            rules.ledger.at = at;
            let fits = fact.ty.within(rep.holds()) && (rep != Rep::Word || fact.is_word());
            rules.ledger.require(fits, || format!("a value of type {:?} is held as {rep:?}", fact.ty));
        }
        if let Some(path) = &certificate.entries[cont] {
            rules.walk(fun, cont, path.clone(), |rules, index, path| {
                check_claims(rules, &program[cont], index, path)
            });
        }
        if let Some((at, fault)) = rules.ledger.fault.take() {
            return Err(Refusal::within(program, fun, at, fault));
        }
    }
    Ok(())
}

fn check_claims(rules: &mut Rules<Audit>, continuation: &Continuation, index: usize, path: &Path) {
    let (program, operation) = (rules.program, continuation.operation_at(index));
    rules.ledger.at = operation.map_or(continuation.exit.origin(), |operation| operation.origin);
    if let Some(operation) = operation.filter(|operation| !operation.proven.is_empty()) {
        let (op, claimed, provable) =
            (operation.op.name(), &operation.proven, rules.provable(operation, path));
        for ((&atom, known), &claimed) in operation.arguments.iter().zip(provable.types).zip(&claimed.types) {
            rules.ledger.require(known.within(claimed), || {
                format!(
                    "`{op}` takes {} to be of type {claimed:?}, but it is of type {known:?}",
                    name(program, atom)
                )
            });
        }
        for check in claimed.checks.members() {
            let fault = || format!("`{op}` leaves out its {} check, which may fail", check.name());
            rules.ledger.require(provable.checks.contains(check), fault);
        }
    }
    if let (Exit::Call(call), true) = (&continuation.exit, index == continuation.body.len()) {
        let (is_procedure, code) = rules.operator(call, path);
        let may_be_called = rules.fact(call.callee, path).ty.overlaps(Type::PROCEDURE);
        let follows = (is_procedure || !call.checks.contains(Checks::CALLEE))
            && (call.code.is_none() || call.code == code || !may_be_called);
        rules.ledger.require(follows, || "a call claims more of its operator than follows".to_owned());
    }
}

pub fn uncertified(program: &Program, census: &Census) -> Result<(), Refusal> {
    for (fun, cont) in census.all_conts() {
        let continuation = &program[cont];
        let is_modest = program[fun].result == Rep::Tagged
            && program.flat_fields.is_empty()
            && continuation.bound().all(|var| program[var].rep == Rep::Tagged)
            && continuation.operations().all(|operation| {
                operation.proven.types.is_empty() && operation.axioms().contains(operation.proven.checks)
            })
            && !matches!(&continuation.exit, Exit::Call(call) if call.code.is_some() || call.checks != Checks::NONE);
        if !is_modest {
            return Err(Refusal::within(
                program,
                fun,
                Origin::NOWHERE,
                "a claim has no certificate".to_owned(),
            ));
        }
    }
    Ok(())
}
