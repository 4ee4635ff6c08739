//! Makes a failing program small: it drops runs of forms, then replaces and deletes subexpressions,
//! and keeps each change after which the program still fails.

use crate::sexp::{Sexp, list, read};

pub fn shrink(program: Vec<Sexp>, mut fails: impl FnMut(&[Sexp]) -> bool) -> Vec<Sexp> {
    let mut program = drop_runs(program, &mut fails);
    loop {
        let before = list(program.clone());
        program = drop_runs(program.iter().flat_map(spliced).collect(), &mut fails);
        if !fails(&program) {
            program = before.items().to_vec();
        }
        let mut whole = list(program);
        simplify(&mut whole, &mut Vec::new(), &mut fails);
        program = whole.items().to_vec();
        if whole.size() >= before.size() {
            return program;
        }
    }
}

fn spliced(form: &Sexp) -> Vec<Sexp> {
    if form.head() == Some("begin") {
        form.items()[1..].iter().flat_map(spliced).collect()
    } else {
        vec![form.clone()]
    }
}

fn drop_runs(mut forms: Vec<Sexp>, fails: &mut impl FnMut(&[Sexp]) -> bool) -> Vec<Sexp> {
    let mut length = forms.len();
    while length > 1 {
        length = length.div_ceil(2);
        let mut end = forms.len();
        while end > 0 {
            let start = end.saturating_sub(length);
            let fewer = [&forms[..start], &forms[end..]].concat();
            if fails(&fewer) {
                forms = fewer;
            }
            end = start;
        }
    }
    forms
}

/// Simplifies the part at `path` for as long as the whole fails, and then each of its own parts.
fn simplify(whole: &mut Sexp, path: &mut Vec<usize>, fails: &mut impl FnMut(&[Sexp]) -> bool) {
    while !path.is_empty() {
        let changed = simpler(whole.at(path)).into_iter().find_map(|candidate| {
            let mut changed = whole.clone();
            *changed.at(path) = candidate;
            fails(changed.items()).then_some(changed)
        });
        let Some(changed) = changed else { break };
        *whole = changed;
    }
    for index in (0..whole.at(path).items().len()).rev() {
        path.push(index);
        simplify(whole, path, fails);
        path.pop();
    }
}

/// Smaller things that might stand for a part: a constant, something inside it, or itself less an element.
fn simpler(part: &Sexp) -> Vec<Sexp> {
    let Sexp::List(bracket, items) = part else { return Vec::new() };
    let inner = items.iter().flat_map(|item| std::iter::once(item).chain(item.items())).cloned();
    let less_one =
        (0..items.len()).map(|index| Sexp::List(*bracket, [&items[..index], &items[index + 1..]].concat()));
    let mut candidates: Vec<Sexp> = read("0 1.0 #f").into_iter().chain(inner).chain(less_one).collect();
    candidates.sort_by_key(Sexp::size);
    candidates
}
