<!-- A Cornell box. Its colours are spectra, since the two renderers lift RGB in different ways. -->
<scene version="3.0.0">
    <integrator type="path"><integer name="max_depth" value="10"/></integrator>
    <sensor type="perspective">
        <float name="fov" value="36"/>
        <transform name="to_world"><lookat origin="0 0 3.9" target="0 0 0" up="0 1 0"/></transform>
        <film type="hdrfilm">
            <integer name="width" value="64"/>
            <integer name="height" value="64"/>
            <rfilter type="box"/>
        </film>
    </sensor>

    <bsdf type="diffuse" id="white"><spectrum name="reflectance" value="360:0.6, 480:0.73, 830:0.75"/></bsdf>
    <bsdf type="diffuse" id="red"><spectrum name="reflectance" value="360:0.05, 570:0.06, 620:0.6, 830:0.65"/></bsdf>
    <bsdf type="diffuse" id="green"><spectrum name="reflectance" value="360:0.08, 470:0.1, 530:0.48, 600:0.15, 830:0.1"/></bsdf>
    <shape type="rectangle">
        <transform name="to_world"><translate z="-1"/></transform>
        <ref id="white"/>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><rotate x="1" angle="-90"/><translate y="-1"/></transform>
        <ref id="white"/>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><rotate x="1" angle="90"/><translate y="1"/></transform>
        <ref id="white"/>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><rotate y="1" angle="90"/><translate x="-1"/></transform>
        <ref id="red"/>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><rotate y="1" angle="-90"/><translate x="1"/></transform>
        <ref id="green"/>
    </shape>

    <shape type="rectangle">
        <transform name="to_world"><scale value="0.3"/><rotate x="1" angle="90"/><translate y="0.99"/></transform>
        <emitter type="area"><spectrum name="radiance" value="360:6, 500:11, 600:13, 830:12"/></emitter>
    </shape>
    <shape type="sphere">
        <point name="center" x="0.42" y="-0.63" z="0.3"/>
        <float name="radius" value="0.36"/>
        <bsdf type="dielectric"><float name="int_ior" value="1.5"/></bsdf>
    </shape>
    <shape type="cube">
        <transform name="to_world">
            <scale x="0.3" y="0.6" z="0.3"/><rotate y="1" angle="20"/><translate x="-0.36" y="-0.4" z="-0.32"/>
        </transform>
        <bsdf type="roughconductor">
            <string name="distribution" value="ggx"/>
            <float name="alpha" value="0.15"/>
            <spectrum name="eta" value="360:1.49, 450:1.38, 490:1.1, 520:0.635, 560:0.382, 620:0.205, 700:0.131, 830:0.161"/>
            <spectrum name="k" value="360:1.88, 450:1.92, 490:1.84, 520:2.07, 560:2.59, 620:3.3, 700:4.06, 830:5.16"/>
        </bsdf>
    </shape>
</scene>
