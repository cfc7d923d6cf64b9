; passes: expand-strings, simplify, remove-dead, clean-flow
; arguments: 0, 43, 45, 97, 105, 171, 299, -1
routine @strcmp(ptr, ptr) -> i32 reads_only no_raise
routine @strchr(ptr, i32) -> ptr reads_only no_raise
data @plus internal read_only = "+\00"
data @long internal read_only = "irate\00"
data @set internal read_only = "+-a\00"

routine @fires_whole_comparison(%p: ptr, %first: i8, %second: i8) -> i32 {
entry: store %p, %first; store %p+1, %second; %order = call @strcmp(@plus, %p); return %order
}
routine @fires_first_byte(%p: ptr, %first: i8) -> i32 {
entry: store %p, %first; %order = call @strcmp(%p, @long); return %order
}
routine @fires_membership(%c: i32) -> i32 {
entry: %place = call @strchr(@set, %c); %found = ne %place, null; %r = zext.i32 %found; return %r
}
routine @stays_place_is_used(%c: i32) -> i8 {
entry: %place = call @strchr(@set, %c); %found = ne %place, null; branch %found, some, none
some: %byte = fetch.i8 %place; return %byte
none: return 1
}
routine @stays_both_variable(%p: ptr, %q: ptr) -> i32 {
entry: %order = call @strcmp(%p, %q); return %order
}
routine @strlen(ptr) -> i64 reads_only
routine @fires_emptiness(%p: ptr, %i: i64) -> i32 {
    %s = offset %p, %i; %length = call @strlen(%s); %empty = eq %length, 0; %r = zext.i32 %empty; return %r
}
routine @stays_length(%p: ptr) -> i64 { %length = call @strlen(%p); return %length }
; expect:
data @plus internal read_only
routine @fires_whole_comparison(%p0: ptr, %p1: i8, %p2: i8) -> i32 {
b0:
    store %p0, %p1
    store %p0+1, %p2
    %0 = zext.i32 %p1
    %1 = sub 43, %0
    %2 = ne %p1, 43
    branch %2, b2, b1
b1:
    %3 = zext.i32 %p2
    %4 = neg %3
    jump b2
b2:
    %5 = phi.i32 b0: %1, b1: %4
    return %5
}
routine @fires_first_byte(%p0: ptr, %p1: i8) -> i32 {
b0:
    store %p0, %p1
    %0 = zext.i32 %p1
    %1 = add %0, -105
    %2 = ne %p1, 105
    branch %2, b2, b1
b1:
    %3 = call @strcmp(%p0, @long)
    jump b2
b2:
    %4 = phi.i32 b0: %1, b1: %3
    return %4
}
routine @fires_membership(%p0: i32) -> i32 {
b0:
    %0 = trunc.i8 %p0
    %1 = ult %0, 64
    %2 = select.i64 %1, 43980465111041, 8589934592
    %3 = ult %0, -128
    %4 = zext.i64 %0
    %5 = ushr %2, %4
    %6 = and %5, 1
    %7 = ne %6, 0
    %8 = and %3, %7
    %9 = zext.i32 %8
    return %9
}
routine @fires_emptiness(%p0: ptr, %p1: i64) -> i32 {
b0:
    %0 = offset %p0, %p1
    %1 = fetch.i8 %0
    %2 = eq %1, 0
    %3 = zext.i32 %2
    return %3
}
