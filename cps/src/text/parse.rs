//! Parses terms. It resolves names, and leaves all other faults of structure to the verifier.

use rustc_hash::FxHashMap;
use thence_runtime::primitive::{Checks, Control};
use thence_runtime::{Cell, Datum, Literal, Primitive, RecordType, SourceId, Span, Symbol, Type, deep};

use super::tree::{Id, ParseError, Parsed, Tree};
use crate::ir::*;

/// The places of the program are those of the text, as `source`.
pub fn parse(text: &str, source: SourceId) -> Result<Program, ParseError> {
    let tree = Tree::read(text)?;
    let Some((&main, declarations)) = tree.roots.split_last() else {
        return Err(ParseError { message: "expected `(letfun main (k) …)`".to_owned(), place: 0..0 });
    };
    let (values, labels, globals, direct_calls, functions) = Default::default();
    let mut parser = Parser {
        tree: &tree,
        source,
        program: Program::empty(),
        values,
        labels,
        globals,
        direct_calls,
        functions,
        home: HomeId::TOP_LEVEL,
    };
    declarations.iter().try_for_each(|&id| parser.declaration(id))?;
    parser.clause(parser.program.main, main)?;
    for (cont, name) in parser.direct_calls {
        let Some(&fun) = parser.functions.get(tree.name(name)?) else {
            return tree.error(name, "no function has this name");
        };
        if let Exit::Call(call) = &mut parser.program[cont].exit {
            call.code = Some(fun);
        }
    }
    parser.program.free_cell = parser.program.globals.len() as u32;
    Ok(parser.program)
}

struct Parser<'a> {
    tree: &'a Tree,
    source: SourceId,
    program: Program,
    /// What each name means, the innermost last.
    values: FxHashMap<&'static str, Vec<Atom>>,
    /// Those of the current clause.
    labels: FxHashMap<&'static str, Cont>,
    globals: FxHashMap<&'static str, Global>,
    /// The function of a direct call need not be in scope, so these are resolved last.
    direct_calls: Vec<(Cont, Id)>,
    functions: FxHashMap<&'static str, Fun>,
    home: HomeId,
}

/// One continuation as it is written.
struct Block<'a> {
    whole: Id,
    parameters: Vec<Id>,
    flags: Vec<&'static str>,
    statements: &'a [Id],
    exit: Id,
}

/// A name without its number. `anonymous` stands for none.
fn bare(name: &str, anonymous: &str) -> Option<Symbol> {
    let numbered = name.rsplit_once('.').filter(|(_, number)| number.parse::<usize>().is_ok());
    Some(numbered.map_or(name, |(name, _)| name)).filter(|&name| name != anonymous).map(Symbol::new)
}

/// Splits `name:claim`, if what follows the last colon is one.
fn claimed<T>(text: &'static str, claim: impl FnOnce(&str) -> Option<T>) -> (&'static str, Option<T>) {
    text.rsplit_once(':').and_then(|(name, rest)| Some((name, Some(claim(rest)?)))).unwrap_or((text, None))
}

impl<'a> Parser<'a> {
    fn declaration(&mut self, id: Id) -> Parsed<()> {
        let tree = self.tree;
        let (name, value) = match tree.form(id) {
            Some(("global", &[name, sharing])) => {
                let global = self.global(name)?;
                self.program.globals[global].sharing = match tree.name(sharing)? {
                    "readable" => Sharing::Readable,
                    "writable" => Sharing::Writable,
                    _ => return tree.error(sharing, "expected `readable` or `writable`"),
                };
                self.program.alone = false;
                return Ok(());
            }
            Some(("flat-fields", [name, indices @ ..])) => {
                let record_type = self.value(*name)?.as_literal();
                for &index in indices {
                    let number = self.literal(index).map(|it| self.program.literals.fixnum(it))?;
                    let Some((record_type, number @ 0..16)) = record_type.zip(number) else {
                        return tree.error(index, "expected one of the first 16 fields of a record type");
                    };
                    *self.program.flat_fields.entry(record_type).or_default() |= 1 << number;
                }
                return Ok(());
            }
            Some(("constant", &[name, literal])) => (name, Atom::Literal(self.literal(literal)?)),
            Some(("declared-type", [name, parts @ ..])) => {
                let datum = |&part: &Id| match self.value(part)? {
                    Atom::Literal(literal) => Ok(self.program.literals[literal].clone()),
                    _ => tree.error(part, "expected a constant"),
                };
                match RecordType::declare(&parts.iter().map(datum).collect::<Parsed<Vec<_>>>()?) {
                    Ok(kept) => (*name, self.program.literal(Datum::RecordType(kept.record_type))),
                    Err(reason) => return tree.error(*name, reason),
                }
            }
            Some(("record-type", [name, names @ ..])) if !names.is_empty() => {
                let names: Vec<Symbol> =
                    names.iter().map(|&name| tree.name(name).map(Symbol::new)).collect::<Parsed<_>>()?;
                let Some(kept) = RecordType::define(names[0], names[1..].to_vec()) else {
                    return tree.error(id, "too many fields");
                };
                (*name, self.program.literal(Datum::RecordType(kept.record_type)))
            }
            _ => {
                return tree.error(
                    id,
                    "expected `global`, `constant` or `record-type`, since the main function comes last",
                );
            }
        };
        self.values.entry(tree.name(name)?).or_default().push(value);
        Ok(())
    }

    fn global(&mut self, id: Id) -> Parsed<Global> {
        let (name, cell) = (self.tree.name(id)?, Cell(self.globals.len() as u32));
        if cell.0 >= Cell::LIMIT {
            return self.tree.error(id, "too many globals");
        }
        let variable = GlobalVariable {
            name: bare(name, "").unwrap_or(Symbol::new(name)),
            cell,
            sharing: Sharing::Private,
        };
        Ok(*self.globals.entry(name).or_insert_with(|| self.program.globals.push(variable)))
    }

    fn span(&self, id: Id) -> Span {
        let place = self.tree.place(id);
        Span { source: self.source, start: place.start as u32, end: place.end as u32 }
    }

    fn origin(&mut self, id: Id) -> Origin {
        self.program.origins.source(self.span(id), self.home)
    }

    /// Splits `(x…) flag… statement… exit`.
    fn block(&self, whole: Id, forms: &'a [Id]) -> Parsed<Block<'a>> {
        let tree = self.tree;
        let Some((items, tail)) = forms.first().and_then(|&first| tree.list(first)) else {
            return tree.error(whole, "expected a list of parameters");
        };
        let flags: Vec<&str> =
            forms[1..].iter().map_while(|&id| tree.symbol(id)?.strip_prefix(':')).collect();
        let Some((&exit, statements)) = forms[1 + flags.len()..].split_last() else {
            return tree.error(whole, "expected an exit, such as `(jump k x)`");
        };
        Ok(Block { whole, parameters: items.iter().copied().chain(tail).collect(), flags, statements, exit })
    }

    fn clause(&mut self, fun: Fun, id: Id) -> Parsed<()> {
        let tree = self.tree;
        let Some(("letfun", [_, forms @ ..])) = tree.form(id) else {
            return tree.error(id, "expected `(letfun name (k …) …)`");
        };
        if forms.is_empty() {
            return Ok(());
        }
        let first_cont =
            forms.iter().position(|&id| matches!(tree.form(id), Some(("letcont", _)))).unwrap_or(forms.len());
        let mut blocks =
            vec![(self.program.continuation([], Exit::Unreachable), self.block(id, &forms[..first_cont])?)];
        let (&[k, ..], entry) = (&blocks[0].1.parameters[..], blocks[0].0) else {
            return tree.error(id, "expected `k`");
        };
        let (k, result) = claimed(tree.name(k)?, Rep::named);
        blocks[0].1.parameters.remove(0);
        let rest = tree.list(forms[0]).is_some_and(|(_, tail)| tail.is_some());
        self.program[fun].clauses.push(Clause { entry, rest });
        self.program[fun].result = result.unwrap_or_default();

        let mut labels = FxHashMap::from_iter([(k, Cont::RETURN)]);
        for &id in &forms[first_cont..] {
            let Some(("letcont", [label, forms @ ..])) = tree.form(id) else {
                return tree.error(id, "expected `letcont`");
            };
            let cont = self.program.continuation([], Exit::Unreachable);
            if labels.insert(tree.name(*label)?, cont).is_some() {
                return tree.error(*label, "this label is taken");
            }
            blocks.push((cont, self.block(id, forms)?));
        }
        let outer = (
            std::mem::replace(&mut self.labels, labels),
            std::mem::replace(&mut self.home, self.program[fun].home),
        );
        // Scope is dominance, and not the order of the text, so every name is declared before any is used.
        let mut own = FxHashMap::default();
        blocks.iter().try_for_each(|(cont, block)| self.declare(fun, *cont, block, &mut own))?;
        own.iter().for_each(|(&name, &atom)| self.values.entry(name).or_default().push(atom));
        blocks.iter().try_for_each(|(cont, block)| self.define(*cont, block))?;
        own.keys().for_each(|name| _ = self.values.get_mut(name).and_then(Vec::pop));
        (self.labels, self.home) = outer;
        Ok(())
    }

    /// Gives a continuation its flags and parameters, and statements whose operations are yet to come.
    fn declare(
        &mut self,
        fun: Fun,
        cont: Cont,
        block: &Block,
        own: &mut FxHashMap<&'static str, Atom>,
    ) -> Parsed<()> {
        let tree = self.tree;
        for &flag in &block.flags {
            let home = &mut self.program.origins.homes[self.home];
            match flag {
                "cold" => self.program[cont].cold = true,
                "pinned" => self.program[fun].pinned = true,
                "builtin" => home.builtin = true,
                "receiver" => home.is_receiver = true,
                _ if let Some(intrinsic) = Intrinsic::named(flag) => home.intrinsic = Some(intrinsic),
                _ => return tree.error(block.whole, format!("there is no flag `:{flag}`")),
            }
        }
        for &id in &block.parameters {
            let var = self.variable(id, own)?;
            self.program[cont].parameters.push(var);
        }
        for &id in block.statements {
            let statement = match tree.form(id) {
                Some(("let", &[name, _])) => Statement::Let(
                    self.variable(name, own)?,
                    Operation::builtin("values", [], Origin::NOWHERE),
                ),
                Some(("letfun", &[name, ..])) => {
                    let is_clause = |statement: &Statement| match (
                        statement,
                        own.get(tree.symbol(name).unwrap_or_default()),
                    ) {
                        (Statement::Funs(funs), Some(&Atom::Fun(earlier))) => funs.last() == Some(&earlier),
                        _ => false,
                    };
                    if self.program[cont].body.last().is_some_and(is_clause) {
                        continue;
                    }
                    let inner = self.function(id, name, own)?;
                    if let Some(Statement::Funs(funs)) = self.program[cont].body.last_mut() {
                        funs.push(inner);
                        continue;
                    }
                    Statement::Funs(vec![inner])
                }
                _ => return tree.error(id, "expected `(let name operation)` or `(letfun …)`"),
            };
            self.program[cont].body.push(statement);
        }
        Ok(())
    }

    fn bind(
        &self,
        id: Id,
        name: &'static str,
        atom: Atom,
        own: &mut FxHashMap<&'static str, Atom>,
    ) -> Parsed<()> {
        own.insert(name, atom)
            .map_or(Ok(()), |_| self.tree.error(id, format!("`{name}` is bound twice in one function")))
    }

    fn variable(&mut self, id: Id, own: &mut FxHashMap<&'static str, Atom>) -> Parsed<Var> {
        let (name, rep) = claimed(self.tree.name(id)?, Rep::named);
        let variable = Variable {
            name: bare(name, "t"),
            origin: self.origin(id),
            rep: rep.unwrap_or_default(),
            ..Variable::default()
        };
        let var = self.program.vars.push(variable);
        self.bind(id, name, var.into(), own).map(|()| var)
    }

    fn function(&mut self, whole: Id, id: Id, own: &mut FxHashMap<&'static str, Atom>) -> Parsed<Fun> {
        let (name, span) = (self.tree.name(id)?, self.span(whole));
        let fun = self.program.function_at(Home {
            name: bare(name, "lambda"),
            span,
            parent: Some(self.home),
            ..Home::default()
        });
        self.functions.insert(name, fun);
        self.bind(id, name, fun.into(), own).map(|()| fun)
    }

    fn define(&mut self, cont: Cont, block: &Block) -> Parsed<()> {
        let mut operations = Vec::new();
        for &id in block.statements {
            match self.tree.form(id) {
                Some(("let", &[_, operation])) => operations.push(self.operation(operation)?),
                Some((_, &[name, ..])) if let Atom::Fun(fun) = self.value(name)? => {
                    deep(|| self.clause(fun, id))?
                }
                _ => unreachable!("the statements have been declared"),
            }
        }
        self.program[cont].operations_mut().zip(operations).for_each(|(place, operation)| *place = operation);
        self.program[cont].exit = self.exit(cont, block.exit)?;
        Ok(())
    }

    fn exit(&mut self, cont: Cont, id: Id) -> Parsed<Exit> {
        let tree = self.tree;
        Ok(match tree.form(id) {
            Some(("jump", [target, arguments @ ..])) => {
                Exit::Jump(self.label(*target)?, self.values(arguments)?)
            }
            Some((
                keyword @ ("call" | "apply" | "apply-values"),
                &[mut operator, next, ref arguments @ ..],
            )) => {
                if let Some(("direct", &[code, closure])) = tree.form(operator) {
                    self.direct_calls.push((cont, code));
                    operator = closure;
                }
                let (callee, known) = self.operand(operator)?;
                Exit::Call(Call {
                    callee,
                    arguments: self.values(arguments)?,
                    next: self.label(next)?,
                    spread: (keyword != "call").then_some(if keyword == "apply" {
                        Spread::List
                    } else {
                        Spread::Values
                    }),
                    origin: self.origin(id),
                    checks: if known == Some(Type::PROCEDURE) { Checks::CALLEE } else { Checks::NONE },
                    code: None,
                })
            }
            Some(("branch", &[test, yes, no])) => {
                Exit::Branch(self.operation(test)?, [self.label(yes)?, self.label(no)?])
            }
            Some(("switch", [key, arms @ .., otherwise])) => {
                let arms = arms.iter().map(|&arm| match tree.list(arm) {
                    Some((&[key, target], None)) if let Atom::Literal(key) = self.value(key)? => {
                        Ok((key, self.label(target)?))
                    }
                    _ => tree.error(arm, "expected `(literal label)`"),
                });
                let arms = arms.collect::<Parsed<_>>()?;
                Exit::Switch(Switch {
                    key: self.value(*key)?,
                    arms,
                    otherwise: self.label(*otherwise)?,
                    origin: self.origin(id),
                })
            }
            Some(("stop", &[operation])) => Exit::Stop(self.operation(operation)?),
            _ => {
                return tree.error(
                    id,
                    "expected an exit: `jump`, `call`, `apply`, `apply-values`, `branch`, `switch` or `stop`",
                );
            }
        })
    }

    fn operation(&mut self, id: Id) -> Parsed<Operation> {
        let tree = self.tree;
        let (op, rest) = match tree.form(id) {
            Some(("global", [name, rest @ ..])) => (Op::Global(self.global(*name)?), rest),
            Some(("set-global!", [name, rest @ ..])) => (Op::SetGlobal(self.global(*name)?), rest),
            Some((name, rest)) => (Op::Primitive(self.primitive(id, name)?), rest),
            None => return tree.error(id, "expected an operation"),
        };
        let checks: Vec<Checks> =
            rest.iter().map_while(|&id| Checks::named(tree.symbol(id)?.strip_prefix('!')?)).collect();
        let operands: Vec<(Atom, Option<Type>)> =
            rest[checks.len()..].iter().map(|&id| self.operand(id)).collect::<Parsed<_>>()?;
        let mut operation = Operation::new(op, operands.iter().map(|operand| operand.0), self.origin(id));
        operation.proven.checks = checks.into_iter().fold(Checks::NONE, |all, check| all | check);
        if operands.iter().any(|(_, known)| known.is_some()) {
            operation.proven.types = operands.iter().map(|(_, known)| known.unwrap_or(Type::ANY)).collect();
        }
        Ok(operation)
    }

    fn primitive(&mut self, id: Id, name: &str) -> Parsed<Primitive> {
        let Some(primitive) = Primitive::named(name) else {
            return self.tree.error(id, format!("there is no primitive `{name}`"));
        };
        self.program.alone &= primitive.row().effects.control != Control::Suspends;
        Ok(primitive)
    }

    fn label(&self, id: Id) -> Parsed<Cont> {
        let name = self.tree.name(id)?;
        self.labels
            .get(name)
            .copied()
            .map_or_else(|| self.tree.error(id, format!("this function has no continuation `{name}`")), Ok)
    }

    fn operand(&mut self, id: Id) -> Parsed<(Atom, Option<Type>)> {
        let Some(text) = self.tree.symbol(id) else { return Ok((Atom::Literal(self.literal(id)?), None)) };
        let (name, known) = claimed(text, Type::named);
        let atom = self.values.get(name).and_then(|meanings| meanings.last());
        atom.map_or_else(|| self.tree.error(id, format!("`{name}` is not bound")), |&atom| Ok((atom, known)))
    }

    fn value(&mut self, id: Id) -> Parsed<Atom> {
        Ok(self.operand(id)?.0)
    }

    fn values(&mut self, ids: &[Id]) -> Parsed<Atoms> {
        ids.iter().map(|&id| self.value(id)).collect()
    }

    fn literal(&mut self, id: Id) -> Parsed<Literal> {
        let datum = match self.tree.form(id) {
            Some(("quote", &[datum])) => return Ok(self.tree.literal(datum, &mut self.program.literals)),
            Some(("primitive", &[name])) => Datum::Primitive(self.primitive(name, self.tree.name(name)?)?),
            Some(("unspecified", [])) => Datum::Unspecified,
            Some(("undefined", [])) => Datum::Undefined,
            Some(("eof", [])) => Datum::Eof,
            _ if self.tree.list(id).is_some() => return self.tree.error(id, "expected a name or a literal"),
            _ => return Ok(self.tree.literal(id, &mut self.program.literals)),
        };
        Ok(self.program.literals.add(datum))
    }
}
