//! The papers' four rules, as they apply to exits, and known branches.

use thence_cps::*;
use thence_runtime::{Datum, Literal, Type};

use super::{Advisor, Context, Sweep};
use crate::report::Rule;
use crate::report::describe;

/// A function that is called once stays apart if the two would have more statements than this,
/// unless it is tiny. Cranelift allocates registers better and faster in several functions.
const MAX_MERGED_SIZE: u32 = 600;
const TINY_SIZE: u32 = 12;
/// Past this depth even a tiny one does, or a long chain of them would become one huge function.
const MAX_TINY_DEPTH: u32 = 32;

impl Sweep<'_> {
    /// Rewrites an exit whose parts are resolved. `Ok` is a continuation whose code comes next.
    pub(super) fn exit(
        &mut self,
        mut exit: Exit,
        context: Context,
        body: &mut Vec<Statement>,
        advisor: &mut dyn Advisor,
    ) -> Result<Cont, Exit> {
        loop {
            if let Exit::Branch(test, _) = &mut exit {
                advisor.operation(self, None, test);
            }
            let rewritten = match &exit {
                Exit::Jump(target, arguments) if self.beta_w(*target, arguments) => return Ok(*target),
                Exit::Jump(target, arguments) => self.thread(*target, arguments, body),
                Exit::Call(call) => match self.beta_k(call, context) {
                    Some(entry) => return Ok(entry),
                    None => {
                        self.known_operator(call, body).or_else(|| advisor.call(self, call, context, body))
                    }
                },
                Exit::Branch(test, targets) => self.known_branch(test, *targets, body),
                Exit::Switch(switch) => self.known_switch(switch),
                Exit::Stop(_) | Exit::Unreachable => None,
            };
            let Some(rewritten) = rewritten else { return Err(exit) };
            exit = rewritten;
        }
    }

    /// What a mention of a continuation now means, after inlining and η_k.
    pub(super) fn target(&mut self, first: Cont, context: Context) -> Cont {
        let (mut cont, mut passed) = (first, Vec::new());
        let target = loop {
            if cont == Cont::RETURN {
                break context.returns_to;
            }
            if let Some(&forward) = self.forwards.get(&cont) {
                break forward;
            }
            if self.contexts[cont].is_some() {
                break cont;
            }
            self.contexts[cont] = Some(context);
            let Some(next) = self.eta_k(cont, &passed) else { break cont };
            passed.push(cont);
            cont = next;
        };
        for forwarded in passed {
            self.forwards.insert(forwarded, target);
            self.recount_cont(target, self.counts.cont_uses[forwarded], 1);
        }
        target
    }

    /// η_k: `λx.K x → K`.
    fn eta_k(&mut self, cont: Cont, passed: &[Cont]) -> Option<Cont> {
        let Continuation { parameters, body, exit: Exit::Jump(next, arguments), cold } = &self.program[cont]
        else {
            return None;
        };
        let passes_on = |(&var, &atom): (&Var, &Atom)| atom == var.into() && self.counts.var_uses[var] == 1;
        let forwards = body.is_empty()
            && parameters.len() == arguments.len()
            && parameters.iter().zip(arguments).all(passes_on);
        // A cycle of such continuations is an endless loop, and one of them must stay.
        let is_cycle = *next == cont || self.contexts[*next].is_some() && passed.contains(next);
        let origin = parameters.first().map_or(Origin::NOWHERE, |&var| self.program[var].origin);
        let message = || match parameters.first() {
            Some(&var) if *next == Cont::RETURN => {
                format!("{} is returned directly", describe(self.program, var))
            }
            Some(&var) => format!("{} is passed on directly", describe(self.program, var)),
            None => "skipped a jump to a jump".to_owned(),
        };
        (forwards && !is_cycle && !cold && self.log.rewrite(self.program, Rule::EtaK, origin, message))
            .then_some(*next)
    }

    /// β_w: `(λx.P) W → P[x := W]`, for a continuation that is used once.
    fn beta_w(&mut self, target: Cont, arguments: &[Atom]) -> bool {
        if target == Cont::RETURN || self.counts.cont_uses[target] != 1 || self.kept_conts.contains(target) {
            return false;
        }
        let program = &*self.program;
        let named =
            program[target].parameters.iter().zip(arguments).find(|(var, _)| program[**var].name.is_some());
        let message = || match named {
            Some((&var, &atom)) => {
                format!("replaced {} by {}", describe(program, var), describe(program, atom))
            }
            None => "merged a continuation into its only use".to_owned(),
        };
        let origin = named.map_or(Origin::NOWHERE, |(&var, _)| program[var].origin);
        self.log.rewrite(program, Rule::BetaW, origin, message) && self.enter(target, arguments)
    }

    fn enter(&mut self, cont: Cont, arguments: &[Atom]) -> bool {
        for (var, &atom) in std::mem::take(&mut self.program[cont].parameters).into_iter().zip(arguments) {
            self.substitute(var, atom, true);
        }
        true
    }

    /// β_k, then β_w: inlines a function that is used once.
    fn beta_k(&mut self, call: &Call, context: Context) -> Option<Cont> {
        let fun = self.program.plain_callee(call)?;
        let (uses, function) = (self.counts.fun_uses[fun], &self.program[fun]);
        if uses.all != 1 || !self.program.may_be_inlined(fun) || self.kept_funs.contains(fun) {
            return None;
        }
        let (entry, name) = (function.clauses[0].entry, || describe(self.program, fun));
        let is_tiny = uses.size <= TINY_SIZE && context.depth < MAX_TINY_DEPTH;
        if !is_tiny && uses.size + self.counts.fun_uses[context.owner].size > MAX_MERGED_SIZE {
            let message = || format!("{} is called only here, but the caller is already large", name());
            self.log.missed(self.program, Rule::BetaK, call.origin, Origin::NOWHERE, message);
            return None;
        }
        if !self.log.rewrite(self.program, Rule::BetaK, call.origin, || format!("inlined {}", name())) {
            return None;
        }
        self.counts.fun_uses[context.owner].size += uses.size;
        self.recount_cont(call.next, uses.returns, 1);
        self.contexts[entry] = Some(Context {
            owner: context.owner,
            returns_to: call.next,
            call: call.origin,
            depth: context.depth + 1,
            mark: self.marks[fun].max(context.mark),
        });
        self.enter(entry, &call.arguments).then_some(entry)
    }

    /// η_w: `λk.W k → W`. In Scheme `W` must be known to be a procedure of the same arity, and since a
    /// procedure shows its name in messages, the two must agree on that or nothing must see it.
    pub(super) fn eta_w(&mut self, fun: Fun) {
        let program = &*self.program;
        let Some(entry) = program.plain_entry(fun).filter(|_| self.counts.is_reached(fun)) else { return };
        let Continuation { parameters, body, exit: Exit::Call(call), .. } = &program[entry] else { return };
        let passes_on = call.arguments.iter().copied().eq(parameters.iter().map(|&var| Atom::Var(var)));
        let callee = self.resolve(call.callee);
        let is_own = callee == fun.into() || callee.as_var().is_some_and(|var| parameters.contains(&var));
        if !body.is_empty() || call.next != Cont::RETURN || call.spread.is_some() || !passes_on || is_own {
            return;
        }
        let (name, other) = (|| describe(program, fun), || describe(program, callee));
        let target = program.plain_callee(&Call { callee, ..call.clone() });
        let objection = match target.map(|target| (program.home(fun), program.home(target))) {
            _ if self.assume_typed => None,
            None => Some("may not be a procedure that takes the same arguments"),
            Some((own, other))
                if !own.builtin && (other.builtin || target.is_some_and(|it| program.is_accessor(it))) =>
            {
                Some("would report its errors at another place")
            }
            Some((own, other)) if own.name != other.name && !self.counts.is_known(fun) => {
                Some("has another name, which the program could print")
            }
            Some(_) => None,
        };
        let origin = program[fun].origin;
        if let Some(objection) = objection {
            let message =
                || format!("η was withheld: {} only calls {}, but that {objection}", name(), other());
            self.log.missed(program, Rule::EtaW, origin, Origin::NOWHERE, message);
        } else if self.log.rewrite(program, Rule::EtaW, origin, || {
            format!("replaced {} by {}, which it only calls", name(), other())
        }) {
            self.aliases.insert(fun, callee);
            self.recount(callee, self.counts.fun_uses[fun].all, 1);
            if let Atom::Fun(target) = callee {
                self.counts.fun_uses[target].calls += self.counts.fun_uses[fun].calls;
                self.counts.fun_uses[target].calls = self.counts.fun_uses[target].calls.saturating_sub(1);
            }
        }
    }

    /// A jump to a continuation that only tests its parameter goes past it, if that settles the test.
    ///
    /// The parameter is not bound on the new path, so no code that the path can reach may use it
    /// without coming through the continuation again.
    fn thread(&mut self, target: Cont, arguments: &[Atom], body: &mut [Statement]) -> Option<Exit> {
        let (&[argument], Continuation { parameters, body: between, exit: Exit::Branch(test, targets), .. }) =
            (arguments, &self.program[target])
        else {
            return None;
        };
        let (parameter, [if_false, if_true]) = (parameters[0], *targets);
        let is_last = matches!(body.last(), Some(Statement::Let(var, _)) if argument == (*var).into() && self.counts.var_uses[*var] == 1);
        let other_uses = self.counts.var_uses[parameter].saturating_sub(1);
        // In `(or x y)` the true side goes on to use the value, so only `#f` can go past, and only if
        // the test is the one way to that side.
        let only_if_true = || {
            let mut uses = 0;
            self.program[if_true].for_each_atom(|atom| uses += u32::from(atom == parameter.into()));
            uses == other_uses && self.counts.cont_uses[if_true] == 1 && argument == Atom::boolean(false)
        };
        let settles = between.is_empty()
            && test.negated() == Some(parameter.into())
            && !self.kept_conts.contains(target)
            && if other_uses == 0 { is_last || argument.as_var().is_none() } else { only_if_true() };
        if !settles || targets.contains(&target) {
            return None;
        }
        let (context, mut test) = (self.contexts[target]?, test.clone());
        if !self.log.rewrite(self.program, Rule::KnownBranch, test.origin, || {
            "tested a value where it is made".to_owned()
        }) {
            return None;
        }
        // The continuation keeps its own mentions, so its count must not reach zero and free them.
        let mut mention = |next: Cont| {
            let next = self.target(next, context);
            self.recount_cont(next, 1, 0);
            next
        };
        test.arguments[0] = argument;
        // The true side is not even mentioned then, since the fuel may run out before the test is folded.
        let exit = match other_uses {
            0 => Exit::Branch(test, [if_false, if_true].map(mention)),
            _ => Exit::jump(mention(if_false), []),
        };
        self.recount_cont(target, 0, 1);
        Some(exit)
    }

    fn known_branch(
        &mut self,
        test: &Operation,
        [yes, no]: [Cont; 2],
        body: &mut Vec<Statement>,
    ) -> Option<Exit> {
        let truth = match self.evaluate(test) {
            Some((_, Atom::Var(_))) | None => None,
            Some((_, value)) => Some(value != Atom::Literal(Literal::FALSE)),
        };
        if let Some(truth) =
            truth.or((yes == no && test.is_droppable(&self.program.literals)).then_some(true))
        {
            let message = || "this test always has the same outcome".to_owned();
            return self.log.rewrite(self.program, Rule::KnownBranch, test.origin, message).then(|| {
                self.recount_cont(if truth { no } else { yes }, 0, 1);
                Exit::jump(if truth { yes } else { no }, [])
            });
        }
        let tested = test.negated()?.as_var().filter(|&var| self.counts.var_uses[var] == 1)?;
        let is_last = matches!(body.last(), Some(Statement::Let(var, operation)) if *var == tested && operation.primitive().is_some());
        let message = || format!("branched on {} without making it a value", describe(self.program, tested));
        if is_last
            && self.log.rewrite(self.program, Rule::KnownBranch, test.origin, message)
            && let Some(Statement::Let(_, operation)) = body.pop()
        {
            return Some(Exit::Branch(operation, [no, yes]));
        }
        None
    }

    fn known_switch(&mut self, switch: &Switch) -> Option<Exit> {
        let key = self.program.datum(switch.key).filter(|datum| !matches!(datum, Datum::Held(_)));
        if key.is_none()
            && !switch.arms.is_empty()
            && self.type_of(switch.key).overlaps(Type::IMMEDIATE | Type::SYMBOL)
        {
            return None;
        }
        let arm = switch.arms.iter().find(|&&(literal, _)| switch.key == Atom::Literal(literal));
        let message = || "this `case` always takes the same clause".to_owned();
        self.log
            .rewrite(self.program, Rule::KnownBranch, switch.origin, message)
            .then(|| Exit::jump(arm.map_or(switch.otherwise, |arm| arm.1), []))
    }
}
