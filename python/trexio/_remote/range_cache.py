"""Serves HDF5's reads with few requests: small ones from blocks, and runs of large ones from a download."""

from __future__ import annotations

import errno
import os
import threading
from collections import OrderedDict, deque

import numpy as np

from .downloads import SEGMENT, Download, Parts
from .failures import failure
from .origins import Origin

BLOCK = 64 << 10
SMALLEST_BULK = 8 << 10  # HDF5's own structures are smaller
MOST_BLOCKS = 256
MOST_SEGMENTS = 16
MOST_DOWNLOADS = 3  # the indices and the values of a stream may lie far apart
LONGEST_SKIP = 4  # segments that are cheaper to receive than to ask anew
RUN = 2 * SEGMENT  # so many bytes, fetched close together, foretell more
COST_OF_A_REQUEST = 512 << 10  # as if it were so many bytes


class _Recent(OrderedDict[int, Parts]):
    """Forgets what was used least lately."""

    def __init__(self, room: int) -> None:
        super().__init__()
        self._room = room

    def use(self, number: int) -> Parts | None:
        if number in self:
            self.move_to_end(number)
        return self.get(number)

    def keep(self, number: int, data: Parts) -> None:
        self[number] = data
        if len(self) > self._room:
            self.popitem(last=False)


class RangeCache:
    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.size = origin.size or 0
        self.reads_ahead = True
        self._process = os.getpid()
        self._lock = threading.Lock()
        self._blocks = _Recent(MOST_BLOCKS)
        self._segments = _Recent(MOST_SEGMENTS)
        self._downloads: list[Download] = []
        self._requests: deque[tuple[int, int]] = deque(maxlen=32)  # the latest: segment and cost
        self._keep_blocks(0, origin.head)

    def read_at(self, offset: int, target: memoryview) -> None:
        if os.getpid() != self._process:
            cause = "the parent process opened it; open it again after the fork"
            raise failure(self.origin.label, cause, errno.EINVAL)
        with self._lock:
            is_bulk = self.reads_ahead and len(target) >= SMALLEST_BULK
            while target:
                done = self._from_segment(offset, target, is_bulk)
                done = done or self._from_blocks(offset, target)
                done = done or self._from_origin(offset, target)
                offset, target = offset + done, target[done:]

    def _from_segment(self, offset: int, target: memoryview, is_bulk: bool) -> int:
        """Each of these three gives the number of bytes that it has filled."""
        number, inside = divmod(offset, SEGMENT)
        segment = self._segments.use(number)
        if segment is None and is_bulk:
            segment = self._segment_of_a_run(number)
        return _copy(segment, inside, target)

    def _segment_of_a_run(self, number: int) -> Parts | None:
        """None if nothing speaks for a run of reads here."""
        under_way = [d for d in self._downloads if 0 <= number - d.next <= LONGEST_SKIP]
        if under_way:
            download = max(under_way, key=lambda d: d.next)
            self._downloads.remove(download)  # it stays out if it fails or is interrupted
            return self._receive(download, number)
        if any(0 < d.next - number <= MOST_SEGMENTS // 2 for d in self._downloads):
            # A second download would soon fetch the same as the first.
            segment = bytearray(min(SEGMENT, self.size - number * SEGMENT))
            self.origin.fill(number * SEGMENT, memoryview(segment))
            self._segments.keep(number, [memoryview(segment)])
            return self._segments[number]
        near = [cost for segment, cost in self._requests if 0 <= number - segment <= LONGEST_SKIP]
        return self._receive(Download(self.origin, number), number) if sum(near) >= RUN else None

    def _receive(self, download: Download, number: int) -> Parts | None:
        segment = None
        while download.next <= number:
            if (segment := download.take()) is None:
                self._requests.clear()
                return None
            self._segments.keep(download.next - 1, segment)
        self._downloads = [*self._downloads, download][-MOST_DOWNLOADS:]
        return segment

    def _from_blocks(self, offset: int, target: memoryview) -> int:
        number, inside = divmod(offset, BLOCK)
        if number not in self._blocks and len(target) <= 3 * BLOCK:
            start = number * BLOCK
            stop = min(-(-(offset + len(target)) // BLOCK) * BLOCK, self.size)
            data = bytearray(stop - start)
            self._from_origin(start, memoryview(data))
            self._keep_blocks(start, bytes(data))
        return _copy(self._blocks.use(number), inside, target)

    def _keep_blocks(self, start: int, data: bytes) -> None:
        for inside in range(0, len(data), BLOCK):
            block = data[inside : inside + BLOCK]
            if len(block) == BLOCK or start + len(data) == self.size:
                self._blocks.keep((start + inside) // BLOCK, [memoryview(block)])

    def _from_origin(self, offset: int, target: memoryview) -> int:
        self._requests.append(
            ((offset + len(target)) // SEGMENT, max(len(target), COST_OF_A_REQUEST))
        )
        self.origin.fill(offset, target)
        return len(target)


def _copy(parts: Parts | None, skipped: int, target: memoryview) -> int:
    """NumPy lets other threads run while it copies."""
    room = np.frombuffer(target, np.uint8)
    done = 0
    for part in parts or []:
        wanted = part[skipped : skipped + len(room) - done]
        skipped = max(skipped - len(part), 0)
        if wanted:
            room[done : done + len(wanted)] = np.frombuffer(wanted, np.uint8)
            done += len(wanted)
    return done
