//! Random numbers and replications.

use crate::support::{Folder, nut, run};

#[test]
fn each_distribution_has_its_mean_and_its_variance() {
    let cases = [
        ("'uniform', 2, 8", 5.0, 3.0),
        ("'normal', 3, 2", 3.0, 4.0),
        ("'exponential', 2", 2.0, 4.0),
        ("'triangular', 0, 3, 6", 3.0, 1.5),
        ("'gamma', 4, 0.5", 2.0, 1.0),
        ("'weibull', 1, 3", 3.0, 9.0),
        ("'lognormal', 0, 0.5", 1.1331, 0.3647),
        ("'beta', 2, 6", 0.25, 1.0 / 48.0),
        ("'binomial', 20, 0.25", 5.0, 3.75),
        ("'poisson', 4", 4.0, 4.0),
        ("'chi_square', 5", 5.0, 10.0),
        ("'f_distribution', 10, 30", 1.0714, 0.3356),
        ("'discrete', [0.25, 1], [0, 4]", 3.0, 3.0),
        ("'continuous', [0, 0.5, 1], [0, 1, 3]", 1.25, 0.7708),
    ];
    let program = cases.map(|(call, ..)| format!("s := 0; q := 0; for i to 8000 do x := random({call}); s := s + x; q := q + x * x od; print(s / 8000, q / 8000 - (s / 8000) ^ 2);"));
    let outcome = run(&program.concat());
    assert_eq!(outcome.out.lines().count(), cases.len(), "{outcome:?}");
    for (line, (call, mean, variance)) in outcome.out.lines().zip(cases) {
        let found: Vec<f64> = line.split(' ').map(|number| number.parse().unwrap()).collect();
        assert!((found[0] / mean - 1.0).abs() < 0.04 && (found[1] / variance - 1.0).abs() < 0.12, "{call}: {line}");
    }
}

#[test]
fn parameters_are_checked_and_may_have_units() {
    run("x := random('uniform', 1 [h], 61 [min]); print(1 [h] <= x < 61 [min])").prints("true");
    for wrong in [
        "'norml', 0, 1",
        "'normal', 0",
        "'normal', 0, -1",
        "'binomial', 2.5, 0.5",
        "'discrete', [0.5], [1]",
        "'uniform', 1 [m], 2 [s]",
        "5",
    ] {
        run(&format!("print(random({wrong}))")).exits(1);
    }
}

#[test]
fn a_seed_fixes_a_run() {
    let with = |seed: u32| {
        nut("print(random(), shuffle(range(1, 9)), choice([1, 2, 3]))", &format!("run m.nut --seed {seed}")).out
    };
    assert!(with(1) == with(1) && with(1) != with(2));
}

#[test]
fn replications_give_students_interval_on_any_number_of_threads() {
    let folder =
        Folder::new().with("m.nut", "set_seed(1); x := random('normal', 5, 1); print(x); record('x', x * 1 [min])");
    let on = |threads| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_nut"));
        let output = command
            .args(["run", "m.nut", "--runs", "10"])
            .current_dir(folder.path())
            .env("RAYON_NUM_THREADS", threads)
            .output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    let text = on("1");
    assert_eq!(text, on("3"));
    let xs: Vec<f64> = text.lines().take(10).map(|line| line.parse().unwrap()).collect();
    let mean = xs.iter().sum::<f64>() / 10.0;
    let half = 2.262_157 * (xs.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 90.0).sqrt();
    let words: Vec<_> = text.lines().last().unwrap().split(' ').collect();
    assert!(
        half > 0.1
            && (words[2].parse::<f64>().unwrap() - mean).abs() < 1e-9
            && (words[5].parse::<f64>().unwrap() - half).abs() < 0.005,
        "{text}"
    );
}
