//! Which literals go by a name or a label. One that has an identity must be written only once, so if it is
//! used twice, or is part of another, it is defined at the top. So is each record type.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::{Datum, Literal, Literals};

use crate::tree::{Expr, Id, Tree};

#[derive(Default)]
pub struct Sharing {
    /// The literals that are used by name, in the order of the pool.
    pub named: Vec<Literal>,
    /// The objects that are written more than once, and so need a datum label.
    pub shared: FxHashSet<Literal>,
    pub labels: FxHashMap<Literal, usize>,
    /// Whether two of the named literals share a part, so that one form must define them all.
    pub entangled: bool,
}

impl Sharing {
    pub fn of(literals: &Literals, tree: &Tree, root: Id) -> Sharing {
        let has_identity = |literal| !literals[literal].is_atom();
        let (mut named, mut roots) = (FxHashSet::default(), FxHashSet::default());
        tree.walk(vec![root], |expr| match *expr {
            Expr::Literal(it) if let Datum::RecordType(record_type) = literals[it] => {
                named.extend(record_type.lineage().filter_map(|it| literals.find(&Datum::RecordType(it))))
            }
            Expr::Literal(it) if has_identity(it) && !roots.insert(it) => _ = named.insert(it),
            _ => {}
        });
        let (mut sharing, mut owners) = (Sharing::default(), FxHashMap::default());
        for root in roots {
            let mut pending = vec![root];
            while let Some(part) = pending.pop() {
                if let Some(&owner) = owners.get(&part) {
                    sharing.shared.insert(part);
                    sharing.entangled |= owner != root;
                    named.extend([owner, root]);
                    continue;
                }
                owners.insert(part, root);
                match &literals[part] {
                    Datum::Pair(car, cdr) => {
                        pending.extend([*car, *cdr].into_iter().filter(|&it| has_identity(it)))
                    }
                    Datum::Vector(items) => pending.extend(items.iter().filter(|&&it| has_identity(it))),
                    _ => {}
                }
            }
        }
        sharing.named = named.into_iter().collect();
        sharing.named.sort_unstable();
        sharing
    }
}
