//! The user's names as identifiers of a target.

use super::Target;
use hashbrown::{HashMap, HashSet};

/// Besides the routines. Releases have renamed a parameter with any of these names, so none may go.
const COMMON: &str = "compute element put push list failure candidate until TOLERANCE";
const NUT: &str = "if fi do od nil true false pi self for to step exit new spawn send wait await become terminate grab \
    watch todo keep is on when after subtask spec c_fun all class use unit var vir rel alias init guess super of num \
    integer bool text prog any array plan run";
const PYTHON: &str = "False None True and as assert async await break class continue def del elif else except finally for \
    from global if import in is lambda nonlocal not or pass raise return try while with yield math abs min max len range \
    float bool int dict tuple str map zip iter error ValueError ArithmeticError Callable suppress Laws l I O";
const C: &str = "auto break case char const continue default do double else enum extern float for goto if inline int long \
    register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while asm typeof \
    main linux unix bool true false NAN INFINITY HUGE HUGE_VAL NULL List Laws PI CAPACITY DOMAIN SING OVERFLOW UNDERFLOW \
    TLOSS PLOSS MAXFLOAT sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh sqrt cbrt log log10 exp fabs round \
    floor ceil pow fmin fmax fmod copysign filled hypot expm1 log1p log2 erf erfc tgamma lgamma isnan isfinite isinf signbit math_errhandling";
const RUST: &str = "as async await break const continue crate dyn else enum extern false fn for gen if impl in let loop match \
    mod move mut pub ref return self Self static struct super trait true try type unsafe use where while abstract become box \
    do final macro override priv typeof unsized virtual yield Some None Ok Err Laws Results PI";

pub(crate) const GREEK: &str = "αalpha βbeta γgamma δdelta εepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu µmu νnu ξxi πpi ρrho \
    σsigma τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΣSigma ΦPhi ΨPsi ΩOmega äae öoe üue ÄAe ÖOe ÜUe ßss";

/// The names that are taken in one scope.
#[derive(Clone)]
pub(crate) struct Names {
    target: Target,
    taken: HashSet<String>,
    /// The last number that each wish has got.
    counts: HashMap<String, usize>,
}

impl Names {
    pub fn new(target: Target, functions: &[&str]) -> Self {
        let own = match target {
            Target::Python => PYTHON,
            Target::C => C,
            Target::Rust => RUST,
            Target::Nut | Target::Dot | Target::Latex => NUT,
        };
        let functions = functions.iter().copied().filter(|_| target == Target::Nut);
        let common =
            COMMON.split(' ').chain(crate::routines::names()).filter(|&name| target != Target::Nut && name != "grid");
        Self {
            target,
            taken: own.split(' ').chain(common).map(str::to_owned).chain(functions.map(str::to_owned)).collect(),
            counts: HashMap::new(),
        }
    }

    pub fn reserve(&mut self, name: &str) {
        self.taken.insert(name.to_owned());
    }

    /// `wish1`, `wish2` and so on.
    pub fn numbered(&mut self, wish: &str) -> String {
        let count = self.counts.entry_ref(wish).or_default();
        let names = std::iter::repeat_with(|| {
            *count += 1;
            format!("{wish}{count}")
        });
        names.into_iter().find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    /// An identifier that is like `wish`, and that nothing else has.
    pub fn fresh(&mut self, wish: &str) -> String {
        let mut name = String::new();
        for letter in wish.chars() {
            match (letter, GREEK.split(' ').find_map(|entry| entry.strip_prefix(letter))) {
                ('.' | '[' | ',', _) => name.push('_'),
                (']' | ' ', _) => {}
                ('#', _) => name.push('n'),
                _ if letter.is_ascii_alphanumeric() || letter == '_' || self.target == Target::Nut => name.push(letter),
                (_, Some(spelled)) => name.push_str(spelled),
                _ => name.push_str(&format!("u{:x}", u32::from(letter))),
            }
        }
        // The macros of C's own headers, and the functions of this program, have names of these forms.
        let is_function = ["laws_", "relation_", "subtask_"]
            .iter()
            .any(|prefix| name.strip_prefix(prefix).is_some_and(|rest| rest.parse::<u32>().is_ok()));
        if is_function
            || self.target == Target::C && (name.starts_with("M_") || name.starts_with("FP_"))
            || self.taken.contains(&name)
        {
            name.push('_');
        }
        let mut candidates = (1..).map(|count| if count == 1 { name.clone() } else { format!("{name}{count}") });
        candidates.find(|candidate| self.taken.insert(candidate.clone())).unwrap_or_default()
    }
}
