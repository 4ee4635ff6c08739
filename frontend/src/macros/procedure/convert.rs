//! Conversions of whole trees, between syntax objects, plain data and forms. They keep cycles and sharing.

use rustc_hash::FxHashMap;
use thence_runtime::{Outcome, Span, Symbol, Value};

use super::objects::{Answer, Exposed, Objects, Part, Refusal, Shape, Usage, Wrap, Wrapped};
use crate::macros::rules::Rules;
use crate::macros::table::Macros;
use crate::report::{Diagnostic, Expanded, cost};
use crate::scope::{Env, Names};
use crate::source::Sources;
use crate::syntax::{Forms, Id, Leaves, Syntax, form_of_value};

/// What tells one container from another.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Value(Value),
    Form(Syntax),
}

impl<'a> Objects<'a> {
    /// A copy in which every list and vector is open, and the other parts are what `leaf` makes of them.
    /// It also gives the copy of each form.
    fn opened_copy(
        &mut self,
        root: Part,
        leaf: &mut dyn FnMut(&mut Objects<'a>, Part) -> Answer,
    ) -> Answer<(Value, FxHashMap<Identity, Value>)> {
        let (mut made, mut unfilled) = (FxHashMap::default(), Vec::new());
        let mut shell = |this: &mut Objects<'a>, part: Part, unfilled: &mut Vec<(Value, Shape)>| -> Answer {
            let identity = match part {
                Part::Value(value) => Identity::Value(value),
                Part::Form(wrapped) => Identity::Form(wrapped.form),
            };
            if let Some(&copy) = made.get(&identity) {
                return Ok(copy);
            }
            let shape = this.shape(part);
            let copy = match &shape {
                Shape::Pair(..) => this.heap.cons(Value::NULL, Value::NULL)?.into(),
                Shape::Vector(items) => this.heap.vector(items.len(), [])?.into(),
                _ => return leaf(this, part),
            };
            unfilled.push((copy, shape));
            Ok(*made.entry(identity).or_insert(copy))
        };
        let whole = shell(self, root, &mut unfilled)?;
        while let Some((copy, shape)) = unfilled.pop() {
            match (shape, copy.as_pair(), copy.as_vector()) {
                (Shape::Pair(car, cdr), Some(pair), _) => {
                    let (car, cdr) = (shell(self, car, &mut unfilled)?, shell(self, cdr, &mut unfilled)?);
                    pair.set_car(self.heap, car);
                    pair.set_cdr(self.heap, cdr);
                }
                (Shape::Vector(items), _, Some(vector)) => {
                    for (index, item) in items.into_iter().enumerate() {
                        let item = shell(self, item, &mut unfilled)?;
                        vector.set(self.heap, index, item);
                    }
                }
                _ => unreachable!("a copy has the shape of its original"),
            }
        }
        self.input.spend(cost::MATCH * made.len())?;
        Ok((whole, made))
    }

    /// `syntax->datum`.
    pub(super) fn stripped(&mut self, value: Value) -> Answer {
        let copy = self.opened_copy(self.part(value), &mut |this, part| match this.shape(part) {
            Shape::Identifier(id, _) => Ok(this.heap.symbol(id.name)?),
            _ => this.value_of(part),
        });
        Ok(copy?.0)
    }

    /// `datum->syntax`.
    pub(super) fn beside(&mut self, context: Value, datum: Value) -> Answer {
        let (id, wrap) = self.identifier("datum->syntax", context)?;
        let span = self.span_of(context).unwrap_or(self.usage.places.origin.span);
        let copy = self.opened_copy(Part::Value(datum), &mut |this, part| match part {
            Part::Value(value) if let Some(name) = value.as_symbol() => {
                let name = this.input.forms.intern(name.name());
                let form = this.input.forms.name(id.beside(name), span);
                this.value_of(Part::Form(Wrapped { form, wrap }))
            }
            _ => this.value_of(part),
        });
        Ok(copy?.0)
    }

    /// The use as plain data, for `define-macro` and `er-macro-transformer`. A name becomes a symbol, which
    /// turns back into it in the output. Only where the use has two different names of one spelling does
    /// the second stay an object.
    pub(super) fn exposed(&mut self, form: Value) -> Answer {
        let mut exposed = self.usage.exposed.take().unwrap_or_default();
        let copy = self.opened_copy(self.part(form), &mut |this, part| match this.shape(part) {
            Shape::Identifier(id, Wrapped { form, wrap: Wrap::Input(_) })
                if this.input.forms.identifier(*exposed.symbols.entry(id.name).or_insert(form))
                    == Some(id) =>
            {
                Ok(this.heap.symbol(id.name)?)
            }
            _ => this.value_of(part),
        });
        let Exposed { pairs, .. } = self.usage.exposed.insert(exposed);
        let (copy, made) = copy?;
        for (identity, copy) in made {
            if let Identity::Form(form) = identity {
                pairs.push((self.heap.root(copy), form));
            }
        }
        Ok(copy)
    }

    /// The place of the first thing in a value that has one.
    pub(super) fn span_of(&self, value: Value) -> Option<Span> {
        let head = value.as_pair().map(|pair| pair.car());
        let Part::Form(Wrapped { form, .. }) = self.part(head.unwrap_or(value)) else { return None };
        let list = self.macros.list_spans.get(&form).filter(|_| head.is_some());
        Some(list.copied().unwrap_or(self.input.span(form)))
    }

    /// The form that a transformer has returned, with what its templates inserted renamed.
    pub fn output(&mut self, value: Value) -> Expanded<Syntax> {
        let (origin, before) = (self.usage.places.origin, self.input.forms.size());
        let error = match self.form_of(value, false) {
            Ok((form, _, None)) => {
                return self.input.spend(cost::FORM * (self.input.forms.size() - before)).map(|()| form);
            }
            Ok((.., Some(symbol))) => {
                let message = format!(
                    "the output of `{}` has the symbol `{symbol}` where it needs an identifier",
                    origin.name
                );
                Diagnostic::error(message).help(format!("write #'{symbol}, or use `datum->syntax`"))
            }
            Err(_) => Diagnostic::error(format!("the heap has no room for the output of `{}`", origin.name)),
        };
        self.input.fail(error.at(origin.span))
    }

    /// The form of a value that is given to `eval`, and that of each value in it.
    pub fn evaluated(&mut self, value: Value) -> Outcome<(Syntax, FxHashMap<Value, Syntax>)> {
        self.form_of(value, true).map(|(form, made, _)| (form, made))
    }

    /// Also gives the first symbol that stands for no identifier, unless such are `plain`.
    fn form_of(
        &mut self,
        value: Value,
        plain: bool,
    ) -> Outcome<(Syntax, FxHashMap<Value, Syntax>, Option<Symbol>)> {
        let Objects { input, names, macros, heap, usage } = self;
        let pairs = usage.exposed.iter().flat_map(|it| &it.pairs);
        let originals = pairs.map(|(root, form)| (heap.rooted(root), *form)).collect();
        let sources = &mut input.sources;
        let mut intake = Intake {
            sources,
            names,
            macros,
            usage,
            originals,
            plain,
            stray: None,
            heads: FxHashMap::default(),
        };
        let (form, made) = form_of_value(value, heap, &mut input.forms, &mut intake)?;
        Ok((form, made, intake.stray))
    }

    /// What a macro of `syntax-rules` makes of a use that a transformer hands to it.
    pub(super) fn rewritten(&mut self, rules: &Rules, form: Value) -> Answer {
        let form = self.output(form)?;
        let output = rules.apply(self.input, self.names, form, self.usage.places.origin);
        self.value_of(self.here(output.map_err(Refusal::from)?))
    }
}

struct Intake<'a> {
    sources: &'a mut Sources,
    names: &'a mut Names,
    macros: &'a Macros,
    usage: &'a mut Usage,
    /// The forms of the pairs that were exposed.
    originals: FxHashMap<Value, Syntax>,
    plain: bool,
    stray: Option<Symbol>,
    /// For an inserted identifier that starts a list in its template, the place of that list.
    heads: FxHashMap<Syntax, Span>,
}

impl Intake<'_> {
    fn inserted(&mut self, id: Id, env: Env, original: Syntax, forms: &mut Forms) -> Syntax {
        let Usage { renamer, places, .. } = &mut *self.usage;
        let span = places.of(forms.span(original), self.sources);
        let form = forms.name(renamer.rename(id, env, &mut self.names.renamings), span);
        self.heads
            .extend(self.macros.list_spans.get(&original).map(|&list| (form, places.of(list, self.sources))));
        form
    }
}

impl Leaves for Intake<'_> {
    fn leaf(&mut self, value: Value, forms: &mut Forms) -> Option<Syntax> {
        if let Some(name) = value.as_symbol().map(|name| forms.intern(name.name())) {
            let id = self.usage.meant_by(name, forms).filter(|_| !self.plain);
            self.stray = self.stray.or(Some(name).filter(|_| id.is_none() && !self.plain));
            return Some(forms.name(id.unwrap_or(Id::plain(name)), self.usage.places.origin.span));
        }
        let Wrapped { form, wrap } = Objects::opened(value, forms, self.names)?;
        Some(match (forms.identifier(form), wrap) {
            (Some(id), Wrap::Template(env)) => self.inserted(id, env, form, forms),
            // A transformer has kept it from a use in another library.
            (Some(id), Wrap::Input(top)) if top != self.names.here.top && !self.plain => {
                self.inserted(id, Env { top, scope: None }, form, forms)
            }
            _ => form,
        })
    }

    fn place(&mut self, value: Value, first: Option<&mut Syntax>, forms: &Forms) -> Span {
        let (original, usage) = (self.originals.get(&value).copied(), self.usage.places.origin.span);
        let Some(first) = first else { return original.map_or(usage, |form| forms.span(form)) };
        let Some((original, (car, _))) = original.and_then(|form| Some((form, forms.pair(form)?))) else {
            return self.heads.get(first).copied().unwrap_or(usage);
        };
        if forms.identifier(car).is_some() && forms.identifier(car) == forms.identifier(*first) {
            *first = car;
        }
        forms.span(original)
    }
}
