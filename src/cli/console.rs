//! Messages on standard error.

use std::io::{self, Write};

use env_logger::Env;
use log::Level;

use super::flags;

#[derive(Clone, Copy)]
pub struct Console {
    pub quiet: bool,
}

impl Console {
    /// Also routes the library's warnings here. Other crates stay silent unless `RUST_LOG` asks.
    pub fn start(quiet: bool) -> Self {
        env_logger::Builder::from_env(Env::default().default_filter_or("wavecone=warn"))
            .format(|line, record| {
                let level = match record.level() {
                    Level::Warn => "warning".to_owned(),
                    other => other.as_str().to_lowercase(),
                };
                if record.target().starts_with("wavecone") {
                    writeln!(line, "{level}: {}", flags::respell(&record.args().to_string()))
                } else {
                    writeln!(line, "{level}: [{}] {}", record.target(), record.args())
                }
            })
            .init();
        Self { quiet }
    }

    pub fn note(self, message: &str) {
        if !self.quiet {
            print_line(message);
        }
    }

    pub fn error(self, message: &str) {
        print_line(&format!("error: {}", flags::respell(message)));
    }
}

fn print_line(line: &str) {
    // `eprintln!` panics on a closed pipe, which would throw away the run.
    writeln!(io::stderr(), "{line}").ok();
}
