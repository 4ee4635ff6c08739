//! Rust functions as procedures.
//!
//! Such a procedure suspends with the request `(call number arguments)`. So the function runs on the
//! host's stack with no compiled frame under it, and its panic has only Rust to unwind.

use thence_runtime::Arity;

use super::convert::{FromScheme, IntoScheme, for_tuples};
use super::engine::{Boxed, Engine, Registered};
use super::error::{Error, Result};
use super::value::Value;

/// What [`Engine::register`] takes: a `'static` function or closure of up to eight [`FromScheme`]
/// parameters, whose result is [`IntoScheme`]. The result may be a `Result` with any displayable error.
///
/// It cannot be implemented outside this crate.
pub trait Function<Parameters>: sealed::Apply<Parameters> + 'static {}

impl<Parameters, T: sealed::Apply<Parameters> + 'static> Function<Parameters> for T {}

mod sealed {
    use super::{Engine, Result, Value};

    pub trait Apply<Parameters> {
        fn apply(&mut self, engine: &Engine, arguments: &[Value]) -> Result<Value>;
    }
}

macro_rules! calls {
    ($(($($type:ident $index:tt)*))*) => {$(
        impl<T, R: IntoScheme, $($type: FromScheme),*> sealed::Apply<($($type,)*)> for T
        where
            T: FnMut($($type),*) -> R,
        {
            fn apply(&mut self, engine: &Engine, arguments: &[Value]) -> Result<Value> {
                check_count(<[usize]>::len(&[$($index),*]), arguments.len())?;
                engine.value(self($(arguments[$index].to()?),*))
            }
        }
    )*};
}

calls!(());
for_tuples!(calls);

fn check_count(expected: usize, given: usize) -> Result<()> {
    if given == expected {
        Ok(())
    } else {
        Err(Error::new(Arity::mismatch(&[Arity::new(expected, false)], given)))
    }
}

impl Engine {
    pub(super) fn register_boxed(&mut self, name: &str, function: Boxed) -> Result<()> {
        let wrapper = match self.wrapper.clone() {
            Some(wrapper) => wrapper,
            None => self.run_unit(|frontend| frontend.support("%registered"))?,
        };
        let procedure: Value = self.call(&wrapper, (self.registered,))?;
        self.wrapper = Some(wrapper);
        let weak = self.allocate(std::slice::from_ref(&procedure), |heap, parts| {
            heap.ephemeron([parts[0], thence_runtime::Value::FALSE], 1)
        })?;
        if self.functions.get_mut().len() == self.functions.get_mut().capacity() {
            self.drop_dead_functions();
        }
        self.functions
            .get_mut()
            .insert(self.registered, Registered { name: name.to_owned(), function, weak });
        self.registered += 1;
        self.define(name, procedure)
    }
}
