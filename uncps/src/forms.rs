//! Chooses the syntax for each expression: `cond`, `when`, `and` and `or` in place of `if`.

use cranelift_entity::PrimaryMap;
use thence_ast::atom_text;
use thence_runtime::{Datum, Literal, Symbol, deep};

use crate::Line;
use crate::identities::Sharing;
use crate::layout::{self, Style, Token};
use crate::names::{Binding, Names};
use crate::tree::{Expr, Id, Name, Step, Tree};
use crate::uses::Uses;
use thence_cps::{Cont, Origin, Program};

/// The widths up to which a form is left on one line.
pub const NEVER: usize = 0;
pub const SHORT: usize = 56;
pub const ALWAYS: usize = usize::MAX;

pub struct Forms<'a> {
    pub(crate) program: &'a Program,
    pub(crate) uses: &'a Uses,
    pub(crate) tree: &'a Tree,
    pub(crate) names: Names,
    pub(crate) sharing: Sharing,
    /// Empty in the rehearsal.
    spellings: PrimaryMap<Binding, Symbol>,
    tokens: Vec<Token>,
}

/// Runs `write` twice: once to learn the scopes, and again with the spellings that follow from them.
pub fn lines(program: &Program, uses: &Uses, tree: &Tree, write: impl Fn(&mut Forms)) -> Vec<Line> {
    let run = |spellings| {
        let (names, sharing, tokens) = Default::default();
        let mut forms = Forms { program, uses, tree, names, sharing, spellings, tokens };
        write(&mut forms);
        forms
    };
    let spellings = run(PrimaryMap::new()).names.spellings();
    layout::lines(&run(spellings.values().map(|it| Symbol::new(it)).collect()).tokens)
}

impl Forms<'_> {
    pub(crate) fn expr(&mut self, id: Id) {
        let tree = self.tree;
        deep(|| match &tree[id] {
            Expr::Void => self.constant(Literal::UNSPECIFIED),
            Expr::Name(name) => self.refer(*name),
            Expr::Literal(literal) => self.literal(*literal),
            Expr::Apply(parts, origin) => {
                self.mark(*origin);
                let is_flat = parts.len() > 6 && parts.iter().all(|&part| tree.is_atom(part));
                let style = if is_flat { Style::Fill } else { Style::Call };
                self.list(style, |forms| parts.iter().for_each(|&part| forms.expr(part)));
            }
            Expr::Set(name, value, origin) => {
                self.mark(*origin);
                self.form("set!", self.hanging(*value), ALWAYS, |forms| {
                    let variable = forms.use_of(*name);
                    forms.bound_to(variable, *value);
                });
            }
            Expr::Lambda(..) => self.procedure(id, None),
            Expr::And(..) | Expr::Or(..) | Expr::Block(..) | Expr::If(..)
                if self.connective(id).is_some() =>
            {
                self.connection(id)
            }
            Expr::And(..) | Expr::Or(..) => unreachable!("these are connectives"),
            &Expr::If(test, yes, no) => self.conditional(test, yes, no),
            Expr::Case(key, arms, otherwise, origin) => {
                self.mark(*origin);
                self.case(*key, arms, *otherwise)
            }
            Expr::Loop(name, bindings, body) => self.named_let(*name, bindings, *body),
            Expr::Block(steps, last) => self.block(steps, *last),
        })
    }

    /// How to break a form whose last item is `value`: a call may stay beside the variable.
    pub(crate) fn hanging(&self, value: Id) -> Style {
        Style::Body(if self.tree.is_atom(value) { 3 } else { 2 })
    }

    /// Matches what can be written `(and first second)` or `(or first second)`.
    pub(crate) fn connective(&self, id: Id) -> Option<(&'static str, Id, Id)> {
        let tree = self.tree;
        match &tree[id] {
            &Expr::And(first, second) => Some(("and", first, second)),
            &Expr::Or(first, second) => Some(("or", first, second)),
            &Expr::If(test, yes, no) if tree.is_literal(no, Literal::FALSE) => Some(("and", test, yes)),
            &Expr::If(test, yes, no) if tree.is_atom(test) && tree.is_same(test, yes) => {
                Some(("or", test, no))
            }
            Expr::Block(steps, last) => match (&steps[..], &tree[*last]) {
                (&[Step::Bind(name @ Name::Var(var), first)], &Expr::If(test, yes, second)) => {
                    let is_or = tree.is_name(test, name) && tree.is_name(yes, name);
                    (is_or && self.uses.census.var_uses[var] == 2).then_some(("or", first, second))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn connection(&mut self, id: Id) {
        let Some((keyword, ..)) = self.connective(id) else { return };
        self.form(keyword, Style::Call, SHORT + 16, |forms| {
            let mut pending = vec![id];
            while let Some(part) = pending.pop() {
                match forms.connective(part) {
                    Some((same, first, second)) if same == keyword => pending.extend([second, first]),
                    _ => forms.expr(part),
                }
            }
        });
    }

    fn conditional(&mut self, test: Id, yes: Id, no: Id) {
        let tree = self.tree;
        let is_long = |id| matches!(&tree[id], Expr::Block(steps, _) if matches!(steps[0], Step::Effect(_)));
        if tree.is_nothing(no) || tree.is_nothing(yes) {
            let (keyword, body) = if tree.is_nothing(no) { ("when", yes) } else { ("unless", no) };
            self.form(keyword, Style::Body(2), SHORT, |forms| {
                forms.expr(test);
                forms.sequence(body);
            });
        } else if matches!(tree[no], Expr::If(..)) && self.connective(no).is_none()
            || is_long(yes)
            || is_long(no)
        {
            self.form("cond", Style::Call, NEVER, |forms| forms.clauses(test, yes, no));
        } else {
            self.form("if", Style::Call, SHORT, |forms| {
                [test, yes, no].into_iter().for_each(|it| forms.expr(it))
            });
        }
    }

    fn clauses(&mut self, mut test: Id, mut yes: Id, mut no: Id) {
        loop {
            self.clause(yes, |forms| forms.expr(test));
            let (&Expr::If(a, b, c), None) = (&self.tree[no], self.connective(no)) else { break };
            if self.tree.is_nothing(b) {
                break;
            }
            (test, yes, no) = (a, b, c);
        }
        self.otherwise(no);
    }

    fn clause(&mut self, body: Id, head: impl FnOnce(&mut Self)) {
        let widest = if matches!(self.tree[body], Expr::Block(..)) && self.connective(body).is_none() {
            NEVER
        } else {
            ALWAYS
        };
        self.sized(Style::Column, widest, |forms| {
            head(forms);
            forms.sequence(body);
        });
    }

    fn otherwise(&mut self, body: Id) {
        if !self.tree.is_nothing(body) {
            self.clause(body, |forms| forms.word("else"));
        }
    }

    fn case(&mut self, key: Id, arms: &[(Vec<Literal>, Id)], otherwise: Id) {
        self.form("case", Style::Body(2), NEVER, |forms| {
            forms.expr(key);
            for (data, arm) in arms {
                forms.clause(*arm, |forms| {
                    forms.list(Style::Fill, |forms| data.iter().for_each(|&it| forms.datum(it)))
                });
            }
            forms.otherwise(otherwise);
        });
    }

    pub(crate) fn within(&mut self, variables: &[Binding], body: impl FnOnce(&mut Self)) {
        self.names.enter(variables);
        body(self);
        self.names.leave(variables);
    }

    pub(crate) fn declare(&mut self, name: Name) -> Binding {
        self.names.declare(name, wanted(self.program, self.tree, name))
    }

    pub(crate) fn binder(&mut self, name: Name) -> Binding {
        if let Name::Var(var) = name {
            self.mark(self.program[var].origin);
        }
        let variable = self.declare(name);
        self.variable(variable);
        variable
    }

    fn use_of(&mut self, name: Name) -> Binding {
        let variable = self.names.refer(name, || wanted(self.program, self.tree, name));
        self.variable(variable);
        variable
    }

    pub(crate) fn refer(&mut self, name: Name) {
        self.use_of(name);
    }

    pub(crate) fn call_of(&mut self, primitive: &'static str, operands: impl FnOnce(&mut Self)) {
        self.list(Style::Call, |forms| {
            forms.refer(Name::Builtin(primitive));
            operands(forms);
        });
    }

    pub(crate) fn form(&mut self, keyword: &str, style: Style, widest: usize, items: impl FnOnce(&mut Self)) {
        self.sized(style, widest, |forms| {
            forms.word(keyword);
            items(forms);
        });
    }

    pub(crate) fn list(&mut self, style: Style, items: impl FnOnce(&mut Self)) {
        self.sized(style, ALWAYS, items);
    }

    pub(crate) fn sized(&mut self, style: Style, widest: usize, items: impl FnOnce(&mut Self)) {
        self.token(Token::Open(style, widest));
        items(self);
        self.token(Token::Close);
    }

    pub(crate) fn variable(&mut self, variable: Binding) {
        self.spellings.get(variable).copied().into_iter().for_each(|spelling| self.symbol(spelling));
    }

    pub(crate) fn is_spelt(&self, variable: Binding, name: Symbol) -> bool {
        self.spellings.get(variable) == Some(&name)
    }

    pub(crate) fn symbol(&mut self, symbol: Symbol) {
        self.token(Token::Word(symbol_text(symbol)));
    }

    pub(crate) fn word(&mut self, text: &str) {
        self.token(Token::Word(text.to_owned()));
    }

    pub(crate) fn mark(&mut self, origin: Origin) {
        if origin != Origin::NOWHERE {
            self.token(Token::Mark(origin));
        }
    }

    pub(crate) fn token(&mut self, token: Token) {
        self.tokens.push(token);
    }
}

fn symbol_text(symbol: Symbol) -> String {
    atom_text(&Datum::Symbol(symbol))
}

/// The spelling that a name has if nothing is in its way.
fn wanted(program: &Program, tree: &Tree, name: Name) -> &'static str {
    match name {
        Name::Var(var) => program[var].name.map_or("t", Symbol::name),
        Name::Fun(fun) => program.home(fun).name.map_or("proc", Symbol::name),
        Name::Cont(cont) if tree.loops.contains(&cont) => label(program, cont),
        Name::Cont(_) => "join",
        Name::Global(global) => program.globals[global].name.name(),
        Name::Literal(literal) => match program.literals[literal] {
            Datum::RecordType(record_type) => record_type.shape().name.name(),
            Datum::String(_) => "text",
            _ => "literal",
        },
        Name::Builtin(name) => name,
    }
}

/// A continuation that was a procedure is called after it.
fn label(program: &Program, cont: Cont) -> &'static str {
    let parameter = program[cont].parameters.first().map(|&var| program[var].origin);
    let place = parameter.and_then(|origin| program.origins.places(origin).next());
    place.and_then(|place| program.origins.homes[place.home].name).map_or("loop", Symbol::name)
}
