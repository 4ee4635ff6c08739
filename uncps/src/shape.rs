//! Arranges the continuations of one clause as a tree, after Ramsey's "Beyond Relooper" (2022).
//!
//! A continuation that is entered from one place is written there. Any other is a *join*, written
//! at its immediate dominator. If every path from there leads to the join, the paths become an
//! expression and the join its context. Otherwise the join becomes a local procedure, which also
//! serves for loops with several entries. What follows a loop is moved out of it where it can be.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_runtime::primitive::Inline;

use crate::uses::{Uses, bound_by};
use thence_cps::*;

/// A sequel of so few statements and exits reads well inside its loop.
const SHORT_SEQUEL: usize = 8;
/// Larger loops keep their sequel, which bounds the search.
const LARGEST_LOOP: usize = 2000;
/// A loop returns at most so many values.
const MOST_RESULTS: usize = 3;

#[derive(Default)]
pub struct Node {
    pub is_join: bool,
    pub is_loop: bool,
    /// For a join: every path from its dominator that returns or goes on comes here.
    pub is_context: bool,
    /// The joins that are written here. Each is entered only from those before it, unless `tangled`.
    pub joins: Vec<Cont>,
    pub tangled: bool,
    pub sequel: Option<Sequel>,
}

/// What runs after a loop, and is written after it.
pub struct Sequel {
    pub cont: Cont,
    /// The variables of the loop that it uses, each with the count of those uses.
    pub carried: Vec<(Var, u32)>,
}

pub type Shape = FxHashMap<Cont, Node>;

pub fn shape(program: &Program, uses: &Uses, entry: Cont) -> Shape {
    let graph = Graph::of(program, entry);
    let dominance = Preorder::of(&graph.dominators().children());
    let mut arranger = Arranger { program, uses, graph, dominance };
    let mut nodes = arranger.classify();
    // `(%capture)` is the continuation of the function only in its tail position.
    let captures_late = arranger.graph.conts[1..]
        .iter()
        .any(|&cont| program[cont].operations().any(|it| it.inline() == Some(Inline::Capture)));
    if !captures_late {
        if !nodes.iter().any(|node| node.tangled) {
            arranger.find_sequels(&mut nodes);
        }
        arranger.find_contexts(&mut nodes);
    }
    arranger.graph.conts.iter().copied().zip(nodes).collect()
}

type Children = Vec<SmallVec<[usize; 2]>>;

/// A tree, numbered so that each subtree is a range.
struct Preorder {
    children: Children,
    order: Vec<usize>,
    numbers: Vec<usize>,
    sizes: Vec<usize>,
}

impl Preorder {
    fn of(children: &Children) -> Preorder {
        let (mut order, mut pending) = (Vec::new(), vec![0]);
        let (mut numbers, mut sizes) = (vec![0; children.len()], vec![1; children.len()]);
        while let Some(node) = pending.pop() {
            numbers[node] = order.len();
            order.push(node);
            pending.extend(children[node].iter().rev());
        }
        for &node in order.iter().rev() {
            sizes[node] += children[node].iter().map(|&child| sizes[child]).sum::<usize>();
        }
        Preorder { children: children.clone(), order, numbers, sizes }
    }

    fn subtree(&self, root: usize) -> &[usize] {
        &self.order[self.numbers[root]..][..self.sizes[root]]
    }

    fn contains(&self, root: usize, node: usize) -> bool {
        self.numbers[node].wrapping_sub(self.numbers[root]) < self.sizes[root]
    }
}

/// Continuations are known here by their positions in the graph.
struct Arranger<'a> {
    program: &'a Program,
    uses: &'a Uses,
    graph: Graph,
    dominance: Preorder,
}

impl Arranger<'_> {
    fn at(&self, position: usize) -> &Continuation {
        &self.program[self.graph.conts[position]]
    }

    fn returns(&self, position: usize) -> bool {
        let mut returns = false;
        self.at(position).exit.for_each_target(|target| returns |= target == Cont::RETURN);
        returns
    }

    fn classify(&self) -> Vec<Node> {
        let mut nodes: Vec<Node> = self.graph.conts.iter().map(|_| Node::default()).collect();
        for (parent, children) in self.dominance.children.iter().enumerate() {
            for &child in children {
                let (back, mut entries): (Vec<usize>, Vec<usize>) = self.graph.predecessors[child]
                    .iter()
                    .partition(|&&from| self.dominance.contains(child, from));
                entries.dedup_by(|a, b| a == b && matches!(self.at(*a).exit, Exit::Switch(_)));
                nodes[child].is_loop = !back.is_empty();
                nodes[child].is_join = entries.len() > 1;
                nodes[parent].joins.extend((entries.len() > 1).then_some(self.graph.conts[child]));
                nodes[parent].tangled |= entries.iter().any(|&from| from > child);
            }
        }
        nodes
    }

    fn find_sequels(&self, nodes: &mut [Node]) {
        let mut goes_on: Vec<bool> = (0..nodes.len()).map(|position| self.returns(position)).collect();
        for position in (0..nodes.len()).rev() {
            goes_on[position] |=
                self.graph.successors[position].iter().any(|&to| to <= position || goes_on[to]);
        }
        let mut moved = FxHashSet::default();
        for header in 0..nodes.len() {
            if !nodes[header].is_loop {
                continue;
            }
            let body = self.graph.loop_body(header);
            let children = body.iter().flat_map(|&parent| {
                self.dominance.children[parent].iter().map(move |&child| (parent, child))
            });
            let exits = children.filter(|(_, child)| body.binary_search(child).is_err());
            let rank = |&(_, exit): &(usize, usize)| {
                (goes_on[exit], if goes_on[exit] { exit } else { self.dominance.sizes[exit] })
            };
            let Some((parent, exit)) = exits.max_by_key(rank) else { continue };
            let mut sizes = self.dominance.subtree(exit).iter().take(SHORT_SEQUEL + 1);
            let size: usize = sizes.by_ref().map(|&position| self.at(position).size()).sum();
            if (nodes[exit].is_join || size > SHORT_SEQUEL)
                && let Some(sequel) = self.sequel(header, exit, &moved)
            {
                moved.insert(exit);
                nodes[parent].joins.retain(|&join| join != sequel.cont);
                (nodes[exit].is_join, nodes[header].sequel) = (true, Some(sequel));
            }
        }
    }

    /// Succeeds if `exit` is the only way on from the loop, and needs little from it. The sequels of outer
    /// loops have `moved` out of this one too, so a jump to one is another way on.
    fn sequel(&self, header: usize, exit: usize, moved: &FxHashSet<usize>) -> Option<Sequel> {
        let Preorder { numbers, sizes, .. } = &self.dominance;
        if sizes[header] - sizes[exit] > LARGEST_LOOP {
            return None;
        }
        let (before, after) = self.dominance.subtree(header).split_at(numbers[exit] - numbers[header]);
        let inside: Vec<usize> = [before, &after[sizes[exit]..]].concat();
        let members: FxHashSet<usize> = inside.iter().copied().collect();
        let is_closed = |&position: &usize| {
            !self.returns(position)
                && self.graph.successors[position].iter().all(|to| *to == exit || members.contains(to))
                && (position == header
                    || !moved.contains(&position)
                        && self.graph.predecessors[position].iter().all(|it| members.contains(it)))
        };
        if !inside.iter().all(is_closed) {
            return None;
        }
        let mut carried = Vec::new();
        for atom in inside.iter().flat_map(|&position| bound_by(self.at(position))) {
            let is_after = |&&cont: &&Cont| !members.contains(&self.graph.position(cont));
            match self.uses.places(atom).iter().filter(is_after).count() {
                0 => {}
                count => carried
                    .push((atom.as_var().filter(|var| !self.uses.assignable.contains(var))?, count as u32)),
            }
        }
        (carried.len() + self.at(exit).parameters.len() <= MOST_RESULTS)
            .then_some(Sequel { cont: self.graph.conts[exit], carried })
    }

    /// With the continuations numbered as they are written, the paths to a join are the range from its
    /// dominator up to it. So it is enough to know the least and the greatest target in that range.
    fn find_contexts(&mut self, nodes: &mut [Node]) {
        let position = |&cont: &Cont| self.graph.position(cont);
        let written = |(node, children): (&Node, &SmallVec<[usize; 2]>)| {
            let in_place = children.iter().copied().filter(|&child| !nodes[child].is_join);
            let sequel = node.sequel.iter().map(|sequel| &sequel.cont);
            in_place.chain(node.joins.iter().chain(sequel).map(position)).collect()
        };
        let tree = Preorder::of(&nodes.iter().zip(&self.dominance.children).map(written).collect());
        let mut reaches = vec![(usize::MAX, 0); nodes.len()];
        for &parent in tree.order.iter().rev() {
            let targets = self.graph.successors[parent].iter().map(|&to| tree.numbers[to]);
            let (mut least, mut greatest) = targets
                .chain(self.returns(parent).then_some(usize::MAX))
                .fold(reaches[parent], |(least, greatest), to| (least.min(to), greatest.max(to)));
            for &child in &tree.children[parent] {
                nodes[child].is_context =
                    !nodes[parent].tangled && least > tree.numbers[parent] && greatest <= tree.numbers[child];
                (least, greatest) = (least.min(reaches[child].0), greatest.max(reaches[child].1));
            }
            reaches[parent] = (least, greatest);
        }
    }
}
