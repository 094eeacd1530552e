use super::awkward::{self, SELECT, printing};
use super::{Server, on_each};
use crate::support::{Work, assert_has};

#[test]
fn dumps_load_equal_to_the_live_tables() {
    on_each(false, &[rows, other_encodings, definitions]);
}

fn compare(server: &Server, options: &[&str]) {
    let sql = format!("{SELECT} order by id");
    let live = awkward::by_client(server, &sql);
    for options in options {
        println!("with {options}");
        let work = Work::new(&printing("q", &sql, "")).with("shop.sql", server.dump(options));
        awkward::assert_same(&work.output(&["-d", "shop.sql"]), &live);
    }
}

fn rows(server: &mut Server) {
    awkward::fill(server, "王😀");
    compare(server, server.pick(
        &["", "--inserts --clean --create", "--column-inserts --rows-per-insert=7 --on-conflict-do-nothing --quote-all-identifiers"],
        &["", "--skip-extended-insert --complete-insert --databases", "--compact --replace", "--compatible=ansi --insert-ignore"],
    ));

    // Sums are exact, and dates and truth values compare as the server's do.
    let sql = format!(
        "select sum(price), count(*) from thing where day < '2000-01-01' and moment >= '1950-06-01' and {}",
        server.pick("a and a = true and a = 't'", "a > 100")
    );
    let work = Work::new(&format!(
        "\\texdbdef{{q}}{{{sql}}}{{##s,##n}}\\texdbfor{{q}}{{\\texdbnumber[decimals=2,group=false]{{##s}}\t##n}}"
    ));
    assert_eq!(
        work.with("shop.sql", server.dump("")).output(&["-d", "shop.sql"]),
        server.sql(&sql)
    );
}

fn other_encodings(server: &mut Server) {
    awkward::fill(server, "Œ");
    compare(server, &[server.pick("--encoding=WIN1252", "--default-character-set=latin1")]);
}

fn definitions(server: &mut Server) {
    server.sql(server.pick(
        r#"create schema "Old"; create domain amount as numeric(8, 2); create type mood as enum ('a', 'b');
        create table item (id serial primary key, net amount default 1.5, code char(3), how mood default 'a',
          bytes bytea, flags bit(4), tags text[], gross numeric generated always as (net * 2) stored,
          token uuid default gen_random_uuid());
        create table "Old".item (id int generated always as identity (start with 7), net int);
        insert into item (net, code, bytes, flags, tags) values (10, 'x', '\x00ff', '0101', '{a,"b c"}'), (0.25, 'yy', '', null, '{}');
        delete from item where id = 2; insert into "Old".item (net) values (5);
        create table sale (n int) partition by range (n);
        create table low partition of sale for values from (0) to (10); create table high partition of sale default;
        insert into sale values (1), (20);
        create view dear as select id, net / 4 as quarter from item where net > 5 and code <> 'z';
        create view odd as select generate_series(1, id) from item;
        create function f() returns int language plpgsql as $$ begin insert into sale values (5); return 1; end $$;
        grant select on item to public;"#,
        r#"create table item (id int auto_increment primary key, net decimal(8, 2) default 1.5, code char(3),
          how enum('a', 'b') default 'a', bytes blob, flags bit(4), tags set('a', 'b c'),
          gross decimal(9, 2) as (net * 2) stored, token char(36) default (uuid()));
        insert into item (net, code, bytes, flags, tags) values (10, 'x', x'00ff275c0ac3', b'0101', 'a,b c'), (0.25, 'yy', '', null, '');
        delete from item where id = 2;
        create table sale (n int) partition by hash (n) partitions 2; insert into sale values (1), (20);
        create view dear as select id, net / 4 as quarter from item where net > 5 and code <> 'z';
        create view odd as select soundex(code) from item;
        delimiter //
        create procedure f() begin insert into sale values (5); insert into sale values (';'); end //
        create trigger t before delete on item for each row begin insert into sale values (6); end //"#,
    ));

    let template = "\\texdbcommand{insert into item (code) values ('new')}
\\texdbdef{q}{select * from item order by id}{}\\texdbfor*{q}{##id|##net|##code|##how|##flags|##tags|##gross;}
\\texdbvalue{select sum(n) from sale} \\texdbvalue[decimals=2]{select quarter from dear}";
    let dumps = server
        .pick(["", "--inserts"], ["--routines", "--routines --hex-blob"])
        .map(|options| server.dump(options));
    let live = server.work(template).output(&[]);
    for dump in dumps {
        let work = Work::new(template).with("shop.sql", dump);
        let (output, said) = work.done(&mut work.command(&["-d", "shop.sql", "--strict"]));
        assert_eq!(
            output.replace("3.00;", "3;").replace("20.00;", "20;"),
            live.replace("3.00;", "3;").replace("20.00;", "20;")
        );
        assert_has(
            &said,
            &["1 routine", server.pick("1 grant", "1 trigger"), "1 view that cannot be read (odd)"],
        );

        let value = |sql: &str| {
            Work::new(&format!("\\texdbvalue{{{sql}}}"))
                .with("shop.sql", std::fs::read(work.path("shop.sql")).unwrap())
        };
        let (sql, wanted) = server.pick(
            ("select id * net from old.item", "35\n"),
            ("select hex(bytes) from item", "00FF275C0AC3\n"),
        );
        assert_eq!(value(sql).output(&["-d", "shop.sql"]), wanted);
        assert_has(
            &value("select * from odd").failure(&["-d", "shop.sql"]),
            &["the view odd of shop.sql cannot be read"],
        );
    }
}
