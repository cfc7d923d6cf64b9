//! Constraints as the running program sees them, and the sizes and offsets that follow from them.

use super::Lowering;
use super::values::Value;
use crate::model::*;
use gem_shell::{Operator, Type};

/// The bounds of an array, or the discriminants of a record.
#[derive(Clone, Default)]
pub(super) struct Shape {
    pub bounds: Vec<[Value; 2]>,
    pub discriminants: Vec<Value>,
}

impl Shape {
    pub(super) fn of_array(bounds: Vec<[Value; 2]>) -> Shape {
        Shape { bounds, discriminants: Vec::new() }
    }

    pub(super) fn of_record(discriminants: Vec<Value>) -> Shape {
        Shape { bounds: Vec::new(), discriminants }
    }
}

impl<'p> Lowering<'_, 'p> {
    pub(super) fn array(&self, subtype: SubtypeId) -> Option<&'p ArrayType> {
        if let TypeKind::Array(array) = self.program.kind(subtype) { Some(array) } else { None }
    }

    pub(super) fn record(&self, subtype: SubtypeId) -> Option<&'p RecordType> {
        if let TypeKind::Record(record) = self.program.kind(subtype) { Some(record) } else { None }
    }

    /// The value of a bound that has the type of `subtype`.
    pub(super) fn bound(&mut self, bound: Bound, subtype: SubtypeId) -> Value {
        let value = match bound {
            Bound::Integer(number) => return self.constant(number, subtype),
            Bound::Real(number) => return Value::plain(self.builder.float(self.type_of(subtype), number)),
            Bound::Object(object) => {
                let view = self.object(object);
                self.fetch(&view)
            }
            Bound::Discriminant(index) if index < self.discriminants.len() => self.discriminants[index],
            Bound::Discriminant(_) => {
                self.error("a discriminant cannot be used here");
                self.constant(0, subtype)
            }
        };
        if self.program.kind(subtype).is_discrete() { self.narrow(value, subtype) } else { value }
    }

    pub(super) fn bounds(&mut self, subtype: SubtypeId) -> [Value; 2] {
        self.program.bounds(subtype).map(|bound| self.bound(bound, subtype))
    }

    /// Evaluates a discrete or floating-point range.
    pub(super) fn range(&mut self, range: &'p Range) -> [Value; 2] {
        let bounds = match &range.kind {
            RangeKind::Whole => self.bounds(range.subtype),
            RangeKind::Between(terms) => terms.each_ref().map(|term| self.value(term)),
            RangeKind::Of(array, dimension) => self.view(array).shape.bounds[*dimension],
        };
        if let Some(outer) = range.within {
            let outer = self.bounds(outer);
            self.at(range.span);
            self.require_part_of(bounds, outer, Check::Range);
        }
        bounds
    }

    /// What a constraint says about an array or record subtype.
    pub(super) fn shape_from(&mut self, constraint: &Constraint, subtype: SubtypeId) -> Option<Shape> {
        match (constraint, self.program.kind(subtype)) {
            (Constraint::Indices(bounds), TypeKind::Array(array)) => {
                let dimension = |(bounds, &index): (&Bounds, _)| bounds.map(|bound| self.bound(bound, index));
                Some(Shape::of_array(bounds.iter().zip(&array.indices).map(dimension).collect()))
            }
            (Constraint::Discriminants(values), TypeKind::Record(record)) => {
                let values = values.iter().zip(&record.fields).map(|(&value, field)| self.bound(value, field.subtype));
                Some(Shape::of_record(values.collect()))
            }
            _ => None,
        }
    }

    pub(super) fn shape(&mut self, subtype: SubtypeId) -> Option<Shape> {
        self.shape_from(&self.program[subtype].constraint, subtype)
    }

    /// Evaluates the constraint or default of a component of a record with these discriminants.
    pub(super) fn inside<T>(&mut self, discriminants: &[Value], work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.discriminants, discriminants.to_vec());
        let result = work(self);
        self.discriminants = outer;
        result
    }

    pub(super) fn length(&mut self, [low, high]: [Value; 2]) -> Value {
        let span = self.reckon(Operator::Sub, high, low);
        let (length, zero) = (self.plus(span, 1), self.amount(0));
        if length.extent.0 >= 0 || length.extent.1 <= 0 {
            return if length.extent.0 >= 0 { length } else { zero };
        }
        let tuple = match self.builder.type_of(low.tuple) {
            Type::I64 => {
                let empty = self.is_empty([low, high]);
                self.choose(empty, zero, length).tuple
            }
            _ => self.builder.binary(Operator::Max, length.tuple, zero.tuple),
        };
        Value { tuple, signed: true, extent: (0, length.extent.1) }
    }

    /// `unit` times the number of components within the bounds.
    pub(super) fn times_lengths(&mut self, unit: Value, bounds: &[[Value; 2]]) -> Value {
        bounds.iter().fold(unit, |size, &bounds| {
            let length = self.length(bounds);
            if size.extent.1.saturating_mul(length.extent.1) > i64::MAX.into() && self.checks(Check::Storage) {
                let overflows = self.builder.binary(Operator::MulOverflows, size.tuple, length.tuple);
                self.forbid(Value::truth(overflows), Check::Storage);
            }
            self.reckon(Operator::Mul, size, length).within((0, i128::MAX))
        })
    }

    /// The bytes that a value with this shape takes.
    pub(super) fn size(&mut self, subtype: SubtypeId, shape: &Shape) -> Value {
        match self.program.kind(subtype) {
            TypeKind::Array(array) => {
                let stride = self.room(array.component);
                self.times_lengths(stride, &shape.bounds)
            }
            TypeKind::Record(record) => self.offset(record, record.fields.len(), &shape.discriminants),
            kind => self.amount(kind.elementary_size()),
        }
    }

    /// The bytes that an object of a definite subtype takes: enough for any discriminants, if they can change.
    pub(super) fn room(&mut self, subtype: SubtypeId) -> Value {
        if let Some(size) = self.program.static_size(subtype) {
            return self.amount(size);
        }
        if let Some(shape) = self.shape(subtype) {
            return self.size(subtype, &shape);
        }
        let Some(record) = self.record(subtype) else { return self.amount(0) };
        // A size only grows or only shrinks with each discriminant, so the largest is at a corner of their ranges.
        const MOST_VARIED: usize = 6;
        let ranges: Vec<_> =
            record.fields[..record.discriminants].iter().map(|field| self.bounds(field.subtype)).collect();
        if ranges.len() > MOST_VARIED {
            self.error("this type has too many discriminants to find its largest size; constrain the object");
        }
        let mut largest = self.amount(0);
        for corner in 0..1usize << ranges.len().min(MOST_VARIED) {
            let values: Vec<_> =
                ranges.iter().zip(0..).map(|(range, bit)| range[corner.unbounded_shr(bit) & 1]).collect();
            let size = self.offset(record, record.fields.len(), &values);
            let grows = self.at_most(largest, size);
            largest = self.choose(grows, size, largest);
        }
        largest
    }

    /// Where a field starts or, for the number of fields, where the record ends.
    pub(super) fn offset(&mut self, record: &RecordType, field: usize, discriminants: &[Value]) -> Value {
        let layout = self.program.layout(record);
        if let Some(&Some(offset)) = layout.offsets.get(field) {
            return self.amount(offset);
        }
        let mut offset = self.amount(layout.fixed_size);
        for (earlier, _) in record.fields[..field].iter().zip(&layout.offsets).filter(|(_, offset)| offset.is_none()) {
            if !self.may_expand() {
                break;
            }
            let size = self.inside(discriminants, |this| this.room(earlier.subtype));
            let size = self.aligned(size, layout.alignment);
            offset = self.reckon(Operator::Add, offset, size);
        }
        offset
    }

    fn aligned(&mut self, size: Value, alignment: u64) -> Value {
        let slack = i128::from(alignment) - 1;
        let (padded, mask) = (self.plus(size, slack), self.amount(!slack));
        let extent = (padded.extent.0 & !slack, padded.extent.1 & !slack);
        match padded.known() {
            Some(_) => self.amount(extent.0),
            None => Value { tuple: self.builder.binary(Operator::And, padded.tuple, mask.tuple), extent, ..padded },
        }
    }

    /// Whether a record has a field, given a way to get its discriminants.
    pub(super) fn has_field(
        &mut self,
        record: &RecordType,
        field: usize,
        mut discriminant: impl FnMut(&mut Self, usize) -> Value,
    ) -> Value {
        let mut exists = self.certain(true);
        for variant in record.variants_of(field) {
            let (value, mut chosen) = (discriminant(self, variant.discriminant), self.certain(false));
            for &(low, high) in &variant.values {
                let range = [low, high].map(|end| self.constant_like(end, value));
                let inside = if low == high { self.equal(value, range[0]) } else { self.lies_in(value, range) };
                chosen = self.either(chosen, inside);
            }
            exists = self.both(exists, chosen);
        }
        exists
    }

    /// Whether two shapes have the same bounds and discriminants.
    pub(super) fn same_shape(&mut self, left: &Shape, right: &Shape) -> Value {
        let bounds = left.bounds.as_flattened().iter().zip(right.bounds.as_flattened());
        let mut same = self.certain(true);
        for (&left, &right) in bounds.chain(left.discriminants.iter().zip(&right.discriminants)) {
            let equal = self.equal(left, right);
            same = self.both(same, equal);
        }
        same
    }

    pub(super) fn same_lengths(&mut self, left: &Shape, right: &Shape) -> Value {
        let mut same = self.certain(true);
        for (&left, &right) in left.bounds.iter().zip(&right.bounds) {
            let (left, right) = (self.length(left), self.length(right));
            let equal = self.equal(left, right);
            same = self.both(same, equal);
        }
        same
    }

    /// Checks that a value of one shape can be assigned to an object of another.
    pub(super) fn require_match(&mut self, value: &Shape, target: &Shape) {
        if !target.bounds.is_empty() && self.checks(Check::Length) {
            let same = self.same_lengths(value, target);
            self.require(same, Check::Length);
        } else if !target.discriminants.is_empty() && self.checks(Check::Discriminant) {
            let same = self.same_shape(value, target);
            self.require(same, Check::Discriminant);
        }
    }

    /// Checks bounds against the index subtypes, and discriminants against theirs.
    pub(super) fn require_legal(&mut self, shape: &Shape, subtype: SubtypeId) {
        for (&bounds, &index) in shape.bounds.iter().zip(self.array(subtype).map_or(&[][..], |array| &array.indices)) {
            let allowed = self.bounds(index);
            self.require_part_of(bounds, allowed, Check::Range);
        }
        for (&value, field) in
            shape.discriminants.iter().zip(self.record(subtype).map_or(&[][..], |record| &record.fields))
        {
            self.fit(value, field.subtype);
        }
    }
}
