//! From the continuations of a function to one expression.
//!
//! A jump to the continuation that is the *context* is just its argument, a jump to any other join
//! is a tail call, and a continuation with one entry carries on the sequence that enters it.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::{Datum, Literal, Type, deep};

use crate::sequence::{Conduct, Sequence, Value};
use crate::shape::{Shape, shape};
use crate::tree::{Expr, Formals, Id, Name, Step, Tree};
use crate::uses::Uses;
use thence_cps::*;

/// The body of the main function.
pub fn main(program: &Program, uses: &Uses, tree: &mut Tree) -> Id {
    let entry = program[program.main].clauses[0].entry;
    Builder::new(program, uses, tree, program.main, entry)
        .body(entry, Context { ignored: !uses.sees_result, ..Context::RETURN })
}

/// The body of the main function, with its value.
pub fn value(program: &Program, uses: &Uses, tree: &mut Tree) -> Id {
    let entry = program[program.main].clauses[0].entry;
    Builder::new(program, uses, tree, program.main, entry).body(entry, Context::RETURN)
}

pub fn lambda(program: &Program, uses: &Uses, tree: &mut Tree, fun: Fun) -> Id {
    let clause = |&Clause { entry, rest }: &Clause| {
        let mut builder = Builder::new(program, uses, tree, fun, entry);
        (Formals { names: builder.parameters(entry), rest }, builder.body(entry, Context::RETURN))
    };
    let clauses = program[fun].clauses.iter().map(clause).collect();
    tree.add(Expr::Lambda(Some(fun), clauses))
}

/// The continuation that receives the value of the expression being built.
#[derive(Clone, Copy)]
struct Context<'a> {
    cont: Cont,
    /// Variables that are returned with its arguments.
    carried: &'a [(Var, u32)],
    ignored: bool,
}

impl Context<'_> {
    const RETURN: Context<'static> = Context { cont: Cont::RETURN, carried: &[], ignored: false };
}

/// Where control is after a part of a sequence has been built.
enum Flow {
    /// The sequence ends with this expression.
    Done(Id),
    /// It goes on to a continuation that is written here, with these arguments.
    Enter(Cont, Vec<Value>),
    /// It goes on to a continuation whose parameters are already bound.
    Resume(Cont),
}

pub struct Builder<'a> {
    pub program: &'a Program,
    pub uses: &'a Uses,
    pub tree: &'a mut Tree,
    pub fun: Fun,
    shape: std::rc::Rc<Shape>,
    /// Counts of uses that replace those of the census, for variables bound again after a loop.
    pub recounts: FxHashMap<Var, u32>,
    /// The calls of each join that is a procedure.
    calls: FxHashMap<Cont, Vec<Id>>,
    /// The loops whose bodies are being built.
    open: FxHashSet<Cont>,
}

impl<'a> Builder<'a> {
    fn new(program: &'a Program, uses: &'a Uses, tree: &'a mut Tree, fun: Fun, entry: Cont) -> Builder<'a> {
        let (recounts, calls, open) = Default::default();
        Builder { program, uses, tree, fun, shape: shape(program, uses, entry).into(), recounts, calls, open }
    }

    /// The code of a continuation whose parameters are bound.
    fn body(&mut self, cont: Cont, context: Context) -> Id {
        self.complete(Flow::Resume(cont), Sequence::default(), context)
    }

    fn complete(&mut self, mut flow: Flow, mut sequence: Sequence, context: Context) -> Id {
        loop {
            flow = match flow {
                Flow::Done(last) => return sequence.finish(self.tree, last),
                Flow::Enter(cont, arguments) => deep(|| self.enter(cont, arguments, &mut sequence, context)),
                Flow::Resume(cont) => deep(|| {
                    self.statements(cont, &mut sequence);
                    self.joins(cont, self.shape[&cont].joins.len(), &mut sequence, context)
                }),
            };
        }
    }

    fn enter(
        &mut self,
        cont: Cont,
        arguments: Vec<Value>,
        sequence: &mut Sequence,
        context: Context,
    ) -> Flow {
        let shape = self.shape.clone();
        let (node, bindings) = (&shape[&cont], self.parameters(cont).into_iter().zip(arguments));
        if !node.is_loop {
            bindings.for_each(|(name, value)| self.bind(name, value, sequence));
            return Flow::Resume(cont);
        }
        let inside = node.sequel.as_ref().map_or(context, |it| self.context(it.cont, &it.carried));
        let (bindings, body) =
            (bindings.map(|(name, value)| (name, value.id)).collect(), self.cycle(cont, inside));
        let whole = self.tree.add(Expr::Loop(Name::Cont(cont), bindings, body));
        if node.sequel.is_some() { self.receive(whole, inside, sequence) } else { Flow::Done(whole) }
    }

    fn cycle(&mut self, header: Cont, context: Context) -> Id {
        self.tree.loops.extend(self.shape[&header].is_loop.then_some(header));
        self.open.insert(header);
        let body = self.body(header, context);
        self.open.remove(&header);
        body
    }

    fn context<'c>(&self, cont: Cont, carried: &'c [(Var, u32)]) -> Context<'c> {
        let ignored =
            carried.is_empty() && self.program[cont].parameters.iter().all(|&it| self.count(it) == 0);
        Context { cont, carried, ignored: ignored && self.program[cont].parameters.len() <= 1 }
    }

    /// Passes the values of an expression to the context that it was built for.
    fn receive(&mut self, value: Id, context: Context, sequence: &mut Sequence) -> Flow {
        let mut names = self.parameters(context.cont);
        if names.len() == 1 && context.carried.is_empty() {
            return Flow::Enter(context.cont, vec![Value::acting(value)]);
        }
        let again = names.iter().map(|&name| Value::inert(self.tree.name(name))).collect();
        self.recounts.extend(context.carried.iter().copied());
        names.extend(context.carried.iter().map(|&(var, _)| Name::Var(var)));
        let step = match names[..] {
            [] => Step::Effect(value),
            [name] => Step::Bind(name, value),
            _ => Step::Values(Formals { names, rest: false }, value),
        };
        sequence.push(step, Conduct::Acts);
        if self.shape[&context.cont].is_loop {
            Flow::Enter(context.cont, again)
        } else {
            Flow::Resume(context.cont)
        }
    }

    /// The exit of a continuation, inside the first `count` of the joins that are written there.
    fn joins(&mut self, cont: Cont, count: usize, sequence: &mut Sequence, context: Context) -> Flow {
        let shape = self.shape.clone();
        let node = &shape[&cont];
        let Some(&join) = node.joins[..count].last() else { return self.exit(cont, sequence, context) };
        let (group, inside) = match (shape[&join].is_context, node.tangled) {
            (true, _) => (&[][..], self.context(join, &[])),
            (false, true) => (&node.joins[..], context),
            (false, false) => (&node.joins[count - 1..count], context),
        };
        let flow = deep(|| self.joins(cont, count - group.len().max(1), sequence, inside));
        let paths = self.complete(flow, Sequence::default(), inside);
        if group.is_empty() {
            return self.receive(paths, inside, sequence);
        }
        if let [call] = self.calls.get(&join).map_or(&[][..], Vec::as_slice)[..]
            && !node.tangled
            && self.program[join].parameters.is_empty()
        {
            let body = self.complete(Flow::Enter(join, Vec::new()), Sequence::default(), context);
            if let Some(next) = self.forget(body) {
                self.calls.entry(next).or_default().push(call);
            }
            self.tree.exprs[call] = std::mem::take(&mut self.tree.exprs[body]);
            if let Expr::If(test, yes, no) = self.tree[paths] {
                return Flow::Done(self.conditional(test, yes, no));
            }
            return Flow::Done(paths);
        }
        let procedures =
            group.iter().map(|&join| (Name::Cont(join), self.procedure(join, context))).collect();
        Flow::Done(self.tree.add(Expr::Block(vec![Step::Define(procedures)], paths)))
    }

    fn procedure(&mut self, join: Cont, context: Context) -> Id {
        let names = self.parameters(join);
        let body = if self.shape[&join].sequel.is_some() {
            let again = names.iter().map(|&name| Value::inert(self.tree.name(name))).collect();
            self.complete(Flow::Enter(join, again), Sequence::default(), context)
        } else {
            self.cycle(join, context)
        };
        self.tree.add(Expr::Lambda(None, vec![(Formals { names, rest: false }, body)]))
    }

    fn exit(&mut self, cont: Cont, sequence: &mut Sequence, context: Context) -> Flow {
        Flow::Done(match &self.program[cont].exit {
            Exit::Jump(target, arguments) => {
                let arguments = self.arguments(arguments, &self.program[*target].parameters, sequence);
                return self.jump(*target, arguments, context);
            }
            Exit::Call(call) => {
                let result = Value::acting(self.call(call, sequence));
                return self.jump(call.next, vec![result], context);
            }
            Exit::Branch(test, targets) => {
                let test = self.operation(test, &test.arguments, sequence).id;
                let [yes, no] = targets.map(|target| self.arm(target, context));
                self.conditional(test, yes, no)
            }
            Exit::Switch(switch) => self.switch(switch, sequence, context),
            Exit::Stop(operation) => self.operation(operation, &operation.arguments, sequence).id,
            Exit::Unreachable => self.tree.apply(Name::Builtin("%unreachable"), [], Origin::NOWHERE),
        })
    }

    fn arm(&mut self, target: Cont, context: Context) -> Id {
        let flow = self.jump(target, Vec::new(), context);
        self.complete(flow, Sequence::default(), context)
    }

    fn jump(&mut self, target: Cont, arguments: Vec<Value>, context: Context) -> Flow {
        let mut ids: Vec<Id> = arguments.iter().map(|value| value.id).collect();
        if target == context.cont {
            ids.extend(context.carried.iter().map(|&(var, _)| self.tree.name(Name::Var(var))));
            return Flow::Done(match ids[..] {
                [one] if !(context.ignored && self.tree.is_atom(one)) => one,
                [] | [_] => self.tree.add(Expr::Void),
                _ => self.tree.apply(Name::Builtin("values"), ids, Origin::NOWHERE),
            });
        }
        let node = &self.shape[&target];
        if !node.is_join && !self.open.contains(&target) {
            return Flow::Enter(target, arguments);
        }
        let call = self.tree.apply(Name::Cont(target), ids, Origin::NOWHERE);
        self.calls.entry(target).or_default().push(call);
        Flow::Done(call)
    }

    /// Makes an `if`, with `and` or `or` in its test where two arms are the same.
    fn conditional(&mut self, test: Id, yes: Id, no: Id) -> Id {
        let (test, yes, no) = self.tree.negated(test).map_or((test, yes, no), |test| (test, no, yes));
        for (nested, other, holds) in [(yes, no, true), (no, yes, false)] {
            let Expr::If(second, then, otherwise) = self.tree[nested] else { continue };
            for (same, different, agrees) in [(otherwise, then, holds), (then, otherwise, !holds)] {
                if !self.tree.is_same(same, other) {
                    continue;
                }
                self.forget(same);
                let second = if agrees { second } else { self.tree.not(second) };
                let both =
                    self.tree.add(if holds { Expr::And(test, second) } else { Expr::Or(test, second) });
                let (yes, no) = if holds { (different, other) } else { (other, different) };
                return self.tree.add(Expr::If(both, yes, no));
            }
        }
        self.guarded(test, yes, no).unwrap_or_else(|| self.tree.add(Expr::If(test, yes, no)))
    }

    /// `(when test (error …))` and then the rest, if one arm never returns and the other is long.
    fn guarded(&mut self, test: Id, yes: Id, no: Id) -> Option<Id> {
        let fits = |stop, rest| {
            self.tree.result_of(stop) == Some(Type::NONE) && matches!(self.tree[rest], Expr::Block(..))
        };
        let rest = [(yes, no), (no, yes)].into_iter().find(|&(stop, rest)| fits(stop, rest))?.1;
        let [yes, no] = [yes, no].map(|arm| if arm == rest { self.tree.add(Expr::Void) } else { arm });
        let check = self.tree.add(Expr::If(test, yes, no));
        Some(self.tree.add(Expr::Block(vec![Step::Effect(check)], rest)))
    }

    /// Stops counting an expression as a call of a join, and gives that join if it was one.
    fn forget(&mut self, call: Id) -> Option<Cont> {
        let Expr::Apply(parts, _) = &self.tree[call] else { return None };
        let Expr::Name(Name::Cont(join)) = self.tree[parts[0]] else { return None };
        let calls = self.calls.get_mut(&join)?;
        calls.swap_remove(calls.iter().rposition(|&it| it == call)?);
        Some(join)
    }

    fn switch(&mut self, switch: &Switch, sequence: &mut Sequence, context: Context) -> Id {
        let (mut groups, mut indexes) = (Vec::<(Cont, Vec<Literal>)>::new(), FxHashMap::default());
        for &(literal, target) in switch.arms.iter().filter(|&&(_, target)| target != switch.otherwise) {
            let index = *indexes.entry(target).or_insert(groups.len());
            groups.extend((index == groups.len()).then(|| (target, Vec::new())));
            groups[index].1.push(literal);
        }
        let is_datum = |&(literal, _): &(Literal, Cont)| {
            use Datum::*;
            !matches!(self.program.literals[literal], Undefined | Unspecified | Eof | RecordType(_))
        };
        let key = switch.arms.iter().all(is_datum).then(|| self.operands(&[switch.key], sequence)[0].id);
        let arms: Vec<_> =
            groups.into_iter().map(|(target, data)| (data, self.arm(target, context))).collect();
        let otherwise = self.arm(switch.otherwise, context);
        if let Some(key) = key {
            return self.tree.add(Expr::Case(key, arms, otherwise, switch.origin));
        }
        arms.into_iter().rfold(otherwise, |no, (data, yes)| {
            let never = self.tree.add(Expr::Literal(Literal::FALSE));
            let test = data.into_iter().rfold(never, |rest, datum| {
                let operands = [switch.key, Atom::Literal(datum)].map(|atom| self.atom(atom));
                let test = self.tree.apply(Name::Builtin("eq?"), operands, switch.origin);
                if rest == never { test } else { self.tree.add(Expr::Or(test, rest)) }
            });
            self.tree.add(Expr::If(test, yes, no))
        })
    }
}
