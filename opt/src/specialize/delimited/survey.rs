//! Which functions may shift, which `reset`s they shift to, and whether all of that is in view.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use thence_cps::analysis::calls::{call_at, calls_of};
use thence_cps::analysis::{Mutation, Statics, components};
use thence_cps::*;
use thence_runtime::abi::MAX_ARGUMENTS;
use thence_runtime::primitive::Inline;

/// The operators that are converted. Where a program has prompts, its coroutines are only uses of `call/cc`.
#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Prompts,
    Coroutines,
}

/// A call of a known function. An operator has the function that holds its body.
#[derive(Clone, Copy)]
pub enum Site {
    Reset(Fun),
    Shift(Fun),
    Abort(Fun),
    Call(Fun),
}

impl Site {
    fn of(program: &Program, call: &Call, family: Family) -> Option<Site> {
        let callee = program.plain_callee(call)?;
        let body = |parameters: usize| {
            let body = call.arguments.last()?.as_fun()?;
            (program[program.plain_entry(body)?].parameters.len() == parameters).then_some(body)
        };
        let operator = match program.home(callee).intrinsic {
            Some(Intrinsic::Reset) => body(0).map(Site::Reset),
            Some(Intrinsic::Shift) => body(1).map(Site::Shift),
            Some(Intrinsic::Abort) => body(0).map(Site::Abort),
            Some(Intrinsic::Start) if family == Family::Coroutines => body(0).map(Site::Reset),
            Some(Intrinsic::Suspend) if family == Family::Coroutines => body(1).map(Site::Shift),
            _ => None,
        };
        operator.or(Some(Site::Call(callee)))
    }

    /// The function that runs next.
    pub fn runs(self) -> Fun {
        let (Site::Reset(fun) | Site::Shift(fun) | Site::Abort(fun) | Site::Call(fun)) = self;
        fun
    }

    pub fn name(self, family: Family) -> &'static str {
        match self {
            _ if family == Family::Coroutines => "coroutine",
            Site::Reset(_) => "`reset`",
            Site::Shift(_) => "`shift`",
            Site::Abort(_) => "`A`",
            Site::Call(_) => "call",
        }
    }
}

/// What a call of a function may do under the `reset` of its caller.
#[derive(Clone, Copy, Default, PartialEq)]
struct Does {
    shifts: bool,
    /// It uses its context in a way that takes a real stack.
    captures: bool,
    calls_unknown: bool,
    sets_dynamic: bool,
}

impl Does {
    fn or(self, other: Does) -> Does {
        Does {
            shifts: self.shifts | other.shifts,
            captures: self.captures | other.captures,
            calls_unknown: self.calls_unknown | other.calls_unknown,
            sets_dynamic: self.sets_dynamic | other.sets_dynamic,
        }
    }
}

pub struct Survey {
    pub family: Family,
    /// By the continuation that each call ends.
    pub sites: FxHashMap<Cont, (Site, Origin)>,
    does: SecondaryMap<Fun, Does>,
    /// How often each function is the body of an operator.
    as_body: SecondaryMap<Fun, u32>,
    /// A function that an unknown call may reach, and that uses its context.
    hazard: Option<Fun>,
    /// Then even a primitive that fails makes an unknown call.
    has_handlers: bool,
    /// The variables that are read from globals which never change.
    constants: FxHashMap<Var, Global>,
}

/// Functions that shift and call one another, with their operators and the `reset`s that call them.
/// A web is converted whole or not at all.
#[derive(Default)]
pub struct Web {
    pub funs: Vec<Fun>,
    pub operators: Vec<Cont>,
}

#[derive(Clone, Copy)]
pub enum Objection {
    NotAlone,
    NoReset,
    OtherCoroutine,
    Escapes(Fun),
    Dynamic(Fun),
    TooLarge(Fun),
    Captures,
    UnknownCall(Fun),
}

fn sets_dynamic(program: &Program, census: &Census, fun: Fun) -> bool {
    let mut operations = census.conts[fun].iter().flat_map(|&cont| program[cont].operations());
    operations.any(|operation| operation.inline() == Some(Inline::SetDynamic))
}

impl Survey {
    /// None if the program has no delimited control.
    pub fn of(program: &Program, census: &Census) -> Option<Survey> {
        use Intrinsic::*;
        let intrinsic = |fun: Fun| program.home(fun).intrinsic;
        let has = |all: &[Intrinsic]| {
            census.funs.iter().any(|&fun| intrinsic(fun).is_some_and(|it| all.contains(&it)))
        };
        let family = match () {
            _ if has(&[Reset, Shift, Abort]) => Family::Prompts,
            _ if has(&[Start]) && !has(&[Control]) => Family::Coroutines,
            _ => return None,
        };
        let (sites, does, as_body) = Default::default();
        let has_handlers = Mutation::of(program, census).has_handlers();
        let (statics, lets) =
            (Statics::of(program, census), census.all_conts().flat_map(|(_, cont)| program[cont].lets()));
        let constants = lets.filter_map(|(var, read)| Some((var, statics.settled_global(read)?))).collect();
        let mut survey = Survey { family, sites, does, as_body, hazard: None, has_handlers, constants };

        // What each function does itself. The operators are known by what they mean, and not by their code.
        let mut callers: SecondaryMap<Fun, Vec<(Fun, bool)>> = SecondaryMap::new();
        for &fun in &census.funs {
            if let Some(operator @ (Reset | Shift | Abort | Control | CallCc)) = intrinsic(fun) {
                survey.does[fun].captures = operator != Reset;
                continue;
            }
            let mut homes = program.origins.enclosing(program[fun].home);
            if family == Family::Coroutines
                && homes.any(|home| matches!(home.intrinsic, Some(Start | Suspend)))
            {
                survey.does[fun].captures = intrinsic(fun).is_some();
                continue;
            }
            survey.does[fun].sets_dynamic = sets_dynamic(program, census, fun);
            for (cont, call) in calls_of(program, census, fun) {
                let Some(site) = Site::of(program, call, family) else {
                    survey.does[fun].calls_unknown = true;
                    continue;
                };
                survey.sites.insert(cont, (site, call.origin));
                survey.as_body[site.runs()] += u32::from(!matches!(site, Site::Call(_)));
                survey.does[fun].shifts |= matches!(site, Site::Shift(_) | Site::Abort(_));
                // A prompt stops all capture, but the start of a coroutine only stops its own yields.
                let is_reset = matches!(site, Site::Reset(_));
                callers[site.runs()]
                    .extend((!is_reset || family == Family::Coroutines).then_some((fun, is_reset)));
            }
        }

        // A caller does what its callees do.
        let mut pending = census.funs.clone();
        while let Some(callee) = pending.pop() {
            for &(caller, is_reset) in &callers[callee] {
                let does = survey.does[callee];
                let more = survey.does[caller].or(Does { shifts: does.shifts && !is_reset, ..does });
                pending.extend((std::mem::replace(&mut survey.does[caller], more) != more).then_some(caller));
            }
        }

        // What `C` makes is a procedure that drops the context of its caller.
        let is_hazard = |&fun: &Fun| {
            let Does { shifts, captures, .. } = survey.does[fun];
            intrinsic(fun) == Some(Control) || (shifts || captures) && survey.escapes(program, census, fun)
        };
        survey.hazard = census.funs.iter().copied().find(is_hazard);
        Some(survey)
    }

    pub fn shifts(&self, fun: Fun) -> bool {
        self.does[fun].shifts
    }

    fn escapes(&self, program: &Program, census: &Census, fun: Fun) -> bool {
        let uses = census.fun_uses[fun];
        fun != program.main && uses.all != uses.calls + self.as_body[fun]
    }

    fn sites_of<'a>(&'a self, census: &'a Census, fun: Fun) -> impl Iterator<Item = (Cont, Site)> {
        census.conts[fun].iter().filter_map(|cont| Some((*cont, self.sites.get(cont)?.0)))
    }

    pub fn webs(&self, census: &Census) -> Vec<Web> {
        let funs: Vec<Fun> = census.funs.iter().copied().filter(|&fun| self.shifts(fun)).collect();
        let index: FxHashMap<Fun, usize> = funs.iter().copied().zip(0..).collect();
        let mut neighbours = vec![Vec::new(); funs.len()];
        for &fun in &funs {
            for (_, site) in self.sites_of(census, fun).filter(|(_, site)| !matches!(site, Site::Reset(_))) {
                if let Some(&other) = index.get(&site.runs()) {
                    neighbours[index[&fun]].push(other);
                    neighbours[other].push(index[&fun]);
                }
            }
        }
        let (mut webs, mut web_of) = (Vec::new(), FxHashMap::default());
        for members in components(&neighbours) {
            let funs: Vec<Fun> = members.into_iter().map(|member| funs[member]).collect();
            web_of.extend(funs.iter().map(|&fun| (fun, webs.len())));
            webs.push(Web { funs, operators: Vec::new() });
        }
        for &fun in &census.funs {
            for (cont, site) in self.sites_of(census, fun) {
                match site {
                    Site::Reset(body) if !self.shifts(body) => {
                        webs.push(Web { funs: Vec::new(), operators: vec![cont] })
                    }
                    Site::Reset(body) => webs[web_of[&body]].operators.push(cont),
                    Site::Shift(_) | Site::Abort(_) => webs[web_of[&fun]].operators.push(cont),
                    Site::Call(_) => {}
                }
            }
        }
        webs
    }

    /// Whether each suspension is of the coroutine whose start is nearest. Its first operand says which.
    pub fn has_one_prompt(&self, program: &Program, web: &Web) -> bool {
        if self.family == Family::Prompts {
            return true;
        }
        let mut coroutines = web.operators.iter().filter_map(|&cont| call_at(program, cont)).map(|call| {
            call.arguments[0].as_var().and_then(|var| self.constants.get(&var)).ok_or(call.arguments[0])
        });
        coroutines.next().is_none_or(|first| coroutines.all(|other| other == first))
    }

    pub fn objection(&self, program: &Program, census: &Census, web: &Web) -> Option<Objection> {
        let of_function = |&fun: &Fun| {
            // A procedure that calls a thunk puts the state back itself. One that does not may be half of such a pair.
            let leaves_it_set = |(_, site): (Cont, Site)| {
                let callee = self.does[site.runs()];
                matches!(site, Site::Call(_))
                    && callee.sets_dynamic
                    && !callee.calls_unknown
                    && !callee.shifts
            };
            match () {
                _ if fun == program.main => Some(Objection::NoReset),
                _ if self.escapes(program, census, fun) => Some(Objection::Escapes(fun)),
                _ if sets_dynamic(program, census, fun) || self.sites_of(census, fun).any(leaves_it_set) => {
                    Some(Objection::Dynamic(fun))
                }
                _ if program[fun].pinned
                    || census.conts[fun]
                        .iter()
                        .any(|&cont| program[cont].parameters.len() >= MAX_ARGUMENTS) =>
                {
                    Some(Objection::TooLarge(fun))
                }
                _ => None,
            }
        };
        let does = web
            .operators
            .iter()
            .fold(Does::default(), |does, cont| does.or(self.does[self.sites[cont].0.runs()]));
        let hazard = self.hazard.filter(|_| does.calls_unknown || self.has_handlers);
        (!program.alone)
            .then_some(Objection::NotAlone)
            .or_else(|| web.funs.iter().find_map(of_function))
            .or(does.captures.then_some(Objection::Captures))
            .or(hazard.map(Objection::UnknownCall))
    }
}
