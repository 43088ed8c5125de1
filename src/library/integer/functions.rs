//! A#'s functions on integers. Those that take whole numbers too give a number unless some argument is an integer.

use super::{Integer, IntegerOp, on_integers};
use crate::library::argument::{self, Outcome};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, Value, View, remainder};

builtins! {
    "integer" (1, 1) with Integers => integer,
    "%integer" (1, 1) with IntegerLiteral => integer,
    "div" (2, 2) => |engine, args| round_down(engine, "div", IntegerOp::FloorDivide, args),
    "mod" (2, 2) => |engine, args| round_down(engine, "mod", IntegerOp::Modulo, args),
    "gcd" (2, _) => gcd,
    "isqrt" (1, 1) => isqrt,
    "pow_mod" (3, 3) => pow_mod,
}

fn whole<'a>(function: &str, value: &'a impl Value) -> Result<Integer<'a>, Fault> {
    Integer::of(value.view()).ok_or_else(|| match value.view() {
        View::Float(number) => argument::wrong_number(function, "a whole number", number),
        other => argument::wrong_type(function, "a whole number", other),
    })
}

fn like_arguments<E: Engine>(engine: &mut E, result: &Integer<'_>, args: &[E::Value]) -> Outcome<E> {
    if args.iter().any(|arg| arg.view().is_integer()) {
        result.to_value(engine)
    } else {
        Ok(Value::float(result.to_float()))
    }
}

/// `integer(x)` takes a whole number, or a string of digits.
fn integer<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let exact = match args[0].view() {
        View::Text(text) => Integer::parse(engine, text)?.ok_or_else(|| Fault::not_convertible(text, "an integer"))?,
        _ => whole("integer", &args[0])?,
    };
    exact.to_value(engine)
}

/// `div(a, b)` and `mod(a, b)`, as Python's `//` and `%`, but that neither gives -0.
fn round_down<E: Engine>(engine: &mut E, function: &str, op: IntegerOp, args: &[E::Value]) -> Outcome<E> {
    let (a, b) = (argument::number(function, &args[0])?, argument::number(function, &args[1])?);
    if let Some(result) = on_integers(engine, op, &args[0], &args[1]) {
        return result;
    }
    if b == 0.0 {
        return Err(Fault::division_by_zero());
    }
    let rest = remainder(a, b);
    let is_over = rest != 0.0 && (rest < 0.0) != (b < 0.0);
    let result = match op {
        IntegerOp::Modulo if is_over => rest + b,
        IntegerOp::Modulo => rest,
        _ => ((a - rest) / b).round() - f64::from(is_over),
    };
    Ok(Value::float(result + 0.0))
}

/// `gcd(a, b, ...)` is never negative.
fn gcd<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let mut result = Integer::from(0);
    for arg in args {
        result = result.apply(engine, IntegerOp::Gcd, &whole("gcd", arg)?)?;
    }
    like_arguments(engine, &result, args)
}

/// `isqrt(n)` is the square root, rounded down.
fn isqrt<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let square = whole("isqrt", &args[0])?;
    if square.negative {
        return Err(argument::wrong_number("isqrt", "a number that is not negative", square.to_float()));
    }
    root(engine, &square).and_then(|root| like_arguments(engine, &root, args))
}

/// Newton's method, from just above the root of the upper half.
pub(super) fn root<E: Engine>(engine: &mut E, square: &Integer<'_>) -> Result<Integer<'static>, Fault> {
    use IntegerOp::{Add, Divide, ShiftLeft, ShiftRight};
    if let Some(narrow) = square.narrow() {
        return Ok(narrow.isqrt().into());
    }
    let quarter = 16 * square.digits().len() as i128;
    let upper = square.apply(engine, ShiftRight, &(2 * quarter).into())?;
    let mut guess = root(engine, &upper)?.apply(engine, Add, &1.into())?.apply(engine, ShiftLeft, &quarter.into())?;
    loop {
        let next =
            square.apply(engine, Divide, &guess)?.apply(engine, Add, &guess)?.apply(engine, ShiftRight, &1.into())?;
        if next.compare(&guess).is_ge() {
            return Ok(guess);
        }
        guess = next;
    }
}

/// `pow_mod(base, exponent, modulus)` is `mod(pow(base, exponent), modulus)`, exactly. A negative exponent stands for the
/// inverse.
fn pow_mod<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    use IntegerOp::{Modulo, Multiply};
    let [base, exponent, modulus] = [&args[0], &args[1], &args[2]].map(|arg| whole("pow_mod", arg));
    let (base, exponent, modulus) = (base?, exponent?, modulus?);
    let size = modulus.clone().with_sign(false);
    let mut base = base.apply(engine, Modulo, &size)?;
    if exponent.negative {
        base = inverse(engine, base, &size)?;
    }
    let bits = exponent.digits().iter().rev().flat_map(|digit| (0..64).rev().map(move |bit| digit >> bit & 1 == 1));
    let mut bits = bits.skip_while(|bit| !bit);
    let result = if let [size] = *size.digits() {
        let times = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(size)) as u64;
        let base = base.digits().first().copied().unwrap_or(0);
        let step = |power, bit| engine.work(1).map(|()| times(times(power, power), if bit { base } else { 1 }));
        i128::from(bits.try_fold(1, step)?).into()
    } else {
        bits.try_fold(Integer::from(1), |power, bit| {
            engine.work(1)?;
            let square = power.apply(engine, Multiply, &power)?.apply(engine, Modulo, &size)?;
            if bit { square.apply(engine, Multiply, &base)?.apply(engine, Modulo, &size) } else { Ok(square) }
        })?
    };
    result.apply(engine, Modulo, &modulus).and_then(|result| like_arguments(engine, &result, args))
}

/// By the extended form of Euclid's algorithm.
fn inverse<E: Engine>(
    engine: &mut E,
    value: Integer<'static>,
    modulus: &Integer<'_>,
) -> Result<Integer<'static>, Fault> {
    use IntegerOp::{Divide, Modulo, Multiply, Subtract};
    let mut rows = [[modulus.clone(), 0.into()], [value, 1.into()]];
    while !rows[1][0].digits().is_empty() {
        engine.work(1)?;
        let quotient = rows[0][0].apply(engine, Divide, &rows[1][0])?;
        let [upper, lower] = &mut rows;
        for (upper, lower) in upper.iter_mut().zip(lower) {
            let product = quotient.apply(engine, Multiply, lower)?;
            *upper = upper.apply(engine, Subtract, &product)?;
        }
        rows.swap(0, 1);
    }
    match rows[0][0].narrow() {
        Some(1) => rows[0][1].apply(engine, Modulo, modulus),
        _ => Err(Fault::new("pow_mod() has no result: the base has no inverse for this modulus.")),
    }
}
