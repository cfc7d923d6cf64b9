; passes: sink
; remarks

routine @fires_used_on_one_side(%p: ptr, %a: i64) -> i64 {
entry: %v = fetch.i64 %p; %w = mul %v, %a; %less = lt %a, 3; branch %less, one, other
one: return %w
other: return 0
}
routine @stays_fetch_before_store(%p: ptr, %a: i64) -> i64 {
entry: %v = fetch.i64 %p; store %p, %a; %less = lt %a, 3; branch %less, one, other
one: return %v
other: return 0
}
; expect:
routine @fires_used_on_one_side(%p0: ptr, %p1: i64) -> i64 {
b0:
    %0 = lt %p1, 3
    branch %0, b1, b2
b1:
    %1 = fetch.i64 %p0
    %2 = mul %1, %p1
    return %2
b2:
    return 0
}
