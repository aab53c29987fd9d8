//! Transactions of one edit.

use yang_runtime::{Diff, Path};

use crate::client::Client;
use crate::edit::Edit;
use crate::error::Result;
use crate::reply::Reply;

impl Client {
    /// Makes an edit in a [transaction](Self::transaction) of its own.
    ///
    /// # Errors
    ///
    /// If a lock is denied, or the device refuses the edit or does not answer. It is never sent twice.
    pub async fn edit(&self, edit: Edit) -> Result<Reply> {
        if edit.is_empty() {
            return Ok(Reply::default());
        }
        let mut transaction = self.transaction().await?;
        transaction.edit(edit).await?;
        transaction.commit().await
    }

    /// Makes [`Edit::merge`].
    pub async fn merge<T>(&self, path: &Path<T>, value: &T) -> Result<Reply> {
        self.edit(Edit::merge(path, value)?).await
    }

    /// Makes [`Edit::replace`].
    pub async fn replace<T>(&self, path: &Path<T>, value: &T) -> Result<Reply> {
        self.edit(Edit::replace(path, value)?).await
    }

    /// Makes [`Edit::delete`].
    pub async fn delete<T>(&self, path: &Path<T>) -> Result<Reply> {
        self.edit(Edit::delete(path)?).await
    }

    /// Makes [`Edit::apply`].
    pub async fn apply(&self, diff: &Diff) -> Result<Reply> {
        self.edit(Edit::apply(diff)?).await
    }
}
