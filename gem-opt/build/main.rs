//! Compiles the table of rewrite rules, `src/fold/rewrites.rules`, to Rust. The table's header describes its syntax.

mod generate;
mod parse;

use std::path::PathBuf;

const TABLE: &str = "src/fold/rewrites.rules";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={TABLE}");
    let rules = parse::table(&std::fs::read_to_string(TABLE)?).map_err(|cause| format!("{TABLE}:{cause}"))?;
    let folder = PathBuf::from(std::env::var("OUT_DIR")?);
    std::fs::write(folder.join("rewrites.rs"), generate::matchers(&rules))?;
    std::fs::write(folder.join("rewrite_patterns.rs"), generate::patterns(&rules))?;
    Ok(())
}
