//! Says what is left after the last pass: closures that are allocated, calls whose operator is unknown,
//! and arithmetic in loops that must still test its operands. It rewrites nothing.
//!
//! It also withdraws the earlier complaints about calls and procedures that have since gone.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::analysis::Binders;
use thence_cps::*;
use thence_runtime::primitive::Inline;
use thence_runtime::{Span, Type};

use crate::report::describe;
use crate::report::{Kind, Log, Rule};

/// A remark names at most so many of a closure's variables.
const MOST_NAMED: usize = 3;

/// The log must hold the remarks of this program alone.
pub fn run(program: &Program, log: &mut Log) {
    let census = Census::of(program);
    withdraw(program, &census, log);
    let survey = Survey::of(program, &census);
    survey.closures(log);
    for &fun in &census.funs {
        for clause in &program[fun].clauses {
            let graph = Graph::of(program, clause.entry);
            for ((&cont, in_loop), is_usual) in
                graph.conts.iter().zip(graph.in_loops()).zip(usual(program, &graph))
            {
                if is_usual && let Exit::Call(call) = &program[cont].exit {
                    survey.unknown_call(call, log);
                }
                if is_usual && in_loop {
                    program[cont]
                        .operations()
                        .for_each(|operation| generic_arithmetic(program, operation, log));
                }
            }
        }
    }
}

fn withdraw(program: &Program, census: &Census, log: &mut Log) {
    let Some(remarks) = &mut log.remarks else { return };
    let calls = census.all_conts().filter_map(|(_, cont)| match &program[cont].exit {
        Exit::Call(call) if call.callee.as_fun().is_some() => Some((Rule::BetaK, call.origin)),
        _ => None,
    });
    let origins = calls.chain(census.funs.iter().map(|&fun| (Rule::EtaW, program[fun].origin)));
    let left: FxHashSet<(Rule, Span)> = origins
        .filter_map(|(rule, origin)| Some((rule, program.origins.places(origin).next()?.span)))
        .collect();
    remarks.retain(|remark| match (remark.kind, remark.rule, remark.places.first()) {
        (Kind::Missed, Rule::BetaK | Rule::EtaW, Some(&(span, _))) => left.contains(&(remark.rule, span)),
        _ => true,
    });
}

/// For each continuation, whether a path leads to it through none that is cold.
fn usual(program: &Program, graph: &Graph) -> Vec<bool> {
    let mut usual = vec![false; graph.conts.len()];
    for (position, &cont) in graph.conts.iter().enumerate() {
        let is_reached = position == 0 || graph.predecessors[position].iter().any(|&from| usual[from]);
        usual[position] = is_reached && !program[cont].cold;
    }
    usual
}

fn generic_arithmetic(program: &Program, operation: &Operation, log: &mut Log) {
    let (Some(primitive), Some(Inline::Add | Inline::Subtract | Inline::Multiply | Inline::Divide)) =
        (operation.primitive(), operation.inline())
    else {
        return;
    };
    let is_open = |index| {
        let known = operation.operand_type(index, &program.literals);
        Type::FIXNUM.within(known) && Type::FLONUM.within(known)
    };
    if let Some(index) = (0..operation.arguments.len()).find(|&index| is_open(index)) {
        let operand = match operation.arguments[index] {
            Atom::Var(var) if program[var].name.is_some() => describe(program, var),
            _ => "an operand".to_owned(),
        };
        log.missed(program, Rule::CheckRemoval, operation.origin, Origin::NOWHERE, || {
            format!("this `{primitive:?}` is in a loop, and tests each time what kind of number {operand} is")
        });
    }
}

/// Where a variable gets its value.
#[derive(Clone, Copy)]
enum Source<'a> {
    Parameter(Fun),
    Operation(&'a Operation),
    Result(&'a Call),
    Join,
}

struct Survey<'a> {
    program: &'a Program,
    census: &'a Census,
    sources: FxHashMap<Var, Source<'a>>,
    binders: Binders,
}

impl<'a> Survey<'a> {
    fn of(program: &'a Program, census: &'a Census) -> Survey<'a> {
        let mut sources = FxHashMap::default();
        for (fun, cont) in census.all_conts() {
            let is_entry = program[fun].clauses.iter().any(|clause| clause.entry == cont);
            for &var in &program[cont].parameters {
                sources.entry(var).or_insert(if is_entry { Source::Parameter(fun) } else { Source::Join });
            }
            sources.extend(program[cont].lets().map(|(var, operation)| (var, Source::Operation(operation))));
            if let Exit::Call(call) = &program[cont].exit
                && census.cont_uses[call.next] == 1
            {
                sources.extend(program[call.next].parameters.iter().map(|&var| (var, Source::Result(call))));
            }
        }
        Survey { program, census, sources, binders: Binders::of(program, census) }
    }

    /// What each function uses that is made at run time outside it. A function that uses nothing is static.
    fn captures(&self) -> SecondaryMap<Fun, Vec<Atom>> {
        let mut users: FxHashMap<Atom, Vec<Fun>> = FxHashMap::default();
        let (mut seen, mut pending) = (FxHashSet::default(), Vec::new());
        for (fun, cont) in self.census.all_conts() {
            self.program[cont].for_each_atom(|atom| {
                let Some(binder) = self.binders.of_atom(atom) else { return };
                let enclosing = self.binders.enclosing(fun);
                for user in enclosing.take_while(|&user| user != binder && seen.insert((user, atom))) {
                    pending.extend((!users.contains_key(&atom) && atom.as_var().is_some()).then_some(atom));
                    users.entry(atom).or_default().extend((atom != user.into()).then_some(user));
                }
            });
        }
        let (mut captures, mut next) = (SecondaryMap::<Fun, Vec<Atom>>::new(), 0);
        while let Some(&atom) = pending.get(next) {
            for &user in users.get(&atom).into_iter().flatten() {
                pending.extend(captures[user].is_empty().then_some(Atom::Fun(user)));
                captures[user].push(atom);
            }
            next += 1;
        }
        captures
    }

    fn closures(&self, log: &mut Log) {
        let (program, mut captures) = (self.program, self.captures());
        for (_, cont) in self.census.all_conts() {
            self.for_each_escape(&program[cont], |fun, cause, how| {
                let captured = std::mem::take(&mut captures[fun]);
                if captured.is_empty() {
                    return;
                }
                log.missed(program, Rule::Closure, program[fun].origin, cause, || {
                    let subject =
                        program.home(fun).name.map_or("this lambda".to_owned(), |name| format!("`{name}`"));
                    format!(
                        "a closure is allocated for {subject}, which holds {} and {}",
                        self.listed(&captured),
                        how()
                    )
                });
            });
        }
    }

    /// Visits each use of a function as a value, with its place and the words for it.
    fn for_each_escape(
        &self,
        continuation: &Continuation,
        mut visit: impl FnMut(Fun, Origin, &dyn Fn() -> String),
    ) {
        let program = self.program;
        let mut each = |atoms: &[Atom], origin, how: &dyn Fn() -> String| {
            atoms.iter().filter_map(|atom| atom.as_fun()).for_each(|fun| visit(fun, origin, how))
        };
        for operation in continuation.operations() {
            each(&operation.arguments, operation.origin, &|| match (operation.op, operation.inline()) {
                (Op::Global(global) | Op::SetGlobal(global), _) => {
                    format!("is stored in `{}`", program.globals[global].name)
                }
                (_, Some(Inline::Box | Inline::SetBox)) => "is stored in an assigned variable".to_owned(),
                (_, Some(Inline::Record | Inline::RecordSet)) => "is stored in a record".to_owned(),
                (Op::Primitive(primitive), _) => format!("is given to `{primitive:?}`"),
            });
        }
        match &continuation.exit {
            Exit::Jump(Cont::RETURN, values) => each(values, Origin::NOWHERE, &|| "is returned".to_owned()),
            Exit::Jump(target, values) => {
                for (&value, &var) in values.iter().zip(&program[*target].parameters) {
                    let how = || format!("is one of the values that {} may have", describe(program, var));
                    each(&[value], program[var].origin, &how);
                }
            }
            Exit::Call(call) => {
                each(&call.arguments, call.origin, &|| format!("is passed to {}", self.operator(call)));
                if program.plain_callee(call).is_none() {
                    each(&[call.callee], call.origin, &|| {
                        "is called in a way that must count its arguments".to_owned()
                    });
                }
            }
            _ => {}
        }
    }

    fn operator(&self, call: &Call) -> String {
        match call.callee {
            Atom::Var(var) if self.program[var].name.is_none() => "an unknown procedure".to_owned(),
            callee => describe(self.program, callee),
        }
    }

    fn listed(&self, atoms: &[Atom]) -> String {
        let mut names: Vec<String> =
            atoms.iter().take(MOST_NAMED).map(|&atom| describe(self.program, atom)).collect();
        names.extend((atoms.len() > MOST_NAMED).then(|| format!("{} more", atoms.len() - MOST_NAMED)));
        names.join(", ")
    }

    fn unknown_call(&self, call: &Call, log: &mut Log) {
        if let (Atom::Var(var), None) = (call.callee, call.code) {
            let (reason, cause) = self.provenance(var);
            log.missed(self.program, Rule::UnknownCall, call.origin, cause, || {
                format!("this call is unknown: {reason}")
            });
        }
    }

    /// Why nothing is known of a variable's value, and where that comes about.
    fn provenance(&self, mut var: Var) -> (String, Origin) {
        let program = self.program;
        let subject = program[var].name.map_or("the procedure".to_owned(), |name| format!("`{name}`"));
        while let Source::Operation(check) = self.sources[&var]
            && let (Some(Inline::Defined), Some(&Atom::Var(checked))) =
                (check.inline(), check.arguments.first())
        {
            var = checked;
        }
        let operation = match self.sources[&var] {
            Source::Operation(operation) => operation,
            Source::Parameter(fun) => {
                let why =
                    if self.census.is_known(fun) { "was not inlined or specialized" } else { "escapes" };
                let owner = describe(program, fun);
                return (format!("{subject} is a parameter of {owner}, which {why}"), program[var].origin);
            }
            Source::Result(call) => {
                return (format!("{subject} is returned by {}", self.operator(call)), call.origin);
            }
            Source::Join => {
                return (format!("{subject} depends on the path taken to here"), program[var].origin);
            }
        };
        match (operation.op, operation.inline(), operation.arguments.first()) {
            (Op::Global(global) | Op::SetGlobal(global), ..) => {
                let GlobalVariable { name, sharing, .. } = program.globals[global];
                let why = match sharing {
                    Sharing::Writable => "may be redefined by `eval` or `load`",
                    _ => "is assigned, or computed when the program runs",
                };
                (format!("`{name}` {why}"), Origin::NOWHERE)
            }
            (_, Some(Inline::Unbox), Some(&Atom::Var(location))) => {
                (format!("{} is an assigned variable", describe(program, location)), program[location].origin)
            }
            (_, Some(Inline::RecordRef), _) => (format!("{subject} is read from a record"), operation.origin),
            (Op::Primitive(primitive), ..) => {
                (format!("{subject} comes from `{primitive:?}`"), operation.origin)
            }
        }
    }
}
