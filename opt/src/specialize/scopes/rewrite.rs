//! Copies the code under one outermost scope, and rewrites each copy for the scopes that it runs in.

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::analysis::calls::call_at;
use thence_cps::*;
use thence_runtime::primitive::Inline;

use super::signals::Signal;
use super::survey::{Does, Kind, Obstacle, Site, Survey};
use crate::edit::Copier;
use crate::report::{Log, Rule, describe};

/// The most that is copied for one outermost scope: if each operation is to be guarded, and otherwise.
const MAX_GUARDED_SIZE: usize = 250;
const MAX_SIZE: usize = 600;

/// A position in [`Rewriter::scopes`].
pub type Id = usize;

pub struct Scope {
    pub site: Site,
    pub outer: Option<Id>,
    pub is_dissolved: bool,
    /// What a `call/cc` binds, in the copy of its receiver.
    continuation: Option<Var>,
    /// For a guard, the copy of its tests that says whether a clause is sure to be chosen.
    pub tester: Option<Fun>,
    /// The signals that are sent to it.
    pub signals: Vec<Signal>,
    copies: FxHashMap<Fun, Fun>,
    /// The functions that the copies bind. Any other is in scope at the site.
    local: FxHashSet<Fun>,
    /// The new functions that are to be bound at the site.
    pub group: Vec<Fun>,
}

pub struct Rewriter<'a> {
    pub program: &'a mut Program,
    log: &'a mut Log,
    pub survey: &'a mut Survey,
    /// The functions whose scopes need no further look.
    pub done: &'a mut EntitySet<Fun>,
    pub scopes: Vec<Scope>,
    pub signal_type: Option<Atom>,
    /// The copies of local functions, by their originals.
    beside: FxHashMap<Fun, Vec<Fun>>,
}

impl<'a> Rewriter<'a> {
    pub fn new(
        program: &'a mut Program,
        log: &'a mut Log,
        survey: &'a mut Survey,
        done: &'a mut EntitySet<Fun>,
    ) -> Rewriter<'a> {
        Rewriter {
            program,
            log,
            survey,
            done,
            scopes: Vec::new(),
            signal_type: None,
            beside: FxHashMap::default(),
        }
    }

    /// Rewrites the scope at the end of `cont`, if that gains anything. Returns how much of the budget it took.
    pub fn outermost(&mut self, owner: Fun, cont: Cont, site: Site, budget: usize) -> usize {
        let Some(does) = self.survey.does(site.body) else { return 0 };
        let (origin, name) = (self.program[cont].exit.origin(), site.name());
        let folds = match site.kind {
            Kind::Guard(_) => does.raises,
            Kind::Bind(_) => does.reads,
            Kind::Wind(_) => false,
            Kind::Escape => does.escapes,
        };
        let dissolves = self.dissolves(&site, does);
        if !dissolves && !matches!(site.kind, Kind::Escape) {
            let (cause, words) = explained(self.program, does.obstacle);
            self.log.missed(self.program, Rule::Scope, origin, cause, || {
                format!("this `{name}` is set up each time: {words}")
            });
        }
        let size = does.sizes[0].saturating_add(if dissolves { does.sizes[1] } else { 0 });
        if !(folds || dissolves) || size > MAX_SIZE.min(budget) {
            return 0;
        }
        let first_new = self.program.conts.len();
        if !self.enter(owner, cont, site, None) {
            return 0;
        }
        for continuation in self.program.conts.values_mut().skip(first_new) {
            for statement in &mut continuation.body {
                if let Statement::Funs(group) = statement {
                    let copies: Vec<Fun> =
                        group.iter().filter_map(|fun| self.beside.remove(fun)).flatten().collect();
                    group.extend(copies);
                }
            }
        }
        size
    }

    fn dissolves(&self, site: &Site, does: Does) -> bool {
        let is_small = !does.may_fail || does.sizes[0].saturating_add(does.sizes[1]) <= MAX_GUARDED_SIZE;
        does.obstacle.is_none() && is_small && !matches!(site.kind, Kind::Escape)
    }

    /// A scope, then each that it lies in.
    pub fn around(&self, id: Option<Id>) -> impl Iterator<Item = (Id, &Scope)> {
        std::iter::successors(id, |&id| self.scopes[id].outer).map(|id| (id, &self.scopes[id]))
    }

    /// Has the call at the end of `cont` run a copy of its body. Returns whether it does.
    fn enter(&mut self, owner: Fun, cont: Cont, site: Site, outer: Option<Id>) -> bool {
        let (Some(does), Some(mut call)) =
            (self.survey.does(site.body), call_at(self.program, cont).cloned())
        else {
            return false;
        };
        let is_dissolved = self.dissolves(&site, does);
        let is_escape = matches!(site.kind, Kind::Escape);
        // Waiting for a signal must not turn a loop of tail calls into a recursion.
        let loses_tail_call = is_escape && call.next == Cont::RETURN && does.calls_unknown;
        let message = || match (is_dissolved, &site.kind) {
            (true, _) => format!(
                "all that runs in this `{}` is in view, so it is set up only if an operation fails",
                site.name()
            ),
            (_, Kind::Guard(_)) => "each `raise` in view returns to this `guard` directly".to_owned(),
            (_, Kind::Bind(_)) => "each read in view of these parameters has their values".to_owned(),
            (_, Kind::Wind(_)) => {
                "the code in this `dynamic-wind` is copied for the scopes around it".to_owned()
            }
            (_, Kind::Escape) => "each call in view of this continuation returns to it directly".to_owned(),
        };
        if loses_tail_call
            || !is_dissolved && self.is_dissolved(outer)
            || !self.log.rewrite(
                self.program,
                if is_escape { Rule::Control } else { Rule::Scope },
                call.origin,
                message,
            )
        {
            return false;
        }
        let (id, original) = (self.scopes.len(), site.body);
        let (copies, local, group, signals) = Default::default();
        self.scopes.push(Scope {
            site,
            outer,
            is_dissolved,
            continuation: None,
            tester: None,
            signals,
            copies,
            local,
            group,
        });
        let body = self.copy(original, Some(id));
        self.scopes[id].group.push(body);
        self.scopes[id].continuation =
            self.program[self.program[body].clauses[0].entry].parameters.first().copied();
        self.walk(body, id);

        call.next = self.landing(id, owner, call.next, call.origin);
        if is_dissolved {
            (call.callee, call.arguments) = (body.into(), Atoms::new());
        } else {
            let position =
                if let Kind::Guard(_) = self.scopes[id].site.kind { 0 } else { call.arguments.len() - 1 };
            call.arguments[position] = body.into();
        }
        let group = std::mem::take(&mut self.scopes[id].group);
        self.program[cont].body.push(Statement::Funs(group));
        self.program[cont].exit = Exit::Call(call);
        true
    }

    /// Whatever lies in a dissolved scope is dissolved too.
    pub fn is_dissolved(&self, id: Option<Id>) -> bool {
        id.is_some_and(|id| self.scopes[id].is_dissolved)
    }

    /// A copy that is to run in this scope, and is not yet bound.
    pub fn copy(&mut self, fun: Fun, id: Option<Id>) -> Fun {
        let mut copier = Copier::default();
        let copy = copier.function(self.program, fun);
        self.survey.adopt(self.program, fun, copy, &copier);
        if let Some(id) = id {
            self.scopes[id].local.extend(copier.atoms.values().filter_map(|atom| atom.as_fun()));
        }
        copy
    }

    /// The copy of a function for this scope, if it needs one.
    fn copy_for(&mut self, fun: Fun, does: Does, id: Id) -> Option<Fun> {
        let gains = |(_, scope): (Id, &Scope)| match scope.site.kind {
            _ if scope.is_dissolved && does.may_fail => true,
            Kind::Guard(_) => does.raises,
            Kind::Bind(_) => does.reads,
            Kind::Wind(_) => false,
            Kind::Escape => does.escapes,
        };
        self.around(Some(id)).any(gains).then_some(())?;
        if let Some(&copy) = self.scopes[id].copies.get(&fun) {
            return Some(copy);
        }
        let copy = self.copy(fun, Some(id));
        let scope = &mut self.scopes[id];
        scope.copies.insert(fun, copy);
        if scope.local.contains(&fun) { self.beside.entry(fun).or_default() } else { &mut scope.group }
            .push(copy);
        self.walk(copy, id);
        Some(copy)
    }

    /// Rewrites a copy in place.
    pub fn walk(&mut self, fun: Fun, id: Id) {
        self.done.insert(fun);
        let is_guarded = self.scopes[id].is_dissolved && self.survey.has_handlers;
        for cont in self.program.conts_of(fun) {
            let cont = if is_guarded { self.guard_operations(fun, cont, id) } else { cont };
            match self.program[cont].exit.clone() {
                Exit::Call(call) => self.call(fun, cont, call, id),
                Exit::Stop(operation) => {
                    let cont = self.raise(cont, &operation, id).unwrap_or(cont);
                    if is_guarded {
                        self.program[cont].exit =
                            self.fail_within(fun, &operation, id, Exit::Stop(operation.clone()));
                    }
                }
                _ => {}
            }
        }
    }

    fn call(&mut self, fun: Fun, cont: Cont, call: Call, id: Id) {
        let site = self.survey.scope_of(self.program, &call).filter(|_| !self.program[cont].cold);
        if site.is_some_and(|site| self.enter(fun, cont, site, Some(id))) {
            return;
        }
        if let Some(key) = self.survey.read_by(self.program, &call) {
            let bindings = self.around(Some(id)).flat_map(|(_, scope)| match &scope.site.kind {
                Kind::Bind(bindings) => &bindings[..],
                _ => &[],
            });
            let value = bindings.copied().find(|&[bound, _]| self.survey.key(bound) == Some(key));
            return value
                .into_iter()
                .for_each(|[_, value]| self.program[cont].exit = Exit::jump(call.next, [value]));
        }
        let is_callee = |scope: &Scope| scope.continuation.is_some_and(|var| call.callee == var.into());
        if let Some(target) = self.innermost(id, is_callee).filter(|_| call.spread.is_none()) {
            let values = self.program.append(cont, Operation::builtin("values", call.arguments, call.origin));
            return self.send(cont, target, Signal::Values, values);
        }
        let known =
            self.program.plain_callee(&call).and_then(|callee| Some((callee, self.survey.does(callee)?)));
        if let Some(copy) = known.and_then(|(callee, does)| self.copy_for(callee, does, id)) {
            self.program[cont].exit =
                Exit::Call(Call { callee: copy.into(), next: self.relay(Some(id), call.next), ..call });
        } else if self.scopes[id].is_dissolved && known.is_none_or(|(_, does)| does.obstacle.is_some()) {
            let next = self.relay(Some(id), call.next);
            let inside = self.program.continuation([], Exit::Call(Call { next: Cont::RETURN, ..call }));
            self.program[cont].exit = self.within(fun, inside, id, next, call.origin);
        }
    }

    /// The nearest such scope, unless a winder lies in between, whose `after` thunk a signal would skip.
    fn innermost(&self, id: Id, is_wanted: impl Fn(&Scope) -> bool) -> Option<Id> {
        let mut reached =
            self.around(Some(id)).take_while(|(_, scope)| !matches!(scope.site.kind, Kind::Wind(_)));
        reached.find(|(_, scope)| is_wanted(scope)).map(|(id, _)| id)
    }

    /// Sends what is raised to the nearest guard, if that is sure to catch it. Returns where it is raised otherwise.
    fn raise(&mut self, cont: Cont, raise: &Operation, id: Id) -> Option<Cont> {
        let guard = self.innermost(id, |scope| matches!(scope.site.kind, Kind::Guard(_)))?;
        let raised = match raise.inline()? {
            Inline::Raise => raise.arguments[0],
            Inline::RaiseError => self
                .program
                .append(cont, Operation::builtin("%error-object", raise.arguments.clone(), raise.origin)),
            _ => return None,
        };
        let (tester, answer) = (self.tester(guard), self.program.temporary());
        let [caught, declined] =
            [Exit::Unreachable, Exit::Stop(raise.clone())].map(|exit| self.program.continuation([], exit));
        self.send(caught, guard, Signal::Raised, raised);
        let is_declined = Operation::builtin("not", [answer.into()], Origin::NOWHERE);
        let tested = self.program.continuation([answer], Exit::Branch(is_declined, [declined, caught]));
        self.program[cont].exit = Exit::call(tester.into(), [raised], tested, Origin::NOWHERE);
        Some(declined)
    }
}

impl Site {
    fn name(&self) -> &'static str {
        match self.kind {
            Kind::Guard(_) => "guard",
            Kind::Bind(_) => "parameterize",
            Kind::Wind(_) => "dynamic-wind",
            Kind::Escape => "call/cc",
        }
    }
}

fn explained(program: &Program, obstacle: Option<Obstacle>) -> (Origin, String) {
    match obstacle {
        Some(Obstacle::Call(origin)) => (origin, "it makes a call that is not in view".to_owned()),
        Some(Obstacle::Operation(origin)) => {
            (origin, "no test can show that an operation in it will not fail".to_owned())
        }
        Some(Obstacle::Repetition(fun)) => {
            (program[fun].origin, format!("{} loops or recurs in it", describe(program, fun)))
        }
        None => (Origin::NOWHERE, "too much code runs in it".to_owned()),
    }
}
