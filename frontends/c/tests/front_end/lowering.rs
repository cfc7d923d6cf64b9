//! What the IL tells the optimizer.

use crate::translate;

fn il(text: &str, flags: &[&str]) -> String {
    let (il, messages) = translate("a.c", text, flags);
    il.unwrap_or_else(|| panic!("{messages}"))
}

#[test]
fn only_signed_arithmetic_promises_not_to_wrap() {
    let signed = "int f(int x) { return x + 1; }";
    assert!(il(signed, &[]).contains("nsw"));
    assert!(!il(signed, &["-fwrapv"]).contains("nsw"));
    assert!(!il(&format!("#pragma GCC optimize (\"wrapv\")\n{signed}"), &[]).contains("nsw"));
    assert!(!il("unsigned f(unsigned x) { return x + 1; }", &[]).contains("nsw"));
}

#[test]
fn members_have_tags_unless_strict_aliasing_is_off() {
    let text = "struct s { int count; }; int f(struct s *p) { return p->count; }";
    assert!(il(text, &[]).contains("the member `count`"));
    assert!(!il(text, &["-fno-strict-aliasing"]).contains("the member `count`"));
}

#[test]
fn restrict_parameters_do_not_alias() {
    assert!(il("void f(int p[restrict]) {}", &[]).contains("no_alias"));
    assert!(!il("void f(int *p) {}", &[]).contains("no_alias"));
}

#[test]
fn what_nothing_names_is_left_out() {
    let text = "static int table[9]; static inline int helper(void) { return table[1]; } int other(void);";
    assert!(["table", "helper", "other"].iter().all(|name| !il(text, &[]).contains(name)));
}

#[test]
fn library_functions_are_operators_unless_built_ins_are_off() {
    let text = "void *memcpy(void *, const void *, unsigned long); void f(int *p, int *q) { memcpy(p, q, 4); }";
    assert!(!il(text, &[]).contains("memcpy"));
    assert!(il(text, &["-fno-builtin-memcpy"]).contains("memcpy"));
    assert!(il(text, &["-ffreestanding"]).contains("memcpy"));
}

#[test]
fn attributes_do_not_bring_built_ins_back() {
    let text = "__attribute__((malloc)) void *malloc(unsigned long); void *f(void) { return malloc(4); }";
    assert!(il(text, &[]).contains("allocates"));
    assert!(!il(text, &["-fno-builtin-malloc"]).contains("allocates"));
}

#[test]
fn an_inline_wrapper_of_its_own_symbol_is_dropped() {
    let text = "int real(int) __asm__(\"wrapped\"); inline int wrapped(int x) { return real(x) + 4321; }
                int f(void) { return wrapped(1); }";
    assert!(!il(text, &["-O2"]).contains("4321"));
    assert!(il(&text.replace("\"wrapped\"", "\"other\""), &["-O2"]).contains("4321"));
}
