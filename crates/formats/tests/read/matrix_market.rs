use crate::{assert_reads, assert_refused};

fn file(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n% a comment\n{body}\n")
}

#[test]
fn each_layout_and_symmetry_is_read() {
    for (kind, body, rows) in [
        (
            "coordinate real general",
            "2 2 3\n2 1 .5\n% between\n\n1 2 1e1\n2 1 1.5",
            [[0.0, 10.0], [2.0, 0.0]],
        ),
        ("Coordinate Integer Symmetric", "2 2 2\n1 1 4\n2 1 -3", [[4.0, -3.0], [-3.0, 0.0]]),
        ("coordinate real skew-symmetric", "2 2 1\n2 1 3", [[0.0, -3.0], [3.0, 0.0]]),
        ("coordinate pattern symmetric", "2 2 2\n2 1\n2 2", [[0.0, 1.0], [1.0, 1.0]]),
        ("coordinate real general", "2 2 0", [[0.0; 2]; 2]),
        ("array real general", "2 2\n1\n2\n3\n4", [[1.0, 3.0], [2.0, 4.0]]),
        ("array real symmetric", "2 2\n1\n2\n3", [[1.0, 2.0], [2.0, 3.0]]),
        ("array integer skew-symmetric", "2 2\n7", [[0.0, -7.0], [7.0, 0.0]]),
    ] {
        assert_reads(file(kind, body), &rows);
        assert_reads(format!("% exported\n\n{}", file(kind, body)), &rows);
    }
}

#[test]
fn mistakes_are_refused_with_their_line() {
    let general = "coordinate real general";
    for (kind, body, expected) in [
        ("coordinate complex hermitian", "1 1 0", "line 1: the matrix is complex"),
        (general, "2 2 1\n3 1 1", "line 4: the row is `3`"),
        (general, "2 2 1\n1 0 1", "line 4: the column is `0`"),
        (general, "2 2 1\n1 1", "line 4: the line has 2 fields"),
        (general, "2 2 1\n1 1 inf", "line 4: `inf` is not finite"),
        (general, "2 2 2\n1 1 1", "ends after 1"),
        (
            general,
            "2 2 1\n1 1 1\n2 2 1",
            "line 5: the header promises 1 entries, but there are more",
        ),
        (general, "1000 1000 1000000000000", "cannot fit"),
        (general, "1000000000000 1000000000000 0", "the number of rows"),
        ("array real general", "1000000 1000000", "cannot fit"),
        (
            "coordinate real symmetric",
            "2 2 2\n1 2 1\n2 1 1",
            "line 5: a file with a symmetry holds one triangle",
        ),
        ("coordinate real symmetric", "2 3 0", "cannot have a symmetry"),
        ("coordinate real skew-symmetric", "2 2 1\n1 1 1", "zeros on its diagonal"),
    ] {
        assert_refused(file(kind, body), expected);
    }
}
