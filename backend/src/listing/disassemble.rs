//! Machine code as assembly, with labels for jumps and names for callees and constants.
//!
//! Cranelift puts jump tables and constants among the instructions. Each comes after the instruction
//! that refers to it, so one sweep can tell them from code.

use std::collections::{BTreeMap, BTreeSet};

use capstone::prelude::*;
use rustc_hash::FxHashMap;
use thence_cps::Origin;
use thence_runtime::abi::State;
use thence_runtime::layout::WORD;

use super::{Lines, Names};
use crate::compile::{Compiled, Compiler};
use crate::processor::{Mention, Place, assembly, number, split_last};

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
    /// Where data starts, and of what kind.
    data: FxHashMap<usize, Place>,
    items: Vec<Item>,
}

pub fn lines(compiler: &Compiler, compiled: &Compiled, names: &Names) -> CsResult<Lines> {
    let capstone = assembly::disassembler()?;
    let callees = compiled.references.iter().map(|reference| {
        let name = reference.target.map_or_else(|libcall| libcall.to_string(), |target| names.target(target));
        (reference.offset as usize, name)
    });
    let (labels, data, items) = Default::default();
    let mut sweep = Sweep { compiler, compiled, callees: callees.collect(), labels, data, items };
    let mut offset = 0;
    while offset < compiled.bytes.len() {
        offset = match sweep.data.get(&offset) {
            Some(Place::JumpTable) => sweep.jump_table(offset),
            Some(_) => sweep.constant(offset),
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
        let Some(instruction) = decoded.first() else {
            return Ok(self.bytes(offset, assembly::SHORTEST_INSTRUCTION));
        };
        let (mnemonic, end) = (instruction.mnemonic().unwrap_or_default(), offset + instruction.len());
        let text = assembly::tidy(instruction.op_str().unwrap_or_default());
        let (registers, last) = split_last(&text);
        let (operands, target) =
            match (self.callees.range(offset..end).next(), assembly::mention(mnemonic, &text, end)) {
                (Some((_, callee)), mention) => {
                    (format!("{}{callee}", mention.map_or(registers, |it| it.before)), None)
                }
                (None, Some(Mention { before, offset, place: Place::Code, .. })) => {
                    (format!("{before}{HOLE}"), Some(offset))
                }
                (None, Some(Mention { before, offset, after, place })) => {
                    self.data.insert(offset, place);
                    (format!("{before}[{HOLE}]{after}"), Some(offset))
                }
                (None, None) => match number(last).and_then(|bits| self.state_field(bits)) {
                    Some(name) => (format!("{registers}{name}"), None),
                    None => (text.clone(), None),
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
        if offset == start { self.constant(start) } else { offset }
    }

    /// Constants go on until the next label.
    fn constant(&mut self, offset: usize) -> usize {
        let end = self.bytes(offset, WORD);
        if let Some((callee, item)) = self.callees.get(&offset).zip(self.items.last_mut()) {
            (item.mnemonic, item.operands) = (".quad".into(), callee.clone());
        }
        if !self.labels.contains(&end) {
            self.data.insert(end, Place::Constant);
        }
        end
    }

    fn bytes(&mut self, offset: usize, most: usize) -> usize {
        let bytes = &self.compiled.bytes[offset..(offset + most).min(self.compiled.bytes.len())];
        let operands = bytes.iter().map(|byte| format!("{byte:#04x}")).collect::<Vec<_>>().join(", ");
        self.items.push(Item { offset, mnemonic: ".byte".into(), operands, target: None });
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
            let constant = number(split_last(&operands).1).and_then(|bits| names.constants.get(&bits));
            let comment = constant.map_or(String::new(), |text| format!("  ; {text}"));
            lines.push((
                format!("{offset:6x}  {mnemonic:<7} {operands}{comment}").trim_end().to_owned(),
                origin,
            ));
        }
        lines
    }
}
