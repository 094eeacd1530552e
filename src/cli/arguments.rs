//! The command line's flags.

use std::num::NonZero;

use crate::{Escape, Limit};
use clap::{ArgGroup, Parser, ValueEnum, ValueHint};

#[derive(Clone, Copy, ValueEnum)]
pub enum EscapeName {
    /// Every value prints as it is, and cannot run a command
    Safe,
    /// Only the nine characters that nlatexdb escapes
    Nlatexdb,
    /// Values are LaTeX
    None,
}

impl From<EscapeName> for Escape {
    fn from(name: EscapeName) -> Self {
        match name {
            EscapeName::Safe => Self::Safe,
            EscapeName::Nlatexdb => Self::Nlatexdb,
            EscapeName::None => Self::None,
        }
    }
}

/// LaTeX reports, letters and invoices from spreadsheets, data files and databases. Writes TEMPLATE1.tex
/// for TEMPLATE.tex.
#[derive(Parser)]
#[command(name = "texdb", version, args_override_self = true)]
#[command(after_help = "Exit status: 0 done, 1 an error in the template or data, 2 wrong usage.")]
#[command(group(ArgGroup::new("typeset").args(["pdflatex", "latex", "command"])))]
#[command(group(
    ArgGroup::new("pdfs").args(["pdf", "merge"]).multiple(true).conflicts_with("typeset")
))]
pub struct Arguments {
    /// The template
    #[arg(required_unless_present_any = ["providers", "completions", "sty"])]
    #[arg(value_hint = ValueHint::FilePath)]
    pub template: Option<String>,

    /// The values of ##1 to ##9
    #[arg(value_name = "PARAMETER", num_args = 0..=9, allow_negative_numbers = true)]
    pub parameters: Vec<String>,

    /// Load a workbook, or a CSV, JSON, SQLite or .sql file; repeatable
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub data: Vec<String>,

    /// Override what is detected in the files of -d, such as "Decimal=comma;Dates=dmy"
    #[arg(long, value_name = "SETTINGS")]
    pub csv: Option<String>,

    /// Connect to the server even if data files are given, and open a SQLite file with SQLite
    /// itself, so that writes last
    #[arg(long, conflicts_with = "offline")]
    pub live: bool,

    /// Never connect to a server
    #[arg(long)]
    pub offline: bool,

    /// The server's connection string or URL, in the place of the template's; the password can
    /// also be in TEXDB_PASSWORD
    #[arg(long, value_name = "STRING")]
    pub connection: Option<String>,

    /// Another name for the output; - is standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<String>,

    /// The encoding of the template and the output
    #[arg(short, long)]
    pub encoding: Option<String>,

    /// No escaping: the same as --escape none
    #[arg(short, conflicts_with = "escape")]
    pub no_escaping: bool,

    /// How values are escaped [default: safe]
    #[arg(long, value_name = "MODE")]
    pub escape: Option<EscapeName>,

    /// Make a PDF of each document, with the engine, the passes and the helpers that it needs
    #[arg(long)]
    pub pdf: bool,

    /// Make one PDF of all documents, with a bookmark for each
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub merge: Option<String>,

    /// With --merge, start each document on a fresh sheet
    #[arg(long, requires = "merge")]
    pub two_sided: bool,

    /// With --pdf or --merge, typeset N documents at once [default: one for each core]
    #[arg(short, long, value_name = "N", requires = "pdfs")]
    pub jobs: Option<NonZero<usize>>,

    /// Run pdflatex on the output, and rename the PDF after the template
    #[arg(short)]
    pub pdflatex: bool,

    /// Run latex on the output, and rename the DVI file after the template
    #[arg(short)]
    pub latex: bool,

    /// Run COMMAND on the output, without a shell
    #[arg(short, value_hint = ValueHint::CommandString)]
    pub command: Option<String>,

    /// The settings file [default: nlatexdb.exe.config beside the template]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub config: Option<String>,

    /// Change a limit: input-bytes, output-bytes, files, nesting, rows, recursion, backtracking or
    /// memory;
    /// repeatable
    #[arg(long, value_name = "NAME=N", value_parser = limit)]
    pub limit: Vec<(Limit, usize)>,

    /// Take a warning as an error, and write nothing
    #[arg(long)]
    pub strict: bool,

    /// Render again whenever the template or a file that it uses changes
    #[arg(short, long)]
    pub watch: bool,

    /// Trace queries and their values
    #[arg(short, long)]
    pub verbose: bool,

    /// List the providers
    #[arg(short = 'P', long)]
    pub providers: bool,

    /// Print texdb.sty, with which LaTeX can compile a template that is not rendered
    #[arg(long)]
    pub sty: bool,

    /// Print a script that completes these flags in SHELL
    #[arg(long, value_name = "SHELL")]
    pub completions: Option<clap_complete::Shell>,
}

impl Arguments {
    pub fn makes_pdfs(&self) -> bool {
        self.pdf || self.merge.is_some()
    }
}

fn limit(text: &str) -> Result<(Limit, usize), String> {
    let (name, value) = text.split_once('=').ok_or("write NAME=N")?;
    let names: Vec<&str> = Limit::ALL.iter().map(|limit| limit.name()).collect();
    let limit =
        Limit::named(name).ok_or_else(|| format!("the limits are: {}", names.join(", ")))?;
    Ok((
        limit,
        value.replace('_', "").parse().map_err(|_| format!("{value} is not a whole number"))?,
    ))
}
