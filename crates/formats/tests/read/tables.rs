use varineq_formats::{read_bounds, read_vector};

use crate::{assert_reads, assert_refused, read, with_file};

const CLEAN: [[f64; 2]; 2] = [[0.5, -2.0], [1250.0, 0.25]];

#[test]
fn every_spelling_gives_the_same_matrix() {
    for text in [
        "0.5,-2\n1250,0.25",
        "\u{feff}0.5,-2\r\n1250,0.25\r\n",
        "0.5,-2\r1250,0.25\r",
        "0.5\t-2\n1250\t0.25\n",
        "  0.5   -2\n 1250 \t 0.25  \n",
        "0.5 | -2\n1250 | 0.25\n",
        "0,5;-2\n1250;0,25\n",
        "0,5 -2\n1250 0,25\n",
        "0,5\t-2\n1.250\t0,25\n",
        "sep=;\n0,5;-2,0\n1 250,0;0,25\n",
        "\"0,5\",\"-2\"\n\"1250\",\"0,25\"\n",
        "0.5,-2\n\"1,250\",0.25\n",
        "Payoffs, as of 2024\n\n0.5,-2\n\n1250,0.25\n,\n",
        "Payoffs of round 3\n0.5 -2\n1250 0.25\n",
        "# a comment\n1/2, −2,\n1.25E+3, +1/4,\n",
        "5D-1,-2\n1250,.25\n",
        "left,right\n0.5,-2\n1250,0.25\n",
        "Title;;\n;left;right\nup;0,5;-2\ndown;1250;0,25\n",
        "left right\nup 0.5 -2\n\"far down\" 1250 0.25\n",
        "#up,0.5,-2\n\"far\ndown\",1250,0.25\n",
        ",0,1\n0,0.5,-2\n1,1250,0.25\n",
        ",0.5,-2\n,1250,0.25\n",
    ] {
        assert_reads(text, &CLEAN);
    }
}

#[test]
fn names_survive_any_encoding() {
    let text = "who,café,\"a, \"\"b\"\"\"\nnaïve,0.5,-2\n2nd,1250,0.25\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    let files: [Vec<u8>; 5] = [
        text.into(),
        text.chars().map(|c| c as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ];
    for file in files {
        assert_reads(&file, &CLEAN);
        let table = read(&file).unwrap();
        assert_eq!(table.row_names.unwrap(), ["naïve", "2nd"]);
        assert_eq!(table.column_names.unwrap(), ["café", "a, \"b\""]);
    }
}

#[test]
fn mistakes_are_placed_and_never_guessed_at() {
    for (text, expected) in [
        ("1,2,3\n4,5\n6,7,8\n", "line 2, column 3: the row has 2 cells, but line 1 has 3"),
        ("1,2\n3,4,5\n", "line 2, column 3: the row has 3 cells"),
        ("1,2\n3\n", "line 2, column 2: the row has 1 cells"),
        ("1,,3\n4,5,6\n", "line 1, column 2: the cell is empty"),
        (",2,3\n4,5,6\n7,8,9\n", "line 1, column 1: the cell is empty"),
        ("1\t2\t3\n4\t\t6\n", "line 2, column 2: the cell is empty"),
        ("1,two,3\n4,5,6\n", "line 1, column 2: `two` is not a number"),
        ("one,2,3\n4,5,6\n", "line 1, column 1: `one` is not a number"),
        ("1,2\nx,4\n", "line 2, column 1: `x` is not a number"),
        ("1,2\n3,4\ntotal,sum\n", "line 3, column 1: `total` is not a number"),
        ("NaN,NaN\n3,4\n", "line 1, column 1: `NaN` is not a number"),
        ("1,2\n3,1e999\n", "line 2, column 2: `1e999` is not finite"),
        ("1,1/0\n", "`1/0` is not a number"),
        ("1;2\n1,234;4\n", "line 2, column 1: `1,234` could be 1.234 or 1234"),
        ("0,5;2\n1.25;4\n", "line 2, column 1: `1.25` is not a number"),
        ("#DIV/0!,2\n3,4\n", "line 1, column 1: `#DIV/0!` is not a number"),
        ("a,1,2\nb,3,4\nTotal,4,6\n", "line 3: the last row looks like a total"),
        ("", "no row of numbers"),
        ("a,b\n", "no row of numbers"),
        ("PK\u{3}\u{4}", "workbook"),
    ] {
        assert_refused(text, expected);
    }
}

#[test]
fn a_vector_is_a_row_or_a_column() {
    for text in [
        "1.5,2,-3",
        "1.5\n2\n-3\n",
        "q\n1,5\n2,0\n-3,0\n",
        "1,5\n2\n-3\n",
        "name,value\na,1.5\nb,2\nc,-3\n",
    ] {
        assert_eq!(
            with_file(text, |path| read_vector(path, 3)).unwrap(),
            [1.5, 2.0, -3.0],
            "{text}"
        );
    }
    let bounds = with_file("inf\n-Inf\nInfinity\n−∞\n", |path| read_bounds(path, 4)).unwrap();
    assert_eq!(bounds, [1.0, -1.0, 1.0, -1.0].map(|sign| sign * f64::INFINITY));
    for (text, len, expected) in
        [("1,234", 1, "could be"), ("1\n2\n", 3, "2 × 1 numbers"), ("inf", 1, "not finite")]
    {
        assert!(
            with_file(text, |path| read_vector(path, len))
                .unwrap_err()
                .to_string()
                .contains(expected)
        );
    }
}
