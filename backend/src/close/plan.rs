//! Decides how each function gets at its free variables.
//!
//! Functions that are bound together are taken a strongly connected group at a time, the outer and
//! the referred-to first. A group with no free variables is *static*. Otherwise a function that
//! escapes has a flat closure of just what it needs, which is safe for space. The group's known
//! functions take what they need as extra arguments, or share one closure if that is too many.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use thence_cps::analysis::FreeAtoms;
use thence_cps::{Atom, Census, Fun, Program, Rep, Var, Variable, components};

use crate::JitError;
use crate::first_order::Closure;

/// Known functions take up to so many arguments, their own included, before they share a closure.
const MAX_LIFTED_ARGUMENTS: usize = 6;

/// In a deep nest of functions they can grow as the square of the source. The code for so many would not fit.
const MAX_FIELDS: usize = 1 << 23;

#[derive(Default)]
pub struct Plan {
    /// What must be at hand to call or mention the function: its closure, or its extra arguments.
    pub needs: SecondaryMap<Fun, Vec<Var>>,
    /// The closure that the function reads its free variables from.
    pub reads: SecondaryMap<Fun, Option<Closure>>,
    /// The closures to make for a `letfun`, by its first function, a group at a time.
    pub makes: FxHashMap<Fun, Vec<Vec<Closure>>>,
}

pub fn plan(program: &mut Program, census: &Census) -> Result<Plan, JitError> {
    let FreeAtoms { letfuns, of_function: free } =
        FreeAtoms::of(program, census).ok_or(JitError::TooManyCaptures)?;
    let (mut plan, mut fields) = (Plan::default(), 0);
    for (key, funs) in letfuns {
        let index: FxHashMap<Fun, usize> =
            funs.iter().enumerate().map(|(index, &fun)| (fun, index)).collect();
        let mentions = |&fun: &Fun| {
            free[fun].iter().filter_map(|atom| index.get(&atom.as_fun()?).copied()).collect::<Vec<usize>>()
        };
        for group in components(&funs.iter().map(mentions).collect::<Vec<_>>()) {
            let group: Vec<Fun> = group.into_iter().map(|member| funs[member]).collect();
            let closures = plan.group(program, census, &free, &group);
            fields += closures.iter().map(|closure| closure.fields.len()).sum::<usize>();
            if fields > MAX_FIELDS {
                return Err(JitError::TooManyCaptures);
            }
            if !closures.is_empty() {
                plan.makes.entry(key).or_default().push(closures);
            }
        }
    }
    Ok(plan)
}

impl Plan {
    fn group(
        &mut self,
        program: &mut Program,
        census: &Census,
        free: &SecondaryMap<Fun, Vec<Atom>>,
        group: &[Fun],
    ) -> Vec<Closure> {
        // The members need nothing yet, so this finds what the group needs from outside.
        let outside = self.needed(group.iter().flat_map(|&fun| &free[fun]));
        if outside.is_empty() {
            return Vec::new();
        }
        let (known, escaping): (Vec<Fun>, Vec<Fun>) = group.iter().partition(|&&fun| census.is_known(fun));
        for &fun in &escaping {
            let name = program.home(fun).name;
            self.needs[fun] = vec![program.vars.push(Variable { name, ..Variable::default() })];
        }

        let mut closures = Vec::new();
        let mut shared = self.needed(known.iter().flat_map(|&fun| &free[fun]));
        let in_registers = |vars: &[Var]| vars.iter().filter(|&&var| program[var].rep != Rep::Double).count();
        let own =
            known.iter().map(|&fun| in_registers(&program[program[fun].clauses[0].entry].parameters)).max();
        if shared.len() > 1 && own.unwrap_or(0) + in_registers(&shared) > MAX_LIFTED_ARGUMENTS
            || shared.len() > 12
        {
            let var = program.temporary();
            let closure = Closure { var, code: None, fields: std::mem::replace(&mut shared, vec![var]) };
            known.iter().for_each(|&fun| self.reads[fun] = Some(closure.clone()));
            closures.push(closure);
        }
        known.iter().for_each(|&fun| self.needs[fun] = shared.clone());

        for fun in escaping {
            let (var, mut fields) = (self.needs[fun][0], self.needed(free[fun].iter()));
            fields.retain(|&field| field != var);
            closures.push(Closure { var, code: Some(fun), fields });
            self.reads[fun] = closures.last().cloned();
        }
        closures
    }

    fn needed<'a>(&self, atoms: impl Iterator<Item = &'a Atom>) -> Vec<Var> {
        let mut vars = Vec::new();
        for atom in atoms {
            match *atom {
                Atom::Var(var) => vars.push(var),
                Atom::Fun(fun) => vars.extend(&self.needs[fun]),
                Atom::Literal(_) => {}
            }
        }
        vars.sort_unstable();
        vars.dedup();
        vars
    }
}
