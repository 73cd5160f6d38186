"""Tries heights for the city's mast on a Dask cluster (needs `distributed`)."""

from distributed import Client, LocalCluster

import wavecone

HEIGHTS = [10, 20, 30, 40]


def trace(scene: wavecone.Scene, height: float) -> wavecone.RadioMap:
    # Tasks on one worker share their argument.
    scene = scene.copy()
    x, y, _ = scene.transmitters["tx1"]
    scene.set_transmitter("tx1", position=[x, y, height])
    return wavecone.radio_map(scene, samples=100_000, cell_size=10)


if __name__ == "__main__":
    # Each run uses all the cores of its machine, so a worker needs one thread.
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        city = client.scatter(wavecone.load("city"))
        maps = client.gather([client.submit(trace, city, height) for height in HEIGHTS])
    for height, coverage in zip(HEIGHTS, maps, strict=True):
        print(f"{height} m: {(coverage.path_gain > 1e-12).mean():.1%} of cells are above -120 dB")
