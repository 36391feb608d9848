//! A program that is built with `panic = "abort"`, whose rules are wrong only on states that never occur.

use std::fs;
use std::path::Path;
use std::process::Command;

const PROGRAM: &str = r#"
use celldevs::prelude::*;

/// Has two states, and so could be tabulated.
#[cell_space(neighbors = von_neumann, border = wrap, step = 1)]
struct Token {
    held: bool,
}

#[cell_space]
impl Token {
    fn transition(&mut self, cx: &Context<Self>) {
        assert!(cx.count(|n| n.held) < 2, "there is one token");
        self.held = cx.west().held;
    }
}

#[derive(Clone, Copy, PartialEq, CellValue)]
enum Colour {
    Red,
    Green,
    Blue,
}

/// Could be run once for each variant.
#[cell_space(step = 1)]
struct Light {
    colour: Colour,
}

#[cell_space]
impl Light {
    fn transition(&mut self, _: &Context<Self>) {
        self.colour = match self.colour {
            Colour::Red => Colour::Green,
            Colour::Green => Colour::Red,
            Colour::Blue => unreachable!("no light is blue"),
        };
    }
}

fn main() -> Result<(), celldevs::Error> {
    let mut token = Token::space([32, 32]).init(|at| Token { held: at == [3, 0] }).build()?;
    token.run_until(5)?;
    let mut light = Light::space([32, 32]).build()?;
    light.run_until(5)?;
    println!("{} {}", token.get([3, 5]).unwrap().held, light.cells().all(|cell| cell.colour == Colour::Green));
    Ok(())
}
"#;

#[test]
fn it_runs_to_its_end() {
    let root = env!("CARGO_MANIFEST_DIR");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("aborting");
    let manifest = format!(
        "[package]\nname = 'aborting'\nedition = '2024'\n[workspace]\n[profile.dev]\npanic = 'abort'\ndebug = false\n\
         [dependencies]\ncelldevs = {{ path = '{root}', default-features = false }}\n"
    );
    fs::create_dir_all(folder.join("src")).unwrap();
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    fs::write(folder.join("src/main.rs"), PROGRAM).unwrap();
    fs::copy(Path::new(root).join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();

    let arguments = ["run", "--offline", "--target-dir", "target"];
    let output = Command::new(env!("CARGO")).args(arguments).current_dir(&folder).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "true true\n", "{}", String::from_utf8_lossy(&output.stderr));
}
