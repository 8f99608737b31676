<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="Takt" productName="Conveyor" productVersion="1" creationDateTime="2026-12-20T00:00:00"/>
  <contentHeader name="Conveyor">
    <coordinateInfo><fbd><scaling x="0" y="0"/></fbd><ld><scaling x="0" y="0"/></ld><sfc><scaling x="0" y="0"/></sfc></coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="Conveyor" pouType="program">
        <interface>
          <localVars>
            <variable name="Start" address="%IX0.0"><type><BOOL/></type><documentation><xhtml:p>Start button</xhtml:p></documentation></variable>
            <variable name="Stop" address="%IX0.1"><type><BOOL/></type><documentation><xhtml:p>Stop button</xhtml:p></documentation></variable>
            <variable name="PartSensor" address="%IX0.2"><type><BOOL/></type></variable>
            <variable name="BoxTaken" address="%IX0.3"><type><BOOL/></type></variable>
            <variable name="Motor" address="%QX0.0"><type><BOOL/></type></variable>
            <variable name="Horn" address="%QX0.1"><type><BOOL/></type></variable>
            <variable name="Parts" address="%QW0"><type><INT/></type><documentation><xhtml:p>Parts in the box</xhtml:p></documentation></variable>
            <variable name="BoxFull"><type><BOOL/></type></variable>
            <variable name="Counter"><type><derived name="CTU"/></type></variable>
            <variable name="Waiting"><type><derived name="TON"/></type></variable>
          </localVars>
        </interface>
        <body>
          <LD>
            <comment localId="1" width="420" height="24">
              <position x="30" y="10"/>
              <content><xhtml:p>Start seals itself in, until Stop or a full box.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="2" width="3" height="90">
              <position x="20" y="60"/>
              <connectionPointOut><relPosition x="3" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="3" width="22" height="16">
              <position x="80" y="72"/>
              <connectionPointIn><relPosition x="0" y="8"/>
                <connection refLocalId="2"><position x="80" y="80"/><position x="23" y="80"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>Start</variable>
            </contact>
            <contact localId="4" width="22" height="16">
              <position x="80" y="122"/>
              <connectionPointIn><relPosition x="0" y="8"/>
                <connection refLocalId="2"><position x="80" y="130"/><position x="23" y="130"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>Motor</variable>
            </contact>
            <contact localId="5" width="22" height="16" negated="true">
              <position x="200" y="72"/>
              <connectionPointIn><relPosition x="0" y="8"/>
                <connection refLocalId="3"><position x="200" y="80"/><position x="102" y="80"/></connection>
                <connection refLocalId="4"><position x="200" y="80"/><position x="180" y="80"/><position x="180" y="130"/><position x="102" y="130"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>Stop</variable>
            </contact>
            <contact localId="6" width="22" height="16" negated="true">
              <position x="320" y="72"/>
              <connectionPointIn><relPosition x="0" y="8"/>
                <connection refLocalId="5"><position x="320" y="80"/><position x="222" y="80"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>BoxFull</variable>
            </contact>
            <coil localId="7" width="22" height="16">
              <position x="540" y="72"/>
              <connectionPointIn><relPosition x="0" y="8"/>
                <connection refLocalId="6"><position x="540" y="80"/><position x="342" y="80"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>Motor</variable>
            </coil>
            <rightPowerRail localId="8" width="3" height="40">
              <position x="620" y="60"/>
              <connectionPointIn><relPosition x="0" y="20"/>
                <connection refLocalId="7"><position x="620" y="80"/><position x="562" y="80"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <comment localId="9" width="420" height="24">
              <position x="30" y="170"/>
              <content><xhtml:p>Three parts fill a box.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="10" width="3" height="80">
              <position x="20" y="240"/>
              <connectionPointOut><relPosition x="3" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="11" width="22" height="16">
              <position x="80" y="252"/>
              <connectionPointIn><relPosition x="0" y="8"/>
                <connection refLocalId="10"><position x="80" y="260"/><position x="23" y="260"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>Motor</variable>
            </contact>
            <contact localId="12" width="22" height="16">
              <position x="180" y="252"/>
              <connectionPointIn><relPosition x="0" y="8"/>
                <connection refLocalId="11"><position x="180" y="260"/><position x="102" y="260"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>PartSensor</variable>
            </contact>
            <contact localId="13" width="22" height="16">
              <position x="180" y="292"/>
              <connectionPointIn><relPosition x="0" y="8"/>
                <connection refLocalId="10"><position x="180" y="300"/><position x="23" y="300"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>BoxTaken</variable>
            </contact>
            <inVariable localId="14" width="70" height="24">
              <position x="200" y="328"/>
              <connectionPointOut><relPosition x="70" y="12"/></connectionPointOut>
              <expression>3</expression>
            </inVariable>
            <block localId="15" width="80" height="130" typeName="CTU" instanceName="Counter">
              <position x="300" y="230"/>
              <inputVariables>
                <variable formalParameter="CU"><connectionPointIn><relPosition x="0" y="30"/>
                  <connection refLocalId="12"><position x="300" y="260"/><position x="202" y="260"/></connection>
                </connectionPointIn></variable>
                <variable formalParameter="R"><connectionPointIn><relPosition x="0" y="70"/>
                  <connection refLocalId="13"><position x="300" y="300"/><position x="202" y="300"/></connection>
                </connectionPointIn></variable>
                <variable formalParameter="PV"><connectionPointIn><relPosition x="0" y="110"/>
                  <connection refLocalId="14"><position x="300" y="340"/><position x="270" y="340"/></connection>
                </connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q"><connectionPointOut><relPosition x="80" y="30"/></connectionPointOut></variable>
                <variable formalParameter="CV"><connectionPointOut><relPosition x="80" y="70"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <outVariable localId="16" width="70" height="24">
              <position x="420" y="288"/>
              <connectionPointIn><relPosition x="0" y="12"/>
                <connection refLocalId="15" formalParameter="CV"><position x="420" y="300"/><position x="380" y="300"/></connection>
              </connectionPointIn>
              <expression>Parts</expression>
            </outVariable>
            <coil localId="17" width="22" height="16">
              <position x="540" y="252"/>
              <connectionPointIn><relPosition x="0" y="8"/>
                <connection refLocalId="15" formalParameter="Q"><position x="540" y="260"/><position x="380" y="260"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>BoxFull</variable>
            </coil>
            <rightPowerRail localId="18" width="3" height="40">
              <position x="620" y="240"/>
              <connectionPointIn><relPosition x="0" y="20"/>
                <connection refLocalId="17"><position x="620" y="260"/><position x="562" y="260"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <comment localId="19" width="420" height="24">
              <position x="30" y="380"/>
              <content><xhtml:p>The horn calls when a full box has waited.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="20" width="3" height="40">
              <position x="20" y="450"/>
              <connectionPointOut><relPosition x="3" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="21" width="22" height="16">
              <position x="80" y="462"/>
              <connectionPointIn><relPosition x="0" y="8"/>
                <connection refLocalId="20"><position x="80" y="470"/><position x="23" y="470"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>BoxFull</variable>
            </contact>
            <inVariable localId="22" width="70" height="24">
              <position x="200" y="498"/>
              <connectionPointOut><relPosition x="70" y="12"/></connectionPointOut>
              <expression>T#500ms</expression>
            </inVariable>
            <block localId="23" width="80" height="90" typeName="TON" instanceName="Waiting">
              <position x="300" y="440"/>
              <inputVariables>
                <variable formalParameter="IN"><connectionPointIn><relPosition x="0" y="30"/>
                  <connection refLocalId="21"><position x="300" y="470"/><position x="102" y="470"/></connection>
                </connectionPointIn></variable>
                <variable formalParameter="PT"><connectionPointIn><relPosition x="0" y="70"/>
                  <connection refLocalId="22"><position x="300" y="510"/><position x="270" y="510"/></connection>
                </connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q"><connectionPointOut><relPosition x="80" y="30"/></connectionPointOut></variable>
                <variable formalParameter="ET"><connectionPointOut><relPosition x="80" y="70"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <coil localId="24" width="22" height="16">
              <position x="540" y="462"/>
              <connectionPointIn><relPosition x="0" y="8"/>
                <connection refLocalId="23" formalParameter="Q"><position x="540" y="470"/><position x="380" y="470"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="22" y="8"/></connectionPointOut>
              <variable>Horn</variable>
            </coil>
            <rightPowerRail localId="25" width="3" height="40">
              <position x="620" y="450"/>
              <connectionPointIn><relPosition x="0" y="20"/>
                <connection refLocalId="24"><position x="620" y="470"/><position x="562" y="470"/></connection>
              </connectionPointIn>
            </rightPowerRail>
          </LD>
        </body>
      </pou>
    </pous>
  </types>
  <instances>
    <configurations>
      <configuration name="Config0">
        <resource name="Res0">
          <task name="task0" priority="0" interval="T#20ms"><pouInstance name="instance0" typeName="Conveyor"/></task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>
