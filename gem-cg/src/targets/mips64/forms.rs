//! The instruction forms. `operands` explains the placeholders. A form that ends with `nop` has a delay slot.

crate::word_forms! {
    JUMP "b {to}; nop" [0x10000000, 0];

    FAR_JUMP  "daddiu $29, $29, -16; sd $31, 0($29); bal .+8; lui $1, {high}; daddiu $1, $1, {low}; daddu $1, $1, $31; ld $31, 0($29); jr $1; daddiu $29, $29, 16"
              [0x67bdfff0, 0xffbf0000, 0x04110001, 0x3c010000, 0x64210000, 0x003f082d, 0xdfbf0000, 0x00200008, 0x67bd0010] Branch, STOPS;
    // `finish` expands it.
    LITERAL   ""                          [] Integer, CONSTANT;
    LUI       "lui {r}, {u16}"            [0x3c000000] Integer;
    LEA       "daddiu {r}, {base}, {offset}" [0x64000000] Integer, CONSTANT | ADDRESS_ONLY;
    LEA_STACK "daddiu {r}, {base}, {offset}" [0x64000000] Integer, BARRIER | ADDRESS_ONLY;
    // These have the global pointer as their `BASE`.
    FROM_GOT  "ld {r}, {@got}({base})"    [0xdc000000] Load, CONSTANT;
    FOR_CALL  "ld {r}, {@call}({base})"   [0xdc000000] Load;
    POOL_LD   "ld $1, {@page}({base}); ld {r}, {@within}($1)"    [0xdc010000, 0xdc200000] Load, CONSTANT;
    POOL_S    "ld $1, {@page}({base}); lwc1 {fr}, {@within}($1)" [0xdc010000, 0xc4200000] Load, CONSTANT;
    POOL_D    "ld $1, {@page}({base}); ldc1 {fr}, {@within}($1)" [0xdc010000, 0xd4200000] Load, CONSTANT;
    THREAD    "rdhwr $3, $29; ld $1, {@thread}({base}); daddu $3, $3, $1" [0x7c03e83b, 0xdc010000, 0x0061182d] Load, BARRIER | IMPLICIT;
    TLS_ENTRY "daddiu {r}, {base}, {@dynamic}" [0x64000000] Integer;
    SET_GP    "lui $1, {gp_high}; daddu $1, $1, $25; daddiu {r}, $1, {gp_low}" [0x3c010000, 0x0039082d, 0x64200000] Integer, BARRIER;

    LB        "lb {r}, {offset}({base})"    [0x80000000] Load;
    LH        "lh {r}, {offset}({base})"    [0x84000000] Load;
    LBU       "lbu {r}, {offset}({base})"   [0x90000000] Load;
    LHU       "lhu {r}, {offset}({base})"   [0x94000000] Load;
    LW        "lw {r}, {offset}({base})"    [0x8c000000] Load;
    LWU       "lwu {r}, {offset}({base})"   [0x9c000000] Load;
    LD        "ld {r}, {offset}({base})"    [0xdc000000] Load;
    LWC1      "lwc1 {fr}, {offset}({base})" [0xc4000000] Load;
    LDC1      "ldc1 {fr}, {offset}({base})" [0xd4000000] Load;
    SB        "sb {l}, {offset}({base})"    [0xa0000000] Store, STORES;
    SH        "sh {l}, {offset}({base})"    [0xa4000000] Store, STORES;
    SW        "sw {l}, {offset}({base})"    [0xac000000] Store, STORES;
    SD        "sd {l}, {offset}({base})"    [0xfc000000] Store, STORES;
    SWC1      "swc1 {fl}, {offset}({base})" [0xe4000000] Store, STORES;
    SDC1      "sdc1 {fl}, {offset}({base})" [0xf4000000] Store, STORES;
    // Unaligned accesses, with the address in a register.
    ULW       "lwl {r}, 3({base}); lwr {r}, 0({base})" [0x88000003, 0x98000000] Load;
    ULD       "ldl {r}, 7({base}); ldr {r}, 0({base})" [0x68000007, 0x6c000000] Load;
    USW       "swl {l}, 3({base}); swr {l}, 0({base})" [0xa8000003, 0xb8000000] Store, STORES;
    USD       "sdl {l}, 7({base}); sdr {l}, 0({base})" [0xb0000007, 0xb4000000] Store, STORES;

    // Each operation on 32 bits is followed by that on 64.
    ADDU      "addu {d}, {s}, {t}"        [0x00000021] Integer;
    DADDU     "daddu {d}, {s}, {t}"       [0x0000002d] Integer;
    SUBU      "subu {d}, {s}, {t}"        [0x00000023] Integer;
    DSUBU     "dsubu {d}, {s}, {t}"       [0x0000002f] Integer;
    ADDIU     "addiu {r}, {s}, {i16}"     [0x24000000] Integer;
    DADDIU    "daddiu {r}, {s}, {i16}"    [0x64000000] Integer;
    MUL       "mul {d}, {s}, {t}"         [0x70000002] Multiply;
    DMUL      "dmultu {s}, {t}; mflo {d}" [0x0000001d, 0x00000012] Multiply;
    MULH      "mult {s}, {t}; mfhi {d}"   [0x00000018, 0x00000010] Multiply;
    DMULH     "dmult {s}, {t}; mfhi {d}"  [0x0000001c, 0x00000010] Multiply;
    MULHU     "multu {s}, {t}; mfhi {d}"  [0x00000019, 0x00000010] Multiply;
    DMULHU    "dmultu {s}, {t}; mfhi {d}" [0x0000001d, 0x00000010] Multiply;
    DIV       "div $0, {s}, {t}; mflo {d}"   [0x0000001a, 0x00000012] Divide;
    DDIV      "ddiv $0, {s}, {t}; mflo {d}"  [0x0000001e, 0x00000012] Divide;
    DIVU      "divu $0, {s}, {t}; mflo {d}"  [0x0000001b, 0x00000012] Divide;
    DDIVU     "ddivu $0, {s}, {t}; mflo {d}" [0x0000001f, 0x00000012] Divide;
    REM       "div $0, {s}, {t}; mfhi {d}"   [0x0000001a, 0x00000010] Divide;
    DREM      "ddiv $0, {s}, {t}; mfhi {d}"  [0x0000001e, 0x00000010] Divide;
    REMU      "divu $0, {s}, {t}; mfhi {d}"  [0x0000001b, 0x00000010] Divide;
    DREMU     "ddivu $0, {s}, {t}; mfhi {d}" [0x0000001f, 0x00000010] Divide;
    SLLV      "sllv {d}, {l}, {count}"    [0x00000004] Shift;
    DSLLV     "dsllv {d}, {l}, {count}"   [0x00000014] Shift;
    SRLV      "srlv {d}, {l}, {count}"    [0x00000006] Shift;
    DSRLV     "dsrlv {d}, {l}, {count}"   [0x00000016] Shift;
    SRAV      "srav {d}, {l}, {count}"    [0x00000007] Shift;
    DSRAV     "dsrav {d}, {l}, {count}"   [0x00000017] Shift;
    ROTRV     "rotrv {d}, {l}, {count}"   [0x00000046] Shift;
    DROTRV    "drotrv {d}, {l}, {count}"  [0x00000056] Shift;
    SLL       "sll {d}, {l}, {by}"        [0x00000000] Integer;
    DSLL      "dsll{32} {d}, {l}, {by}"   [0x00000038] Integer;
    SRL       "srl {d}, {l}, {by}"        [0x00000002] Integer;
    DSRL      "dsrl{32} {d}, {l}, {by}"   [0x0000003a] Integer;
    SRA       "sra {d}, {l}, {by}"        [0x00000003] Integer;
    DSRA      "dsra{32} {d}, {l}, {by}"   [0x0000003b] Integer;
    ROTR      "ror {d}, {l}, {by}"        [0x00200002] Integer;
    DROTR     "dror{32} {d}, {l}, {by}"   [0x0020003a] Integer;
    EXT       "ext {r}, {s}, {field}"     [0x7c000000] Integer;
    DEXT      "dext {r}, {s}, {field}"    [0x7c000003] Integer;
    CLZ       "clz {both}, {s}"           [0x70000020] Integer;
    DCLZ      "dclz {both}, {s}"          [0x70000024] Integer;
    SWAP      "wsbh {d}, {l}; ror {d}, {r}, 16" [0x7c0000a0, 0x00200402] Shift;
    DSWAP     "dsbh {d}, {l}; dshd {d}, {r}"    [0x7c0000a4, 0x7c000164] Shift;
    // Each is followed by the same with an immediate.
    AND       "and {d}, {s}, {t}"         [0x00000024] Integer;
    ANDI      "andi {r}, {s}, {u16}"      [0x30000000] Integer;
    OR        "or {d}, {s}, {t}"          [0x00000025] Integer;
    ORI       "ori {r}, {s}, {u16}"       [0x34000000] Integer;
    XOR       "xor {d}, {s}, {t}"         [0x00000026] Integer;
    XORI      "xori {r}, {s}, {u16}"      [0x38000000] Integer;
    SLT       "slt {d}, {s}, {t}"         [0x0000002a] Integer;
    SLTI      "slti {r}, {s}, {i16}"      [0x28000000] Integer;
    SLTU      "sltu {d}, {s}, {t}"        [0x0000002b] Integer;
    SLTIU     "sltiu {r}, {s}, {i16}"     [0x2c000000] Integer;
    NOR       "nor {d}, {s}, {t}"         [0x00000027] Integer;
    SEB       "seb {d}, {l}"              [0x7c000420] Integer;
    SEH       "seh {d}, {l}"              [0x7c000620] Integer;
    MOV_IF    "mov{zn} {d}, {count}, {i}" [0x0000000a] Integer, TIED;
    MOV_FLAG  "mov{ft} {d}, {count}, $fcc0" [0x00000001] Integer, TIED | READS_FLAGS;

    FLOAT_0   "dmtc1 $0, {fe}"            [0x44a00000] FloatMove, CONSTANT;
    MTC1      "mtc1 {l}, {fe}"            [0x44800000] FloatMove;
    DMTC1     "dmtc1 {l}, {fe}"           [0x44a00000] FloatMove;
    MFC1      "mfc1 {r}, {fs}"            [0x44000000] FloatMove;
    DMFC1     "dmfc1 {r}, {fs}"           [0x44200000] FloatMove;
    FADD      "add.{fmt} {fd}, {fs}, {fT}" [0x46000000] FloatAdd;
    FSUB      "sub.{fmt} {fd}, {fs}, {fT}" [0x46000001] FloatAdd;
    FMUL      "mul.{fmt} {fd}, {fs}, {fT}" [0x46000002] FloatMultiply;
    FDIV      "div.{fmt} {fd}, {fs}, {fT}" [0x46000003] FloatDivide;
    FSQRT     "sqrt.{fmt} {fd}, {fs}"     [0x46000004] FloatDivide;
    FABS      "abs.{fmt} {fd}, {fs}"      [0x46000005] FloatMove;
    FMOV      "mov.d {fd}, {fs}"          [0x46200006] FloatMove;
    FNEG      "neg.{fmt} {fd}, {fs}"      [0x46000007] FloatMove;
    TRUNC_W   "trunc.w.{fmt} {fd}, {fs}"  [0x4600000d] FloatAdd;
    TRUNC_L   "trunc.l.{fmt} {fd}, {fs}"  [0x46000009] FloatAdd;
    FROM_W    "cvt.{to_fmt}.w {fd}, {fs}" [0x46800020] FloatAdd;
    FROM_L    "cvt.{to_fmt}.l {fd}, {fs}" [0x46a00020] FloatAdd;
    CVT_S     "cvt.s.d {fd}, {fs}"        [0x46200020] FloatAdd;
    CVT_D     "cvt.d.s {fd}, {fs}"        [0x46000021] FloatAdd;
    C_EQ      "c.eq.{fmt} {fs}, {fT}"     [0x46000032] FloatAdd, WRITES_FLAGS;
    C_LT      "c.olt.{fmt} {fs}, {fT}"    [0x46000034] FloatAdd, WRITES_FLAGS;
    C_LE      "c.ole.{fmt} {fs}, {fT}"    [0x46000036] FloatAdd, WRITES_FLAGS;
    FMOV_IF   "mov{zn}.{fmt} {fd}, {fm}, {i}"   [0x46000012] FloatMove, TIED;
    FMOV_FLAG "mov{ft}.{fmt} {fd}, {fm}, $fcc0" [0x46000011] FloatMove, TIED | READS_FLAGS;

    // Variant 1 of each branch is the opposite of variant 0.
    BEQ       "b{equal} {s}, {t}, {to}; nop" [0x10000000, 0] Branch, BRANCH;
    BLEZ      "b{positive}z {s}, {to}; nop"  [0x18000000, 0] Branch, BRANCH;
    BLTZ      "b{negative}z {s}, {to}; nop"  [0x04000000, 0] Branch, BRANCH;
    BC1       "bc1{ft} {to}; nop"         [0x45000000, 0] Branch, BRANCH | READS_FLAGS;
    JR        "jr {s}; nop"               [0x00000008, 0] Branch, STOPS;
    RET       "jr $31; nop"               [0x03e00008, 0] Branch, LEAVES | STOPS;
    JALR      "jalr $25; nop"             [0x0320f809, 0] Branch, CALL | WRITES_FLAGS;
    TAIL      "jr $25; nop"               [0x03200008, 0] Branch, CALL | LEAVES | STOPS;
    TRAP      "teq $0, $0"                [0x00000034] Branch, STOPS | BARRIER;
    GROW      "dsubu $29, $29, {t}"       [0x03a0e82f] Integer, BARRIER;
    SYNC      "sync"                      [0x0000000f] Store, BARRIER;
    CAS       "sync; 1: ll {r}, 0({s}); bne {again}, {t}, 2f; or $1, $0, {i}; sc $1, 0({s}); beq $1, $0, 1b; nop; 2: sync"
              [0x0000000f, 0xc0000000, 0x14000004, 0x00000825, 0xe0010000, 0x1020fffb, 0, 0x0000000f] Store, BARRIER;
    DCAS      "sync; 1: lld {r}, 0({s}); bne {again}, {t}, 2f; or $1, $0, {i}; scd $1, 0({s}); beq $1, $0, 1b; nop; 2: sync"
              [0x0000000f, 0xd0000000, 0x14000004, 0x00000825, 0xf0010000, 0x1020fffb, 0, 0x0000000f] Store, BARRIER;
}
