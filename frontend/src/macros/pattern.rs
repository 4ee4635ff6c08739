//! Compiles the patterns of `syntax-rules` and `syntax-case`. A match fills a row of slots.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::vocabulary::Vocabulary;
use crate::report::{Diagnostic, Expanded, cost};
use crate::scope::Names;
use crate::syntax::{Form, Id, Input, Keyword, Syntax};

/// The parts of one pattern, which refer to one another by index. The last is the whole.
pub struct Patterns(pub Vec<Pattern>);

pub enum Pattern {
    Anything,
    Variable(usize),
    Literal(Id),
    Constant(Syntax),
    Vector(usize),
    /// With no `tail`, the list must be proper.
    List {
        before: Vec<usize>,
        repeated: Option<Repeated>,
        tail: Option<usize>,
    },
}

pub struct Repeated {
    pub pattern: usize,
    pub slots: Range<usize>,
    pub after: Vec<usize>,
}

pub struct PatternVariable {
    pub slot: usize,
    /// The ellipses that it stands under, outermost first. They are numbered, since forms may be shared.
    pub ellipses: Vec<usize>,
}

pub type Variables = FxHashMap<Id, PatternVariable>;

struct Compiler<'a> {
    input: &'a mut Input,
    names: &'a mut Names,
    vocabulary: &'a Vocabulary,
    patterns: Vec<Pattern>,
    variables: Variables,
    /// The ellipses that enclose the current place, and how many there have been.
    ellipses: Vec<usize>,
    ellipsis_count: usize,
}

impl Patterns {
    pub fn compile(
        input: &mut Input,
        names: &mut Names,
        vocabulary: &Vocabulary,
        form: Syntax,
    ) -> Expanded<(Patterns, Variables)> {
        let (patterns, variables, ellipses) = Default::default();
        let mut compiler =
            Compiler { input, names, vocabulary, patterns, variables, ellipses, ellipsis_count: 0 };
        compiler.pattern(form)?;
        Ok((Patterns(compiler.patterns), compiler.variables))
    }
}

impl Compiler<'_> {
    fn pattern(&mut self, form: Syntax) -> Expanded<usize> {
        self.input.descend(form)?;
        let pattern = match self.input.forms.form(form) {
            Form::Identifier(id) => self.identifier(id, form)?,
            Form::Constant(_) => Pattern::Constant(form),
            Form::Vector(items) => Pattern::Vector(thence_runtime::deep(|| self.pattern(items))?),
            Form::Null | Form::Pair(..) => thence_runtime::deep(|| self.list(form))?,
        };
        self.input.ascend();
        self.patterns.push(pattern);
        Ok(self.patterns.len() - 1)
    }

    fn identifier(&mut self, id: Id, form: Syntax) -> Expanded<Pattern> {
        if self.vocabulary.literals.contains(&id) {
            return Ok(Pattern::Literal(id));
        } else if self.vocabulary.is_ellipsis(self.names, id) {
            return self.input.error("an ellipsis must follow a pattern, and only one in a list", form);
        } else if self.vocabulary.is_special(self.names, id, Keyword::Underscore) {
            return Ok(Pattern::Anything);
        }
        self.input.spend(cost::FORM * self.ellipses.len())?;
        let slot = self.variables.len();
        if self.variables.insert(id, PatternVariable { slot, ellipses: self.ellipses.clone() }).is_some() {
            let message = format!("`{}` appears twice in this pattern", id.name);
            return self.input.fail(Diagnostic::error(message).at(self.input.span(form)));
        }
        Ok(Pattern::Variable(slot))
    }

    fn list(&mut self, form: Syntax) -> Expanded<Pattern> {
        let (items, tail) = self.input.dotted_list(form)?;
        let dots = (1..items.len()).find(|&index| {
            self.input
                .forms
                .identifier(items[index])
                .is_some_and(|id| self.vocabulary.is_ellipsis(self.names, id))
        });
        let before = self.patterns(&items[..dots.map_or(items.len(), |dots| dots - 1)])?;
        let repeated = dots.map(|dots| self.repeated(items[dots - 1], &items[dots + 1..])).transpose()?;
        let tail = (self.input.forms.length(tail).is_none()).then(|| self.pattern(tail)).transpose()?;
        Ok(Pattern::List { before, repeated, tail })
    }

    fn repeated(&mut self, form: Syntax, after: &[Syntax]) -> Expanded<Repeated> {
        let first = self.variables.len();
        self.ellipses.push(self.ellipsis_count);
        self.ellipsis_count += 1;
        let pattern = self.pattern(form)?;
        self.ellipses.pop();
        Ok(Repeated { pattern, slots: first..self.variables.len(), after: self.patterns(after)? })
    }

    fn patterns(&mut self, forms: &[Syntax]) -> Expanded<Vec<usize>> {
        forms.iter().map(|&form| self.pattern(form)).collect()
    }
}
