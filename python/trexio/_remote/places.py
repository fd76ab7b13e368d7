"""A file elsewhere. One of these objects sees one version of it, however often it is opened."""

from __future__ import annotations

import errno
import io
import os
import shutil
import tempfile
import threading
import weakref
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import Any

from .. import _constants as c
from .._binding import known_names, refusal, wrong_type
from .addresses import (
    WEB,
    StorageOptions,
    is_local,
    is_plain_name,
    is_url,
    links_of,
    name_in,
    protocols_of,
    url_beside,
    url_inside,
    without_secrets,
)
from .failures import changed, explained, failure
from .origins import FileObjectOrigin, FilesystemOrigin, Origin, fresh_details, retried
from .range_cache import RangeCache
from .range_files import RangeFile
from .s3_objects import S3Object
from .web_client import client_options
from .web_origins import HttpOrigin, S3Origin

MAIN_TEXT_FILE = "metadata.txt"
ARCHIVES = ("zip", "tar")
PACKAGE_OF = {
    "s3": "s3fs",
    "s3a": "s3fs",
    "gs": "gcsfs",
    "gcs": "gcsfs",
    "http": "aiohttp",
    "https": "aiohttp",
}


def _remove_copy(folder: Path, copy: Path, owner: int) -> None:
    known_names.pop(str(copy), None)
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


class Remote:
    """It has the few members of a Path that make sense, but is none, so it cannot pass for one."""

    def __init__(self, label: str, name: str) -> None:
        self._label = label
        self.name = name
        self.stem, self.suffix = PurePosixPath(name).stem, PurePosixPath(name).suffix
        self._lock = threading.RLock()
        self.forget()

    def __str__(self) -> str:
        return self._label

    def __repr__(self) -> str:
        return f"<{self._label}>"

    def forget(self) -> None:
        """From now on it may be another version."""
        self._origin: Origin | None = None
        self._cache: RangeCache | None = None
        self._copy: Path | None = None
        self._is_examined = False
        self.is_absent = False  # as far as `exists` has found
        self._expected: object = None  # the version that another process has seen

    def _examine(self) -> Origin | None:
        """None for a folder."""
        raise NotImplementedError

    def _copy_folder(self, copy: Path) -> None:
        raise NotImplementedError

    def beside(self, name: str) -> Remote:
        """What a name inside this file stands for."""
        raise failure(
            str(self), f"an open file has no folder in which to find {name}", errno.ENOENT
        )

    def as_path(self) -> Path | None:
        """A file:// URL is a path, with all that the library does for one: locks, links, rights."""
        return None

    def origin(self) -> Origin | None:
        with self._lock, explained(str(self)):
            if not self._is_examined:
                self._origin = self._examine()
                self._is_examined = True
            return self._origin

    def with_name(self, name: str) -> Remote:
        return self.beside(name)

    def with_suffix(self, suffix: str) -> Remote:
        return self.beside(self.stem + suffix)

    def absolute(self) -> Remote:
        return self

    def _may_be_absent(self) -> bool:
        """Although access to it is denied."""
        return False

    def exists(self) -> bool:
        try:
            if not self.is_absent:
                self.origin()
        except FileNotFoundError:
            self.is_absent = True
        except PermissionError:
            if not self._may_be_absent():
                raise
            self.is_absent = True
        return not self.is_absent

    def is_file(self) -> bool:
        return self.exists() and self.origin() is not None

    def is_dir(self) -> bool:
        return self.exists() and self.origin() is None

    def ranges(self) -> RangeCache | None:
        """None if it can only be fetched whole."""
        with self._lock:
            origin = self.origin()
            if self._cache is None and origin and origin.has_ranges:
                self._cache = RangeCache(origin)
            return self._cache

    def local_copy(self) -> Path:
        """It lasts as long as this object."""
        with self._lock:
            if self._copy is None:
                origin = self.origin()
                folder = Path(tempfile.mkdtemp(prefix="trexio-"))
                copy = folder / (self.name if is_plain_name(self.name) else "file")
                weakref.finalize(self, _remove_copy, folder, copy, os.getpid())
                with explained(f"{self}: copying it to the temporary folder"):
                    if origin:
                        origin.copy_to(copy)
                    else:
                        self._copy_folder(copy)
                known_names[str(copy)] = str(self)
                self._copy = copy
            return self._copy


class FileObject(Remote):
    def __init__(self, file: Any) -> None:
        if isinstance(file, io.TextIOBase):
            raise wrong_type("a file object must be open in binary mode")
        name = getattr(file, "name", None) or getattr(file, "path", None)
        label = without_secrets(name) if isinstance(name, str) else "<open file>"
        super().__init__(label, PurePosixPath(label).name)
        self.file = file

    def _examine(self) -> Origin:
        if getattr(self.file, "closed", False):
            raise failure(str(self), "the file object is closed", errno.EINVAL)
        return FileObjectOrigin(str(self), self.file)

    def __reduce__(self) -> tuple[Any, ...]:
        raise wrong_type(f"{self} is an open file, and cannot go to another process; give its URL")


class Url(Remote):
    def __init__(self, url: str, options: StorageOptions, version: object = None) -> None:
        super().__init__(without_secrets(url), name_in(url))
        self._url = url
        self._options = dict(options)
        self._expected = version

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process must find the same version."""
        return Url, (
            self._url,
            self._options,
            self._origin.version if self._origin else self._expected,
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Url) and self._url == other._url

    def __hash__(self) -> int:
        return hash(self._url)

    def beside(self, name: str) -> Url:
        if not is_plain_name(name):
            cause = f"it names '{without_secrets(name)}', which is not in its folder"
            raise failure(str(self), f"{cause}, and is not followed", errno.EINVAL)
        return Url(url_beside(self._url, name), self._options)

    def anew(self) -> Url:
        """It sees what is there now."""
        return Url(self._url, self._options)

    def seen(self) -> Origin | None:
        return self._origin

    def require_undisturbed(self) -> None:
        """That it is as it was last seen, if it was looked at."""
        if self.is_absent and self.anew().exists():
            raise failure(str(self), "another writer has created it", errno.EEXIST)
        if self._origin:
            self._origin.require_same()

    def _may_be_absent(self) -> bool:
        with explained(str(self)):
            return self.speaks("s3") and not S3Object(*self.location).exists()

    def as_path(self) -> Path | None:
        return Path(self.location[1]) if is_local(self._url) else None

    @cached_property
    def location(self) -> tuple[Any, str]:
        """The file system of fsspec, and the path in it."""
        fsspec = _import_fsspec(str(self))
        for protocol in protocols_of(self._url):
            try:
                fsspec.get_filesystem_class(protocol)
            except ValueError:
                raise failure(str(self), f"fsspec knows no {protocol}://", errno.EINVAL) from None
            except ImportError as error:
                advice = f"pip install {PACKAGE_OF[protocol]}" if protocol in PACKAGE_OF else error
                detail = f"{self}: {protocol}:// needs another package: {advice}"
                raise refusal(c.TREXIO_BACK_END_MISSING, detail) from None
        with explained(str(self)):
            member, _, archive = self._url.partition("::")
            if member.partition("://")[0] in ARCHIVES and is_url(archive):
                return self._location_in_archive(fsspec, member, archive)
            if links_of(self._url)[-1].startswith(WEB):
                return self._location_on_the_web(fsspec)
            filesystem, path = fsspec.core.url_to_fs(self._url, **self._options)
        return filesystem, path

    def _location_on_the_web(self, fsspec: Any) -> tuple[Any, str]:
        """fsspec would take any :: in the last link for the start of another."""
        *outer, last = links_of(self._url)
        protocol = protocols_of(self._url)[-1]
        options = dict(self._options)
        for_client = options.pop(protocol, {})
        if not outer:
            return fsspec.filesystem(protocol, **client_options({**for_client, **options})), last
        options[protocol] = client_options(for_client)
        chain = "::".join([*outer, last.replace("::", "%3A%3A")])
        filesystem, path = fsspec.core.url_to_fs(chain, **options)
        return filesystem, path

    def _location_in_archive(self, fsspec: Any, member: str, url: str) -> tuple[Any, str]:
        """The archive is read as any object is, so that the same faults are met or told."""
        protocol = protocols_of(self._url)[0]
        for_server = dict(self._options)
        options = for_server.pop(protocol, {})
        for_server.update(for_server.pop("target_options", {}))  # fsspec's name for them
        archive = Url(url, for_server)
        self._archive = archive  # keeps the copy
        cache = archive.ranges()
        source = RangeFile(archive.name, cache) if cache else str(archive.local_copy())
        try:
            filesystem = fsspec.filesystem(protocol, fo=source, **options)
        except Exception:
            if isinstance(source, RangeFile) and source.failure:
                raise source.failure from None
            raise
        return filesystem, filesystem._strip_protocol(member)

    def is_cached(self) -> bool:
        """By fsspec, as in simplecache::s3://bucket/a.h5."""
        return any(protocol.endswith("cache") for protocol in protocols_of(self._url))

    def names_a_folder(self) -> bool:
        return self._url.endswith("/")

    def is_in_archive(self) -> bool:
        if protocols_of(self._url)[0] in ARCHIVES:
            return True
        _import_fsspec(str(self))
        from fsspec.archive import AbstractArchiveFileSystem

        return isinstance(self.location[0], AbstractArchiveFileSystem)

    def speaks(self, protocol: str) -> bool:
        """Directly, and not through a cache or an archive."""
        names = type(self.location[0]).protocol
        return protocol in ([names] if isinstance(names, str) else names)

    def _origin_at(self, path: str) -> Origin | None:
        filesystem = self.location[0]
        if self.speaks("http"):
            return self._on_the_web(path)
        is_s3 = self.speaks("s3")  # whose client tries again by itself, and for long
        ask = partial(fresh_details, filesystem, path)
        details = ask() if is_s3 else retried(str(self), ask)
        if details["type"] == "directory":
            return None
        kind = S3Origin if is_s3 else FilesystemOrigin
        return kind(str(self), filesystem, path, details)

    def _on_the_web(self, url: str) -> HttpOrigin:
        return retried(str(self), lambda: HttpOrigin(str(self), self.location[0], url))

    def _examine(self) -> Origin | None:
        origin = self._origin_at(self.location[1])
        if isinstance(origin, HttpOrigin) and origin.is_page and MAIN_TEXT_FILE in self._listing():
            return None
        if self._expected is not None and (origin is None or origin.version != self._expected):
            raise changed(str(self))
        return origin

    def _listing(self) -> dict[str, str]:
        """The paths of the files that a text file has, by name. A page may link to anything."""
        filesystem, path = self.location
        is_web = self.speaks("http")
        if is_web:
            listed = self._on_the_web(path).links()
        else:
            filesystem.invalidate_cache(path)
            listed = filesystem.ls(path, detail=False)
        names = {entry.rpartition("/")[2] for entry in listed}
        wanted = [name for name in names if name.endswith((".txt", ".txt.size")) or name[:1] == "."]
        return {
            name: url_inside(path, name) if is_web else f"{path.rstrip('/')}/{name}"
            for name in wanted
            if is_plain_name(name) and name != "."
        }

    def _copy_folder(self, copy: Path) -> None:
        """All versions are taken before the first byte and compared after the last."""
        paths = self._listing()
        if MAIN_TEXT_FILE not in paths:
            raise failure(str(self), "it is a folder, and not a TREXIO file", errno.EINVAL)
        origins = {name: self._origin_at(path) for name, path in paths.items()}
        files = {name: origin for name, origin in origins.items() if origin}
        copy.mkdir()
        for name, origin in files.items():
            origin.copy_to(copy / name)
        for origin in files.values():
            origin.require_same()
        if self._listing() != paths:
            raise changed(str(self))


class UrlName(str):
    """A URL as it may be printed, for code that passes names about. It opens as the whole URL."""

    remote: Url

    def __new__(cls, url: str, options: StorageOptions) -> UrlName:
        name = super().__new__(cls, without_secrets(url))
        name.remote = Url(url, options)
        return name


def _import_fsspec(label: str) -> Any:
    try:
        import fsspec
    except ImportError:
        detail = f"{label}: a URL needs the fsspec extra: pip install fsspec"
        raise refusal(c.TREXIO_BACK_END_MISSING, detail) from None
    return fsspec


def remote_or_none(place: object, options: StorageOptions | None = None) -> Remote | None:
    """None for a path."""
    if isinstance(place, UrlName):
        return place.remote
    if isinstance(place, str) and is_url(place):
        return Url(place, options or {})
    if options:
        raise wrong_type("storage_options are only for a URL")
    if isinstance(place, Remote):
        return place
    is_file = hasattr(place, "read") or hasattr(place, "write")
    return FileObject(place) if is_file and not isinstance(place, os.PathLike) else None
