<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="Takt" productName="Mixer" productVersion="1" creationDateTime="2026-12-20T00:00:00"/>
  <contentHeader name="Mixer">
    <coordinateInfo><fbd><scaling x="0" y="0"/></fbd><ld><scaling x="0" y="0"/></ld><sfc><scaling x="0" y="0"/></sfc></coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="Mixer" pouType="program">
        <interface>
          <localVars>
            <variable name="Start" address="%IX0.0"><type><BOOL/></type></variable>
            <variable name="IsHot" address="%IX0.1"><type><BOOL/></type></variable>
            <variable name="Level" address="%IW0"><type><INT/></type></variable>
            <variable name="Inlet" address="%QX0.0"><type><BOOL/></type></variable>
            <variable name="Heater" address="%QX0.1"><type><BOOL/></type></variable>
            <variable name="Stirrer" address="%QX0.2"><type><BOOL/></type></variable>
            <variable name="Batches"><type><INT/></type></variable>
          </localVars>
          <localVars constant="true">
            <variable name="Fill_BUDGET"><type><TIME/></type><initialValue><simpleValue value="T#30s"/></initialValue></variable>
          </localVars>
        </interface>
        <body>
          <SFC>
            <step localId="1" width="90" height="30" name="Idle" initialStep="true">
              <position x="35" y="20"/>
              <connectionPointOut><relPosition x="45" y="30"/></connectionPointOut>
            </step>
            <transition localId="2" width="20" height="2">
              <position x="70" y="80"/>
              <connectionPointIn><relPosition x="10" y="0"/>
                <connection refLocalId="1"><position x="80" y="80"/><position x="80" y="50"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="10" y="2"/></connectionPointOut>
              <condition><inline name=""><ST><xhtml:p><![CDATA[Start]]></xhtml:p></ST></inline></condition>
            </transition>
            <simultaneousDivergence localId="3" width="360" height="3">
              <position x="70" y="110"/>
              <connectionPointIn><relPosition x="10" y="0"/>
                <connection refLocalId="2"><position x="80" y="110"/><position x="80" y="82"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="10" y="3"/></connectionPointOut>
              <connectionPointOut><relPosition x="350" y="3"/></connectionPointOut>
            </simultaneousDivergence>
            <step localId="4" width="90" height="30" name="Fill">
              <position x="35" y="140"/>
              <connectionPointIn><relPosition x="45" y="0"/>
                <connection refLocalId="3"><position x="80" y="140"/><position x="80" y="113"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="45" y="30"/></connectionPointOut>
            </step>
            <actionBlock localId="5" width="190" height="30">
              <position x="145" y="140"/>
              <connectionPointIn><relPosition x="0" y="15"/>
                <connection refLocalId="4"><position x="145" y="155"/><position x="125" y="155"/></connection>
              </connectionPointIn>
              <action localId="0" qualifier="N"><relPosition x="0" y="0"/><reference name="Inlet"/></action>
            </actionBlock>
            <transition localId="6" width="20" height="2">
              <position x="70" y="200"/>
              <connectionPointIn><relPosition x="10" y="0"/>
                <connection refLocalId="4"><position x="80" y="200"/><position x="80" y="170"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="10" y="2"/></connectionPointOut>
              <condition><inline name=""><ST><xhtml:p><![CDATA[Level >= 80]]></xhtml:p></ST></inline></condition>
            </transition>
            <step localId="7" width="90" height="30" name="Filled">
              <position x="35" y="230"/>
              <connectionPointIn><relPosition x="45" y="0"/>
                <connection refLocalId="6"><position x="80" y="230"/><position x="80" y="202"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="45" y="30"/></connectionPointOut>
            </step>
            <step localId="8" width="90" height="30" name="Heat">
              <position x="375" y="140"/>
              <connectionPointIn><relPosition x="45" y="0"/>
                <connection refLocalId="3"><position x="420" y="140"/><position x="420" y="113"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="45" y="30"/></connectionPointOut>
            </step>
            <actionBlock localId="9" width="190" height="30">
              <position x="485" y="140"/>
              <connectionPointIn><relPosition x="0" y="15"/>
                <connection refLocalId="8"><position x="485" y="155"/><position x="465" y="155"/></connection>
              </connectionPointIn>
              <action localId="0" qualifier="N"><relPosition x="0" y="0"/><reference name="Heater"/></action>
            </actionBlock>
            <transition localId="10" width="20" height="2">
              <position x="410" y="200"/>
              <connectionPointIn><relPosition x="10" y="0"/>
                <connection refLocalId="8"><position x="420" y="200"/><position x="420" y="170"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="10" y="2"/></connectionPointOut>
              <condition><inline name=""><ST><xhtml:p><![CDATA[IsHot]]></xhtml:p></ST></inline></condition>
            </transition>
            <step localId="11" width="90" height="30" name="Heated">
              <position x="375" y="230"/>
              <connectionPointIn><relPosition x="45" y="0"/>
                <connection refLocalId="10"><position x="420" y="230"/><position x="420" y="202"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="45" y="30"/></connectionPointOut>
            </step>
            <simultaneousConvergence localId="12" width="360" height="3">
              <position x="70" y="290"/>
              <connectionPointIn><relPosition x="10" y="0"/>
                <connection refLocalId="7"><position x="80" y="290"/><position x="80" y="260"/></connection>
              </connectionPointIn>
              <connectionPointIn><relPosition x="350" y="0"/>
                <connection refLocalId="11"><position x="420" y="290"/><position x="420" y="260"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="10" y="3"/></connectionPointOut>
            </simultaneousConvergence>
            <transition localId="13" width="20" height="2">
              <position x="70" y="320"/>
              <connectionPointIn><relPosition x="10" y="0"/>
                <connection refLocalId="12"><position x="80" y="320"/><position x="80" y="293"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="10" y="2"/></connectionPointOut>
              <condition><inline name=""><ST><xhtml:p><![CDATA[TRUE]]></xhtml:p></ST></inline></condition>
            </transition>
            <step localId="14" width="90" height="30" name="Stir">
              <position x="35" y="350"/>
              <connectionPointIn><relPosition x="45" y="0"/>
                <connection refLocalId="13"><position x="80" y="350"/><position x="80" y="322"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="45" y="30"/></connectionPointOut>
            </step>
            <actionBlock localId="15" width="190" height="60">
              <position x="145" y="350"/>
              <connectionPointIn><relPosition x="0" y="15"/>
                <connection refLocalId="14"><position x="145" y="365"/><position x="125" y="365"/></connection>
              </connectionPointIn>
              <action localId="0" qualifier="L" duration="T#1s"><relPosition x="0" y="0"/><reference name="Stirrer"/></action>
              <action localId="0" qualifier="P"><relPosition x="0" y="0"/><inline><ST><xhtml:p><![CDATA[Batches := Batches + 1;]]></xhtml:p></ST></inline></action>
            </actionBlock>
            <transition localId="16" width="20" height="2">
              <position x="70" y="430"/>
              <connectionPointIn><relPosition x="10" y="0"/>
                <connection refLocalId="14"><position x="80" y="430"/><position x="80" y="380"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="10" y="2"/></connectionPointOut>
              <condition><inline name=""><ST><xhtml:p><![CDATA[Stir.T >= T#2s]]></xhtml:p></ST></inline></condition>
            </transition>
            <jumpStep localId="17" width="12" height="13" targetName="Idle">
              <position x="74" y="460"/>
              <connectionPointIn><relPosition x="6" y="0"/>
                <connection refLocalId="16"><position x="80" y="460"/><position x="80" y="432"/></connection>
              </connectionPointIn>
            </jumpStep>
          </SFC>
        </body>
      </pou>
    </pous>
  </types>
  <instances>
    <configurations>
      <configuration name="Config0">
        <resource name="Res0">
          <task name="task0" priority="0" interval="T#20ms"><pouInstance name="instance0" typeName="Mixer"/></task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>
