//! A copy of this executable with a cargo at its end, which needs no linker to make.
//!
//! A mark among the executable's own data says where the cargo is. So Thence itself starts without
//! looking for one, and a copy that has lost its end knows that it has.

#![allow(unsafe_code)]

use std::fs::{self, File};
use std::hash::BuildHasher;
use std::hint::black_box;
use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxBuildHasher;
use rustix::mm::{MapFlags, ProtFlags, mmap};

/// The file that is running, even if its name has since been given to another.
const OWN_FILE: &str = "/proc/self/exe";

/// Two words to find it by, then the cargo's offset, length and checksum.
static MARK: [AtomicU64; 5] = [
    AtomicU64::new(0x7C6E_A5D1_93B0_42F8),
    AtomicU64::new(0xE1F4_0B87_5A2C_D639),
    AtomicU64::new(0),
    AtomicU64::new(0),
    AtomicU64::new(0),
];

fn mark() -> [u64; 5] {
    black_box(&MARK).each_ref().map(|word| word.load(Relaxed))
}

fn checksum(cargo: &[u8]) -> u64 {
    FxBuildHasher.hash_one(cargo)
}

pub fn carrying(cargo: &[u8]) -> io::Result<Vec<u8>> {
    let (mut copy, blank) = (fs::read(OWN_FILE)?, mark());
    let bytes = |words: [u64; 5]| words.map(u64::to_ne_bytes).concat();
    let [at] = memchr::memmem::find_iter(&copy, &bytes(blank)).collect::<Vec<_>>()[..] else {
        return Err(io::Error::other("it has been packed or changed since it was compiled"));
    };
    let filled = bytes([blank[0], blank[1], copy.len() as u64, cargo.len() as u64, checksum(cargo)]);
    copy[at..at + filled.len()].copy_from_slice(&filled);
    copy.extend(cargo);
    Ok(copy)
}

/// The cargo of this executable, if it was given one.
pub fn cargo() -> Option<io::Result<&'static [u8]>> {
    let [.., offset, length, expected] = mark();
    let read = || {
        let file = File::open(OWN_FILE)?;
        if file.metadata()?.len().saturating_sub(offset) < length {
            return Err(io::Error::other("this executable is damaged: it has been cut short, or stripped"));
        }
        let end = (offset + length) as usize;
        // SAFETY: the file is that long, nothing can write to it while it runs, and the mapping is never undone.
        let whole = unsafe {
            let start = mmap(std::ptr::null_mut(), end, ProtFlags::READ, MapFlags::PRIVATE, &file, 0)?;
            std::slice::from_raw_parts(start.cast::<u8>(), end)
        };
        let cargo = &whole[offset as usize..];
        if checksum(cargo) != expected {
            return Err(io::Error::other("this executable is damaged: its checksum is wrong"));
        }
        Ok(cargo)
    };
    (offset != 0).then(read)
}
