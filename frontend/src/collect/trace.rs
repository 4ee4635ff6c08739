//! Finds all that later units, running code and the heap's syntax objects can get at.
//!
//! A definition that a macro has introduced lives as long as some identifier has its marks. A name that has
//! no value lives as long as some code uses its cell.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::{Datum, Heap, SourceId, Span, Symbol, Value};

use crate::emit::{Needs, Numbered};
use crate::forms::{Offer, Parts};
use crate::macros::{Hole, Pattern, Patterns, State, Template, Templates, Transformer};
use crate::pool::Key;
use crate::scope::{Binding, Env, Exports, Macro, Role, Scope, Top, Variable};
use crate::syntax::{Context, Form, Id, Syntax};
use crate::unit::Later;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Thing {
    Form(Syntax),
    Context(Context),
    Scope(Scope),
    Top(Top),
    Variable(Variable),
    Transformer(usize),
    Pattern(usize),
    Template(usize),
    Postponed(usize),
    Source(SourceId),
    Symbol(Symbol),
}

impl Thing {
    fn of(binding: Binding) -> Option<Thing> {
        match binding {
            Binding::Variable(variable) => Some(Thing::Variable(variable)),
            Binding::Macro(Macro::Defined(number)) => Some(Thing::Transformer(number as usize)),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Live {
    /// Most things are forms, which are therefore marked by position.
    forms: Vec<bool>,
    others: FxHashSet<Thing>,
}

impl Live {
    pub fn has(&self, thing: Thing) -> bool {
        match thing {
            Thing::Form(form) => self.forms.get(form.position()) == Some(&true),
            other => self.others.contains(&other),
        }
    }

    pub fn has_all(&self, bindings: impl IntoIterator<Item = Binding>) -> bool {
        bindings.into_iter().filter_map(Thing::of).all(|thing| self.has(thing))
    }

    /// Tells whether it is new.
    fn add(&mut self, thing: Thing) -> bool {
        let Thing::Form(form) = thing else { return self.others.insert(thing) };
        self.forms.resize(self.forms.len().max(form.position() + 1), false);
        !std::mem::replace(&mut self.forms[form.position()], true)
    }
}

struct Tracer<'a> {
    parts: &'a Parts,
    later: &'a Later,
    live: Live,
    pending: Vec<Thing>,
    /// The definitions that wait for their marks to be reached.
    hidden: FxHashMap<Context, Vec<(Id, Binding)>>,
    /// Whether a scope that has ended keeps the transformers that are procedures.
    keeps_procedures: bool,
}

pub fn live(parts: &Parts, later: &Later, home: Top, leases: &[Arc<Needs>], heap: &mut Heap) -> Live {
    let (live, pending, hidden) = Default::default();
    let mut tracer = Tracer { parts, later, live, pending, hidden, keeps_procedures: true };
    tracer.top_levels(heap);
    tracer.reach(Thing::Top(home));
    tracer.all(parts.shelf.declared.values().copied().chain([Syntax::NULL]).map(Thing::Form));
    tracer.all(parts.builtins.values.values().copied().map(Thing::Form));
    tracer.all(parts.builtins.sources.values().copied().map(Thing::Source));
    tracer.all(parts.macros.builtin.values().copied().filter_map(Thing::of));
    tracer.all(parts.macros.lookup.map(Thing::Transformer));
    tracer.all(parts.input.sources.permanent().map(Thing::Source));
    for &(id, offer) in parts.offers.values().flatten() {
        tracer.id(id);
        tracer.all(match offer {
            Offer::Name(form) => Some(Thing::Form(form)),
            Offer::Imported(binding) => Thing::of(binding),
        });
    }
    parts.names.tops.libraries.values().for_each(|exports| tracer.exports(exports));
    leases.iter().filter(|it| !it.is_transformers).for_each(|needs| tracer.needs(needs));
    tracer.follow_all();

    // A local macro holds its procedure, and that holds templates and syntax objects in the macro's own scope.
    tracer.keeps_procedures = false;
    leases.iter().filter(|it| it.is_transformers).for_each(|needs| tracer.needs(needs));
    for (form, env) in parts.macros.handles.forms() {
        tracer.reach(Thing::Form(form));
        tracer.env(env);
    }
    tracer.follow_all();
    tracer.live
}

impl Tracer<'_> {
    fn reach(&mut self, thing: Thing) {
        if self.live.add(thing) {
            self.pending.push(thing);
        }
    }

    fn all(&mut self, things: impl IntoIterator<Item = Thing>) {
        things.into_iter().for_each(|thing| self.reach(thing));
    }

    fn top_levels(&mut self, heap: &mut Heap) {
        let (tops, in_use) = (&self.parts.names.tops, heap.cells_in_use());
        for (top, level) in tops.levels.iter().filter(|(_, level)| level.role != Role::Library) {
            self.all(level.is_root(heap).then_some(Thing::Top(top)));
            for (&id, history) in level.definitions.iter().filter(|(id, _)| !id.is_plain()) {
                self.hidden.entry(id.marks).or_default().extend(history.iter().map(|&(_, it)| (id, it)));
            }
            let mut matters = |cell| in_use.contains(&cell) || heap.cell(cell).get() != Value::UNDEFINED;
            let variables = level.variables.values().copied();
            let is_builtin = matches!(level.role, Role::Builtin(_));
            let needed = variables.filter(|&it| is_builtin || tops.variables[it].cells().any(&mut matters));
            self.all(needed.map(Thing::Variable));
        }
    }

    fn follow_all(&mut self) {
        while let Some(thing) = self.pending.pop() {
            self.follow(thing);
        }
    }

    fn follow(&mut self, thing: Thing) {
        let Parts { input, names, macros, .. } = self.parts;
        match thing {
            Thing::Form(form) => self.form(form),
            Thing::Context(context) => {
                if let Some((marks, inner, env)) = names.renamings.parts(context) {
                    self.all([marks, inner].map(Thing::Context));
                    self.env(env);
                }
                self.hidden.remove(&context).into_iter().flatten().for_each(|it| self.bound(it));
            }
            Thing::Scope(scope) => {
                let Some(captured) = names.captured.0.get(scope) else { return };
                self.all(captured.parent.map(Thing::Scope));
                for (&id, &binding) in &captured.bindings {
                    let is_procedure = matches!(Thing::of(binding), Some(Thing::Transformer(it))
                        if matches!(macros.defined[it], Transformer::Expression(..)));
                    self.id(id);
                    self.all(Thing::of(binding).filter(|_| self.keeps_procedures || !is_procedure));
                }
            }
            Thing::Top(top) => self.top(top),
            Thing::Variable(variable) => {
                let own = &names.tops.variables[variable];
                self.all([Thing::Symbol(own.name), Thing::Top(own.top)]);
                self.all(own.hides.and_then(Thing::of));
            }
            Thing::Transformer(number) => self.transformer(&macros.defined[number]),
            Thing::Pattern(number) => {
                let (patterns, _, env) = &*macros.patterns[number];
                self.patterns(patterns);
                self.env(*env);
            }
            Thing::Template(number) => {
                let (templates, env) = &*macros.templates[number];
                self.templates(templates);
                self.env(*env);
            }
            Thing::Postponed(number) => {
                let Some(postponed) = self.later.postponed.get(number) else { return };
                self.reach(Thing::Top(postponed.job.home));
                let originals = postponed.originals.iter().flat_map(|it| it.forms());
                self.all(postponed.forms.remaining().chain(originals).map(Thing::Form));
            }
            Thing::Source(source) => {
                let (others, name) = input.sources.parts(source);
                self.all(others.into_iter().flatten().map(Thing::Source).chain(name.map(Thing::Symbol)));
            }
            Thing::Symbol(_) => {}
        }
    }

    fn form(&mut self, syntax: Syntax) {
        let Parts { input, macros, .. } = self.parts;
        self.span(input.forms.span(syntax));
        macros.list_spans.get(&syntax).inspect(|&&span| self.span(span));
        match (input.forms.form(syntax), input.forms.datum(syntax)) {
            (Form::Pair(car, cdr), _) => self.all([car, cdr].map(Thing::Form)),
            (Form::Vector(items), _) => self.reach(Thing::Form(items)),
            (Form::Identifier(id), _) => self.id(id),
            (_, Some(&Datum::Symbol(symbol))) => self.reach(Thing::Symbol(symbol)),
            // It may be the number in a `%within`.
            (_, Some(&Datum::Fixnum(number)))
                if let Some(Transformer::Splice(_)) = macros.defined.get(number as usize) =>
            {
                self.reach(Thing::Transformer(number as usize))
            }
            _ => {}
        }
    }

    fn top(&mut self, top: Top) {
        let level = &self.parts.names.tops[top];
        let is_library = level.role == Role::Library;
        for (&id, history) in level.definitions.iter().filter(|(id, _)| is_library || id.is_plain()) {
            history.iter().for_each(|&(_, binding)| self.bound((id, binding)));
        }
        self.all(level.variables.values().copied().filter(|_| is_library).map(Thing::Variable));
        self.all(level.imported.values().flatten().copied().filter_map(Thing::of));
        self.all(level.named_by_macros.iter().chain(level.imported.keys()).copied().map(Thing::Symbol));
        for set in &level.imports {
            self.span(set.span);
            self.exports(&set.exports);
            self.all(set.filters.iter().flat_map(|filter| filter.names()).map(Thing::Symbol));
        }
        for recipe in &level.recipes {
            self.span(recipe.span);
            self.reach(Thing::Form(recipe.form));
            self.all(recipe.target.names().iter().copied().map(Thing::Variable));
        }
    }

    fn transformer(&mut self, transformer: &Transformer) {
        match transformer {
            Transformer::Rules(rules) => {
                self.env(rules.env);
                for rule in &rules.rules {
                    self.span(rule.span);
                    self.patterns(&rule.pattern);
                    self.templates(&rule.template);
                }
            }
            Transformer::Expression(state, env) => {
                self.env(*env);
                if let State::Expanded(code, _) = state {
                    self.needs(&Needs::of(code));
                    self.all(code.mentions.uses.iter().map(|&(variable, _)| Thing::Variable(variable)));
                    self.all(code.quoted.keys().copied().map(Thing::Form));
                }
            }
            Transformer::Splice(bindings) => bindings.iter().for_each(|&it| self.bound(it)),
            Transformer::Module(name, bindings) => {
                self.id(*name);
                bindings.iter().for_each(|&it| self.bound(it));
            }
        }
    }

    fn patterns(&mut self, Patterns(patterns): &Patterns) {
        for pattern in patterns {
            match *pattern {
                Pattern::Literal(id) => self.id(id),
                Pattern::Constant(form) => self.reach(Thing::Form(form)),
                _ => {}
            }
        }
    }

    fn templates(&mut self, templates: &Templates) {
        for (template, span) in &templates.parts {
            self.span(*span);
            if let Template::Name(id, _) = *template {
                self.id(id);
            }
            if let Template::Name(_, form) | Template::Constant(form) = *template {
                self.reach(Thing::Form(form));
            }
        }
        let holes = templates.holes.iter();
        self.all(holes.map(|&(Hole::Variable(_, form) | Hole::Expression(form))| Thing::Form(form)));
    }

    fn needs(&mut self, Needs { symbols, sources, numbered, .. }: &Needs) {
        self.all(symbols.iter().copied().map(Thing::Symbol));
        self.all(sources.iter().copied().map(Thing::Source));
        self.all(numbered.iter().map(|&numbered| match numbered {
            Numbered::Pattern(number) => Thing::Pattern(number),
            Numbered::Template(number) => Thing::Template(number),
            Numbered::Rules(number) => Thing::Transformer(number),
            Numbered::Postponed(number) => Thing::Postponed(number),
        }));
    }

    fn exports(&mut self, exports: &Exports) {
        let Exports::User(top, names) = exports else { return };
        self.reach(Thing::Top(*top));
        names.iter().for_each(|(&name, &binding)| self.bound((Id::plain(name), binding)));
    }

    fn bound(&mut self, (id, binding): (Id, Binding)) {
        self.id(id);
        self.all(Thing::of(binding));
    }

    fn id(&mut self, id: Id) {
        self.reach(Thing::Symbol(id.name));
        self.all([id.marks, id.context].into_iter().filter(|&it| it != Context::PLAIN).map(Thing::Context));
    }

    fn env(&mut self, Env { top, scope }: Env) {
        self.all([Thing::Top(top)].into_iter().chain(scope.map(Thing::Scope)));
    }

    fn span(&mut self, span: Span) {
        self.reach(Thing::Source(span.source));
    }
}
