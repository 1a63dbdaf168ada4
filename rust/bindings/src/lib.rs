//! `callcenter_rs._core`: converts arguments, releases the GIL and maps errors. No numerics.

mod center;
mod columns;
mod erlang;
mod markov;
mod measures;
mod paper;
mod run;
mod simulation;
mod table;
mod targets;
mod team;
mod text;
mod workbook;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(center::slowdown, module)?)?;
    module.add_function(wrap_pyfunction!(targets::miss, module)?)?;
    module.add_function(wrap_pyfunction!(text::decimals, module)?)?;
    module.add_function(wrap_pyfunction!(workbook::workbook, module)?)?;
    module.add_class::<center::Center>()?;
    module.add_class::<measures::Measures>()?;
    module.add_class::<run::Run>()?;
    module.add_class::<team::Teams>()?;
    add_submodule(module, "erlang", erlang::register)?;
    add_submodule(module, "markov", markov::register)?;
    add_submodule(module, "paper", paper::register)?;
    add_submodule(module, "simulation", simulation::register)?;
    add_submodule(module, "table", table::register)
}

fn add_submodule(
    parent: &Bound<'_, PyModule>,
    name: &str,
    register: fn(&Bound<'_, PyModule>) -> PyResult<()>,
) -> PyResult<()> {
    let full_name = format!("callcenter_rs._core.{name}");
    let module = PyModule::new(parent.py(), &full_name)?;
    register(&module)?;
    // `import` finds a submodule of an extension only if it is listed here.
    let modules = parent.py().import("sys")?.getattr("modules")?;
    modules.set_item(full_name, &module)?;
    parent.add(name, module)
}
