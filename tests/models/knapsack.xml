<instance format="XCSP3" type="COP">
  <variables>
    <var id="tent"> 0 1 </var>
    <var id="stove"> 0 1 </var>
    <var id="rope"> 0 1 </var>
    <var id="camera"> 0 1 </var>
    <var id="books"> 0 1 </var>
  </variables>
  <constraints>
    <sum note="The pack holds 10 kg">
      <list> tent stove rope camera books </list>
      <coeffs> 5 3 2 4 6 </coeffs>
      <condition> (le,10) </condition>
    </sum>
  </constraints>
  <objectives>
    <maximize type="sum">
      <list> tent stove rope camera books </list>
      <coeffs> 20 10 7 9 8 </coeffs>
    </maximize>
  </objectives>
</instance>
