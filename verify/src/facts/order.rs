//! How the sizes of variables compare, which is what shows an index to be in bounds. The *size* of a
//! number is its value, and that of a sequence is its length.

use thence_cps::Var;

/// Only so many are remembered, the latest ones.
const MEMORY: usize = 40;

/// The size of a variable plus a constant, or just the constant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub of: Option<Var>,
    pub plus: i64,
}

impl Size {
    #[inline]
    pub fn plus(self, more: i64) -> Size {
        Size { plus: self.plus.saturating_add(more), ..self }
    }
}

/// If `less` is an exact integer, then it is at most the size of `more`, which is exact too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order {
    pub less: Size,
    pub more: Var,
}

#[derive(Clone, Debug, Default)]
pub struct Orders(pub Vec<Order>);

impl Orders {
    pub fn note(&mut self, less: Size, more: Size) {
        let Some(var) = more.of.filter(|_| !self.show(less, more, 1)) else { return };
        self.0.retain(|old| (old.less.of, old.more) != (less.of, var));
        if self.0.len() >= MEMORY {
            self.0.remove(0);
        }
        self.0.push(Order { less: less.plus(-more.plus), more: var });
    }

    /// Whether a chain of at most so many orders shows that one size is at most another.
    pub fn show(&self, less: Size, more: Size, links: usize) -> bool {
        let follows = |order: &Order| {
            let bound = Size { of: Some(order.more), plus: less.plus.saturating_sub(order.less.plus) };
            order.less.of == less.of && self.show(bound, more, links - 1)
        };
        less.of == more.of && less.plus <= more.plus || links > 0 && self.0.iter().any(follows)
    }

    /// The most that such a chain lets be added to a size, for it to stay at most that of `more`.
    pub fn gap(&self, less: Size, more: Var, links: usize) -> Option<i64> {
        let through = |order: &Order| {
            let rest = self.gap(Size { of: Some(order.more), plus: 0 }, more, links - 1)?;
            order.less.plus.checked_sub(less.plus)?.checked_add(rest)
        };
        if less.of == Some(more) {
            return less.plus.checked_neg();
        }
        self.0.iter().filter(|order| links > 0 && order.less.of == less.of).filter_map(through).max()
    }

    /// What is known to be above `size`, said of a variable that has it.
    pub fn above(&self, size: Size, var: Var) -> impl Iterator<Item = Order> {
        self.0.iter().filter(move |order| order.less.of == size.of).map(move |order| Order {
            less: Size { of: Some(var), plus: order.less.plus.saturating_sub(size.plus) },
            more: order.more,
        })
    }

    #[inline]
    pub fn forget(&mut self, var: Var) {
        self.0.retain(|order| order.less.of != Some(var) && order.more != var);
    }

    /// Whether this order is among them, or a stronger one between the same variables.
    pub fn cover(&self, order: &Order) -> bool {
        self.show(order.less, Size { of: Some(order.more), plus: 0 }, 1)
    }
}
