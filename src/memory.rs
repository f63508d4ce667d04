//! `--max-memory`, by the accounts that Linux keeps of the process.
//!
//! Programs ask before they make a large array. For all other growth a thread looks now and then: it cancels the work,
//! and ends the process if that goes on growing.

use runtime::{Cancellation, Fault};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

const MEGABYTE: usize = 1 << 20;

/// The part of what the machine or a `ulimit` allows that is the default limit. The rest is room to stop in.
const USABLE: f64 = 0.8;

/// Work that grows by this part of the limit after it was cancelled ends the process.
const GRACE: f64 = 0.15;

/// Filling memory takes at least this long for each megabyte, so a look can wait until the limit might be reached.
const FASTEST: Duration = Duration::from_micros(100);
const SHORTEST_PAUSE: Duration = Duration::from_millis(2);

/// A cancellation is withdrawn after so many looks that find no growth.
const QUIET_LOOKS: u32 = 250;

/// What the flag says, in bytes.
static CHOSEN: OnceLock<usize> = OnceLock::new();

/// A bound on one line of `/proc/self/status`.
struct Allowance {
    account: &'static str,
    bytes: usize,
    help: &'static str,
}

/// The number after `label` in a file of the system.
fn figure(text: &str, label: &str) -> Option<usize> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

fn read(path: &str) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

/// The memory of the machine, or of the container.
fn installed() -> Option<usize> {
    let groups = read("/proc/self/cgroup");
    let group = std::path::Path::new(groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/"));
    let limits = group.ancestors().map(|group| format!("/sys/fs/cgroup{}/memory.max", group.display()));
    let limits = limits.chain(["/sys/fs/cgroup/memory/memory.limit_in_bytes".to_owned()]);
    let machine = figure(&read("/proc/meminfo"), "MemTotal:").map(|kilobytes| kilobytes << 10);
    limits.filter_map(|path| figure(&read(&path), "")).chain(machine).min()
}

fn allowances() -> &'static [Allowance] {
    static ALLOWANCES: OnceLock<Vec<Allowance>> = OnceLock::new();
    ALLOWANCES.get_or_init(|| {
        let (limits, usable) = (read("/proc/self/limits"), |bytes: usize| (bytes as f64 * USABLE) as usize);
        let resident = CHOSEN.get().copied().or_else(|| installed().map(usable));
        let all = [
            ("VmRSS:", resident, "--max-memory raises the limit"),
            ("VmData:", figure(&limits, "Max data size").map(usable), "`ulimit -d` raises the limit"),
            ("VmSize:", figure(&limits, "Max address space").map(usable), "`ulimit -v` raises the limit"),
        ];
        all.into_iter().filter_map(|(account, bytes, help)| Some(Allowance { account, bytes: bytes?, help })).collect()
    })
}

/// The allowance of which least is left, and the bytes that are used of it.
fn tightest() -> Option<(&'static Allowance, usize)> {
    let status = read("/proc/self/status");
    let used = allowances().iter().filter_map(|own| Some((own, figure(&status, own.account)? << 10)));
    used.min_by_key(|(own, used)| own.bytes as i128 - *used as i128)
}

fn shortage(allowance: &Allowance) -> Fault {
    let limit = format!("{} MB", allowance.bytes / MEGABYTE);
    Fault::limit("the memory that this needs", limit, "").with_help(allowance.help.to_owned())
}

/// Refuses to take so many more bytes, if they would be past the limit.
pub(crate) fn reserve(bytes: usize) -> Result<(), Fault> {
    match tightest() {
        Some((allowance, used)) if used.saturating_add(bytes) > allowance.bytes => Err(shortage(allowance)),
        _ => Ok(()),
    }
}

/// Whether the system says how much memory is used.
pub(crate) fn is_accounted() -> bool {
    std::path::Path::new("/proc/self/status").exists()
}

/// Holds the process to the limit from now on. `end` reports a fault, and exits.
pub(crate) fn watch(megabytes: Option<usize>, cancellation: Arc<Cancellation>, end: impl Fn(Fault) + Send + 'static) {
    megabytes.into_iter().for_each(|megabytes| _ = CHOSEN.set(megabytes.saturating_mul(MEGABYTE)));
    let look = move || {
        if allowances().iter().any(|own| own.account != "VmRSS:") {
            exit_on_refusal();
        }
        let (mut peak, mut quiet, mut cancelled_at) = (0, QUIET_LOOKS, 0);
        while let Some((allowance, used)) = tightest() {
            if used > allowance.bytes.max(peak) {
                if !cancellation.request(Some(shortage(allowance))) {
                    cancelled_at = used;
                } else if used.saturating_sub(cancelled_at) as f64 > allowance.bytes as f64 * GRACE {
                    end(shortage(allowance));
                }
                // The allocator may keep what is freed, so only further growth counts as a new excess.
                (peak, quiet) = (used + allowance.bytes / 100, 0);
            } else if quiet < QUIET_LOOKS {
                quiet += 1;
                (quiet == QUIET_LOOKS).then(|| cancellation.withdraw());
            } else if used <= allowance.bytes {
                peak = 0;
            }
            let room = if quiet < QUIET_LOOKS { 0 } else { allowance.bytes.max(peak).saturating_sub(used) / MEGABYTE };
            std::thread::sleep(FASTEST.saturating_mul(u32::try_from(room).unwrap_or(u32::MAX)).max(SHORTEST_PAUSE));
        }
    };
    drop(std::thread::Builder::new().stack_size(256 << 10).spawn(look));
}

/// Under a `ulimit` the system may refuse one large block between two looks. Rust then says so and aborts, which this
/// turns into the exit code of a limit.
fn exit_on_refusal() {
    let always = Arc::new(AtomicBool::new(true));
    drop(signal_hook::flag::register_conditional_shutdown(signal_hook::consts::SIGABRT, 3, always));
}
