//! The command line.

use std::path::PathBuf;

use lexopt::prelude::*;

use crate::Result;
use crate::catalog::Group;
use crate::measure::Metric;

pub const USAGE: &str = "\
usage: peers [FILTER...] [OPTION...]

A filter is part of a program's name, or a group: hennessy, applications, libraries, pascal, ada.

  --gemc PATH       the gemc to measure (default: a release build)
  --gemc-flag FLAG  one more flag for gemc; may be repeated
  --runs N          timed runs of each binary (default 5); 0 only checks the output
  --small           give each C program its small amount of work
  --metric NAME     time (CPU time, the default), or cycles or instructions, by `perf stat`
  --compile-times   also time the compilers, in place of using the peers' cached binaries
  --compile-runs N  timed builds by each compiler (default 3)
  --chart FILE      draw compile time against run time as SVG; implies --compile-times
  --timeout N       seconds allowed to each command (default 300)
  --directory PATH  where binaries are kept (default: target/peers)
";

#[derive(Default)]
pub struct Options {
    filters: Vec<String>,
    pub gemc: Option<PathBuf>,
    pub gemc_flags: Vec<String>,
    pub runs: usize,
    pub small: bool,
    pub metric: Metric,
    pub compile_times: bool,
    pub compile_runs: usize,
    pub chart: Option<PathBuf>,
    pub timeout: u32,
    pub directory: Option<PathBuf>,
}

impl Options {
    /// Returns `None` when asked for help.
    pub fn parse(mut parser: lexopt::Parser) -> Result<Option<Self>> {
        let mut options = Self { runs: 5, compile_runs: 3, timeout: 300, ..Self::default() };
        while let Some(argument) = parser.next()? {
            match argument {
                Value(filter) => options.filters.push(filter.string()?),
                Long("gemc") => options.gemc = Some(parser.value()?.into()),
                Long("gemc-flag") => options.gemc_flags.push(parser.value()?.string()?),
                Long("runs") => options.runs = parser.value()?.parse()?,
                Long("small") => options.small = true,
                Long("metric") => options.metric = parser.value()?.parse()?,
                Long("compile-times") => options.compile_times = true,
                Long("compile-runs") => options.compile_runs = parser.value()?.parse::<std::num::NonZeroUsize>()?.get(),
                Long("chart") => options.chart = Some(parser.value()?.into()),
                Long("timeout") => options.timeout = parser.value()?.parse()?,
                Long("directory") => options.directory = Some(parser.value()?.into()),
                Short('h') | Long("help") => return Ok(None),
                _ => return Err(argument.unexpected().into()),
            }
        }
        options.compile_times |= options.chart.is_some();
        Ok(Some(options))
    }

    pub fn selects(&self, group: Group, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| filter == group.name() || name.contains(filter))
    }
}
