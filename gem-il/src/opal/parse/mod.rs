//! Reads Opal. Symbols are collected first, then declarations, then bodies, so that anything may name a later symbol.

mod debug;
mod literal;
mod routine;
mod tuple;

use rustc_hash::FxHashMap;

use super::lexer::{Cursor, Kind, Parsed, Token};
use super::{ALIASINGS, INLININGS, LINKAGES, PURITIES, VA_LISTS, VERSION, VISIBILITIES, default_alignment, switches};
use crate::module::check_extent;
use crate::oracle::{Answer, TAG_LIMIT};
use crate::routine::LocalId;
use crate::signature::{Field, LayoutData, SignatureId};
use crate::sort::Arrange;
use crate::symbol::{Definition, SymbolData};
use crate::{Attributes, Classes, Data, Error, Formal, Layout, Linkage, Module, Signature, Symbol, TargetFacts, Type};

pub(super) fn parse(text: &str) -> Result<Module, Error> {
    let read = || {
        let module = Module::new(&TargetFacts::generic());
        let mut parser =
            Parser { cursor: Cursor::new(text)?, module, bodies: Vec::new(), locals: FxHashMap::default() };
        parser.version()?;
        parser.collect_symbols()?;
        while parser.cursor.peek().kind != Kind::End {
            parser.declaration()?;
            parser.cursor.end_statement()?;
        }
        parser.module.reindex();
        parser.read_bodies()?;
        Ok(parser.module)
    };
    read().map_err(|error: Box<Error>| *error)
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    module: Module,
    bodies: Vec<PendingBody<'a>>,
    /// The locals of the routines read so far, for nested ones to name.
    locals: FxHashMap<(Symbol, &'a str), LocalId>,
}

/// The names of argument slots.
type SlotNames<'a> = Vec<(Token<'a>, usize)>;

struct PendingBody<'a> {
    symbol: Symbol,
    parameters: SlotNames<'a>,
    /// The token after the opening brace.
    start: usize,
}

impl<'a> Parser<'a> {
    /// version = [ "opal" number ]
    fn version(&mut self) -> Parsed {
        self.cursor.skip_breaks();
        let offset = self.cursor.peek().offset;
        match self.cursor.number_after::<u32>("opal")? {
            None => Ok(()),
            Some(1..=VERSION) => self.cursor.end_statement(),
            Some(other) => {
                self.cursor.fail_at(offset, format!("this is Opal version {other}; the newest known is {VERSION}"))
            }
        }
    }

    fn collect_symbols(&mut self) -> Parsed {
        let (start, mut starts_statement, mut in_braces) = (self.cursor.at, true, false);
        while self.cursor.peek().kind != Kind::End {
            let token = self.cursor.advance();
            if starts_statement && !in_braces && matches!(token.text, "routine" | "data") {
                let name = self.cursor.symbol_name()?;
                if self.module.find(&name).is_some() {
                    return self.cursor.fail_at(token.offset, format!("`@{name}` is declared twice"));
                }
                let (attributes, definition) = (Attributes::default(), Definition::None);
                let (signature, parent) = (SignatureId::NONE, Symbol::NONE);
                self.module.add_symbol(SymbolData {
                    name,
                    attributes,
                    signature,
                    parent,
                    definition,
                    description: None,
                });
            }
            starts_statement = token.kind == Kind::Break;
            in_braces = token.text == "{" || in_braces && token.text != "}";
        }
        self.cursor.at = start;
        Ok(())
    }

    fn symbol(&mut self) -> Parsed<Symbol> {
        let offset = self.cursor.peek().offset;
        let name = self.cursor.symbol_name()?;
        self.module.find(&name).map_or_else(|| self.cursor.fail_at(offset, format!("`@{name}` is not declared")), Ok)
    }

    /// Whether the next words are `prefix` with a number and `=`. The number must be `next`.
    fn starts_entry(&mut self, prefix: &str, next: usize) -> Parsed<bool> {
        let offset = self.cursor.peek().offset;
        match self.cursor.accept_handle(prefix) {
            None => Ok(false),
            Some(number) if number as usize == next => self.cursor.expect("=").map(|()| true),
            Some(_) => self.cursor.fail_at(offset, format!("`{prefix}{next}` must be declared next")),
        }
    }

    fn declaration(&mut self) -> Parsed {
        if self.cursor.accept("routine") {
            self.routine()
        } else if self.cursor.accept("data") {
            self.data()
        } else if self.cursor.accept("target") {
            self.target()
        } else if self.starts_entry("file", self.module.files.len())? {
            self.cursor.string().map(|path| self.module.files.entries_mut().push(path))
        } else if self.starts_entry("layout", self.module.layouts.len())? {
            self.layout()
        } else if self.cursor.peek().text.starts_with("tag") {
            self.answer()
        } else {
            self.debug_declaration()
        }
    }

    /// target = string "long_double" type "char" ( "signed" | "unsigned" ) "va_list" number passing
    fn target(&mut self) -> Parsed {
        let cursor = &mut self.cursor;
        let triple = cursor.string()?;
        cursor.expect("long_double")?;
        let long_double = cursor.expect_type()?;
        cursor.expect("char")?;
        let is_signed = !cursor.accept("unsigned") && cursor.expect("signed").map(|()| true)?;
        cursor.expect("va_list")?;
        let size = cursor.number()?;
        let Some(passing) = cursor.accept_word(VA_LISTS) else {
            return cursor.expected("`address`, `aggregate` or `pointer`");
        };
        self.module.set_target(&TargetFacts::new(&triple, long_double, is_signed, (size, passing)));
        Ok(())
    }

    /// extent = number [ "align" number ]
    fn extent(&mut self) -> Parsed<(u64, u32)> {
        let offset = self.cursor.peek().offset;
        let size = self.cursor.number()?;
        let alignment = self.cursor.number_after("align")?.unwrap_or(default_alignment(size));
        check_extent(size, alignment).or_else(|cause| self.cursor.fail_at(offset, format!("this {cause}")))?;
        Ok((size, alignment))
    }

    /// layout = "size" extent "{" { number ":" [ "inner" ] type } "}"
    fn layout(&mut self) -> Parsed {
        self.cursor.expect("size")?;
        let (size, alignment) = self.extent()?;
        let mut inner = 0;
        let fields = self.cursor.list("{", "}", |cursor| {
            let offset: u32 = cursor.number::<u8>()?.into();
            cursor.expect(":")?;
            inner |= u64::from(cursor.accept("inner")) << (offset & 63);
            Ok(Field { offset, ty: cursor.expect_type()? })
        })?;
        self.module.layouts.push(LayoutData { inner, ..LayoutData::new(size, alignment, fields) });
        Ok(())
    }

    /// answer = tag "=" [ string ] [ "oracle" number ] [ "reads" classes ] [ "writes" classes ]
    fn answer(&mut self) -> Parsed {
        let offset = self.cursor.peek().offset;
        let number = self.cursor.expect_handle("tag")?;
        if number >= TAG_LIMIT {
            return self.cursor.fail_at(offset, format!("a tag's number must be below {TAG_LIMIT}"));
        }
        self.cursor.expect("=")?;
        let name = if self.cursor.peek().kind == Kind::Text { self.cursor.string()? } else { format!("tag {number}") };
        let oracle = self.cursor.number_after::<u16>("oracle")?.map_or(0, u32::from);
        let answer = Answer { name, reads: self.classes("reads", oracle)?, writes: self.classes("writes", oracle)? };
        let (answers, index) = (&mut self.module.answers, number as usize + 1);
        answers.oracles = answers.oracles.max(oracle + 1);
        answers.by_tag.resize(answers.by_tag.len().max(index + 1), answers.by_tag[0].clone());
        answers.by_tag[index] = answer;
        Ok(())
    }

    /// classes = "all" | "{" { number } "}"
    fn classes(&mut self, word: &str, oracle: u32) -> Parsed<Classes> {
        let mut classes = Classes::empty(oracle);
        if self.cursor.accept(word) {
            if self.cursor.accept("all") {
                classes.insert_all();
            } else {
                self.cursor.list("{", "}", |cursor| cursor.number().map(|class| classes.insert(class)))?;
            }
        }
        Ok(classes)
    }

    /// routine = symbol signature { attribute } [ "=" symbol | "{" body "}" ]
    fn routine(&mut self) -> Parsed {
        let symbol = self.symbol()?;
        let (signature, parameters) = self.signature()?;
        self.module.symbols[symbol].signature = signature;
        while self.attribute(symbol)? {}
        if self.cursor.accept("=") {
            self.module.symbols[symbol].definition = Definition::Alias(self.symbol()?);
        } else if self.cursor.accept("{") {
            self.bodies.push(PendingBody { symbol, parameters, start: self.cursor.at });
            while self.cursor.peek().kind != Kind::End && !matches!(self.cursor.peek().text, "{" | "}") {
                self.cursor.advance();
            }
            self.cursor.expect("}")?;
        }
        Ok(())
    }

    /// signature = "(" { formal | "..." } ")" [ "->" formal ]
    fn signature(&mut self) -> Parsed<(SignatureId, SlotNames<'a>)> {
        let (mut signature, mut names) = (Signature::returning(Type::Void), Vec::new());
        self.cursor.expect("(")?;
        while self.cursor.has_item(")", names.is_empty() && signature.named.is_none())? {
            if signature.named.is_none() && self.cursor.accept("...") {
                signature = signature.variadic();
            } else {
                let (formal, slots) = self.formal()?;
                signature.parameters.push(formal);
                names.push(slots);
            }
        }
        let mut result_names = Vec::new();
        if self.cursor.accept("->") && !self.cursor.accept("void") {
            (signature.result, result_names) = self.formal()?;
        }
        let id = self.module.intern_signature(&signature);
        let data = &self.module.signatures[id];
        let slots =
            (0..names.len()).map(|index| data.slots_of(index)).chain(std::iter::once(0..data.result_in_memory.into()));
        let mut named = Vec::new();
        for (tokens, slots) in names.into_iter().chain([result_names]).zip(slots) {
            if let Some(first) = tokens.first().filter(|_| tokens.len() != slots.len()) {
                return self.cursor.fail_at(first.offset, format!("this takes {} argument slots", slots.len()));
            }
            named.extend(tokens.into_iter().zip(slots));
        }
        Ok((id, named))
    }

    /// formal = [ value { value } ":" ] [ "signed" ] [ "no_alias" ] ( type | layout )
    fn formal(&mut self) -> Parsed<(Formal, Vec<Token<'a>>)> {
        let cursor = &mut self.cursor;
        let names: Vec<_> = std::iter::from_fn(|| cursor.accept_kind(Kind::Value)).collect();
        if !names.is_empty() {
            cursor.expect(":")?;
        }
        let (signed, no_alias, offset) = (cursor.accept("signed"), cursor.accept("no_alias"), cursor.peek().offset);
        let plain = match cursor.accept_handle("layout").map(Layout) {
            Some(layout) if self.module.layouts.get(layout).is_some() => Formal::from(layout),
            Some(_) => return cursor.fail_at(offset, "this layout is not declared above"),
            None => match cursor.expect_type()? {
                ty @ (Type::Void | Type::Bool) => return cursor.fail_at(offset, format!("a {ty} cannot be passed")),
                ty => Formal::from(ty),
            },
        };
        Ok((Formal { signed, no_alias, ..plain }, names))
    }

    /// Reads one attribute of a symbol, if there is one.
    fn attribute(&mut self, symbol: Symbol) -> Parsed<bool> {
        let start = self.cursor.at;
        if self.cursor.accept("in") {
            self.module.symbols[symbol].parent = self.symbol()?;
            self.module.symbols[symbol].attributes.linkage = Linkage::Internal;
        } else if self.cursor.accept("source") {
            self.module.symbols[symbol].description = Some(self.description()?);
        }
        let (cursor, attributes) = (&mut self.cursor, &mut self.module.symbols[symbol].attributes);
        attributes.linkage = cursor.accept_word(LINKAGES).unwrap_or(attributes.linkage);
        attributes.visibility = cursor.accept_word(VISIBILITIES).unwrap_or(attributes.visibility);
        attributes.aliasing = cursor.accept_word(ALIASINGS).unwrap_or(attributes.aliasing);
        attributes.inlining = cursor.accept_word(INLININGS).unwrap_or(attributes.inlining);
        attributes.purity = cursor.accept_word(PURITIES).unwrap_or(attributes.purity);
        switches(attributes).into_iter().for_each(|(is_on, word)| *is_on |= cursor.accept(word));
        if cursor.accept("section") {
            attributes.section = Some(cursor.string()?);
        }
        attributes.least_size = cursor.number_after("least_size")?.unwrap_or(attributes.least_size);
        attributes.alignment = cursor.number_after("align")?.unwrap_or(attributes.alignment);
        attributes.constructor = cursor.number_after("constructor")?.or(attributes.constructor);
        attributes.destructor = cursor.number_after("destructor")?.or(attributes.destructor);
        Ok(cursor.at != start)
    }

    /// data = symbol { attribute } [ "=" ( symbol | contents ) ]
    fn data(&mut self) -> Parsed {
        let symbol = self.symbol()?;
        while self.attribute(symbol)? {}
        if self.cursor.accept("=") {
            self.module.symbols[symbol].definition = match self.cursor.peek().kind {
                Kind::Symbol => Definition::Alias(self.symbol()?),
                _ => Definition::Data(self.contents()?),
            };
        }
        Ok(())
    }

    /// contents = [ "size" extent ] { string | type "[" { literal } "]" } [ "{" { number ":" symbol displacement } "}" ]
    fn contents(&mut self) -> Parsed<Data> {
        let extent = self.cursor.accept("size").then(|| self.extent()).transpose()?;
        let mut bytes = Vec::new();
        loop {
            if self.cursor.peek().kind == Kind::Text {
                bytes.extend(self.cursor.bytes()?);
            } else if let Some(ty) = self.cursor.accept_type() {
                let values = self.cursor.list("[", "]", |cursor| literal::bits(cursor, ty))?;
                bytes.extend(values.iter().flat_map(|bits| bits.to_le_bytes().into_iter().take(ty.size() as usize)));
            } else {
                break;
            }
        }
        let (size, alignment) = extent.unwrap_or((bytes.len() as u64, default_alignment(bytes.len() as u64)));
        let mut data = Data::zeroed(size, alignment).with_bytes(bytes);
        if self.cursor.accept("{") {
            while self.cursor.has_item("}", data.addresses.is_empty())? {
                let offset = self.cursor.number()?;
                self.cursor.expect(":")?;
                data = data.with_address(offset, self.symbol()?, self.cursor.displacement()?);
            }
        }
        data.addresses.arrange_by_key(|address| address.offset);
        Ok(data)
    }
}
