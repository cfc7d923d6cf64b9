//! The types and declarations that `-g` gives a debugger.

use gem_shell::{DebugType, Encoding, Member, Module, SourceFile, Symbol, TypeShape};
use rustc_hash::FxHashMap;

use super::Unit;
use crate::names::Name;
use crate::tree::Global;
use crate::types::{CONST, IntegerKind, Length, Type, TypeKind};

/// `DW_LANG_C11`.
const LANGUAGE: u16 = 0x1d;

#[derive(Default)]
pub(super) struct DebugTypes {
    made: FxHashMap<Type, DebugType>,
    /// The structs and unions whose members are still to come. They wait so that a chain of them needs no recursion.
    unfinished: Vec<(Type, DebugType)>,
}

impl DebugTypes {
    pub(super) fn new(module: &mut Module, file: &SourceFile) -> DebugTypes {
        let file = module.file(&file.path().to_string_lossy());
        module.describe_unit(file, LANGUAGE);
        DebugTypes::default()
    }
}

impl Unit<'_, '_, '_> {
    pub(super) fn describe_global(&mut self, module: &mut Module, symbol: Symbol, global: &Global) {
        if self.debug_types.is_some() && !global.name.is_empty() {
            let ty = self.program.types.signature(global.ty).map_or(global.ty, |signature| signature.result);
            let (ty, location) = (self.debug_type(module, ty), self.location(module, global.location));
            module.describe(symbol, &self.context.names.text(global.name), ty, location);
        }
    }

    /// `None` for `void`, and without `-g`.
    pub(super) fn debug_type(&mut self, module: &mut Module, ty: Type) -> Option<DebugType> {
        let (types, ty) = (&self.program.types, ty.unqualified().with(ty.qualifiers() & CONST));
        if let Some(&known) = self.debug_types.as_ref()?.made.get(&ty) {
            return Some(known);
        }
        let shape = self.shape(module, ty)?;
        let is_unfinished = matches!(shape, TypeShape::Incomplete { .. }) && types.is_complete(ty);
        let (made, debug_types) = (module.debug_type(shape), self.debug_types.as_mut()?);
        debug_types.unfinished.extend(is_unfinished.then_some((ty, made)));
        debug_types.made.insert(ty, made);
        Some(made)
    }

    fn shape(&mut self, module: &mut Module, ty: Type) -> Option<TypeShape> {
        let types = &self.program.types;
        if ty.is(CONST) && types.array(ty).is_none() {
            return Some(TypeShape::Constant { target: self.debug_type(module, ty.unqualified()) });
        }
        if let Some((name, target)) = types.typedef(ty) {
            return Some(TypeShape::Alias { name: self.owned(name), target: self.debug_type(module, target) });
        }
        let size = types.size(ty).unwrap_or(0);
        Some(match types.kind(ty) {
            TypeKind::Void => return None,
            TypeKind::Integer(kind) | TypeKind::Bits(kind, _) => {
                TypeShape::Basic { name: kind.spelling().into(), size, encoding: encoding(kind) }
            }
            TypeKind::Float(kind) => TypeShape::Basic { name: kind.spelling().into(), size, encoding: Encoding::Float },
            TypeKind::Enumeration(id) => {
                let constants = types.enumerators[types.enumerations[id].enumerators].iter();
                let values = constants.map(|constant| (self.owned(constant.name), constant.value as i64)).collect();
                TypeShape::Enumeration { name: self.owned(types.enumerations[id].name), size, values }
            }
            TypeKind::Pointer(target) => TypeShape::Pointer { target: self.debug_type(module, target) },
            TypeKind::Array(element, length) => {
                let high = if let Length::Known(count) = length { Some(count as i64 - 1) } else { None };
                TypeShape::Array { element: self.debug_type(module, element.with(ty.qualifiers()))?, low: 0, high }
            }
            TypeKind::Function(id) => {
                let (signature, mut describe) = (types.signatures[id], |ty| self.debug_type(module, ty));
                let parameters = types.parameters[signature.parameters].iter().filter_map(|&ty| describe(ty)).collect();
                TypeShape::Routine { parameters, result: describe(signature.result) }
            }
            TypeKind::Record(id) => TypeShape::Incomplete { name: self.owned(types.records[id].name) },
        })
    }

    pub(super) fn complete_debug_types(&mut self, module: &mut Module) {
        let types = &self.program.types;
        while let Some((ty, made)) = self.debug_types.as_mut().and_then(|debug_types| debug_types.unfinished.pop()) {
            let Some(record) = types.record(ty) else { continue };
            let fields =
                types.fields[record.fields].iter().filter(|field| !field.name.is_empty() || field.bits.is_none());
            let members = fields.filter_map(|field| {
                let (name, ty) = (self.owned(field.name), self.debug_type(module, field.ty)?);
                Some(field.bits.map_or(Member::new(&name, ty, field.offset), |bits| {
                    Member::bits(&name, ty, field.offset.wrapping_mul(8) + u64::from(bits.shift), bits.width.into())
                }))
            });
            let (members, name, size) = (members.collect(), self.owned(record.name), types.size(ty).unwrap_or(0));
            let shape = match record.is_union {
                true => TypeShape::Union { name, size, members },
                false => TypeShape::Record { name, size, members },
            };
            module.complete_debug_type(made, shape);
        }
    }

    fn owned(&self, name: Name) -> String {
        self.context.names.text(name).into_owned()
    }
}

fn encoding(kind: IntegerKind) -> Encoding {
    match (kind.size(), kind.is_signed()) {
        _ if kind == IntegerKind::Bool => Encoding::Boolean,
        (1, true) => Encoding::SignedCharacter,
        (1, false) => Encoding::Character,
        (_, true) => Encoding::Signed,
        (_, false) => Encoding::Unsigned,
    }
}
