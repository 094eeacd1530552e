//! The command: reads files from disk, renders, writes, and starts TeX.

mod arguments;
mod disk;
mod live;
mod manifest;
mod merge;
mod pdf;
mod progress;
mod typeset;
mod write;

use std::io::Write;
use std::process::ExitCode;
use std::time::Duration;

use crate::{Clock, Escape, FileSource, Limit, Limits, Options, Project, Report};
use arguments::Arguments;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use disk::Disk;
use live::Live;
use manifest::{DataFile, Manifest};
use progress::Progress;
use typeset::Typesetter;

const WATCH_INTERVAL: Duration = Duration::from_millis(200);

/// A message, with its "error:", and the exit status.
pub struct Failure(String, u8);

impl Failure {
    fn new(message: impl std::fmt::Display) -> Self {
        Self(format!("error: {message}"), 1)
    }
}

/// Unlike `eprintln!`, this does not panic if nobody is reading.
fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{message}");
}

/// TeX can read the environment, so the password is kept from all programs.
fn program(name: impl AsRef<std::ffi::OsStr>) -> std::process::Command {
    let mut command = std::process::Command::new(name);
    command.env_remove(live::PASSWORD_VARIABLE);
    command
}

fn usage_error(message: &str) -> ! {
    Arguments::command().error(ErrorKind::ArgumentConflict, message).exit()
}

/// Reads the process's arguments, and does what they say. `allocated` gives the bytes in use.
pub fn main(allocated: fn() -> usize) -> ExitCode {
    crate::limits::measure_memory_with(allocated);
    let arguments = Arguments::parse();
    // Deep templates and SQL recurse, and the main thread's stack is small on some systems.
    let nesting = arguments
        .limit
        .iter()
        .filter(|(limit, _)| *limit == Limit::Nesting)
        .map(|(_, value)| *value)
        .max()
        .unwrap_or(0);

    let thread = std::thread::Builder::new()
        .stack_size((32usize << 20).saturating_add(nesting.saturating_mul(16 << 10)));
    let outcome = match thread.spawn(move || run(&arguments)) {
        Ok(thread) => {
            thread.join().unwrap_or_else(|_| Err(Failure("error: texdb has a bug".to_owned(), 101)))
        }
        Err(error) => {
            Err(Failure::new(format!("cannot make room for the limit nesting={nesting}: {error}")))
        }
    };
    outcome.map_or_else(
        |Failure(message, status)| {
            tell(message);
            ExitCode::from(status)
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(arguments: &Arguments) -> Result<(), Failure> {
    if let Some(shell) = arguments.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "texdb", &mut script);
        return write::to_stdout(&script);
    } else if arguments.providers {
        return write::to_stdout(
            crate::provider_names()
                .map(|(name, opens)| format!("{name:33}{opens}\n"))
                .collect::<String>()
                .as_bytes(),
        );
    } else if arguments.sty {
        return write::to_stdout(include_bytes!("texdb.sty"));
    }

    if arguments.makes_pdfs() && arguments.output.as_deref() == Some("-") {
        usage_error("--pdf and --merge cannot go with -o -; --merge - gives the PDF there");
    }
    let typesetter =
        Typesetter::from_arguments(arguments).unwrap_or_else(|message| usage_error(message));
    let template = arguments.template.as_deref().unwrap_or_default();
    loop {
        let disk = Disk::default();
        let outcome = render(arguments, template, &disk, typesetter.as_ref());
        if !arguments.watch {
            return outcome;
        }
        tell(
            outcome.map_or_else(|Failure(message, _)| message, |()| format!("rendered {template}")),
        );
        tell("watching for changes; Ctrl-C ends it");
        while !disk.has_changed() {
            std::thread::sleep(WATCH_INTERVAL);
        }
        // An editor may save in several steps.
        std::thread::sleep(WATCH_INTERVAL / 2);
    }
}

fn options(arguments: &Arguments, manifest: &Manifest) -> Options {
    let given = Some(&arguments.parameters).filter(|given| !given.is_empty());
    let escape = arguments.escape.map_or(manifest.escape, Escape::from);
    let program = arguments.command.as_ref().or(manifest.engine.as_ref());
    let is_other_engine = |name: &String| {
        ["xelatex", "lualatex", "tectonic"].iter().any(|other| name.contains(other))
    };
    let mut limits = Limits::default();
    arguments.limit.iter().for_each(|(limit, value)| limits.set(*limit, *value));
    let now = jiff::Zoned::now();

    Options {
        parameters: given.unwrap_or(&manifest.parameters).clone(),
        escape: if arguments.no_escaping { Escape::None } else { escape },
        encoding: arguments.encoding.clone(),
        settings_file: arguments.config.clone(),
        output_name: arguments.output.clone(),
        trace: arguments.verbose,
        strict: arguments.strict,
        source_map: arguments.makes_pdfs(),
        check_engine: !program.is_some_and(is_other_engine),
        limits,
        clock: Some(Clock {
            unix_milliseconds: now.timestamp().as_millisecond(),
            utc_offset_seconds: now.offset().seconds(),
        }),
        utc_offset_at: Some(|unix_milliseconds| {
            let moment = jiff::Timestamp::from_millisecond(unix_milliseconds);
            jiff::tz::TimeZone::system().to_offset(moment.unwrap_or(jiff::Timestamp::MAX)).seconds()
        }),
        ..Options::default()
    }
}

fn render(
    arguments: &Arguments,
    template: &str,
    disk: &Disk,
    typesetter: Option<&Typesetter>,
) -> Result<(), Failure> {
    let manifest = Manifest::beside(template, disk)?;
    let options = options(arguments, &manifest);
    let mut project = Project::with_source(disk.clone());
    let given = arguments.data.iter().map(|path| DataFile {
        path: path.clone(),
        settings: arguments.csv.clone().unwrap_or_default(),
        changes: None,
    });
    // Files given with -d take the place of the project's.
    let data = if arguments.data.is_empty() { manifest.data } else { given.collect() };

    let live = Live::new(arguments, &options, &data, disk);
    project.servers = Some(Box::new(live.clone()));

    for DataFile { path, settings, changes } in data {
        if live.opens(&path) {
            continue;
        }
        let bytes = disk.read(&path, options.limits.get(Limit::InputBytes) + 1).map_err(
            |error| match error.kind() {
                std::io::ErrorKind::NotFound => {
                    Failure::new(format!("the data file {path} is missing"))
                }
                _ => Failure::new(format!("cannot read the data file {path}: {error}")),
            },
        )?;
        project
            .add_data(&path, bytes, &settings)
            .and_then(|()| changes.map_or(Ok(()), |json| project.change_data(&path, &json)))
            .map_err(|error| Failure(error.to_string(), 2))?;
    }

    let report = project.render_observed(template, &options, &mut Progress::new("rows"));
    let outcome =
        deliver(arguments, template, &report, manifest.engine.as_deref(), &live, disk, typesetter);
    live.finish(outcome)
}

/// Writes and typesets the files of a render, unless it has failed.
fn deliver(
    arguments: &Arguments,
    template: &str,
    report: &Report,
    engine: Option<&str>,
    live: &Live,
    disk: &Disk,
    typesetter: Option<&Typesetter>,
) -> Result<(), Failure> {
    if let (Some(_), Some((last, others))) = (report.error(), report.diagnostics.split_last()) {
        others.iter().for_each(tell);
        return Err(Failure(last.to_string(), 1));
    }
    report.diagnostics.iter().for_each(tell);
    live.settle()?;
    write::all(report.files.iter().map(|file| (file.name.as_str(), file.bytes.as_slice())), disk)?;
    if arguments.makes_pdfs() {
        // A project's file must not name just any program.
        let engine = engine.filter(|it| ["pdflatex", "xelatex"].contains(it));
        return pdf::Order { arguments, report, template: template.as_ref(), engine }.run(disk);
    }
    let main_name = arguments.output.is_none().then_some(template);
    typesetter.map_or(Ok(()), |typesetter| typesetter.run(&report.files, main_name))
}
