//! Each driver prints a line for each call: the goals, or nothing where the program failed.

use super::{CASES, Case, folder, plan, source};
use crate::support::Folder;
use std::process::Command;

fn calls() -> impl Iterator<Item = (usize, &'static Case, String)> {
    let numbers = |values: &[f64]| values.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(", ");
    CASES.iter().enumerate().flat_map(move |(at, case)| case.3.iter().map(move |values| (at, case, numbers(values))))
}

fn exported(target: &str, ending: &str) -> Folder {
    CASES.iter().enumerate().fold(folder(), |folder, (at, case)| {
        let program = plan(&folder, case, &format!("--emit {target}")).exits(0).out.clone();
        folder.with(&format!("p{at}.{ending}"), program)
    })
}

fn execute(folder: &Folder, command: &str) -> String {
    let output = Command::new("sh").args(["-c", command]).current_dir(folder.path()).output().unwrap();
    assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn numbers_in(line: &str) -> Vec<f64> {
    line.split([' ', ',', '(', ')', '[', ']']).filter_map(|word| word.parse().ok()).collect()
}

/// NUT gives a goal as a quantity in its declared unit, whatever unit was asked for.
fn compare(folder: &Folder, printed: &str, keeps_declared_units: bool) {
    assert_eq!(printed.lines().count(), calls().count(), "{printed}");
    let model = nut::Model::load(folder.path().join("m.nut").to_str().unwrap(), &nut::Options::default()).unwrap();
    for ((_, (class, givens, goals, _), values), line) in calls().zip(printed.lines()) {
        let goals = if keeps_declared_units { goals.split('[').next().unwrap() } else { goals };
        let query = model.query(class).given(givens.split_terminator(',')).find(goals.split(','));
        let values: Vec<_> = numbers_in(&values).into_iter().map(nut::Value::Number).collect();
        let answer = query.prepare().unwrap().run(&values).unwrap_or_default();
        let exactly = |value: &nut::Value| match value {
            nut::Value::List(parts) => parts.iter().flat_map(|part| numbers_in(&part.to_string())).collect(),
            number => vec![number.as_number().unwrap()],
        };
        let (expected, found) =
            (answer.iter().flat_map(|(_, value)| exactly(value)).collect::<Vec<_>>(), numbers_in(line));
        let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-9 * b.abs();
        assert!(
            found.len() == expected.len() && found.iter().zip(&expected).all(is_close),
            "{class} {values:?}: {line}, but {expected:?}"
        );
    }
}

#[test]
fn python_returns_what_nut_does() {
    let call = |(at, _, values)| {
        format!(
            "try: print(*runpy.run_path('p{at}.py')['compute']({values}).values())\nexcept (ValueError, ArithmeticError): print()\n"
        )
    };
    let folder =
        exported("python", "py").with("main.py", format!("import runpy\n{}", calls().map(call).collect::<String>()));
    compare(&folder, &execute(&folder, "python3 -I -S main.py"), false);
}

#[test]
fn c_compiles_without_warnings_and_returns_what_nut_does() {
    let mut folder = exported("c", "c");
    let mut main = "#include <stdio.h>\n".to_owned();
    for (at, case) in CASES.iter().enumerate() {
        let count = case.2.split(',').count();
        let outputs: Vec<_> = (0..count).map(|goal| format!("o + {goal}")).collect();
        let call = |(.., values): (_, _, String)| {
            let arguments: Vec<_> =
                Some(values).into_iter().filter(|values| !values.is_empty()).chain(outputs.clone()).collect();
            format!(
                "if (!compute({})) for (int i = 0; i < {count}; i++) printf(\"%.17g \", o[i]);\nputs(\"\");\n",
                arguments.join(", ")
            )
        };
        let body: String = calls().filter(|call| call.0 == at).map(call).collect();
        folder = folder.with(&format!("d{at}.c"), format!("#define compute compute{at}\n#include \"p{at}.c\"\n#include <stdio.h>\nvoid run{at}(void) {{ double o[{count}];\n{body}}}\n"));
        main += &format!("void run{at}(void);\n");
    }
    let folder = folder.with(
        "main.c",
        format!(
            "{main}int main(void) {{ {} return 0; }}\n",
            (0..CASES.len()).map(|at| format!("run{at}();")).collect::<String>()
        ),
    );
    compare(
        &folder,
        &execute(&folder, "cc -std=c99 -pedantic -Wall -Wextra -Werror d*.c main.c -lm -o main && ./main"),
        false,
    );
}

#[test]
fn rust_passes_rustfmt_and_clippy_and_returns_what_nut_does() {
    let modules: String = (0..CASES.len()).map(|at| format!("mod p{at};\n")).collect();
    let call = |(at, _, values)| {
        format!(
            "println!(\"{{}}\", p{at}::compute({values}).map(|goals| format!(\"{{goals:?}}\")).unwrap_or_default());\n"
        )
    };
    let folder = exported("rust", "rs")
        .with("main.rs", format!("{modules}fn main() {{\n{}}}\n", calls().map(call).collect::<String>()));
    execute(&folder, "rustfmt --edition 2021 --check p*.rs >&2");
    compare(&folder, &execute(&folder, "clippy-driver --edition 2021 -D warnings main.rs && ./main"), false);
}

#[test]
#[ignore = "needs ruff and clang-format, which .ci/run installs"]
fn python_and_c_pass_their_formatters_and_linters() {
    execute(&exported("python", "py"), "ruff format --isolated --diff . && ruff check --isolated . >&2");
    execute(&exported("c", "c"), "clang-format --dry-run -Werror *.c");
}

#[test]
fn nut_returns_what_nut_does() {
    let mut folder = exported("nut", "nut");
    let mut printed = String::new();
    for (at, case, values) in calls() {
        let program = std::fs::read_to_string(folder.path().join(format!("p{at}.nut"))).unwrap();
        folder = folder
            .with("main.nut", format!("{}{program}\np := new {}Plan; print(p.plan({values}))", source(case.0), case.0));
        let outcome = folder.nut("run main.nut");
        assert!(outcome.code < 2 && !outcome.err.contains("never given"), "{program}{}", outcome.err);
        printed += &format!("{}\n", outcome.out.trim_end());
    }
    compare(&folder, &printed, true);
}
