//! Compiles the pattern tables of each target, `src/targets/NAME/patterns/*.rules`, into `NAME.rs`.

mod generate;
mod parse;

use std::error::Error;
use std::path::{Path, PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    let output = PathBuf::from(std::env::var("OUT_DIR")?);
    println!("cargo::rerun-if-changed=src/targets/mod.rs");
    for target in sorted_entries(Path::new("src/targets"))?.iter().filter(|path| path.is_dir()) {
        let folder = target.join("patterns");
        println!("cargo::rerun-if-changed={}", folder.display());
        let mut table = parse::Table::new();
        for file in sorted_entries(&folder)? {
            table.read(&file.display().to_string(), &std::fs::read_to_string(&file)?)?;
        }
        let name = target.file_name().ok_or("a target's folder has no name")?;
        std::fs::write(output.join(name).with_extension("rs"), generate::rust(&table)?)?;
    }
    Ok(())
}

fn sorted_entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}
