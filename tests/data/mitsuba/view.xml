<!-- Every case ends with this file. One that has a sensor of its own is seen through that. -->
<scene version="3.0.0">
    <default name="eye" value="0 0 4"/>
    <sensor type="perspective">
        <float name="fov" value="35"/>
        <transform name="to_world"><lookat origin="$eye" target="0 0 0" up="0 1 0"/></transform>
        <film type="hdrfilm"><integer name="width" value="8"/><integer name="height" value="8"/><rfilter type="box"/></film>
    </sensor>
</scene>
