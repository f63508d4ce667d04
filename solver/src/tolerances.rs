//! Every threshold of the solver, with its reason. Limits that are counts stay with the loops that they end.

use std::ops::RangeInclusive;

// The size of terms.

/// A difference below this part of the size of its terms may be only their rounding.
pub const NOISE: f64 = 4.0 * f64::EPSILON;
/// What a root in floats may leave over, as a part of the size of the terms.
pub const ROUNDING: f64 = 32.0 * f64::EPSILON;
/// Terms count as at least this large, because below it floats are about to run out of digits.
pub const LEAST_SIZE: f64 = 1e-285;
/// The tolerance never allows a sensitive function more relative error than this on account of its argument.
pub const MAX_SLACK: f64 = 1e-3;
/// Nor an angle more than this many radians.
pub const MAX_ANGLE_SLACK: f64 = 1e-6;

// One equation.

/// A value whose error is at most this part of it has twelve right digits.
pub const ACCURATE: f64 = 2e-13;
/// A range that is no wider than this part of its size is as good as one point: it is what accurate parameters make of
/// a pole or a jump.
pub const ONE_POINT: f64 = 1e-10;
/// A fraction that no pattern of roots is likely to hit.
pub const GENERIC: f64 = 0.618_033_988_749_895;
/// A root that is within this part of a bound may belong on it.
pub const NEAR_BOUND: f64 = 1e-6;

// Linear algebra.

/// The relative perturbation that stands for the rounding of one operation.
pub const PERTURBATION: f64 = 4.0 * f64::EPSILON;
/// A number is told from zero when it is this many times its perturbation.
pub const CLEAR_OF_ZERO: f64 = 8.0;
/// A pivot is at least this part of the largest entry in its column, which bounds the growth of entries.
pub const PIVOT_THRESHOLD: f64 = 0.1;
/// The terms of a row count as at least this large, so that its weight times an entry does not overflow.
pub const LEAST_ROW_SIZE: f64 = 1e-150;
/// A multiple of a row that is this small beside the terms that it came from has cancelled.
pub const CANCELLED_MULTIPLE: f64 = 1e-9;
/// A vector with less than this part of its length outside a span lies in it.
pub const DEPENDENT: f64 = 1e-10;
/// A point that is beyond a plane by this part of its terms is there only by rounding.
pub const PLANE_ROUNDING: f64 = 1e-15;
/// A singular value of a scaled matrix below this is zero: a step along it would keep too few digits.
pub const LEAST_SINGULAR_VALUE: f64 = 1e-10;
/// Mirror images that differ by no more than this part do so by the rounding of the scales of a long chain of rows.
pub const ASYMMETRY: f64 = 1e-13;
/// What a solution from Cholesky's factors leaves of a row, as a part of its terms: that asymmetry, and long sums.
pub const SOLUTION_RESIDUE: f64 = 1e-12;
/// A sum of sizes of random solutions is multiplied by this to stand for the largest one.
pub const ESTIMATE_MARGIN: f64 = 4.0;

// Newton's method and least squares. Steps are in units of the scales.

/// A scale falls to no less than this part of its start, or an unknown that tends to zero would never settle.
pub const LEAST_SCALE: f64 = 1e-8;
/// A step goes this part of the way to a bound that it would cross, since laws are often undefined on it.
pub const SHARE_TO_BOUND: f64 = 0.95;
/// After a Newton step this short, quadratic convergence leaves only rounding.
pub const SETTLED_STEP: f64 = 1e-9;
/// A step that is cut to less than this part crawls, as it does towards a singular point.
pub const CRAWLING_STEP: f64 = 1e-2;
/// A correction of more than this part of the last shows linear convergence; at a double root it is a quarter.
pub const LINEAR_CONVERGENCE: f64 = 0.2;
/// A correction or an error of more than this part of the last has stopped falling.
pub const STAGNATION: f64 = 0.9;
/// The damping of a first step, which is the root of the residuals within this range: neither a leap nor a crawl.
pub const FIRST_DAMPING: RangeInclusive<f64> = 1e-4..=0.3;
/// The damping that leaves a Gauss-Newton step as it is, but lets equations repeat each other: its square is rounding.
pub const GAUSS_NEWTON_DAMPING: f64 = 1e-7;
/// With less damping, the matrix of a step is singular to rounding where the Jacobian is.
pub const LEAST_DAMPING: f64 = 1e-13;
/// With more damping, no step moves the point.
pub const MOST_DAMPING: f64 = 1e12;
/// After a failed step the damping is at least this part of the residuals, below which it would change nothing.
pub const RETRY_DAMPING: f64 = 1e-3;
/// A failed step this short failed by rounding, so no shorter one is tried.
pub const LEAST_STEP: f64 = 1e-13;
/// A step longer than this, where the rows nearly hold, runs along a family of solutions.
pub const DRIFTING_STEP: f64 = 1e-2;
/// A step longer than this is progress even if the residuals hardly fall, as across a plateau.
pub const LONG_STEP: f64 = 0.3;
/// A step that leaves more than this part of the residuals is slow.
pub const SLOW_DESCENT: f64 = 0.99;
/// An equation is divided by at least this part of its terms, so that one that is flat here does not outweigh the rest.
pub const ROW_SIZE_SHARE: f64 = 0.1;
/// The multiple of a homotopy has at least this scale, so that it crosses zero in a finite number of strides.
pub const CURVE_LEAST_MULTIPLE: f64 = 1e-3;
/// A point is on the curve when its correction is this part of the stride: the next stride errs by more.
pub const CURVE_CORRECTED: f64 = 1e-3;
/// A curve that needs shorter strides than this has met a singular point.
pub const CURVE_LEAST_STRIDE: f64 = 1e-6;
/// A curve that gets this far leads to infinity.
pub const CURVE_ESCAPED: f64 = 1e12;

// Systems.

/// Two terms of a quotient that are within this part of their sizes may be 0/0: floats get no closer to such a point.
pub const VANISHING: f64 = 1e-4;
/// An error of this size is only rounding.
pub const PRECISE: f64 = 16.0 * f64::EPSILON;
/// Stands for an infinite derivative, as of a root at zero. Its square is still finite.
pub const STEEPEST: f64 = 1e100;
/// How far inside a strict inequality a point is put, as a part of its terms. The room may be narrow, so each is tried.
pub const ENTRY_DEPTHS: [f64; 3] = [1e-2, 1e-5, 1e-9];
/// A sum of entries of null vectors that is this small beside its terms is zero: those entries have few digits.
pub const CANCELLED_RATE: f64 = 1e-5;
/// An error above this is more than rounding.
pub const INEXACT: f64 = 1e-12;
/// The share of a point's error at which another point is clearly the better one.
pub const FAR_LESS: f64 = 1e-2;
/// A point within this part of another may be a better form of it, and not another solution.
pub const NEARBY: f64 = 0.3;
/// A descent that leaves less than this has only tiny unknowns still to place.
pub const NEARLY_SOLVED: f64 = 1e-5;
/// An unknown below this part of the largest may be all that an iteration left of a zero.
pub const MAY_BE_NOISE: f64 = 1e-5;
/// Floats place a double root to about this part of it.
pub const DOUBLE_ROOT: f64 = 1e-7;
/// A root that the rows place no better than to this part of the scales is none.
pub const PLACED: f64 = 1e-3;
/// The points of one multiple root lie within this part of the scales.
pub const CLUSTER: f64 = 1e-2;
/// Points whose fixed unknowns agree within this part of the scales are one solution.
pub const SAME_FAMILY: f64 = 1e-6;
/// Where a family meets a root, the rows grow with the cube of the distance, and hold to rounding about this far.
pub const CLEAR_OF_BOUNDARY: f64 = 1e-3;
/// Unless a guess is negative, a solution with a negative value counts as this many times as far from the guesses: the
/// mirror image of a trace amount is as near to them as the amount itself.
pub const NEGATIVE_HANDICAP: f64 = 2.0;
/// Krawczyk's test tries a box this many times as wide as the last one must be.
pub const INFLATION: f64 = 2.0;
/// Steps shorter than this part of each unknown are where Newton's method converges quadratically.
pub const QUADRATIC_REACH: f64 = 1e-2;
/// A first step in the logarithms is no longer than this, since sums are far from linear in them.
pub const LONGEST_LOGARITHMIC_STEP: f64 = 8.0;
/// A residual is uncertain by at least this, which covers what underflows.
pub const LEAST_RESIDUAL: f64 = 1e-305;
/// A matrix is regular beyond doubt if its perturbations change a solution by less than this part.
pub const REGULAR: f64 = 0.1;
/// A pivot that its perturbation changes by more than this part leaves the rank in doubt.
pub const SHAKY: f64 = 1e-4;
/// The relative error of a derivative from differences.
pub const DIFFERENCE_ERROR: f64 = 1e-7;
/// The relative error of a supplied function that does not state its own.
pub const SUPPLIED_ERROR: f64 = 1e-13;
/// What cannot be enclosed is taken to vary by at most this many times what its samples do.
pub const SAMPLING_MARGIN: f64 = 2.0;
/// A divisor whose rounding is more than this part of it is beside a pole or a hole.
pub const LOST_DIGITS: f64 = 1e-9;
/// Below this a term is about to underflow.
pub const FADED: f64 = 1e10 * LEAST_SIZE;
/// Unknowns this many times the square of the data are where any rows agree.
pub const FAR_BEYOND: f64 = 1e6;
/// Typical values are made consistent to this, far above rounding and far below their differences.
pub const TYPICAL_TOLERANCE: f64 = 1e-9;
/// An end of a range that moves by less than this part is not worth another sweep over the rows.
pub const NOTABLE_SHRINKING: f64 = 0.05;

// Uncertainty.

/// A model is tried this many standard uncertainties from its givens, which covers 95% of their values.
pub const PROBE_REACH: f64 = 2.0;
/// Where it is then this many uncertainties from its tangent, first order says nothing of the spread.
pub const FAR_FROM_LINEAR: f64 = 10.0;
/// Two forms of a term that are within this part of it print alike.
pub const TERMS_AGREE: f64 = 1e-2;
/// Differences that are off by more than this part of an uncertainty leave it no digit.
pub const ROUGH_TERMS: f64 = 0.1;
/// A step of differences is at least this part of a value, or rounding would leave them few digits.
pub const LEAST_DIFFERENCE: f64 = 1e-9;
/// Differences are extrapolated until they are within this part, far beyond the digits that an uncertainty has.
pub const EXTRAPOLATED: f64 = 1e-7;

// Fits.

/// A column with less than this part outside the others is taken to lie in them: its multiple would keep few digits.
pub const COLLINEAR: f64 = 1e-11;
/// Steps go on until they are this part of the standard errors, which leaves a value its sixth digit even where its
/// error is larger than itself.
pub const FIT_SETTLED: f64 = 1e-8;
/// A point is a minimum if its step is this part of the standard errors, which no printed digit shows.
pub const FIT_ACCEPTED: f64 = 1e-3;
/// A change of this part of the residuals changes their sum of squares by little more than its rounding.
pub const FIT_NEAR: f64 = 1e-7;
/// Two sums of squares within this part are those of equal minima.
pub const SAME_SUM: f64 = 1e-8;
/// A sum that is lower by this many variances is not so by chance: it is more than three standard errors away.
pub const SIGNIFICANT: f64 = 10.0;
/// The weights of a broken constraint, as multiples of the observations. The last leaves an excess of its inverse square.
pub const PENALTIES: [f64; 4] = [1.0, 1e2, 1e4, 1e6];
/// A fit keeps this part of the terms of a constraint inside it, which is more than a penalty leaves.
pub const CONSTRAINT_MARGIN: f64 = 1e-10;
/// Stands for a value that must be above zero and would rather not be. Its cube is still a float.
pub const BESIDE_ZERO: f64 = 1e-100;

// Linear programs. The simplex method works on scaled data; in extended numbers its residue is zero.

/// What is left of a sum of numbers of about one that should have been zero.
pub const SCALED_RESIDUE: f64 = 1e-14;
/// A pivot of a factorization is this many residues, or the matrix is singular.
pub const PIVOT_OVER_RESIDUE: f64 = 1e3;
/// A value or a reduced cost may be this many residues on the wrong side, which leaves room to choose a large pivot.
pub const FEASIBLE_OVER_RESIDUE: f64 = 1e6;
/// The first perturbation of costs and bounds, in floats and in extended numbers: well above what each can tell from zero.
pub const PERTURBATIONS: [f64; 2] = [1e-6, 1e-14];
/// A pivot that differs by more than this part between its row and its column shows that the factors have decayed.
pub const PIVOTS_AGREE: f64 = 1e-7;
/// A longer step is not worth a pivot of less than this part of the best one.
pub const STEADY_PIVOT: f64 = 0.1;
/// An updated squared length that falls below this has cancelled.
pub const LEAST_EDGE_WEIGHT: f64 = 1e-4;
/// The disturbance of an extended sum: ten orders above its rounding, and six below the digits of any float.
pub const SUM_DISTURBANCE: f64 = 1e-22;
/// The disturbance of a value that floats have computed: about a hundred times its rounding.
pub const COMPUTED_DISTURBANCE: f64 = 2e-14;
/// A certificate holds for data that differ by no more than this part, which is beyond the digits of a float.
pub const CERTIFIED: f64 = 1e-18;
/// The same, where the data or the certificate were computed in floats.
pub const CERTIFIED_IN_FLOATS: f64 = 1e-13;
/// A relaxed value this near to a whole number is tried there.
pub const NEARLY_WHOLE: f64 = 1e-6;
/// A relaxed cost within this part of the best one is computed again in extended numbers.
pub const NEARLY_TIED: f64 = 1e-9;

// Smooth optimization.

/// Restoration goes on until each limit is within this part of its terms, so that it adds no noise to the cost.
pub const RESTORED: f64 = NOISE / 2.0;
/// A limit is met within this part of its size, if no step gets closer.
pub const LIMIT_MET: f64 = 1e-12;
/// A limit is divided by at least this part of its terms, so that one without a gradient has a finite weight.
pub const LIMIT_SIZE_SHARE: f64 = 1e-8;
/// A term below this part of another is a trace: a step in it, however large a factor, does not disturb the other.
pub const TRACE: f64 = 1e-4;
/// How far the logarithm of an amount may move in one step, and that of a trace.
pub const LOGARITHMIC_STEPS: [f64; 2] = [2.0, 50.0];
/// An amount falls no further, so that its reciprocal stays finite.
pub const LEAST_AMOUNT: f64 = 1e-290;
/// A proof that no point is best covers values up to this size, whose cubes are still finite.
pub const LARGEST_SEARCHED: f64 = 1e100;
/// Some truly feasible point lies within this part of one that holds to rounding.
pub const WITNESS_MARGIN: f64 = 1e-9;
/// Descents from this far around an optimum show how sharply it is placed: beyond the blur of a minimum as flat as `x^4`.
pub const RETURN_REACH: f64 = 1e-3;

// Time. A tolerance bounds the error of one step.

/// The fine run's tolerance is this part of the error that is wanted, since errors add up over thousands of steps.
pub const SPARE_DIGITS: f64 = 3e-5;
/// The coarse run's tolerance is this many times the fine one's.
pub const COARSER: f64 = 30.0;
/// Below this, the estimate of the error of a step is itself rounding.
pub const FINEST_TOLERANCE: f64 = 3e-14;
/// An explicit step is cheap, so it is held to this part of the tolerance.
pub const EXPLICIT_SHARE: f64 = 0.1;
/// A state is held to the tolerance times its value, or times this part of its recent size if that is more.
pub const STATE_SHARE: f64 = 0.1;
/// A state that has been 0 so far is taken to be this part of the largest one.
pub const UNBORN_STATE: f64 = 1e-6;
/// A state that dies away is followed to this part of its peak.
pub const FADED_STATE: f64 = 1e-30;
/// Absolute tolerances are kept until one is off by this factor, since the stepper must then be made anew.
pub const NOTABLE_RETUNING: f64 = 4.0;
/// A first step changes no state by more than this part of its size.
pub const FIRST_STEP: f64 = 1e-2;
/// Nor is it more than this part of the longest step.
pub const FIRST_PART: f64 = 1e-5;
/// The relative step of a one-sided difference, which balances its rounding against its curvature.
pub const DIFFERENCE_STEP: f64 = 1.5e-8;
/// At these tolerances an explicit step follows the fastest change in dozens of steps, unless that has died away. So
/// one that spans this part of its time is held back by it.
pub const STIFF_STEP: f64 = 0.3;
/// A term in time may pass its values at the ends of a step by this part of its size.
pub const HIDDEN_PEAK: f64 = 0.25;
/// A run that moves on by less than this part of the time has gained none.
pub const NO_PROGRESS: f64 = 1e-10;
/// Events that are within this part of the time would be a thousand million in all.
pub const CROWDED_EVENTS: f64 = 1e-9;
/// After an event the next is sought from this part of the step on, since a value that has just crossed may soon return.
pub const FIRST_LOOK: f64 = 1e-13;
/// The shortest stretches, as parts of a step, on which a rough value is sampled, and one that nearly crosses.
pub const LEAST_LOOKS: [f64; 2] = [1e-3, 1e-7];
/// A parabola may miss a sample by this part of the range of the samples and their distance from a crossing.
pub const ROUGHNESS: f64 = 0.03;
/// The argument of a root counts as 0 down to this part of its peak below that, so that a tank can run empty.
pub const RADICAND_SLACK: f64 = 1e-9;
/// A condition is broken when it is off by this part of its peak, which the error of a run does not explain.
pub const BROKEN_CONDITION: f64 = 1e-7;
/// States are put back on their invariants when they are this many tolerances away.
pub const DRIFT: f64 = 10.0;
/// Old factors serve for as long as each correction is this part of the last.
pub const CHORD_CONTRACTION: f64 = 1e-2;
/// How far a start is moved off a singular point, as a part of its peak.
pub const SINGULAR_NUDGE: f64 = 1e-3;
/// A law whose gradient has less than this part outside the span of the others' repeats them.
pub const REPEATED_LAW: f64 = 1e-7;
/// The part of the last difference between two runs that counts as an error of the next value.
pub const EARLIER_GAP: f64 = 0.1;
/// Two runs that differ by this part of a value's peak have parted.
pub const LOST_TRACK: f64 = 0.03;
/// A value below this part of its peak has no digits of its own that a run must get right.
pub const SMALL_BESIDE_PEAK: f64 = 1e-4;
