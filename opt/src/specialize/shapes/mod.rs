//! Specialization: a function is copied for what a call knows of its arguments.
//!
//! ~~~text
//!    (define (twice f x) (f (f x)))   (twice (lambda (n) (* n 2)) a)
//! => (* (* a 2) 2)
//! ~~~
//!
//! The *shape* of an argument is the procedure that it is, or the constructor that made it. A copy is
//! worth making if the callee calls such a procedure or takes such an object apart, or if it returns one
//! that the caller can then see into. This is call-pattern specialization (Peyton Jones, 2007), done in the
//! course of a [`Sweep`], so that what one copy reveals is used at once for the next.
//!
//! | The callee | The copy |
//! |---|---|
//! | Is not recursive | Is inlined |
//! | Recurs down a list or tree that is known | Is inlined, and so is its next call, while that gets less |
//! | Recurs, and passes the argument on unchanged | Recurs to itself, with the argument built in |
//!
//! The objects that the top level makes once have shapes wherever they are read: see [`kept`].

mod kept;
mod summary;

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use thence_cps::analysis::calls::CallGraph;
use thence_cps::*;
use thence_runtime::{Datum, Literal};

use crate::context::Optimizer;
use crate::edit::Copier;
use crate::report::{Rule, describe};
use crate::sweep::{Advisor, Context, Sweep};
use kept::Kept;
use summary::{Product, Summary};

/// Sizes count operations and calls, inner functions included. One this small takes no more than its call.
const TRIVIAL_SIZE: usize = 3;
/// The limit for a callee that returns a new object, or tests a constant argument.
const SMALL_SIZE: usize = 12;
/// The limit for one that takes a known object apart.
const OBJECT_SIZE: usize = 45;
/// The limit for one that calls a known procedure, or returns a new one.
const PROCEDURE_SIZE: usize = 100;
/// No function grows past so many statements by anything but trivial copies.
const MAX_CALLER_SIZE: u32 = 560;
/// How many copies of one procedure may lie inside one another, and how many copies in all.
const MAX_REPEATS: usize = 24;
const MAX_DEPTH: usize = 200;
/// A larger object is not recurred on.
const MAX_NODES: usize = 48;
/// The same, by a procedure that makes closures of it, as a compiler of formulas or patterns does.
const MAX_STAGED_NODES: usize = 4 * MAX_NODES;
/// The same, by one whose copies double with each node.
const MAX_FORKED_NODES: usize = 5;
/// A quoted pair counts as so many, since unrolling saves no allocation there.
const QUOTED_NODES: usize = 3;
/// A kept object counts as so many, unless a procedure is among the parts. Its fields are seldom constants.
const KEPT_NODES: usize = 8;

/// What is known of an argument.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Unknown,
    Constant,
    /// A constant that is worth no copy, but as a leaf of a tree.
    Number,
    /// With whether it holds a procedure, and its count of nodes.
    Object(bool, usize),
    Procedure,
}

impl Shape {
    /// How much of it there is to recur on.
    fn nodes(self) -> Option<usize> {
        match self {
            Shape::Object(_, nodes) => Some(nodes),
            Shape::Constant | Shape::Number => Some(0),
            Shape::Unknown | Shape::Procedure => None,
        }
    }
}

/// A copy that is being swept.
struct Unfolding {
    home: HomeId,
    /// The nodes of the object that it recurs on.
    nodes: usize,
    /// The mark of the copy that it lies in.
    outer: usize,
}

struct Specializer {
    kept: Kept,
    recursive: EntitySet<Fun>,
    /// By the entry of a clause, and whether the sweep has changed it.
    summaries: FxHashMap<(Cont, bool), Option<Summary>>,
    /// By mark, less one.
    unfoldings: Vec<Unfolding>,
    budget: usize,
}

enum Plan {
    Inline {
        nodes: usize,
    },
    /// With the positions of the arguments that are built in.
    Recur(Vec<usize>),
}

pub(crate) fn run(optimizer: &mut Optimizer) {
    let census = optimizer.agenda.census(optimizer.program);
    let (graph, mut recursive) = (CallGraph::of(&census), EntitySet::new());
    recursive.extend(census.funs.iter().copied().filter(|&fun| graph.recursive[fun]));
    let (kept, budget) = (Kept::of(optimizer.program, &census), optimizer.copying_budget);
    let mut specializer =
        Specializer { kept, recursive, summaries: FxHashMap::default(), unfoldings: Vec::new(), budget };
    let readers = specializer.kept.readers(&optimizer.agenda.focus(optimizer.program));
    drop(census);
    Sweep::new(optimizer, |fun| readers.contains(fun)).run(&mut specializer);
    specializer.kept.finish(optimizer);
    optimizer.copying_budget = specializer.budget;
}

impl Advisor for Specializer {
    fn operation(&mut self, sweep: &mut Sweep, var: Option<Var>, operation: &mut Operation) {
        self.kept.operation(sweep, var, operation);
    }

    fn call(
        &mut self,
        sweep: &mut Sweep,
        call: &Call,
        context: Context,
        body: &mut Vec<Statement>,
    ) -> Option<Exit> {
        let fun = call.callee.as_fun().filter(|&fun| {
            call.spread.is_none() && sweep.is_settled(fun) && sweep.program.may_be_inlined(fun)
        })?;
        let clause = sweep.program.clause_for(fun, call.arguments.len())?;
        let is_used_once = sweep.counts.fun_uses[fun].all == 1 && sweep.program.plain_entry(fun).is_some();
        if is_used_once && !self.recursive.contains(fun) {
            return None;
        }
        let summary = self
            .summaries
            .entry((clause.entry, sweep.is_finished(fun)))
            .or_insert_with(|| Summary::of(sweep.program, fun, clause, PROCEDURE_SIZE))
            .clone()?;
        let shapes = self.shapes(sweep, call, clause);
        let plan = self.plan(sweep.program, fun, &summary, &shapes, context)?;

        let has_room = summary.size <= self.budget
            && sweep.counts.fun_uses[context.owner].size + (summary.size as u32) < MAX_CALLER_SIZE;
        let program = &*sweep.program;
        if !has_room && (summary.size > TRIVIAL_SIZE || self.budget == 0) {
            let message =
                || format!("{} was not specialized: the code has grown enough", describe(program, fun));
            sweep.log.missed(program, Rule::Specialize, call.origin, Origin::NOWHERE, message);
            return None;
        }
        let (rule, specialty) = match &plan {
            Plan::Recur(positions) => (Rule::Specialize, Some(call.arguments[positions[0]])),
            Plan::Inline { .. } if program.plain_entry(fun).is_some() => (Rule::BetaW, None),
            Plan::Inline { .. } => (Rule::KnownClause, None),
        };
        let message = || match specialty {
            Some(argument) => {
                format!("made a copy of {} for {}", describe(program, fun), describe(program, argument))
            }
            None => format!("copied {} to this call", describe(program, fun)),
        };
        if !sweep.log.rewrite(program, rule, call.origin, message) {
            return None;
        }
        self.budget = self.budget.saturating_sub(summary.size.max(1));
        Some(self.copy(sweep, call, clause, &plan, context, body))
    }
}

impl Specializer {
    /// One for each parameter.
    fn shapes(&self, sweep: &Sweep, call: &Call, clause: Clause) -> Vec<Shape> {
        let (fixed, more) = call.arguments.split_at(sweep.program.arity(clause).least);
        let mut shapes: Vec<Shape> = fixed.iter().map(|&atom| self.shape(sweep, atom)).collect();
        if clause.rest {
            let parts = more.iter().map(|&atom| self.shape(sweep, atom));
            shapes.push(parts.fold(Shape::Object(false, more.len()), holding));
        }
        shapes
    }

    fn shape(&self, sweep: &Sweep, atom: Atom) -> Shape {
        let (mut shape, mut kept) = (Shape::Unknown, 0);
        let mut pending: SmallVec<[(Atom, bool); 8]> = smallvec![(atom, false)];
        while let Some((atom, mut is_kept)) =
            pending.pop().filter(|_| !matches!(shape, Shape::Object(_, MAX_STAGED_NODES..)))
        {
            let mut made = if is_kept { self.kept.part(atom) } else { sweep.constructor(atom) };
            if made.is_none() && !is_kept {
                (made, is_kept) = (self.kept.read(atom), true);
            }
            let own = match (atom, sweep.program.datum(atom), made) {
                (Atom::Fun(_), ..) | (_, Some(Datum::Primitive(_)), _) => Shape::Procedure,
                (_, Some(Datum::Null), _) => Shape::Object(false, 0),
                (_, Some(Datum::Symbol(_) | Datum::Boolean(_) | Datum::Char(_) | Datum::Eof), _) => {
                    Shape::Constant
                }
                (_, Some(Datum::Fixnum(_) | Datum::Number(_)), _) => Shape::Number,
                _ if let Some(parts) = sweep.literal_pair(atom) => {
                    pending.extend(parts.map(|part| (part, false)));
                    Shape::Object(false, QUOTED_NODES)
                }
                (.., Some(made)) if made.made_type() != thence_runtime::Type::BOX => {
                    pending.extend(made.arguments.iter().map(|&part| (part, is_kept)));
                    kept += usize::from(is_kept);
                    Shape::Object(false, 1)
                }
                _ => Shape::Unknown,
            };
            shape = if shape == Shape::Unknown { own } else { holding(shape, own) };
        }
        if let Shape::Object(false, nodes) = &mut shape {
            *nodes += kept * (KEPT_NODES - 1);
        }
        shape
    }

    /// The copies of this procedure that a place lies in, from the innermost. None if there are too many.
    fn enclosing_copies(&self, home: HomeId, mark: usize) -> Option<Vec<&Unfolding>> {
        let at = |mark: usize| mark.checked_sub(1).map(|index| &self.unfoldings[index]);
        let all: Vec<&Unfolding> = std::iter::successors(at(mark), |inner| at(inner.outer)).collect();
        let same: Vec<&Unfolding> = all.iter().copied().filter(|unfolding| unfolding.home == home).collect();
        (all.len() < MAX_DEPTH && same.len() < MAX_REPEATS).then_some(same)
    }

    fn plan(
        &self,
        program: &Program,
        fun: Fun,
        summary: &Summary,
        shapes: &[Shape],
        context: Context,
    ) -> Option<Plan> {
        let limit_for = |position: usize| match (shapes[position], summary.parameters[position]) {
            (Shape::Procedure, uses) if uses.is_called || uses.is_passed => PROCEDURE_SIZE,
            (Shape::Object(true, _), uses) if uses.is_opened || uses.is_passed => PROCEDURE_SIZE,
            (Shape::Object(false, 1..), uses) if uses.is_opened => OBJECT_SIZE,
            (Shape::Object(false, 1..), uses) if uses.is_passed => SMALL_SIZE,
            (Shape::Constant | Shape::Procedure, _) if summary.governor == Some(position) => OBJECT_SIZE,
            (Shape::Constant | Shape::Object(..), uses) if uses.is_opened => SMALL_SIZE,
            _ => 0,
        };
        let is_recursive =
            summary.mentions_itself || self.recursive.contains(fun) && summary.size > TRIVIAL_SIZE;
        if !is_recursive {
            let for_result = match summary.product {
                Product::Closure => PROCEDURE_SIZE,
                Product::Object => SMALL_SIZE,
                Product::Other => TRIVIAL_SIZE,
            };
            let is_worthwhile = summary.size <= (0..shapes.len()).map(limit_for).fold(for_result, usize::max);
            return (is_worthwhile && self.enclosing_copies(program[fun].home, context.mark).is_some())
                .then_some(Plan::Inline { nodes: MAX_STAGED_NODES });
        }
        let outer = self.enclosing_copies(program[fun].home, context.mark)?;
        let (most_nodes, least_limit) = match summary.product {
            _ if summary.forks => (MAX_FORKED_NODES, OBJECT_SIZE),
            Product::Closure => (MAX_STAGED_NODES, PROCEDURE_SIZE),
            _ => (MAX_NODES, OBJECT_SIZE),
        };
        if let Some(position) = summary.governor
            && let Some(nodes) = shapes[position].nodes()
            && nodes < most_nodes
            && summary.size <= limit_for(position).max(least_limit)
            && outer.first().map_or(nodes > 0, |outer| nodes < outer.nodes)
        {
            return Some(Plan::Inline { nodes });
        }
        let is_built_in = |&position: &usize| {
            summary.parameters[position].is_invariant && limit_for(position) == PROCEDURE_SIZE
        };
        let positions: Vec<usize> = (0..shapes.len()).filter(is_built_in).collect();
        (!positions.is_empty() && program.plain_entry(fun).is_some() && summary.recurs_plainly)
            .then_some(Plan::Recur(positions))
    }

    /// Returns the call of the copy, which is bound just before it.
    fn copy(
        &mut self,
        sweep: &mut Sweep,
        call: &Call,
        clause: Clause,
        plan: &Plan,
        context: Context,
        body: &mut Vec<Statement>,
    ) -> Exit {
        let (fun, mut copier) = (call.callee.as_fun().expect("the callee is known"), Copier::default());
        let (copy, nodes) = match plan {
            Plan::Inline { nodes } => (copier.clause(sweep.program, fun, clause), *nodes),
            Plan::Recur(positions) => {
                let parameters = &sweep.program[clause.entry].parameters;
                copier.atoms.extend(positions.iter().map(|&at| (parameters[at].into(), call.arguments[at])));
                (copier.recursive_function(sweep.program, fun), 0)
            }
        };
        let copies = copier.atoms.iter().filter_map(|(old, new)| old.as_fun().zip(new.as_fun()));
        let recursive: Vec<Fun> =
            copies.filter(|&(old, _)| self.recursive.contains(old)).map(|(_, new)| new).collect();
        self.recursive.extend(recursive);
        self.unfoldings.push(Unfolding { home: sweep.program[fun].home, nodes, outer: context.mark });
        sweep.adopt(fun, copy, &copier, self.unfoldings.len());
        body.push(Statement::Funs(vec![copy]));

        let mut arguments = call.arguments.clone();
        if clause.rest {
            let more: Atoms = arguments.drain(sweep.program.arity(clause).least..).collect();
            arguments.push(sweep.list(&more, Atom::Literal(Literal::NULL), call.origin, body));
        }
        // The copy is what this call asked for, so it is not copied again.
        self.summaries.insert((sweep.program[copy].clauses[0].entry, false), None);
        Exit::Call(Call { callee: copy.into(), arguments, ..call.clone() })
    }
}

/// An object, with one more part.
fn holding(object: Shape, part: Shape) -> Shape {
    match (object, part) {
        (Shape::Object(a, m), Shape::Object(b, n)) => Shape::Object(a || b, m + n),
        (Shape::Object(_, nodes), Shape::Procedure) => Shape::Object(true, nodes),
        _ => object,
    }
}
