//! Record types and their layout, which is C's, with a variant part as a union.

use gem_shell::Span;

use super::Parser;
use super::constants::TakenValues;
use crate::token::Token;
use crate::types::{Extent, Field, Record, Shape, TypeId, Variant, VariantPart};

impl Parser<'_, '_> {
    /// record-type = "record" field-list "end"
    pub(super) fn record_type(&mut self, packed: bool) -> TypeId {
        let start = self.advance();
        let mut record = Record { packed, ..Record::default() };
        record.extent = self.field_list(&mut record, None);
        self.close(start, Token::End);
        self.new_type(Shape::Record(record), start)
    }

    /// field-list = [ ( fixed-part [ ";" variant-part ] | variant-part ) [ ";" ] ]
    ///
    /// The offsets of the new fields count from the start of the list.
    fn field_list(&mut self, record: &mut Record, variant: Option<Variant>) -> Extent {
        let mut extent = Extent::default();
        while self.token == Token::Identifier {
            let names = self.identifier_list();
            self.expect(Token::Colon);
            let ty = self.type_denoter();
            for name in names {
                self.add_field(record, &mut extent, name, ty, variant);
            }
            if matches!(self.token, Token::Semicolon | Token::Identifier | Token::Case) {
                self.expect(Token::Semicolon);
            }
        }
        if self.accept(Token::Case) {
            let part = self.variant_selector(record, &mut extent, variant);
            let first_field = record.fields.len();
            let variants = self.variants(record, part);
            let offset = extent.append(variants);
            record.fields[first_field..].iter_mut().for_each(|field| field.offset += offset);
        }
        extent
    }

    fn add_field(
        &mut self,
        record: &mut Record,
        extent: &mut Extent,
        name: Span,
        ty: TypeId,
        variant: Option<Variant>,
    ) {
        if record.field_numbers.insert(self.name(name).into(), record.fields.len()).is_some() {
            self.error(name, format!("this record already has a field `{}`", self.spelling(name)));
        }
        let offset = extent.append(self.program.types.component_extent(ty, record.packed));
        record.fields.push(Field { name: self.spelling(name), ty, offset, variant });
    }

    /// variant-selector = [ identifier ":" ] type-identifier "of"
    fn variant_selector(&mut self, record: &mut Record, extent: &mut Extent, within: Option<Variant>) -> usize {
        let first = self.identifier();
        let tag = first.filter(|_| self.accept(Token::Colon));
        let ty = match (tag, first) {
            (None, Some(name)) => self.named_type(name),
            _ => self.type_identifier(),
        };
        let tag_type = self.require_ordinal(ty, self.previous, "the tag of a variant part");
        let tag_field = tag.map(|name| {
            self.add_field(record, extent, name, tag_type, within);
            record.fields.len() - 1
        });
        self.expect(Token::Of);
        record.variant_parts.push(VariantPart { tag_field, tag_type, within, variants: Vec::new() });
        record.variant_parts.len() - 1
    }

    /// variants = case-constant-list "(" field-list ")" { ";" case-constant-list "(" field-list ")" } [ ";" ]
    fn variants(&mut self, record: &mut Record, part: usize) -> Extent {
        let (start, tag_type) = (self.span, record.variant_parts[part].tag_type);
        let tag_values = self.program.types.bounds(tag_type);
        let (mut union, mut taken) = (Extent::default(), TakenValues::new());
        loop {
            let (labels_start, labels) = (self.span, self.case_constants(tag_type, &mut taken));
            if tag_type != TypeId::ERROR && !labels.iter().all(|&label| tag_values.covers(label)) {
                self.error(labels_start, format!("a tag of type {} cannot have this value", self.show(tag_type)));
            }
            let (first_field, number) = (record.fields.len(), record.variant_parts[part].variants.len());
            record.variant_parts[part].variants.push(labels);
            self.expect(Token::LeftParenthesis);
            let fields = self.nested(|parser| parser.field_list(record, Some(Variant { part, number })));
            self.expect(Token::RightParenthesis);
            // A file variable must stay a valid address or nil, so nothing overlays it.
            if fields.holds_file || union.holds_file {
                let offset = union.append(fields);
                record.fields[first_field..].iter_mut().for_each(|field| field.offset += offset);
            } else {
                union.include(0, fields);
            }
            if !self.accept(Token::Semicolon) || matches!(self.token, Token::End | Token::RightParenthesis) {
                break;
            }
        }
        let labels = record.variant_parts[part].variants.iter().flatten();
        if labels.map(|label| label.count()).sum::<u64>() < tag_values.count() {
            self.extension(start, "a variant part that leaves out values of its tag");
        }
        union
    }
}
