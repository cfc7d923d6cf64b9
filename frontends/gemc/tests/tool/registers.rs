//! What the register allocator makes of typical routines, on x86-64.

use crate::{Folder, Succeed};

/// The labels and instructions of a source with one routine.
fn optimized(source: &str) -> Vec<String> {
    let folder = Folder::new();
    folder.write("a.c", source);
    assembly(&folder, &["--target=x86_64-linux-gnu", "--verify-each", "a.c"])
}

pub fn assembly(folder: &Folder, arguments: &[&str]) -> Vec<String> {
    let text = folder.gemc(&["-O2", "--jobs=1", "-S", "-o", "-"]).args(arguments).succeed();
    text.lines().map(str::trim).filter(|line| !line.starts_with('.') || line.ends_with(':')).map(String::from).collect()
}

/// Each stretch of instructions from a label to a branch back to it, with no other label inside.
pub fn tight_loops(lines: &[String]) -> impl Iterator<Item = (&str, &[String])> {
    lines.chunk_by(|_, next| !next.ends_with(':')).filter_map(|block| {
        let label = block[0].strip_suffix(':')?;
        let last = block.iter().position(|line| line.rsplit(' ').next() == Some(label))?;
        Some((label, &block[1..=last]))
    })
}

fn is_copy(line: &str) -> bool {
    line.starts_with("mov") && line.matches('%').count() == 2 && !line.contains('(')
}

#[test]
fn a_quick_exit_has_no_frame() {
    let lines = optimized(
        "int work(int *), more(int *, int);
         int get(int *cell, int extra) {
             if (__builtin_expect(*cell != 0, 1)) return *cell;
             return more(cell, work(cell)) + extra + *cell;
         }",
    );
    let quick = &lines[..lines.iter().position(|line| line == "ret").unwrap()];
    assert!(!quick.iter().any(|line| line.starts_with("push") || line.contains("%rsp")), "{lines:#?}");
}

#[test]
fn stepping_pointers_takes_no_copy() {
    let lines = optimized("char *copy(char *to, const char *from) { while ((*to++ = *from++)) {} return to; }");
    let (_, body) = tight_loops(&lines).next().unwrap();
    assert!(!body.iter().any(|line| is_copy(line)), "{lines:#?}");
}

#[test]
fn a_rare_call_costs_its_loop_no_spill() {
    let lines = optimized(
        "void report(void);
         double sum(const double *item, const double *end, double scale) {
             double total = 0;
             for (; item != end; item++) {
                 if (__builtin_expect(*item < 0, 0)) report();
                 total += *item * scale;
             }
             return total;
         }",
    );
    let usual = &lines[..lines.iter().position(|line| line == "ret").unwrap()];
    let from_loop: Vec<_> = usual.iter().skip_while(|line| !line.starts_with("ucomisd")).collect();
    assert!(from_loop.iter().any(|line| line.starts_with("mulsd")), "{lines:#?}");
    assert!(!from_loop.iter().any(|line| line.contains("(%rsp)")), "{lines:#?}");
}

#[test]
fn values_that_are_never_live_at_once_share_a_slot() {
    let lines = optimized(&format!(
        "double next(void); void put(double); void run(void) {{ double kept; {} }}",
        "kept = next(); put(kept + next());".repeat(20)
    ));
    let mut stores: Vec<_> = lines.iter().filter(|line| line.ends_with("(%rsp)")).collect();
    assert_eq!(stores.len(), 20);
    stores.dedup();
    assert_eq!(stores.len(), 1, "{lines:#?}");
}

#[test]
fn an_old_pointer_that_is_wanted_after_its_loop_takes_no_copy() {
    let lines = optimized(
        "int skip(const char *text) {
             const char *last;
             do last = text, text += 3; while (*text);
             return last[0] + last[1];
         }",
    );
    let (_, body) = tight_loops(&lines).next().unwrap();
    assert!(!body.iter().any(|line| is_copy(line)), "{lines:#?}");
}
