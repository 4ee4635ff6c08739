//! `cond-expand`, and the features that it tests.

use std::env;

use thence_index::Index;
use thence_runtime::deep;

use super::Finder;
use crate::report::Expanded;
use crate::syntax::{Items, Keyword, Syntax};

const FEATURES: &[&str] = &[
    "r7rs",
    "exact-closed",
    "exact-complex",
    "exact-rational",
    "ieee-float",
    "full-unicode",
    "ratios",
    "regexp-non-greedy",
    "regexp-unicode",
    "posix",
    env::consts::FAMILY,
    env::consts::OS,
    "gnu-linux",
    if cfg!(target_arch = "x86_64") { "x86-64" } else { env::consts::ARCH },
    "lp64",
    if cfg!(target_endian = "little") { "little-endian" } else { "big-endian" },
    "thence",
    concat!("thence-", env!("CARGO_PKG_VERSION")),
];

/// Each built-in SRFI is a feature too.
pub fn features(index: Index) -> impl Iterator<Item = String> {
    let numbers =
        index.libraries().filter_map(move |it| index.name(it).strip_prefix("(srfi ")?.strip_suffix(')'));
    FEATURES.iter().map(|&name| name.to_owned()).chain(numbers.map(|number| format!("srfi-{number}")))
}

impl Finder<'_> {
    pub fn cond_expand(&mut self, clauses: &[Syntax]) -> Expanded<Items> {
        for &clause in clauses {
            const CLAUSE: &str = "a clause, as (requirement form ...)";
            let Some((requirement, forms)) = self.input.forms.pair(clause) else {
                return self.input.expected(CLAUSE, clause);
            };
            if self.holds(requirement)? {
                return self.input.list(forms, CLAUSE);
            }
        }
        Ok(Items::new())
    }

    fn holds(&mut self, requirement: Syntax) -> Expanded<bool> {
        if let Some(id) = self.input.forms.identifier(requirement) {
            let name = id.name.name();
            return Ok(name == "else"
                || features(self.names.tops.index).any(|feature| feature == name)
                || self.names.is_keyword(id, Keyword::Else));
        }
        self.input.descend(requirement)?;
        let (operator, operands) = self.input.forms.headed(requirement).unwrap_or_default();
        let truths = |this: &mut Self| {
            deep(|| operands.iter().map(|&it| this.holds(it)).collect::<Expanded<Vec<_>>>())
        };
        let holds = match (operator, &operands[..]) {
            ("and", _) => !truths(self)?.contains(&false),
            ("or", _) => truths(self)?.contains(&true),
            ("not", [_]) => !truths(self)?[0],
            ("library", &[name]) => self.library_exists(name)?,
            _ => {
                return self
                    .input
                    .expected("a feature, or `and`, `or`, `not` or `library` with operands", requirement);
            }
        };
        self.input.ascend();
        Ok(holds)
    }
}
