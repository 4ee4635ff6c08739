use cranelift_codegen::binemit::Reloc;

pub const WORD_REGISTERS: usize = 6;
pub const DOUBLE_REGISTERS: usize = 8;
pub const RELOCATIONS: &[Reloc] =
    &[Reloc::Abs8, Reloc::Arm64Call, Reloc::Aarch64AdrPrelPgHi21, Reloc::Aarch64AddAbsLo12Nc];
pub const CHECK_REFERENCE: (Reloc, i64) = (Reloc::Arm64Call, 0);

/// `cset; uxtb; cbnz` is left as it is.
pub fn fuse_overflow_branch(_code: &mut [u8], _branch: usize) {}

#[cfg(feature = "disassembly")]
pub mod assembly {
    use capstone::prelude::*;

    use crate::processor::{Mention, Place, number, split_last};

    pub const SHORTEST_INSTRUCTION: usize = 4;

    pub fn disassembler() -> CsResult<Capstone> {
        Capstone::new().arm64().mode(arch::arm64::ArchMode::Arm).build()
    }

    pub fn tidy(operands: &str) -> String {
        operands.to_owned()
    }

    /// The disassembler has already added the instruction's own offset.
    pub fn mention<'a>(mnemonic: &str, operands: &'a str, _: usize) -> Option<Mention<'a>> {
        let place = match mnemonic.split('.').next()? {
            "b" | "cbz" | "cbnz" | "tbz" | "tbnz" => Place::Code,
            "adr" => Place::JumpTable,
            "ldr" if !operands.contains('[') => Place::Constant,
            _ => return None,
        };
        let (before, last) = split_last(operands);
        Some(Mention { before, offset: number(last)? as usize, after: "", place })
    }
}
