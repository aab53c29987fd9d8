//! The documents that are open, and their projects.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use serde_json::{Map, Value, json};
use yang_parser::__private::{File, MAX_FILE_SIZE, parse_module, text_and_range};
use yang_parser::Span;

use super::places::{offset_in_sent, path_of, range_of, range_of_all, uri_of};
use super::project::{Options, Project};
use crate::written::Written;

pub(super) struct Document {
    text: String,
    pub(super) version: Value,
    pub(super) file: Arc<File>,
    /// The files that its diagnostics came from.
    pub(super) needs: BTreeSet<PathBuf>,
}

pub(super) struct Workspace {
    /// By URI.
    pub(super) documents: BTreeMap<String, Document>,
    /// By folder.
    projects: BTreeMap<PathBuf, Project>,
    /// The documents to lint, the most urgent last.
    pub(super) stale: Vec<String>,
    /// Notifications to send.
    pub(super) outbox: Vec<(&'static str, Value)>,
    pub(super) has_markdown: bool,
    /// The `initializationOptions`.
    first_settings: Map<String, Value>,
    options: Options,
    search_paths: Vec<PathBuf>,
    roots: Vec<PathBuf>,
}

/// An editor's text is decoded already, whatever it declares, and a byte-order mark says so.
fn bytes_of(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{}", text.trim_start_matches('\u{FEFF}')).into_bytes()
}

/// They are under `yang`, or at the top, where those of other servers may be too.
fn own_settings(given: &Value, is_all_ours: bool) -> Map<String, Value> {
    let section = given.get("yang");
    let mut settings = section.unwrap_or(given).as_object().cloned().unwrap_or_default();
    settings
        .retain(|name, _| is_all_ours || section.is_some() || Options::NAMES.contains(&&**name));
    settings
}

impl Workspace {
    /// `params` are those of `initialize`.
    pub(super) fn new(params: &Value, search_paths: Vec<PathBuf>) -> Self {
        let folders = params["workspaceFolders"].as_array().into_iter().flatten();
        let uris = folders.map(|folder| &folder["uri"]).chain([&params["rootUri"]]);
        let mut roots: Vec<_> = uris.filter_map(Value::as_str).map(path_of).collect();
        roots.dedup();
        let formats = &params["capabilities"]["textDocument"]["hover"]["contentFormat"];
        let mut workspace = Self {
            documents: BTreeMap::new(),
            projects: BTreeMap::new(),
            stale: Vec::new(),
            outbox: Vec::new(),
            has_markdown: formats.as_array().is_some_and(|all| all.contains(&json!("markdown"))),
            first_settings: own_settings(&params["initializationOptions"], true),
            options: Options::default(),
            search_paths,
            roots,
        };
        workspace.apply(Map::new());
        workspace
    }

    fn warn(&mut self, message: &str) {
        self.outbox.push(("window/showMessage", json!({ "type": 2, "message": message })));
    }

    /// Editors also send no settings at all, or only those of other servers.
    pub(super) fn configure(&mut self, settings: &Value) {
        let own = own_settings(settings, false);
        if !own.is_empty() || settings["yang"].is_object() {
            self.apply(own);
        }
    }

    /// What `changed` does not set is as it was at the start.
    fn apply(&mut self, changed: Map<String, Value>) {
        let mut settings = self.first_settings.clone();
        settings.extend(changed.into_iter().filter(|(_, value)| !value.is_null()));
        let (root, mut faults) = (self.roots.first().cloned().unwrap_or_default(), Vec::new());
        self.options = Options::read(&settings.into(), &root, &mut faults);
        faults.iter().for_each(|fault| self.warn(fault));
        self.forget();
    }

    /// Reads everything from the disk again.
    pub(super) fn forget(&mut self) {
        self.projects.clear();
        self.stale = self.documents.keys().cloned().collect();
    }

    /// `params` are those of `didOpen` or `didChange`.
    pub(super) fn edit(&mut self, params: &Value) {
        let Some(uri) = params["textDocument"]["uri"].as_str() else { return };
        let old = self.documents.remove(uri).map(|document| document.text);
        let opened = params["textDocument"]["text"].as_str().map(String::from);
        let Some(mut text) = opened.or(old) else { return };
        for change in params["contentChanges"].as_array().into_iter().flatten() {
            let [start, end] =
                ["start", "end"].map(|at| offset_in_sent(&text, &change["range"][at]));
            let (start, end) = start.zip(end).unwrap_or((0, text.len()));
            text.replace_range(start..end.max(start), change["text"].as_str().unwrap_or_default());
        }
        if text.len() as u64 > MAX_FILE_SIZE {
            return self
                .warn(&format!("{uri} exceeds {} MiB, and is ignored", MAX_FILE_SIZE >> 20));
        }
        let file = parse_module(&path_of(uri), bytes_of(&text));
        self.projects.values_mut().for_each(|project| project.shelf.library.overlay(&file));
        // One that has not seen this text yet may know the file by another spelling of its path.
        let name = file.source.path.file_name();
        let needs_it = |other: &Document| other.needs.iter().any(|path| path.file_name() == name);
        let users = self.documents.iter().filter(|(_, other)| needs_it(other));
        for stale in users.map(|(user, _)| user.as_str()).chain([uri]) {
            self.stale.retain(|other| other != stale);
            self.stale.push(stale.into());
        }
        let (version, needs) = (params["textDocument"]["version"].clone(), BTreeSet::new());
        self.documents.insert(uri.into(), Document { text, version, file, needs });
    }

    pub(super) fn close(&mut self, params: &Value) {
        let Some(uri) = params["textDocument"]["uri"].as_str() else { return };
        self.documents.remove(uri);
        let nothing = json!({ "uri": uri, "diagnostics": [] });
        self.outbox.push(("textDocument/publishDiagnostics", nothing));
        self.forget();
    }

    pub(super) fn project(&mut self, uri: &str) -> Option<(&mut Project, Arc<File>)> {
        let file = self.documents.get(uri)?.file.clone();
        let folder = file.source.path.parent().unwrap_or(Path::new("")).to_owned();
        if self.projects.get(&folder).is_some_and(|project| !project.is_current()) {
            self.projects.remove(&folder);
        }
        let project = self.projects.entry(folder).or_insert_with(|| {
            let mut project =
                Project::open(&file.source.path, &self.options, &self.search_paths, &self.roots);
            self.documents.values().for_each(|open| project.shelf.library.overlay(&open.file));
            project
        });
        Some((project, file))
    }

    /// `None` for YIN, in which there is no navigation.
    pub(super) fn written(&mut self, uri: &str) -> Option<(&mut Project, Rc<Written>)> {
        let is_xml = self.documents.get(uri)?.text.trim_start().starts_with('<');
        let (project, file) = self.project(uri).filter(|_| !is_xml)?;
        let written = project.shelf.written(&file);
        Some((project, written))
    }

    pub(super) fn location(&self, span: &Span) -> Option<Value> {
        let mut open = self.documents.iter().filter(|(_, own)| own.file.source.path == span.file());
        let uri = match (open.next(), span.file().strip_prefix("<bundled>")) {
            (Some((uri, _)), _) => uri.clone(),
            (None, Ok(name)) => uri_of(&copy_of_bundled(name, span)?),
            (None, Err(_)) => uri_of(span.file()),
        };
        Some(json!({ "uri": uri, "range": range_of(span) }))
    }

    /// A file with a syntax error is left alone, and its diagnostics say why.
    pub(super) fn formatting(&mut self, uri: &str, _: &Value) -> Option<Value> {
        let old = self.documents.get(uri)?.text.clone();
        let (project, file) = self.project(uri)?;
        let new = project.formatter.as_ref()?.format(&file.source.path, bytes_of(&old)).ok()?;
        // The first may stand for bytes that are not Unicode. Of the second, editors make a line end.
        if new.contains('\u{FFFD}') || new.replace("\r\n", "").contains('\r') {
            self.warn("a text with U+FFFD or a lone carriage return is left to `cargo yang fmt`");
            return None;
        }
        let edit = (new != old).then(|| json!({ "range": range_of_all(&old), "newText": new }));
        Some(edit.into_iter().collect())
    }
}

/// An editor can only show a file, so a bundled module is written to the user's cache.
fn copy_of_bundled(name: &Path, span: &Span) -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|p| p.is_absolute());
    let usual = || std::env::home_dir().map(|home| home.join(".cache"));
    let cache = variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA")).or_else(usual)?;
    let folder = cache.join("cargo-yang/bundled");
    let (path, (text, _)) = (folder.join(name), text_and_range(span));
    if !std::fs::read(&path).is_ok_and(|saved| saved == text.as_bytes()) {
        std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, text)).ok()?;
    }
    Some(path)
}
