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
    by_texts(
        [200, 500],
        "(define kept (list 'q@ (eval `(let ((,(string->symbol \"v@\") 1)) ',(string->symbol \"s@\")))))",
    )?;
    by_texts(
        [80, 6000],
        "(define-syntax m (syntax-rules () ((_ name) (begin (define (h@) (if h@ 'q@ u@)) (define name h@)))))
         (m kept) (eval '(lambda () w@)) (define-library (own) (export kept) (import (scheme base))
         (begin (define (p@) 1) (define (kept) p@)))
         (import (prefix (own) own:)) (own:kept)",
    )?;
    by_texts(
        [80, 6000],
        "(define-syntax m (lambda (f@) (syntax-case f@ () ((_ e) #'(list e 'q@)))))
         (letrec-syntax ((l@ (lambda (form) #'(m 'r@)))) (l@))",
    )?;
    by_many_engines()
}

/// Each `@` becomes a long name that is new each time. The `slack` for a turn is less than its names and its text
/// take, and covers the swings between collections.
fn by_texts([turns, slack]: [usize; 2], text: &str) -> thence::Result<()> {
    let mut engine = Engine::builder().max_heap(512 << 10).build()?;
    let mut most_in = |turns: std::ops::Range<usize>| -> thence::Result<usize> {
        let mut most = 0;
        for turn in turns {
            let name = format!("{}{turn}", "long".repeat(250));
            engine.eval::<Value>(&text.replace('@', &name))?;
            most = most.max(LIVE_BYTES.load(Relaxed));
        }
        Ok(most)
    };
    let (early, late) = (most_in(0..turns)?, most_in(turns..2 * turns)?);
    assert!(late < early + turns * slack, "{early} {late} {text}");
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
