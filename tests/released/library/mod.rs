//! Every public item of 0.1.0's library, with its signature. The compiler is the test: each
//! macro writes code that a program of that time could hold, and that is never run.
//!
//! Items may be added, and so may variants and fields of `#[non_exhaustive]` types. Adding one to
//! a type that a program can match or build in full would break that program, and fails here too.
#![allow(dead_code, clippy::extra_unused_lifetimes, clippy::needless_lifetimes)]

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

/// The traits that a type loses, with no change to its declaration, when its private fields change.
trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}

fn any<T>() -> T {
    unreachable!("this code is only compiled")
}

macro_rules! traits {
    ($type:ty: $($bound:path),*) => {
        const _: () = {
            fn implements<'a: 's, 's, T: $($bound +)*>() {}
            fn check<'a>() {
                implements::<$type>();
            }
        };
    };
}

/// Associated constants, which are of the type itself unless `=>` gives another.
macro_rules! constants {
    ($type:ty: $($name:ident)*) => { constants! { $type => $type: $($name)* } };
    ($type:ty => $value:ty: $($name:ident)*) => { $(const _: $value = <$type>::$name;)* };
}

macro_rules! newtype {
    ($name:ident($inner:ty)) => {
        const _: fn($inner) -> $inner = |value| $name(value).0;
    };
}

macro_rules! fields {
    ($type:ty: $($name:ident: $field:ty),*) => {
        const _: () = {
            fn read<'a>(this: $type) {
                $(let _: $field = this.$name;)*
            }
        };
    };
}

/// The fields of a struct that a program can build.
macro_rules! all_fields {
    ($type:ty: $($name:ident: $field:ty),*) => {
        const _: () = {
            type This<'a> = $type;
            fn build<'a>($($name: $field),*) -> This<'a> {
                This { $($name),* }
            }
        };
    };
}

macro_rules! variants {
    ($type:ty: $($name:ident $(($($item:ty),*))? $({ $($key:ident: $field:ty),* })?),*) => {
        const _: () = {
            type This<'a> = $type;
            fn build<'a>() {
                $(let _ = This::$name $(($(any::<$item>()),*))? $({ $($key: any::<$field>()),* })?;)*
            }
        };
    };
}

/// The variants of an enum that a program can match without a wildcard.
macro_rules! all_variants {
    ($type:ident: $($name:ident),*) => {
        const _: fn($type) = |this| match this {
            $($type::$name => {})*
        };
    };
}

/// A function of the given signature that calls the library's. `'a` is the lifetime of the type,
/// and `'s` that of the receiver.
macro_rules! caller {
    ([$($path:tt)*] const fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?) => {
        const _: () = {
            const fn call<'a, 's>($($argument: $type),*) $(-> $result)? {
                $($path)* $name($($argument),*)
            }
        };
    };
    ([$($path:tt)*] fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?) => {
        const _: () = {
            fn call<'a, 's>($($argument: $type),*) $(-> $result)? {
                $($path)* $name($($argument),*)
            }
        };
    };
}

macro_rules! methods {
    ($type:ty: $($($word:ident)+ ($($arguments:tt)*) $(-> $result:ty)?;)*) => {
        $(caller! { [<$type>::] $($word)+ ($($arguments)*) $(-> $result)? })*
    };
}

macro_rules! functions {
    ($($($word:ident)+ ($($arguments:tt)*) $(-> $result:ty)?;)*) => {
        $(caller! { [] $($word)+ ($($arguments)*) $(-> $result)? })*
    };
}

mod isup;
mod m3ua;
mod root;
mod tup;
