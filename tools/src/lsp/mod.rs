//! The language server: the protocol's life cycle, and which request goes where.
//!
//! It works on one thread. Files are linted when no message is waiting, so a burst of keystrokes
//! costs one run.

mod complete;
mod diagnostics;
mod hover;
mod names;
mod nodes;
mod outline;
mod places;
mod project;
mod workspace;

use std::path::PathBuf;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use self::workspace::Workspace;

/// Serves an editor on standard input and output, until it ends the session.
///
/// # Errors
///
/// If the editor breaks the protocol, or leaves without asking for a shutdown.
pub fn serve_editor(search_paths: Vec<PathBuf>) -> Result<(), String> {
    let (connection, threads) = Connection::stdio();
    let outcome = serve(&connection, search_paths);
    drop(connection);
    // The thread that reads would wait for an editor that is still there.
    let Ok(ending) = outcome else { return outcome.map(drop) };
    threads.join().map_err(|error| error.to_string())?;
    match ending {
        Ending::Orderly => Ok(()),
        Ending::Sudden => Err("the editor has left without a `shutdown` request".into()),
    }
}

enum Ending {
    Orderly,
    Sudden,
}

fn serve(connection: &Connection, search_paths: Vec<PathBuf>) -> Result<Ending, String> {
    let (id, params) = connection.initialize_start().map_err(|error| error.to_string())?;
    let send = |message: Message| connection.sender.send(message).map_err(|e| e.to_string());
    send(Response::new_ok(id, capabilities()).into())?;
    let (mut workspace, mut ending) = (Workspace::new(&params, search_paths), Ending::Sudden);
    loop {
        for (method, params) in workspace.outbox.drain(..) {
            send(Notification::new(method.into(), params).into())?;
        }
        let message = match connection.receiver.try_recv() {
            Ok(message) => message,
            Err(error) if error.is_empty() && workspace.lint_next() => continue,
            Err(_) => match connection.receiver.recv() {
                Ok(message) => message,
                Err(_) => return Ok(ending),
            },
        };
        match message {
            Message::Request(Request { id, method, params }) => {
                let answer = match ending {
                    Ending::Orderly => {
                        Err((ErrorCode::InvalidRequest, "the server has shut down".into()))
                    }
                    Ending::Sudden if method == "shutdown" => {
                        ending = Ending::Orderly;
                        Ok(Value::Null)
                    }
                    Ending::Sudden => answer(&mut workspace, &method, &params),
                };
                send(Message::Response(match answer {
                    Ok(result) => Response::new_ok(id, result),
                    Err((code, message)) => Response::new_err(id, code as i32, message),
                }))?;
            }
            Message::Notification(Notification { method, params }) => match method.as_str() {
                "exit" => return Ok(ending),
                "textDocument/didOpen" | "textDocument/didChange" => workspace.edit(&params),
                "textDocument/didClose" => workspace.close(&params),
                "textDocument/didSave" | "workspace/didChangeWatchedFiles" => workspace.forget(),
                "workspace/didChangeConfiguration" => workspace.configure(&params["settings"]),
                _ => {}
            },
            Message::Response(_) => {}
        }
    }
}

fn capabilities() -> Value {
    json!({
        "serverInfo": { "name": "cargo-yang", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "textDocumentSync": { "openClose": true, "change": 2, "save": true },
            "definitionProvider": true,
            "referencesProvider": true,
            "hoverProvider": true,
            "completionProvider": { "triggerCharacters": [":"] },
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
        },
    })
}

fn answer(
    workspace: &mut Workspace,
    method: &str,
    params: &Value,
) -> Result<Value, (ErrorCode, String)> {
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
