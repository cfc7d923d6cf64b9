//! Code in memory: names, lifetimes, unwinding and threads.

#![expect(unsafe_code, reason = "calling compiled code")]

use crate::parse;
use gem_shell::{Compiler, Jit, Level};
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};

fn jit() -> Jit {
    Jit::new(Compiler::host().unwrap().level(Level::O2).verify_each(true)).unwrap()
}

#[track_caller]
fn call(jit: &Jit, name: &str) -> i64 {
    let routine: unsafe extern "C-unwind" fn() -> i64 = jit.routine(name).unwrap();
    // SAFETY: the routines of these tests are sound, and `jit` is alive.
    unsafe { routine() }
}

/// The permissions of the mapping that holds `address`.
fn permissions(address: usize) -> Option<String> {
    std::fs::read_to_string("/proc/self/maps").unwrap().lines().find_map(|line| {
        let (range, rest) = line.split_once(' ')?;
        let [start, end] = <[&str; 2]>::from(range.split_once('-')?).map(|hex| usize::from_str_radix(hex, 16).unwrap());
        (start..end).contains(&address).then(|| rest[..3].to_owned())
    })
}

#[test]
fn host_functions_and_data_are_bound_by_name() {
    static COUNTER: AtomicI64 = AtomicI64::new(20);
    extern "C" fn twice(value: i64) -> i64 {
        2 * value
    }
    let mut jit = jit();
    jit.bind("twice", twice as *const _);
    jit.bind("counter", COUNTER.as_ptr().cast());
    jit.add(parse(
        "routine @twice(i64) -> i64; routine @cbrt(f64) -> f64; data @counter
         routine @f() -> i64 {
             %old = fetch.i64 @counter; %new = call @twice(%old); store @counter, %new
             %float = int_to_float.f64 %new; %cube = add %float, 24.0
             %root = call @cbrt(%cube); %whole = float_to_int.i64 %root; return %whole
         }",
    ))
    .unwrap();
    assert_eq!((call(&jit, "f"), COUNTER.load(SeqCst)), (4, 40));
}

#[test]
fn later_modules_use_shadow_and_free_earlier_ones() {
    let mut jit = jit();
    let first = jit.add(parse("routine @value() -> i64 { return 1 }")).unwrap();
    let user = "routine @value() -> i64; routine @user() -> i64 { %v = call @value(); %w = add %v, 10; return %w }";
    let user = jit.add(parse(user)).unwrap();
    let second = jit.add(parse("routine @value() -> i64 { return 2 }")).unwrap();
    assert_eq!((call(&jit, "value"), call(&jit, "user")), (2, 11));
    assert!(jit.remove(second));
    assert_eq!(call(&jit, "value"), 1);
    assert!(jit.remove(first) && !jit.remove(first) && jit.address("value").is_none());
    assert_eq!(call(&jit, "user"), 11);
    assert!(jit.remove(user));
    assert!(format!("{jit:?}").contains("modules: []"));
}

#[test]
fn a_failed_module_leaves_no_trace() {
    let mut jit = jit();
    let error = jit.add(parse("routine @absent(); routine @f() { call @absent(); return }")).unwrap_err();
    assert_eq!(error.to_string(), "undefined symbol `absent`");
    assert!(jit.address("f").is_none());
}

#[test]
fn a_pointer_of_the_wrong_type_is_refused() {
    let mut jit = jit();
    jit.add(parse("data @d = size 4; routine @f(%x: i32) -> i32 { return %x }")).unwrap();
    let error = jit.routine::<unsafe extern "C" fn(f64) -> i32>("f").unwrap_err();
    assert_eq!(error.to_string(), "`f` is (i32) -> i32, not (f64) -> i32");
    assert!(jit.routine::<unsafe extern "C" fn()>("d").is_err());
}

#[test]
fn no_page_is_writable_and_executable() {
    let mut jit = jit();
    jit.add(parse("data @variable = size 8; data @constant read_only = i64 [1]; routine @f() { return }")).unwrap();
    let pages = ["f", "variable", "constant"].map(|name| permissions(jit.address(name).unwrap().addr()).unwrap());
    assert_eq!((&*pages[0], &*pages[1], pages[2].contains('w')), ("r-x", "rw-", false));
}

#[test]
fn an_exception_crosses_modules() {
    let mut jit = jit();
    let thrower = "routine @thrower(%n: i64) { %payload = bitcast.ptr %n; raise %payload, null }";
    let removed = jit.add(parse(&thrower.replace("thrower", "first"))).unwrap();
    jit.add(parse(thrower)).unwrap();
    jit.remove(removed);
    jit.add(parse(
        "routine @thrower(i64)
         routine @catcher() -> i64 {
             call @thrower(77) then fine handler caught
         fine: return 0
         caught: %payload = caught 0; %n = bitcast.i64 %payload; return %n
         }",
    ))
    .unwrap();
    assert_eq!(call(&jit, "catcher"), 77);
}

#[test]
fn a_panic_of_the_host_unwinds_through_compiled_code() {
    extern "C-unwind" fn fail() -> i64 {
        std::panic::resume_unwind(Box::new("from the host"))
    }
    let mut jit = jit();
    jit.bind("fail", fail as *const _);
    jit.add(parse("routine @fail() -> i64; routine @f() -> i64 { %v = call @fail(); %w = add %v, 1; return %w }"))
        .unwrap();
    let payload = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| call(&jit, "f"))).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&"from the host"));
}

#[test]
fn each_thread_has_its_own_data_in_every_module() {
    let mut jit = jit();
    let next = "{ %old = fetch.i64 @count; %new = add %old, 1; store @count, %new; return %new }";
    jit.add(parse(&format!("data @count thread_local = i64 [5]; routine @first() -> i64 {next}"))).unwrap();
    jit.add(parse(&format!("data @count thread_local; routine @second() -> i64 {next}"))).unwrap();
    let both = || (call(&jit, "first"), call(&jit, "second"));
    assert_eq!(both(), (6, 7));
    assert_eq!(std::thread::scope(|scope| scope.spawn(both).join().unwrap()), (6, 7));
    assert_eq!(both(), (8, 9));
}

#[test]
fn constructors_are_listed_by_priority() {
    let mut jit = jit();
    let step =
        |digit| format!("{{ %a = fetch.i64 @trail; %b = mul %a, 10; %c = add %b, {digit}; store @trail, %c; return }}");
    let text = format!(
        "data @trail = size 8; routine @read() -> i64 {{ %v = fetch.i64 @trail; return %v }}
         routine @c() internal constructor 65535 {}; routine @a() internal constructor 101 {}
         routine @e() internal destructor 101 {}; routine @d() internal destructor 65535 {}",
        step(2),
        step(1),
        step(4),
        step(3),
    );
    let module = jit.add(parse(&text)).unwrap();
    // SAFETY: they only change `trail`.
    jit.constructors(module).iter().chain(jit.destructors(module)).for_each(|routine| unsafe { routine() });
    assert_eq!(call(&jit, "read"), 1234);
}

#[test]
fn perf_finds_the_names() {
    let mut jit = jit().perf_map(true);
    jit.add(parse("routine @profiled() { return }")).unwrap();
    let path = format!("/tmp/perf-{}.map", std::process::id());
    let map = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    let start = format!("{:x} ", jit.address("profiled").unwrap().addr());
    assert!(map.lines().any(|line| line.starts_with(&start) && line.ends_with(" profiled")), "{map}");
}
