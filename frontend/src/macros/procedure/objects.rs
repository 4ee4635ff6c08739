//! Syntax objects, and the lists and vectors of them that transformers build.

use std::sync::LazyLock;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use thence_runtime::{Failure, Heap, RecordShape, RecordType, Root, Symbol, Value};

use crate::macros::places::Places;
use crate::macros::table::Macros;
use crate::report::Reported;
use crate::scope::{Env, Meaning, Names, Renamer, Scope, Top};
use crate::source::MacroUse;
use crate::syntax::{Form, Forms, Id, Input, Syntax, value_of_datum};

/// Serves one request. Nothing is collected meanwhile.
pub struct Objects<'a> {
    pub input: &'a mut Input,
    pub names: &'a mut Names,
    pub macros: &'a mut Macros,
    pub heap: &'a mut Heap,
    pub usage: &'a mut Usage,
}

/// The use of a macro whose transformer is running.
pub struct Usage {
    pub(super) places: Places,
    pub(super) renamer: Renamer,
    /// The macro's name as it is used, and where it was defined.
    pub(super) keyword: Id,
    pub(super) env: Env,
    /// Set once the transformer has asked for its form as plain data.
    pub(super) exposed: Option<Exposed>,
}

#[derive(Default)]
pub(super) struct Exposed {
    /// The identifier that each symbol stands for.
    pub symbols: FxHashMap<Symbol, Syntax>,
    /// Each pair with its form, so that those which come back have their places.
    pub pairs: Vec<(Root, Syntax)>,
}

/// Where a form in a syntax object has come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wrap {
    /// From the use of a macro at this top level. It goes back as it is.
    Input(Top),
    /// From a template at this place. It is renamed if a transformer returns it.
    Template(Env),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Wrapped {
    pub form: Syntax,
    pub wrap: Wrap,
}

/// Data, or a part of a syntax object that has no handle of its own yet.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Value(Value),
    Form(Wrapped),
}

pub(super) enum Shape {
    Null,
    Pair(Part, Part),
    Vector(Vec<Part>),
    Identifier(Id, Wrapped),
    Other,
}

/// What the expression of a syntax definition may give, beside a procedure.
#[derive(Clone, Copy, PartialEq)]
pub enum Worth {
    VariableTransformer,
    CompileTimeValue,
}

/// Why a request has no answer.
pub(super) enum Refusal {
    /// To be raised in the code that asked, with its irritants.
    Error(String, Vec<Value>),
    /// Who complains, the message, the form and the part of it.
    Violation(Value, String, Value, Value),
    HeapFull,
    /// The front end has recorded an error.
    Reported,
}

pub(super) type Answer<T = Value> = Result<T, Refusal>;

impl From<Failure> for Refusal {
    fn from(_: Failure) -> Refusal {
        Refusal::HeapFull
    }
}

impl From<Reported> for Refusal {
    fn from(_: Reported) -> Refusal {
        Refusal::Reported
    }
}

impl Refusal {
    pub fn expected(who: &str, what: &str, found: Value) -> Refusal {
        Refusal::Error(format!("{who}: expected {what}, found"), vec![found])
    }
}

fn record_type(name: &str, shown: &[&str], hidden: usize) -> RecordType {
    let fields = shown.iter().copied().chain([RecordShape::HIDDEN].repeat(hidden)).map(Symbol::new);
    RecordType::define(Symbol::new(name), fields.collect()).expect("it has few fields").pin()
}

/// Both end with the form, the top level, the scope and the token of their batch.
static IDENTIFIER: LazyLock<RecordType> = LazyLock::new(|| record_type("identifier", &["name"], 4));
static COMPOUND: LazyLock<RecordType> = LazyLock::new(|| record_type("syntax", &[], 4));
static WORTHS: LazyLock<[RecordType; 2]> =
    LazyLock::new(|| ["variable-transformer", "compile-time-value"].map(|name| record_type(name, &[], 1)));

impl Worth {
    pub(super) fn around(self, value: Value, heap: &mut Heap) -> Answer {
        Ok(heap.record(WORTHS[self as usize], [value])?.into())
    }

    pub fn inside(self, value: Value) -> Option<Value> {
        value.as_record().filter(|it| it.record_type() == WORTHS[self as usize]).map(|it| it.get(0))
    }
}

impl Usage {
    pub fn new(origin: MacroUse, keyword: Id, env: Env) -> Usage {
        Usage { places: Places::new(origin), renamer: Renamer::default(), keyword, env, exposed: None }
    }

    /// For what runs outside any use: the program, or the expression that gives a transformer.
    pub fn none(top: Top) -> Usage {
        let name = Symbol::new("syntax");
        Usage::new(MacroUse { name, span: Default::default() }, Id::plain(name), Env { top, scope: None })
    }

    pub fn release(self, heap: &mut Heap) {
        self.exposed.into_iter().flat_map(|it| it.pairs).for_each(|(root, _)| _ = heap.release(root));
    }
}

impl Objects<'_> {
    /// The syntax object of a form at the place in hand, or `None` if the heap is full.
    pub fn object_of(&mut self, form: Syntax) -> Option<Value> {
        self.value_of(self.here(form)).ok()
    }

    pub(super) fn here(&self, form: Syntax) -> Part {
        Part::Form(Wrapped { form, wrap: Wrap::Input(self.names.here.top) })
    }

    /// A constant has no context to keep, so it needs no handle.
    pub(super) fn value_of(&mut self, part: Part) -> Answer {
        let Wrapped { form, wrap } = match part {
            Part::Value(value) => return Ok(value),
            Part::Form(wrapped) => wrapped,
        };
        if let Some(datum) = self.input.forms.datum(form) {
            return Ok(value_of_datum(datum, self.heap)?);
        }
        let (env, scope) = match wrap {
            Wrap::Input(top) => (Env { top, scope: None }, Value::TRUE),
            Wrap::Template(env) => (env, env.scope.map_or(Value::FALSE, |it| Value::index(it.index()))),
        };
        self.input.is_pinned = true;
        let token = self.macros.handles.token_for(form, env, self.heap)?;
        let fields = [Value::index(form.index()), Value::index(env.top.index()), scope, token];
        Ok(match self.input.forms.form(form) {
            Form::Null => Value::NULL,
            Form::Identifier(id) => {
                let name = self.heap.symbol(id.name)?;
                self.heap.record(*IDENTIFIER, [name].into_iter().chain(fields))?.into()
            }
            _ => self.heap.record(*COMPOUND, fields)?.into(),
        })
    }

    /// What a value wraps, if it is a syntax object. Programs can reach into records, so it is checked.
    pub(super) fn opened(value: Value, forms: &Forms, names: &Names) -> Option<Wrapped> {
        let record = value.as_record()?;
        let first = [*COMPOUND, *IDENTIFIER].into_iter().position(|it| it == record.record_type())?;
        let number =
            |field| u32::try_from(record.get(first + field).as_fixnum()?).ok().filter(|&it| it < u32::MAX);
        let form = Some(Syntax::from_u32(number(0)?)).filter(|&form| forms.has(form))?;
        let top = Some(Top::from_u32(number(1)?)).filter(|&top| names.tops.get(top).is_some())?;
        let template = || Wrap::Template(Env { top, scope: number(2).map(Scope::from_u32) });
        Some(Wrapped {
            form,
            wrap: if record.get(first + 2) == Value::TRUE { Wrap::Input(top) } else { template() },
        })
    }

    pub(super) fn part(&self, value: Value) -> Part {
        Objects::opened(value, &self.input.forms, self.names).map_or(Part::Value(value), Part::Form)
    }

    pub(super) fn shape(&self, part: Part) -> Shape {
        match part {
            Part::Value(value) if value.is_null() => Shape::Null,
            Part::Value(value) => match (value.as_pair(), value.as_vector()) {
                (Some(pair), _) => Shape::Pair(self.part(pair.car()), self.part(pair.cdr())),
                (_, Some(vector)) => Shape::Vector(vector.iter().map(|item| self.part(item)).collect()),
                _ => Shape::Other,
            },
            Part::Form(wrapped) => {
                let inner = |form| Part::Form(Wrapped { form, ..wrapped });
                match self.input.forms.form(wrapped.form) {
                    Form::Null => Shape::Null,
                    Form::Pair(car, cdr) => Shape::Pair(inner(car), inner(cdr)),
                    Form::Vector(items) => Shape::Vector(self.input.forms.cars(items).map(inner).collect()),
                    Form::Identifier(id) => Shape::Identifier(id, wrapped),
                    Form::Constant(_) => Shape::Other,
                }
            }
        }
    }

    /// The items of any list, and what it ends in. Gives `None` if it is circular.
    pub(super) fn dotted_items(&self, mut rest: Part) -> Option<(Vec<Part>, Part)> {
        let (mut items, mut landmark) = (Vec::new(), None);
        while let Shape::Pair(car, cdr) = self.shape(rest) {
            if landmark == Some(rest) {
                return None;
            }
            items.push(car);
            if items.len().is_power_of_two() {
                landmark = Some(rest);
            }
            rest = cdr;
        }
        Some((items, rest))
    }

    pub(super) fn items(&self, who: &str, list: Value) -> Answer<Vec<Part>> {
        match self.dotted_items(self.part(list)) {
            Some((items, end)) if matches!(self.shape(end), Shape::Null) => Ok(items),
            _ => Err(Refusal::expected(who, "a list", list)),
        }
    }

    /// To a transformer that has its form as plain data, a symbol is an identifier too.
    pub(super) fn identifier(&self, who: &str, value: Value) -> Answer<(Id, Wrap)> {
        if let Shape::Identifier(id, wrapped) = self.shape(self.part(value)) {
            return Ok((id, wrapped.wrap));
        }
        let id = value.as_symbol().and_then(|name| self.usage.meant_by(name, &self.input.forms));
        id.map(|id| (id, Wrap::Input(self.names.here.top)))
            .ok_or_else(|| Refusal::expected(who, "an identifier", value))
    }

    pub(super) fn meaning(&mut self, id: Id, wrap: Wrap) -> Meaning {
        match wrap {
            Wrap::Input(top) if top == self.names.here.top => self.names.resolve(id),
            Wrap::Input(top) => self.names.resolve_in(id, Env { top, scope: None }),
            Wrap::Template(env) => self.names.resolve_in(id, env),
        }
    }
}

impl Usage {
    /// The identifier in the use that a symbol stands for, or else one that might have been written there.
    pub(super) fn meant_by(&self, name: Symbol, forms: &Forms) -> Option<Id> {
        let written = self.exposed.as_ref()?.symbols.get(&name).and_then(|&form| forms.identifier(form));
        Some(written.unwrap_or(self.keyword.beside(name)))
    }
}
