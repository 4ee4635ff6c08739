//! Compiles the templates of `syntax-rules`, `syntax` and `quasisyntax`. A template reads a row of slots.

use rustc_hash::FxHashSet;
use thence_runtime::{Span, deep};

use super::pattern::Variables;
use super::vocabulary::Vocabulary;
use crate::report::{Expanded, cost};
use crate::scope::{Binding, Matched, Meaning, Names};
use crate::syntax::{Form, Id, Input, Items, Keyword, Syntax};

/// The parts of one template, which refer to one another by index, so that none is dropped recursively.
#[derive(Default)]
pub struct Templates {
    pub parts: Vec<(Template, Span)>,
    pub root: usize,
    /// What each ellipsis steps through: each match of the first slot goes to the second in turn.
    pub ellipses: Vec<Vec<(usize, usize)>>,
    /// How many slots it needs, with those of the pattern.
    pub slots: usize,
    /// What fills each of the first slots, unless it is the template of a rule.
    pub holes: Vec<Hole>,
}

pub enum Template {
    Slot(usize),
    Name(Id, Syntax),
    Constant(Syntax),
    Vector(usize),
    List(Vec<Element>, Option<usize>),
}

pub struct Element {
    pub template: usize,
    /// The ellipses that follow it, outermost first.
    pub ellipses: Vec<usize>,
    /// Whether it is a list whose items take its place.
    pub is_spliced: bool,
}

#[derive(Clone, Copy)]
pub enum Hole {
    Variable(Matched, Syntax),
    Expression(Syntax),
}

/// Where the pattern variables of a template come from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Rule(&'a Variables),
    /// They are in scope, and the template is that of `syntax`.
    Scope,
    /// They are in scope, and the template may also have `unsyntax` in it.
    Quasi,
}

/// A pattern variable in a template.
struct Occurrence {
    part: usize,
    slot: usize,
    /// The ellipses that it stands under in its pattern, where that is known, and here.
    matched: Vec<Option<usize>>,
    ellipses: Vec<usize>,
}

/// What the forms around a part of a template make of it.
#[derive(Clone, Copy, Default)]
struct Nesting {
    /// An ellipsis is then an ordinary identifier.
    is_escaped: bool,
    /// How many inner `quasisyntax` forms there are.
    level: usize,
}

struct Compiler<'a> {
    input: &'a mut Input,
    names: &'a mut Names,
    vocabulary: &'a Vocabulary,
    source: Source<'a>,
    templates: Templates,
    occurrences: Vec<Occurrence>,
    /// The form of each ellipsis, and those that enclose the current place.
    ellipses: Vec<Syntax>,
    enclosing: Vec<usize>,
}

impl Templates {
    pub fn compile(
        input: &mut Input,
        names: &mut Names,
        vocabulary: &Vocabulary,
        source: Source,
        form: Syntax,
    ) -> Expanded<Templates> {
        let (templates, occurrences, ellipses, enclosing) = Default::default();
        let mut compiler =
            Compiler { input, names, vocabulary, source, templates, occurrences, ellipses, enclosing };
        compiler.templates.root = compiler.template(form, Nesting::default())?;
        compiler.templates.slots = match source {
            Source::Rule(variables) => variables.len(),
            _ => compiler.templates.holes.len(),
        };
        compiler.assign_ellipses()?;
        Ok(compiler.templates)
    }
}

impl Compiler<'_> {
    fn template(&mut self, form: Syntax, nesting: Nesting) -> Expanded<usize> {
        if self.input.forms.length(form) == Some(2)
            && let Some(&[first, inner]) = self.input.forms.items(form).as_deref()
            && self.is_ellipsis(first, nesting)
        {
            return self.template(inner, Nesting { is_escaped: true, ..nesting });
        }
        self.input.descend(form)?;
        let template = match self.input.forms.form(form) {
            Form::Identifier(id) => self.identifier(id, form, nesting)?,
            Form::Constant(_) => Template::Constant(form),
            Form::Vector(items) => {
                let list = deep(|| self.list(items, nesting, false))?;
                Template::Vector(self.add(list, form))
            }
            Form::Null | Form::Pair(..) => deep(|| self.compound(form, nesting))?,
        };
        self.input.ascend();
        Ok(self.add(template, form))
    }

    fn add(&mut self, template: Template, form: Syntax) -> usize {
        self.templates.parts.push((template, self.input.span(form)));
        self.templates.parts.len() - 1
    }

    fn hole(&mut self, hole: Hole) -> usize {
        self.templates.holes.push(hole);
        self.templates.holes.len() - 1
    }

    fn is_ellipsis(&mut self, form: Syntax, nesting: Nesting) -> bool {
        let id = self.input.forms.identifier(form).filter(|_| !nesting.is_escaped);
        id.is_some_and(|id| self.vocabulary.is_ellipsis(self.names, id))
    }

    fn identifier(&mut self, id: Id, form: Syntax, nesting: Nesting) -> Expanded<Template> {
        let variable = match self.source {
            Source::Rule(variables) => variables
                .get(&id)
                .map(|it| (it.slot, it.ellipses.iter().copied().map(Some).collect::<Vec<_>>())),
            _ => match self.names.resolve(id) {
                Meaning::Defined(Binding::Matched(it)) => {
                    Some((self.hole(Hole::Variable(it, form)), vec![None; it.depth as usize]))
                }
                _ => None,
            },
        };
        if let Some((slot, matched)) = variable {
            if matched.len() > self.enclosing.len() {
                return self
                    .input
                    .error(format!("`{}` needs as many ellipses here as in the pattern", id.name), form);
            }
            self.input.spend(cost::FORM * self.enclosing.len())?;
            let (part, ellipses) = (self.templates.parts.len(), self.enclosing.clone());
            self.occurrences.push(Occurrence { part, slot, matched, ellipses });
            return Ok(Template::Slot(slot));
        }
        if self.is_ellipsis(form, nesting) {
            return self.input.error("an ellipsis must follow a template", form);
        }
        // What a template names may be assigned by the macro's output, in some later unit.
        let top = self.names.here.top;
        let is_rule = matches!(self.source, Source::Rule(_));
        if !is_rule || !self.names.here.is_local() {
            self.names.tops[top].named_by_macros.insert(id.name);
        }
        self.names.tops[top].lends_context |= !is_rule;
        Ok(Template::Name(id, form))
    }

    /// The keyword and the operands of a `quasisyntax`, `unsyntax` or `unsyntax-splicing` that counts as one.
    fn quotation(&mut self, form: Syntax) -> Option<(Keyword, Items)> {
        let (head, rest) = self.input.forms.pair(form).filter(|_| matches!(self.source, Source::Quasi))?;
        let id = self.input.forms.identifier(head)?;
        let keywords = [Keyword::Unsyntax, Keyword::UnsyntaxSplicing, Keyword::Quasisyntax];
        let keyword = keywords.into_iter().find(|&keyword| self.names.is_keyword(id, keyword))?;
        Some((keyword, self.input.forms.items(rest)?))
    }

    fn compound(&mut self, form: Syntax, nesting: Nesting) -> Expanded<Template> {
        let Nesting { level, .. } = nesting;
        match self.quotation(form).as_ref().map(|(keyword, operands)| (*keyword, &operands[..])) {
            None => self.list(form, nesting, true),
            Some((Keyword::Quasisyntax, _)) => {
                self.list(form, Nesting { level: level + 1, ..nesting }, false)
            }
            Some(_) if level > 0 => self.list(form, Nesting { level: level - 1, ..nesting }, false),
            Some((Keyword::Unsyntax, &[operand])) => Ok(Template::Slot(self.hole(Hole::Expression(operand)))),
            Some((keyword, _)) => self
                .input
                .error(format!("this `{}` must be an item of a list or a vector", keyword.name()), form),
        }
    }

    /// `(a . #,b)` is `(a unsyntax b)`, so a list may end in a quotation if it is `dotted`.
    fn list(&mut self, form: Syntax, nesting: Nesting, dotted: bool) -> Expanded<Template> {
        self.input.dotted_list(form)?;
        let (mut rest, mut elements) = (form, Vec::new());
        while let Some((item, mut next)) = self.input.forms.pair(rest) {
            if dotted && self.input.forms.length(rest) == Some(2) && self.quotation(rest).is_some() {
                break;
            }
            let outer = self.enclosing.len();
            while let Some((dots, after)) =
                self.input.forms.pair(next).filter(|&(it, _)| self.is_ellipsis(it, nesting))
            {
                self.enclosing.push(self.ellipses.len());
                self.ellipses.push(dots);
                next = after;
            }
            match self
                .quotation(item)
                .filter(|&(keyword, _)| keyword != Keyword::Quasisyntax && nesting.level == 0)
            {
                Some((keyword, operands)) => elements.extend(operands.into_iter().map(|operand| {
                    let slot = Template::Slot(self.hole(Hole::Expression(operand)));
                    let is_spliced = keyword == Keyword::UnsyntaxSplicing;
                    Element { template: self.add(slot, item), ellipses: Vec::new(), is_spliced }
                })),
                None => {
                    let template = self.template(item, nesting)?;
                    elements.push(Element {
                        template,
                        ellipses: self.enclosing[outer..].to_vec(),
                        is_spliced: false,
                    });
                }
            }
            self.enclosing.truncate(outer);
            rest = next;
        }
        let tail =
            (self.input.forms.length(rest) != Some(0)).then(|| self.template(rest, nesting)).transpose()?;
        Ok(Template::List(elements, tail))
    }

    /// Decides which ellipses step through each variable. One that stands under more than it needs takes the
    /// innermost, unless a rule's pattern repeats it along with deeper variables: then it goes with those.
    fn assign_ellipses(&mut self) -> Expanded<()> {
        self.templates.ellipses.resize(self.ellipses.len(), Vec::new());
        self.occurrences.sort_by_key(|occurrence| std::cmp::Reverse(occurrence.matched.len()));
        let mut paired = FxHashSet::default();
        for Occurrence { part, slot, matched, ellipses } in &self.occurrences {
            let pairs = |first: usize| ellipses[first..].iter().copied().zip(matched.iter().copied());
            let innermost = ellipses.len() - matched.len();
            let first = (0..=innermost).rfind(|&first| pairs(first).all(|pair| paired.contains(&pair)));
            let mut slot = *slot;
            for pair in pairs(first.unwrap_or(innermost)) {
                paired.extend(pair.1.map(|_| pair));
                self.templates.ellipses[pair.0].push((slot, self.templates.slots));
                slot = self.templates.slots;
                self.templates.slots += 1;
            }
            self.templates.parts[*part].0 = Template::Slot(slot);
        }
        match self.templates.ellipses.iter().position(Vec::is_empty) {
            Some(idle) => {
                self.input.error("this ellipsis follows no variable that repeats", self.ellipses[idle])
            }
            None => Ok(()),
        }
    }
}
