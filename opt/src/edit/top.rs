//! Edits the top level: adds functions that need nothing of their scope and globals, and opens built-in procedures.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::{Cell, Symbol};

/// Binds these functions, which must be closed, where all code sees them, and no longer where they were.
pub fn move_to_top_level(program: &mut Program, census: &Census, funs: &FxHashSet<Fun>) {
    for &cont in census.funs.iter().flat_map(|&fun| &census.digests[fun].binding_sites) {
        if !program[cont].funs().any(|fun| funs.contains(&fun)) {
            continue;
        }
        for statement in &mut program[cont].body {
            if let Statement::Funs(group) = statement {
                group.retain(|fun| !funs.contains(fun));
            }
        }
    }
    let mut funs: Vec<Fun> = funs.iter().copied().collect();
    funs.sort_unstable();
    let entry = program[program.main].clauses[0].entry;
    match program[entry].body.first_mut() {
        Some(Statement::Funs(group)) => group.extend(funs),
        _ => program[entry].body.insert(0, Statement::Funs(funs)),
    }
}

/// Globals for variables that are bound only once in a run.
#[derive(Default)]
pub struct NewGlobals(FxHashMap<Var, Global>);

impl NewGlobals {
    /// Half of the cells are left for the variables that programs define.
    pub fn has_room(program: &Program, count: usize) -> bool {
        count == 0 || program.free_cell as usize + count < Cell::LIMIT as usize / 2
    }

    pub fn holding(&mut self, program: &mut Program, var: Var) -> Global {
        *self.0.entry(var).or_insert_with(|| {
            program.new_global(program[var].name.unwrap_or(Symbol::new("part")), Sharing::Private)
        })
    }

    /// Stores each variable as soon as it is bound.
    pub fn store(self, program: &mut Program, census: &Census) {
        if self.0.is_empty() {
            return;
        }
        let binders: FxHashSet<Fun> = self.0.keys().filter_map(|&var| census.binder(var)).collect();
        for (_, cont) in census.conts_in(&census.funs_where(|fun, _| binders.contains(&fun))) {
            if !program[cont].bound().any(|var| self.0.contains_key(&var)) {
                continue;
            }
            let (parameters, old) =
                (program[cont].parameters.clone(), std::mem::take(&mut program[cont].body));
            let mut body = Vec::new();
            let mut store = |var: Var, body: &mut Vec<Statement>| {
                if let Some(&global) = self.0.get(&var) {
                    program.bind(body, Operation::new(Op::SetGlobal(global), [var.into()], Origin::NOWHERE));
                }
            };
            parameters.into_iter().for_each(|var| store(var, &mut body));
            for statement in old {
                let bound = if let Statement::Let(var, _) = statement { Some(var) } else { None };
                body.push(statement);
                bound.into_iter().for_each(|var| store(var, &mut body));
            }
            program[cont].body = body;
        }
    }
}

/// Makes ordinary procedures of these built-in ones, which passes knew by their meaning. They can then be inlined.
pub fn make_ordinary(program: &mut Program, is_wanted: impl Fn(&Home) -> bool) {
    let funs: Vec<Fun> = program.funs.keys().filter(|&fun| is_wanted(program.home(fun))).collect();
    program.edits.funs.extend(funs);
    program.origins.homes.values_mut().filter(|home| is_wanted(home)).for_each(|home| home.intrinsic = None);
}
