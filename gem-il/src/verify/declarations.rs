//! Checks all of a module but its routines' bodies.

use super::Verdict;
use crate::debug::{DebugInfo, Scope};
use crate::module::check_extent;
use crate::signature::{LayoutData, Passed, SignatureData};
use crate::symbol::{Definition, SymbolData};
use crate::{Data, DebugType, Error, File, Linkage, Location, Module, Symbol, Type, TypeShape};

/// How deep routines may nest, and how long a chain of aliases may be.
pub const NESTING_LIMIT: usize = 1000;

pub fn verify_declarations(module: &Module) -> Result<(), Error> {
    if let Some(error) = module.first_error() {
        return Err(error.clone());
    }
    check_declarations(module).map_err(Error::InvalidModule)
}

fn check_declarations(module: &Module) -> Verdict {
    let target = module.target();
    require!(target.long_double.is_float(), "the target's long double is {}", target.long_double)?;
    require!((8..=256).contains(&target.va_list_size), "the target's argument list has an impossible size")?;
    let untagged = module.answers.by_tag.first();
    let is_conservative = untagged.is_some_and(|answer| answer.reads.is_everything() && answer.writes.is_everything());
    require!(is_conservative, "an operation without a tag must read and write every class")?;
    for (layout, data) in module.layouts.iter() {
        check_layout(module, data).map_err(|cause| format!("{layout:?} {cause}"))?;
    }
    for (signature, data) in module.signatures.iter() {
        check_signature(module, data).map_err(|cause| format!("{signature:?} {cause}"))?;
    }
    check_debug_info(module, &module.debug)?;
    for (symbol, entry) in module.symbols.iter() {
        check_symbol(module, symbol, entry).map_err(|cause| format!("`{}` {cause}", entry.name))?;
    }
    Ok(())
}

fn is_storable(module: &Module, ty: Type) -> bool {
    !matches!(ty, Type::Void | Type::Bool) && (ty != Type::F80 || module.target().long_double == ty)
}

fn check_layout(module: &Module, layout: &LayoutData) -> Verdict {
    check_extent(layout.size, layout.alignment)?;
    for field in &layout.fields {
        let offset = u64::from(field.offset);
        let fits = offset < LayoutData::FIELD_LIMIT && offset + u64::from(field.ty.size()) <= layout.size;
        require!(fits && is_storable(module, field.ty), "cannot hold a {} at offset {offset}", field.ty)?;
    }
    let derived =
        LayoutData { inner: layout.inner, ..LayoutData::new(layout.size, layout.alignment, layout.fields.clone()) };
    require!(derived == *layout, "has pieces that do not follow from its fields")
}

fn check_signature(module: &Module, data: &SignatureData) -> Verdict {
    let signature = &data.signature;
    let result = Some(&signature.result).filter(|result| result.passed != Passed::Scalar(Type::Void));
    for formal in signature.parameters.iter().chain(result) {
        match formal.passed {
            Passed::Scalar(ty) => require!(is_storable(module, ty), "cannot pass a {ty} on this target")?,
            Passed::Aggregate(layout) => require!(module.layouts.get(layout).is_some(), "names an unknown layout")?,
        }
        require!(!formal.no_alias || formal.passed == Passed::Scalar(Type::Ptr), "has a no-alias non-pointer")?;
    }
    let named = signature.named.unwrap_or(0) as usize;
    require!(named <= signature.parameters.len(), "names more parameters than it has")?;
    require!(SignatureData::new(signature.clone(), &module.layouts) == *data, "has slots that do not follow from it")
}

fn check_symbol(module: &Module, symbol: Symbol, entry: &SymbolData) -> Verdict {
    require!(!entry.name.is_empty() && !entry.name.contains('\0'), "cannot be the name of a symbol")?;
    require!(module.find(&entry.name) == Some(symbol), "names two symbols")?;
    require!(!entry.is_routine() || module.signatures.get(entry.signature).is_some(), "has an unknown signature")?;
    let attributes = &entry.attributes;
    check_extent(0, attributes.alignment.max(1))?;
    let section = attributes.section.as_deref();
    require!(section.is_none_or(|name| !name.is_empty() && !name.contains('\0')), "has an impossible section name")?;
    require!(!(entry.is_routine() && attributes.thread_local), "is a routine and cannot be thread-local")?;
    require!(!entry.is_routine() || attributes.least_size == 0, "is a routine and cannot have a least size")?;
    let runs_by_itself = attributes.constructor.or(attributes.destructor).is_some();
    require!(entry.is_routine() || !runs_by_itself, "is data and cannot be a constructor or destructor")?;
    if entry.parent != Symbol::NONE {
        check_nested(module, entry)?;
    }
    if let Some(description) = &entry.description {
        check_location(module, description.location)?;
        check_type(&module.debug, description.ty)?;
        require!((description.unit as usize) < module.debug.units.len().max(1), "belongs to an unknown unit")?;
    }
    match &entry.definition {
        Definition::None => Ok(()),
        Definition::Routine(_) => require!(entry.is_routine(), "is data and cannot have a body"),
        Definition::Data(_) if entry.is_routine() => Err("is a routine and cannot be defined as data".into()),
        Definition::Data(data) => check_data(module, data),
        Definition::Alias(target) => check_alias(module, entry, *target),
    }
}

fn check_nested(module: &Module, entry: &SymbolData) -> Verdict {
    let signature = module.signatures.get(entry.signature).map(|data| &data.signature);
    let link = signature.filter(|signature| signature.named.is_none()).and_then(|known| known.parameters.last());
    let has_link = link.is_some_and(|formal| formal.passed == Passed::Scalar(Type::Ptr));
    require!(has_link, "is nested, so it must be a routine whose last parameter is a pointer, its static link")?;
    require!(entry.attributes.linkage == Linkage::Internal, "is nested, so it must be internal")?;
    let mut ancestor = entry.parent;
    for _ in 0..NESTING_LIMIT {
        let routine = module.symbols.get(ancestor).filter(|parent| parent.is_routine());
        ancestor = routine.ok_or("is nested in something that is not a routine")?.parent;
        if ancestor == Symbol::NONE {
            return Ok(());
        }
    }
    Err(format!("is nested in itself, or more than {NESTING_LIMIT} deep"))
}

fn check_data(module: &Module, data: &Data) -> Verdict {
    check_extent(data.size, data.alignment)?;
    require!(data.bytes.len() as u64 <= data.size, "has {} first bytes but a size of {}", data.bytes.len(), data.size)?;
    let mut free = 0;
    for address in &data.addresses {
        let offset = address.offset;
        require!(offset >= free, "has addresses that overlap or are out of order at offset {offset}")?;
        free = offset.saturating_add(8);
        require!(free <= data.size, "has an address at offset {offset}, which does not fit in it")?;
        let target = module.symbols.get(address.symbol).ok_or("holds the address of an unknown symbol")?;
        require!(!target.attributes.thread_local, "holds the address of `{}`, which is thread-local", target.name)?;
    }
    Ok(())
}

fn check_alias(module: &Module, alias: &SymbolData, mut target: Symbol) -> Verdict {
    for _ in 0..NESTING_LIMIT {
        let entry = module.symbols.get(target).ok_or("is an alias of an unknown symbol")?;
        let is_alike =
            entry.is_routine() == alias.is_routine() && entry.attributes.thread_local == alias.attributes.thread_local;
        require!(is_alike, "is an alias of `{}`, which is another kind of symbol", entry.name)?;
        match entry.definition {
            Definition::Alias(next) => target = next,
            Definition::None => return Err(format!("is an alias of `{}`, which is not defined here", entry.name)),
            _ => return Ok(()),
        }
    }
    Err(format!("is an alias of itself, or at the end of more than {NESTING_LIMIT} aliases"))
}

pub(super) fn check_location(module: &Module, location: Location) -> Verdict {
    let file = location.file;
    require!(file == File::NONE || module.files.get(file).is_some(), "names {file:?}, which is not of this module")
}

fn check_type(debug: &DebugInfo, ty: Option<DebugType>) -> Verdict {
    ty.map_or(Ok(()), |ty| require!(debug.types.get(ty).is_some(), "names {ty:?}, which is not of this module"))
}

fn check_debug_info(module: &Module, debug: &DebugInfo) -> Verdict {
    require!(debug.units.iter().all(|unit| module.files.get(unit.file).is_some()), "a unit names an unknown file")?;
    for (ty, shape) in debug.types.iter() {
        let mut verdict = Ok(());
        shape.clone().visit_types(|part| verdict = verdict.clone().and_then(|()| check_type(debug, Some(*part))));
        verdict.map_err(|cause| format!("{ty:?} {cause}"))?;
    }
    for (scope, data) in debug.scopes.iter() {
        let has_routine = module.symbols.get(data.routine).is_some_and(SymbolData::is_routine);
        require!(has_routine, "{scope:?} does not belong to a routine")?;
        require!(data.parent == Scope::NONE || data.parent < scope, "{scope:?} does not come after its parent")?;
    }
    for (variable, data) in debug.variables.iter() {
        require!(data.members.iter().all(|(member, _)| *member < variable), "{variable:?} comes before a member")?;
        let known_scope = require!(debug.scopes.get(data.scope).is_some(), "lies in an unknown scope");
        let verdict = known_scope.and(check_type(debug, data.ty)).and(check_location(module, data.location));
        verdict.map_err(|cause| format!("{variable:?} {cause}"))?;
    }
    Ok(())
}

impl TypeShape {
    /// Calls `visit` on each type that the shape names.
    pub(crate) fn visit_types(&mut self, mut visit: impl FnMut(&mut DebugType)) {
        use TypeShape::*;
        match self {
            Basic { .. } | Enumeration { .. } | Incomplete { .. } => {}
            Pointer { target } | Alias { target, .. } | Constant { target } => target.iter_mut().for_each(visit),
            Reference { target: ty }
            | Array { element: ty, .. }
            | Subrange { base: ty, .. }
            | Set { element: ty, .. } => {
                visit(ty);
            }
            Record { members, .. } | Union { members, .. } => members.iter_mut().for_each(|each| visit(&mut each.ty)),
            Routine { parameters, result } => parameters.iter_mut().chain(result).for_each(visit),
        }
    }
}
