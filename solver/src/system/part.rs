//! The connected parts of a system, which are solved one by one.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::angles::{self, Role};
use super::batch::Batch;
use super::prior::TEARINGS;
use super::reformulate::balanced;
use super::sequence::Sequence;
use super::tearing::Tearing;
use super::{BoxRow, Row, System, ValueId};
use crate::linear::Pattern;
use crate::{Equation, Inverter, Node, VarId};

/// About what it costs to evaluate a row with a slow function.
const SLOW_ROW: usize = 30_000;

/// A connected system with what can be worked out before any value is known.
///
/// Its rows are the equations, then the outputs of the boxes, then the constraints.
#[derive(Debug)]
pub(super) struct Part {
    pub system: Arc<System>,
    /// The unknowns of each row.
    pub pattern: Pattern,
    /// The rows of each unknown.
    pub holders: Pattern,
    /// The number of rows before the constraints.
    pub height: usize,
    /// The box and the position of each output.
    pub outputs: Vec<(usize, usize)>,
    pub is_linear: bool,
    /// Whether it has procedures, or functions that take as long.
    pub is_slow: bool,
    pub batches: Vec<Batch>,
    pub roles: Vec<Role>,
    pub tearing: Option<Tearing>,
    /// Empty unless there are fewer rows than unknowns.
    pub singletons: Vec<Singleton>,
    /// About how much work it is to evaluate every row.
    pub cost: usize,
    /// Whether it is solved only as a sample of its laws, from a random guess.
    pub is_typical: bool,
    /// In how many directions its solutions extend for typical values, once that was asked.
    pub generic_nullity: OnceLock<usize>,
    balanced: OnceLock<Box<Part>>,
    /// From nothing, and from the unknowns that had guesses when one was first needed.
    sequences: [OnceLock<Arc<Sequence>>; 2],
    /// Those by the merits of a prior.
    pub tearings: OnceLock<Box<[Sequence; TEARINGS]>>,
}

/// A free column singleton: an unknown that is in one equation only, linearly, and in no constraint. That equation
/// says nothing of the other unknowns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Singleton {
    pub row: usize,
    /// Its place in the pattern.
    pub entry: usize,
}

impl Part {
    /// Without an inverter there is no tearing.
    pub fn new(system: Arc<System>, inverter: Option<&Inverter>) -> Self {
        let unknowns = |ids: &[ValueId]| -> SmallVec<[usize; 8]> {
            ids.iter().map(|id| id.index()).filter(|&index| index < system.unknowns).collect()
        };
        let (mut pattern, mut outputs) = (Pattern::default(), Vec::new());
        system.equations.iter().for_each(|row| pattern.push_row(unknowns(&row.operands)));
        for (index, procedure) in system.boxes.iter().enumerate() {
            for (position, &output) in procedure.outputs.iter().enumerate() {
                let mut columns = unknowns(&procedure.inputs);
                columns.extend(unknowns(&[output]));
                columns.sort_unstable();
                columns.dedup();
                pattern.push_row(columns);
                outputs.push((index, position));
            }
        }
        let height = pattern.height();
        system.constraints.iter().for_each(|row| pattern.push_row(unknowns(&row.operands)));
        let is_linear = outputs.is_empty()
            && system.equations.iter().all(|row| is_linear(&row.shape, &row.operands, system.unknowns));
        let nodes = |row: &Row<Equation>| match (row.shape.lhs().nodes(), row.shape.rhs().nodes()) {
            _ if row.shape.is_slow() => SLOW_ROW,
            (_, [.., Node::Call(call)]) => call.callee.function().cost(),
            (left, right) => left.len() + right.len(),
        };
        let calls_slowly = system.equations.iter().any(|row| row.shape.is_slow());
        let holders = pattern.transposed(pattern.height(), system.unknowns).0;
        let is_open = !is_linear && height < system.unknowns;
        Self {
            singletons: if is_open { singletons(&system, &pattern, &holders) } else { Vec::new() },
            holders,
            batches: Batch::all(&system),
            roles: angles::roles(&system),
            tearing: inverter
                .filter(|_| !is_linear && !calls_slowly)
                .and_then(|inverter| Tearing::new(&system, inverter)),
            is_slow: calls_slowly || !outputs.is_empty(),
            cost: 20 + system.equations.iter().map(nodes).sum::<usize>() + 200 * outputs.len(),
            system,
            pattern,
            height,
            outputs,
            is_linear,
            is_typical: false,
            generic_nullity: OnceLock::new(),
            balanced: OnceLock::new(),
            sequences: Default::default(),
            tearings: OnceLock::new(),
        }
    }

    /// Another form of some equations, whose known values are taken as they are.
    pub fn derived(system: System) -> Self {
        Self { generic_nullity: 0.into(), ..Self::new(Arc::new(system), None) }
    }

    pub fn balanced(&self) -> &Self {
        self.balanced.get_or_init(|| Box::new(Self::derived(balanced(&self.system))))
    }

    /// The formulas by which other unknowns follow from the `seeds`.
    pub fn sequence(&self, seeds: Vec<bool>) -> Arc<Sequence> {
        let new = || Arc::new(Sequence::new(self, seeds.clone()));
        let known = self.sequences[usize::from(seeds.contains(&true))].get_or_init(new);
        if known.seeds == seeds { known.clone() } else { new() }
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.system.unknowns
    }

    /// The equation of a row, or the boundary of its constraint. `None` for an output of a box.
    #[inline]
    pub fn equation(&self, row: usize) -> Option<(&Equation, &[ValueId])> {
        match row.checked_sub(self.height) {
            Some(index) => self.system.constraints.get(index).map(|row| (row.shape.boundary(), &row.operands[..])),
            None => self.system.equations.get(row).map(|row| (&*row.shape, &row.operands[..])),
        }
    }
}

/// At most one for each equation.
fn singletons(system: &System, pattern: &Pattern, holders: &Pattern) -> Vec<Singleton> {
    let of_row = |(row, Row { shape, operands }): (usize, &Row<Equation>)| {
        let is_singleton = |&entry: &usize| {
            let unknown = pattern.columns[entry];
            holders.row(unknown).len() == 1
                && shape.is_linear_in(|var: VarId| operands.get(var.index()).is_some_and(|id| id.index() == unknown))
        };
        pattern.span(row).find(is_singleton).map(|entry| Singleton { row, entry })
    };
    system.equations.iter().enumerate().filter_map(of_row).collect()
}

pub(super) fn is_linear(equation: &Equation, operands: &[ValueId], unknowns: usize) -> bool {
    equation.is_linear_in(|var: VarId| operands.get(var.index()).is_some_and(|id| id.index() < unknowns))
}

/// Where the values and rows of a part are in the whole system.
#[derive(Debug, Default)]
pub(super) struct Places {
    pub values: Vec<ValueId>,
    pub equations: Vec<usize>,
    pub constraints: Vec<usize>,
    pub boxes: Vec<usize>,
}

/// The connected parts, unless the system is one. Rows without an unknown make a part of their own, which is first.
pub(super) fn split(system: &System) -> Option<Vec<(System, Places)>> {
    let boxes: Vec<Vec<ValueId>> = system.boxes.iter().map(|row| [&row.inputs[..], &row.outputs].concat()).collect();
    let equations = system.equations.iter().map(|row| &row.operands[..]);
    let constraints = system.constraints.iter().map(|row| &row.operands[..]);
    let rows = equations.chain(constraints).chain(boxes.iter().map(Vec::as_slice));
    // Element 0 stands for having no unknown.
    let elements = |ids: &'_ [ValueId]| -> SmallVec<[usize; 8]> {
        ids.iter().filter(|id| id.index() < system.unknowns).map(|id| id.index() + 1).collect()
    };
    let mut sets = Sets((0..=system.unknowns).collect());
    let mut anchors = Vec::new();
    for members in rows.map(elements) {
        members.windows(2).for_each(|pair| sets.join(pair[0], pair[1]));
        anchors.push(members.first().copied().unwrap_or(0));
    }

    let mut parts: Vec<Places> = Vec::new();
    let mut homes = vec![0; system.unknowns + 1];
    for element in usize::from(!anchors.contains(&0))..=system.unknowns {
        let root = sets.find(element);
        homes[element] = if root == element { parts.len() } else { homes[root] };
        parts.resize_with(parts.len().max(homes[element] + 1), Places::default);
        parts[homes[element]].values.extend(element.checked_sub(1).map(|index| ValueId(index as u32)));
    }
    if parts.len() <= 1 {
        return None;
    }
    let mut homes = anchors.into_iter().map(|anchor| homes[anchor]);
    (0..system.equations.len()).zip(&mut homes).for_each(|(row, home)| parts[home].equations.push(row));
    (0..system.constraints.len()).zip(&mut homes).for_each(|(row, home)| parts[home].constraints.push(row));
    homes.enumerate().for_each(|(row, home)| parts[home].boxes.push(row));
    Some(parts.into_iter().map(|places| renumber(system, places)).collect())
}

/// The system of some rows. Its known operands are appended to `places.values`.
fn renumber(whole: &System, mut places: Places) -> (System, Places) {
    let Places { values, equations, constraints, boxes } = &mut places;
    let unknowns = values.len();
    let mut positions: hashbrown::HashMap<ValueId, ValueId> = values.iter().copied().zip((0..).map(ValueId)).collect();
    let mut place = |id: &ValueId| {
        *positions.entry(*id).or_insert_with(|| {
            values.push(*id);
            ValueId(values.len() as u32 - 1)
        })
    };
    fn moved<T>(row: &Row<T>, place: impl FnMut(&ValueId) -> ValueId) -> Row<T> {
        Row { shape: row.shape.clone(), operands: row.operands.iter().map(place).collect() }
    }
    let mut system = System { unknowns, ..System::default() };
    system.equations = equations.iter().map(|&row| moved(&whole.equations[row], &mut place)).collect();
    system.constraints = constraints.iter().map(|&row| moved(&whole.constraints[row], &mut place)).collect();
    for BoxRow { inputs, outputs } in boxes.iter().map(|&row| &whole.boxes[row]) {
        let [inputs, outputs] = [inputs, outputs].map(|ids| ids.iter().map(&mut place).collect());
        system.boxes.push(BoxRow { inputs, outputs });
    }
    (system, places)
}

/// Disjoint sets, each named by its least element.
struct Sets(Vec<usize>);

impl Sets {
    fn find(&mut self, mut element: usize) -> usize {
        while self.0[element] != element {
            self.0[element] = self.0[self.0[element]];
            element = self.0[element];
        }
        element
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
    }
}
