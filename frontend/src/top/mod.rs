//! The top level. Its forms are first scanned in order, which makes every binding, and then expanded.

mod import;
mod libraries;
mod load;
mod pending;
mod scanner;

pub use pending::Pending;
pub use scanner::{Init, Need, Plan, Scan, Scanner};
