//! The `gemc` command.

fn main() {}
