//! A module uses only those below it, so there is no circle. `docs/architecture.md` has the
//! picture.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

/// The children of a module, from the top down.
const LAYERS: [(&str, &str); 3] = [
    (
        "",
        "cli wasm project render template provider settings latex format import sql pairs report \
         connection storage files options server_sql value locale limits diagnostic",
    ),
    ("import", "csv workbook json sqlite script dump sheet"),
    (
        "sql",
        "built_in write scripts trial database bind run plan tree glue functions host define \
         apostrophes server_forms dialect parse tokens",
    ),
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// Every path that starts with `crate` or `super`, from the crate's root. `a::{b, c}` is two.
fn paths_in(code: &str, module: &[String]) -> Vec<Vec<String>> {
    let code =
        Regex::new(r"//.*|#\[cfg\(test\)\][\s\S]*|pub\([^)]*\)").unwrap().replace_all(code, "");
    let tokens = Regex::new(r"\w+|::|\S").unwrap();
    let tokens: Vec<&str> = tokens.find_iter(&code).map(|token| token.as_str()).collect();

    fn expand(tokens: &[&str], at: &mut usize, mut path: Vec<String>, out: &mut Vec<Vec<String>>) {
        let token = tokens[*at];
        *at += 1;
        match token {
            "{" => {
                while tokens[*at] != "}" {
                    expand(tokens, at, path.clone(), out);
                    *at += if tokens[*at] == "as" { 2 } else { 0 };
                    *at += usize::from(tokens[*at] == ",");
                }
                return *at += 1;
            }
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            name => path.push(name.to_owned()),
        }
        if tokens[*at] == "::" {
            *at += 1;
            expand(tokens, at, path, out);
        } else {
            out.push(path);
        }
    }

    let (mut paths, mut at) = (Vec::new(), 0);
    while at + 1 < tokens.len() {
        match tokens[at..] {
            ["crate" | "super", "::", ..] => expand(&tokens, &mut at, module.to_vec(), &mut paths),
            _ => at += 1,
        }
    }
    paths
}

/// The child of `parent` that `name` is, or that `parent` takes `name` from.
fn child<'a>(parent_code: &str, children: &[&'a str], name: &str) -> Option<&'a str> {
    children.iter().copied().find(|child| {
        let hands_on = || Regex::new(&format!(r"use {child}::[^;]*\b{name}\b")).unwrap();
        *child == name || (!children.contains(&name) && hands_on().is_match(parent_code))
    })
}

/// Each use of a module that stands higher, among `files`: their modules and their code.
fn upward_uses(parent: &str, order: &str, files: &[(Vec<String>, String)]) -> BTreeSet<String> {
    let parent: Vec<String> = parent.split_terminator("::").map(str::to_owned).collect();
    let children: Vec<&str> = order.split(' ').collect();
    let parent_code = &files.iter().find(|(module, _)| *module == parent).unwrap().1;
    let height = |name: &str| children.iter().position(|child| *child == name);

    let mut found = BTreeSet::new();
    for (module, code) in files {
        let Some([user, ..]) = module.strip_prefix(parent.as_slice()) else { continue };
        let own = height(user).unwrap_or_else(|| panic!("{user} has no place in LAYERS"));
        for path in paths_in(code, module) {
            let Some([name, ..]) = path.strip_prefix(parent.as_slice()) else { continue };
            match child(parent_code, &children, name) {
                Some(used) if height(used) < Some(own) => {
                    found.insert(format!("{} uses {used}", module.join("::")))
                }
                _ => false,
            };
        }
    }
    found
}

#[test]
fn a_module_uses_only_those_below_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let module_of = |path: &Path| -> Vec<String> {
        let path = path.strip_prefix(&root).unwrap().with_extension("");
        let parts = path.iter().map(|part| part.to_str().unwrap().to_owned());
        parts.filter(|part| !["mod", "lib"].contains(&part.as_str())).collect()
    };
    // These two are crates of their own.
    let files: Vec<_> = sources(&root)
        .iter()
        .map(|path| (module_of(path), fs::read_to_string(path).unwrap()))
        .filter(|(module, _)| !module.last().is_some_and(|own| own == "build" || own == "main"))
        .collect();

    assert!(files.len() > 100);
    for (parent, order) in LAYERS {
        assert_eq!(upward_uses(parent, order, &files), BTreeSet::new());
    }
}

#[test]
fn a_circle_is_found_however_it_is_spelt() {
    for code in [
        "use crate::top::Item;",
        "use crate::{low::Own as Mine, top::{self, Item}};",
        "use super::super::top;",
        "fn f() { crate::HandedOn::new(); }",
    ] {
        let files = [
            (vec![], "pub use top::{HandedOn, Other};".to_owned()),
            (vec!["top".to_owned()], "use crate::low::Own;".to_owned()),
            (vec!["low".to_owned(), "inner".to_owned()], code.to_owned()),
        ];
        let found = upward_uses("", "top low", &files);
        assert_eq!(Vec::from_iter(found), ["low::inner uses top"], "{code}");
    }
}
