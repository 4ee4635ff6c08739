//! What is kept of a unit, for later ones to copy its definitions from.

use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use thence_ast::{Binder, Expr, Global, GlobalVariable, Kind, Lambda, Program, Sharing, Var};
use thence_runtime::{Cell, Datum, Heap, Held, Literal, Primitive, Span, Symbol, Value};

pub struct Source {
    pub text: Arc<Text>,
    /// Where the unit leaves a vector of its objects.
    pub loaded: Keeper,
}

impl Deref for Source {
    type Target = Text;

    fn deref(&self) -> &Text {
        &self.text
    }
}

/// A unit as the front end made it.
pub struct Text {
    pub program: Program,
    /// Its literals that have an identity, in order. A copy must use the very objects that the unit does.
    pub objects: Vec<Literal>,
    pub procedures: FxHashMap<Var, Lambda>,
    /// Where other units find those procedures that libraries export.
    pub exported: FxHashMap<Var, Global>,
}

impl Source {
    pub fn of(program: &Program, loaded: Keeper) -> Source {
        let literals = program
            .exprs
            .values()
            .filter_map(|node| if let Kind::Literal(it) = node.kind { Some(it) } else { None });
        let mut objects: Vec<_> = literals.filter(|&it| !program.literals[it].is_atom()).collect();
        objects.sort_unstable();
        let exported = program.forms.iter().filter_map(|&form| {
            let Kind::SetGlobal(global, value) = program.exprs[form].kind else { return None };
            let Kind::Local(var) = program.exprs[value].kind else { return None };
            (program.globals[global].sharing == Sharing::Readable).then_some((var, global))
        });
        let (procedures, exported) = (program.procedures.iter().copied().collect(), exported.collect());
        Source { text: Arc::new(Text { program: program.clone(), objects, procedures, exported }), loaded }
    }
}

/// A place where a unit leaves a value for the engine.
pub enum Keeper {
    /// It goes when nothing needs it.
    Box(Held),
    /// For a whole program, whose image may be stored and so can hold no object.
    Cell(Cell),
}

impl Keeper {
    pub fn value(&self, heap: &mut Heap) -> Option<Value> {
        match self {
            Keeper::Box(held) => Some(heap.held(held).as_location()?.get()),
            Keeper::Cell(cell) => Some(heap.cell(*cell).get()),
        }
    }

    /// The expression that puts a value here.
    pub fn put(&self, unit: &mut Program, value: Kind) -> Expr {
        let value = add(unit, value);
        let kind = match self {
            Keeper::Box(held) => {
                let [operator, location] =
                    [Datum::Primitive(Primitive::builtin("%set-box!")), Datum::Held(held.clone())]
                        .map(|datum| literal(unit, datum));
                Kind::Call(operator, vec![location, value])
            }
            Keeper::Cell(cell) => Kind::SetGlobal(unit.globals.push(own_variable(*cell)), value),
        };
        add(unit, kind)
    }
}

/// A cell of the engine's own.
pub fn own_variable(cell: Cell) -> GlobalVariable {
    GlobalVariable { name: Symbol::new("engine"), cell, sharing: Sharing::Writable }
}

/// Adds an expression that the source does not have.
pub fn add(unit: &mut Program, kind: Kind) -> Expr {
    unit.add(kind, Span::default())
}

pub fn literal(unit: &mut Program, datum: Datum) -> Expr {
    let literal = unit.literals.add(datum);
    add(unit, Kind::Literal(literal))
}

pub fn temporary(unit: &mut Program) -> Var {
    unit.vars.push(Binder { name: Symbol::new("value"), span: Span::default(), is_temporary: true })
}
