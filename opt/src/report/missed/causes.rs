//! Why a cost is left: where a value comes from, and where it goes.

use rustc_hash::FxHashMap;
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::{Flow as Movement, Inline};
use thence_verify::facts::{Cell, Fact, Source};

use crate::flow::Flow;
use crate::report::words::{at, describe, quote};

/// A value is followed through at most so many joins.
const MOST_JOINS: usize = 4;

/// Some words, and the place that they speak of.
pub type Cause = (String, Origin);

/// Where a variable gets its value.
#[derive(Clone, Copy)]
enum Definition<'a> {
    Parameter(Fun),
    Operation(&'a Operation),
    Result(&'a Call),
    Join,
}

/// A use of a value that needs it to be an object.
#[derive(Clone, Copy)]
enum Use<'a> {
    Operand(&'a Operation),
    Argument(&'a Call),
    /// As the operator of a call that must count its arguments.
    Counted(&'a Call),
    Returned(Fun),
    Captured(Fun),
    Joins(Var),
}

pub struct Causes<'a> {
    program: &'a Program,
    pub flow: &'a Flow,
    definitions: FxHashMap<Var, Definition<'a>>,
    /// The first of each value's, but a join or a capture only if it has no other.
    uses: FxHashMap<Atom, Use<'a>>,
    /// The first place where the objects of a source go out of sight.
    leaks: FxHashMap<Source, Use<'a>>,
}

impl<'a> Causes<'a> {
    pub fn of(program: &'a Program, flow: &'a Flow) -> Causes<'a> {
        let (definitions, uses, leaks) = Default::default();
        let mut causes = Causes { program, flow, definitions, uses, leaks };
        for (fun, cont) in flow.census.all_conts() {
            causes.note_definitions(fun, cont);
            causes.note_uses(fun, &program[cont]);
            program[cont].for_each_atom(|atom| {
                if atom.as_var().is_some_and(|var| flow.census.binder(var) != Some(fun)) {
                    causes.note(&[atom], Use::Captured(fun), false);
                }
            });
        }
        causes
    }

    fn note_definitions(&mut self, fun: Fun, cont: Cont) {
        let program = self.program;
        let is_entry = program[fun].clauses.iter().any(|clause| clause.entry == cont);
        for &var in &program[cont].parameters {
            self.definitions.entry(var).or_insert(if is_entry {
                Definition::Parameter(fun)
            } else {
                Definition::Join
            });
        }
        self.definitions
            .extend(program[cont].lets().map(|(var, operation)| (var, Definition::Operation(operation))));
        if let Exit::Call(call) = &program[cont].exit
            && self.flow.census.cont_uses[call.next] == 1
        {
            self.definitions
                .extend(program[call.next].parameters.iter().map(|&var| (var, Definition::Result(call))));
        }
    }

    fn note_uses(&mut self, fun: Fun, continuation: &'a Continuation) {
        let program = self.program;
        for operation in continuation.operations() {
            let is_looked_into = operation.is_inspection() || matches!(operation.flow(), Movement::Stores(_));
            let leaks = match operation.op {
                Op::SetGlobal(global) => program.globals[global].sharing != Sharing::Private,
                _ => operation.flow() == Movement::Leaks,
            };
            self.note(&operation.arguments[usize::from(is_looked_into)..], Use::Operand(operation), leaks);
        }
        match &continuation.exit {
            Exit::Jump(Cont::RETURN, values) => self.note(values, Use::Returned(fun), false),
            Exit::Jump(target, values) => {
                let pairs = values.iter().zip(&program[*target].parameters);
                pairs.for_each(|(&value, &var)| self.note(&[value], Use::Joins(var), false));
            }
            Exit::Call(call) => {
                let leaks = call.spread.is_some() || self.fact(call.callee).sources.is_unknown();
                self.note(&call.arguments, Use::Argument(call), leaks);
                if call.spread.is_some()
                    || call.callee.as_fun().is_some() && program.plain_callee(call).is_none()
                {
                    self.note(&[call.callee], Use::Counted(call), call.spread.is_some());
                }
            }
            _ => {}
        }
    }

    fn note(&mut self, atoms: &[Atom], new: Use<'a>, leaks: bool) {
        let is_weak = |it: &Use| matches!(it, Use::Joins(_) | Use::Captured(_));
        for &atom in atoms.iter().filter(|atom| atom.as_literal().is_none()) {
            let known = self.uses.entry(atom).or_insert(new);
            if is_weak(known) && !is_weak(&new) {
                *known = new;
            }
            if leaks {
                self.fact(atom)
                    .sources
                    .members()
                    .iter()
                    .for_each(|&source| _ = self.leaks.entry(source).or_insert(new));
            }
        }
    }

    pub fn fact(&self, atom: Atom) -> Fact {
        match atom {
            Atom::Var(var) => self.flow.facts.vars[var],
            Atom::Fun(fun) => Fact::closure_of(fun),
            Atom::Literal(literal) => Fact::of_literal(&self.program.literals, literal),
        }
    }

    /// A value that has no name is quoted as the user wrote it, even if that is the call of an accessor.
    pub fn name(&self, atom: impl Into<Atom>) -> String {
        let atom = atom.into();
        let unnamed = atom.as_var().filter(|&var| self.program[var].name.is_none());
        match unnamed.map(|var| (self.definitions[&var], self.uses.get(&atom))) {
            Some(
                (Definition::Operation(&Operation { op: Op::Global(global), .. }), _)
                | (_, Some(&Use::Operand(&Operation { op: Op::SetGlobal(global), .. }))),
            ) => format!("`{}`", self.program.globals[global].name),
            Some((
                Definition::Operation(&Operation { origin, .. }) | Definition::Result(&Call { origin, .. }),
                _,
            )) => quote(origin),
            _ => describe(self.program, atom),
        }
    }

    /// Completes "it …" with what keeps a value in the heap.
    pub fn fate(&self, atom: impl Into<Atom>) -> Option<Cause> {
        let first = *self.uses.get(&atom.into())?;
        let next =
            |it: &Use<'a>| if let Use::Joins(var) = *it { self.uses.get(&var.into()).copied() } else { None };
        let last = std::iter::successors(Some(first), next).take(MOST_JOINS).last();
        Some(self.in_words(last.filter(|last| !matches!(last, Use::Joins(_))).unwrap_or(first)))
    }

    fn in_words(&self, it: Use) -> Cause {
        let program = self.program;
        let (words, origin) = match it {
            Use::Operand(operation) => (self.operand_in_words(operation), operation.origin),
            Use::Argument(call) => (format!("is passed to {}", self.name(call.callee)), call.origin),
            Use::Counted(call) if call.spread.is_some() => {
                ("is applied to a list or to several values".to_owned(), call.origin)
            }
            Use::Counted(call) => {
                ("is called in a way that must count its arguments".to_owned(), call.origin)
            }
            Use::Returned(fun) if fun == program.main => {
                ("is the program's value".to_owned(), Origin::NOWHERE)
            }
            Use::Returned(fun) => (format!("is returned by {}", self.name(fun)), Origin::NOWHERE),
            Use::Captured(fun) => (format!("is used by {}", self.name(fun)), Origin::NOWHERE),
            Use::Joins(var) => {
                return (
                    format!("is one of the values that {} may have", self.name(var)),
                    program[var].origin,
                );
            }
        };
        (words + &at(origin), origin)
    }

    fn operand_in_words(&self, operation: &Operation) -> String {
        match (operation.op, operation.flow(), operation.inline()) {
            (Op::SetGlobal(global), ..) => format!("is stored in `{}`", self.program.globals[global].name),
            (_, Movement::Stores(_), _) => format!("is stored in {}", self.name(operation.arguments[0])),
            (.., Some(Inline::Box)) => "is stored in an assigned variable".to_owned(),
            (_, Movement::Makes | Movement::Fills, _) => format!("is put in {}", noun(operation)),
            (op, ..) => format!("is given to `{}`", op.name()),
        }
    }

    /// Where the first of these sources that has leaked did so, if that is in plain view.
    fn leak(&self, fact: &Fact) -> Option<Cause> {
        fact.sources.members().iter().find_map(|source| self.leaks.get(source)).map(|&it| self.in_words(it))
    }

    /// Why too little is known of a variable's value. `subject` is what the sentence has called it.
    pub fn provenance(&self, mut var: Var) -> Cause {
        let (program, subject) = (self.program, self.name(var));
        while let Definition::Operation(check) = self.definitions[&var]
            && let (Some(Inline::Defined), Some(&Atom::Var(checked))) =
                (check.inline(), check.arguments.first())
        {
            var = checked;
        }
        let (words, origin) = match self.definitions[&var] {
            Definition::Operation(operation) => return self.result_of(operation, var, &subject),
            Definition::Parameter(fun)
                if self.flow.facts.cell(Cell::Leaked(Source::closures(fun))).is_none() =>
            {
                (
                    format!("is a parameter of {}, which is given values of several kinds", self.name(fun)),
                    program[var].origin,
                )
            }
            Definition::Parameter(fun) => {
                let how = self.leak(&Fact::closure_of(fun)).or_else(|| self.fate(fun));
                let (how, origin) = how.unwrap_or(("escapes".to_owned(), Origin::NOWHERE));
                (
                    format!("is a parameter of {}, which {how}, so its callers are unknown", self.name(fun)),
                    origin,
                )
            }
            Definition::Result(call) => (format!("is returned by {}", self.name(call.callee)), call.origin),
            Definition::Join => ("depends on the path taken to here".to_owned(), program[var].origin),
        };
        (format!("{subject} {words}"), origin)
    }

    fn result_of(&self, operation: &Operation, var: Var, subject: &str) -> Cause {
        let (program, origin) = (self.program, operation.origin);
        let ty = self.fact(var.into()).ty;
        match (operation.op, operation.inline(), operation.arguments.first()) {
            (Op::Global(global), ..) => {
                let GlobalVariable { name, sharing, .. } = program.globals[global];
                let why = match sharing {
                    Sharing::Writable => "may be redefined by `eval` or `load`",
                    _ => "is assigned, or computed when the program runs",
                };
                (format!("`{name}` {why}"), Origin::NOWHERE)
            }
            (_, Some(Inline::Unbox), Some(&Atom::Var(location))) => {
                (format!("{} is an assigned variable", self.name(location)), program[location].origin)
            }
            (_, _, Some(&object)) if operation.flow() == Movement::Loads => {
                let (from, fact) = (self.name(object), self.fact(object));
                let (why, origin) = match self.leak(&fact) {
                    Some((how, origin)) => (format!("which {how}, so it may hold anything"), origin),
                    None if fact.sources.is_unknown() => ("whose maker is not known".to_owned(), origin),
                    None => ("which holds values of several kinds".to_owned(), origin),
                };
                (format!("{subject} is read from {from}, {why}"), origin)
            }
            _ if ty == Type::EXACT_INTEGER => (format!("{subject} may be too large for a fixnum"), origin),
            (op, ..) if program[var].name.is_none() => {
                (format!("`{}` may give values of several kinds", op.name()), origin)
            }
            (op, ..) => (format!("{subject} comes from `{}`{}", op.name(), at(origin)), origin),
        }
    }
}

/// What an operation allocates.
pub fn noun(operation: &Operation) -> &'static str {
    match operation.result_type() {
        Type::PAIR => "a pair",
        Type::LIST => "a list",
        Type::VECTOR | Type::DOUBLES => "a vector",
        Type::RECORD => "a record",
        Type::STRING => "a string",
        Type::BYTEVECTOR => "a bytevector",
        _ if operation.flow() == Movement::Appends => "a list",
        ty if ty == Type::TUPLE || operation.inline() == Some(Inline::Values) => "a tuple of several values",
        _ => "an object",
    }
}
