"""Radio coverage, channels and light by wave tracing.

    scene = wavecone.load("city")
    coverage = wavecone.radio_map(scene, time_limit=3)
    a, tau = wavecone.paths(scene, receivers=[[10, 20, 1.5]]).cir()
    image = wavecone.render(wavecone.load("star"))

Units are SI, angles are in radians and z is up. A wrong type raises `TypeError`, any other fault in what
was given `ValueError`, and a failure of the machine `RuntimeError`. Doubts are issued as `UserWarning`.
"""

from ._antenna import Antenna
from ._image import Image, render
from ._map import RadioMap, radio_map
from ._native import VERSION as _VERSION
from ._paths import Paths, paths
from ._scene import Scene, load

__all__ = ["Antenna", "Image", "Paths", "RadioMap", "Scene", "load", "paths", "radio_map", "render"]
__version__ = _VERSION
