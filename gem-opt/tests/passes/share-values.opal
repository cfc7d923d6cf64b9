; passes: share-values
; remarks
routine @outside(i64)

routine @fires_twice_extended(%k: i32, %n: i64) {
entry: %a = sext.i64 %k; call @outside(%a); %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %b = sext.i64 %k; call @outside(%b)
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
routine @stays_differently_extended(%k: i32, %n: i64) {
entry: %a = sext.i64 %k; call @outside(%a); %any = lt 0, %n; branch %any, start, none
start: jump loop
loop: %i = phi.i64 start: 0, loop: %next
    %b = zext.i64 %k; call @outside(%b)
    %next = add nsw %i, 1; %more = lt %next, %n; branch %more, loop, done
done: return
none: return
}
; expect:
routine @fires_twice_extended(%p0: i32, %p1: i64) {
b0:
    %0 = sext.i64 %p0
    call @outside(%0)
    %1 = lt 0, %p1
    branch %1, b1, b4
b1:
    jump b2
b2:
    %2 = phi.i64 b1: 0, b2: %3
    call @outside(%0)
    %3 = add nsw %2, 1
    %4 = lt %3, %p1
    branch %4, b2, b3
b3:
    return
b4:
    return
}
