//! A sum of n terms that m rows share puts mn entries into the Jacobian. With a variable of its own it puts m + n.

use std::ops::Range;

use varineq::expr::symbolic::View;
use varineq::expr::{Binary, Graph, Node, Unary};

/// A sum gets a variable if that divides its entries by this.
const GAIN: f64 = 32.0;

/// How the rows reach a node.
#[derive(Clone, Copy, Default)]
struct Reach {
    /// The number of ways, and the first and the last row. Both bound the number of rows.
    ways: f32,
    rows: [u32; 2],
    uses: u32,
    /// Whether it is used other than as a term of a larger sum.
    is_whole: bool,
}

impl Reach {
    fn add(&mut self, from: Self, is_term: bool) {
        self.rows = if self.uses == 0 {
            from.rows
        } else {
            [self.rows[0].min(from.rows[0]), self.rows[1].max(from.rows[1])]
        };
        self.ways = (self.ways + from.ways).min((self.rows[1] - self.rows[0] + 1) as f32);
        (self.uses, self.is_whole) = (self.uses.saturating_add(1), self.is_whole || !is_term);
    }
}

fn is_sum(view: View) -> bool {
    matches!(
        view,
        View::Binary(Binary::Add | Binary::Subtract | Binary::LogAddExp, _)
            | View::Unary(Unary::Negate, _)
    )
}

/// The sums in the `rows` that should get a variable, in rising order. None of them depends on one of the `slopes`.
pub(super) fn worth_a_variable(graph: &Graph, rows: &[Node], slopes: Range<usize>) -> Vec<Node> {
    let nodes = || (0..graph.size()).filter_map(|k| graph.node(k));
    let mut reach = vec![Reach::default(); graph.size()];
    for (i, row) in (0..).zip(rows) {
        reach[row.number()].add(Reach { ways: 1.0, rows: [i; 2], ..Reach::default() }, false);
    }
    for node in nodes().rev() {
        let (view, own) = (graph.view(node), reach[node.number()]);
        if let Some([a, b]) = view.operands().filter(|_| own.uses > 0) {
            [a].into_iter()
                .chain((a != b).then_some(b))
                .for_each(|operand| reach[operand.number()].add(own, is_sum(view)));
        }
    }

    // The terms of each node that vary. NaN stands for one that depends on a slope.
    let (mut terms, mut sums) = (vec![0.0_f32; graph.size()], Vec::new());
    for node in nodes().filter(|node| reach[node.number()].uses > 0) {
        let (view, own) = (graph.view(node), reach[node.number()]);
        let count = match (view, view.operands()) {
            (View::Variable(j), _) => {
                if slopes.contains(&j) {
                    f32::NAN
                } else {
                    1.0
                }
            }
            (_, None) => 0.0,
            (_, Some([a, b])) => {
                let all = terms[a.number()] + if a == b { 0.0 } else { terms[b.number()] };
                if is_sum(view) || all.is_nan() { all } else { all.min(1.0) }
            }
        };
        let (n, m) = (f64::from(count), f64::from(own.ways));
        let pays = (own.is_whole || own.uses > 1) && n * m > GAIN * (n + m);
        sums.extend(pays.then_some(node));
        terms[node.number()] = if pays { 1.0 } else { count };
    }
    sums
}

/// Puts a new variable s for each of the `sums` into the `rows` and the `others`, and adds a row s − sum for each.
pub(super) fn substitute(
    graph: &mut Graph,
    sums: &[Node],
    rows: &mut Vec<Node>,
    others: &mut Vec<Node>,
) {
    let (n, mut definitions) = (rows.len(), Vec::new());
    *rows = graph.substitute(&[&rows[..], others].concat(), |graph, node, copy| {
        if sums.get(definitions.len()) != Some(&node) {
            return copy;
        }
        let variable = graph.variable(n + definitions.len());
        definitions.push(graph.binary(Binary::Subtract, variable, copy));
        variable
    });
    *others = rows.split_off(n);
    rows.extend(definitions);
}
