//! A traffic equilibrium for a person to read.

use varineq_formats::{Assigned, reasons};

use crate::show;

/// The main figures, the trips that were dropped, and the most loaded links.
pub fn details(Assigned { report, network, traffic, .. }: &Assigned) -> String {
    let (links, objective) = (
        network.links(),
        if traffic.tolls.is_some() { "total cost" } else { "Beckmann objective" },
    );
    if traffic.solution.measure.is_nan() {
        return "no flows were found".into();
    }
    let figures = [
        ("relative gap", Some(format!("{:.1e}", traffic.solution.measure))),
        ("average excess cost", Some(format!("{:.1e}", traffic.average_excess_cost))),
        ("total travel time", report.total_travel_time.map(show::number)),
        (objective, report.objective.map(show::number)),
    ];
    let figures: Vec<_> =
        figures.into_iter().filter_map(|(name, value)| Some([name.to_owned(), value?])).collect();

    // A capacity means nothing on a link whose time does not depend on it.
    let load = |k: usize| traffic.flows()[k] / links[k].capacity;
    let can_fill = |&k: &usize| {
        links[k].b > 0.0 && links[k].free_flow_time > 0.0 && traffic.costs[k].is_finite()
    };
    let mut busiest: Vec<usize> = (0..links.len()).filter(can_fill).collect();
    busiest.sort_by(|&a, &b| load(b).total_cmp(&load(a)));
    let headings = ["link", "flow", "flow/capacity", "cost"]
        .into_iter()
        .chain(traffic.tolls.as_ref().map(|_| "toll"));
    let mut rows = vec![Vec::from_iter(headings.map(String::from))];
    rows.extend(busiest.into_iter().take(5).map(|k| {
        let cells = [
            format!("{} → {}", links[k].from, links[k].to),
            show::number(traffic.flows()[k]),
            format!("{:.3}", load(k)),
            show::number(traffic.costs[k]),
        ];
        cells
            .into_iter()
            .chain(traffic.tolls.as_ref().map(|tolls| show::number(tolls[k])))
            .collect()
    }));
    let mut text = String::new();
    for (class, pairs) in (1..).zip(&traffic.dropped).filter(|(_, pairs)| !pairs.is_empty()) {
        let of =
            if traffic.dropped.len() > 1 { format!(" of class {class}") } else { String::new() };
        text += &format!(
            "dropped for want of a route: {} trips{of}; pairs of zones: {}\n{}\n",
            show::number(pairs.iter().map(|trips| trips.count).sum()),
            pairs.len(),
            reasons(network, pairs)
        );
    }
    format!("{text}{}\nmost loaded links\n{}", show::table("", &figures), show::table("  ", &rows))
}
