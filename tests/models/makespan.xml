<instance format="XCSP3" type="COP">
  <variables>
    <array id="saw" size="[3]"> 0..30 </array>
    <array id="paint" size="[3]"> 0..30 </array>
    <var id="makespan"> 0..40 </var>
  </variables>
  <constraints>
    <group note="A job is sawn before it is painted">
      <intension> le(add(%0,%1),%2) </intension>
      <args> saw[0] 2 paint[0] </args>
      <args> saw[1] 3 paint[1] </args>
      <args> saw[2] 2 paint[2] </args>
    </group>
    <group note="The day ends after each job">
      <intension> le(add(%0,%1),makespan) </intension>
      <args> paint[0] 5 </args>
      <args> paint[1] 4 </args>
      <args> paint[2] 6 </args>
    </group>
    <noOverlap note="One saw">
      <origins> saw[] </origins>
      <lengths> 2 3 2 </lengths>
    </noOverlap>
    <noOverlap note="One paint booth">
      <origins> paint[] </origins>
      <lengths> 5 4 6 </lengths>
    </noOverlap>
  </constraints>
  <objectives>
    <minimize> makespan </minimize>
  </objectives>
</instance>
