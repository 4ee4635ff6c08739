//! Splits a `letrec*` into `let`s and groups of λs.
//!
//! ~~~text
//!    (letrec* ((f (lambda () (g))) (a (h)) (g (lambda () a))) (f))
//! => (let ((a (h))) (fix ((g (lambda () a))) (fix ((f (lambda () (g)))) (f))))
//! ~~~
//!
//! Other values keep their order. Each strongly connected group of λs is placed just before the first
//! of them that mentions it. A variable needs a box only if it is assigned, or if it is mentioned by
//! something placed before it. After Ghuloum and Dybvig, "Fixing Letrec (reloaded)" (2009).

use thence_ast::{Expr, Kind, Lambda, Var};
use thence_runtime::{Literal, Span, deep};

use super::timing::{self, Node};
use crate::emit::{Access, Code, Layer, Powers, Use};
use crate::scope::Target;

struct Group<'a> {
    code: &'a mut Code,
    /// When the code under each step's λs may first run, and before which step it is placed.
    runs: Vec<usize>,
    places: Vec<usize>,
    /// The boxes that exist from the start.
    boxes: Vec<(Var, Expr)>,
    layers: Vec<Layer>,
}

impl Code {
    /// If the steps are `simultaneous`, as in `letrec`, no variable gets its value before all are known.
    pub fn link_group(
        &mut self,
        steps: Vec<(Target<Var>, Expr)>,
        simultaneous: bool,
        result: Expr,
        span: Span,
    ) -> Expr {
        let procedures: Vec<_> =
            steps.iter().map(|(target, value)| self.fixed_procedure(target, *value)).collect();
        // Only an initializer that returns twice can tell `letrec` from `letrec*`.
        let simultaneous =
            simultaneous && !steps.iter().all(|&(_, value)| timing::returns_once(&self.program, value));
        let nodes = self.nodes(&steps, &procedures, simultaneous);
        let recurs = |(index, it): (usize, &Option<(Var, Lambda)>)| {
            it.is_some_and(|(var, _)| self.locals[var].uses.iter().any(|it| it.delayed && it.step <= index))
        };
        if !self.is_builtin && procedures.iter().enumerate().any(recurs) {
            self.mentions.powers[1] |= Powers::LOOPS;
        }
        let (places, components) = Placement::of(&nodes, &procedures);
        let (count, runs) = (steps.len(), timing::first_runs(&nodes));
        let mut group = Group { code: self, runs, places, boxes: Vec::new(), layers: Vec::new() };
        let (mut components, mut stores) = (components.into_iter().peekable(), Vec::new());
        for (index, (target, value)) in steps.into_iter().enumerate() {
            while let Some((_, component)) = components.next_if(|&(place, _)| place == index) {
                group.layers.push(Layer::Fix(component));
            }
            match (procedures[index], simultaneous) {
                (Some((var, _)), _) => group.procedure(var, value, index),
                (None, true) => stores.extend(group.values(target, value, count - 1, true)),
                (None, false) => {
                    let stores = group.values(target, value, index, false);
                    group.layers.extend(stores);
                }
            }
        }
        let Group { boxes, layers, .. } = group;
        let last = components.map(|(_, component)| Layer::Fix(component));
        self.wrap(
            [Layer::Let(boxes)].into_iter().chain(layers).chain(stores).chain(last).collect(),
            result,
            span,
        )
    }

    fn fixed_procedure(&self, target: &Target<Var>, value: Expr) -> Option<(Var, Lambda)> {
        let Target::One(var) = *target else { return None };
        Some((var, self.as_lambda(value).filter(|_| !self.locals[var].assigned)?))
    }

    /// A node for each step, and a last one for the result.
    fn nodes(
        &self,
        steps: &[(Target<Var>, Expr)],
        procedures: &[Option<(Var, Lambda)>],
        simultaneous: bool,
    ) -> Vec<Node> {
        let mut nodes: Vec<_> = (0..=steps.len()).map(|_| Node { active: true, ..Node::default() }).collect();
        for (index, (target, value)) in steps.iter().enumerate() {
            let passive = matches!(target, Target::One(_))
                && !simultaneous
                && timing::is_passive(&self.program, *value);
            nodes[index].active = procedures[index].is_none() && !passive;
            for usage in target.names().iter().flat_map(|&var| &self.locals[var].uses) {
                nodes[usage.step].mentions.push(index);
            }
        }
        nodes
    }
}

impl Group<'_> {
    fn may_come_early(&self, usage: &Use, defined: usize) -> bool {
        let time = if usage.delayed { self.runs[usage.step] } else { usage.step };
        time <= defined && !matches!(usage.access, Access::Write(_))
    }

    /// A λ is in scope wherever it is mentioned, so a use that may come early tests a flag.
    fn procedure(&mut self, var: Var, value: Expr, index: usize) {
        let mut uses = std::mem::take(&mut self.code.locals[var].uses);
        self.code.check_counts(value, &uses);
        uses.retain(|usage| self.may_come_early(usage, index));
        if uses.is_empty() {
            return;
        }
        let (flag, span) = (self.code.twin(var), self.code.program.vars[var].span);
        self.empty_box(flag);
        for usage in uses {
            let span = self.code.program.exprs[usage.expr].span;
            let kind = Kind::Begin(vec![self.code.unbox(flag, true, span)], self.code.local(var, span));
            self.code.program.exprs[usage.expr].kind = kind;
        }
        let set = self.code.literal(Literal::TRUE, span);
        self.layers.push(Layer::Effect(self.code.set_box(flag, set, span)));
    }

    /// Binds the values of a step, and gives the stores that fill the boxes which exist from the start.
    fn values(&mut self, target: Target<Var>, value: Expr, defined: usize, all_early: bool) -> Vec<Layer> {
        let (mut vars, mut stores) = (target.names().to_vec(), Vec::new());
        for var in &mut vars {
            if all_early || self.code.locals[*var].uses.iter().any(|usage| self.places[usage.step] <= defined)
            {
                let (location, span) = (*var, self.code.program.vars[*var].span);
                self.early_box(location, defined);
                *var = self.code.twin(location);
                let value = self.code.local(*var, span);
                stores.push(Layer::Effect(self.code.set_box(location, value, span)));
            }
        }
        match target {
            Target::Effect => self.layers.push(Layer::Effect(value)),
            Target::One(_) => self.layers.push(Layer::Let(vec![(vars[0], self.code.settle(vars[0], value))])),
            Target::Values(_, has_rest) => {
                let boxes = self.code.settle_parameters(&mut vars);
                self.layers.extend([Layer::Values(vars, has_rest, value), boxes]);
            }
        }
        stores
    }

    fn early_box(&mut self, var: Var, defined: usize) {
        self.empty_box(var);
        for usage in std::mem::take(&mut self.code.locals[var].uses) {
            self.code.go_through_box(var, usage, self.may_come_early(&usage, defined));
        }
    }

    fn empty_box(&mut self, var: Var) {
        let span = self.code.program.vars[var].span;
        let undefined = self.code.literal(Literal::UNDEFINED, span);
        self.boxes.push((var, self.code.primitive_call("%box", vec![undefined], span)));
    }
}

type Component = (usize, Vec<(Var, Lambda)>);

/// Tarjan's algorithm over the λs, started from each other step in turn.
struct Placement<'a> {
    nodes: &'a [Node],
    procedures: &'a [Option<(Var, Lambda)>],
    /// Where each λ that has been seen is on the stack, or [`timing::LAST`] once it is placed.
    positions: Vec<Option<usize>>,
    stack: Vec<usize>,
    places: Vec<usize>,
    components: Vec<Component>,
}

impl Placement<'_> {
    /// The step before which each step is placed, and the groups of λs in order, with their places.
    fn of(nodes: &[Node], procedures: &[Option<(Var, Lambda)>]) -> (Vec<usize>, Vec<Component>) {
        let (positions, places) = (vec![None; nodes.len()], (0..nodes.len()).collect());
        let mut placement =
            Placement { nodes, procedures, positions, stack: Vec::new(), places, components: Vec::new() };
        for (place, node) in
            nodes.iter().enumerate().filter(|&(step, _)| procedures.get(step).is_none_or(Option::is_none))
        {
            node.mentions.iter().for_each(|&step| _ = placement.visit(step, place));
        }
        (0..procedures.len()).for_each(|unused| _ = placement.visit(unused, procedures.len()));
        (placement.places, placement.components)
    }

    /// Gives the lowest position on the stack that `step` leads to.
    fn visit(&mut self, step: usize, place: usize) -> usize {
        if let Some(position) =
            self.positions[step].or(self.procedures[step].is_none().then_some(timing::LAST))
        {
            return position;
        }
        let position = self.stack.len();
        self.positions[step] = Some(position);
        self.stack.push(step);
        let mentions = self.nodes[step].mentions.iter();
        let lowest = deep(|| mentions.map(|&other| self.visit(other, place)).fold(position, usize::min));
        if lowest < position {
            return lowest;
        }
        let mut members = self.stack.split_off(position);
        members.sort_unstable();
        members
            .iter()
            .for_each(|&member| (self.positions[member], self.places[member]) = (Some(timing::LAST), place));
        self.components
            .push((place, members.into_iter().filter_map(|member| self.procedures[member]).collect()));
        timing::LAST
    }
}
