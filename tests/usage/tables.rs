//! `std:csv` on files as people save them.

use crate::command::Desk;

const READ: &str = "import \"std:csv\" as csv; try { print csv.read(\"t.csv\"); } catch (e) { print e; }";

fn read(content: impl AsRef<[u8]>) -> String {
    Desk::new().with("t.csv", content).run(&["-e", READ]).stdout
}

#[test]
fn the_rows_are_the_same_however_the_file_was_saved() {
    let plain = "name,note\nZoë,\"a\nb\"\nAl,2\n";
    let utf16 = plain.replace(',', "\t").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    for content in [
        plain.as_bytes().to_vec(),
        format!("\u{feff}{}", plain.replace('\n', "\r\n")).into(),
        plain.replace('\n', "\r").into(),
        plain.replace(',', ";").into(),
        format!("sep=|\n{}", plain.replace(',', "|")).into(),
        format!("People,\n,\n{plain}\n,\n").into(),
        [&[0xff, 0xfe], &utf16[..]].concat(),
        plain.chars().map(|it| it as u8).collect(),
    ] {
        let expected = r#"[{"name": "Zoë", "note": "a\nb"}, {"name": "Al", "note": "2"}]"#;
        assert_eq!(read(&content).trim_end(), expected, "{}", String::from_utf8_lossy(&content));
    }
}

#[test]
fn what_is_broken_is_refused_with_its_line() {
    for (content, line) in
        [("a,b\n1,2\n3\n4,5\n", 3), ("a,b\n1,2\n\"3,4\n", 3), ("a,a\n1,2\n", 1), ("a,b\n\"1\"x,2\n", 2)]
    {
        assert!(read(content).contains(&format!("line {line}")), "{content:?}: {}", read(content));
    }
}

#[test]
fn text_stays_text_in_a_spreadsheet_and_comes_back_whole() {
    let script = r#"import "std:csv" as csv;
        csv.write("t.csv", [{"a": "=1+1", "b": "007"}, {"a": -5, "c": "x,y"}]);
        print read_file("t.csv").lines();
        print csv.read("t.csv")[0];"#;
    let expected = "[\"a,b,c\", \"\\\"'=1+1\\\",\\\"'007\\\",\", \"-5,,\\\"x,y\\\"\"]\n{\"a\": \"=1+1\", \"b\": \"007\", \"c\": \"\"}\n";
    Desk::new().run(&["-e", script]).prints(expected);
}
