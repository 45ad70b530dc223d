<?xml version="1.0" encoding="UTF-8"?>
<fsa type="transducer" semiring="probability" initial="0" grmkit-version="1" grmkit='{"input": "byte", "output": "byte"}'>
<input-alphabet>
<symbol index="96">a</symbol>
<symbol index="98">c</symbol>
</input-alphabet>
<output-alphabet>
<symbol index="97">b</symbol>
</output-alphabet>
<state id="0">
<arc target="1"><in>96</in><out>97</out><weight>0.1</weight></arc>
</state>
<state id="1"><final/><weight>3</weight>
<arc target="1"><in>98</in></arc>
</state>
</fsa>
