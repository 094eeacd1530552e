//! The trace of `-v`, and a progress bar for work that turns out to take long.

use std::time::{Duration, Instant};

use crate::{Observer, QueryRun};
use indicatif::{ProgressBar, ProgressStyle};

use super::tell;

const PATIENCE: Duration = Duration::from_millis(300);

pub struct Progress {
    unit: &'static str,
    started: Instant,
    /// It draws only on a terminal.
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(unit: &'static str) -> Self {
        Self { unit, started: Instant::now(), bar: None }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

fn shown(value: &Option<String>) -> String {
    value.as_ref().map_or("NULL".to_owned(), |text| format!("{text:?}"))
}

impl Observer for Progress {
    fn progress(&mut self, done: usize, total: usize) {
        if self.started.elapsed() > PATIENCE {
            let style = || {
                ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}, {eta} left")
                    .unwrap_or_else(|_| ProgressStyle::default_bar())
            };
            let bar = self.bar.get_or_insert_with(|| {
                ProgressBar::new(0).with_style(style()).with_message(self.unit)
            });
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        }
    }

    fn query(&mut self, run: QueryRun) {
        let sql = run.sql.split_whitespace().collect::<Vec<_>>().join(" ");
        let mut lines = vec![format!("{}:{}: {}: {sql}", run.file, run.line, run.name)];
        lines.extend(run.bound.iter().map(|(name, value)| format!("  {name} = {}", shown(value))));
        lines.push(format!("  rows: {}, in {:.2} ms", run.rows, run.milliseconds));
        lines.extend(
            run.sample
                .iter()
                .map(|row| format!("    {}", row.iter().map(shown).collect::<Vec<_>>().join(", "))),
        );
        match &self.bar {
            Some(bar) => bar.suspend(|| tell(lines.join("\n"))),
            None => tell(lines.join("\n")),
        }
    }

    fn milliseconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64() * 1000.0
    }
}
