<scene version="3.0.0">
  <shape type="rectangle">
    <bsdf type="mask">
      <float name="opacity" value="0.5"/>
      <bsdf type="diffuse">
        <texture type="bitmap" name="reflectance">
          <string name="filename" value="tile.png"/>
          <string name="wrap_mode" value="mirror"/>
        </texture>
      </bsdf>
    </bsdf>
  </shape>
  <sensor type="perspective">
    <float name="fov" value="40"/>
    <transform name="to_world"><lookat origin="0, -1, 3" target="0, 0, 0" up="0, 1, 0"/></transform>
    <film type="hdrfilm"><integer name="width" value="4"/><integer name="height" value="3"/></film>
  </sensor>
</scene>
