//! The remark for each kind of cost.

use cranelift_entity::SecondaryMap;
use thence_cps::analysis::FreeAtoms;
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::{Checks, Inline, Row};

use super::causes::{Cause, Causes, noun};
use crate::report::words::operator;
use crate::report::{Log, Rule};

/// A list in a remark names at most so many things.
const MOST_NAMED: usize = 3;

pub struct Costs<'a> {
    pub program: &'a Program,
    pub causes: Causes<'a>,
    pub log: &'a mut Log,
    pub is_left_to_runtime: fn(&Operation) -> bool,
}

fn no_cause(words: impl Into<String>) -> Cause {
    (words.into(), Origin::NOWHERE)
}

fn listed(names: &[String], conjunction: &str) -> String {
    match names {
        [first @ .., last] if (2..=MOST_NAMED).contains(&names.len()) => {
            format!("{} {conjunction} {last}", first.join(", "))
        }
        _ if names.len() > MOST_NAMED => {
            format!("{} {conjunction} {} more", names[..MOST_NAMED].join(", "), names.len() - MOST_NAMED)
        }
        _ => names.concat(),
    }
}

impl Costs<'_> {
    fn missed(&mut self, rule: Rule, origin: Origin, cost: String, (why, cause): Cause) {
        self.log.missed(self.program, rule, origin, cause, || cost + &why);
    }

    fn fate(&self, atom: impl Into<Atom>, link: &str) -> Cause {
        self.causes.fate(atom).map_or(no_cause(""), |(words, origin)| (format!("{link} {words}"), origin))
    }

    fn provenance(&self, atom: Atom) -> Cause {
        let cause = atom.as_var().map(|var| self.causes.provenance(var));
        cause.map_or(no_cause(""), |(words, origin)| (format!(": {words}"), origin))
    }

    /// A function that escapes is allocated if it uses a variable from outside, or a function that does.
    pub fn closures(&mut self) {
        let (program, census) = (self.program, &self.causes.flow.census);
        let Some(free) = FreeAtoms::of(program, census) else { return };
        let (mut users, mut pending) = (SecondaryMap::<Fun, Vec<Fun>>::new(), Vec::new());
        for &fun in &census.funs {
            free.of_function[fun]
                .iter()
                .filter_map(|atom| atom.as_fun())
                .for_each(|used| users[used].push(fun));
            pending.extend(free.of_function[fun].iter().any(|atom| atom.as_var().is_some()).then_some(fun));
        }
        let mut is_dynamic: SecondaryMap<Fun, bool> = SecondaryMap::new();
        while let Some(fun) = pending.pop() {
            is_dynamic[fun] = true;
            pending.append(&mut users[fun]);
        }
        for &fun in census.funs.iter().filter(|&&fun| is_dynamic[fun] && !census.is_known(fun)) {
            let held = free.of_function[fun]
                .iter()
                .filter(|atom| atom.as_fun().is_none_or(|it| it != fun && is_dynamic[it]));
            let held = listed(&held.map(|&atom| self.causes.name(atom)).collect::<Vec<_>>(), "and");
            let cost = format!("a closure is allocated for {}, which holds {held}", self.causes.name(fun));
            self.missed(Rule::Closure, program[fun].origin, cost, self.fate(fun, ", since it"));
        }
    }

    pub fn unknown_call(&mut self, call: &Call) {
        let (Atom::Var(_), None) = (call.callee, call.code) else { return };
        let funs: Vec<Fun> =
            self.causes.fact(call.callee).sources.members().iter().filter_map(|it| it.fun()).collect();
        let names: Vec<String> = funs.iter().map(|&fun| self.causes.name(fun)).collect();
        let (cost, cause) = match &names[..] {
            [] => ("this call is unknown".to_owned(), self.provenance(call.callee)),
            [first, ..] => {
                let cost = format!("this call is unknown: it may go to {}", listed(&names, "or"));
                (cost, self.fate(funs[0], &format!(", and {first}")))
            }
        };
        self.missed(Rule::UnknownCall, call.origin, cost, cause);
    }

    pub fn repeated_call(&mut self, call: &Call) {
        let (program, origin) = (self.program, call.origin);
        self.unknown_call(call);
        if let Some(fun) = call.code {
            self.missed(
                Rule::BetaK,
                origin,
                format!("{} is not inlined here", self.causes.name(fun)),
                self.fate(fun, ": it"),
            );
        }
        if let (Some(spread), Some(&last)) = (call.spread, call.arguments.last()) {
            let what = if spread == Spread::List { "long the list is" } else { "many values there are" };
            let cost =
                format!("the runtime spreads the arguments of this call, since it is not known how {what}");
            self.missed(Rule::RuntimeCall, origin, cost, self.provenance(last));
        }
        let Some(fun) = call.callee.as_fun().or(call.code) else { return };
        let (name, count) = (self.causes.name(fun), call.arguments.len());
        let gathers =
            |clause: Clause| clause.rest && (call.spread.is_some() || count > program.arity(clause).least);
        let operations =
            || self.causes.flow.census.conts[fun].iter().flat_map(|&cont| program[cont].operations());
        if program.clause_for(fun, count).is_some_and(gathers) {
            self.missed(
                Rule::Allocation,
                origin,
                format!("a list is allocated for the rest parameter of {name}"),
                no_cause(""),
            );
        } else if program.home(fun).builtin
            && let Some(made) = operations().find(|operation| operation.effects().only_allocates())
        {
            self.missed(Rule::Allocation, origin, format!("{name} allocates {}", noun(made)), no_cause(""));
        }
    }

    /// An operation that is repeated, with the variable that it binds.
    pub fn operation(&mut self, var: Option<Var>, operation: &Operation) {
        let Some(row) = operation.primitive().map(|primitive| primitive.row()) else { return };
        let (name, origin) = (spelling(operation), operation.origin);
        let allocates = row.effects.only_allocates();
        let fate = |link: &str| var.filter(|_| allocates).map_or(no_cause(""), |var| self.fate(var, link));
        if (self.is_left_to_runtime)(operation) {
            let cost = match row.inline {
                Some(Inline::Capture) => {
                    "the continuation is captured each time, which copies frames".to_owned()
                }
                _ if allocates => {
                    format!("{name} calls the runtime each time, to allocate {}", noun(operation))
                }
                _ => format!("{name} calls the runtime each time, since it has no code in line"),
            };
            return self.missed(Rule::RuntimeCall, origin, cost, fate(", which"));
        }
        if allocates {
            let what = match var.filter(|_| row.inline == Some(Inline::Box)) {
                Some(var) => format!("a box for {}", self.causes.name(var)),
                None => noun(operation).to_owned(),
            };
            self.missed(
                Rule::Allocation,
                origin,
                format!("{what} is allocated each time"),
                fate(", since it"),
            );
        }
        if !self.mixed_arithmetic(operation) {
            self.checks(operation, row);
        }
    }

    fn operand_type(&self, operation: &Operation, index: usize) -> Type {
        let held = operation.arguments[index].as_var().map_or(Type::ANY, |var| self.program[var].rep.holds());
        operation.operand_type(index, &self.program.literals) & held
    }

    /// Reports a flonum that meets an exact number of any size, and returns whether there is one.
    fn mixed_arithmetic(&mut self, operation: &Operation) -> bool {
        let types = || (0..operation.arguments.len()).map(|index| self.operand_type(operation, index));
        let exact = types().position(|ty| !ty.overlaps(Type::FLONUM) && ty != Type::FIXNUM);
        let Some(exact) =
            exact.filter(|_| operation.computes_on_flonums() && types().any(|ty| ty == Type::FLONUM))
        else {
            return false;
        };
        let cost = format!(
            "{} may call the runtime, since it mixes a flonum with an exact number of any size",
            spelling(operation)
        );
        self.missed(Rule::RuntimeCall, operation.origin, cost, self.provenance(operation.arguments[exact]));
        true
    }

    fn checks(&mut self, operation: &Operation, row: &Row) {
        // Each check in words, with the operand of which too little is known.
        let mut checks: Vec<(String, Option<Atom>)> = Vec::new();
        for (index, &atom) in operation.arguments.iter().enumerate() {
            let (wanted, known, name) =
                (row.signature.parameter(index), self.operand_type(operation, index), self.causes.name(atom));
            let is_bare = atom.as_var().is_none_or(|var| self.program[var].rep.is_bare());
            let check = match row.inline {
                Some(Inline::Defined) if index == 0 && known.overlaps(Type::UNDEFINED) => {
                    format!("{name} has been initialized")
                }
                _ if is_bare || operation.arguments[..index].contains(&atom) => continue,
                _ if wanted.within(Type::NUMBER)
                    && wanted != Type::FIXNUM
                    && known != Type::FIXNUM
                    && known != Type::FLONUM =>
                {
                    let usual = known & wanted & (Type::FIXNUM | Type::FLONUM);
                    format!("{name} is {}", kind(if usual == Type::NONE { wanted } else { usual }))
                }
                _ if !known.within(wanted) => format!("{name} is {}", kind(wanted)),
                _ => continue,
            };
            checks.push((check, Some(atom).filter(|_| row.inline != Some(Inline::Defined))));
        }
        let left = row
            .inline
            .map_or(Checks::NONE, Inline::checks)
            .members()
            .filter(|&check| !operation.skips(check));
        checks.extend(left.filter_map(|check| self.other_check(operation, check)));
        if matches!(row.inline, Some(Inline::Path(letters)) if letters.len() > 1) {
            checks.push(("the parts on its way are pairs".to_owned(), None));
        }
        let (words, culprits): (Vec<String>, Vec<Option<Atom>>) = checks.into_iter().unzip();
        if !words.is_empty() {
            let cause =
                culprits.into_iter().flatten().next().map_or(no_cause(""), |atom| self.provenance(atom));
            let cost = format!("{} checks each time that {}", spelling(operation), words.join(", and that "));
            self.missed(Rule::CheckRemoval, operation.origin, cost, cause);
        }
    }

    fn other_check(&self, operation: &Operation, check: Checks) -> Option<(String, Option<Atom>)> {
        let name = |index: usize| self.causes.name(operation.arguments[index]);
        let on_fixnums = (0..operation.arguments.len())
            .all(|index| self.operand_type(operation, index).overlaps(Type::FIXNUM));
        let is_bitwise = matches!(operation.inline(), Some(Inline::BitAnd | Inline::BitOr | Inline::BitXor));
        Some(match check {
            Checks::BOUNDS => {
                (format!("{} is within {}, which no test before it shows", name(1), name(0)), None)
            }
            Checks::RECORD_TYPE => {
                (format!("{} is a record of the right type", name(0)), Some(operation.arguments[0]))
            }
            Checks::OVERFLOW if on_fixnums && !is_bitwise => ("the result fits in a fixnum".to_owned(), None),
            Checks::DIVISOR if operation.arguments[1].as_var().is_some() => {
                (format!("{} is not zero", name(1)), None)
            }
            Checks::DOMAIN => (format!("{} is in its domain", name(operation.arguments.len() - 1)), None),
            Checks::COUNT => ("there are enough values".to_owned(), None),
            _ => return None,
        })
    }
}

/// The user never writes the name of an internal primitive.
fn spelling(operation: &Operation) -> String {
    let name = operation.op.name();
    if name.starts_with('%') { operator(operation.origin) } else { format!("`{name}`") }
}

fn kind(ty: Type) -> String {
    match ty {
        Type::LIST => "a list".to_owned(),
        Type::DOUBLES => "a vector".to_owned(),
        Type::CHAR => "a character".to_owned(),
        _ => format!("a {ty:?}").replace('/', " or "),
    }
}
