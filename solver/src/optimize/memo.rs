//! Procedures that are run once for each input. Differences and descents ask for the same points again and again, and a
//! procedure may be a whole integral.

use hashbrown::HashMap;

use crate::system::Procedures;

/// When it holds so many results, it forgets them all.
const MOST_RESULTS: usize = 10_000;

pub(super) fn remembering<'a>(procedures: &'a mut Procedures) -> impl FnMut(usize, &[f64], &mut [f64]) -> bool + 'a {
    let mut results: HashMap<(usize, Vec<u64>), Option<Vec<f64>>> = HashMap::new();
    move |position, inputs, outputs| {
        if results.len() >= MOST_RESULTS {
            results.clear();
        }
        let key = (position, inputs.iter().map(|input| input.to_bits()).collect());
        let result =
            results.entry(key).or_insert_with(|| procedures(position, inputs, outputs).then(|| outputs.to_vec()));
        result.as_ref().map(|known| outputs.copy_from_slice(known)).is_some()
    }
}
