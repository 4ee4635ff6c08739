//! Templates: compiling one, and instantiating it with the matches of its pattern.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_runtime::{SourceId, Span, deep};

use super::Vocabulary;
use super::pattern::{Match, Matches, PatternVariable, Variables};
use crate::binding::Env;
use crate::diagnostic::Diagnostic;
use crate::expand::{Expanded, Expander, cost};
use crate::source::MacroUse;
use crate::syntax::{Form, Id, Items, Syntax};

/// The parts of one template, which refer to one another by index.
#[derive(Default)]
pub struct Templates {
    parts: Vec<(Template, Span)>,
    root: usize,
    /// The identifiers that it inserts.
    pub names: Vec<Id>,
    /// What each ellipsis steps through: each match of the first slot goes to the second in turn.
    ellipses: Vec<Vec<(usize, usize)>>,
    /// How many slots it needs, with those of the pattern.
    pub slots: usize,
}

enum Template {
    Slot(usize),
    Name(usize),
    Constant(Form),
    Vector(usize),
    List(Vec<Element>, Option<usize>),
}

struct Element {
    template: usize,
    /// The ellipses that follow it, outermost first.
    ellipses: Vec<usize>,
}

/// A pattern variable in a template, with the ellipses that it stands under.
struct Occurrence<'a> {
    part: usize,
    variable: &'a PatternVariable,
    ellipses: Vec<usize>,
}

struct Compiler<'a, 'w> {
    expander: &'a mut Expander<'w>,
    vocabulary: &'a Vocabulary,
    variables: &'a Variables,
    templates: Templates,
    names: FxHashMap<Id, usize>,
    occurrences: Vec<Occurrence<'a>>,
    /// The form of each ellipsis, and those that enclose the current place.
    ellipses: Vec<Syntax>,
    enclosing: Vec<usize>,
}

impl Templates {
    pub fn compile(
        expander: &mut Expander,
        vocabulary: &Vocabulary,
        variables: &Variables,
        form: Syntax,
    ) -> Expanded<Templates> {
        let (names, occurrences, ellipses, enclosing) = Default::default();
        let templates = Templates { slots: variables.len(), ..Templates::default() };
        let mut compiler =
            Compiler { expander, vocabulary, variables, templates, names, occurrences, ellipses, enclosing };
        compiler.templates.root = compiler.template(form, false)?;
        compiler.assign_ellipses()?;
        Ok(compiler.templates)
    }

    /// The output of a user's macro shows the template's text. That of a built-in one lies at the use.
    pub fn instantiate(
        &self,
        expander: &mut Expander,
        matches: Matches,
        env: Env,
        rule: Span,
        origin: MacroUse,
    ) -> Expanded<Syntax> {
        let sources = &mut expander.world.sources;
        let shown = sources.is_users(rule) && sources.is_users(origin.span);
        let source =
            shown.then(|| (sources.file_id(rule.source), sources.add_expansion(rule.source, origin)));
        let aliases = vec![None; self.names.len()];
        Instance { expander, templates: self, matches, env, origin, source, aliases }.template(self.root)
    }
}

impl<'a> Compiler<'a, '_> {
    /// An ellipsis is an ordinary identifier if `escaped`.
    fn template(&mut self, form: Syntax, escaped: bool) -> Expanded<usize> {
        if !escaped
            && self.expander.forms().length(form) == Some(2)
            && let Some(&[first, inner]) = self.expander.forms().items(form).as_deref()
            && self.vocabulary.is_ellipsis(self.expander, first)
        {
            return self.template(inner, true);
        }
        self.expander.descend(form)?;
        let template = match self.expander.forms().form(form) {
            Form::Identifier(id) => self.identifier(id, form, escaped)?,
            constant @ Form::Constant(_) => Template::Constant(constant),
            Form::Vector(items) => {
                let list = deep(|| self.list(items, escaped))?;
                Template::Vector(self.add(list, form))
            }
            Form::Null | Form::Pair(..) => deep(|| self.list(form, escaped))?,
        };
        self.expander.ascend();
        Ok(self.add(template, form))
    }

    fn add(&mut self, template: Template, form: Syntax) -> usize {
        self.templates.parts.push((template, self.expander.span(form)));
        self.templates.parts.len() - 1
    }

    fn identifier(&mut self, id: Id, form: Syntax, escaped: bool) -> Expanded<Template> {
        if let Some(variable) = self.variables.get(&id) {
            if variable.ellipses.len() > self.enclosing.len() {
                let name = self.expander.forms().name(id);
                return self
                    .expander
                    .error(format!("`{name}` needs as many ellipses here as in the pattern"), form);
            }
            self.expander.spend(cost::FORM * self.enclosing.len())?;
            let (part, ellipses) = (self.templates.parts.len(), self.enclosing.clone());
            self.occurrences.push(Occurrence { part, variable, ellipses });
            return Ok(Template::Slot(variable.slot));
        }
        if !escaped && self.vocabulary.is_ellipsis(self.expander, form) {
            return self.expander.error("an ellipsis must follow a template", form);
        }
        Ok(Template::Name(*self.names.entry(id).or_insert_with(|| {
            self.templates.names.push(id);
            self.templates.names.len() - 1
        })))
    }

    fn list(&mut self, form: Syntax, escaped: bool) -> Expanded<Template> {
        let (items, tail) = self.expander.dotted_list(form)?;
        let (mut items, mut elements) = (items.into_iter().peekable(), Vec::new());
        while let Some(item) = items.next() {
            let outer = self.enclosing.len();
            while let Some(dots) =
                items.next_if(|&next| !escaped && self.vocabulary.is_ellipsis(self.expander, next))
            {
                self.enclosing.push(self.ellipses.len());
                self.ellipses.push(dots);
            }
            let template = self.template(item, escaped)?;
            elements.push(Element { template, ellipses: self.enclosing.split_off(outer) });
        }
        let tail =
            self.expander.forms().length(tail).is_none().then(|| self.template(tail, escaped)).transpose()?;
        Ok(Template::List(elements, tail))
    }

    /// Decides which ellipses step through each variable. One that stands under more than it needs
    /// goes with the deeper variables that the pattern repeats along with it, and else takes the innermost.
    fn assign_ellipses(&mut self) -> Expanded<()> {
        self.templates.ellipses.resize(self.ellipses.len(), Vec::new());
        self.occurrences.sort_by_key(|occurrence| std::cmp::Reverse(occurrence.variable.ellipses.len()));
        let mut paired = FxHashSet::default();
        for Occurrence { part, variable, ellipses } in &self.occurrences {
            let depth = variable.ellipses.len();
            let pairs =
                |first: usize| ellipses[first..].iter().copied().zip(variable.ellipses.iter().copied());
            let innermost = ellipses.len() - depth;
            let first = (0..=innermost).rfind(|&first| pairs(first).all(|pair| paired.contains(&pair)));
            let mut slot = variable.slot;
            for pair in pairs(first.unwrap_or(innermost)) {
                paired.insert(pair);
                self.templates.ellipses[pair.0].push((slot, self.templates.slots));
                slot = self.templates.slots;
                self.templates.slots += 1;
            }
            self.templates.parts[*part].0 = Template::Slot(slot);
        }
        match self.templates.ellipses.iter().position(Vec::is_empty) {
            Some(idle) => {
                self.expander.error("this ellipsis follows no variable that repeats", self.ellipses[idle])
            }
            None => Ok(()),
        }
    }
}

struct Instance<'a, 'w> {
    expander: &'a mut Expander<'w>,
    templates: &'a Templates,
    matches: Matches,
    env: Env,
    origin: MacroUse,
    /// The file of the rule, and the source that stands for this use of it.
    source: Option<(SourceId, SourceId)>,
    aliases: Vec<Option<Id>>,
}

impl Instance<'_, '_> {
    fn template(&mut self, part: usize) -> Expanded<Syntax> {
        self.expander.spend(cost::FORM)?;
        let (template, span) = &self.templates.parts[part];
        let form = match *template {
            Template::Slot(slot) => match self.matches.slots[slot] {
                Match::One(form) => return Ok(form),
                _ => unreachable!("a variable stands under as many ellipses as it needs"),
            },
            Template::Name(name) => Form::Identifier(self.alias(name)?),
            Template::Constant(form) => form,
            Template::Vector(list) => Form::Vector(self.template(list)?),
            Template::List(ref elements, tail) => return deep(|| self.list(elements, tail, *span)),
        };
        let span = self.place(*span);
        Ok(self.expander.world.forms.add(form, span))
    }

    fn place(&self, span: Span) -> Span {
        match self.source {
            Some((file, source)) if self.expander.world.sources.file_id(span.source) == file => {
                Span { source, ..span }
            }
            _ => self.origin.span,
        }
    }

    fn alias(&mut self, name: usize) -> Expanded<Id> {
        if let Some(id) = self.aliases[name] {
            return Ok(id);
        }
        let alias = self.expander.world.forms.rename(self.templates.names[name], self.env);
        // Resolving an alias takes a step for each generation.
        self.expander.spend(cost::FORM * (1 + self.expander.forms().renaming(alias).generation as usize))?;
        Ok(*self.aliases[name].insert(Id::Alias(alias)))
    }

    fn list(&mut self, elements: &[Element], tail: Option<usize>, span: Span) -> Expanded<Syntax> {
        let shared = elements.last().filter(|_| tail.is_none()).and_then(|last| self.unchanged_list(last));
        let mut items = Items::new();
        for element in &elements[..elements.len() - usize::from(shared.is_some())] {
            self.repeat(element.template, &element.ellipses, &mut items)?;
        }
        let tail = tail.map(|tail| self.template(tail)).transpose()?.or(shared).unwrap_or(Syntax::NULL);
        let span = self.place(span);
        Ok(self.expander.world.forms.list_onto(&items, tail, span))
    }

    /// The list that `x ...` would copy.
    fn unchanged_list(&self, element: &Element) -> Option<Syntax> {
        let (&[ellipsis], Template::Slot(_)) =
            (&element.ellipses[..], &self.templates.parts[element.template].0)
        else {
            return None;
        };
        let (slot, _) = self.templates.ellipses[ellipsis][0];
        if let Match::Items(list) = self.matches.slots[slot] { Some(list) } else { None }
    }

    fn repeat(&mut self, template: usize, ellipses: &[usize], items: &mut Items) -> Expanded<()> {
        let Some((&ellipsis, inner)) = ellipses.split_first() else {
            items.push(self.template(template)?);
            return Ok(());
        };
        let steps = &self.templates.ellipses[ellipsis];
        let mut left: Vec<Match> = steps.iter().map(|&(from, _)| self.matches.slots[from]).collect();
        let count = self.count(left[0]);
        if left.iter().any(|&other| self.count(other) != count) {
            let message = format!("`{}` repeats lists of different lengths together", self.origin.name);
            let error = Diagnostic::error(message).label(self.origin.span, "used here");
            return self.expander.fail(error.label(self.templates.parts[template].1, "in this template"));
        }
        self.expander.spend(count * steps.len())?;
        for _ in 0..count {
            for (left, &(_, to)) in left.iter_mut().zip(steps) {
                (self.matches.slots[to], *left) = self.split(*left);
            }
            deep(|| self.repeat(template, inner, items))?;
        }
        Ok(())
    }

    fn count(&self, matches: Match) -> usize {
        match matches {
            Match::Items(list) => self.expander.forms().length(list).unwrap_or(0),
            Match::Many(_, count) => count,
            Match::One(_) => 0,
        }
    }

    /// The first of some matches, and the others.
    fn split(&self, matches: Match) -> (Match, Match) {
        match matches {
            Match::Many(start, count) => (self.matches.repeats[start], Match::Many(start + 1, count - 1)),
            Match::One(list) | Match::Items(list) => {
                let (car, cdr) = self.expander.forms().pair(list).unwrap_or((list, list));
                (Match::One(car), Match::Items(cdr))
            }
        }
    }
}
