"""A 4 x 8 MIMO channel to a car that drives through the built-in city, and its capacity along the way."""

import numpy as np
from matplotlib import pyplot

import wavecone

scene = wavecone.load("city")
scene.set_transmitter("tx1", look_at=[-90, -35, 1.5], antenna=wavecone.Antenna("tr38901", rows=2, columns=4))
scene.set_receivers(antenna=wavecone.Antenna("half_wave_dipole", "VH", columns=2), velocity=[-14, 0, 0])
route = np.linspace([0, -35, 1.5], [-180, -35, 1.5], 19)

paths = wavecone.paths(scene, route, max_depth=4)
subcarriers = 30e3 * np.arange(-64, 64)
h = paths.cfr(subcarriers, sampling_frequency=28e3, num_time_steps=14)
print(f"{len(paths)} paths; the channel's shape is {h.shape}")

# By receiver, symbol, subcarrier, receive port and transmit port; 30 dBm over 8 ports, and -100 dBm of noise.
matrices = h[:, :, 0].transpose(0, 3, 4, 1, 2)
modes = np.linalg.svd(matrices, compute_uv=False)
capacity = np.log2(1 + 1e13 / 8 * modes**2).sum(axis=-1).mean(axis=(1, 2))

figure, axes = pyplot.subplots(1, 3, figsize=(15, 4.5), layout="constrained")
paths.plot(receiver=12, ax=axes[0])
paths.plot_profile(receiver=12, ax=axes[1])
axes[2].plot(route[:, 0], capacity)
axes[2].set(xlabel="x (m)", ylabel="capacity (bit/s/Hz)")
figure.savefig("route.png")
