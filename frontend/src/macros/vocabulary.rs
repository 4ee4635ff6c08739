//! The identifiers that are special in one macro's patterns and templates.

use crate::report::Expanded;
use crate::scope::{Binding, Names};
use crate::syntax::{Id, Input, Keyword, Syntax};

#[derive(Default)]
pub struct Vocabulary {
    ellipsis: Option<Id>,
    pub literals: Vec<Id>,
}

impl Vocabulary {
    pub fn new(input: &mut Input, ellipsis: Option<Id>, literals: Syntax) -> Expanded<Vocabulary> {
        let literals = input.list(literals, "a list of literals")?;
        let literals = literals.iter().map(|&literal| input.identifier(literal)).collect::<Expanded<_>>()?;
        Ok(Vocabulary { ellipsis, literals })
    }

    pub fn is_ellipsis(&self, names: &mut Names, id: Id) -> bool {
        match self.ellipsis {
            Some(ellipsis) => id == ellipsis && !self.literals.contains(&id),
            None => self.is_special(names, id, Keyword::Ellipsis),
        }
    }

    /// Only a local binding or the list of literals takes their meaning from `...` and `_`.
    pub fn is_special(&self, names: &mut Names, id: Id, keyword: Keyword) -> bool {
        !self.literals.contains(&id)
            && match id.name.name() == keyword.name() {
                true => !matches!(names.resolve(id).binding(), Some(Binding::Local(_))),
                false => names.is_renamed_keyword(id, keyword),
            }
    }
}
