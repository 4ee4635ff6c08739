//! The files that commands write: never a source, and never a part.

mod support;

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use support::{Outcome, THENCE, execute};
use tempfile::TempDir;

fn project() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        (
            "main.scm",
            r#"(import (scheme base) (scheme load) (part)) (include "piece.scm") (load (string #\x))"#,
        ),
        ("part.sld", "(define-library (part))"),
        ("piece.scm", "(define piece 1)"),
        ("x", "2"),
        ("broken.scm", "(if)"),
        ("old.html", "the old page"),
    ];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    symlink("main.scm", folder.path().join("soft")).unwrap();
    fs::hard_link(folder.path().join("main.scm"), folder.path().join("hard")).unwrap();
    folder
}

fn shell(folder: &TempDir, line: &str) -> Outcome {
    execute(
        Command::new("sh").args(["-c", &line.replace("thence", "\"$0\""), THENCE]).current_dir(folder),
        "",
    )
}

fn contents(folder: &TempDir) -> BTreeMap<std::path::PathBuf, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
}

#[track_caller]
fn changes_nothing(line: &str, status: i32, message: &str) {
    let folder = project();
    let before = contents(&folder);
    let outcome = shell(&folder, line);
    assert!(outcome.status == Some(status) && outcome.errors.contains(message), "{line}: {outcome:?}");
    assert!(contents(&folder) == before, "{line}");
}

#[test]
fn no_source_is_overwritten_under_any_name() {
    for command in ["explain --html", "profile --html", "profile --json"] {
        for target in ["./main.scm", "part.sld", "piece.scm", "soft", "hard"] {
            changes_nothing(&format!("thence {command} {target} main.scm"), 2, "would overwrite");
        }
        changes_nothing(&format!("thence {command} piece.scm - < piece.scm"), 2, "would overwrite");
    }
    changes_nothing("thence profile --json x main.scm", 2, "would overwrite");
}

#[test]
fn a_failure_leaves_the_old_output_as_it_was() {
    changes_nothing("thence profile --html old.html broken.scm", 1, "if");
    changes_nothing("thence profile --json old.html --html absent/new.html main.scm", 2, "absent/new.html");
    changes_nothing("thence profile --json old.html --html ./old.html main.scm", 2, "the same file");
    for command in ["explain", "profile"] {
        changes_nothing(&format!("ulimit -f 1; thence {command} --html old.html main.scm"), 2, "too large");
    }
}

#[test]
fn an_output_keeps_its_links_and_its_permissions() {
    let folder = project();
    let page = folder.path().join("old.html");
    fs::set_permissions(&page, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("old.html", folder.path().join("link")).unwrap();
    shell(&folder, "thence explain --html link main.scm").printed();
    assert!(
        fs::read_to_string(&page).unwrap().contains("</html>") && folder.path().join("link").is_symlink()
    );
    assert_eq!(page.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    for name in ["-", "/dev/stdout"] {
        assert!(
            shell(&folder, &format!("thence profile --json {name} main.scm"))
                .printed()
                .contains("procedures")
        );
    }
}
