//! The flags that look inside a run.

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Inspection, on standard error")]
pub struct InspectFlags {
    /// Print the program's tree before running it
    #[arg(long)]
    pub ast: bool,
    /// List a source file's bytecode before running it
    #[arg(long)]
    pub bytecode: bool,
    /// Print times, counts and the collector's figures after the run
    #[arg(long)]
    pub stats: bool,
}

impl InspectFlags {
    /// Turns `ast`, `bytecode` or `stats` on or off, and says whether it is now on.
    pub fn toggle(&mut self, name: &str) -> bool {
        let flag = match name {
            "ast" => &mut self.ast,
            "bytecode" => &mut self.bytecode,
            _ => &mut self.stats,
        };
        *flag = !*flag;
        *flag
    }
}
