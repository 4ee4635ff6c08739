//! Frees what the front end has kept, once no later unit and no running code can get at it.
//!
//! A unit that leaves no macro, library or syntax object behind gives back its forms when it ends. All
//! else waits for this collection, which runs between units and takes time in proportion to what it keeps.

mod trace;

use rustc_hash::FxHashMap;
use thence_runtime::Heap;

use crate::forms::{Exporter, Parts};
use crate::scope::{Binding, Local, Macro, Role, Top, TopLevel};
use crate::unit::Later;
use trace::{Live, Thing};

/// About so many bytes of entries call for a collection, or as many as the last one kept.
const LEAST_GARBAGE: usize = 512 << 10;
const ENTRY_BYTES: usize = 32;
const LEASE_BYTES: usize = 256;

#[derive(Default)]
pub struct Collector {
    kept: usize,
    /// The heap's turnover when a unit first left something since the latest collection.
    turnover: Option<u64>,
}

fn bytes(Parts { input, names, leases, .. }: &Parts) -> usize {
    let entries = input.forms.size() + names.tops.variables.count();
    let tables =
        entries * ENTRY_BYTES + leases.count() * LEASE_BYTES + names.tops.levels.count() * TopLevel::BYTES;
    tables + input.forms.kept_bytes() + input.sources.bytes()
}

impl Collector {
    /// `home` is the top level of the unit that is to come.
    pub fn collect_if_due(&mut self, parts: &mut Parts, later: &mut Later, home: Top, heap: &mut Heap) {
        // A dead macro or form may hold objects of any size, so the heap's growth counts too.
        self.turnover = self.turnover.or(parts.input.is_pinned.then(|| heap.turnover()));
        let (ample, held) =
            (self.kept.max(LEAST_GARBAGE), self.turnover.map_or(0, |then| heap.turnover() - then));
        let may_hold_much = held as usize > (heap.limit().bytes / 8).min(4 * ample);
        if bytes(parts) > self.kept + ample || may_hold_much || heap.is_stressed() {
            self.collect(parts, later, home, heap);
        }
    }

    pub fn collect(&mut self, parts: &mut Parts, later: &mut Later, home: Top, heap: &mut Heap) {
        collect(parts, later, home, heap);
        *self = Collector { kept: bytes(parts), turnover: None };
    }
}

fn collect(parts: &mut Parts, later: &mut Later, home: Top, heap: &mut Heap) {
    parts.names.tops.levels.values_mut().filter(|it| it.role == Role::Open).for_each(forget_the_past);
    // Only a module's body can go on in a later unit, and then only if that has been put off.
    parts.offers.retain(|exporter, _| matches!(exporter, Exporter::Module(_)) && later.postponed.count() > 0);
    parts.macros.handles.end_batch();
    parts.macros.handles.sweep(heap);
    for values in parts.macros.properties.values_mut() {
        values.retain(|(env, _)| env.scope.is_none());
        values.drain(..values.len().saturating_sub(1));
    }
    let leases = parts.leases.running();
    let live = trace::live(parts, later, home, &leases, heap);
    sweep_names(parts, &live, heap);

    let Parts { input, macros, .. } = parts;
    input.forms.sweep(|form| live.has(Thing::Form(form)));
    input.forms.loan.retain(|symbol| live.has(Thing::Symbol(symbol)));
    input.sources.sweep(|source| live.has(Thing::Source(source)));
    macros.defined.sweep(|number, _| live.has(Thing::Transformer(number)));
    macros.patterns.sweep(|number, _| live.has(Thing::Pattern(number)));
    macros.templates.sweep(|number, _| live.has(Thing::Template(number)));
    macros.list_spans.retain(|&form, _| live.has(Thing::Form(form)));
    macros.properties.retain(|&(name, key), values| !values.is_empty() && live.has_all([name, key]));
    later.postponed.sweep(|number, _| live.has(Thing::Postponed(number)));
}

/// Later units see only the latest definition of each name, and the latest of equal imports.
fn forget_the_past(level: &mut TopLevel) {
    for history in level.definitions.values_mut() {
        history.drain(..history.len().saturating_sub(1));
        history.shrink_to_fit();
    }
    level.named_by_macros = Default::default();
    for set in std::mem::take(&mut level.imports) {
        level.imports.retain(|earlier| !earlier.is_superseded_by(&set));
        level.imports.push(set);
    }
}

fn sweep_names(Parts { names, .. }: &mut Parts, live: &Live, heap: &mut Heap) {
    let tops = &mut names.tops;
    tops.levels.sweep(|top, level| {
        let is_live = live.has(Thing::Top(top));
        level.definitions.retain(|id, _| id.is_plain() || live.has(Thing::Context(id.marks)));
        level.variables.retain(|_, &mut variable| live.has(Thing::Variable(variable)));
        level.progress.filter(|_| !is_live).inspect(|&cell| heap.disown(cell));
        is_live
    });
    tops.environments.retain(|_, &mut top| live.has(Thing::Top(top)));
    tops.variables.sweep(|variable, own| {
        let is_live = live.has(Thing::Variable(variable));
        own.cells().filter(|_| !is_live).for_each(|cell| heap.disown(cell));
        is_live
    });
    tops.advice.retain(|&name, _| live.has(Thing::Symbol(name)));
    names.renamings.sweep(|context| live.has(Thing::Context(context)));
    names.captured.0.sweep(|scope, captured| {
        displace_dead_macros(&mut captured.bindings, live);
        live.has(Thing::Scope(scope))
    });
}

/// A use of one is then reported as being outside its scope, as that of a variable is.
fn displace_dead_macros<K>(bindings: &mut FxHashMap<K, Binding>, live: &Live) {
    for binding in bindings.values_mut() {
        if matches!(binding, Binding::Macro(Macro::Defined(_))) && !live.has_all([*binding]) {
            *binding = Binding::Local(Local { var: thence_ast::Var::from_u32(0), code: 0 });
        }
    }
}
