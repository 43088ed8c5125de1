//! What a report says about the machine and about this build of Weft.

use serde::{Deserialize, Serialize};

use super::peer::ask;
use super::process::Invocation;

#[derive(Serialize, Deserialize)]
pub struct Machine {
    pub processor: Option<String>,
    pub architecture: String,
    /// How many threads can run at once.
    pub threads: usize,
    pub system: String,
}

#[derive(Serialize, Deserialize)]
pub struct Build {
    pub version: String,
    /// It ends in `-dirty` if the tree held changes.
    pub commit: Option<String>,
    pub compiler: Option<String>,
    pub debug: bool,
}

impl Machine {
    pub fn this() -> weft::Result<Self> {
        let processor = match std::fs::read_to_string("/proc/cpuinfo") {
            Ok(text) => text.lines().find_map(|line| Some(line.strip_prefix("model name")?.split_once(": ")?.1.into())),
            Err(_) => ask(&Invocation::new("sysctl"), &["-n", "machdep.cpu.brand_string"])?,
        };
        Ok(Self {
            processor,
            architecture: std::env::consts::ARCH.into(),
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            system: ask(&Invocation::new("uname"), &["-sr"])?.unwrap_or_else(|| std::env::consts::OS.into()),
        })
    }
}

impl Build {
    pub fn this() -> Self {
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            commit: option_env!("WEFT_COMMIT").map(Into::into),
            compiler: option_env!("WEFT_COMPILER").map(Into::into),
            debug: cfg!(debug_assertions),
        }
    }
}
