//! Machine words: arithmetic of which only the low bits are wanted, or whose result fits 64 bits, makes
//! no bignum.
//!
//! ~~~text
//!    (let p (* h 1099511628211))      (let h2 (modulo p 18446744073709551616))
//! => (let p (%word* h 1099511628211)) (let h2 (%word-and p 18446744073709551615))
//! ~~~
//!
//! A backward walk finds how many low bits of each result are *demanded*. An operation may then give any
//! integer that agrees in those: a fixnum that wraps round if that has bits enough, or else a word. A
//! product that is only divided is made by the division, in two words. Each rewrite is valid alone.
//! After Guile's `specialize-numbers`.

use rustc_hash::{FxHashMap, FxHashSet};
use thence_cps::*;
use thence_runtime::layout::TAG_BITS;
use thence_runtime::primitive::Inline;
use thence_runtime::{Datum, Number, Primitive, Type};
use thence_verify::facts::Fact;
use thence_verify::replay;

use crate::context::Optimizer;
use crate::flow::Flow;
use crate::report::{Log, Rule};

const FIXNUM_BITS: u32 = u64::BITS - TAG_BITS;
/// A longer shift to the left might be refused as too large, which must still happen.
const MAX_SHIFT: i64 = 1 << 12;

/// A statement that computes an exact integer from two.
struct Site {
    cont: Cont,
    index: usize,
    var: Var,
    operation: Operation,
    operands: [Fact; 2],
    /// Whether it is a square, which is taken as a product but mentions its operand once.
    is_square: bool,
    result: Fact,
}

impl Site {
    fn is(&self, inline: Inline) -> bool {
        self.operation.inline() == Some(inline)
    }

    fn rewrite(
        &mut self,
        program: &mut Program,
        log: &mut Log,
        name: &'static str,
        operands: &[Atom],
        gain: &str,
    ) -> bool {
        let old = self.operation.primitive().map_or("", |primitive| primitive.row().name);
        let is_allowed =
            log.rewrite(program, Rule::Word, self.operation.origin, || format!("`{old}` {gain}"));
        if is_allowed {
            self.operation = Operation::builtin(name, operands.iter().copied(), self.operation.origin);
            program[self.cont].body[self.index] = Statement::Let(self.var, self.operation.clone());
        }
        is_allowed
    }
}

pub(crate) fn run(Optimizer { program, log, agenda, .. }: &mut Optimizer) {
    let census = agenda.census(program);
    let has_mask =
        |cont: Cont| program[cont].lets().any(|(_, operation)| may_shorten_bignum(program, operation));
    let funs: Vec<Fun> =
        census.funs.iter().copied().filter(|&fun| census.conts[fun].iter().any(|&it| has_mask(it))).collect();
    if funs.is_empty() {
        return;
    }
    let flow = agenda.flow(program);
    let all_sites: Vec<Vec<Site>> = funs.iter().map(|&fun| sites(program, &flow, fun)).collect();
    for mut sites in all_sites {
        sites.iter_mut().for_each(|site| divide_by_bits(program, log, site));
        sites.iter_mut().for_each(|site| skip_ratio(program, log, &census, site));
        let demands = demands(&census, &sites);
        let (gone, conts) = divide_products(program, log, &census, &mut sites);
        let mut changed = FxHashMap::default();
        for site in &mut sites {
            shorten(program, log, site, demands.get(&site.var).copied(), &mut changed);
        }
        for cont in conts {
            program[cont]
                .body
                .retain(|statement| !matches!(statement, Statement::Let(var, _) if gone.contains(var)));
        }
    }
}

/// By the notes of the `types` pass, which spare most programs another analysis.
fn may_shorten_bignum(program: &Program, operation: &Operation) -> bool {
    use Inline::*;
    let types =
        || (0..operation.arguments.len()).map(|index| operation.operand_type(index, &program.literals));
    let is_division = operation.inline() == Some(Divide);
    (is_division || matches!(operation.inline(), Some(BitAnd | BitXor | Modulo | Remainder)))
        && types().all(|known| known.within(Type::EXACT_INTEGER))
        && (is_division || types().any(|known| known.overlaps(Type::BIGNUM)))
}

/// Each comes after those whose results it uses.
fn sites(program: &Program, flow: &Flow, fun: Fun) -> Vec<Site> {
    use Inline::*;
    let (mut rules, mut sites) = (replay(program, &flow.survey, &flow.facts), Vec::new());
    for &cont in &flow.census.conts[fun] {
        let Some(path) = flow.facts.entries[cont].clone() else { continue };
        rules.walk(fun, cont, path, |rules, index, path| {
            let Some(&Statement::Let(var, ref operation)) = program[cont].body.get(index) else { return };
            let (mut operation, is_square) = (operation.clone(), operation.inline() == Some(Inline::Square));
            let zero = program.literals.find_fixnum(0).map(Atom::Literal);
            let (name, operands) = match (operation.inline(), &operation.arguments[..]) {
                (Some(Square), &[a]) => ("*", [a, a]),
                (Some(Subtract), &[a]) if let Some(zero) = zero => ("-", [zero, a]),
                (
                    Some(
                        Add | Subtract | Multiply | Shift | BitAnd | BitOr | BitXor | Quotient | Remainder
                        | Modulo | Divide,
                    ),
                    &[a, b],
                ) => (operation.primitive().map_or("", |primitive| primitive.row().name), [a, b]),
                _ => return,
            };
            (operation.op, operation.arguments) =
                (Op::Primitive(Primitive::builtin(name)), operands[..].into());
            let (operands, result) = (operands.map(|atom| rules.fact(atom, path)), flow.facts.vars[var]);
            let is_tame = operation.inline() != Some(Shift)
                || operands[1].is_fixnum() && operands[1].bounds().1 <= MAX_SHIFT;
            if is_tame && !result.is_none() && operands.iter().all(|fact| fact.ty.within(Type::EXACT_INTEGER))
            {
                sites.push(Site { cont, index, var, operation, operands, is_square, result });
            }
        });
    }
    sites
}

fn integer(program: &Program, atom: Atom) -> Option<i128> {
    match program.datum(atom)? {
        &Datum::Fixnum(n) => Some(n.into()),
        Datum::Number(Number::Integer(n)) => n.try_into().ok(),
        _ => None,
    }
}

/// A division of what may be a bignum by a power of two is a mask or a shift.
fn divide_by_bits(program: &mut Program, log: &mut Log, site: &mut Site) {
    let (&[dividend, divisor], is_natural) =
        (&site.operation.arguments[..], site.operands[0].natural_limit().is_some())
    else {
        return;
    };
    let Some(power) =
        integer(program, divisor).filter(|n| n.count_ones() == 1 && (1..=1 << u64::BITS).contains(n))
    else {
        return;
    };
    let (name, operand) = match site.operation.inline() {
        _ if site.operands[0].is_fixnum() && site.operands[1].is_fixnum() => return,
        Some(Inline::Modulo) => ("bitwise-and", power - 1),
        Some(Inline::Remainder) if is_natural => ("bitwise-and", power - 1),
        Some(Inline::Quotient) if is_natural => ("arithmetic-shift", -i128::from(power.ilog2())),
        _ => return,
    };
    let literal = program.literals.add(Datum::Number(Number::Integer(operand.into())));
    if site.rewrite(
        program,
        log,
        name,
        &[dividend, Atom::Literal(literal)],
        "by a power of two only picks out bits",
    ) {
        site.operands[1] = Fact::of_literal(&program.literals, literal);
    }
}

/// `(inexact (/ a b))` needs no ratio if the division of flonums rounds to the same.
fn skip_ratio(program: &mut Program, log: &mut Log, census: &Census, site: &mut Site) {
    const EXACT: i64 = 1 << f64::MANTISSA_DIGITS;
    let (&[dividend, divisor], [a, b]) = (&site.operation.arguments[..], site.operands) else { return };
    let converts = |statement: &Statement| matches!(statement, Statement::Let(_, it) if it.inline() == Some(Inline::Inexact) && it.arguments[0] == site.var.into());
    if !site.is(Inline::Divide) || census.var_uses[site.var] != 1 {
        return;
    }
    let Some(index) = program[site.cont].body.iter().position(converts) else { return };
    let is_within =
        |fact: Fact, low: i64| fact.is_fixnum() && fact.bounds().0 >= low && fact.bounds().1 <= EXACT;
    let divisor = match integer(program, divisor).filter(|&n| n > 0 && n.count_ones() == 1) {
        Some(power) if a.is_word() || a.is_fixnum() => program.literal(Datum::Number((power as f64).into())),
        _ if is_within(a, -EXACT) && is_within(b, 1) => divisor,
        _ => return,
    };
    if site.rewrite(
        program,
        log,
        "inexact",
        &[dividend],
        "divides flonums, since its ratio is only made inexact",
    ) && let Some(operation) = program[site.cont].operation_at_mut(index)
    {
        *operation = Operation::builtin("/", [site.var.into(), divisor], operation.origin);
    }
}

/// How many low bits are wanted, of each result of which no more than a word is.
fn demands(census: &Census, sites: &[Site]) -> FxHashMap<Var, u32> {
    use Inline::*;
    let (mut modest_uses, mut demands) = (FxHashMap::<Var, (u32, u32)>::default(), FxHashMap::default());
    for site in sites.iter().rev() {
        let own = modest_uses
            .get(&site.var)
            .filter(|&&(count, _)| count == census.var_uses[site.var])
            .map(|it| it.1);
        demands.extend(own.map(|bits| (site.var, bits)));
        let bits = site.operands.map(|fact| {
            fact.natural_limit().filter(|_| fact.is_word()).map(|most| i128::BITS - most.leading_zeros())
        });
        let masked = |bits: u32| Some(own.map_or(bits, |own| own.min(bits)));
        let wanted = match (site.operation.inline(), bits) {
            // The narrower operand is the mask, whose high bits must stay zero.
            (Some(BitAnd), [a, Some(b)]) if a.is_none_or(|a| b <= a) => [masked(b), own],
            (Some(BitAnd), [Some(a), _]) => [own, masked(a)],
            (Some(Add | Subtract | Multiply | BitAnd | BitOr | BitXor), _) => [own, own],
            (Some(Shift), _) => {
                let right = site.operands[1].bounds().0.clamp(-MAX_SHIFT, 0).unsigned_abs() as u32;
                [own.map(|bits| bits + right).filter(|&bits| bits <= u64::BITS), None]
            }
            _ => [None, None],
        };
        for (atom, bits) in site.operation.arguments.iter().zip(wanted).skip(site.is_square.into()) {
            if let Some((var, bits)) = atom.as_var().zip(bits) {
                let (count, most) = modest_uses.entry(var).or_default();
                (*count, *most) = (*count + 1, bits.max(*most));
            }
        }
    }
    demands
}

/// Rewrites `(modulo (+ (* a b) c) m)`, in which the sum or the product may be missing. Returns their
/// variables, which nothing uses any more, and the continuations that bind those.
fn divide_products(
    program: &mut Program,
    log: &mut Log,
    census: &Census,
    sites: &mut Vec<Site>,
) -> (FxHashSet<Var>, FxHashSet<Cont>) {
    let places: FxHashMap<Atom, usize> =
        sites.iter().enumerate().map(|(place, site)| (site.var.into(), place)).collect();
    let (mut gone, mut conts) = (FxHashSet::default(), FxHashSet::default());
    for place in 0..sites.len() {
        let name = match sites[place].operation.inline() {
            _ if sites[place].operands[0].is_fixnum() => continue,
            Some(Inline::Modulo) => "%multiply-modulo",
            Some(Inline::Remainder) => "%multiply-remainder",
            _ => continue,
        };
        let made_by = |atom: Atom, inline: Inline| {
            let site = &sites[*places.get(&atom)?];
            (site.is(inline) && census.var_uses[site.var] == 1)
                .then(|| (site, site.operation.arguments[0], site.operation.arguments[1]))
        };
        let (dividend, divisor) = (sites[place].operation.arguments[0], sites[place].operation.arguments[1]);
        let (zero, one) = (program.index_literal(0), program.index_literal(1));
        let sum = made_by(dividend, Inline::Add);
        let mut orders = sum.map_or(vec![(dividend, zero)], |(_, a, b)| vec![(a, b), (b, a)]).into_iter();
        let product =
            orders.find_map(|(product, addend)| Some((made_by(product, Inline::Multiply)?, addend)));
        let (parts, operands): (Vec<&Site>, _) = match product {
            Some(((site, a, b), c)) => {
                (sum.map(|sum| sum.0).into_iter().chain([site]).collect(), [a, b, c, divisor])
            }
            None if sites[place].operands[0].is_word() => (Vec::new(), [dividend, one, zero, divisor]),
            None => continue,
        };
        let parts: Vec<_> = parts.iter().map(|site| (site.cont, site.var)).collect();
        if sites[place].rewrite(
            program,
            log,
            name,
            &operands,
            "divides in machine words, so no bignum is made for it",
        ) {
            for (cont, var) in parts {
                conts.insert(cont);
                gone.insert(var);
            }
        }
    }
    sites.retain(|site| !gone.contains(&site.var));
    (gone, conts)
}

/// Does the operation on fixnums that wrap round, or on words, if that gives all that is demanded.
/// `changed` has the results whose high bits may have changed, and whether each is sure to be a fixnum.
fn shorten(
    program: &mut Program,
    log: &mut Log,
    site: &mut Site,
    demand: Option<u32>,
    changed: &mut FxHashMap<Atom, bool>,
) {
    use Inline::*;
    let (operands, [a, b]) = (site.operation.arguments.clone(), site.operands);
    let on_fixnums = operands
        .iter()
        .zip([a, b])
        .all(|(atom, fact)| changed.get(atom).copied().unwrap_or(fact.is_fixnum()));
    let is_stale = operands.iter().any(|atom| changed.contains_key(atom));
    let goes_right = site.is(Shift) && b.bounds().0 < 0;
    let (on_words, wrapping) = match site.operation.inline() {
        Some(Add) => ("%word+", Some("%wrapping+")),
        Some(Subtract) => ("%word-", Some("%wrapping-")),
        Some(Multiply) => ("%word*", Some("%wrapping*")),
        Some(Shift) => ("%word-shift", (b.bounds().1 > 0).then_some("%wrapping-shift")),
        Some(BitAnd) => ("%word-and", None),
        Some(BitOr) => ("%word-or", None),
        Some(BitXor) => ("%word-xor", None),
        Some(Quotient) if a.is_word() && b.is_word() && b.bounds().0 > 0 => ("%word-quotient", None),
        _ => return,
    };
    // A sum of fixnums is seldom large, and a result that is tested at once has an overflow for its branch.
    let is_tested =
        program[site.cont].exit.operation().is_some_and(|test| test.arguments[..] == [site.var.into()]);
    let is_likely = !on_fixnums || !is_tested && (site.is(Multiply) || site.is(Shift));
    let is_exact = is_likely && site.result.is_word() && (a.is_word() || !goes_right);
    // Bits that come down from beyond the low word must not be demanded.
    let is_enough = demand
        .is_some_and(|bits| !goes_right || a.is_word() || i64::from(bits) - b.bounds().0 <= u64::BITS.into());
    let is_short = demand.is_some_and(|bits| bits <= FIXNUM_BITS);
    let stays = on_fixnums && (wrapping.is_none() || site.result.is_fixnum() && !is_stale);
    let is_fixnum = match wrapping {
        _ if stays => true,
        Some(name) if on_fixnums && is_short => {
            site.rewrite(program, log, name, &operands, "wraps round, since only its low bits are used")
        }
        _ if is_exact || is_enough => {
            _ = site.rewrite(
                program,
                log,
                on_words,
                &operands,
                "is done in a machine word, and makes no bignum",
            );
            false
        }
        _ => false,
    };
    changed.extend((demand.is_some() && (is_stale || !stays)).then_some((Atom::Var(site.var), is_fixnum)));
}
