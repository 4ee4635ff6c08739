//! Compiles units to images, and loads images into a machine. That is the only way that code runs.
//!
//! The heap owns a loaded unit as it does an object. Once it has found one dead, the next load takes
//! back its memory and its sites.

#![allow(unsafe_code)]

use std::any::Any;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, ModuleError, ModuleReloc, ModuleRelocTarget, default_libcall_names};
use rustc_hash::FxHashSet;
use thence_cps::{Fun, Origin, Origins};
use thence_runtime::abi::Site;
use thence_runtime::os::Os;
use thence_runtime::processor::{CODE_BYTES, Stub};
use thence_runtime::{Cell, Held, Limits, Primitive, Runner, Sample, Sampler, UnitInfo};

use crate::compile::{Compiler, Instructions, Scratch, host_isa};
use crate::error::JitError;
use crate::first_order::Unit;
use crate::image::{Assumptions, CODE_ALIGNMENT, CodeRange, Image, Lazy, Referent, Relocation, ShortCuts};
use crate::link::{link, link_short_cuts};
use crate::listing::{Listing, Stage};
use crate::lower::Source;
use crate::memory::{Block, CodeMemory};
use crate::short_cuts;

/// About what an origin takes, and a unit apart from its origins, its code and what the heap keeps.
const ORIGIN_BYTES: usize = 32;
const UNIT_BYTES: usize = 512;
/// A large unit is filled in pieces, so that the copies which are made of its relocations reuse their memory.
const RELOCATIONS_AT_ONCE: usize = 1024;

/// A machine, and the code that it runs. They are one value so that neither outlives the other.
pub struct Jit {
    pub machine: Runner,
    /// Whether loops compiled from now on poll for interrupts.
    pub interruptible: bool,
    /// Whether units loaded from now on stay for good and are listed by [`Jit::code`], as a profile needs.
    pub keeps_code: bool,
    isa: OwnedTargetIsa,
    scratch: Scratch,
    memory: CodeMemory,
    /// So much code calls for a major collection, which may free some.
    ample_code_bytes: usize,
    /// Pages that hold code and could not be made executable again.
    unsealed: Vec<Block>,
    stubs: usize,
    /// The primitives whose closures have code of their own.
    short_cuts: FxHashSet<Primitive>,
    /// By their first sites, which are also their keys in the heap.
    units: BTreeMap<u32, Loaded>,
    next_site: u32,
    kept: Vec<CodeRange>,
}

struct Loaded {
    block: Range<usize>,
    sites: Range<u32>,
    origins: Lazy<Origins>,
    _leases: Vec<Arc<dyn Any + Send + Sync>>,
}

impl Jit {
    pub fn new(limits: Limits, os: Box<dyn Os>) -> Result<Jit, JitError> {
        let machine = Runner::new(limits, os).map_err(|_| JitError::NoAddressSpace)?;
        let mut memory = CodeMemory::new(CODE_BYTES).map_err(|_| JitError::NoAddressSpace)?;
        let stubs = memory.take(Stub::code().len()).ok_or(JitError::CodeFull)?;
        let mut jit = Jit {
            machine,
            interruptible: false,
            keeps_code: false,
            isa: host_isa(Instructions::Native)?,
            scratch: Scratch::default(),
            memory,
            ample_code_bytes: CODE_BYTES / 2,
            unsealed: Vec::new(),
            stubs: stubs.start,
            short_cuts: FxHashSet::default(),
            units: BTreeMap::new(),
            next_site: 0,
            kept: Vec::new(),
        };
        jit.fill(stubs, Stub::code(), &[], &[])?;
        Ok(jit)
    }

    /// The image is for this machine as it now is.
    pub fn compile(&mut self, mut unit: Unit) -> Result<Image, JitError> {
        let (primitives, calls): (_, Vec<_>) =
            short_cuts::wanted(&mut unit, &self.short_cuts).into_iter().unzip();
        let assumptions = self.assumptions(&unit);
        let compiler = Compiler { isa: &*self.isa, unit: &unit, assumptions };
        let compiled = compiler.compile_all(&mut self.scratch)?;
        let short_cuts =
            calls.iter().map(|calls| compiler.compile(Source::ShortCut(calls), &mut self.scratch));
        let short_cuts = link_short_cuts(&unit, primitives, short_cuts.collect::<Result<_, _>>()?);
        Ok(link(unit, compiled, short_cuts, assumptions))
    }

    /// The text of the chosen functions at one stage.
    pub fn listings(
        &self,
        unit: &Unit,
        stage: Stage,
        chosen: impl Fn(Fun) -> bool,
    ) -> Result<Vec<Listing>, JitError> {
        Compiler { isa: &*self.isa, unit, assumptions: self.assumptions(unit) }.listings(stage, chosen)
    }

    fn assumptions(&self, unit: &Unit) -> Assumptions {
        let (count, mut first_site) = (unit.program.origins.len() as u32, self.next_site);
        // Numbers come round again only after billions, so one that outlives its unit means nothing.
        loop {
            first_site = if first_site.checked_add(count).is_some() { first_site } else { 0 };
            let Some(taken) = self.end_of_sites_within(first_site..first_site + count) else { break };
            first_site = taken;
        }
        Assumptions { state: self.state_address(), first_site, interruptible: self.interruptible }
    }

    fn state_address(&self) -> usize {
        self.machine.peek(|machine| machine.heap.state_address())
    }

    fn end_of_sites_within(&self, sites: Range<u32>) -> Option<u32> {
        let (_, unit) = self.units.range(..sites.end).next_back()?;
        Some(unit.sites.end).filter(|&end| end > sites.start)
    }

    /// Makes the images that are compiled from now on fit for any processor of this family.
    pub fn keep_to_baseline(&mut self) -> Result<(), JitError> {
        host_isa(Instructions::Baseline).map(|isa| self.isa = isa)
    }

    /// Whether what an image assumes holds here.
    pub fn can_load(&self, image: &Image) -> bool {
        image.assumptions.state == self.state_address() && self.end_of_sites_within(image.sites()).is_none()
    }

    /// Returns the procedure of no arguments that runs the unit. Any unit but a whole program counts
    /// towards the heap's limit. The leases end with it.
    pub fn load(
        &mut self,
        image: Image,
        is_program: bool,
        leases: Vec<Arc<dyn Any + Send + Sync>>,
    ) -> Result<Held, JitError> {
        self.reclaim();
        let (key, sites) = (image.assumptions.first_site, image.sites());
        if !self.can_load(&image) {
            return Err(JitError::internal("an image was compiled for another machine"));
        }
        self.install(&image.short_cuts)?;
        let block = self.take_block(image.code.len())?;
        let (start, frames) = (block.start, image.frames);
        let address = move |offset: u32| start + offset as usize;
        let frames =
            move || frames.into_inner().into_iter().map(|(offset, it)| (address(offset), it)).collect();
        let info = UnitInfo {
            code: block.clone(),
            frames: Some(Box::new(frames)),
            procedures: image.procedures.into_iter().map(|(offset, it)| (address(offset), it)).collect(),
            symbols: image.symbols,
            record_types: image.record_types,
            cells: image.cells.iter().copied().map(Cell).collect(),
            outside_bytes: block.len() + sites.len() * ORIGIN_BYTES + UNIT_BYTES,
            is_program,
        };
        self.units.insert(
            key,
            Loaded { block: block.clone(), sites: sites.clone(), origins: image.origins, _leases: leases },
        );
        self.next_site = sites.end;

        // If a step fails from here on, nothing refers to the unit, and it is collected.
        let closures = image.closures.iter().map(|&offset| address(offset));
        let loaded = self.machine.with(|machine| {
            image.cells.iter().max().inspect(|&&last| _ = machine.heap.cell(Cell(last)));
            // SAFETY: lowering recorded each frame's live slots as it made the call, and the closures' code follows
            // the generic convention. No closure gets out before the code is in place, where it stays until it is dead.
            let statics =
                unsafe { machine.load_unit(key, info, closures, &image.literals, &image.objects) }.ok()?;
            // A unit's objects never move, so code may have their bits.
            Some((machine.heap.hold(statics[0]), Vec::from_iter(statics.iter().map(|it| it.bits()))))
        });
        let (main, statics) = loaded.ok_or(JitError::NoAddressSpace)?;
        self.fill(block.clone(), &image.code, &image.relocations, &statics)?;
        if self.keeps_code {
            self.keep(block.start, image.functions, &main);
        }
        Ok(main)
    }

    /// Runs a major collection between runs, and takes back the units that it finds dead.
    pub fn collect(&mut self) {
        self.machine.with(|machine| machine.heap.request_major_collection());
        // A heap that is too full says so again when it is next used.
        _ = self.machine.poll_at_rest();
        self.reclaim();
    }

    fn install(&mut self, ShortCuts { code, relocations, primitives }: &ShortCuts) -> Result<(), JitError> {
        if primitives.iter().all(|(primitive, _)| self.short_cuts.contains(primitive)) {
            return Ok(());
        }
        let block = self.take_block(code.len())?;
        self.fill(block.clone(), code, relocations, &[])?;
        self.short_cuts.extend(primitives.iter().map(|&(primitive, _)| primitive));
        let installed = self.machine.with(|machine| {
            // SAFETY: the code was lowered for this primitive, and its block is never given back.
            let install =
                |&(it, offset)| unsafe { machine.set_short_cut(it, block.start + offset as usize) }.is_ok();
            primitives.iter().all(install)
        });
        installed.then_some(()).ok_or(JitError::NoAddressSpace)
    }

    fn reclaim(&mut self) {
        let Some(dead) = self.machine.with(|machine| machine.heap.take_dead_units()) else { return };
        for unit in dead.iter().filter_map(|key| self.units.remove(key)) {
            self.memory.give_back(unit.block);
        }
        self.ample_code_bytes = self.memory.used().midpoint(CODE_BYTES);
    }

    fn take_block(&mut self, bytes: usize) -> Result<Range<usize>, JitError> {
        let block = self.memory.take(bytes);
        if block.is_none() || self.memory.used() > self.ample_code_bytes {
            self.machine.with(|machine| machine.heap.request_major_collection());
        }
        block.ok_or(JitError::CodeFull)
    }

    fn keep(&mut self, start: usize, functions: Vec<CodeRange>, main: &Held) {
        _ = self.machine.with(|machine| machine.heap.root(machine.heap.held(main)));
        self.kept.extend(functions.into_iter().map(|CodeRange { addresses, sites }| CodeRange {
            addresses: start + addresses.start..start + addresses.end,
            sites,
        }));
    }

    /// Other units share the block's pages, so the machine may run only while all of them are executable.
    fn fill(
        &mut self,
        block: Range<usize>,
        code: &[u8],
        relocations: &[Relocation],
        statics: &[u64],
    ) -> Result<(), JitError> {
        assert!(code.len() <= block.len(), "a block is taken for the code that fills it");
        // SAFETY: each is within the block, which is of our memory, and the machine is stopped unless that is sealed below.
        let part = |addresses| unsafe { Block::new(addresses) };
        let (mut rest, mut from, mut filled) = (relocations, 0, Ok(()));
        while from < code.len() && filled.is_ok() {
            let (own, later) = rest.split_at(rest.len().min(RELOCATIONS_AT_ONCE));
            let to = later.first().map_or(code.len(), |next| next.offset as usize);
            let piece = part(block.start + from..block.start + to);
            filled = self.define(piece, [block.start, from], &code[from..to], own, statics);
            (rest, from) = (later, to);
        }
        self.unsealed.extend(filled.is_err().then(|| part(block)));
        self.unsealed.retain(|block| block.seal().is_err());
        let is_sealed = self.unsealed.is_empty();
        self.machine.with(|machine| machine.may_run = is_sealed);
        filled.map_err(|error| match *error {
            ModuleError::Allocation { err } => JitError::Protection(err),
            other => JitError::internal(other),
        })
    }

    /// A module keeps every declaration for good, so each piece has its own. It is one function, which
    /// knows all else by its distance from itself. It lies so far `from` the `start` of its unit.
    fn define(
        &self,
        block: Block,
        [start, from]: [usize; 2],
        code: &[u8],
        relocations: &[Relocation],
        statics: &[u64],
    ) -> Result<(), Box<ModuleError>> {
        let mut builder = JITBuilder::with_isa(self.isa.clone(), default_libcall_names());
        builder.memory_provider(Box::new(block));
        let mut module = JITModule::new(builder);
        let id = module.declare_anonymous_function(&Signature::new(CallConv::Tail))?;
        let resolve = |&Relocation { offset, kind, referent, addend }: &Relocation| {
            let at = |address: usize| (id.into(), address.wrapping_sub(start + from) as i64);
            let (name, distance) = match referent {
                Referent::Code => at(start),
                Referent::Stubs => at(self.stubs),
                Referent::Static(index) => at(statics[index as usize] as usize),
                Referent::Executable => at(Referent::executable()),
                Referent::Library(libcall) => (ModuleRelocTarget::LibCall(libcall), 0),
            };
            ModuleReloc { offset: offset - from as u32, kind, name, addend: distance + addend }
        };
        let relocations: Vec<_> = relocations.iter().map(resolve).collect();
        module.define_function_bytes(id, CODE_ALIGNMENT as u64, code, &relocations)?;
        Ok(module.finalize_definitions()?)
    }

    /// The origin that a site stands for, and the table that explains it.
    pub fn origin(&self, site: Site) -> Option<(&Origins, Origin)> {
        let (first, Loaded { sites, origins, .. }) = self.units.range(..=site.0).next_back()?;
        sites.contains(&site.0).then(|| (origins.get(), Origin::from_u32(site.0 - first)))
    }

    /// The functions that have been kept, by increasing address.
    pub fn code(&self) -> &[CodeRange] {
        &self.kept
    }

    /// Where the copy of [`Stub::code`] is.
    pub fn stubs_address(&self) -> usize {
        self.stubs
    }

    /// Stops a sampler.
    pub fn samples(&self, sampler: Sampler) -> Vec<Sample> {
        // SAFETY: the stubs were placed first, and a page that has held code stays readable.
        unsafe { sampler.finish(self.stubs) }
    }
}
