//! Runs LaTeX and its helpers on one document, until what TeX reads back is stable.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use crate::OutputFile;
use tempfile::TempDir;

use super::log::{self, Finding};
use super::{Failure, Outcome};

const MOST_PASSES: usize = 7;
/// TeX and its helpers write these, and never read them.
const NOT_READ_BACK: [&str; 6] = ["log", "pdf", "blg", "ilg", "glg", "xml"];
/// Each kind of sorted list: the extension that TeX writes, the one it reads, and the style.
const LISTS: [(&str, &str, Option<&str>); 4] = [
    ("idx", "ind", None),
    ("nlo", "nls", Some("nomencl.ist")),
    ("glo", "gls", Some("JOB.ist")),
    ("acn", "acr", Some("JOB.ist")),
];

type Files = BTreeMap<PathBuf, Vec<u8>>;

/// What all documents have in common.
pub struct Setter<'a> {
    pub engine: &'a str,
    /// XeLaTeX may take over, if a class turns out to need it.
    pub may_change_engine: bool,
    pub template: &'a Path,
}

pub struct Job<'a> {
    setter: &'a Setter<'a>,
    engine: &'a str,
    folder: TempDir,
    name: String,
    /// What each helper's output was made from. While that stays, it is not run again.
    helped: BTreeMap<String, Vec<u8>>,
    findings: Vec<Finding>,
}

fn in_scratch(error: io::Error) -> Failure {
    Failure::new(format!("cannot use the temporary folder: {error}"))
}

fn collect(folder: &Path, files: &mut Files) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, files)?;
        } else if !NOT_READ_BACK.iter().any(|kind| path.extension() == Some(kind.as_ref())) {
            files.insert(path.clone(), fs::read(path)?);
        }
    }
    Ok(())
}

impl<'a> Job<'a> {
    pub fn new(setter: &'a Setter, document: &OutputFile, scratch: &Path) -> Result<Self, Failure> {
        // The name goes on TeX's command line, where most characters have a meaning.
        let stem = Path::new(&document.name).file_stem().unwrap_or_default().to_string_lossy();
        let plain = stem.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-");
        let name = if plain.starts_with('-') { format!("texdb{plain}") } else { plain };
        let folder =
            tempfile::Builder::new().prefix("job").tempdir_in(scratch).map_err(in_scratch)?;
        let (engine, helped, findings) = (setter.engine, BTreeMap::new(), Vec::new());
        let job = Self { setter, engine, folder, name, helped, findings };

        fs::write(job.file("tex"), &document.bytes).map_err(in_scratch)?;
        // A bibliography may have come without its sources.
        let _ = fs::copy(setter.template.with_extension("bbl"), job.file("bbl"));
        Ok(job)
    }

    fn file(&self, extension: &str) -> PathBuf {
        self.folder.path().join(format!("{}.{extension}", self.name))
    }

    fn text(&self, extension: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.file(extension)).unwrap_or_default()).into_owned()
    }

    /// Files are sought in the current folder, beside the template, and then as usual.
    fn start(&self, command: &mut Command) -> Result<(bool, String), Failure> {
        let here = env::current_dir().unwrap_or_default();
        let beside = here.join(self.setter.template.parent().unwrap_or(&here));
        for variable in ["TEXINPUTS", "BIBINPUTS", "BSTINPUTS", "INDEXSTYLE"] {
            let usual = env::var_os(variable).unwrap_or_default();
            let folders = [".".into(), here.clone(), beside.clone()].into_iter();
            command.env(
                variable,
                env::join_paths(folders.chain(env::split_paths(&usual))).unwrap_or(usual),
            );
        }

        let program = command.get_program().to_string_lossy().into_owned();
        let output = command.stdin(Stdio::null()).output().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Failure::new(format!(
                "{program} is not installed, or not on the PATH\n  \
                 = hint: it comes with TeX Live and MiKTeX; texdb's page needs neither"
            )),
            _ => Failure::new(format!("cannot start {program}: {error}")),
        })?;
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        Ok((output.status.success(), said))
    }

    fn latex(&self) -> Result<(bool, String), Failure> {
        let mut output = OsString::from("-output-directory=");
        output.push(self.folder.path());
        self.start(
            crate::cli::program(self.engine)
                .args(["-interaction=nonstopmode", "-halt-on-error", "-file-line-error"])
                .arg(output)
                .arg(self.file("tex"))
                // The log is parsed, so its lines must not be wrapped.
                .envs([
                    ("max_print_line", "100000"),
                    ("error_line", "254"),
                    ("half_error_line", "200"),
                ]),
        )
    }

    fn helper(&mut self, arguments: &[&str], input: &[u8]) -> Result<(), Failure> {
        if self.helped.insert(arguments.join(" "), input.to_vec()).is_some_and(|it| it == input) {
            return Ok(());
        }
        let came_along = fs::read(self.file("bbl")).ok().filter(|_| self.helped.len() == 1);
        let (is_done, said) = self.start(
            crate::cli::program(arguments[0]).args(&arguments[1..]).current_dir(&self.folder),
        )?;
        match came_along {
            Some(bbl) if said.contains("I couldn't open") => {
                fs::write(self.file("bbl"), bbl).map_err(in_scratch)?;
            }
            _ if !is_done => self.findings.extend(log::of_helper(arguments[0], &said)),
            _ => {}
        }
        Ok(())
    }

    fn helpers(&mut self, files: &Files) -> Result<(), Failure> {
        let with = |extension: &'static str| {
            files.iter().filter(move |(path, _)| path.extension() == Some(extension.as_ref()))
        };
        let name = self.name.clone();
        let lines = with("aux").flat_map(|(_, bytes)| bytes.split(|byte| *byte == b'\n'));
        let is_for_bibtex = |line: &&[u8]| {
            ["\\citation", "\\bibdata", "\\bibstyle"]
                .iter()
                .any(|it| line.starts_with(it.as_bytes()))
        };
        let asked: Vec<&[u8]> = lines.filter(is_for_bibtex).collect();
        if let Some(control) = files.get(&self.file("bcf")) {
            self.helper(&["biber", &name], control)?;
        } else if asked.iter().any(|line| line.starts_with(b"\\bibdata")) {
            self.helper(&["bibtex", "-terse", &name], &asked.concat())?;
        }

        for (written, read, style) in LISTS {
            for (path, entries) in with(written).filter(|(_, entries)| !entries.is_empty()) {
                let stem = path.file_stem().unwrap_or_default().to_string_lossy();
                let (input, output) = (format!("./{stem}.{written}"), format!("{stem}.{read}"));
                let style = style.map(|style| style.replace("JOB", &name));
                let mut arguments = vec!["makeindex", "-q", "-o", &output];
                arguments.extend(style.iter().flat_map(|style| ["-s", style]));
                arguments.push(&input);
                self.helper(&arguments, entries)?;
            }
        }
        Ok(())
    }

    fn read_back(&self) -> Result<Files, Failure> {
        let mut files = Files::new();
        collect(self.folder.path(), &mut files).map_err(in_scratch)?;
        Ok(files)
    }

    /// Says whether the cause of a failed pass is gone.
    fn mend(&mut self, log: &str) -> bool {
        if self.setter.may_change_engine && self.engine == "pdflatex" && log::asks_for_xetex(log) {
            self.engine = "xelatex";
            return true;
        }
        // \include{parts/a} writes parts/a.aux.
        let wanted = log::unwritable_folder(log).map(|folder| self.folder.path().join(folder));
        wanted.is_some_and(|folder| !folder.exists() && fs::create_dir_all(folder).is_ok())
    }

    /// The PDF is moved to `pdf`, and all else is removed.
    pub fn run(mut self, pdf: PathBuf) -> Result<Outcome, Failure> {
        let (mut before, mut passes) = (self.read_back()?, 0);
        loop {
            let (is_done, said) = self.latex()?;
            if !is_done {
                if self.mend(&said) {
                    continue;
                }
                self.findings.push(log::error(&said, &self.file("tex")));
                return Ok(Outcome { pdf: None, findings: self.findings });
            }

            self.helpers(&self.read_back()?)?;
            let after = self.read_back()?;
            passes += 1;
            if after == before {
                break;
            } else if passes == MOST_PASSES {
                self.findings.push(Finding::warning(
                    "what TeX reads back changes with each pass, so a reference may be wrong",
                ));
                break;
            }
            before = after;
        }

        self.findings.extend(log::losses(&self.text("log")));
        if fs::rename(self.file("pdf"), &pdf).is_err() {
            self.findings.push(Finding::error("it has no pages"));
        }
        let is_whole = !self.findings.iter().any(|finding| finding.is_error);
        Ok(Outcome { pdf: is_whole.then_some(pdf), findings: self.findings })
    }
}
