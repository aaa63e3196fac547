//! `varineq traffic`.

use serde_json::json;

use crate::{Desk, assert_close};

#[test]
fn traffic_reports_and_saves_flows() {
    let (desk, line) =
        (Desk::new(), "traffic bridge_net.tntp bridge_trips.tntp --toll-weight 0.5 --tol 1e-12");
    let report = desk.json(&format!("{line} --output flows.csv"), 0);
    let [flows, costs] = ["link_flows", "link_costs"]
        .map(|key| serde_json::from_value::<Vec<f64>>(report[key].clone()).unwrap());
    // Zone 1 uses both bridges, so they cost it the same.
    assert!(
        flows[2] > 100.0
            && (costs[4] - costs[2] - costs[6]).abs() < 1e-8
            && (flows[4] + flows[6] - 3300.0).abs() < 1e-8
    );
    assert!(report["objective"].is_f64() && report["x"].is_null());
    assert!(desk.read("flows.csv").starts_with("from,to,flow,cost\n1,4,2400.0,2.0\n"));

    let text = desk.run(&format!("{line} --opposing 0.5 --output flows.tntp"), 0);
    assert!(
        text.contains("average excess cost")
            && text.contains("4 → 6")
            && !text.contains("objective"),
        "{text}"
    );
    assert!(desk.read("flows.tntp").starts_with("From\tTo\tVolume\tCost\n1\t4\t"));
    desk.write("stranded.tntp", "Origin 1\n2 : 7;");
    assert!(desk.run("traffic bridge_net.tntp stranded.tntp", 2).contains("1 → 2 (7)"));
}

/// Two roads from 1 to 2: one takes 2 + flow/10 and has the toll 4, the other takes 5 + flow/5.
fn two_roads() -> Desk {
    let desk = Desk::new();
    desk.write("net", "<NUMBER OF ZONES> 2\n1 2 20 1 2 1 1 0 4 1\n1 2 25 1 5 1 1 0 0 1\n");
    desk.write("cars", "Origin 1\n2 : 30\n");
    desk.write("vans", "<TOLL FACTOR> 1\n<DEMAND MULTIPLIER> 2\nOrigin 1\n2 : 20\n");
    desk
}

#[test]
fn each_class_has_its_weights_flows_and_skims() {
    // All cars pay the toll, and vans split so that 2 + x/10 + 4 = 5 + (70 − x)/5.
    let (desk, x) = (two_roads(), 130.0 / 3.0);
    let report =
        desk.json("traffic net cars vans --tol 1e-12 --skims skims.csv --output flows.csv", 0);
    assert_close(&report["class_flows"][0], &[30.0, 0.0], 1e-8);
    assert_close(&report["class_flows"][1], &[x - 30.0, 70.0 - x], 1e-8);
    let times = [2.0 + x / 10.0, 5.0 + (70.0 - x) / 5.0];
    assert_close(&report["link_costs"], &times, 1e-8);
    let integrals = x * (2.0 + times[0]) / 2.0 + (70.0 - x) * (5.0 + times[1]) / 2.0;
    assert_close(&report["objective"], &[integrals + 4.0 * (x - 30.0)], 1e-8);
    assert!(desk.read("flows.csv").starts_with("from,to,flow,cost,flow_1,flow_2\n"));

    let skims = desk.read("skims.csv");
    assert!(
        skims.starts_with("class,origin,destination,cost,time\n1,1,1,0.0,0.0\n")
            && skims.contains("\n2,2,1,inf,inf\n")
    );
    let cells = |start: &str| {
        let row = skims.lines().find_map(|line| line.strip_prefix(start)).unwrap();
        row.split(',').map(|cell| cell.parse::<f64>().unwrap()).collect::<serde_json::Value>()
    };
    assert_close(&cells("1,1,2,"), &[times[0]; 2], 1e-8);
    assert_close(&cells("2,1,2,")[0], &[times[1]], 1e-8);
    desk.write("other", "<NUMBER OF ZONES> 3\nOrigin 1\n2 : 30\n");
    assert!(
        desk.warnings("traffic net other").contains("other is for 3 zones, but the network has 2")
    );
    assert!(desk.run("traffic net cars vans --skims vans", 2).contains("overwritten"));
}

#[test]
fn the_system_optimum_equates_marginal_costs() {
    // 2 + x/5 = 5 + 2(30 − x)/5.
    let desk = two_roads();
    let report = desk.json("traffic net cars --system-optimum --tol 1e-12 --output flows.tntp", 0);
    assert_close(&report["link_flows"], &[25.0, 5.0], 1e-8);
    assert_close(&report["link_costs"], &[4.5, 6.0], 1e-8);
    assert_close(&report["link_tolls"], &[2.5, 1.0], 1e-8);
    assert_close(&report["objective"], &[142.5], 1e-8);
    assert!(desk.read("flows.tntp").starts_with("From\tTo\tVolume\tCost\tToll\n"));
    assert!(
        desk.run("traffic net cars --system-optimum --opposing 0.5", 2).contains("several minima")
    );
}

#[test]
fn a_pair_without_a_route_is_explained_or_dropped() {
    let desk = Desk::new();
    let links =
        ["1 2", "2 4", "4 5", "5 4", "6 7", "7 6", "4 3"].map(|ends| format!("{ends} 1 1 1 0 0\n"));
    desk.write("net", format!("<FIRST THRU NODE> 4\n{}", links.concat()));
    desk.write("good", "Origin 1\n2 : 1\n");
    desk.write("bad", "Origin 1\n4 : 1; 9 : 2\nOrigin 2\n1 : 3; 5 : 10; 6 : 4\nOrigin 3\n4 : 5\n");
    let (error, text) =
        (desk.run("traffic net good bad", 2), desk.run("traffic net good bad --drop-unserved", 0));
    assert!(
        error.contains("bad: no route serves 15 trips") && text.contains("15 trips of class 2")
    );
    for reason in [
        "1 → 4: every way passes through a zone",
        "1 → 9: the network has no node 9",
        "2 → 1: no link enters 1",
        "2 → 6: no chain of links leads from 2 to 6",
        "3 → 4: no link leaves 3",
    ] {
        assert!(error.contains(reason) && text.contains(reason), "{reason}");
    }
    let report = desk.json("traffic net good bad --drop-unserved", 0);
    assert_close(&report["link_flows"], &[1.0, 10.0, 10.0, 0.0, 0.0, 0.0, 0.0], 0.0);
    assert_eq!(report["dropped"][1][1], json!({ "origin": 1, "destination": 9, "count": 2.0 }));
}

#[test]
fn a_result_with_a_closed_road_reads_back() {
    let desk = Desk::new();
    desk.write("net.tntp", "1 2 10 1 inf 0.15 4 ;\n1 2 0 1 1 0.15 4 ;\n1 2 10 1 2 1 1 ;\n");
    desk.write("trips.tntp", "Origin 1\n2 : 10;\n");
    desk.run("traffic net.tntp trips.tntp --output saved.json --skims skims.csv", 0);
    let saved = varineq_formats::Report::read(desk.0.path().join("saved.json")).unwrap();
    assert_eq!(saved.link_costs.unwrap(), [f64::INFINITY, f64::INFINITY, 4.0]);
    assert_eq!((saved.objective, saved.total_travel_time), (Some(30.0), Some(40.0)));
    assert!(desk.read("skims.csv").contains("1,1,2,4.0,4.0"));
}
