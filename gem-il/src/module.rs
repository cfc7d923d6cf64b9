//! A compilation unit: its symbols, and the tables that their definitions share.

use rustc_hash::FxHashMap;

use crate::debug::DebugInfo;
use crate::handle::Table;
use crate::oracle::Answers;
use crate::routine::Routine;
use crate::signature::{Field, LayoutData, Passed, SignatureData, SignatureId};
use crate::sort::Arrange;
use crate::symbol::{Definition, SymbolData};
use crate::{Attributes, Data, Error, File, Layout, Linkage, Location, Signature, Symbol, TargetFacts, Type};

/// The largest size of one piece of data or one local, in bytes.
pub const SIZE_LIMIT: u64 = 1 << 40;
/// The largest alignment, in bytes.
pub const ALIGNMENT_LIMIT: u32 = 1 << 28;

/// Routines and data that are compiled together.
///
/// Declaring and defining do not return errors. The first misuse is kept, and compiling the module reports it.
#[derive(Clone, Debug)]
pub struct Module {
    target: TargetFacts,
    #[doc(hidden)]
    pub symbols: Table<Symbol, SymbolData>,
    #[doc(hidden)]
    pub signatures: Table<SignatureId, SignatureData>,
    #[doc(hidden)]
    pub layouts: Table<Layout, LayoutData>,
    #[doc(hidden)]
    pub files: Table<File, String>,
    #[doc(hidden)]
    pub answers: Answers,
    #[doc(hidden)]
    pub debug: DebugInfo,
    index: Index,
    pub(crate) workspace: crate::builder::Workspace,
    first_error: Option<Error>,
    /// What `attributes` hands out for a symbol of another module.
    stray_attributes: Attributes,
}

/// Finds entries by their contents.
#[derive(Clone, Debug, Default)]
struct Index {
    symbols: FxHashMap<String, Symbol>,
    signatures: FxHashMap<Signature, SignatureId>,
    layouts: FxHashMap<LayoutData, Layout>,
    files: FxHashMap<String, File>,
    strings: FxHashMap<Vec<u8>, Symbol>,
}

impl Module {
    /// An empty module for the given target.
    pub fn new(target: &TargetFacts) -> Module {
        Module {
            target: target.clone(),
            symbols: Table::default(),
            signatures: Table::default(),
            layouts: Table::default(),
            files: Table::default(),
            answers: Answers::default(),
            debug: DebugInfo::default(),
            index: Index::default(),
            workspace: Default::default(),
            first_error: None,
            stray_attributes: Attributes::default(),
        }
    }

    /// The target that the module is for.
    pub fn target(&self) -> &TargetFacts {
        &self.target
    }

    /// The handle of the source file at `path`, for [`Location`]s.
    pub fn file(&mut self, path: &str) -> File {
        if let Some(&file) = self.index.files.get(path) {
            return file;
        }
        let file = self.files.push(path.into());
        self.index.files.insert(path.into(), file);
        file
    }

    /// The layout of an aggregate that is passed or returned by value.
    ///
    /// `fields` are its scalars with their byte offsets, those of nested records and arrays too. The members of a union
    /// overlap; a bit field is given as the `I8`s that it touches. Fields from offset 64 on may be left out.
    ///
    /// ```
    /// # use gem_il::{*, internal::example};
    /// # let mut module = example::module();
    /// // struct pair { int first; long second; }; long second(struct pair p) { return p.second; }
    /// let pair = module.layout(16, 8, [(0, Type::I32), (8, Type::I64)]);
    /// let second = module.declare_routine("second", &Signature::new([pair], Type::I64), Linkage::External);
    /// let mut builder = module.builder(second);
    /// let copy = builder.parameter(0);
    /// let field = builder.fetch(Type::I64, Place::at(copy).plus(8));
    /// builder.return_value(field);
    /// builder.finish()?;
    /// # assert_eq!(example::call(&module, "second", &[1, 2]), 2);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn layout(&mut self, size: u64, alignment: u32, fields: impl IntoIterator<Item = (u64, Type)>) -> Layout {
        let mut kept = Vec::new();
        for (offset, ty) in fields {
            if matches!(ty, Type::Void | Type::Bool) || offset.saturating_add(ty.size().into()) > size {
                self.misuse(format!("an aggregate of {size} bytes cannot hold a {ty} at offset {offset}"));
            } else if offset < LayoutData::FIELD_LIMIT {
                kept.push(Field { offset: offset as u32, ty });
            }
        }
        if let Err(cause) = check_extent(size, alignment) {
            self.misuse(format!("an aggregate {cause}"));
        }
        self.intern_layout(LayoutData::new(size, alignment, kept))
    }

    /// The same layout, in which the fields at `offsets` lie in an array, a union or an inner record. Say so if you pass
    /// such an aggregate to C: MIPS passes those floats in other registers than a record's own.
    pub fn with_inner_fields(&mut self, layout: Layout, offsets: impl IntoIterator<Item = u64>) -> Layout {
        let Some(mut data) = self.layouts.get(layout).cloned() else {
            self.misuse(format!("{layout:?} is not a layout of this module"));
            return layout;
        };
        for offset in offsets {
            let is_float = data.fields.iter().any(|field| u64::from(field.offset) == offset && field.ty.is_float());
            data.inner |= u64::from(is_float) << (offset & 63);
        }
        self.intern_layout(data)
    }

    /// Declares a routine. Define it with [`builder`](Self::builder), or leave it to come from outside.
    ///
    /// Declaring a name again gives the same symbol, unless the linkage is internal: such a symbol is always new, and
    /// its name gets a suffix if it is taken.
    pub fn declare_routine(&mut self, name: &str, signature: &Signature, linkage: Linkage) -> Symbol {
        let signature = self.intern_signature(signature);
        self.declare(name, signature, linkage)
    }

    /// Declares a routine inside `parent`. It can use the locals of every routine around it.
    ///
    /// ```
    /// # use gem_il::{*, internal::example};
    /// # let mut module = example::module();
    /// let outer = module.declare_routine("outer", &Signature::new([Type::I64], Type::I64), Linkage::External);
    /// let inner = module.declare_nested("inner", &Signature::returning(Type::I64), outer);
    /// let mut builder = module.builder(outer);
    /// let shared = builder.parameter_local(0);
    ///
    /// let mut nested = builder.module().builder(inner);
    /// let seen = nested.get(shared);
    /// nested.return_value(seen);
    /// nested.finish()?;
    ///
    /// let result = builder.call(inner, &[]);
    /// builder.return_value(result);
    /// builder.finish()?;
    /// # assert_eq!(example::call(&module, "outer", &[7]), 7);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn declare_nested(&mut self, name: &str, signature: &Signature, parent: Symbol) -> Symbol {
        if signature.named.is_some() || !self.symbols.get(parent).is_some_and(SymbolData::is_routine) {
            self.misuse(format!("nested routine `{name}` needs a routine as its parent, and cannot be variadic"));
            return self.declare_routine(name, signature, Linkage::Internal);
        }
        let symbol = self.declare_routine(name, &signature.clone().with(Type::Ptr), Linkage::Internal);
        self.symbols[symbol].parent = parent;
        symbol
    }

    /// Declares global data. Define it with [`define_data`](Self::define_data), or leave it to come from outside.
    /// Names are treated as by [`declare_routine`](Self::declare_routine).
    pub fn declare_data(&mut self, name: &str, linkage: Linkage) -> Symbol {
        self.declare(name, SignatureId::NONE, linkage)
    }

    /// Changes the signature of a routine that is not yet defined. Calls that were already built keep theirs.
    pub fn redeclare_routine(&mut self, routine: Symbol, signature: &Signature) {
        let signature = self.intern_signature(signature);
        match self.symbols.get_mut(routine) {
            Some(entry) if entry.is_routine() && !entry.is_defined() && entry.parent == Symbol::NONE => {
                entry.signature = signature;
            }
            _ => self.misuse(format!("`{}` is not an undefined outer routine", self.name(routine))),
        }
    }

    /// Gives declared data its size and first contents.
    ///
    /// ```
    /// # use gem_il::{*, internal::example};
    /// # let mut module = example::module();
    /// // const char *const names[] = {"no", "yes"};
    /// let (no, yes) = (module.string("no"), module.string("yes"));
    /// let names = module.declare_data("names", Linkage::External);
    /// module.define_data(names, Data::zeroed(16, 8).with_address(0, no, 0).with_address(8, yes, 0));
    /// module.attributes(names).read_only = true;
    /// # module.verify()?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn define_data(&mut self, symbol: Symbol, mut data: Data) {
        data.addresses.arrange_by_key(|address| address.offset);
        if self.symbols.get(symbol).is_some_and(SymbolData::is_routine) {
            self.misuse(format!("routine `{}` cannot be defined as data", self.name(symbol)));
        }
        self.define(symbol, Definition::Data(data));
    }

    /// Makes `alias` another name for `target`, which this module must define.
    pub fn define_alias(&mut self, alias: Symbol, target: Symbol) {
        self.define(alias, Definition::Alias(target));
    }

    /// Read-only data with the given bytes and a zero byte after them. Equal strings share a symbol.
    pub fn string(&mut self, text: impl AsRef<[u8]>) -> Symbol {
        let text = text.as_ref();
        // The optimizer may have dropped an earlier one.
        if let Some(&symbol) = self.index.strings.get(text).filter(|&&symbol| self.symbols[symbol].is_defined()) {
            return symbol;
        }
        let symbol = self.declare_data(&format!(".Lstring{}", self.symbols.len()), Linkage::Internal);
        let entry = &mut self.symbols[symbol];
        (entry.attributes.read_only, entry.attributes.mergeable) = (true, true);
        entry.definition = Definition::Data(Data::bytes([text, &[0]].concat(), 1));
        self.index.strings.insert(text.to_vec(), symbol);
        symbol
    }

    /// The properties of a symbol, to read or change.
    pub fn attributes(&mut self, symbol: Symbol) -> &mut Attributes {
        if self.entry_mut(symbol).is_none() {
            return &mut self.stray_attributes;
        }
        &mut self.symbols[symbol].attributes
    }

    /// The symbol that has this name.
    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.index.symbols.get(name).copied()
    }

    /// The name of a symbol.
    pub fn name(&self, symbol: Symbol) -> &str {
        self.symbols.get(symbol).map_or("(not of this module)", |entry| &entry.name)
    }

    fn declare(&mut self, name: &str, signature: SignatureId, linkage: Linkage) -> Symbol {
        if name.is_empty() || name.contains('\0') {
            self.misuse(format!("{name:?} cannot be the name of a symbol"));
        }
        let mut name = name.to_owned();
        if let Some(taken) = self.find(&name) {
            if linkage == Linkage::Internal {
                name = self.unused_name(&name);
            } else if self.symbols[taken].attributes.linkage == Linkage::Internal {
                self.rename(taken, self.unused_name(&name));
            } else {
                return taken;
            }
        }
        let attributes = Attributes { linkage, ..Attributes::default() };
        let (parent, definition) = (Symbol::NONE, Definition::None);
        self.add_symbol(SymbolData { name, attributes, signature, parent, definition, description: None })
    }
}

#[doc(hidden)]
impl Module {
    /// Adds a symbol whose name is not taken.
    pub fn add_symbol(&mut self, entry: SymbolData) -> Symbol {
        let name = entry.name.clone();
        let symbol = self.symbols.push(entry);
        self.index.symbols.insert(name, symbol);
        symbol
    }

    pub fn unused_name(&self, stem: &str) -> String {
        let mut candidates = (self.symbols.len()..).map(|number| format!("{stem}.{number}"));
        candidates.find(|name| self.find(name).is_none()).unwrap_or_default()
    }

    pub fn rename(&mut self, symbol: Symbol, name: String) {
        self.index.symbols.remove(&self.symbols[symbol].name);
        self.index.symbols.insert(name.clone(), symbol);
        self.symbols[symbol].name = name;
    }

    pub fn define(&mut self, symbol: Symbol, definition: Definition) {
        match self.entry_mut(symbol) {
            Some(entry) if !entry.is_defined() => entry.definition = definition,
            _ => self.misuse(format!("`{}` is defined twice", self.name(symbol))),
        }
    }

    /// Adds a constant that the optimizer has made, under a label that starts with `stem`.
    pub fn add_table(&mut self, stem: &str, data: Data) -> Symbol {
        let table = self.declare_data(&format!(".L{stem}{}", self.symbols.len()), Linkage::Internal);
        self.attributes(table).read_only = true;
        self.define_data(table, data);
        table
    }

    /// Whether a routine takes what a failed check passes: its kind, file and line.
    pub(crate) fn takes_failures(&self, routine: Symbol) -> bool {
        self.signature_of(routine).argument_slots == [Type::I32, Type::Ptr, Type::I32]
    }

    pub fn intern_layout(&mut self, layout: LayoutData) -> Layout {
        *self.index.layouts.entry(layout).or_insert_with_key(|layout| self.layouts.push(layout.clone()))
    }

    pub fn intern_signature(&mut self, signature: &Signature) -> SignatureId {
        if let Some(&known) = self.index.signatures.get(signature) {
            return known;
        }
        let is_valid = |passed: Passed| match passed {
            Passed::Scalar(ty) => !matches!(ty, Type::Void | Type::Bool),
            Passed::Aggregate(layout) => self.layouts.get(layout).is_some(),
        };
        let result = signature.result.passed;
        if !signature.parameters.iter().all(|formal| is_valid(formal.passed))
            || !(is_valid(result) || result == Passed::Scalar(Type::Void))
        {
            self.misuse("a signature has a void parameter, a bool, or a layout of another module".into());
            return self.intern_signature(&Signature::returning(Type::Void));
        }
        let id = self.signatures.push(SignatureData::new(signature.clone(), &self.layouts));
        self.index.signatures.insert(signature.clone(), id);
        id
    }

    /// Rebuilds the look-up tables of a module that was just read.
    pub fn reindex(&mut self) {
        self.index = Index {
            symbols: self.symbols.iter().map(|(symbol, entry)| (entry.name.clone(), symbol)).collect(),
            signatures: self.signatures.iter().map(|(id, entry)| (entry.signature.clone(), id)).collect(),
            layouts: self.layouts.iter().map(|(layout, entry)| (entry.clone(), layout)).collect(),
            files: self.files.iter().map(|(file, path)| (path.clone(), file)).collect(),
            strings: FxHashMap::default(),
        };
    }

    pub fn set_target(&mut self, target: &TargetFacts) {
        self.target = target.clone();
    }

    #[inline]
    pub fn signature_of(&self, routine: Symbol) -> &SignatureData {
        &self.signatures[self.symbols[routine].signature]
    }

    /// The routines that have a body.
    pub fn routines(&self) -> impl Iterator<Item = (Symbol, &Routine)> {
        self.symbols.iter().filter_map(|(symbol, entry)| Some((symbol, entry.routine()?)))
    }

    /// `file:line:column`, or nothing for an unknown place.
    pub fn show_location(&self, location: Location) -> Option<String> {
        Some(format!("{}:{}:{}", self.files.get(location.file)?, location.line, location.column))
    }

    /// The error for a tuple of `routine` that breaks a rule.
    pub fn invalid_routine(&self, routine: Symbol, tuple: &str, location: Location, cause: String) -> Error {
        let place = self.show_location(location).map_or(tuple.to_owned(), |source| format!("{tuple} ({source})"));
        Error::InvalidRoutine { routine: self.name(routine).into(), place, cause }
    }

    pub fn first_error(&self) -> Option<&Error> {
        self.first_error.as_ref()
    }

    pub fn record(&mut self, error: Error) {
        self.first_error.get_or_insert(error);
    }

    pub fn misuse(&mut self, cause: String) {
        self.record(Error::InvalidModule(cause));
    }

    pub(crate) fn entry_mut(&mut self, symbol: Symbol) -> Option<&mut SymbolData> {
        if self.symbols.get(symbol).is_none() {
            self.misuse(format!("{symbol:?} is not a symbol of this module"));
        }
        self.symbols.get_mut(symbol)
    }
}

/// Checks the size and alignment of an object. The cause reads on from the object's name.
pub fn check_extent(size: u64, alignment: u32) -> Result<(), String> {
    if !alignment.is_power_of_two() || alignment > ALIGNMENT_LIMIT {
        return Err(format!("has alignment {alignment}, which is not a power of two up to {ALIGNMENT_LIMIT}"));
    }
    if size > SIZE_LIMIT {
        return Err(format!("has {size} bytes, more than the limit of {SIZE_LIMIT}"));
    }
    Ok(())
}
