<?xml version="1.0"?>
<ruleset name="paralane">
  <file>../src</file>
  <arg name="extensions" value="php"/>
  <arg name="basepath" value=".."/>
  <arg value="qs"/>
  <rule ref="PSR12"/>
  <rule ref="Generic.CodeAnalysis.EmptyStatement"/>
  <rule ref="Generic.CodeAnalysis.UnconditionalIfStatement"/>
  <rule ref="Generic.CodeAnalysis.UselessOverridingMethod"/>
  <rule ref="Generic.PHP.DeprecatedFunctions"/>
  <rule ref="Generic.PHP.RequireStrictTypes"/>
  <rule ref="Squiz.PHP.Eval"/>
</ruleset>
