//! The names of libraries, with the versions of R6RS.

use thence_runtime::{Datum, deep};

use crate::report::Expanded;
use crate::syntax::{Input, Syntax};

pub struct Name {
    /// As it is written, less its version.
    pub text: String,
    pub parts: Vec<String>,
    /// The version that a library has, or the one that an import asks for.
    pub version: Option<Syntax>,
}

impl Name {
    pub fn of(input: &mut Input, form: Syntax) -> Expanded<Name> {
        let forms = &input.forms;
        let part = |&part: &Syntax| match forms.datum(part) {
            Some(Datum::Fixnum(number @ 0..)) => Some(number.to_string()),
            _ => forms.symbol(part).map(|name| name.name().to_owned()),
        };
        let mut items = forms.items(form).unwrap_or_default().into_vec();
        let version = items.pop_if(|last| forms.length(*last).is_some());
        match items.iter().map(part).collect::<Option<Vec<_>>>().filter(|parts| !parts.is_empty()) {
            Some(parts) => Ok(Name { text: format!("({})", parts.join(" ")), parts, version }),
            None => input.expected("a library name, as (scheme base)", form),
        }
    }

    /// R6RS calls `(srfi 1)` by the names `(srfi :1)` and `(srfi :1 lists)`.
    pub(super) fn builtin_text(&self) -> String {
        match &self.parts[..] {
            [srfi, number] | [srfi, number, _]
                if srfi == "srfi"
                    && let Some(number) = number.strip_prefix(':') =>
            {
                format!("(srfi {number})")
            }
            _ => self.text.clone(),
        }
    }

    /// Its path without an ending. Collections of R6RS libraries write a colon as `%3a`.
    pub(super) fn stems(&self) -> Vec<String> {
        let stem = self.parts.join("/");
        let mut stems = vec![stem.clone(), stem.replace(':', "%3a").replace('*', "%2a")];
        stems.dedup();
        stems
    }

    /// The numbers of the version that a library declares.
    pub fn numbers(&self, input: &mut Input) -> Expanded<Vec<i64>> {
        let parts = self.version.and_then(|version| input.forms.items(version)).unwrap_or_default();
        parts.into_iter().map(|part| number(input, part)).collect()
    }

    /// Whether an import of this name accepts a library of this version.
    pub fn accepts(&self, input: &mut Input, version: &[i64]) -> Expanded<bool> {
        let accepts = |reference| {
            holds(input, reference, &mut |input, reference| {
                let parts = input.list(reference, "a version, as (1 2) or (1 (>= 2))")?;
                let mut all = parts.len() <= version.len();
                for (&part, &own) in parts.iter().zip(version) {
                    all &= holds(input, part, &mut |input, part| accepts_number(input, part, own))?;
                }
                Ok(all)
            })
        };
        self.version.map_or(Ok(true), accepts)
    }
}

fn number(input: &mut Input, form: Syntax) -> Expanded<i64> {
    match input.forms.datum(form) {
        Some(&Datum::Fixnum(number @ 0..)) => Ok(number),
        _ => input.expected("the number of a version", form),
    }
}

fn accepts_number(input: &mut Input, reference: Syntax, own: i64) -> Expanded<bool> {
    match input.forms.headed(reference).as_ref().map(|(head, operands)| (*head, &operands[..])) {
        Some((">=", &[least])) => Ok(own >= number(input, least)?),
        Some(("<=", &[most])) => Ok(own <= number(input, most)?),
        _ => Ok(own == number(input, reference)?),
    }
}

/// Whether a requirement holds that joins those that `test` knows with `and`, `or` and `not`.
fn holds(
    input: &mut Input,
    form: Syntax,
    test: &mut dyn FnMut(&mut Input, Syntax) -> Expanded<bool>,
) -> Expanded<bool> {
    let Some((operator @ ("and" | "or" | "not"), operands)) = input.forms.headed(form) else {
        return test(input, form);
    };
    input.descend(form)?;
    let truths = deep(|| operands.iter().map(|&it| holds(input, it, test)).collect::<Expanded<Vec<_>>>())?;
    input.ascend();
    Ok(if operator == "and" {
        !truths.contains(&false)
    } else {
        truths.contains(&true) == (operator == "or")
    })
}
