//! Calls of the runtime's macros. prettyplease breaks their lines anywhere, so they are laid out
//! here, and put into the printed text in the place of a mark.

use std::fmt::Write;

use proc_macro2::TokenStream;
use quote::quote;

use super::{Emitter, number};

const MARK: &str = "__call!(";

/// A type or a path, spaced as rustfmt would.
pub(super) fn spelt(tokens: TokenStream) -> String {
    tokens.to_string().replace(' ', "")
}

pub(super) fn quoted(text: &str) -> String {
    proc_macro2::Literal::string(text).to_string()
}

impl Emitter<'_, '_> {
    /// A call on one line.
    pub(super) fn call(&self, name: &str, arguments: &str) -> TokenStream {
        self.mark(format!("::yang_runtime::__private::{name}!({arguments});"))
    }

    /// A call with a line for its head, and for each row.
    pub(super) fn table(
        &self,
        name: &str,
        head: &str,
        rows: impl IntoIterator<Item = String>,
    ) -> TokenStream {
        let mut text = format!("::yang_runtime::__private::{name}! {{\n    {head};\n");
        for row in rows {
            _ = writeln!(text, "    {},", row.replace('\n', "\n    "));
        }
        match text.lines().count() {
            2 => self.call(name, &format!("{head};")),
            _ => self.mark(text + "}"),
        }
    }

    fn mark(&self, text: String) -> TokenStream {
        let mut calls = self.calls.borrow_mut();
        let at = number(calls.len());
        calls.push(text);
        quote!(__call!(#at);)
    }

    /// Puts the calls into printed text, and a margin before each line.
    pub(super) fn finish(&self, printed: &str, margin: &str) -> String {
        let (calls, mut out) = (self.calls.borrow(), String::with_capacity(2 * printed.len()));
        for line in printed.lines() {
            let (indent, code) = line.split_at(line.len() - line.trim_start().len());
            let at = code
                .strip_prefix(MARK)
                .and_then(|rest| rest.strip_suffix(");")?.parse::<usize>().ok());
            for code in at.and_then(|at| calls.get(at)).map_or(code, String::as_str).lines() {
                out.extend([margin, indent, code, "\n"]);
            }
        }
        out
    }
}
