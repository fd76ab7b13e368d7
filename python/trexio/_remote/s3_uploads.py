"""Uploads to S3. s3fs would send no If-Match, and leaves the parts of an interrupted upload."""

from __future__ import annotations

import errno
import math
import mimetypes
import warnings
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._binding import Error
from .failures import failure, s3_code_of, status_of
from .places import Url
from .s3_objects import S3Object
from .web_origins import S3Origin

SMALLEST_PART = 5 << 20
MOST_PARTS = 10_000
TIME_TO_ABORT = 10  # seconds; a scheduler soon follows SIGTERM with SIGKILL
UNKNOWN_HEADER = ("NotImplemented", "InvalidArgument", "InvalidRequest")


class S3Upload:
    def __init__(self, draft: Path, remote: Url) -> None:
        self._draft = draft
        self._remote = remote
        self._object = S3Object(*remote.location)
        self._filesystem = self._object.filesystem

    def run(self) -> None:
        self._remote.require_undisturbed()
        settings = self._settings()
        try:
            self._send(settings)
        except PermissionError as error:
            needs_rights = any(name.startswith(("Tagging", "Grant", "SSEKMS")) for name in settings)
            if isinstance(error, Error) or not needs_rights:
                raise
            cause = "access is denied, perhaps to its tags, rights or KMS key"
            advice = "the option s3_additional_kwargs sets others"
            raise failure(str(self._remote), f"{cause}; {advice}", errno.EACCES) from None
        self._filesystem.invalidate_cache(self._remote.location[1])

    def _settings(self) -> dict[str, Any]:
        settings = {}
        if kind := mimetypes.guess_type(self._draft)[0]:
            settings["ContentType"] = kind
        if self._remote.seen():
            settings |= self._object.settings(str(self._remote))
        return {**settings, **self._filesystem.s3_additional_kwargs}

    def _send(self, settings: dict[str, Any]) -> None:
        size = self._draft.stat().st_size
        part = max(self._filesystem.default_block_size, SMALLEST_PART, math.ceil(size / MOST_PARTS))
        if size <= part:
            self._finish("put_object", Body=self._draft.read_bytes(), **settings)
            return
        begun = self._object.start("create_multipart_upload", **settings)
        is_completed = False
        try:
            upload = begun.result()["UploadId"]
            parts = {"Parts": self._send_parts(upload, part)}
            is_completed = self._finish(
                "complete_multipart_upload", UploadId=upload, MultipartUpload=parts
            )
        finally:
            if not is_completed:
                self._abort(begun)

    def _send_parts(self, upload: str, size: int) -> list[dict[str, Any]]:
        at_once = getattr(self._filesystem, "max_concurrency", 1)
        sent: list[Future[Any]] = []
        try:
            with open(self._draft, "rb") as file:
                while data := file.read(size):
                    part = {"UploadId": upload, "PartNumber": len(sent) + 1, "Body": data}
                    sent.append(self._object.start("upload_part", **part))
                    if len(sent) >= at_once:
                        sent[-at_once].result()
            return [{"PartNumber": n, "ETag": f.result()["ETag"]} for n, f in enumerate(sent, 1)]
        finally:
            for request in sent:
                request.cancel()

    def _abort(self, begun: Future[Any]) -> None:
        try:
            if not begun.exception(TIME_TO_ABORT):
                upload = begun.result()["UploadId"]
                self._object.start("abort_multipart_upload", UploadId=upload).result(TIME_TO_ABORT)
        except Exception as error:
            if status_of(error) != 404:
                advice = "`aws s3api list-multipart-uploads` shows them"
                message = f"{self._remote}: parts of the upload may be left on the server; {advice}"
                warnings.warn(message, RuntimeWarning, 2)

    def _conditions(self) -> list[dict[str, str]]:
        """The ways to say it. Some versions of Ceph know an ETag only without its quotes."""
        if self._remote.is_absent:
            return [{"IfNoneMatch": "*"}]
        seen = self._remote.seen()
        if isinstance(seen, S3Origin) and seen.tag:
            return [{"IfMatch": seen.tag}, {"IfMatch": seen.tag.strip('"')}]
        return [{}]

    def _finish(self, method: str, **request: Any) -> bool:
        """The request that makes the object appear. False if it turns out to be there already."""
        label = str(self._remote)
        for condition in self._conditions():
            self._remote.require_undisturbed()  # a server may ignore the condition
            try:
                self._object.call(method, **request, **condition)
                return True
            except OSError as error:
                if condition and (status_of(error) == 501 or s3_code_of(error) in UNKNOWN_HEADER):
                    break
                if not condition or status_of(error) not in (404, 409, 412):
                    raise
                if self._has_arrived():
                    return False
                self._remote.require_undisturbed()
                if status_of(error) == 404:
                    raise
        else:
            cause = "the server says that another writer has stored it, or is doing so"
            raise failure(label, cause, errno.EEXIST)
        self._remote.require_undisturbed()
        if self._remote.is_absent and self._object.exists() is None:
            cause = "the server neither tells if it exists nor would protect it"
            raise failure(label, f"{cause}; `trexio convert --force` goes on", errno.EACCES)
        self._object.call(method, **request)
        return True

    def _has_arrived(self) -> bool:
        """If a reply is lost, the client asks again, and meets the object that it has just stored."""
        with suppress(Error), open(self._draft, "rb") as file:
            now = self._remote.anew().origin()
            if now and now.size == self._draft.stat().st_size:
                return all(piece == file.read(len(piece)) for piece in now.pieces(0, now.size))
        return False
