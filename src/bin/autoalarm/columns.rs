//! Text in aligned columns.

/// A table. The columns in `flush_right`, which count from 0, hold numbers.
pub fn aligned<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
    flush_right: &[usize],
) -> String {
    let mut table = vec![headings.map(String::from)];
    table.extend(rows);
    let cell = |row: &[String; N], column: usize| {
        let widths = table.iter().map(|row| row[column].chars().count());
        let width = widths.max().unwrap_or(0);
        if flush_right.contains(&column) {
            format!("{:>width$}  ", row[column])
        } else {
            format!("{:width$}  ", row[column])
        }
    };
    let line = |row| String::from_iter((0..N).map(|column| cell(row, column)));
    Vec::from_iter(table.iter().map(|row| line(row).trim_end().to_owned())).join("\n")
}
