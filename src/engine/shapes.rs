//! Shares the code of small forms that are given to `eval` and differ only in their constants.
//!
//! ~~~text
//!    (map (lambda (x) (+ x 1)) '(a))   (map (lambda (x) (+ x 2)) '(b))
//! => (lambda (n items) (map (lambda (x) (+ x n)) items))
//! ~~~
//!
//! The first form of a shape is compiled as any other. From the second on, each constant that has ever varied
//! is a parameter. A form with a loop is worth its own code, and one that stores may upset other code.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap};
use thence_ast::{Binder, Clause, Expr, Kind, Node, Procedure, Program};
use thence_runtime::{Datum, Heap, Held, Literal, Outcome, Span, Symbol, Value};

const MOST_EXPRS: usize = 200;
/// All are forgotten when there are so many.
const MOST_SHAPES: usize = 64;

#[derive(Default)]
pub struct Shapes(FxHashMap<Shape, Seen>);

/// A unit without its variables' names, and without the constants that may vary.
#[derive(PartialEq, Eq, Hash)]
pub struct Shape {
    structure: Transcript,
    fixed: Vec<Datum>,
}

/// All that has been hashed into it. That tells values apart, since no value's bytes begin those of another.
#[derive(PartialEq, Eq, Hash)]
struct Transcript(Vec<u8>);

impl Hasher for Transcript {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        FxBuildHasher.hash_one(&self.0)
    }
}

struct Seen {
    /// What each of the other constants has always been, if it has.
    constants: Vec<Option<Datum>>,
    procedure: Option<Held>,
}

/// A unit of a shape that has been seen before.
pub struct Instance {
    pub shape: Shape,
    /// It takes the varying constants, unless it has yet to be compiled.
    pub procedure: Option<Held>,
    pub varying: Varying,
}

pub struct Varying(Vec<(Expr, Datum)>);

impl Shapes {
    pub fn instance(&mut self, unit: &Program) -> Option<Instance> {
        let (shape, constants) = shape_of(unit)?;
        let Some(Seen { constants: earlier, procedure }) = self.0.get_mut(&shape) else {
            if self.0.len() == MOST_SHAPES {
                self.0.clear();
            }
            // An object is another each time, and must not be kept.
            let constants = constants.into_iter().map(|(_, it)| Some(it).filter(Datum::is_atom)).collect();
            self.0.insert(shape, Seen { constants, procedure: None });
            return None;
        };
        let mut varying = Vec::new();
        for (earlier, (expr, constant)) in earlier.iter_mut().zip(constants) {
            if earlier.take_if(|it| *it != constant).is_some() {
                *procedure = None;
            }
            varying.extend(earlier.is_none().then_some((expr, constant)));
        }
        Some(Instance { shape, procedure: procedure.clone(), varying: Varying(varying) })
    }

    pub fn share(&mut self, shape: Shape, procedure: Held) {
        self.0.entry(shape).and_modify(|seen| seen.procedure = Some(procedure));
    }
}

fn shape_of(unit: &Program) -> Option<(Shape, Vec<(Expr, Datum)>)> {
    if unit.exprs.len() > MOST_EXPRS {
        return None;
    }
    let (mut structure, mut fixed, mut constants) =
        (Transcript(Vec::with_capacity(64 * unit.exprs.len())), Vec::new(), Vec::new());
    let out = &mut structure;
    (&unit.lambdas, &unit.forms, unit.conduct, unit.exprs.len(), unit.globals.len(), &unit.procedures)
        .hash(out);
    unit.globals.values().for_each(|global| global.cell.hash(out));
    for (expr, Node { kind, span }) in unit.exprs.iter() {
        (std::mem::discriminant(kind), span).hash(out);
        match kind {
            Kind::Fix(..) | Kind::SetGlobal(..) => return None,
            &Kind::Literal(literal) => match &unit.literals[literal] {
                Datum::Pair(..) | Datum::Vector(_) => return None,
                // The text of a built-in procedure has a place, and is out of a parameter's reach.
                datum if *span == Span::default() && may_vary(datum) => {
                    true.hash(out);
                    constants.push((expr, datum.clone()));
                }
                datum => {
                    false.hash(out);
                    fixed.push(datum.clone());
                }
            },
            Kind::Case(key, arms, otherwise) => {
                (key, arms.len(), otherwise).hash(out);
                for (keys, body) in arms {
                    (keys.len(), body).hash(out);
                    for key in keys.iter().map(|&key| &unit.literals[key]) {
                        fixed.push(key.is_atom().then(|| key.clone())?);
                    }
                }
            }
            _ => kind.hash(out),
        }
    }
    Some((Shape { structure, fixed }, constants))
}

fn may_vary(datum: &Datum) -> bool {
    matches!(datum, Datum::Fixnum(_) | Datum::Number(_) | Datum::Char(_) | Datum::Symbol(_) | Datum::Held(_))
}

impl Varying {
    /// The unit whose value is the procedure for all of this shape.
    pub fn abstracted(&self, mut unit: Program) -> Program {
        let (span, mut parameters) = (Span::default(), Vec::new());
        for &(expr, _) in &self.0 {
            let var = unit.vars.push(Binder { name: Symbol::new("constant"), span, is_temporary: true });
            unit.exprs[expr].kind = Kind::Local(var);
            parameters.push(var);
        }
        let objects = unit.literals.iter().filter(|(_, it)| matches!(it, Datum::Held(_))).map(|(it, _)| it);
        let is_used = |&literal: &Literal| unit.exprs.values().any(|it| it.kind == Kind::Literal(literal));
        for unused in objects.filter(|it| !is_used(it)).collect::<Vec<_>>() {
            unit.literals.replace(unused, Datum::Vector(Vec::new()));
        }
        let mut forms = std::mem::take(&mut unit.forms);
        let last = forms.pop().expect("a unit has a value");
        let clauses = vec![Clause { parameters, rest: None, body: unit.add(Kind::Begin(forms, last), span) }];
        let lambda =
            unit.lambdas.push(Procedure { name: None, span, builtin: false, is_receiver: true, clauses });
        unit.forms = vec![unit.add(Kind::Lambda(lambda), span)];
        unit
    }

    pub fn arguments(&self, heap: &mut Heap) -> Outcome<Value> {
        let values = self.0.iter().map(|(_, datum)| thence_frontend::value_of_datum(datum, heap));
        let values = values.collect::<Outcome<Vec<_>>>()?;
        heap.list(values)
    }
}
