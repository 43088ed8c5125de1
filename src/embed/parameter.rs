//! The parameters of host functions.

use std::borrow::Cow;
use std::cell::{Ref, RefMut};

use super::convert::{Values, text};
use super::{Arguments, Converter, FromValue, HostType, IntoValue, Result};
use crate::vm::Value as Raw;

/// A type that a parameter of a [host function](crate::HostFunction) may have:
///
/// | Type | What it takes |
/// |---|---|
/// | Any [`FromValue`] | A copy of the argument, or a [`Handle`](crate::Handle) to it. |
/// | `&str` | A string, without a copy. |
/// | `&T`, `&mut T` | The data of an object of a [`HostType`], which is borrowed until the function returns. |
/// | [`Rest<T>`] | All the remaining arguments. |
///
/// `Marker` only tells the implementations apart, and is always inferred.
pub trait Parameter<Marker> {
    #[doc(hidden)]
    const IS_REST: bool = false;
    /// What is kept for the length of the call.
    #[doc(hidden)]
    type Held<'a>;
    /// The type itself, with the lifetime of one call.
    #[doc(hidden)]
    type Item<'a>;

    #[doc(hidden)]
    fn hold<'a>(arguments: Remaining<'a>, converter: &mut Converter<'_>) -> Result<Self::Held<'a>>;

    #[doc(hidden)]
    fn item<'a>(held: &'a mut Self::Held<'_>) -> Self::Item<'a>;
}

/// The arguments from a parameter's own on. The VM has checked their number.
pub struct Remaining<'a>(pub(super) &'a [Raw]);

/// Any number of arguments: the last parameter of a host function, or all the arguments of a call.
///
/// ```
/// use weft::{Rest, Vm};
///
/// let mut vm = Vm::new()?;
/// vm.register("join", |glue: &str, Rest(words): Rest<String>| words.join(glue))?;
/// assert_eq!(vm.eval::<String>(r#"join("-", "a", "b", "c")"#)?, "a-b-c");
/// assert_eq!(vm.call::<String>("join", Rest(vec!["+", "1", "2"]))?, "1+2");
/// # Ok::<(), weft::Error>(())
/// ```
///
/// No parameter may follow it:
///
/// ```compile_fail
/// weft::Vm::new()?.register("f", |_: weft::Rest<f64>, last: f64| last)?;
/// # Ok::<(), weft::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rest<T>(pub Vec<T>);

/// The marker of the parameters that are converted.
pub struct Converted;
/// The marker of all others.
pub struct Special;

impl<T: FromValue> Parameter<Converted> for T {
    type Held<'a> = Option<T>;
    type Item<'a> = T;

    #[inline]
    fn hold(arguments: Remaining<'_>, converter: &mut Converter<'_>) -> Result<Option<T>> {
        converter.read(arguments.0[0]).map(Some)
    }

    #[inline]
    fn item(held: &mut Option<T>) -> T {
        held.take().expect("a call takes it once")
    }
}

impl Parameter<Special> for &str {
    type Held<'a> = Cow<'a, str>;
    type Item<'a> = &'a str;

    #[inline]
    fn hold<'a>(arguments: Remaining<'a>, converter: &mut Converter<'_>) -> Result<Cow<'a, str>> {
        text(&arguments.0[0], converter)
    }

    #[inline]
    fn item<'a>(held: &'a mut Cow<'_, str>) -> &'a str {
        held
    }
}

impl<T: HostType> Parameter<Special> for &T {
    type Held<'a> = Ref<'a, T>;
    type Item<'a> = &'a T;

    #[inline]
    fn hold<'a>(arguments: Remaining<'a>, _: &mut Converter<'_>) -> Result<Ref<'a, T>> {
        Ok(arguments.0[0].data(T::NAME)?)
    }

    #[inline]
    fn item<'a>(held: &'a mut Ref<'_, T>) -> &'a T {
        held
    }
}

impl<T: HostType> Parameter<Special> for &mut T {
    type Held<'a> = RefMut<'a, T>;
    type Item<'a> = &'a mut T;

    #[inline]
    fn hold<'a>(arguments: Remaining<'a>, _: &mut Converter<'_>) -> Result<RefMut<'a, T>> {
        Ok(arguments.0[0].data_mut(T::NAME)?)
    }

    #[inline]
    fn item<'a>(held: &'a mut RefMut<'_, T>) -> &'a mut T {
        held
    }
}

impl<T: FromValue> Parameter<Special> for Rest<T> {
    const IS_REST: bool = true;
    type Held<'a> = Vec<T>;
    type Item<'a> = Self;

    fn hold(arguments: Remaining<'_>, converter: &mut Converter<'_>) -> Result<Vec<T>> {
        converter.read_all(arguments.0)
    }

    fn item(held: &mut Vec<T>) -> Self {
        Self(std::mem::take(held))
    }
}

impl<T: IntoValue> Arguments for Rest<T> {
    fn push_to(self, values: &mut Values, converter: &mut Converter<'_>) -> Result<()> {
        self.0.into_iter().try_for_each(|value| converter.write(value).map(|value| values.0.push(value)))
    }
}
