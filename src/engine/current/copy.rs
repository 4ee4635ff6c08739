//! Copies a stretch of forms into its unit, with the definitions that it reaches.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use thence_ast::{
    Binder, Clause, Expr, Global, GlobalVariable, Kind, Lambda, Procedure, Program, Sharing, Var,
};
use thence_runtime::primitive::Inline;
use thence_runtime::{Cell, Datum, Heap, Held, Literal, Span, Symbol, Value, deep};

use super::escape::Escapes;

/// A unit as the front end made it.
pub struct Source {
    pub program: Program,
    /// Its literals that have an identity, in order. A copy must use the very objects that the unit does.
    pub objects: Vec<Literal>,
    /// A box, in which the unit leaves a vector of those.
    pub loaded: Held,
    procedures: FxHashMap<Var, Lambda>,
}

impl Source {
    pub fn of(program: &Program, heap: &mut Heap) -> Option<Source> {
        let literals = program
            .exprs
            .values()
            .filter_map(|node| if let Kind::Literal(it) = node.kind { Some(it) } else { None });
        let mut objects: Vec<_> = literals.filter(|&it| !program.literals[it].is_atom()).collect();
        objects.sort_unstable();
        let procedures = program.procedures.iter().copied().collect();
        Some(Source { program: program.clone(), objects, loaded: new_box(heap)?, procedures })
    }
}

pub fn new_box(heap: &mut Heap) -> Option<Held> {
    heap.location(Value::FALSE).and_then(|location| heap.hold(location.into())).ok()
}

/// What a cell holds for as long as the stretch runs.
#[derive(Clone)]
pub enum Known {
    Procedure(Rc<Source>, Lambda),
    Atom(Datum),
}

/// Where an expression is copied from, and whether the copy may rely on what is known.
#[derive(Clone, Copy)]
struct From<'s> {
    source: &'s Rc<Source>,
    assumes: bool,
}

impl From<'_> {
    fn key<T>(self, id: T) -> (*const Source, T) {
        (Rc::as_ptr(self.source), id)
    }
}

/// A step gives `None` if the copy cannot be made, as when it has grown too large.
pub struct Copier<'a> {
    unit: &'a mut Program,
    own: &'a Rc<Source>,
    heap: &'a mut Heap,
    ask: &'a dyn Fn(Cell, &mut Heap) -> Option<Known>,
    most_exprs: usize,
    globals: FxHashMap<Cell, Global>,
    /// The variables in scope.
    vars: FxHashMap<(*const Source, Var), Var>,
    /// The temporaries that only stand for a known cell.
    aliases: FxHashMap<(*const Source, Var), Global>,
    /// The copy of each definition, and of each built-in procedure by its place.
    definitions: FxHashMap<Cell, Var>,
    builtins: FxHashMap<Span, Var>,
    /// The procedures that have a variable and are yet to be copied, and whether each is a definition.
    pending: Vec<(Var, Rc<Source>, Lambda, bool)>,
    /// The λs inside code that assumes, with their originals.
    closures: Vec<(Lambda, Rc<Source>, Lambda)>,
    /// The uses of definitions, with their cells.
    references: Vec<(Expr, Global)>,
}

impl<'a> Copier<'a> {
    pub fn new(
        unit: &'a mut Program,
        own: &'a Rc<Source>,
        heap: &'a mut Heap,
        ask: &'a dyn Fn(Cell, &mut Heap) -> Option<Known>,
        most_exprs: usize,
    ) -> Copier<'a> {
        let globals = unit.globals.iter().map(|(global, variable)| (variable.cell, global)).collect();
        let (vars, aliases, definitions, builtins, pending, closures, references) = Default::default();
        Copier {
            unit,
            own,
            heap,
            ask,
            most_exprs,
            globals,
            vars,
            aliases,
            definitions,
            builtins,
            pending,
            closures,
            references,
        }
    }

    /// The forms that take the place of these, if they reach any procedure. `cell` holds `number` while they run.
    pub fn stretch(mut self, range: Range<usize>, cell: Cell, number: i64) -> Option<Vec<Expr>> {
        let own = self.own;
        let mut forms = self.all(From { source: own, assumes: true }, &own.program.forms[range])?;
        self.copy_pending()?;
        if self.closures.is_empty() && self.definitions.is_empty() {
            return None;
        }
        let running =
            self.global(GlobalVariable { name: Symbol::new("stretch"), cell, sharing: Sharing::Writable });
        let number = self.unit.literals.add(Datum::Fixnum(number));
        self.guard_escapes(&forms, running, number)?;

        let [begin, end] = [number, Literal::FALSE].map(|literal| {
            let value = self.add(Kind::Literal(literal));
            self.add(Kind::SetGlobal(running, value))
        });
        let var = self.unit.vars.push(Binder {
            name: Symbol::new("value"),
            span: Span::default(),
            is_temporary: true,
        });
        let (last, value) = (forms.pop()?, self.add(Kind::Local(var)));
        let ending = self.add(Kind::Begin(vec![end], value));
        forms.insert(0, begin);
        forms.push(self.add(Kind::Let(vec![(var, last)], ending)));
        Some(forms)
    }

    fn add(&mut self, kind: Kind) -> Expr {
        self.unit.add(kind, Span::default())
    }

    fn copy_pending(&mut self) -> Option<()> {
        while let Some((var, source, lambda, assumes)) = self.pending.pop() {
            let copy = self.lambda(From { source: &source, assumes }, lambda)?;
            self.unit.procedures.push((var, copy));
        }
        Some(())
    }

    /// A definition that escapes is the one in its cell. A closure that does gets a body which assumes nothing.
    fn guard_escapes(&mut self, forms: &[Expr], running: Global, number: Literal) -> Option<()> {
        let escapes = Escapes::of(self.unit, forms);
        for &(reference, global) in self.references.iter().filter(|&&(it, _)| escapes.has_reference(it)) {
            self.unit.exprs[reference].kind = Kind::Global(global);
        }
        // The inner ones come first, so no variable that a body needs has been bound anew.
        for (closure, source, original) in std::mem::take(&mut self.closures) {
            let clauses =
                source.program.lambdas[original].clauses.iter().filter(|_| escapes.has_lambda(closure));
            for (index, clause) in clauses.enumerate() {
                let plain = self.expr(From { source: &source, assumes: false }, clause.body)?;
                let (key, assuming) =
                    (self.add(Kind::Global(running)), self.unit.lambdas[closure].clauses[index].body);
                self.unit.lambdas[closure].clauses[index].body =
                    self.add(Kind::Case(key, vec![(vec![number], assuming)], plain));
            }
        }
        self.copy_pending()
    }

    fn global(&mut self, variable: GlobalVariable) -> Global {
        let shared = GlobalVariable { sharing: Sharing::Writable, ..variable };
        *self.globals.entry(variable.cell).or_insert_with(|| self.unit.globals.push(shared))
    }

    /// The cell that an expression reads, if what it holds is known.
    fn known(&mut self, from: From, expr: Expr) -> Option<(GlobalVariable, Known)> {
        let global = match from.source.program.exprs[expr].kind {
            Kind::Global(global) if from.assumes => global,
            Kind::Local(var) if from.assumes => *self.aliases.get(&from.key(var))?,
            _ => return None,
        };
        let variable = from.source.program.globals[global];
        Some((variable, (self.ask)(variable.cell, self.heap)?))
    }

    fn reference(&mut self, variable: GlobalVariable, known: Known, span: Span) -> Expr {
        let (source, lambda) = match known {
            Known::Procedure(source, lambda) => (source, lambda),
            Known::Atom(datum) => {
                let literal = self.unit.literals.add(datum);
                return self.unit.add(Kind::Literal(literal), span);
            }
        };
        let var = *self.definitions.entry(variable.cell).or_insert_with(|| {
            let span = source.program.lambdas[lambda].span;
            let var = self.unit.vars.push(Binder { name: variable.name, span, is_temporary: false });
            self.pending.push((var, source, lambda, true));
            var
        });
        let (reference, global) = (self.unit.add(Kind::Local(var), span), self.global(variable));
        self.references.push((reference, global));
        reference
    }

    fn bind(&mut self, from: From, var: Var) -> Var {
        let copy = self.unit.vars.push(from.source.program.vars[var]);
        self.vars.insert(from.key(var), copy);
        copy
    }

    fn local(&mut self, from: From, var: Var) -> Option<Var> {
        match from.source.procedures.get(&var) {
            None => self.vars.get(&from.key(var)).copied(),
            Some(_) if Rc::ptr_eq(from.source, self.own) => Some(var),
            // The copy of a library's procedure would be another procedure.
            Some(&lambda) if !from.source.program.lambdas[lambda].builtin => None,
            Some(&lambda) => {
                Some(*self.builtins.entry(from.source.program.lambdas[lambda].span).or_insert_with(|| {
                    let copy = self.unit.vars.push(from.source.program.vars[var]);
                    self.pending.push((copy, Rc::clone(from.source), lambda, false));
                    copy
                }))
            }
        }
    }

    fn literal(&mut self, From { source, .. }: From, literal: Literal) -> Option<Literal> {
        let datum = match &source.program.literals[literal] {
            _ if Rc::ptr_eq(source, self.own) => return Some(literal),
            atom if atom.is_atom() => atom.clone(),
            _ => {
                let objects = self.heap.held(&source.loaded).as_location()?.get().as_vector()?;
                Datum::Held(self.heap.hold(objects.get(source.objects.binary_search(&literal).ok()?)).ok()?)
            }
        };
        Some(self.unit.literals.add(datum))
    }

    fn lambda(&mut self, from: From, lambda: Lambda) -> Option<Lambda> {
        let original = &from.source.program.lambdas[lambda];
        let clause = |Clause { parameters, rest, body }: &Clause| {
            let parameters = parameters.iter().map(|&var| self.bind(from, var)).collect();
            Some(Clause {
                parameters,
                rest: rest.map(|var| self.bind(from, var)),
                body: self.expr(from, *body)?,
            })
        };
        let clauses = original.clauses.iter().map(clause).collect::<Option<_>>()?;
        Some(self.unit.lambdas.push(Procedure { clauses, ..*original }))
    }

    fn closure(&mut self, from: From, lambda: Lambda) -> Option<Lambda> {
        let copy = self.lambda(from, lambda)?;
        self.closures.extend(from.assumes.then(|| (copy, Rc::clone(from.source), lambda)));
        Some(copy)
    }

    fn all(&mut self, from: From, exprs: &[Expr]) -> Option<Vec<Expr>> {
        exprs.iter().map(|&expr| self.expr(from, expr)).collect()
    }

    fn expr(&mut self, from: From, expr: Expr) -> Option<Expr> {
        (self.unit.exprs.len() < self.most_exprs)
            .then(|| deep(|| self.resolved(from, expr).or_else(|| self.copied(from, expr))))?
    }

    /// What an expression comes to, if it reads a known cell or tests whether one has a value.
    fn resolved(&mut self, from: From, expr: Expr) -> Option<Expr> {
        let program = &from.source.program;
        let is_check = |operator: Expr| {
            matches!(program.exprs[operator].kind, Kind::Literal(it)
                if matches!(program.literals[it], Datum::Primitive(it) if it.row().inline == Some(Inline::Defined)))
        };
        let (variable, known) = match &program.exprs[expr].kind {
            Kind::Call(operator, operands) if is_check(*operator) => self
                .known(from, *operands.first()?)
                .filter(|(_, known)| !matches!(known, Known::Atom(Datum::Undefined)))?,
            Kind::Case(key, arms, defined)
                if let [(keys, undefined)] = &arms[..]
                    && keys[..] == [Literal::UNDEFINED] =>
            {
                let is_undefined = matches!(self.known(from, *key)?.1, Known::Atom(Datum::Undefined));
                return self.expr(from, if is_undefined { *undefined } else { *defined });
            }
            _ => self.known(from, expr)?,
        };
        Some(self.reference(variable, known, program.exprs[expr].span))
    }

    fn copied(&mut self, from: From, expr: Expr) -> Option<Expr> {
        let program = &from.source.program;
        let kind = match &program.exprs[expr].kind {
            Kind::Literal(literal) => Kind::Literal(self.literal(from, *literal)?),
            Kind::Local(var) => Kind::Local(self.local(from, *var)?),
            Kind::Global(global) => Kind::Global(self.global(program.globals[*global])),
            Kind::SetGlobal(global, value) => {
                Kind::SetGlobal(self.global(program.globals[*global]), self.expr(from, *value)?)
            }
            Kind::Lambda(lambda) => Kind::Lambda(self.closure(from, *lambda)?),
            Kind::Call(operator, operands) => {
                Kind::Call(self.expr(from, *operator)?, self.all(from, operands)?)
            }
            Kind::If(test, yes, no) => {
                Kind::If(self.expr(from, *test)?, self.expr(from, *yes)?, self.expr(from, *no)?)
            }
            Kind::Case(key, arms, otherwise) => {
                let key = self.expr(from, *key)?;
                let arm = |(keys, body): &(Vec<Literal>, Expr)| {
                    let keys = keys.iter().map(|&key| self.literal(from, key)).collect::<Option<_>>()?;
                    Some((keys, self.expr(from, *body)?))
                };
                Kind::Case(key, arms.iter().map(arm).collect::<Option<_>>()?, self.expr(from, *otherwise)?)
            }
            Kind::Let(bindings, body) => {
                let mut copies = Vec::new();
                for &(var, value) in bindings {
                    // The operator of a call that keeps a primitive in line until it is defined anew.
                    if let (&Kind::Global(global), &Kind::Case(key, ..)) =
                        (&program.exprs[value].kind, &program.exprs[*body].kind)
                        && matches!(program.exprs[key].kind, Kind::Local(it) if it == var)
                        && program.vars[var].is_temporary
                        && self.known(from, value).is_some()
                    {
                        self.aliases.insert(from.key(var), global);
                    } else {
                        let value = self.expr(from, value)?;
                        copies.push((self.bind(from, var), value));
                    }
                }
                Kind::Let(copies, self.expr(from, *body)?)
            }
            Kind::Fix(bindings, body) => {
                let vars: Vec<_> = bindings.iter().map(|&(var, _)| self.bind(from, var)).collect();
                let lambdas = bindings
                    .iter()
                    .map(|&(_, lambda)| self.closure(from, lambda))
                    .collect::<Option<Vec<_>>>()?;
                Kind::Fix(vars.into_iter().zip(lambdas).collect(), self.expr(from, *body)?)
            }
            Kind::Begin(effects, last) => Kind::Begin(self.all(from, effects)?, self.expr(from, *last)?),
        };
        Some(self.unit.add(kind, program.exprs[expr].span))
    }
}
