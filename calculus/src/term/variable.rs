//! Variables. Each has an identity, and a name that only the printer looks at, so making a fresh one
//! never means searching a term.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub struct Var {
    id: u64,
    name: &'static str,
    administrative: bool,
}

impl Var {
    /// The continuation variable of the CPS language, which is also what the name `k` reads as.
    pub const K: Var = Var { id: 0, name: "k", administrative: true };

    /// Stands in the hole of a context that is being printed or compared.
    pub(crate) const HOLE: Var = Var { id: 1, name: "[]", administrative: false };

    /// The variable that `name` reads as. Equal names give equal variables.
    pub fn named(name: &str) -> Var {
        static NAMED: LazyLock<Mutex<FxHashMap<&str, Var>>> = LazyLock::new(|| {
            Mutex::new(FxHashMap::from_iter([(Var::K.name, Var { administrative: false, ..Var::K })]))
        });
        let mut named = NAMED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = named.get(name) {
            return known;
        }
        let new = Var::fresh(String::leak(name.to_owned()));
        named.insert(new.name, new);
        new
    }

    /// A variable that occurs in no term so far, and that prints as `name` where that is safe.
    pub fn fresh(name: &'static str) -> Var {
        static NEXT: AtomicU64 = AtomicU64::new(Var::HOLE.id + 1);
        Var { id: NEXT.fetch_add(1, Relaxed), name, administrative: false }
    }

    /// A fresh variable for the paper's `λ'`: the λ that binds it is administrative.
    pub fn marked(name: &'static str) -> Var {
        Var { administrative: true, ..Var::fresh(name) }
    }

    /// A fresh variable with this one's name and mark.
    pub fn renamed(self) -> Var {
        Var { administrative: self.administrative, ..Var::fresh(self.name) }
    }

    pub(crate) fn id(self) -> u64 {
        self.id
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    pub fn is_marked(self) -> bool {
        self.administrative
    }
}

impl From<&str> for Var {
    fn from(name: &str) -> Var {
        Var::named(name)
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Var) -> bool {
        self.id == other.id
    }
}

impl Eq for Var {}

impl PartialOrd for Var {
    fn partial_cmp(&self, other: &Var) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Older variables come first.
impl Ord for Var {
    fn cmp(&self, other: &Var) -> Ordering {
        self.id.cmp(&other.id)
    }
}

impl Hash for Var {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", self.name, self.id)
    }
}
