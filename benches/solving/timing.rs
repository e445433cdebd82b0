//! Measures whole processes. The runs that are compared take turns, so that a busy moment hits them alike.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

pub struct Run(Vec<OsString>);

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// The peak resident memory.
    pub megabytes: f64,
    /// The run ended with `unknown`.
    pub undecided: bool,
}

impl Run {
    pub fn new(program: impl AsRef<Path>) -> Run {
        Run(vec![]).with_path(program)
    }

    /// The arguments are split at spaces.
    pub fn with(mut self, arguments: &str) -> Run {
        self.0.extend(arguments.split_whitespace().map(OsString::from));
        self
    }

    pub fn with_path(mut self, path: impl AsRef<Path>) -> Run {
        self.0.push(path.as_ref().into());
        self
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.0[0]);
        command.args(&self.0[1..]).stdin(Stdio::null()).stderr(Stdio::null());
        command
    }

    pub fn output(&self) -> Vec<u8> {
        self.command().output().expect("the program starts").stdout
    }

    fn once(&self) -> Cost {
        let started = Instant::now();
        let child = self.command().stdout(Stdio::null()).spawn().map(|child| child.id()).expect("the program starts");
        // SAFETY: all zeros is a valid `rusage`, and `wait4` writes only to the two places that it is given.
        let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
        unsafe { libc::wait4(child as libc::pid_t, &mut status, 0, &mut usage) };
        assert!(libc::WIFEXITED(status) && libc::WEXITSTATUS(status) != 2, "{:?} failed", self.0);
        let unit = if cfg!(target_os = "macos") { 1e6 } else { 1e3 };
        Cost {
            seconds: started.elapsed().as_secs_f64(),
            megabytes: usage.ru_maxrss as f64 / unit,
            undecided: libc::WEXITSTATUS(status) == 3,
        }
    }
}

impl Cost {
    pub fn time(&self) -> String {
        let time =
            if self.seconds < 1.0 { format!("{:.0} ms", self.seconds * 1e3) } else { format!("{:.2} s", self.seconds) };
        if self.undecided { time + " (unknown)" } else { time }
    }
}

/// The median cost of each run.
pub fn measure(runs: &[&Run], rounds: usize) -> Vec<Cost> {
    let samples: Vec<Vec<Cost>> = (0..rounds).map(|_| runs.iter().map(|run| run.once()).collect()).collect();
    let median = |index: usize| {
        let mut own: Vec<Cost> = samples.iter().map(|round| round[index]).collect();
        own.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        own[rounds / 2]
    };
    (0..runs.len()).map(median).collect()
}

pub fn heading() {
    println!("| Work | Cost | Against | Cost | Time | Memory |\n| --- | ---: | --- | ---: | ---: | ---: |");
}

pub fn print_row(work: &str, ours: &Cost, against: &str, theirs: &Cost) {
    let cost = |cost: &Cost| format!("{}, {:.0} MB", cost.time(), cost.megabytes);
    let ratio = |ratio: f64| if ratio < 0.1 { format!("1/{:.0}", ratio.recip()) } else { format!("{ratio:.2}×") };
    println!(
        "| {work} | {} | {against} | {} | {} | {} |",
        cost(ours),
        cost(theirs),
        ratio(ours.seconds / theirs.seconds),
        ratio(ours.megabytes / theirs.megabytes)
    );
}

pub fn compare(work: &str, ours: &Run, against: &str, theirs: &Run, rounds: usize) {
    let costs = measure(&[ours, theirs], rounds);
    print_row(work, &costs[0], against, &costs[1]);
}
