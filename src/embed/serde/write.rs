//! From `Serialize` to a script's values.

use serde::ser::{self, Serialize};
use smallvec::SmallVec;

use super::Problem;
use crate::embed::{Converter, Error};
use crate::vm::Value as Raw;

type Result<T> = std::result::Result<T, Problem>;

pub struct Writer<'c, 'v>(pub &'c mut Converter<'v>);

/// A list, a map or a struct whose parts are still coming.
pub struct Parts<'c, 'v> {
    converter: &'c mut Converter<'v>,
    /// The name of the struct or the variant.
    name: &'static str,
    fields: SmallVec<[&'static str; 8]>,
    /// For a map, each key and then its value.
    values: SmallVec<[Raw; 8]>,
}

#[inline]
fn part(converter: &mut Converter<'_>, value: &(impl Serialize + ?Sized)) -> Result<Raw> {
    converter.nested(|converter| value.serialize(Writer(converter)))
}

fn variant(converter: &mut Converter<'_>, name: &str, data: Raw) -> Result<Raw> {
    let name = converter.core.name(name).map_err(Error::from)?;
    Ok(converter.map(&[(name, data)])?)
}

impl<'c, 'v> Writer<'c, 'v> {
    #[inline]
    fn begin(self, name: &'static str) -> Result<Parts<'c, 'v>> {
        Ok(Parts { converter: self.0, name, fields: SmallVec::new(), values: SmallVec::new() })
    }
}

macro_rules! plain {
    ($($method:ident: $type:ty),*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Result<Raw> {
            Ok(self.0.write(value)?)
        }
    )*};
}

impl<'c, 'v> ser::Serializer for Writer<'c, 'v> {
    type Ok = Raw;
    type Error = Problem;
    type SerializeSeq = Parts<'c, 'v>;
    type SerializeTuple = Parts<'c, 'v>;
    type SerializeTupleStruct = Parts<'c, 'v>;
    type SerializeTupleVariant = Parts<'c, 'v>;
    type SerializeMap = Parts<'c, 'v>;
    type SerializeStruct = Parts<'c, 'v>;
    type SerializeStructVariant = Parts<'c, 'v>;

    plain!(serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64);
    plain!(serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64);
    plain!(serialize_f32: f32, serialize_f64: f64, serialize_bool: bool);
    plain!(serialize_char: char, serialize_str: &str, serialize_bytes: &[u8]);

    fn serialize_i128(self, value: i128) -> Result<Raw> {
        Ok(self.0.integer(value)?)
    }

    fn serialize_u128(self, value: u128) -> Result<Raw> {
        let too_large = |_| Error::runtime(format!("The integer {value} is too large to convert."));
        self.serialize_i128(value.try_into().map_err(too_large)?)
    }

    #[inline]
    fn serialize_none(self) -> Result<Raw> {
        Ok(self.0.none())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Raw> {
        part(self.0, value)
    }

    fn serialize_unit(self) -> Result<Raw> {
        Ok(self.0.write(())?)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<Raw> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, name: &'static str) -> Result<Raw> {
        Ok(self.0.core.name(name).map_err(Error::from)?)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Result<Raw> {
        part(self.0, value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        value: &T,
    ) -> Result<Raw> {
        let data = part(self.0, value)?;
        variant(self.0, name, data)
    }

    #[inline]
    fn serialize_seq(self, _: Option<usize>) -> Result<Parts<'c, 'v>> {
        self.begin("")
    }

    #[inline]
    fn serialize_tuple(self, _: usize) -> Result<Parts<'c, 'v>> {
        self.begin("")
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Result<Parts<'c, 'v>> {
        self.begin(name)
    }

    fn serialize_tuple_variant(self, _: &'static str, _: u32, name: &'static str, _: usize) -> Result<Parts<'c, 'v>> {
        self.begin(name)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts<'c, 'v>> {
        self.begin("")
    }

    #[inline]
    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Parts<'c, 'v>> {
        self.begin(name)
    }

    fn serialize_struct_variant(self, _: &'static str, _: u32, name: &'static str, _: usize) -> Result<Parts<'c, 'v>> {
        self.begin(name)
    }
}

impl Parts<'_, '_> {
    #[inline]
    fn push(&mut self, value: &(impl Serialize + ?Sized)) -> Result<()> {
        self.values.push(part(self.converter, value)?);
        Ok(())
    }

    #[inline]
    fn push_field(&mut self, name: &'static str, value: &(impl Serialize + ?Sized)) -> Result<()> {
        self.push(value).map_err(|problem| problem.within(format!(".{name}")))?;
        self.fields.push(name);
        Ok(())
    }

    #[inline]
    fn list(&mut self) -> Result<Raw> {
        Ok(self.converter.list(&self.values)?)
    }

    #[inline]
    fn structure(&mut self) -> Result<Raw> {
        Ok(self.converter.structure(self.name, &self.fields, &self.values)?)
    }
}

/// Implements the traits that differ only in their names: what each does with a part, and with all of them.
macro_rules! compound {
    ($($trait:ident :: $method:ident($($name:ident)?) by $push:ident => |$parts:ident| $end:expr;)*) => {$(
        impl ser::$trait for Parts<'_, '_> {
            type Ok = Raw;
            type Error = Problem;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Result<()> {
                self.$push($($name,)? value)
            }

            #[inline]
            fn end(mut self) -> Result<Raw> {
                let $parts = &mut self;
                $end
            }
        }
    )*};
}

compound! {
    SerializeSeq::serialize_element() by push => |it| it.list();
    SerializeTuple::serialize_element() by push => |it| it.list();
    SerializeTupleStruct::serialize_field() by push => |it| it.list();
    SerializeTupleVariant::serialize_field() by push => |it| it.list().and_then(|data| variant(it.converter, it.name, data));
    SerializeStruct::serialize_field(name) by push_field => |it| it.structure();
    SerializeStructVariant::serialize_field(name) by push_field => |it| {
        it.structure().and_then(|data| variant(it.converter, it.name, data))
    };
}

impl ser::SerializeMap for Parts<'_, '_> {
    type Ok = Raw;
    type Error = Problem;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.push(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.push(value)
    }

    fn end(self) -> Result<Raw> {
        let entries: Vec<_> = self.values.chunks_exact(2).map(|entry| (entry[0], entry[1])).collect();
        Ok(self.converter.map(&entries)?)
    }
}
