<?xml version="1.0" encoding="UTF-8"?>
<fsa type="transducer" semiring="tropical" initial="1" grmkit-version="1" grmkit='{"input": "symbols", "output": "symbols", "unknown": 3}'>
<input-alphabet>
<symbol index="0">café</symbol>
<symbol index="1">noir</symbol>
<symbol index="2">&lt;unk&gt;</symbol>
<symbol index="6">unused</symbol>
</input-alphabet>
<output-alphabet epsilon="&lt;epsilon&gt;">
<symbol index="1">coffee</symbol>
<symbol index="4">"black"</symbol>
</output-alphabet>
<state id="0">
<arc target="2"><in>1</in><out>4</out><weight>-1.25</weight></arc>
<arc target="2"><weight>0.5</weight></arc>
</state>
<state id="1">
<arc target="0"><in>0</in><out>1</out><weight>0.5</weight></arc>
<arc target="0"><in>2</in><weight>4</weight></arc>
</state>
<state id="2"><final/><weight>2</weight>
</state>
</fsa>
