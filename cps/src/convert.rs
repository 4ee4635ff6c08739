//! The compactifying transform `C_k` (Sabry and Felleisen 1992, Definition 5.1), extended to Scheme.
//!
//! ~~~text
//!    (f (g a) (if p b c))
//! => (call g j1 a)
//!    (letcont j1 (x) (branch (not p) j3 j2))
//!    (letcont j2 () (jump j4 b))   (letcont j3 () (jump j4 c))
//!    (letcont j4 (y) (call f k x y))
//! ~~~
//!
//! The evaluation context is never a term: it is the rest of the converter's own run, which goes on
//! adding to the current continuation. So no administrative redex is built, a `let` passes no
//! continuation, and a tail call passes `k` itself. An `if` names its context once, as a join point.
//! Time and output are linear in the input. Source redexes stay: `(let ((x v)) …)` is a jump.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use thence_ast::{self as ast, Expr, Kind, Presence};
use thence_runtime::abi::MAX_ARGUMENTS;
use thence_runtime::primitive::{Checks, Control, Inline};
use thence_runtime::{Datum, Literal, Primitive, Span, deep};

use crate::analysis::apart::evaluates_apart;
use crate::ir::*;

/// A longer sequence of effects is cut into functions, which Cranelift compiles faster than one.
const PIECE_LENGTH: usize = 64;

pub fn convert(source: &ast::Program) -> Program {
    let (globals, literals) = (source.globals.clone(), source.literals.clone());
    let free_cell = source.globals.values().map(|global| global.cell.0 + 1).max().unwrap_or(0);
    let mut program = Program { globals, literals, free_cell, alone: source.is_program, ..Program::empty() };
    let main = program.main;
    let mut uses = SecondaryMap::new();
    for node in source.exprs.values() {
        match node.kind {
            Kind::Local(var) => uses[var] += 1,
            Kind::Literal(literal) if let Datum::Primitive(primitive) = source.literals[literal] => {
                program.alone &= primitive.row().effects.control != Control::Suspends;
            }
            _ => {}
        }
    }
    let atoms = SecondaryMap::with_default(Atom::UNSPECIFIED);
    let mut converter = Converter { source, program, atoms, uses, fun: main, here: Cont::RETURN };
    converter.clause(main, Vec::new(), false, |converter| {
        converter.fix(&source.procedures);
        match source.forms.split_last() {
            Some((&last, effects)) => {
                converter.effects(effects);
                converter.convert(last, Context::Pass(Cont::RETURN));
            }
            None => converter.close(Exit::jump(Cont::RETURN, [Atom::UNSPECIFIED])),
        }
    });
    let mut program = converter.program;
    program.evaluates_apart = source.is_program && !program.alone && evaluates_apart(&program);
    program
}

/// The innermost frame of the evaluation context.
#[derive(Clone, Copy)]
enum Context {
    /// The converter goes on with the value. If that needs a variable, it uses this one.
    Use(Option<Var>),
    Pass(Cont),
    /// Only the truth of the value matters.
    Test([Cont; 2]),
}

struct Converter<'a> {
    source: &'a ast::Program,
    program: Program,
    atoms: SecondaryMap<ast::Var, Atom>,
    uses: SecondaryMap<ast::Var, u32>,
    fun: Fun,
    /// The continuation that statements are being added to.
    here: Cont,
}

impl Converter<'_> {
    /// The result means something only in a `Use` context. Any other ends the current continuation.
    fn convert(&mut self, mut expr: Expr, context: Context) -> Atom {
        let source = self.source;
        // The frames `[] operand…` between `expr` and `context`, innermost last.
        let mut waiting: Vec<(&[Expr], Span)> = Vec::new();
        loop {
            let ast::Node { kind, span } = &source.exprs[expr];
            expr = match kind {
                Kind::Let(bindings, body) => match (self.as_or(bindings, *body), context) {
                    (Some((first, second)), Context::Test([yes, _])) if waiting.is_empty() => {
                        let no = self.label();
                        deep(|| self.convert(first, Context::Test([yes, no])));
                        self.here = no;
                        second
                    }
                    _ => {
                        self.bind(bindings.iter().copied());
                        *body
                    }
                },
                Kind::Fix(bindings, body) => {
                    self.fix(bindings);
                    *body
                }
                Kind::Begin(effects, last) => {
                    self.effects(effects);
                    *last
                }
                Kind::Call(operator, operands) => {
                    waiting.push((operands, *span));
                    *operator
                }
                _ if let Some((operands, span)) = waiting.pop() => match self.as_let(expr, operands.len()) {
                    Some(clause) => {
                        self.bind(clause.parameters.iter().copied().zip(operands.iter().copied()));
                        clause.body
                    }
                    None => {
                        waiting.push((operands, span));
                        return deep(|| self.calls(expr, &waiting, context));
                    }
                },
                Kind::Global(global, presence) => {
                    let mut read = Operation::new(Op::Global(*global), [], self.origin(*span));
                    if *presence == Presence::Sure {
                        read.proven.checks = Checks::INITIALIZED;
                    }
                    return self.perform(read, context);
                }
                _ => return deep(|| self.simple(kind, *span, context)),
            };
        }
    }

    fn simple(&mut self, kind: &Kind, span: Span, context: Context) -> Atom {
        match kind {
            Kind::Literal(literal) => self.deliver(Atom::Literal(*literal), span, context),
            Kind::Local(var) => self.deliver(self.atoms[*var], span, context),
            Kind::Lambda(lambda) => {
                let fun = self.declare(*lambda);
                self.push(Statement::Funs(vec![fun]));
                self.define(fun, *lambda);
                self.deliver(Atom::Fun(fun), span, context)
            }
            Kind::SetGlobal(global, value) => {
                let (value, origin) = (self.value(*value), self.origin(span));
                self.perform(Operation::new(Op::SetGlobal(*global), [value], origin), context)
            }
            Kind::If(test, yes, no) => self.joined(context, |converter, context| {
                let targets = [converter.label(), converter.label()];
                converter.convert(*test, Context::Test(targets));
                converter.arm(targets[0], *yes, context);
                converter.arm(targets[1], *no, context);
            }),
            Kind::Case(key, arms, otherwise) => self
                .joined(context, |converter, context| converter.case(*key, arms, *otherwise, span, context)),
            Kind::Let(..) | Kind::Fix(..) | Kind::Begin(..) | Kind::Call(..) | Kind::Global(..) => {
                unreachable!("`convert` does these")
            }
        }
    }

    fn value(&mut self, expr: Expr) -> Atom {
        deep(|| self.convert(expr, Context::Use(None)))
    }

    /// Matches `(let ((t first)) (if t t second))`.
    fn as_or(&self, bindings: &[(ast::Var, Expr)], body: Expr) -> Option<(Expr, Expr)> {
        let (&[(var, first)], Kind::If(test, yes, second)) = (bindings, &self.source.exprs[body].kind) else {
            return None;
        };
        let is_var =
            |expr: &Expr| matches!(self.source.exprs[*expr].kind, Kind::Local(local) if local == var);
        (is_var(test) && is_var(yes) && self.uses[var] == 2).then_some((first, *second))
    }

    /// Matches the operator of `((lambda (x…) body) operand…)`, if the counts agree.
    fn as_let<'a>(&self, operator: Expr, count: usize) -> Option<&'a ast::Clause>
    where
        Self: 'a,
    {
        let Kind::Lambda(lambda) = self.source.exprs[operator].kind else { return None };
        let [clause] = &self.source.lambdas[lambda].clauses[..] else { return None };
        (clause.rest.is_none() && clause.parameters.len() == count).then_some(clause)
    }

    fn bind(&mut self, bindings: impl Iterator<Item = (ast::Var, Expr)>) {
        for (name, initializer) in bindings {
            let var = self.variable(name);
            let value = deep(|| self.convert(initializer, Context::Use(Some(var))));
            if value != Atom::Var(var) {
                let body = self.program.continuation([var], Exit::Unreachable);
                self.close(Exit::jump(body, [value]));
                self.here = body;
            }
        }
    }

    fn effects(&mut self, effects: &[Expr]) {
        if effects.len() <= PIECE_LENGTH {
            return effects.iter().for_each(|&effect| _ = self.value(effect));
        }
        for piece in effects.chunks(PIECE_LENGTH.max(effects.len().div_ceil(PIECE_LENGTH))) {
            let home = self.program[self.fun].home;
            let fun = self.program.function_in(home, Origin::NOWHERE);
            self.program[fun].pinned = true;
            self.push(Statement::Funs(vec![fun]));
            self.clause(fun, Vec::new(), false, |converter| {
                converter.effects(piece);
                converter.close(Exit::jump(Cont::RETURN, [Atom::UNSPECIFIED]));
            });
            self.transfer(Atom::Fun(fun), Atoms::new(), None, Origin::NOWHERE, Context::Use(None));
        }
    }

    fn fix(&mut self, bindings: &[(ast::Var, ast::Lambda)]) {
        let funs: Vec<Fun> = bindings.iter().map(|&(_, lambda)| self.declare(lambda)).collect();
        for (&(name, _), &fun) in bindings.iter().zip(&funs) {
            self.atoms[name] = Atom::Fun(fun);
        }
        self.push(Statement::Funs(funs.clone()));
        bindings.iter().zip(funs).for_each(|(&(_, lambda), fun)| self.define(fun, lambda));
    }

    fn declare(&mut self, lambda: ast::Lambda) -> Fun {
        let ast::Procedure { name, span, builtin, is_receiver, .. } = self.source.lambdas[lambda];
        let parent = Some(self.program[self.fun].home);
        let intrinsic = name.filter(|_| builtin).and_then(|name| Intrinsic::named(name.name()));
        self.program.function_at(Home { name, span, builtin, parent, is_receiver, intrinsic })
    }

    fn define(&mut self, fun: Fun, lambda: ast::Lambda) {
        for clause in &self.source.lambdas[lambda].clauses {
            let outer = std::mem::replace(&mut self.fun, fun);
            let mut parameters: Vec<Var> =
                clause.parameters.iter().chain(&clause.rest).map(|&name| self.variable(name)).collect();
            self.fun = outer;
            let excess = (clause.parameters.len() > MAX_ARGUMENTS).then(|| {
                let (list, excess) = (self.program.temporary(), parameters.split_off(MAX_ARGUMENTS));
                parameters.push(list);
                (list, excess)
            });
            self.clause(fun, parameters, clause.rest.is_some() || excess.is_some(), |converter| {
                if let Some((list, excess)) = excess {
                    converter.unpack(list, &excess, clause);
                }
                deep(|| converter.convert(clause.body, Context::Pass(Cont::RETURN)));
            });
        }
    }

    fn clause(&mut self, fun: Fun, parameters: Vec<Var>, rest: bool, body: impl FnOnce(&mut Self)) {
        let entry = self.program.continuation(parameters, Exit::Unreachable);
        self.program[fun].clauses.push(Clause { entry, rest });
        let outer = (self.fun, self.here);
        (self.fun, self.here) = (fun, entry);
        body(self);
        (self.fun, self.here) = outer;
    }

    /// Binds the parameters beyond [`MAX_ARGUMENTS`], which arrive in a list.
    fn unpack(&mut self, list: Var, excess: &[Var], clause: &ast::Clause) {
        let origin = self.program[self.fun].origin;
        let name = self.program.home(self.fun).run_time_name().map_or(Datum::Boolean(false), Datum::Symbol);
        let name = self.program.literal(name);
        let [passed, required] =
            [MAX_ARGUMENTS, clause.parameters.len()].map(|n| self.program.index_literal(n));
        let length = self.perform(Operation::builtin("length", [list.into()], origin), Context::Use(None));
        let given = self.perform(Operation::builtin("+", [length, passed], origin), Context::Use(None));
        let [right, wrong] = [self.label(), self.label()];
        let test = if clause.rest.is_some() { ">=" } else { "=" };
        self.close(Exit::Branch(Operation::builtin(test, [given, required], origin), [right, wrong]));
        let complaint = [name, required, Atom::boolean(clause.rest.is_some()), given];
        self.program[wrong].exit = Exit::Stop(Operation::builtin("%wrong-count", complaint, origin));

        self.here = right;
        let (fixed, rest) = excess.split_at(clause.parameters.len() - MAX_ARGUMENTS);
        let left = fixed.iter().fold(Atom::Var(list), |left, &parameter| {
            self.push(Statement::Let(parameter, Operation::builtin("car", [left], origin)));
            self.perform(Operation::builtin("cdr", [left], origin), Context::Use(None))
        });
        let body = self.program.continuation(rest.iter().copied(), Exit::Unreachable);
        self.close(Exit::jump(body, rest.iter().map(|_| left)));
        self.here = body;
    }

    /// Applies an operator to the last list of operands, its result to the list before, and so on.
    fn calls(&mut self, operator: Expr, waiting: &[(&[Expr], Span)], context: Context) -> Atom {
        let operator = self.value(operator);
        waiting.iter().enumerate().rfold(operator, |callee, (index, &(operands, span))| {
            self.call(callee, operands, span, if index == 0 { context } else { Context::Use(None) })
        })
    }

    fn call(&mut self, callee: Atom, operands: &[Expr], span: Span, context: Context) -> Atom {
        let origin = self.origin(span);
        if operands.len() > MAX_ARGUMENTS {
            // Gathering as it goes keeps few values live.
            let reversed = operands.iter().fold(Atom::Literal(Literal::NULL), |list, &operand| {
                let value = self.value(operand);
                self.perform(Operation::builtin("cons", [value, list], origin), Context::Use(None))
            });
            let list = self.perform(Operation::builtin("reverse", [reversed], origin), Context::Use(None));
            return self.transfer(callee, [list].into_iter().collect(), Some(Spread::List), origin, context);
        }
        let primitive = match self.program.datum(callee) {
            Some(&Datum::Primitive(primitive)) => Some(primitive),
            _ => None,
        };
        let inline = primitive.and_then(|primitive| primitive.row().inline);
        if let (Some(Inline::Is(thence_runtime::Type::FALSE)), &[operand], Context::Test([yes, no])) =
            (inline, operands, context)
        {
            return self.convert(operand, Context::Test([no, yes]));
        }
        let arguments: Atoms = operands.iter().map(|&operand| self.value(operand)).collect();
        let Some(primitive) = primitive else {
            return self.transfer(callee, arguments, None, origin, context);
        };
        if let (Some(Inline::Compare(_) | Inline::CompareChars(_)), &[a, b, c]) = (inline, &arguments[..]) {
            return self.joined(context, |converter, context| {
                converter.chain(primitive, [a, b, c], origin, context)
            });
        }
        self.program[self.fun].pinned |= primitive.row().effects.control == Control::Captures;

        let mut body = std::mem::take(&mut self.program[self.here].body);
        let application = self.program.apply_primitive(&mut body, primitive, &arguments, origin);
        self.program[self.here].body = body;
        match application {
            Application::Value(value) => self.deliver(value, span, context),
            Application::Operation(operation) => self.perform(operation, context),
            Application::Call(callee, arguments, spread) => {
                self.transfer(callee, arguments, spread, origin, context)
            }
            Application::Stop(operation) => {
                self.close(Exit::Stop(operation));
                self.here = self.label();
                self.deliver_at(Atom::UNSPECIFIED, origin, context)
            }
        }
    }

    /// `(< a b c)`, which checks `c` even when the first comparison decides.
    fn chain(&mut self, primitive: Primitive, [a, b, c]: [Atom; 3], origin: Origin, context: Context) {
        let compare = |left, right| Operation::new(Op::Primitive(primitive), [left, right], origin);
        let [yes, no] = [self.label(), self.label()];
        self.close(Exit::Branch(compare(a, b), [yes, no]));
        self.here = yes;
        self.perform(compare(b, c), context);
        self.here = no;
        self.perform(compare(c, c), Context::Use(None));
        self.deliver(Atom::boolean(false), Span::default(), context);
    }

    fn case(
        &mut self,
        key: Expr,
        arms: &[(Vec<Literal>, Expr)],
        otherwise: Expr,
        span: Span,
        context: Context,
    ) {
        let (key, origin) = (self.value(key), self.origin(span));
        let targets: Vec<Cont> = arms.iter().map(|_| self.label()).collect();
        let mut seen = FxHashSet::default();
        let choices = arms
            .iter()
            .zip(&targets)
            .flat_map(|((literals, _), &target)| literals.iter().map(move |&l| (l, target)));
        let (immediate, boxed): (Vec<_>, Vec<_>) = choices
            .filter(|&(literal, _)| seen.insert(literal))
            .partition(|&(literal, _)| self.program.literals[literal].immediate().is_some());

        let mut next = self.label();
        self.close(Exit::Switch(Switch { key, arms: immediate, otherwise: next, origin }));
        for (literal, target) in boxed {
            (self.here, next) = (next, self.label());
            self.close(Exit::Branch(
                Operation::builtin("eqv?", [key, Atom::Literal(literal)], origin),
                [target, next],
            ));
        }
        arms.iter().zip(targets).for_each(|((_, body), target)| self.arm(target, *body, context));
        self.arm(next, otherwise, context);
    }

    fn arm(&mut self, label: Cont, body: Expr, context: Context) {
        self.here = label;
        self.convert(body, context);
    }

    /// Converts something that uses its context more than once, after giving that context a name.
    fn joined(&mut self, context: Context, branches: impl FnOnce(&mut Self, Context)) -> Atom {
        let Context::Use(name) = context else {
            branches(self, context);
            return Atom::UNSPECIFIED;
        };
        let var = name.unwrap_or_else(|| self.program.temporary());
        let join = self.program.continuation([var], Exit::Unreachable);
        branches(self, Context::Pass(join));
        self.here = join;
        var.into()
    }

    fn transfer(
        &mut self,
        callee: Atom,
        arguments: Atoms,
        spread: Option<Spread>,
        origin: Origin,
        context: Context,
    ) -> Atom {
        let call = |next| {
            Exit::Call(Call { callee, arguments, next, spread, origin, checks: Checks::NONE, code: None })
        };
        if let Context::Pass(next) = context {
            self.close(call(next));
            return Atom::UNSPECIFIED;
        }
        let var = self.result_variable(context, origin);
        let next = self.program.continuation([var], Exit::Unreachable);
        self.close(call(next));
        self.here = next;
        self.deliver_at(var.into(), origin, context)
    }

    fn perform(&mut self, operation: Operation, context: Context) -> Atom {
        if let (Context::Test(targets), Op::Primitive(_)) = (context, operation.op) {
            self.close(Exit::Branch(operation, targets));
            return Atom::UNSPECIFIED;
        }
        let (var, origin) = (self.result_variable(context, operation.origin), operation.origin);
        self.push(Statement::Let(var, operation));
        self.deliver_at(var.into(), origin, context)
    }

    /// One that has no name has the place of its expression, so that a remark can quote that.
    fn result_variable(&mut self, context: Context, origin: Origin) -> Var {
        let Context::Use(Some(var)) = context else {
            return self.program.vars.push(Variable { origin, ..Variable::default() });
        };
        var
    }

    fn deliver(&mut self, value: Atom, span: Span, context: Context) -> Atom {
        let origin = if matches!(context, Context::Test(_)) { self.origin(span) } else { Origin::NOWHERE };
        self.deliver_at(value, origin, context)
    }

    fn deliver_at(&mut self, value: Atom, origin: Origin, context: Context) -> Atom {
        match (context, value) {
            (Context::Use(_), _) => {}
            (Context::Pass(next), _) => self.close(Exit::jump(next, [value])),
            (Context::Test([_, no]), Atom::Literal(Literal::FALSE)) => self.close(Exit::jump(no, [])),
            (Context::Test([yes, _]), Atom::Literal(Literal::TRUE)) => self.close(Exit::jump(yes, [])),
            (Context::Test([yes, no]), _) => {
                self.close(Exit::Branch(Operation::builtin("not", [value], origin), [no, yes]))
            }
        }
        value
    }

    fn variable(&mut self, name: ast::Var) -> Var {
        let binder = self.source.vars[name];
        let origin = self.origin(binder.span);
        let name_shown = (!binder.is_temporary).then_some(binder.name);
        let var = self.program.vars.push(Variable { name: name_shown, origin, ..Variable::default() });
        self.atoms[name] = var.into();
        var
    }

    fn origin(&mut self, span: Span) -> Origin {
        let home = self.program[self.fun].home;
        self.program.origins.source(span, home)
    }

    fn label(&mut self) -> Cont {
        self.program.continuation([], Exit::Unreachable)
    }

    fn push(&mut self, statement: Statement) {
        self.program[self.here].body.push(statement);
    }

    fn close(&mut self, exit: Exit) {
        self.program[self.here].exit = exit;
    }
}
