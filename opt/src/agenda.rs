//! What has changed since a pass last ran, so that its time is that of the change and not of the program.
//!
//! A pass that looks at too little only misses a rewrite. The census is exact whatever it looks at.

use std::rc::Rc;

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;
use thence_cps::analysis::{Digest, Mutation};
use thence_cps::*;
use thence_runtime::primitive::Regions;

use crate::flow::Flow;

/// A pass, by its name and address.
pub type PassId = (&'static str, usize);

pub struct Agenda {
    census: Rc<Census>,
    /// With the revision that it is of.
    flow: Option<(u32, Rc<Flow>)>,
    /// The revision at which each pass last started.
    starts: FxHashMap<PassId, u32>,
    /// That of the running pass, or zero if this is its first time.
    since: u32,
    /// The kinds of store, and the revision at which they last changed.
    stores: ((Regions, usize), u32),
}

impl Agenda {
    pub fn new(program: &mut Program) -> Agenda {
        program.edits = Edits::default();
        let (flow, starts, since, stores) = Default::default();
        Agenda { census: Census::of(program).into(), flow, starts, since, stores }
    }

    /// Returns whether anything has changed since this pass last started.
    pub fn start(&mut self, pass: PassId, program: &mut Program) -> bool {
        let revision = self.census(program).revision;
        self.since = self.starts.insert(pass, revision).unwrap_or(0);
        self.since < revision
    }

    /// That of the program as it is now. A pass that asks again should first drop the one that it has.
    pub fn census(&mut self, program: &mut Program) -> Rc<Census> {
        let edits = std::mem::take(&mut program.edits);
        if !edits.funs.is_empty() || !edits.conts.is_empty() {
            self.flow = None;
            Rc::make_mut(&mut self.census).update(program, &edits);
            debug_assert!(self.census.is_true_of(program), "an edit was not noted");
        }
        self.census.clone()
    }

    pub fn flow(&mut self, program: &mut Program) -> Rc<Flow> {
        let census = self.census(program);
        self.flow.take_if(|(revision, _)| *revision != census.revision);
        self.flow.get_or_insert_with(|| (census.revision, Flow::given(program, census).into())).1.clone()
    }

    /// The last use of the agenda.
    pub fn take_flow(&mut self, program: &mut Program) -> Flow {
        let flow = self.flow(program);
        self.flow = None;
        Rc::into_inner(flow).expect("no pass keeps the facts")
    }

    pub fn focus(&mut self, program: &mut Program) -> Focus {
        Focus { census: self.census(program), since: self.since }
    }

    /// For a pass that reads parts of objects. Once a kind of store is gone, all code is new to it.
    pub fn focus_on_objects(&mut self, program: &mut Program) -> (Focus, Mutation) {
        let mut focus = self.focus(program);
        let mutation = Mutation::of(program, &focus.census);
        if mutation.kinds() != self.stores.0 {
            self.stores = (mutation.kinds(), focus.census.revision);
        }
        if self.stores.1 > focus.since {
            focus.since = 0;
        }
        (focus, mutation)
    }
}

/// A census, with the revision that a pass has already seen.
pub struct Focus {
    pub census: Rc<Census>,
    since: u32,
}

impl Focus {
    pub fn has_changed(&self, fun: Fun) -> bool {
        self.census.history[fun].changed > self.since
    }

    /// Whether it has changed, or the uses of it or of its variables have.
    pub fn is_stirred(&self, fun: Fun) -> bool {
        self.has_changed(fun) || self.census.history[fun].stirred > self.since
    }

    /// Whether it has changed, or mentions a function that has, or has the one mention that is left of one.
    pub fn is_affected(&self, fun: Fun) -> bool {
        let is_new = |other: Fun| {
            self.has_changed(other) || self.census.fun_uses[other].all == 1 && self.is_stirred(other)
        };
        self.has_changed(fun) || self.census.digests[fun].mentions.iter().any(|mention| is_new(mention.fun))
    }

    pub fn affected(&self) -> Vec<Fun> {
        self.census.funs_where(|fun, _| self.is_affected(fun))
    }

    /// The functions that pass a test, and in order those together with each caller of the known ones among them.
    pub fn with_callers(&self, is_wanted: impl Fn(Fun, &Digest) -> bool) -> (EntitySet<Fun>, Vec<Fun>) {
        let mut wanted = EntitySet::new();
        wanted.extend(self.census.funs_where(is_wanted));
        let all = self.census.funs_where(|fun, digest| {
            wanted.contains(fun) || digest.callees().any(|it| wanted.contains(it) && self.census.is_known(it))
        });
        (wanted, all)
    }
}
