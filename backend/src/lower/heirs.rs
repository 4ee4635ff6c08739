//! The site that an heir inherits from its caller. [`Caller`] gives the protocol.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use thence_cps::{Call, Cont, Origin};
use thence_runtime::abi::{CallInfo, Caller};

use super::Lowering;
use super::emit::state;
use crate::first_order::{Code, Convention};

impl Lowering<'_> {
    /// Puts the caller in the frame, if this function is an heir. A generic one has the call's `info`.
    pub(super) fn inherit(&mut self, info: Option<Value>) {
        let Some(slot) = self.out.caller else { return };
        let mut caller = self.load_state(I64, state!(caller));
        if let Some(info) = info {
            let site = self.ins().ushr_imm_u(info, i64::from(CallInfo::SITE_SHIFT));
            let own = self.ins().ishl_imm_u(site, i64::from(Caller::ENTRY_SHIFT));
            const { assert!(CallInfo::BEQUEATHED == i64::MIN as u64) };
            let is_bequeathed = self.ins().icmp_imm_s(IntCC::SignedLessThan, info, 0);
            caller = self.ins().select(is_bequeathed, caller, own);
        }
        self.ins().stack_store(I64, caller, slot, 0);
    }

    /// Leaves in the state what the callee may inherit, and returns the call's info but for the count.
    pub(super) fn bequeath(&mut self, call: &Call, callee: Option<&Code>) -> CallInfo {
        let site = self.assumptions.site(call.origin);
        let (info, may_inherit) = (CallInfo::new(site, 0), callee.is_none_or(|code| code.is_heir));
        if let Some(slot) = self.out.caller.filter(|_| may_inherit && call.next == Cont::RETURN) {
            let mut caller = self.ins().stack_load(I64, I64, slot, 0);
            if call.origin != Origin::NOWHERE {
                let (has_tail_call, first) =
                    (self.ins().ireduce(I32, caller), self.ins().bor_imm_u(caller, i64::from(site.0)));
                caller = self.ins().select(has_tail_call, caller, first);
            }
            self.store_state(state!(caller), caller);
            return CallInfo(info.0 | CallInfo::BEQUEATHED);
        }
        if callee.is_some_and(|code| code.is_heir && code.convention == Convention::Known) {
            let caller = self.word(Caller::new(site).0);
            self.store_state(state!(caller), caller);
        }
        info
    }
}
