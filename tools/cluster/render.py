#!/usr/bin/env python3
"""Renders a scene in shards on a Dask cluster, and merges them (needs `distributed`).

Example: render.py --shards 16 -o map.png -- munich.xml --tx 8.5,21,27 --samples 1G
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from distributed import Client, KilledWorker, LocalCluster, as_completed

# Small shards even out unequal workers and cost little when one is lost, but each loads the scene.
SHARDS_PER_WORKER = 4


def trace(command: list[str], folder: str, film: str | None) -> tuple[int, str, bytes]:
    """Runs on a worker. Returns the exit status, the messages, and the part unless `film` keeps it."""
    # Without this, the tracer of a killed worker would run on beside its replacement.
    tether = ["setpriv", "--pdeathsig", "KILL"] if shutil.which("setpriv") else []
    with tempfile.TemporaryDirectory(prefix="wavecone-") as scratch:
        path = Path(film or Path(scratch, "part.film"))
        run = subprocess.run(
            [*tether, *command, "--offline", "--quiet", "--resume", "-o", str(path)],
            # A built-in scene, or one with an absolute path, needs no shared folder.
            cwd=folder if Path(folder).is_dir() else scratch,
            capture_output=True,
            text=True,
            errors="replace",
        )
        return run.returncode, run.stderr, path.read_bytes() if run.returncode == 0 and not film else b""


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--scheduler", metavar="ADDRESS", help="a running scheduler: tcp://head:8786")
    where.add_argument("--workers", type=positive, default=2, help="of the local cluster (default 2)")
    parser.add_argument("--shards", type=positive, help=f"default: {SHARDS_PER_WORKER} for each worker")
    parser.add_argument("--parts", type=Path, metavar="FOLDER", help="a shared folder for checkpoints")
    parser.add_argument("--wavecone", default="wavecone", metavar="PATH", help="the binary, on all machines")
    parser.add_argument("-o", "--output", action="append", required=True, metavar="FILE")
    parser.add_argument("--stats", metavar="FILE.json")
    parser.add_argument("scene", nargs="+", help="after `--`: the scene and wavecone's flags")
    arguments = parser.parse_args()
    if not shutil.which(arguments.wavecone):
        parser.error(f"{arguments.wavecone} was not found; install it, or give --wavecone PATH")
    if arguments.parts and not arguments.shards:
        parser.error("--parts needs --shards, so that a repeated command finds the same parts")
    return arguments


def local_cluster(workers: int) -> LocalCluster:
    """Dask runs whatever code it is sent, so every port is on loopback."""
    threads = os.environ.get("RAYON_NUM_THREADS", str(max(1, (os.cpu_count() or 1) // workers)))
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        env={"RAYON_NUM_THREADS": threads},
    )


def trace_all(client: Client, arguments: argparse.Namespace, folder: Path) -> list[Path]:
    """Dask gives the shards of a lost worker to the others. A shard that fails ends the run."""
    client.wait_for_workers(1)
    count = arguments.shards or SHARDS_PER_WORKER * len(client.nthreads())
    parts = {}
    for number in range(1, count + 1):
        path = folder / f"{number}-of-{count}.film"
        command = [arguments.wavecone, *arguments.scene, "--shard", f"{number}/{count}"]
        kept = str(path) if arguments.parts else None
        parts[client.submit(trace, command, os.getcwd(), kept, pure=False)] = path

    shown = set()
    for done, future in enumerate(as_completed(list(parts)), start=1):
        status, messages, film = future.result()
        if messages not in shown:
            shown.add(messages)
            sys.stderr.write(messages)
        if status != 0:
            print(f"error: {parts[future].name} ended with status {status}", file=sys.stderr)
            sys.exit(2 if status == 2 else 1)
        if film:
            parts[future].write_bytes(film)
        # Or Dask would keep the part, and trace it again if its worker were lost.
        future.release()
        print(f"{done} of {count} shards done", file=sys.stderr, flush=True)
    return list(parts.values())


def check_outputs(wavecone: str, flags: list[str], scratch: str) -> None:
    """Merge checks its outputs before it reads a part, so it can tell a mistyped path in advance."""
    absent = str(Path(scratch, "absent.film"))
    run = subprocess.run([wavecone, "merge", absent, *flags], capture_output=True, text=True)
    if absent not in run.stderr:
        sys.stderr.write(run.stderr)
        sys.exit(run.returncode)


def main() -> int:
    arguments = parse_arguments()
    flags = [f"--output={path}" for path in arguments.output]
    flags += [f"--stats={arguments.stats}"] if arguments.stats else []
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="wavecone-"))
        check_outputs(arguments.wavecone, flags, scratch)
        folder = (arguments.parts or Path(scratch)).resolve()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            cluster = arguments.scheduler or stack.enter_context(local_cluster(arguments.workers))
            parts = trace_all(stack.enter_context(Client(cluster)), arguments, folder)
        except (OSError, KilledWorker) as error:
            print(f"error: {error}", file=sys.stderr)
            return 1
        return subprocess.run([arguments.wavecone, "merge", *parts, *flags]).returncode


if __name__ == "__main__":
    sys.exit(main())
