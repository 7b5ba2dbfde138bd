//! `bind MODULE.wasm FOLDER` writes the module as a worker can load it, and the script that does so.
//! It is the part of wasm-bindgen's own program that is needed, at the version of `Cargo.lock`.

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else { return Err("give a module and a folder".into()) };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).no_modules(true)?.typescript(false).remove_name_section(true);
    Ok(bindgen.generate(folder)?)
}
