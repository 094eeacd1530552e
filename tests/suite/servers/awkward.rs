//! Seeded data that is hard to print, to bind and to dump.

use super::start::{Kind, Server};

const PIECES: [&str; 24] = [
    "a", "Z", " ", "'", "''", "\"", "\\", "\\N", "\\.", ";", "),(", "\n", "\r\n", "\t", "%", "_",
    "--", "/*", "$$", "é", "ß€", "NULL", "\nGO\n", "\x1a",
];
pub const COLUMNS: usize = 14;
/// The same on both servers, but for the last three columns.
pub const SELECT: &str = "select id, parent, big, price, wide, ratio, single, name, day, moment, span, a, b, c from thing";

fn digits(random: &mut fastrand::Rng, most: usize) -> String {
    (0..random.usize(1..=most)).map(|_| random.digit(10)).collect()
}

fn decimal(random: &mut fastrand::Rng, whole: usize, fraction: usize) -> String {
    let sign = if random.bool() { "-" } else { "" };
    format!("{sign}{}.{}", digits(random, whole), digits(random, fraction))
}

fn row(random: &mut fastrand::Rng, kind: Kind, id: usize, letters: &str) -> String {
    let pieces = (0..random.usize(..7))
        .map(|_| random.choice(PIECES.into_iter().chain([letters]).collect::<Vec<_>>()).unwrap());
    let name = pieces.collect::<String>().replace('\'', "''");
    let day =
        format!("{}-{:02}-{:02}", random.u32(1900..2100), random.u32(1..=12), random.u32(1..=28));
    let time = format!("{:02}:{:02}:{:02}", random.u32(..24), random.u32(..60), random.u32(..60));
    let bytes: String = (0..random.usize(..6)).map(|_| format!("{:02x}", random.u8(..))).collect();

    let mut values = vec![
        random.usize(1..=id).to_string(),
        random.i64(..).to_string(),
        decimal(random, 6, 2),
        decimal(random, 35, 30),
        format!("{}e{}", decimal(random, 3, 17), random.i32(-22..22)),
        format!("{}e{}", decimal(random, 3, 4), random.i32(-20..20)),
        format!("'{}'", if kind != Kind::Postgres { name.replace('\\', "\\\\") } else { name }),
        format!("'{day}'"),
        format!("'{day} {time}.{}'", digits(random, 3)),
        format!("'{time}'"),
    ];
    values.extend(match kind {
        Kind::Postgres => {
            [random.bool().to_string(), format!("'\\x{bytes}'"), format!("'{day} {time}+05'")]
        }
        _ => [random.u16(..).to_string(), random.u64(..).to_string(), decimal(random, 4, 3)],
    });
    let values: Vec<&str> =
        values.iter().map(|value| if random.u8(..10) == 0 { "null" } else { value }).collect();
    format!("({id}, {})", values.join(", "))
}

/// Makes the table `thing`. `letters` are those beyond Western Europe's that its names may have.
pub fn fill(server: &Server, letters: &str) {
    let own = server.pick(
        "ratio double precision, single real, name text, day date, moment timestamp(3), span time, \
         a boolean, b bytea, c timestamptz",
        "ratio double, single float, name text, day date, moment datetime(3), span time, \
         a int(7) zerofill, b bigint unsigned, c double(9, 3)",
    );
    let mut random = fastrand::Rng::with_seed(15);
    let rows: Vec<String> =
        (1..=400).map(|id| row(&mut random, server.kind, id, letters)).collect();
    // The client would take a carriage return for a part of a line's end.
    let rows = rows
        .join(",\n")
        .replace('\r', server.pick("\r", "\\r"))
        .replace('\x1a', server.pick("\x1a", "\\Z"));
    server.sql(&format!(
        "drop table if exists thing; create table thing (id int primary key, parent int, big bigint, \
         price decimal(8, 2), wide decimal(65, 30), {own}); insert into thing values {rows};"
    ));
}

/// Each row of a query, as the clients print it.
pub fn printing(name: &str, sql: &str, inner: &str) -> String {
    let variables: Vec<String> = (0..COLUMNS).map(|at| format!("##{name}{at:02}")).collect();
    format!(
        "\\texdbdef{{{name}}}{{{sql}}}{{{}}}\\texdbfor*{{{name}}}{{{}\n{inner}}}",
        variables.join(","),
        variables.join("\t")
    )
}

/// MariaDB's client has a word for NULL, which a text can be too.
pub fn by_client(server: &Server, sql: &str) -> String {
    let own = sql.replace(" name,", " coalesce(replace(name, 'NULL', '<word>'), ''),");
    server.sql(&own).replace("NULL", "").replace("<word>", "NULL")
}

#[track_caller]
pub fn assert_same(ours: &str, theirs: &str) {
    let lines =
        |text: &str| text.trim_end_matches('\n').split('\n').map(str::to_owned).collect::<Vec<_>>();
    let (ours, theirs) = (lines(ours), lines(theirs));
    ours.iter().zip(&theirs).for_each(|(ours, theirs)| assert_eq!(ours, theirs));
    assert_eq!(ours.len(), theirs.len());
    assert!(ours.len() > 300);
}
