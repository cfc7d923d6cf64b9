//! `--run` and `--interpret`, where a program meets the C library inside the compiler's process.

use crate::{Folder, Succeed};

/// Checks that a C program does the same in memory as when it is built.
#[track_caller]
fn check(source: &str, printed: &str, status: i32) {
    let folder = Folder::new();
    folder.write("a.c", source);
    folder.gemc(&["a.c"]).succeed();
    let in_memory = |mode| folder.gemc(&[mode, "a.c", "--", "-x", "two"]);
    for mut command in
        [folder.command(folder.path("a.out"), &["-x", "two"]), in_memory("--run"), in_memory("--interpret")]
    {
        let output = command.output().unwrap();
        let found = (&*String::from_utf8_lossy(&output.stdout), output.status.code());
        assert_eq!(found, (printed, Some(status)), "{command:?}\n{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn a_program_starts_and_ends_as_in_c() {
    let source = r#"
        int puts(const char *), atexit(void (*)(void)); void exit(int);
        __attribute__((constructor)) static void first(void) { puts("constructor"); }
        __attribute__((destructor)) static void last(void) { puts("destructor"); }
        static void goodbye(void) { puts("atexit"); }
        int main(int count, char **words) { atexit(goodbye); puts(words[1]); puts(words[2]); END(count); }"#;
    for end in ["return", "exit"] {
        check(&source.replace("END", end), "constructor\n-x\ntwo\natexit\ndestructor\n", 3);
    }
}

#[test]
fn argument_lists_and_aggregates_reach_the_library() {
    let source = r#"
        #include <stdarg.h>
        #include <stdio.h>
        #include <stdlib.h>
        static void say(const char *format, ...) { va_list list; va_start(list, format); vprintf(format, list); va_end(list); }
        int main(void) {
            ldiv_t parts = ldiv(17, 5);
            say("%ld %ld %g %Lg %s\n", parts.quot, parts.rem, 0.5, strtold("1.25", NULL), "end");
            return fputs("data\n", stdout) < 0;
        }"#;
    check(source, "3 2 0.5 1.25 end\ndata\n", 0);
}

#[test]
fn a_callback_may_return_or_jump_out() {
    let source = r#"
        #include <setjmp.h>
        #include <stdio.h>
        #include <stdlib.h>
        static jmp_buf out;
        static int order(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
        static int leave(const void *a, const void *b) { longjmp(out, 9); }
        int main(void) {
            int numbers[] = {3, 1, 2};
            qsort(numbers, 3, sizeof(int), order);
            printf("%d %d %d\n", numbers[0], numbers[1], numbers[2]);
            if (setjmp(out) == 9) return 9;
            qsort(numbers, 3, sizeof(int), leave);
        }"#;
    check(source, "1 2 3\n", 9);
}

#[test]
fn a_shared_library_is_loaded() {
    let folder = Folder::new();
    folder.write("six.c", "int calls; int six(void) { calls++; return 6; }");
    folder.write("a.c", "extern int calls; int six(void); int main(void) { int n = six(); return n + calls - 7; }");
    folder.gemc(&["-shared", "six.c", "-o", "libsix.so"]).succeed();
    for mode in ["--run", "--interpret"] {
        assert_eq!(folder.gemc(&[mode, "a.c", "-L.", "-lsix"]).succeed(), "");
    }
}

#[test]
fn a_lying_oracle_is_reported_with_both_places() {
    let folder = Folder::new();
    let source =
        "int pun(int *i, float *f) {\n*f = 1;\nreturn *i;\n}\nint main(void) { int x; return !pun(&x, (float *)&x); }";
    folder.write("a.c", source);
    let output = folder.gemc(&["--interpret", "--check-oracle", "a.c"]).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && message.contains("a.c:2:") && message.contains("a.c:3:"), "{message}");
    folder.gemc(&["--interpret", "--check-oracle", "--oracle=none", "a.c"]).succeed();
}
