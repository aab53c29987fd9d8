//! The grammar of XPath 1.0, sections 2 and 3. Functions are named after its productions.

use thin_vec::ThinVec;

use super::lexer::{Token, syntax, tokens};
use super::{
    Arithmetic, Axis, Comparison, Error, ErrorKind, Expr, Function, NodeTest, Path, Sort, Start,
    Step,
};
use crate::raw::ModuleId;

/// How deep the syntax tree of an expression may be.
pub const MAX_DEPTH: usize = 64;

type Result<T> = std::result::Result<T, Error>;

/// Parses an expression, with `prefixes` giving the module that each prefix stands for.
pub fn parse(text: &str, prefixes: &dyn Fn(&str) -> Option<ModuleId>) -> Result<Expr> {
    let (expr, mistyped) = parse_mistyped(text, prefixes)?;
    mistyped.map_or(Ok(expr), Err)
}

/// As [`parse`], but a value that stands where a node-set is needed is only pointed out, the first
/// of them. It evaluates as the empty node-set.
pub fn parse_mistyped(
    text: &str,
    prefixes: &dyn Fn(&str) -> Option<ModuleId>,
) -> Result<(Expr, Option<Error>)> {
    let mut parser =
        Parser { tokens: tokens(text)?, at: 0, depth: 0, deepest: 0, prefixes, mistyped: None };
    let expr = parser.or_expr()?;
    if parser.peek(0) != Token::End {
        return Err(parser.expected("an operator"));
    }
    Ok((expr, parser.mistyped))
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, usize)>,
    at: usize,
    depth: usize,
    /// The greatest depth within the operand at hand.
    deepest: usize,
    prefixes: &'a dyn Fn(&str) -> Option<ModuleId>,
    mistyped: Option<Error>,
}

#[derive(Clone, Copy)]
enum Operator {
    Compare(Comparison),
    Arithmetic(Arithmetic),
}

const DESCENDANTS: Step = step(Axis::DescendantOrSelf);

const fn step(axis: Axis) -> Step {
    Step { axis, test: NodeTest::Node, predicates: ThinVec::new() }
}

impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens.get(self.at + ahead).map_or(Token::End, |&(token, _)| token)
    }

    fn offset(&self) -> usize {
        self.tokens.get(self.at).or(self.tokens.last()).map_or(0, |&(_, offset)| offset)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = matches!(self.peek(0), Token::Symbol(t) | Token::Name(None, t) if t == text);
        // Not `+= usize::from(..)`, which some compilers get wrong (rust-lang/rust 158206).
        if found {
            self.at += 1;
        }
        found
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.peek(0) {
            Token::Symbol(text) | Token::Name(_, text) => format!("`{text}`"),
            Token::Literal(_) => "a string".into(),
            Token::Number(_) => "a number".into(),
            Token::End => "the end of the expression".into(),
        };
        syntax(self.offset(), format!("expected {what}, found {found}"))
    }

    fn need_node_set(&mut self, expr: &Expr, offset: usize, rule: impl std::fmt::Display) {
        if expr.sort() != Sort::NodeSet {
            self.mistyped.get_or_insert_with(|| syntax(offset, rule.to_string()));
        }
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        if self.deepest > MAX_DEPTH {
            let message = format!("the expression nests more than {MAX_DEPTH} deep");
            return Err(Error { kind: ErrorKind::TooDeep, message, offset: self.offset() });
        }
        Ok(())
    }

    fn series(
        &mut self,
        separator: &str,
        operand: fn(&mut Self) -> Result<Expr>,
        combine: fn(Vec<Expr>) -> Expr,
    ) -> Result<Expr> {
        let first = operand(self)?;
        if !self.eat(separator) {
            return Ok(first);
        }
        let mut all = vec![first, operand(self)?];
        while self.eat(separator) {
            all.push(operand(self)?);
        }
        Ok(combine(all))
    }

    fn or_expr(&mut self) -> Result<Expr> {
        self.descend()?;
        let and_expr = |p: &mut Self| p.series("and", |p| p.binary_expr(0), Expr::And);
        let expr = self.series("or", and_expr, Expr::Or)?;
        self.depth -= 1;
        Ok(expr)
    }

    /// EqualityExpr down to MultiplicativeExpr, by precedence.
    fn binary_expr(&mut self, least: u8) -> Result<Expr> {
        let depth = self.depth;
        let outer = std::mem::replace(&mut self.deepest, depth);
        let mut left = self.unary_expr()?;
        while let Some((precedence, operator)) = self.operator().filter(|&(p, _)| p >= least) {
            self.at += 1;
            // An operator moves all that stands before it one level down.
            (self.depth, self.deepest) = (depth, self.deepest + 1);
            self.descend()?;
            let both = Box::new([left, self.binary_expr(precedence + 1)?]);
            left = match operator {
                Operator::Compare(comparison) => Expr::Compare(comparison, both),
                Operator::Arithmetic(arithmetic) => Expr::Arithmetic(arithmetic, both),
            };
        }
        (self.depth, self.deepest) = (depth, self.deepest.max(outer));
        Ok(left)
    }

    fn operator(&self) -> Option<(u8, Operator)> {
        let (Token::Symbol(text) | Token::Name(None, text)) = self.peek(0) else { return None };
        Some(match text {
            "=" => (0, Operator::Compare(Comparison::Equal)),
            "!=" => (0, Operator::Compare(Comparison::NotEqual)),
            "<" => (1, Operator::Compare(Comparison::Less)),
            "<=" => (1, Operator::Compare(Comparison::LessOrEqual)),
            ">" => (1, Operator::Compare(Comparison::Greater)),
            ">=" => (1, Operator::Compare(Comparison::GreaterOrEqual)),
            "+" => (2, Operator::Arithmetic(Arithmetic::Add)),
            "-" => (2, Operator::Arithmetic(Arithmetic::Subtract)),
            "*" => (3, Operator::Arithmetic(Arithmetic::Multiply)),
            "div" => (3, Operator::Arithmetic(Arithmetic::Divide)),
            "mod" => (3, Operator::Arithmetic(Arithmetic::Modulo)),
            _ => return None,
        })
    }

    fn unary_expr(&mut self) -> Result<Expr> {
        if self.eat("-") {
            self.descend()?;
            return Ok(Expr::Negate(Box::new(self.unary_expr()?)));
        }
        let offset = self.offset();
        let expr = self.series("|", Self::path_expr, Expr::Union)?;
        if let Expr::Union(all) = &expr {
            let rule = "`|` joins node-sets; for alternatives write `or`";
            all.iter().for_each(|part| self.need_node_set(part, offset, rule));
        }
        Ok(expr)
    }

    fn path_expr(&mut self) -> Result<Expr> {
        let offset = self.offset();
        let mut steps = Vec::new();
        let start = if let Some(primary) = self.primary_expr()? {
            let predicates = self.predicates()?;
            if predicates.is_empty() && !matches!(self.peek(0), Token::Symbol("/" | "//")) {
                return Ok(primary);
            }
            self.need_node_set(&primary, offset, "only a node-set can have a predicate or a step");
            Start::Filter(Box::new(primary), predicates)
        } else if matches!(self.peek(0), Token::Symbol("/" | "//")) {
            let starts_step =
                matches!(self.peek(1), Token::Name(..) | Token::Symbol("." | ".." | "@" | "*"));
            if !starts_step {
                self.eat("/");
            }
            Start::Root
        } else {
            steps.push(self.step()?);
            Start::Context
        };
        loop {
            if self.eat("//") {
                steps.push(DESCENDANTS);
            } else if !self.eat("/") {
                return Ok(Expr::Path(Path { start, steps: tight(steps) }));
            }
            steps.push(self.step()?);
        }
    }

    fn primary_expr(&mut self) -> Result<Option<Expr>> {
        let expr = match (self.peek(0), self.peek(1)) {
            (Token::Literal(text), _) => Expr::Literal(text.into()),
            (Token::Number(number), _) => Expr::Number(number),
            (Token::Symbol("("), _) => {
                self.at += 1;
                let inner = self.or_expr()?;
                return self.expect(")").map(|()| Some(inner));
            }
            (Token::Name(prefix, name), Token::Symbol("(")) if node_type(name).is_none() => {
                return self.function_call(prefix, name).map(Some);
            }
            _ => return Ok(None),
        };
        self.at += 1;
        Ok(Some(expr))
    }

    fn function_call(&mut self, prefix: Option<&str>, name: &str) -> Result<Expr> {
        let offset = self.offset();
        let known = Function::ALL.iter().find(|f| prefix.is_none() && f.name() == name);
        let Some(&function) = known else {
            let name = prefix.map_or(name.into(), |prefix| format!("{prefix}:{name}"));
            let message = format!("there is no function `{name}`");
            return Err(Error { kind: ErrorKind::UnknownFunction(name), message, offset });
        };
        self.at += 2;
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            arguments.push(self.or_expr()?);
        }
        if !function.arity().contains(&arguments.len()) {
            let count = arguments.len();
            let plural = if count == 1 { "" } else { "s" };
            return Err(syntax(offset, format!("`{name}` does not take {count} argument{plural}")));
        }
        if let Some(first) = arguments.first().filter(|_| function.takes_node_set()) {
            let rule = format_args!("the first argument of `{name}` is a node-set");
            self.need_node_set(first, offset, rule);
        }
        Ok(Expr::Call(function, tight(arguments)))
    }

    fn step(&mut self) -> Result<Step> {
        if self.eat(".") {
            return Ok(step(Axis::Itself));
        }
        if self.eat("..") {
            return Ok(step(Axis::Parent));
        }
        Ok(Step { axis: self.axis()?, test: self.node_test()?, predicates: self.predicates()? })
    }

    fn axis(&mut self) -> Result<Axis> {
        let (Token::Name(None, name), Token::Symbol("::")) = (self.peek(0), self.peek(1)) else {
            return Ok(if self.eat("@") { Axis::Attribute } else { Axis::Child });
        };
        let axis = match name {
            "ancestor" => Axis::Ancestor,
            "ancestor-or-self" => Axis::AncestorOrSelf,
            "attribute" => Axis::Attribute,
            "child" => Axis::Child,
            "descendant" => Axis::Descendant,
            "descendant-or-self" => Axis::DescendantOrSelf,
            "following" => Axis::Following,
            "following-sibling" => Axis::FollowingSibling,
            "namespace" => Axis::Namespace,
            "parent" => Axis::Parent,
            "preceding" => Axis::Preceding,
            "preceding-sibling" => Axis::PrecedingSibling,
            "self" => Axis::Itself,
            _ => return Err(self.expected("an axis")),
        };
        self.at += 2;
        Ok(axis)
    }

    fn node_test(&mut self) -> Result<NodeTest> {
        if self.eat("*") {
            return Ok(NodeTest::Any(None));
        }
        let Token::Name(prefix, name) = self.peek(0) else {
            return Err(self.expected("a path step or a value"));
        };
        if let (Some(test), Token::Symbol("(")) = (node_type(name), self.peek(1)) {
            self.at += 2;
            if name == "processing-instruction" && matches!(self.peek(0), Token::Literal(_)) {
                self.at += 1;
            }
            return self.expect(")").map(|()| test);
        }
        let resolve = |prefix: &str| {
            (self.prefixes)(prefix).ok_or_else(|| Error {
                kind: ErrorKind::UnknownPrefix(prefix.into()),
                message: format!("the prefix `{prefix}` is not declared"),
                offset: self.offset(),
            })
        };
        let module = prefix.map(resolve).transpose()?;
        self.at += 1;
        Ok(if name == "*" { NodeTest::Any(module) } else { NodeTest::Name(module, name.into()) })
    }

    fn predicates(&mut self) -> Result<ThinVec<Expr>> {
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(self.or_expr()?);
            self.expect("]")?;
        }
        Ok(predicates.into())
    }
}

/// A schema keeps thousands of expressions, and spare capacity would be half of their memory.
fn tight<T>(mut items: Vec<T>) -> Vec<T> {
    items.shrink_to_fit();
    items
}

fn node_type(name: &str) -> Option<NodeTest> {
    match name {
        "node" => Some(NodeTest::Node),
        "text" => Some(NodeTest::Text),
        "comment" | "processing-instruction" => Some(NodeTest::Never),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<Expr> {
        parse(text, &|prefix| (prefix == "p").then_some(ModuleId::new(1)))
    }

    #[test]
    fn abbreviations_and_precedence() {
        for (short, long) in [
            ("a or b and c", "a or (b and c)"),
            ("1 - 2 - 3 * -4 < 5 = 6", "(((1 - 2) - (3 * (-4))) < 5) = 6"),
            ("div div div", "child::div div child::div"),
            ("* * *", "child::* * child::*"),
            ("..//p:*", "parent::node()/descendant-or-self::node()/child::p:*"),
            ("'a'or .5", "\"a\" or 0.5"),
            ("/ = /", "(/) = (/)"),
        ] {
            assert_eq!(parsed(short).unwrap(), parsed(long).unwrap(), "{short}");
        }
    }

    #[test]
    fn faults_have_offsets() {
        for (text, offset) in
            [("a == b", 2), ("a/q:b", 2), ("a[1", 3), ("current(.)", 0), ("a b", 2), ("//", 2)]
        {
            assert_eq!(parsed(text).unwrap_err().offset, offset, "{text}");
        }
        for deep in ["(", "-", "1+", "a[", "not("] {
            assert!(parsed(&deep.repeat(100_000)).unwrap_err().message.contains("nests"));
        }
        let chains = "(".repeat(30) + "1" + &("+1".repeat(30) + ")").repeat(30);
        assert_eq!(parsed(&chains).unwrap_err().kind, ErrorKind::TooDeep);
        assert!(parsed(&format!("1{}", "+(1*2)".repeat(60))).is_ok());
    }
}
