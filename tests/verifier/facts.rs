//! The laws of the lattice of facts.

use thence_calculus::generate::Rng;
use thence_cps::Var;
use thence_runtime::layout::{FIXNUM_MAX, FIXNUM_MIN};
use thence_runtime::{Literal, Type};
use thence_verify::facts::{COUNTER, Fact, MAX_LENGTH, Sign, Source};

use crate::support::setting;

/// Mostly at or beside the edges of the rules and of the machine.
pub fn fixnum(rng: &mut Rng) -> i64 {
    const EDGES: [i64; 14] =
        [0, 0, 0, 1, 3, 63, 255, 0xD800, 1 << 30, 1 << 32, MAX_LENGTH, 1 << 53, COUNTER, FIXNUM_MAX];
    let magnitude = match rng.below(5) {
        0 => (rng.below(1 << 20) as i64) << rng.below(40),
        _ => EDGES[rng.below(EDGES.len())] + rng.below(5) as i64 - 2,
    };
    (if rng.below(4) == 0 { -magnitude } else { magnitude }).clamp(FIXNUM_MIN, FIXNUM_MAX)
}

fn types(rng: &mut Rng) -> Type {
    let one_in = [2, 8][rng.below(2)];
    Type::ANY.members().filter(|_| rng.below(one_in) == 0).fold(Type::NONE, Type::or)
}

fn fact(rng: &mut Rng) -> Fact {
    let simple = |rng: &mut Rng| {
        let (var, [a, b]) = (Var::from_u32(rng.below(12) as u32), [fixnum(rng), fixnum(rng)]);
        match rng.below(8) {
            0 => Fact::of(types(rng)),
            1 => Fact::range(a.min(b), a.max(b)),
            2 => Fact::range(a, i128::from(a) + (1 << rng.below(70))),
            3 => Fact::of(Type::FLONUM).signed([Sign::NotNegative, Sign::Positive][rng.below(2)]),
            4 => Fact::of(Type::RECORD).of_record_type(Literal::from_u32(rng.below(2) as u32)),
            5 => Fact::made_at(Source::objects(Type::VECTOR, var)).at_least_long(rng.below(4) as i64),
            _ => Fact::made_at(Source::objects(Type::PAIR, var)),
        }
    };
    (0..rng.below(7)).fold(Fact::NONE, |all, _| all.join(&simple(rng)))
}

pub fn allows_fixnum(fact: &Fact, n: i64) -> bool {
    fact.ty.overlaps(Type::FIXNUM) && (fact.bounds().0..=fact.bounds().1).contains(&n)
}

#[test]
fn join_is_the_least_upper_bound() {
    let mut rng = Rng::new(setting("SEED", 1));
    for _ in 0..5000 {
        let [a, b, c] = [(); 3].map(|()| fact(&mut rng));
        let both = a.join(&b);
        assert_eq!(a.join(&a), a);
        assert_eq!(both, b.join(&a), "{a:?} {b:?}");
        assert_eq!(both.join(&c), a.join(&b.join(&c)), "{a:?} {b:?} {c:?}");
        assert!(both.covers(&a) && both.covers(&b), "{a:?} {b:?}");
        assert!(a.covers(&Fact::NONE) && Fact::ANY.covers(&a), "{a:?}");
        assert_eq!(c.covers(&both), c.covers(&a) && c.covers(&b), "{a:?} {b:?} {c:?}");
        assert!(a == b || !a.covers(&b) || !b.covers(&a), "{a:?} {b:?}");
    }
}

#[test]
fn refining_a_fact_keeps_just_the_values_that_fit() {
    let mut rng = Rng::new(setting("SEED", 1));
    for _ in 0..5000 {
        let (a, wanted, [m, n, x]) = (fact(&mut rng), types(&mut rng), [(); 3].map(|()| fixnum(&mut rng)));
        let (limits, kept) = (Fact::range(m.min(n), m.max(n)), a.narrowed(wanted));
        assert!(allows_fixnum(&limits, m) && allows_fixnum(&limits, n), "{m} {n}");
        assert!(a.covers(&kept) && kept.ty.within(wanted), "{a:?} {wanted:?}");
        assert_eq!(kept.join(&a.narrowed(Type::ANY - wanted)), a, "{wanted:?}");
        // A bound that is a counter's stands for more than a run can reach, so the test keeps short of it.
        if x.abs() <= COUNTER {
            let fits = allows_fixnum(&a, x) && allows_fixnum(&limits, x);
            assert_eq!(allows_fixnum(&a.bounded(&limits), x), fits, "{a:?} {limits:?} {x}");
            assert!(
                !allows_fixnum(&a, x) || (-2..=2).all(|step| allows_fixnum(&a.stepped(step), x + step)),
                "{a:?} {x}"
            );
        }
    }
}

#[test]
fn widening_covers_and_soon_stops() {
    let mut rng = Rng::new(setting("SEED", 1));
    for _ in 0..200 {
        let (mut known, mut growths) = (Fact::NONE, 0);
        let (mut n, stride) = (fixnum(&mut rng) / 4, 1 << rng.below(50));
        for length in (0..500).rev() {
            n += stride;
            let next = Fact::range(-n.abs(), n.abs()).join(&Fact::of(Type::VECTOR).at_least_long(length));
            let wider = known.join(&next).widened(&known);
            assert!(wider.covers(&known) && wider.covers(&next), "{known:?} {next:?}");
            growths += usize::from(std::mem::replace(&mut known, wider) != wider);
        }
        assert!(growths <= 16, "{growths} steps to {known:?}");
    }
}
