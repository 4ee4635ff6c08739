//! `define-record-type`, which defines small procedures around the record primitives.

use rustc_hash::FxHashMap;
use thence_runtime::{Datum, Primitive, RecordType, Span, Symbol};

use super::definition::Definitions;
use super::{Expanded, Expander, Target};
use crate::keyword::Keyword;
use crate::syntax::{Id, Items, Syntax};

impl Expander<'_> {
    pub(super) fn record_type(
        &mut self,
        name: Syntax,
        constructor: Syntax,
        predicate: Syntax,
        specs: &[Syntax],
    ) -> Expanded<Definitions> {
        let fields = specs.iter().map(|&spec| self.field(spec)).collect::<Expanded<Vec<_>>>()?;
        let names: Items = fields.iter().map(|field| field[0]).collect();
        let positions = self.positions(&names)?;
        let mut definitions = Definitions::new();
        let record_type = self.new_record_type(name, &names, &mut definitions)?;
        let span = self.span(name);
        let [record, value] = ["record", "value"].map(|name| self.fresh(Symbol::new(name), span));
        if !self.is_false(constructor) {
            definitions.push(self.constructor(constructor, record_type, &names, &positions)?);
        }
        if !self.is_false(predicate) {
            definitions.push(self.wrapper(predicate, &[value], "%record?", &[value, record_type])?);
        }
        for (index, field) in fields.iter().enumerate() {
            let index = self.world.forms.constant(Datum::Fixnum(index as i64), span);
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

    /// The form that gives the type. Under no λ the definition runs once, so the type is a constant.
    fn new_record_type(
        &mut self,
        name: Syntax,
        fields: &[Syntax],
        definitions: &mut Definitions,
    ) -> Expanded<Syntax> {
        let (id, span) = (self.identifier(name)?, self.span(name));
        let symbols = fields.iter().filter_map(|&field| self.forms().symbol(field)).collect();
        let Some(constant) = RecordType::new(self.forms().name(id), symbols) else {
            return self.error(format!("a record may have at most {} fields", RecordType::MAX_FIELDS), name);
        };
        if self.lambdas == 0 {
            return Ok(self.world.forms.constant(Datum::RecordType(constant), span));
        }
        let fields = self.world.forms.list(fields, span);
        let operands = [name, fields].map(|datum| self.keyword_form(Keyword::Quote, &[datum], span));
        let variable = self.fresh(self.forms().name(id), span);
        definitions.push((Target::One(variable), self.primitive_form("%make-record-type", &operands, span)));
        Ok(variable)
    }

    /// The name of a field, then those of its accessor and its modifier if it has them.
    fn field(&mut self, spec: Syntax) -> Expanded<Items> {
        match self.forms().items(spec) {
            Some(items) if (1..=3).contains(&items.len()) => Ok(items),
            None if self.forms().identifier(spec).is_some() => Ok(Items::from_slice(&[spec])),
            _ => self.expected("a field, as (name accessor [modifier])", spec),
        }
    }

    fn positions(&mut self, fields: &[Syntax]) -> Expanded<FxHashMap<Id, usize>> {
        let mut positions = FxHashMap::default();
        for (index, &field) in fields.iter().enumerate() {
            if positions.insert(self.identifier(field)?, index).is_some() {
                return self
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
            Some((name, given)) => (name, self.list(given, "a constructor, as (name field ...)")?),
            None => (spec, Items::from_slice(fields)),
        };
        let span = self.span(spec);
        let mut operands = vec![self.world.forms.constant(Datum::Unspecified, span); 1 + fields.len()];
        operands[0] = record_type;
        for &field in &given {
            let Some(&index) = positions.get(&self.identifier(field)?) else {
                return self
                    .error(format!("this record type has no field `{}`", self.forms().brief(field)), field);
            };
            operands[1 + index] = field;
        }
        self.wrapper(name, &given, "%record", &operands)
    }

    fn is_false(&self, form: Syntax) -> bool {
        self.forms().datum(form) == Some(&Datum::Boolean(false))
    }

    fn primitive_form(&mut self, name: &'static str, operands: &[Syntax], span: Span) -> Syntax {
        let operator = self.world.forms.constant(Datum::Primitive(Primitive::builtin(name)), span);
        self.world.forms.list(&[&[operator], operands].concat(), span)
    }

    /// Defines `name` as a procedure that passes `operands` to a primitive.
    fn wrapper(
        &mut self,
        name: Syntax,
        parameters: &[Syntax],
        primitive: &'static str,
        operands: &[Syntax],
    ) -> Expanded<(Target<Syntax>, Syntax)> {
        self.identifier(name)?;
        let span = self.span(name);
        let (formals, call) =
            (self.world.forms.list(parameters, span), self.primitive_form(primitive, operands, span));
        Ok((Target::One(name), self.lambda_form(formals, &[call], span)))
    }
}
