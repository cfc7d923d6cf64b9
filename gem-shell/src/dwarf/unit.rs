//! One DWARF unit: its line table, its global variables and the entries of its routines.

use crate::image::{PlacedRoutine, SymbolId};
use crate::source::is_built_in;
use crate::{DebugType, File, Linkage, Location, Module, Symbol, TypeShape};
use gem_il::internal::{Scope, Table, Variable};
use gimli::write::{AttributeValue as Value, Dwarf, Expression, FileId, LineProgram, LineString, Unit, UnitEntryId};
use gimli::write::{Range, RangeList};
use gimli::*;
use rustc_hash::FxHashMap;

const ENCODING: Encoding = Encoding { address_size: 8, format: Format::Dwarf32, version: 5 };

pub(super) struct UnitWriter<'a> {
    pub module: &'a Module,
    /// The variables of each scope that have a type.
    pub declared: &'a Table<Scope, Vec<Variable>>,
    pub unit: Unit,
    dwarf: &'a mut Dwarf,
    files: FxHashMap<File, FileId>,
    pub types: FxHashMap<DebugType, UnitEntryId>,
    pub unwritten_types: Vec<(UnitEntryId, &'a TypeShape)>,
    pub routines: FxHashMap<Symbol, UnitEntryId>,
    /// The abstract entries that inlined calls refer to.
    pub inlined_routines: FxHashMap<Symbol, UnitEntryId>,
}

impl<'a> UnitWriter<'a> {
    pub fn new(
        module: &'a Module,
        declared: &'a Table<Scope, Vec<Variable>>,
        index: usize,
        dwarf: &'a mut Dwarf,
    ) -> Self {
        let source = module.debug.units.get(index);
        let name = source.map_or(module.files.values().first(), |source| module.files.get(source.file));
        let name = name.map_or("", String::as_str);
        let directory = std::env::current_dir().unwrap_or_default().to_string_lossy().into_owned();
        let [directory_string, name_string] = [directory.as_str(), name].map(|text| line_string(text, dwarf));
        let lines = LineProgram::new(ENCODING, LineEncoding::default(), directory_string, None, name_string, None);
        let mut writer = UnitWriter {
            module,
            declared,
            unit: Unit::new(ENCODING, lines),
            dwarf,
            files: FxHashMap::default(),
            types: FxHashMap::default(),
            unwritten_types: Vec::new(),
            inlined_routines: FxHashMap::default(),
            routines: FxHashMap::default(),
        };
        let root = writer.unit.root();
        writer.set_text(root, DW_AT_producer, concat!("GEM ", env!("CARGO_PKG_VERSION")));
        writer.set(root, DW_AT_language, Value::Language(source.map_or(DW_LANG_C99, |source| DwLang(source.language))));
        writer.set_name(root, name);
        writer.set_text(root, DW_AT_comp_dir, &directory);
        writer
    }

    pub fn write(mut self, routines: &[&PlacedRoutine], variables: &[(Symbol, SymbolId)]) -> Unit {
        variables.iter().for_each(|&(symbol, address)| self.write_global(symbol, address));
        let mut ranges = Vec::new();
        for routine in routines.iter().filter(|routine| routine.text.size > 0) {
            ranges.push(Range::StartLength { begin: routine.start.address(0), length: routine.text.size });
            self.write_lines(routine);
            self.write_routine(routine);
        }
        if !ranges.is_empty() {
            let ranges = self.unit.ranges.add(RangeList(ranges));
            self.set(self.unit.root(), DW_AT_ranges, Value::RangeListRef(ranges));
        }
        self.write_types();
        self.unit
    }

    fn write_global(&mut self, symbol: Symbol, address: SymbolId) {
        let entry = self.unit.add(self.unit.root(), DW_TAG_variable);
        self.describe(entry, symbol);
        let mut location = Expression::new();
        location.op_addr(address.address(0));
        if self.module.symbols[symbol].attributes.thread_local {
            // Only before GNU's operator do debuggers take the address for an offset.
            location.op(DW_OP_GNU_push_tls_address);
        }
        self.set(entry, DW_AT_location, Value::Exprloc(location));
    }

    fn write_lines(&mut self, routine: &PlacedRoutine) {
        let code = routine.code;
        let declared = self.module.symbols[routine.symbol].description.as_ref().map(|described| described.location);
        let placed = code.lines.iter().map(|&(offset, position)| (offset, code.positions[position].location));
        // Putting the parameters in their places is part of the prologue.
        let variables = code.positions.values().first().and_then(|entry| self.declared.get(entry.scope));
        let variables = variables.into_iter().flatten().map(|&variable| &self.module.debug.variables[variable]);
        let parameters: Vec<Location> = variables.filter(|data| data.is_parameter).map(|data| data.location).collect();
        let placed = placed.skip_while(|&(_, location)| {
            !self.has_source(location)
                || declared.is_some_and(|start| location == start || parameters.contains(&location))
        });
        let mut rows: Vec<(u32, Location)> = Vec::new();
        for (offset, location) in declared.map(|location| (0, location)).into_iter().chain(placed) {
            // Code without a place stays with the line before it.
            if self.has_source(location) {
                rows.pop_if(|last| last.0 == offset && (offset > 0 || code.body_start > 0));
                if rows.last().is_none_or(|last| last.1 != location) {
                    rows.push((offset, location));
                }
            }
        }
        let Some(first) = rows.first_mut() else { return };
        first.0 = 0;
        let first_in_body = (usize::from(declared.is_some())..rows.len()).find(|&row| rows[row].0 >= code.body_start);
        self.unit.line_program.begin_sequence(Some(routine.start.address(0)));
        let mut previous_line = None;
        for (index, &(offset, location)) in rows.iter().enumerate() {
            let file = self.file(location.file);
            let row = self.unit.line_program.row();
            (row.address_offset, row.file) = (offset.into(), file);
            (row.line, row.column) = (location.line.into(), location.column.into());
            row.prologue_end = Some(index) == first_in_body;
            row.is_statement =
                previous_line.replace((file, location.line)) != Some((file, location.line)) || row.prologue_end;
            self.unit.line_program.generate_row();
        }
        self.unit.line_program.end_sequence(routine.text.size);
    }

    /// Whether a debugger could show this place. It steps over the others, those of run-time libraries among them.
    pub fn has_source(&self, location: Location) -> bool {
        location.line != 0 && self.module.files.get(location.file).is_some_and(|name| !is_built_in(name))
    }

    /// Gives `entry` the source name, place and type of a routine or global variable.
    pub fn describe(&mut self, entry: UnitEntryId, symbol: Symbol) {
        let Some(symbol) = self.module.symbols.get(symbol) else { return };
        if symbol.attributes.linkage != Linkage::Internal {
            self.set(entry, DW_AT_external, Value::FlagPresent);
        }
        let Some(description) = &symbol.description else { return self.set_name(entry, &symbol.name) };
        self.set_name(entry, &description.name);
        self.set_declared_at(entry, description.location);
        self.set_type(entry, description.ty);
        if symbol.is_routine() {
            self.set(entry, DW_AT_prototyped, Value::FlagPresent);
        }
    }

    pub fn set(&mut self, entry: UnitEntryId, attribute: DwAt, value: Value) {
        self.unit.get_mut(entry).set(attribute, value);
    }

    pub fn set_name(&mut self, entry: UnitEntryId, name: &str) {
        if !name.is_empty() {
            self.set_text(entry, DW_AT_name, name);
        }
    }

    fn set_text(&mut self, entry: UnitEntryId, attribute: DwAt, text: &str) {
        let text = self.dwarf.strings.add(text.replace('\0', "?"));
        self.set(entry, attribute, Value::StringRef(text));
    }

    pub fn set_declared_at(&mut self, entry: UnitEntryId, location: Location) {
        self.set_location(entry, location, [DW_AT_decl_file, DW_AT_decl_line]);
    }

    pub fn set_location(&mut self, entry: UnitEntryId, location: Location, [file_attribute, line]: [DwAt; 2]) {
        if self.module.files.get(location.file).is_some() {
            let file = self.file(location.file);
            self.set(entry, file_attribute, Value::FileIndex(Some(file)));
            self.set(entry, line, Value::Udata(location.line.into()));
        }
    }

    fn file(&mut self, file: File) -> FileId {
        *self.files.entry(file).or_insert_with(|| {
            let lines = &mut self.unit.line_program;
            lines.add_file(line_string(&self.module.files[file], self.dwarf), lines.default_directory(), None)
        })
    }
}

fn line_string(text: &str, dwarf: &mut Dwarf) -> LineString {
    LineString::new(
        if text.is_empty() { "?".into() } else { text.replace('\0', "?") },
        ENCODING,
        &mut dwarf.line_strings,
    )
}
