<?xml version="1.0" encoding="UTF-8"?>
<!-- A substrate enters a growing vesicle, and pairs up there. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model id="vesicle" name="A growing vesicle">
    <listOfFunctionDefinitions>
      <functionDefinition id="saturation">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <lambda>
            <bvar><ci>s</ci></bvar>
            <bvar><ci>half</ci></bvar>
            <apply><divide/><ci>s</ci><apply><plus/><ci>half</ci><ci>s</ci></apply></apply>
          </lambda>
        </math>
      </functionDefinition>
    </listOfFunctionDefinitions>
    <listOfCompartments>
      <compartment id="medium" size="1" constant="true"/>
      <compartment id="inside" size="2" constant="false"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="food" compartment="medium" initialConcentration="3" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="A" name="monomer" compartment="inside" initialAmount="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B" compartment="inside" initialConcentration="0.25" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false" conversionFactor="yield"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k" value="0.5" constant="true"/>
      <parameter id="growth" value="0.1" constant="true"/>
      <parameter id="yield" value="0.8" constant="true"/>
      <parameter id="K" constant="true"/>
      <parameter id="total" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="K">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><cn type="integer">2</cn><ci>k</ci></apply></math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <rateRule variable="inside">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>growth</ci><ci>inside</ci></apply></math>
      </rateRule>
      <assignmentRule variable="total">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><times/><ci>A</ci><ci>inside</ci></apply><ci>B</ci></apply></math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="uptake" reversible="false" fast="false">
        <listOfReactants><speciesReference species="food" stoichiometry="1" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference species="A" stoichiometry="1" constant="true"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>medium</ci><ci>k</ci><apply><ci>saturation</ci><ci>food</ci><ci>K</ci></apply></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="pairing" reversible="false" fast="false">
        <listOfReactants><speciesReference species="A" stoichiometry="2" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference species="B" stoichiometry="1" constant="true"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>inside</ci><ci>k</ci><apply><power/><ci>A</ci><cn>2</cn></apply></apply>
          </math>
          <listOfLocalParameters><localParameter id="k" value="4e-2"/></listOfLocalParameters>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
