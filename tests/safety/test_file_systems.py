"""File systems that do what their manuals allow, and output that replaces a file."""

import errno
import os
import stat
import subprocess
import sys

import pytest
import trexio
from support import ROOT, contents, fingerprint, run
from trexio._support import output
from trexio.formats import convert

VALUES = {"nucleus.charge": [1], "nucleus.coord": [[0, 0, 0]], "csf.coefficient": [1.0]}
# FAIL_CLOSE and FAIL_SYNC hold a part of the names of the files that fail, with the errno CAUSE.
SHIM = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
static int fails(const char* variable, int fd) {
  char link[40], name[4096] = "";
  struct stat status;
  const char* part = getenv(variable);
  if (!part || fstat(fd, &status) != 0) return 0;
  if (strcmp(part, "folders") == 0) return S_ISDIR(status.st_mode);
  sprintf(link, "/proc/self/fd/%d", fd);
  return status.st_size > 0 && readlink(link, name, sizeof name - 1) > 0 && strstr(name, part);
}
static int failure(void) { errno = atoi(getenv("CAUSE")); return -1; }
int close(int fd) {
  const int has_failed = fails("FAIL_CLOSE", fd) && (fcntl(fd, F_GETFL) & O_ACCMODE) != O_RDONLY;
  const int result = ((int (*)(int))dlsym(RTLD_NEXT, "close"))(fd);
  return has_failed ? failure() : result;
}
int fsync(int fd) { return fails("FAIL_SYNC", fd) ? failure() : 0; }
"""


@pytest.fixture(scope="module")
def failing(tmp_path_factory):
    shim = tmp_path_factory.mktemp("shim") / "shim.so"
    run("cc", "-shared", "-fPIC", "-xc", "-", "-o", shim, "-ldl", input=SHIM)

    def python(code, folder):
        start = "import errno, os, pytest, trexio\nfrom os import environ\n"
        environment = os.environ | {"LD_PRELOAD": str(shim), "CAUSE": str(errno.EDQUOT)}
        run(sys.executable, "-c", start + code, cwd=folder, env=environment)

    return python


def make(path, back_end=trexio.TREXIO_TEXT):
    with trexio.File(path, "w", back_end) as f:
        f.update(VALUES)
    return path


def test_a_folder_that_cannot_be_synced_is_no_failure(failing, on_disk, tmp_path):
    code = f"""if True:
        environ["FAIL_SYNC"] = "folders"
        for cause in (errno.EOPNOTSUPP, errno.ENOSYS, errno.EINVAL):
            environ["CAUSE"] = str(cause)
            with trexio.File("file", "w", {on_disk}) as f:
                f.append("csf.coefficient", [1])
                f.flush()
        environ["CAUSE"] = str(errno.EIO)
        with pytest.raises(OSError, match="Input/output"), trexio.File("file", "w") as f:
            f.append("csf.coefficient", [1])"""
    failing(code, tmp_path)
    assert len(contents(tmp_path / "file")["csf.coefficient"]) == 3


def test_a_late_failure_commits_and_publishes_nothing(failing, tmp_path):
    make(tmp_path / "file")
    (tmp_path / "old.xyz").write_text("old")
    before = fingerprint(tmp_path / "file")
    code = """if True:
        from trexio.formats import convert
        def refused():
            return pytest.raises(OSError, match="quota")
        for call in ("FAIL_CLOSE", "FAIL_SYNC"):
            for part in ("nucleus.txt.part", "coefficient.txt", "size.part", "notice", ".saved"):
                environ[call] = part
                with refused(), trexio.File("file", "w") as f:
                    f.update({"nucleus.repulsion": 1.0})
                    f.append("csf.coefficient", [2])
                del environ[call]
                trexio.recover("file")
            environ[call] = "/new"
            for name in ("old.xyz", "file"):
                with refused():
                    convert("file", name, force=True)
            del environ[call]
        environ["FAIL_CLOSE"] = "/new"
        for copy in (convert, trexio._cp):
            with refused():
                copy("file", "new")"""
    failing(code, tmp_path)
    assert sorted(os.listdir(tmp_path)) == ["file", "old.xyz"]
    assert (fingerprint(tmp_path / "file"), (tmp_path / "old.xyz").read_text()) == (before, "old")


@pytest.mark.hdf5
@pytest.mark.parametrize("call", ["CLOSE", "SYNC"])
def test_a_new_hdf5_file_is_not_committed_after_a_late_failure(failing, call, tmp_path):
    code = f"""if True:
        f = trexio.File("file", "w")
        f.append("csf.coefficient", [1.0] * 400_000)
        environ["FAIL_{call}"] = "file"
        with pytest.raises(OSError, match="stays as it was last saved.*quota"):
            f.{"close" if call == "CLOSE" else "flush"}()
        f._discard()"""
    failing(code, tmp_path)
    assert list(contents(tmp_path / "file")) == ["metadata.package_version"]


def test_no_file_of_a_set_appears_if_another_cannot_be_synced(tmp_path, monkeypatch):
    def sync(path):
        if path.is_file() and path.read_text() == "first":
            raise OSError(errno.EDQUOT, "quota")

    monkeypatch.setattr(output, "sync_path", sync)
    paths = [tmp_path / "a", tmp_path / "b"]
    for path in paths:
        path.write_text("old")
    with pytest.raises(OSError, match="quota"), output.staged_together(paths, True) as drafts:
        drafts[0].write_text("first")
        drafts[1].write_text("second")
    assert [path.read_text() for path in paths] == ["old", "old"]


def test_a_full_sync_falls_back_only_where_it_is_unknown(tmp_path):
    program = r"""
    #include <errno.h>
    #include <fcntl.h>
    #define F_FULLFSYNC 51
    static int cause;
    #define fcntl(...) (errno = cause, -1)
    #include "support/system_posix.c"
    int main(void) {
      const int fd = open(".", O_RDONLY), causes[] = {ENOTSUP, ENOTTY, EINVAL, EIO, ENOSPC};
      for (int i = 0; i < 5; i++) cause = causes[i], printf("%d", trx_sync(fd));
    }"""
    (tmp_path / "trexio.h").write_text(
        "#include <stdbool.h>\n#include <stdint.h>\n"
        "enum { TREXIO_SUCCESS, TREXIO_FILE_ERROR, TREXIO_INVALID_ARG_1, TREXIO_INVALID_ARG_6,"
        " TREXIO_INVALID_ARG_9 };\ntypedef int32_t trexio_exit_code;"
    )
    options = ["-D_GNU_SOURCE", "-I.", f"-I{ROOT}/csrc", "-ffunction-sections", "-Wl,--gc-sections"]
    run("cc", *options, "-xc", "-", "-o", "sync", input=program, cwd=tmp_path)
    assert run(tmp_path / "sync", cwd=tmp_path).stdout == "11100"


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("to", ["xyz", "text"])
@pytest.mark.parametrize("was", ["xyz", "text"])
def test_force_keeps_permissions(was, to, tmp_path):
    source, path = make(tmp_path / "source"), tmp_path / "out"
    convert(source, path, to=was)
    for file in path.iterdir() if was == "text" else [path]:
        file.chmod(0o600 if file.name == "nucleus.txt" else 0o640)
    if was == "text":
        path.chmod(0o750)
    convert(source, path, to=to, force=True)
    assert mode(path) == (0o750 if to == "text" else 0o640)
    for file in path.iterdir() if to == "text" else []:
        assert mode(file) == (0o600 if (was, file.name) == ("text", "nucleus.txt") else 0o640)


def test_a_file_in_place_of_a_private_folder_is_private(tmp_path):
    make(tmp_path / "out").chmod(0o700)
    convert(make(tmp_path / "source"), tmp_path / "out", to="xyz", force=True)
    assert mode(tmp_path / "out") == 0o600


@pytest.mark.parametrize("can_exchange", [True, False])
def test_a_kill_between_the_renames_loses_no_folder(can_exchange, tmp_path):
    make(tmp_path / "source")
    with trexio.File(tmp_path / "out", "w", trexio.TREXIO_TEXT) as f:
        f["mo.num"] = 7
    code = f"""if True:
        import os, sys
        from trexio._support import output
        from trexio.formats import convert
        if not {can_exchange}:
            output.exchange_paths = lambda *paths: False
        def kill(event, arguments):
            if event in ("os.rename", "shutil.rmtree") and not os.path.exists("out"):
                os._exit(9)
        sys.addaudithook(kill)
        convert("source", "out", force=True)"""
    status = subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode
    if can_exchange:
        assert (status, sorted(os.listdir(tmp_path))) == (0, ["out", "source"])
        assert "csf.coefficient" in contents(tmp_path / "out")
    else:
        (old,) = tmp_path.glob("out.replaced-*")
        assert (status, contents(old)["mo.num"]) == (9, 7)


def test_two_steps_leave_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(output, "exchange_paths", lambda *paths: False)
    convert(make(tmp_path / "source"), make(tmp_path / "out"), to="xyz", force=True)
    assert sorted(os.listdir(tmp_path)) == ["out", "source"]
    assert (tmp_path / "out").is_file()
