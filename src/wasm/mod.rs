//! The whole boundary to JavaScript. `www/package` wraps it as the npm package.

mod archive;
mod diagnostic;
mod explore;
mod language;
mod sheet;

use std::cell::Cell;
use std::collections::BTreeMap;

use diagnostic::JsDiagnostic;
use explore::Answer;
use js_sys::{Array, Date, Function, Reflect, Uint8Array, Uint32Array};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use crate::connection::Setup;
use crate::value::Value;
use crate::{Clock, Diagnostic, Escape, Limit, Observer, Options, Project, QueryRun, Report};

// GlueSQL allocates for each row, and talc is the quicker at that. `Cap` only counts.
#[global_allocator]
static ALLOCATOR: cap::Cap<talc::wasm::WasmDynamicTalc> =
    cap::Cap::new(talc::wasm::new_wasm_dynamic_allocator(), usize::MAX);

/// A trace keeps so many runs of each query, and counts the rest.
const TRACED_RUNS: usize = 50;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = include_str!("types.d.ts");

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    fn performance_now() -> f64;
}

#[wasm_bindgen(start)]
fn start() {
    crate::limits::measure_memory_with(|| ALLOCATOR.allocated());
    std::panic::set_hook(Box::new(|panic| {
        web_sys::console::error_1(&format!("texdb has a bug: {panic}").into())
    }));
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct RenderOptions {
    parameters: Option<Vec<String>>,
    escape: Option<Escape>,
    encoding: Option<String>,
    settings_file: Option<String>,
    output_name: Option<String>,
    limits: Option<BTreeMap<String, f64>>,
    now: Option<f64>,
    strict: Option<bool>,
    widen_encoding: Option<bool>,
    trace: Option<bool>,
    source_map: Option<bool>,
}

impl RenderOptions {
    fn convert(self) -> Result<Options, JsError> {
        let now = self.now.map_or_else(Date::new_0, |now| Date::new(&now.into()));
        let mut options = Options {
            parameters: self.parameters.unwrap_or_default(),
            escape: self.escape.unwrap_or_default(),
            encoding: self.encoding,
            settings_file: self.settings_file,
            output_name: self.output_name,
            clock: Some(Clock {
                unix_milliseconds: now.get_time() as i64,
                utc_offset_seconds: -60 * now.get_timezone_offset() as i32,
            }),
            utc_offset_at: Some(|unix_milliseconds| {
                (-60.0 * Date::new(&(unix_milliseconds as f64).into()).get_timezone_offset()) as i32
            }),
            strict: self.strict.unwrap_or(false),
            widen_encoding: self.widen_encoding.unwrap_or(false),
            trace: self.trace.unwrap_or(false),
            source_map: self.source_map.unwrap_or(false),
            ..Options::default()
        };
        for (name, value) in self.limits.unwrap_or_default() {
            options.limits.set(
                Limit::named(&name).ok_or_else(|| JsError::new(&format!("no limit {name}")))?,
                value as usize,
            );
        }
        Ok(options)
    }
}

#[derive(Default, Serialize)]
struct QueryTrace {
    count: usize,
    rows: usize,
    milliseconds: f64,
    runs: Vec<QueryRun>,
}

struct Watcher {
    on_progress: Option<Function>,
    trace: Vec<QueryTrace>,
}

impl Observer for Watcher {
    fn progress(&mut self, done: usize, total: usize) {
        if let Some(callback) = &self.on_progress {
            // A callback that throws has no say in the render.
            drop(callback.call2(&JsValue::NULL, &done.into(), &total.into()));
        }
    }

    fn query(&mut self, run: QueryRun) {
        let is_same = |trace: &QueryTrace| {
            trace.runs.first().is_some_and(|first| {
                (first.line, &first.sql, &first.file) == (run.line, &run.sql, &run.file)
            })
        };
        let at = self.trace.iter().position(is_same).unwrap_or_else(|| {
            self.trace.push(QueryTrace::default());
            self.trace.len() - 1
        });
        let trace = &mut self.trace[at];
        (trace.count, trace.rows, trace.milliseconds) =
            (trace.count + 1, trace.rows + run.rows, trace.milliseconds + run.milliseconds);
        trace.runs.extend((trace.runs.len() < TRACED_RUNS).then_some(run));
    }

    fn milliseconds(&self) -> f64 {
        performance_now()
    }
}

fn to_js(value: &impl Serialize) -> Result<JsValue, JsValue> {
    Ok(value.serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}

fn object<const N: usize>(fields: [(&str, JsValue); N]) -> Result<JsValue, JsValue> {
    let object = js_sys::Object::new();
    for (key, value) in fields {
        Reflect::set(&object, &key.into(), &value)?;
    }
    Ok(object.into())
}

fn diagnostics_to_js(diagnostics: Vec<Diagnostic>) -> Result<JsValue, JsValue> {
    to_js(&diagnostics.into_iter().map(JsDiagnostic::from).collect::<Vec<_>>())
}

fn report_to_js(report: Report, trace: &[QueryTrace]) -> Result<JsValue, JsValue> {
    let files = report.files.into_iter().map(|file| {
        object([
            ("name", file.name.into()),
            ("bytes", Uint8Array::from(file.bytes.as_slice()).into()),
            ("encoding", file.encoding.into()),
            ("isDocument", file.is_document.into()),
            ("lines", Uint32Array::from(file.lines.as_flattened()).into()),
        ])
    });
    object([
        ("files", files.collect::<Result<Array, JsValue>>()?.into()),
        ("diagnostics", diagnostics_to_js(report.diagnostics)?),
        ("trace", to_js(&trace)?),
        ("tables", to_js(&report.tables)?),
        ("names", to_js(&report.source_map.names)?),
        ("rows", Uint32Array::from(report.source_map.rows.as_flattened()).into()),
    ])
}

/// A project's files, and the data that has been read from them.
#[wasm_bindgen]
#[derive(Default)]
pub struct Engine {
    project: Project,
    /// That of the last render, so that the console answers as the template would.
    setup: Cell<Setup>,
}

#[wasm_bindgen]
impl Engine {
    /// An empty project.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// With `csv_options`, even empty ones, the file is data whatever its name.
    #[wasm_bindgen(js_name = addFile)]
    pub fn add_file(
        &mut self,
        name: &str,
        bytes: Vec<u8>,
        csv_options: Option<String>,
    ) -> Result<(), JsError> {
        match csv_options {
            Some(options) => self
                .project
                .add_data(name, bytes, &options)
                .map_err(|error| JsError::new(&error.to_string()))?,
            None => self.project.add_file(name, bytes),
        }
        Ok(())
    }

    /// See [`Project::change_data`].
    #[wasm_bindgen(js_name = changeData)]
    pub fn change_data(&mut self, name: &str, changes: &str) -> Result<(), JsError> {
        self.project.change_data(name, changes).map_err(|error| JsError::new(&error.message))
    }

    /// A table as its file has it, if that is one whose rows can be changed.
    pub fn sheet(&self, file: &str, table: &str) -> Option<sheet::Sheet> {
        sheet::Sheet::open(&self.project, file, table, self.setup.get())
    }

    /// Removes a file, if it is there.
    #[wasm_bindgen(js_name = removeFile)]
    pub fn remove_file(&mut self, name: &str) {
        self.project.remove_file(name);
    }

    /// Faults in templates and data come back as diagnostics; only wrong options throw.
    #[wasm_bindgen(unchecked_return_type = "RawReport")]
    pub fn render(
        &self,
        template: &str,
        #[wasm_bindgen(unchecked_param_type = "RenderOptions")] options: JsValue,
        #[wasm_bindgen(
            unchecked_param_type = "((done: number, total: number) => void) | undefined"
        )]
        on_progress: JsValue,
    ) -> Result<JsValue, JsValue> {
        let options = serde_wasm_bindgen::from_value::<RenderOptions>(options)?.convert()?;
        let mut watcher = Watcher { on_progress: on_progress.dyn_into().ok(), trace: Vec::new() };
        let report = self.project.render_observed(template, &options, &mut watcher);
        self.setup.set(report.setup);
        report_to_js(report, &watcher.trace)
    }

    /// Each data file with its tables.
    #[wasm_bindgen(unchecked_return_type = "FileInfo[]")]
    pub fn describe(&self) -> Result<JsValue, JsValue> {
        to_js(&explore::describe(&self.project, &RenderOptions::default().convert()?))
    }

    /// Runs SQL on all data files.
    pub fn query(&self, sql: &str) -> Result<QueryResult, JsError> {
        let options = RenderOptions::default().convert()?;
        Ok(QueryResult(explore::ask(&self.project, &options, sql, self.setup.get())))
    }
}

/// Rows that stay on this side, and are fetched as they are needed.
#[wasm_bindgen]
pub struct QueryResult(Answer);

#[wasm_bindgen]
impl QueryResult {
    /// The columns, the number of rows, and any error.
    #[wasm_bindgen(unchecked_return_type = "AnswerInfo")]
    pub fn info(&self) -> Result<JsValue, JsValue> {
        object([
            ("columns", to_js(&self.0.columns)?),
            ("rowCount", self.0.rows.len().into()),
            ("diagnostics", diagnostics_to_js(self.0.diagnostics.clone())?),
        ])
    }

    /// At most `count` rows from `start` on, as they would print. NULL is `null`.
    #[wasm_bindgen(unchecked_return_type = "(string | null)[][]")]
    pub fn rows(&self, start: usize, count: usize) -> Result<JsValue, JsValue> {
        let rows = (start..self.0.rows.len())
            .take(count)
            .map(|index| self.0.rows.row(index).iter().map(Value::shown).collect::<Vec<_>>());
        to_js(&rows.collect::<Vec<_>>())
    }
}
