//! An engine frees what nothing reaches, and dropping it gives everything back. This is the only test of its process, which it measures.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use thence::{Engine, Value};

struct Counting;

static LIVE_BYTES: AtomicUsize = AtomicUsize::new(0);

// SAFETY: each call is passed to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LIVE_BYTES.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const SCRIPT: &str = r#"
    (define-record-type point (point x) point? (x x))
    (define-record-type line (line) line?)
    (list (point (held)) (make-vector 100000 0) (open-input-file "Cargo.toml"))"#;

fn use_an_engine() -> thence::Result<()> {
    let mut engine = Engine::new()?;
    let held: Value = engine.value("a value that its own engine's function owns")?;
    engine.register("held", move || held.clone())?;
    assert_eq!(engine.eval::<Vec<Value>>(SCRIPT)?.len(), 3);
    Ok(())
}

/// The bytes allocated, the bytes mapped, the mappings of code and the open files.
fn usage() -> [usize; 4] {
    let live = LIVE_BYTES.load(Relaxed);
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let size = |line: &str| {
        let mut ends = line.split(['-', ' ']).map(|end| usize::from_str_radix(end, 16).unwrap());
        ends.next().unwrap().abs_diff(ends.next().unwrap())
    };
    let files = std::fs::read_dir("/proc/self/fd").unwrap().count();
    [live, maps.lines().map(size).sum(), maps.matches(" r-xp ").count(), files]
}

#[test]
fn nothing_is_left_behind() -> thence::Result<()> {
    by_texts_and_forms_with_fresh_symbols()?;
    by_many_engines()
}

fn by_texts_and_forms_with_fresh_symbols() -> thence::Result<()> {
    let mut engine = Engine::builder().max_heap(512 << 10).build()?;
    let mut most_in = |turns: std::ops::Range<usize>| -> thence::Result<usize> {
        let mut most = 0;
        for turn in turns {
            let name = format!("{}{turn}", "long".repeat(250));
            let form = format!("`(let ((,(string->symbol \"v{name}\") 1)) ',(string->symbol \"s{name}\"))");
            engine.eval::<()>(&format!("(define kept (list 'q{name} (eval {form})))"))?;
            most = most.max(LIVE_BYTES.load(Relaxed));
        }
        Ok(most)
    };
    let (early, late) = (most_in(0..150)?, most_in(150..400)?);
    assert!(late < early + 250 * 500, "{early} {late}");
    Ok(())
}

fn by_many_engines() -> thence::Result<()> {
    (0..10).try_for_each(|_| use_an_engine())?;
    let before = usage();
    (0..300).try_for_each(|_| use_an_engine())?;
    let after = usage();
    // The least that an engine could leak is a word of memory, or a page of address space.
    assert!(after[0] < before[0] + 300 * 8 && after[1] < before[1] + 300 * 4096, "{before:?} {after:?}");
    assert_eq!(after[2..], before[2..]);
    Ok(())
}
