//! The forms that go through a sorted index, a set, or only a part of their rows.

use super::generate::{Generator, Scope, VALUES, exact};

impl Generator {
    /// A condition between the rows of two tables.
    pub fn link(&mut self, left: &Scope, right: &Scope, depth: usize) -> String {
        let (one, other) = if self.chance(70) { (right, left) } else { (left, right) };
        let [a, b] = [(); 2].map(|()| self.column(one));
        let [x, y] =
            [(); 2].map(|()| format!("{}{}", self.column(other), self.pick(&["", "", " + 1"])));
        let relation = self.pick(&["<", "<=", ">", ">=", "=", "is"]);
        match self.random.u8(..if depth == 0 { 8 } else { 13 }) {
            0..=2 => {
                format!("({a}{} {relation} {x})", self.pick(&["", "", " * 2", " collate nocase"]))
            }
            3 => format!("({a} between {x} and {y})"),
            4 => format!("({a} in ({x}, {y}, {}))", self.pick(VALUES)),
            5 => format!("(({a}, {b}) {relation} ({x}, {y}))"),
            6 => {
                let (from, own) = self.table(0);
                format!(
                    "({a} in (select {} from {from} where {} > {x}))",
                    self.column(&own),
                    own[0]
                )
            }
            7 if depth < 2 => self.condition(one, 0),
            _ => {
                let [first, second] = [(); 2].map(|()| self.link(left, right, depth.max(1) - 1));
                format!("({first} {} {second})", self.pick(&["and", "or"]))
            }
        }
    }

    /// A subquery for the previous row, the next, or the like.
    pub fn neighbour(&mut self, outer: &Scope) -> String {
        let (mut from, own) = self.table(0);
        let terms = self.list(0..2, |g| g.sort_term(&own));
        let last = format!("{}{}", own[0], self.pick(&["", " desc"]));
        if self.chance(15) {
            let (table, joined) = self.table(0);
            from += &format!(
                " {} join {table} on {} = {}",
                self.pick(&["", "left"]),
                joined[0],
                self.column(&own)
            );
        }
        let rows = format!(
            "from {from} where {}",
            self.list(1..3, |g| g.link(outer, &own, 1)).join(" and ")
        );
        // SQLite skips sorting by a column that must equal a value, though 1.5 and '1.5' both can.
        let is_equated = |term: &str| {
            rows.contains(term.split(' ').next().unwrap())
                && (rows.contains(" = ") || rows.contains(" is "))
        };
        let terms =
            terms.iter().map(|term| format!("{}{term}, ", if is_equated(term) { "+" } else { "" }));
        let order = terms.collect::<String>() + &last;
        let column = self.column(&own);
        match self.random.u8(..6) {
            0 => format!("exists (select 1 {rows})"),
            1 => format!(
                "(select {} {rows})",
                exact(&format!("{}({column})", self.pick(&["min", "max"])))
            ),
            2 => format!("(select {}({}) {rows})", self.pick(&["min", "max"]), exact(&column)),
            3 => format!("(select count({column}) {rows})"),
            _ => format!(
                "(select {column} {rows} order by {order} limit 1{})",
                self.pick(&["", "", " offset 2"])
            ),
        }
    }

    pub fn membership(&mut self, scope: &Scope, value: &str, not: &str) -> String {
        let column = self.column(scope);
        match self.random.u8(..5) {
            0 => format!("({value} {not}in listed)"),
            1 => {
                let pairs =
                    self.list(6..12, |g| format!("({}, {})", g.pick(VALUES), g.random.u8(..4)));
                format!("(({value}, {column}) {not}in ({}))", pairs.join(", "))
            }
            kind => {
                let mut items = self.list(6..14, |g| g.pick(VALUES).to_owned());
                items.extend((kind == 2).then_some(column));
                format!("({value} {not}in ({}))", items.join(", "))
            }
        }
    }

    /// `LIMIT` without `ORDER BY`, where it is sure how many rows there are, or which.
    pub fn cut_short(&mut self, rows: &str, scope: &Scope) -> String {
        let (column, limit) = (self.column(scope), self.random.u8(..12));
        let inner = match self.random.u8(..5) {
            0 => format!("select distinct {column} from {rows}"),
            1 => format!("select {column} from {rows} union all select id from t0"),
            2 => format!("select * from (select {column} as v from {rows}) where v > 1"),
            3 => format!("select {column} from {rows}"),
            _ => {
                return format!(
                    "with recursive n(i) as (select count(*) from {rows} union all select i + 1 from n) \
                     select {}i / 2 from n where i % 3 > 0 limit {limit} offset 1",
                    self.pick(&["", "distinct "])
                );
            }
        };
        format!("select count(*) from ({inner} limit {limit})")
    }
}
