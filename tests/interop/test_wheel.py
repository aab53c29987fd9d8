"""Build the wheel, install it where there is no Rust, and lint with it: by hand and through pre-commit."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from places import REPOSITORY
from test_install import QUICK

GOOD = "module good { namespace urn:good; prefix g; import ietf-inet-types { prefix inet; } leaf a { type inet:uri; } }"
BAD = "module bad { namespace urn:bad; prefix b; leaf a { type uint61; } }"


def run(folder: Path, *command: str | Path, status: int = 0, env: dict[str, str] | None = None) -> str:
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=False, timeout=1800)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_the_wheel_lints(tmp_path: Path) -> None:
    # The quickest build, which also shows that the network code can be left out.
    quick = ["--profile", "dev", "--no-default-features", *QUICK]
    run(REPOSITORY, "maturin", "build", *quick, "--compatibility", "linux", "--out", tmp_path)
    [wheel] = tmp_path.glob("cargo_yang-*-py3-none-*.whl")
    fresh = tmp_path / "fresh"
    run(tmp_path, sys.executable, "-m", "venv", "--without-pip", fresh)
    run(tmp_path, sys.executable, "-m", "pip", "--python", fresh / "bin/python", "install", "--no-index", wheel)

    models, hooks = tmp_path / "models", tmp_path / "hooks"
    for folder in [models, hooks]:
        run(tmp_path, "git", "init", folder)
    (models / "good.yang").write_text(GOOD)
    (models / "bad.yang").write_text(BAD)
    alone = {"PATH": str(fresh / "bin")}
    run(models, "cargo-yang", "lint", "good.yang", env=alone)
    assert "unknown-type" in run(models, "cargo-yang", "lint", "bad.yang", status=1, env=alone)

    shutil.copy(REPOSITORY / ".pre-commit-hooks.yaml", hooks)
    run(hooks, "git", "add", ".")
    run(hooks, "git", "-c", "user.name=CI", "-c", "user.email=", "commit", "--no-verify", "--message=Hooks")
    revision = run(hooks, "git", "rev-parse", "HEAD").strip()
    manual = (REPOSITORY / "docs/install.md").read_text(encoding="utf-8").split("```yaml\n")[1].split("```")[0]
    (models / ".pre-commit-config.yaml").write_text(manual.replace("URL", str(hooks)).replace("TAG", revision))
    env = os.environ | {"PATH": f"{fresh / 'bin'}:{os.environ['PATH']}", "PRE_COMMIT_HOME": str(tmp_path / "cache")}
    (models / "good@2026-01-01.yang").write_text(GOOD.replace("leaf a", "revision 2026-01-01; leaf a"))
    run(models, "git", "add", ".")
    both = ["--files", "good.yang", "good@2026-01-01.yang"]
    assert "Passed" in run(models, "pre-commit", "run", "yang-lint", *both, env=env)
    assert "were modified" in run(models, "pre-commit", "run", "yang-fmt", *both, status=1, env=env)
    assert "Passed" in run(models, "pre-commit", "run", "yang-fmt", *both, env=env)
    assert "unknown-type" in run(models, "pre-commit", "run", "yang-lint", "--files", "bad.yang", status=1, env=env)
