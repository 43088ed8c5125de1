//! The words and registers of typed code, and how one operation becomes a handler for each placing of its operands.

use std::marker::PhantomData;

use crate::heap::Value;
use crate::library::Signal;
use crate::load::typed::{FLOAT_REGISTERS, INT_REGISTERS, Location, REGISTERS};
use crate::vm::stack::native_stack_pointer;

/// One instruction. Its distances are in bytes from itself.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Word {
    pub handler: Handler,
    /// The distances to the cells of the result and of two operands. A branch has that to its target first.
    pub fields: [i16; 3],
    /// The distance to the first cell.
    pub cells: i16,
    /// A constant, or the address of what the operation works on.
    pub k: u64,
    /// The scale of the loop's integers.
    pub scale: i64,
}

/// The word at which typed code has been left. Without tail calls, an odd address is that of the next word to run.
pub type Stop = *const Word;

/// The one signature of all handlers. Each argument has a register of its own.
pub type Handler = fn(*const Word, *const Word, i64, i64, i64, i64, f64, f64, f64, f64, f64) -> Stop;

/// All that a handler has. It never exists in memory.
#[derive(Clone, Copy)]
pub struct Registers {
    ip: *const Word,
    /// Where the last back edge led.
    head: *const Word,
    ints: [i64; INT_REGISTERS],
    floats: [f64; FLOAT_REGISTERS],
}

/// Where an operand is.
pub trait Place: 'static {
    /// Reads its bits. The distance to its cell is in this field.
    fn get(cx: Registers, field: usize) -> u64;
    /// Writes its bits.
    fn set(cx: Registers, field: usize, bits: u64) -> Registers;
}

/// In a cell.
pub struct InCell;
/// In a register for integers.
pub struct InInt<const N: usize>;
/// In a register for doubles.
pub struct InFloat<const N: usize>;

impl Place for InCell {
    #[inline(always)]
    fn get(cx: Registers, field: usize) -> u64 {
        // SAFETY: invariant 12.
        unsafe { cx.cell(cx.word().fields[field]).read() }
    }

    #[inline(always)]
    fn set(cx: Registers, field: usize, bits: u64) -> Registers {
        // SAFETY: invariants 12 and 13.
        unsafe { cx.cell(cx.word().fields[field]).write(bits) };
        cx
    }
}

impl<const N: usize> Place for InInt<N> {
    #[inline(always)]
    fn get(cx: Registers, _: usize) -> u64 {
        cx.ints[N] as u64
    }

    #[inline(always)]
    fn set(mut cx: Registers, _: usize, bits: u64) -> Registers {
        cx.ints[N] = bits as i64;
        cx
    }
}

impl<const N: usize> Place for InFloat<N> {
    #[inline(always)]
    fn get(cx: Registers, _: usize) -> u64 {
        cx.floats[N].to_bits()
    }

    #[inline(always)]
    fn set(mut cx: Registers, _: usize, bits: u64) -> Registers {
        cx.floats[N] = f64::from_bits(bits);
        cx
    }
}

/// The places that an operand may be in.
pub trait Class: 'static {
    /// Passes the place of a location to `C`, which chooses the remaining ones.
    fn choose<C: Choice>(location: Location, rest: &[Location]) -> Handler;
}

/// Cells only.
pub struct Cells;
/// Cells, and the registers for integers.
pub struct Ints;
/// Cells, and the registers for doubles.
pub struct Floats;

macro_rules! classes {
    ($($class:ident: $($number:literal $place:ty),*;)*) => {$(
        impl Class for $class {
            fn choose<C: Choice>(location: Location, rest: &[Location]) -> Handler {
                match location {
                    // Handlers that return to a loop keep the registers in their cells.
                    $($number if cfg!(tail_calls) => C::with::<$place>(rest),)*
                    _ => {
                        assert!(location >= REGISTERS || !cfg!(tail_calls), "the operand cannot be in that register");
                        C::with::<InCell>(rest)
                    }
                }
            }
        }
    )*};
}

classes! {
    Cells: ;
    Ints: 0 InInt<0>, 1 InInt<1>, 2 InInt<2>, 3 InInt<3>;
    Floats: 4 InFloat<0>, 5 InFloat<1>, 6 InFloat<2>, 7 InFloat<3>, 8 InFloat<4>;
}

/// What a word does with its three fields.
pub trait Operation: 'static {
    type A: Class;
    type B: Class;
    type C: Class;

    /// Does it, and goes on.
    fn run<A: Place, B: Place, C: Place>(cx: Registers) -> Stop;
}

/// A handler of which some places have been chosen.
pub trait Choice {
    /// Takes one more, and chooses the others by their locations.
    fn with<P: Place>(rest: &[Location]) -> Handler;
}

struct First<O>(PhantomData<O>);
struct Second<O, A>(PhantomData<(O, A)>);
struct Third<O, A, B>(PhantomData<(O, A, B)>);

impl<O: Operation> Choice for First<O> {
    fn with<A: Place>(rest: &[Location]) -> Handler {
        O::B::choose::<Second<O, A>>(rest[0], &rest[1..])
    }
}

impl<O: Operation, A: Place> Choice for Second<O, A> {
    fn with<B: Place>(rest: &[Location]) -> Handler {
        O::C::choose::<Third<O, A, B>>(rest[0], &[])
    }
}

impl<O: Operation, A: Place, B: Place> Choice for Third<O, A, B> {
    fn with<C: Place>(_: &[Location]) -> Handler {
        handler::<O, A, B, C>
    }
}

/// The handler for an operation whose fields are for these locations.
pub fn choose<O: Operation>(locations: [Location; 3]) -> Handler {
    O::A::choose::<First<O>>(locations[0], &locations[1..])
}

/// Every handler is an instance of this.
#[inline(never)]
#[expect(clippy::too_many_arguments, reason = "they are the machine's registers")]
#[rustfmt::skip]
fn handler<O: Operation, A: Place, B: Place, C: Place>(
    ip: *const Word, head: *const Word, r0: i64, r1: i64, r2: i64, r3: i64, f0: f64, f1: f64, f2: f64, f3: f64, f4: f64,
) -> Stop {
    O::run::<A, B, C>(Registers { ip, head, ints: [r0, r1, r2, r3], floats: [f0, f1, f2, f3, f4] })
}

/// Leaves typed code.
pub struct Leave;

impl Operation for Leave {
    type A = Cells;
    type B = Cells;
    type C = Cells;

    #[inline(always)]
    fn run<A: Place, B: Place, C: Place>(cx: Registers) -> Stop {
        cx.save();
        // If the compiler knew the result, it would have callers keep it and so not jump here.
        cx.ip.with_addr(crate::heap::opaque(cx.ip.addr() as u64) as usize)
    }
}

/// Runs typed code, and tells at which word it was left.
///
/// # Safety
///
/// `entry` must be the first word of code that keeps invariants 12 and 13, and whose parameters have been written.
#[inline(always)]
pub unsafe fn run(entry: *const Word) -> Stop {
    let mut cx = Registers { ip: entry, head: entry, ints: [0; INT_REGISTERS], floats: [0.0; FLOAT_REGISTERS] };
    loop {
        let stop = cx.call(cx.word().handler);
        if cfg!(tail_calls) || stop.addr().is_multiple_of(2) {
            return stop;
        }
        cx.ip = stop.wrapping_byte_sub(1);
    }
}

impl Registers {
    /// The word that is running.
    #[inline(always)]
    pub fn word(self) -> Word {
        // SAFETY: invariant 12.
        unsafe { self.ip.read() }
    }

    #[inline(always)]
    fn cell(self, distance: i16) -> *mut u64 {
        self.ip.wrapping_byte_offset(distance.into()).cast_mut().cast()
    }

    /// What the word's `k` points to.
    ///
    /// # Safety
    ///
    /// That must be a `T` that nothing else uses for as long as the result is.
    #[inline(always)]
    pub unsafe fn service<'a, T>(self) -> &'a mut T {
        // SAFETY: the caller's promise.
        unsafe { &mut *std::ptr::with_exposed_provenance_mut(self.word().k as usize) }
    }

    /// An operand that is a boxed value.
    #[inline(always)]
    pub fn value<P: Place>(self, field: usize) -> Value {
        // SAFETY: invariants 12 and 13.
        unsafe { Value::from_bits(P::get(self, field)) }
    }

    /// Puts the registers in their cells, and gives the first cell.
    #[inline(always)]
    pub fn save(self) -> *mut u64 {
        let cells = self.cell(self.word().cells);
        if cfg!(tail_calls) {
            // SAFETY: invariant 12: the first cells are for this. Volatile, so that they are not gathered in vectors.
            unsafe {
                (0..INT_REGISTERS).for_each(|n| cells.cast::<i64>().add(n).write_volatile(self.ints[n]));
                (0..FLOAT_REGISTERS)
                    .for_each(|n| cells.cast::<f64>().add(INT_REGISTERS + n).write_volatile(self.floats[n]));
            }
        }
        cells
    }

    /// The reverse of [`Registers::save`].
    #[inline(always)]
    pub fn restore(self) -> Self {
        let cells = self.cell(self.word().cells);
        // SAFETY: as in `save`.
        let (ints, floats) =
            unsafe { (cells.cast::<[i64; _]>().read(), cells.add(INT_REGISTERS).cast::<[f64; _]>().read()) };
        Self { ints, floats, ..self }
    }

    #[inline(always)]
    fn call(self, handler: Handler) -> Stop {
        let Self { ip, head, ints: [r0, r1, r2, r3], floats: [f0, f1, f2, f3, f4] } = self;
        handler(ip, head, r0, r1, r2, r3, f0, f1, f2, f3, f4)
    }

    #[inline(always)]
    fn go(self, ip: *const Word) -> Stop {
        let cx = Self { ip, ..self };
        if cfg!(tail_calls) { cx.call(cx.word().handler) } else { ip.wrapping_byte_add(1) }
    }

    /// Goes on with the next word.
    #[inline(always)]
    pub fn next(self) -> Stop {
        self.go(self.ip.wrapping_add(1))
    }

    /// Moves to the next word, for a handler that does its work too.
    #[inline(always)]
    pub fn skip(self) -> Self {
        Self { ip: self.ip.wrapping_add(1), ..self }
    }

    /// Puts a result in the place of the first field and goes on, or leaves if there is none.
    #[inline(always)]
    pub fn give<A: Place>(self, result: Option<u64>) -> Stop {
        match result {
            Some(bits) => A::set(self, 0, bits).next(),
            None => self.leave(),
        }
    }

    /// Goes on if something has been done, and otherwise leaves.
    #[inline(always)]
    pub fn done(self, done: Option<()>) -> Stop {
        if done.is_some() { self.next() } else { self.leave() }
    }

    /// Goes to the word's target. A back edge first looks at the signal, and at the native stack (invariant 8).
    #[inline(always)]
    pub fn jump<const IS_BACK: bool>(mut self) -> Stop {
        let target = self.ip.wrapping_byte_offset(self.word().fields[0].into());
        if !IS_BACK {
            return self.go(target);
        }
        // SAFETY: invariant 12: the word of a back edge holds the address of its VM's signal.
        let signal = unsafe { &*std::ptr::with_exposed_provenance::<Signal>(self.word().k as usize) };
        if native_stack_pointer() < signal.floor() {
            return self.leave();
        }
        // Going on from `head` lets the processor start the next turn without waiting for the distance to be loaded.
        if crate::heap::opaque(target.addr() as u64) != self.head.addr() as u64 {
            std::hint::cold_path();
            self.head = target;
            return self.divert::<AtHead>();
        }
        self.go(self.head)
    }

    /// Hands the word over to an operation on cells, which is not inlined.
    #[inline(always)]
    pub fn divert<O: Operation>(self) -> Stop {
        self.divert_with::<O, InCell>()
    }

    /// The same for an operation whose third field is for `C`.
    #[inline(always)]
    pub fn divert_with<O: Operation, C: Place>(self) -> Stop {
        std::hint::cold_path();
        self.call(handler::<O, InCell, InCell, C>)
    }

    /// Leaves typed code.
    #[inline(always)]
    pub fn leave(self) -> Stop {
        self.divert::<Leave>()
    }
}

/// Goes on at the head. As a handler of its own, it keeps the compiler from merging the two ways there.
struct AtHead;

impl Operation for AtHead {
    type A = Cells;
    type B = Cells;
    type C = Cells;

    #[inline(always)]
    fn run<A: Place, B: Place, C: Place>(cx: Registers) -> Stop {
        cx.go(cx.head)
    }
}
