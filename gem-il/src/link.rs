//! Joins two modules into one, as a linker would join their objects.

use crate::debug::{Scope, Variable};
use crate::handle::Table;
use crate::operator::Payload;
use crate::oracle::Answers;
use crate::routine::Routine;
use crate::signature::{Passed, SignatureId};
use crate::symbol::{Definition, SymbolData};
use crate::verify::verify_declarations;
use crate::{DebugType, Error, File, Layout, Linkage, Location, Module, Symbol, Tag, TargetFacts, Visibility};

impl Module {
    /// Moves everything in `other` into this module, so that the two are optimized together.
    ///
    /// Symbols of one name become one, unless either is internal, and the stronger definition stays. Each module keeps
    /// its oracle's answers, so [`consult`](Self::consult) first. Handles of this module stay valid.
    ///
    /// ```
    /// # use gem_il::{*, internal::example};
    /// let mut module = Module::from_opal("routine @one() -> i64; routine @f() -> i64 { %x = call @one(); return %x }")?;
    /// module.link(Module::from_opal("routine @one() -> i64 { return 1 }")?)?;
    /// # assert_eq!(example::call(&module, "f", &[]), 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If both define an external symbol, they are for different targets, or the declarations of `other` are
    /// ill-formed. This module is then unchanged.
    pub fn link(&mut self, mut other: Module) -> Result<(), Error> {
        verify_declarations(&other)?;
        self.check_compatible(&other).map_err(Error::Link)?;
        if *self.target() == TargetFacts::generic() {
            self.set_target(other.target());
        }
        let renaming = Renaming::new(self, &mut other);
        renaming.move_debug_info(self, &mut other);
        let mut replaced = Table::filled(self.symbols.len(), false);
        for (mut entry, &symbol) in other.symbols.entries_mut().drain(..).zip(renaming.symbols.values()) {
            renaming.symbol_data(&mut entry);
            if symbol.0 >= renaming.first_new_symbol {
                self.symbols[symbol] = SymbolData { name: std::mem::take(&mut self.symbols[symbol].name), ..entry };
            } else {
                replaced[symbol] = merge(&mut self.symbols[symbol], entry);
            }
        }
        self.drop_orphans(&replaced, renaming.first_new_symbol);
        Ok(())
    }

    fn check_compatible(&self, other: &Module) -> Result<(), String> {
        let (mine, theirs, generic) = (self.target(), other.target(), TargetFacts::generic());
        if mine != theirs && *mine != generic && *theirs != generic {
            return Err(format!("one module is for {} and the other for {}", mine.triple, theirs.triple));
        }
        for theirs in other.symbols.values() {
            let Some(mine) = self.namesake(theirs).map(|symbol| &self.symbols[symbol]) else { continue };
            if strength(mine) == Strength::Only && strength(theirs) == Strength::Only {
                return Err(format!("`{}` is defined in both modules", mine.name));
            }
            if mine.attributes.thread_local != theirs.attributes.thread_local {
                return Err(format!("`{}` is thread-local in only one of the modules", mine.name));
            }
        }
        Ok(())
    }

    /// The symbol here that is the same as one of another module.
    fn namesake(&self, theirs: &SymbolData) -> Option<Symbol> {
        let is_shared = |entry: &SymbolData| entry.attributes.linkage != Linkage::Internal;
        self.find(&theirs.name).filter(|&mine| is_shared(theirs) && is_shared(&self.symbols[mine]))
    }

    /// Drops the routines that are nested in a definition that lost, whose locals they name.
    fn drop_orphans(&mut self, replaced: &Table<Symbol, bool>, first_new_symbol: u32) {
        for symbol in self.symbols.keys() {
            let parent = |&inner: &Symbol| {
                self.symbols.get(inner).map(|entry| entry.parent).filter(|&outer| outer != Symbol::NONE)
            };
            let root = std::iter::successors(parent(&symbol), parent).take(crate::verify::NESTING_LIMIT).last();
            let Some(root) = root.filter(|root| root.0 < first_new_symbol) else { continue };
            if replaced[root] != (symbol.0 >= first_new_symbol) {
                self.symbols[symbol].definition = Definition::None;
            }
        }
    }
}

/// Which of two entries for a name stays.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Strength {
    WeakReference,
    Reference,
    InlineOnly,
    Weak,
    Shared,
    Only,
}

fn strength(entry: &SymbolData) -> Strength {
    match (entry.is_defined(), entry.attributes.linkage) {
        (false, Linkage::Weak) => Strength::WeakReference,
        (false, _) => Strength::Reference,
        (true, Linkage::InlineOnly) => Strength::InlineOnly,
        (true, Linkage::Weak) => Strength::Weak,
        (true, Linkage::Shared) => Strength::Shared,
        (true, _) => Strength::Only,
    }
}

/// Leaves the stronger entry in `mine`, and says whether that was `theirs`.
fn merge(mine: &mut SymbolData, mut theirs: SymbolData) -> bool {
    let is_replaced = strength(&theirs) > strength(mine);
    if is_replaced {
        std::mem::swap(mine, &mut theirs);
    }
    let (kept, lost) = (&mut mine.attributes, &theirs.attributes);
    kept.keep |= lost.keep;
    kept.returns_twice |= lost.returns_twice;
    kept.alignment = kept.alignment.max(lost.alignment);
    if kept.visibility == Visibility::Default || lost.visibility == Visibility::Hidden {
        kept.visibility = lost.visibility;
    }
    is_replaced
}

/// What the handles of the other module become. One that is out of range stays so, for the verifier to find.
struct Renaming {
    symbols: Table<Symbol, Symbol>,
    first_new_symbol: u32,
    layouts: Table<Layout, Layout>,
    signatures: Table<SignatureId, SignatureId>,
    files: Table<File, File>,
    tags: Vec<Tag>,
    first_unit: u32,
    first_type: u32,
    first_scope: u32,
    first_variable: u32,
}

impl Renaming {
    fn new(module: &mut Module, other: &mut Module) -> Self {
        let first_new_symbol = module.symbols.len() as u32;
        let layouts =
            Table::from(Vec::from_iter(other.layouts.values().iter().map(|data| module.intern_layout(data.clone()))));
        let mut signatures = Table::default();
        for data in other.signatures.values() {
            let mut signature = data.signature.clone();
            for formal in signature.parameters.iter_mut().chain([&mut signature.result]) {
                if let Passed::Aggregate(layout) = &mut formal.passed {
                    *layout = layouts[*layout];
                }
            }
            signatures.push(module.intern_signature(&signature));
        }
        Self {
            symbols: Vec::from_iter(other.symbols.values().iter().map(|entry| counterpart(module, entry))).into(),
            first_new_symbol,
            layouts,
            signatures,
            files: Vec::from_iter(other.files.values().iter().map(|path| module.file(path))).into(),
            tags: move_answers(module, std::mem::take(&mut other.answers)),
            first_unit: module.debug.units.len() as u32,
            first_type: module.debug.types.len() as u32,
            first_scope: module.debug.scopes.len() as u32,
            first_variable: module.debug.variables.len() as u32,
        }
    }

    fn symbol(&self, symbol: Symbol) -> Symbol {
        self.symbols.get(symbol).copied().unwrap_or(Symbol::NONE)
    }

    fn signature(&self, signature: SignatureId) -> SignatureId {
        self.signatures.get(signature).copied().unwrap_or(SignatureId::NONE)
    }

    fn location(&self, location: &mut Location) {
        location.file = self.files.get(location.file).copied().unwrap_or(File::NONE);
    }

    fn debug_type(&self, ty: &mut DebugType) {
        ty.0 = ty.0.saturating_add(self.first_type);
    }

    fn scope(&self, scope: &mut Scope) {
        scope.0 = scope.0.saturating_add(self.first_scope);
    }

    fn variable(&self, variable: &mut Variable) {
        variable.0 = variable.0.saturating_add(self.first_variable);
    }

    fn move_debug_info(&self, module: &mut Module, other: &mut Module) {
        let (mine, theirs) = (&mut module.debug, &mut other.debug);
        theirs.units.iter_mut().for_each(|unit| unit.file = self.files[unit.file]);
        theirs.types.values_mut().iter_mut().for_each(|shape| shape.visit_types(|ty| self.debug_type(ty)));
        for scope in theirs.scopes.values_mut() {
            scope.routine = self.symbol(scope.routine);
            self.scope(&mut scope.parent);
        }
        for variable in theirs.variables.values_mut() {
            variable.ty.iter_mut().for_each(|ty| self.debug_type(ty));
            variable.members.iter_mut().for_each(|(member, _)| self.variable(member));
            self.scope(&mut variable.scope);
            self.location(&mut variable.location);
        }
        for description in other.symbols.values_mut().iter_mut().filter_map(|entry| entry.description.as_mut()) {
            description.unit = if theirs.units.is_empty() { 0 } else { description.unit + self.first_unit };
            description.ty.iter_mut().for_each(|ty| self.debug_type(ty));
            self.location(&mut description.location);
        }
        mine.units.append(&mut theirs.units);
        mine.types.entries_mut().append(theirs.types.entries_mut());
        mine.scopes.entries_mut().append(theirs.scopes.entries_mut());
        mine.variables.entries_mut().append(theirs.variables.entries_mut());
    }

    fn symbol_data(&self, entry: &mut SymbolData) {
        (entry.signature, entry.parent) = (self.signature(entry.signature), self.symbol(entry.parent));
        match &mut entry.definition {
            Definition::None => {}
            Definition::Routine(routine) => self.routine(routine),
            Definition::Data(data) => data.addresses.iter_mut().for_each(|each| each.symbol = self.symbol(each.symbol)),
            Definition::Alias(target) => *target = self.symbol(*target),
        }
    }

    fn routine(&self, routine: &mut Routine) {
        for data in routine.tuples.values_mut() {
            let payload = data.operator.facts().payload;
            if payload == Payload::TagAndSignature {
                data.immediate = self.signature(data.signature()).0.into();
            }
            data.reference = match payload {
                Payload::Symbol | Payload::SymbolAndNumber => self.symbol(data.symbol()).0,
                Payload::TagAndNumber | Payload::TagAndSignature => {
                    self.tags.get(data.reference as usize).unwrap_or(&Tag::NONE).0
                }
                Payload::Layout => self.layouts.get(Layout(data.reference)).unwrap_or(&Layout::NONE).0,
                _ => data.reference,
            };
        }
        let tables = &mut routine.tables;
        for position in tables.positions.values_mut() {
            self.location(&mut position.location);
            self.scope(&mut position.scope);
        }
        let parts = tables.locals.values_mut().iter_mut().filter_map(|local| local.holds.as_mut());
        parts
            .chain(tables.bindings.iter_mut().map(|binding| &mut binding.part))
            .for_each(|part| self.variable(&mut part.variable));
    }
}

/// The symbol of `module` for an entry of the other module; a new one is only named.
fn counterpart(module: &mut Module, theirs: &SymbolData) -> Symbol {
    module.namesake(theirs).unwrap_or_else(|| module.declare_data(&theirs.name, theirs.attributes.linkage))
}

/// Appends the other module's answers as those of further oracles, and gives the new tag for each of its own.
fn move_answers(module: &mut Module, theirs: Answers) -> Vec<Tag> {
    if theirs.by_tag.len() > 1 {
        forget_unanswered_tags(module);
    }
    let (mine, mut tags) = (&mut module.answers, Vec::new());
    for mut answer in theirs.by_tag {
        if answer == mine.by_tag[0] {
            tags.push(Tag::NONE);
            continue;
        }
        for classes in [&mut answer.reads, &mut answer.writes] {
            classes.set_oracle(classes.oracle().saturating_add(mine.oracles));
        }
        tags.push(Tag(mine.by_tag.len() as u32));
        mine.by_tag.push(answer);
    }
    mine.oracles = mine.oracles.saturating_add(theirs.oracles);
    tags
}

/// Keeps tags that have no answer from taking on the answers that are about to be appended.
fn forget_unanswered_tags(module: &mut Module) {
    let answered = module.answers.by_tag.len() as u32;
    for entry in module.symbols.values_mut() {
        let Definition::Routine(routine) = &mut entry.definition else { continue };
        for data in routine.tuples.values_mut().iter_mut().filter(|data| data.reference >= answered) {
            if matches!(data.operator.facts().payload, Payload::TagAndNumber | Payload::TagAndSignature) {
                data.reference = Tag::NONE.0;
            }
        }
    }
}
