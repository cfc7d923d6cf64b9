//! Aggregates, string literals and default initialization (RM 3.3.1, 4.3).

use super::Lowering;
use super::composites::{Composite, Content};
use super::names::View;
use super::oracle::Region;
use super::shapes::Shape;
use super::values::Value;
use crate::model::*;
use gem_shell::{Data, Linkage as SymbolLinkage, Operator, Symbol, Type};

/// A static aggregate of at most this many bytes is written component by component.
const SMALL: u64 = 32;
/// A larger one becomes data, unless it takes more bytes than this for each value in the source.
const BYTES_PER_VALUE: u64 = 256;

impl<'p> Lowering<'_, 'p> {
    pub(super) fn array_aggregate(&mut self, term: &'p Term, context: Option<&Shape>) -> Composite<'p> {
        let mut shape = Shape::default();
        self.aggregate_bounds(term, 0, context, &mut shape);
        let literal = match &term.kind {
            TermKind::Text(text) => Some(self.builder.module().string(text)),
            _ => self.static_data(term, &shape),
        };
        self.literal_or(literal, term.subtype, shape.clone(), Content::Array(term, shape))
    }

    pub(super) fn record_aggregate(&mut self, term: &'p Term, fields: &'p [(usize, Term)]) -> Composite<'p> {
        let declared = self.record(term.subtype).map_or(&[][..], |record| &record.fields[..record.discriminants]);
        let values = declared.iter().zip(fields).map(|(field, (_, value))| self.value_in(value, field.subtype));
        let shape = Shape::of_record(values.collect());
        let literal = self.static_data(term, &shape);
        self.literal_or(literal, term.subtype, shape, Content::Record(fields))
    }

    fn literal_or(
        &mut self,
        literal: Option<Symbol>,
        subtype: SubtypeId,
        shape: Shape,
        code: Content<'p>,
    ) -> Composite<'p> {
        let content = literal.map_or(code, |symbol| {
            let address = self.builder.global(symbol);
            Content::Stored(View { literal, ..self.view_at(address, subtype, shape.clone(), Region::Temporary) })
        });
        Composite { subtype, shape, content }
    }

    fn static_data(&mut self, term: &Term, shape: &Shape) -> Option<Symbol> {
        let bounds: Vec<Interval> =
            shape.bounds.iter().map(|[low, high]| low.known().zip(high.known())).collect::<Option<_>>()?;
        let size = self.program.literal_size(term.subtype, &bounds)?;
        if size <= SMALL || size > BYTES_PER_VALUE * super::data::weight(term) {
            return None;
        }
        let mut bytes = vec![0; size as usize];
        self.program.encode_within(term, term.subtype, &bounds, &mut bytes)?;
        let module = self.builder.module();
        let symbol = module.declare_data("aggregate", SymbolLinkage::Internal);
        module.define_data(symbol, Data::bytes(bytes, self.program.alignment(term.subtype) as u32));
        module.attributes(symbol).read_only = true;
        Some(symbol)
    }

    /// Evaluates the choices. The first subaggregate of each dimension gives its bounds, and the others must agree.
    fn aggregate_bounds(&mut self, term: &'p Term, dimension: usize, context: Option<&Shape>, shape: &mut Shape) {
        let Some(array) = self.array(term.subtype) else { return };
        let (index, given) =
            (array.indices[dimension], context.and_then(|context| context.bounds.get(dimension)).copied());
        self.at(term.span);
        let bounds = match &term.kind {
            TermKind::ArrayAggregate(aggregate) if aggregate.others.is_some() || aggregate.positional.is_empty() => {
                self.chosen_bounds(aggregate, index, given)
            }
            TermKind::ArrayAggregate(aggregate) => self.counted_bounds(aggregate.positional.len(), index, given),
            TermKind::Text(text) => self.counted_bounds(text.len(), index, given),
            _ => return,
        };
        match shape.bounds.get(dimension) {
            None => shape.bounds.push(bounds),
            Some(&first) => {
                let same = self.same_shape(&Shape::of_array(vec![first]), &Shape::of_array(vec![bounds]));
                self.require(same, Check::Length);
            }
        }
        if let (TermKind::ArrayAggregate(aggregate), true) = (&term.kind, dimension + 1 < array.indices.len()) {
            aggregate.values().for_each(|inner| self.aggregate_bounds(inner, dimension + 1, context, shape));
        }
    }

    fn counted_bounds(&mut self, count: usize, index: SubtypeId, given: Option<[Value; 2]>) -> [Value; 2] {
        let allowed = self.bounds(index);
        let low = given.unwrap_or(allowed)[0];
        let high = self.plus(low, count as i128 - 1);
        let high = match count {
            0 => {
                let whole = self.bounds(self.program.base(index));
                self.require_in(high, whole, Check::Range)
            }
            _ => self.require_in(high, allowed, if given.is_some() { Check::Length } else { Check::Range }),
        };
        [low, self.narrow(high, index)]
    }

    fn chosen_bounds(
        &mut self,
        aggregate: &'p ArrayAggregate,
        index: SubtypeId,
        given: Option<[Value; 2]>,
    ) -> [Value; 2] {
        let chosen = match &*aggregate.named {
            [] => None,
            [(only, _)] => Some(self.range(only)),
            several => {
                let intervals = several.iter().filter_map(|(range, _)| self.program.static_interval(range.subtype));
                intervals
                    .reduce(|all, next| (all.0.min(next.0), all.1.max(next.1)))
                    .map(|(low, high)| [low, high].map(|end| self.constant(end, index)))
            }
        };
        let allowed = given.filter(|_| aggregate.others.is_some()).unwrap_or_else(|| self.bounds(index));
        if let Some(chosen) = chosen {
            self.require_part_of(chosen, allowed, Check::Range);
        } else if !aggregate.positional.is_empty() {
            let (count, length) = (self.amount(aggregate.positional.len() as u64), self.length(allowed));
            let fits = self.at_most(count, length);
            self.require(fits, Check::Length);
        }
        chosen.filter(|_| aggregate.others.is_none()).unwrap_or(allowed)
    }

    /// `target` has the bounds of this dimension and the later ones.
    pub(super) fn fill_array(&mut self, target: &View, term: &'p Term) {
        let TermKind::ArrayAggregate(aggregate) = &term.kind else {
            let TermKind::Text(text) = &term.kind else { return };
            let address = self.builder.string(text);
            return self.copy(
                target,
                &self.view_at(address, target.subtype, Shape::default(), Region::Temporary),
                false,
            );
        };
        let (bounds, mut done) = (target.shape.bounds[0], self.amount(0));
        for value in &aggregate.positional {
            self.fill_item(target, done, value);
            done = self.plus(done, 1);
        }
        let mut named: Vec<_> =
            aggregate.named.iter().map(|(range, value)| (self.program.static_interval(range.subtype), value)).collect();
        let mut rest = aggregate.others.as_ref();
        if let ([(_, only)], None) = (&*named, rest) {
            (rest, named) = (Some(*only), Vec::new());
        }
        named.sort_by_key(|(interval, _)| *interval);
        for ((low, high), value) in named.into_iter().filter_map(|(interval, value)| Some((interval?, value))) {
            let [start, end] = [low, high + 1].map(|index| {
                let index = self.amount(index);
                self.reckon(Operator::Sub, index, bounds[0])
            });
            rest.into_iter().for_each(|others| self.fill_run(target, [done, start], others));
            self.fill_run(target, [start, end], value);
            done = end;
        }
        if let Some(value) = rest {
            let length = self.length(bounds);
            self.fill_run(target, [done, length], value);
        }
    }

    /// Gives the positions from `start` up to `end` a value, which is evaluated for each.
    fn fill_run(&mut self, target: &View, [start, end]: [Value; 2], value: &'p Term) {
        let count = self.reckon(Operator::Sub, end, start);
        if count.known() == Some(1) {
            return self.fill_item(target, start, value);
        }
        if let (Some(byte), 1) = (self.repeated_byte(target, value), target.shape.bounds.len()) {
            let first = self.element(target, start);
            return self.fill_bytes(&first, count, byte);
        }
        let range = [start, self.plus(end, -1)];
        self.count(range, false, |this, position| this.fill_item(target, position, value));
    }

    /// The byte that a static component consists of, if it has only one.
    fn repeated_byte(&self, target: &View, value: &Term) -> Option<u8> {
        let component = self.array(target.subtype)?.component;
        let mut bytes = vec![0; self.program.static_size(component).filter(|&size| size <= SMALL)? as usize];
        self.program.encode(value, component, &mut bytes)?;
        bytes.first().copied().filter(|first| bytes.iter().all(|byte| byte == first))
    }

    fn fill_bytes(&mut self, first: &View, count: Value, byte: u8) {
        let (stride, place) = (self.room(first.subtype), self.tagged(first));
        let (size, byte) = (self.reckon(Operator::Mul, count, stride), self.builder.integer(Type::I8, byte.into()));
        self.builder.fill(place, byte, size.tuple, self.program.alignment(first.subtype) as u32);
    }

    fn fill_item(&mut self, target: &View, position: Value, value: &'p Term) {
        let inner = &target.shape.bounds[1..];
        let position = self.times_lengths(position, inner);
        let element = self.element(target, position);
        match inner {
            [] => self.initialize(&element, value),
            _ => self.fill_array(
                &View { place: element.place, shape: Shape::of_array(inner.to_vec()), ..target.clone() },
                value,
            ),
        }
    }

    /// Gives a new component its value.
    fn initialize(&mut self, target: &View, value: &'p Term) {
        if matches!(value.kind, TermKind::Default) {
            self.initialize_by_default(target);
        } else if self.program.kind(target.subtype).is_composite() {
            let composite = self.composite(value, Some(&target.shape));
            self.at(value.span);
            self.require_match(&composite.shape, &target.shape);
            self.fill(target, composite);
        } else {
            let value = self.value_in(value, target.subtype);
            self.store(target, value);
        }
    }

    pub(super) fn fill_record(&mut self, target: &View, fields: &'p [(usize, Term)]) {
        for (index, value) in fields {
            self.fill_field(target, *index, Some(value).filter(|value| !matches!(value.kind, TermKind::Default)));
        }
    }

    /// Gives a field its discriminant's value, `value`, or its default.
    fn fill_field(&mut self, target: &View, index: usize, value: Option<&'p Term>) {
        let Some(record) = self.record(target.subtype) else { return };
        let field = self.field(target, index);
        if self.program.depends_on_discriminant(field.subtype) {
            self.require_legal(&field.shape, field.subtype);
        }
        match (target.shape.discriminants.get(index), value, &record.fields[index].default) {
            (Some(&discriminant), ..) => self.store(&field, discriminant),
            (_, Some(value), _) => self.initialize(&field, value),
            (_, _, Some(default)) => self.inside(&target.shape.discriminants, |this| this.initialize(&field, default)),
            _ => self.initialize_by_default(&field),
        }
    }

    pub(super) fn default_value(&mut self, subtype: SubtypeId) -> Composite<'p> {
        let shape = self.shape(subtype).unwrap_or_else(|| {
            let fields = self.record(subtype).map_or(&[][..], |record| &record.fields[..record.discriminants]);
            let defaults = fields.iter().filter_map(|field| Some((field.default.as_ref()?, field.subtype)));
            Shape::of_record(defaults.map(|(default, subtype)| self.value_in(default, subtype)).collect())
        });
        Composite { subtype, shape, content: Content::Default }
    }

    fn initialize_by_default(&mut self, target: &View) {
        if !self.has_default(target.subtype) {
            return;
        }
        if self.program.kind(target.subtype).is_access() {
            let null = Value::plain(self.builder.null());
            let null = self.fit(null, target.subtype);
            return self.store(target, null);
        }
        let shape = if self.program.is_mutable(target.subtype) {
            self.default_value(target.subtype).shape
        } else {
            target.shape.clone()
        };
        self.fill_default(&View { shape, ..target.clone() });
    }

    pub(super) fn fill_default(&mut self, target: &View) {
        match self.program.kind(target.subtype) {
            _ if !self.has_default(target.subtype) => {}
            TypeKind::Array(array) => {
                let (zero, one) = (self.amount(0), self.amount(1));
                let count = self.times_lengths(one, &target.shape.bounds);
                if self.program.kind(array.component).is_access() && !self.program[array.component].not_null {
                    let first = self.element(target, zero);
                    return self.fill_bytes(&first, count, 0);
                }
                self.repeat(count, |this, position| {
                    let element = this.element(target, position);
                    this.initialize_by_default(&element);
                });
            }
            TypeKind::Record(record) => {
                for (index, field) in record.fields.iter().enumerate() {
                    let has_work = index < record.discriminants
                        || field.default.is_some()
                        || self.program.depends_on_discriminant(field.subtype);
                    if (has_work || self.has_default(field.subtype)) && self.may_expand() {
                        let exists = self.has_field(record, index, |_, index| target.shape.discriminants[index]);
                        self.when(exists, |this| this.fill_field(target, index, None));
                    }
                }
            }
            _ => {}
        }
    }

    /// Whether an object gets any value without the program giving one.
    fn has_default(&mut self, subtype: SubtypeId) -> bool {
        let (of, kind) = (self.program[subtype].of, self.program.kind(subtype));
        if let Some(&known) = self.unit.has_defaults.get(&of) {
            return known;
        }
        let own = self.record(subtype).is_some_and(|record| {
            record.discriminants > 0 || record.fields.iter().any(|field| field.default.is_some())
        });
        let has_default =
            own || kind.is_access() || kind.components().into_iter().any(|component| self.has_default(component));
        self.unit.has_defaults.insert(of, has_default);
        has_default
    }
}
