use cranelift_codegen::binemit::Reloc;

pub const WORD_REGISTERS: usize = 6;
pub const DOUBLE_REGISTERS: usize = 8;
pub const RELOCATIONS: &[Reloc] = &[Reloc::Abs8, Reloc::X86PCRel4, Reloc::X86CallPCRel4];
pub const CHECK_REFERENCE: (Reloc, i64) = (Reloc::X86CallPCRel4, -4);

/// `seto r; test r, r; jne` becomes `nop; jo`.
pub fn fuse_overflow_branch(code: &mut [u8], branch: usize) {
    const NOPS: [&[u8]; 2] = [&[0x0F, 0x1F, 0x44, 0, 0], &[0x0F, 0x1F, 0x80, 0, 0, 0, 0]];
    let (before, after) = code.split_at(branch);
    let (set, registers, condition) = match (before, after) {
        (&[.., 0x0F, 0x90, set], &[0x84, registers, 0x0F, condition, ..]) => (set, registers, condition),
        (&[.., 0x40, 0x0F, 0x90, set], &[0x40, 0x84, registers, 0x0F, condition, ..])
        | (&[.., 0x41, 0x0F, 0x90, set], &[0x45, 0x84, registers, 0x0F, condition, ..]) => {
            (set, registers, condition)
        }
        _ => return,
    };
    let prefix = usize::from(after[0] != 0x84);
    if set & !7 == 0xC0 && registers == set | (set & 7) << 3 && matches!(condition, 0x84 | 0x85) {
        let (start, end) = (branch - 3 - prefix, branch + 2 + prefix);
        code[start..end].copy_from_slice(NOPS[prefix]);
        code[end + 1] = if condition == 0x85 { 0x80 } else { 0x81 };
    }
}

#[cfg(feature = "disassembly")]
pub mod assembly {
    use capstone::prelude::*;

    use crate::processor::{Mention, Place, number, split_last};

    pub const SHORTEST_INSTRUCTION: usize = 1;

    pub fn disassembler() -> CsResult<Capstone> {
        Capstone::new().x86().mode(arch::x86::ArchMode::Mode64).build()
    }

    pub fn tidy(operands: &str) -> String {
        operands.replace("qword ptr ", "")
    }

    /// `end` is the offset of the next instruction.
    pub fn mention<'a>(mnemonic: &str, operands: &'a str, end: usize) -> Option<Mention<'a>> {
        let Some((before, rest)) = operands.split_once("[rip") else {
            let (before, last) = split_last(operands);
            let offset = number(last).filter(|_| mnemonic.starts_with('j'))? as usize;
            return Some(Mention { before, offset, after: "", place: Place::Code });
        };
        let (distance, after) = rest.split_once(']')?;
        let distance = if distance.is_empty() { 0 } else { number(distance.trim_matches([' ', '+']))? };
        let place = if mnemonic == "lea" { Place::JumpTable } else { Place::Constant };
        Some(Mention { before, offset: end + distance as usize, after, place })
    }
}
