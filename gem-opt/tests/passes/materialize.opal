; passes: materialize, clean-flow
; remarks

routine @fires_large_factor(%n: i64) -> i64 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next; %s = phi.i64 start: 1, loop: %h
    %h = mul %s, 1099511628211
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %h
none: return 0
}
routine @fires_twice_in_a_block(%a: i64) -> i64 { %b = mul %a, 1099511628211; %c = xor %b, 1099511628211; return %c }
routine @stays_small_factor(%n: i64) -> i64 {
entry: %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next; %s = phi.i64 start: 1, loop: %h
    %h = mul %s, 33
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return %h
none: return 0
}
data @imported
data @own = size 4
routine @fires_imported_variable() -> i32 internal keep { %a = fetch.i32 volatile @imported; %b = fetch.i32 volatile @imported; %c = add %a, %b; return %c }
routine @stays_own_variable() -> i32 internal keep { %a = fetch.i32 volatile @own; %b = fetch.i32 volatile @own; %c = add %a, %b; return %c }
; expect:
routine @fires_large_factor(%p0: i64) -> i64 {
b0:
    %0 = lt 0, %p0
    branch %0, b1, b4
b1:
    %1 = materialize.i64 1099511628211
    jump b2
b2:
    %2 = phi.i64 b1: 0, b2: %5
    %3 = phi.i64 b1: 1, b2: %4
    %4 = mul %3, %1
    %5 = add nsw %2, 1
    %6 = lt %5, %p0
    branch %6, b2, b3
b3:
    return %4
b4:
    return 0
}
routine @fires_twice_in_a_block(%p0: i64) -> i64 {
b0:
    %0 = materialize.i64 1099511628211
    %1 = mul %p0, %0
    %2 = xor %1, %0
    return %2
}
routine @fires_imported_variable() -> i32 internal keep {
b0:
    %0 = materialize @imported
    %1 = fetch.i32 volatile %0
    %2 = fetch.i32 volatile %0
    %3 = add %1, %2
    return %3
}
