//! The commands: what the parser takes, and what the page's editor and help say of them.

use serde::Serialize;

/// The language of an argument.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    Query,
    Sql,
    Variables,
    Body,
    Other,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Command {
    /// Without its `\texdb`.
    pub name: &'static str,
    /// What follows the name, for the hint where an argument is missing.
    pub usage: &'static str,
    /// Of its arguments, up to the last that is not plain LaTeX.
    pub roles: &'static [Role],
    pub has_star: bool,
    pub has_options: bool,
    /// Ways to go on after the name, and what each does.
    pub forms: &'static [(&'static str, &'static str)],
}

const PLAIN: Command =
    Command { name: "", usage: "", roles: &[], has_star: false, has_options: false, forms: &[] };

pub(crate) const COMMANDS: &[Command] = &[
    Command {
        name: "def",
        usage: "{query}{SQL}{variables}",
        roles: &[Role::Query, Role::Sql, Role::Variables],
        forms: &[(
            "{##query}{SQL}{}",
            "Names a query. Its columns become the variables ##name, ##unit_price, or those listed \
             in the last braces.",
        )],
        ..PLAIN
    },
    Command {
        name: "for",
        usage: "{query}{body}",
        roles: &[Role::Query, Role::Body],
        has_star: true,
        has_options: true,
        forms: &[
            ("{##query}{body}", "The body once for each row."),
            (
                "*[sep={, }]{##query}{body}",
                "The same inside a sentence, with text between the rows.",
            ),
        ],
    },
    Command {
        name: "if",
        usage: "{query}{body}",
        roles: &[Role::Query, Role::Body],
        has_star: true,
        forms: &[("{##query}{body}", "The body once, if there is a row.")],
        ..PLAIN
    },
    Command {
        name: "when",
        usage: "{condition}{body}",
        roles: &[Role::Sql, Role::Body],
        has_star: true,
        forms: &[("{##value > 0}{body}", "The body, if a condition in SQL holds.")],
        ..PLAIN
    },
    Command {
        name: "else",
        usage: "{body}",
        has_star: true,
        forms: &[("{body}", "After \\texdbif, \\texdbwhen or \\texdbfor: used in its place.")],
        ..PLAIN
    },
    Command {
        name: "forfile",
        usage: "{query}{file name}{body}",
        roles: &[Role::Query, Role::Body, Role::Body],
        forms: &[("{##query}{name.tex}{body}", "Each row into a file of its own.")],
        ..PLAIN
    },
    Command {
        name: "number",
        usage: "[decimals=2, locale=en]{variable}",
        has_options: true,
        forms: &[(
            "[decimals=2, locale=en]{##value}",
            "A number, rounded, with the marks of a language.",
        )],
        ..PLAIN
    },
    Command {
        name: "date",
        usage: "[format=long, locale=en]{variable}",
        has_options: true,
        forms: &[(
            "[format=long, locale=en]{##value}",
            "A date: short, long, full, iso, or a pattern such as dd.MM.yyyy.",
        )],
        ..PLAIN
    },
    Command {
        name: "value",
        usage: "[decimals=2]{expression or query}",
        roles: &[Role::Sql],
        has_options: true,
        forms: &[(
            "[decimals=2]{##qty * ##price}",
            "One value, from an expression or a query. It takes the options of a number or a date.",
        )],
        ..PLAIN
    },
    Command {
        name: "lines",
        usage: "[sep=\\\\]{line \\\\ line}",
        has_options: true,
        forms: &[(
            "{##name \\\\ ##address}",
            "An address: keeps a value's own lines, and leaves out empty ones.",
        )],
        ..PLAIN
    },
    Command { name: "row", forms: &[("", "The row's number, from 1.")], ..PLAIN },
    Command {
        name: "raw",
        usage: "{variable}",
        forms: &[("{##value}", "A value that is LaTeX itself, unescaped.")],
        ..PLAIN
    },
    Command {
        name: "input",
        usage: "{file}",
        forms: &[("{file}", "Another template, in place.")],
        ..PLAIN
    },
    Command {
        name: "command",
        usage: "{SQL}",
        roles: &[Role::Sql],
        forms: &[(
            "{SQL}",
            "A statement without rows, such as CREATE VIEW. It lasts for one render.",
        )],
        ..PLAIN
    },
    Command {
        name: "setup",
        usage: "{rules=spreadsheet, locale=en}",
        roles: &[Role::Other],
        forms: &[(
            "{rules=spreadsheet, locale=en}",
            "Divides, sorts and treats empty cells as a spreadsheet does, in a language's way.",
        )],
        ..PLAIN
    },
    Command {
        name: "connectionnet",
        usage: "{provider}{connection string}",
        roles: &[Role::Other, Role::Other],
        forms: &[("{provider}{settings}", "Opens one file. Without it, all data files are used.")],
        ..PLAIN
    },
    // latexdb's, which the help does not offer.
    Command {
        name: "connection",
        usage: "{type,host,user,password,database}",
        roles: &[Role::Other],
        ..PLAIN
    },
];
