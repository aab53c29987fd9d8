//! Messages on standard input and output.
//!
//! The reader of `lsp_server` allocates whatever a header says, and stops at the first text that
//! serde_json refuses, which an editor's buffer can cause. So frames are read here.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{Receiver, channel};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use yang_parser::__private::MAX_FILE_SIZE;

const MAX_HEADER_LINE: u64 = 1024;
/// Room for the largest file, if all of it is escaped.
const MAX_BODY: u64 = 8 * MAX_FILE_SIZE;

/// A frame that holds no message, and its answer.
pub struct Refusal {
    id: Value,
    code: ErrorCode,
    reason: String,
}

/// What the next frame holds, or `None` at the end of the input.
///
/// # Errors
///
/// If it is no longer known where a frame starts.
pub fn read_frame(input: &mut impl BufRead) -> io::Result<Option<Result<Message, Refusal>>> {
    let (mut length, mut is_first) = (None, true);
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(MAX_HEADER_LINE).read_until(b'\n', &mut line)? == 0 && is_first {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line);
        let fault = || io::Error::other(format!("{line:?} is not a header"));
        let field = line.strip_suffix("\r\n").ok_or_else(fault)?;
        if field.is_empty() {
            break;
        }
        let (name, value) = field.split_once(':').ok_or_else(fault)?;
        if name.eq_ignore_ascii_case("Content-Length") {
            length = Some(value.trim().parse::<u64>().map_err(|_| fault())?);
        }
        is_first = false;
    }
    let length = length.ok_or_else(|| io::Error::other("a message has no `Content-Length`"))?;
    let mut body = Vec::new();
    if length > MAX_BODY {
        return Err(io::Error::other(format!("a message exceeds {} MiB", MAX_BODY >> 20)));
    } else if input.take(length).read_to_end(&mut body)? as u64 != length {
        return Err(io::Error::other("the input ends inside a message"));
    }
    Ok(Some(message(&String::from_utf8_lossy(&body))))
}

fn message(text: &str) -> Result<Message, Refusal> {
    let parsed = serde_json::from_str(text);
    let value: Value = (parsed.or_else(|_| serde_json::from_str(&without_lone_surrogates(text))))
        .map_err(|error| Refusal {
        id: Value::Null,
        code: ErrorCode::ParseError,
        reason: error.to_string(),
    })?;
    let id = value.get("id").filter(|id| id.is_number() || id.is_string()).cloned();
    // A request whose id does not fit would pass for a notification, and never be answered.
    let is_whole = |read: &Message| id.is_none() || !matches!(read, Message::Notification(_));
    serde_json::from_value(value).ok().filter(is_whole).ok_or_else(|| Refusal {
        id: id.unwrap_or_default(),
        code: ErrorCode::InvalidRequest,
        reason: "a request has a `method`, and a string or a 32-bit integer as its `id`".into(),
    })
}

/// A buffer of UTF-16 may hold half a pair. U+FFFD has the same length there.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut out, mut rest) = (String::new(), json);
    while let Some((before, escape)) = rest.find('\\').map(|at| rest.split_at(at)) {
        let (length, replacement) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, None),
            (Some(0xD800..=0xDFFF), _) => (6, Some("\u{FFFD}")),
            _ => (1 + usize::from(escape.starts_with("\\\\")), None),
        };
        out.extend([before, replacement.unwrap_or(&escape[..length])]);
        rest = &escape[length..];
    }
    out + rest
}

/// Reads ahead, so that the server can tell whether more is waiting.
pub(super) fn listen() -> Receiver<io::Result<Result<Message, Refusal>>> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(frame) = read_frame(&mut input).transpose() {
            let is_last = frame.is_err();
            if sender.send(frame).is_err() || is_last {
                return;
            }
        }
    });
    receiver
}

fn unwritten(error: io::Error) -> String {
    format!("cannot write to the editor: {error}")
}

pub(super) fn send(message: impl Into<Message>) -> Result<(), String> {
    message.into().write(&mut io::stdout().lock()).map_err(unwritten)
}

impl Refusal {
    /// A `Response` cannot have such an id.
    pub(super) fn send(self) -> Result<(), String> {
        let error = json!({ "code": self.code as i32, "message": self.reason });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        let mut output = io::stdout().lock();
        let written = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len());
        written.and_then(|()| output.flush()).map_err(unwritten)
    }
}
