//! The JSON functions.

use super::generate::{Generator, Scope};

const ATOMS: &str = r#"null true false 0 -7 1.50 2e2 12345678901234567890 "" "a" "é\n\"" "\u00e9\ud83d\ude00" "1" [] {}"#;
const JSON5_ATOMS: &[&str] = &["0x1F", ".5", "+1.", "''x\"''", "[1,]", "{k:1}", "/* c */ 1"];
const NAMES: &[&str] = &["a", "a", "b", "c d", "x1"];
const STEPS: &[&str] = &[".a", ".a", ".b", ".\"c d\"", ".x1", "[0]", "[0]", "[1]", "[#-1]", "[#]"];

impl Generator {
    fn json(&mut self, depth: usize) -> String {
        match self.random.u8(if depth == 0 { 0..1 } else { 0..6 }) {
            0 if self.chance(10) => self.pick(JSON5_ATOMS).to_owned(),
            0 => self.pick(&ATOMS.split(' ').collect::<Vec<_>>()).to_owned(),
            1 | 2 => format!("[{}]", self.list(0..4, |g| g.json(depth - 1)).join(", ")),
            _ => {
                let mut names = self.list(1..5, |g| g.pick(NAMES).to_owned());
                names.sort();
                names.dedup();
                let members =
                    names.iter().map(|name| format!("\"{name}\": {}", self.json(depth - 1)));
                format!("{{{}}}", members.collect::<Vec<_>>().join(","))
            }
        }
    }

    fn path(&mut self) -> String {
        format!("'${}'", self.list(0..3, |g| g.pick(STEPS).to_owned()).concat())
    }

    fn document(&mut self, scope: &Scope, depth: usize) -> String {
        if depth == 0 || self.chance(50) {
            return format!("'{}'", self.json(2));
        }
        let (inner, path) = (self.document(scope, depth - 1), self.path());
        let [a, b] = [(); 2].map(|()| match self.random.u8(..4) {
            0 => format!("json({})", self.document(scope, 0)),
            1 => self.document(scope, depth - 1),
            _ => self.column(scope),
        });
        match self.random.u8(..8) {
            0 => format!("json_array({a}, {b})"),
            1 => format!("json_object('a', {a}, 'b', {b})"),
            2..=4 => {
                format!("json_{}({inner}, {path}, {a})", self.pick(&["set", "insert", "replace"]))
            }
            5 => format!("json_remove({inner}, {path})"),
            6 => format!("json_patch({inner}, {})", self.document(scope, 0)),
            _ => format!("({inner} -> {path})"),
        }
    }

    pub fn json_expr(&mut self, scope: &Scope) -> String {
        let (document, path) = (self.document(scope, 2), self.path());
        match self.random.u8(..10) {
            0 => format!("json({document})"),
            1 => format!("json_extract({document}, {path})"),
            2 => format!("json_extract({document}, {path}, {})", self.path()),
            3 => format!("({document} ->> {path})"),
            4 => format!(
                "({document} {} {})",
                self.pick(&["->", "->>"]),
                self.pick(&["0", "-1", "'a'", "'c d'", "'[1]'"])
            ),
            5 => format!("json_{}({document}, {path})", self.pick(&["type", "array_length"])),
            // Without the space, SQLite recalls that an edited document was JSON5, and says 0.
            6 => format!(
                "json_valid({} || ' ')",
                if self.chance(50) { document } else { self.column(scope) }
            ),
            7 => format!("json_quote({})", self.column(scope)),
            8 => format!("json_pretty({document})"),
            _ => format!("json_array(json_extract({document}, {path}))"),
        }
    }

    pub fn json_query(&mut self) -> String {
        let (from, scope) = self.table(0);
        let (id, column) = (&scope[0], self.column(&scope));
        if self.chance(20) {
            return format!(
                "select json_group_array({column} order by {id}), \
                 json_group_object('k' || {id}, json_array({column}) order by {id} desc) filter (where {id} > 1) \
                 from {from} where {}",
                self.condition(&scope, 0)
            );
        }
        let (name, document) = (self.pick(&["each", "tree"]), self.document(&scope, 2));
        // SQLite gets the key and the path wrong where a tree starts below the top.
        let path = self.maybe(if name == "each" { 30 } else { 0 }, |g| format!(", {}", g.path()));
        format!(
            "select {id}, key, value, typeof(value), type, atom, fullkey, path, json_array(value) \
             from {from} {} json_{name}({document}{path}) e {} order by {id}, e.id",
            self.pick(&["join", "left join"]),
            self.maybe(40, |_| format!("on e.atom >= {column}"))
        )
    }
}
