//! For the structs and enums of nodes.

/// `Shaped`, `Clone`, `Default`, `Debug` and `PartialEq`. Each field is `name: Kind "yang-name"`.
#[doc(hidden)]
#[macro_export]
macro_rules! __shape {
    ($name:ident $($annotations:ident)?, $model:path, $node:literal, $is_shared:literal; $($field:ident: $kind:ident $yang:literal,)*) => {
        // SAFETY: each column has the type and the offset of its field, and the pattern lets no
        // field be left out or come twice. No value is read.
        unsafe impl $crate::__private::Shaped for $name {
            const SHAPE: &'static $crate::__private::Shape = &$crate::__private::Shape {
                names: ::core::stringify!($name $($field $yang)*),
                place: $crate::__private::Place { model: $model, node: $node, is_shared: $is_shared },
                layout: ::core::alloc::Layout::new::<$name>(),
                drop: {
                    use $crate::__private::NoDrop as _;
                    $crate::__private::Probe::<$name>::DROP
                },
                columns: &unsafe {
                    let room = ::core::mem::MaybeUninit::<$name>::uninit();
                    let it = &raw const room as *const $name;
                    let start = it as *const u8;
                    let $name { $($field: _,)* $($annotations: _)? } = *it;
                    [$($crate::__private::Column::$kind(start, &raw const (*it).$field),)* $($crate::__private::Column::Annotations(start, &raw const (*it).$annotations))?]
                },
            };
        }

        impl ::core::clone::Clone for $name {
            #[inline]
            fn clone(&self) -> Self {
                $crate::__private::clone(self)
            }
        }

        impl ::core::default::Default for $name {
            #[inline]
            fn default() -> Self {
                $crate::__private::blank()
            }
        }

        $crate::__compare!($name, debug, equal);
    };
}

/// The first of some expressions.
#[doc(hidden)]
#[macro_export]
macro_rules! __first {
    ($first:expr $(, $others:expr)*) => {
        $first
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __member {
    (@ $rust:ident $required:literal $yang:literal $($members:expr)?) => {
        $crate::__private::Member {
            rust_name: ::core::stringify!($rust),
            name: $yang,
            is_required: $required,
            members: $crate::__first!($($members,)? &[]),
        }
    };
    ($rust:ident Required $($rest:tt)*) => { $crate::__member!(@ $rust true $($rest)*) };
    ($rust:ident RequiredChoice $($rest:tt)*) => { $crate::__member!(@ $rust true $($rest)*) };
    ($rust:ident $kind:ident $($rest:tt)*) => { $crate::__member!(@ $rust false $($rest)*) };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __compare {
    ($name:ident, $debug:ident, $equal:ident) => {
        impl ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::$debug(self, f)
            }
        }

        impl ::core::cmp::PartialEq for $name {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                $crate::__private::$equal(self, other)
            }
        }
    };
}

/// A struct with annotations, which is a document of its own.
#[doc(hidden)]
#[macro_export]
macro_rules! __data {
    ($name:ident, model: $model:path, node: $node:literal, shared: $is_shared:literal, path: $path:ty; $($fields:tt)*) => {
        $crate::__shape!($name annotations, $model, $node, $is_shared; $($fields)*);
        $crate::__serde!($name);

        impl $crate::Data for $name {
            type Path = $path;
        }
    };
}

/// The struct of a case with several nodes. A choice in it has its enum in brackets.
#[doc(hidden)]
#[macro_export]
macro_rules! __case {
    ($name:ident, model: $model:path; $($field:ident: $kind:ident $yang:literal $([$cases:ty])?,)*) => {
        $crate::__shape!($name, $model, 0, false; $($field: $kind $yang,)*);

        impl $name {
            #[doc(hidden)]
            pub const __MEMBERS: &'static [$crate::__private::Member] =
                &[$($crate::__member!($field $kind $yang $(<$cases as $crate::__private::Cases>::MEMBERS)?)),*];
        }
    };
}

/// The enum of a choice. Each variant is `index Name: Kind "yang-name"`, and one that holds the
/// struct of a case has that in brackets.
#[doc(hidden)]
#[macro_export]
macro_rules! __choice {
    (@new $variant:ident Unit) => { Self::$variant };
    (@new $variant:ident Required) => { Self::$variant($crate::Scalar::placeholder()) };
    (@new $variant:ident $kind:ident) => { Self::$variant(::core::default::Default::default()) };
    (@pattern $variant:ident Unit $inner:ident) => { Self::$variant };
    (@pattern $variant:ident $kind:ident $inner:ident) => { Self::$variant($inner) };
    (@field $field:ident $method:ident Unit $inner:ident) => { $crate::__private::$field::Unit };
    (@field $field:ident $method:ident RequiredAny $inner:ident) => { $crate::__private::$field::RequiredAny($inner) };
    (@field $field:ident $method:ident $kind:ident $inner:ident) => {
        <$crate::__private::access::$kind<_> as $crate::__private::Access>::$method($inner)
    };
    ($name:ident; $($index:literal $variant:ident: $kind:ident $yang:literal $([$case:ty])?,)*) => {
        impl $crate::__private::Cases for $name {
            const MEMBERS: &'static [$crate::__private::Member] = &[$($crate::__member!($variant Case $yang $(<$case>::__MEMBERS)?)),*];

            fn new(case: usize) -> Self {
                match case {
                    $($index => $crate::__choice!(@new $variant $kind),)*
                    _ => <Self as $crate::__private::Cases>::new(0),
                }
            }

            fn case(&self) -> (usize, $crate::__private::Field<'_>) {
                match self {
                    $($crate::__choice!(@pattern $variant $kind inner) => ($index, $crate::__choice!(@field Field field $kind inner)),)*
                }
            }

            fn case_mut(&mut self) -> $crate::__private::FieldMut<'_> {
                match self {
                    $($crate::__choice!(@pattern $variant $kind inner) => $crate::__choice!(@field FieldMut field_mut $kind inner),)*
                }
            }
        }

        $crate::__compare!($name, debug_choice, equal_choices);
    };
}

/// A list entry with one key, or with a struct of several. After `=>` come the leaves that the keys
/// refer to, if a new entry is to have those too.
#[doc(hidden)]
#[macro_export]
macro_rules! __entry {
    (@impl $name:ident, $by_user:literal, $key:ty, |$this:ident, $given:ident| $get:expr, $set:expr, $has:expr;
        $($field:ident => $($target:ident).+,)*) => {
        impl $name {
            /// An entry that has only its key.
            #[inline]
            pub fn new(key: impl $crate::IntoKey<$key>) -> Self {
                <Self as $crate::Entry>::with_key($crate::IntoKey::into_key(key))
            }
        }

        impl $crate::Entry for $name {
            type Key = $key;
            const IS_ORDERED_BY_USER: bool = $by_user;

            #[inline]
            fn with_key($given: $key) -> Self {
                let mut $this: Self = $crate::__private::blank();
                $set;
                $($this.$($target).+ = ::core::option::Option::Some(::core::clone::Clone::clone(&$this.$field));)*
                $this
            }

            #[inline]
            fn key(&self) -> $key {
                let $this = self;
                $get
            }

            #[inline]
            fn has_key(&self, $given: &$key) -> bool {
                let $this = self;
                $has
            }
        }
    };
    ($name:ident, ordered_by_user: $by_user:literal, $key:ident { $($field:ident),* }; $($targets:tt)*) => {
        $crate::__entry!(@impl $name, $by_user, $key, |this, key|
            $key { $($field: ::core::clone::Clone::clone(&this.$field)),* }, { $(this.$field = key.$field;)* },
            $(this.$field == key.$field)&&*; $($targets)*);
    };
    ($name:ident, ordered_by_user: $by_user:literal, $field:ident: $key:ty; $($targets:tt)*) => {
        $crate::__entry!(@impl $name, $by_user, $key, |this, key| ::core::clone::Clone::clone(&this.$field),
            this.$field = key, this.$field == *key; $($targets)*);
    };
}

/// The typed path of a struct. Each method is `name: step "yang-name" -> Type`.
#[doc(hidden)]
#[macro_export]
macro_rules! __path {
    ($name:ident, $data:ident; $($(#[doc = $doc:tt])* $method:ident: $step:ident $yang:literal -> $result:ty,)*) => {
        impl $name {$(
            $(#[doc = $doc])*
            #[inline]
            pub fn $method(&self) -> $result {
                $crate::__private::steps::$step(&self.0, $yang)
            }
        )*}

        impl ::core::convert::From<$crate::Path<$data>> for $name {
            #[inline]
            fn from(path: $crate::Path<$data>) -> Self {
                Self(path)
            }
        }

        impl ::core::ops::Deref for $name {
            type Target = $crate::Path<$data>;

            #[inline]
            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl ::core::convert::AsRef<$crate::InstanceIdentifier> for $name {
            #[inline]
            fn as_ref(&self) -> &$crate::InstanceIdentifier {
                self.0.as_ref()
            }
        }

        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&self.0, f)
            }
        }
    };
}

/// What the root has beside [`Data`](crate::Data), whose methods it repeats so that they need no `use`.
#[doc(hidden)]
#[macro_export]
macro_rules! __root {
    (@read $($read:ident)*) => {$(
        #[doc = ::core::concat!("See [`Data::", ::core::stringify!($read), "`](::yang_runtime::Data::", ::core::stringify!($read), ").")]
        pub fn $read(document: impl ::core::convert::AsRef<[u8]>) -> $crate::Result<Self> {
            <Self as $crate::Data>::$read(document)
        }
    )*};
    (@write $($write:ident)*) => {$(
        #[doc = ::core::concat!("See [`Data::", ::core::stringify!($write), "`](::yang_runtime::Data::", ::core::stringify!($write), ").")]
        pub fn $write(&self) -> $crate::Result<::std::string::String> {
            <Self as $crate::Data>::$write(self)
        }
    )*};
    ($name:ident) => {
        impl $name {
            $crate::__root!(@read from_xml from_json);
            $crate::__root!(@write to_xml to_xml_pretty to_json to_json_pretty);

            /// The start of every typed path.
            pub fn path() -> <Self as $crate::Data>::Path {
                $crate::__private::steps::root::<Self>()
            }

            /// The schema that the types were generated from, without its descriptions.
            pub fn schema() -> &'static ::std::sync::Arc<$crate::Schema> {
                (<Self as $crate::__private::Shaped>::SHAPE.place.model)().schema()
            }

            /// See [`Data::validate`](::yang_runtime::Data::validate).
            pub fn validate(&self) -> $crate::Result<()> {
                <Self as $crate::Data>::validate(self)
            }

            /// See [`Data::diff`](::yang_runtime::Data::diff).
            pub fn diff(&self, new: &Self) -> $crate::Result<$crate::Diff> {
                <Self as $crate::Data>::diff(self, new)
            }

            /// The same data as a tree.
            pub fn to_tree(&self) -> $crate::Result<$crate::Tree> {
                $crate::Path::to_tree(&Self::path(), self)
            }

            /// The data of a tree, whose schema may be another that has the same nodes.
            pub fn from_tree(tree: &$crate::Tree) -> $crate::Result<Self> {
                tree.get::<Self>(&Self::path()).map(::core::option::Option::unwrap_or_default)
            }
        }
    };
}

#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde {
    ($name:ident) => {
        impl $crate::__private::serde::Serialize for $name {
            fn serialize<S>(&self, serializer: S) -> ::core::result::Result<S::Ok, S::Error>
            where
                S: $crate::__private::serde::Serializer,
            {
                $crate::__private::serialize(self, serializer)
            }
        }

        impl<'de> $crate::__private::serde::Deserialize<'de> for $name {
            fn deserialize<D>(deserializer: D) -> ::core::result::Result<Self, D::Error>
            where
                D: $crate::__private::serde::Deserializer<'de>,
            {
                $crate::__private::deserialize(deserializer)
            }
        }
    };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde {
    ($name:ident) => {};
}

/// The input of an RPC or action.
#[doc(hidden)]
#[macro_export]
macro_rules! __input {
    ($input:ident => $output:ident) => {
        impl $crate::Input for $input {
            type Output = $output;
        }
    };
}
