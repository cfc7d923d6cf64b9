//! Holds no code: building this package runs its dependencies' build scripts, which compile their C with `$CC`.
//! The `check` script beside the manifest links our workloads with the archives that they leave.
