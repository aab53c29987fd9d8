//! libyang in its best mode, with the checks that we make.

use anyhow::{Context as _, Result};
use yang5::context::{Context, ContextFlags};
use yang5::data::{
    Data, DataFormat, DataParserFlags, DataPrinterFlags, DataTree, DataValidationFlags,
};

use crate::answer::Answer;
use crate::inputs::{module_files, name_and_revision};

/// Compiles a set in one batch, with all features.
pub fn compile(set: &str) -> Result<Context> {
    let files = module_files(set)?;
    let flags = ContextFlags::NO_YANGLIBRARY | ContextFlags::DISABLE_SEARCHDIR_CWD;
    let mut context = Context::new(flags | ContextFlags::REF_IMPLEMENTED)?;
    context.set_searchdir(files[0].parent().context("a module has no folder")?)?;
    let names = files.iter().map(|file| name_and_revision(file));
    let modules = names.map(|(name, revision)| (name, revision, &["*"][..]));
    context.load_modules(&modules.collect::<Vec<_>>())?;
    Ok(context)
}

/// Checks structure and types, as our reading does.
pub fn read<'c>(context: &'c Context, text: &str, format: DataFormat) -> Result<DataTree<'c>> {
    let flags = DataParserFlags::NO_VALIDATION | DataParserFlags::STRICT;
    Ok(DataTree::parse_string(context, text, format, flags, DataValidationFlags::empty())?)
}

pub fn write(tree: &DataTree<'_>, format: DataFormat) -> Result<String> {
    Ok(tree.print_string(format, DataPrinterFlags::WITH_SIBLINGS | DataPrinterFlags::SHRINK)?)
}

pub fn validate(tree: &mut DataTree<'_>) -> Result<()> {
    Ok(tree.validate(DataValidationFlags::NO_STATE | DataValidationFlags::PRESENT)?)
}

pub fn answer(tree: &DataTree<'_>) -> Result<Answer> {
    Answer::of_json(&write(tree, DataFormat::JSON)?)
}

/// What libyang reads in XML, whoever wrote it.
pub fn answer_of_xml(set: &str, xml: &str) -> Result<Answer> {
    answer(&read(&compile(set)?, xml, DataFormat::XML)?)
}
