"""The installed program and library, outside the checkout."""
import os
import re
import shutil
import socket
import subprocess

import pytest

from tools import BUILD, PATIENCE, ROOT, skoro

pytestmark = pytest.mark.optimised_only


def run(*words, **options):
    result = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, timeout=900, **options
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


@pytest.fixture
def prefix(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "usr")
    return tmp_path / "usr"


@pytest.mark.parametrize("way", ["pkg-config", "cmake"])
def test_the_manuals_program_builds_against_the_installed_library(prefix, tmp_path, way):
    manual = (ROOT / "docs/library.md").read_text()
    (tmp_path / "example.c").write_text(re.search("```c\n(.*?)```", manual, re.S)[1])
    (library,) = prefix.rglob("libskoro.so")
    if way == "pkg-config":
        flags = run(
            "pkg-config",
            "--cflags",
            "--libs",
            "skoro",
            env={**os.environ, "PKG_CONFIG_PATH": str(library.parent / "pkgconfig")},
        )
        run(
            "cc",
            "-std=c11",
            "-Wall",
            "-Werror",
            "example.c",
            "-o",
            "example",
            *flags.split(),
            cwd=tmp_path,
        )
    else:
        (tmp_path / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.20)\nproject(example C)\n"
            "find_package(skoro REQUIRED)\nadd_executable(example example.c)\n"
            "target_link_libraries(example skoro::skoro skoro::exact)\n"
        )
        run("cmake", ".", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
        run("cmake", "--build", ".", cwd=tmp_path)
    assert (
        run(tmp_path / "example", env={"LD_LIBRARY_PATH": str(library.parent)})
        == re.search("```text\n(.*?)```", manual, re.S)[1]
    )


def test_the_streaming_library_is_free_of_glpk_and_exports_only_its_header(prefix):
    (library,) = prefix.rglob("libskoro.so")
    assert set(re.findall(r"NEEDED +(\w+)", run("objdump", "-p", library))) <= {"libc", "libm"}
    declared = set(
        re.findall(
            r"SKORO_API [^(;]*?(skoro_\w+)\(", (prefix / "include/skoro/skoro.h").read_text()
        )
    )
    assert (
        set(run("nm", "-D", "--defined-only", "--format=just-symbols", library).split()) == declared
    )


def test_the_manual_page_and_the_completion_know_the_options(prefix):
    page = prefix / "share/man/man1/skoro.1"
    assert run("groff", "-man", "-ww", "-z", page) == ""
    assert "--allow-partial" in run("groff", "-man", "-Tascii", "-P-cbou", page)
    for words, expected in (("skoro di", "distance"), ("skoro check --time-t", "--time-tolerance")):
        script = f""". {prefix}/share/bash-completion/completions/skoro
            COMP_WORDS=({words}) COMP_CWORD={words.count(" ")}
            _skoro skoro "${{COMP_WORDS[-1]}}" x
            echo "${{COMPREPLY[*]}}"
        """
        assert (
            run("bash", "-c", script, env={"PATH": f"{prefix}/bin:/usr/bin:/bin"})
            == expected + "\n"
        )


def test_the_monitor_tells_systemd_that_it_is_ready_and_alive(rig, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as supervisor:
        supervisor.bind(f"\0skoro-{os.getpid()}")
        supervisor.settimeout(PATIENCE)
        rig(options={"env": {**os.environ, "NOTIFY_SOCKET": f"@skoro-{os.getpid()}"}})
        assert [supervisor.recv(100) for _ in range(3)] == [
            b"READY=1",
            b"WATCHDOG=1",
            b"WATCHDOG=1",
        ]


def test_the_demo_runs_from_the_package(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    (package,) = tmp_path.glob("skoro_*.deb")
    assert "libzmq5" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg-deb", "-x", package, tmp_path / "root")
    for path in (
        "lib/systemd/system/skoro@.service",
        "share/skoro/configs/zeromq.yaml",
        "share/doc/skoro/copyright",
    ):
        assert (tmp_path / "root/usr" / path).exists()
    assert "caught the fault" in run(tmp_path / "root/usr/bin/skoro", "demo", cwd="/")
    model = tmp_path / "root/usr/share/skoro/motor.fmu"
    assert "caught the fault" in run(tmp_path / "root/usr/bin/skoro", "demo", "--fmu", model)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout")
def test_the_demo_runs_from_a_clone(tmp_path):
    run("git", "clone", "--quiet", ROOT.as_uri(), tmp_path / "clone")
    run(tmp_path / "clone/run", "build")
    shutil.move(tmp_path / "clone/build/skoro", tmp_path)
    shutil.rmtree(tmp_path / "clone")
    assert run(tmp_path / "skoro", "--version") == skoro("--version").stdout
    assert "caught the fault" in run(tmp_path / "skoro", "demo", cwd=tmp_path)
