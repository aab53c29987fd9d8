//! The language server: the protocol's life cycle, and which request goes where.
//!
//! All work is done on one thread. Files are linted when no message is waiting, so a burst of keystrokes
//! costs one run.

mod complete;
mod diagnostics;
mod hover;
mod names;
mod nodes;
mod outline;
mod places;
mod project;
mod wire;
mod workspace;

use std::path::PathBuf;
use std::sync::mpsc::TryRecvError;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

pub use self::wire::read_frame;
use self::workspace::Workspace;

/// Serves an editor on standard input and output, until it ends the session.
///
/// # Errors
///
/// If the editor breaks the protocol, or leaves without asking for a shutdown.
pub fn serve_editor(search_paths: &[PathBuf]) -> Result<(), String> {
    let (frames, mut phase) = (wire::listen(), Phase::New);
    loop {
        if let Phase::Serving(workspace) = &mut phase {
            for (method, params) in workspace.outbox.drain(..) {
                wire::send(Notification::new(method.into(), params))?;
            }
        }
        let frame = match (frames.try_recv(), &mut phase) {
            (Ok(frame), _) => Some(frame),
            (Err(TryRecvError::Empty), Phase::Serving(workspace)) => {
                if workspace.lint_next() {
                    continue;
                }
                frames.recv().ok()
            }
            (Err(_), _) => frames.recv().ok(),
        };
        let Some(frame) = frame else { break };
        match frame.map_err(|error| format!("cannot read from the editor: {error}"))? {
            Ok(Message::Request(Request { id, method, params })) => {
                wire::send(match phase.answer(&method, &params, search_paths) {
                    Ok(result) => Response::new_ok(id, result),
                    Err((code, message)) => Response::new_err(id, code as i32, message),
                })?;
            }
            Ok(Message::Notification(note)) if note.method == "exit" => break,
            Ok(Message::Notification(note)) => phase.take_note(&note.method, &note.params),
            Ok(Message::Response(_)) => {}
            Err(refusal) => refusal.send()?,
        }
    }
    match phase {
        Phase::ShutDown => Ok(()),
        _ => Err("the editor has left without a `shutdown` request".into()),
    }
}

enum Phase {
    New,
    Serving(Box<Workspace>),
    ShutDown,
}

type Answer = Result<Value, (ErrorCode, String)>;

impl Phase {
    fn answer(&mut self, method: &str, params: &Value, search_paths: &[PathBuf]) -> Answer {
        let refuse = |code, reason: &str| Err((code, reason.into()));
        match (&mut *self, method) {
            (Self::New, "initialize") => {
                *self = Self::Serving(Box::new(Workspace::new(params, search_paths.into())));
                Ok(capabilities())
            }
            (Self::New, _) => refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first"),
            (Self::Serving(_), "initialize") => {
                refuse(ErrorCode::InvalidRequest, "`initialize` comes only once")
            }
            (Self::Serving(_), "shutdown") => {
                *self = Self::ShutDown;
                Ok(Value::Null)
            }
            (Self::Serving(workspace), _) => answer(workspace, method, params),
            (Self::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
        }
    }

    /// Requests are answered in order, so there is never one left to cancel.
    fn take_note(&mut self, method: &str, params: &Value) {
        let Self::Serving(workspace) = self else { return };
        match method {
            "textDocument/didOpen" | "textDocument/didChange" => workspace.edit(params),
            "textDocument/didClose" => workspace.close(params),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => workspace.forget(),
            "workspace/didChangeConfiguration" => workspace.configure(&params["settings"]),
            _ => {}
        }
    }
}

fn capabilities() -> Value {
    json!({
        "serverInfo": { "name": "cargo-yang", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            // Whole texts. Editors differ on what ends a line, so a copy that is kept by ranges can
            // drift, and formatting would write that over the user's text.
            "textDocumentSync": { "openClose": true, "change": 1, "save": true },
            "definitionProvider": true,
            "referencesProvider": true,
            "hoverProvider": true,
            "completionProvider": { "triggerCharacters": [":"] },
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
        },
    })
}

fn answer(workspace: &mut Workspace, method: &str, params: &Value) -> Answer {
    let handler: fn(&mut Workspace, &str, &Value) -> Option<Value> = match method {
        "textDocument/definition" => Workspace::definition,
        "textDocument/references" => Workspace::references,
        "textDocument/hover" => Workspace::hover,
        "textDocument/completion" => Workspace::completion,
        "textDocument/documentSymbol" => Workspace::outline,
        "textDocument/formatting" => Workspace::formatting,
        _ => return Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
    };
    let Some(uri) = params["textDocument"]["uri"].as_str() else {
        return Err((ErrorCode::InvalidParams, "the request names no document".into()));
    };
    Ok(handler(workspace, uri, params).unwrap_or_default())
}
