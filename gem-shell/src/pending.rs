//! Calls outside routines without a thunk.

use crate::Type;

/// Calls a routine whose arguments are scalars, by the host's convention.
#[expect(unsafe_code)]
pub(crate) fn call(types: &gem_il::internal::SignatureData, address: u64, slots: &[u128]) -> gem_il::internal::Results {
    let (mut integers, mut floats, mut stack) = (Vec::new(), Vec::new(), Vec::new());
    for (&ty, &bits) in types.argument_slots.iter().zip(slots) {
        match ty {
            Type::F32 | Type::F64 if floats.len() < 8 => floats.push(f64::from_bits(bits as u64)),
            Type::F80 => {
                stack.resize(stack.len().next_multiple_of(2), 0);
                stack.extend([bits as u64, (bits >> 64) as u64]);
            }
            _ if !ty.is_float() && integers.len() < 6 => integers.push(bits as u64),
            _ => stack.push(bits as u64),
        }
    }
    integers.resize(6, 0);
    floats.resize(8, 0.0);
    #[repr(C)]
    struct Stack([u64; 64]);
    #[repr(C)]
    struct Both(u64, f64);
    let (i, f, s) = (integers, floats, Stack(std::array::from_fn(|n| stack.get(n).copied().unwrap_or(0))));
    // SAFETY: unused arguments are harmless.
    let both = unsafe {
        let routine: unsafe extern "C" fn(u64, ...) -> Both = std::mem::transmute(address as usize);
        routine(i[0], i[1], i[2], i[3], i[4], i[5], f[0], f[1], f[2], f[3], f[4], f[5], f[6], f[7], s)
    };
    types.result_slots.iter().map(|ty| u128::from(if ty.is_float() { both.1.to_bits() } else { both.0 })).collect()
}
