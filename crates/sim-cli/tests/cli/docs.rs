//! Runs the commands in the README and the manual.
//!
//! Each line of an `sh` block that calls `lvds-sim` must exit with 0, or with 1 if it ends in
//! `# fails`. A `console` block is such a command after `$`, and lines that its output must have.

use std::path::{Path, PathBuf};

use crate::{BINARY, Outcome, ROOT, Sandbox};

fn pages() -> Vec<PathBuf> {
    let manual =
        std::fs::read_dir(format!("{ROOT}/docs")).unwrap().map(|entry| entry.unwrap().path());
    manual
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([Path::new(ROOT).join("README.md")])
        .collect()
}

/// Each command of a page, and the lines that it prints.
fn commands(page: &Path) -> Vec<(String, Vec<String>)> {
    let text = std::fs::read_to_string(page)
        .unwrap()
        .replace("\\\n", "")
        .replace("cargo run --release --", "lvds-sim");
    let mut commands = Vec::new();
    for block in text.split("```").skip(1).step_by(2) {
        let lines: Vec<_> = block.lines().map(str::to_owned).collect();
        match lines[0].as_str() {
            "sh" => commands.extend(
                lines
                    .into_iter()
                    .filter(|line| line.contains("lvds-sim "))
                    .map(|line| (line, Vec::new())),
            ),
            "console" => commands.push((lines[1][2..].to_owned(), lines[2..].to_vec())),
            _ => {}
        }
    }
    commands
}

/// The files that the pages take the reader to have.
fn readers_folder() -> Sandbox {
    let sandbox = Sandbox::new();
    image::RgbImage::from_fn(320, 200, |x, y| [x as u8, y as u8, 90].into())
        .save(sandbox.path("photo.jpg"))
        .unwrap();
    sandbox.run("run --panel lp154w01 --tap parallel --dump dump.fst --out golden").exits(0);
    for (name, format) in [("edid.bin", "edid"), ("board.dts", "dts")] {
        sandbox.write(
            name,
            sandbox
                .command(BINARY, &format!("panels lp154w01 --export {format}"))
                .output()
                .unwrap()
                .stdout,
        );
    }
    let page = std::fs::read_to_string(format!("{ROOT}/docs/panel-file.md")).unwrap();
    sandbox
        .write("my-panel.toml", page.split("```toml").nth(1).unwrap().split("```").next().unwrap());
    sandbox
}

fn run_all(sandbox: &Sandbox, chosen: impl Fn(&str) -> bool) -> usize {
    let path = format!(
        "{}:{}",
        Path::new(BINARY).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let commands: Vec<_> = pages()
        .iter()
        .flat_map(|page| commands(page))
        .filter(|command| chosen(&command.0))
        .collect();
    for (command, output) in &commands {
        println!("{command}");
        let fails =
            command.ends_with("# fails") || output.iter().any(|line| line.starts_with("FAIL"));
        let outcome = Outcome::of(sandbox.command("sh", "-c").arg(command).env("PATH", &path), &[])
            .exits(fails.into());
        output
            .iter()
            .filter(|line| *line != "...")
            .fold(outcome, |outcome, line| outcome.says(line));
    }
    commands.len()
}

#[test]
fn the_commands_run() {
    assert!(run_all(&readers_folder(), |command| !command.starts_with("ffmpeg")) > 20);
}

#[test]
#[ignore = "needs ffmpeg"]
fn the_commands_with_video_run() {
    let sandbox = Sandbox::new();
    sandbox.tool("ffmpeg", "-f lavfi -i testsrc=s=320x200 -frames 3 -pix_fmt yuv420p film.mp4");
    assert!(run_all(&sandbox, |command| command.starts_with("ffmpeg")) > 0);
}

#[test]
fn the_links_lead_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for target in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap())
            .filter(|target| !target.contains("://"))
        {
            assert!(page.with_file_name(target).exists(), "{}: {target}", page.display());
        }
    }
}

#[test]
fn the_manual_has_every_rule_and_cause() {
    let page = |name: &str| std::fs::read_to_string(format!("{ROOT}/docs/{name}")).unwrap();
    panel_model::Rule::ALL.iter().for_each(|rule| {
        assert!((page("rules.md") + &page("power.md")).contains(&format!("`{rule}`")), "{rule}")
    });
    panel_model::Cause::ALL
        .iter()
        .for_each(|cause| assert!(page("diagnosis.md").contains(&format!("`{cause}`")), "{cause}"));
}

#[test]
fn the_rust_example_is_a_test() {
    let read = |path: &str| std::fs::read_to_string(format!("{ROOT}/{path}")).unwrap();
    let page = read("docs/live.md");
    let example = page.split("```rust").nth(1).unwrap().split("```").next().unwrap();
    assert!(read("crates/sim-core/tests/paths/software_scaler.rs").ends_with(example));
}
