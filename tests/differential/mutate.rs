//! Changes real programs a little, by the rules of `mutations.scm`. They have shapes that no grammar does.

use std::sync::LazyLock;

use thence_calculus::generate::Rng;

use crate::sexp::{Bindings, Sexp, list, read, read_file, symbol};
use crate::support::Case;

/// A program that mentions one of these reaches outside itself, or need not do the same on two runs.
const UNREPEATABLE: &[&str] =
    &["-file", "(include", "(load", "current-jiffy", "current-second", "run-process", "random"];
/// Text that the tester's reader does not know.
const UNREADABLE: &[&str] = &["#'", "#`", "#|", "#;", "#!", "#0="];
/// Inside these forms, what looks like a call may not be one.
const NOT_CODE: &[&str] =
    &["quote", "quasiquote", "import", "define-syntax", "let-syntax", "letrec-syntax", "define-record-type"];

static MUTATIONS: LazyLock<Vec<Sexp>> = LazyLock::new(|| read_file("mutations.scm"));

pub struct Original {
    pub case: Case,
    program: Sexp,
    /// The way to each call that can be changed.
    calls: Vec<Vec<usize>>,
}

impl Original {
    pub fn all() -> Vec<Original> {
        let original = |case: Case| {
            let text = std::fs::read_to_string(&case.path).unwrap();
            let is_usable = !UNREPEATABLE.iter().chain(UNREADABLE).any(|word| text.contains(word));
            let program = list(is_usable.then(|| read(&text))?);
            let mut calls = Vec::new();
            find_calls(&program, &mut Vec::new(), &mut calls);
            (!calls.is_empty()).then_some(Original { case, program, calls })
        };
        let alone = Case::programs().into_iter().filter(|case| !case.path.starts_with("tests/libraries"));
        alone.chain(Case::benchmarks()).filter_map(original).collect()
    }

    pub fn mutant(&self, rng: &mut Rng) -> Vec<Sexp> {
        let mut chosen: Vec<&Vec<usize>> = (0..=rng.below(5)).filter_map(|_| rng.pick(&self.calls)).collect();
        // Inner calls come first, so that the ways to the others stay as they are.
        chosen.sort_by(|a, b| b.cmp(a));
        let mut program = self.program.clone();
        for path in chosen {
            let Sexp::List(_, call) = program.at(path) else { unreachable!("a call is a list") };
            mutate(call, rng);
        }
        program.items().to_vec()
    }
}

fn groups(kind: &str) -> impl Iterator<Item = &'static [Sexp]> {
    MUTATIONS.iter().filter(move |group| group.head() == Some(kind)).map(|group| &group.items()[1..])
}

fn alike(operator: &Sexp) -> Option<&'static [Sexp]> {
    groups("alike").find(|group| group.contains(operator))
}

fn find_calls(form: &Sexp, path: &mut Vec<usize>, calls: &mut Vec<Vec<usize>>) {
    if form.head().is_some_and(|head| NOT_CODE.contains(&head)) {
        return;
    }
    if form.head().is_some() && form.items().len() > 1 && alike(&form.items()[0]).is_some() {
        calls.push(path.clone());
    }
    for (index, item) in form.items().iter().enumerate() {
        path.push(index);
        find_calls(item, path, calls);
        path.pop();
    }
}

fn mutate(call: &mut [Sexp], rng: &mut Rng) {
    let [operand, other] = [(); 2].map(|()| 1 + rng.below(call.len() - 1));
    let [changing, keeping] = groups("operand").collect::<Vec<_>>()[..] else {
        panic!("two groups of operands")
    };
    match rng.below(12) {
        0 => call[0] = rng.pick(alike(&call[0]).unwrap()).unwrap().clone(),
        1 => call.swap(operand, other),
        choice => {
            let mut bindings = Bindings::default();
            bindings.bind(&symbol("E"), call[operand].clone());
            call[operand] = bindings.fill(rng.pick(if choice == 2 { changing } else { keeping }).unwrap());
        }
    }
}
