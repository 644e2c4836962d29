"""The folder that keeps the reports of the running test.

This is apart from the pytest plugin, so that `assert_conforms` works without importing pytest.
"""
from __future__ import annotations

import contextlib
import pathlib
import shutil


class Reports:
    """One test's folder, which is created only when a report is kept."""

    def __init__(self, folder: pathlib.Path):
        self.folder = folder
        self.count = 0

    def keep(self, draft: pathlib.Path, name: str) -> pathlib.Path:
        """Copies a file or a folder into this folder, and returns the path of the copy."""
        self.count += 1
        self.folder.mkdir(parents=True, exist_ok=True)
        path = self.folder / f"{name}-{self.count}{draft.suffix}"
        if draft.is_dir():
            shutil.copytree(draft, path, dirs_exist_ok=True)
        else:
            shutil.copyfile(draft, path)
        return path

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        if self.count > 0:
            with contextlib.suppress(OSError):
                self.folder.parent.rmdir()


# The pytest plugin sets this for the length of each test.
current: Reports | None = None
