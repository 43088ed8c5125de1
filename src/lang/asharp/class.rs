//! Classes. `this` and `super` are ordinary local variables, with names that no script can declare.

use super::ASharp;
use crate::lang::syntax::{Kind, Name, Parsed, Parser, Role};
use crate::library::{Overload, STATIC_PREFIX};
use crate::source::Span;
use crate::tree::{Const, Expr, ExprId, FunctionId};

/// Whether a class inherits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClassKind {
    /// It has no superclass.
    Base,
    /// It has one.
    Derived,
}

impl Parser<'_, ASharp> {
    pub(super) fn class_declaration(&mut self) -> Parsed<ExprId> {
        self.advance();
        let name = self.name("Expect class name.")?;
        self.definition(name, |parser| {
            if !parser.accept(Kind::Less) {
                let methods = parser.class_body(ClassKind::Base)?;
                return Ok(parser.tree.add(Expr::Class { name: name.text, superclass: None, methods }, name.span));
            }
            let parent = parser.name("Expect superclass name.")?;
            if parent.text == name.text {
                parser.error(parent.span, "A class can't inherit from itself.");
            }
            parser.scoped(|parser| parser.derived_class(name, parent))
        })
    }

    fn derived_class(&mut self, name: Name, parent: Name) -> Parsed<ExprId> {
        let read = self.resolve(parent).read();
        let mut superclass = self.tree.add(read, parent.span);
        let keyword = self.tree.texts.intern("super");
        let variable = self.declare_local(keyword, Role::Constant);
        let methods = self.class_body(ClassKind::Derived)?;
        let mut steps = Vec::new();
        if self.scopes.find(keyword).is_some_and(|local| local.info.mentioned) {
            steps.push(self.tree.add(Expr::Let(variable, superclass), parent.span));
            superclass = self.tree.add(Expr::Local(variable), parent.span);
        }
        let class = self.tree.add(Expr::Class { name: name.text, superclass: Some(superclass), methods }, parent.span);
        Ok(self.after(steps, class))
    }

    fn class_body(&mut self, kind: ClassKind) -> Parsed<Box<[FunctionId]>> {
        self.require(Kind::LeftBrace, "Expect '{' before class body.")?;
        let outer = self.grammar.class.replace(kind);
        let methods = self.bracketed(Kind::RightBrace, "Expect '}' after class body.", |parser| {
            let mut methods = Vec::new();
            while !parser.at(Kind::RightBrace) && !parser.at(Kind::End) {
                // The book gives up the whole class at a bad method.
                methods.extend(if parser.is_asharp() { parser.attempt(Self::method) } else { Some(parser.method()?) });
            }
            Ok(methods.into())
        });
        self.grammar.class = outer;
        methods
    }

    fn method(&mut self) -> Parsed<FunctionId> {
        let mut name = self.name("Expect method name.")?;
        let word = if self.is_asharp() && !self.at(Kind::LeftParen) { self.spelling(self.previous) } else { "" };
        let overload = (word == "operator").then(|| self.overload()).transpose()?;
        if let Some(overload) = overload {
            name.text = self.tree.texts.intern(overload.name());
        } else if word == "static" {
            name = self.name("Expect method name.").map(|name| self.static_name(name))?;
        }
        let is_initializer = &self.tree.texts[name.text] == "init";
        let (this, outer) =
            (self.tree.texts.intern("this"), std::mem::replace(&mut self.grammar.in_static, word == "static"));
        let method = self.within_function(is_initializer, |parser| {
            parser.function(name.text, Some(this), |receiver| {
                receiver.filter(|_| is_initializer).map_or(Expr::Const(Const::Nil), Expr::Local)
            })
        });
        self.grammar.in_static = outer;
        let method = method?;
        let (params, optional) =
            (self.tree.functions[method.index()].params.len(), self.tree.functions[method.index()].optional);
        if let Some(overload) = overload.filter(|overload| (overload.params() as usize, 0) != (params, optional)) {
            let wanted = ["no parameters", "one parameter", "two parameters"][overload.params() as usize];
            self.error(name.span, format!("'{}' takes {wanted}.", overload.name()));
        }
        Ok(method)
    }

    fn static_name(&mut self, name: Name) -> Name {
        let text = [STATIC_PREFIX, &self.tree.texts[name.text]].concat();
        Name { text: self.tree.texts.intern(&text), ..name }
    }

    /// Parses what follows `operator`.
    fn overload(&mut self) -> Parsed<Overload> {
        let overload = match self.spelling(self.current) {
            "-" if self.ahead().nth(1).is_some_and(|token| token.kind == Kind::RightParen) => Some(Overload::Negate),
            "[" if self.peek().kind == Kind::RightBracket => {
                self.advance();
                self.advance();
                return Ok(if self.accept(Kind::Equal) { Overload::Set } else { Overload::Get });
            }
            symbol => Overload::named(&format!("operator {symbol}")),
        };
        let Some(overload) = overload else {
            return Err(self.unexpected("Expect one of + - * / % == < [] []= str iter after 'operator'."));
        };
        self.advance();
        Ok(overload)
    }

    /// Reads `this` or `super`.
    pub(super) fn implicit(&mut self, keyword: &str, span: Span) -> ExprId {
        let text = self.tree.texts.intern(keyword);
        let read = self.resolve(Name { text, span }).read();
        self.tree.add(read, span)
    }

    pub(super) fn this_expression(&mut self) -> ExprId {
        let span = self.advance().span;
        if self.grammar.class.is_none() {
            self.error(span, "Can't use 'this' outside of a class.");
        }
        self.implicit("this", span)
    }

    pub(super) fn super_expression(&mut self) -> Parsed<ExprId> {
        let keyword = self.advance().span;
        match self.grammar.class {
            None => self.error(keyword, "Can't use 'super' outside of a class."),
            Some(ClassKind::Base) => self.error(keyword, "Can't use 'super' in a class with no superclass."),
            Some(ClassKind::Derived) => {}
        }
        self.expect(Kind::Dot, "Expect '.' after 'super'.")?;
        let name = self.name("Expect superclass method name.")?;
        let Name { text: name, span } = if self.grammar.in_static { self.static_name(name) } else { name };
        let (receiver, class) = (self.implicit("this", keyword), self.implicit("super", keyword));
        let access = if self.at(Kind::LeftParen) {
            Expr::InvokeSuper { receiver, class, name, args: self.arguments()? }
        } else {
            Expr::GetSuper { receiver, class, name }
        };
        Ok(self.tree.add(access, span))
    }
}
