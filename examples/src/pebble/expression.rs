//! Expressions, with every check in place. The optimizer removes those that it can prove.

use super::{INT_SIZE, Parameter, Parsed, Shape, Translator};
use gem_shell::{Builder, Comparison, Diagnostic, Operator, Place, Tag, Tuple, Type};

impl<'a> Translator<'a, '_> {
    /// condition = sum ( "<" | ">" | "==" ) sum
    pub(super) fn condition(&mut self, builder: &mut Builder) -> Parsed<Tuple> {
        let left = self.sum(builder)?;
        let signs = [("<", Comparison::Less), (">", Comparison::Greater), ("==", Comparison::Equal)];
        let comparison = self.one_of(signs).ok_or_else(|| self.tokens.expected("`<`, `>` or `==`"))?;
        let right = self.sum(builder)?;
        Ok(builder.compare(comparison, left, right))
    }

    /// sum = product { ( "+" | "-" ) product }
    pub(super) fn sum(&mut self, builder: &mut Builder) -> Parsed<Tuple> {
        let mut left = self.product(builder)?;
        while let Some(operator) = self.one_of([("+", Operator::Add), ("-", Operator::Sub)]) {
            let right = self.product(builder)?;
            left = self.arithmetic(builder, operator, left, right);
        }
        Ok(left)
    }

    /// product = operand { ( "*" | "/" ) operand }
    fn product(&mut self, builder: &mut Builder) -> Parsed<Tuple> {
        let mut left = self.operand(builder)?;
        while let Some(operator) = self.one_of([("*", Operator::Mul), ("/", Operator::Div)]) {
            let right = self.operand(builder)?;
            left = self.arithmetic(builder, operator, left, right);
        }
        Ok(left)
    }

    fn arithmetic(&self, builder: &mut Builder, operator: Operator, left: Tuple, right: Tuple) -> Tuple {
        if self.session.options().no_checks {
            return builder.binary(operator, left, right);
        } else if operator != Operator::Div {
            return builder.checked(operator, left, right, self.runtime.overflow);
        }
        let [zero, minus_one, least] = [0, -1, i32::MIN.into()].map(|value| builder.integer(Type::I32, value));
        let is_not_zero = builder.compare(Comparison::NotEqual, right, zero);
        builder.check(is_not_zero, self.runtime.zero_divisor);
        let [a, b] =
            [(left, least), (right, minus_one)].map(|pair| builder.compare(Comparison::NotEqual, pair.0, pair.1));
        let fits = builder.binary(Operator::Or, a, b);
        builder.check(fits, self.runtime.overflow);
        builder.binary(operator, left, right)
    }

    /// operand = number | "(" sum ")" | call | place
    fn operand(&mut self, builder: &mut Builder) -> Parsed<Tuple> {
        if self.tokens.ahead(0).starts_with(|first: char| first.is_ascii_digit()) {
            Ok(builder.integer(Type::I32, self.tokens.number()?.into()))
        } else if self.tokens.eat("(") {
            let value = self.sum(builder)?;
            self.tokens.expect(")").map(|()| value)
        } else if self.tokens.ahead(1) == "(" {
            self.call(builder)
        } else {
            let place = self.place(builder)?;
            Ok(builder.fetch(Type::I32, place))
        }
    }

    /// call = name "(" [ argument { "," argument } ] ")"
    pub(super) fn call(&mut self, builder: &mut Builder) -> Parsed<Tuple> {
        let function =
            self.functions.get(self.tokens.ahead(0)).ok_or_else(|| self.tokens.expected("a known function"))?;
        let (symbol, parameters) = (function.symbol, function.parameters.clone());
        self.tokens.name()?;
        self.tokens.expect("(")?;
        let mut arguments = Vec::new();
        for parameter in parameters {
            if !arguments.is_empty() {
                self.tokens.expect(",")?;
            }
            arguments.push(self.argument(builder, parameter)?);
        }
        self.tokens.expect(")")?;
        Ok(builder.call(symbol, &arguments))
    }

    /// argument = sum | name
    fn argument(&mut self, builder: &mut Builder, parameter: Parameter) -> Parsed<Tuple> {
        if parameter.shape == Shape::Int && !parameter.is_borrowed {
            return self.sum(builder);
        }
        let (span, (variable, address)) = (self.tokens.span(), self.variable(builder)?);
        if variable.shape != parameter.shape {
            return Err(Diagnostic::error(
                span,
                format!("`{}` does not have the type of `{}`", variable.name, parameter.name),
            ));
        }
        if parameter.is_borrowed {
            self.ownership.lend(variable.holder, parameter.holder);
        }
        // A struct that is passed by value is given by its address too; the back end makes the copy.
        Ok(address)
    }

    /// place = name [ "." name | "[" sum "]" ]
    pub(super) fn place(&mut self, builder: &mut Builder) -> Parsed<Place> {
        let (variable, address) = self.variable(builder)?;
        let place = match variable.shape {
            Shape::Int => Place::at(address),
            Shape::Struct(index) => {
                self.tokens.expect(".")?;
                let field = self.structs[index].fields.iter().position(|field| self.tokens.eat(field));
                Place::at(address).plus(field.ok_or_else(|| self.tokens.expected("a field"))? as i64 * INT_SIZE as i64)
            }
            Shape::Array(length) => {
                self.tokens.expect("[")?;
                let (index, length) = (self.sum(builder)?, builder.integer(Type::I32, length.into()));
                self.tokens.expect("]")?;
                let is_inside = builder.compare(Comparison::UnsignedLess, index, length);
                if !self.session.options().no_checks {
                    builder.check(is_inside, self.runtime.bad_index);
                }
                Place::at(builder.element(address, index, INT_SIZE))
            }
        };
        Ok(place.tagged(Tag::new(variable.holder)))
    }

    /// The variable that the next token names, and the address of its value.
    fn variable(&mut self, builder: &mut Builder) -> Parsed<(Parameter<'a>, Tuple)> {
        let found = self.variables.iter().rfind(|variable| self.tokens.eat(variable.declared.name));
        let variable = found.ok_or_else(|| self.tokens.expected("a known variable"))?;
        let address =
            if variable.declared.is_borrowed { builder.get(variable.local) } else { builder.address(variable.local) };
        Ok((variable.declared, address))
    }

    /// What the next token means, if it is one of these.
    fn one_of<T, const N: usize>(&mut self, meanings: [(&str, T); N]) -> Option<T> {
        meanings.into_iter().find(|(text, _)| self.tokens.eat(text)).map(|(_, meaning)| meaning)
    }
}
