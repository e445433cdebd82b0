//! Draws times against bounds, with time on a logarithmic axis.

use std::fmt::Write;

use crate::timing::Cost;

const COLOURS: [&str; 3] = ["#0969da", "#bf3989", "#9a6700"];

/// `rows` has a cost for each series at each label. A hollow point is a run that ended with `unknown`.
pub fn svg(series: &[&str], labels: &[&str], rows: &[Vec<Cost>]) -> String {
    let decades = || rows.iter().flatten().map(|cost| cost.seconds.log10());
    let (low, high) = (decades().fold(f64::MAX, f64::min).floor(), decades().fold(f64::MIN, f64::max).ceil());
    let x = |index: usize| 90.0 + 500.0 * index as f64 / (labels.len() - 1) as f64;
    let y = |decade: f64| 280.0 - 240.0 * (decade - low) / (high - low);
    let mut out = String::from(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 640 340\" font-family=\"sans-serif\" font-size=\"13\">\n",
    );
    out += "<rect width=\"640\" height=\"340\" fill=\"white\"/>\n<text x=\"340\" y=\"328\" text-anchor=\"middle\">bound − value (hollow: unknown)</text>\n";
    for decade in low as i32..=high as i32 {
        let (at, seconds) = (y(decade.into()), 10f64.powi(decade));
        let _ = writeln!(
            out,
            "<path d=\"M70 {at:.0}H610\" stroke=\"#ddd\"/><text x=\"62\" y=\"{:.0}\" text-anchor=\"end\">{seconds} s</text>",
            at + 4.0
        );
    }
    labels.iter().enumerate().for_each(|(index, label)| {
        _ = writeln!(out, "<text x=\"{:.0}\" y=\"302\" text-anchor=\"middle\">{label}</text>", x(index))
    });
    for (column, (name, colour)) in series.iter().zip(COLOURS).enumerate() {
        let points: Vec<(f64, f64)> =
            rows.iter().enumerate().map(|(index, row)| (x(index), y(row[column].seconds.log10()))).collect();
        let line: Vec<String> = points.iter().map(|(x, y)| format!("{x:.0},{y:.0}")).collect();
        let _ = writeln!(
            out,
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\"/>",
            line.join(" ")
        );
        for ((x, y), row) in points.iter().zip(rows) {
            let fill = if row[column].undecided { "white" } else { colour };
            let _ = writeln!(
                out,
                "<circle cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"4\" fill=\"{fill}\" stroke=\"{colour}\" stroke-width=\"2\"/>"
            );
        }
        let _ = writeln!(
            out,
            "<text x=\"{}\" y=\"22\" fill=\"{colour}\" font-weight=\"bold\">{name}</text>",
            220 + 90 * column
        );
    }
    out + "</svg>\n"
}
