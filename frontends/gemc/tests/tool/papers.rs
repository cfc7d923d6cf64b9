//! The effects that the papers behind GEM describe, seen in the x86-64 code of C routines.

use crate::{Folder, Succeed};

/// The labels and instructions of one routine.
struct Code(Vec<String>);

impl Code {
    fn of(routine: &str, source: &str) -> Code {
        let folder = Folder::new();
        folder.write("routine.c", source);
        folder.gemc(&["-O2", "-S", "--target=x86_64-linux-gnu", "routine.c"]).succeed();
        let text = String::from_utf8(folder.read("routine.s")).unwrap();
        let lines = text.lines().map(|line| line.split('#').next().unwrap_or(line).trim());
        let inside = lines.skip_while(|line| line.strip_suffix(':') != Some(routine)).skip(1);
        let is_code = |line: &&str| !line.is_empty() && (line.ends_with(':') || !line.starts_with('.'));
        let code =
            Code(inside.take_while(|line| !line.starts_with(".size")).filter(is_code).map(String::from).collect());
        assert!(!code.0.is_empty(), "{text}");
        code
    }

    /// For each jump backwards, the lines from its label to it.
    fn loops(&self) -> Vec<&[String]> {
        let lines = |(end, line): (usize, &String)| {
            let label = format!("{}:", line.strip_prefix('j')?.split_whitespace().last()?);
            Some(&self.0[self.0[..end].iter().position(|line| *line == label)?..=end])
        };
        self.0.iter().enumerate().filter_map(lines).collect()
    }
}

fn count(lines: &[String], starts: &[&str]) -> usize {
    lines.iter().filter(|line| starts.iter().any(|start| line.starts_with(start))).count()
}

fn stores(lines: &[String]) -> usize {
    lines.iter().filter(|line| line.ends_with(')') && !line.starts_with("cmp") && !line.starts_with("test")).count()
}

/// Blickstein and others, "The GEM Optimizing Compiler System", section 6.
#[test]
fn two_changes_of_a_field_make_one_store() {
    let source = "
        struct cell { char kind, flags; struct cell *head, *tail; };
        void visit(struct cell *list) {
            for (; list; list = list->tail)
                if (list->kind == 0) { list->flags |= 1; list->flags &= ~2; }
        }";
    let code = Code::of("visit", source);
    assert!(!code.loops().is_empty() && stores(&code.0) == 1, "{:#?}", code.0);
}

/// Benitez and Davidson, "The Advantages of Machine-Dependent Global Optimization".
#[test]
fn two_arrays_walked_together_need_one_increment() {
    let source = "
        int same(const long *left, const long *right, int count) {
            for (; count > 0; count--, left++, right++)
                if (*left != *right) return 0;
            return 1;
        }";
    let code = Code::of("same", source);
    let increments = |lines: &&[String]| count(lines, &["add", "sub", "inc", "dec", "lea"]);
    assert_eq!(code.loops().iter().map(increments).collect::<Vec<_>>(), [1], "{:#?}", code.0);
}

/// The same paper's example of inlining and dead code.
#[test]
fn constant_strides_leave_only_their_own_path() {
    let source = "
        void report_strides(int, int);
        static void add_scaled(int count, double factor, const double *from, int from_step, double *to, int to_step) {
            if (count <= 0 || factor == 0) return;
            if (from_step != 1 || to_step != 1) {
                report_strides(from_step, to_step);
                for (int i = 0; i < count; i++) to[i * to_step] += factor * from[i * from_step];
            } else
                for (int i = 0; i < count; i++) to[i] += factor * from[i];
        }
        void eliminate(int count, double factor, const double *pivot, double *row) {
            add_scaled(count, factor, pivot, 1, row, 1);
        }";
    let code = Code::of("eliminate", source);
    assert!(count(&code.0, &["call", "imul"]) == 0 && count(&code.0, &["mulpd"]) > 0, "{:#?}", code.0);
}

/// Muchnick, "Advanced Compiler Design and Implementation", figure 21.1.
#[test]
fn a_loop_of_sums_leaves_a_tail_call_without_a_frame() {
    let source = "
        enum outline { BOX, DISC };
        int across, along, reach;
        void publish(int surface, int bulk);
        void measure(void) {
            enum outline outline = BOX;
            int surface = 0, bulk = 0;
            for (int level = 0; level < 10; level++) {
                if (outline == BOX) { surface += across * along; bulk += across * along * level; }
                else if (outline == DISC) { surface += 3.14 * reach * reach; bulk += 3.14 * reach * reach * level; }
            }
            publish(surface, bulk);
        }";
    let Code(lines) = Code::of("measure", source);
    let jumps: Vec<&String> = lines.iter().filter(|line| line.starts_with('j')).collect();
    assert!(matches!(jumps[..], [only] if only.starts_with("jmp publish")), "{lines:#?}");
    assert!(count(&lines, &["call", "push", "cvt"]) == 0 && !lines.concat().contains("%rsp"), "{lines:#?}");
    assert!(lines.len() <= 12, "{lines:#?}");
}
