//! What `-g` tells a debugger. Names are in lower case, in which gdb looks Ada's names up.

use super::objects::{Binding, Home};
use super::routines::symbol_name;
use super::{Lowering, Unit};
use crate::model::*;
use gem_shell::{DebugType, Encoding, Member, Module, SourceFile, Symbol, TypeShape};

/// `DW_LANG_Ada95`.
const LANGUAGE: u16 = 0x0d;
/// How many access types in a row are followed.
const MAX_DEPTH: usize = 200;

impl Unit<'_> {
    fn describes(&self) -> bool {
        self.session.options().debug_info
    }

    pub(super) fn describe_unit(&self, module: &mut Module, file: &SourceFile) {
        if self.describes() {
            let file = module.file(&file.path().to_string_lossy());
            module.describe_unit(file, LANGUAGE);
        }
    }

    pub(super) fn describe_routine(&mut self, module: &mut Module, id: RoutineId, symbol: Symbol) {
        let routine = &self.program[id];
        if self.describes() && !routine.is_predefined {
            let result = routine.signature.result.map(|result| self.debug_type(module, result, 0));
            let (name, location) = (symbol_name(&routine.name), self.session.location(module, routine.span));
            module.describe(symbol, name.strip_prefix("_ada_").unwrap_or(&name), result, location);
        }
    }

    fn debug_type(&mut self, module: &mut Module, subtype: SubtypeId, depth: usize) -> DebugType {
        if let Some(&known) = self.debug_types.get(&subtype) {
            return known;
        }
        let name = self.program[self.program[subtype].of].name.to_ascii_lowercase();
        let described = module.debug_type(TypeShape::Incomplete { name: name.clone() });
        self.debug_types.insert(subtype, described);
        if depth < MAX_DEPTH {
            let shape = self.type_shape(module, subtype, name, depth + 1);
            module.complete_debug_type(described, shape);
        }
        described
    }

    fn type_shape(&mut self, module: &mut Module, subtype: SubtypeId, name: String, depth: usize) -> TypeShape {
        let program = self.program;
        let (kind, root) = (program.kind(subtype), program[program[subtype].of].root);
        let size = kind.elementary_size();
        let encoding = match kind {
            _ if root == TypeId::BOOLEAN => Encoding::Boolean,
            _ if root == TypeId::CHARACTER => Encoding::Character,
            TypeKind::Signed { .. } => Encoding::Signed,
            TypeKind::Modular { .. } => Encoding::Unsigned,
            TypeKind::Float { .. } => Encoding::Float,
            TypeKind::Enumeration(values) => {
                let names = values.images().map(|image| String::from_utf8_lossy(image).to_ascii_lowercase());
                return TypeShape::Enumeration { name, size, values: names.zip(0..).collect() };
            }
            TypeKind::Access(access) => {
                return TypeShape::Pointer { target: Some(self.debug_type(module, access.designated, depth)) };
            }
            TypeKind::Array(array) => {
                let mut shape =
                    TypeShape::Alias { name, target: Some(self.debug_type(module, array.component, depth)) };
                for dimension in (0..array.indices.len()).rev() {
                    let bounds = if let Constraint::Indices(bounds) = &program[subtype].constraint {
                        bounds[dimension]
                    } else {
                        program.bounds(array.indices[dimension])
                    };
                    let [low, high] =
                        bounds.map(|bound| if let Bound::Integer(value) = bound { Some(value as i64) } else { None });
                    let element = if let TypeShape::Alias { target: Some(component), .. } = shape {
                        component
                    } else {
                        module.debug_type(shape)
                    };
                    shape = TypeShape::Array {
                        element,
                        low: low.unwrap_or(1),
                        high: low.and(high).filter(|_| !program.is_unconstrained(subtype)),
                    };
                }
                return shape;
            }
            TypeKind::Record(record) => {
                let layout = program.layout(record);
                let placed =
                    record.fields.iter().zip(&layout.offsets).filter_map(|(field, offset)| Some((field, (*offset)?)));
                let member = |(field, offset): (&Field, u64)| {
                    Member::new(&field.name.to_ascii_lowercase(), self.debug_type(module, field.subtype, depth), offset)
                };
                return TypeShape::Record { name, size: layout.fixed_size, members: placed.map(member).collect() };
            }
            _ => return TypeShape::Pointer { target: None },
        };
        TypeShape::Basic { name, size, encoding }
    }
}

impl Lowering<'_, '_> {
    pub(super) fn open_scope(&mut self) {
        if self.unit.describes() {
            self.builder.open_scope();
        }
    }

    pub(super) fn close_scope(&mut self) {
        if self.unit.describes() {
            self.builder.close_scope();
        }
    }

    pub(super) fn describe_object(&mut self, id: ObjectId, binding: Binding) {
        let object = &self.program[id];
        if !self.unit.describes() || object.name.is_empty() || self.program[self.routine].is_predefined {
            return;
        }
        let module = self.builder.module();
        let mut described = self.unit.debug_type(module, object.subtype, 0);
        if binding.indirect.is_some() {
            described = module.debug_type(TypeShape::Reference { target: described });
        }
        let name = object.name.to_ascii_lowercase();
        match binding.home {
            Home::Local(local) if object.is_parameter => self.builder.describe_parameter(local, &name, Some(described)),
            Home::Local(local) => self.builder.describe_local(local, &name, Some(described)),
            Home::Global(symbol) => {
                let location = self.unit.session.location(module, object.span);
                module.describe(symbol, &symbol_name(&object.expanded_name), Some(described), location);
            }
        }
    }
}
