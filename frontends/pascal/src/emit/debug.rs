//! Types as debuggers see them.

use gem_shell::{DebugType, Encoding, Member, Module, TypeShape};

use crate::types::{Bounds, Shape, TypeId, Types};

/// `DW_LANG_Pascal83`.
pub const LANGUAGE: u16 = 9;

/// Describes every type. The result is indexed by `TypeId`.
pub fn describe_types(module: &mut Module, types: &Types) -> Vec<DebugType> {
    let handles: Vec<_> =
        types.all().map(|_| module.debug_type(TypeShape::Incomplete { name: String::new() })).collect();
    for ty in types.all() {
        let (name, size) = (types[ty].name.clone().unwrap_or_default(), types[ty].extent.size);
        let mut component = |ty: TypeId, packed: bool| match types.component_extent(ty, packed).size {
            size if size == types[ty].extent.size => handles[ty.0],
            size => {
                let encoding = if types.bounds(ty).low < 0 { Encoding::Signed } else { Encoding::Unsigned };
                module.debug_type(TypeShape::Basic { name: types.show(ty), size, encoding })
            }
        };
        let shape = match types[ty].shape {
            Shape::Nothing => continue,
            Shape::Integer => TypeShape::Basic { name, size, encoding: Encoding::Signed },
            Shape::Real => TypeShape::Basic { name, size, encoding: Encoding::Float },
            Shape::Char => TypeShape::Basic { name, size, encoding: Encoding::Character },
            Shape::Enumeration(_) if ty == TypeId::BOOLEAN => {
                TypeShape::Basic { name, size, encoding: Encoding::Boolean }
            }
            Shape::Enumeration(ref names) => {
                TypeShape::Enumeration { name, size, values: names.iter().cloned().zip(0..).collect() }
            }
            Shape::Subrange { host, bounds: Bounds { low, high } } => {
                TypeShape::Subrange { name, base: handles[host.0], low: low.into(), high: high.into() }
            }
            Shape::Pointer(TypeId::VOID) | Shape::File(_) => TypeShape::Pointer { target: None },
            Shape::Pointer(target) => TypeShape::Pointer { target: Some(handles[target.0]) },
            Shape::Set { base: TypeId::ERROR, .. } => continue,
            Shape::Set { base, .. } => {
                // The bits start at the host's first value, wherever the base type does.
                let (host, high) = (handles[types.host(base).0], types.bounds(base).high.into());
                let element = module.debug_type(TypeShape::Subrange { name: String::new(), base: host, low: 0, high });
                TypeShape::Set { element, size }
            }
            Shape::Array { index, element, packed } => {
                let Bounds { low, high } = types.bounds(index);
                TypeShape::Array { element: component(element, packed), low: low.into(), high: Some(high.into()) }
            }
            Shape::Record(ref record) => {
                let fields = record.fields.iter();
                let members =
                    fields.map(|field| Member::new(&field.name, component(field.ty, record.packed), field.offset));
                TypeShape::Record { name, size, members: members.collect() }
            }
        };
        module.complete_debug_type(handles[ty.0], shape);
    }
    handles
}
