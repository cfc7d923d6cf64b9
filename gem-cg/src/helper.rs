//! The routines of the C library and of libgcc that generated code may call.

/// A routine, by its place in the table of names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Helper(pub u32);

#[rustfmt::skip]
const NAMES: &[&str] = &[
    "__tls_get_addr", "memcpy", "memmove", "memset", "memcmp",
    "__divti3", "__udivti3", "__modti3", "__umodti3",
    "__floattisf", "__floattidf", "__floattixf", "__floattitf", "__floatditf",
    "__floatuntisf", "__floatuntidf", "__floatuntixf", "__floatuntitf", "__floatunditf",
    "__fixsfti", "__fixdfti", "__fixxfti", "__fixtfti", "__fixtfdi",
    "__fixunssfti", "__fixunsdfti", "__fixunsxfti", "__fixunstfti", "__fixunstfdi",
    "__addtf3", "__subtf3", "__multf3", "__divtf3", "sqrtf128", "sqrtf", "sqrt",
    "__eqtf2", "__netf2", "__lttf2", "__letf2",
    "__extendsftf2", "__extenddftf2", "__extendxftf2", "__trunctfsf2", "__trunctfdf2", "__trunctfxf2",
    // Of libraries that have their own routines for division and for quadruple precision.
    "__divq", "__divqu", "__remq", "__remqu", "__divl", "__divlu", "__reml", "__remlu",
    "_OtsAddX", "_OtsSubX", "_OtsMulX", "_OtsDivX", "_OtsEqlX", "_OtsLssX", "_OtsLeqX",
    "_OtsCvtQX", "_OtsCvtQUX", "_OtsCvtXQ", "_OtsConvertFloatTX", "_OtsConvertFloatXT",
];

impl Helper {
    pub const THREAD_ADDRESS: Helper = Helper(0);

    pub fn named(name: &str) -> Option<Helper> {
        NAMES.iter().position(|&known| known == name).map(|index| Helper(index as u32))
    }

    pub fn name(self) -> &'static str {
        NAMES[self.0 as usize]
    }
}
