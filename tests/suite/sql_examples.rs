//! Statements that the generator does not make, each against real SQLite; and what is refused.

use crate::support::{ask_sqlite, assert_has, database, project, render, same_cells, select, text};

const SHOP: &str = r#"
create table Person (Id integer primary key, Name text collate nocase, City text, Pay real, "Größe" int, [first name]);
insert into Person values (1,'Ann','Rome',10.5,170,'A'),(2,'bob','Oslo',20.25,180,'B'),(3,'Cy',null,null,null,null),(4,'Di','Rome',3,160,'D');
create table Ord (Id int, PersonId int, Qty int check (Qty <> 13));
insert into Ord values (1,1,3),(2,1,4),(3,2,5),(4,2,null),(5,9,1);
create view Totals (who, n) as select PersonId, sum(Qty) from Ord group by 1 limit 1, 5;
"#;

const QUERIES: &str = r#"
select größe, [first name], `NAME`, "city", "Rome" from person
select * from Person natural left join Ord order by 1
select * from Person full join Ord using (Id) order by 1
select * from Ord o right join Person p using (Id) order by Id
select p.Name, o.Qty from Person p left join (Ord o join Person q on q.Id = o.Id) on o.PersonId = p.Id order by p.Id, o.Id
select count(*) from Person a join Person b on a.Id = c.PersonId join Ord c on b.Id = c.Id
select * from Totals
select City c, count(*) n from Person where c is not null group by c having n > 1 order by n
select Name, min(Pay) from Person
select City, Name, max(Pay), group_concat(Name) from Person group by City
select City, count(*) from Person group by City order by count(*) desc
select Name, count(*) from Person where Id > 9
select Name from Person where (Id, City) in (select PersonId, 'Rome' from Ord)
select Name from Person where (Id, City) in (values (1, 'Rome'), (2, 'Rome'))
select Name from Person where Name = 'BOB' or Name like 'c!%' escape '!'
select distinct City from Person order by City desc nulls first
select Name from Person union select City from Person
select City from Person p union select Name from Person order by p.City desc limit 2
select count(*) from Person union all select count(*) from Ord order by count(*) desc
with recursive n(i) as (select 1 union all select i + 1 from n) select i from n limit 3
with recursive t(id, depth) as (select 1, 0 union all select o.Id, depth + 1 from Ord o, t where o.PersonId = t.id and o.Id > t.id order by 2 desc) select * from t
with a as (select * from b), b as (select 1 x) select * from a, a a2
select Name, sum(Pay) over w, nth_value(Name, 2) over w from Person window w as (order by Id desc)
select City, sum(sum(Pay)) over (order by City) from Person group by City
select rowid, oid from Ord where _rowid_ = '2'
select 9223372036854775807 + 1, -9223372036854775808, 0x10, 1 << 62, -8 >> 1, 5 % 0, 5.5 % 2, 1e308 * 10, hex(x'00ff'), 7 / -2
select cast('12abc' as integer), cast('1e2' as numeric), cast(3.9 as int), cast(1e20 as text), '1e2' + 0, cast('x' as blob) > 'y'
select printf('%5.1f|%-5d|%05d|%c|%%|%10.3s|%#x|%.3e|%q', 2.25, 4, -7, 'xy', 'abcdef', 255, 12345.678, 'o''k'), format('%,.2f', 1234567.891)
select round(2.5), round(-2.5), round(1234.5678, 2), round(1.25, 1), char(72, 228), quote('a''b'), quote(1.5), unhex('41'), concat_ws('-', 1, null, 'b')
select date('2024-01-31', '+1 month'), date('2024-01-31', '+1 month', 'floor'), date('2024-03-10', 'start of year', '-1 day'), time('12:30', '+02:45')
select datetime(1700000000, 'unixepoch'), datetime(2460000.5), datetime('2024-01-01T10:00:00+02:00'), date('no'), date('2024-13-01'), date('2024-01-01', 'soon')
select strftime('%s %f %J %u %U %V %G %e %I%p', '2021-01-03 15:04:05.678'), datetime('2024-01-01 00:00:01.5', 'subsec')
select name from sqlite_master where type = 'table' order by 1
"#;

#[test]
fn examples_give_sqlites_rows() {
    let connection = rusqlite::Connection::open_in_memory().unwrap();
    connection.execute_batch(SHOP).unwrap();
    let mut project = project(&[("shop.db", &database(SHOP))]);
    for sql in QUERIES.trim().lines() {
        let (width, want) = ask_sqlite(&connection, &sql.replace("größe", "Größe")).unwrap();
        let got = select(&mut project, "", sql, width).unwrap_or_else(|error| panic!("{error}"));
        assert!(same_cells(&want, &got), "{sql}\nwant {want:?}\ngot  {got:?}");
    }
}

#[test]
fn the_spellings_of_servers_work() {
    let mut project = project(&[("shop.sql", SHOP.as_bytes())]);
    let sql = "select top 1 concat(Name, ' ', Pay), year('2024-02-03'), month('2024-02-03'), day('2024-02-03'), now(), date('now'), \
               round(2.675, 2), floor(-1.5), pow(2, 10) from dbo.Person order by Id desc";
    let rows = select(&mut project, "\\texdbcommand{SET NAMES 'utf8'}", sql, 9).unwrap();
    assert_eq!(
        rows,
        [["Di 3.0", "2024", "2", "3", "2024-02-29 13:00:00", "2024-02-29", "2.68", "-2", "1024"]]
    );
}

#[test]
fn what_cannot_be_answered_is_named() {
    let mut project = project(&[("shop.sql", SHOP.as_bytes())]);
    for (sql, parts) in [
        ("select Nmae from Person where 0", &["no column Nmae", "did you mean Name?"][..]),
        ("select Id from Person, Ord", &["Id is ambiguous", "Person.Id or Ord.Id"]),
        ("select x.Id from Person p", &["no table or alias x"]),
        ("select * from Persn", &["no table Persn", "did you mean Person?"]),
        ("select jsonb(Name) from Person", &["jsonb() is not supported"]),
        ("select '[1, x]' ->> 0", &["\"[1, x]\" is not JSON", "character 5", "json_valid"]),
        ("select json_extract('[]', 'a')", &["\"a\" is not a JSON path"]),
        ("select json_object(1, 2)", &["needs text for a name"]),
        (r#"select '"\ud800"' ->> '$'"#, &["no character"]),
        ("select * from generate_series(1, 2)", &["generate_series()", "json_each"]),
        ("select Name from Person where Name regexp '('", &["bad regex", "not closed"]),
        ("select Name from Person where count(*) > 1", &["WHERE cannot take an aggregate"]),
        ("select (select 1, 2)", &["2 columns"]),
        ("select sum(9223372036854775807) from Person", &["integer overflow"]),
        ("select top 10 percent Name from Person", &["bad SQL", "TOP"]),
        ("select datetime('2024-01-01', 'localtime')", &["'localtime'", "utc_offset_at"]),
        (
            "with recursive n(i) as (select 1 union select count(*) from n) select * from n",
            &["recursive"],
        ),
        (&format!("select {}1", "1 + ".repeat(5000)), &["levels deep"]),
    ] {
        assert_has(&select(&mut project, "", sql, 1).unwrap_err().to_string(), parts);
    }
}

#[test]
fn schema_changes_and_their_rollback() {
    let mut project = project(&[("shop.db", &database(SHOP))]);
    let commands = r"\texdbcommand{create table c as select Id, Name from Person; create unique index u on c (Id); alter table c add n default 7;
        begin; drop table c; create table c (z); rollback; drop index u; insert into c (Id) values (1); create view v as select sum(n) from c;
        update c set n = o.Qty from Ord o where o.Id = c.Id and o.Id = 2}";
    assert_eq!(select(&mut project, commands, "select * from v", 1).unwrap(), [["32"]]);
    for (command, part) in [
        ("insert into Ord values (9, 9, 13)", "CHECK constraint failed"),
        ("create unique index u on Ord (PersonId)", "UNIQUE constraint failed"),
        (
            "create trigger g after insert on Ord begin select 1; end; insert into Ord default values",
            "trigger (g)",
        ),
        ("delete from Totals", "is a view"),
        ("attach 'x' as y", "not supported"),
    ] {
        assert_has(
            &select(&mut project, &format!("\\texdbcommand{{{command}}}"), "select 1", 1)
                .unwrap_err()
                .to_string(),
            &[part],
        );
    }
}

#[test]
fn a_renders_writes_do_not_reach_the_next() {
    for file in [("shop.db", database(SHOP)), ("shop.sql", SHOP.into())] {
        let mut project = project(&[(file.0, &file.1)]);
        assert_eq!(
            select(
                &mut project,
                r"\texdbcommand{delete from Ord where Id > 1}",
                "select count(*) from Ord",
                1
            )
            .unwrap(),
            [["1"]]
        );
        assert_eq!(select(&mut project, "", "select count(*) from Ord", 1).unwrap(), [["5"]]);
    }
}

#[test]
fn a_prepared_query_sees_writes_between_its_runs() {
    let template = r"\texdbdef{p}{select Id from Person}{##id}
\texdbdef{o}{select count(*), (select count(*) from Ord) from Ord where PersonId = ##id}{##own,##all}
\texdbfor{p}{\texdbcommand{insert into Ord values (0, ##id + 1, 1)}\texdbfor{o}{##own/##all}}";
    assert_eq!(text(&render(&[("shop.db", &database(SHOP))], template)), "2/6\n3/7\n1/8\n1/9\n");
}
