<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="3.0" modelName="Motor" instantiationToken="skoro-demo-motor"
                     description="A DC motor under PID speed control">
  <CoSimulation modelIdentifier="motor" canHandleVariableCommunicationStepSize="true"
                fixedInternalStepSize="0.00005"/>
  <UnitDefinitions>
    <Unit name="rad/s"/>
    <Unit name="A"/>
    <Unit name="degC"/>
  </UnitDefinitions>
  <DefaultExperiment startTime="0" stopTime="1" stepSize="0.001"/>
  <ModelVariables>
    <Float64 name="speed" valueReference="0" causality="output" unit="rad/s"/>
    <Float64 name="current" valueReference="1" causality="output" unit="A"/>
    <Float64 name="temperature" valueReference="2" causality="output" unit="degC"
             description="of the winding"/>
    <Float64 name="command" valueReference="3" causality="input" unit="rad/s" start="0"
             description="the speed that is asked for"/>
    <Float64 name="time" valueReference="4" causality="independent"/>
  </ModelVariables>
  <ModelStructure>
    <Output valueReference="0" dependencies=""/>
    <Output valueReference="1" dependencies=""/>
    <Output valueReference="2" dependencies=""/>
    <InitialUnknown valueReference="0" dependencies=""/>
    <InitialUnknown valueReference="1" dependencies=""/>
    <InitialUnknown valueReference="2" dependencies=""/>
  </ModelStructure>
</fmiModelDescription>
