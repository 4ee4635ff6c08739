//! Finds the objects that need datum labels.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::{Graph, Shape, Style};

pub fn needed<G: Graph>(graph: &G, root: G::Node, style: Style) -> FxHashSet<G::Node> {
    match style {
        Style::Shared => met_again(graph, root, true),
        Style::Write | Style::Display if has_cycle(graph, root) => met_again(graph, root, false),
        _ => FxHashSet::default(),
    }
}

/// Walks the graph as a tree, as printing will, and needs no table. In a cyclic graph that walk
/// goes down a path that repeats, so it meets again the ancestor that it noted at the last depth
/// that was a power of two (Brent's method).
fn has_cycle<G: Graph>(graph: &G, root: G::Node) -> bool {
    if is_short_list_of_atoms(graph, root) {
        return false;
    }
    let mut path: SmallVec<[_; 16]> = smallvec![(root, 0, 1_usize, root)];
    while let Some((node, next, depth, landmark)) = path.pop() {
        let parts = graph.shape(node).parts();
        let compound = |&index: &usize| graph.shape(graph.part(node, index)).parts() > 0;
        let Some(index) = (next..parts).find(compound) else { continue };
        let child = graph.part(node, index);
        if child == landmark {
            return true;
        }
        if index + 1 < parts {
            path.push((node, index + 1, depth, landmark));
        }
        path.push((child, 0, depth + 1, if depth.is_power_of_two() { child } else { landmark }));
    }
    false
}

fn is_short_list_of_atoms<G: Graph>(graph: &G, mut rest: G::Node) -> bool {
    const SHORT: usize = 64;
    for _ in 0..SHORT {
        if graph.shape(rest) != Shape::Pair || graph.shape(graph.part(rest, 0)).parts() > 0 {
            break;
        }
        rest = graph.part(rest, 1);
    }
    graph.shape(rest).parts() == 0
}

/// The nodes that a depth-first search meets inside themselves, or else `anywhere` a second time.
fn met_again<G: Graph>(graph: &G, root: G::Node, anywhere: bool) -> FxHashSet<G::Node> {
    let mut found = FxHashSet::default();
    let mut on_path = FxHashMap::from_iter([(root, true)]);
    let mut path = vec![(root, 0..graph.shape(root).parts())];
    while let Some((node, indices)) = path.last_mut() {
        let Some(index) = indices.next() else {
            on_path.insert(*node, false);
            path.pop();
            continue;
        };
        let child = graph.part(*node, index);
        let parts = graph.shape(child).parts();
        if parts == 0 && graph.shape(child) != Shape::Flat {
            continue;
        }
        match on_path.entry(child) {
            Entry::Occupied(entry) => found.extend((anywhere || *entry.get()).then_some(child)),
            Entry::Vacant(entry) => {
                entry.insert(true);
                path.push((child, 0..parts));
            }
        }
    }
    found
}

/// Whether the graph has at most `edges` edges, and is shallow enough to walk as a tree.
pub fn is_small<G: Graph>(graph: &G, root: G::Node, mut edges: usize) -> bool {
    /// Each shared node can double the tree.
    const SHARED: usize = 12;
    let (mut seen, mut pending, mut shared) = (FxHashSet::default(), vec![root], 0);
    while let Some(node) = pending.pop() {
        let parts = graph.shape(node).parts();
        if parts > 0 && !seen.insert(node) {
            shared += 1;
            continue;
        }
        let Some(left) = edges.checked_sub(parts) else { return false };
        edges = left;
        pending.extend((0..parts).map(|index| graph.part(node, index)));
    }
    shared <= SHARED
}
