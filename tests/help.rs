//! Help, completions and the reference page, held against the commands that there are.

mod support;

use std::process::Command;

use support::thence;

/// The first word of each entry under a heading of a help text.
fn listed<'a>(help: &'a str, heading: &str) -> Vec<&'a str> {
    let section = help.split_once(heading).map_or("", |(_, rest)| rest.split("\n\n").next().unwrap());
    section.lines().filter_map(|line| line.split_whitespace().next()).filter(|&word| word != "help").collect()
}

fn commands() -> Vec<String> {
    let commands: Vec<_> =
        listed(&thence(&["-h"], "").printed(), "Commands:").into_iter().map(String::from).collect();
    assert!(commands.contains(&"explain".to_owned()));
    commands
}

#[test]
fn the_version_is_the_package_s() {
    assert_eq!(thence(&["--version"], "").printed(), format!("thence {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn every_command_has_examples_and_every_option_is_in_the_reference_or_on_its_page() {
    let reference = include_str!("../docs/commands.md");
    for command in commands() {
        let help = thence(&[&command, "-h"], "").printed();
        assert!(help.split_once("Examples:\n").unwrap().1.contains(&format!("thence {command} ")), "{help}");
        assert!(reference.contains(&format!("`thence {command} ")) || command == "run", "{command}");
        let row = reference.lines().find(|line| line.starts_with(&format!("| `thence {command} ")));
        let page = row.and_then(|row| row.rsplit_once("](")?.1.split_once(".md")).map(|(page, _)| page);
        let page =
            page.map(|page| std::fs::read_to_string(format!("docs/{page}.md")).unwrap()).unwrap_or_default();
        let nested = listed(&help, "Commands:")
            .into_iter()
            .map(|inner| thence(&[&command, inner, "-h"], "").printed());
        for text in nested.chain([help.clone()]) {
            let words = text.split(|c: char| !c.is_ascii_lowercase() && c != '-');
            for option in words.filter(|word| word.starts_with("--") && word.len() > 2) {
                assert!(
                    reference.contains(&format!("`{option}")) || page.contains(option),
                    "{command} {option}"
                );
            }
        }
    }
}

#[test]
fn completions_know_every_command() {
    for shell in ["bash", "zsh", "fish"] {
        let script = thence(&["completions", shell], "").printed();
        assert!(commands().iter().all(|command| script.contains(command)), "{shell}");
    }
    let session = r#"source <("$0" completions bash)
                     COMP_WORDS=(thence dump --stage un) COMP_CWORD=3
                     _thence thence un --stage
                     echo "${COMPREPLY[@]}""#;
    assert_eq!(
        support::execute(Command::new("bash").args(["-c", session, support::THENCE]), "").printed(),
        "uncps\n"
    );
}
