//! Conversions for whatever implements serde's traits.

mod read;
mod write;

use std::fmt::{self, Display};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Converter, Error, FromValue, IntoValue, Result, Value};

/// Converts a value by its `Serialize` or `Deserialize`. It needs the `serde` feature.
///
/// | Rust | Becomes | Is also read from |
/// |---|---|---|
/// | A struct | An instance with those fields; in Scheme, an association list | A map, or any class's instance |
/// | A variant without data | Its name; in Scheme, a symbol | |
/// | Any other variant | A map from its name to its data | |
/// | A newtype | What it wraps | |
/// | Anything else | What [`IntoValue`] says | |
///
/// ```
/// use serde::{Deserialize, Serialize};
/// use weft::{Serde, Vm};
///
/// #[derive(Serialize)]
/// struct Parcel {
///     grams: u32,
/// }
///
/// #[derive(Deserialize)]
/// struct Postage {
///     cents: u32,
/// }
///
/// let mut vm = Vm::new()?;
/// vm.eval::<()>(r#"fun postage(parcel) { return {"cents": 100 + parcel.grams / 10}; }"#)?;
/// let Serde(postage): Serde<Postage> = vm.call("postage", (Serde(Parcel { grams: 250 }),))?;
/// assert_eq!(postage.cents, 125);
/// # Ok::<(), weft::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Serde<T>(pub T);

impl<T: Serialize> IntoValue for Serde<T> {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        self.0.serialize(write::Writer(converter)).map(Value::new).map_err(Problem::into_error)
    }
}

impl<T: DeserializeOwned> FromValue for Serde<T> {
    fn from_value<'v>(value: Value<'v>, converter: &mut Converter<'v>) -> Result<Self> {
        T::deserialize(read::Reader { converter, value: value.0 }).map(Self).map_err(Problem::into_error)
    }
}

/// How many parts of a path a message shows.
const MOST_PARTS: usize = 12;

/// An error, and the path to the value that it is about, innermost part first.
#[derive(Debug)]
pub struct Problem(Box<(Error, Vec<String>)>);

impl Problem {
    #[cold]
    fn within(mut self, part: String) -> Self {
        self.0.1.push(part);
        self
    }

    #[cold]
    fn into_error(self) -> Error {
        let (error, parts) = *self.0;
        if parts.is_empty() {
            return error;
        }
        let path: String = parts.iter().rev().take(MOST_PARTS).map(String::as_str).collect();
        let (path, more) = (path.trim_start_matches('.'), if parts.len() > MOST_PARTS { "..." } else { "" });
        error.reworded(|message| format!("At {path}{more}: {message}"))
    }
}

impl From<Error> for Problem {
    #[cold]
    fn from(error: Error) -> Self {
        Self(Box::new((error, Vec::new())))
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.0.fmt(f)
    }
}

impl std::error::Error for Problem {}

impl serde::ser::Error for Problem {
    fn custom<T: Display>(message: T) -> Self {
        Error::runtime(message.to_string()).into()
    }
}

impl serde::de::Error for Problem {
    fn custom<T: Display>(message: T) -> Self {
        Error::runtime(message.to_string()).into()
    }
}
