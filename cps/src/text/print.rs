//! Prints terms. Names are numbered in order of appearance, so an unrelated change leaves them alone.
//!
//! A function's continuations are listed one after another, each after those that dominate it. An
//! operand that is proven to have a type is written `x:pair`, and `!` marks an operation whose other
//! checks are proven too.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;
use thence_runtime::printer::write_datum;
use thence_runtime::{Datum, Symbol, Type, deep};

use crate::analysis::Graph;
use crate::ir::*;

/// Deeper nesting is not indented further, which keeps the text linear in the term.
const MAX_INDENT: usize = 60;

pub struct Printer<'a> {
    program: &'a Program,
    numbers: FxHashMap<Atom, usize>,
    labels: FxHashMap<Cont, usize>,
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
            lines: Vec::new(),
            depth: 0,
        }
    }

    pub fn function(&mut self, fun: Fun) {
        let function = &self.program[fun];
        for clause in &function.clauses {
            let (name, parameters) = (self.atom(Atom::Fun(fun)), self.parameters(clause.entry, clause.rest));
            let k = if function.returns_unboxed { "k:double" } else { "k" };
            self.open(format!("(letfun {name} ({k}{parameters})"), function.origin);
            let graph = Graph::of(self.program, clause.entry);
            self.body(clause.entry);
            for &cont in &graph.conts[1..] {
                let (label, parameters) = (self.label(cont), self.parameters(cont, false));
                self.open(format!("(letcont {label} ({})", parameters.trim_start()), Origin::NOWHERE);
                self.body(cont);
                self.close();
            }
            self.close();
        }
    }

    fn body(&mut self, cont: Cont) {
        for statement in &self.program[cont].body {
            match statement {
                Statement::Let(var, operation) => {
                    let line = format!("(let {} {})", self.atom((*var).into()), self.operation(operation));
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
                let (mut callee, next) = (self.atom(call.callee), self.label(call.next));
                callee.extend(call.code.map(|fun| format!(":{}", self.atom(fun.into()))));
                (format!("({keyword} {callee} {next}{})", self.atoms(&call.arguments)), call.origin)
            }
            Exit::Branch(test, [yes, no]) => (
                format!("(branch {} {} {})", self.operation(test), self.label(*yes), self.label(*no)),
                test.origin,
            ),
            Exit::Switch(switch) => {
                let mut text = format!("(switch {}", self.atom(switch.key));
                for &(literal, target) in &switch.arms {
                    _ = write!(
                        text,
                        " ({} {})",
                        write_datum(&self.program.literals, literal),
                        self.label(target)
                    );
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
            Op::Global(global) => format!("(global {}", self.program.globals[global].name),
            Op::SetGlobal(global) => format!("(set-global! {}", self.program.globals[global].name),
        };
        if operation.proven.in_range {
            text.push_str(" !");
        }
        for (index, &atom) in operation.arguments.iter().enumerate() {
            _ = write!(text, " {}", self.atom(atom));
            let known = operation.operand_type(index, &self.program.literals);
            if atom.as_var().is_some() && (known.members().count() <= 2 || known == Type::NUMBER) {
                _ = write!(text, ":{known:?}");
            }
        }
        text + ")"
    }

    pub fn parameters(&mut self, cont: Cont, rest: bool) -> String {
        let parameters = &self.program[cont].parameters;
        let mut text = String::new();
        for (index, &var) in parameters.iter().enumerate() {
            let dot = if rest && index + 1 == parameters.len() { " ." } else { "" };
            let form = if self.program[var].unboxed { ":double" } else { "" };
            _ = write!(text, "{dot} {}{form}", self.atom(var.into()));
        }
        text
    }

    /// Each with a space before it.
    pub fn atoms(&mut self, atoms: &[Atom]) -> String {
        atoms.iter().map(|&atom| format!(" {}", self.atom(atom))).collect()
    }

    pub fn atom(&mut self, atom: Atom) -> String {
        let name = match atom {
            Atom::Var(var) => self.program[var].name.map_or("t", Symbol::name),
            Atom::Fun(fun) if fun == self.program.main => return "main".to_owned(),
            Atom::Fun(fun) => self.program.home(fun).name.map_or("lambda", Symbol::name),
            Atom::Literal(literal) => {
                let text = write_datum(&self.program.literals, literal);
                let quoted = matches!(
                    self.program.literals[literal],
                    Datum::Symbol(_) | Datum::Null | Datum::Pair(..)
                );
                return if quoted { format!("'{text}") } else { text };
            }
        };
        let next = self.numbers.len() + 1;
        format!("{name}.{}", self.numbers.entry(atom).or_insert(next))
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
