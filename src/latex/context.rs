//! The kinds of place in LaTeX that a value can stand in.

/// What an argument holds, which decides how a value is written into it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Argument {
    #[default]
    Prose,
    FileName,
    /// The target of `\href`.
    Link,
    /// `\url`, which the url package provides too. `is_nested` is set inside other braces.
    Url {
        is_nested: bool,
    },
    Label,
    /// The text that `\qrcode` encodes.
    QrCode,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Context {
    pub argument: Argument,
    /// A `]` would end an optional argument.
    pub in_brackets: bool,
    pub in_comment: bool,
    /// TeX would print the value's escapes.
    pub in_verbatim: bool,
}
