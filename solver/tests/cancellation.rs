//! A raised flag ends the work, and never becomes a verdict.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use solver::exact::solve_exactly_until;
use solver::optimize::{Enumerated, Sense, enumerate, optimize};
use solver::system::{Block, BoxRow, Procedures, Start, ValueId};
use solver::{Interrupt, Interrupted, Inverter, Scratch};

use crate::optimize::problem::Problem;

const START: Start =
    Start { values: &[0.0; 16], errors: &[], guesses: &[], tolerance: 1e-6, more: true, work_limit: u64::MAX };

/// How often `work` calls the procedure `y = 2 + sin(x)`, and how it ends, if the flag goes up at call `last`.
fn calls(last: usize, work: impl FnOnce(&mut Procedures, &mut Scratch)) -> (usize, Result<(), Interrupted>) {
    let (flag, mut count) = (Arc::new(AtomicBool::new(false)), 0);
    let procedure = &mut |_: usize, inputs: &[f64], outputs: &mut [f64]| {
        count += 1;
        flag.fetch_or(count == last, Ordering::Relaxed);
        outputs[0] = 2.0 + inputs[0].sin();
        true
    };
    let ended = Scratch::default().until(&Interrupt::new(flag.clone()), |scratch| work(procedure, scratch));
    (count, ended)
}

fn with_box(rows: &str) -> Problem {
    let mut problem = Problem::new("xyz", rows);
    problem.system.boxes.push(BoxRow { inputs: vec![ValueId(0)], outputs: vec![ValueId(1)] });
    problem
}

#[test]
fn searches_for_roots_and_optima_stop_soon_after_the_flag() {
    let inverter = &Inverter::default();
    let (rootless, wavy) = (Block::new(with_box("y * z = 1; z = 2").system, inverter), with_box("z = y + x ^ 2 / 99"));
    let roots = |procedures: &mut Procedures, scratch: &mut Scratch| _ = rootless.solve(&START, procedures, scratch);
    let optimum = |procedures: &mut Procedures, scratch: &mut Scratch| {
        optimize(&wavy.system, ValueId(2), Sense::Minimize, &START, inverter, procedures, scratch);
    };
    for work in [&roots as &dyn Fn(&mut Procedures, &mut Scratch), &optimum] {
        let ((whole, unhindered), (cut, ended)) = (calls(usize::MAX, work), calls(20, work));
        assert_eq!((unhindered, ended), (Ok(()), Err(Interrupted)));
        assert!(cut < whole / 5, "{cut} of {whole}");
    }
}

#[test]
fn a_search_among_whole_numbers_visits_nothing_once_the_flag_is_up() {
    let problem = Problem::new("ABCDEFGHIJKLMN", "").within(1, 13).all_different();
    let (interrupt, mut inner) = (Interrupt::new(Arc::new(AtomicBool::new(true))), None);
    let ended = Scratch::default().until(&interrupt, |scratch| {
        inner = Some(enumerate(&problem.system, &START, &Inverter::default(), &mut |_, _, _| false, scratch));
    });
    assert_eq!((ended, inner), (Err(Interrupted), Some(Enumerated::Limit)));
}

#[test]
fn a_flag_that_was_seen_counts_even_if_it_is_lowered_again() {
    let flag = Arc::new(AtomicBool::new(true));
    let (interrupt, system) = (Interrupt::new(flag.clone()), Problem::new("xy", "x + y = 3; x - y = 1").system);
    assert_eq!(solve_exactly_until(&system, None, &[], &[2.0, 1.0], &interrupt), Err(Interrupted));
    flag.store(false, Ordering::Relaxed);
    assert!(interrupt.is_raised());
    let values = solve_exactly_until(&system, None, &[], &[2.0, 1.0], &Interrupt::new(flag)).unwrap();
    assert_eq!(values[0].as_ref().unwrap().to_string(), "2");
}
