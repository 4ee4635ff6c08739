//! Values and literals, as graphs to print.

use std::fmt::{self, Write};

use super::{Graph, Shape, Style, atoms};
use crate::value::{Record, View};
use crate::{Datum, Literal, Literals, Machine, RecordShape, RecordType, Symbol, Value};

impl Graph for Machine {
    type Node = Value;

    #[inline(always)]
    fn shape(&self, value: Value) -> Shape {
        match value {
            _ if value.as_pair().is_some() => Shape::Pair,
            _ if value.is_pointer() => shape_of_object(value),
            Value::NULL => Shape::Null,
            _ => Shape::Atom,
        }
    }

    #[inline(always)]
    fn part(&self, value: Value, index: usize) -> Value {
        match value.as_pair() {
            Some(pair) => {
                if index == 0 {
                    pair.car()
                } else {
                    pair.cdr()
                }
            }
            None => part_of_object(value, index),
        }
    }

    fn head(&self, value: Value, style: Style, out: &mut dyn Write) -> fmt::Result {
        if let Some(n) = value.as_fixnum() {
            return crate::number::digits(n, 10, &mut [0; _])
                .iter()
                .try_for_each(|&digit| out.write_char(digit.into()));
        }
        match value.view() {
            View::Flonum(_) | View::Bignum(_) | View::Ratio(_) | View::Complex(_) => {
                value.to_number().map_or(Ok(()), |number| write!(out, "{number}"))
            }
            View::String(string) => match string.ascii(&self.heap) {
                Some(text) if style == Style::Display => out.write_str(text),
                _ => atoms::string(string.chars(), style, out),
            },
            View::Bytevector(bytes) => atoms::bytevector(bytes.bytes(&self.heap), out),
            View::Procedure(procedure) => {
                atoms::procedure(self.procedure_name(procedure).map(Symbol::name), out)
            }
            View::Record(record) if record.record_type().is_invented() => {
                write!(out, "#<{}>", type_name(record.record_type()))
            }
            View::Record(record) => out.write_str(type_name(record.record_type())),
            View::Doubles(doubles) => {
                out.write_str("#(")?;
                for (index, x) in doubles.cells().iter().enumerate() {
                    write!(out, "{}{}", if index == 0 { "" } else { " " }, crate::Number::Flonum(x.get()))?;
                }
                out.write_char(')')
            }
            View::Tuple(_) => out.write_str("values"),
            View::Error(_) => out.write_str("error"),
            View::Port(port) => write!(out, "#<{}>", crate::port::describe(port)),
            View::Location(_) => out.write_str("#<location>"),
            View::Segment(_) => out.write_str("#<stack>"),
            View::Ephemeron(_) => out.write_str("#<ephemeron>"),
            _ => immediate(value, style, out),
        }
    }

    fn bare_part(&self, value: Value, index: usize) -> Option<f64> {
        value.as_record()?.double(index)
    }

    fn caption(&self, value: Value, index: usize, out: &mut dyn Write) -> fmt::Result {
        value
            .as_record()
            .map_or(Ok(()), |record| write!(out, "{}: ", record.record_type().shape().fields[index]))
    }
}

#[inline(never)]
fn shape_of_object(value: Value) -> Shape {
    match value.view() {
        View::Vector(vector) => Shape::Vector(vector.len()),
        View::Doubles(doubles) if !doubles.cells().is_empty() => Shape::Flat,
        View::Record(record) if record.record_type().is_invented() => Shape::Atom,
        View::Record(record) => Shape::Object(visible_fields(record)),
        View::Tuple(tuple) => Shape::Object(tuple.iter().len()),
        View::Error(_) => Shape::Object(2),
        _ => Shape::Atom,
    }
}

#[inline(never)]
fn part_of_object(value: Value, index: usize) -> Value {
    match value.view() {
        View::Vector(vector) => vector.get(index),
        View::Record(record) => record.get(index),
        View::Tuple(tuple) => tuple.get(index),
        View::Error(error) => [error.message(), error.irritants()][index],
        _ => unreachable!("an atom has no parts"),
    }
}

impl Graph for Literals {
    type Node = Literal;

    fn shape(&self, literal: Literal) -> Shape {
        match &self[literal] {
            Datum::Null => Shape::Null,
            Datum::Pair(..) => Shape::Pair,
            Datum::Vector(items) => Shape::Vector(items.len()),
            _ => Shape::Atom,
        }
    }

    fn part(&self, literal: Literal, index: usize) -> Literal {
        match &self[literal] {
            &Datum::Pair(car, cdr) => [car, cdr][index],
            Datum::Vector(items) => items[index],
            _ => unreachable!("an atom has no parts"),
        }
    }

    fn head(&self, literal: Literal, style: Style, out: &mut dyn Write) -> fmt::Result {
        match &self[literal] {
            Datum::Number(number) => write!(out, "{number}"),
            Datum::String(text) => atoms::string(text.chars(), style, out),
            Datum::Bytevector(bytes) => atoms::bytevector(bytes, out),
            Datum::Primitive(primitive) => atoms::procedure(Some(primitive.row().name), out),
            other => match other.immediate() {
                Some(value) => immediate(value, style, out),
                None => out.write_str("#<object>"),
            },
        }
    }
}

fn immediate(value: Value, style: Style, out: &mut dyn Write) -> fmt::Result {
    match value.view() {
        View::Fixnum(n) => write!(out, "{n}"),
        View::Char(c) => atoms::character(c, style, out),
        View::Symbol(symbol) => atoms::symbol(symbol.name(), style, out),
        View::RecordType(record_type) => write!(out, "#<record-type {}>", type_name(record_type)),
        View::Boolean(truth) => out.write_str(if truth { "#t" } else { "#f" }),
        View::Eof => out.write_str("#<eof>"),
        View::Unspecified => out.write_str("#<unspecified>"),
        _ => out.write_str("#<undefined>"),
    }
}

fn type_name(record_type: RecordType) -> &'static str {
    let name = record_type.shape().name.name();
    name.strip_prefix('<').and_then(|name| name.strip_suffix('>')).unwrap_or(name)
}

fn visible_fields(record: Record) -> usize {
    record.record_type().shape().fields.iter().take_while(|field| field.name() != RecordShape::HIDDEN).count()
}
