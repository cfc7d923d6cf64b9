//! `gemc` as the `CC` of a CMake project with a shared library, alone and behind ccache and distcc.

use crate::{Folder, Succeed};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::{Child, Stdio};
use std::time::Duration;

const GEMC: &str = env!("CARGO_BIN_EXE_gemc");

fn project() -> Folder {
    let folder = Folder::new();
    let lists = "cmake_minimum_required(VERSION 3.16)\nproject(counter C)\nfind_package(Threads REQUIRED)
        add_library(counter SHARED counter.c)\nadd_executable(main main.c)
        set_target_properties(counter main PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON)
        target_link_libraries(main counter Threads::Threads)";
    folder.write("CMakeLists.txt", lists);
    folder.write("counter.h", "#define STEP 2\nextern int count;\nint next(void);\n");
    folder.write("counter.c", "#include \"counter.h\"\nint count = 1;\nint next(void) { return count += STEP; }\n");
    let main = "#include <stdio.h>\n#include \"counter.h\"\nint main(void) { next(); printf(\"%d\\n\", count); }\n";
    folder.write("main.c", main);
    folder
}

/// Builds in parallel in a new folder `build`, and gives what the program prints.
fn build(folder: &Folder, launcher: &str, environment: &[(&str, String)]) -> String {
    let _ = std::fs::remove_dir_all(folder.path("build"));
    let launcher = format!("-DCMAKE_C_COMPILER_LAUNCHER={launcher}");
    folder.command("cmake", &["-B", "build", "-DCMAKE_BUILD_TYPE=RelWithDebInfo", &launcher]).env("CC", GEMC).succeed();
    rebuild(folder, environment)
}

fn rebuild(folder: &Folder, environment: &[(&str, String)]) -> String {
    folder.command("cmake", &["--build", "build", "-j", "2"]).envs(environment.iter().cloned()).succeed();
    folder.command(folder.path("build/main"), &[]).succeed()
}

#[test]
#[ignore = "needs cmake and make"]
fn cmake_builds_and_follows_headers() {
    let folder = project();
    assert_eq!(build(&folder, "", &[]), "3\n");
    folder.write("counter.h", "#define STEP 5\nextern int count;\nint next(void);\n");
    assert_eq!(rebuild(&folder, &[]), "6\n");
}

#[test]
#[ignore = "needs cmake, make and ccache"]
fn ccache_serves_the_second_build() {
    let folder = project();
    let environment = [("CCACHE_DIR", folder.path("cache").display().to_string())];
    for _ in 0..2 {
        assert_eq!(build(&folder, "ccache", &environment), "3\n");
    }
    let statistics = folder.command("ccache", &["--print-stats"]).envs(environment).succeed();
    let hits = statistics.lines().filter_map(|line| line.split_once("_cache_hit\t")?.1.parse::<u32>().ok());
    assert_eq!(hits.sum::<u32>(), 2, "{statistics}");
}

struct Daemon(Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
#[ignore = "needs cmake, make and distcc"]
fn a_distcc_daemon_compiles() {
    let folder = project();
    let address = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap().local_addr().unwrap();
    // Started by root, the daemon becomes another user, who must be able to reach the compiler.
    std::fs::copy(GEMC, folder.path("gemc")).unwrap();
    folder.write("commands", format!("{}\n", folder.path("gemc").display()));
    folder.command("chmod", &["-R", "a+rX", "."]).succeed();
    let mut daemon = folder.command("distccd", &["--daemon", "--no-detach", "--no-fork", "--log-stderr"]);
    daemon.args(["--listen", "127.0.0.1", "--allow", "127.0.0.1", "--port", &address.port().to_string()]);
    let _daemon = Daemon(daemon.env("DISTCC_CMDLIST", folder.path("commands")).stderr(Stdio::null()).spawn().unwrap());
    let is_listening =
        || TcpStream::connect(address).inspect_err(|_| std::thread::sleep(Duration::from_millis(100))).is_ok();
    assert!((0..300).any(|_| is_listening()));

    let state = folder.path(".").display().to_string();
    let environment = [("DISTCC_HOSTS", address.to_string()), ("DISTCC_FALLBACK", "0".into()), ("DISTCC_DIR", state)];
    assert_eq!(build(&folder, "distcc", &environment), "3\n");
}
