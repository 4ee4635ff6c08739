//! Guesses which values are flonums, where their types are not known.
//!
//! Values that are passed to one another, stored in the same place or combined by arithmetic tend to
//! be alike. Flonum constants and `sqrt` are evidence one way, indices and `quotient` the other, and
//! each value goes with the evidence that is nearest. A wrong guess costs time and nothing else.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use thence_cps::*;
use thence_runtime::Type;
use thence_runtime::primitive::{Flow, Inline};

use thence_cps::analysis::calls::{Transfer, transfers};

const MAX_DISTANCE: usize = 14;

// Evidence starts at a distance, and each link adds to that. The nearest wins.
/// A type that is proven, or an operation that only makes sense on one kind of number.
const CERTAIN: usize = 0;
/// What is given to `inexact` was probably exact.
const CONVERTED: usize = 1;
/// What is given to `sqrt` or `sin` is often a flonum.
const UNDER_A_ROOT: usize = 2;
/// The 0 in `(< x 0)` says less of `x` than a counter would.
const INTEGER_CONSTANT: usize = 3;
/// What is rounded is a flonum, or else a ratio.
const ROUNDED: usize = 4;
/// From the 0 or 1 that a variable or a vector starts with, as many sums and products of flonums do.
const STARTED: usize = 8;
/// Most links.
const CLOSE: usize = 1;
/// The other factor of a flonum may well be an integer.
const SCALED_BY_FLONUM: usize = 2;
/// The other factor of an integer, or their product, may well be a flonum.
const SCALED_BY_INTEGER: usize = 4;

/// Evidence is followed this far into vectors of vectors and the like.
const MAX_DEPTH: u8 = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Atom(Atom),
    Result(Fun),
    Global(Global),
    Field(Atom, Atom),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    /// The two hold the same value, or lists of the same values.
    Same,
    Contains,
    Within,
    /// Added or compared.
    Combined,
    /// Multiplied or divided, which people do with an integer and a flonum more readily.
    Scaled,
    /// From an operand of a product to its result.
    Yields,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Guess {
    Integer,
    /// Only because it meets a flonum in arithmetic.
    Real,
    Flonum,
}

#[derive(Default)]
struct Evidence {
    links: FxHashMap<Node, SmallVec<[(Node, Link); 3]>>,
    /// By distance: a node, how deep inside it, and what that is.
    found: [Vec<(Node, u8, Guess)>; MAX_DISTANCE + 1],
}

pub type Types = SecondaryMap<Var, Type>;

/// The types that each variable has at its uses, as the `types` pass has noted them.
pub fn noted_types(program: &Program, census: &Census) -> Types {
    let mut noted = Types::with_default(Type::NONE);
    for operation in census.all_conts().flat_map(|(_, cont)| program[cont].operations()) {
        for (index, var) in
            operation.arguments.iter().enumerate().filter_map(|(index, it)| Some((index, it.as_var()?)))
        {
            noted[var] = noted[var] | operation.operand_type(index, &program.literals);
        }
    }
    let mut types = Types::with_default(Type::ANY);
    noted.iter().filter(|(_, known)| **known != Type::NONE).for_each(|(var, &known)| types[var] = known);
    types
}

pub fn guesses(program: &Program, census: &Census, types: &Types) -> FxHashMap<Var, Guess> {
    let mut evidence = Evidence::default();
    for (fun, cont) in census.all_conts() {
        program[cont].lets().for_each(|(var, operation)| evidence.operation(program, Some(var), operation));
        evidence.exit(program, census, fun, &program[cont].exit);
    }
    let known = |node: Node| match node {
        Node::Atom(Atom::Var(var)) => types[var],
        Node::Atom(Atom::Literal(literal)) => program.literals[literal].type_of(),
        _ => Type::ANY,
    };
    let mut nodes: Vec<Node> = evidence.links.keys().copied().collect();
    let is_noted = |node: &Node| matches!(*node, Node::Atom(Atom::Var(var)) if program[var].seems_flonum);
    evidence.found[CERTAIN]
        .extend(nodes.iter().copied().filter(is_noted).map(|node| (node, 0, Guess::Flonum)));
    nodes.retain(|&node| known(node).within(Type::NUMBER) && known(node) != Type::NONE);
    for node in nodes {
        match (known(node).overlaps(Type::FIXNUM), known(node).overlaps(Type::FLONUM)) {
            (false, true) => evidence.found[CERTAIN].push((node, 0, Guess::Flonum)),
            (true, false) => evidence.found
                [if matches!(node, Node::Atom(Atom::Var(_))) { CERTAIN } else { INTEGER_CONSTANT }]
            .push((node, 0, Guess::Integer)),
            _ => {}
        }
    }
    let admits = |node: Node, depth: u8, guess: Guess| {
        let wanted = if guess == Guess::Integer { Type::FIXNUM } else { Type::FLONUM };
        known(node).overlaps(if depth == 0 {
            wanted
        } else {
            Type::PAIR | Type::VECTOR | Type::BOX | Type::TUPLE
        })
    };
    let is_start =
        |node: Node| matches!(node, Node::Atom(atom) if matches!(program.fixnum(atom), Some(0 | 1)));
    let spread = evidence.spread(admits, is_start).into_iter();
    let of_var =
        |(key, guess)| if let (Node::Atom(Atom::Var(var)), 0) = key { Some((var, guess)) } else { None };
    let mut guesses = spread.filter_map(of_var).collect();
    follow_contagion(program, census, &mut guesses);
    guesses
}

/// Whatever else is near, arithmetic on a flonum gives one, and a sum that a loop adds flonums to is one.
fn follow_contagion(program: &Program, census: &Census, guesses: &mut FxHashMap<Var, Guess>) {
    use Inline::*;
    let mut computed = FxHashSet::default();
    for continuation in census.all_conts().map(|(_, cont)| &program[cont]).filter(|it| !it.cold) {
        for (var, operation) in continuation.lets() {
            let is_flonum = |atom: &Atom| match atom {
                Atom::Var(var) => guesses.get(var) == Some(&Guess::Flonum),
                _ => program.datum(*atom).is_some_and(|it| it.type_of() == Type::FLONUM),
            };
            if matches!(operation.inline(), Some(Add | Subtract | Multiply | Divide | Square | Min | Max))
                && operation.arguments.iter().any(is_flonum)
            {
                guesses.insert(var, Guess::Flonum);
                computed.insert(Atom::Var(var));
            }
        }
        if let Exit::Jump(target, arguments) = &continuation.exit {
            for (&var, _) in
                program[*target].parameters.iter().zip(arguments).filter(|it| computed.contains(it.1))
            {
                guesses.insert(var, Guess::Flonum);
            }
        }
    }
}

impl Evidence {
    fn link(&mut self, a: Node, b: Node, link: Link) {
        self.link_both(a, b, [link, if link == Link::Contains { Link::Within } else { link }]);
    }

    fn link_both(&mut self, a: Node, b: Node, [there, back]: [Link; 2]) {
        self.links.entry(a).or_default().push((b, there));
        self.links.entry(b).or_default().push((a, back));
    }

    fn exit(&mut self, program: &Program, census: &Census, fun: Fun, exit: &Exit) {
        let receiver = |next: Cont| {
            if next == Cont::RETURN {
                Node::Result(fun)
            } else {
                Node::Atom(program[next].parameters[0].into())
            }
        };
        let mut passes = |target: Cont, arguments: &[Atom]| {
            let pairs = program[target].parameters.iter().zip(arguments);
            pairs.for_each(|(&var, &atom)| self.link(Node::Atom(var.into()), Node::Atom(atom), Link::Same));
        };
        match exit {
            Exit::Call(call) => program
                .plain_callee(call)
                .into_iter()
                .for_each(|callee| passes(program[callee].clauses[0].entry, &call.arguments)),
            _ => transfers(program, census, exit).for_each(|transfer| {
                if let Transfer::Passes(target, arguments) = transfer {
                    passes(target, arguments);
                }
            }),
        }
        match exit {
            Exit::Jump(Cont::RETURN, arguments) => {
                self.link(receiver(Cont::RETURN), Node::Atom(arguments[0]), Link::Same)
            }
            Exit::Call(Call { callee: Atom::Fun(callee), next, .. }) => {
                self.link(receiver(*next), Node::Result(*callee), Link::Same)
            }
            Exit::Branch(test, _) => self.operation(program, None, test),
            _ => {}
        }
    }

    fn operation(&mut self, program: &Program, result: Option<Var>, operation: &Operation) {
        use Inline::*;
        let operands: SmallVec<[Node; 5]> =
            operation.arguments.iter().map(|&atom| Node::Atom(atom)).collect();
        let result = Node::Atom(result.map_or(Atom::UNSPECIFIED, Atom::Var));
        let field = |index: Atom| {
            Node::Field(operation.arguments[usize::from(operation.inline() != Some(Record))], index)
        };
        match (operation.op, operation.inline(), &operands[..]) {
            (Op::Global(global), ..) => self.link(result, Node::Global(global), Link::Same),
            (Op::SetGlobal(global), _, &[value]) => self.link(value, Node::Global(global), Link::Same),
            (
                _,
                Some(
                    inline @ (Add | Subtract | Min | Max | Compare(_) | Abs | Square | Multiply | Divide
                    | Round(_)),
                ),
                &[first, ..],
            ) => {
                let link = if matches!(inline, Multiply | Divide) { Link::Scaled } else { Link::Combined };
                operands[1..].iter().for_each(|&other| self.link(first, other, link));
                let to_result = if link == Link::Scaled { Link::Yields } else { link };
                operands.iter().for_each(|&operand| self.link_both(result, operand, [link, to_result]));
                self.found[ROUNDED].extend(matches!(inline, Round(_)).then_some((first, 0, Guess::Flonum)));
            }
            (_, Some(Sqrt | Transcendental(_)), &[operand]) => {
                self.found[CERTAIN].push((result, 0, Guess::Flonum));
                self.found[UNDER_A_ROOT].push((operand, 0, Guess::Flonum));
            }
            (_, Some(Inexact), &[operand]) => {
                self.found[CERTAIN].push((result, 0, Guess::Flonum));
                self.found[CONVERTED].push((operand, 0, Guess::Integer));
            }
            (_, Some(Quotient | Remainder | Modulo | Even | Odd | BitAnd | BitOr | BitXor | Shift), _) => {
                self.found[CERTAIN]
                    .extend(operands.iter().chain([&result]).map(|&node| (node, 0, Guess::Integer)));
            }
            (_, Some(Exact), _) => self.found[CERTAIN].push((result, 0, Guess::Integer)),
            (_, Some(Path(letters)), &[pair]) => {
                self.link(pair, result, if letters.starts_with('a') { Link::Contains } else { Link::Same })
            }
            (_, Some(VectorRef | Unbox | ValuesRef), &[object, ..]) => {
                self.link(object, result, Link::Contains)
            }
            (_, Some(VectorSet | SetBox | SetCar), &[object, .., value]) => {
                self.link(object, value, Link::Contains)
            }
            (_, Some(Cons), &[car, cdr]) => {
                self.link(result, car, Link::Contains);
                self.link(result, cdr, Link::Same);
            }
            (_, Some(Vector | List | Box | Values), _) => {
                operands.iter().for_each(|&part| self.link(result, part, Link::Contains))
            }
            (_, Some(Defined), _) => self.link(result, operands[0], Link::Same),
            (_, Some(RecordRef), _) => self.link(field(operation.arguments[2]), result, Link::Same),
            (_, Some(RecordSet), _) => self.link(field(operation.arguments[2]), operands[4], Link::Same),
            (_, Some(Record), _) => {
                for (index, &part) in operands[1..].iter().enumerate() {
                    program
                        .literals
                        .find_fixnum(index as i64)
                        .inspect(|&index| self.link(field(Atom::Literal(index)), part, Link::Same));
                }
            }
            (_, _, &[_, fill]) if operation.flow() == Flow::Fills => self.link(result, fill, Link::Contains),
            _ => {}
        }
        let indexes = |index: &usize| {
            operation
                .primitive()
                .is_some_and(|primitive| primitive.row().signature.parameter(*index) == Type::FIXNUM)
        };
        self.found[CERTAIN]
            .extend((0..operands.len()).filter(indexes).map(|index| (operands[index], 0, Guess::Integer)));
        for literal in operation.arguments.iter().filter_map(|atom| atom.as_literal()) {
            let holds_flonum = |part: &thence_runtime::Literal| program.literals.flonum(*part).is_some();
            if matches!(&program.literals[literal], thence_runtime::Datum::Vector(parts) if parts.iter().take(4).any(holds_flonum))
            {
                self.found[CERTAIN].push((Node::Atom(Atom::Literal(literal)), 1, Guess::Flonum));
            }
        }
    }

    fn spread(
        mut self,
        admits: impl Fn(Node, u8, Guess) -> bool,
        is_start: impl Fn(Node) -> bool,
    ) -> FxHashMap<(Node, u8), Guess> {
        let mut guesses = FxHashMap::default();
        for distance in 0..=MAX_DISTANCE {
            let mut found = std::mem::take(&mut self.found[distance]);
            // In a tie the integer wins, since generic code is already quick on fixnums.
            found.sort_by_key(|&(_, _, guess)| (guess != Guess::Integer, guess == Guess::Real));
            for (node, depth, guess) in found {
                if guesses.contains_key(&(node, depth)) || !admits(node, depth, guess) {
                    continue;
                }
                // An integer that scales flonums is as a rule a count, not an element of some data.
                let is_loaded = self
                    .links
                    .get(&node)
                    .into_iter()
                    .flatten()
                    .any(|&(other, link)| link == Link::Within || matches!(other, Node::Field(..)));
                let guess = if guess == Guess::Real && is_loaded { Guess::Flonum } else { guess };
                guesses.insert((node, depth), guess);
                for &(next, link) in self.links.get(&node).into_iter().flatten() {
                    let by_arithmetic = if guess == Guess::Integer { guess } else { Guess::Real };
                    let (depth, guess, step) = match link {
                        Link::Same | Link::Within if is_start(node) => {
                            (depth + u8::from(link == Link::Within), guess, STARTED)
                        }
                        Link::Same => (depth, guess, CLOSE),
                        Link::Contains if depth > 0 => (depth - 1, guess, CLOSE),
                        Link::Within if depth < MAX_DEPTH => (depth + 1, guess, CLOSE),
                        Link::Combined if depth == 0 => (0, guess, CLOSE),
                        Link::Scaled if depth == 0 => (
                            0,
                            by_arithmetic,
                            if guess == Guess::Integer { SCALED_BY_INTEGER } else { SCALED_BY_FLONUM },
                        ),
                        Link::Yields if depth == 0 && guess == Guess::Integer => {
                            (0, guess, SCALED_BY_INTEGER)
                        }
                        Link::Yields if depth == 0 => (0, Guess::Flonum, CLOSE),
                        _ => continue,
                    };
                    if let Some(later) = self.found.get_mut(distance + step) {
                        later.push((next, depth, guess));
                    }
                }
            }
        }
        guesses
    }
}
