//! Making terms: what conversion and the optimizer's passes share.

use smallvec::smallvec;
use thence_runtime::primitive::Inline;
use thence_runtime::{Cell, Datum, Literal, Primitive, Symbol, Type};

use super::*;

/// A longer `list` stays one operation.
const MAX_CONS_CHAIN: usize = 8;

impl Program {
    /// A program that is alone, and whose main function has no clause yet.
    pub fn empty() -> Program {
        let (funs, vars, globals, literals, origins) = Default::default();
        let conts = [Continuation::default()].into_iter().collect();
        let mut program = Program {
            funs,
            conts,
            vars,
            globals,
            literals,
            origins,
            main: Fun::from_u32(0),
            alone: true,
            evaluates_apart: false,
            flat_fields: Default::default(),
            free_cell: 0,
            edits: Edits::default(),
        };
        program.main = program.function_in(HomeId::TOP_LEVEL, Origin::NOWHERE);
        program
    }

    /// A function with no clause yet.
    pub fn function_in(&mut self, home: HomeId, origin: Origin) -> Fun {
        self.funs.push(Function {
            home,
            origin,
            clauses: Default::default(),
            pinned: false,
            result: Rep::Tagged,
        })
    }

    /// The first function for a procedure of the source.
    pub fn function_at(&mut self, home: Home) -> Fun {
        let id = self.origins.homes.push(home);
        let origin = self.origins.source(home.span, id);
        self.function_in(id, origin)
    }

    pub fn temporary(&mut self) -> Var {
        self.vars.push(Variable::default())
    }

    pub fn new_global(&mut self, name: Symbol, sharing: Sharing) -> Global {
        self.free_cell += 1;
        self.globals.push(GlobalVariable { name, cell: Cell(self.free_cell - 1), sharing })
    }

    /// A new variable with the name and origin of an old one.
    pub fn copy_of(&mut self, var: Var) -> Var {
        self.vars.push(self[var])
    }

    pub fn continuation(&mut self, parameters: impl IntoIterator<Item = Var>, exit: Exit) -> Cont {
        let parameters = parameters.into_iter().collect();
        self.conts.push(Continuation { parameters, exit, ..Continuation::default() })
    }

    /// A plain function that stands for the same procedure as `model`.
    pub fn function_like(&mut self, model: Fun, entry: Cont) -> Fun {
        self.funs.push(Function { clauses: smallvec![Clause { entry, rest: false }], ..self[model].clone() })
    }

    /// Makes the tail call that ends `cont` wait for its result, so that the caller keeps its frame.
    /// Returns the continuation in which it waits.
    pub fn await_result(&mut self, cont: Cont) -> Cont {
        let result = self.temporary();
        let next = self.continuation([result], Exit::jump(Cont::RETURN, [result.into()]));
        self[cont].exit.for_each_target_mut(|target| *target = next);
        next
    }

    pub fn literal(&mut self, datum: Datum) -> Atom {
        Atom::Literal(self.literals.add(datum))
    }

    pub fn index_literal(&mut self, index: usize) -> Atom {
        self.literal(Datum::Fixnum(index as i64))
    }

    /// Adds a statement that names the operation's result.
    pub fn bind(&mut self, body: &mut Vec<Statement>, operation: Operation) -> Atom {
        let var = self.temporary();
        body.push(Statement::Let(var, operation));
        var.into()
    }

    /// The same, at the end of a continuation's statements.
    pub fn append(&mut self, cont: Cont, operation: Operation) -> Atom {
        let var = self.temporary();
        self[cont].body.push(Statement::Let(var, operation));
        var.into()
    }

    /// What a call of a primitive means, in the forms that the later stages know: control primitives
    /// become exits, arithmetic takes two operands at a time, and a short `list` is made of `cons`es.
    /// All steps but the last are added to `body`.
    pub fn apply_primitive(
        &mut self,
        body: &mut Vec<Statement>,
        primitive: Primitive,
        arguments: &[Atom],
        origin: Origin,
    ) -> Application {
        use Inline::*;
        let row = primitive.row();
        let operation =
            |arguments: &[Atom]| Operation::new(Op::Primitive(primitive), arguments.iter().copied(), origin);
        if !row.signature.arity.accepts(arguments.len()) {
            return Application::Call(self.literal(Datum::Primitive(primitive)), arguments.into(), None);
        }
        match (row.inline, arguments) {
            (Some(Apply), [callee, rest @ ..]) => Application::Call(*callee, rest.into(), Some(Spread::List)),
            (Some(ApplyValues), [callee, rest @ ..]) => {
                Application::Call(*callee, rest.into(), Some(Spread::Values))
            }
            (Some(Values), [one]) => Application::Value(*one),
            (Some(List), []) => Application::Value(Atom::Literal(Literal::NULL)),
            (Some(List), [first, rest @ ..]) if arguments.len() <= MAX_CONS_CHAIN => {
                let cons = |car, cdr| Operation::builtin("cons", [car, cdr], origin);
                let rest = rest
                    .iter()
                    .rfold(Atom::Literal(Literal::NULL), |cdr, &car| self.bind(body, cons(car, cdr)));
                Application::Operation(cons(*first, rest))
            }
            (
                Some(Add | Subtract | Multiply | Divide | Min | Max | BitAnd | BitOr | BitXor),
                [first, middle @ .., last],
            ) => {
                let left =
                    middle.iter().fold(*first, |left, &right| self.bind(body, operation(&[left, right])));
                Application::Operation(operation(&[left, *last]))
            }
            _ if row.signature.result == Type::NONE => Application::Stop(operation(arguments)),
            _ => Application::Operation(operation(arguments)),
        }
    }
}

/// The last step of a primitive's call.
pub enum Application {
    Value(Atom),
    Operation(Operation),
    Stop(Operation),
    Call(Atom, Atoms, Option<Spread>),
}
