; passes: simplify, remove-dead, clean-flow
tag0 = "int" reads {0} writes {0}
tag1 = "long" reads {1} writes {1}
data @constant internal = size 8 i32 [5, 6]
data @changing = size 8 i32 [5, 6]
routine @outside(i32)
routine @strlen(ptr) -> i64 reads_only
data @word internal read_only = "ab\00"

routine @fires_equal_values(%x: i32, %y: i32) -> i32 {
    %a = mul %x, %y; %b = mul %y, %x; %d = sub %a, %b
    return %d
}
routine @fires_implied_test(%x: i32) -> i32 {
entry: %small = lt %x, 3; branch %small, inner, out
inner: %also = lt %x, 10; branch %also, yes, out
yes: return 1
out: return 0
}
routine @stays_open_test(%x: i32) -> i32 {
entry: %small = lt %x, 10; branch %small, inner, out
inner: %also = lt %x, 3; branch %also, yes, out
yes: return 1
out: return 0
}
routine @fires_fetch_past_other_class(%p: ptr, %q: ptr) -> i32 {
    store %p, 4:i32 tag0; store %q, 9:i64 tag1; %v = fetch.i32 %p tag0
    return %v
}
routine @stays_fetch_past_same_class(%p: ptr, %q: ptr) -> i32 {
    store %p, 4:i32 tag0; store %q, 9:i32 tag0; %v = fetch.i32 %p tag0
    return %v
}
routine @stays_fetch_past_call(%p: ptr) -> i32 {
    store %p, 4:i32 tag0; call @outside(1); %v = fetch.i32 %p tag0
    return %v
}
routine @fires_unwritten_global() -> i32 { %v = fetch.i32 @constant+4; return %v }
routine @stays_exported_global() -> i32 { %v = fetch.i32 @changing+4; return %v }
routine @fires_length(%x: i64) -> i64 internal keep { %n = call @strlen(@word); return %n }
routine @stays_volatile(%p: ptr) -> i32 { %a = fetch.i32 volatile %p; %b = fetch.i32 volatile %p; return %b }
routine @fmin(f64, f64) -> f64 pure
routine @fmax(f64, f64) -> f64 pure
routine @fires_extrema_past_nans(%x: f64, %y: f64) -> f64 {
    %one = div %y, %y; %least = call @fmin(%x, %one); %most = call @fmax(%one, %x); %r = sub %most, %least; return %r
}
; expect:
data @constant internal
data @word internal read_only
routine @fires_equal_values(%p0: i32, %p1: i32) -> i32 {
b0:
    return 0
}
routine @fires_implied_test(%p0: i32) -> i32 {
b0:
    %0 = lt %p0, 3
    branch %0, b1, b2
b1:
    return 1
b2:
    return 0
}
routine @fires_fetch_past_other_class(%p0: ptr, %p1: ptr) -> i32 {
b0:
    store %p0, 4:i32 tag0
    store %p1, 9:i64 tag1
    return 4
}
routine @fires_unwritten_global() -> i32 {
b0:
    return 6
}
routine @fires_length(%p0: i64) -> i64 internal keep {
b0:
    return 2
}
routine @fires_extrema_past_nans(%p0: f64, %p1: f64) -> f64 {
b0:
    %0 = div %p1, %p1
    %1 = min %0, %p0
    %2 = eq %p0, %p0
    %3 = select %2, %1, %0
    %4 = max %p0, %0
    %5 = eq %0, %0
    %6 = select %5, %4, %p0
    %7 = sub %6, %3
    return %7
}
