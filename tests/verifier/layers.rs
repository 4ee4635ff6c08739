//! What may import what.

use std::path::{Path, PathBuf};

fn sources_under(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources_under(&path) } else { vec![path] }).collect()
}

/// The crates of this workspace that one of them depends on, however indirectly.
fn dependencies(name: &str) -> Vec<String> {
    let manifest = std::fs::read_to_string(format!("{name}/Cargo.toml")).unwrap();
    let direct = manifest.lines().filter_map(|line| line.strip_prefix("thence-")?.split(['.', ' ']).next());
    direct.flat_map(|name| dependencies(name).into_iter().chain([name.to_owned()])).collect()
}

#[test]
fn the_verifier_cannot_import_the_optimizer() {
    let mut trusted = dependencies("verify");
    trusted.sort();
    trusted.dedup();
    assert_eq!(trusted, ["ast", "cps", "runtime"]);
}

/// Each pass is a module of one of these, and only the pipeline names any of them.
const GROUPS: [&str; 3] = ["reduce", "represent", "specialize"];

#[test]
fn no_pass_imports_another() {
    let root = Path::new("opt/src");
    let files = sources_under(root);
    assert!(GROUPS.iter().all(|group| root.join(group).is_dir()));
    for file in files.iter().filter(|file| !file.ends_with("pipeline.rs")) {
        let module = file.strip_prefix(root).unwrap().with_extension("");
        let module: Vec<&str> =
            module.iter().filter_map(|part| part.to_str()).filter(|&part| part != "mod").collect();
        let is_in_pass = GROUPS.contains(&module[0]) && module.len() > 1;
        let own = if is_in_pass { format!("crate::{}::{}", module[0], module[1]) } else { "\n".to_owned() };
        let text = std::fs::read_to_string(file).unwrap();
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            let names_a_pass =
                GROUPS.iter().any(|group| line.replace(&own, "").contains(&format!("crate::{group}")));
            let climbs_out = is_in_pass && line.contains(&"super::".repeat(module.len() - 1));
            assert!(!names_a_pass && !climbs_out, "{}: {line}", file.display());
        }
    }
}
