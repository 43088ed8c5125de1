//! Sizes, numbers and texts to try.

use std::ops::Range;

use crate::random::Random;

/// `count` things.
pub fn many<T>(count: usize, make: impl FnMut() -> T) -> Vec<T> {
    std::iter::repeat_with(make).take(count).collect()
}

/// The forms of some things, with a separator between them.
pub fn joined<T>(items: impl IntoIterator<Item = T>, separator: &str, form: impl FnMut(T) -> String) -> String {
    items.into_iter().map(form).collect::<Vec<_>>().join(separator)
}

/// The characters of each kind of text: few, so that searches have false starts; ASCII; and of every width.
const ALPHABETS: [&str; 4] = [
    "aaab",
    "abcxyzABCXYZ019 _-,.@[`{~",
    "aé漢😀",
    "abcABC019  ,\n\t\r\0\"\\'|;\u{7f}\u{80}\u{a0}éÉÿßΣσςж\u{7ff}\u{800}\u{2003}漢\u{ffff}\u{10000}𐐀😀\u{10ffff}",
];

impl Random {
    /// One of the words of a text.
    pub fn word<'a>(&self, words: &'a str) -> &'a str {
        self.pick(&words.split(' ').collect::<Vec<_>>())
    }

    pub fn shuffle<T>(&self, items: &mut [T]) {
        (1..items.len()).for_each(|index| items.swap(index, self.below(index + 1)));
    }

    /// Sizes in rising order, so that a failure is met at its smallest: all the small ones, those around powers of two,
    /// some between, and `most`. An optimised build has the time for more.
    pub fn sizes(&self, most: usize) -> Vec<usize> {
        let (most, thorough) = if cfg!(debug_assertions) { (most, most / 64) } else { (most * 2, most / 8) };
        let mut sizes: Vec<_> = (0..10).chain([most]).collect();
        for power in (4..).map(|exponent| 1 << exponent).take_while(|power| *power <= most / 4) {
            if power <= thorough.max(32) {
                sizes.extend([power - 1, power, power + 1, self.within(power / 2..power)]);
            } else if power <= thorough * 4 {
                sizes.push(self.within(power - 1..power + 2));
            }
        }
        sizes.sort();
        sizes.dedup();
        sizes
    }

    /// A place from 0 to `length`, often at or near an end.
    pub fn place(&self, length: usize) -> usize {
        let near = self.below(3).min(length);
        self.pick(&[near, length - near, self.below(length + 1), self.below(length + 1)])
    }

    /// A part of `0..length`.
    pub fn range(&self, length: usize) -> Range<usize> {
        let (a, b) = (self.place(length), self.place(length));
        a.min(b)..a.max(b)
    }

    /// A signed integer that fits so many bits: small, near a power of two or ten, or of any length.
    pub fn integer(&self, bits: u32) -> i64 {
        let near = self.below(5) as i64 - 2;
        let magnitude = match self.below(6) {
            0 => self.below(12) as i64,
            1 => (1_i64 << self.below(bits as usize)).wrapping_add(near),
            2 => (1_i64 << self.pick(&[15, 31, 32, 47, 48, 53, 63]).min(bits - 1)).wrapping_add(near),
            3 => 10_i64.pow(self.below(19) as u32) + near,
            _ => self.bits() as i64 >> self.below(64),
        };
        let signed = if self.one_in(3) { magnitude.wrapping_neg() } else { magnitude };
        signed << (64 - bits) >> (64 - bits)
    }

    /// Any double, with many that are whole, nearly whole, halves or short decimals.
    pub fn double(&self) -> f64 {
        let special = [0.0, -0.0, f64::NAN, f64::INFINITY, -f64::INFINITY, f64::MAX, f64::MIN_POSITIVE, 5e-324];
        let decimal = |digits: i64| format!("{digits}e{}", self.below(50) as i32 - 25).parse().unwrap();
        match self.below(12) {
            0 => self.pick(&special),
            1 => f64::from_bits(self.bits()),
            2 => self.integer(54) as f64 + 0.5,
            3 => self.pick(&[f64::next_up, f64::next_down])(self.integer(40) as f64 / 2.0),
            4 => self.integer(20) as f64 / f64::from(1 << self.below(20)),
            5 => decimal(self.pick(&[1, -1, 15, 999])),
            6 => decimal(self.integer(60)),
            7 => self.below(2001) as f64 / 1000.0 - 1.0,
            _ => self.integer(64) as f64,
        }
    }

    /// Any character, of any width.
    pub fn character(&self) -> char {
        let end = self.pick(&[0x80, 0x80, 0x100, 0x800, 0x1_0000, 0x11_0000]);
        char::from_u32(self.below(end) as u32).unwrap_or('\u{d7ff}')
    }

    /// One text of each kind, of `length` characters. The last is ASCII but for one character.
    pub fn texts(&self, length: usize) -> [Vec<char>; 5] {
        [0, 1, 2, 3, 4].map(|kind| self.text_of(kind, length))
    }

    /// A text of any kind.
    pub fn text(&self, length: usize) -> String {
        self.text_of(self.below(5), length).into_iter().collect()
    }

    fn text_of(&self, kind: usize, length: usize) -> Vec<char> {
        let alphabet: Vec<_> = ALPHABETS.get(kind).unwrap_or(&ALPHABETS[1]).chars().collect();
        let mut text = many(length, || self.pick(&alphabet));
        if kind == ALPHABETS.len() && length > 0 {
            text[self.place(length - 1)] = 'é';
        }
        text
    }

    /// A copy of a text that differs by at most one character.
    pub fn nearly(&self, text: &[char]) -> Vec<char> {
        let mut copy = text.to_vec();
        match self.below(5) {
            0 => copy.push(self.pick(&['\0', 'a'])),
            1 => drop(copy.pop()),
            2 | 3 if !text.is_empty() => {
                copy[self.place(text.len() - 1)] = self.pick(&['A', 'b', 'é', '\u{ffff}', '😀'])
            }
            _ => {}
        }
        copy
    }

    /// Keys to sort: at random, with many ties, or in runs that rise or fall.
    pub fn keys(&self, count: usize) -> Vec<usize> {
        let distinct = self.pick(&[3, count / 4 + 1, count * 4 + 1]);
        let mut keys = many(count, || self.below(distinct));
        for _ in 0..self.below(3) {
            let run = &mut keys[self.range(count)];
            run.sort();
            if self.one_in(2) {
                run.reverse();
            }
        }
        keys
    }
}
