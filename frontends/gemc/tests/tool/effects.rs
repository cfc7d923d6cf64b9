//! The effects that the classic optimizers were known for, looked for in our x86-64 code.

use crate::{Folder, Succeed};

/// The instructions and labels of the routine `subject`.
fn code_of(source: &str) -> Vec<String> {
    let folder = Folder::new();
    folder.write("subject.c", source);
    folder.gemc(&["--target=x86_64-linux-gnu", "-O2", "-S", "subject.c"]).succeed();
    let text = String::from_utf8(folder.read("subject.s")).unwrap();
    let lines = text.lines().map(str::trim).skip_while(|line| *line != "subject:").skip(1);
    let lines = lines.take_while(|line| !line.starts_with(".size"));
    lines.filter(|line| !line.starts_with('.') || line.ends_with(':')).map(String::from).collect()
}

/// The lines from the label of the first backward jump to that jump.
fn first_loop(code: &[String]) -> Option<&[String]> {
    code.iter().enumerate().find_map(|(end, line)| {
        let label = format!("{}:", line.strip_prefix('j')?.split_whitespace().nth(1)?);
        code[..end].iter().position(|earlier| *earlier == label).map(|start| &code[start..=end])
    })
}

fn count(code: &[String], names: &[&str]) -> usize {
    code.iter().filter(|line| names.iter().any(|name| line.starts_with(name))).count()
}

#[test]
fn two_changes_to_a_field_make_one_store() {
    let code = code_of(
        "struct cell { char kind, marks; struct cell *first, *rest; };
        void subject(struct cell *cell) {
            for (; cell; cell = cell->rest)
                if (cell->kind == 0) { cell->marks |= 1; cell->marks &= ~2; }
        }",
    );
    let stores = code.iter().filter(|line| line.ends_with(')') && !line.starts_with("cmp"));
    assert_eq!(stores.count(), 1, "{code:#?}");
}

#[test]
fn two_arrays_walked_together_need_one_increment() {
    let code = code_of("void subject(char *to, const char *from) { while ((*to++ = *from++)) {} }");
    assert_eq!(count(first_loop(&code).unwrap(), &["inc", "add", "lea", "sub", "dec"]), 1, "{code:#?}");
}

#[test]
fn constant_strides_leave_one_path() {
    let code = code_of(
        "void walk_backwards(void);
        static void add_multiple(int n, double a, double *x, int x_step, double *y, int y_step) {
            if (x_step == 1 && y_step == 1) {
                for (int i = 0; i < n; i++) y[i] += a * x[i];
                return;
            }
            if (x_step < 0 || y_step < 0) walk_backwards();
            for (int i = 0; i < n; i++) y[i * y_step] += a * x[i * x_step];
        }
        void subject(int n, double *x, double *y) { add_multiple(n, 3, x, 1, y, 1); }
        void other(int n, double *x, double *y) { add_multiple(n, 5, x, 1, y, 1); }",
    );
    let callee = code.iter().any(|line| line.contains("add_multiple"));
    assert!(!callee && count(&code, &["call", "imul"]) == 0 && count(&code, &["mulpd"]) > 0, "{code:#?}");
}

#[test]
fn a_loop_of_invariant_sums_becomes_a_tail_call() {
    let code = code_of(
        "int side, depth, radius;
        void report(int, int);
        void subject(void) {
            enum { BOX, DISC } shape = BOX;
            int area = 0, volume = 0;
            for (int level = 0; level < 10; level++) {
                if (shape == BOX) { area += side * depth; volume += side * depth * level; }
                else if (shape == DISC) { area += 3.14 * radius * radius; volume += 3.14 * radius * radius * level; }
            }
            report(area, volume);
        }",
    );
    assert!(code.last().unwrap().starts_with("jmp") && count(&code, &["j", "call", "push", "cvt"]) == 1, "{code:#?}");
    assert!(!code.iter().any(|line| line.contains("%rsp")), "{code:#?}");
}

#[test]
fn small_records_by_value_and_by_address_cost_nothing() {
    let code = code_of(
        "typedef struct { double x, y, z; } Vector;
        static Vector sum(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
        static void scale(Vector *v, double by) { v->x *= by; v->y *= by; v->z *= by; }
        double subject(double s, double t) { Vector v = sum((Vector){s, t, 1}, (Vector){t, t, 2}); scale(&v, s); return v.x; }",
    );
    assert!(count(&code, &["add", "mul", "call"]) == 2 && !code.iter().any(|line| line.contains('(')), "{code:#?}");
}
