//! What a primitive does beside returning or failing. The optimizer and the verifier learn this here,
//! and never from a name. `rows_keep_their_promises` holds each row to it.

use super::Signature;
use crate::Type;

/// A set of the kinds of mutable state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Regions(u16);

impl Regions {
    pub const NONE: Regions = Regions(0);
    pub const CAR: Regions = Regions(1);
    pub const CDR: Regions = Regions(1 << 1);
    /// The fields of records.
    pub const FIELD: Regions = Regions(1 << 2);
    /// The elements of vectors.
    pub const ELEMENT: Regions = Regions(1 << 3);
    pub const BOX: Regions = Regions(1 << 4);
    pub const TEXT: Regions = Regions(1 << 5);
    pub const BYTES: Regions = Regions(1 << 6);
    /// The current winders, handlers and parameters.
    pub const DYNAMIC: Regions = Regions(1 << 7);
    /// All that is not a Scheme object: ports, files, the clock.
    pub const OUTSIDE: Regions = Regions(1 << 8);
    /// The top-level variables, which no primitive touches.
    pub const GLOBAL: Regions = Regions(1 << 9);
    /// Whether errors go to handlers at all. In a program that never stores here, each one ends the run.
    pub const HANDLING: Regions = Regions(1 << 10);
    pub const PAIR: Regions = Regions::CAR.or(Regions::CDR);

    pub const fn or(self, other: Regions) -> Regions {
        Regions(self.0 | other.0)
    }

    pub const fn overlaps(self, other: Regions) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// What a function with this signature can get at. One that goes inside a record or a box, other than
    /// to print it, takes it as a parameter of that very type.
    pub(super) const fn within_reach(signature: &Signature) -> Regions {
        const INSIDE_ANY: Regions = Regions::PAIR.or(Regions::ELEMENT).or(Regions::TEXT).or(Regions::BYTES);
        let (mut regions, mut index) = (Regions::DYNAMIC.or(Regions::OUTSIDE), 0);
        while index < signature.parameters().len() {
            let parameter = signature.parameters()[index];
            regions = regions.or(match parameter {
                Type::STRING => Regions::TEXT,
                Type::BYTEVECTOR => Regions::BYTES,
                Type::DOUBLES => Regions::ELEMENT,
                Type::RECORD => INSIDE_ANY.or(Regions::FIELD),
                Type::BOX => INSIDE_ANY.or(Regions::BOX),
                _ if parameter.overlaps(Type::HOLDER) => INSIDE_ANY,
                _ => Regions::NONE,
            });
            index += 1;
        }
        regions
    }
}

/// Where the objects that a primitive is given may end up, apart from in the errors that it raises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// Nowhere: it keeps and returns no operand, and no part of one.
    Inspects,
    /// In a new object, whose parts they are.
    Makes,
    /// The second is each element of a new list or vector, of the length that the first gives.
    Fills,
    /// Their elements are those of a new list or vector.
    Copies,
    /// As `Copies`, but the last operand is the tail of the result.
    Appends,
    /// The result is the first operand, or a part of it.
    Loads,
    /// This operand becomes a part of the first.
    Stores(usize),
    /// The elements of this operand become elements of the first.
    Moves(usize),
    /// Anywhere.
    Leaks,
}

/// Where control goes next, if the primitive does not fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// To its continuation, or to the handlers if its result has no type.
    Returns,
    /// It returns the continuation of the procedure in which it stands.
    Captures,
    /// To a procedure, as a call would.
    Calls,
    /// To another continuation.
    Resumes,
    /// To the host, which may run other units before it resumes this one.
    Suspends,
    /// Out of the program.
    Exits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effects {
    pub reads: Regions,
    pub writes: Regions,
    /// Whether the result may be a new object, with an identity of its own.
    pub allocates: bool,
    pub flow: Flow,
    pub control: Control,
}

impl Effects {
    pub const NONE: Effects = Effects {
        reads: Regions::NONE,
        writes: Regions::NONE,
        allocates: false,
        flow: Flow::Inspects,
        control: Control::Returns,
    };

    /// Whether nothing but its result, or its failure, shows that it ran.
    pub const fn is_silent(self) -> bool {
        self.writes.is_empty() && matches!(self.control, Control::Returns)
    }

    /// Whether it gives the same result again, until something stores to what it reads.
    pub const fn is_repeatable(self) -> bool {
        self.is_silent() && !self.allocates
    }

    /// Whether its result depends on its operands alone, so that it may be folded.
    pub const fn is_pure(self) -> bool {
        self.is_repeatable() && self.reads.is_empty()
    }

    /// Whether making a new object is all that it does.
    pub const fn only_allocates(self) -> bool {
        self.is_silent() && self.allocates
    }

    /// Whether it acts on its caller's frame, so that it works only where it is written.
    pub const fn needs_frame(self) -> bool {
        matches!(self.control, Control::Captures | Control::Calls | Control::Resumes)
    }
}
