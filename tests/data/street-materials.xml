<scene version="2.1.0">
  <default name="depth" value="0.1"/>
  <bsdf type="itu-radio-material" id="road">
    <string name="type" value="concrete"/>
    <float name="thickness" value="$depth"/>
  </bsdf>
  <bsdf type="twosided" id="mat-itu_marble">
    <bsdf type="diffuse"><rgb name="reflectance" value="0.7 0.6 0.5"/></bsdf>
  </bsdf>
</scene>
