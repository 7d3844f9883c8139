"""Builds the itdl program with Go, and puts it in the wheel."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ProgramHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.folder = tempfile.TemporaryDirectory(prefix="itdl-wheel-")
        if version == "editable":  # It runs the itdl on PATH, which follows the checkout by "go install".
            return
        go = shutil.which("go")
        if go is None:
            raise RuntimeError("building the itdl wheel needs Go on PATH; see https://go.dev/dl")

        name = "itdl.exe" if os.name == "nt" else "itdl"
        program = os.path.join(self.folder.name, name)
        command = [go, "build", "-buildvcs=false", "-ldflags=-s -w", "-o", program, "./cmd/itdl"]
        subprocess.run(command, cwd=self.root, env={**os.environ, "CGO_ENABLED": "0"}, check=True)

        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["force_include"][program] = f"itdl/bin/{name}"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.folder.cleanup()
