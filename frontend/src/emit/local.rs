//! Local variables: noting their uses, and boxing those that are assigned.
//!
//! A use is emitted as if its variable were plain. Once the scope has been expanded it is known
//! whether that was so, and the uses of a variable that needs a box are rewritten in place.

use thence_ast::{Expr, Kind, Var};
use thence_runtime::Span;

use super::code::{Access, Code, Group, Layer, LocalUses, Use};

impl Code {
    /// A use under so many λs.
    pub fn use_local(&mut self, var: Var, access: Access, lambdas: usize, span: Span) -> Expr {
        let expr = self.placeholder(Kind::Local(var), access, span);
        let local = &mut self.locals[var];
        let group = local.group.and_then(|group| self.groups.get(group));
        let (step, delayed) = group.map_or((0, false), |group| (group.step, lambdas > group.lambdas));
        local.uses.push(Use { expr, access, step, delayed });
        local.assigned |= matches!(access, Access::Write(_));
        expr
    }

    /// Until it is filled in, a read is `read`, and a write is something that has effects.
    pub fn placeholder(&mut self, read: Kind, access: Access, span: Span) -> Expr {
        self.program
            .add(if let Access::Write(value) = access { Kind::Begin(Vec::new(), value) } else { read }, span)
    }

    pub fn open_group(&mut self, vars: impl Iterator<Item = Var>, lambdas: usize) {
        vars.for_each(|var| self.locals[var].group = Some(self.groups.len()));
        self.groups.push(Group { step: 0, lambdas });
    }

    pub fn next_step(&mut self) {
        if let Some(group) = self.groups.last_mut() {
            group.step += 1;
        }
    }

    /// The initializer of a variable whose scope has been expanded: `value`, in a box if need be.
    pub fn settle(&mut self, var: Var, value: Expr) -> Expr {
        let LocalUses { uses, assigned, .. } = std::mem::take(&mut self.locals[var]);
        if !assigned {
            self.check_counts(value, &uses);
            return value;
        }
        uses.into_iter().for_each(|usage| self.go_through_box(var, usage, false));
        self.primitive_call("%box", vec![value], self.program.vars[var].span)
    }

    /// Replaces each assigned parameter by a twin, and gives the layer that boxes the twins.
    pub fn settle_parameters(&mut self, parameters: &mut [Var]) -> Layer {
        let mut boxes = Vec::new();
        for parameter in parameters {
            let var = *parameter;
            if self.locals[var].assigned {
                *parameter = self.twin(var);
                let value = self.local(*parameter, self.program.vars[var].span);
                boxes.push((var, self.settle(var, value)));
            }
        }
        Layer::Let(boxes)
    }

    /// Rewrites a use of a variable that holds a box. A read is `checked` if the box may be empty.
    pub fn go_through_box(&mut self, var: Var, usage: Use, checked: bool) {
        let span = self.program.exprs[usage.expr].span;
        let made = match usage.access {
            Access::Write(value) => self.set_box(var, value, span),
            _ => self.unbox(var, checked, span),
        };
        self.fill(usage.expr, made);
    }

    pub fn unbox(&mut self, var: Var, checked: bool, span: Span) -> Expr {
        let location = self.local(var, span);
        let value = self.primitive_call("%unbox", vec![location], span);
        if checked { self.checked("%initialized", value, self.program.vars[var].name, span) } else { value }
    }

    pub fn set_box(&mut self, var: Var, value: Expr, span: Span) -> Expr {
        let location = self.local(var, span);
        self.primitive_call("%set-box!", vec![location, value], span)
    }
}
