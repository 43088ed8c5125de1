//! Roots, powers and transcendental functions. Where the result for a real number is not real, it is complex.

use std::cmp::Ordering;
use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use num_complex::Complex64;

use super::Outcome;
use super::numbers::abs;
use super::tower::{self, Form, Operation, form, from_complex, is_exact, is_real, number, sign, to_complex, to_float};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, Integer, IntegerOp, Value, View};

builtins! {
    "exp" (1, 1) as Exp => |engine, args| apply(engine, &args[0], f64::exp, Complex64::exp),
    "sin" (1, 1) as Sin => |engine, args| apply(engine, &args[0], f64::sin, Complex64::sin),
    "cos" (1, 1) as Cos => |engine, args| apply(engine, &args[0], f64::cos, Complex64::cos),
    "tan" (1, 1) as Tan => |engine, args| apply(engine, &args[0], f64::tan, Complex64::tan),
    "asin" (1, 1) as Asin => |engine, args| apply(engine, &args[0], f64::asin, asin),
    "acos" (1, 1) as Acos => |engine, args| apply(engine, &args[0], f64::acos, |z| FRAC_PI_2 - asin(z)),
    "atan" (1, 2) as Atan => |engine, args| match args {
        [y, x] => Ok(Value::float(to_float(engine, y)?.atan2(to_float(engine, x)?))),
        _ => apply(engine, &args[0], f64::atan, Complex64::atan),
    },
    "log" (1, 2) as Log => |engine, args| match (log(engine, &args[0])?, args.get(1)) {
        (natural, Some(base)) => log(engine, base).and_then(|of_base| tower::divide(engine, &natural, &of_base)),
        (natural, None) => Ok(natural),
    },
    "sqrt" (1, 1) as Sqrt => |engine, args| sqrt(engine, &args[0]),
    "expt" (2, 2) as Pow => |engine, args| expt(engine, args, Operation::DivideInexactly),
    "magnitude" (1, 1) as Magnitude => magnitude,
    "angle" (1, 1) => angle,
    "make-polar" (2, 2) => make_polar,
}

fn apply<E: Engine>(
    engine: &mut E,
    value: &E::Value,
    on_real: fn(f64) -> f64,
    on_complex: fn(Complex64) -> Complex64,
) -> Outcome<E> {
    let argument = to_complex(engine, value)?;
    let result = on_real(argument.re);
    match on_complex {
        _ if is_real(value) && (!result.is_nan() || argument.is_nan()) => Ok(Value::float(result)),
        _ if is_real(value) && on_complex(argument).re.is_nan() => Ok(Value::float(result)),
        _ => from_complex(engine, on_complex(argument)),
    }
}

/// The general formula loses every digit far out on the real axis.
fn asin(z: Complex64) -> Complex64 {
    if z.im == 0.0 && z.re.abs() > 1.0 {
        Complex64::new(FRAC_PI_2, -z.re.abs().acosh()) * z.re.signum()
    } else {
        z.asin()
    }
}

fn log<E: Engine>(engine: &mut E, value: &E::Value) -> Outcome<E> {
    // Such an integer may overflow a double, but its leading bits do not.
    if let View::Big(big) = value.view()
        && let spare @ 15.. = big.digits.len().saturating_sub(1)
    {
        let places = engine.int(64 * spare as i64 - 64)?;
        let leading = tower::integers(engine, IntegerOp::ShiftRight, value, &places)?;
        let (of_leading, of_scale) = (log(engine, &leading)?, to_float(engine, &places)? * LN_2);
        return tower::add(engine, &of_leading, &Value::float(of_scale));
    }
    if let Some(Form::Ratio(numerator, denominator)) = form(value)
        && !to_float(engine, value)?.is_normal()
    {
        let (minuend, subtrahend) = (log(engine, &numerator)?, log(engine, &denominator)?);
        return tower::subtract(engine, &minuend, &subtrahend);
    }
    apply(engine, value, f64::ln, Complex64::ln)
}

/// The greatest integer whose square is not above an integer that is not negative.
pub(super) fn integer_sqrt<E: Engine>(engine: &mut E, square: &E::Value) -> Outcome<E> {
    Integer::of(square.view()).ok_or_else(|| Fault::operand(square.view()))?.sqrt(engine)?.to_value(engine)
}

/// The square root of an exact real number that is not negative. It is exact if it can be.
fn sqrt_of_exact<E: Engine>(engine: &mut E, square: &E::Value) -> Outcome<E> {
    let [numerator, denominator] = tower::fraction(engine, square)?;
    let roots = [integer_sqrt(engine, &numerator)?, integer_sqrt(engine, &denominator)?];
    let mut root = tower::divide(engine, &roots[0], &roots[1])?;
    if tower::multiply(engine, &root, &root)?.equals(square) {
        return Ok(root);
    }
    let nearest = to_float(engine, square)?;
    if nearest.is_normal() {
        return Ok(Value::float(nearest.sqrt()));
    }
    // The square overflows or underflows a double. The root of n/d is that of n*d over d, and n*d is so large that
    // rounding its root down loses nothing.
    if !square.view().is_integer() {
        let product = tower::multiply(engine, &numerator, &denominator)?;
        root = integer_sqrt(engine, &product).and_then(|root| tower::divide(engine, &root, &denominator))?;
    }
    tower::inexact(engine, &root)
}

fn sqrt<E: Engine>(engine: &mut E, value: &E::Value) -> Outcome<E> {
    match form(number(value)?) {
        Some(Form::Complex(..)) => apply(engine, value, f64::sqrt, Complex64::sqrt),
        _ if sign(value) == Some(Ordering::Less) => {
            let (zero, positive) = (engine.int(0)?, abs(engine, value)?);
            let root = sqrt(engine, &positive)?;
            tower::rectangular(engine, &zero, &root)
        }
        _ if is_exact(value) => sqrt_of_exact(engine, value),
        _ => Ok(Value::float(to_float(engine, value)?.sqrt())),
    }
}

pub(super) fn expt<E: Engine>(engine: &mut E, args: &[E::Value], division: Operation) -> Outcome<E> {
    let (base, exponent) = (number(&args[0])?, number(&args[1])?);
    let is_small = matches!(base.view(), View::Int(-1..=1));
    match sign(exponent).filter(|_| exponent.view().is_integer()) {
        Some(Ordering::Equal) => return engine.int(1),
        Some(Ordering::Greater) if is_exact(base) || !is_real(base) => return tower::power(engine, base, exponent),
        Some(Ordering::Less)
            if is_small || is_exact(base) && (division == Operation::Divide || !base.view().is_integer()) =>
        {
            let (one, exponent) = (engine.int(1)?, tower::negate(engine, exponent)?);
            let power = tower::power(engine, base, &exponent)?;
            return tower::divide(engine, &one, &power);
        }
        _ => {}
    }
    let (x, y) = (to_complex(engine, base)?, to_complex(engine, exponent)?);
    if is_real(base) && is_real(exponent) && !(x.re < 0.0 && y.re.fract().abs() > 0.0) {
        // An odd exponent may have been rounded to an even double.
        let is_odd = match exponent.view() {
            View::Int(int) => int % 2 != 0,
            View::Big(big) => big.digits[0] % 2 != 0,
            _ => false,
        };
        let power = x.re.powf(y.re);
        return Ok(Value::float(if is_odd { power.copysign(x.re) } else { power }));
    }
    from_complex(engine, x.powc(y))
}

fn magnitude<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match form(number(&args[0])?) {
        Some(Form::Complex(x, y)) if is_exact(&x) => {
            let (x, y) = (tower::multiply(engine, &x, &x)?, tower::multiply(engine, &y, &y)?);
            tower::add(engine, &x, &y).and_then(|norm| sqrt(engine, &norm))
        }
        Some(Form::Complex(..)) => Ok(Value::float(to_complex(engine, &args[0])?.norm())),
        _ => abs(engine, &args[0]),
    }
}

fn angle<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match form(number(&args[0])?) {
        Some(Form::Complex(..) | Form::Float(_)) => Ok(Value::float(to_complex(engine, &args[0])?.arg())),
        _ if sign(&args[0]) == Some(Ordering::Less) => Ok(Value::float(PI)),
        _ => engine.int(0),
    }
}

fn make_polar<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let number = Complex64::from_polar(to_float(engine, &args[0])?, to_float(engine, &args[1])?);
    if matches!(args[1].view(), View::Int(0)) { Ok(args[0].clone()) } else { from_complex(engine, number) }
}
