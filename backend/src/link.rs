//! Lays a unit's compiled functions end to end, as an image.

use rustc_hash::FxHashMap;
use thence_cps::Fun;
use thence_runtime::abi::ProcedureInfo;
use thence_runtime::processor::arity_check;
use thence_runtime::{Literal, Primitive, Symbol};

use crate::compile::{Compiled, Reference};
use crate::first_order::{Convention, Unit};
use crate::image::{Assumptions, CODE_ALIGNMENT, CodeRange, Image, Lazy, Referent, Relocation, ShortCuts};
use crate::lower::Target;
use crate::placement::LINE;

/// `compiled` has each of the unit's functions, in order.
pub fn link(unit: Unit, compiled: Vec<Compiled>, short_cuts: ShortCuts, assumptions: Assumptions) -> Image {
    let (code, starts) = lay_out(&compiled);
    let mut linker = Linker::new(&unit, &starts);

    let (mut frames, mut procedures, mut functions) = (Vec::new(), Vec::new(), Vec::new());
    for ((source, function), &start) in unit.codes.iter().zip(compiled).zip(&starts) {
        linker.relocate(start, function.references);
        frames.extend(function.frames.into_iter().map(|(offset, frame)| (start + offset, frame)));
        if source.convention != Convention::Known {
            let arities = source.clauses.iter().map(|body| body.arity).collect();
            let name = unit.program.home(source.fun).run_time_name();
            procedures.push((start, ProcedureInfo { name, arities }));
        }
        functions.push(CodeRange {
            addresses: start as usize..start as usize + function.bytes.len(),
            sites: function
                .origins
                .iter()
                .map(|&(offset, origin)| (offset, assumptions.site(origin)))
                .collect(),
        });
    }

    let Linker { mut relocations, closures, objects, .. } = linker;
    relocations.sort_by_key(|it| it.offset);
    let (symbols, program) = (symbols(&unit), unit.program);
    let (literals, record_types) = program.literals.into_parts();
    Image {
        assumptions,
        code: code.into(),
        relocations,
        frames: Lazy::new(frames),
        procedures,
        closures,
        objects,
        symbols,
        cells: program.globals.values().map(|global| global.cell.0).collect(),
        literals,
        record_types,
        origin_count: program.origins.len() as u32,
        origins: Lazy::new(program.origins),
        functions,
        short_cuts,
    }
}

pub fn link_short_cuts(unit: &Unit, primitives: Vec<Primitive>, compiled: Vec<Compiled>) -> ShortCuts {
    let ((code, starts), mut linker) = (lay_out(&compiled), Linker::new(unit, &[]));
    for (function, &start) in compiled.into_iter().zip(&starts) {
        linker.relocate(start, function.references);
    }
    linker.relocations.sort_by_key(|it| it.offset);
    ShortCuts {
        code,
        relocations: linker.relocations,
        primitives: primitives.into_iter().zip(starts).collect(),
    }
}

/// The code, and where each function starts.
fn lay_out(compiled: &[Compiled]) -> (Vec<u8>, Vec<u32>) {
    let mut code = Vec::new();
    let place = |function: &Compiled| {
        let next = code.len().next_multiple_of(CODE_ALIGNMENT);
        code.resize(next + function.line_offset.map_or(0, |offset| offset.wrapping_sub(next) % LINE), 0);
        code.extend(&function.bytes);
        (code.len() - function.bytes.len()) as u32
    };
    let starts = compiled.iter().map(place).collect();
    (code, starts)
}

fn symbols(Unit { program, .. }: &Unit) -> Vec<Symbol> {
    program.literals.symbols().chain(program.origins.homes.values().filter_map(|home| home.name)).collect()
}

struct Linker<'a> {
    unit: &'a Unit,
    starts: &'a [u32],
    relocations: Vec<Relocation>,
    closures: Vec<u32>,
    objects: Vec<Literal>,
    closure_indices: FxHashMap<Fun, u32>,
    object_indices: FxHashMap<Literal, u32>,
}

impl<'a> Linker<'a> {
    fn new(unit: &'a Unit, starts: &'a [u32]) -> Linker<'a> {
        let closed =
            unit.codes.iter().zip(starts).filter(|(code, _)| code.convention == Convention::Generic(None));
        let closures = closed.clone().map(|(_, &start)| start).collect();
        let closure_indices = closed.map(|(code, _)| code.fun).zip(0..).collect();
        let (relocations, objects, object_indices) = Default::default();
        Linker { unit, starts, relocations, closures, objects, closure_indices, object_indices }
    }

    fn relocate(&mut self, start: u32, references: Vec<Reference>) {
        for Reference { offset, kind, target, addend } in references {
            let (referent, distance) = match target {
                Ok(target) => self.referent(target),
                Err(libcall) => (Referent::Library(libcall), 0),
            };
            self.relocations.push(Relocation {
                offset: start + offset,
                kind,
                referent,
                addend: distance + addend,
            });
        }
    }

    /// What a target lies at some distance from.
    fn referent(&mut self, target: Target) -> (Referent, i64) {
        let start = |fun: Fun| i64::from(self.starts[self.unit.indices[&fun]]);
        match target {
            Target::Stub(stub) => (Referent::Stubs, stub.offset() as i64),
            Target::Checked(fun) => (Referent::Code, start(fun)),
            Target::Direct(fun) => {
                let prefix = self.unit.code(fun).fixed_count().map_or(0, |_| arity_check(0).0.len());
                (Referent::Code, start(fun) + prefix as i64)
            }
            Target::Closure(fun) => (Referent::Static(self.closure_indices[&fun]), 0),
            Target::Object(literal) => {
                let index = *self.object_indices.entry(literal).or_insert_with(|| {
                    self.objects.push(literal);
                    (self.closures.len() + self.objects.len() - 1) as u32
                });
                (Referent::Static(index), 0)
            }
            Target::Rust(distance) => (Referent::Executable, distance),
        }
    }
}
