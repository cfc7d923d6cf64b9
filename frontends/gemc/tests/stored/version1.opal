opal 1
target "x86_64-linux-gnu" long_double f80 char signed va_list 24 address
file0 = "stored.pas"
file1 = "sampler.c"
layout0 = size 16 align 8 {0: i8, 8: f64}
tag0 = "a variable of type integer" reads {0} writes {0}
tag1 = "a variable of type set of 0..9" reads {1} writes {1}
tag2 = "files" reads {2} writes {2}
tag3 = "files" reads {2, 3} writes {2, 3}
tag4 = "i32 variables" oracle 1 reads {16} writes {16}
tag5 = "i64 variables" oracle 1 reads {17} writes {17}
tag6 = "ptr variables" oracle 1 reads {18} writes {18}
tag7 = "bit-fields" oracle 1 reads {19} writes {19}
tag8 = "the member `high`" oracle 1 reads {20} writes {20}
unit0 = file0 language 9
unit1 = file1 language 29
type0 = incomplete ""
type1 = incomplete ""
type2 = basic "integer" 4 signed
type3 = basic "real" 8 float
type4 = basic "boolean" 1 boolean
type5 = basic "char" 1 character
type6 = pointer none
type7 = pointer none
type8 = incomplete ""
type9 = subrange "" type2 0..9
type10 = set type14 8
type11 = set type15 32
type12 = subrange "" type2 1..4
type13 = array type5 1..4
type14 = subrange "" type2 0..9
type15 = subrange "" type2 0..2147483647
type16 = basic "int" 4 signed
type17 = basic "unsigned char" 1 character
type18 = array type17 0..?
type19 = reference type18
type20 = record "pair" 16 {"low" type16 0 width 5, "high" type31 64}
type21 = basic "char" 1 signed_character
type22 = constant type21
type23 = pointer type22
type24 = constant type23
type25 = array type24 0..1
type26 = basic "long" 8 signed
type27 = record "__va_list" 24 {"__va_list" type30 0}
type28 = array type27 0..0
type29 = pointer none
type30 = array type29 0..2
type31 = basic "double" 8 float
scope0 = @main
scope1 = @outer
scope2 = @inner
scope3 = @sampler
scope4 = @sampler in scope3
scope5 = @flip
scope6 = @sum
variable0 = "limit" type2 file0:5:11 in scope1 parameter
variable1 = "i" type2 file0:5:11 in scope1
variable2 = "n" type16 file1:13:18 in scope3 parameter
variable3 = "bytes" type19 file1:14:19 in scope3
variable4 = "p" type20 file1:16:17 in scope3
variable5 = "p" type20 file1:6:37 in scope5 parameter
variable6 = "count" type16 file1:7:21 in scope6 parameter
variable7 = "list" type28 file1:8:23 in scope6

routine @__pascal_fail(i32, ptr, i32) no_return no_raise cold

routine @main(%p0: i32, %p1: ptr) -> i32 source "main" type2 file0:1:9 {
    !0 = ? in scope0
    $0 = local 1
b0:
    store @digits, 644:i64 tag1 at file0:10:7
    call @outer(8, link(@outer)) then b1 handler b3 at file0:10:28
b1:
    jump b2 at file0:10:38
b2:
    %0 = fetch.ptr @__pascal_output tag2 at file0:10:49
    call @__pascal_write_string(%0, @.Lstring8, 4, 4, @.Lstring9, 10) tag3 at file0:10:49
    %1 = fetch.ptr @__pascal_output tag2 at file0:10:41
    call @__pascal_write_line(%1, @.Lstring9, 10) tag3 at file0:10:41
    call @__pascal_finish(@.Lstring9, 10) at file0:10:57
    return 0 at file0:10:57
b3:
    %2 = caught 0 at file0:10:57
    %3 = caught 1 at file0:10:57
    %4 = eq %3, $0 at file0:10:57
    branch %4, b2, b4 at file0:10:57
b4:
    raise %2, %3 at file0:10:57
}

routine @sampler(%p0: i32) source "sampler" none file1:13:6 unit1 {
    !0 = ? in scope3
    $0 = local 4 holds variable2
    $1 = local 8
    $2 = local 8
    $3 = local 8 holds variable3
    $4 = local 16 align 8 holds variable4
    $5 = local 16 align 8
    $6 = local 16 align 8
b0:
    store $0, %p0 tag4 at file1:13:6
    %0 = fetch.i32 $0 tag4 at file1:14:25
    %1 = sext.i64 %0 at file1:14:25
    store $1, %1 tag5 at file1:14:25
    %2 = fetch.i64 $1 tag5 at file1:14:19
    %3 = mul %2, 1 at file1:14:19
    %4 = stack_save at file1:14:19
    store $2, %4 tag6 at file1:14:19
    %5 = stack_allocate %3 at file1:14:19
    store $3, %5 at file1:14:19
    %6 = fetch.ptr $3 at file1:15:5
    %7 = fetch.i32 $0 tag4 at file1:15:5
    %8 = fetch.i32 $0 tag4 at file1:15:5
    %9 = sext.i64 %8 at file1:15:5
    %10 = trunc.i8 %7 at file1:15:5
    fill %6, %10, %9 at file1:15:5
    fill $5, 0, 16 align 8 at file1:16:17
    %11 = fetch.i32 $0 tag4 at file1:16:17
    %12 = fetch.i32 $5 at file1:16:17
    %13 = and %11, 31 at file1:16:17
    %14 = and %12, -32 at file1:16:17
    %15 = or %14, %13 at file1:16:17
    store $5, %15 at file1:16:17
    %16 = fetch.i32 $0 tag4 at file1:16:17
    %17 = int_to_float.f64 %16 at file1:16:17
    store $5+8, %17 at file1:16:17
    %18 = fetch.i8 $5 at file1:16:21
    %19 = fetch.f64 $5+8 at file1:16:21
    %20 = call @flip(%18, %19) at file1:16:21
    %21 = result.i8 %20, 0 at file1:16:21
    %22 = result.f64 %20, 1 at file1:16:21
    store $6, %21 at file1:16:21
    store $6+8, %22 at file1:16:21
    copy $4, $6, 16 align 8 at file1:16:21
    %23 = fetch.i32 $0 tag4 at file1:17:13
    switch %23, b3, 1..3: b1, 7: b2 at file1:17:13
b1:
    %24 = fetch.i32 @calls tag4 at file1:17:38 in scope4
    %25 = add nsw %24, 10 at file1:17:38 in scope4
    store @calls, %25 tag4 at file1:17:38 in scope4
    jump b3 at file1:17:45 in scope4
b2:
    %26 = fetch.i32 @calls tag4 at file1:17:66 in scope4
    %27 = shl %26, 4 at file1:17:66 in scope4
    %28 = fetch.i32 $0 tag4 at file1:17:66 in scope4
    %29 = rem %28, 4 at file1:17:66 in scope4
    %30 = xor %27, %29 at file1:17:66 in scope4
    store @calls, %30 tag4 at file1:17:66 in scope4
    jump b3 at file1:17:66
b3:
    %31 = fetch.i32 $0 tag4 at file1:18:5
    %32 = lt 3, %31 at file1:18:5
    %33 = zext.i64 %32 at file1:18:5
    %34 = mul nsw %33, 8 at file1:18:5
    %35 = offset @names, %34 at file1:18:5
    %36 = fetch.ptr %35 tag6 at file1:18:5
    %37 = fetch.i32 $4 tag7 at file1:18:5
    %38 = shl %37, 27 at file1:18:5
    %39 = shr %38, 27 at file1:18:5
    %40 = fetch.f64 $4+8 tag8 at file1:18:5
    %41 = fetch.i32 $0 tag4 at file1:18:5
    %42 = fetch.ptr $3 at file1:18:5
    %43 = fetch.i32 $0 tag4 at file1:18:5
    %44 = sub nsw %43, 1 at file1:18:5
    %45 = sext.i64 %44 at file1:18:5
    %46 = offset %42, %45 at file1:18:5
    %47 = fetch.i8 %46 at file1:18:5
    %48 = zext.i32 %47 at file1:18:5
    %49 = call @sum(2, %41, %48) as (i32, ..., i32, i32) -> i64 at file1:18:68
    %50 = fetch.i32 @calls tag4 at file1:18:68
    %51 = fetch.i32 $0 tag4 at file1:18:68
    %52 = popcount %51 at file1:18:68
    %53 = fetch.i32 $0 tag4 at file1:18:68
    %54 = sext.i128 %53 at file1:18:68
    %55 = shl %54, 70 at file1:18:68
    %56 = udiv %55, 3 at file1:18:68
    %57 = ushr %56, 64 at file1:18:68
    %58 = trunc.i32 %57 at file1:18:68
    %59 = call @printf(@.Lstring3, %36, %39, %40, %49, %50, %52, %58) as (ptr, ..., ptr, i32, f64, i64, i32, i32, i32) -> i32 at file1:18:5
    %60 = fetch.ptr $2 tag6 at file1:18:5
    stack_restore %60 at file1:18:5
    return at file1:20:1
}

routine @outer(%p0: i32, %p1: ptr) in @main source "outer" none file0:5:11 {
    !0 = ? in scope1
    $0 = local 4 holds variable0
    $1 = local 4 holds variable1
    $2 = local 4
b0:
    store $0, %p0 at file0:5:11
    store $1, 0:i32 tag0 at file0:5:11
    %0 = le 1:i32, 9:i32 at file0:9:7
    branch %0, b1, b5 at file0:9:7
b1:
    store $2, 1:i32 at file0:9:7
    jump b2 at file0:9:7
b2:
    %1 = fetch.i32 $2 at file0:9:7
    store $1, %1 tag0 at file0:9:7
    call @inner(link(@inner)) at file0:9:26
    %2 = lt %1, 9 at file0:9:7
    branch %2, b3, b4 at file0:9:7
b3:
    %3 = add nsw %1, 1 at file0:9:7
    store $2, %3 at file0:9:7
    jump b2 at file0:9:7
b4:
    jump b5 at file0:9:7
b5:
    return at file0:9:32
}

routine @inner(%p0: ptr) in @outer source "inner" none file0:7:13 {
    !0 = ? in scope2
b0:
    %0 = fetch.i32 outer(@outer, $1) tag0 at file0:8:12
    %1 = sub %0, 0 at file0:8:12
    %2 = ule %1, 63 at file0:8:12
    %3 = or false, %2 at file0:8:12
    %4 = fetch.i64 @digits tag1 at file0:8:12
    %5 = zext.i64 %0 at file0:8:12
    %6 = ushr %4, %5 at file0:8:12
    %7 = and %6, 1 at file0:8:12
    %8 = ne %7, 0 at file0:8:12
    %9 = and %3, %8 at file0:8:12
    branch %9, b1, b2 at file0:8:12
b1:
    %10 = fetch.i32 outer(@outer, $1) tag0 at file0:8:29
    call @sampler(%10) at file0:8:29
    jump b2 at file0:8:29
b2:
    %11 = fetch.i32 outer(@outer, $1) tag0 at file0:8:44
    %12 = fetch.i32 outer(@outer, $0) tag0 at file0:8:44
    %13 = eq %11, %12 at file0:8:46
    branch %13, b3, b4 at file0:8:46
b3:
    raise null, outer(@main, $0) at file0:8:59
b4:
    return at file0:8:66
}

data @__pascal_input
data @__pascal_output
data @digits internal source "digits" type10 file0:3:5 = size 8
data @.Lstring8 internal read_only mergeable = size 5 "done\00"
data @.Lstring9 internal read_only mergeable = size 11 "stored.pas\00"
routine @__pascal_write_string(ptr, ptr, i32, i32, ptr, i32) no_raise
routine @__pascal_write_line(ptr, ptr, i32) no_raise
routine @__pascal_finish(ptr, i32) no_raise

routine @flip(%p0 %p1: layout0) -> layout0 internal source "flip" type20 file1:6:20 unit1 {
    !0 = ? in scope5
    $0 = local 16 align 8 holds variable5
    $1 = local 16 align 8
b0:
    store $0, %p0
    store $0+8, %p1
    fill $1, 0, 16 align 8 at file1:6:42
    %0 = fetch.i32 $0 tag7 at file1:6:42
    %1 = shl %0, 27 at file1:6:42
    %2 = shr %1, 27 at file1:6:42
    %3 = neg nsw %2 at file1:6:42
    %4 = fetch.i32 $1 at file1:6:42
    %5 = and %3, 31 at file1:6:42
    %6 = and %4, -32 at file1:6:42
    %7 = or %6, %5 at file1:6:42
    store $1, %7 at file1:6:42
    %8 = fetch.f64 $0+8 tag8 at file1:6:42
    %9 = div %8, 4.0 at file1:6:42
    store $1+8, %9 at file1:6:42
    %10 = fetch.i8 $1 at file1:6:42
    %11 = fetch.f64 $1+8 at file1:6:42
    return %10, %11 at file1:6:42
}

data @calls internal thread_local source "calls" type16 file1:3:26 unit1 = size 4 "\01\00\00\00"
data @.Lstring3 internal read_only mergeable = size 23 "%s %d %g %ld %d %d %d\n\00"
data @names internal read_only source "names" type25 file1:5:26 unit1 = size 16 {0: @.Lstring7, 8: @.Lstring8.20}

routine @sum(%p0: i32, ...) -> i64 internal source "sum" type26 file1:7:13 unit1 {
    !0 = ? in scope6
    $0 = local 4 holds variable6
    $1 = local 24 holds variable7
b0:
    store $0, %p0 tag4 at file1:7:13
    va_start $1 at file1:9:5
    jump b1 at file1:9:5
b1:
    %0 = fetch.i32 $0 tag4 at file1:10:17
    %1 = sub nsw %0, 1 at file1:10:17
    store $0, %1 tag4 at file1:10:17
    %2 = ne %0, 0 at file1:10:17
    branch %2, b2, b3 at file1:10:17
b2:
    %3 = va_arg.i32 $1 at file1:10:27
    %4 = sext.i64 %3 at file1:10:27
    %5 = atomic_add @total, %4 at file1:10:27
    %6 = add %5, %4 at file1:10:27
    jump b1 at file1:10:5
b3:
    %7 = atomic_fetch.i64 @total at file1:11:5
    return %7 at file1:11:5
}

routine @printf(ptr, ...) -> i32
data @.Lstring7 internal read_only mergeable = size 5 "zero\00"
data @.Lstring8.20 internal read_only mergeable = size 4 align 1 "one\00"
data @total internal source "total" type26 file1:4:21 unit1 = size 8
