<system xmlns="urn:example:system">
  <hostname>foo</hostname>
  <interface>
    <name>eth0</name>
    <auto-negotiation><speed>1000</speed></auto-negotiation>
    <address><ip>2001:db8::10</ip><prefix-length>64</prefix-length></address>
  </interface>
  <interface>
    <name>eth1</name>
    <address><ip>2001:db8::20</ip><prefix-length>64</prefix-length></address>
  </interface>
</system>
