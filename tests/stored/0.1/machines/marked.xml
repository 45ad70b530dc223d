<?xml version="1.0" encoding="UTF-8"?>
<fsa type="transducer" semiring="tropical" initial="0" grmkit-version="1" grmkit='{"input": "utf8", "output": "byte", "failure": 9, "rest": 8, "any": 7, "generated": {"stored_noun": 983045}}'>
<input-alphabet>
<symbol index="6">[7]</symbol>
<symbol index="7">[8]</symbol>
<symbol index="8">[9]</symbol>
<symbol index="31">[32]</symbol>
<symbol index="232">é</symbol>
</input-alphabet>
<output-alphabet>
<symbol index="7">[8]</symbol>
<symbol index="31">[32]</symbol>
<symbol index="119">x</symbol>
<symbol index="983044">[stored_noun]</symbol>
</output-alphabet>
<state id="0">
<arc target="1"><in>232</in><out>983044</out><weight>0.5</weight></arc>
<arc target="1"><in>31</in><out>31</out><weight>1</weight></arc>
<arc target="1"><in>*FAIL*</in><weight>0.25</weight></arc>
</state>
<state id="1"><final/>
<arc target="1"><in>*ELSE*</in><out>*ELSE*</out></arc>
<arc target="2"><in>*ANY*</in><out>119</out><weight>3</weight></arc>
</state>
<state id="2"><final/>
</state>
</fsa>
