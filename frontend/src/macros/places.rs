//! Where the output of a macro lies. That of a user's macro shows the template's text, in a source that
//! remembers the use. That of a built-in one lies at the use.

use smallvec::SmallVec;
use thence_runtime::{SourceId, Span};

use crate::source::{MacroUse, Sources};

pub struct Places {
    pub origin: MacroUse,
    /// The source of a template, and the one that stands for this use of it, if it is shown.
    sources: SmallVec<[(SourceId, Option<SourceId>); 1]>,
}

impl Places {
    pub fn new(origin: MacroUse) -> Places {
        Places { origin, sources: SmallVec::new() }
    }

    /// The place of what is made from the template at `span`.
    pub fn of(&mut self, span: Span, sources: &mut Sources) -> Span {
        let file = sources.file_id(span.source);
        let known = self.sources.iter().find(|&&(other, _)| other == file).map(|&(_, source)| source);
        let source = known.unwrap_or_else(|| {
            let is_shown = sources.is_users(span) && sources.is_users(self.origin.span);
            let source = is_shown.then(|| sources.add_expansion(file, self.origin));
            self.sources.push((file, source));
            source
        });
        source.map_or(self.origin.span, |source| Span { source, ..span })
    }
}
