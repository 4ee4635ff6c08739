//! Literals as text.

use thence_runtime::printer::write_datum;
use thence_runtime::{Datum, Literal};

use crate::forms::{ALWAYS, Forms};
use crate::identities::Sharing;
use crate::layout::{Style, Token};
use crate::tree::Name;

impl Forms<'_> {
    pub(crate) fn literal(&mut self, literal: Literal) {
        let is_type = matches!(self.program.literals[literal], Datum::RecordType(_));
        if is_type || self.sharing.named.binary_search(&literal).is_ok() {
            self.refer(Name::Literal(literal));
        } else {
            self.constant(literal);
        }
    }

    /// An expression that makes the literal.
    pub(crate) fn constant(&mut self, literal: Literal) {
        match self.program.literals[literal] {
            Datum::Unspecified => self.word("(if #f #f)"),
            Datum::Undefined => self.call_of("%undefined", |_| {}),
            Datum::Eof => self.call_of("eof-object", |_| {}),
            Datum::Primitive(primitive) => self.refer(Name::Builtin(primitive.row().name)),
            Datum::RecordType(record_type) if let Some(declaration) = record_type.declaration() => {
                let maker =
                    if record_type.is_generative() { "%declare-record-type" } else { "%intern-record-type" };
                self.call_of(maker, |forms| {
                    for datum in declaration {
                        if let Datum::Symbol(name) = datum {
                            forms.token(Token::Prefix("'".into()));
                            forms.symbol(name);
                        } else {
                            forms.literal(
                                forms.program.literals.find(&datum).expect("a parent is in the pool"),
                            );
                        }
                    }
                })
            }
            Datum::RecordType(record_type) => self.call_of("%make-record-type", |forms| {
                let shape = record_type.shape();
                forms.token(Token::Prefix("'".into()));
                forms.symbol(shape.name);
                forms.token(Token::Prefix("'".into()));
                forms.list(Style::Fill, |forms| shape.fields.iter().for_each(|&field| forms.symbol(field)));
            }),
            Datum::Null | Datum::Symbol(_) | Datum::Pair(..) | Datum::Vector(_) => {
                self.token(Token::Prefix("'".into()));
                self.datum(literal);
            }
            _ => self.datum(literal),
        }
    }

    pub(crate) fn datum(&mut self, whole: Literal) {
        enum Part {
            Datum(Literal),
            Tail(Literal),
            Close,
        }
        let literals = &self.program.literals;
        let mut pending = vec![Part::Datum(whole)];
        while let Some(part) = pending.pop() {
            match part {
                Part::Close | Part::Tail(Literal::NULL) => self.token(Token::Close),
                Part::Tail(rest) => match literals[rest] {
                    Datum::Pair(car, cdr) if !self.sharing.shared.contains(&rest) => {
                        pending.extend([Part::Tail(cdr), Part::Datum(car)])
                    }
                    _ => {
                        self.word(".");
                        pending.extend([Part::Close, Part::Datum(rest)]);
                    }
                },
                Part::Datum(literal) if self.refer_by_label(literal) => {}
                Part::Datum(literal) => match &literals[literal] {
                    &Datum::Pair(car, cdr) => {
                        self.token(Token::Open(Style::Fill, ALWAYS));
                        pending.extend([Part::Tail(cdr), Part::Datum(car)]);
                    }
                    Datum::Vector(items) => {
                        self.token(Token::Prefix("#".into()));
                        self.token(Token::Open(Style::Fill, ALWAYS));
                        pending.push(Part::Close);
                        pending.extend(items.iter().rev().copied().map(Part::Datum));
                    }
                    _ => self.token(Token::Word(write_datum(literals, literal))),
                },
            }
        }
    }

    /// Writes the label of a shared object, and says whether the object itself has been written before.
    fn refer_by_label(&mut self, literal: Literal) -> bool {
        let Sharing { shared, labels, .. } = &mut self.sharing;
        if !shared.contains(&literal) {
            return false;
        }
        let next = labels.len();
        let label = *labels.entry(literal).or_insert(next);
        self.token(if label < next {
            Token::Word(format!("#{label}#"))
        } else {
            Token::Prefix(format!("#{label}="))
        });
        label < next
    }
}
