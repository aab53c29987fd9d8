//! A module's header, and what it defines besides nodes.

use yang_parser::__private::{Keyword, Model, Reference, Report, Stmt, Understood, Unit};
use yang_parser::Code;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::ModuleId;

use super::impact::has_same_content;
use super::versioning::Rules;
use super::{Both, Comparison, Subject};

/// The kind of a top-level definition that other modules can name.
fn kind<'a>(model: Model<'_, 'a>, statement: Stmt<'a>) -> Option<&'a str> {
    use Keyword::{Extension, Feature, Identity, Typedef};
    match statement.keyword() {
        keyword @ (Extension | Feature | Identity | Typedef) => Some(keyword.name()),
        _ => (model.sources.names.understood(statement) == Some(Understood::Annotation))
            .then_some("annotation"),
    }
}

impl<'o, 'n> Comparison<'_, 'o, 'n> {
    pub(super) fn modules(&mut self, Both { old, new }: Both<ModuleId>) {
        let (old_files, new_files) = (self.old.sources.linked, self.new.sources.linked);
        let (old_root, new_root) =
            (old_files.units_of(old)[0].root(), new_files.units_of(new)[0].root());
        let subject = Subject {
            name: format!("module `{}`", old_root.argument()),
            old: old_root,
            new: new_root,
        };
        if old_root.argument() != new_root.argument() {
            let change = format!("its name is now `{}`", new_root.argument());
            return self.report(
                Code::ChangedModule,
                &subject,
                Both { old: None, new: None },
                change,
            );
        }
        self.header(&subject);
        self.trees(Both { old, new });
        let counterparts: foldhash::HashMap<_, _> = new_files
            .body(new)
            .filter_map(|s| Some(((kind(self.new, s)?, s.argument()), s)))
            .collect();
        for old in old_files.body(old) {
            let Some(kind) = kind(self.old, old) else { continue };
            let name = format!("{kind} `{}`", old.argument());
            match counterparts.get(&(kind, old.argument())) {
                Some(&new) => self.definition(&Subject { name, old, new }),
                None => {
                    _ = self.removals(old.status()).report(
                        Code::RemovedDefinition,
                        old.span(),
                        format!("the {name} is gone"),
                    )
                }
            }
        }
    }

    fn header(&mut self, subject: &Subject<'o, 'n>) {
        let namespaces = subject.find(Keyword::Namespace);
        if !namespaces.are_equal() {
            self.report(
                Code::ChangedModule,
                subject,
                namespaces,
                "its namespace has changed".into(),
            );
        }
        let (old, new) = (subject.old.owner.file.revision(), subject.new.owner.file.revision());
        let change = match (old, new) {
            (Some(old), Some(new)) if new < old => {
                format!("its revision {new} is older than {old}")
            }
            _ if new <= old && !has_same_content(subject.old, subject.new) => {
                "it has changed, but has no new `revision`".into()
            }
            _ if new <= old => {
                let after = &self.new.sources.linked.units_of(subject.new.owner.module)[1..];
                let before = &self.old.sources.linked.units_of(subject.old.owner.module)[1..];
                // RFC 7950 is content with a new revision of the submodule; the draft is not.
                let is_unannounced = |new: &&Unit| {
                    let old = before.iter().find(|old| old.file.name() == new.file.name());
                    old.is_some_and(|old| {
                        (self.rules == Rules::Versioning
                            || new.file.revision() <= old.file.revision())
                            && !has_same_content(old.root(), new.root())
                    })
                };
                let Some(part) = after.iter().find(is_unannounced) else { return };
                format!(
                    "its submodule `{}` has changed, but it has no new `revision`",
                    part.file.name()
                )
            }
            _ => return,
        };
        self.report(Code::ChangedModule, subject, subject.find(Keyword::Revision), change);
    }

    fn definition(&mut self, subject: &Subject<'o, 'n>) {
        let (old, new) = (subject.old, subject.new);
        self.status(subject, Both { old: old.status(), new: new.status() });
        self.obsolescence(subject, Both { old: old.status(), new: new.status() });
        self.features(
            subject,
            Both {
                old: old.all(Keyword::IfFeature).collect(),
                new: new.all(Keyword::IfFeature).collect(),
            },
        );
        match old.keyword() {
            Keyword::Identity => self.identity(subject),
            Keyword::Extension => {
                let arguments = subject.find(Keyword::Argument);
                let is_element = |argument: Option<Stmt<'_>>| {
                    argument.and_then(|a| a.value_of(Keyword::YinElement)) == Some("true")
                };
                if !arguments.are_equal() || is_element(arguments.old) != is_element(arguments.new)
                {
                    self.report(
                        Code::ChangedProperty,
                        subject,
                        arguments,
                        "its argument has changed".into(),
                    );
                }
            }
            Keyword::Typedef => {
                let Some((old, new)) = self.old.types.of(old).zip(self.new.types.of(new)) else {
                    return;
                };
                let types = Both { old: old.of(self.old.schema), new: new.of(self.new.schema) };
                self.types(subject, subject.find(Keyword::Type), types);
                let defaults = Both {
                    old: self.old.types.default_of(old),
                    new: self.new.types.default_of(new),
                };
                self.defaults(
                    subject,
                    types,
                    Both { old: Vec::from_iter(defaults.old), new: Vec::from_iter(defaults.new) },
                );
                let units = Both {
                    old: types.old.typedef().and_then(|t| t.units()),
                    new: types.new.typedef().and_then(|t| t.units()),
                };
                self.units(subject, units);
            }
            Keyword::Prefixed => {
                let (module, name) = (old.owner.file.module_name(), old.argument());
                let annotation = |schema: &'_ yang_schema::Schema| {
                    schema.module(module)?.annotation(name).map(|a| a.raw_id())
                };
                let Some((old, new)) = annotation(self.old.schema).zip(annotation(self.new.schema))
                else {
                    return;
                };
                let (old, new) = (old.of(self.old.schema), new.of(self.new.schema));
                self.types(
                    subject,
                    subject.find(Keyword::Type),
                    Both { old: old.ty(), new: new.ty() },
                );
                self.units(subject, Both { old: old.units(), new: new.units() });
            }
            _ => {}
        }
    }

    /// A base may be replaced by one that is derived from it: no value is lost.
    fn identity(&mut self, subject: &Subject<'o, 'n>) {
        let schema = self.new.schema;
        let mut identities = schema.tables().identities.iter();
        let Some(new) = identities.find(|row| row.origin == Some(subject.new.origin())) else {
            return;
        };
        for base in subject.old.all(Keyword::Base) {
            let Some(target) = self.old.sources.names.target(base) else { continue };
            let (module, name) =
                (target.owner.file.module_name(), Reference::new(base.argument()).name);
            if !new
                .ancestors
                .iter()
                .map(|id| id.of(schema))
                .any(|a| a.name() == name && a.module().name() == module)
            {
                let change = format!("it is no longer derived from `{}`", base.argument());
                self.report(
                    Code::ChangedProperty,
                    subject,
                    Both { old: Some(base), new: None },
                    change,
                );
            }
        }
    }
}

impl<'o, 'n> Subject<'o, 'n> {
    pub(super) fn find(&self, keyword: Keyword) -> Both<Option<Stmt<'o>>, Option<Stmt<'n>>> {
        Both { old: self.old.find(keyword), new: self.new.find(keyword) }
    }
}

impl Both<Option<Stmt<'_>>, Option<Stmt<'_>>> {
    fn are_equal(self) -> bool {
        self.old.map(Stmt::argument) == self.new.map(Stmt::argument)
    }
}
