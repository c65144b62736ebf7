"""Install patrig into a clean environment, and run its demo beside a user's own config.py.

python -m benchmarks.installation wheel     from a built wheel
python -m benchmarks.installation git       from a git+file:// URL of the last commit
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SCRIPT = """
import config, rig
assert config.MINE and "site-packages" in rig.__file__
assert len(rig.reduce(next(iter(__import__("glob").glob("patrig-demo/*.h5")))).points) >= 8
"""


def check(source):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        wanted = f"git+{ROOT.as_uri()}"
        if source == "wheel":
            build = [sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT]
            subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
            (wanted,) = folder.glob("*.whl")
        venv.create(folder / "env", with_pip=True)
        programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        subprocess.run([programs / "python", "-m", "pip", "install", "--quiet", wanted], check=True)
        (empty := folder / "empty").mkdir()
        (empty / "config.py").write_text("MINE = True\n")
        subprocess.run([programs / "patrig", "demo"], cwd=empty, check=True)
        subprocess.run([programs / "python", "-c", SCRIPT], cwd=empty, check=True)
        installed = {path.name for path in (folder / "env").glob("**/site-packages/*")}
        assert not installed & {"config", "tests", "benchmarks"}
    print(f"patrig installs from {source}, and its demo runs.")


if __name__ == "__main__":
    check(*sys.argv[1:])
