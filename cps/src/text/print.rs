//! Prints terms. Names are numbered in order of appearance, so an unrelated change leaves them alone.
//!
//! A function's continuations are listed one after another, each after those that dominate it. Only the
//! narrower claims about types are shown.

use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::primitive::Checks;
use thence_runtime::printer::{write_datum, write_symbol};
use thence_runtime::{Datum, Literal, RecordType, Symbol, Type, deep};

use crate::analysis::Graph;
use crate::ir::*;

/// Deeper nesting is not indented further, which keeps the text linear in the term.
const MAX_INDENT: usize = 60;

pub struct Printer<'a> {
    program: &'a Program,
    numbers: FxHashMap<Atom, usize>,
    labels: FxHashMap<Cont, usize>,
    globals: FxHashMap<Global, String>,
    global_names: FxHashSet<Symbol>,
    /// The literals that have an identity and are used twice, so that they go by a name.
    constants: FxHashSet<Literal>,
    /// Each line, with the origin of what it shows.
    pub lines: Vec<(String, Origin)>,
    depth: usize,
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer::new(self);
        printer.function(self.main);
        printer.fmt(f)
    }
}

impl fmt::Display for Printer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|(line, _)| writeln!(f, "{line}"))
    }
}

impl<'a> Printer<'a> {
    pub fn new(program: &'a Program) -> Printer<'a> {
        Printer {
            program,
            numbers: Default::default(),
            labels: Default::default(),
            globals: Default::default(),
            global_names: Default::default(),
            constants: Default::default(),
            lines: Vec::new(),
            depth: 0,
        }
    }

    pub fn function(&mut self, fun: Fun) {
        if fun == self.program.main {
            self.declarations();
        }
        let (function, home, name) = (&self.program[fun], self.program.home(fun), self.atom(Atom::Fun(fun)));
        let flags = [(home.builtin, "builtin"), (home.is_receiver, "receiver"), (function.pinned, "pinned")];
        let flags = flags.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag));
        let flags: String =
            flags.chain(home.intrinsic.map(Intrinsic::name)).map(|flag| format!(" :{flag}")).collect();
        if function.clauses.is_empty() {
            self.line(format!("(letfun {name})"), function.origin);
        }
        for clause in &function.clauses {
            let (parameters, result) = (self.parameters(clause.entry, clause.rest), function.result.suffix());
            self.open(format!("(letfun {name} (k{result}{parameters}){flags}"), function.origin);
            let graph = Graph::of(self.program, clause.entry);
            self.body(clause.entry);
            for &cont in &graph.conts[1..] {
                let (label, parameters) = (self.label(cont), self.parameters(cont, false));
                let cold = if self.program[cont].cold { " :cold" } else { "" };
                self.open(format!("(letcont {label} ({}){cold}", parameters.trim_start()), Origin::NOWHERE);
                self.body(cont);
                self.close();
            }
            self.close();
        }
    }

    fn declarations(&mut self) {
        let (program, mut literals, mut globals) = (self.program, FxHashSet::default(), FxHashSet::default());
        let mut flattened = FxHashSet::default();
        for cont in program.nest_of(program.main).into_iter().flat_map(|(_, conts)| conts) {
            program[cont].for_each_atom(|atom| {
                let Atom::Literal(literal) = atom else { return };
                let declaration = match &program.literals[literal] {
                    &Datum::RecordType(record_type) if record_type.shape().declared.is_some() => {
                        return self.declared_type(record_type, &mut literals);
                    }
                    Datum::RecordType(record_type) if literals.insert(literal) => {
                        let shape = record_type.shape();
                        let names = [shape.name].into_iter().chain(shape.fields.iter().copied());
                        let names: String =
                            names.map(|name| format!(" {}", write_symbol(name.name()))).collect();
                        format!("(record-type {}{names})", self.atom(atom))
                    }
                    datum
                        if !datum.is_atom()
                            && !literals.insert(literal)
                            && !self.constants.contains(&literal) =>
                    {
                        let text = self.atom(atom);
                        self.constants.insert(literal);
                        format!("(constant {} {text})", self.atom(atom))
                    }
                    _ => return,
                };
                self.line(declaration, Origin::NOWHERE);
            });
            program[cont].for_each_atom(|atom| {
                let fields = program.flat_fields_of(atom);
                if fields != 0 && flattened.insert(atom) {
                    let indices: String = (0..u16::BITS)
                        .filter(|bit| fields >> bit & 1 != 0)
                        .map(|bit| format!(" {bit}"))
                        .collect();
                    let declaration = format!("(flat-fields {}{indices})", self.atom(atom));
                    self.line(declaration, Origin::NOWHERE);
                }
            });
            for operation in program[cont].operations() {
                let (Op::Global(global) | Op::SetGlobal(global)) = operation.op else { continue };
                let sharing = match program.globals[global].sharing {
                    Sharing::Readable if globals.insert(global) => "readable",
                    Sharing::Writable if globals.insert(global) => "writable",
                    _ => continue,
                };
                let declaration = format!("(global {} {sharing})", self.global(global));
                self.line(declaration, Origin::NOWHERE);
            }
        }
    }

    /// Declares it and its ancestors, other than those that are `done`.
    fn declared_type(&mut self, record_type: RecordType, done: &mut FxHashSet<Literal>) {
        let literals = &self.program.literals;
        let literal = |datum: &Datum| literals.find(datum).expect("the pool has a type's ancestors");
        let new: Vec<_> =
            record_type.lineage().take_while(|&it| done.insert(literal(&Datum::RecordType(it)))).collect();
        for record_type in new.into_iter().rev() {
            let mut text = format!(
                "(declared-type {}",
                self.atom(Atom::Literal(literal(&Datum::RecordType(record_type))))
            );
            for datum in record_type.declaration().unwrap_or_default() {
                text += &match datum {
                    Datum::Symbol(name) => format!(" '{}", write_symbol(name.name())),
                    _ => self.atoms(&[Atom::Literal(literal(&datum))]),
                };
            }
            self.line(text + ")", Origin::NOWHERE);
        }
    }

    /// A global has a number only if another has its name, or if its name seems to end in one.
    fn global(&mut self, global: Global) -> String {
        let (name, next) = (self.program.globals[global].name, self.globals.len() + 1);
        let spell = || match self.global_names.insert(name) && !name.name().contains('.') {
            true => write_symbol(name.name()),
            false => write_symbol(&format!("{}.{next}", name.name())),
        };
        self.globals.entry(global).or_insert_with(spell).clone()
    }

    fn body(&mut self, cont: Cont) {
        for statement in &self.program[cont].body {
            match statement {
                Statement::Let(var, operation) => {
                    let line = format!("(let {} {})", self.binding(*var), self.operation(operation));
                    self.line(line, operation.origin);
                }
                Statement::Funs(funs) => funs.iter().for_each(|&fun| deep(|| self.function(fun))),
            }
        }
        let (line, origin) = self.exit(&self.program[cont].exit);
        self.line(line, origin);
    }

    pub fn exit(&mut self, exit: &Exit) -> (String, Origin) {
        match exit {
            Exit::Jump(target, arguments) => {
                (format!("(jump {}{})", self.label(*target), self.atoms(arguments)), Origin::NOWHERE)
            }
            Exit::Call(call) => {
                let keyword = match call.spread {
                    None => "call",
                    Some(Spread::List) => "apply",
                    Some(Spread::Values) => "apply-values",
                };
                let mut callee =
                    self.claimed(call.callee, if call.checks == Checks::CALLEE { ":procedure" } else { "" });
                if let Some(fun) = call.code {
                    callee = format!("(direct {} {callee})", self.atom(fun.into()));
                }
                let next = self.label(call.next);
                (format!("({keyword} {callee} {next}{})", self.atoms(&call.arguments)), call.origin)
            }
            Exit::Branch(test, [yes, no]) => (
                format!("(branch {} {} {})", self.operation(test), self.label(*yes), self.label(*no)),
                test.origin,
            ),
            Exit::Switch(switch) => {
                let mut text = format!("(switch {}", self.atom(switch.key));
                for &(literal, target) in &switch.arms {
                    _ = write!(text, " ({} {})", self.atom(Atom::Literal(literal)), self.label(target));
                }
                (format!("{text} {})", self.label(switch.otherwise)), switch.origin)
            }
            Exit::Stop(operation) => (format!("(stop {})", self.operation(operation)), operation.origin),
            Exit::Unreachable => ("(unreachable)".to_owned(), Origin::NOWHERE),
        }
    }

    pub fn operation(&mut self, operation: &Operation) -> String {
        let mut text = match operation.op {
            Op::Primitive(primitive) => format!("({primitive:?}"),
            Op::Global(global) => format!("(global {}", self.global(global)),
            Op::SetGlobal(global) => format!("(set-global! {}", self.global(global)),
        };
        operation.proven.checks.members().for_each(|check| _ = write!(text, " !{}", check.name()));
        for (index, &atom) in operation.arguments.iter().enumerate() {
            let known = operation.operand_type(index, &self.program.literals);
            let is_shown = atom.as_var().is_some() && (known.members().count() <= 2 || known == Type::NUMBER);
            _ = write!(
                text,
                " {}",
                self.claimed(atom, &if is_shown { format!(":{known:?}") } else { String::new() })
            );
        }
        text + ")"
    }

    fn parameters(&mut self, cont: Cont, rest: bool) -> String {
        let parameters = &self.program[cont].parameters;
        let mut text = String::new();
        for (index, &var) in parameters.iter().enumerate() {
            let dot = if rest && index + 1 == parameters.len() { " ." } else { "" };
            _ = write!(text, "{dot} {}", self.binding(var));
        }
        text
    }

    fn binding(&mut self, var: Var) -> String {
        self.claimed(var.into(), self.program[var].rep.suffix())
    }

    /// Each with a space before it.
    pub fn atoms(&mut self, atoms: &[Atom]) -> String {
        atoms.iter().map(|&atom| format!(" {}", self.atom(atom))).collect()
    }

    pub fn atom(&mut self, atom: Atom) -> String {
        self.claimed(atom, "")
    }

    fn claimed(&mut self, atom: Atom, claim: &str) -> String {
        let name = match atom {
            Atom::Var(var) => self.program[var].name.map_or("t", Symbol::name),
            Atom::Fun(fun) if fun == self.program.main => return "main".to_owned(),
            Atom::Fun(fun) => self.program.home(fun).name.map_or("lambda", Symbol::name),
            Atom::Literal(literal) => match &self.program.literals[literal] {
                _ if self.constants.contains(&literal) => "constant",
                Datum::RecordType(record_type) => record_type.shape().name.name(),
                Datum::Unspecified => return "(unspecified)".to_owned(),
                Datum::Undefined => return "(undefined)".to_owned(),
                Datum::Eof => return "(eof)".to_owned(),
                Datum::Primitive(primitive) => return format!("(primitive {primitive:?})"),
                datum => {
                    let quote = if matches!(datum, Datum::Symbol(_) | Datum::Null | Datum::Pair(..)) {
                        "'"
                    } else {
                        ""
                    };
                    return format!("{quote}{}", write_datum(&self.program.literals, literal));
                }
            },
        };
        let next = self.numbers.len() + 1;
        write_symbol(&format!("{name}.{}{claim}", self.numbers.entry(atom).or_insert(next)))
    }

    pub fn label(&mut self, cont: Cont) -> String {
        let next = self.labels.len() + 1;
        if cont == Cont::RETURN {
            "k".to_owned()
        } else {
            format!("j{}", self.labels.entry(cont).or_insert(next))
        }
    }

    pub fn line(&mut self, text: String, origin: Origin) {
        self.lines.push((format!("{:1$}{text}", "", (2 * self.depth).min(MAX_INDENT)), origin));
    }

    pub fn open(&mut self, text: String, origin: Origin) {
        self.line(text, origin);
        self.depth += 1;
    }

    pub fn close(&mut self) {
        self.depth -= 1;
        if let Some((line, _)) = self.lines.last_mut() {
            line.push(')');
        }
    }
}
