//! Runs the programs in `examples/`, at small sizes, on both engines.

use std::io::{Cursor, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};

fn run(engine: &str, name: &str, args: &[&str], input: &str) -> Output {
    let mut child = Command::new(env!("CARGO_BIN_EXE_weft"))
        .args(["run", "--engine", engine])
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name))
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child.wait_with_output().unwrap()
}

/// What an example prints, which must be the same on both engines.
fn output(name: &str, args: &[&str], input: &str) -> String {
    let [reference, vm] = ["reference", "vm"].map(|engine| run(engine, name, args, input));
    assert!(vm.status.success(), "{}", String::from_utf8_lossy(&vm.stderr));
    assert_eq!(vm, reference);
    String::from_utf8(vm.stdout).unwrap()
}

#[test]
fn mandelbrot_is_symmetric_and_holds_the_real_axis_from_minus_two_to_a_quarter() {
    let printed = output("mandelbrot.as", &["25"], "");
    let (picture, summary) = printed.trim_end().rsplit_once('\n').unwrap();
    assert!(picture.lines().eq(picture.lines().rev()));
    let axis = picture.lines().nth(15).unwrap();
    assert_eq!((axis.find('@'), axis.rfind('@')), (Some(3), Some(65)));
    assert_eq!(summary, "The area is about 1.7.");
}

#[test]
fn nbody_keeps_its_orbits_and_its_energy() {
    let printed = output("nbody.as", &["100"], "");
    assert!(printed.contains("Jupiter is 5.2 AU") && printed.contains("Neptune is 30.1 AU"), "{printed}");
    assert!(printed.ends_with("Energy went from -0.169569 to -0.169569.\n"), "{printed}");
}

#[test]
fn sudoku_fills_every_row_column_and_box_and_keeps_the_clues() {
    let puzzle = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8....";
    let grid: Vec<_> = output("sudoku.as", &[puzzle], "").chars().filter(char::is_ascii_digit).collect();
    assert!(puzzle.chars().zip(&grid).all(|(clue, digit)| clue == '.' || clue == *digit));
    let groupings: [fn(usize) -> usize; 3] = [|cell| cell / 9, |cell| cell % 9, |cell| cell / 27 * 3 + cell % 9 / 3];
    for group in groupings {
        let distinct: std::collections::HashSet<_> = (0..81).map(|cell| (group(cell), grid[cell])).collect();
        assert_eq!(distinct.len(), 81);
    }
}

#[test]
fn sudoku_refuses_a_contradiction() {
    let result = run("vm", "sudoku.as", &[&format!("55{}", ".".repeat(79))], "");
    assert_eq!((result.status.code(), &result.stderr[..]), (Some(1), &b"There is one 5 too many.\n"[..]));
}

#[test]
fn word_count_ignores_case_and_punctuation() {
    let printed = output("word_count.as", &["3"], "The café, the CAFÉ -- \"the\" end.\r\nIt's a café; a\n");
    assert_eq!(printed, "10 words, 5 different\n      3 café\n      3 the\n      2 a\n");
}

#[test]
fn maze_joins_every_room_by_one_way() {
    let printed = output("maze.as", &["6", "4", "1"], "");
    let (picture, summary) = printed.trim_end().rsplit_once('\n').unwrap();
    // A tree of 24 rooms has 23 doors.
    assert_eq!(picture.matches([' ', '.', 'S', 'G']).count(), 24 + 23);
    assert_eq!(summary, format!("From S to G is {} steps.", picture.matches('.').count() + 1));
}

#[test]
fn ray_tracer_draws_a_red_and_a_blue_sphere_under_the_sky() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("spheres.png");
    assert!(output("ray_tracer.as", &[path.to_str().unwrap(), "12"], "").ends_with("12 by 6 pixels.\n"));
    let mut image = png::Decoder::new(Cursor::new(std::fs::read(path).unwrap())).read_info().unwrap();
    let mut levels = [0; 12 * 6 * 3];
    assert_eq!(image.next_frame(&mut levels).unwrap().buffer_size(), levels.len());
    let redness = |x: usize, y: usize| i32::from(levels[3 * (12 * y + x)]) - i32::from(levels[3 * (12 * y + x) + 2]);
    assert!(redness(1, 3) > 80 && redness(9, 3) < -80 && redness(0, 0) < 0, "{levels:?}");
}
