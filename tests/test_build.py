"""Where the build looks for Eigen, Spectra and OpenMP, tested on imitations of installations."""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

DEPENDENCIES = Path(__file__).parents[1] / "cmake" / "Dependencies.cmake"
CMAKE, NINJA = shutil.which("cmake"), shutil.which("ninja")
pytestmark = pytest.mark.skipif(
    not (CMAKE and NINJA) or sys.platform == "win32", reason="needs cmake and ninja, on Unix"
)

PROJECT = f"""
cmake_minimum_required(VERSION 3.21)
project(probe LANGUAGES NONE)
include("{DEPENDENCIES}")
get_target_property(headers Spectra::Spectra INTERFACE_INCLUDE_DIRECTORIES)
file(WRITE "${{CMAKE_BINARY_DIR}}/found" "${{headers}}")
"""


def write(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def install_package(folder, name, version, headers):
    """A CMake package that, as Eigen's does, refuses a request for another major version."""
    target = {"Eigen3": "Eigen3::Eigen", "Spectra": "Spectra::Spectra"}[name]
    write(
        folder / f"{name}Config.cmake",
        f"add_library({target} INTERFACE IMPORTED)\n"
        f'target_include_directories({target} INTERFACE "{headers}")\n',
    )
    write(
        folder / f"{name}ConfigVersion.cmake",
        f"set(PACKAGE_VERSION {version})\n"
        f"string(COMPARE EQUAL ${{PACKAGE_FIND_VERSION_MAJOR}} {version[0]}"
        " PACKAGE_VERSION_COMPATIBLE)\n",
    )


def install_headers(prefix):
    write(prefix / "include/Spectra/DavidsonSymEigsSolver.h")
    return prefix / "include"


@pytest.fixture
def configure(tmp_path):
    """Configures as on a machine without apt or libraries, and returns Spectra's include folder."""

    def run(eigen="3.4.0", environment=None, **variables):
        write(tmp_path / "CMakeLists.txt", PROJECT)
        install_package(tmp_path / "eigen", "Eigen3", eigen, tmp_path)
        defaults = {
            "CMAKE_MAKE_PROGRAM": NINJA,
            "CMAKE_FIND_USE_CMAKE_SYSTEM_PATH": "OFF",
            "CMAKE_FIND_USE_SYSTEM_ENVIRONMENT_PATH": "OFF",
            "Eigen3_DIR": tmp_path / "eigen",
            "FIEDLER_SPECTRA_URL": (tmp_path / "absent.tar.gz").as_uri(),
        }
        flags = [f"-D{name}={value}" for name, value in (defaults | variables).items()]
        done = subprocess.run(
            [CMAKE, "-S", tmp_path, "-B", tmp_path / "out", "-G", "Ninja", *flags],
            env=environment or {},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(" ".join(done.stderr.split()))
        return Path((tmp_path / "out/found").read_text())

    return run


@pytest.fixture
def archive(tmp_path):
    install_headers(tmp_path / "spectra-1.0.1")
    return Path(shutil.make_archive(tmp_path / "spectra", "gztar", tmp_path, "spectra-1.0.1"))


# Spectra's releases install their package into one or the other.
@pytest.mark.parametrize("folder", ["share/spectra/cmake", "share/cmake/Spectra"])
@pytest.mark.parametrize("manager", ["CONDA_PREFIX", "HOMEBREW_PREFIX"])
def test_spectras_package_is_found_in_conda_and_homebrew(configure, tmp_path, manager, folder):
    install_package(tmp_path / "prefix" / folder, "Spectra", "1.2.0", tmp_path / "headers")
    assert configure(environment={manager: str(tmp_path / "prefix")}) == tmp_path / "headers"


def test_bare_headers_are_found_beside_python(configure, tmp_path):
    headers = install_headers(tmp_path / "prefix")
    assert configure(Python_EXECUTABLE=tmp_path / "prefix/bin/python") == headers


def test_a_named_folder_comes_before_an_installed_package(configure, tmp_path):
    install_package(tmp_path / "prefix/share/cmake/Spectra", "Spectra", "1.2.0", tmp_path)
    headers = install_headers(tmp_path / "own")
    assert configure(SPECTRA_INCLUDE_DIR=headers, CMAKE_PREFIX_PATH=tmp_path / "prefix") == headers


def test_a_named_folder_must_hold_spectra(configure, tmp_path):
    with pytest.raises(RuntimeError, match="Set it to the include folder of Spectra"):
        configure(SPECTRA_INCLUDE_DIR=tmp_path)


def test_the_archive_is_unpacked_only_if_its_hash_is_right(configure, archive, tmp_path):
    digest = hashlib.sha256(archive.read_bytes()).hexdigest()
    with pytest.raises(RuntimeError, match=f"its SHA-256 is {digest}, not "):
        configure(FIEDLER_SPECTRA_URL=archive.as_uri())
    assert not list((tmp_path / "out").rglob("*.h"))

    headers = configure(FIEDLER_SPECTRA_URL=archive.as_uri(), FIEDLER_SPECTRA_SHA256=digest)
    assert list((tmp_path / "out").rglob("*.h")) == list(headers.glob("Spectra/*.h")) != []


def test_a_failed_fetch_says_what_to_install(configure):
    with pytest.raises(RuntimeError, match=r"absent\.tar\.gz failed: .*conda: spectralib"):
        configure()


@pytest.mark.parametrize("version", ["3.4.0", "5.0.1"])
def test_eigen_3_4_and_5_are_accepted(configure, tmp_path, version):
    headers = install_headers(tmp_path / "own")
    assert configure(eigen=version, SPECTRA_INCLUDE_DIR=headers) == headers


def test_an_older_eigen_is_refused(configure):
    with pytest.raises(RuntimeError, match=r"Eigen 3\.4 or later was not found"):
        configure(eigen="3.3.9")


def test_homebrews_keg_only_libomp_is_found_for_apples_compiler(tmp_path):
    """Linux's Clang stands in for Apple's, which also leaves it to CMake to find the library."""
    clang = shutil.which("clang++") or pytest.skip("needs Clang")
    resources = subprocess.check_output([clang, "-print-resource-dir"], text=True).strip()
    library = Path(resources).parents[1] / "libomp.so"
    if not library.exists():
        pytest.skip("needs LLVM's OpenMP for Linux")
    keg = tmp_path / "homebrew/opt/libomp"
    (keg / "lib").mkdir(parents=True)
    (keg / "lib/libomp.so").symlink_to(library)
    write(
        tmp_path / "CMakeLists.txt",
        f"""
        cmake_minimum_required(VERSION 3.21)
        project(probe LANGUAGES CXX)
        set(APPLE ON)
        set(CMAKE_CXX_COMPILER_ID AppleClang)
        set(CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES "")
        set(CMAKE_SYSTEM_PREFIX_PATH "")
        include("{DEPENDENCIES.with_name("OpenMP.cmake")}")
        file(WRITE "${{CMAKE_BINARY_DIR}}/found" "${{OpenMP_CXX_FOUND}} ${{OpenMP_CXX_LIBRARIES}}")
        """,
    )
    subprocess.run(
        [CMAKE, "-S", tmp_path, "-B", tmp_path / "out", "-G", "Ninja"],
        env=os.environ | {"CXX": clang, "HOMEBREW_PREFIX": str(tmp_path / "homebrew")},
        check=True,
    )
    assert (tmp_path / "out/found").read_text() == f"TRUE {keg / 'lib/libomp.so'}"
