//! The parts of generated code that are the same for every object, field or enum. With them the
//! generator prints one line for each, and a user's names cannot hide what the code needs.

/// Gives a struct the methods of `ArmObject` as its own, so that users import no trait.
#[doc(hidden)]
#[macro_export]
macro_rules! __object_methods {
    () => {
        /// Every object of this type or a subtype, by ascending instance number.
        /// One that cannot be read has its error, and stops no other.
        #[inline]
        pub fn all(graph: &$crate::Graph) -> $crate::All<'_, Self> {
            <Self as $crate::ArmObject>::all(graph)
        }

        /// Reads the object whose instance is `id`.
        pub fn from_aim(
            graph: &$crate::Graph,
            id: impl ::core::convert::Into<$crate::Ref<Self>>,
        ) -> $crate::Result<Self> {
            <Self as $crate::ArmObject>::from_aim(graph, id)
        }

        /// Writes the object as new instances. If that fails, the graph is as it was.
        #[inline]
        pub fn to_aim(&self, graph: &mut $crate::Graph) -> $crate::Result<$crate::Ref<Self>> {
            <Self as $crate::ArmObject>::to_aim(self, graph)
        }

        /// Makes the object at `id` equal to this one, and touches only what differs.
        pub fn update(
            &self,
            graph: &mut $crate::Graph,
            id: impl ::core::convert::Into<$crate::Ref<Self>>,
        ) -> $crate::Result<()> {
            <Self as $crate::ArmObject>::update(self, graph, id)
        }

        /// Removes the object at `id` with the instances that only it uses.
        pub fn remove(
            graph: &mut $crate::Graph,
            id: impl ::core::convert::Into<$crate::Ref<Self>>,
        ) -> $crate::Result<()> {
            <Self as $crate::ArmObject>::remove(graph, id)
        }
    };
}

/// Implements `ArmObject` for a struct with these fields, in the order of the rows. A field may
/// name the functions that convert it after reading and for writing.
#[doc(hidden)]
#[macro_export]
macro_rules! __arm_object {
    (
        $ty:ty => $object:path;
        entities: $([$($entity:literal),*]),*;
        fields: $($field:ident $(($after:path, $before:path))?),*;
        $(rest: $($other:ident: $value:expr),*;)?
    ) => {
        impl $crate::ArmObject for $ty {
            const ENTITIES: $crate::rt::Entities = &[$(&[$($entity),*]),*];

            #[inline]
            fn object_type() -> &'static $crate::ObjectType {
                &$object
            }

            #[inline]
            fn from_fields(_fields: &mut $crate::rt::Fields<'_>) -> $crate::Result<Self> {
                ::core::result::Result::Ok(Self {
                    $($field: _fields.field()$(.map($after))??,)*
                    $($($other: $value,)*)?
                })
            }

            #[inline]
            fn to_fields(&self, _record: &mut $crate::rt::Record) {
                $(_record.field($(&$before)?(&self.$field));)*
            }
        }
    };
}

/// Implements `PartialEq` for a struct some of whose fields are sets.
#[doc(hidden)]
#[macro_export]
macro_rules! __equality {
    ($ty:ty; exactly: $($field:ident),*; in_any_order: $($set:ident),*;) => {
        /// Sets are equal if they have the same members, in any order.
        impl ::core::cmp::PartialEq for $ty {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                $(self.$field == other.$field &&)* $($crate::rt::same_set(&self.$set, &other.$set))&&*
            }
        }
    };
}

/// The methods that each read the one field at an index.
#[doc(hidden)]
#[macro_export]
macro_rules! __readers {
    ($($visibility:vis $method:ident($field:ident, $index:literal $(, $after:path)?) -> $ty:ty;)*) => {$(
        #[doc = ::core::concat!("Reads only `", ::core::stringify!($field), "`, whatever the state of the other attributes.")]
        #[inline]
        $visibility fn $method(graph: &$crate::Graph, id: $crate::Ref<Self>) -> $crate::Result<$ty> {
            $crate::rt::read_attribute(graph, id, $index)$(.map($after))?
        }
    )*};
}

/// The methods that each return the object with one field set.
#[doc(hidden)]
#[macro_export]
macro_rules! __setters {
    ($($method:ident($field:ident: $ty:ty) => $value:expr;)*) => {$(
        #[doc = ::core::concat!("Sets `", ::core::stringify!($field), "`.")]
        #[inline]
        #[must_use]
        pub fn $method(mut self, $field: $ty) -> Self {
            self.$field = $value;
            self
        }
    )*};
}

/// The methods that each go from a target back to the objects that refer to it by one field.
#[doc(hidden)]
#[macro_export]
macro_rules! __finders {
    ($($method:ident($field:ident: $ty:ty) => $steps:path;)*) => {$(
        #[doc = ::core::concat!("The objects whose `", ::core::stringify!($field), "` refers to `target`. It looks at no others.")]
        #[inline]
        pub fn $method(graph: &$crate::Graph, target: $ty) -> $crate::All<'_, Self> {
            $crate::rt::find_by(graph, target, $steps)
        }
    )*};
}

/// Lets an enum without data be the value of a field. Each variant stands for an item.
#[doc(hidden)]
#[macro_export]
macro_rules! __items {
    ($ty:ty; $($variant:ident => $item:literal;)*) => {
        impl $crate::rt::Member for $ty {
            fn to_datum(&self) -> $crate::rt::Datum {
                $crate::rt::Datum::item(match self { $(Self::$variant => $item,)* })
            }

            fn from_datum(datum: $crate::rt::Datum, _: &$crate::Graph) -> $crate::Result<Self, $crate::rt::Datum> {
                match datum.as_item() {
                    $(::core::option::Option::Some($item) => ::core::result::Result::Ok(Self::$variant),)*
                    _ => ::core::result::Result::Err(datum),
                }
            }
        }
    };
}

/// Lets the enum of a select be the value of a field, and be made from the types after `from`.
#[doc(hidden)]
#[macro_export]
macro_rules! __variants {
    ($ty:ty; $($variant:ident => $name:literal $(from $($source:ty),*)?;)*) => {
        impl $crate::rt::Member for $ty {
            fn to_datum(&self) -> $crate::rt::Datum {
                match self { $(Self::$variant(value) => $crate::rt::Nested::pack(value).in_variant($name),)* }
            }

            fn from_datum(datum: $crate::rt::Datum, graph: &$crate::Graph) -> $crate::Result<Self, $crate::rt::Datum> {
                match datum.variant() {
                    $($name => $crate::rt::Nested::unpack(datum, graph).map(Self::$variant),)*
                    _ => ::core::result::Result::Err(datum),
                }
            }
        }
        $($($(
            impl ::core::convert::From<$source> for $ty {
                #[inline]
                fn from(value: $source) -> Self {
                    Self::$variant(::core::convert::Into::into(value))
                }
            }
        )*)?)*
    };
}

/// The statics for entities, and for attributes with the calls that say which part is meant.
#[doc(hidden)]
#[macro_export]
macro_rules! __symbols {
    (entities; $($name:ident = $entity:literal;)*) => {$(
        static $name: $crate::rt::Entity = $crate::rt::Entity::new($entity);
    )*};
    (attributes; $($name:ident = ($entity:literal, $attribute:literal) $(.$part:ident($($argument:literal)?))*;)*) => {$(
        static $name: $crate::rt::Attribute = $crate::rt::Attribute::new($entity, $attribute)$(.$part($($argument)?))*;
    )*};
}
