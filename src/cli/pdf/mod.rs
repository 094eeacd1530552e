//! `--pdf` and `--merge`: typesets every document, on all cores, each in a temporary folder.

mod log;
mod passes;

use std::fs;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc;

use crate::{Observer, OutputFile, Report};
use log::Finding;
use passes::{Job, Setter};

use super::arguments::Arguments;
use super::disk::Disk;
use super::merge::Merger;
use super::progress::Progress;
use super::{Failure, tell, write};

/// When the preamble is at fault, every file has the same message.
const MOST_MESSAGES: usize = 20;

/// What is to be typeset, and how.
pub struct Order<'a> {
    pub arguments: &'a Arguments,
    pub report: &'a Report,
    pub template: &'a Path,
    /// The project's choice, which goes before the template's.
    pub engine: Option<&'a str>,
}

struct Outcome {
    /// A temporary file.
    pdf: Option<PathBuf>,
    findings: Vec<Finding>,
}

impl Order<'_> {
    /// As with -p, report.tex gives report1.tex and report.pdf.
    fn pdf_name(&self, document: &OutputFile) -> PathBuf {
        let path = Path::new(&document.name);
        let stem = self.template.file_stem().unwrap_or_default().to_string_lossy();
        let is_main = self.report.files.len() == 1
            && self.arguments.output.is_none()
            && path.file_stem().is_some_and(|own| own.to_string_lossy() == format!("{stem}1"));
        if is_main {
            path.with_file_name(format!("{stem}.pdf"))
        } else {
            path.with_extension("pdf")
        }
    }

    fn typeset(&self, documents: &[&OutputFile], scratch: &Path) -> Result<Vec<Outcome>, Failure> {
        let setter = Setter {
            engine: self.engine.or(self.report.engine).unwrap_or("pdflatex"),
            may_change_engine: self.engine.is_none(),
            template: self.template,
        };
        let cores = || std::thread::available_parallelism().ok();
        let threads = self.arguments.jobs.or_else(cores).map_or(1, NonZero::get);
        let (next, has_failed) = (AtomicUsize::new(0), AtomicBool::new(false));
        let (sender, receiver) = mpsc::channel();

        std::thread::scope(|scope| {
            for _ in 0..threads.min(documents.len()) {
                let (sender, setter, next, has_failed) =
                    (sender.clone(), &setter, &next, &has_failed);
                scope.spawn(move || {
                    while !has_failed.load(Ordering::Relaxed) {
                        let at = next.fetch_add(1, Ordering::Relaxed);
                        let Some(document) = documents.get(at) else { break };
                        let pdf = scratch.join(format!("{at}.pdf"));
                        let outcome =
                            Job::new(setter, document, scratch).and_then(|job| job.run(pdf));
                        has_failed.fetch_or(outcome.is_err(), Ordering::Relaxed);
                        let _ = sender.send((at, outcome));
                    }
                });
            }
            drop(sender);

            let mut progress = Progress::new("PDFs");
            let mut outcomes = Vec::new();
            for outcome in receiver {
                outcomes.push(outcome);
                progress.progress(outcomes.len(), documents.len());
            }
            outcomes.sort_by_key(|(at, _)| *at);
            outcomes.into_iter().map(|(_, outcome)| outcome).collect()
        })
    }

    /// One document that fails does not keep the others from their PDFs, but nothing is merged.
    pub fn run(&self, disk: &Disk) -> Result<(), Failure> {
        let documents: Vec<_> = self.report.files.iter().filter(|file| file.is_document).collect();
        let scratch = tempfile::tempdir()
            .map_err(|error| Failure::new(format!("cannot make a temporary folder: {error}")))?;
        let outcomes = self.typeset(&documents, scratch.path())?;

        let mut findings: Vec<_> = (documents.iter().zip(&outcomes))
            .flat_map(|(document, outcome)| outcome.findings.iter().map(move |it| (*document, it)))
            .collect();
        findings.sort_by_key(|(_, finding)| !finding.is_error);
        for (document, finding) in findings.iter().take(MOST_MESSAGES) {
            tell(finding.describe(document, self.report));
        }
        if findings.len() > MOST_MESSAGES {
            tell(format!("note: there are {} more messages", findings.len() - MOST_MESSAGES));
        }

        let (mut failed, mut made) = (Vec::new(), Vec::new());
        for (document, Outcome { pdf, findings }) in documents.into_iter().zip(&outcomes) {
            match pdf.as_ref().filter(|_| findings.is_empty() || !self.arguments.strict) {
                Some(pdf) => made.push((document, pdf.as_path())),
                None => failed.push(document.name.as_str()),
            }
        }
        for (document, pdf) in made.iter().filter(|_| self.arguments.pdf) {
            write::one(&self.pdf_name(document).to_string_lossy(), read(pdf)?, disk)?;
        }

        let merged = self.arguments.merge.as_ref();
        if !failed.is_empty() {
            let unwritten =
                merged.map(|name| format!(", so {name} is not written")).unwrap_or_default();
            return Err(Failure::new(format!("no PDF of {}{unwritten}", failed.join(", "))));
        }
        merged.map_or(Ok(()), |name| write::one(name, self.merge(&made)?, disk))
    }

    fn merge(&self, made: &[(&OutputFile, &Path)]) -> Result<Vec<u8>, Failure> {
        if made.is_empty() {
            return Err(Failure::new("there is no document to merge"));
        }
        let mut merger = Merger::new(self.arguments.two_sided);
        for (document, pdf) in made {
            let title = self.pdf_name(document).with_extension("");
            merger.add(&title.to_string_lossy(), &read(pdf)?).map_err(|error| {
                Failure::new(format!("the PDF of {} cannot be merged: {error}", document.name))
            })?;
        }
        merger.finish().map_err(|error| Failure::new(format!("cannot merge the PDFs: {error}")))
    }
}

fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    fs::read(path).map_err(|error| Failure::new(format!("cannot read {}: {error}", path.display())))
}
