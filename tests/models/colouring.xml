<instance format="XCSP3" type="COP">
  <variables>
    <array id="colour" size="[7]"> 1..7 </array>
  </variables>
  <constraints>
    <group note="Neighbours differ">
      <intension> ne(%0,%1) </intension>
      <args> colour[0] colour[1] </args>
      <args> colour[0] colour[2] </args>
      <args> colour[0] colour[3] </args>
      <args> colour[1] colour[2] </args>
      <args> colour[1] colour[3] </args>
      <args> colour[2] colour[3] </args>
      <args> colour[3] colour[4] </args>
      <args> colour[4] colour[5] </args>
      <args> colour[4] colour[6] </args>
      <args> colour[5] colour[6] </args>
      <args> colour[0] colour[5] </args>
    </group>
  </constraints>
  <objectives>
    <minimize type="maximum"> colour[] </minimize>
  </objectives>
</instance>
