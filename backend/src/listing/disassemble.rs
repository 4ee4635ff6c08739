//! Machine code as x86-64 assembly, with labels for jumps and names for callees and constants.
//!
//! Cranelift puts jump tables and constants among the instructions. Each comes after the instruction
//! that refers to it relative to `rip`, so one sweep can tell them from code.

use std::collections::{BTreeMap, BTreeSet};

use capstone::prelude::*;
use rustc_hash::FxHashMap;
use thence_cps::Origin;
use thence_runtime::abi::State;

use super::{Lines, Names};
use crate::compile::{Compiled, Compiler};

const MOST_PADDING: usize = 32;
const HOLE: &str = "@";

struct Item {
    offset: usize,
    mnemonic: String,
    operands: String,
    /// The place in this function that [`HOLE`] stands for in the operands.
    target: Option<usize>,
}

struct Sweep<'a> {
    compiler: &'a Compiler<'a>,
    compiled: &'a Compiled,
    /// The callee that the field at each offset refers to.
    callees: BTreeMap<usize, String>,
    labels: BTreeSet<usize>,
    /// Where data starts, and whether it is a jump table.
    data: FxHashMap<usize, bool>,
    items: Vec<Item>,
}

pub fn lines(compiler: &Compiler, compiled: &Compiled, names: &Names) -> CsResult<Lines> {
    let capstone = Capstone::new().x86().mode(arch::x86::ArchMode::Mode64).build()?;
    let callees = compiled.references.iter().map(|reference| {
        let name = reference.target.map_or_else(|libcall| libcall.to_string(), |target| names.target(target));
        (reference.offset as usize, name)
    });
    let (labels, data, items) = Default::default();
    let mut sweep = Sweep { compiler, compiled, callees: callees.collect(), labels, data, items };
    let mut offset = 0;
    while offset < compiled.bytes.len() {
        offset = match sweep.data.get(&offset) {
            Some(true) => sweep.jump_table(offset),
            Some(false) => sweep.bytes(offset, 8),
            None => sweep.instruction(&capstone, offset)?,
        };
    }
    Ok(sweep.finish(names))
}

/// Each step returns the offset at which it ends.
impl Sweep<'_> {
    fn instruction(&mut self, capstone: &Capstone, offset: usize) -> CsResult<usize> {
        let bytes = &self.compiled.bytes[offset..];
        let zeros = bytes.iter().take(MOST_PADDING).take_while(|&&byte| byte == 0).count();
        if let Some(start) = (offset + 1..=offset + zeros).find(|start| self.data.contains_key(start)) {
            return Ok(start);
        }
        let decoded = capstone.disasm_count(bytes, offset as u64, 1)?;
        let Some(instruction) = decoded.first() else { return Ok(self.bytes(offset, 1)) };
        let (mnemonic, end) = (instruction.mnemonic().unwrap_or_default(), offset + instruction.len());
        let text = instruction.op_str().unwrap_or_default().replace("qword ptr ", "");
        let registers = &text[..text.rfind(' ').map_or(0, |space| space + 1)];
        let relative =
            text.split_once("[rip").and_then(|(before, rest)| Some((before, rest.split_once(']')?)));
        let (operands, target) = match (self.callees.range(offset..end).next(), relative) {
            (Some((_, callee)), _) => (format!("{}{callee}", relative.map_or(registers, |it| it.0)), None),
            (None, Some((before, (distance, after))))
                if let Some(distance) =
                    number(distance.trim_matches([' ', '+'])).or(distance.is_empty().then_some(0)) =>
            {
                self.data.insert(end + distance as usize, mnemonic == "lea");
                (format!("{before}[{HOLE}]{after}"), Some(end + distance as usize))
            }
            _ => match number(&text[registers.len()..]) {
                Some(target) if mnemonic.starts_with('j') => (HOLE.to_owned(), Some(target as usize)),
                Some(bits) if let Some(name) = self.state_field(bits) => (format!("{registers}{name}"), None),
                _ => (text.clone(), None),
            },
        };
        self.labels.extend(target);
        self.items.push(Item { offset, mnemonic: mnemonic.to_owned(), operands, target });
        Ok(end)
    }

    /// The entries are distances from the table's start, and go on until the next label.
    fn jump_table(&mut self, start: usize) -> usize {
        let mut offset = start;
        while let Some(entry) = self.compiled.bytes[offset..].first_chunk()
            && (offset == start || !self.labels.contains(&offset))
            && let Some(target) = start.checked_add_signed(i32::from_le_bytes(*entry) as isize)
            && target < self.compiled.bytes.len()
        {
            self.labels.insert(target);
            self.items.push(Item {
                offset,
                mnemonic: ".case".into(),
                operands: HOLE.into(),
                target: Some(target),
            });
            offset += entry.len();
        }
        if offset == start { self.bytes(start, 8) } else { offset }
    }

    fn bytes(&mut self, offset: usize, most: usize) -> usize {
        let bytes = &self.compiled.bytes[offset..(offset + most).min(self.compiled.bytes.len())];
        let operands = bytes.iter().map(|byte| format!("{byte:#04x}")).collect::<Vec<_>>().join(", ");
        self.items.push(Item { offset, mnemonic: ".byte".into(), operands, target: None });
        if most > 1 {
            self.data.entry(offset + bytes.len()).or_insert(false);
        }
        offset + bytes.len()
    }

    fn state_field(&self, address: u64) -> Option<String> {
        let offset = (address as usize).checked_sub(self.compiler.assumptions.state)?;
        (offset < size_of::<State>()).then(|| format!("state+{offset:#x}"))
    }

    fn finish(self, names: &Names) -> Lines {
        let numbers: FxHashMap<usize, usize> = self.labels.iter().copied().zip(1..).collect();
        let origins = &self.compiled.origins;
        let mut lines = Lines::new();
        for item in &self.items {
            let next = origins.partition_point(|&(start, _)| start as usize <= item.offset);
            let origin = next.checked_sub(1).map_or(Origin::NOWHERE, |index| origins[index].1);
            lines.extend(numbers.get(&item.offset).map(|number| (format!("L{number}:"), origin)));
            let Item { offset, mnemonic, operands, target } = item;
            let operands =
                target.map_or(operands.clone(), |it| operands.replace(HOLE, &format!("L{}", numbers[&it])));
            let constant =
                operands.rsplit(' ').next().and_then(number).and_then(|bits| names.constants.get(&bits));
            let comment = constant.map_or(String::new(), |text| format!("  ; {text}"));
            lines.push((
                format!("{offset:6x}  {mnemonic:<7} {operands}{comment}").trim_end().to_owned(),
                origin,
            ));
        }
        lines
    }
}

fn number(text: &str) -> Option<u64> {
    text.strip_prefix("0x").map_or_else(|| text.parse().ok(), |digits| u64::from_str_radix(digits, 16).ok())
}
