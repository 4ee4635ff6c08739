//! Scalar replacement: an object that is only taken apart is passed as its parts.
//!
//! ~~~text
//!    (let a (values 1 2)) (jump j a)  …  (letcont j (v) (let x (%values-ref v 0)) …)
//! => (jump j 1 2)                     …  (letcont j (p q) (let v (values p q)) (let x (%values-ref v 0)) …)
//! ~~~
//!
//! This moves the constructor past the join, to where shrinking can see it and drop it.

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::primitive::{Effect, Inline};
use thence_runtime::{Datum, Literal, Type};

use crate::context::Optimizer;
use crate::report::Rule;
use crate::report::describe;
use thence_cps::analysis::calls::{Transfer, transfers};

const MAX_PARTS: usize = 8;

pub fn is_constructor(operation: &Operation) -> bool {
    match operation.inline() {
        Some(Inline::Values) => operation.arguments.len() != 1,
        Some(Inline::Cons | Inline::Vector | Inline::Record | Inline::Box) => true,
        _ => false,
    }
}

/// Whether the operation only looks at its first operand.
fn is_inspection(operation: &Operation) -> bool {
    use Inline::*;
    matches!(
        operation.inline(),
        Some(
            Path(_)
                | VectorRef
                | VectorLength
                | RecordRef
                | IsRecord
                | Unbox
                | ValuesRef
                | ExpectValues
                | Is(_)
        )
    )
}

/// Whether a primitive that runs in Rust may store to an object of this type. Such a one says so: its
/// name ends in `!`, and the object is its first argument.
pub fn may_store_to(op: Op, object: Type) -> bool {
    let Op::Primitive(primitive) = op else { return false };
    primitive.row().name.ends_with('!') && primitive.row().signature.parameter(0).overlaps(object)
}

/// Which fields keep the value that they were made with.
pub struct Frozen {
    /// The variables that are used other than by inspection, and so may be stored through.
    exposed: EntitySet<Var>,
    /// Whether some code may store to any car, cdr and record field.
    cars: bool,
    cdrs: bool,
    any_field: bool,
    fields: FxHashSet<(Literal, Literal)>,
}

impl Frozen {
    pub fn of(program: &Program, census: &Census) -> Frozen {
        let open = !program.alone;
        let mut frozen = Frozen {
            exposed: EntitySet::new(),
            cars: open,
            cdrs: open,
            any_field: open,
            fields: FxHashSet::default(),
        };
        for (_, cont) in census.all_conts() {
            for operation in program[cont].operations() {
                operation
                    .arguments
                    .iter()
                    .skip(usize::from(is_inspection(operation)))
                    .for_each(|&atom| frozen.expose(atom, program));
                match (operation.primitive(), &operation.arguments[..]) {
                    (Some(_), [_, Atom::Literal(record_type), Atom::Literal(index), ..])
                        if operation.inline() == Some(Inline::RecordSet) =>
                    {
                        frozen.any_field |= matches!(program.literals[*record_type], Datum::Held(_));
                        frozen.fields.insert((*record_type, *index));
                    }
                    (Some(primitive), _) => frozen.may_run(primitive),
                    (None, _) => {}
                }
            }
            if program[cont].exit.operation().is_none() {
                program[cont].exit.for_each_atom(|atom| frozen.expose(atom, program));
            }
        }
        frozen
    }

    fn expose(&mut self, atom: Atom, program: &Program) {
        match (atom, program.datum(atom)) {
            (Atom::Var(var), _) => _ = self.exposed.insert(var),
            (_, Some(&Datum::Primitive(primitive))) => self.may_run(primitive),
            _ => {}
        }
    }

    fn may_run(&mut self, primitive: thence_runtime::Primitive) {
        match primitive.row().inline {
            Some(Inline::SetCar) => self.cars = true,
            Some(Inline::SetCdr) => self.cdrs = true,
            Some(Inline::RecordSet) => self.any_field = true,
            None => {
                let to_pairs = may_store_to(Op::Primitive(primitive), Type::PAIR);
                (self.cars, self.cdrs) = (self.cars | to_pairs, self.cdrs | to_pairs);
                self.any_field |= may_store_to(Op::Primitive(primitive), Type::RECORD);
            }
            _ => {}
        }
    }

    /// Notes that `var` is being replaced by `other`.
    pub fn merge(&mut self, var: Var, other: Var) {
        if self.exposed.contains(var) {
            self.exposed.insert(other);
        }
    }

    /// Whether no code in the program stores to what this operation reads.
    pub fn is_constant(&self, access: &Operation, program: &Program) -> bool {
        match (access.inline(), &access.arguments[..]) {
            (Some(Inline::Path(letters)), _) => {
                letters.bytes().all(|letter| if letter == b'a' { !self.cars } else { !self.cdrs })
            }
            (Some(Inline::RecordRef), [_, Atom::Literal(record_type), Atom::Literal(index), _]) => {
                !self.any_field
                    && !self.fields.contains(&(*record_type, *index))
                    && program.literals[*record_type].is_atom()
            }
            _ => access.effect() == Effect::Pure,
        }
    }

    /// Whether `access` reads from a new object what its constructor put there.
    pub fn holds(&self, object: Var, access: &Operation, program: &Program) -> bool {
        !self.exposed.contains(object) || self.is_constant(access, program)
    }
}

pub(crate) fn run(Optimizer { program, log, .. }: &mut Optimizer) {
    let census = Census::of(program);
    let frozen = Frozen::of(program, &census);
    let lets = census.all_conts().flat_map(|(_, cont)| program[cont].lets());
    // An object that is made only to be passed once has no identity that anything could notice.
    let made: FxHashMap<Var, Operation> = lets
        .filter(|&(var, operation)| is_constructor(operation) && census.var_uses[var] == 1)
        .filter(|(_, operation)| {
            operation.arguments.len() <= MAX_PARTS && operation.cannot_fail(&program.literals)
        })
        .map(|(var, operation)| (var, operation.clone()))
        .collect();
    if made.is_empty() {
        return;
    }
    let mut senders: FxHashMap<Cont, Option<Vec<Cont>>> = FxHashMap::default();
    for (_, cont) in census.all_conts() {
        for transfer in transfers(program, &census, &program[cont].exit) {
            match transfer {
                Transfer::Passes(target, _) => senders
                    .entry(target)
                    .or_insert(Some(Vec::new()))
                    .iter_mut()
                    .for_each(|all| all.push(cont)),
                Transfer::Returns(next) => _ = senders.insert(next, None),
            }
        }
    }
    for (_, target) in census.all_conts() {
        let Some(Some(senders)) = senders.get(&target) else { continue };
        for index in (0..program[target].parameters.len()).rev() {
            let parameter = program[target].parameters[index];
            let sources: Option<Vec<&Operation>> =
                senders.iter().map(|&from| made.get(&passed(program, from)[index].as_var()?)).collect();
            let Some(sources) =
                sources.filter(|sources| sources.iter().all(|other| is_alike(sources[0], other)))
            else {
                continue;
            };
            let message = || {
                format!(
                    "passed {} as its parts, so that it need not be allocated",
                    describe(program, parameter)
                )
            };
            let has_room = program[target].parameters.len() + MAX_PARTS <= thence_runtime::abi::MAX_ARGUMENTS;
            if !frozen.exposed.contains(parameter)
                && has_room
                && log.rewrite(program, Rule::ScalarReplacement, sources[0].origin, message)
            {
                split(program, target, index, senders, &sources);
            }
        }
    }
}

fn passed(program: &mut Program, from: Cont) -> &mut Atoms {
    match &mut program[from].exit {
        Exit::Jump(_, arguments) | Exit::Call(Call { arguments, .. }) => arguments,
        _ => unreachable!("only jumps and calls pass arguments"),
    }
}

/// How many of a constructor's operands say what it makes, and are not parts of that.
fn prefix(operation: &Operation) -> usize {
    usize::from(operation.inline() == Some(Inline::Record))
}

fn is_alike(a: &Operation, b: &Operation) -> bool {
    a.op == b.op
        && a.arguments.len() == b.arguments.len()
        && a.arguments[..prefix(a)] == b.arguments[..prefix(a)]
}

fn split(program: &mut Program, target: Cont, index: usize, senders: &[Cont], sources: &[&Operation]) {
    for (&from, source) in senders.iter().zip(sources) {
        let arguments = passed(program, from);
        arguments.remove(index);
        arguments.extend(source.arguments[prefix(source)..].iter().copied());
    }
    let mut remade = Operation::new(sources[0].op, sources[0].arguments.clone(), sources[0].origin);
    let whole = program[target].parameters.remove(index);
    for part in &mut remade.arguments[prefix(sources[0])..] {
        let var = program.temporary();
        program[target].parameters.push(var);
        *part = var.into();
    }
    program[target].body.insert(0, Statement::Let(whole, remade));
}
