//! The record types of R6RS as data, which a literal pool or a program's text can hold.

use crate::Datum;
use crate::record_type::{KeptType, RecordShape, RecordType, Traits};

impl RecordType {
    /// Makes a type of R6RS. One declaration with a uid always gives the same type.
    ///
    /// ~~~text
    /// declaration ::= name parent|#f uid|#f sealed? opaque? {field mutable?}…
    /// ~~~
    pub fn declare(declaration: &[Datum]) -> Result<KeptType, &'static str> {
        let is_true = |datum: &Datum| *datum != Datum::Boolean(false);
        let symbol = |datum: &Datum, fault| if let Datum::Symbol(it) = datum { Ok(*it) } else { Err(fault) };
        let Some(([name, parent, uid, sealed, opaque], (own, []))) =
            declaration.split_first_chunk().map(|(head, rest)| (head, rest.as_chunks()))
        else {
            return Err("the declaration is incomplete, for the record type");
        };
        let uid =
            is_true(uid).then(|| symbol(uid, "the uid is not a symbol, for the record type")).transpose()?;
        let mut traits =
            Traits { uid, is_sealed: is_true(sealed), is_opaque: is_true(opaque), ..Traits::default() };
        let mut fields = Vec::new();
        if is_true(parent) {
            let &Datum::RecordType(parent) = parent else {
                return Err("the parent is not a record type, for");
            };
            let shape = parent.shape();
            if shape.traits().is_sealed {
                return Err("the parent is sealed, or is a type of R7RS, for the record type");
            }
            traits.is_opaque |= shape.traits().is_opaque;
            (traits.parent, fields) = (Some(parent), shape.fields.clone());
        }
        for [field, mutable] in own {
            fields.push(symbol(field, "the name of a field is not a symbol, in the record type")?);
            traits.mutable.push(is_true(mutable));
        }
        let name = symbol(name, "the name is not a symbol, for the record type")?;
        RecordType::of(RecordShape { name, fields, declared: Some(traits) })
            .ok_or("too many fields, in the record type")
    }

    /// What [`declare`](Self::declare) made it from, if it did.
    pub fn declaration(self) -> Option<Vec<Datum>> {
        let shape = self.shape();
        let traits = shape.declared.as_ref()?;
        let head = [
            Datum::Symbol(shape.name),
            traits.parent.map_or(Datum::Boolean(false), Datum::RecordType),
            traits.uid.map_or(Datum::Boolean(false), Datum::Symbol),
            Datum::Boolean(traits.is_sealed),
            Datum::Boolean(traits.is_opaque),
        ];
        let own = shape.own_fields().iter().zip(&traits.mutable);
        Some(
            head.into_iter()
                .chain(own.flat_map(|(&name, &it)| [Datum::Symbol(name), Datum::Boolean(it)]))
                .collect(),
        )
    }
}
