//! The IL's types, layouts and signatures for those of C. How they are passed is the back end's business.

use gem_shell::{self as il, Formal, Module};
use rustc_hash::FxHashMap;

use super::Unit;
use crate::constant::FloatFormat;
use crate::tree::{Definition, Global};
use crate::types::{RESTRICT, Type, TypeKind, Types};

/// A layout need not list the scalars from this offset on.
const LISTED_BYTES: u64 = 64;

type Scalars = Vec<(u64, il::Type)>;

/// The layouts made so far, by the index of the type.
#[derive(Default)]
pub(super) struct Layouts {
    made: FxHashMap<usize, il::Layout>,
    scalars: FxHashMap<usize, Scalars>,
    /// Alpha passes a record of one float as that float, but never a union.
    unions_hold_integers: bool,
}

/// The type of the tuple that stands for a value of type `ty`: an address, for an aggregate.
#[inline]
pub(super) fn value_type(types: &Types, ty: Type) -> il::Type {
    match types.kind(ty) {
        TypeKind::Void => il::Type::Void,
        TypeKind::Float(_) => match types.float_format(ty) {
            Some(FloatFormat::Single) => il::Type::F32,
            Some(FloatFormat::Double) => il::Type::F64,
            Some(FloatFormat::Extended) => il::Type::F80,
            _ => il::Type::F128,
        },
        _ => types.integer(ty).and_then(|kind| il::Type::integer(kind.size() as u32)).unwrap_or(il::Type::Ptr),
    }
}

impl Layouts {
    fn layout(&mut self, module: &mut Module, types: &Types, ty: Type) -> il::Layout {
        if let Some(&layout) = self.made.get(&ty.index()) {
            return layout;
        }
        let (size, alignment) = (types.size(ty).unwrap_or(0), types.alignment(ty.unqualified()));
        self.unions_hold_integers = module.target().triple.starts_with("alpha");
        let scalars = self.scalars_of(types, ty);
        let members =
            types.record(ty).filter(|record| !record.is_union).map_or(&[][..], |record| &types.fields[record.fields]);
        let is_member =
            |offset: u64| members.iter().any(|member| member.offset == offset && !types.is_aggregate(member.ty));
        let layout = module.layout(size, alignment, scalars.iter().copied());
        let layout = module
            .with_inner_fields(layout, scalars.iter().map(|scalar| scalar.0).filter(|&offset| !is_member(offset)));
        *self.made.entry(ty.index()).or_insert(layout)
    }

    fn scalars_of(&mut self, types: &Types, ty: Type) -> Scalars {
        if !types.is_aggregate(ty) {
            return vec![(0, value_type(types, ty))];
        }
        if let Some(known) = self.scalars.get(&ty.index()) {
            return known.clone();
        }
        let mut scalars = Scalars::new();
        let mut add = |start: u64, inner: &[(u64, il::Type)]| {
            scalars.extend(inner.iter().map(|&(offset, ty)| (start + offset, ty)));
        };
        if let Some((element, _)) = types.array(ty) {
            let (inner, step) = (self.scalars_of(types, element), types.size(element).unwrap_or(0).max(1));
            (0..types.size(ty).unwrap_or(0).min(LISTED_BYTES))
                .step_by(step as usize)
                .for_each(|start| add(start, &inner));
        }
        for field in types.record(ty).map_or(&[][..], |record| &types.fields[record.fields]) {
            match field.bits {
                Some(bits) => (0..bits.bytes()).for_each(|byte| add(field.offset, &[(byte, il::Type::I8)])),
                None => add(field.offset, &self.scalars_of(types, field.ty)),
            }
        }
        if self.unions_hold_integers && types.record(ty).is_some_and(|record| record.is_union) {
            scalars.iter_mut().for_each(|(_, ty)| *ty = il::Type::integer(ty.size()).unwrap_or(*ty));
        }
        scalars.retain(|scalar| scalar.0 < LISTED_BYTES);
        scalars.sort_unstable();
        scalars.dedup();
        self.scalars.insert(ty.index(), scalars.clone());
        scalars
    }
}

impl Unit<'_, '_, '_> {
    pub(super) fn formal(&mut self, module: &mut Module, ty: Type) -> Formal {
        let types = &self.program.types;
        match value_type(types, ty) {
            il::Type::Ptr if types.record(ty).is_some() => self.layouts.layout(module, types, ty).into(),
            narrow @ (il::Type::I8 | il::Type::I16) if types.is_signed(ty) => Formal::signed(narrow),
            scalar => scalar.into(),
        }
    }

    /// The signature of a function. Only its `own` one has the promises of `restrict`, which callers do not know.
    pub(super) fn function_signature(&mut self, module: &mut Module, function: &Global, own: bool) -> il::Signature {
        let program = self.program;
        let Some(declared) = program.types.signature(function.ty) else {
            return il::Signature::returning(il::Type::Void);
        };
        let (passed_as, locals) = match &function.definition {
            Definition::Function(body) => (body.passed_as, &program.parameters[body.parameters]),
            _ => (declared.parameters, &[][..]),
        };
        let mut signature = il::Signature::returning(self.formal(module, declared.result));
        for (index, &ty) in program.types.parameters[passed_as].iter().enumerate() {
            let is_restricted = own && locals.get(index).is_some_and(|&local| program.locals[local].ty.is(RESTRICT));
            let is_restricted = is_restricted && program.types.is_pointer(ty);
            signature = signature.with(if is_restricted { Formal::no_alias() } else { self.formal(module, ty) });
        }
        if declared.is_variadic { signature.variadic() } else { signature }
    }
}
