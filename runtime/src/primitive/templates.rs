//! `format`: SRFI 28's directives, with the widths, padding and decimals of Common Lisp's.
//!
//! A directive is `~`, parameters between commas, any of `:` and `@`, and a letter. A parameter is a
//! number, a quote and a character, or `v` for the next item. `~{` and `~[` bracket parts of the template.

use std::iter::Peekable;
use std::vec::IntoIter;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::{Argument, List, Row, native};
use crate::port::column_after;
use crate::printer::{Style, to_r6rs_text, to_text};
use crate::value::{PortRef, Str};
use crate::{Failure, Machine, Number, Outcome, Symbol, Value};

pub const TABLE: &[Row] = &[native!("%format", format)];

/// No width or count of decimals may be greater.
const WIDEST: usize = 60_000;
/// Nor may brackets, and the templates of `~?`, be nested deeper.
const DEEPEST: usize = 100;

struct Formatter<'a> {
    machine: &'a Machine,
    template: Str,
    rest: Peekable<IntoIter<char>>,
    items: IntoIter<Value>,
    text: String,
    /// Where the text is to go, if that is one of the runtime's ports.
    port: Option<PortRef>,
    /// Whether data is written as R6RS has it, and digits in upper case.
    is_chez: bool,
    depth: usize,
    /// Whether `~^` has found no items left.
    is_cut: bool,
}

#[derive(Default)]
struct Directive {
    parameters: Vec<Option<Value>>,
    colon: bool,
    at: bool,
}

fn format(
    machine: &mut Machine,
    who: Symbol,
    template: Str,
    items: List,
    is_chez: Option<bool>,
    destination: Option<Value>,
) -> Outcome<String> {
    let (is_chez, port) = (is_chez == Some(true), destination.and_then(Value::as_port));
    let rest = Vec::from_iter(template.chars()).into_iter().peekable();
    let items = Vec::from_iter(items.value.cars()).into_iter();
    let mut formatter = Formatter {
        machine,
        template,
        rest,
        items,
        text: String::new(),
        port,
        is_chez,
        depth: 0,
        is_cut: false,
    };
    formatter.run().map(|()| formatter.text).map_err(|failure| failure.named(who.name()))
}

impl Directive {
    fn count(&self, index: usize) -> Outcome<Option<usize>> {
        let check = |value: Value| {
            let count = value.as_fixnum().and_then(|n| usize::try_from(n).ok()).filter(|&n| n <= WIDEST);
            count.ok_or_else(|| Failure::expected(&format!("a width or count up to {WIDEST}"), value))
        };
        self.parameters.get(index).copied().flatten().map(check).transpose()
    }

    /// The first parameter that is a character, in whichever place it stands.
    fn padding(&self) -> char {
        self.parameters.iter().flatten().find_map(|value| value.as_char()).unwrap_or(' ')
    }
}

impl Formatter<'_> {
    fn run(&mut self) -> Outcome<()> {
        while let Some(c) = self.rest.next().filter(|_| !self.is_cut) {
            if c == '~' {
                self.directive()?
            } else {
                self.text.push(c)
            }
            self.machine.heap.check_size(self.text.len(), 1)?;
        }
        Ok(())
    }

    fn column(&self) -> usize {
        column_after(self.text.as_bytes(), || self.port.map_or(0, |port| port.port().borrow().column()))
    }

    fn complain(&self, complaint: &str) -> Failure {
        Failure::error(complaint, &[self.template.into()])
    }

    fn next(&mut self) -> Outcome<char> {
        self.rest.next().ok_or_else(|| self.complain("a directive is cut short in"))
    }

    fn item(&mut self) -> Outcome<Value> {
        self.items.next().ok_or_else(|| self.complain("too few arguments for"))
    }

    fn parameter(&mut self) -> Outcome<Option<Value>> {
        if self.rest.next_if_eq(&'\'').is_some() {
            return self.next().map(|c| Some(c.into()));
        }
        if self.rest.next_if(|c| c.eq_ignore_ascii_case(&'v')).is_some() {
            return self.item().map(Some);
        }
        let digits = std::iter::from_fn(|| self.rest.next_if(char::is_ascii_digit)?.to_digit(10));
        Ok(digits
            .reduce(|count, digit| count.saturating_mul(10).saturating_add(digit))
            .map(|n| Value::index(n as usize)))
    }

    fn directive(&mut self) -> Outcome<()> {
        let mut directive = Directive { parameters: vec![self.parameter()?], ..Directive::default() };
        while self.rest.next_if_eq(&',').is_some() {
            directive.parameters.push(self.parameter()?);
        }
        while let Some(flag) = self.rest.next_if(|&c| c == ':' || c == '@') {
            *(if flag == ':' { &mut directive.colon } else { &mut directive.at }) = true;
        }
        let (letter, width) = (self.next()?.to_ascii_lowercase(), directive.count(0)?);
        let text = match letter {
            '%' | 'n' | '~' => {
                self.text
                    .extend(std::iter::repeat_n(if letter == '~' { '~' } else { '\n' }, width.unwrap_or(1)));
                return Ok(());
            }
            '&' => {
                let count = width.unwrap_or(1).saturating_sub((self.column() == 0).into());
                self.text.extend(std::iter::repeat_n('\n', count));
                return Ok(());
            }
            't' => {
                let (wanted, step, column) =
                    (width.unwrap_or(1), directive.count(1)?.unwrap_or(1), self.column());
                let count = match column.checked_sub(wanted) {
                    _ if directive.at => (column + wanted).next_multiple_of(step.max(1)) - column,
                    Some(past) => past.checked_rem(step).map_or(0, |rest| step - rest),
                    None => wanted - column,
                };
                self.text.extend(std::iter::repeat_n(' ', count));
                return Ok(());
            }
            '\n' | '^' | '*' | '?' | '[' | '{' => return self.control(letter, &directive),
            'p' => match (self.item()?.as_fixnum() == Some(1), directive.at) {
                (true, false) => String::new(),
                (is_one, at) => if is_one {
                    "y"
                } else if at {
                    "ies"
                } else {
                    "s"
                }
                .to_owned(),
            },
            'a' | 'c' | 's' => {
                let print = if self.is_chez { to_r6rs_text } else { to_text };
                print(self.machine, self.item()?, if letter == 's' { Style::Write } else { Style::Display })
            }
            'x' if self.is_chez => self.number(letter, &directive)?.to_uppercase(),
            'd' | 'b' | 'o' | 'x' | 'f' | 'e' => self.number(letter, &directive)?,
            _ => return Err(self.complain(&format!("unknown directive ~{letter} in"))),
        };
        let padding =
            std::iter::repeat_n(directive.padding(), width.unwrap_or(0).saturating_sub(text.chars().count()));
        if matches!(letter, 'a' | 'c' | 's') && !directive.at {
            self.text.extend(text.chars().chain(padding));
        } else {
            // Zeros go after the sign.
            let (sign, rest) =
                text.split_at(usize::from(directive.padding() == '0' && text.starts_with(['+', '-'])));
            self.text.extend(sign.chars().chain(padding).chain(rest.chars()));
        }
        Ok(())
    }

    /// The directives that write nothing of their own.
    fn control(&mut self, letter: char, directive: &Directive) -> Outcome<()> {
        match letter {
            '\n' => while self.rest.next_if(|&c| c == ' ' || c == '\t').is_some() {},
            '^' => self.is_cut = self.items.len() == 0,
            '*' => _ = self.item()?,
            '?' => {
                let template = Vec::from_iter(Str::check(self.item()?)?.chars());
                self.with_list(|this| this.part(&template))?
            }
            '[' if directive.at => {
                let clauses = self.clauses(']')?;
                match self.items.as_slice().first().is_some_and(|item| item.is_true()) {
                    true => self.part(&clauses[0])?,
                    false => _ = self.item()?,
                }
            }
            '[' => {
                let (clauses, item) = (self.clauses(']')?, self.item()?);
                let index = if directive.colon { item.is_true().into() } else { usize::check(item)? };
                clauses.get(index).map_or(Ok(()), |clause| self.part(clause))?
            }
            _ => {
                let body = self.clauses('}')?.concat();
                let repeat = |this: &mut Self| this.repeat(&body, directive.colon);
                if directive.at { repeat(self)? } else { self.with_list(repeat)? }
            }
        }
        Ok(())
    }

    /// Goes on until the items are used up, or a turn uses none.
    fn repeat(&mut self, body: &[char], by_lists: bool) -> Outcome<()> {
        let mut before = usize::MAX;
        while (1..before).contains(&self.items.len()) {
            before = self.items.len();
            if by_lists { self.with_list(|this| this.part(body))? } else { self.part(body)? }
        }
        self.is_cut = false;
        Ok(())
    }

    /// Does the work on the elements of the next item.
    fn with_list(&mut self, work: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<()> {
        let own = Vec::from_iter(List::check(self.item()?)?.value.cars()).into_iter();
        let outer = std::mem::replace(&mut self.items, own);
        work(self)?;
        (self.items, self.is_cut) = (outer, false);
        Ok(())
    }

    fn part(&mut self, template: &[char]) -> Outcome<()> {
        if self.depth == DEEPEST {
            return Err(self.complain("directives are nested too deeply in"));
        }
        let outer = std::mem::replace(&mut self.rest, Vec::from(template).into_iter().peekable());
        self.depth += 1;
        self.run()?;
        (self.rest, self.depth) = (outer, self.depth - 1);
        Ok(())
    }

    /// The text up to the directive that closes a bracket, cut at each `~;`.
    fn clauses(&mut self, closer: char) -> Outcome<Vec<Vec<char>>> {
        let (mut clauses, mut clause, mut open) = (Vec::new(), Vec::new(), 0_usize);
        loop {
            let start = clause.len();
            clause.push(self.next()?);
            if clause[start] != '~' {
                continue;
            }
            while let Some(c) = self.rest.next_if(|&c| c.is_ascii_digit() || ",:@vV'".contains(c)) {
                clause.extend([c].into_iter().chain(self.rest.next_if(|_| c == '\'')));
            }
            let letter = self.next()?;
            clause.push(letter);
            if open == 0 && (letter == closer || letter == ';') {
                clauses.push(std::mem::take(&mut clause)[..start].to_vec());
                if letter == closer {
                    return Ok(clauses);
                }
            }
            open = (open + usize::from("{[".contains(letter))).saturating_sub("}]".contains(letter).into());
        }
    }

    fn number(&mut self, letter: char, directive: &Directive) -> Outcome<String> {
        let item = self.item()?;
        let text = match (letter, item.to_number()) {
            ('d', None) => return Ok(to_text(self.machine, item, Style::Display)),
            ('d', Some(number)) => number.to_string_radix(10),
            ('b', Some(number @ Number::Integer(_))) => number.to_string_radix(2),
            ('o', Some(number @ Number::Integer(_))) => number.to_string_radix(8),
            ('x', Some(number @ Number::Integer(_))) => number.to_string_radix(16),
            ('f' | 'e', Some(number)) if number.is_real() => {
                real(&number, letter == 'e', directive.count(1)?)
            }
            ('f' | 'e', _) => return Err(Failure::expected("a real number", item)),
            _ => return Err(Failure::expected("an exact integer", item)),
        };
        let text = if directive.colon && matches!(letter, 'd' | 'f') { grouped(&text) } else { text };
        Ok(if directive.at && !text.starts_with(['+', '-']) { format!("+{text}") } else { text })
    }
}

/// Rounds to the nearest, and a tie to even. An exact number is rounded exactly.
fn real(number: &Number, scientific: bool, decimals: Option<usize>) -> String {
    let flonum = number.to_f64().unwrap_or(f64::NAN);
    match (decimals, number.to_ratio()) {
        (Some(decimals), Ok(ratio)) if number.is_exact() && !scientific => exactly(&ratio, decimals),
        _ if !flonum.is_finite() => number.to_inexact().to_string_radix(10),
        (Some(decimals), _) if scientific => format!("{flonum:.decimals$e}"),
        (None, _) if scientific => format!("{flonum:e}"),
        (Some(decimals), _) => format!("{flonum:.decimals$}"),
        (None, _) if flonum.fract() == 0.0 => format!("{flonum}.0"),
        (None, _) => format!("{flonum}"),
    }
}

fn exactly(ratio: &RBig, decimals: usize) -> String {
    let is_negative = *ratio.numerator() < IBig::ZERO;
    let scaled = if is_negative { -ratio } else { ratio.clone() } * IBig::from(10).pow(decimals);
    let (half, below) = (RBig::from_parts(IBig::ONE, 2_u8.into()), scaled.floor());
    let rounds_up = scaled.fract() > half || scaled.fract() == half && &below & 1_u8 == 1;
    let digits = format!("{:0>1$}", (below + u8::from(rounds_up)).to_string(), decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    format!("{}{whole}{}{fraction}", if is_negative { "-" } else { "" }, if decimals > 0 { "." } else { "" })
}

/// Puts commas among the first digits, by threes.
fn grouped(text: &str) -> String {
    let start = usize::from(text.starts_with(['+', '-']));
    let end = text[start..].find(|c: char| !c.is_ascii_digit()).map_or(text.len(), |at| start + at);
    let comma = |at: usize| (start < at && at < end && (end - at).is_multiple_of(3)).then_some(',');
    text.char_indices().flat_map(|(at, c)| comma(at).into_iter().chain([c])).collect()
}
