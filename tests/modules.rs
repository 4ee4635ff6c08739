//! The top-level modules of each crate lie in layers: none imports itself by way of others.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

type Imports = BTreeMap<String, BTreeSet<String>>;

/// The words of a file, and the marks that shape a path. Comments and the tests at its end are left out.
fn tokens(text: &str) -> Vec<&str> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut tokens = Vec::new();
    for mut rest in code.lines().map(|line| line.split("//").next().unwrap()) {
        while let Some(first) = rest.chars().next() {
            let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            let (token, after) =
                rest.split_at(if rest.starts_with("::") { 2 } else { word.max(first.len_utf8()) });
            tokens.extend((!first.is_whitespace()).then_some(token));
            rest = after;
        }
    }
    tokens
}

/// The first name of each path that starts here, as in `a::b` or `{a::b, c}`.
fn heads<'a>(tokens: &[&'a str]) -> Vec<&'a str> {
    let (mut depth, mut heads) = (0, Vec::new());
    for pair in tokens.windows(2) {
        depth += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
        match pair[0] {
            "{" | "," if depth == 1 => heads.push(pair[1]),
            "}" if depth == 0 => break,
            name if depth == 0 => return vec![name],
            _ => {}
        }
    }
    heads
}

fn files_in(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files_in(&entry.unwrap().path())).collect(),
        Err(_) => path.extension().filter(|&end| end == "rs").map(|_| path.to_owned()).into_iter().collect(),
    }
}

fn imports_of(source: &Path) -> Imports {
    let root = fs::read_to_string(source.join("lib.rs")).unwrap();
    let root = tokens(&root);
    // A module may be reached through a name that the root takes from it.
    let mut homes = BTreeMap::new();
    for item in root.split(|&token| token == ";") {
        if let Some([module, "::", names @ ..]) = item.split(|&token| token == "use").nth(1) {
            homes.extend(names.iter().map(|&name| (name, *module)));
        }
    }
    let mut imports = Imports::new();
    for file in files_in(source) {
        let path: Vec<_> = file.strip_prefix(source).unwrap().iter().map(|it| it.to_str().unwrap()).collect();
        let (module, text) = (path[0].trim_end_matches(".rs"), fs::read_to_string(&file).unwrap());
        let to_root = ["super", "::"].repeat(path.len() - usize::from(file.ends_with("mod.rs")));
        let tokens = tokens(&text);
        let paths = (0..tokens.len()).map(|at| &tokens[at..]);
        let paths =
            paths.filter_map(|rest| rest.strip_prefix(&["crate", "::"]).or(rest.strip_prefix(&to_root[..])));
        let used = paths.flat_map(heads).map(|name| match source.join(name) {
            own if own.is_dir() || own.with_extension("rs").is_file() => name,
            _ => homes.get(name).copied().unwrap_or(name),
        });
        imports
            .entry(module.to_owned())
            .or_default()
            .extend(used.filter(|&it| it != module).map(String::from));
    }
    imports
}

/// What is left once no module can be taken from the top or the bottom.
fn tangle(mut imports: Imports) -> Imports {
    loop {
        let (before, imported) =
            (imports.clone(), imports.values().flatten().cloned().collect::<BTreeSet<_>>());
        imports.values_mut().for_each(|used| used.retain(|module| before.contains_key(module)));
        imports.retain(|module, used| !used.is_empty() && imported.contains(module));
        if imports == before {
            return imports;
        }
    }
}

#[test]
fn no_crate_has_a_cycle_of_modules() {
    let folders = fs::read_dir(".").unwrap().map(|entry| entry.unwrap().path()).chain([".".into()]);
    let sources: Vec<_> =
        folders.map(|folder| folder.join("src")).filter(|it| it.join("lib.rs").is_file()).collect();
    assert!(sources.len() > 8, "{sources:?}");
    let tangles = sources.iter().map(|source| (source, tangle(imports_of(source))));
    let tangles: Vec<_> = tangles.filter(|(_, tangle)| !tangle.is_empty()).collect();
    assert!(tangles.is_empty(), "{tangles:?}");
}

#[test]
fn a_cycle_is_found_through_the_root_and_through_super() {
    let source = tempfile::tempdir().unwrap();
    fs::create_dir(source.path().join("b")).unwrap();
    for (file, text) in [
        ("lib.rs", "mod a; mod b; mod c; mod d; pub use b::{Inner, Other};"),
        ("a.rs", "use crate::{c::{One, Two}, Other};"),
        ("b/inner.rs", "fn f() { super::super::a::g() }"),
        ("c.rs", "// crate::a"),
        ("d.rs", "use crate::a;"),
    ] {
        fs::write(source.path().join(file), text).unwrap();
    }
    assert_eq!(format!("{:?}", tangle(imports_of(source.path()))), r#"{"a": {"b"}, "b": {"a"}}"#);
}
