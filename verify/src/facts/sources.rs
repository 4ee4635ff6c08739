//! Where an object may have been made. This is the domain of 0-CFA (Shivers, 1991).

use std::fmt;

use thence_cps::{Fun, Var};
use thence_runtime::{Literal, Type};

/// The types of the objects that have a [`Source`].
const KINDS: [Type; 6] = [Type::PROCEDURE, Type::PAIR, Type::VECTOR, Type::BOX, Type::TUPLE, Type::RECORD];
const KIND_BITS: u32 = 3;
const CAPACITY: usize = 8;

/// The closures of one function, the objects that one operation makes, or the records of one type.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Source(u32);

impl Source {
    pub const TYPES: Type = KINDS[0].or(KINDS[1]).or(KINDS[2]).or(KINDS[3]).or(KINDS[4]).or(KINDS[5]);

    #[inline]
    fn new(kind: Type, index: u32) -> Source {
        let kind = KINDS.iter().position(|&other| other == kind).expect("only these types have sources");
        Source(index << KIND_BITS | kind as u32)
    }

    #[inline]
    pub fn closures(fun: Fun) -> Source {
        Source::new(Type::PROCEDURE, fun.as_u32())
    }

    /// The pairs, vectors, boxes or tuples that are made where this variable is bound.
    #[inline]
    pub fn objects(kind: Type, var: Var) -> Source {
        Source::new(kind, var.as_u32())
    }

    pub fn records(record_type: Literal) -> Source {
        Source::new(Type::RECORD, record_type.as_u32())
    }

    #[inline]
    pub fn kind(self) -> Type {
        KINDS[(self.0 & ((1 << KIND_BITS) - 1)) as usize]
    }

    #[inline]
    pub fn fun(self) -> Option<Fun> {
        (self.kind() == Type::PROCEDURE).then(|| Fun::from_u32(self.0 >> KIND_BITS))
    }

    /// The variable of [`Source::objects`].
    pub fn var(self) -> Option<Var> {
        (!self.kind().overlaps(Type::PROCEDURE | Type::RECORD)).then(|| Var::from_u32(self.0 >> KIND_BITS))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}@{}", self.kind(), self.0 >> KIND_BITS)
    }
}

/// A few sources, or else "any that has leaked, or none in view".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sources {
    /// In order, then zeros.
    members: [Source; CAPACITY],
    /// `None` if they are unknown.
    count: Option<u8>,
}

impl Sources {
    pub const NONE: Sources = Sources { members: [Source(0); CAPACITY], count: Some(0) };
    pub const UNKNOWN: Sources = Sources { count: None, ..Sources::NONE };

    #[inline]
    pub fn only(source: Source) -> Sources {
        let mut members = Sources::NONE.members;
        members[0] = source;
        Sources { members, count: Some(1) }
    }

    #[inline]
    pub fn is_unknown(&self) -> bool {
        self.count.is_none()
    }

    /// Empty if they are unknown.
    #[inline]
    pub fn members(&self) -> &[Source] {
        &self.members[..usize::from(self.count.unwrap_or(0))]
    }

    fn with(mut self, source: Source) -> Sources {
        match (self.count, self.members().binary_search(&source)) {
            (None, _) | (_, Ok(_)) => self,
            (Some(count), _) if usize::from(count) == CAPACITY => Sources::UNKNOWN,
            (Some(count), Err(position)) => {
                self.members.copy_within(position..usize::from(count), position + 1);
                self.members[position] = source;
                Sources { count: Some(count + 1), ..self }
            }
        }
    }

    /// If the result is unknown, it is true only once the members of both have leaked.
    #[inline]
    pub fn join(self, other: &Sources) -> Sources {
        if other.is_unknown() { *other } else { other.members().iter().fold(self, |all, &one| all.with(one)) }
    }

    /// Whether joining the others would change nothing.
    #[inline]
    pub fn cover(&self, other: &Sources) -> bool {
        self.is_unknown()
            || !other.is_unknown() && other.members().iter().all(|it| self.members().contains(it))
    }

    /// Those that make objects of these types.
    #[inline]
    pub fn of_type(self, wanted: Type) -> Sources {
        if !wanted.overlaps(Source::TYPES) {
            return Sources::NONE;
        }
        let fits = |source: &&Source| source.kind().within(wanted);
        if self.members().iter().all(|source| fits(&source)) {
            return self;
        }
        self.members().iter().filter(fits).fold(Sources::NONE, |all, &one| all.with(one))
    }
}
