use varineq::Matrix;
use varineq_formats::{Layout, Reader, read_bounds, read_vector};

use crate::{assert_reads, assert_refused, read, read_as, with_file};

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
        "index,bond\n0.5,-2\n1250,0.25\n",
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

const GAME: [[f64; 3]; 3] = [[3.0, -1.0, 2.0], [-2.0, 4.0, 1.0], [5.0, 0.0, -3.0]];

/// A table of that game under the `top` lines, whose rows start with these `names`.
fn game(top: &str, names: [&str; 3]) -> String {
    format!("{top}{}3,-1,2\n{}-2,4,1\n{}5,0,-3\n", names[0], names[1], names[2])
}

const NAMES: [&str; 3] = ["a,", "b,", "c,"];

#[test]
fn labels_that_are_plainly_so_bring_no_warning() {
    for text in [
        game("", [""; 3]),
        game(",x,y,z\n", ["7,", "2,", "9,"]),
        game(",10,20,30\n", ["10,", "20,", "30,"]),
        game(",Unnamed: 0,x,y,z\n", ["0,0,", "1,1,", "2,2,"]),
        game("\"x\",\"y\",\"z\"\n", ["\"1\",", "\"2\",", "\"3\","]),
        game("region,NA,EU,AS\n", ["NA,", "EU,", "AS,"]),
        game("Scenario,2024\n\n,x,y,z\n,kg,,kg\n", NAMES),
        game("A title,,,,\n,,,,\n,,x,y,z\n", [",a,", ",b,", ",c,"]),
        game(",5%,10%,15%\n", ["$1,", "$2,", "$3,"]),
        game("who,x,y,z\n", ["Plan 1,", "Plan 2,", "Plan 3,"]).replace(',', "\t"),
        game("## a,1,2,3\n", NAMES),
        game(",10,20,50\n", ["5,", "20,", "100,"]),
        game(",index,x,y,z\n", ["0,a,", "1,b,", "2,c,"]),
        game("k,l,x,y,z\n", ["a,u,", "a,v,", "b,u,"]),
        game(",,x,y,z\n", ["a long name,", "b,,", "c,,"])
            .replace(',', "\t")
            .replace("a long name", "longer"),
        game("|,x,y,z\n|:--|---:|\n", ["|a,", "|b,", "|c,"]).replace(',', "|"),
    ] {
        assert_reads(&text, &GAME);
        assert_eq!(read_as(&text, &Layout::new()).1, "", "{text}");
    }
}

#[test]
fn a_second_reading_is_named_with_the_flag_that_gives_it() {
    let [header, names] = [Layout::new().header(1), Layout::new().row_names(1)];
    for (text, flag, layout) in [
        (game("0,1,2\n", [""; 3]), "--no-header to keep it so, or --header", header.clone()),
        (game("year,2020,2021,2022\n", NAMES), "equal steps", header.clone()),
        (game("R\\C,7,2,9\n", NAMES), "looks like a corner", header.clone()),
        (game("kind,u,u,v\nsize,7,2,7\n", NAMES), "or --header=2", Layout::new().header(2)),
        (
            game(",x,y,z\nlevel,u,v,w\n", NAMES),
            "line 2: this line is read as names",
            Layout::new().header(2),
        ),
        (
            game("n,x,y,z\n", ["1,", "2,", "3,"]),
            "--no-row-names to keep it so, or --row-names",
            names.clone(),
        ),
        (game(",v,v,v\nc,7,2,9\nr,,,\n", NAMES), "give --header=3", Layout::new().header(3)),
        (game("id,x,y,z\n", ["7,", "2,", "9,"]), "or --no-row-names", names.clone()),
        (game("", ["% off,", "b,", "c,"]), "could be a comment", names),
        (game("", ["a,u,", "a,v,", "b,u,"]), "give --row-names=2", Layout::new().row_names(2)),
    ] {
        let doubts = read_as(&text, &Layout::new()).1;
        assert!(doubts.contains(flag), "{text}{doubts}");
        let (table, doubts) = read_as(&text, &layout);
        assert_eq!(
            (table.unwrap().matrix, &doubts[..]),
            (Matrix::from_rows(&GAME).unwrap(), ""),
            "{text}"
        );
    }
    for (text, doubt) in [
        (
            "a;1.500;-500\nb;20;2.000",
            "`1.500` is read as 1.5, but could be 1500; give --decimal . to keep it so, or --decimal ,",
        ),
        ("1 500\t7\n3\t4", "--separator space"),
        ("5,7\n3,9\n\n-5,-7\n-3,-9", "line 4: the rows from here on"),
        ("x,y,All\n5,7,6\n3,9,6", "`All`, is read as data"),
        ("x,y,Summe\n5,7,12\n3,8,11", "`Summe`, is read as data"),
        ("x,y\n5,7\n,\n3,9", "line 3: this line of empty cells"),
        ("x,y\n5,7\n3,9\n,\n", "line 4: this line of empty cells"),
        ("x,y\n5 EUR,4 EUR\n5,7\n3,9", "line 2: this line is read as names"),
        ("cost,x,y\n5 EUR,5,7\n4 EUR,3,9", "the first column is read as names"),
        ("low 3 not known\nmid 5 7\nhigh 3 9", "line 1: this line is skipped as a title"),
        ("low;5;4\nmid,5,7\nhigh,3,9", "line 1: this line is skipped as a title"),
        ("me,10,20,50\na,1,1,0\nb,0,1,1", "since it rises"),
        ("year,x,y\n2020,5,7\n2020,3,9\n2023,4,4", "since it is sorted"),
        ("p,u,,v\nq,5,2,5,2\na,7,1,3,4\nb,1,3,9,2", "leaves columns without a name"),
        ("Total,8,16\na,5,7\nb,3,9", "row 1, `Total`, is read as data"),
        ("r,c,v\na,u,5\na,v,7\nb,u,3", "must first be pivoted"),
        ("a,5,7\n#old,4,4\nb,3,9", "line 2: this line is read as a row, but could be a comment"),
        ("2 2\n5 7\n3 9", "the size of the rest"),
        ("1,1,5\n1,2,7\n2,1,3\n2,2,9", "a list of row, column and value"),
        ("a,5,7\n# old,4,4\nb,3,9", "line 2: this line is skipped as a comment"),
    ] {
        let doubts = read_as(text, &Layout::new()).1;
        assert!(doubts.contains(doubt), "{text}\n{doubts}");
    }
}

#[test]
fn a_spoilt_first_row_is_never_dropped() {
    for (row, expected) in [
        ("a,NA,NA,NA", "`NA` is not a number"),
        ("a,$3,-$1,(2)", "`$3` is not a number"),
        ("a,3%,1%,2%", "`3%` is not a number"),
        ("a,3,one,2", "`one` is not a number"),
        ("a,,,", "the cell is empty"),
        ("a,3,1", "the cell is empty"),
    ] {
        assert_refused(game(&format!(",x,y,z\n{row}\n"), NAMES), expected);
    }
    assert_refused("\tx\ty\na\t\t1\nb\t2\t\n", "line 2, column 2: the cell is empty");
    assert_refused("x,y,z\n5,7,\n3,9,\n", "line 2, column 3: the cell is empty");
    assert_refused("x,y,Total\n5,7,12\n3,8,11", "the last column looks like a total");
}

#[test]
fn the_length_of_a_vector_settles_its_labels() {
    for (text, warned) in [
        (",0\n0,5\n1,7\n2,3", false),
        ("\"x\"\n\"1\" 5\n\"2\" 7\n\"3\" 3", false),
        ("x,y,z\n5,7,3", false),
        ("0\n5\n7\n3", true),
        ("0,1,2\n5,7,3", true),
        ("crop,0\na,5\nb,7\nc,3", true),
        ("n,cap\n1,5\n2,7\n3,3", true),
        ("0,5.0\n1,7.0\n2,3.0", true),
    ] {
        let reader = Reader::default();
        assert_eq!(
            with_file(text, |path| reader.vector(path, 3)).expect(text),
            [5.0, 7.0, 3.0],
            "{text}"
        );
        assert_eq!(!reader.doubts().is_empty(), warned, "{text}");
    }
    for (layout, expected, warned) in [
        (Layout::new(), [1.5, 2.7, 3.3], true),
        (Layout::new().decimal(','), [1.5, 2.7, 3.3], false),
        (Layout::new().row_names(1), [5.0, 7.0, 3.0], false),
        (Layout::new().header(1).separator(';'), [1.5, 2.7, 3.3], false),
    ] {
        let reader = Reader::with(&layout, &[], |_| Ok::<_, ()>(())).unwrap().1;
        assert_eq!(with_file("1,5\n2,7\n3,3", |path| reader.vector(path, 3)).unwrap(), expected);
        assert_eq!(!reader.doubts().is_empty(), warned);
    }
    for text in
        ["0,1\n5,4", "2,50\n0,40", "zone, capacity\n17,5\n4,7", "0\n\"\"\n1.0", "x,5\nTotal,5"]
    {
        let reader = Reader::default();
        assert!(
            with_file(text, |path| reader.vector(path, 2)).is_ok() && !reader.doubts().is_empty(),
            "{text}"
        );
    }
    assert!(with_file("lower,upper\n0,5\n0,7\n0,3", |path| read_vector(path, 3)).is_err());
}
