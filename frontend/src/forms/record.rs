//! `define-record-type`, which defines small procedures around the record primitives.

use rustc_hash::FxHashMap;
use thence_ast::Kind;
use thence_runtime::{Datum, Primitive, RecordShape, RecordType, Span, Symbol};

use super::Expander;
use super::definition::Definitions;
use crate::report::Expanded;
use crate::scope::{Target, Time};
use crate::syntax::{Id, Items, Keyword, Syntax};

/// Which record types may be constants of the program. A definition makes a new type each time that it
/// runs, so it must lie under no λ, and no continuation may have been captured before it.
#[derive(Clone, Copy, Default)]
pub struct ConstantTypes {
    /// The first form that may capture one. Only a type at its very start is a constant.
    pub until: Option<Time>,
    /// The time of the latest constant, and whether anything may run before it in its form.
    latest: Option<(Time, bool)>,
    /// Where the code of the top-level form in hand starts.
    pub(super) form_start: usize,
}

impl ConstantTypes {
    pub fn until(until: Option<Time>) -> ConstantTypes {
        ConstantTypes { until, ..ConstantTypes::default() }
    }

    /// Whether one has been made a constant although it may come after a capture at this time.
    pub fn are_upset_by(&self, capture: Time) -> bool {
        self.latest >= Some((capture, true))
    }
}

impl Expander<'_> {
    pub(super) fn record_type(
        &mut self,
        name: Syntax,
        constructor: Syntax,
        predicate: Syntax,
        specs: &[Syntax],
        is_first: bool,
    ) -> Expanded<Definitions> {
        let fields = specs.iter().map(|&spec| self.field(spec)).collect::<Expanded<Vec<_>>>()?;
        let names: Items = fields.iter().map(|field| field[0]).collect();
        let positions = self.positions(&names)?;
        let mut definitions = Definitions::new();
        let record_type = self.new_record_type(name, &names, is_first, &mut definitions)?;
        let span = self.span(name);
        let [record, value] = ["record", "value"].map(|name| self.fresh(Symbol::new(name), span));
        if !self.is_false(constructor) {
            definitions.push(self.constructor(constructor, record_type, &names, &positions)?);
        }
        if !self.is_false(predicate) {
            definitions.push(self.wrapper(predicate, &[value], "%record?", &[value, record_type])?);
        }
        for (index, field) in fields.iter().enumerate() {
            let index = self.input.forms.constant(Datum::Fixnum(index as i64), span);
            for (&name, (primitive, count)) in
                field[1..].iter().zip([("%record-ref", 0), ("%record-set!", 1)])
            {
                let who = self.keyword_form(Keyword::Quote, &[name], span);
                let (parameters, operands) = ([record, value], [record, record_type, index, who, value]);
                definitions.push(self.wrapper(
                    name,
                    &parameters[..1 + count],
                    primitive,
                    &operands[..4 + count],
                )?);
            }
        }
        // Some programs give the type and its constructor one name.
        let is_taken = |(target, _): &(Target<_>, _)| {
            self.forms().identifier(target.names()[0]) == self.forms().identifier(name)
        };
        if !definitions.iter().any(is_taken) {
            definitions.push((Target::One(name), record_type));
        }
        Ok(definitions)
    }

    /// The form that gives the type.
    fn new_record_type(
        &mut self,
        name: Syntax,
        fields: &[Syntax],
        is_first: bool,
        definitions: &mut Definitions,
    ) -> Expanded<Syntax> {
        let (id, span) = (self.input.identifier(name)?, self.span(name));
        // A built-in record keeps a field from being printed by starting its name with `%`.
        let is_hidden = |name: &Symbol| self.code.is_builtin && name.name().starts_with('%');
        let symbols = fields.iter().filter_map(|&field| self.forms().symbol(field));
        let symbols =
            symbols.map(|it| if is_hidden(&it) { Symbol::new(RecordShape::HIDDEN) } else { it }).collect();
        let Some(kept) = RecordType::define(id.name, symbols) else {
            return self
                .input
                .error(format!("a record may have at most {} fields", RecordType::MAX_FIELDS), name);
        };
        if self.type_is_constant(is_first) {
            return Ok(self.input.forms.constant(Datum::RecordType(kept.record_type), span));
        }
        let fields = self.input.forms.list(fields, span);
        let operands = [name, fields].map(|datum| self.keyword_form(Keyword::Quote, &[datum], span));
        let variable = self.fresh(id.name, span);
        definitions.push((Target::One(variable), self.primitive_form("%make-record-type", &operands, span)));
        Ok(variable)
    }

    /// Decides it for a definition, which `is_first` if nothing runs before it in its body.
    pub(super) fn type_is_constant(&mut self, is_first: bool) -> bool {
        if self.names.here.lambdas > 0 || self.code.is_builtin {
            return self.names.here.lambdas == 0;
        }
        let mut earlier = self.code.program.exprs.values().skip(self.constant_types.form_start);
        let place =
            (self.names.here.time, !is_first || earlier.any(|node| matches!(node.kind, Kind::Call(..))));
        let is_constant = self.constant_types.until.is_none_or(|until| place < (until, true));
        self.constant_types.latest = self.constant_types.latest.max(is_constant.then_some(place));
        is_constant
    }

    /// The name of a field, then those of its accessor and its modifier if it has them.
    fn field(&mut self, spec: Syntax) -> Expanded<Items> {
        match self.forms().items(spec) {
            Some(items) if (1..=3).contains(&items.len()) => Ok(items),
            None if self.forms().identifier(spec).is_some() => Ok(Items::from_slice(&[spec])),
            _ => self.input.expected("a field, as (name accessor [modifier])", spec),
        }
    }

    fn positions(&mut self, fields: &[Syntax]) -> Expanded<FxHashMap<Id, usize>> {
        let mut positions = FxHashMap::default();
        for (index, &field) in fields.iter().enumerate() {
            if positions.insert(self.input.identifier(field)?, index).is_some() {
                return self
                    .input
                    .error(format!("the field `{}` is named twice", self.forms().brief(field)), field);
            }
        }
        Ok(positions)
    }

    /// A constructor that is a bare name takes every field.
    fn constructor(
        &mut self,
        spec: Syntax,
        record_type: Syntax,
        fields: &[Syntax],
        positions: &FxHashMap<Id, usize>,
    ) -> Expanded<(Target<Syntax>, Syntax)> {
        let (name, given) = match self.forms().pair(spec) {
            Some((name, given)) => (name, self.input.list(given, "a constructor, as (name field ...)")?),
            None => (spec, Items::from_slice(fields)),
        };
        let span = self.span(spec);
        let mut operands = vec![self.input.forms.constant(Datum::Unspecified, span); 1 + fields.len()];
        operands[0] = record_type;
        for &field in &given {
            let Some(&index) = positions.get(&self.input.identifier(field)?) else {
                return self
                    .input
                    .error(format!("this record type has no field `{}`", self.forms().brief(field)), field);
            };
            operands[1 + index] = field;
        }
        self.wrapper(name, &given, "%record", &operands)
    }

    pub(super) fn is_false(&self, form: Syntax) -> bool {
        self.forms().datum(form) == Some(&Datum::Boolean(false))
    }

    pub(super) fn primitive_form(&mut self, name: &'static str, operands: &[Syntax], span: Span) -> Syntax {
        let operator = self.input.forms.constant(Datum::Primitive(Primitive::builtin(name)), span);
        self.input.forms.list(&[&[operator], operands].concat(), span)
    }

    /// Defines `name` as a procedure that passes `operands` to a primitive.
    pub(super) fn wrapper(
        &mut self,
        name: Syntax,
        parameters: &[Syntax],
        primitive: &'static str,
        operands: &[Syntax],
    ) -> Expanded<(Target<Syntax>, Syntax)> {
        self.input.identifier(name)?;
        let span = self.span(name);
        let (formals, call) =
            (self.input.forms.list(parameters, span), self.primitive_form(primitive, operands, span));
        Ok((Target::One(name), self.lambda_form(formals, &[call], span)))
    }
}
