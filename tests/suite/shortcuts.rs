//! Sieves, sorted indexes, sets and sliding frames on cells, which SQLite cannot judge. Each query
//! is compared with a spelling of it that takes no shortcut.

use crate::support::ask;

const COLUMNS: [(&str, &[&str]); 8] = [
    ("n", &["1", "2", "3", "10", "-4", ""]),
    ("pay", &["1,50", "2", "10,25", "0,1", "12345678901234567,01", ""]),
    ("odd", &["1", "2", "3", "5", "7", "8", "9", "n/a"]),
    ("day", &["31.01.2024", "01.02.2024", "15.02.2024", "28.12.2023", ""]),
    ("time", &["9:00", "10:30", "0:45", "23:00", ""]),
    ("name", &["Ann", "ann", "Özil", "Zoe", "10", "9", ""]),
    ("code", &["007", "07", "12", "1E3", "A1"]),
    ("cost", &["1 €", "2,50 €", "10 €", ""]),
];

const MADE: &[&str] = &[
    "@n + 1",
    "@pay * 2",
    "date(@day, '+14 days')",
    "substr(@code, 1, 2)",
    "lower(@name)",
    "@time + @time",
];

const CONSTANTS: &[&str] = &[
    "2",
    "1.5",
    "'2'",
    "'1,50'",
    "'2024-02-01'",
    "'01.02.2024'",
    "'9:00'",
    "'ann'",
    "'07'",
    "7",
    "null",
];

struct Cases {
    random: fastrand::Rng,
    data: String,
}

impl Cases {
    fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut data = format!("id;{}\n", COLUMNS.map(|(name, _)| name).join(";"));
        for id in 1..=14 {
            data += &format!(
                "{id};{}\n",
                COLUMNS.map(|(_, cells)| *random.choice(cells).unwrap()).join(";")
            );
        }
        Self { random, data }
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        self.random.choice(options).unwrap()
    }

    /// Two values that are mostly of one kind. `@` stands for their table.
    fn values(&mut self) -> [String; 2] {
        let column = COLUMNS[self.random.usize(..COLUMNS.len())].0;
        [(); 2].map(|()| match self.random.u8(..8) {
            0 => self.pick(MADE).to_owned(),
            1 | 2 => MADE
                .iter()
                .find(|made| made.contains(&format!("@{column}")))
                .map_or(format!("@{column}"), |made| made.to_string()),
            _ => format!("@{column}"),
        })
    }

    /// Says whether there were rows to compare. A shortcut may pass over a row that is a fault.
    fn agree(&mut self, quick: &str, plain: &str) -> bool {
        let setup = self.pick(&["\\texdbsetup{rules=sqlite}", "\\texdbsetup{rules=spreadsheet}"]);
        let [quick_rows, plain_rows] =
            [quick, plain].map(|sql| ask(&[("t.csv", self.data.as_bytes())], setup, sql).rows);
        if plain_rows.is_ok() {
            assert_eq!(quick_rows, plain_rows, "{setup}\n{quick}\n{}", self.data);
        }
        plain_rows.is_ok_and(|rows| !rows.is_empty())
    }
}

#[test]
fn a_shortcut_changes_no_result() {
    let rounds = crate::support::scale("TEXDB_QUERIES", 2000) / 4;
    let compared = (0..rounds).filter(|seed| {
        let mut cases = Cases::new(*seed);
        let [x, y] = cases.values();
        let [own, other] = [x.replace('@', "b."), y.replace('@', "a.")];
        let (relation, constant) = (cases.pick(&["<", "<=", "=", ">", ">="]), cases.pick(CONSTANTS));
        let link = format!("{own} {relation} {other}");

        let (condition, query) = match seed % 6 {
            0 => (format!("{own} {relation} {constant}"), "select id from t b where ?".to_owned()),
            1 => (link, "select a.id, b.id from t a join t b on ?".to_owned()),
            2 => (format!("{own} in ({other}, {constant})"), "select a.id, b.id from t a join t b on ?".to_owned()),
            3 => (link, format!("select (select b.id from t b where ? order by {own} desc limit 1) from t a")),
            4 => {
                let list: Vec<&str> = (0..8).map(|_| cases.pick(CONSTANTS)).collect();
                let [first, second] = [&list[..4], &list[4..]].map(|half| half.join(", "));
                return cases.agree(
                    &format!("select {own} in ({first}, {second}) from t b"),
                    &format!("select {own} in ({first}) or {own} in ({second}) from t b"),
                );
            }
            _ => {
                let call = format!("{}({own})", cases.pick(&["sum", "avg", "min", "max", "count"]));
                return cases.agree(
                    &format!("select {call} over (order by id rows between 3 preceding and 1 following) from t b"),
                    &format!("select (select {call} from t b where b.id between a.id - 3 and a.id + 1) from t a"),
                );
            }
        };
        let hidden = format!("case when {condition} then 1 else 0 end");
        cases.agree(&query.replace('?', &condition), &query.replace('?', &hidden))
    });
    assert!(compared.count() as u64 > rounds / 2);
}

#[test]
fn a_frame_of_many_blocks_slides_rightly() {
    let sql = "with recursive c(i) as (select 1 union all select i + 1 from c where i < 3000) \
        select count(*), sum(s = (i + min(i + 700, 3000)) * n / 2 and least = i) from (select i, \
        sum(i) over w as s, count(*) over w as n, min(i) over w as least from c \
        window w as (order by i rows between current row and 700 following))";
    ask(&[("t.csv", b"a\n1\n")], "", sql).is("3000|3000");
}

#[test]
fn an_index_does_not_outlast_a_write() {
    let template = r"\texdbdef{each}{select n from t}{##n}
        \texdbdef{before}{select max(n) from t where n < ##n + 1}{##m}
        \texdbfor*{each}{\texdbfor*{before}{##m }\texdbwhen*{##n = 60}{\texdbcommand{insert into t values (70.5)}}}";
    let script =
        "create table t (n); insert into t values (10), (20), (30), (40), (50), (60), (70);";
    let report = crate::support::render(&[("t.sql", script.as_bytes())], template);
    assert_eq!(crate::support::text(&report).trim(), "10 20 30 40 50 60 70.5");
}

#[test]
fn a_total_is_shared_only_by_rows_that_are_alike() {
    let files =
        [("t.sql", &b"create table t (a); insert into t values (1), (1.0), ('1'), (1)"[..])];
    ask(&files, "", "select (select count(*) || typeof(o.a) from t) from t o")
        .is("4integer\n4real\n4text\n4integer");
    ask(
        &files,
        "",
        "select count(distinct (select sum(random() / 8) from t where a = o.a)) from t o",
    )
    .is("4");
    let through_with = "select (with w as (select o.a as b) select (select max(b) from w) || (select count(*) || typeof(b) from w)) from t o";
    ask(&files, "", through_with).is("11integer\n1.01real\n11text\n11integer");
}
