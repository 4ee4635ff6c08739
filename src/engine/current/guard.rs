//! Copies code during which the epoch may end. It assumes only where it has tested that since the last wild call.
//!
//! ~~~text
//!    (begin (eval form) (f (g x)))
//! => (begin (eval form) (case epoch ((7) (f′ (g′ x))) (else (f (g x)))))
//! ~~~

use thence_ast::{Expr, Kind, Presence, Var};
use thence_runtime::{Datum, Span};

use super::copy::{Copier, From, Known, Mode};
use super::source::{add, own_variable, temporary};

impl Copier<'_> {
    pub(super) fn guarded(&mut self, from: From, expr: Expr) -> Option<Expr> {
        let (program, was_sure) = (&from.source.program, std::mem::replace(&mut self.is_sure, true));
        let resolved = self.resolved(from, expr);
        self.is_sure = was_sure;
        if let Some(resolved) = resolved {
            return if was_sure { Some(resolved) } else { self.or_plain(resolved, from, expr) };
        }
        let span = program.exprs[expr].span;
        let kind = match &program.exprs[expr].kind {
            Kind::Lambda(_) => return self.copied(from, expr),
            _ if self.is_calm(from, expr) => return self.region(from, expr),
            Kind::Call(operator, operands) => self.call(from, *operator, operands, span)?,
            Kind::Let(bindings, body) if from.replaceable_call(expr).is_some() => {
                self.replaceable(from, bindings, *body, span)?
            }
            &Kind::If(test, yes, no) => {
                let (test, arms) = (self.expr(from, test)?, self.arms(from, [yes, no])?);
                Kind::If(test, arms[0], arms[1])
            }
            Kind::Case(key, arms, otherwise) => {
                // A key that may be undefined must stay as it is.
                let is_cell = matches!(program.exprs[*key].kind, Kind::Global(..));
                let key = self.expr(if is_cell { from.with(Mode::Plain) } else { from }, *key)?;
                let mut bodies = self.arms(from, arms.iter().map(|&(_, body)| body).chain([*otherwise]))?;
                let (otherwise, keys) = (bodies.pop()?, self.keys(from, arms)?);
                Kind::Case(key, keys.into_iter().zip(bodies).collect(), otherwise)
            }
            _ => return self.copied(from, expr),
        };
        Some(self.unit.add(kind, span))
    }

    /// The body of a procedure that may be entered at any time.
    pub(super) fn checked_body(&mut self, from: From, body: Expr) -> Option<Expr> {
        let (before, outer) = (self.assumptions, std::mem::replace(&mut self.is_sure, true));
        let copy = self.expr(from, body)?;
        self.is_sure = outer;
        if self.assumptions == before { Some(copy) } else { self.or_plain(copy, from, body) }
    }

    /// `assuming` while the epoch lasts, and after that a copy of `original` that assumes nothing.
    pub(super) fn or_plain(&mut self, assuming: Expr, from: From, original: Expr) -> Option<Expr> {
        let plain = self.inside(from).with(Mode::Plain);
        let plain = self.expr(plain, original)?;
        Some(self.choice(assuming, plain))
    }

    fn choice(&mut self, assuming: Expr, plain: Expr) -> Expr {
        let (epoch, number) = (self.global(own_variable(self.epoch.cell)), Datum::Fixnum(self.epoch.number));
        let (key, number) =
            (add(self.unit, Kind::Global(epoch, Presence::Unsure)), self.unit.literals.add(number));
        add(self.unit, Kind::Case(key, vec![(vec![number], assuming)], plain))
    }

    fn region(&mut self, from: From, expr: Expr) -> Option<Expr> {
        let (before, closures) = (self.assumptions, self.closures.len());
        let copy = self.expr(from.with(Mode::Calm), expr)?;
        if self.assumptions == before {
            self.closures.truncate(closures);
            return Some(copy);
        }
        self.regions.insert(copy);
        if self.is_sure { Some(copy) } else { self.or_plain(copy, from, expr) }
    }

    fn arms(&mut self, from: From, arms: impl IntoIterator<Item = Expr>) -> Option<Vec<Expr>> {
        let (before, mut after, mut copies) = (self.is_sure, true, Vec::new());
        for arm in arms {
            self.is_sure = before;
            copies.push(self.expr(from, arm)?);
            after &= self.is_sure;
        }
        self.is_sure = after;
        Some(copies)
    }

    /// A call whose operator is a primitive until its cell gets a value.
    fn replaceable(&mut self, from: From, bindings: &[(Var, Expr)], body: Expr, span: Span) -> Option<Kind> {
        let (operator, operands): (_, Vec<_>) =
            (bindings[0].1, bindings[1..].iter().map(|it| it.1).collect());
        let (program, plain) = (&from.source.program, from.with(Mode::Plain));
        match (self.known(from, operator).map(|(_, known)| known), &program.exprs[body].kind) {
            (Some(Known::Procedure(..)), _) => self.call(from, operator, &operands, span),
            (Some(Known::Atom(Datum::Undefined)), Kind::Case(_, arms, _))
                if self.is_sure
                    && let Kind::Call(primitive, _) = program.exprs[arms[0].1].kind =>
            {
                self.call(from, primitive, &operands, span)
            }
            _ => {
                let mut values = vec![self.expr(plain, operator)?];
                values.extend(self.all(from, &operands)?);
                let vars: Vec<_> = bindings.iter().map(|&(var, _)| self.bind(from, var)).collect();
                self.is_sure = false;
                Some(Kind::Let(vars.into_iter().zip(values).collect(), self.expr(plain, body)?))
            }
        }
    }

    /// The operator is looked up before the operands run. If the epoch has lasted through them, it had then.
    fn call(&mut self, from: From, operator: Expr, operands: &[Expr], span: Span) -> Option<Kind> {
        let (was_sure, references) = (self.is_sure, self.references.len());
        let resolved = self.resolved(from.with(Mode::Operator), operator);
        let is_copy = self.references.len() > references;
        let is_constant =
            resolved.is_some_and(|it| matches!(self.unit.exprs[it].kind, Kind::Local(_) | Kind::Literal(_)));
        let callee = match resolved {
            Some(resolved) if is_constant || was_sure => resolved,
            Some(resolved) => self.or_plain(resolved, from, operator)?,
            None => self.expr(from, operator)?,
        };
        let values = self.all(from, operands)?;
        if std::mem::take(&mut self.is_sure) || !is_constant || was_sure && !is_copy {
            return Some(Kind::Call(callee, values));
        }
        let current = self.expr(from.with(Mode::Plain), operator)?;
        let bindings: Vec<_> =
            [current].into_iter().chain(values).map(|it| (temporary(self.unit), it)).collect();
        let current = add(self.unit, Kind::Local(bindings[0].0));
        let [assuming, plain] = [callee, current].map(|operator| {
            let operands = bindings[1..].iter().map(|&(var, _)| add(self.unit, Kind::Local(var))).collect();
            self.unit.add(Kind::Call(operator, operands), span)
        });
        let choice = self.choice(assuming, plain);
        Some(Kind::Let(bindings, choice))
    }
}
