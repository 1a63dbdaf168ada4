//! The work that reading a table does for each cell. What the cells mean is decided in Python.

mod iso;
mod split;
mod texts;

pub use iso::iso_seconds;
pub use split::{Dialect, Splitter};
pub use texts::{ColumnBuilder, Texts};
