//! The passes that choose how values are held, and which checks are made.

pub mod aggregates;
pub mod boxes;
pub mod checks;
pub mod closures;
pub mod direct;
pub mod fills;
pub mod flatten;
pub mod promises;
pub mod series;
pub mod sink;
pub mod unbox;
pub mod words;
