//! Makes SQL whose result is the same whatever plan an engine chooses.
//!
//! SQL leaves open which of two equal values (1 and 1.0, or 'a' and 'A' under NOCASE) stands for a
//! group.
//! Wherever one is picked, `exact` is selected, which is the same for both.

use fastrand::Rng;

const TYPES: &[&str] = &[
    "integer",
    "integer",
    "real",
    "text",
    "text",
    "numeric",
    "",
    "text collate nocase",
    "varchar(9)",
];
pub const VALUES: &[&str] = &[
    "null",
    "null",
    "0",
    "1",
    "1",
    "2",
    "2",
    "3",
    "-1",
    "7",
    "10",
    "100",
    "1.0",
    "1.5",
    "2.25",
    "-0.5",
    "'a'",
    "'A'",
    "'b'",
    "'ab'",
    "'B c '",
    "''",
    "'1'",
    "'2'",
    "'01'",
    "'1.5'",
    "'3x'",
    "'é'",
    "'2024-01-31'",
    "'2023-12-25 13:45:10'",
    "4000000000",
];
const COMPARISONS: &[&str] = &["=", "=", "<>", "<", "<=", ">", ">=", "is", "is not"];
const MODIFIERS: &[&str] = &[
    "'+1 month'",
    "'-13 months'",
    "'+45 days'",
    "'start of month'",
    "'weekday 2'",
    "'-1.5 hours'",
    "'+1 year'",
];

pub struct Generator {
    pub random: Rng,
    aliases: usize,
}

/// The columns in reach.
pub type Scope = Vec<String>;

pub fn exact(expr: &str) -> String {
    format!(
        "case when typeof({expr}) = 'text' then 't' || rtrim(lower({expr})) else {expr} + 0.0 end"
    )
}

fn ordinals(width: usize) -> String {
    (1..=width).map(|number| format!("{number} collate binary")).collect::<Vec<_>>().join(", ")
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), aliases: 0 }
    }

    pub fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    pub fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    pub fn list(
        &mut self,
        counts: std::ops::Range<usize>,
        mut item: impl FnMut(&mut Self) -> String,
    ) -> Vec<String> {
        (0..self.random.usize(counts)).map(|_| item(self)).collect()
    }

    pub fn maybe(&mut self, percent: u8, part: impl FnOnce(&mut Self) -> String) -> String {
        if self.chance(percent) { part(self) } else { String::new() }
    }

    pub fn database(&mut self) -> String {
        let mut script = String::new();
        // Indexes are made only for tables that are searched several times.
        let most = if self.chance(30) { 15 } else { 9 };
        for table in 0..3 {
            let key = self.pick(&[
                "integer primary key",
                "integer primary key",
                "int unique",
                "integer not null",
            ]);
            let [a, b, c] = [(); 3].map(|()| self.pick(TYPES));
            script += &format!("create table t{table} (id {key}, a {a}, b {b}, c {c} default 5);");
            let mut ids: Vec<usize> = (1..=self.random.usize(..most)).collect();
            self.random.shuffle(&mut ids);
            let rows: Vec<String> = ids
                .iter()
                .map(|id| {
                    format!(
                        "({id},{},{},{})",
                        self.pick(VALUES),
                        self.pick(VALUES),
                        self.pick(VALUES)
                    )
                })
                .collect();
            if !rows.is_empty() {
                script += &format!("insert into t{table} values {};", rows.join(","));
            }
        }
        script
            + "create view t3 as select id, b as a, a + 1 as b, c from t0 where id <> 2;\
                  create view listed as select a from t1;"
    }

    pub fn column(&mut self, scope: &Scope) -> String {
        self.random.choice(scope).cloned().unwrap_or_else(|| "1".to_owned())
    }

    pub fn expr(&mut self, scope: &Scope, depth: usize) -> String {
        if depth == 0 {
            return if self.chance(70) {
                self.column(scope)
            } else {
                format!("({})", self.pick(VALUES))
            };
        }
        let [a, b, c] = [(); 3].map(|()| self.operand(scope, depth));
        match self.random.u8(..24) {
            20 | 21 => self.neighbour(scope),
            22 => self.json_expr(scope),
            23 => format!(
                "datetime('{}', {})",
                self.pick(&[
                    "2024-02-31",
                    "2023-02-29 10:00",
                    "2023-04-31 23:59:59",
                    "2024-01-31 24:00"
                ]),
                self.pick(&[
                    "'start of month'",
                    "'+1 month'",
                    "'-1 year', 'floor'",
                    "'floor'",
                    "'start of day', '+2 months'",
                    "'+1 day', '+1 month'",
                    "'start of year'",
                ])
            ),
            0..=3 => format!("({a} {} {b})", self.pick(&["+", "-", "*", "/", "%", "||", "&", "|"])),
            4 | 5 => self.condition(scope, depth),
            6 => format!(
                "case when {} then {a} {} end",
                self.condition(scope, depth - 1),
                self.maybe(70, |_| format!("else {b}"))
            ),
            7 => format!("case {a} when {b} then 'same' when {c} then 2 end"),
            8 => format!("cast({a} as {})", self.pick(&["integer", "real", "text", "numeric"])),
            9 => format!("({} {a})", self.pick(&["-", "+", "not", "~"])),
            10 | 11 => format!(
                "{}({a})",
                self.pick(&[
                    "abs", "length", "upper", "lower", "trim", "typeof", "round", "sign", "hex",
                    "unicode"
                ])
            ),
            12 | 13 => format!(
                "{}({a}, {b})",
                self.pick(&[
                    "coalesce", "ifnull", "nullif", "min", "max", "instr", "ltrim", "concat"
                ])
            ),
            14 => format!(
                "substr({a}, {}{})",
                self.random.i8(-3..4),
                self.maybe(60, |g| format!(", {}", g.random.i8(-2..4)))
            ),
            15 => format!(
                "printf('{}', {a})",
                self.pick(&[
                    "%d", "%5d|", "%-6s|", "%.2f", "%08.3f", "%,d", "%+d", "%!.1s", "%e", "%g",
                    "%x", "%Q"
                ])
            ),
            16 => match self.random.u8(..3) {
                0 => format!("replace({a}, 'a', {b})"),
                1 => format!("iif({a}, {b}, {c})"),
                _ => format!("round({a} / 8.0, {})", self.random.u8(..3)),
            },
            17 => {
                let function = self.pick(&[
                    "date(",
                    "datetime(",
                    "julianday(",
                    "strftime('%d.%m.%Y %H %j %w %W', ",
                    "unixepoch(",
                ]);
                let date = format!("coalesce(datetime({a} || ' '), '2020-02-29 23:00')");
                format!(
                    "{function}max({date}, '1900-01-01'), {})",
                    self.list(1..3, |g| g.pick(MODIFIERS).to_owned()).join(", ")
                )
            }
            _ => {
                let (from, own, all) = self.inner(scope);
                let filter = self.condition(&all, depth - 1);
                match self.chance(60) {
                    true => format!("(select {} from {from} where {filter})", self.aggregate(&own)),
                    false => format!(
                        "(select {} from {from} where {filter} order by {} desc limit 1)",
                        self.column(&own),
                        own[0]
                    ),
                }
            }
        }
    }

    fn operand(&mut self, scope: &Scope, depth: usize) -> String {
        let depth = if self.chance(40) { depth - 1 } else { 0 };
        self.expr(scope, depth)
    }

    /// One table for a subquery: its `FROM`, its own columns, and all that it can see.
    fn inner(&mut self, outer: &Scope) -> (String, Scope, Scope) {
        let (from, own) = self.table(0);
        let all = if self.chance(60) { [own.clone(), outer.clone()].concat() } else { own.clone() };
        (from, own, all)
    }

    pub fn condition(&mut self, scope: &Scope, depth: usize) -> String {
        let [a, b, c] = [(); 3].map(|()| self.operand(scope, depth.max(1)));
        let not = self.pick(&["", "not "]);
        match self.random.u8(..if depth == 0 { 12 } else { 19 }) {
            0..=5 => format!(
                "({a} {} {b}{})",
                self.pick(COMPARISONS),
                self.pick(&["", "", "", "", " collate nocase", " collate rtrim"])
            ),
            6 => format!("({a} {not}between {b} and {c})"),
            7 if self.chance(50) => self.membership(scope, &a, not),
            7 => format!("({a} {not}in ({b}, {c}, {}))", self.pick(VALUES)),
            8 if self.chance(25) => format!(
                "(cast({a} as text) {not}regexp '{}')",
                self.pick(&["^a", "[0-9]+$", "b|c ", "^.?$", "(?i)^[ab]+$"])
            ),
            8 => format!(
                "({a} {not}{})",
                self.pick(&[
                    "like 'a%'",
                    "like '%1%'",
                    "like '_'",
                    "like '%B_c%'",
                    "glob '[a-b]*'",
                    "glob '*[^0-9]'"
                ])
            ),
            9 => format!("({a} is {not}{})", self.pick(&["null", "true", "false"])),
            10 => format!("(({a}, {b}) {} ({c}, {}))", self.pick(COMPARISONS), self.column(scope)),
            11 => format!("({a} = {})", self.pick(VALUES)),
            12..=15 => format!(
                "({not}{} {} {})",
                self.condition(scope, depth - 1),
                self.pick(&["and", "or"]),
                self.condition(scope, depth - 1)
            ),
            kind => {
                let (from, own, all) = self.inner(scope);
                let filter = self.maybe(70, |g| format!(" where {}", g.condition(&all, depth - 1)));
                match kind {
                    16 => format!("({not}exists (select 1 from {from}{filter}))"),
                    _ => {
                        format!("({a} {not}in (select {} from {from}{filter}))", self.expr(&own, 0))
                    }
                }
            }
        }
    }

    fn aggregate(&mut self, scope: &Scope) -> String {
        let column = self.column(scope);
        let filter = self.maybe(20, |g| {
            format!(" filter (where {} and {column} is {column})", g.condition(scope, 0))
        });
        match self.random.u8(..9) {
            0 => format!("count(*){filter}"),
            1 => format!("count({}{column}){filter}", self.pick(&["", "distinct "])),
            2..=4 => format!(
                "{}({column} {}){filter}",
                self.pick(&["sum", "total", "avg"]),
                self.pick(&["", "* 1.5", "+ 1"])
            ),
            5 => format!("total(distinct {}){filter}", exact(&column)),
            6 => {
                format!("group_concat(quote({column}), '-' order by quote({column}) desc){filter}")
            }
            _ => exact(&format!("{}({column}){filter}", self.pick(&["min", "max"]))),
        }
    }

    /// A table and its columns, of which the first is unique.
    pub fn table(&mut self, depth: usize) -> (String, Scope) {
        self.aliases += 1;
        let alias = format!("x{}", self.aliases);
        let source = if depth > 0 && self.chance(20) {
            let (from, scope) = self.table(depth - 1);
            let [a, b, c] = [self.column(&scope), self.expr(&scope, 1), self.column(&scope)];
            format!(
                "(select {} as id, {a} as a, {b} as b, {c} as c from {from} where {})",
                scope[0],
                self.condition(&scope, 0)
            )
        } else {
            format!("{}{}", self.pick(&["t", "T"]), self.random.u8(..4))
        };
        (
            format!("{source} {alias}"),
            ["id", "a", "B", "[c]"].map(|column| format!("{alias}.{column}")).to_vec(),
        )
    }

    /// A `FROM` and `WHERE`, the columns, and the ids that together tell the rows apart.
    pub fn rows(&mut self) -> (String, Scope, Vec<String>) {
        let (mut from, mut scope) = self.table(1);
        let mut ids = vec![scope[0].clone()];
        let mut conditions = self.list(0..3, |g| g.condition(&scope, 1));
        for joined in 0..self.random.usize(..5).saturating_sub(1) {
            let (table, own) = self.table(1);
            let link = match self.chance(50) {
                true => format!("{} = {}", self.column(&scope), self.column(&own)),
                false => self.link(&scope, &own, 2),
            };
            scope.extend(own.clone());
            ids.push(own[0].clone());
            let on = match self.random.u8(..4) {
                0 => self.condition(&scope, 1),
                1 => format!("{link} and {}", self.condition(&scope, 0)),
                _ => link,
            };
            let kind = self.pick(&[
                "join",
                "join",
                "left join",
                "left join",
                "right join",
                "full join",
                ",",
                "cross join",
            ]);
            if kind == "," {
                from += &format!(", {table}");
                conditions.push(on);
            } else if joined == 0 && self.chance(15) {
                from += &format!(" {kind} {table} using ({})", self.pick(&["id", "a", "id, b"]));
            } else {
                from += &format!(" {kind} {table} on {on}");
            }
        }
        conditions.extend(self.list(0..2, |g| g.condition(&scope, 1)));
        self.random.shuffle(&mut conditions);
        conditions.truncate(self.random.usize(..3));
        (
            if conditions.is_empty() {
                from
            } else {
                format!("{from} where {}", conditions.join(" and "))
            },
            scope,
            ids,
        )
    }

    pub fn sort_term(&mut self, scope: &Scope) -> String {
        format!(
            "{}{}{}",
            self.column(scope),
            self.pick(&["", " desc"]),
            self.pick(&["", "", " nulls first", " nulls last"])
        )
    }

    fn window(&mut self, scope: &Scope, ids: &[String]) -> String {
        let (column, term) = (self.column(scope), self.sort_term(scope));
        let partition = self.maybe(50, |g| format!("partition by {} ", g.column(scope)));
        let total = format!("{partition}order by {term}, {}", ids.join(", "));
        let edges = self.pick(&[
            "1 preceding and 1 following",
            "unbounded preceding and 1 preceding",
            "current row and unbounded following",
            "1 following and 2 following",
            "3 preceding and current row",
            "4 preceding and 2 preceding",
            "2 preceding and unbounded following",
        ]);
        let aggregate = match self.chance(65) {
            true => format!("{}({column})", self.pick(&["count", "total", "avg"])),
            false => format!("{}({})", self.pick(&["min", "max"]), exact(&column)),
        };
        match self.random.u8(..7) {
            0 => format!(
                "{} over ({partition}order by {term})",
                self.pick(&["rank()", "dense_rank()", "percent_rank()", "cume_dist()"])
            ),
            1 => format!("{} over ({total})", self.pick(&["row_number()", "ntile(3)"])),
            2 => format!(
                "{}({column}{}) over ({total})",
                self.pick(&["lag", "lead"]),
                self.pick(&["", ", 2", ", 1, 'none'"])
            ),
            3 => format!(
                "{aggregate} over ({partition}{})",
                self.maybe(70, |_| format!("order by {term}"))
            ),
            4 => format!(
                "{aggregate} over ({partition}order by {term} {} between {edges})",
                self.pick(&["groups", "range"])
            ),
            5 => format!("{aggregate} over ({total} rows between {edges})"),
            _ => format!(
                "{}{column}{} over ({total} rows between {edges})",
                self.pick(&["first_value(", "last_value("]),
                ")"
            ),
        }
    }

    pub fn query(&mut self) -> String {
        self.aliases = 0;
        let (rows, scope, ids) = self.rows();
        let limit = self.pick(&["", "", "", " limit 3", " limit 1, 2", " limit 2 offset 1"]);
        match self.random.u8(..16) {
            12 => self.cut_short(&rows, &scope),
            13 => self.json_query(),
            14 => {
                let (from, own) = self.table(0);
                format!("select {} from {from} order by {}", self.neighbour(&own), own[0])
            }
            15 => {
                let name =
                    format!("{}{}", self.column(&scope), self.pick(&["*2", " +  1", "||0", "==1"]));
                format!(
                    "select count(\"{name}\"), total(\"{name}\") from (select {name} from {rows})"
                )
            }
            0..=4 => {
                let columns = self.list(1..3, |g| g.expr(&scope, 2));
                let typed: Vec<String> =
                    columns.iter().map(|column| format!("{column}, typeof({column})")).collect();
                let order = [self.list(0..2, |g| g.sort_term(&scope)), ids].concat();
                format!(
                    "select {} from {rows} order by {}{limit}",
                    typed.join(", "),
                    order.join(", ")
                )
            }
            5..=7 => {
                let keys = self.list(0..3, |g| g.column(&scope));
                let columns = [
                    keys.iter().map(|key| exact(key)).collect(),
                    self.list(1..3, |g| g.aggregate(&scope)),
                ]
                .concat();
                let having = self.maybe(30, |g| format!(" having {} > 1", g.aggregate(&scope)));
                let group = if keys.is_empty() {
                    String::new()
                } else {
                    format!(" group by {}{having}", keys.join(", "))
                };
                format!(
                    "select {} from {rows}{group} order by {}{limit}",
                    columns.join(", "),
                    ordinals(columns.len())
                )
            }
            8 => format!(
                "select {} from {rows} order by {}{limit}",
                self.list(1..3, |g| g.window(&scope, &ids)).join(", "),
                ids.join(", ")
            ),
            9 => format!(
                "select count(*) from (select distinct {} from {rows})",
                self.list(1..3, |g| g.expr(&scope, 1)).join(", ")
            ),
            10 => {
                let mut sql = format!("select {} from {rows}", exact(&self.column(&scope)));
                for _ in 0..self.random.u8(1..3) {
                    let (rows, scope, _) = self.rows();
                    sql += &format!(
                        " {} select {} from {rows}",
                        self.pick(&["union", "union all", "intersect", "except"]),
                        exact(&self.column(&scope))
                    );
                }
                format!("{sql} order by 1 {}{limit}", self.pick(&["", "desc"]))
            }
            _ => format!(
                "with recursive w(v) as (select {} from {rows}), n(i) as (select count(*) % 3 from w {} select i + 1 from n where i < 4) \
                 select i, (select count(*) from w where v >= i) from n order by 1{limit}",
                self.column(&scope),
                self.pick(&["union", "union all"])
            ),
        }
    }

    /// A statement that writes, and a query that shows its effect through a lookup and a scan.
    pub fn write(&mut self) -> (String, String) {
        let table = format!("t{}", self.random.u8(..3));
        let scope: Scope = ["id", "a", "b", "c"].map(|column| format!("{table}.{column}")).to_vec();
        let (id, [a, b]) = (self.random.u8(..12), [(); 2].map(|()| self.pick(VALUES)));
        let or = self.pick(&["", "", "or ignore", "or replace"]);
        let filter = format!("where {}", self.condition(&scope, 0));
        let statement = match self.random.u8(..12) {
            0 | 1 => format!(
                "insert {or} into {table} (id, a, b) values ({id}, {a}, {b}), ('{}', {b}, {a})",
                self.random.u8(..12)
            ),
            2 => format!("insert {or} into {table} (a) values ({a})"),
            3 => {
                format!("insert {or} into {table} select id + {id}, c, b, a from t0 order by rowid")
            }
            4 => format!(
                "insert into {table} values ({id}, {a}, {b}, 0) on conflict (id) do update set a = excluded.b, c = c + 1"
            ),
            5 | 6 => format!("update {table} set a = {}, b = a {filter}", self.expr(&scope, 0)),
            7 => {
                format!("update {or} {table} set id = {} where rowid = {id}", self.random.u8(..12))
            }
            8 => format!("delete from {table} {filter}"),
            9 => format!(
                "update {table} set c = (select count(*) from t1 o where o.id < {table}.id) where id = {id}"
            ),
            _ => self
                .pick(&["begin", "begin", "commit", "rollback", "savepoint s", "rollback to s"])
                .to_owned(),
        };
        let lookup = format!("(select count(*) from {table} o where o.a = {table}.b)");
        (
            statement,
            format!(
                "select rowid, id, quote(a), quote(b), quote(c), {lookup} from {table} order by rowid"
            ),
        )
    }
}
