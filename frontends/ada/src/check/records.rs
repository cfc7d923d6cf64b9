//! Record types, discriminants and variant parts (RM 3.7, 3.8).

use super::Checker;
use super::scope::Entity;
use crate::model::*;
use crate::syntax::{ComponentList, Identifier, TypeDeclaration, Variables};
use std::rc::Rc;

impl Checker<'_, '_> {
    /// Without components, makes the discriminants of a private or incomplete type.
    pub(super) fn record_type(
        &mut self,
        declaration: &TypeDeclaration,
        first: SubtypeId,
        components: Option<&ComponentList>,
    ) -> TypeKind {
        let of = self.program[first].of;
        let hides_discriminants =
            self.view(of).private_in.is_some() && matches!(self.program[of].kind, TypeKind::Opaque);
        let mut record = RecordType { hides_discriminants, ..RecordType::default() };
        for discriminants in &declaration.discriminants {
            self.fields(&mut record, discriminants, None);
            if discriminants.initial.is_some() != declaration.discriminants[0].initial.is_some() {
                self.error(discriminants.names[0].span, "either every discriminant has a default, or none");
            }
        }
        record.discriminants = record.fields.len();
        self.in_new_scope(Some(declaration.name.name), |checker| {
            let names = declaration.discriminants.iter().flat_map(|discriminants| &discriminants.names);
            for (index, (&name, field)) in names.zip(&record.fields).enumerate() {
                if checker.program.kind(field.subtype).is_access() {
                    checker.error(name.span, crate::outside_subset("discriminants of access types"));
                }
                checker.require_discrete(field.subtype, name.span);
                checker.declare(name, Entity::Discriminant(index, field.subtype));
            }
            if let Some(components) = components {
                checker.component_list(&mut record, components, None);
            }
        });
        TypeKind::Record(Rc::new(record))
    }

    fn component_list(&mut self, record: &mut RecordType, list: &ComponentList, parent: Option<usize>) {
        for components in &list.components {
            self.fields(record, components, parent);
        }
        let Some((name, variants)) = &list.variant_part else { return };
        let Some(&discriminant) = record.by_name.get(&name.name).filter(|&&field| field < record.discriminants) else {
            return self.error(name.span, format!("`{}` is not a discriminant of this type", self.spelling(name.span)));
        };
        let choices = variants.iter().map(|variant| variant.choices.as_slice());
        let values = self.case_choices(choices, record.fields[discriminant].subtype, name.span);
        for (variant, values) in variants.iter().zip(values) {
            record.variants.push(Variant { parent, discriminant, values });
            self.component_list(record, &variant.content, Some(record.variants.len() - 1));
        }
    }

    fn fields(&mut self, record: &mut RecordType, declaration: &Variables, variant: Option<usize>) {
        if declaration.constant {
            self.error(declaration.subtype.span, "a component cannot be constant");
        }
        for &Identifier { name, span } in &declaration.names {
            let subtype = self.component_subtype(&declaration.subtype);
            let default = declaration.initial.as_ref().map(|initial| self.resolve(initial, subtype));
            if record.by_name.insert(name, record.fields.len()).is_some() {
                self.error(span, format!("this record already has a component `{}`", self.spelling(span)));
            }
            record.fields.push(Field {
                name: self.spelling(span),
                subtype,
                default,
                aliased: declaration.aliased,
                variant,
            });
        }
    }

    /// The record behind a type, and how many of its fields the current place may name.
    pub(super) fn visible_fields(&self, of: TypeId) -> Option<(Rc<RecordType>, usize)> {
        let TypeKind::Record(record) = &self.program[of].kind else { return None };
        let visible = match self.is_hidden(of) {
            true if record.hides_discriminants => 0,
            true => record.discriminants,
            false => record.fields.len(),
        };
        Some((record.clone(), visible))
    }

    /// The subtype of a field as code outside the record can know it: without what depends on a discriminant.
    pub(super) fn outside_subtype(&self, subtype: SubtypeId) -> SubtypeId {
        if self.program.depends_on_discriminant(subtype) { self.program.base(subtype) } else { subtype }
    }
}
