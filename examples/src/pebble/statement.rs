//! Statements. They become labels, branches and assignments; the back end finds the loops and builds SSA.

use super::{INT_SIZE, Parameter, Parsed, Shape, Translator, Variable};
use gem_shell::{Builder, Label, Type};

impl Translator<'_, '_> {
    /// block = "{" { statement } "}"
    pub(super) fn statements(&mut self, builder: &mut Builder) -> Parsed<()> {
        self.tokens.expect("{")?;
        while !self.tokens.eat("}") {
            self.statement(builder)?;
        }
        Ok(())
    }

    /// A block with a scope of its own.
    fn block(&mut self, builder: &mut Builder) -> Parsed<()> {
        let outer_variables = self.variables.len();
        builder.open_scope();
        self.statements(builder)?;
        builder.close_scope();
        self.variables.truncate(outer_variables);
        Ok(())
    }

    /// statement = while | if | ( var | "return" sum | "print" sum | call | place "=" sum ) ";"
    fn statement(&mut self, builder: &mut Builder) -> Parsed<()> {
        let location = self.session.location(builder.module(), self.tokens.span());
        builder.set_location(location);
        if self.tokens.eat("while") {
            return self.while_statement(builder);
        } else if self.tokens.eat("if") {
            return self.if_statement(builder);
        } else if self.tokens.eat("var") {
            self.variable_declaration(builder)?;
        } else if self.tokens.eat("return") {
            let value = self.sum(builder)?;
            builder.return_value(value);
        } else if self.tokens.eat("print") {
            let (format, value) = (builder.string("%d\n"), self.sum(builder)?);
            builder.call(self.runtime.printf, &[format, value]);
        } else if self.tokens.ahead(1) == "(" {
            self.call(builder)?;
        } else {
            let place = self.place(builder)?;
            self.tokens.expect("=")?;
            let value = self.sum(builder)?;
            builder.store(place, value);
        }
        self.tokens.expect(";")
    }

    /// while = "while" condition block
    fn while_statement(&mut self, builder: &mut Builder) -> Parsed<()> {
        let test = builder.label();
        builder.place(test);
        let done = self.guarded_block(builder)?;
        builder.jump(test);
        builder.place(done);
        Ok(())
    }

    /// if = "if" condition block [ "else" block ]
    fn if_statement(&mut self, builder: &mut Builder) -> Parsed<()> {
        let (otherwise, done) = (self.guarded_block(builder)?, builder.label());
        builder.jump(done);
        builder.place(otherwise);
        if self.tokens.eat("else") {
            self.block(builder)?;
        }
        builder.place(done);
        Ok(())
    }

    /// A condition and the block that runs if it holds. Gives the label, not yet placed, for when it does not.
    fn guarded_block(&mut self, builder: &mut Builder) -> Parsed<Label> {
        let (condition, then, otherwise) = (self.condition(builder)?, builder.label(), builder.label());
        builder.branch(condition, then, otherwise);
        builder.place(then);
        self.block(builder).map(|()| otherwise)
    }

    /// var = "var" name ( "=" sum | ":" type ), where the second form starts as zeros
    fn variable_declaration(&mut self, builder: &mut Builder) -> Parsed<()> {
        let name = self.tokens.name()?;
        let (shape, value) = match self.tokens.eat("=") {
            true => (Shape::Int, Some(self.sum(builder)?)),
            false => (self.tokens.expect(":").and_then(|()| self.shape())?, None),
        };
        let local = builder.local_bytes(self.size(shape), INT_SIZE as u32);
        let declared = Parameter { name, shape, is_borrowed: false, holder: self.ownership.add_holder(name) };
        let debug_type = self.debug_type(builder, declared);
        builder.describe_local(local, name, Some(debug_type));
        self.variables.push(Variable { declared, local });

        let address = builder.address(local);
        let (zero, size) = (builder.integer(Type::I8, 0), builder.integer(Type::I64, self.size(shape) as i64));
        match value {
            Some(value) => builder.store(address, value),
            None => builder.fill(address, zero, size, INT_SIZE as u32),
        }
        Ok(())
    }
}
