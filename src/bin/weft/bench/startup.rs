//! Generated scripts that do next to nothing, and so time starting up, compiling and loading.

use std::io::{self, Write};

/// What [`write_large`]'s scripts print.
pub const LARGE_OUTPUT: &str = "60\n";

/// Writes a script of so many lines, in functions of ten lines of which only the first is called.
pub fn write_large(out: &mut impl Write, lines: u64, lua: bool) -> io::Result<()> {
    for n in 0..lines / 10 {
        if lua {
            writeln!(
                out,
                "function step{n}(count, point)
  local total = {n}
  for i = 0, count - 1 do
    total = total + i * 2 + 3
  end
  if point ~= nil and point.x > total then
    return step{n}(count - 1, point.next) .. \"unit {n}\"
  end
  return total * 4
end"
            )?;
        } else {
            writeln!(
                out,
                "fun step{n}(count, point) {{
  var total = {n};
  for (var i = 0; i < count; i += 1) {{
    total = total + i * 2 + 3;
  }}
  if (point != nil and point.x > total) {{
    return step{n}(count - 1, point.next) + \"unit {n}\";
  }}
  return total * 4;
}}"
            )?;
        }
    }
    writeln!(out, "print(step0(3, nil));")
}
