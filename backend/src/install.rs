//! Places compiled functions in executable memory and describes them to the machine.

#![allow(unsafe_code)]

use std::fmt;
use std::ops::Range;

use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleError, ModuleReloc, ModuleRelocTarget, default_libcall_names};
use thence_cps::{Fun, Origin, Origins};
use thence_runtime::abi::{CODE_BYTES, Frame, ProcedureInfo, Site, Stub, arity_check};
use thence_runtime::os::Os;
use thence_runtime::value::Procedure;
use thence_runtime::{Bytes, Limits, Machine, Sample, Sampler};
use thence_verify::Refusal;

use crate::compile::{Compiled, Compiler, Scratch, host_isa};
use crate::constants::Constants;
use crate::first_order::{Convention, Unit};
use crate::listing::{Listing, Stage};
use crate::lower::Target;
use crate::memory::CodeMemory;

const CODE_ALIGNMENT: u64 = 16;

#[derive(Debug)]
pub enum JitError {
    NoAddressSpace,
    CodeFull,
    TooManyCaptures,
    Refused(Refusal),
    Internal(String),
}

impl JitError {
    pub(crate) fn internal(cause: impl fmt::Display) -> JitError {
        JitError::Internal(cause.to_string())
    }
}

impl From<Refusal> for JitError {
    fn from(refusal: Refusal) -> JitError {
        JitError::Refused(refusal)
    }
}

impl From<ModuleError> for JitError {
    fn from(error: ModuleError) -> JitError {
        if let ModuleError::Allocation { .. } = error {
            JitError::CodeFull
        } else {
            JitError::internal(error)
        }
    }
}

impl fmt::Display for JitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            JitError::NoAddressSpace => f.write_str("not enough address space"),
            JitError::CodeFull => write!(f, "compiled code has filled its {}", Bytes(CODE_BYTES)),
            JitError::TooManyCaptures => f.write_str(
                "the program is too large to compile: its procedures nest thousands deep, and the inner ones \
                 use thousands of the outer ones' variables",
            ),
            JitError::Refused(refusal) => write!(
                f,
                "internal error: the verifier refused the optimized program, so none of it was run ({refusal}). \
                 The fault is in Thence. Please report it to the project, with the program and the output of \
                 `thence --version`. Until it is fixed, `-O1` or `--disable PASS` gets round it"
            ),
            JitError::Internal(cause) => write!(f, "internal error in the compiler: {cause}"),
        }
    }
}

/// A machine, and the code that it runs. They are one value so that neither outlives the other.
pub struct Jit {
    pub machine: Machine,
    /// Whether loops compiled from now on poll for interrupts.
    pub interruptible: bool,
    isa: OwnedTargetIsa,
    module: JITModule,
    stubs: FuncId,
    scratch: Scratch,
    /// The origins of each unit, with the site of the first.
    sites: Vec<(u32, Origins)>,
    code: Vec<CodeRange>,
}

/// Where one function's code is.
pub struct CodeRange {
    pub addresses: Range<usize>,
    /// The site of the code from each offset on. The first is that of the function itself.
    pub sites: Vec<(u32, Site)>,
}

pub struct Loaded {
    /// Runs the unit. It takes no arguments, and never moves.
    pub main: Procedure,
    pub code_bytes: usize,
}

impl Jit {
    pub fn new(limits: Limits, os: Box<dyn Os>) -> Result<Jit, JitError> {
        let machine = Machine::new(limits, os).map_err(|_| JitError::NoAddressSpace)?;
        let isa = host_isa()?;
        let mut builder = JITBuilder::with_isa(isa.clone(), default_libcall_names());
        builder.memory_provider(Box::new(CodeMemory::new().map_err(|_| JitError::NoAddressSpace)?));
        let mut module = JITModule::new(builder);
        let stubs = declare(&mut module)?;
        module.define_function_bytes(stubs, CODE_ALIGNMENT, Stub::code(), &[])?;
        let (scratch, sites, code) = Default::default();
        Ok(Jit { machine, interruptible: false, isa, module, stubs, scratch, sites, code })
    }

    pub fn load(&mut self, unit: Unit) -> Result<Loaded, JitError> {
        let constants = self.constants(&unit)?;
        let compiler = Compiler {
            isa: &*self.isa,
            unit: &unit,
            constants: &constants,
            interruptible: self.interruptible,
        };
        let compiled = compiler.compile_all(&(0..unit.codes.len()).collect::<Vec<_>>(), &mut self.scratch)?;
        let code_bytes = compiled.iter().map(|(_, compiled)| compiled.bytes.len()).sum();

        let ids = unit.codes.iter().map(|_| declare(&mut self.module)).collect::<Result<Vec<_>, _>>()?;
        for (index, compiled) in &compiled {
            let relocations = self.relocations(&unit, &ids, compiled);
            self.module.define_function_bytes(ids[*index], CODE_ALIGNMENT, &compiled.bytes, &relocations)?;
        }
        self.module.finalize_definitions()?;
        let closures: Vec<_> = compiled
            .into_iter()
            .map(|(index, compiled)| self.describe(&unit, &constants, index, ids[index], compiled))
            .collect();
        let main = closures[0].expect("the main function is static");
        self.sites.push((constants.first_site, unit.program.origins));
        Ok(Loaded { main, code_bytes })
    }

    /// The text of the chosen functions at one stage.
    pub fn listings(
        &mut self,
        unit: &Unit,
        stage: Stage,
        chosen: impl Fn(Fun) -> bool,
    ) -> Result<Vec<Listing>, JitError> {
        let constants = self.constants(unit)?;
        let compiler =
            Compiler { isa: &*self.isa, unit, constants: &constants, interruptible: self.interruptible };
        compiler.listings(stage, chosen)
    }

    /// The origin that a site stands for, and the table that explains it.
    pub fn origin(&self, site: Site) -> Option<(&Origins, Origin)> {
        let (first, origins) =
            &self.sites[self.sites.partition_point(|&(first, _)| first <= site.0).checked_sub(1)?];
        Some((origins, Origin::from_u32(site.0 - first)))
    }

    /// All the functions that have been loaded, by increasing address.
    pub fn code(&self) -> &[CodeRange] {
        &self.code
    }

    /// Where the copy of [`Stub::code`] is. Some unit must have been loaded.
    pub fn stubs_address(&self) -> usize {
        self.module.get_finalized_function(self.stubs) as usize
    }

    /// Stops a sampler. Some unit must have been loaded.
    pub fn samples(&self, sampler: Sampler) -> Vec<Sample> {
        // SAFETY: the stubs were placed first, and code stays for as long as the machine.
        unsafe { sampler.finish(self.stubs_address()) }
    }

    fn constants(&mut self, unit: &Unit) -> Result<Constants, JitError> {
        let first_site = self.sites.last().map_or(0, |(first, origins)| first + origins.len() as u32);
        Constants::load(unit, &mut self.machine, first_site).map_err(|_| JitError::NoAddressSpace)
    }

    fn relocations(&self, unit: &Unit, ids: &[FuncId], compiled: &Compiled) -> Vec<ModuleReloc> {
        let relocations = compiled.references.iter().map(|reference| {
            let (name, offset) = match reference.target {
                Ok(Target::Stub(stub)) => (self.stubs.into(), stub.offset()),
                Ok(Target::Checked(fun)) => (ids[unit.indices[&fun]].into(), 0),
                Ok(Target::Direct(fun)) => {
                    let prefix = unit.code(fun).fixed_count().map_or(0, |_| arity_check(0).0.len());
                    (ids[unit.indices[&fun]].into(), prefix)
                }
                Err(libcall) => (ModuleRelocTarget::LibCall(libcall), 0),
            };
            ModuleReloc {
                offset: reference.offset,
                kind: reference.kind,
                name,
                addend: reference.addend + offset as i64,
            }
        });
        relocations.collect()
    }

    /// Tells the machine about a function that is in place, and completes its static closure if it has one.
    fn describe(
        &mut self,
        unit: &Unit,
        constants: &Constants,
        index: usize,
        id: FuncId,
        compiled: Compiled,
    ) -> Option<Procedure> {
        let (code, address) = (&unit.codes[index], self.module.get_finalized_function(id) as usize);
        let describe = |(offset, frame): (u32, Frame)| {
            // SAFETY: lowering recorded the frame's live slots as it made the call.
            unsafe { self.machine.describe_frame(address + offset as usize, frame) }
        };
        compiled.frames.into_iter().for_each(describe);
        if code.convention != Convention::Known {
            let arities = code.clauses.iter().map(|body| body.arity).collect();
            self.machine.describe_procedure(
                address,
                ProcedureInfo { name: unit.program.home(code.fun).run_time_name(), arities },
            );
        }
        let sites =
            compiled.origins.iter().map(|&(offset, origin)| (offset, constants.site(origin))).collect();
        self.code.push(CodeRange { addresses: address..address + compiled.bytes.len(), sites });
        // SAFETY: the code follows the generic convention, and is unmapped only with the machine.
        constants
            .closures
            .get(&code.fun)
            .map(|&closure| unsafe { self.machine.complete_closure(closure, address) })
    }
}

/// The module only places bytes and patches references, so it needs no true signature.
fn declare(module: &mut JITModule) -> Result<FuncId, JitError> {
    Ok(module.declare_anonymous_function(&Signature::new(CallConv::Tail))?)
}
