//! Numbers as text.

/// A double as A# prints it.
pub fn format_number(number: f64) -> String {
    number.to_string()
}
