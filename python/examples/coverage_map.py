"""Maps the built-in city with a second site, and draws the path gain and the best server."""

from matplotlib import pyplot

import wavecone

scene = wavecone.load("city")
panel = wavecone.Antenna("tr38901", rows=4)
scene.add_transmitter("west", [-150, 0, 25], look_at=[0, 0, 0], power_dbm=40, antenna=panel)

coverage = wavecone.radio_map(scene, samples=300_000, cell_size=2)
served = coverage.rss.max(axis=0) > 1e-12
print(f"{served.mean():.0%} of cells receive more than -90 dBm")

figure, (left, right) = pyplot.subplots(1, 2, figsize=(12, 4.8), layout="compressed")
coverage.plot(ax=left)
coverage.plot("best_server", ax=right)
figure.savefig("coverage.png")
