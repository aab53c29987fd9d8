<system xmlns="urn:example:system" xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin">
  <!-- What DHCP has said wins over the configuration. -->
  <hostname or:origin="or:dynamic">bar</hostname>
  <!-- All of this is there only while eth0 is configured. -->
  <interface or:origin="or:intended">
    <name>eth0</name>
    <speed>100</speed>
    <address or:origin="or:dynamic"><ip>2001:db8::1:100</ip><prefix-length>64</prefix-length></address>
  </interface>
  <!-- Without an origin, it is the system's. -->
  <interface>
    <name>lo0</name>
    <address><ip>::1</ip><prefix-length>128</prefix-length></address>
  </interface>
</system>
