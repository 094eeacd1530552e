//! `-p`, `-l` and `-c`: starts a program on each document, without a shell.

use std::fs;
use std::path::Path;
use std::process::Stdio;

use crate::OutputFile;

use super::Failure;
use super::arguments::Arguments;

pub struct Typesetter {
    program: String,
    arguments: Vec<String>,
}

impl Typesetter {
    pub fn from_arguments(arguments: &Arguments) -> Result<Option<Self>, &'static str> {
        let words = match &arguments.command {
            // The path of a program may have spaces and backslashes.
            Some(command) if Path::new(command).is_file() => vec![command.clone()],
            Some(command) => {
                shlex::split(command).ok_or("a quote in the command of -c is not closed")?
            }
            None if arguments.pdflatex => vec!["pdflatex".to_owned()],
            None if arguments.latex => vec!["latex".to_owned()],
            None => return Ok(None),
        };
        if arguments.output.as_deref() == Some("-") {
            return Err("-p, -l and -c need a file, so they cannot go with -o -");
        }
        let (program, arguments) = words.split_first().ok_or("the command of -c is empty")?;
        Ok(Some(Self { program: program.clone(), arguments: arguments.to_vec() }))
    }

    /// The main output's PDF or DVI file is renamed after `template`, if that is given.
    /// One document that fails does not keep the others from being typeset.
    pub fn run(&self, files: &[OutputFile], template: Option<&str>) -> Result<(), Failure> {
        let mut failures: Vec<Failure> = Vec::new();
        for file in files.iter().filter(|file| file.is_document) {
            let path = Path::new(&file.name);
            // TeX writes into the current folder, wherever its input is.
            let products = ["pdf", "dvi"].into_iter().flat_map(|kind| {
                let beside = path.with_extension(kind);
                [beside.file_name().map(Into::into), Some(beside)].into_iter().flatten()
            });

            let modified =
                |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
            let before: Vec<_> = products.map(|product| (modified(&product), product)).collect();
            // A name that starts with - would be taken as a flag, and one with & as TeX's format.
            let argument = if file.name.starts_with(['-', '&']) {
                format!("./{}", file.name)
            } else {
                file.name.clone()
            };

            let status = super::program(&self.program)
                .args(&self.arguments)
                .arg(argument)
                .stdin(Stdio::null())
                .status();
            let status = status
                .map_err(|error| Failure::new(format!("cannot start {}: {error}", self.program)))?;

            if !status.success() {
                let code = status
                    .code()
                    .and_then(|code| u8::try_from(code).ok())
                    .filter(|code| *code > 0)
                    .unwrap_or(1);
                failures.push(Failure(
                    format!("error: {} failed on {} ({status})", self.program, file.name),
                    code,
                ));
                continue;
            }

            let stem = template
                .and_then(|template| Path::new(template).file_stem())
                .map(|stem| stem.to_string_lossy());
            let Some(stem) = stem.filter(|stem| {
                files.len() == 1
                    && path
                        .file_stem()
                        .is_some_and(|own| own.to_string_lossy() == format!("{stem}1"))
            }) else {
                continue;
            };

            for (then, product) in before {
                if modified(&product).is_some_and(|now| Some(now) != then) {
                    let renamed = product.with_file_name(format!(
                        "{stem}.{}",
                        product.extension().unwrap_or_default().to_string_lossy()
                    ));
                    fs::rename(&product, &renamed).map_err(|error| {
                        Failure::new(format!("cannot write {}: {error}", renamed.display()))
                    })?;
                }
            }
        }

        failures
            .into_iter()
            .reduce(|all, next| Failure(format!("{}\n{}", all.0, next.0), all.1))
            .map_or(Ok(()), Err)
    }
}
