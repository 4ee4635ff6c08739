//! Copies a stretch of forms into its unit, with the definitions that it reaches.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use thence_ast::{
    Binder, Clause, Expr, Global, GlobalVariable, Kind, Lambda, Presence, Procedure, Program, Sharing, Var,
};
use thence_runtime::primitive::Inline;
use thence_runtime::{Cell, Datum, Heap, Literal, Span, deep};

use super::Counter;
use super::calm::Calm;
use super::escape::Escapes;
use super::source::Source;

/// What a cell holds for as long as the epoch lasts.
#[derive(Clone)]
pub enum Known {
    Procedure(Arc<Source>, Lambda),
    Atom(Datum),
    /// The same as a private cell.
    Twin {
        cell: Cell,
        is_set: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    /// The copy assumes nothing.
    Plain,
    Calm,
    /// It tests the epoch as it needs to. A procedure does so when it is entered.
    Guarded,
    /// As `Guarded`, for the operator of a call that sees to that test.
    Operator,
}

/// Where an expression is copied from, and how.
#[derive(Clone, Copy)]
pub struct From<'s> {
    pub source: &'s Arc<Source>,
    mode: Mode,
    /// Tells apart the copies that are made of one variable.
    scope: usize,
}

/// The expressions that are calm once their names are resolved, and the definitions that are whatever they are given.
pub struct CalmParts {
    exprs: FxHashSet<(*const Source, Expr)>,
    definitions: FxHashSet<Cell>,
}

impl<'s> From<'s> {
    pub fn with(self, mode: Mode) -> From<'s> {
        From { mode, ..self }
    }

    /// The variable and the cell of the operator, if this call keeps a primitive in line until it is defined anew.
    pub fn replaceable_call(self, expr: Expr) -> Option<(Var, Expr)> {
        let program = &self.source.program;
        let Kind::Let(bindings, body) = &program.exprs[expr].kind else { return None };
        let (&(var, value), Kind::Case(key, arms, _)) = (bindings.first()?, &program.exprs[*body].kind)
        else {
            return None;
        };
        let is_one = matches!(program.exprs[value].kind, Kind::Global(..))
            && matches!(program.exprs[*key].kind, Kind::Local(it) if it == var)
            && matches!(&arms[..], [(keys, _)] if keys[..] == [Literal::UNDEFINED]);
        is_one.then_some((var, value))
    }
}

/// A step gives `None` if the copy cannot be made, as when it has grown too large.
pub struct Copier<'a> {
    pub(super) unit: &'a mut Program,
    /// The source of that unit, if it has one.
    own: Option<&'a Arc<Source>>,
    heap: &'a mut Heap,
    ask: &'a dyn Fn(Cell, &mut Heap) -> Option<Known>,
    pub(super) epoch: Counter,
    most_exprs: usize,
    calm: Option<CalmParts>,
    made: Made,
    /// Whether the epoch has been tested since it last could end, on each way to the place in hand.
    pub(super) is_sure: bool,
    /// How many uses of known cells there have been.
    pub(super) assumptions: usize,
    /// The λs inside calm code, with their originals and the scopes of their parameters.
    pub(super) closures: Vec<(Lambda, Arc<Source>, Lambda, usize)>,
    /// The uses of definitions, with their cells.
    pub(super) references: Vec<(Expr, Global)>,
    /// The calm parts of guarded code.
    pub(super) regions: FxHashSet<Expr>,
}

#[derive(Default)]
struct Made {
    globals: FxHashMap<Cell, Global>,
    assumed: FxHashSet<Cell>,
    /// The scope that each lies in.
    scopes: Vec<Option<usize>>,
    vars: FxHashMap<(usize, Var), Var>,
    /// The temporaries that only stand for a known cell.
    aliases: FxHashMap<(usize, Var), Global>,
    /// The copies of each definition, and that of each built-in procedure by its place.
    definitions: FxHashMap<(Cell, Mode), Var>,
    builtins: FxHashMap<Span, Var>,
    /// The procedures that have a variable and are yet to be copied.
    pending: Vec<(Var, Arc<Source>, Lambda, Mode)>,
    /// Each calm copy, with its original.
    originals: Vec<(Expr, *const Source, Expr)>,
}

impl<'a> Copier<'a> {
    pub fn new(
        unit: &'a mut Program,
        own: Option<&'a Arc<Source>>,
        heap: &'a mut Heap,
        ask: &'a dyn Fn(Cell, &mut Heap) -> Option<Known>,
        epoch: Counter,
        most_exprs: usize,
    ) -> Copier<'a> {
        let globals = unit.globals.iter().map(|(global, variable)| (variable.cell, global)).collect();
        let made = Made { globals, ..Made::default() };
        let (calm, is_sure, assumptions, closures, references, regions) = Default::default();
        Copier {
            unit,
            own,
            heap,
            ask,
            epoch,
            most_exprs,
            calm,
            made,
            is_sure,
            assumptions,
            closures,
            references,
            regions,
        }
    }

    /// Copies these forms as if they were calm, to find what in them is.
    pub fn calm_parts(mut self, range: Range<usize>) -> Option<CalmParts> {
        let forms = self.forms(range, Mode::Calm)?;
        let (mut calm, Made { originals, definitions, .. }) = (Calm::of(self.unit, &forms), self.made);
        let exprs = originals.into_iter().filter(|it| calm.has(it.0)).map(|it| (it.1, it.2)).collect();
        let definitions = definitions.into_iter().filter(|&(_, var)| calm.has_procedure(var));
        Some(CalmParts { exprs, definitions: definitions.map(|((cell, _), _)| cell).collect() })
    }

    /// The forms that take the place of these, and the cells that they rely on. With no parts given, all is calm.
    pub fn stretch(
        mut self,
        range: Range<usize>,
        calm: Option<CalmParts>,
    ) -> Option<(Vec<Expr>, FxHashSet<Cell>)> {
        let mode = if calm.is_some() { Mode::Guarded } else { Mode::Calm };
        self.calm = calm;
        let forms = self.forms(range, mode)?;
        self.guard_escapes(&forms)?;
        Some((forms, self.made.assumed))
    }

    /// Gives `None` unless the copy has procedures that gain by it. A form that is a store stays one.
    fn forms(&mut self, range: Range<usize>, mode: Mode) -> Option<Vec<Expr>> {
        let (own, lambdas) = (self.own?, self.unit.lambdas.len());
        let from = self.start(own, mode);
        let copy = |&form: &Expr| match own.program.exprs[form].kind {
            Kind::SetGlobal(..) => self.copied(from, form),
            _ => self.expr(from, form),
        };
        let forms = own.program.forms[range].iter().map(copy).collect::<Option<_>>()?;
        self.copy_pending()?;
        (self.assumptions > 0 && self.unit.lambdas.len() > lambdas).then_some(forms)
    }

    /// A copy of one procedure that assumes nothing.
    pub fn plain(mut self, source: &Arc<Source>, lambda: Lambda) -> Option<Lambda> {
        let from = self.start(source, Mode::Plain);
        let copy = self.lambda(from, lambda)?;
        self.copy_pending().map(|()| copy)
    }

    fn is_own(&self, source: &Arc<Source>) -> bool {
        self.own.is_some_and(|own| Arc::ptr_eq(own, source))
    }

    fn start<'s>(&mut self, source: &'s Arc<Source>, mode: Mode) -> From<'s> {
        self.made.scopes.push(None);
        From { source, mode, scope: self.made.scopes.len() - 1 }
    }

    /// A scope for one more copy of what lies at `from`.
    pub(super) fn inside<'s>(&mut self, from: From<'s>) -> From<'s> {
        self.made.scopes.push(Some(from.scope));
        From { scope: self.made.scopes.len() - 1, ..from }
    }

    fn copy_pending(&mut self) -> Option<()> {
        while let Some((var, source, lambda, mode)) = self.made.pending.pop() {
            let from = self.start(&source, mode);
            let copy = self.lambda(from, lambda)?;
            self.unit.procedures.push((var, copy));
            let leases = &mut self.unit.lease.0;
            for lease in &source.program.lease.0 {
                leases.extend((!leases.iter().any(|it| Arc::ptr_eq(it, lease))).then(|| Arc::clone(lease)));
            }
        }
        Some(())
    }

    /// A definition that escapes is the one in its cell. A closure that does gets a body which assumes nothing.
    fn guard_escapes(&mut self, forms: &[Expr]) -> Option<()> {
        let escapes = Escapes::of(self.unit, forms, &self.regions);
        for &(reference, global) in self.references.iter().filter(|&&(it, _)| escapes.has_reference(it)) {
            self.unit.exprs[reference].kind = Kind::Global(global, Presence::Unsure);
        }
        for (closure, source, original, scope) in std::mem::take(&mut self.closures) {
            let clauses =
                source.program.lambdas[original].clauses.iter().filter(|_| escapes.has_lambda(closure));
            for (index, clause) in clauses.enumerate() {
                let from = From { source: &source, mode: Mode::Plain, scope };
                let assuming = self.unit.lambdas[closure].clauses[index].body;
                self.unit.lambdas[closure].clauses[index].body =
                    self.or_plain(assuming, from, clause.body)?;
            }
        }
        self.copy_pending()
    }

    pub(super) fn is_calm(&self, from: From, expr: Expr) -> bool {
        self.calm.as_ref().is_some_and(|it| it.exprs.contains(&(Arc::as_ptr(from.source), expr)))
    }

    pub(super) fn global(&mut self, variable: GlobalVariable) -> Global {
        *self.made.globals.entry(variable.cell).or_insert_with(|| self.unit.globals.push(variable))
    }

    /// Another unit must not touch a private cell, which the optimizer may do away with.
    fn global_of(&mut self, from: From, global: Global) -> Option<Global> {
        let variable = from.source.program.globals[global];
        (variable.sharing != Sharing::Private || self.is_own(from.source))
            .then(|| self.global(GlobalVariable { sharing: Sharing::Writable, ..variable }))
    }

    /// The cell that an expression reads, if what it holds is known.
    pub(super) fn known(&mut self, from: From, expr: Expr) -> Option<(GlobalVariable, Known)> {
        let global = match from.source.program.exprs[expr].kind {
            _ if from.mode == Mode::Plain => return None,
            Kind::Global(global, _) => global,
            Kind::Local(var) => *self.made.aliases.get(&(from.scope, var))?,
            _ => return None,
        };
        let variable =
            Some(from.source.program.globals[global]).filter(|it| it.sharing == Sharing::Writable)?;
        let known = (self.ask)(variable.cell, self.heap)?;
        self.made.assumed.insert(variable.cell);
        self.assumptions += 1;
        Some((variable, known))
    }

    fn reference(&mut self, from: From, variable: GlobalVariable, known: Known, span: Span) -> Expr {
        let (source, lambda) = match known {
            Known::Procedure(source, lambda) => (source, lambda),
            Known::Atom(datum) => {
                let literal = self.unit.literals.add(datum);
                return self.unit.add(Kind::Literal(literal), span);
            }
            Known::Twin { cell, .. } => {
                let twin = self.global(GlobalVariable { cell, sharing: Sharing::Private, ..variable });
                return self.unit.add(Kind::Global(twin, Presence::Sure), span);
            }
        };
        let is_calm = self.calm.as_ref().is_some_and(|it| it.definitions.contains(&variable.cell));
        let mode = if is_calm && from.mode == Mode::Operator { Mode::Calm } else { from.mode };
        let var = *self.made.definitions.entry((variable.cell, mode)).or_insert_with(|| {
            let span = source.program.lambdas[lambda].span;
            let var = self.unit.vars.push(Binder { name: variable.name, span, is_temporary: false });
            self.made.pending.push((var, source, lambda, mode));
            var
        });
        let (reference, global) = (self.unit.add(Kind::Local(var), span), self.global(variable));
        self.references.push((reference, global));
        reference
    }

    pub(super) fn bind(&mut self, from: From, var: Var) -> Var {
        let copy = self.unit.vars.push(from.source.program.vars[var]);
        self.made.vars.insert((from.scope, var), copy);
        copy
    }

    fn local(&mut self, from: From, var: Var) -> Option<Kind> {
        let is_own = self.is_own(from.source);
        let (program, Made { scopes, vars, builtins, pending, .. }) = (&from.source.program, &mut self.made);
        let copy = match from.source.procedures.get(&var) {
            None => {
                let mut scopes = std::iter::successors(Some(from.scope), |&scope| scopes[scope]);
                *scopes.find_map(|scope| vars.get(&(scope, var)))?
            }
            Some(_) if is_own => var,
            // The copy of a library's procedure would be another procedure.
            Some(&lambda) if !program.lambdas[lambda].builtin => {
                return self
                    .global_of(from, *from.source.exported.get(&var)?)
                    .map(|it| Kind::Global(it, Presence::Unsure));
            }
            Some(&lambda) => *builtins.entry(program.lambdas[lambda].span).or_insert_with(|| {
                let copy = self.unit.vars.push(program.vars[var]);
                pending.push((copy, Arc::clone(from.source), lambda, Mode::Plain));
                copy
            }),
        };
        Some(Kind::Local(copy))
    }

    fn literal(&mut self, From { source, .. }: From, literal: Literal) -> Option<Literal> {
        let datum = match &source.program.literals[literal] {
            _ if self.is_own(source) => return Some(literal),
            atom if atom.is_atom() => atom.clone(),
            _ => {
                let objects = source.loaded.value(self.heap)?.as_vector()?;
                Datum::Held(self.heap.hold(objects.get(source.objects.binary_search(&literal).ok()?)))
            }
        };
        Some(self.unit.literals.add(datum))
    }

    pub(super) fn keys(&mut self, from: From, arms: &[(Vec<Literal>, Expr)]) -> Option<Vec<Vec<Literal>>> {
        arms.iter().map(|(keys, _)| keys.iter().map(|&key| self.literal(from, key)).collect()).collect()
    }

    fn lambda(&mut self, from: From, lambda: Lambda) -> Option<Lambda> {
        let original = &from.source.program.lambdas[lambda];
        let clause = |Clause { parameters, rest, body }: &Clause| {
            let parameters = parameters.iter().map(|&var| self.bind(from, var)).collect();
            let rest = rest.map(|var| self.bind(from, var));
            let body = match from.mode {
                Mode::Plain | Mode::Calm => self.expr(from, *body),
                Mode::Guarded => self.checked_body(from, *body),
                Mode::Operator => {
                    self.is_sure = true;
                    self.expr(from.with(Mode::Guarded), *body)
                }
            };
            Some(Clause { parameters, rest, body: body? })
        };
        let clauses = original.clauses.iter().map(clause).collect::<Option<_>>()?;
        Some(self.unit.lambdas.push(Procedure { clauses, ..*original }))
    }

    fn closure(&mut self, from: From, lambda: Lambda) -> Option<Lambda> {
        let copy = self.lambda(from, lambda)?;
        self.closures
            .extend((from.mode == Mode::Calm).then(|| (copy, Arc::clone(from.source), lambda, from.scope)));
        Some(copy)
    }

    pub(super) fn all(&mut self, from: From, exprs: &[Expr]) -> Option<Vec<Expr>> {
        exprs.iter().map(|&expr| self.expr(from, expr)).collect()
    }

    pub(super) fn expr(&mut self, from: From, expr: Expr) -> Option<Expr> {
        if self.unit.exprs.len() >= self.most_exprs {
            return None;
        }
        let copy = deep(|| match from.mode {
            Mode::Guarded => self.guarded(from, expr),
            _ => self.resolved(from, expr).or_else(|| self.copied(from, expr)),
        })?;
        self.made.originals.extend((from.mode == Mode::Calm).then_some((
            copy,
            Arc::as_ptr(from.source),
            expr,
        )));
        Some(copy)
    }

    /// What an expression comes to, if it reads a known cell or tests whether one has a value.
    pub(super) fn resolved(&mut self, from: From, expr: Expr) -> Option<Expr> {
        let program = &from.source.program;
        let is_check = |operator: Expr| {
            matches!(program.exprs[operator].kind, Kind::Literal(it)
                if matches!(program.literals[it], Datum::Primitive(it) if it.row().inline == Some(Inline::Defined)))
        };
        let (variable, known) = match &program.exprs[expr].kind {
            Kind::Call(operator, operands) if is_check(*operator) => {
                self.known(from, *operands.first()?).filter(|(_, known)| known.is_set() == Some(true))?
            }
            Kind::Case(key, arms, defined)
                if let [(keys, undefined)] = &arms[..]
                    && keys[..] == [Literal::UNDEFINED] =>
            {
                let is_set = self.known(from, *key)?.1.is_set()?;
                return self.expr(from, if is_set { *defined } else { *undefined });
            }
            _ => self.known(from, expr)?,
        };
        Some(self.reference(from, variable, known, program.exprs[expr].span))
    }

    pub(super) fn copied(&mut self, from: From, expr: Expr) -> Option<Expr> {
        let program = &from.source.program;
        let kind = match &program.exprs[expr].kind {
            Kind::Literal(literal) => Kind::Literal(self.literal(from, *literal)?),
            Kind::Local(var) => self.local(from, *var)?,
            Kind::Global(global, presence) => Kind::Global(self.global_of(from, *global)?, *presence),
            Kind::SetGlobal(global, value) => {
                Kind::SetGlobal(self.global_of(from, *global)?, self.expr(from, *value)?)
            }
            Kind::Lambda(lambda) => Kind::Lambda(self.closure(from, *lambda)?),
            Kind::Call(operator, operands) => {
                Kind::Call(self.expr(from, *operator)?, self.all(from, operands)?)
            }
            Kind::If(test, yes, no) => {
                Kind::If(self.expr(from, *test)?, self.expr(from, *yes)?, self.expr(from, *no)?)
            }
            Kind::Case(key, arms, otherwise) => {
                let (key, keys) = (self.expr(from, *key)?, self.keys(from, arms)?);
                let bodies =
                    arms.iter().map(|&(_, body)| self.expr(from, body)).collect::<Option<Vec<_>>>()?;
                Kind::Case(key, keys.into_iter().zip(bodies).collect(), self.expr(from, *otherwise)?)
            }
            Kind::Let(bindings, body) => {
                let mut bindings = &bindings[..];
                if let Some((var, value)) = from.replaceable_call(expr)
                    && let Kind::Global(global, _) = program.exprs[value].kind
                    && self.known(from, value).is_some_and(|(_, known)| known.is_set().is_some())
                {
                    self.made.aliases.insert((from.scope, var), global);
                    bindings = &bindings[1..];
                }
                let mut copies = Vec::new();
                for &(var, value) in bindings {
                    let value = self.expr(from, value)?;
                    copies.push((self.bind(from, var), value));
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

impl Known {
    /// Whether the cell has a value, if that can be told.
    fn is_set(&self) -> Option<bool> {
        match self {
            Known::Twin { is_set: false, .. } => None,
            other => Some(!matches!(other, Known::Atom(Datum::Undefined))),
        }
    }
}
