//! Every program that has a known output prints it at each level, and under the collector's stress mode.

mod support;

use support::{Case, LEVELS, programs_in, thence};

#[test]
fn programs_at_each_level() {
    Case::programs().iter().for_each(|case| LEVELS.iter().for_each(|level| case.check(&[level])));
}

#[test]
fn benchmarks_at_each_level() {
    Case::benchmarks().iter().for_each(|case| LEVELS.iter().for_each(|level| case.check(&[level])));
}

#[test]
fn kernels_print_what_their_twins_do() {
    for case in Case::kernels() {
        [&["-O0"][..], &["--gc-stress"], &["--check-facts"]].iter().for_each(|options| case.check(options));
    }
    Case::small_in("bench/kernels/held-out").iter().for_each(|case| case.check(&[]));
}

#[test]
fn abstract_programs_print_what_their_twins_do() {
    for path in ["bench/abstraction", "bench/abstraction/held-out"].into_iter().flat_map(programs_in) {
        let expected = path.with_extension("").with_extension("small.out");
        Case::small(path, expected).check(&["--check-facts"]);
    }
}

#[test]
fn abstractions_leave_nothing_to_allocate() {
    let names = "accounts continuations curried dictionaries escapes generators generic iterators keywords lenses lists maybe \
                 objects options parser pipelines point-free settings staged state-monad transducers unfolds updates \
                 validation vectors writer";
    for name in names.split(' ') {
        let path = format!("bench/abstraction/{name}.abstract.scm");
        let allocated = |size: &str| thence(&["--stats=json", &path], size).stat("allocated_bytes");
        assert_eq!(allocated("2"), allocated("200"), "{name}");
    }
}

/// These are so large that they would not end if their cost grew faster than their job.
#[test]
fn large_jobs() {
    for path in programs_in("tests/scale") {
        let expected = std::fs::read_to_string(path.with_extension("out")).unwrap();
        assert_eq!(thence(&[path.to_str().unwrap()], "").printed(), expected, "{}", path.display());
    }
}

#[test]
fn programs_under_stress() {
    Case::programs().iter().for_each(|case| case.check(&["--gc-stress"]));
}

#[test]
fn benchmarks_under_stress() {
    for case in Case::benchmarks() {
        LEVELS.iter().for_each(|level| case.check(&[level, "--gc-stress"]));
    }
}
