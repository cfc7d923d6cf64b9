//! Symbols: which globals are defined, with what linkage and attributes, and the contents of static data.

use gem_shell::{self as il, Inlining, Module, Purity, Symbol};

use super::Unit;
use crate::arena::Id;
use crate::attribute::Flag;
use crate::builtins::{self, Effects};
use crate::names::Name;
use crate::tree::{Base, Data, Definition, Global, Linkage, Visibility};
use crate::types::{CONST, VOLATILE};

/// A global that the module knows.
pub(super) struct Declared {
    pub(super) symbol: Symbol,
    /// What a call must pass to use the symbol's own signature.
    pub(super) signature: Option<il::Signature>,
    /// What a call tells the oracle.
    pub(super) tag: il::Tag,
}

impl Unit<'_, '_, '_> {
    /// Whether a global is defined even if nothing in this file names it.
    pub(super) fn is_root(&self, global: &Global) -> bool {
        let attributes = &global.attributes;
        let is_wanted = (global.linkage == Linkage::External && !self.is_inline_only(global))
            || attributes.has(Flag::Used)
            || attributes.constructor.or(attributes.destructor).is_some();
        is_wanted && self.defines(global)
    }

    /// Whether the body of a function only offers itself for inlining, in place of one defined elsewhere.
    pub(super) fn is_inline_only(&self, global: &Global) -> bool {
        let is_gnu = global.attributes.has(Flag::GnuInline) || self.context.dialect.gnu89_inline;
        let is_external =
            if is_gnu { global.has_gnu_external_declaration } else { global.has_c99_external_declaration };
        let has_body = matches!(global.definition, Definition::Function(_));
        has_body && global.is_inline && global.linkage == Linkage::External && !is_external
    }

    fn defines(&self, global: &Global) -> bool {
        match global.definition {
            _ if global.attributes.has(Flag::WeakReference) => false,
            Definition::Elsewhere => !global.attributes.alias.is_empty(),
            _ if self.is_inline_only(global) => {
                !global.cannot_be_inlined
                    && (self.context.session.options().optimize || global.attributes.has(Flag::AlwaysInline))
            }
            _ => true,
        }
    }

    #[inline]
    pub(super) fn symbol(&mut self, module: &mut Module, id: Id<Global>) -> Symbol {
        match &self.declared[id.index()] {
            Some(declared) => declared.symbol,
            None => self.declare(module, id),
        }
    }

    fn declare(&mut self, module: &mut Module, id: Id<Global>) -> Symbol {
        let global = &self.program.globals[id];
        if global.attributes.has(Flag::WeakReference)
            && let Some(target) = self.defined_global(global.attributes.alias)
        {
            return self.symbol(module, target);
        }
        let (name, linkage) = (self.linker_name(global), self.linkage(global));
        // Built-ins and `asm` labels can give two globals one name. The first decides what the symbol is.
        let namesake = module.find(&name).filter(|_| linkage != il::Linkage::Internal);
        let is_first = namesake.is_none_or(|symbol| module.attributes(symbol).linkage == il::Linkage::Internal);
        let (symbol, signature) = if self.program.types.is_function(global.ty) {
            let own = self.function_signature(module, global, true);
            let symbol = module.declare_routine(&name, &own, linkage);
            (symbol, is_first.then(|| self.function_signature(module, global, false)))
        } else {
            (module.declare_data(&name, linkage), None)
        };
        let mut tag = il::Tag::NONE;
        if is_first {
            self.set_attributes(module.attributes(symbol), global);
            self.waiting.extend(self.defines(global).then_some(id));
        } else if self.is_root(global) {
            self.context.error(global.location, format!("the symbol `{name}` is defined twice"));
        }
        if signature.is_some() && linkage != il::Linkage::Internal && matches!(global.definition, Definition::Elsewhere)
        {
            tag = self.apply_known_effects(module.attributes(symbol), &name);
        }
        self.declared[id.index()] = Some(Declared { symbol, signature, tag });
        symbol
    }

    fn linker_name(&self, global: &Global) -> String {
        let (attributes, text) = (&global.attributes, |name| self.context.names.text(name));
        match global.owner {
            _ if attributes.has(Flag::WeakReference) && !attributes.alias.is_empty() => text(attributes.alias).into(),
            _ if !attributes.symbol.is_empty() => text(attributes.symbol).into(),
            _ if global.name.is_empty() => ".Lliteral".into(),
            Some(owner) => format!("{}.{}", text(self.program.globals[owner].name), text(global.name)),
            None => text(global.name).into(),
        }
    }

    fn linkage(&self, global: &Global) -> il::Linkage {
        let attributes = &global.attributes;
        let is_common = matches!(global.definition, Definition::Tentative)
            && (attributes.has(Flag::Common) || (self.context.dialect.common && !attributes.has(Flag::NoCommon)));
        match global.linkage {
            _ if attributes.has(Flag::WeakReference) => il::Linkage::Weak,
            Linkage::External if attributes.has(Flag::Weak) || is_common => il::Linkage::Weak,
            Linkage::External if self.is_inline_only(global) && self.defines(global) => il::Linkage::InlineOnly,
            // A `static` function that is used and never defined is left for the linker to report.
            _ if global.linkage == Linkage::External || !self.defines(global) => il::Linkage::External,
            _ => il::Linkage::Internal,
        }
    }

    fn set_attributes(&self, target: &mut il::Attributes, global: &Global) {
        let (types, attributes) = (&self.program.types, &global.attributes);
        let is_defined_here = self.defines(global) && !self.is_inline_only(global);
        target.visibility = match attributes.visibility.or(is_defined_here.then_some(self.context.dialect.visibility)) {
            Some(Visibility::Hidden) => il::Visibility::Hidden,
            Some(Visibility::Protected) => il::Visibility::Protected,
            _ => il::Visibility::Default,
        };
        target.section = (!attributes.section.is_empty()).then(|| self.context.names.text(attributes.section).into());
        target.keep = attributes.has(Flag::Used);
        if !types.is_function(global.ty) {
            target.thread_local = global.is_thread_local;
            target.read_only = global.ty.is(CONST) && !global.ty.is(VOLATILE) && !global.is_thread_local;
            if let Some(size) =
                types.size(global.ty).filter(|_| !is_defined_here || target.linkage == il::Linkage::Weak)
            {
                (target.least_size, target.alignment) = (size, types.alignment(global.ty));
            }
            return;
        }
        target.alignment = attributes.alignment;
        target.inlining = match () {
            () if attributes.has(Flag::NoInline) => Inlining::Never,
            () if attributes.has(Flag::AlwaysInline) => Inlining::Always,
            () if global.is_inline => Inlining::Encouraged,
            () => Inlining::Automatic,
        };
        target.no_return = attributes.has(Flag::NoReturn);
        // A result in memory is written, whatever the attribute says.
        let has_scalar_result = types.signature(global.ty).is_some_and(|signature| types.is_scalar(signature.result));
        target.purity = match () {
            () if target.no_return || !has_scalar_result => Purity::Impure,
            () if attributes.has(Flag::Const) && self.takes_only_scalars(global) => Purity::Pure,
            () if attributes.has(Flag::Const) || attributes.has(Flag::Pure) => Purity::ReadsOnly,
            () => Purity::Impure,
        };
        target.returns_twice = attributes.has(Flag::ReturnsTwice);
        target.allocates = attributes.has(Flag::Malloc);
        target.cold = attributes.has(Flag::Cold);
        (target.constructor, target.destructor) = (attributes.constructor, attributes.destructor);
    }

    fn takes_only_scalars(&self, function: &Global) -> bool {
        let types = &self.program.types;
        types.signature(function.ty).is_some_and(|signature| {
            let mut parameters = types.parameters[signature.parameters].iter();
            signature.has_prototype && !signature.is_variadic && parameters.all(|&ty| types.is_scalar(ty))
        })
    }

    /// Adds what the standard says of the library function `name`, and gives the tag for its calls.
    fn apply_known_effects(&mut self, attributes: &mut il::Attributes, name: &str) -> il::Tag {
        let Some(effects) = builtins::effects(name) else { return il::Tag::NONE };
        let is_known = self.context.dialect.knows_function(name, self.context.session.options());
        match effects {
            Effects::ReturnsTwice => attributes.returns_twice = true,
            // The headers give these attributes too, and with them the optimizer would trust the name.
            Effects::Allocates if !is_known => attributes.allocates = false,
            Effects::ReadsOnly | Effects::None if !is_known => attributes.purity = Purity::Impure,
            _ if !is_known => {}
            Effects::NeverReturns => attributes.no_return = true,
            Effects::Allocates => attributes.allocates = true,
            Effects::ReadsOnly => attributes.purity = Purity::ReadsOnly,
            Effects::SetsErrno if self.context.dialect.math_errno => return self.oracle.errno(),
            Effects::SetsErrno | Effects::None => attributes.purity = Purity::Pure,
        }
        il::Tag::NONE
    }

    /// The global that this file defines under the linker's name `name`.
    fn defined_global(&mut self, name: Name) -> Option<Id<Global>> {
        if self.by_name.is_empty() {
            for id in (0..self.program.globals.len()).map(Id::new) {
                let global = &self.program.globals[id];
                if global.linkage != Linkage::None && self.defines(global) && !self.is_inline_only(global) {
                    let label = global.attributes.symbol;
                    self.by_name.insert(if label.is_empty() { global.name } else { label }, id);
                }
            }
        }
        self.by_name.get(&name).copied()
    }

    pub(super) fn define_variable_or_alias(&mut self, module: &mut Module, id: Id<Global>) {
        let (global, symbol) = (&self.program.globals[id], self.symbol(module, id));
        if !global.attributes.alias.is_empty() {
            return self.define_alias(module, symbol, global);
        }
        let types = &self.program.types;
        let (size, natural) = (types.size(global.ty).unwrap_or(0), types.alignment(global.ty));
        // The System V ABI lets other compilers assume this of a large array, and vector loops gain from it.
        let is_large_array = size >= 16 && types.array(global.ty).is_some() && global.attributes.section.is_empty();
        let alignment = natural.max(global.attributes.alignment).max(if is_large_array { 16 } else { 1 });
        let data = match &global.definition {
            Definition::Data(data) => self.data(module, data, alignment),
            _ => il::Data::zeroed(size, alignment),
        };
        module.define_data(symbol, data);
        self.describe_global(module, symbol, global);
    }

    fn define_alias(&mut self, module: &mut Module, alias: Symbol, global: &Global) {
        let (program, mut name) = (self.program, global.attributes.alias);
        // A chain that is longer than the number of globals is a cycle.
        for _ in 0..program.globals.len() {
            let Some(id) = self.defined_global(name) else { break };
            let target = &program.globals[id];
            if !target.attributes.alias.is_empty() {
                name = target.attributes.alias;
            } else if program.types.is_function(target.ty) == program.types.is_function(global.ty) {
                let target = self.symbol(module, id);
                return module.define_alias(alias, target);
            }
        }
        let complaint = "is the target of an alias, so this file must define it as the same kind of thing";
        self.context.error_about(global.location, global.attributes.alias, complaint);
    }

    pub(super) fn data(&mut self, module: &mut Module, data: &Data, alignment: u32) -> il::Data {
        let start = il::Data::zeroed(data.size, alignment).with_bytes(&data.bytes[..]);
        data.addresses.iter().fold(start, |result, &(offset, address)| {
            let symbol = match address.base {
                Base::Global(id) => self.symbol(module, id),
                Base::String(text, alignment) => self.string(module, text, alignment),
                Base::Absolute => return result,
            };
            result.with_address(offset, symbol, address.offset)
        })
    }

    /// The symbol of a string literal whose code units have `unit_size` bytes.
    pub(super) fn string(&mut self, module: &mut Module, text: Name, unit_size: u32) -> Symbol {
        let bytes = self.context.names.bytes(text);
        *self.strings.entry((text, unit_size)).or_insert_with(|| match unit_size {
            1 => module.string(&bytes[..bytes.len() - 1]),
            _ => constant_data(module, il::Data::bytes(bytes, unit_size)),
        })
    }
}

/// A read-only object without a name.
pub(super) fn constant_data(module: &mut Module, data: il::Data) -> Symbol {
    let symbol = module.declare_data(".Lconstant", il::Linkage::Internal);
    module.attributes(symbol).read_only = true;
    module.define_data(symbol, data);
    symbol
}
