//! The counters of an innermost loop: which way each goes, and what stops it.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::primitive::{Comparison, Inline, SMALL_LIMIT};
use thence_verify::facts::MAX_STEP;
use thence_verify::rules::arithmetic::ordering;

/// An innermost loop, as it was before any copy was made.
pub struct Loop {
    /// In order, from the header.
    pub blocks: Vec<Block>,
    pub bound: FxHashSet<Var>,
    header: Cont,
    /// What the loop is first given, if there is one way in and that is a jump.
    starts: Atoms,
}

pub struct Block {
    pub position: usize,
    pub code: Continuation,
    /// Whether each whole turn passes it.
    pub always: bool,
    /// For a branch of which just one target is in the loop, the outcome that stays.
    stays: Option<bool>,
    /// The positions of the others that every path to it passes.
    after: Vec<usize>,
}

impl Loop {
    pub fn of(program: &Program, graph: &Graph, dominators: &Dominators, body: &[usize]) -> Loop {
        let above = |from: usize| {
            std::iter::successors(Some(from), |&at| Some(dominators.parents[at]))
                .take_while(|&at| at > body[0])
                .chain([body[0]])
        };
        let latches = graph.predecessors[body[0]].iter().copied().filter(|&from| from >= body[0]);
        let always: Vec<usize> =
            above(latches.reduce(|a, b| dominators.common(a, b)).unwrap_or(body[0])).collect();
        let is_inside =
            |target: Cont| target != Cont::RETURN && body.binary_search(&graph.position(target)).is_ok();
        let block = |&position: &usize| {
            let code = program[graph.conts[position]].clone();
            let stays = match code.exit {
                Exit::Branch(_, [yes, no]) if is_inside(yes) != is_inside(no) => Some(is_inside(yes)),
                _ => None,
            };
            Block {
                position,
                code,
                always: always.contains(&position),
                stays,
                after: above(position).skip(1).collect(),
            }
        };
        let blocks: Vec<Block> = body.iter().map(block).collect();
        let starts = match graph.predecessors[body[0]][..] {
            [from, turn, ..]
                if turn >= body[0]
                    && let Exit::Jump(_, given) = &program[graph.conts[from]].exit =>
            {
                given.clone()
            }
            _ => Atoms::new(),
        };
        Loop {
            starts,
            bound: blocks.iter().flat_map(|block| block.code.bound()).collect(),
            blocks,
            header: graph.conts[body[0]],
        }
    }

    pub fn parameters(&self) -> &[Var] {
        &self.blocks[0].code.parameters
    }

    /// Those that are expected to run, each with its place and its variable.
    pub fn operations(&self) -> impl Iterator<Item = (&Block, Option<Var>, &Operation)> {
        self.blocks.iter().filter(|block| !block.code.cold).flat_map(|block| {
            let lets = block.code.lets().map(move |(var, operation)| (block, Some(var), operation));
            lets.chain(block.code.exit.operation().map(|test| (block, None, test)))
        })
    }

    pub fn all_operations(&self) -> impl Iterator<Item = &Operation> {
        self.blocks.iter().flat_map(|block| block.code.operations())
    }

    /// What a parameter is given for the next turn.
    fn arguments(&self, index: usize) -> impl Iterator<Item = Atom> {
        self.blocks.iter().filter_map(move |block| match &block.code.exit {
            Exit::Jump(to, arguments) if *to == self.header => Some(arguments[index]),
            _ => None,
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Course {
    /// By constants, of which this is the one furthest from zero.
    By(i64),
    /// By an invariant, which is expected not to be negative.
    Adding(Atom),
}

/// A test that keeps the loop going only while a counter has not reached a value.
#[derive(Clone)]
struct Limit {
    position: usize,
    value: Atom,
    /// How near the counter may come.
    gap: i64,
    /// If the test is for equality, one for order to put in its place.
    instead: Option<Operation>,
}

/// The ends of an index's range, each as something that the door knows plus a constant.
pub struct Span {
    pub least: Option<(Atom, i64)>,
    pub greatest: Option<(Atom, i64)>,
    /// What must not be negative for that to hold.
    pub step: Option<Atom>,
    /// An exit whose test can be this one, if the counter and its limit compare so at the door.
    pub ends_on_equality: Option<(usize, [Atom; 2], &'static str, Operation)>,
}

#[derive(Default)]
pub struct Counters {
    courses: FxHashMap<Var, Course>,
    limits: FxHashMap<Var, Limit>,
    /// The variables that are another plus a constant.
    offsets: FxHashMap<Var, (Var, i64)>,
    starts: FxHashMap<Var, Atom>,
    /// The counters that cannot outgrow the fixnums.
    small: FxHashSet<Var>,
}

impl Counters {
    pub fn of(program: &mut Program, lap: &Loop, invariant: impl Fn(Atom) -> Option<Atom>) -> Counters {
        let (mut counters, mut sums) = (Counters::default(), FxHashMap::default());
        for (var, operation) in lap.blocks.iter().flat_map(|block| block.code.lets()) {
            let constant = |atom: Atom| program.fixnum(atom).filter(|n| n.abs() < SMALL_LIMIT);
            let offset = match (operation.inline(), &operation.arguments[..]) {
                (Some(Inline::Add), &[a, b]) => {
                    sums.insert(Atom::Var(var), [a, b]);
                    a.as_var().zip(constant(b)).or(b.as_var().zip(constant(a)))
                }
                (Some(Inline::Subtract), &[a, b]) => a.as_var().zip(constant(b).map(|n| -n)),
                _ => None,
            };
            if let Some((other, plus)) = offset {
                let (base, earlier) = counters.offset(other);
                counters.offsets.insert(var, (base, earlier + plus));
            }
        }
        for (index, &var) in lap.parameters().iter().enumerate() {
            let course = |next: Atom| match (next.as_var().map(|next| counters.offset(next)), sums.get(&next))
            {
                (Some((base, step)), _) if base == var => Some(Course::By(step)),
                (_, Some(&[a, b])) if a == var.into() || b == var.into() => {
                    invariant(if a == var.into() { b } else { a })
                        .filter(|it| it.as_var().is_some())
                        .map(Course::Adding)
                }
                _ => None,
            };
            let both = |a: Option<Course>, b: Option<Course>| match (a?, b?) {
                (Course::By(a), Course::By(b)) if a.signum() * b.signum() >= 0 => {
                    Some(Course::By(if a.abs() > b.abs() { a } else { b }))
                }
                (a, b) => (a == b).then_some(a),
            };
            let course = lap.arguments(index).map(course).reduce(both).flatten();
            counters.courses.extend(course.map(|course| (var, course)));
        }
        counters.starts.extend(lap.parameters().iter().copied().zip(lap.starts.iter().copied()));
        lap.blocks.iter().for_each(|block| counters.note_limit(program, block, &invariant));
        let is_slow = |course: &Course| matches!(course, Course::By(step) if step.abs() <= MAX_STEP);
        counters
            .small
            .extend(counters.courses.iter().filter(|(_, course)| is_slow(course)).map(|(&var, _)| var));
        counters
    }

    /// A variable as another plus a constant.
    pub fn offset(&self, var: Var) -> (Var, i64) {
        self.offsets.get(&var).copied().unwrap_or((var, 0))
    }

    pub fn rises(&self, atom: Atom) -> Option<bool> {
        Some(!matches!(self.courses.get(&atom.as_var()?)?, Course::By(..0)))
    }

    fn note_limit(&mut self, program: &mut Program, block: &Block, invariant: impl Fn(Atom) -> Option<Atom>) {
        let (Some(test), Some(stays)) = (block.code.exit.operation(), block.stays) else { return };
        let (comparison, a, b) = match (test.inline(), &test.arguments[..]) {
            (Some(Inline::Compare(comparison)), &[a, b]) => (comparison, a, b),
            (Some(Inline::CompareWithZero(comparison)), &[a]) => (comparison, a, program.index_literal(0)),
            _ => return,
        };
        for (counter, other, is_second) in [(a, b, false), (b, a, true)] {
            let (Some(var), Some(rises)) = (counter.as_var(), self.rises(counter)) else { continue };
            // Two counters that approach each other each stop before where the other started.
            let opposite =
                (self.rises(other) == Some(!rises) && comparison != Comparison::Equal).then_some(other);
            let value = invariant(other).filter(|&it| {
                it.as_var().is_some() || program.fixnum(it).is_some_and(|n| n.abs() < SMALL_LIMIT)
            });
            let Some(value) = value.or(opposite) else { continue };
            let (gap, instead) = match ordering(comparison, stays) {
                Some((is_swapped, gap)) if (is_swapped == is_second) == rises => (gap, None),
                None if !stays && block.always && matches!(self.courses[&var], Course::By(1 | -1)) => (
                    1,
                    Some(Operation::builtin(if rises { ">=" } else { "<=" }, [counter, other], test.origin)),
                ),
                _ => continue,
            };
            self.limits.entry(var).or_insert(Limit { position: block.position, value, gap, instead });
        }
    }

    /// Whether a test that it is small at the door holds it within the fixnums.
    pub fn is_small(&self, var: Var) -> bool {
        self.small.contains(&var)
    }

    pub fn has_limit(&self, var: Var) -> bool {
        self.limits.contains_key(&var)
    }

    /// The constant that a counter reaches in this block, and never goes below, if each turn passes the block.
    pub fn least(&self, program: &Program, block: &Block, counter: Var) -> Option<i64> {
        let (start, plus) = self.span(block, counter.into())?.least?;
        let start = if start == counter.into() { *self.starts.get(&counter)? } else { start };
        Some(program.fixnum(start).filter(|n| n.abs() < SMALL_LIMIT)? + plus)
    }

    /// The range of an index that is used in this block. An end is left out if it might be passed in
    /// a loop that is right, since the door would then never open.
    pub fn span(&self, block: &Block, index: Atom) -> Option<Span> {
        let (var, plus) = self.offset(index.as_var()?);
        let rises = self.rises(var.into())?;
        let limit =
            self.limits.get(&var).filter(|limit| block.always && block.after.contains(&limit.position));
        let start = Some((var.into(), plus));
        let end = limit.map(|limit| (limit.value, if rises { plus - limit.gap } else { plus + limit.gap }));
        let (least, greatest) = if rises { (start, Some(end?)) } else { (end, start) };
        let step = if let Course::Adding(step) = self.courses[&var] { Some(step) } else { None };
        let ends_on_equality = limit.and_then(|limit| {
            Some((
                limit.position,
                [var.into(), limit.value],
                if rises { "<=" } else { ">=" },
                limit.instead.clone()?,
            ))
        });
        Some(Span { least, greatest, step, ends_on_equality })
    }
}
