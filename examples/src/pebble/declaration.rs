//! Structs, functions and their types.

use super::lexer::Tokens;
use super::runtime::Runtime;
use super::{Function, INT_SIZE, Parameter, Parsed, Shape, Struct, Translator, Variable};
use gem_shell::{Builder, DebugType, Diagnostic, Encoding, Formal, Linkage, Member, Module, Session, Signature};
use gem_shell::{SourceFile, Span, Type, TypeShape};

/// DWARF's code for C11. Debuggers know no Pebble, and its expressions are C's.
const DEBUGGER_LANGUAGE: u16 = 0x1d;

/// program = { struct | function }
pub(super) fn program<'a>(file: &'a SourceFile, session: &Session<'a>) -> Parsed<Module> {
    let mut module = session.new_module();
    let start = session.location(&mut module, file.span(0..0));
    module.describe_unit(start.file, DEBUGGER_LANGUAGE);
    let mut translator = Translator {
        session,
        tokens: Tokens::new(file)?,
        runtime: Runtime::new(&mut module).map_err(internal)?,
        int_type: module.debug_type(TypeShape::Basic {
            name: "int".into(),
            size: INT_SIZE,
            encoding: Encoding::Signed,
        }),
        structs: Vec::new(),
        functions: Default::default(),
        variables: Vec::new(),
        ownership: Default::default(),
    };
    while !translator.tokens.eat("") {
        if translator.tokens.eat("struct") {
            translator.structure(&mut module)?
        } else {
            translator.function(&mut module)?
        }
    }
    // Only now are all loans known.
    module.consult(&translator.ownership).map_err(internal)?;
    Ok(module)
}

/// An error from the back end means that we emitted bad IL.
fn internal(error: gem_shell::Error) -> Diagnostic {
    Diagnostic::error(Span::NONE, error.to_string())
}

impl<'a> Translator<'a, '_> {
    /// struct = "struct" name "{" name { "," name } "}"
    fn structure(&mut self, module: &mut Module) -> Parsed<()> {
        let name = self.tokens.name()?;
        self.tokens.expect("{")?;
        let mut fields = vec![self.tokens.name()?];
        while self.tokens.eat(",") {
            fields.push(self.tokens.name()?);
        }
        let size = fields.len() as u64 * INT_SIZE;
        let offsets = (0..size).step_by(INT_SIZE as usize);
        let layout = module.layout(size, INT_SIZE as u32, offsets.clone().map(|offset| (offset, Type::I32)));
        let members =
            fields.iter().zip(offsets).map(|(field, offset)| Member::new(field, self.int_type, offset)).collect();
        let debug_type = module.debug_type(TypeShape::Record { name: name.into(), size, members });
        self.structs.push(Struct { name, fields, layout, debug_type });
        self.tokens.expect("}")
    }

    /// function = "fn" name "(" [ parameter { "," parameter } ] ")" ( block | ";" )
    ///
    /// A function without a block is written in another language.
    fn function(&mut self, module: &mut Module) -> Parsed<()> {
        self.tokens.expect("fn")?;
        let (span, name) = (self.tokens.span(), self.tokens.name()?);
        let mut parameters = Vec::new();
        self.tokens.expect("(")?;
        while !self.tokens.eat(")") {
            if !parameters.is_empty() {
                self.tokens.expect(",")?;
            }
            parameters.push(self.parameter()?);
        }
        // The oracle must see every loan, so other languages cannot call a function that borrows.
        let is_foreign = self.tokens.eat(";");
        let is_private = !is_foreign && parameters.iter().any(|parameter| parameter.is_borrowed);
        let signature = Signature::new(parameters.iter().map(|&parameter| self.formal(parameter)), Type::I32);
        let symbol =
            module.declare_routine(name, &signature, if is_private { Linkage::Internal } else { Linkage::External });
        if self.functions.insert(name, Function { symbol, parameters: parameters.clone() }).is_some() {
            return Err(Diagnostic::error(span, format!("there already is a function `{name}`")));
        }
        if is_foreign {
            return Ok(());
        }

        let location = self.session.location(module, span);
        module.describe(symbol, name, Some(self.int_type), location);
        let mut builder = module.builder(symbol);
        builder.set_location(location);
        self.variables.clear();
        for (index, &declared) in parameters.iter().enumerate() {
            let (local, debug_type) = (builder.parameter_local(index), self.debug_type(&mut builder, declared));
            builder.describe_parameter(local, declared.name, Some(debug_type));
            self.variables.push(Variable { declared, local });
        }
        self.statements(&mut builder)?;
        let zero = builder.integer(Type::I32, 0);
        builder.return_value(zero);
        builder.finish().map_err(internal)
    }

    /// parameter = name ":" [ "&" ] type
    fn parameter(&mut self) -> Parsed<Parameter<'a>> {
        let name = self.tokens.name()?;
        self.tokens.expect(":")?;
        let is_borrowed = self.tokens.eat("&");
        if !is_borrowed && self.tokens.ahead(0) == "[" {
            return Err(self.tokens.expected("`&`, since an array can only be borrowed"));
        }
        Ok(Parameter { name, shape: self.shape()?, is_borrowed, holder: self.ownership.add_holder(name) })
    }

    /// type = "int" | "[" number "]" | name
    pub(super) fn shape(&mut self) -> Parsed<Shape> {
        if self.tokens.eat("int") {
            return Ok(Shape::Int);
        }
        if self.tokens.eat("[") {
            let length = self.tokens.number()?;
            return self.tokens.expect("]").map(|()| Shape::Array(length as u32));
        }
        let found = self.structs.iter().position(|known| self.tokens.eat(known.name));
        found.map(Shape::Struct).ok_or_else(|| self.tokens.expected("a type"))
    }

    fn formal(&self, parameter: Parameter) -> Formal {
        match parameter.shape {
            _ if parameter.is_borrowed => Type::Ptr.into(),
            Shape::Struct(index) => self.structs[index].layout.into(),
            _ => Type::I32.into(),
        }
    }

    pub(super) fn size(&self, shape: Shape) -> u64 {
        match shape {
            Shape::Int => INT_SIZE,
            Shape::Array(length) => u64::from(length) * INT_SIZE,
            Shape::Struct(index) => self.structs[index].fields.len() as u64 * INT_SIZE,
        }
    }

    pub(super) fn debug_type(&self, builder: &mut Builder, declared: Parameter) -> DebugType {
        let target = match declared.shape {
            Shape::Int => self.int_type,
            Shape::Struct(index) => self.structs[index].debug_type,
            Shape::Array(length) => {
                let high = Some(i64::from(length) - 1);
                builder.module().debug_type(TypeShape::Array { element: self.int_type, low: 0, high })
            }
        };
        if declared.is_borrowed { builder.module().debug_type(TypeShape::Reference { target }) } else { target }
    }
}
