use varineq_formats::{read_network, read_trips};
use varineq_traffic::{Assignment, LinkCosts, Trips};

use crate::mutations::mutate;
use crate::with_file;

const NET: &str = "<NUMBER OF LINKS>\t3\t\n<FIRST THRU NODE> 1\n<TOLL FACTOR> 0.5\n<END OF METADATA> ~ from to ;\n\n~ a comment\n\
                   1 2 1.5e+006 2 3 0.15 4 50 7 1;\n\
                   \t2\t2147483000\t10\t1\t1\t0.15\t4\t0\t0\t0.00000\t;\r\n\
                   1 2147483000 10 1 4 0.15 4 0 0 1\n";
const TRIPS: &str = "<TOTAL OD FLOW> 3.05e+001\n<END OF METADATA> notes\nOrigin 3\n\nOrigin \t1\n 1 : 0.0; 2:10.5;\n~ 2 : 99;\n2147483000 : 2e+001 ~ the end\n";

#[test]
fn the_liberties_of_real_files_are_read() {
    let file = with_file(NET, |path| read_network(path)).unwrap();
    let [first, second, _] = file.network.links() else { panic!("three links") };
    assert_eq!(
        [first.capacity, first.length, first.free_flow_time, first.b, first.power, first.toll],
        [1.5e6, 2.0, 3.0, 0.15, 4.0, 7.0]
    );
    assert_eq!((second.to, file.toll_weight), (2_147_483_000, 0.5));
    assert_eq!(
        with_file(TRIPS, |path| read_trips(path)).unwrap(),
        [Trips::new(1, 2, 10.5), Trips::new(1, 2_147_483_000, 20.0)]
    );
}

#[test]
fn a_trips_file_has_a_multiplier_and_weights_and_needs_no_semicolons() {
    let text = "<TOTAL OD FLOW> 30\n<demand  multiplier> 0.5\n<TOLL FACTOR> 2\nOrigin 1\n1 : 0 2 : 10\t3:12;4 :8";
    let file = with_file(text, |path| varineq_formats::read_trips_file(path)).unwrap();
    assert_eq!(
        file.trips,
        [(2, 5.0), (3, 6.0), (4, 4.0)].map(|(to, count)| Trips::new(1, to, count))
    );
    assert_eq!((file.toll_weight, file.distance_weight), (Some(2.0), None));
    mutate(text.as_bytes(), |path| read_trips(path).map(drop));
}

#[test]
fn broken_files_are_refused_with_line_and_cause() {
    for (from, to, expected) in [
        ("\t10\t1", "\t\t1", "line 8: the link has 9 fields, but needs 10"),
        ("1.5e+006", "inf", "line 7, column 3: capacity: `inf` is not finite"),
        ("1.5e+006", "-1", "line 7: the capacity is -1.0, but must be"),
        ("1 2 1.5", "1 2.5 1.5", "line 7, column 2: term node"),
        ("\t3\t", "1000000000000", "line 1: the header promises 1000000000000 links"),
    ] {
        let message = with_file(NET.replacen(from, to, 1), |path| read_network(path))
            .unwrap_err()
            .to_string();
        assert!(message.contains(expected), "{message}");
    }
    for (net, expected) in [
        ("1\t2\t10\t1\t1\t0.15\t4\t\t50\t1\t;", "line 1, column 8: the cell is empty"),
        ("1 2 1 1 1 0.15 4 0 0 1 ; 2 1 1 1 1 0.15 4 0 0 1 ;", "line 1: text follows the `;`"),
    ] {
        let message = with_file(net, |path| read_network(path)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    for (from, to, expected) in [
        ("10.5", "-1", "line 6: the trips from 1 to 2 are -1"),
        ("2:10.5", "2 10.5", "line 6: expected `zone : trips;`"),
        ("2e+001", "2", "line 1: the header promises 30.5 trips, but the file has 12.5"),
    ] {
        let message =
            with_file(TRIPS.replace(from, to), |path| read_trips(path)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    mutate(TRIPS.as_bytes(), |path| read_trips(path).map(drop));
    mutate(NET.as_bytes(), |path| {
        let network = read_network(path)?.network;
        let found = Assignment::new(&network, &[Trips::new(1, 2_147_483_000, 20.0)])
            .and_then(|mut a| a.solve(LinkCosts::new(&network)));
        assert!(!found.is_ok_and(|found| {
            found.flows().iter().any(|flow| !(0.0..20.0 + 1e-9).contains(flow))
        }));
        Ok(())
    });
}

#[test]
fn a_ninth_column_with_another_name_is_no_toll() {
    for (name, toll) in
        [("Toll", 48.0), ("toll (cents)", 48.0), ("critical_speed", 0.0), ("Critical speed", 0.0)]
    {
        let text = format!(
            "~\tInit node\tTerm node\tCapacity\tL\tT\tB\tP\tV\t{name}\tlanes\t;\n1 2 9 1 3 0.15 4 60 48 2 ;\n"
        );
        assert_eq!(
            with_file(text, |path| read_network(path)).unwrap().network.links()[0].toll,
            toll
        );
    }
}

#[test]
fn the_last_of_nine_columns_is_told_between_spaces_and_commas_too() {
    for (name, toll) in [("Toll (cents)", 7.0), ("Type", 0.0)] {
        for gap in ["  ", ", "] {
            let names = [
                "Init node",
                "Term node",
                "Capacity",
                "Length",
                "Free Flow Time",
                "B",
                "Power",
                "Speed limit",
                name,
            ];
            let text = format!("~ {} ;\n1 2 9 1 3 0.15 4 60 7 ;\n", names.join(gap));
            assert_eq!(
                with_file(text, |path| read_network(path)).unwrap().network.links()[0].toll,
                toll
            );
        }
    }
}

#[test]
fn tables_with_commas_are_refused_by_name() {
    let links = with_file("link_id,from_node_id,to_node_id\n1,1,2\n", |path| read_network(path));
    assert!(
        links
            .unwrap_err()
            .to_string()
            .contains("a GMNS table, and varineq reads TNTP: a line for each")
    );
    let trips = with_file("from;to;trips\n1;2;30\n", |path| read_trips(path));
    assert!(trips.unwrap_err().to_string().contains("a CSV table"));
}
