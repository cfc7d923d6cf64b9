; passes: join-tests, form-switches, remove-dead, clean-flow, simplify, remove-dead, tabulate-switches
; arguments: -1, 0, 1, 2, 3, 4, 5, 9, 32
data @labels internal read_only = size 24 i64 [2, 1, 3]
routine @outside(i32)

routine @fires_table(%x: i32) -> i32 {
entry: switch %x, other, 1: a, 2: b, 4: c
a: return 10
b: return 77
c: return 3
other: return 0
}
routine @fires_linear(%x: i32) -> i32 {
entry: switch %x, other, 1: a, 2: b, 3: join
a: jump join
b: jump join
other: call @outside(%x); jump join
join: %v = phi.i32 a: 10, b: 20, entry: 30, other: %x; return %v
}
routine @fires_chain_to_bits(%x: i32) -> i32 {
entry: %a = eq %x, 32; branch %a, yes, second
second: %b = eq %x, 9; branch %b, yes, third
third: %c = ne %x, 2; branch %c, no, yes
yes: return 1
no: return 0
}
routine @fires_chain_of_range_and_switch(%x: i8) -> i32 {
entry: %wide = sext.i32 %x; switch %wide, second, -1: yes, 32: yes
second: %distance = add %wide, -3; %near = ult %distance, 2; branch %near, yes, third
third: %c = ne %x, 9; branch %c, no, yes
yes: call @outside(1); return 1
no: return 0
}
routine @stays_overlapping_ranges(%x: i32) -> i32 {
entry: %a = eq %x, 32; branch %a, yes, second
second: %b = eq %x, 4; branch %b, yes, third
third: %distance = add %x, -3; %near = ult %distance, 3; branch %near, yes, no
yes: call @outside(1); return 1
no: return 0
}
routine @fires_through_table(%x: i64) {
entry: %bytes = shl nsw %x, 3; %p = offset @labels, %bytes; %v = fetch.i64 %p; switch %v, c, 1: a, 2: b
a: call @outside(1); return
b: call @outside(2); return
c: return
}
routine @fires_two_masks(%x: i32) -> i32 {
entry: %a = and %x, 1; %b = ne %a, 0; branch %b, yes, second
second: %c = and %x, 8; %d = ne %c, 0; branch %d, yes, no
yes: return 1
no: return 0
}
routine @fires_truth_of_range(%c: i32) -> i32 {
entry: %above = lt 1, %c; branch %above, second, done
second: %below = lt %c, 8; %truth = zext.i32 %below; jump done
done: %r = phi.i32 entry: 0, second: %truth; return %r
}
routine @stays_with_effects(%x: i32) -> i32 {
entry: switch %x, other, 1: a, 2: b, 4: c
a: return 10
b: call @outside(2); return 77
c: return 3
other: return 0
}
routine @stays_two_subjects(%x: i32, %y: i32) -> i32 {
entry: %a = eq %x, 32; branch %a, yes, second
second: %b = eq %y, 9; branch %b, yes, third
third: %c = ne %x, 2; branch %c, no, yes
yes: return 1
no: return 0
}
routine @fires_choice_of_bound(%m: i32, %n: i32) -> i32 {
entry: jump top
top: %i = phi.i32 entry: 0, step: %next; %less = lt %m, %n; branch %less, first, test
first: jump test
test: %bound = phi.i32 first: %m, top: %n; %more = lt %i, %bound; branch %more, step, done
step: %next = add nsw %i, 1; jump top
done: return %i
}
; expect:
data @labels internal read_only
routine @fires_table(%p0: i32) -> i32 {
b0:
    %0 = add %p0, -1
    %1 = ult %0, 4
    branch %1, b1, b2
b1:
    %2 = zext.i64 %0
    %3 = offset @.Lswitch13, %2
    %4 = fetch.i8 %3
    %5 = zext.i32 %4
    return %5
b2:
    return 0
}
routine @fires_linear(%p0: i32) -> i32 {
b0:
    %0 = add %p0, -1
    %1 = ult %0, 3
    branch %1, b1, b2
b1:
    %2 = zext.i64 %0
    %3 = mul %0, 10
    %4 = add %3, 10
    jump b3
b2:
    call @outside(%p0)
    jump b3
b3:
    %5 = phi.i32 b1: %4, b2: %p0
    return %5
}
routine @fires_chain_to_bits(%p0: i32) -> i32 {
b0:
    %0 = add %p0, -2
    %1 = ult %0, 31
    branch %1, b1, b2
b1:
    %2 = zext.i64 %0
    %3 = ushr 1073741953, %2
    %4 = and %3, 1
    %5 = trunc.i32 %4
    return %5
b2:
    return 0
}
routine @fires_chain_of_range_and_switch(%p0: i8) -> i32 {
b0:
    switch %p0, b1, -1: b2, 3..4: b2, 9: b2, 32: b2
b1:
    return 0
b2:
    call @outside(1)
    return 1
}
routine @fires_through_table(%p0: i64) {
b0:
    switch %p0, b1, 0: b3, 1: b2
b1:
    return
b2:
    call @outside(1)
    return
b3:
    call @outside(2)
    return
}
routine @fires_two_masks(%p0: i32) -> i32 {
b0:
    %0 = and %p0, 9
    %1 = eq %0, 0
    branch %1, b1, b2
b1:
    return 0
b2:
    return 1
}
routine @fires_truth_of_range(%p0: i32) -> i32 {
b0:
    %0 = add %p0, -2
    %1 = ult %0, 6
    %2 = zext.i32 %1
    return %2
}
routine @fires_choice_of_bound(%p0: i32, %p1: i32) -> i32 {
b0:
    jump b1
b1:
    %0 = phi.i32 b0: 0, b2: %3
    %1 = min %p0, %p1
    %2 = lt %0, %1
    branch %2, b2, b3
b2:
    %3 = add nsw %0, 1
    jump b1
b3:
    return %0
}
data @.Lswitch13 internal read_only = size 4 align 1 "\nM\00\03"
