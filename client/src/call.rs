//! RPCs and actions.

use yang_runtime::__private::remote;
use yang_runtime::schema::NodeKind;
use yang_runtime::{Data, Input, Path, Trail, Tree};

use crate::client::{Client, Link};
use crate::error::{Error, ErrorKind, Result};
use crate::reply::Reply;

impl Client {
    /// Runs an RPC, or an action that belongs to no list entry, with generated types.
    ///
    /// # Errors
    ///
    /// As [`call`](Self::call).
    pub async fn invoke<I: Input>(&self, input: &I) -> Result<Reply<I::Output>> {
        self.output_of(&Tree::from_message(remote::schema_of::<I>(), input)?).await
    }

    /// Runs the action at a path, which has the keys of the entries that it belongs to.
    ///
    /// # Errors
    ///
    /// As [`call`](Self::call).
    pub async fn invoke_at<I: Input>(
        &self,
        action: &Path<I>,
        input: &I,
    ) -> Result<Reply<I::Output>> {
        self.output_of(&action.to_tree(input)?).await
    }

    async fn output_of<O: Data>(&self, request: &Tree) -> Result<Reply<O>> {
        let output = |tree: Tree| Ok(tree.message()?.map(|(_, output)| output).unwrap_or_default());
        self.call(request).await?.try_map(output)
    }

    /// Runs the RPC or action whose input a tree consists of, and returns the tree of its output.
    ///
    /// # Errors
    ///
    /// If the tree is no such input, or the device refuses or does not answer.
    pub async fn call(&self, request: &Tree) -> Result<Reply<Tree>> {
        let is_input =
            |trail: &Trail<'_>| trail.node().is_some_and(|n| n.kind() == NodeKind::Input);
        let unfit = || Error::new(ErrorKind::Usage, "the request is not one RPC or action");
        let operation = Trail::of_message(request).filter(is_input).ok_or_else(unfit)?.path();
        let reply = match self.link() {
            Link::Netconf(netconf) => self.timed(netconf.request(&request.to_xml()?)).await?,
            Link::Restconf(restconf) => self.timed(restconf.call(&operation, request)).await?,
        };
        let request = request.clone();
        reply.parse(move |text| remote::read_output(&request, text)).await
    }
}
