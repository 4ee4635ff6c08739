//! The continuations of one function as a graph: their order, predecessors, dominators and loops.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::{Cont, Fun, Program, Var};

/// The continuations that one entry reaches. Each is known by its position in reverse postorder.
pub struct Graph {
    pub conts: Vec<Cont>,
    positions: FxHashMap<Cont, usize>,
    /// One for each mention.
    pub successors: Vec<SmallVec<[usize; 2]>>,
    /// In order.
    pub predecessors: Vec<SmallVec<[usize; 2]>>,
}

impl Graph {
    /// The first target of a branch comes before the second, where the order allows.
    pub fn of(program: &Program, entry: Cont) -> Graph {
        const USUAL_SIZE: usize = 28;
        let mut positions = FxHashMap::with_capacity_and_hasher(USUAL_SIZE, Default::default());
        let (mut conts, mut pending) = (Vec::with_capacity(USUAL_SIZE), Vec::with_capacity(USUAL_SIZE));
        pending.push((entry, false));
        while let Some((cont, finished)) = pending.pop() {
            if finished {
                conts.push(cont);
            } else if cont != Cont::RETURN && positions.insert(cont, 0).is_none() {
                pending.push((cont, true));
                program[cont].exit.for_each_target(|target| pending.push((target, false)));
            }
        }
        conts.reverse();
        positions.extend(conts.iter().enumerate().map(|(position, &cont)| (cont, position)));
        let mut successors = vec![SmallVec::new(); conts.len()];
        let mut predecessors = successors.clone();
        for (from, &cont) in conts.iter().enumerate() {
            program[cont].exit.for_each_target(|target| {
                if let Some(&to) = positions.get(&target) {
                    successors[from].push(to);
                    predecessors[to].push(from);
                }
            });
        }
        Graph { conts, positions, successors, predecessors }
    }

    #[inline]
    pub fn position(&self, cont: Cont) -> usize {
        self.positions[&cont]
    }

    /// Whether a jump leads back to this continuation.
    #[inline]
    pub fn is_loop_header(&self, position: usize) -> bool {
        self.predecessors[position].last().is_some_and(|&from| from >= position)
    }

    /// The continuations on the cycles that go back to `header`, in order.
    pub fn loop_body(&self, header: usize) -> Vec<usize> {
        let mut inside = rustc_hash::FxHashSet::from_iter([header]);
        let mut pending: Vec<usize> = self.predecessors[header].to_vec();
        while let Some(position) = pending.pop() {
            if position > header && inside.insert(position) {
                pending.extend(&self.predecessors[position]);
            }
        }
        let mut body: Vec<usize> = inside.into_iter().collect();
        body.sort_unstable();
        body
    }

    /// The body of the loop that this is the header of, if it has no loop inside and no other way in.
    pub fn innermost_loop(&self, header: usize) -> Option<Vec<usize>> {
        let body = self.is_loop_header(header).then(|| self.loop_body(header))?;
        let is_plain = |&inside: &usize| {
            !self.is_loop_header(inside)
                && self.predecessors[inside].iter().all(|from| body.binary_search(from).is_ok())
        };
        body[1..].iter().all(is_plain).then_some(body)
    }

    /// For each continuation, the variables that are live on entry, in order. `uses` has each variable
    /// with each continuation that needs it from outside.
    ///
    /// A variable is followed from its uses back to where it is bound, so the time is that of the answer.
    pub fn live_in(&self, mut uses: Vec<(Var, usize)>, binds: impl Fn(Var, usize) -> bool) -> Vec<Vec<Var>> {
        uses.sort_unstable();
        let (mut live, mut pending) = (vec![Vec::new(); self.conts.len()], Vec::new());
        for (var, position) in uses {
            pending.push(position);
            while let Some(position) = pending.pop() {
                if live[position].last() != Some(&var) {
                    live[position].push(var);
                    pending.extend(self.predecessors[position].iter().filter(|&&from| !binds(var, from)));
                }
            }
        }
        live
    }

    /// For each continuation, whether it lies on a cycle.
    pub fn in_loops(&self) -> Vec<bool> {
        let mut inside = vec![false; self.conts.len()];
        for header in (0..inside.len()).filter(|&position| self.is_loop_header(position)) {
            if !inside[header] {
                self.loop_body(header).into_iter().for_each(|position| inside[position] = true);
            }
        }
        inside
    }

    pub fn dominators(&self) -> Dominators {
        Dominators::of(&self.predecessors)
    }
}

/// The dominator tree, by Cooper, Harvey and Kennedy's "A Simple, Fast Dominance Algorithm".
pub struct Dominators {
    /// The root is its own parent.
    pub parents: Vec<usize>,
    /// Further ancestors, spaced as in Myers's "An Applicative Random-Access Stack", so that climbing
    /// takes logarithmic time. Empty until the parents are settled.
    leaps: Vec<usize>,
}

impl Dominators {
    /// The nodes must be numbered in reverse postorder from node 0.
    pub fn of(predecessors: &[SmallVec<[usize; 2]>]) -> Dominators {
        const UNKNOWN: usize = usize::MAX;
        let mut tree = Dominators { parents: vec![UNKNOWN; predecessors.len()], leaps: Vec::new() };
        tree.parents[0] = 0;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (node, predecessors) in predecessors.iter().enumerate().skip(1) {
                // Starting from the last keeps the many arms of a long `cond` from each climbing the whole chain.
                let known = predecessors.iter().rev().copied().filter(|&from| tree.parents[from] != UNKNOWN);
                let parent = known.reduce(|a, b| tree.common(a, b)).unwrap_or(0);
                changed |= std::mem::replace(&mut tree.parents[node], parent) != parent;
            }
        }
        let mut depths = vec![0];
        tree.leaps.push(0);
        for &parent in &tree.parents[1..] {
            let (near, far) = (tree.leaps[parent], tree.leaps[tree.leaps[parent]]);
            let is_even = depths[parent] - depths[near] == depths[near] - depths[far];
            tree.leaps.push(if is_even { far } else { parent });
            depths.push(depths[parent] + 1);
        }
        tree
    }

    /// The nearest node that dominates both.
    pub fn common(&self, mut a: usize, mut b: usize) -> usize {
        while a != b {
            (a, b) = (a.max(b), a.min(b));
            a = self.leaps.get(a).copied().filter(|&leap| leap >= b).unwrap_or(self.parents[a]);
        }
        a
    }

    pub fn children(&self) -> Vec<SmallVec<[usize; 2]>> {
        let mut children = vec![SmallVec::new(); self.parents.len()];
        self.parents.iter().enumerate().skip(1).for_each(|(node, &parent)| children[parent].push(node));
        children
    }
}

impl Program {
    /// The continuations of every clause of a function, each after those that dominate it.
    pub fn conts_of(&self, fun: Fun) -> Vec<Cont> {
        let mut conts: Vec<Cont> = self[fun].clauses.iter().map(|clause| clause.entry).collect();
        let mut seen = rustc_hash::FxHashSet::from_iter([Cont::RETURN]);
        let mut next = 0;
        while let Some(&cont) = conts.get(next) {
            self[cont].exit.for_each_target(|target| conts.extend(seen.insert(target).then_some(target)));
            next += 1;
        }
        conts
    }

    /// A function and all that are bound inside it, each with its continuations, the outer ones first.
    pub fn nest_of(&self, fun: Fun) -> Vec<(Fun, Vec<Cont>)> {
        let mut nest = vec![(fun, self.conts_of(fun))];
        let mut next = 0;
        while let Some((_, conts)) = nest.get(next) {
            let inner: Vec<Fun> = conts.iter().flat_map(|&cont| self[cont].funs()).collect();
            nest.extend(inner.into_iter().map(|fun| (fun, self.conts_of(fun))));
            next += 1;
        }
        nest
    }
}

/// The strongly connected components of a graph, each after those that it refers to (Tarjan).
pub fn components(successors: &[impl AsRef<[usize]>]) -> Vec<Vec<usize>> {
    const DONE: usize = usize::MAX;
    // Zero for a node not yet visited. Otherwise the lowest stack height that it is known to reach.
    let mut low = vec![0; successors.len()];
    let (mut components, mut stack, mut walk) = (Vec::new(), Vec::new(), Vec::new());
    for root in 0..successors.len() {
        if low[root] == 0 {
            stack.push(root);
            low[root] = stack.len();
            walk.push((root, 0, stack.len()));
        }
        while let Some((node, edge, height)) = walk.pop() {
            match successors[node].as_ref().get(edge) {
                Some(&next) if low[next] == 0 => {
                    stack.push(next);
                    low[next] = stack.len();
                    walk.extend([(node, edge, height), (next, 0, stack.len())]);
                }
                Some(&next) => {
                    low[node] = low[node].min(low[next]);
                    walk.push((node, edge + 1, height));
                }
                None if low[node] == height => {
                    let component = stack.split_off(height - 1);
                    component.iter().for_each(|&member| low[member] = DONE);
                    components.push(component);
                }
                None => {}
            }
        }
    }
    components
}
