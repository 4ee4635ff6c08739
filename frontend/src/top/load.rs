//! A `(load "file")` at the top level, whose file joins the unit so that it is optimized with its caller.
//!
//! That is right only if the file still holds the same text when the `load` is reached. The unit is planned
//! again if what runs before may change the file, or take long enough for another process to.

use super::scanner::{Join, Scanner};
use crate::library::load_candidates;
use crate::link::EVALUATION;
use crate::report::Expanded;
use crate::scope::Binding;
use crate::syntax::Syntax;

impl Scanner<'_, '_> {
    /// The forms of the file, if `form` is such a `load` and the file can be read ahead of the run.
    pub(super) fn joined_load(&mut self, form: Syntax) -> Expanded<Option<Vec<Syntax>>> {
        let (top, expander) = (self.top(), &mut *self.expander);
        let items = expander.forms().items(form).filter(|items| items.len() == 2).unwrap_or_default();
        let [head, operand] = items[..] else { return Ok(None) };
        let Some(name) = expander.forms().string(operand).map(str::to_owned) else { return Ok(None) };
        let Some(Binding::Variable(load)) = expander.binding_of(head) else { return Ok(None) };
        if expander.names.tops.name_in(EVALUATION, load) != Some("load") {
            return Ok(None);
        }
        let (span, time) = (expander.span(form), expander.names.here.time);
        let variable = expander.names.tops.variable_named(top, expander.input.spelling(head)?);
        let is_late = self.plan.joins_until.is_some_and(|until| time - self.scan.start >= until);
        if is_late || expander.names.tops.variables[variable].is_set {
            return Ok(None);
        }
        let sources = &expander.input.sources;
        let path = load_candidates(&name, [sources.folder(span.source)].into_iter())
            .into_iter()
            .find(|it| expander.shelf.has_file(it));
        let Some(path) = path.filter(|path| !sources.is_within(span.source, path)) else { return Ok(None) };
        let Ok(bytes) = expander.shelf.read(&path) else { return Ok(None) };
        // A file that cannot be read now may have been mended by then. If not, `load` raises the error.
        let is_dry = self.options.dry;
        let forms = expander.finder().with_file(&path, &bytes, form, |this, source| match is_dry {
            true => this.input.parse(source, false).ok(),
            false => this.input.parse_if_clean(source),
        })?;
        let step = self.step_count();
        self.scan.joins.extend(forms.is_some().then_some(Join { step, time, variable }));
        Ok(forms)
    }
}
