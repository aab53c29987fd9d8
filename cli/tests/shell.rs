//! What every command owes a shell: help, completions, and peace with pipes.

use std::process::{Command, Output};

const MODULE: &str = "module m { namespace urn:m; prefix m; leaf a { type uint8; } }";

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-yang"));
    command.args(arguments.split_whitespace());
    command
}

fn output(arguments: &str) -> String {
    let Output { status, stdout, stderr } = command(arguments).output().unwrap();
    assert!(status.success(), "{arguments}: {}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

fn subcommands() -> Vec<String> {
    let help = output("--help");
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next());
    names.filter(|name| *name != "help").map(Into::into).collect()
}

#[test]
fn every_command_has_examples_that_parse() {
    assert!(subcommands().len() >= 10);
    for name in subcommands() {
        let help = output(&format!("{name} --help"));
        let examples = help.split_once("Examples:\n").expect(&name).1;
        for example in examples.lines().map(|line| line.split('>').next().unwrap()) {
            let arguments = example.strip_prefix("  cargo yang ").expect(example);
            // Arguments are read in order, so an unknown one fails before help is asked for.
            assert_eq!(output(&format!("{arguments} --help")), help);
        }
    }
}

#[test]
fn completions_know_every_command() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = output(&format!("completions {shell}"));
        assert!(subcommands().iter().all(|name| script.contains(name)), "{shell}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn bash_completes_an_option_of_a_subcommand() {
    let ask = r#"COMP_WORDS=(cargo-yang lint --ea) COMP_CWORD=2
        [[ $(complete -p cargo-yang) =~ -F\ ([a-z_]+) ]] && "${BASH_REMATCH[1]}" cargo-yang --ea lint
        echo "${COMPREPLY[@]}""#;
    let script = output("completions bash") + ask;
    let answer = Command::new("bash").args(["-c", &script]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&answer.stdout), "--each\n");
}

#[test]
fn a_closed_pipe_does_not_change_the_status() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("m.yang", MODULE),
        ("bad.yang", "module bad {"),
        ("draft.txt", &format!("<CODE BEGINS> file \"m.yang\"\n{MODULE}\n<CODE ENDS>\n")),
        ("a.json", r#"{"m:a": 1}"#),
        ("b.json", r#"{"m:a": 2}"#),
        ("bad.json", r#"{"m:a": 256}"#),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    for (arguments, status) in [
        ("--help", 0),
        ("--version", 0),
        ("--nonsense", 2),
        ("completions bash", 0),
        ("explain", 0),
        ("generate m.yang -o model --check", 1),
        ("lint bad.yang", 1),
        ("lint bad.yang --format sarif", 1),
        ("tree m.yang", 0),
        ("compat m.yang m.yang --format json", 0),
        ("extract draft.txt -o extracted", 0),
        ("validate -m m.yang bad.json", 1),
        ("validate -m m.yang bad.json --format json", 1),
        ("convert -m m.yang --to xml a.json", 0),
        ("diff -m m.yang a.json b.json", 1),
    ] {
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = command(arguments);
        command.current_dir(&folder).stdout(closed.try_clone().unwrap()).stderr(closed);
        assert_eq!(command.status().unwrap().code(), Some(status), "{arguments}");
    }
}
