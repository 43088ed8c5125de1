//! Formatted strings, by Python's format specifications.

use std::fmt::Write;

use super::argument::{self, Outcome};
use super::builtin::builtins;
use super::display::{make_room, push_text};
use super::{Engine, Fault, Integer, Style, Value, View, display, format_number, with_scratch};

/// The most decimals that may be asked for.
const MOST_DECIMALS: usize = 1100;

builtins! {
    "%format" (0, _) => format,
}

/// `[[fill]align][sign][#][0][width][grouping][.precision][type]`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Specification {
    fill: Option<char>,
    align: Option<char>,
    sign: Option<char>,
    alternate: bool,
    zeros: bool,
    width: usize,
    grouping: Option<char>,
    precision: Option<usize>,
    kind: Option<char>,
}

impl Specification {
    /// Reads one, or says why it is none.
    pub fn parse(text: &str) -> Result<Self, String> {
        let refuse = || format!("Invalid format specification '{text}'.");
        let mut rest = text;
        let fill = text.chars().next().filter(|fill| text[fill.len_utf8()..].starts_with(['<', '>', '^', '=']));
        rest = &rest[fill.map_or(0, char::len_utf8)..];
        let one_of = |rest: &mut &str, wanted: &str| {
            rest.chars().next().filter(|first| wanted.contains(*first)).inspect(|_| *rest = &rest[1..])
        };
        let number = |rest: &mut &str| {
            let digits;
            (digits, *rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
            (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
        };
        let specification = Self {
            fill,
            align: one_of(&mut rest, "<>^="),
            sign: one_of(&mut rest, "+- "),
            alternate: one_of(&mut rest, "#").is_some(),
            zeros: one_of(&mut rest, "0").is_some(),
            width: number(&mut rest).unwrap_or(0),
            grouping: one_of(&mut rest, ",_"),
            precision: one_of(&mut rest, ".").map(|_| number(&mut rest).ok_or_else(refuse)).transpose()?,
            kind: one_of(&mut rest, "sdboxXceEfFgG%"),
        };
        let is_whole = specification.kind.is_some_and(|kind| "dboxXc".contains(kind));
        let is_valid = rest.is_empty() && !(is_whole && specification.precision.is_some());
        if is_valid { Ok(specification) } else { Err(refuse()) }
    }

    fn push<E: Engine>(self, engine: &mut E, value: &E::Value, out: &mut String) -> Result<(), Fault> {
        match (value.view().to_float(), self.kind) {
            (Some(_), Some('c')) => {
                let character = argument::character("format", value)?;
                self.pad(engine, "", character.encode_utf8(&mut [0; 4]), '>', out)
            }
            (Some(number), kind) if kind != Some('s') => self.push_number(engine, value.view(), number, out),
            (_, None | Some('s')) => {
                let mut text = String::new();
                display(engine, value, Style::ASharp, &mut text)?;
                let end = self.precision.and_then(|most| text.char_indices().nth(most));
                self.pad(engine, "", &text[..end.map_or(text.len(), |(end, _)| end)], '<', out)
            }
            (_, Some(kind)) => Err(unsuited(kind, "a number", value.view().type_name())),
        }
    }

    fn push_number<E: Engine>(
        self,
        engine: &mut E,
        view: View<'_>,
        number: f64,
        out: &mut String,
    ) -> Result<(), Fault> {
        let sign = self.sign.filter(|sign| *sign != '-');
        let (mut is_negative, mut base, mut digits, mut group) =
            (number.is_sign_negative() && !number.is_nan(), "", String::new(), 3);
        match self.kind.or((view.is_integer() && self.precision.is_none()).then_some('d')) {
            Some(kind @ ('d' | 'b' | 'o' | 'x' | 'X')) => {
                let whole =
                    Integer::of(view).ok_or_else(|| unsuited(kind, "a whole number", &format_number(number)))?;
                let (radix, prefix) = match kind {
                    'd' => (10, ""),
                    'b' => (2, "0b"),
                    'o' => (8, "0o"),
                    _ => (16, "0x"),
                };
                whole.push_magnitude(engine, radix, &mut digits)?;
                (is_negative, base, group) =
                    (whole.is_negative(), if self.alternate { prefix } else { "" }, if radix == 10 { 3 } else { 4 });
            }
            _ if self.precision.is_some_and(|decimals| decimals > MOST_DECIMALS) => {
                return Err(Fault::new(format!("A number can be formatted with at most {MOST_DECIMALS} decimals.")));
            }
            kind => digits = self.fraction(kind, number.abs()),
        }
        let mut prefix: String = if is_negative { Some('-') } else { sign }.into_iter().chain(base.chars()).collect();
        if self.kind.is_some_and(|kind| kind.is_ascii_uppercase()) {
            prefix.make_ascii_uppercase();
            digits.make_ascii_uppercase();
        }
        let align = if self.zeros { '=' } else { '>' };
        if let Some(separator) = self.grouping.filter(|_| number.is_finite() || view.is_integer()) {
            let is_digit = |byte: &u8| if group == 3 { byte.is_ascii_digit() } else { byte.is_ascii_hexdigit() };
            let (whole, tail) = digits.split_at(digits.bytes().take_while(is_digit).count());
            // Zeros that fill the width are grouped too.
            let pads_with_zeros = self.filler() == '0' && self.align.unwrap_or(align) == '=';
            let room = if pads_with_zeros { self.width.saturating_sub(prefix.len() + tail.len()) } else { 0 };
            let count = whole.len().max(room - room.saturating_sub(1) / (group + 1));
            let mut grouped = String::new();
            make_room(engine, &mut grouped, count.saturating_mul(2))?;
            engine.work(count)?;
            for (index, digit) in std::iter::repeat_n('0', count - whole.len()).chain(whole.chars()).enumerate() {
                grouped.extend(
                    (index > 0 && (count - index) % group == 0).then_some(separator).into_iter().chain([digit]),
                );
            }
            digits = grouped + tail;
        }
        self.pad(engine, &prefix, &digits, align, out)
    }

    /// The digits of a number that is not negative.
    fn fraction(self, kind: Option<char>, size: f64) -> String {
        let (kind, precision) = (kind.map(|kind| kind.to_ascii_lowercase()), self.precision.unwrap_or(6));
        let scientific = |decimals: usize| {
            let text = format!("{size:.decimals$e}");
            let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
            (digits.to_owned(), Some(exponent.parse::<i32>().unwrap_or(0)))
        };
        let (mut digits, exponent) = match kind {
            Some('%') if size.is_finite() => (format!("{:.precision$}", size * 100.0), None),
            _ if !size.is_finite() || kind.is_none() && self.precision.is_none() => (format_number(size), None),
            Some('f') => (format!("{size:.precision$}"), None),
            Some('e') => scientific(precision),
            _ => {
                let decimals = precision.max(1) - 1;
                let (mut digits, exponent) = match scientific(decimals) {
                    (_, Some(exponent)) if (-4..=decimals as i32).contains(&exponent) => {
                        (format!("{size:.*}", (decimals as i32 - exponent) as usize), None)
                    }
                    other => other,
                };
                if digits.contains('.') && !self.alternate {
                    digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len());
                }
                (digits, exponent)
            }
        };
        if self.alternate && size.is_finite() && kind.is_some() && !digits.contains('.') {
            digits.push('.');
        }
        exponent.into_iter().for_each(|exponent| _ = write!(digits, "e{exponent:+03}"));
        digits + if kind == Some('%') { "%" } else { "" }
    }

    fn filler(self) -> char {
        self.fill.unwrap_or(if self.zeros { '0' } else { ' ' })
    }

    fn pad<E: Engine>(
        self,
        engine: &mut E,
        prefix: &str,
        body: &str,
        align: char,
        out: &mut String,
    ) -> Result<(), Fault> {
        let room = self.width.saturating_sub(prefix.len() + body.chars().count());
        let gaps = match self.align.unwrap_or(align) {
            '<' => [0, 0, room],
            '^' => [room / 2, 0, room - room / 2],
            '=' => [0, room, 0],
            _ => [room, 0, 0],
        };
        gaps.into_iter().zip([prefix, body, ""]).try_for_each(|(gap, text)| {
            make_room(engine, out, gap.saturating_mul(self.filler().len_utf8()))?;
            engine.work(gap)?;
            out.extend(std::iter::repeat_n(self.filler(), gap));
            push_text(engine, text, out)
        })
    }
}

fn unsuited(kind: char, wanted: &str, found: &str) -> Fault {
    Fault::new(format!("The format '{kind}' needs {wanted} but got {found}."))
}

/// Joins values, each of which is followed by its specification, or by `nil` for none.
fn format<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    with_scratch(engine, |engine, out| {
        for [value, specification] in args.as_chunks().0 {
            match specification.view() {
                View::Text(text) => Specification::parse(text).map_err(Fault::new)?.push(engine, value, out)?,
                _ => make_room(engine, out, 32).and_then(|()| display(engine, value, Style::ASharp, out))?,
            }
        }
        engine.text(out)
    })
}
