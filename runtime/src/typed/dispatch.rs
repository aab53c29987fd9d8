//! Takes RPCs and actions to the methods of generated handler traits.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt;
use std::pin::Pin;
use std::sync::Arc;

use yang_schema::{InstanceIdentifier, NodeKind, Schema};

use super::Data;
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::kinds::{Content, Format};
use crate::codec::reader::Reader;
use crate::codec::write::write_output;
use crate::tree::Tree;

/// What a handler is told about a call beside its input.
#[derive(Clone, Default)]
pub struct Call {
    path: InstanceIdentifier,
    attached: Vec<Arc<dyn Any + Send + Sync>>,
}

impl Call {
    /// A call with nothing attached.
    pub fn new() -> Self {
        Self::default()
    }

    /// Attaches a value for the handler, such as who is calling.
    #[must_use]
    pub fn with<T: Any + Send + Sync>(mut self, value: T) -> Self {
        self.attached.push(Arc::new(value));
        self
    }

    /// The last value of this type that was attached.
    pub fn get<T: Any>(&self) -> Option<&T> {
        self.attached.iter().rev().find_map(|value| value.downcast_ref())
    }

    /// The operation that is called, with the keys of the entries that an action belongs to.
    pub fn path(&self) -> &InstanceIdentifier {
        &self.path
    }

    /// The error for an operation that has no handler.
    pub fn not_supported(&self) -> Error {
        Error::new(ErrorTag::OperationNotSupported, "this operation is not supported")
            .with_path(&self.path)
    }
}

impl fmt::Debug for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").field("path", &self.path).finish_non_exhaustive()
    }
}

type Route = dyn Fn(Call, Tree) -> Pin<Box<dyn Future<Output = Result<Tree>> + Send>> + Send + Sync;

/// The handlers of RPCs and actions. Each generated module with operations has a `dispatcher`
/// function that makes one; [`merge`](Self::merge) joins them. It needs no particular executor.
#[derive(Clone, Default)]
pub struct Dispatcher {
    /// By the schema path of each input, with the schema that its types were generated from.
    routes: BTreeMap<String, (&'static Arc<Schema>, Arc<Route>)>,
}

/// Adds the handler of one operation.
pub fn route<H, I, O, F>(
    dispatcher: &mut Dispatcher,
    handler: &Arc<H>,
    method: fn(Arc<H>, Call, I) -> F,
) where
    H: Send + Sync + 'static,
    I: Data,
    O: Data,
    F: Future<Output = Result<O>> + Send + 'static,
{
    let handler = handler.clone();
    let route =
        move |call: Call, request: Tree| -> Pin<Box<dyn Future<Output = Result<Tree>> + Send>> {
            let handler = handler.clone();
            Box::pin(async move {
                let (_, input) = request.message()?.ok_or_else(|| call.not_supported())?;
                request.reply(&method(handler, call, input).await?)
            })
        };
    dispatcher.routes.insert(
        I::SHAPE.place.node().to_string(),
        (I::SHAPE.place.model().schema(), Arc::new(route)),
    );
}

impl Dispatcher {
    /// A dispatcher without handlers.
    pub fn new() -> Self {
        Self::default()
    }

    /// The handlers of both. For an operation that both have, the other's wins.
    #[must_use]
    pub fn merge(mut self, other: Self) -> Self {
        self.routes.extend(other.routes);
        self
    }

    /// Calls the handler of the input that a tree consists of, and returns the tree of its output.
    ///
    /// # Errors
    ///
    /// The handler's error, or `operation-not-supported` if there is no handler.
    pub async fn dispatch(&self, mut call: Call, request: Tree) -> Result<Tree> {
        let hops = request.message_hops().unwrap_or_default();
        let Some(input) =
            hops.last().map(|hop| hop.node).filter(|node| node.kind() == NodeKind::Input)
        else {
            return Err(Error::new(
                ErrorTag::MissingElement,
                "the request is not one RPC or action",
            ));
        };
        call.path = crate::tree::path_of(&hops);
        let (_, route) = self.routes.get(&input.to_string()).ok_or_else(|| call.not_supported())?;
        route(call, request.clone()).await
    }

    /// Reads a request, with or without its `<rpc>`, and returns the content of the `<rpc-reply>`:
    /// the output parameters, or `<ok/>`.
    ///
    /// # Errors
    ///
    /// As [`dispatch`](Self::dispatch), and if the request does not fit the schema.
    pub async fn dispatch_xml(&self, call: Call, request: impl AsRef<[u8]>) -> Result<String> {
        let request = self.read(request.as_ref(), Format::Xml)?;
        let output = write_output(&self.dispatch(call, request).await?, Format::Xml)?;
        Ok(if output.is_empty() { "<ok/>".into() } else { output })
    }

    /// Reads a request such as `{"module:operation": {...}}`, and returns `{"module:output": {...}}`.
    ///
    /// # Errors
    ///
    /// As [`dispatch_xml`](Self::dispatch_xml).
    pub async fn dispatch_json(&self, call: Call, request: impl AsRef<[u8]>) -> Result<String> {
        let request = self.read(request.as_ref(), Format::Json)?;
        write_output(&self.dispatch(call, request).await?, Format::Json)
    }

    /// Handlers may come from several generated models, each with a schema of its own.
    fn read(&self, request: &[u8], format: Format) -> Result<Tree> {
        let reader =
            Reader { allows_foreign: true, ..Reader::new().format(format).content(Content::Rpc) };
        let mut schemas: Vec<&Arc<Schema>> = Vec::new();
        let mut result = Err(Call::new().not_supported());
        for &(schema, _) in self.routes.values() {
            let is_unknown =
                |error: &Error| error.path().is_none_or(|path| path.steps().is_empty());
            if result.as_ref().is_err_and(is_unknown)
                && !schemas.iter().any(|tried| Arc::ptr_eq(tried, schema))
            {
                schemas.push(schema);
                result = reader.read_tree(schema, request).map(|parsed| parsed.value);
            }
        }
        result
    }
}

impl fmt::Debug for Dispatcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.routes.keys()).finish()
    }
}
