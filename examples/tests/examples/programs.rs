//! The small examples in `src/bin`.

use crate::{in_crate, output_of};
use std::process::Command;

#[test]
fn the_smallest_jit_runs_and_is_small() {
    assert_eq!(output_of(&mut Command::new(env!("CARGO_BIN_EXE_jit"))), "5\n");
    assert!(include_str!("../../src/bin/jit.rs").lines().count() < 40);
}

#[test]
fn an_object_links_with_c() {
    let scratch = tempfile::tempdir().unwrap();
    let (object, program) = (scratch.path().join("accelerate.o"), scratch.path().join("particle"));
    output_of(Command::new(env!("CARGO_BIN_EXE_object")).arg(&object));
    output_of(Command::new("cc").arg(in_crate("programs/particle.c")).arg(object).arg("-o").arg(&program));
    assert_eq!(output_of(&mut Command::new(program)), "particle 7 had speed 1.5\nparticle 7 has speed 4.5\n");
}

#[test]
fn only_the_oracle_takes_the_fetch_out_of_the_loop() {
    let text = output_of(&mut Command::new(env!("CARGO_BIN_EXE_oracle")));
    let (without, with) = text.split_once("; With the oracle").unwrap();
    // The loop is the one block with a phi.
    let loop_fetches =
        |routine: &str| routine.split("\nb").find(|block| block.contains("phi")).unwrap().contains("fetch");
    assert!(loop_fetches(without) && !loop_fetches(with) && with.contains("fetch"), "{text}");
}
