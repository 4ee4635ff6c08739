//! Delimited control compiles away: the functions between a `reset` and its `shift`s are converted to CPS
//! once more, and take their continuation as a closure. No stack is captured then.
//!
//! ~~~text
//!    (define (yield x) (shift k (cons x (k 0))))         (reset (yield 1) rest)
//! => (define (yield x then) (cons x (then 0)))           (yield 1 (lambda (v) rest))
//! ~~~
//!
//! This is the axiom `reset_S`, applied to every context that a `shift` can have. The other passes then
//! treat the closures like any others, so a continuation that is called last becomes a jump, and one that
//! is dropped becomes a return. The coroutines of SRFI 158 are converted alike. Never copies code. After Nielsen, "A Selective CPS Transformation" (2001).

mod convert;
mod survey;

use thence_cps::*;

use crate::context::Optimizer;
use crate::report::{Rule, describe};
use survey::{Family, Objection, Site, Survey};

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let Some(survey) = Survey::of(program, &census) else { return };
    let mut chosen = Vec::new();
    let webs = survey.webs(&census);
    // Such a yield passes a start, so there is no telling which one it is for.
    let crossing =
        (!webs.iter().all(|web| survey.has_one_prompt(program, web))).then_some(Objection::OtherCoroutine);
    for web in webs {
        let sites = || web.operators.iter().map(|cont| survey.sites[cont]);
        if let Some(objection) = crossing.or_else(|| survey.objection(program, &census, &web)) {
            for (site, origin) in sites() {
                log.missed(program, Rule::Delimited, origin, objection.place(program), || {
                    format!(
                        "this {} captures the stack: {}",
                        site.name(survey.family),
                        objection.describe(program)
                    )
                });
            }
        } else if log.can_afford(web.operators.len() as u64) {
            // The rewrites are valid only together, and the fuel for them all is there.
            for (site, origin) in sites() {
                _ = log.rewrite(program, Rule::Delimited, origin, || gain(site, survey.family).to_owned());
            }
            chosen.push(web);
        }
    }
    // A `reset` of one web may lie in a function of another, which must find it as an ordinary call.
    chosen.iter().for_each(|web| convert::resets(program, &survey, web));
    chosen.iter().flat_map(|web| &web.funs).for_each(|&fun| convert::function(program, &survey, fun));
}

fn gain(site: Site, family: Family) -> &'static str {
    match site {
        Site::Shift(_) if family == Family::Coroutines => {
            "this yield keeps the rest of its coroutine as a procedure"
        }
        _ if family == Family::Coroutines => {
            "every yield of this coroutine is in view, so no stack is captured"
        }
        Site::Shift(_) => "this `shift` is given its continuation as a procedure, so no stack is captured",
        Site::Abort(_) => "this `A` returns to its `reset` directly",
        _ => "every `shift` that can reach this `reset` is in view, so it needs no stack of its own",
    }
}

impl Objection {
    fn describe(self, program: &Program) -> String {
        let name = |fun: Fun| describe(program, fun);
        match self {
            Objection::NotAlone => "code that is compiled apart, as by `eval`, may shift too".to_owned(),
            Objection::NoReset => "it may run outside any `reset`".to_owned(),
            Objection::OtherCoroutine => "some coroutine yields from inside another".to_owned(),
            Objection::Escapes(fun) => format!("{} shifts, and is used as a value", name(fun)),
            Objection::Dynamic(fun) => {
                format!("a winder, handler or parameter lies in between, in {}", name(fun))
            }
            Objection::TooLarge(fun) => format!("{} is too large to convert", name(fun)),
            Objection::Captures => "`call/cc` or `C` may be called inside the `reset`".to_owned(),
            Objection::UnknownCall(fun) => format!(
                "an unknown call or a handler inside the `reset` may reach {}, which captures its context",
                name(fun)
            ),
        }
    }

    fn place(self, program: &Program) -> Origin {
        match self {
            Objection::Escapes(fun)
            | Objection::Dynamic(fun)
            | Objection::TooLarge(fun)
            | Objection::UnknownCall(fun) => program[fun].origin,
            _ => Origin::NOWHERE,
        }
    }
}
