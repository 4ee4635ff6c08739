//! Lets every procedure on ports take a custom one, at no cost to the programs that make none.
//!
//! A custom port calls Scheme, which no primitive can. So once any code can make such a port, each primitive on
//! ports gives way to the built-in procedure of its name, which tests for one first.

use rustc_hash::FxHashMap;
use thence_ast::Kind;
use thence_runtime::{Datum, Literal, SourceId};

use super::Step;
use crate::emit::Code;
use crate::scope::{Binding, Tops, Variable};

const SUBSTITUTES: &str = "(thence core any-ports)";
/// It applies the primitives only to the runtime's ports that lie under custom ones.
const CUSTOM_PORTS: &str = "(thence core custom-ports)";

/// To be called for each built-in definition that is needed.
pub fn note_custom_ports(variable: Variable, tops: &mut Tops) {
    tops.has_custom_ports |= tops.name_in(CUSTOM_PORTS, variable) == Some("%custom-port");
}

/// The primitives that some code names so far, each with the variable that takes its place.
pub fn port_substitutes(code: &Code, tops: &mut Tops) -> Vec<(Literal, Variable)> {
    let Some(library) = tops.has_custom_ports.then(|| tops.index.library(SUBSTITUTES)).flatten() else {
        return Vec::new();
    };
    let substitute = |(literal, datum): (Literal, &Datum)| {
        let Datum::Primitive(primitive) = datum else { return None };
        let binding = tops.builtin(tops.index.export(library, primitive.row().name)?)?;
        if let Binding::Variable(variable) = binding { Some((literal, variable)) } else { None }
    };
    code.program.literals.iter().filter_map(substitute).collect()
}

/// The texts that keep their primitives, as far as these steps come from them.
pub(super) fn own_source(steps: &[Step], tops: &Tops) -> [Option<SourceId>; 2] {
    [SUBSTITUTES, CUSTOM_PORTS].map(|library| {
        let is_own = |step: &&Step| step.target.names().iter().any(|&it| tops.name_in(library, it).is_some());
        steps.iter().find(is_own).map(|step| step.span.source)
    })
}

/// Puts each reference in the place of its primitive, except in those texts.
pub(super) fn substitute(code: &mut Code, references: &FxHashMap<Literal, Kind>, own: [Option<SourceId>; 2]) {
    if references.is_empty() {
        return;
    }
    for node in code.program.exprs.values_mut().filter(|node| !own.contains(&Some(node.span.source))) {
        if let Kind::Literal(literal) = node.kind
            && let Some(reference) = references.get(&literal)
        {
            node.kind = reference.clone();
        }
    }
}
