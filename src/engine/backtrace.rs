//! The calls in progress, as the user would name them.
//!
//! Each site of a [`Trace`] stands for a chain of places, one for each procedure that was inlined
//! there. Consecutive places in the built-in libraries make one frame, named after the procedure that
//! the user called. Frames that repeat, alone or in a cycle, are shown once.

use std::fmt::Write;

use thence_backend::Jit;
use thence_cps::{Origins, Place};
use thence_frontend::Sources;
use thence_runtime::{Span, Trace};

use super::libraries::BUILTIN_LIBRARIES;

/// A longer cycle of calls is not folded.
const LONGEST_CYCLE: usize = 8;
/// How many folds are shown from the inner end, and from the outer one.
const SHOWN: (usize, usize) = (12, 6);
/// The procedure of `(thence core control)` that the runtime calls with a raised object.
const RAISE: &str = "pass-to-handler";
/// The one that it goes on to if the handler returns.
const RETURNED: &str = "handler-returned";
/// Those of `(thence core eval)` that lead to a form. Its caller's frame says as much.
const EVALUATING: [&str; 4] = ["eval", "evaluate", "run-form", "run-as"];

#[derive(Clone, Copy, PartialEq)]
enum Frame {
    User {
        procedure: Procedure,
        span: Span,
        /// The place is a whole procedure, such as a record's accessor, and so not a form to blame.
        is_whole: bool,
    },
    Library {
        /// The top-level definition that the code belongs to.
        name: Option<&'static str>,
        span: Span,
    },
    /// The step from a raise to its handler, or back.
    Raise { has_returned: bool },
}

#[derive(Clone, Copy, PartialEq)]
enum Procedure {
    Named(&'static str),
    Inside(Option<&'static str>),
    TopLevel,
}

/// Frames, from the innermost, that repeat so many times.
struct Fold<T> {
    frames: Vec<T>,
    times: usize,
}

pub struct Backtrace<'a> {
    sources: &'a Sources,
    /// One for each run of the trace.
    runs: Vec<Fold<Frame>>,
    /// How many frames the trace lacks, and how many runs come after those.
    omitted: usize,
    outer_runs: usize,
    /// Whether the run stopped because a handler returned to a raise that cannot continue.
    pub handler_returned: bool,
}

impl<'a> Backtrace<'a> {
    pub fn of(trace: &Trace, jit: &Jit, sources: &'a Sources) -> Backtrace<'a> {
        let runs = trace.runs.iter().map(|&(site, times)| {
            let places = jit.origin(site).into_iter();
            let frames =
                places.flat_map(|(origins, origin)| origins.places(origin).map(|at| frame(origins, at)));
            Fold { frames: frames.filter(|frame| !frame.is_evaluating()).collect(), times }
        });
        let mut runs: Vec<Fold<Frame>> = runs.collect();
        let outer_runs = if trace.omitted > 0 { runs.len() / 2 } else { 0 };
        // Handlers that have declined an error are no part of its cause.
        let in_library = runs.iter().take_while(|run| !run.frames.iter().any(Frame::is_users)).count();
        let handling = &runs[..in_library];
        let handler_returned =
            handling.iter().any(|run| run.frames.contains(&Frame::Raise { has_returned: true }));
        if let Some(raise) = handling.iter().rposition(|run| run.frames.iter().any(Frame::is_raise)) {
            runs.drain(..=raise);
        }
        // A call that fails on entry is both the place of the fault and a call in progress.
        runs.iter_mut().take(1).for_each(|run| run.times -= usize::from(run.times > 1));
        Backtrace { sources, runs, omitted: trace.omitted, outer_runs, handler_returned }
    }
}

fn frame(origins: &Origins, place: Place) -> Frame {
    let (span, mut enclosing) = (place.span, origins.enclosing(place.home).peekable());
    let home = *enclosing.peek().expect("the top level encloses every place");
    let mut names = enclosing.filter_map(|home| Some(home.name?.name()));
    if home.builtin {
        return match names.last() {
            Some(RAISE) => Frame::Raise { has_returned: false },
            Some(RETURNED) => Frame::Raise { has_returned: true },
            name => Frame::Library { name, span },
        };
    }
    let procedure = match home.name {
        _ if home.parent.is_none() => Procedure::TopLevel,
        Some(name) => Procedure::Named(name.name()),
        None => Procedure::Inside(names.next()),
    };
    Frame::User { procedure, span, is_whole: origins.is_whole_procedure(place) }
}

impl Frame {
    fn is_users(&self) -> bool {
        matches!(self, Frame::User { .. })
    }

    fn is_evaluating(&self) -> bool {
        matches!(self, Frame::Library { name: Some(name), .. } if EVALUATING.contains(name))
    }

    fn is_raise(&self) -> bool {
        matches!(self, Frame::Raise { .. })
    }
}

impl Backtrace<'_> {
    fn frames(&self) -> impl Iterator<Item = Frame> {
        self.runs.iter().flat_map(|run| &run.frames).copied()
    }

    fn form(&self, frame: Frame) -> Option<Span> {
        match frame {
            Frame::User { span, is_whole: false, .. } if self.sources.is_users(span) => Some(span),
            _ => None,
        }
    }

    /// The innermost form that the user wrote, or failing that the innermost procedure.
    pub fn place(&self) -> Option<Span> {
        let procedure = |frame| match frame {
            Frame::User { span, .. } if self.sources.is_users(span) => Some(span),
            _ => None,
        };
        self.frames().find_map(|frame| self.form(frame)).or_else(|| self.frames().find_map(procedure))
    }

    /// The call that fills the stack. Of several that take turns it is the first in the text, since
    /// which one is innermost is chance.
    pub fn recursive_call(&self) -> Option<Span> {
        let mut counts = std::collections::BTreeMap::<Span, usize>::new();
        for run in &self.runs {
            if let Some(span) = run.frames.iter().find_map(|&frame| self.form(frame)) {
                *counts.entry(span).or_default() += run.times;
            }
        }
        let most = counts.values().copied().max().filter(|&most| most > LONGEST_CYCLE)?;
        counts.into_iter().find(|&(_, count)| 4 * count > most).map(|(span, _)| span)
    }

    /// The library procedure in which the fault lies, with the operators of the forms that it was at.
    pub fn failed_library_call(&self) -> Option<(&str, Vec<&str>)> {
        let (mut name, mut operators) = (None, Vec::new());
        for frame in self.frames() {
            match frame {
                Frame::Library { name: outer, span } => {
                    name = outer.filter(|name| is_exported(name)).or(name);
                    operators.push(self.operator(span).unwrap_or_default());
                }
                Frame::Raise { .. } => return None,
                Frame::User { .. } if operators.is_empty() => return None,
                Frame::User { span, .. } => return Some((self.library_callee(span).or(name)?, operators)),
            }
        }
        Some((name?, operators))
    }

    /// The text says what was called even when that procedure's frame is gone after a tail call.
    fn library_callee(&self, call: Span) -> Option<&str> {
        self.operator(call).filter(|name| is_exported(name))
    }

    fn operator(&self, call: Span) -> Option<&str> {
        let text = self.sources.text(call.source)?.get(call.start as usize..call.end as usize)?;
        text.strip_prefix(['(', '['])?
            .trim_start()
            .split(|c: char| c.is_whitespace() || "()[]\";".contains(c))
            .next()
    }

    /// The note to show, unless it would say no more than the place does.
    pub fn note(&self) -> Option<String> {
        let forms = |run: &Fold<Frame>| {
            run.times
                * run.frames.iter().filter(|it| matches!(it, Frame::User { is_whole: false, .. })).count()
        };
        if self.runs.iter().map(forms).sum::<usize>() <= 1 {
            return None;
        }
        let (inner, outer) = self.runs.split_at(self.runs.len().saturating_sub(self.outer_runs));
        let mut folds = fold_cycles(self.lines(inner));
        let mut gap = SHOWN.0.min(folds.len())..folds.len();
        folds.extend(fold_cycles(self.lines(outer)));
        if self.omitted > 0 {
            // A cycle that runs through the missing frames is shown on the inner side alone.
            let is_cycle = |&index: &usize| folds[index].times > 1;
            let (before, after) = (gap.end.saturating_sub(LONGEST_CYCLE)..gap.end, gap.end..folds.len());
            gap.start = before.rev().find(is_cycle).map_or(gap.start, |index| gap.start.min(index + 1));
            gap.end = after.take(LONGEST_CYCLE).find(is_cycle).map_or(gap.end, |index| index + 1);
        } else {
            gap.end = gap.start;
        }
        gap.end = gap.end.max(folds.len().saturating_sub(SHOWN.1));
        let hidden = self.omitted + folds[gap.clone()].iter().map(Fold::len).sum::<usize>();
        let mut note = "backtrace, innermost call first:".to_owned();
        folds[..gap.start].iter().for_each(|fold| fold.write(&mut note));
        if hidden > 0 {
            _ = write!(note, "\n  ... and {hidden} more");
        }
        folds[gap.end..].iter().for_each(|fold| fold.write(&mut note));
        Some(note)
    }

    /// The text of each frame that is shown. It goes from the outermost, so as to know each caller.
    fn lines(&self, runs: &[Fold<Frame>]) -> Vec<Fold<String>> {
        let (mut lines, mut caller, mut is_named) = (Vec::new(), None, false);
        for run in runs.iter().rev() {
            let mut frames = Vec::new();
            for &frame in run.frames.iter().rev() {
                match frame {
                    Frame::User { is_whole: true, .. } => {}
                    Frame::User { procedure, span, .. } => {
                        frames.push(self.line(procedure, span));
                        (caller, is_named) = (self.library_callee(span), false);
                    }
                    Frame::Library { name, .. } if !is_named => {
                        let name = caller.or(name.filter(|name| is_exported(name)));
                        is_named = name.is_some();
                        frames.extend(name.map(|name| format!("{name}, which is built in")));
                    }
                    Frame::Raise { has_returned: true } => {}
                    Frame::Raise { has_returned: false } => {
                        frames.push("the handling of what was raised by".to_owned());
                        is_named = true;
                    }
                    Frame::Library { .. } => {}
                }
            }
            frames.reverse();
            let repeats = run.frames.iter().any(Frame::is_users);
            lines.push(Fold { frames, times: if repeats { run.times } else { 1 } });
        }
        lines.reverse();
        lines
    }

    fn line(&self, procedure: Procedure, span: Span) -> String {
        let name = match procedure {
            Procedure::Named(name) => name.to_owned(),
            Procedure::Inside(Some(name)) => format!("a lambda in {name}"),
            Procedure::Inside(None) => "a lambda".to_owned(),
            Procedure::TopLevel => "the top level".to_owned(),
        };
        match self.sources.locate(span) {
            Some(location) => format!("{name} at {location}"),
            None => format!("{name} of a form given to eval"),
        }
    }
}

/// Whether the user can know a built-in procedure by this name.
fn is_exported(name: &str) -> bool {
    let index = BUILTIN_LIBRARIES;
    let mut public = index.libraries().filter(|&library| !index.name(library).starts_with("(thence core "));
    public.any(|library| index.export(library, name).is_some())
}

/// Folds the repeats of any short cycle, whether they span runs or lie in one.
fn fold_cycles<T: Clone + PartialEq>(runs: Vec<Fold<T>>) -> Vec<Fold<T>> {
    let mut folds: Vec<Fold<T>> = Vec::new();
    for Fold { frames, times } in runs {
        // Two turns show what the cycle is, and the others are only counted.
        let spelt = times.min(2);
        frames.iter().cycle().take(spelt * frames.len()).for_each(|frame| push(&mut folds, frame.clone()));
        let rest = (times - spelt) * frames.len();
        match folds.iter_mut().rfind(|fold| fold.times > 1) {
            Some(fold) if frames.len() % fold.frames.len() == 0 => fold.times += rest / fold.frames.len(),
            _ if rest > 0 => folds.push(Fold { frames, times: times - spelt }),
            _ => {}
        }
    }
    folds
}

/// Adds a frame, and folds the single frames at the end if they repeat what is before them.
fn push<T: PartialEq>(folds: &mut Vec<Fold<T>>, frame: T) {
    folds.push(Fold { frames: vec![frame], times: 1 });
    let singles = folds.iter().rev().take(2 * LONGEST_CYCLE).take_while(|fold| fold.len() == 1).count();
    for period in 1..=singles.min(LONGEST_CYCLE) {
        let start = folds.len() - period;
        let (before, last) = folds.split_at_mut(start);
        let turn = || last.iter().flat_map(|fold| &fold.frames);
        if let Some(fold) = before.last_mut().filter(|fold| fold.frames.iter().eq(turn())) {
            fold.times += 1;
            return folds.truncate(start);
        }
        if 2 * period <= singles && before[start - period..].iter().flat_map(|fold| &fold.frames).eq(turn()) {
            folds.truncate(start);
            let frames = folds.drain(start - period..).flat_map(|fold| fold.frames).collect();
            return folds.push(Fold { frames, times: 2 });
        }
    }
}

impl Fold<String> {
    fn write(&self, text: &mut String) {
        self.frames.iter().for_each(|line| _ = write!(text, "\n  {line}"));
        _ = match (self.frames.len(), self.times) {
            (_, 1) => Ok(()),
            (1, times) => write!(text, ", {times} times"),
            (count, times) => write!(text, "\n  ... those {count} calls, {times} times"),
        };
    }
}

impl<T> Fold<T> {
    fn len(&self) -> usize {
        self.frames.len() * self.times
    }
}
