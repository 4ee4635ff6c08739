//! Lowers first-order CPS to Cranelift's IR, one function at a time.
//!
//! A continuation becomes a block. The lowering keeps its own account of where each variable is (see
//! [`frame`]), so that it can give the collector exact roots and spill only on the paths that call.

mod allocation;
mod arithmetic;
mod binary;
mod calls;
mod data;
mod doubles;
mod emit;
mod flonums;
mod frame;
mod guards;
mod heirs;
mod instances;
mod jumps;
mod lists;
mod operation;
mod overflow;
mod ports;
mod predicates;
mod records;
mod short_cuts;
mod text;
mod tight;
mod words;

use cranelift_codegen::ir::{self, FuncRef, Function, SigRef, StackSlot, StackSlotData, StackSlotKind};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rustc_hash::FxHashMap;
use thence_cps::{Exit, Fun, Operation, Origin, Program, Var};
use thence_runtime::Literal;
use thence_runtime::abi::Frame;
use thence_runtime::layout::WORD;
use thence_runtime::processor::Stub;

use crate::first_order::{Body, Code, Step, Unit};
use crate::image::Assumptions;
use crate::liveness;
use crate::placement::{ShortLoop, short_loops};
use calls::Shape;
use frame::{Debt, Locals};
use jumps::Flow;
use operation::Detours;
pub use operation::runs_in_rust;

/// What a function refers to by an address, which is not known until it is loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Stub(Stub),
    /// The address in a function's closures.
    Checked(Fun),
    /// Where a call that is known to pass the right count enters.
    Direct(Fun),
    /// The closure of a function that has no free variables.
    Closure(Fun),
    /// A literal that is not immediate.
    Object(Literal),
    /// A Rust function, by its distance from a fixed place in the executable.
    Rust(i64),
}

/// What an instruction's source location stands for.
pub struct Mark {
    pub origin: Origin,
    /// For a call that may collect.
    pub frame: Option<Frame>,
    /// For a branch that is the only use of an overflow flag.
    pub is_on_overflow: bool,
    pub short_loop: Option<ShortLoop>,
}

pub struct Lowered {
    /// By the index of their external names.
    pub targets: Vec<Target>,
    pub marks: Vec<Mark>,
    /// The stack slot that holds all that is spilled.
    pub slots: StackSlot,
    /// The one in which an heir keeps its caller.
    pub caller: Option<StackSlot>,
}

struct Lowering<'a> {
    assumptions: Assumptions,
    unit: &'a Unit,
    program: &'a Program,
    code: &'a Code,
    builder: FunctionBuilder<'a>,
    out: Lowered,
    signatures: FxHashMap<Shape, SigRef>,
    callees: FxHashMap<(Target, Shape), FuncRef>,
    slot_count: u32,
    is_short_cut: bool,
    /// The cold block that returns share if they must poll, and how many do.
    polling_return: Option<(ir::Block, usize)>,

    locals: Locals,
    origin: Origin,
    /// The latest step that allocated, which is blamed if a poll finds the heap full.
    allocator: Option<Origin>,
    cold: bool,
    /// Whether the block is in a loop of the kind that [`tight`] is for.
    is_tight: bool,
    short_loop: Option<ShortLoop>,
    /// Whether its loop, or else its clause, is small and does not allocate. Only the slow paths there poll.
    is_lean: bool,
    /// The target of the current branch that is best put next.
    likelier: Option<ir::Block>,
    /// The integer or the code that a fixnum or a character was just made from.
    untagged: FxHashMap<ir::Value, ir::Value>,
    /// The heap pointer as it was last read, and the bytes allocated since then.
    unrecorded: Option<(ir::Value, i64)>,
    detours: Detours,
    /// The operands that the current step is the last to use.
    dying: Vec<Var>,
    /// Checks whose cold blocks are yet to be filled.
    failures: Vec<(Operation, Detours)>,
}

/// What a function is made from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Code(&'a Code),
    /// Some calls of one primitive, for [`short_cuts`].
    ShortCut(&'a [Operation]),
}

impl<'a> Source<'a> {
    /// A short cut passes for a part of the main function, which also returns a tagged value.
    pub fn code(self, unit: &'a Unit) -> &'a Code {
        if let Source::Code(code) = self { code } else { &unit.codes[0] }
    }
}

pub fn lower(
    isa: &dyn TargetIsa,
    unit: &Unit,
    assumptions: Assumptions,
    source: Source<'_>,
    function: &mut Function,
    context: &mut FunctionBuilderContext,
) -> Lowered {
    let code = source.code(unit);
    let mut slot =
        |bytes| function.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, 3));
    let (slots, caller) = (slot(0), code.is_heir.then(|| slot(WORD as u32)));
    let mut lowering = Lowering {
        assumptions,
        unit,
        program: &unit.program,
        code,
        builder: FunctionBuilder::new(function, context),
        out: Lowered { targets: Vec::new(), marks: Vec::new(), slots, caller },
        signatures: FxHashMap::default(),
        callees: FxHashMap::default(),
        slot_count: 0,
        is_short_cut: matches!(source, Source::ShortCut(_)),
        polling_return: None,
        locals: Locals::default(),
        origin: Origin::NOWHERE,
        allocator: None,
        cold: false,
        is_tight: false,
        short_loop: None,
        is_lean: false,
        likelier: None,
        untagged: FxHashMap::default(),
        unrecorded: None,
        detours: Detours::default(),
        dying: Vec::new(),
        failures: Vec::new(),
    };
    match source {
        Source::Code(_) => lowering.function(),
        Source::ShortCut(operations) => lowering.short_cut(operations),
    }
    let Lowering { mut builder, out, slot_count, .. } = lowering;
    builder.func.sized_stack_slots[slots].size = slot_count * WORD as u32;
    builder.seal_all_blocks();
    builder.finalize(isa.frontend_config());
    out
}

impl Lowering<'_> {
    /// Lowers one clause, whose parameters have been bound.
    fn body(&mut self, body: &Body) {
        let mut flow = Flow::of(body);
        for (position, short_loop) in short_loops(body).into_iter().enumerate() {
            if position == 0 || self.arrive(&mut flow, position) {
                if std::mem::replace(&mut self.short_loop, short_loop) != short_loop {
                    self.mark(self.origin, None);
                }
                self.block(&mut flow, position);
            }
        }
    }

    fn block(&mut self, flow: &mut Flow, position: usize) {
        let block = &flow.body.blocks[position];
        self.is_tight = flow.is_tight[position] && !block.cold;
        self.is_lean = flow.is_lean(position) && !block.cold;
        self.locals.keep(|var| block.parameters.contains(&var) || flow.is_live(position, var));
        let mut deaths = liveness::deaths(flow.body, position, &flow.live_in);
        let mut dead_after = |steps: usize| -> Vec<Var> {
            std::iter::from_fn(|| deaths.pop_if(|(after, _)| *after == steps)).map(|(_, var)| var).collect()
        };
        dead_after(0).into_iter().for_each(|var| self.locals.forget(var));
        if flow.stack_check == Some(position) {
            self.locate(self.program[self.code.fun].origin);
            self.check_stack();
        }
        let tested = self.tested_for_overflow(block);
        for (index, step) in
            block.steps[..block.steps.len() - usize::from(tested.is_some())].iter().enumerate()
        {
            self.poll_if_much_allocated();
            let dead = dead_after(index + 1);
            self.dying.extend(dead.iter().filter(|var| self.locals.places.contains_key(var)));
            let owed = self.locals.debt.max(Debt::Stored);
            match step {
                Step::Let(var, operation) => self.bind_operation(*var, operation),
                Step::Field { var, closure, index } => self.read_field(*var, *closure, *index),
                Step::Closures(closures) => self.make_closures(closures),
            }
            if matches!(step, Step::Let(_, operation) if operation.effects().only_allocates())
                || self.locals.debt > owed
            {
                self.allocator = Some(self.origin).filter(|&origin| origin != Origin::NOWHERE);
            }
            self.dying.clear();
            dead.into_iter().for_each(|var| self.locals.forget(var));
        }
        self.record_allocation();
        match &block.exit {
            Exit::Jump(target, arguments) => self.jump(flow, position, *target, arguments),
            Exit::Call(call) => self.call(flow, position, call),
            Exit::Branch(_, targets) if let Some((var, operation)) = tested => {
                self.branch_on_overflow(flow, position, var, operation, *targets)
            }
            Exit::Branch(test, targets) => self.branch(flow, position, test, *targets),
            Exit::Switch(switch) => self.switch(flow, position, switch),
            Exit::Stop(operation) => self.stop(operation),
            Exit::Unreachable => self.trap(),
        }
        self.emit_failures();
    }
}
