//! Runs Cranelift over a unit's functions, on several threads if there are enough of them.

use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{ExternalName, LibCall};
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, FinalizedRelocTarget};
use cranelift_frontend::FunctionBuilderContext;
use rustc_hash::FxHashMap;
use thence_cps::Origin;
use thence_runtime::abi::Frame;
use thence_runtime::layout::WORD;
use thence_runtime::processor::{Stub, arity_check};

use crate::error::JitError;
use crate::first_order::{Code, Unit};
use crate::image::Assumptions;
use crate::lower::{Lowered, Source, Target, lower};
use crate::placement::best_offset;
use crate::processor::{CHECK_REFERENCE, fuse_overflow_branch};

const MAX_THREADS: usize = 4;
/// A thread is worth starting for so many statements.
const SIZE_PER_THREAD: usize = 150;
const THREAD_STACK_BYTES: usize = 16 << 20;

/// One function, ready to be placed.
pub struct Compiled {
    pub bytes: Vec<u8>,
    /// Where in a cache line it should start, if that matters.
    pub line_offset: Option<usize>,
    pub references: Vec<Reference>,
    /// By the offset of the return address.
    pub frames: Vec<(u32, Frame)>,
    /// The origin of the code from each offset on.
    pub origins: Vec<(u32, Origin)>,
}

pub struct Reference {
    pub offset: u32,
    pub kind: Reloc,
    pub target: Result<Target, LibCall>,
    pub addend: i64,
}

/// Which instructions code may use.
#[derive(Clone, Copy)]
pub enum Instructions {
    /// All that this processor has.
    Native,
    /// Those that every processor of its family has.
    Baseline,
}

/// Cranelift's own optimizer is off. Ours has done that work, it would cost compile time, and
/// without it no value is carried across a call behind our back.
pub fn host_isa(instructions: Instructions) -> Result<OwnedTargetIsa, JitError> {
    let mut flags = settings::builder();
    let verify = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [
        ("opt_level", "none"),
        ("enable_verifier", verify),
        ("enable_pinned_reg", "true"),
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(JitError::internal)?;
    }
    let isa = cranelift_native::builder_with_options(matches!(instructions, Instructions::Native)).map_err(
        |reason| JitError::internal(format!("{} is not supported: {reason}", target_lexicon::Triple::host())),
    )?;
    isa.finish(settings::Flags::new(flags)).map_err(JitError::internal)
}

pub struct Compiler<'a> {
    pub isa: &'a dyn TargetIsa,
    pub unit: &'a Unit,
    pub assumptions: Assumptions,
}

/// Allocations that one thread reuses.
pub struct Scratch(pub Context, pub FunctionBuilderContext);

impl Default for Scratch {
    fn default() -> Scratch {
        Scratch(Context::new(), FunctionBuilderContext::new())
    }
}

impl Compiler<'_> {
    /// Compiles each of the unit's functions.
    pub fn compile_all(&self, scratch: &mut Scratch) -> Result<Vec<Compiled>, JitError> {
        let mut queue: Vec<(usize, usize)> = self.unit.codes.iter().map(Code::size).zip(0..).collect();
        // The largest first, so that the threads end together.
        queue.sort_unstable_by(|a, b| b.cmp(a));
        let wanted = (queue.iter().map(|(size, _)| size).sum::<usize>() / SIZE_PER_THREAD)
            .min(MAX_THREADS)
            .min(queue.len());
        let threads = if wanted > 1 {
            std::thread::available_parallelism().map_or(1, |cores| wanted.min(cores.get()))
        } else {
            1
        };

        let next = AtomicUsize::new(0);
        let work = |scratch: &mut Scratch| -> Result<Vec<(usize, Compiled)>, JitError> {
            std::iter::from_fn(|| queue.get(next.fetch_add(1, Ordering::Relaxed)))
                .map(|&(_, index)| Ok((index, self.compile(Source::Code(&self.unit.codes[index]), scratch)?)))
                .collect()
        };
        std::thread::scope(|scope| {
            // If a thread cannot be had, the others do its share.
            let start = |_| {
                let builder = std::thread::Builder::new().stack_size(THREAD_STACK_BYTES);
                builder.spawn_scoped(scope, || work(&mut Scratch::default())).ok()
            };
            let helpers: Vec<_> = (1..threads).filter_map(start).collect();
            let mut compiled = work(scratch)?;
            for helper in helpers {
                compiled.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
            }
            compiled.sort_unstable_by_key(|&(index, _)| index);
            Ok(compiled.into_iter().map(|(_, compiled)| compiled).collect())
        })
    }

    pub fn lower(&self, source: Source<'_>, Scratch(context, builder): &mut Scratch) -> Lowered {
        context.clear();
        lower(self.isa, self.unit, self.assumptions, source, &mut context.func, builder)
    }

    pub fn compile(&self, source: Source<'_>, scratch: &mut Scratch) -> Result<Compiled, JitError> {
        let (lowered, context) = (self.lower(source, scratch), &mut scratch.0);
        let compiled = context.compile(self.isa, &mut ControlPlane::default());
        compiled.map_err(|error| JitError::internal(format!("{:?}", error.inner)))?;
        let buffer = &context.compiled_code().expect("it has just been compiled").buffer;
        let slots = buffer.frame_layout().map(|layout| layout.stackslots[lowered.slots].offset);
        assert!(slots.is_none_or(|offset| offset == 0), "a frame's roots are counted from the stack pointer");

        let (mut bytes, mut references) = (Vec::new(), Vec::new());
        if let Source::Code(code) = source
            && let Some(count) = code.fixed_count()
        {
            let (prefix, offset) = arity_check(count as u8);
            bytes.extend(prefix);
            let (target, (kind, addend)) = (Ok(Target::Stub(Stub::WrongCount)), CHECK_REFERENCE);
            references.push(Reference { offset: offset as u32, kind, target, addend });
        }
        let start = bytes.len() as u32;
        bytes.extend(buffer.data());
        for reloc in buffer.relocs() {
            let target = match reloc.target {
                FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
                    Ok(lowered.targets[name.as_u32() as usize])
                }
                FinalizedRelocTarget::ExternalName(ExternalName::LibCall(libcall)) => Err(libcall),
                ref other => return Err(JitError::internal(format!("unexpected reference to {other:?}"))),
            };
            references.push(Reference {
                offset: start + reloc.offset,
                kind: reloc.kind,
                target,
                addend: reloc.addend,
            });
        }

        // Each instruction carries the index of a mark as its source location.
        let ranges = buffer.get_srclocs_sorted();
        let mark = |location: cranelift_codegen::ir::SourceLoc| lowered.marks.get(location.bits() as usize);
        for range in ranges.iter().filter(|range| mark(range.loc).is_some_and(|mark| mark.is_on_overflow)) {
            fuse_overflow_branch(&mut bytes, (start + range.start) as usize);
        }
        let frames = buffer.call_sites().filter_map(|call| {
            let range = ranges.get(ranges.partition_point(|range| range.end < call.ret_addr))?;
            Some((start + call.ret_addr, mark(range.loc)?.frame.clone()?))
        });
        let mut frames: Vec<_> = frames.collect();
        // Cranelift has by now removed the calls that nothing reaches.
        let func = &context.func;
        let calls = (func.layout.blocks().flat_map(|block| func.layout.block_insts(block)))
            .filter(|&inst| func.dfg.insts[inst].opcode().is_call())
            .filter(|&inst| mark(func.srcloc(inst)).is_some_and(|mark| mark.frame.is_some()));
        assert_eq!(frames.len(), calls.count(), "a call lost its frame");
        if let Some((slot, layout)) = lowered.caller.zip(buffer.frame_layout()) {
            // Any call may fail, and an heir's backtrace then needs its caller.
            let mut described: FxHashMap<u32, Frame> = frames.drain(..).collect();
            let caller = Some(layout.stackslots[slot].offset / WORD as u32);
            let returns = buffer.call_sites().map(|call| start + call.ret_addr);
            frames.extend(
                returns.map(|at| (at, Frame { caller, ..described.remove(&at).unwrap_or_default() })),
            );
        }
        let mut origins = vec![(0, self.unit.program[source.code(self.unit).fun].origin)];
        origins
            .extend(ranges.iter().filter_map(|range| Some((start + range.start, mark(range.loc)?.origin))));
        origins.dedup_by_key(|&mut (_, origin)| origin);
        let pieces = ranges
            .iter()
            .map(|it| (start + it.start..start + it.end, mark(it.loc).and_then(|it| it.short_loop)));
        Ok(Compiled { bytes, line_offset: best_offset(pieces), references, frames, origins })
    }
}
