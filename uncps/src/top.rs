//! The main function as a sequence of top-level forms.
//!
//! The first store to a global becomes its definition. A local variable of the main function becomes
//! a definition too, unless a continuation might bind it a second time. Then it stays local, and the
//! forms up to its last use are written inside its `let`.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::{Literal, Symbol};

use crate::forms::{ALWAYS, Forms, NEVER};
use crate::identities::Sharing;
use crate::layout::{Style, Token};
use crate::share::Shared;
use crate::tree::{Expr, Id, Name, Step, Tree};
use crate::uses::Uses;
use thence_cps::{Origin, Program};

const IMPORTS: &str = "(import (scheme base) (scheme case-lambda) (thence internal))\n";

enum Form {
    Define(Name, Id, Origin),
    Expression(Id),
}

pub struct Top<'a> {
    shared: Option<Shared<'a>>,
    main: Id,
    forms: Vec<Form>,
}

impl<'a> Top<'a> {
    pub fn of(
        program: &Program,
        uses: &Uses,
        tree: &mut Tree,
        main: Id,
        shared: Option<Shared<'a>>,
    ) -> Top<'a> {
        let steps = flatten(tree, main);
        let (mut last_uses, mut globals) = (FxHashMap::default(), FxHashSet::default());
        for (index, step) in steps.iter().enumerate() {
            tree.walk(step.values(), |expr| match *expr {
                Expr::Name(Name::Global(it)) | Expr::Set(Name::Global(it), ..) => _ = globals.insert(it),
                Expr::Name(name) | Expr::Set(name, ..) => _ = last_uses.insert(name, index),
                _ => {}
            });
        }
        let adopted: FxHashSet<Name> = shared.iter().flat_map(Shared::names).collect();
        globals.retain(|&global| !adopted.contains(&Name::Global(global)));
        let is_definable =
            |name| matches!(name, Name::Var(var) if uses.capturing.is_empty() && program[var].name.is_some());
        let (mut forms, mut next) = (Vec::new(), 0);
        while let Some(step) = steps.get(next) {
            match *step {
                Step::Effect(effect) => forms.push(match tree[effect] {
                    Expr::Set(name @ Name::Global(global), value, origin)
                        if !uses.tested.contains(&global) && globals.remove(&global) =>
                    {
                        Form::Define(name, value, origin)
                    }
                    _ => Form::Expression(effect),
                }),
                Step::Define(ref group) => forms
                    .extend(group.iter().map(|&(name, value)| Form::Define(name, value, Origin::NOWHERE))),
                Step::Bind(name, value) if is_definable(name) => {
                    forms.push(Form::Define(name, value, Origin::NOWHERE))
                }
                Step::Bind(..) | Step::Values(..) | Step::Consumer(..) => {
                    let end = extent(&steps, next, &last_uses);
                    forms.push(Form::Expression(local_block(tree, &steps[next..=end])));
                    next = end;
                }
            }
            next += 1;
        }
        let mut globals: Vec<_> = globals.into_iter().collect();
        globals.sort_unstable();
        let undefined = tree.add(Expr::Literal(Literal::UNDEFINED));
        let declarations =
            globals.into_iter().map(|it| Form::Define(Name::Global(it), undefined, Origin::NOWHERE));
        Top { shared, main, forms: declarations.chain(forms).collect() }
    }
}

/// The steps of an expression, of which the last gives its value if that matters.
fn flatten(tree: &Tree, mut last: Id) -> Vec<Step> {
    let mut all = Vec::new();
    while let Expr::Block(steps, inner) = &tree[last] {
        all.extend_from_slice(steps);
        last = *inner;
    }
    all.extend((!matches!(tree[last], Expr::Void)).then_some(Step::Effect(last)));
    all
}

/// The last step that must be in the scope of the one at `start`.
fn extent(steps: &[Step], start: usize, last_uses: &FxHashMap<Name, usize>) -> usize {
    let (mut next, mut end) = (start, start);
    while next <= end {
        end =
            steps[next].names().iter().filter_map(|name| last_uses.get(name).copied()).fold(end, usize::max);
        next += 1;
    }
    end
}

fn local_block(tree: &mut Tree, steps: &[Step]) -> Id {
    let block = match steps {
        [before @ .., Step::Effect(last)] => Expr::Block(before.to_vec(), *last),
        _ => Expr::Block(steps.to_vec(), tree.add(Expr::Void)),
    };
    tree.add(block)
}

impl Forms<'_> {
    pub fn program(&mut self, top: &Top) {
        self.sharing = Sharing::of(&self.program.literals, self.tree, top.main);
        let adopted: Vec<Name> = top.shared.iter().flat_map(Shared::names).collect();
        let mut literals = self.sharing.named.clone();
        literals.retain(|&it| !adopted.contains(&Name::Literal(it)));
        let defined = top
            .forms
            .iter()
            .filter_map(|it| if let Form::Define(name, ..) = it { Some(*name) } else { None });
        let names: Vec<Name> =
            defined.chain(adopted).chain(literals.iter().copied().map(Name::Literal)).collect();
        let mut variables: FxHashMap<_, _> = names.iter().map(|&name| (name, self.declare(name))).collect();
        for name in top.shared.iter().flat_map(Shared::names) {
            if let Name::Global(global) = name {
                let spelling = Symbol::new(&format!("shared:{}", self.program.globals[global].name));
                variables.insert(name, self.names.declare(name, spelling.name()));
            }
        }
        let mut claims = names;
        claims.sort_by_key(|&name| self.precedence(name));
        self.names.enter(&claims.iter().map(|name| variables[name]).collect::<Vec<_>>());

        self.token(Token::Verbatim(IMPORTS.into()));
        top.shared.iter().for_each(|shared| self.share(shared, &variables));
        let define_literals = |forms: &mut Self| {
            for &literal in &literals {
                forms.form("define", Style::Body(2), ALWAYS, |forms| {
                    forms.variable(variables[&Name::Literal(literal)]);
                    forms.constant(literal);
                });
            }
        };
        if self.sharing.entangled {
            self.form("begin", Style::Body(1), NEVER, define_literals)
        } else {
            define_literals(self)
        }
        for form in &top.forms {
            match *form {
                Form::Define(name, value, origin) => {
                    self.mark(origin);
                    self.define(variables[&name], value);
                }
                Form::Expression(expression) => self.expr(expression),
            }
        }
    }

    /// Where several definitions want one name, the least gets it.
    fn precedence(&self, name: Name) -> u8 {
        match name {
            Name::Fun(fun) if self.program.home(fun).builtin => 3,
            Name::Fun(fun) if self.uses.census.is_known(fun) => 1,
            Name::Fun(_) => 0,
            _ => 2,
        }
    }

    pub fn excerpt(&mut self, definitions: &[(Name, Id)]) {
        let variables: Vec<_> = definitions.iter().map(|&(name, _)| self.declare(name)).collect();
        self.names.enter(&variables);
        definitions.iter().zip(variables).for_each(|(&(_, value), variable)| self.define(variable, value));
    }
}
