//! The code of one unit or transformer, and shorthand for making its expressions.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use thence_ast::{Binder, Clause, Expr, Global, Kind, Lambda, Procedure, Program, Var};
use thence_runtime::{Datum, Literal, Primitive, Span, Symbol};

use super::lease::Numbered;
use super::powers::Powers;
use crate::report::Diagnostic;
use crate::scope::Variable;
use crate::syntax::Syntax;

#[derive(Default)]
pub struct Code {
    pub program: Program,
    /// Tells its variables from those of other code that is being made at the same time.
    pub serial: u32,
    pub locals: SecondaryMap<Var, LocalUses>,
    /// The `letrec`s and bodies whose steps are being expanded.
    pub groups: Vec<Group>,
    /// The literal of each form that has been quoted.
    pub quoted: FxHashMap<Syntax, Literal>,
    /// The global of each cell that says whether a library has run.
    pub progress: FxHashMap<u32, Global>,
    pub numbered: Vec<Numbered>,
    /// Whether any of its forms does what [`Mentions::holds_objects`] says.
    pub holds_objects: bool,
    /// What it has found amiss, for the report of its unit.
    pub warnings: Vec<Diagnostic>,
    /// Whether the top-level form in hand is built in, and what it has mentioned so far.
    pub is_builtin: bool,
    pub mentions: Mentions,
}

/// What a top-level form needs from outside itself.
#[derive(Default)]
pub struct Mentions {
    pub uses: Vec<(Variable, Use)>,
    /// Those of the primitives that it names: outside any λ, and under one.
    pub powers: [Powers; 2],
    /// Whether it quotes an object of the running program that has no written form.
    pub holds_objects: bool,
    /// Whether it holds a procedure that is to be kept.
    pub kept: bool,
}

#[derive(Clone, Default)]
pub struct LocalUses {
    pub uses: Vec<Use>,
    pub assigned: bool,
    /// Which of the open groups binds it.
    pub group: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Use {
    pub expr: Expr,
    pub access: Access,
    /// The step of the variable's group in which the use lies, and whether it is under a λ there.
    pub step: usize,
    pub delayed: bool,
}

#[derive(Clone, Copy)]
pub enum Access {
    Read,
    /// The number of operands, and the place of the call.
    Call(usize, Span),
    Write(Expr),
}

pub struct Group {
    pub step: usize,
    /// How many λs enclose it.
    pub lambdas: usize,
}

/// One step of a sequence that may bind variables for the steps after it.
pub enum Layer {
    Effect(Expr),
    Let(Vec<(Var, Expr)>),
    Fix(Vec<(Var, Lambda)>),
    /// Binds the values of an expression. The last variable takes the rest of them if the flag is set.
    Values(Vec<Var>, bool, Expr),
}

impl Code {
    pub fn literal(&mut self, literal: Literal, span: Span) -> Expr {
        self.program.add(Kind::Literal(literal), span)
    }

    pub fn unspecified(&mut self, span: Span) -> Expr {
        self.literal(Literal::UNSPECIFIED, span)
    }

    pub fn datum(&mut self, datum: Datum, span: Span) -> Expr {
        let literal = self.program.literals.add(datum);
        self.literal(literal, span)
    }

    /// The number of something in the front end, which then lasts as long as this code.
    pub fn number(&mut self, numbered: Numbered, span: Span) -> Expr {
        use Numbered::*;
        let (Pattern(number) | Template(number) | Rules(number) | Postponed(number)) = numbered;
        self.numbered.push(numbered);
        self.datum(Datum::Fixnum(number as i64), span)
    }

    pub fn local(&mut self, var: Var, span: Span) -> Expr {
        self.program.add(Kind::Local(var), span)
    }

    pub fn temporary(&mut self, name: &str, span: Span) -> Var {
        self.program.vars.push(Binder { name: Symbol::new(name), span, is_temporary: true })
    }

    /// A new variable with the name and place of another.
    pub fn twin(&mut self, var: Var) -> Var {
        self.program.vars.push(self.program.vars[var])
    }

    pub fn primitive_call(&mut self, name: &'static str, operands: Vec<Expr>, span: Span) -> Expr {
        let operator = self.datum(Datum::Primitive(Primitive::builtin(name)), span);
        self.program.add(Kind::Call(operator, operands), span)
    }

    /// `value`, after the primitive `check` has found it defined.
    pub fn checked(&mut self, check: &'static str, value: Expr, name: Symbol, span: Span) -> Expr {
        let name = self.datum(Datum::Symbol(name), span);
        self.primitive_call(check, vec![value, name], span)
    }

    pub fn procedure(&mut self, clauses: Vec<Clause>, span: Span) -> Expr {
        self.lambda(clauses, false, span)
    }

    fn lambda(&mut self, clauses: Vec<Clause>, is_receiver: bool, span: Span) -> Expr {
        let procedure = Procedure { name: None, span, builtin: self.is_builtin, is_receiver, clauses };
        let lambda = self.program.lambdas.push(procedure);
        self.program.add(Kind::Lambda(lambda), span)
    }

    pub fn thunk(&mut self, body: Expr, span: Span) -> Expr {
        self.procedure(vec![Clause { parameters: Vec::new(), rest: None, body }], span)
    }

    pub fn as_lambda(&self, expr: Expr) -> Option<Lambda> {
        if let Kind::Lambda(lambda) = self.program.exprs[expr].kind { Some(lambda) } else { None }
    }

    pub fn begin(&mut self, effects: Vec<Expr>, result: Expr, span: Span) -> Expr {
        if effects.is_empty() { result } else { self.program.add(Kind::Begin(effects, result), span) }
    }

    /// Makes a placeholder into the expression `made`, which nothing else refers to.
    pub fn fill(&mut self, placeholder: Expr, made: Expr) {
        let kind = std::mem::replace(&mut self.program.exprs[made].kind, Kind::Literal(Literal::UNSPECIFIED));
        self.program.exprs[placeholder].kind = kind;
    }

    /// Nests `result` inside the layers, of which the first is the outermost.
    pub fn wrap(&mut self, mut layers: Vec<Layer>, mut result: Expr, span: Span) -> Expr {
        while let Some(layer) = layers.pop() {
            result = match layer {
                Layer::Let(bindings) if bindings.is_empty() => result,
                Layer::Let(bindings) => self.program.add(Kind::Let(bindings, result), span),
                Layer::Fix(bindings) => self.program.add(Kind::Fix(bindings, result), span),
                Layer::Effect(last) => {
                    let mut effects = vec![last];
                    while let Some(Layer::Effect(effect)) =
                        layers.pop_if(|layer| matches!(layer, Layer::Effect(_)))
                    {
                        effects.push(effect);
                    }
                    effects.reverse();
                    self.begin(effects, result, span)
                }
                Layer::Values(mut parameters, has_rest, producer) => {
                    let (span, rest) = (self.program.exprs[producer].span, parameters.pop_if(|_| has_rest));
                    let consumer = self.lambda(vec![Clause { parameters, rest, body: result }], true, span);
                    self.primitive_call("%apply-values", vec![consumer, producer], span)
                }
            };
        }
        result
    }
}
