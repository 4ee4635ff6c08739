//! Turns a sample's addresses into calls as the source has them, with inlining undone.
//!
//! A *routine* is whatever time can be spent in: a procedure, a primitive, or a part of the runtime.
//! All the copies that the optimizer or a macro makes of a procedure are one routine, and a named
//! `let` or a `do` is part of the procedure around it.

use std::collections::HashMap;

use thence_cps::Home;
use thence_frontend::Sources;
use thence_runtime::abi::Site;
use thence_runtime::{Activity, Sample, SourceId, Span};

use crate::engine::Engine;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Line<'a> {
    pub file: &'a str,
    pub number: usize,
    pub text: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    User,
    /// A primitive, a procedure of a built-in library, or a stub.
    Builtin,
    Collector,
    /// The compiler at work for `eval`, and frames that the sampler could not see.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Routine<'a> {
    pub kind: Kind,
    pub name: &'static str,
    pub line: Option<Line<'a>>,
    /// Tells apart two procedures on one line.
    offset: u32,
}

impl Routine<'_> {
    const fn named(kind: Kind, name: &'static str) -> Routine<'static> {
        Routine { kind, name, line: None, offset: 0 }
    }

    pub fn place(&self) -> String {
        self.line.map(Line::place).unwrap_or_default()
    }
}

impl Line<'_> {
    pub fn place(self) -> String {
        format!("{}:{}", self.file, self.number)
    }
}

#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub routine: Routine<'a>,
    /// The line that the routine is at, if the user wrote it.
    pub line: Option<Line<'a>>,
}

pub struct Resolver<'a> {
    engine: &'a Engine,
    sources: &'a Sources,
    top_level: Routine<'a>,
    /// What each site stands for, from the innermost call.
    known: HashMap<Site, Vec<Call<'a>>>,
}

impl<'a> Resolver<'a> {
    pub fn new(engine: &'a Engine, program: SourceId) -> Resolver<'a> {
        let top_level = Routine::named(Kind::User, "(top level)");
        let mut resolver =
            Resolver { engine, sources: engine.frontend.sources(), top_level, known: HashMap::new() };
        resolver.top_level.line = resolver.line(Span { source: program, start: 0, end: 0 });
        resolver
    }

    /// The calls in progress, from the innermost.
    pub fn calls(&mut self, sample: &Sample) -> Vec<Call<'a>> {
        let bare = |routine| Call { routine, line: None };
        let mut calls: Vec<Call> = routine_of(sample.activity).map(bare).into_iter().collect();
        let engine = self.engine;
        let mut frames = sample.addresses.iter().filter_map(|&address| sites_at(engine, address)).peekable();
        if frames.peek().is_none_or(|&[site, _]| site != sample.site) {
            calls.extend(self.expand(sample.site));
        }
        for [site, function] in frames {
            let first = calls.len();
            calls.extend(self.expand(site));
            // Code that became a block of another function has no inlined call to say so.
            let owner = self.expand(function).first().map(|call| call.routine).unwrap_or(self.top_level);
            if calls[first..].iter().all(|call| call.routine != owner) {
                calls.push(bare(owner));
            }
        }
        if !sample.complete {
            calls.push(bare(Routine::named(Kind::Other, "(frames not seen)")));
        }
        calls
    }

    fn expand(&mut self, site: Site) -> &[Call<'a>] {
        if !self.known.contains_key(&site) {
            let origin = self.engine.jit.origin(site).into_iter();
            let calls = origin.flat_map(|(origins, origin)| {
                let homes = move |home| {
                    std::iter::successors(Some(origins.homes[home]), |home| Some(origins.homes[home.parent?]))
                };
                origins.places(origin).map(move |place| (place.span, homes(place.home)))
            });
            let calls =
                calls.map(|(span, homes)| Call { routine: self.routine(homes), line: self.line(span) });
            let calls = calls.collect();
            self.known.insert(site, calls);
        }
        &self.known[&site]
    }

    /// The routine that some code is part of, given the procedures around it from the innermost.
    pub fn routine(&self, homes: impl Iterator<Item = Home>) -> Routine<'a> {
        let mut homes = homes.filter(|home| home.parent.is_some()).peekable();
        let name = |home: Home| home.name.map_or("lambda", |name| name.name());
        // The helpers inside a built-in procedure mean nothing to its user.
        if let Some(outermost) = std::iter::from_fn(|| homes.next_if(|home| home.builtin)).last() {
            return Routine::named(Kind::Builtin, name(outermost));
        }
        homes.find(|home| !self.is_binding_form(home.span)).map_or(self.top_level, |home| Routine {
            kind: Kind::User,
            name: name(home),
            line: self.line(home.span),
            offset: home.span.start,
        })
    }

    /// Whether a procedure was written as a `do`, a named `let` or the like.
    fn is_binding_form(&self, span: Span) -> bool {
        let text = self.sources.text(span.source).and_then(|text| text.get(span.start as usize + 1..));
        let head = text.and_then(|text| text.split(|c: char| c.is_whitespace() || "([".contains(c)).next());
        matches!(head, Some("do" | "let" | "let-values" | "let*-values"))
    }

    pub fn line(&self, span: Span) -> Option<Line<'a>> {
        let location = self.sources.locate(span).filter(|_| self.sources.is_users(span))?;
        let (before, after) = self.sources.text(span.source)?.split_at_checked(span.start as usize)?;
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let end = before.len() + after.find('\n').unwrap_or(after.len());
        let text = self.sources.text(span.source)?[start..end].trim();
        Some(Line {
            file: location.file,
            number: location.line,
            text: &text[..text.floor_char_boundary(200)],
        })
    }
}

/// The site of the code at an address, and that of the function which holds it.
fn sites_at(engine: &Engine, address: usize) -> Option<[Site; 2]> {
    let all = engine.jit.code();
    let code = all.get(all.partition_point(|code| code.addresses.end <= address))?;
    let offset = address.checked_sub(code.addresses.start)? as u32;
    let index = code.sites.partition_point(|&(start, _)| start <= offset).checked_sub(1)?;
    Some([code.sites[index].1, code.sites[0].1])
}

fn routine_of(activity: Activity) -> Option<Routine<'static>> {
    Some(match activity {
        Activity::CompiledCode => return None,
        Activity::Primitive(primitive) => Routine::named(Kind::Builtin, primitive.row().name),
        Activity::Arithmetic => Routine::named(Kind::Builtin, "(generic arithmetic)"),
        Activity::Continuations => Routine::named(Kind::Builtin, "(continuations)"),
        Activity::Runtime => Routine::named(Kind::Builtin, "(runtime)"),
        Activity::Collector => Routine::named(Kind::Collector, "(collector)"),
        Activity::Host => Routine::named(Kind::Other, "(compiler)"),
    })
}
