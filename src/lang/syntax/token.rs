//! The tokens of all the C-like languages together. Each language has a subset.

use crate::source::Span;

/// Declares [`Kind`] from the spelling of each keyword and symbol.
macro_rules! kinds {
    ($($name:ident $spelling:literal)*) => {
        /// What a token is.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            /// A word that is not a keyword.
            Name,
            /// A number with neither a point nor an exponent.
            Integer,
            /// A number with a point or an exponent.
            Fraction,
            /// An integer with an `n` after it.
            Exact,
            /// A string, with its quotes.
            Text,
            /// Characters that the language has no use for.
            Stray,
            /// A string that runs to the end of the text.
            OpenText,
            /// A block comment that runs to the end of the text.
            OpenComment,
            /// The end of the text.
            End,
            $($name,)*
        }

        impl Kind {
            const SPELLINGS: &[(Self, &[u8])] = &[$((Self::$name, $spelling)),*];

            /// The keyword or symbol that is spelt so, in any of the languages.
            #[inline]
            pub fn spelt(spelling: &[u8]) -> Option<Self> {
                match spelling {
                    $($spelling => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

kinds! {
    LeftParen b"("  RightParen b")"  LeftBrace b"{"  RightBrace b"}"  LeftBracket b"["  RightBracket b"]"
    Comma b","  Dot b"."  Semicolon b";"  Colon b":"  Question b"?"
    Plus b"+"  Minus b"-"  Star b"*"  Slash b"/"  Percent b"%"  PlusPlus b"++"  MinusMinus b"--"
    Equal b"="  PlusEqual b"+="  MinusEqual b"-="  StarEqual b"*="  SlashEqual b"/="  PercentEqual b"%="
    EqualEqual b"=="  BangEqual b"!="  Less b"<"  LessEqual b"<="  Greater b">"  GreaterEqual b">="
    Bang b"!"  AmpAmp b"&&"  PipePipe b"||"
    Amp b"&"  Pipe b"|"  Caret b"^"  Tilde b"~"  ShiftLeft b"<<"  ShiftRight b">>"  ShiftRightUnsigned b">>>"
    AmpEqual b"&="  PipeEqual b"|="  CaretEqual b"^="  ShiftLeftEqual b"<<="  ShiftRightEqual b">>="
    ShiftRightUnsignedEqual b">>>="  Arrow b"=>"
    And b"and"  Break b"break"  Class b"class"  Continue b"continue"  Else b"else"  False b"false"  Fn b"fn"
    For b"for"  Fun b"fun"  If b"if"  Let b"let"  Nil b"nil"  Not b"not"  Or b"or"  Print b"print"
    Return b"return"  Super b"super"  This b"this"  True b"true"  Var b"var"  While b"while"
}

impl Kind {
    /// The symbol that is just this byte, in any of the languages.
    #[inline]
    pub fn of_byte(byte: u8) -> Option<Self> {
        static SYMBOLS: [Option<Kind>; 256] = {
            let (mut symbols, mut rest) = ([None; 256], Kind::SPELLINGS);
            while let [(kind, spelling), others @ ..] = rest {
                if let [byte] = spelling {
                    symbols[*byte as usize] = Some(*kind);
                }
                rest = others;
            }
            symbols
        };
        SYMBOLS[usize::from(byte)]
    }
}

/// A set of [`Kind`]s.
#[derive(Clone, Copy, Debug)]
pub struct Kinds(u128);

impl Kinds {
    /// The tokens that every language has.
    pub const COMMON: Self = {
        use Kind::*;
        Self::of(&[LeftParen, RightParen, LeftBrace, RightBrace, Comma, Semicolon, Plus, Minus, Star, Slash, Equal])
            .with(&[EqualEqual, BangEqual, Less, LessEqual, Greater, GreaterEqual])
            .with(&[If, Else, While, Return, Print, True, False])
    };

    /// The set of just these.
    pub const fn of(kinds: &[Kind]) -> Self {
        Self(0).with(kinds)
    }

    /// This set and these as well.
    pub const fn with(self, kinds: &[Kind]) -> Self {
        match kinds {
            [] => self,
            [first, rest @ ..] => Self(self.0 | 1 << *first as u8).with(rest),
        }
    }

    /// Whether `kind` is a member.
    pub fn has(self, kind: Kind) -> bool {
        self.0 >> kind as u8 & 1 != 0
    }

    /// Whether the keyword or symbol that is spelt so is a member.
    pub fn spells(self, spelling: &str) -> bool {
        Kind::spelt(spelling.as_bytes()).is_some_and(|kind| self.has(kind))
    }

    /// The spellings of the members that are keywords.
    pub fn keywords(self) -> impl Iterator<Item = &'static str> {
        let words = Kind::SPELLINGS.iter().filter(move |(kind, text)| self.has(*kind) && text[0].is_ascii_alphabetic());
        words.filter_map(|(_, text)| str::from_utf8(text).ok())
    }
}

/// One word, number, string or symbol. Its text stays in the source.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    /// What it is.
    pub kind: Kind,
    /// Whether a line break comes between it and the token before.
    pub starts_line: bool,
    /// Where it is. The line is the one on which it starts.
    pub span: Span,
}
