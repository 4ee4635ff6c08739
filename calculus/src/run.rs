//! What every reduction strategy shares: the fuel, the limit on growth, and a record of the steps.
//!
//! A strategy works on a subterm while the [`Run`] remembers the context around it. A [`Step`] holds
//! that context and puts the whole term together only on request, so a step costs the same at any depth.

use std::fmt;
use std::ops::ControlFlow;

use crate::{Context, Frame, Operator, Rule, Term, deep};

/// How many nodes a reduction may add to a term. Fuel alone would not bound memory, since one step can
/// double a term.
pub const MAX_GROWTH: u64 = 2_000_000;

/// Why a reduction gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    OutOfFuel,
    /// The term grew by more than [`MAX_GROWTH`].
    TooLarge,
    /// The term is not in the strategy's language: an evaluator met a free variable, or the source
    /// calculus met a control operator.
    Stuck,
    /// The observer had seen enough.
    Interrupted,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stop::OutOfFuel => write!(f, "the fuel ran out"),
            Stop::TooLarge => write!(f, "the term grew by more than {MAX_GROWTH} nodes"),
            Stop::Stuck => write!(f, "no rule applies"),
            Stop::Interrupted => write!(f, "the reduction was interrupted"),
        }
    }
}

impl std::error::Error for Stop {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The term before the step reduces to the one after it.
    Forward,
    /// The term after the step reduces to the one before it.
    Backward,
}

impl Direction {
    pub fn reversed(self) -> Direction {
        if self == Direction::Forward { Direction::Backward } else { Direction::Forward }
    }
}

/// One application of a rule, with the result `outer[inner[focus]]`.
#[derive(Clone)]
pub struct Step {
    pub rule: Rule,
    pub direction: Direction,
    outer: Context,
    inner: Context,
    focus: Term,
    /// How many frames lie around the contractum, counting from the root.
    depth: usize,
}

impl Step {
    /// A step that leaves `outer[focus]`, and whose redex was in the hole.
    pub(crate) fn at(outer: Context, rule: Rule, direction: Direction, focus: Term) -> Step {
        Step { rule, direction, depth: outer.depth(), outer, inner: Context::default(), focus }
    }

    /// The whole term after the step.
    pub fn term(&self) -> Term {
        self.outer.plug(self.inner.plug(self.focus.clone()))
    }

    /// The way from the root to the redex, as indices for [`Term::open`].
    pub fn path(&self) -> Vec<usize> {
        let mut path: Vec<_> = self.inner.frames().chain(self.outer.frames()).map(Frame::index).collect();
        path.reverse();
        path.truncate(self.depth);
        path
    }

    pub(crate) fn size(&self) -> u64 {
        self.outer.size().saturating_add(self.inner.size()).saturating_add(self.focus.size())
    }
}

impl Term {
    /// `→`: everything that one step by one of `rules` makes of this term, leftmost-outermost first.
    pub fn reducts(&self, rules: &[Rule]) -> Vec<(Rule, Term)> {
        self.steps(rules).iter().map(|step| (step.rule, step.term())).collect()
    }

    pub(crate) fn steps(&self, rules: &[Rule]) -> Vec<Step> {
        let mut reducts = Vec::new();
        let mut pending = vec![(Context::default(), self)];
        while let Some((around, term)) = pending.pop() {
            let is_whole = matches!(around.pop(), None | Some((Frame::Inside(Operator::Reset), _)));
            for &rule in rules.iter().filter(|rule| is_whole || !rule.is_computation()) {
                reducts.extend(
                    rule.contract(term).map(|next| Step::at(around.clone(), rule, Direction::Forward, next)),
                );
            }
            let children = [1, 0].into_iter().filter_map(|index| term.open(index));
            pending.extend(children.map(|(frame, child)| (around.push(frame), child)));
        }
        reducts
    }
}

type Observer<'a> = &'a mut dyn FnMut(&Step) -> ControlFlow<()>;

/// The reduction of one subterm.
pub(crate) trait Work<'a>: FnOnce(&mut Run<'a>) -> Result<Term, Stop> {}

impl<'a, F: FnOnce(&mut Run<'a>) -> Result<Term, Stop>> Work<'a> for F {}

/// The limits of one reduction, and who watches it.
pub struct Run<'a> {
    fuel: u64,
    max_size: u64,
    observer: Option<Observer<'a>>,
    around: Context,
    /// Whether every step is held to `max_size`, and not only the result.
    watch_size: bool,
}

impl<'a> Run<'a> {
    /// A reduction of at most `fuel` steps.
    pub fn new(fuel: u64) -> Run<'a> {
        Run { fuel, max_size: MAX_GROWTH, observer: None, around: Context::default(), watch_size: true }
    }

    /// For a reduction that a theorem says will end.
    pub(crate) fn unlimited() -> Run<'a> {
        Run { max_size: u64::MAX, ..Run::new(u64::MAX) }
    }

    /// Shows each step to `observer`.
    pub fn observed_by(self, observer: Observer<'a>) -> Run<'a> {
        Run { observer: Some(observer), ..self }
    }

    pub(crate) fn normalizing(self, term: &Term) -> Run<'a> {
        Run { max_size: self.max_size.saturating_add(term.size()), ..self }
    }

    /// An evaluator never looks inside a closed value, so sharing makes its size free until it is shown.
    pub(crate) fn evaluating(self, program: &Term) -> Run<'a> {
        Run { watch_size: self.observer.is_some(), ..self.normalizing(program) }
    }

    /// The answer of an evaluator that has no step left to take on `term`.
    pub(crate) fn answer(&self, term: Term) -> Result<Term, Stop> {
        match term.is_value() {
            false => Err(Stop::Stuck),
            true if term.size() > self.max_size => Err(Stop::TooLarge),
            true => Ok(term),
        }
    }

    /// Runs `work` on the subterm that `frame` surrounds, and puts the frame back around the result.
    pub(crate) fn within(&mut self, frame: Frame, work: impl Work<'a>) -> Result<Term, Stop> {
        Ok(frame.fill(self.inside(frame.clone(), work)?))
    }

    /// Works on the operator of an application, then on its `operand`.
    pub(crate) fn both(
        &mut self,
        operand: &Term,
        on_operator: impl Work<'a>,
        on_operand: impl Work<'a>,
    ) -> Result<Term, Stop> {
        let operator = self.inside(Frame::Operator(operand.clone()), on_operator)?;
        self.within(Frame::Operand(operator), on_operand)
    }

    /// Runs `work` on the subterm that `frame` surrounds.
    pub(crate) fn inside<T>(&mut self, frame: Frame, work: impl FnOnce(&mut Self) -> T) -> T {
        self.surrounded_by(self.around.push(frame), work)
    }

    /// Runs `work` on the subterm in the hole of `e`.
    pub(crate) fn inside_all<T>(&mut self, e: &Context, work: impl FnOnce(&mut Self) -> T) -> T {
        let frames: Vec<&Frame> = e.frames().collect();
        self.surrounded_by(
            frames.into_iter().rfold(self.around.clone(), |outer, frame| outer.push(frame.clone())),
            work,
        )
    }

    fn surrounded_by<T>(&mut self, inside: Context, work: impl FnOnce(&mut Self) -> T) -> T {
        let outside = std::mem::replace(&mut self.around, inside);
        let result = deep(|| work(self));
        self.around = outside;
        result
    }

    /// Records that the current subterm became `e[contractum]` by a step in the hole of `e`.
    pub(crate) fn step(&mut self, rule: Rule, e: &Context, contractum: &Term) -> Result<(), Stop> {
        let (outer, depth) = (self.around.clone(), self.around.depth() + e.depth());
        self.record(Step {
            rule,
            direction: Direction::Forward,
            outer,
            inner: e.clone(),
            focus: contractum.clone(),
            depth,
        })
    }

    /// Records that the current subterm was itself the redex, and became `e[focus]` inside `frames`,
    /// which are given from the outside in.
    pub(crate) fn step_at_root(
        &mut self,
        rule: Rule,
        frames: &[Frame],
        e: &Context,
        focus: &Term,
    ) -> Result<(), Stop> {
        let outer = frames.iter().fold(self.around.clone(), |outer, frame| outer.push(frame.clone()));
        self.record(Step {
            rule,
            direction: Direction::Forward,
            outer,
            inner: e.clone(),
            focus: focus.clone(),
            depth: self.around.depth(),
        })
    }

    /// Contracts the current subterm if it is a redex of one of `rules`.
    pub(crate) fn try_contract(&mut self, term: Term, rules: &[Rule]) -> Result<Term, Stop> {
        let Some((rule, contractum)) = term.contract(rules) else { return Ok(term) };
        self.step(rule, &Context::default(), &contractum)?;
        Ok(contractum)
    }

    /// Records that the current subterm is what `rule` makes of `redex`, and has become that.
    pub(crate) fn expand(&mut self, rule: Rule, redex: Term) -> Result<Term, Stop> {
        self.record(Step::at(self.around.clone(), rule, Direction::Backward, redex.clone())).map(|()| redex)
    }

    fn record(&mut self, step: Step) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::OutOfFuel)?;
        if self.watch_size && step.size() > self.max_size {
            return Err(Stop::TooLarge);
        }
        match self.observer.as_mut().map(|observer| observer(&step)) {
            Some(ControlFlow::Break(())) => Err(Stop::Interrupted),
            _ => Ok(()),
        }
    }
}
