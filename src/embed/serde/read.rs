//! From a script's values to `Deserialize`.

use serde::de::{self, DeserializeSeed, Visitor};

use super::Problem;
use crate::embed::Converter;
use crate::embed::convert::{members, text, whole_number};
use crate::embed::converter::{elements, entries, expected};
use crate::library::{RecordKind, Value as _, View, format_number};
use crate::vm::{Core, Value as Raw};

type Result<T> = std::result::Result<T, Problem>;

/// What each part counts for against the heap's limit, whatever it is read as.
const PART_BYTES: usize = size_of::<Raw>();

pub struct Reader<'c, 'v> {
    pub converter: &'c mut Converter<'v>,
    pub value: Raw,
}

#[inline]
fn part<T>(converter: &mut Converter<'_>, value: Raw, read: impl FnOnce(Reader<'_, '_>) -> Result<T>) -> Result<T> {
    converter.nested(|converter| read(Reader { converter, value }))
}

/// How a path shows a key.
#[cold]
fn spell(key: Raw) -> String {
    match key.view() {
        View::Text(name) => format!(".{name:.40}"),
        View::Float(number) => format!("[{}]", format_number(number)),
        View::Int(integer) => format!("[{integer}]"),
        other => format!("[{}]", other.type_name()),
    }
}

impl Reader<'_, '_> {
    #[inline]
    fn visit_all<'de, V: Visitor<'de>>(self, elements: &[Raw], visitor: V) -> Result<V::Value> {
        self.converter.charge(elements.len() * PART_BYTES)?;
        visitor.visit_seq(Elements { converter: self.converter, elements, taken: 0 })
    }
}

macro_rules! plain {
    ($($method:ident: $visit:ident),*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            visitor.$visit(self.converter.read(self.value)?)
        }
    )*};
}

macro_rules! same_as {
    ($($method:ident($($ignored:ty),*): $other:ident),*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $(_: $ignored,)* visitor: V) -> Result<V::Value> {
            self.$other(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Reader<'_, '_> {
    type Error = Problem;

    plain!(deserialize_i8: visit_i8, deserialize_i16: visit_i16, deserialize_i32: visit_i32, deserialize_i64: visit_i64);
    plain!(deserialize_u8: visit_u8, deserialize_u16: visit_u16, deserialize_u32: visit_u32, deserialize_u64: visit_u64);
    plain!(deserialize_f32: visit_f32, deserialize_f64: visit_f64, deserialize_bool: visit_bool);
    plain!(deserialize_char: visit_char, deserialize_string: visit_string, deserialize_byte_buf: visit_byte_buf);
    same_as!(deserialize_bytes(): deserialize_byte_buf, deserialize_identifier(): deserialize_str);
    same_as!(deserialize_unit(): deserialize_ignored_any, deserialize_unit_struct(&'static str): deserialize_unit);
    same_as!(deserialize_struct(&'static str, &'static [&'static str]): deserialize_map);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.value.view() {
            View::Nil | View::Unspecified => visitor.visit_unit(),
            View::Bool(truth) => visitor.visit_bool(truth),
            View::Int(integer) => visitor.visit_i64(integer),
            // Most visitors of floats take an integer too, and none of integers takes a float.
            View::Float(number) => match number as i64 {
                whole if whole < i64::MAX && (whole as f64).to_bits() == number.to_bits() => visitor.visit_i64(whole),
                _ => visitor.visit_f64(number),
            },
            View::Char(character) => visitor.visit_char(character),
            View::Text(_) | View::Record(RecordKind::String) => self.deserialize_str(visitor),
            View::List | View::Pair | View::Empty | View::Tuple => self.deserialize_seq(visitor),
            View::Bytes(_) | View::Record(RecordKind::Set) => self.deserialize_seq(visitor),
            View::Big(_) if let Ok(natural) = whole_number(self.value, "u64") => visitor.visit_u64(natural),
            View::Big(_) => self.deserialize_i128(visitor),
            View::Map | View::Instance(_) => self.deserialize_map(visitor),
            _ => Err(expected("plain data", self.value).into()),
        }
    }

    fn deserialize_i128<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_i128(whole_number(self.value, "i128")?)
    }

    fn deserialize_u128<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_u128(whole_number(self.value, "u128")?)
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let text = text(&self.value, self.converter)?;
        self.converter.charge(text.len())?;
        visitor.visit_str(&text)
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if [Raw::NIL, Raw::UNSPECIFIED, self.converter.none()].contains(&self.value) {
            return visitor.visit_none();
        }
        part(self.converter, self.value, |reader| visitor.visit_some(reader))
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value> {
        part(self.converter, self.value, |reader| visitor.visit_newtype_struct(reader))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let elements = elements(self.value)?;
        self.visit_all(&elements, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, count: usize, visitor: V) -> Result<V::Value> {
        let members = members(self.value, count)?;
        self.visit_all(&members, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &'static str, count: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_tuple(count, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (Self { converter, value }, entry) = (self, (Raw::NIL, Raw::NIL));
        match Core::fields_of(value) {
            Some(entries) => visitor.visit_map(Entries { converter, entries, entry }),
            None => visitor.visit_map(Entries { converter, entries: entries(value)?.into_iter(), entry }),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let (name, data) = match self.value.view() {
            View::Text(_) | View::Record(RecordKind::String) => (self.value, Raw::NIL),
            View::Map | View::Pair if let [entry] = entries(self.value)?[..] => entry,
            _ => return Err(expected("a variant's name, or a map of one entry,", self.value).into()),
        };
        visitor.visit_enum(Variant { converter: self.converter, name, data })
    }

    #[inline]
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }
}

struct Elements<'c, 'v> {
    converter: &'c mut Converter<'v>,
    elements: &'c [Raw],
    taken: usize,
}

impl<'de> de::SeqAccess<'de> for Elements<'_, '_> {
    type Error = Problem;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let index = self.taken;
        let Some(&element) = self.elements.get(index) else { return Ok(None) };
        self.taken += 1;
        let element = part(self.converter, element, |reader| seed.deserialize(reader));
        element.map(Some).map_err(|problem| problem.within(format!("[{index}]")))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.elements.len() - self.taken)
    }
}

struct Entries<'c, 'v, I> {
    converter: &'c mut Converter<'v>,
    entries: I,
    /// The one whose key was read last.
    entry: (Raw, Raw),
}

impl<'de, I: ExactSizeIterator<Item = (Raw, Raw)>> de::MapAccess<'de> for Entries<'_, '_, I> {
    type Error = Problem;

    #[inline]
    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        let Some(entry) = self.entries.next() else { return Ok(None) };
        self.entry = entry;
        self.converter.charge(2 * PART_BYTES)?;
        part(self.converter, entry.0, |reader| seed.deserialize(reader)).map(Some)
    }

    #[inline]
    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value> {
        let (key, value) = self.entry;
        part(self.converter, value, |reader| seed.deserialize(reader)).map_err(|problem| problem.within(spell(key)))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.entries.len())
    }
}

struct Variant<'c, 'v> {
    converter: &'c mut Converter<'v>,
    name: Raw,
    data: Raw,
}

impl Variant<'_, '_> {
    fn read<T>(self, read: impl FnOnce(Reader<'_, '_>) -> Result<T>) -> Result<T> {
        part(self.converter, self.data, read).map_err(|problem| problem.within(spell(self.name)))
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_, '_> {
    type Error = Problem;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Self)> {
        Ok((part(self.converter, self.name, |reader| seed.deserialize(reader))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_, '_> {
    type Error = Problem;

    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value> {
        self.read(|reader| seed.deserialize(reader))
    }

    fn tuple_variant<V: Visitor<'de>>(self, count: usize, visitor: V) -> Result<V::Value> {
        self.read(|reader| de::Deserializer::deserialize_tuple(reader, count, visitor))
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], visitor: V) -> Result<V::Value> {
        self.read(|reader| de::Deserializer::deserialize_map(reader, visitor))
    }
}
