//! The binary form of a module (`.gil`): bincode inside a container. No other file knows of bincode.
//!
//! The header is the magic number, the format version (4 bytes), and the contents' length and checksum (8 bytes each),
//! all little-endian. Any change to a saved type, or to the order of operators, needs a new version.
//! Version 1 lacks the last part, the symbols' least sizes.

use bincode::de::read::{Reader, SliceReader};
use bincode::de::{Decoder, DecoderImpl};
use bincode::serde::Compat;
use bincode::{Decode, config};

use crate::{Error, Module, TargetFacts};

/// The line ends and the DOS end mark show up a transfer in text mode.
const MAGIC: &[u8; 8] = b"\x7fGIL\r\n\x1a\n";
const VERSION: u32 = 2;
const HEADER_SIZE: usize = 28;
/// The most bytes of contents.
const SIZE_LIMIT: usize = 1 << 30;
/// Bincode's limit counts each number at its full width, which is at most this many times what it takes in the file.
const EXPANSION: usize = 16;
const ALLOWANCE: usize = SIZE_LIMIT.saturating_mul(EXPANSION);

impl Module {
    /// The module in binary form, with its oracle's answers, positions and debug information.
    ///
    /// ```
    /// # use gem_il::Module;
    /// let module = Module::from_opal("routine @one() -> i32 { return 1 }")?;
    /// let saved = module.to_gil()?;
    /// assert!(Module::from_gil(&saved)?.find("one").is_some());
    /// # Ok::<(), gem_il::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`verify`](Self::verify), or if the result would be over 1 GiB.
    pub fn to_gil(&self) -> Result<Vec<u8>, Error> {
        self.verify()?;
        let parts =
            (self.target(), &self.symbols, &self.signatures, &self.layouts, &self.files, &self.answers, &self.debug);
        let least_sizes = Vec::from_iter(self.symbols.values().iter().map(|entry| entry.attributes.least_size));
        let contents = bincode::serde::encode_to_vec((parts, least_sizes), config::standard())
            .ok()
            .filter(|all| all.len() <= SIZE_LIMIT);
        contents.map(|contents| seal(&contents)).ok_or_else(|| Error::InvalidModule("it is too large to save".into()))
    }

    /// Reads and verifies what [`to_gil`](Self::to_gil) gave.
    ///
    /// # Errors
    /// [`Error::Unreadable`] if the bytes are of another kind, cut short, damaged or of another version.
    pub fn from_gil(bytes: &[u8]) -> Result<Module, Error> {
        let mut module = unseal(bytes).and_then(decode).map_err(Error::Unreadable)?;
        module.reindex();
        module.verify()?;
        Ok(module)
    }
}

/// Puts the header before some contents.
pub fn seal(contents: &[u8]) -> Vec<u8> {
    let length = contents.len() as u64;
    [&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), &checksum(contents).to_le_bytes(), contents].concat()
}

/// Checks the header, and gives the version and the contents.
pub fn unseal(bytes: &[u8]) -> Result<(u64, &[u8]), String> {
    if !bytes.starts_with(MAGIC) && (bytes.is_empty() || !MAGIC.starts_with(bytes)) {
        return Err("it does not start with the magic number".into());
    }
    let (header, contents) = bytes.split_at_checked(HEADER_SIZE).ok_or("it is cut short in its header")?;
    let field =
        |range: std::ops::Range<usize>| header[range].iter().rev().fold(0, |high, &byte| high << 8 | u64::from(byte));
    let (version, length, present) = (field(8..12), field(12..20), contents.len() as u64);
    if !(1..=VERSION.into()).contains(&version) {
        let age = if version > VERSION.into() { "newer" } else { "older" };
        Err(format!("its format version, {version}, is {age} than this compiler's, {VERSION}"))
    } else if length > SIZE_LIMIT as u64 {
        Err(format!("it claims {length} bytes, more than the limit of {SIZE_LIMIT}"))
    } else if present < length {
        Err(format!("it is cut short: {present} of its {length} bytes are there"))
    } else if present > length || field(20..28) != checksum(contents) {
        Err("it is damaged: its length or checksum is wrong".into())
    } else {
        Ok((version, contents))
    }
}

fn decode((version, contents): (u64, &[u8])) -> Result<Module, String> {
    let config = config::standard().with_limit::<ALLOWANCE>();
    let mut decoder = DecoderImpl::new(SliceReader::new(contents), config, ());
    let refusal = |error| format!("its contents are not a module: {error}");
    // Bincode's limit is a constant. Spending the excess keeps a short file from asking for much memory.
    decoder.claim_bytes_read(ALLOWANCE - contents.len().saturating_mul(EXPANSION)).map_err(refusal)?;
    // `Module` itself has no serde traits, so that none can be made without the checks of `from_gil`.
    let (mut module, target) = (Module::new(&TargetFacts::generic()), &mut TargetFacts::generic());
    Compat((*target, module.symbols, module.signatures, module.layouts, module.files, module.answers, module.debug)) =
        Compat::decode(&mut decoder).map_err(refusal)?;
    module.set_target(target);
    if version >= 2 {
        let Compat(least_sizes): Compat<Vec<u64>> = Compat::decode(&mut decoder).map_err(refusal)?;
        if least_sizes.len() != module.symbols.len() {
            return Err("its least sizes do not match its symbols".into());
        }
        for (entry, size) in module.symbols.values_mut().iter_mut().zip(least_sizes) {
            entry.attributes.least_size = size;
        }
    }
    match decoder.reader().peek_read(1) {
        None => Ok(module),
        Some(_) => Err("something follows the module".into()),
    }
}

/// FNV-1a, 64 bits. Each step is reversible, so a change to any one byte shows.
fn checksum(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
