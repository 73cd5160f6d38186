<?xml version="1.0" encoding="utf-8"?>
<scene version="2.1.0">
  <default name="depth" value="0.3"/>
  <include filename="street-materials.xml"/>
  <integrator type="path"/>
  <emitter type="constant"/>
  <sensor type="perspective"><float name="fov" value="$undefined"/></sensor>

  <shape type="rectangle">
    <transform name="to_world"><scale x="20" y="5"/></transform>
    <ref id="road" name="bsdf"/>
  </shape>
  <shape type="obj">
    <string name="filename" value="ell.obj"/>
    <transform name="to_world"><rotate z="1" angle="90"/><translate z="4"/></transform>
    <ref id="mat-itu_marble"/>
  </shape>

  <shape type="shapegroup" id="kiosk">
    <shape type="cube">
      <bsdf type="radio-material">
        <float name="relative_permittivity" value="4"/>
        <float name="conductivity" value="0.25"/>
        <float name="thickness" value="0.02"/>
        <float name="scattering_coefficient" value="0.3"/>
      </bsdf>
    </shape>
  </shape>
  <shape type="instance">
    <ref id="kiosk"/>
    <transform name="to_world"><matrix value="1 0 0 5  0 1 0 0  0 0 1 1  0 0 0 1"/></transform>
  </shape>
  <shape type="instance">
    <ref id="kiosk"/>
    <transform name="to_world"><translate value="-5, 3, 1"/></transform>
  </shape>
</scene>
