//! A host with memory of its own and no way out, for tests.

use super::{FaultKind, Host, Interpreter, InterpreterOptions, Results, Stop};
use crate::signature::SignatureId;
use crate::{Linkage, Module, Symbol, Type, nesting};

/// An address is the number of an object, from 1, above this many bits of offset. So no stray access hits another.
const OFFSET_BITS: u32 = 32;
const MEMORY_LIMIT: u64 = 1 << 28;

struct Object {
    bytes: Vec<u8>,
    is_writable: bool,
}

/// It provides `malloc`, `calloc`, `free`, `setjmp`, `longjmp`, `strcmp`, `strchr`, `strlen`, `fmin` and `fmax`. Any other
/// outside routine is logged and gives zeros, or ends the program if it is declared not to return.
#[derive(Default)]
pub struct Sandbox {
    objects: Vec<Object>,
    used: u64,
    /// The calls of outside routines, with the arguments that are not addresses.
    pub calls: Vec<(String, Vec<u128>)>,
}

impl Sandbox {
    fn locate(&mut self, address: u64) -> Option<(&mut Object, usize)> {
        let object = self.objects.get_mut(((address >> OFFSET_BITS) as usize).checked_sub(1)?)?;
        Some((object, (address % (1 << OFFSET_BITS)) as usize))
    }

    /// The string at an address, with the zero that ends it.
    fn text(&mut self, address: u128) -> Option<Vec<u8>> {
        let (object, start) = self.locate(address as u64)?;
        Some(std::ffi::CStr::from_bytes_until_nul(object.bytes.get(start..)?).ok()?.to_bytes_with_nul().into())
    }
}

impl Host for Sandbox {
    fn allocate(&mut self, size: u64, _alignment: u32) -> Option<u64> {
        self.used = self.used.checked_add(size + 1).filter(|&used| used <= MEMORY_LIMIT)?;
        self.objects.push(Object { bytes: vec![0; size as usize], is_writable: true });
        Some((self.objects.len() as u64) << OFFSET_BITS)
    }

    fn protect(&mut self, address: u64) {
        self.locate(address).into_iter().for_each(|(object, _)| object.is_writable = false);
    }

    fn read(&mut self, address: u64, bytes: &mut [u8]) -> bool {
        let source = self.locate(address).and_then(|(object, start)| object.bytes.get(start..start + bytes.len()));
        source.map(|source| bytes.copy_from_slice(source)).is_some()
    }

    fn write(&mut self, address: u64, bytes: &[u8]) -> bool {
        let place = self.locate(address).filter(|(object, _)| object.is_writable);
        let target = place.and_then(|(object, start)| object.bytes.get_mut(start..start + bytes.len()));
        target.map(|target| target.copy_from_slice(bytes)).is_some()
    }

    /// Outside data is 4096 zero bytes.
    fn resolve(&mut self, _name: &str, is_routine: bool) -> Option<u64> {
        self.allocate(if is_routine { 0 } else { 4096 }, 16)
    }

    fn routine_address(&mut self, _routine: Symbol) -> Option<u64> {
        self.allocate(0, 1)
    }

    fn call(
        &mut self,
        interpreter: &mut Interpreter<'_>,
        callee: (Symbol, u64),
        signature: SignatureId,
        arguments: &[u128],
    ) -> Result<Results, Stop> {
        let module = interpreter.module();
        let Some(entry) = module.symbols.get(callee.0).filter(|entry| entry.is_routine()) else {
            return Err(interpreter.undefined("a call of something that is not a routine"));
        };
        let result = match (entry.name.as_str(), arguments) {
            ("malloc", &[size]) => self.allocate(u64::from(size as u32), 16).unwrap_or(0),
            ("calloc", &[count, size]) => {
                self.allocate(u64::from(count as u32) * u64::from(size as u32), 16).unwrap_or(0)
            }
            ("free", &[address]) => {
                self.locate(address as u64).into_iter().for_each(|(object, _)| object.bytes.clear());
                0
            }
            ("setjmp", &[buffer]) => {
                interpreter.write_untracked(
                    self,
                    buffer as u64,
                    interpreter.mark().map(u64::to_le_bytes).as_flattened(),
                )?;
                0
            }
            ("longjmp", &[buffer, value]) => {
                let mut words = [[0; 8]; 3];
                interpreter.read_untracked(self, buffer as u64, words.as_flattened_mut())?;
                return Err(Stop::LongJump { mark: words.map(u64::from_le_bytes), value: value.max(1) });
            }
            ("strcmp", &[left, right]) if let (Some(left), Some(right)) = (self.text(left), self.text(right)) => {
                let mut differences =
                    left.iter().zip(right).map(|(&left, right)| u32::from(left).wrapping_sub(right.into()));
                differences.find(|&difference| difference != 0).unwrap_or(0).into()
            }
            ("strlen", &[address]) if let Some(text) = self.text(address) => text.len() as u64 - 1,
            ("fmin", &[left, right]) => f64::from_bits(left as u64).min(f64::from_bits(right as u64)).to_bits(),
            ("fmax", &[left, right]) => f64::from_bits(left as u64).max(f64::from_bits(right as u64)).to_bits(),
            ("strchr", &[address, wanted]) if let Some(text) = self.text(address) => {
                text.iter().position(|&byte| byte == wanted as u8).map_or(0, |index| address as u64 + index as u64)
            }
            _ => {
                let slots = module.signatures[signature].argument_slots.iter().zip(arguments);
                self.calls.push((
                    entry.name.clone(),
                    slots.filter(|(ty, _)| **ty != Type::Ptr).map(|(_, bits)| *bits).collect(),
                ));
                if entry.attributes.no_return {
                    return Err(Stop::Exit(0));
                }
                0
            }
        };
        Ok(Results::from_elem(result.into(), module.signatures[signature].result_slots.len()))
    }
}

/// All that a run in a `Sandbox` shows. Optimization must leave it as it is, unless the run faults.
#[derive(Clone, Debug, PartialEq)]
pub struct Observation {
    /// The result slots, or how else the run ended.
    pub ending: Result<Vec<u128>, String>,
    pub fault: Option<FaultKind>,
    pub calls: Vec<(String, Vec<u128>)>,
    /// The last contents of the external data that starts without addresses.
    pub data: Vec<(String, Vec<u8>)>,
}

/// Verifies a module and runs one of its routines in a new `Sandbox`, strictly, for at most ten million steps.
pub fn observe(module: &Module, routine: &str, arguments: &[u128], check_oracle: bool) -> Result<Observation, String> {
    module.verify().map_err(|error| error.to_string())?;
    let mut module = module.clone();
    nesting::lower_nesting(&mut module);
    let routine = module.find(routine).ok_or_else(|| format!("there is no routine `{routine}`"))?;
    let describe = |stop: &Stop| match stop {
        Stop::Fault(fault) => fault.describe(&module),
        Stop::Exit(_) => "exit".into(),
        Stop::Raised { .. } | Stop::LongJump { .. } => "unhandled raise".into(),
    };
    let (mut host, mut data) = (Sandbox::default(), Vec::new());
    let options = InterpreterOptions { steps: 10_000_000, stack_size: 1 << 20, strict: true, check_oracle };
    let mut interpreter = Interpreter::new(&module, &mut host, options).map_err(|stop| describe(&stop))?;
    let ending =
        interpreter.run_constructors(&mut host, &[]).and_then(|()| interpreter.call(&mut host, routine, arguments));
    for (symbol, entry) in module.symbols.iter().filter(|(_, entry)| entry.attributes.linkage == Linkage::External) {
        if let Some(defined) = entry.data().filter(|defined| defined.addresses.is_empty()) {
            let mut bytes = vec![0; defined.size as usize];
            host.read(interpreter.address_of(symbol), &mut bytes);
            data.push((entry.name.clone(), bytes));
        }
    }
    let fault = if let Err(Stop::Fault(fault)) = &ending { Some(fault.kind) } else { None };
    Ok(Observation {
        ending: ending.map(Results::into_vec).map_err(|stop| describe(&stop)),
        fault,
        calls: host.calls,
        data,
    })
}
