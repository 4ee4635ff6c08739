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
    // An emulator keeps a record of each page that has ever been reserved.
    let mut engine = Engine::builder().max_heap(16 << 20).max_stack(1 << 20).build()?;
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

/// Entries that each leave something behind. Each `@` becomes a long name that is new each time.
const ENTRIES: &[&str] = &[
    r#"(define kept (list 'q@ (eval `(let ((,(string->symbol "v@") 1)) ',(string->symbol "s@")))))"#,
    "(define-syntax m (syntax-rules () ((_ name) (begin (define (h@) (if h@ 'q@ u@)) (define name h@)))))
     (m kept) (eval '(lambda () w@))",
    "(define-library (own) (export kept) (import (scheme base)) (begin (define (p@) 1) (define (kept) p@)))
     (import (prefix (own) own:)) (own:kept)",
    "(define-syntax m (lambda (f@) (syntax-case f@ () ((_ e) #'(list e 'q@)))))
     (letrec-syntax ((l@ (lambda (form) #'(m 'r@)))) (l@))",
    "(define-record-type point (point f@) point? (f@ point-f)) (define kept (point 1))",
    "(let () (define-record-type t@ (make f@) t? (f@ get)) (get (make 1)))",
    "(define (kept) (define-record-type t@ (make) t?) (make)) (list (kept) (kept))",
    "(eval '(let () (define-record-type t@ (fields f@) (nongenerative)) (define-record-type u@ (parent t@))
                    (t@-f@ (make-u@ 1)))
           (environment '(rnrs)))",
    "(eval '(p@car '(1)) (environment '(only (scheme base) quote) '(prefix (scheme base) p@)))",
    "(eval '(lambda () (r@ u@)) (environment '(rename (scheme base) (car r@))))",
    "(define-syntax m (lambda (form) (eval '(r@ '(1)) (environment '(rename (scheme base) (car r@)))))) (m)",
    "(define (kept n) (let ((f (if (odd? n) (let () (define (f@) n) f@) (let () (define (g@) (- n)) g@))))
                        (do ((i 0 (+ i 1)) (l '() (cons f l))) ((= i n) (map (lambda (f) (f)) l)))))
     (kept 3)",
    "(car 'e@)",
    "(let ((v@)) u@)",
];

#[test]
fn nothing_is_left_behind() -> thence::Result<()> {
    for entry in ENTRIES {
        by_turns(entry, |engine, name| {
            let outcome = engine.eval::<Value>(&entry.replace('@', name));
            assert_eq!(outcome.is_err(), ENTRIES[ENTRIES.len() - 2..].contains(entry), "{outcome:?}");
        })?;
    }
    by_turns("the host's names and functions", |engine, name| {
        let name = name.to_owned();
        assert!(engine.get::<Value>(&name).is_err());
        engine.register("kept", move || name.clone()).unwrap();
    })?;
    by_many_engines()
}

/// Tables take a while to reach their sizes, so two rounds over which not a byte is added are enough.
fn by_turns(what: &str, turn: impl Fn(&mut Engine, &str)) -> thence::Result<()> {
    const TURNS: usize = 8;
    let (mut engine, mut sizes) = (Engine::new()?, Vec::with_capacity(20));
    for round in 0..20 {
        for number in round * TURNS..(round + 1) * TURNS {
            turn(&mut engine, &format!("{}{number:03}", "long".repeat(50)));
        }
        engine.collect();
        sizes.push(LIVE_BYTES.load(Relaxed));
        if matches!(sizes[..], [.., first, _, last] if last <= first) {
            return Ok(());
        }
    }
    panic!("{sizes:?} {what}")
}

fn by_many_engines() -> thence::Result<()> {
    (0..10).try_for_each(|_| use_an_engine())?;
    let before = usage();
    (0..100).try_for_each(|_| use_an_engine())?;
    let after = usage();
    // The least that an engine could leak is a word of memory, or a page of address space.
    assert!(after[0] < before[0] + 100 * 8 && after[1] < before[1] + 100 * 4096, "{before:?} {after:?}");
    assert_eq!(after[2..], before[2..]);
    Ok(())
}
