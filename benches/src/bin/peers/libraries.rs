//! The C libraries. Their sources lie in the crates that `benches/libraries` depends on, which Cargo fetches.

use std::path::{Path, PathBuf};

use crate::catalog::{Group, Subject, files_in};
use crate::options::Options;
use crate::{Result, cargo_metadata, home};

struct Library {
    /// Also the name of our driver in `benches/workloads`.
    name: &'static str,
    package: &'static str,
    /// The folder of the public headers, in the package.
    root: &'static str,
    /// Under the root: C files, or folders whose C files all count.
    sources: &'static str,
    flags: &'static str,
}

const LIBRARIES: &[Library] = &[
    Library { name: "lua", package: "lua-src", root: "lua-5.4.8", sources: ".", flags: "-DLUA_USE_LINUX" },
    Library { name: "sqlite", package: "libsqlite3-sys", root: "sqlite3", sources: "sqlite3.c", flags: "" },
    Library {
        name: "zlib",
        package: "libz-sys",
        root: "src/zlib",
        sources: "adler32.c compress.c crc32.c deflate.c infback.c inffast.c inflate.c inftrees.c trees.c uncompr.c \
                  zutil.c",
        flags: "",
    },
    Library {
        name: "bzip2",
        package: "bzip2-sys",
        root: "bzip2-1.0.8",
        sources: "blocksort.c bzlib.c compress.c crctable.c decompress.c huffman.c randtable.c",
        flags: "-DBZ_NO_STDIO",
    },
    Library {
        name: "lz4",
        package: "lz4-sys",
        root: "liblz4/lib",
        sources: "lz4.c lz4frame.c lz4hc.c xxhash.c",
        flags: "",
    },
    Library {
        name: "zstd",
        package: "zstd-sys",
        root: "zstd/lib",
        sources: "common compress decompress",
        flags: "-DZSTD_NO_INTRINSICS -DZSTD_DISABLE_ASM -DZSTD_TRACE=0 -include portable.h",
    },
];

pub fn subjects(options: &Options) -> Result<Vec<Subject>> {
    let selected: Vec<_> = LIBRARIES.iter().filter(|library| options.selects(Group::Libraries, library.name)).collect();
    if selected.is_empty() {
        return Ok(Vec::new());
    }
    let metadata = cargo_metadata(&["--manifest-path=libraries/Cargo.toml", "--all-features", "--locked"])?;
    selected.into_iter().map(|library| subject(library, &package_folder(&metadata, library.package)?)).collect()
}

fn package_folder(metadata: &serde_json::Value, name: &str) -> Result<PathBuf> {
    let package = metadata["packages"].as_array().into_iter().flatten().find(|package| package["name"] == name);
    let folder = package.and_then(|package| Path::new(package["manifest_path"].as_str()?).parent());
    Ok(folder.ok_or_else(|| format!("benches/libraries does not depend on {name}"))?.into())
}

fn subject(library: &Library, package: &Path) -> Result<Subject> {
    let (root, workloads) = (package.join(library.root), home().join("workloads"));
    let mut sources = Vec::new();
    for path in library.sources.split_whitespace().map(|source| root.join(source)) {
        if path.is_dir() {
            sources.extend(files_in(&path, "c")?);
        } else {
            sources.push(path);
        }
    }
    sources.push(workloads.join(library.name).with_extension("c"));
    let mut flags = vec![format!("-I{}", root.display()), format!("-I{}", workloads.display())];
    flags.extend(library.flags.split_whitespace().map(String::from));
    Ok(Subject { name: library.name.into(), group: Group::Libraries, sources, flags })
}
