//! The instruction forms. `operands` explains the placeholders.

crate::word_forms! {
    JUMP "b {far}" [0x14000000];

    // `finish` expands these two.
    LITERAL      ""                                     [] Integer, CONSTANT;
    LEA          ""                                     [] Integer, CONSTANT | ADDRESS_ONLY;
    LEA_DYNAMIC  ""                                     [] Integer, BARRIER | ADDRESS_ONLY;
    MOVZ         "movz {Rd}, {wide}"                    [0x52800000] Integer;
    MOVN         "movn {Rd}, {wide}"                    [0x12800000] Integer;
    MOVK         "movk {Rd}, {wide}"                    [0x72800000] Integer, TIED;
    MOV          "mov {Rd}, {Rm}"                       [0x2a0003e0] Integer;
    PAGE         "adrp {Xd}, {@page}"                   [0x90000000] Integer, CONSTANT;
    ADDRESS      "adrp {Xd}, {@page}; add {Xd}, {Xe}, {@low}" [0x90000000, 0x91000000] Integer, CONSTANT;
    FROM_GOT     "adrp {Xd}, {@got}; ldr {Xd}, [{Xe}, {@gotlow}]" [0x90000000, 0xf9400000] Load, CONSTANT;
    CONSTANT_S   "adrp x16, {@page}; ldr {Sd}, [x16, {@low4}]" [0x90000010, 0xbd400200] Load, CONSTANT;
    CONSTANT_D   "adrp x16, {@page}; ldr {Dd}, [x16, {@low8}]" [0x90000010, 0xfd400200] Load, CONSTANT;
    CONSTANT_Q   "adrp x16, {@page}; ldr {Qd}, [x16, {@low16}]" [0x90000010, 0x3dc00200] Load, CONSTANT;

    ADD          "add {Rd}, {Rn}, {Rm}{shift}"          [0x0b000000] Integer;
    SUB          "sub {Rd}, {Rn}, {Rm}{shift}"          [0x4b000000] Integer;
    ADDS         "adds {Rd}, {Rn}, {Rm}{shift}"         [0x2b000000] Integer, WRITES_FLAGS;
    SUBS         "subs {Rd}, {Rn}, {Rm}{shift}"         [0x6b000000] Integer, WRITES_FLAGS;
    CMP          "cmp {Rn}, {Rm}{shift}"                [0x6b00001f] Integer, WRITES_FLAGS;
    AND          "and {Rd}, {Rn}, {Rm}{shift}"          [0x0a000000] Integer;
    BIC          "bic {Rd}, {Rn}, {Rm}{shift}"          [0x0a200000] Integer;
    ORR          "orr {Rd}, {Rn}, {Rm}{shift}"          [0x2a000000] Integer;
    ORN          "orn {Rd}, {Rn}, {Rm}{shift}"          [0x2a200000] Integer;
    EOR          "eor {Rd}, {Rn}, {Rm}{shift}"          [0x4a000000] Integer;
    EON          "eon {Rd}, {Rn}, {Rm}{shift}"          [0x4a200000] Integer;
    TST          "tst {Rn}, {Rm}{shift}"                [0x6a00001f] Integer, WRITES_FLAGS;
    ADD_X        "add {Rd}, {Rn}, {extended}"           [0x0b200000] Shift;
    SUB_X        "sub {Rd}, {Rn}, {extended}"           [0x4b200000] Shift;
    CMP_X        "cmp {Rn}, {extended}"                 [0x6b20001f] Shift, WRITES_FLAGS;
    ADD_I        "add {Rd}, {Rn}, {twelve}"             [0x11000000] Integer;
    SUB_I        "sub {Rd}, {Rn}, {twelve}"             [0x51000000] Integer;
    ADDS_I       "adds {Rd}, {Rn}, {twelve}"            [0x31000000] Integer, WRITES_FLAGS;
    SUBS_I       "subs {Rd}, {Rn}, {twelve}"            [0x71000000] Integer, WRITES_FLAGS;
    CMN_I        "cmn {Rn}, {twelve}"                   [0x3100001f] Integer, WRITES_FLAGS;
    CMP_I        "cmp {Rn}, {twelve}"                   [0x7100001f] Integer, WRITES_FLAGS;
    AND_I        "and {Rd}, {Rn}, {mask}"               [0x12000000] Integer;
    ORR_I        "orr {Rd}, {Rn}, {mask}"               [0x32000000] Integer;
    EOR_I        "eor {Rd}, {Rn}, {mask}"               [0x52000000] Integer;
    TST_I        "tst {Rn}, {mask}"                     [0x7200001f] Integer, WRITES_FLAGS;
    CCMP         "ccmp {Rn}, {Rm}, {nzcv}, {if}"        [0x7a400000] Integer, READS_FLAGS | WRITES_FLAGS;
    CCMP_I       "ccmp {Rn}, {five}, {nzcv}, {if}"      [0x7a400800] Integer, READS_FLAGS | WRITES_FLAGS;
    CSEL         "csel {Rd}, {Rn}, {Rm}, {if}"          [0x1a800000] Integer, READS_FLAGS;
    CSINC        "csinc {Rd}, {Rn}, {Rm}, {if}"         [0x1a800400] Integer, READS_FLAGS;
    CSINV        "csinv {Rd}, {Rn}, {Rm}, {if}"         [0x5a800000] Integer, READS_FLAGS;
    CSNEG        "csneg {Rd}, {Rn}, {Rm}, {if}"         [0x5a800400] Integer, READS_FLAGS;
    MADD         "madd {Rd}, {Rn}, {Rm}, {Ra}"          [0x1b000000] Multiply;
    MSUB         "msub {Rd}, {Rn}, {Rm}, {Ra}"          [0x1b008000] Multiply;
    SMADDL       "smaddl {Xd}, {Wn}, {Wm}, {Xa}"        [0x9b200000] Multiply;
    UMADDL       "umaddl {Xd}, {Wn}, {Wm}, {Xa}"        [0x9ba00000] Multiply;
    SMULH        "smulh {Xd}, {Xn}, {Xm}"               [0x9b407c00] Multiply;
    UMULH        "umulh {Xd}, {Xn}, {Xm}"               [0x9bc07c00] Multiply;
    UDIV         "udiv {Rd}, {Rn}, {Rm}"                [0x1ac00800] Divide;
    SDIV         "sdiv {Rd}, {Rn}, {Rm}"                [0x1ac00c00] Divide;
    LSL          "lsl {Rd}, {Rn}, {Rm}"                 [0x1ac02000] Shift;
    LSR          "lsr {Rd}, {Rn}, {Rm}"                 [0x1ac02400] Shift;
    ASR          "asr {Rd}, {Rn}, {Rm}"                 [0x1ac02800] Shift;
    ROR          "ror {Rd}, {Rn}, {Rm}"                 [0x1ac02c00] Shift;
    UBFX         "ubfx {Rd}, {Rn}, {from}"              [0x53000000] Shift;
    SBFX         "sbfx {Rd}, {Rn}, {from}"              [0x13000000] Shift;
    UBFIZ        "ubfiz {Rd}, {Rn}, {into}"             [0x53000000] Shift;
    SBFIZ        "sbfiz {Rd}, {Rn}, {into}"             [0x13000000] Shift;
    BFI          "bfi {Rd}, {Rr}, {into}"               [0x33000000] Shift, TIED;
    EXTR         "extr {Rd}, {Rn}, {Rm}, {bit}"         [0x13800000] Shift;
    RBIT         "rbit {Rd}, {Rn}"                      [0x5ac00000] Shift;
    CLZ          "clz {Rd}, {Rn}"                       [0x5ac01000] Integer;
    REV_16       "rev16 {Wd}, {Wn}"                     [0x5ac00400] Integer;
    REV_32       "rev {Wd}, {Wn}"                       [0x5ac00800] Integer;
    REV_64       "rev {Xd}, {Xn}"                       [0xdac00c00] Integer;

    // `size` is that of the access. Each load up to `LDR_Q` is followed by its store.
    LDRB         "ldrb {Wd}, {memory}"                  [0x38400000] Load;
    STRB         "strb {Wt}, {memory}"                  [0x38000000] Store, STORES;
    LDRH         "ldrh {Wd}, {memory}"                  [0x78400000] Load;
    STRH         "strh {Wt}, {memory}"                  [0x78000000] Store, STORES;
    LDR_W        "ldr {Wd}, {memory}"                   [0xb8400000] Load;
    STR_W        "str {Wt}, {memory}"                   [0xb8000000] Store, STORES;
    LDR_X        "ldr {Xd}, {memory}"                   [0xf8400000] Load;
    STR_X        "str {Xt}, {memory}"                   [0xf8000000] Store, STORES;
    LDR_S        "ldr {Sd}, {memory}"                   [0xbc400000] Load;
    STR_S        "str {St}, {memory}"                   [0xbc000000] Store, STORES;
    LDR_D        "ldr {Dd}, {memory}"                   [0xfc400000] Load;
    STR_D        "str {Dt}, {memory}"                   [0xfc000000] Store, STORES;
    LDR_Q        "ldr {Qd}, {memory}"                   [0x3cc00000] Load;
    STR_Q        "str {Qt}, {memory}"                   [0x3c800000] Store, STORES;
    LDRSB_W      "ldrsb {Wd}, {memory}"                 [0x38c00000] Load;
    LDRSB_X      "ldrsb {Xd}, {memory}"                 [0x38800000] Load;
    LDRSH_W      "ldrsh {Wd}, {memory}"                 [0x78c00000] Load;
    LDRSH_X      "ldrsh {Xd}, {memory}"                 [0x78800000] Load;
    LDRSW        "ldrsw {Xd}, {memory}"                 [0xb8800000] Load;
    // In the order of `LDR_W` to `STR_Q`. The second register is `RIGHT`.
    LDP_W        "ldp {Wd}, {Wu}, {pair}"               [0x28400000] Load;
    STP_W        "stp {Wt}, {Wu}, {pair}"               [0x28000000] Store, STORES;
    LDP_X        "ldp {Xd}, {Xu}, {pair}"               [0xa8400000] Load;
    STP_X        "stp {Xt}, {Xu}, {pair}"               [0xa8000000] Store, STORES;
    LDP_S        "ldp {Sd}, {Su}, {pair}"               [0x2c400000] Load;
    STP_S        "stp {St}, {Su}, {pair}"               [0x2c000000] Store, STORES;
    LDP_D        "ldp {Dd}, {Du}, {pair}"               [0x6c400000] Load;
    STP_D        "stp {Dt}, {Du}, {pair}"               [0x6c000000] Store, STORES;
    LDP_Q        "ldp {Qd}, {Qu}, {pair}"               [0xac400000] Load;
    STP_Q        "stp {Qt}, {Qu}, {pair}"               [0xac000000] Store, STORES;

    LDAR         "ldar{size} {Ad}, [{Xn}]"              [0x08dffc00] Load, BARRIER;
    STLR         "stlr{size} {At}, [{Xr}]"              [0x089ffc00] Store, BARRIER;
    SWAP         "ldaxr{size} {Ad}, [{Xn}]; stlxr{size} w17, {Ao}, [{Xn}]; cbnz w17, .-8"
                 [0x085ffc00, 0x0811fc00, 0x35ffffd1] Store, BARRIER;
    FETCH_ADD    "ldaxr{size} {Ad}, [{Xn}]; add x16, {Xe}, {Xm}; stlxr{size} w17, {Ax}, [{Xn}]; cbnz w17, .-12"
                 [0x085ffc00, 0x8b000010, 0x0811fc00, 0x35ffffb1] Store, BARRIER;
    CAS          "ldaxr{size} {Ad}, [{Xn}]; cmp {Re}, {Rm}; b.ne .+12; stlxr{size} w17, {Ai}, [{Xn}]; cbnz w17, .-16"
                 [0x085ffc00, 0x6b00001f, 0x54000061, 0x0811fc00, 0x35ffff91] Store, BARRIER | WRITES_FLAGS;
    DMB          "dmb ish"                              [0xd5033bbf] Store, BARRIER;

    B_IF         "b.{when} {near}"                      [0x54000000] Branch, BRANCH | READS_FLAGS;
    CBZ_W        "cb{n}z {Wt}, {near}"                  [0x34000000] Branch, BRANCH;
    CBZ_X        "cb{n}z {Xt}, {near}"                  [0xb4000000] Branch, BRANCH;
    TBZ          "tb{n}z {Xt}, {tested}, {close}"       [0x36000000] Branch, BRANCH;
    BR           "br {Xn}"                              [0xd61f0000] Branch, STOPS;
    BL           "bl {@call}"                           [0x94000000] Branch, CALL | WRITES_FLAGS;
    BLR          "blr {Xn}"                             [0xd63f0000] Branch, CALL | WRITES_FLAGS;
    TAIL         "b {@jump}"                            [0x14000000] Branch, CALL | LEAVES | STOPS;
    TAIL_TO      "br {Xn}"                              [0xd61f0000] Branch, CALL | LEAVES | STOPS;
    RET          "ret"                                  [0xd65f03c0] Branch, LEAVES | STOPS;
    BRK          "brk #1000"                            [0xd4207d00] Branch, STOPS | BARRIER;
    GROW_STACK   "sub sp, sp, {Xm}"                     [0xcb2063ff] Integer, BARRIER;
    SET_STACK    "mov sp, {Xn}"                         [0x9100001f] Integer, BARRIER;
    GET_STACK    "mov {Xd}, sp"                         [0x910003e0] Integer, BARRIER;

    // Thread-local data, in the models local-exec and initial-exec, and through a descriptor.
    THREAD_NEAR  "mrs {Xd}, tpidr_el0; add {Xd}, {Xe}, {@threadhigh}, lsl #12; add {Xd}, {Xe}, {@threadlow}"
                 [0xd53bd040, 0x91400000, 0x91000000] Integer;
    THREAD_FAR   "mrs {Xd}, tpidr_el0; adrp x16, {@threadgot}; ldr x16, [x16, {@threadgotlow}]; add {Xd}, {Xe}, x16"
                 [0xd53bd040, 0x90000010, 0xf9400210, 0x8b100000] Load;
    THREAD_CALL  "adrp x0, {@desc}; ldr x1, [x0, {@descload}]; add x0, x0, {@descadd}; {@desccall} blr x1; mrs x1, tpidr_el0; add x0, x0, x1"
                 [0x90000000, 0xf9400001, 0x91000000, 0xd63f0020, 0xd53bd041, 0x8b010000] Branch, CALL | WRITES_FLAGS;

    FMOV_I       "fmov {Fd}, {float}"                   [0x1e201000] FloatMove, CONSTANT;
    ZEROS        "movi {Ld}, #0"                        [0x6f00e400] FloatMove, CONSTANT;
    FMOV_IN      "fmov {Fd}, {Rn}"                      [0x1e270000] FloatMove;
    FMOV_OUT     "fmov {Rd}, {Fn}"                      [0x1e260000] FloatMove;
    FADD         "fadd {Fd}, {Fn}, {Fm}"                [0x1e202800] FloatAdd;
    FSUB         "fsub {Fd}, {Fn}, {Fm}"                [0x1e203800] FloatAdd;
    FMUL         "fmul {Fd}, {Fn}, {Fm}"                [0x1e200800] FloatMultiply;
    FDIV         "fdiv {Fd}, {Fn}, {Fm}"                [0x1e201800] FloatDivide;
    FNEG         "fneg {Fd}, {Fn}"                      [0x1e214000] FloatAdd;
    FABS         "fabs {Fd}, {Fn}"                      [0x1e20c000] FloatAdd;
    FSQRT        "fsqrt {Fd}, {Fn}"                     [0x1e21c000] FloatDivide;
    FCVT_UP      "fcvt {Dd}, {Sn}"                      [0x1e22c000] FloatAdd;
    FCVT_DOWN    "fcvt {Sd}, {Dn}"                      [0x1e624000] FloatAdd;
    FCMP         "fcmp {Fn}, {Fm}"                      [0x1e202000] FloatMove, WRITES_FLAGS;
    FCMP_ZERO    "fcmp {Fn}, #0.0"                      [0x1e202008] FloatMove, WRITES_FLAGS;
    FCSEL        "fcsel {Fd}, {Fn}, {Fm}, {if}"         [0x1e200c00] FloatMove, READS_FLAGS;
    // Each conversion of 32 bits is followed by that of 64.
    SCVTF_W      "scvtf {Fd}, {Wn}"                     [0x1e220000] FloatAdd;
    SCVTF_X      "scvtf {Fd}, {Xn}"                     [0x9e220000] FloatAdd;
    UCVTF_W      "ucvtf {Fd}, {Wn}"                     [0x1e230000] FloatAdd;
    UCVTF_X      "ucvtf {Fd}, {Xn}"                     [0x9e230000] FloatAdd;
    FCVTZS_W     "fcvtzs {Wd}, {Fn}"                    [0x1e380000] FloatAdd;
    FCVTZS_X     "fcvtzs {Xd}, {Fn}"                    [0x9e380000] FloatAdd;
    FCVTZU_W     "fcvtzu {Wd}, {Fn}"                    [0x1e390000] FloatAdd;
    FCVTZU_X     "fcvtzu {Xd}, {Fn}"                    [0x9e390000] FloatAdd;

    // `size` is that of a lane.
    V_MOV        "orr {Yd}, {Yn}, {Yk}"                 [0x4ea01c00] FloatMove;
    V_AND        "and {Yd}, {Yn}, {Ym}"                 [0x4e201c00] FloatMove;
    V_ORR        "orr {Yd}, {Yn}, {Ym}"                 [0x4ea01c00] FloatMove;
    V_EOR        "eor {Yd}, {Yn}, {Ym}"                 [0x6e201c00] FloatMove;
    V_NOT        "not {Yd}, {Yn}"                       [0x6e205800] FloatMove;
    V_BSL        "bsl {Yd}, {Yr}, {Yj}"                 [0x6e601c00] FloatMove, TIED;
    V_TBL        "tbl {Yd}, {table}, {Ym}"              [0x4e000000] FloatMove;
    V_CNT        "cnt {Yd}, {Yn}"                       [0x4e205800] FloatMove;
    V_ADDV       "addv {Bd}, {Yn}"                      [0x4e31b800] FloatAdd;
    V_ADD        "add {Vd}, {Vn}, {Vm}"                 [0x4e208400] FloatMove;
    V_SUB        "sub {Vd}, {Vn}, {Vm}"                 [0x6e208400] FloatMove;
    V_MUL        "mul {Vd}, {Vn}, {Vm}"                 [0x4e209c00] FloatMultiply;
    V_NEG        "neg {Vd}, {Vn}"                       [0x6e20b800] FloatMove;
    V_ABS        "abs {Vd}, {Vn}"                       [0x4e20b800] FloatMove;
    V_SMAX       "smax {Vd}, {Vn}, {Vm}"                [0x4e206400] FloatMove;
    V_SMIN       "smin {Vd}, {Vn}, {Vm}"                [0x4e206c00] FloatMove;
    V_UMAX       "umax {Vd}, {Vn}, {Vm}"                [0x6e206400] FloatMove;
    V_UMIN       "umin {Vd}, {Vn}, {Vm}"                [0x6e206c00] FloatMove;
    V_CMEQ       "cmeq {Vd}, {Vn}, {Vm}"                [0x6e208c00] FloatMove;
    V_CMGT       "cmgt {Vd}, {Vn}, {Vm}"                [0x4e203400] FloatMove;
    V_CMGE       "cmge {Vd}, {Vn}, {Vm}"                [0x4e203c00] FloatMove;
    V_CMHI       "cmhi {Vd}, {Vn}, {Vm}"                [0x6e203400] FloatMove;
    V_CMHS       "cmhs {Vd}, {Vn}, {Vm}"                [0x6e203c00] FloatMove;
    V_USHL       "ushl {Vd}, {Vn}, {Vm}"                [0x6e204400] FloatMove;
    V_SSHL       "sshl {Vd}, {Vn}, {Vm}"                [0x4e204400] FloatMove;
    V_ZIP1       "zip1 {Vd}, {Vn}, {Vm}"                [0x4e003800] FloatMove;
    V_ZIP2       "zip2 {Vd}, {Vn}, {Vm}"                [0x4e007800] FloatMove;
    V_UZP1       "uzp1 {Vd}, {Vn}, {Vm}"                [0x4e001800] FloatMove;
    V_SHL        "shl {Ud}, {Un}, {up}"                 [0x4f005400] FloatMove;
    V_USHR       "ushr {Ud}, {Un}, {down}"              [0x6f000400] FloatMove;
    V_SSHR       "sshr {Ud}, {Un}, {down}"              [0x4f000400] FloatMove;
    V_SXTL       "sshll{widen}"                         [0x0f00a400] FloatMove;
    V_UXTL       "ushll{widen}"                         [0x2f00a400] FloatMove;
    V_DUP        "dup {Ud}, {An}{lanes}"                [0x4e000c00] FloatMove;
    V_DUP_LANE   "dup {Ud}, {Nn}"                       [0x4e000400] FloatMove;
    V_LANE       "dup {Gd}, {Nn}"                       [0x5e000400] FloatMove;
    V_UMOV_W     "umov {Wd}, {Nn}"                      [0x0e003c00] FloatMove;
    V_UMOV_X     "umov {Xd}, {Nn}"                      [0x4e003c00] FloatMove;
    V_INS        "ins {Nd}, {Ar}"                       [0x4e001c00] FloatMove, TIED;
    V_INS_LANE   "ins {Nd}, {Or}"                       [0x6e000400] FloatMove, TIED;
    V_FADD       "fadd {Ed}, {En}, {Em}"                [0x4e20d400] FloatAdd;
    V_FSUB       "fsub {Ed}, {En}, {Em}"                [0x4ea0d400] FloatAdd;
    V_FMUL       "fmul {Ed}, {En}, {Em}"                [0x6e20dc00] FloatMultiply;
    V_FDIV       "fdiv {Ed}, {En}, {Em}"                [0x6e20fc00] FloatDivide;
    V_FNEG       "fneg {Ed}, {En}"                      [0x6ea0f800] FloatAdd;
    V_FABS       "fabs {Ed}, {En}"                      [0x4ea0f800] FloatAdd;
    V_FSQRT      "fsqrt {Ed}, {En}"                     [0x6ea1f800] FloatDivide;
    V_FCMEQ      "fcmeq {Ed}, {En}, {Em}"               [0x4e20e400] FloatMove;
    V_FCMGE      "fcmge {Ed}, {En}, {Em}"               [0x6e20e400] FloatMove;
    V_FCMGT      "fcmgt {Ed}, {En}, {Em}"               [0x6ea0e400] FloatMove;
    V_SCVTF      "scvtf {Ed}, {En}"                     [0x4e21d800] FloatAdd;
    V_UCVTF      "ucvtf {Ed}, {En}"                     [0x6e21d800] FloatAdd;
    V_FCVTZS     "fcvtzs {Ed}, {En}"                    [0x4ea1b800] FloatAdd;
    V_FCVTZU     "fcvtzu {Ed}, {En}"                    [0x6ea1b800] FloatAdd;
    V_FCVTL      "fcvtl {vd}.2d, {vn}.2s"               [0x0e617800] FloatAdd;
    V_FCVTL2     "fcvtl2 {vd}.2d, {vn}.4s"              [0x4e617800] FloatAdd;
    V_FCVTN      "fcvtn {vd}.2s, {vn}.2d"               [0x0e616800] FloatAdd;
    V_FCVTN2     "fcvtn2 {vd}.4s, {vr}.2d"              [0x4e616800] FloatAdd, TIED;
}

/// The variants of a load or store without an index. With one, the variant is its extension.
pub mod addressing {
    pub const POST_INDEX: u8 = 1;
    pub const PRE_INDEX: u8 = 3;
}

/// Flipping the lowest bit gives the opposite condition.
pub type Condition = u8;
pub const EQ: Condition = 0;
pub const NE: Condition = 1;
pub const HS: Condition = 2;
pub const LO: Condition = 3;
pub const MI: Condition = 4;
pub const VS: Condition = 6;
pub const HI: Condition = 8;
pub const LS: Condition = 9;
pub const GE: Condition = 10;
pub const LT: Condition = 11;
pub const GT: Condition = 12;
pub const LE: Condition = 13;
